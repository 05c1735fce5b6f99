"""One declaration gives an analysis its tab, its output and its docs; code names options, not their keys."""

import ast
import csv
import pickle
import pkgutil
import runpy
import shlex
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import eigenscope
from eigenscope.base.options import declared
from eigenscope.figures.description import Axis, Curve, Figure, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.document import Document
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.series.loading.inputs import load_series
from eigenscope.workspace.command_line import equivalent_command
from eigenscope.workspace.registry import TOOLS
from support.eigenvectors import PEPTIDE

ROOT = Path(__file__).parents[3]
METHOD = Method(formulas=("z_i = 2 y_i",), reading="Twice as high.", sentence="Values were doubled.")


def doubled(x, y):
    return Report(
        figure=Figure("Doubled", (Panel(Axis("x"), Axis("z"), (Curve(x * 1.0, 2 * y, "z", 0),)),)),
        headlines=(Headline("Largest", f"{2 * y.max():g}"),),
        tables=(Table("Ends", ("First", "Last"), ((2 * float(y[0]), 2 * float(y[-1])),)),),
    )


def doubled_series(context):
    series = load_series(context).sets[0]
    return doubled(series.x, series.y)


def doubled_spectrum(context):
    vectors = load_vectors(context)
    return doubled(vectors.numbers, vectors.eigenvalues)


@pytest.fixture
def add(monkeypatch, tmp_path):
    """Adds an analysis to the list of a tool, and starts the commands anew with it."""
    (tmp_path / "a.xvg").write_text("0 1\n1 4\n2 3\n")
    # Imported first, so that what is put back afterwards is without the analysis.
    modules = [import_module(f"eigenscope.cli.{name}.command") for name in ("analyze", "anaeig", "covar")]

    def add(run, *tools, **fields):
        analysis = Analysis(key="doubled", title="Doubled", options=(), run=run, method=METHOD, **fields)
        for key in tools:
            monkeypatch.setitem(vars(TOOLS[key]), "analyses", (*TOOLS[key].analyses, analysis))
        for module in modules:
            monkeypatch.setattr(module, "COMMAND", runpy.run_path(module.__file__)["COMMAND"])

    return add


def command_of(tool, values):
    return shlex.split(equivalent_command(Document.new(TOOLS[tool], values, "doubled")).splitlines()[-1])[1:]


def test_a_new_series_analysis_is_written_by_the_command_that_the_window_shows(add, cli, tmp_path):
    add(doubled_series, "series")
    assert cli(*command_of("series", {"data.files": [tmp_path / "a.xvg"]}), "-figure", "svg").status == 0
    assert eigenscope.read_data("doubled.xvg").sets[0].y.tolist() == [2, 8, 6]
    assert "<svg" in Path("doubled.svg").read_text()


def test_a_new_eigenvector_analysis_is_written_too(add, cli):
    add(doubled_spectrum, "modes", "pca")
    words = command_of("modes", {"files.vectors": PEPTIDE / "eigenvec.trr"})
    assert cli(*(PEPTIDE / word if word == "eigenvec.trr" else word for word in words)).status == 0
    by_gmx = np.loadtxt(PEPTIDE / "eigenval.xvg", comments=("#", "@"))[:5, 1]
    np.testing.assert_allclose(eigenscope.read_data("doubled.xvg").sets[0].y[:5], 2 * by_gmx, rtol=1e-5)


def test_one_that_needs_the_trajectory_goes_to_covar(add, cli):
    add(doubled_spectrum, "pca")
    files = {"files.trajectory": PEPTIDE / "run1.xtc", "files.structure": PEPTIDE / "topol.tpr"}
    words = command_of("pca", files)
    assert cli(*(PEPTIDE / word if word.endswith((".xtc", ".tpr")) else word for word in words)).status == 0
    written, eigenvalues = (eigenscope.read_data(name).sets[0].y for name in ("doubled.xvg", "eigenval.xvg"))
    np.testing.assert_allclose(written[:5], 2 * eigenvalues[:5], rtol=1e-5)


