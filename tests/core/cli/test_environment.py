"""What commands take from around them: wildcards, GMXTIMEUNIT, and the encoding of their streams."""

import io
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from numpy.testing import assert_allclose

from eigenscope.base.wildcards import expanded
from eigenscope.cli.main import COMMANDS, main
from eigenscope.framework.document import Document
from eigenscope.version import VERSION
from eigenscope.workspace.command_line import equivalent_command
from eigenscope.workspace.pasting import document_from_command
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES
from support.commands import gmx, xvg_blocks

PEPTIDE = EXAMPLES / "peptide"
RUN = ("-s", PEPTIDE / "topol.tpr", "-f", PEPTIDE / "run1.xtc")
PROJECT = ("anaeig", *RUN, "-v", PEPTIDE / "eigenvec.trr", "-last", "1")


@pytest.fixture
def runs(tmp_path):
    folder = tmp_path / "runs [old]"
    for number in (2, 1, 3):
        (folder / f"rep{number}").mkdir(parents=True)
        for name in ("e.xvg", "._e.xvg"):
            (folder / f"rep{number}" / name).write_text(f"0 {number}\n1 {number}\n")
    return folder


@pytest.mark.skipif(not shutil.which("bash"), reason="bash is the oracle")
@pytest.mark.parametrize(
    "pattern",
    ["*/*.xvg", "rep?/e.xvg", "rep[13]/e.xvg", "rep{3,1}/*", "rep{1..3}/e.xvg", "*.edr", "~/a", "{a}"],
)
def test_names_are_expanded_as_by_bash(runs, pattern):
    done = subprocess.run(["bash", "-c", f"echo {pattern}"], cwd=runs, capture_output=True, text=True)
    assert list(map(Path, expanded([pattern], runs))) == list(map(Path, done.stdout.split()))


def test_a_command_expands_the_wildcards_of_files_only(cli, runs):
    assert "Read 3 sets" in cli("analyze", "-f", "runs [old]/rep*/e.xvg").stdout
    assert "*.edr" in cli("analyze", "-f", "*.edr").stderr
    assert "-v takes one value" in cli("anaeig", "-v", "runs*/rep*/e.xvg").stderr
    document, _ = document_from_command(r"gmx analyze -f rep*\e.xvg -sets rep*", None, runs, "cmd")
    assert document.main_files == tuple(runs / f"rep{number}/e.xvg" for number in (1, 2, 3))
    assert document.settings.value("input.sets") == ("rep*",)


def test_a_name_that_exists_is_no_pattern(tmp_path):
    for name in ("a[1].xvg", "a1.xvg"):
        (tmp_path / name).touch()
    assert expanded(["a[1].xvg"], tmp_path) == ["a[1].xvg"]


@pytest.mark.parametrize("flags", ["-b 0.5 -e 1", "-b 500 -e 1000 -tu ps"])
def test_gmxtimeunit_is_the_default_of_tu_as_in_gmx(cli, gromacs, monkeypatch, tmp_path, flags):
    monkeypatch.setenv("GMXTIMEUNIT", "ns")
    gmx(*PROJECT, *flags.split(), "-proj", "theirs.xvg", cwd=tmp_path, stdin="4 4\n")
    assert cli(*PROJECT, *flags.split(), "-proj", "ours.xvg", stdin="4 4\n").status == 0
    assert_allclose(xvg_blocks("ours.xvg")[0], xvg_blocks("theirs.xvg")[0], atol=1e-4)


def test_covar_follows_gmxtimeunit_and_analyze_ignores_it(cli, monkeypatch):
    monkeypatch.setenv("GMXTIMEUNIT", "ns")
    assert "Read 1001 frames" in cli("covar", *RUN, "-b", 1, stdin="4 4").stderr  # 1 to 3 ns, every 2 ps
    monkeypatch.setenv("GMXTIMEUNIT", "NS")
    assert "GMXTIMEUNIT must be one of fs, ps, ns" in cli("covar", *RUN).stderr
    assert "1500 points" in cli("analyze", "-f", PEPTIDE / "rmsd1.xvg", "-b", 1).stdout


@pytest.mark.parametrize(
    "start",
    ["GMXTIMEUNIT=ns", "export GMXTIMEUNIT=ns\n", "set GMXTIMEUNIT=ns &&", '$env:GMXTIMEUNIT = "ns";'],
)
def test_a_pasted_gmxtimeunit_counts(start, tmp_path):
    document, _ = document_from_command(f"{start} gmx anaeig -b 2", None, tmp_path)
    assert document.settings.value("frames.begin") == 2000


def test_the_windows_command_holds_under_gmxtimeunit(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("GMXTIMEUNIT", "ns")
    files = {"files.structure": RUN[1], "files.trajectory": RUN[3], "frames.begin": 1000}
    for line in equivalent_command(Document.new(TOOLS["pca"], files, "projections"), with_folder=True).split(
        "\n"
    ):
        assert cli(*shlex.split(line)[1:]).status == 0
    assert xvg_blocks("proj.xvg")[0][[0, -1], 0].tolist() == [1000, 3000]


@pytest.mark.parametrize("command", COMMANDS)
def test_version_prints_it_and_does_nothing_else(cli, command):
    assert cli(command, "-f", "missing", "-version") == (0, f"Eigenscope {VERSION}\n", "")


@pytest.mark.parametrize("encoding", ["cp1252", "cp437", "cp932", "ascii"])
def test_a_code_page_loses_no_minus_sign(monkeypatch, tmp_path, encoding):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdout", io.TextIOWrapper(written := io.BytesIO(), encoding))
    assert main(["analyze", "-f", str(EXAMPLES / "water/energy.xvg"), "-b", "225", "-ee"]) == 0
    text = written.getvalue().decode(encoding).replace("−", "-")
    assert "Mean of Potential: -99" in text and "?" not in text


def test_groups_may_follow_a_byte_order_mark(cli):
    assert cli(*PROJECT, "-proj", stdin="\ufeff4\r\n4\r\n").status == 0
