"""Every tab of every tool on 100 ns, from files in ps."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError
from eigenscope.base.options import declared, find_option
from eigenscope.figures.description import Curve, Molecule
from eigenscope.formats.molecular_files import open_trajectory, read_structure, write_trajectory
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.framework.shown import outline_with_report, shown_outline, shown_report
from eigenscope.workspace.command_line import equivalent_command
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES
from support.study_tables import xvg

TIME = 50.0 * np.arange(2001)
PEPTIDE = EXAMPLES / "peptide"
LONG = re.compile(r"(?<![\d.])(\d{3,}(\.\d+)?|[\d.]+e\+\d+) ps(?![\w/·⁻])")
CACHE = Cache()
XPM = """/* XPM */
/* title:   "RMSD matrix" */
/* legend:  "RMSD (nm)" */
/* x-label: "Time (ps)" */
/* y-label: "Time (ps)" */
/* type:    "Continuous" */
static char *gromacs_xpm[] = {
"2 2   2 1",
"A  c #FFFFFF " /* "0" */,
"B  c #000000 " /* "0.5" */,
/* x-axis:  0 100000 */
/* y-axis:  0 100000 */
"AB",
"AA"
"""


def relaxing(seed):
    noise = lfilter([1], [1, -0.8], np.random.default_rng(seed).normal(0, 0.01, TIME.size))
    return 1 + np.exp(-TIME / 3000) + noise


@pytest.fixture(scope="module")
def documents(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    example = open_trajectory(PEPTIDE / "run1.xtc")
    frames = next(example.read(np.arange(101), np.arange(example.atom_count)))
    write_trajectory(
        folder / "md.xtc",
        read_structure(PEPTIDE / "peptide.gro"),
        [replace(frames, times=1000.0 * np.arange(101))],
    )
    (folder / "map.xpm").write_text(XPM)
    runs = [
        xvg(folder / f"{name}/rep{n}/rmsd.xvg", relaxing([n, len(name)]), TIME)
        for name in ("wt", "mut")
        for n in (1, 2)
    ]
    run = {"files.trajectory": folder / "md.xtc", "files.structure": PEPTIDE / "topol.tpr"}
    picked = run | {"picked.time": 30_000, "frames.begin": 5000}
    return {
        "series": Document.new(TOOLS["series"], {"data.files": runs[:1], "integral.average_from": 50_000}),
        "study": Document.new(TOOLS["series"], {"data.files": runs, "input.begin": 20_000}),
        "pca": Document.new(TOOLS["pca"], picked),
        "modes": Document.new(TOOLS["modes"], picked | {"files.vectors": PEPTIDE / "eigenvec.trr"}),
        "projections": Document.new(TOOLS["projections"], run | {"landscape.picked_time": 30_000}),
        "measurements": Document.new(TOOLS["measurements"], run | {"landscape.picked_time": 30_000}),
        "matrix": Document.new(TOOLS["matrix"], {"data.files": [folder / "map.xpm"]}),
    }


def shown(document, key, changes=None):
    context = Context(document.settings.changed(changes or {}), CACHE)
    report = shown_report(document.tool, key, context)
    return outline_with_report(shown_outline(document.tool, context), report), report


def of_file(tmp_path, key, y, x, changes=None, **labels):
    document = Document.new(TOOLS["series"], {"data.files": [xvg(tmp_path / "a.xvg", y, x, **labels)]})
    return shown(document, key, changes)


def words(report):
    for each in report.headlines:
        yield from (each.value, each.detail)
    for each in report.findings:
        yield from (each.text, each.action.label if each.action else "")
    for table in report.tables:
        yield from (cell for row in table.rows for cell in row if isinstance(cell, str))
    for figure in filter(None, (report.figure, *report.companions)):
        yield from (figure.title, figure.subtitle)
        yield from figure.scene.captions if isinstance(figure.scene, Molecule) else ()


def timed_cells(table):
    """In ps, each number that the table says is a time."""
    sizes = {"ps": 1, "ns": 1000}
    for row in table.rows:
        unit = row[table.columns.index("Unit")] if "Unit" in table.columns else ""
        heading = ""
        for name, cell in zip(table.columns, row, strict=True):
            heading = heading if name == "±" else name.partition(" (")[2].rstrip(")")
            if isinstance(cell, float) and (own := heading or unit) in sizes:
                yield cell * sizes[own], own


@pytest.mark.parametrize("name", ["series", "study", "pca", "modes", "projections", "measurements", "matrix"])
def test_every_tab_shows_the_same_times_in_ns(documents, name):
    document, axes = documents[name], 0
    for analysis in document.tool.analyses:
        try:
            outline, report = shown(document, analysis.key)
        except InputError as error:
            assert not LONG.search(str(error))
            continue
        stored = document.tool.report(analysis.key, Context(document.settings, CACHE))
        if analysis.key == "preview":
            assert report is stored
            continue
        assert [text for text in (outline.summary, *words(report)) if LONG.search(text)] == [], analysis.key
        for each in declared(*document.tool.inputs, *analysis.options):
            assert getattr(outline.spec_of(each), "unit", "") != "ps" or each == "reading.time_step"
        for new, old in zip(report.tables, stored.tables, strict=True):
            times = list(timed_cells(new))
            assert [time for time, _ in times] == pytest.approx(
                [time for time, _ in timed_cells(old)], nan_ok=True
            )
            assert not any(time >= 100 and unit == "ps" for time, unit in times), new.title
        for new, old in zip(
            *(each.figure.panels if each.figure else () for each in (report, stored)), strict=True
        ):
            assert "ps" not in (new.x.unit, new.y.unit), analysis.key
            for after, before in zip(new.layers, old.layers, strict=True):
                assert getattr(after, "scale", new.x).unit != "ps"
                if old.x.unit == "ps" and hasattr(before, "x"):
                    np.testing.assert_allclose(after.x, before.x / 1000)
                    axes += 1
    assert axes
    assert "-tu" not in equivalent_command(document)


def test_the_remedy_and_the_fields_say_ns_and_store_ps(documents):
    outline, report = shown(documents["series"], "overview")
    action = next(each.action for each in report.findings if each.action)
    assert action.label == f"Start at {action.changes['input.begin'] / 1000:g} ns"
    assert outline.summary.endswith("every 50 ps")
    assert outline.automatic_of(find_option("input.end")) == "100"
    assert outline.automatic_of(find_option("display.time_unit")) == "ns"
    assert outline.spec_of(find_option("input.begin")).parse("20") == 20_000
    with pytest.raises(InputError, match="0 to 100 ns"):
        shown(documents["series"], "overview", {"input.begin": 200_000})


def test_slopes_and_integrals_follow_the_axis(tmp_path):
    line = 1 + 2e-5 * TIME  # from 1 to 3 nm in 100 ns
    _, report = of_file(tmp_path, "regression", line, TIME)
    assert report.headlines[0].value == "slope 0.02 nm/ns"
    assert report.tables[0].rows[0][1:5:2] == (pytest.approx(0.02), "nm/ns")
    _, report = of_file(tmp_path, "integral", line, TIME)
    panel = report.figure.panels[0]
    assert (panel.y.unit, panel.layers[-1].y[-1]) == ("nm·ns", pytest.approx(200))
    assert report.tables[0].rows[0][1:3] == ("nm·ns", pytest.approx(200))
    assert report.headlines[0].value.endswith("nm·ns") and report.headlines[0].detail == "from 0 to 100 ns"


def test_a_diffusion_constant_follows_the_axis(tmp_path):
    walk = np.random.default_rng(0).normal(0, 0.1, TIME.size).cumsum()  # 0.01 nm² in 0.05 ns is 2D
    _, report = of_file(tmp_path, "msd", walk, TIME)
    _, unit, constant, error = report.tables[-1].rows[0]
    assert unit == "nm²/ns" and abs(constant - 0.1) < 3 * error < 0.05
    assert report.headlines[0].value.endswith("nm²/ns")


def test_a_decay_and_its_error_are_converted_together(tmp_path):
    _, report = of_file(tmp_path, "fit", np.exp(-TIME / 25_000), TIME, {"fit.function": "exp"})
    assert report.headlines[0].value == "τ = 25 ns"
    assert report.tables[0].rows[0][2::2] == (pytest.approx(25), "ns")


def test_a_quick_decay_in_a_long_run_stays_in_ps(tmp_path):
    y = lfilter([1], [1, -np.exp(-1 / 2)], np.random.default_rng(0).normal(size=100_001))
    outline, report = of_file(
        tmp_path, "autocorrelation", y, np.arange(100_001.0), {"autocorrelation_fit.function": "exp"}
    )
    assert re.match(r"τ = (1\.9|2\.0)\d* ± [\d.]+ ps", report.headlines[0].value)
    assert report.figure.panels[0].x.unit == "ps"
    assert [outline.spec_of(find_option(key)).unit for key in ("autocorrelation_fit.end", "input.end")] == [
        "ps",
        "ns",
    ]


@pytest.mark.parametrize(
    ("along", "label", "unit"),
    [
        ("Time (ns)", "RMSD (nm)", "µs"),
        ("Step", "RMSD (nm)", ""),
        ("r (nm)", "g", "nm"),
        ("Time (ps)", "Lifetime (ps)", "ps"),
    ],
)
def test_other_kinds_of_x_and_values_that_are_times(tmp_path, along, label, unit):
    outline, report = of_file(tmp_path, "overview", 5000 * relaxing(1), TIME, along=along, label=label)
    panel = report.figure.panels[0]
    curve = next(each for each in panel.layers if isinstance(each, Curve))
    assert (panel.x.unit, curve.x[-1]) == (unit, 100 if unit == "µs" else 100_000)
    assert outline.spec_of(find_option("input.end")).unit == unit
    assert curve.y.max() > 5000 and " ns" not in report.headlines[0].value


def test_the_unit_can_be_corrected(documents):
    outline, report = shown(documents["pca"], "projections", {"frames.time_unit": "us"})
    assert (report.figure.panels[0].x.unit, report.headlines[0].value) == ("µs", "0.03 µs")
    assert outline.automatic_of(find_option("frames.end")) == "0.1"
