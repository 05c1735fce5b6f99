"""Commands that the window shows."""

import shlex
import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.figures.description import Curve
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.workspace.command_line import equivalent_command
from eigenscope.workspace.pasting import document_from_command
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES
from support.commands import xvg_blocks

PEPTIDE = {"files.structure": "topol.tpr", "files.trajectory": "run1.xtc"}
FILES = {
    "series": {"data.files": ["hbond_kinetics.xvg"]},
    "modes": PEPTIDE | {"files.vectors": "eigenvec.trr"},
    "pca": PEPTIDE,
    "projections": PEPTIDE | {"files.vectors": "eigenvec.trr"},
}


@pytest.fixture
def run_equivalent(cli, tmp_path):
    for name in ("water/hbond_kinetics.xvg", "peptide/topol.tpr", "peptide/run1.xtc", "peptide/eigenvec.trr"):
        shutil.copy(EXAMPLES / name, tmp_path)

    def run(document):
        for line in equivalent_command(document).splitlines():
            done = cli(*shlex.split(line)[1:])
            assert done.status == 0, (line, done.stderr)

    return run


@pytest.mark.parametrize(("tool", "view"), [(key, each.key) for key in FILES for each in TOOLS[key].analyses])
def test_every_view_has_something_to_show_and_its_command_runs(run_equivalent, tool, view):
    document = Document.new(TOOLS[tool], FILES[tool], view)
    try:
        report = document.tool.report(view, Context(document.settings))
        assert report.figure or report.tables
    except InputError as error:
        # Projections start below 0, and a correlation function has no error of the mean.
        assert (tool, view) in (
            ("projections", "power_law"),
            ("series", "block_error"),
            ("series", "compare"),
        ), error
        return
    run_equivalent(document)


@pytest.mark.parametrize(
    ("tool", "view", "changes", "output"),
    [
        (
            "series",
            "autocorrelation",
            {"input.begin": 1, "input.sets": [2], "autocorrelation.normalize": False},
            "autocorr.xvg",
        ),
        ("series", "distribution", {"input.sets": [1]}, "distr.xvg"),
        (
            "modes",
            "projections",
            {"vectors.selection": [3], "signs.flip": [3], "frames.begin": 500, "frames.time_unit": "ns"},
            "proj.xvg",
        ),
        (
            "pca",
            "projections",
            {"covariance.mass_weighted": True, "atoms.group": "Backbone", "frames.end": 2000},
            "proj.xvg",
        ),
        ("projections", "autocorrelation", {"vectors.selection": [2], "input.begin": 1000}, "autocorr.xvg"),
    ],
)
def test_the_command_gives_the_numbers_of_the_window(run_equivalent, tool, view, changes, output):
    document = Document.new(TOOLS[tool], FILES[tool] | changes, view)
    layers = document.tool.report(view, Context(document.settings)).figure.panels[0].layers
    shown = next(layer for layer in layers if isinstance(layer, Curve) and layer.style in ("line", "steps"))

    run_equivalent(document)

    assert_allclose(xvg_blocks(output)[0], np.column_stack((shown.x, shown.y)), atol=1e-4)


def test_a_file_name_stays_one_word_in_the_shell_and_is_pasted_back(tmp_path):
    path = tmp_path / "a b" / "it's $(x); #1.xvg"
    document = Document.new(TOOLS["series"], {"data.files": [path], "input.end": -1.0}, "msd")
    command = equivalent_command(document, with_folder=True)
    assert shlex.split(command.splitlines()[1])[3] == path.name
    assert document_from_command(command, None, tmp_path.parent) == (document, [])


def test_projections_shown_in_ns_are_cut_where_the_window_cuts_them(run_equivalent):
    changes = {"input.begin": 1000, "frames.time_unit": "ns"}
    run_equivalent(Document.new(TOOLS["projections"], FILES["projections"] | changes, "average"))
    assert xvg_blocks("average.xvg")[0][[0, -1], 0].tolist() == [1000, 3000]
