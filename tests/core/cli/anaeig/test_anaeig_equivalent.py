"""The command that the window shows runs without a question, and gives the window's numbers."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.progress import NO_PROGRESS
from eigenscope.cli.anaeig.equivalent import equivalent_words
from eigenscope.figures.data import save_data
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.modes.tool import MODES, PCA
from support.commands import xvg_blocks
from support.eigenvectors import PEPTIDE, TPR, VECTORS, example_frames, pdb_models, write_frames

SOME_FRAMES = {"frames.begin": 20, "frames.interval": 2, "frames.time_unit": "ns"}
DOCUMENTS = {
    "file": (MODES, {"files.vectors": VECTORS, "signs.flip": (2,), **SOME_FRAMES}),
    "trajectory": (PCA, {}),
    "weighted": (
        PCA,
        {"atoms.fit_group": "Protein", "atoms.group": "Backbone", "covariance.mass_weighted": True}
        | {"signs.flip": (1,), "vectors.selection": (3, 1), **SOME_FRAMES},
    ),
}


@pytest.fixture
def run_view(cli, tmp_path):
    """Runs the commands of a view, and returns its report."""
    files = {"files.structure": TPR, "files.trajectory": write_frames(tmp_path / "run.trr", example_frames())}

    def run(tool, values, view):
        document = Document.new(tool, files | values, view)
        for words in equivalent_words(document):
            done = cli(*words, "-nobackup")
            assert done.status == 0, done.stderr
            assert "Select" not in done.stdout
        return tool.report(view, Context(document.settings))

    return run


@pytest.mark.parametrize("view", [analysis.key for analysis in PCA.analyses])
def test_every_view_has_a_command_that_writes_its_output(run_view, view):
    run_view(PCA, {}, view)
    name = PCA.analysis(view).outputs[0].usual_name
    assert Path(name or "eigenvec.trr").stat().st_size


@pytest.mark.parametrize("name", DOCUMENTS)
@pytest.mark.parametrize(("view", "file"), [("projections", "proj.xvg"), ("compare", "overlap.xvg")])
def test_the_command_gives_the_curves_of_the_view(run_view, name, view, file):
    panels = run_view(*DOCUMENTS[name], view).figure.panels
    curves = [panel.layers[0 if view == "compare" else -1] for panel in panels]
    assert_allclose(xvg_blocks(file), [np.column_stack([curve.x, curve.y]) for curve in curves], atol=1e-5)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_the_command_gives_the_points_of_the_view(run_view, name):
    points = run_view(*DOCUMENTS[name], "plane").figure.panels[0].layers[0]
    assert_allclose(xvg_blocks("2dproj.xvg")[0].T, [points.x, points.y], atol=1e-5)
    cloud = run_view(*DOCUMENTS[name], "space").figure.scene
    assert_allclose(pdb_models("3dproj.pdb")[0], cloud.points, atol=6e-5)


@pytest.mark.parametrize(
    ("view", "values", "file"),
    [
        ("plane", {"plane.style": "energy", "plane.x": 3}, "2dproj.xvg"),
        ("plane", {"second.trajectory": PEPTIDE / "run2.xtc"}, "2dproj.xvg"),
        ("cross_correlation", {}, "dccm.xvg"),
        ("spectrum", {"frames.end": 10}, "spectrum.xvg"),
    ],
)
def test_the_command_gives_the_data_of_views_that_gmx_lacks(run_view, view, values, file):
    save_data(run_view(PCA, values, view).figure, Path("window.xvg"))
    assert_allclose(np.concatenate(xvg_blocks(file)), np.concatenate(xvg_blocks("window.xvg")), atol=1e-4)


@pytest.mark.parametrize(
    ("values", "file"),
    [
        ({"vectors.selection": (3, 5)}, "extreme.pdb"),
        ({"files.trajectory": None, "molecule.vector": 2}, "extreme.pdb"),
        ({"molecule.motion": "filtered"}, "filtered.xtc"),
        ({"picked.time": 30, "frames.time_unit": "ns"}, "frame.pdb"),
    ],
)
def test_the_command_writes_what_the_molecule_view_saves(run_view, values, file):
    report = run_view(MODES, {"files.vectors": VECTORS, **values}, "molecule")
    saved = Path(f"window-{file}")
    (export,) = (each for each in report.exports if each.usual_name == file)
    export.write(saved, NO_PROGRESS)
    assert saved.read_bytes() == Path(file).read_bytes()
