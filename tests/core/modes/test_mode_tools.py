"""What holds for every view of eigenvectors."""

import re

import numpy as np
import pytest
from matplotlib.mathtext import MathTextParser
from numpy.testing import assert_allclose

from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.options import declared
from eigenscope.modes.tool import MODES, PCA
from support.commands import gmx, xvg_blocks
from support.reports import said
from support.views import PEPTIDE, headline, view

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


RUN = {"files.structure": PEPTIDE / "topol.tpr", "files.trajectory": PEPTIDE / "run1.xtc"}
DOCUMENTS = {
    "plain": (MODES, RUN | {"files.vectors": PEPTIDE / "eigenvec.trr"}),
    "two runs": (
        MODES,
        RUN
        | {
            "files.vectors": PEPTIDE / "eigenvec.trr",
            "second.trajectory": PEPTIDE / "run2.xtc",
            "picked.time": 500,
        },
    ),
    "normal modes": (MODES, RUN | {"files.vectors": PEPTIDE / "normal_modes.trr", "frames.skip": 10}),
    "computed": (PCA, RUN),
    "computed with masses": (PCA, RUN | {"covariance.mass_weighted": True, "frames.skip": 100}),
}
NEEDS = {
    "projections": "files.trajectory",
    "plane": "files.trajectory",
    "space": "files.trajectory",
    "cosine_content": "files.trajectory",
    "compare": "second.vectors",
    "inner_products": "second.vectors",
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_every_view_and_every_button_leads_to_a_figure(name):
    tool, values = DOCUMENTS[name]
    cache, keys = Cache(), set(declared(*tool.options))
    for analysis in tool.analyses:
        report = view(analysis.key, values, tool=tool, cache=cache)
        assert report.figure.scene or all(panel.x.name and panel.y.name for panel in report.figure.panels)
        assert {finding.option for finding in report.findings} <= {None, *keys}
        for action in filter(None, (*report.actions, *(finding.action for finding in report.findings))):
            if action.tool is None:
                assert set(action.changes) <= keys
                after = view(
                    action.analysis or analysis.key, values, dict(action.changes), tool=tool, cache=cache
                )
                assert after.figure.scene or after.figure.panels
                assert after is not report


def assert_shows_what_it_can(files):
    for analysis in MODES.analyses:
        if analysis.key in NEEDS:
            with pytest.raises(MissingInput) as refusal:
                view(analysis.key, files)
            assert refusal.value.option == NEEDS[analysis.key]
        else:
            assert view(analysis.key, files).figure


@pytest.mark.parametrize("name", ["eigenvec.trr", "normal_modes.trr"])
def test_a_vector_file_alone_shows_what_needs_no_trajectory_and_names_what_is_missing(name):
    assert_shows_what_it_can({"files.vectors": PEPTIDE / name})


def test_a_real_file_cut_to_thirty_vectors_opens_alone(field):
    files = {"files.vectors": field / "covar_eigenvec.trr"}

    assert_shows_what_it_can(files)
    assert headline(view("spectrum", files), "Sum").value == "3.709 nm²"


@pytest.mark.parametrize("changes", [{"frames.end": 0}, {"frames.end": 2}, {"frames.end": 6}])
@pytest.mark.parametrize("style", ["time", "halves", "energy"])
def test_a_handful_of_frames_gives_a_figure_or_a_sentence(model, changes, style):
    files, shown = model.with_run() | changes | {"plane.style": style, "picked.time": 0}, []
    for analysis in MODES.analyses:
        try:
            shown.append(view(analysis.key, files).figure.title)
        except InputError as refusal:
            assert re.search("frames|points", str(refusal))

    assert {"Projections", "3D projection", "Frame at 0 ps"} <= set(shown)


def test_a_warning_about_the_vectors_reaches_every_view(model):
    files = model.with_run() | {"signs.flip": (99,)}

    for analysis in MODES.analyses:
        assert said(view(analysis.key, files)).count("no vector 99 to flip") == 1


@pytest.mark.parametrize("analysis", PCA.analyses, ids=lambda analysis: analysis.key)
def test_every_formula_can_be_typeset(analysis):
    for formula in analysis.method.formulas:
        assert MathTextParser("path").parse(f"${formula}$").width > 0


def test_the_views_agree_with_gmx_anaeig(gromacs, tmp_path):
    files = {"files.vectors": PEPTIDE / "eigenvec.trr", "second.vectors": PEPTIDE / "eigenvec2.trr"}
    files |= RUN | {"vectors.first": 1, "vectors.last": 3}
    inputs = ("-v", files["files.vectors"], "-v2", files["second.vectors"], "-s", RUN["files.structure"])
    outputs = ("-comp", "-rmsf", "-proj", "-over", "-f", RUN["files.trajectory"])
    printed = gmx(
        "anaeig", *inputs, *outputs, "-first", 1, "-last", 3, cwd=tmp_path, stdin="Backbone Backbone"
    ).stdout

    def drawn(key):
        return [layer.y for panel in view(key, files).figure.panels for layer in panel.layers]

    def written(name):
        return [block[:, 1] for block in xvg_blocks(tmp_path / name)]

    measures = dict(view("compare", files).tables[0].rows)
    assert_allclose(drawn("components"), written("eigcomp.xvg"), atol=1e-5)
    assert_allclose(drawn("rmsf")[1:], written("eigrmsf.xvg"), atol=1e-5)
    assert_allclose(drawn("projections"), written("proj.xvg"), atol=1e-4)
    assert_allclose(drawn("compare")[:1], written("overlap.xvg"), atol=5.1e-4)
    assert f"normalized:  {measures['Normalized overlap']:.3f}" in printed
    assert f"shape:  {measures['Shape overlap, as gmx computes it']:.3f}" in printed
    assert f"structures: {measures['RMSD of the averages (nm)'] / np.sqrt(3):.3f}" in printed
