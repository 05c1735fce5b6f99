"""Commands that are pasted into the window."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.framework.analysis import Context
from eigenscope.workspace.pasting import document_from_command
from eigenscope_resources import EXAMPLES
from support.commands import xvg_blocks


@pytest.mark.parametrize(
    "line",
    [
        "gmx analyze -f e.xvg -ee -b 10",
        "$ gmx_mpi -quiet analyze -f e.xvg \\\n  -ee err.xvg -b 10 > log 2>&1  # a comment",
        "mpirun -np 1 /opt/bin/g_analyze_d –f e.xvg –ee –b 10 | tee log",
        "gmx energy -o e.xvg && eigenscope analyze -f e.xvg -b 10 -ee &",
    ],
)
def test_lines_as_tutorials_write_them_are_read(line, tmp_path):
    document, _ = document_from_command(line, None, tmp_path)
    assert (document.view, document.main_files) == ("block_error", (tmp_path / "e.xvg",))
    assert document.settings.value("input.begin") == 10


@pytest.mark.parametrize(
    "form", ["echo 4 C-alpha | {}", 'printf "4\\nC-alpha\\n" | {}', '{} <<< "4 C-alpha"']
)
def test_piped_answers_choose_the_groups(form, tmp_path):
    document, _ = document_from_command(
        form.format("gmx anaeig -2d -first 1 -last 3 -b 2 -tu ns"), None, tmp_path
    )
    value = document.settings.value
    assert (document.view, value("atoms.fit_group"), value("atoms.group")) == ("plane", "4", "C-alpha")
    assert (value("plane.x"), value("plane.y"), value("frames.begin")) == (1, 3, 2000)


@pytest.mark.parametrize(
    ("line", "reason"),
    [("rm -r x", "not a gmx"), ("gmx analyze -f 'x", "quotation"), ("gmx analyze -zz", "-zz")],
)
def test_other_text_is_refused(line, reason, tmp_path):
    with pytest.raises(InputError, match=reason):
        document_from_command(line, None, tmp_path)


COVAR = "echo Backbone Backbone | gmx covar -s topol.tpr -f run1.xtc -o eigenval.xvg -v eigenvec.trr"
ANAEIG = "gmx anaeig -v eigenvec.trr -eig eigenval.xvg -s topol.tpr -f run1.xtc -2d -first 1 -last 3"


@pytest.fixture
def run_folder(tmp_path):
    for name in ("topol.tpr", "run1.xtc", "run2.xtc"):
        shutil.copy(EXAMPLES / "peptide" / name, tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "pastes", [[COVAR, ANAEIG], [f"{COVAR}\n{ANAEIG}"], [COVAR, "gmx anaeig -rmsf", ANAEIG]]
)
def test_anaeig_after_covar_gives_the_projections_of_gmx(pastes, run_folder):
    document = None
    for text in pastes:
        document, remarks = document_from_command(text, document, run_folder)

    (points,) = document.tool.report(document.view, Context(document.settings)).figure.panels[0].layers
    by_gmx = xvg_blocks(EXAMPLES / "peptide/proj.xvg")
    assert not remarks
    assert_allclose(np.abs([points.x, points.y]), np.abs([by_gmx[0][:, 1], by_gmx[2][:, 1]]), atol=1e-3)


def test_the_frames_of_anaeig_never_change_the_components_of_covar(run_folder):
    components, _ = document_from_command(COVAR, None, run_folder)
    document, (remark,) = document_from_command("gmx anaeig -f run2.xtc -b 500 -proj", components, run_folder)
    inputs = components.tool.inputs
    assert document.settings.only(*inputs) == components.settings.only(*inputs)
    assert "-f, -b did not act" in remark


def test_another_run_joins_the_plane_of_the_components(run_folder):
    document, remarks = document_from_command(f"{COVAR}\ngmx anaeig -f run2.xtc -2d", None, run_folder)
    assert (document.settings.value("second.trajectory"), remarks) == ((run_folder / "run2.xtc",), [])


def test_a_vector_file_is_read_unless_the_same_text_would_replace_it(run_folder):
    shutil.copy(EXAMPLES / "peptide/eigenvec.trr", run_folder)
    components, _ = document_from_command(f"{COVAR}\n{ANAEIG}", None, run_folder)
    from_file, remarks = document_from_command(ANAEIG, components, run_folder)
    assert (components.tool.key, from_file.tool.key) == ("pca", "modes")
    assert "not the open components" in remarks[0]