@pytest.mark.parametrize("tool", ["modes", "pca"])
def test_an_analysis_of_the_window_alone_has_a_command_without_its_flag(add, tool):
    add(doubled_spectrum, tool, outputs=())
    values = {"files.vectors" if tool == "modes" else "files.trajectory": "a.trr"}
    words = command_of(tool, values)
    assert words[0] == ("anaeig" if tool == "modes" else "covar") and "-doubled" not in words


def test_a_flag_without_a_file_prints_the_results(add, cli):
    add(doubled_series, "series", outputs=(Output("-twice", "Print."),))
    assert cli("analyze", "-f", "a.xvg", "-twice").stdout.endswith("Largest: 8\nEnds\nFirst\tLast\n2\t6\n")


def test_without_a_figure_the_table_is_written_or_the_command_fails(add, cli):
    add(lambda context: replace(doubled_series(context), figure=None), "series")
    refused = cli("analyze", "-f", "a.xvg", "-doubled")
    assert refused.status == 1 and "Name a .csv file" in refused.stderr and not Path("doubled.xvg").exists()
    assert cli("analyze", "-f", "a.xvg", "-doubled", "ends.csv").status == 0
    names, row = csv.reader(Path("ends.csv").read_text(encoding="utf-8-sig").splitlines())
    assert (names, list(map(float, row))) == (["First", "Last"], [2, 6])


@pytest.mark.parametrize("flag", ["-ee", "-b"])
def test_a_flag_that_is_taken_is_refused_at_once(add, flag):
    with pytest.raises(TypeError, match=f"two meanings for {flag}"):
        add(doubled_series, "series", outputs=(Output(flag, "Print."),))


def test_a_new_analysis_has_its_section_in_the_manual(add):
    add(doubled_series, "series")
    pages = runpy.run_path(str(ROOT / "docs/scripts/reference.py"))["pages"]()
    section = pages[ROOT / "docs/analyses.md"].partition("### Doubled")[2].partition("##")[0]
    assert all(part in section for part in ("z_i = 2 y_i", "Twice as high.", "`-doubled [doubled.xvg]`"))
    assert "`-doubled [doubled.xvg]`" in pages[ROOT / "docs/options.md"]


@pytest.mark.parametrize(("package", "tool"), [("series", "series"), ("modes", "pca")])
def test_each_tab_is_one_module_named_by_its_key(package, tool):
    folder = import_module(f"eigenscope.{package}.analyses")
    names = [module.name for module in pkgutil.iter_modules(folder.__path__)]
    assert sorted(names) == sorted(analysis.key for analysis in TOOLS[tool].analyses)
    assert [import_module(f"{folder.__name__}.{name}").ANALYSIS.key for name in names] == names


def test_no_source_spells_out_the_key_of_an_option():
    keys = {each for tool in TOOLS.values() for each in declared(*tool.options)}
    spelt = [
        f"{path.name}:{node.lineno}"
        for folder in ("core", "gui")
        for path in (ROOT / folder).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant) and node.value in keys
    ]
    assert len(keys) > 100 and not spelt


def test_the_python_api_still_gives_keys_as_text():
    (finding,) = eigenscope.integral([0, 1], [1, 1], average_from=5).findings
    assert finding.option == "integral.average_from"
    assert pickle.loads(pickle.dumps(finding)) == finding


def test_the_tool_and_not_the_settings_decides_where_the_sets_come_from():
    files = {"vectors": "eigenvec.trr", "trajectory": "run1.xtc", "structure": "topol.tpr"}
    values = {f"files.{role}": PEPTIDE / name for role, name in files.items()}
    context = Context(Document.new(TOOLS["projections"], values).settings)
    assert TOOLS["projections"].outline(context).sets[0] == "PC 1"
    with pytest.raises(eigenscope.InputError, match="Choose a data file"):
        TOOLS["series"].report("overview", context)
