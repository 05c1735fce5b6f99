import gzip
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from eigenscope.base.errors import InputError
from eigenscope.figures.data import save_data
from eigenscope.figures.printing import save_figure
from eigenscope.framework.analysis import Context
from eigenscope.matrices import heat_map
from eigenscope.series.options.inputs import DisplayOptions
from eigenscope.workspace.command_line import equivalent_command
from eigenscope.workspace.opening import open_files
from eigenscope.workspace.projects import Project, read_project, save_project
from support.logs import DISCRETE_XPM, XPM
from support.systems import PEPTIDE, gmx, mutations


def opened(path):
    project, problems = open_files(Project(), [path])
    if problems:
        raise InputError(problems[0])
    return project


def report_on(path, changes=None):
    document = opened(path).document.changed(changes or {})
    return document.tool.report(document.view, Context(document.settings))


def shown(folder, content, changes=None):
    (folder / "a.xpm").write_bytes(content.encode() if isinstance(content, str) else content)
    return report_on(folder / "a.xpm", changes)


def cells(report):
    return report.figure.panels[0].layers[0]


@pytest.mark.parametrize(
    "content",
    [
        XPM,
        XPM.rstrip(),
        XPM + "};\n",
        XPM.replace("\n", "\r\n").encode("cp1252"),
        gzip.compress(XPM.encode("utf-16")),
    ],
    ids=["plain", "no last line end", "closing brace", "Windows", "gzip of UTF-16"],
)
def test_cells_axes_and_legend(tmp_path, content):
    report = shown(tmp_path, content)
    panel, heatmap = report.figure.panels[0], cells(report)

    assert heatmap.values.tolist() == [[5, 5, 2.5], [0, 2.5, 5]]  # the file's first row is the top one
    assert (heatmap.x.tolist(), heatmap.y.tolist()) == ([0.5, 1.5, 2.5], [1000, 2000])  # x gives edges
    assert (panel.x.label, panel.y.label, heatmap.scale.label) == ("Länge (nm)", "Time (ps)", "G (kJ/mol)")
    lowest = report.headlines[0]
    assert (lowest.value, lowest.detail) == ("0 kJ/mol", "at Länge 0.5 nm, Time 2000 ps")


def test_a_discrete_legend_keeps_its_names_and_colours(tmp_path):
    report = shown(tmp_path, DISCRETE_XPM, {DisplayOptions.time_unit: "ns"})
    heatmap = cells(report)

    assert heatmap.values.tolist() == [[1, 0, 2, 0], [0, 0, 2, 2]]
    assert_allclose(heatmap.x, [0, 0.01, 0.02, 0.03])
    assert [(each.name, each.colour) for each in heatmap.categories][1] == ("B-Sheet", "#FF0000")
    assert report.tables[0].rows == (("Coil", 4, 50), ("B-Sheet", 1, 12.5), ("A-Helix", 3, 37.5))
    save_data(report.figure, tmp_path / "a.csv")
    assert "0 = Coil; 1 = B-Sheet; 2 = A-Helix" in (tmp_path / "a.csv").read_text()


def test_printing_never_averages_two_categories_into_a_third(tmp_path):
    figure = shown(tmp_path, DISCRETE_XPM).figure
    (panel,) = figure.panels
    stripes = replace(panel.layers[0], x=np.arange(4800.0), values=np.tile([0.0, 2.0], (2, 2400)))
    save_figure(replace(figure, panels=(replace(panel, layers=(stripes,)),)), tmp_path / "a.png")

    pixels = np.asarray(Image.open(tmp_path / "a.png").convert("RGB"))
    assert 0 < np.all(pixels == (255, 0, 0), axis=2).mean() < 0.02  # in the colour bar alone


def test_an_axis_that_is_uneven_is_numbered_and_one_that_falls_is_turned(tmp_path):
    report = shown(tmp_path, DISCRETE_XPM.replace("20 30", "20 90").replace("1 2 */", "2 1 */"))

    assert (report.figure.panels[0].x.label, cells(report).x.tolist()) == ("Column", [1, 2, 3, 4])
    assert "not evenly spaced" in report.findings[0].text
    assert (cells(report).y.tolist(), cells(report).values[0].tolist()) == ([1, 2], [0, 0, 2, 2])


def test_further_matrices_and_thinning_are_reported(tmp_path, monkeypatch):
    monkeypatch.setattr(heat_map, "MOST_CELLS", 4)
    report = shown(tmp_path, XPM + DISCRETE_XPM)

    assert (report.figure.title, cells(report).values.tolist()) == ("Landscape", [[5, 2.5]])
    assert ["line 24" in report.findings[0].text, "in 2 is drawn" in report.findings[1].text] == [True, True]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"ABABBA"\n', "", "line 15: the file ends before row 2 of 2"),
        ('"ABABBA"\n', '"ABA', "line 16: the row is cut"),
        ("ABABBA", "ABZZBA", "line 16: cell 2 has letters"),
        ('"3 2 ', '"3 1 ', "line 16: there are more rows"),
        (' /* "2.5" */', "", "line 10: .*a mere picture"),
        ('"BA c', '"AA c', "same letters"),
    ],
)
def test_damage_is_refused_with_its_line(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        shown(tmp_path, XPM.replace(old, new))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("text", [XPM, DISCRETE_XPM], ids=["continuous", "discrete"])
def test_mutated_files_give_a_sound_map_or_a_sentence(tmp_path, text):
    results = 0
    for content in mutations(text.encode(), seed=1, count=300):
        try:
            report = shown(tmp_path, content)
        except InputError:
            continue
        if hasattr(heatmap := cells(report), "categories"):
            results += 1
            assert heatmap.values.shape == (heatmap.y.size, heatmap.x.size), content
            assert np.isfinite(heatmap.values).all() and np.all(np.diff(heatmap.x) > 0), content
    assert results > 20


def test_it_is_saved_in_a_project_and_has_a_command(tmp_path):
    (tmp_path / "a b.xpm").write_text(XPM)
    project = opened(tmp_path / "a b.xpm")
    save_project(project, tmp_path / "a.eigenscope")

    assert read_project(tmp_path / "a.eigenscope").document == project.document
    assert equivalent_command(project.document) == "eigenscope 'a b.xpm'"


def test_the_map_of_gmx_covar_is_its_matrix_to_within_a_level(gromacs, tmp_path):
    files = ("-s", PEPTIDE / "topol.tpr", "-f", PEPTIDE / "run1.xtc", "-e", 200)
    gmx("covar", *files, "-xpm", "-ascii", cwd=tmp_path, stdin="3 3\n")
    heatmap = cells(report_on(tmp_path / "covar.xpm"))
    exact = np.loadtxt(tmp_path / "covar.dat").reshape(30, 30)

    assert (heatmap.colours, heatmap.scale.unit) == ("diverging", "nm²")
    assert_allclose(heatmap.values, exact, atol=np.ptp(exact) / 79)  # 80 levels


def test_a_real_landscape(field):
    report = report_on(field / "logs/sham_gibbs.xpm")

    assert (cells(report).values.shape, cells(report).scale.label) == ((32, 32), "G (kJ/mol)")
    assert cells(report).x[0] == pytest.approx((-6.90103 - 6.51495) / 2)
