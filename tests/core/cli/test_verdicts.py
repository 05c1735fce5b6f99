"""The terminal says what the window says, after gmx's own lines."""

import numpy as np
import pytest

from eigenscope import read_eigenvectors, write_eigenvectors
from eigenscope.base.labels import to_plain
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES

PEPTIDE = EXAMPLES / "peptide"
RUN = {"files.vectors": "eigenvec.trr", "files.structure": "topol.tpr", "files.trajectory": "run1.xtc"}
RUN_FLAGS = ["-v", PEPTIDE / "eigenvec.trr", "-s", PEPTIDE / "topol.tpr", "-f", PEPTIDE / "run1.xtc"]


def says_the_same(done, tool, view, values):
    report = TOOLS[tool].report(view, Context(Document.new(TOOLS[tool], values).settings))
    assert done.status == 0 and report.headlines and report.findings
    for headline in report.headlines:
        assert to_plain(f"{headline.name}: {headline.value}").replace("−", "-") in done.stdout
    for finding in report.findings:
        assert finding.text in done.stderr


@pytest.mark.parametrize("flag", ["-ee", "-report"])
def test_the_mean_to_quote_and_its_verdict(cli, flag):
    path = EXAMPLES / "water/energy.xvg"
    done = cli("analyze", "-f", path, flag)
    says_the_same(done, "series", "overview", {"data.files": [path]})
    assert "Mean of Potential: " in done.stdout and "looks like equilibration" in done.stderr
    assert "Mean of" not in cli("analyze", "-f", path).stdout


@pytest.mark.parametrize(
    ("words", "view", "values"),
    [
        (
            ["-over", "-v2", PEPTIDE / "eigenvec2.trr"],
            "compare",
            {"second.vectors": PEPTIDE / "eigenvec2.trr"},
        ),
        (["-over", "-halves", "-last", 3], "compare", {"vectors.last": 3}),
        (["-halves"], "compare", {}),
        (["-cc"], "cosine_content", {}),
        (["-entropy", "-temp", "auto"], "entropy", {}),
    ],
)
def test_the_numbers_and_verdicts_on_eigenvectors(cli, words, view, values):
    done = cli("anaeig", *RUN_FLAGS, "-fitgroup", "auto", "-group", "auto", *words)
    says_the_same(done, "modes", view, {key: PEPTIDE / name for key, name in RUN.items()} | values)


def test_shares_of_the_trace_are_given_only_where_the_total_is_known(cli):
    for name, count in (("eigenvec", 5), ("eigenvec2", 10)):
        write_eigenvectors(
            f"{name}.trr", read_eigenvectors(PEPTIDE / f"{name}.trr").select(range(1, count + 1))
        )
    unknown = cli("anaeig", "-over").stdout
    assert "share of the total trace is unknown" in unknown and "%" not in unknown

    files = [PEPTIDE / name for name in ("eigenval.xvg", "eigenval2.xvg")]
    spectra = [np.loadtxt(path, comments=("#", "@"))[:, 1] for path in files]
    shares = [round(100 * each[:5].sum() / each.sum()) for each in spectra]
    known = cli("anaeig", "-over", "-eig", files[0], "-eig2", files[1]).stdout
    assert "this is {}% and {}% of the total trace".format(*shares) in known
