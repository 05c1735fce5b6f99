"""What a view knows of its run beyond the frames: its temperature, and whether it merely diffuses."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants

from eigenscope.base.errors import InputError
from eigenscope.figures.description import Heatmap
from eigenscope.modes.tool import MODES, PCA
from support.commands import gmx
from support.eigenvectors import GRO, PEPTIDE, RUN, TPR, VECTORS, example_frames, numbers_after, write_frames
from support.systems import grompp
from support.views import FRAMES, layers, view

OF_THE_TPR = 300  # K; the ref-t in the recipe of the examples
SURFACE = {"files.trajectory": RUN, "plane.style": "energy", "plane.bins": 5, "plane.smoothing": 0}


def texts(report):
    return " ".join(map(str, report.findings))


@pytest.mark.parametrize(
    ("structure", "typed", "kelvin", "subtitle", "finding"),
    [
        (TPR, None, OF_THE_TPR, "at 300 K,", ""),
        (GRO, None, 298.15, "at 298.15 K (assumed),", "298.15 K is assumed"),
        (TPR, 450, 450, "at 450 K,", "but topol.tpr says 300 K"),
    ],
)
def test_the_free_energy_is_at_the_temperature_of_the_run(structure, typed, kelvin, subtitle, finding):
    values = SURFACE | {"files.structure": structure, "thermal.temperature": typed}
    report = view("plane", values, tool=PCA)
    density = layers(view("plane", values, {"plane.style": "density"}, tool=PCA).figure, Heatmap)[0].values

    expected = constants.R * kelvin / 1000 * np.log(np.nanmax(density) / density)
    assert_allclose(layers(report.figure, Heatmap)[0].values, expected, atol=1e-6)
    assert report.figure.subtitle.startswith(subtitle)
    assert finding in texts(report) and (finding or " K" not in texts(report))


@pytest.mark.usefixtures("gromacs")
def test_systems_have_the_temperatures_of_their_own_tpr_files(tmp_path):
    gmx("pdb2gmx", "-f", GRO, "-ff", "amber99sb-ildn", "-water", "none", cwd=tmp_path, program="gmx")
    hot = grompp(tmp_path, "conf.gro", tcoupl="v-rescale", tc_grps="System", tau_t=1, ref_t=450)
    runs = [write_frames(tmp_path / f"{name}.xtc", example_frames()) for name in ("cold", "hot")]
    values = SURFACE | {"files.structure": [TPR, hot], "files.trajectory": runs}

    figure = view("plane", values, tool=PCA).figure

    cold, warm = (layers(figure, Heatmap, panel)[0].values for panel in (0, 1))
    assert_allclose(warm, cold * 450 / OF_THE_TPR)
    with pytest.raises(InputError, match="300 K and 450 K"):
        view("plane", values, {"study.systems": ["one", "one"]}, tool=PCA)


def test_the_entropy_on_the_command_line_keeps_the_default_of_gmx(cli, tmp_path):
    def run(*words):
        return cli("anaeig", "-v", VECTORS, "-s", TPR, "-entropy", *words)

    def entropy(done):
        return numbers_after("Schlitter formula is", done.stdout)

    both = run("-f", RUN, "-fes", "-fitgroup", "auto", "-group", "auto")
    assert entropy(both) == entropy(run("-temp", 298.15)) != entropy(run("-temp", OF_THE_TPR))
    assert entropy(run("-temp", "auto")) == entropy(run("-temp", OF_THE_TPR))
    assert "Warning: These numbers are for 298.15 K (-temp), but topol.tpr says 300 K." in both.stderr
    assert "at 300 K" in (tmp_path / "fes.xvg").read_text()


def test_normal_modes_without_a_thermostat_say_that_the_temperature_is_assumed():
    files = {"files.vectors": PEPTIDE / "normal_modes.trr", "files.structure": PEPTIDE / "normal_modes.tpr"}
    assert "298.15 K (assumed)" in view("rmsf", files).figure.subtitle


def drifting(model, share):
    """PC 1 is that `share` of a cosine."""
    cosine = np.cos(np.linspace(0, np.pi, FRAMES))
    projections, noise = model.projections.copy(), model.projections[:, 0]
    noise = noise - cosine * (noise @ cosine) / (cosine @ cosine)
    mixed = np.sqrt(share) * cosine / cosine.std() + np.sqrt(1 - share) * noise / noise.std()
    projections[:, 0] = 0.2 * mixed
    return model.with_(projections=projections)


INTERPRETING = [
    each.key for each in PCA.analyses if each.key not in ("cosine_content", "compare", "inner_products")
]


@pytest.mark.parametrize("key", INTERPRETING)
def test_every_view_that_interprets_components_warns_of_a_cosine(model, key):
    assert "PC 1 resembles random diffusion" in texts(view(key, drifting(model, 0.7).run_only(), tool=PCA))
    assert "diffusion" not in texts(view(key, drifting(model, 0.35).run_only(), tool=PCA))


def test_vectors_from_a_file_are_tested_on_their_run(cli, model):
    files = drifting(model, 0.7).with_run()
    assert "(cosine content 0.70)" in texts(view("rmsf", files, tool=MODES))
    words = ("-s", files["files.structure"], "-f", files["files.trajectory"], "-group", "System")
    assert "(cosine content 0.70)" in cli("anaeig", *words, "-2d").stderr
    assert "resembles random diffusion" in cli("covar", *words, "-nofit").stderr
