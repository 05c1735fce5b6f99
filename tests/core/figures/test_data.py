import csv
import re
import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eigenscope import read_data
from eigenscope.base.errors import InputError
from eigenscope.figures.data import save_data
from eigenscope.figures.description import Axis, Curve, Figure, Panel, Rule
from support import figures
from support.figures import TIME, line_figure

needs_grace = pytest.mark.skipif(not shutil.which("gracebat"), reason="Grace is not installed")
RAMP = np.arange(5.0)


def saved(figure, path):
    save_data(figure, path)
    return path


def csv_columns(figure, folder):
    with saved(figure, folder / "a.csv").open(encoding="utf-8-sig") as file:
        columns = zip(*csv.reader(file), strict=True)
        return {name: np.array([float(cell) for cell in cells if cell]) for name, *cells in columns}


def as_grace_sees(figure, folder):
    """The project that Grace saves after reading and drawing the file, and the numbers of each set."""
    saved(figure, folder / "a.xvg")
    command = ["gracebat", "-nosafe", "a.xvg", "-saveall", "a.agr", "-hdevice", "PNG", "-printfile", "a.png"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, stdin=subprocess.DEVNULL)
    assert (done.returncode, done.stderr) == (0, "")
    project = (folder / "a.agr").read_text("latin-1")
    blocks = re.findall(r"@target (\S+)\n@type \w+\n([^&]+)&", project)
    return project, {name: np.loadtxt(rows.splitlines(), ndmin=2).T for name, rows in blocks}


@needs_grace
@pytest.mark.parametrize("make", figures.EVERY_KIND)
def test_grace_draws_every_point_inside_its_graph(make, tmp_path):
    project, sets = as_grace_sees(make(), tmp_path)
    worlds = re.findall(r"@    world (.*)", project)
    assert sets
    for name, (x, y, *_) in sets.items():
        left, low, right, high = map(float, worlds[int(name[1])].split(","))
        assert left < x.min() and x.max() < right and low < y.min() and y.max() < high


@needs_grace
def test_grace_gets_a_graph_for_each_panel(tmp_path):
    figure = figures.series(20)
    project, sets = as_grace_sees(figure, tmp_path)
    assert list(sets) == ["G0.S0", "G0.S1", "G0.S2", "G1.S3"]
    assert_allclose(sets["G1.S3"][1], figure.panels[1].layers[0].y, rtol=1e-7)
    assert re.findall(r'yaxis  label "(.*)"', project) == ["Potential (kJ/mol)", "Residual"]


@needs_grace
def test_grace_gets_log_axes_and_the_upper_error_first(tmp_path):
    project, sets = as_grace_sees(figures.logarithmic(), tmp_path)
    _, y, upper, lower = sets["G0.S0"]
    assert_allclose([upper, lower], [0.2 * y, 0.1 * y], rtol=1e-6)
    assert project.count("axes scale Logarithmic") == 2


@needs_grace
def test_grace_colours_a_heat_map_by_its_values(tmp_path):
    figure = figures.matrix()
    project, sets = as_grace_sees(figure, tmp_path)
    values, colours = figure.panels[0].layers[0].values.ravel(), sets["G0.S0"][2]
    assert np.all(np.diff(colours[np.argsort(values)]) >= 0)
    red, _, blue = map(int, re.search(rf"map color {colours.max():.0f} to \((.*)\)", project)[1].split(","))
    assert red > 2 * blue


@pytest.mark.parametrize("make", figures.EVERY_KIND)
def test_gmx_analyze_reads_the_first_set(make, tmp_path, gromacs):
    path = saved(make(), tmp_path / "a.xvg")
    y = np.loadtxt(path.read_text().partition("\n&")[0].splitlines(), comments=("#", "@"))[:, 1]
    printed = subprocess.run(
        ["gmx_d", "analyze", "-f", path], capture_output=True, text=True, check=True
    ).stdout
    mean, deviation = map(float, re.search(r"SS1\s+(\S+)\s+(\S+)", printed).groups())
    assert (mean, deviation) == pytest.approx((y.mean(), y.std()), rel=1e-6)


def test_an_xvg_reopens_with_its_legends_units_and_every_digit(tmp_path):
    figure = figures.series(20)
    data = read_data(saved(figure, tmp_path / "a.xvg"))
    curves = [layer for panel in figure.panels for layer in panel.layers if isinstance(layer, Curve)]
    assert [(each.name, each.unit) for each in data.sets] == [
        ("Run 1", "kJ/mol"),
        ("Run 2", "kJ/mol"),
        ("Fit", "kJ/mol"),
        ("Run 1, Residual", ""),
    ]
    assert (data.title, data.x.label, data.findings) == ("Energies", "Time (ps)", ())
    assert_array_equal([(each.x, each.y) for each in data.sets], [(each.x, each.y) for each in curves])


def test_curves_without_a_legend_are_named_for_the_set_of_their_colour(tmp_path):
    data = (Curve(RAMP, RAMP, "A", 0), Curve(RAMP, RAMP, "B", 1), Curve(RAMP, RAMP, colour=1, style="fit"))
    residuals = (Curve(RAMP, RAMP, colour=1), Curve(RAMP, RAMP, colour=5), Curve(RAMP, RAMP, colour=6))
    figure = Figure("", (Panel(TIME, Axis("Size"), data), Panel(TIME, Axis("Residual"), residuals)))
    assert list(csv_columns(figure, tmp_path))[1:] == [
        "A",
        "B",
        "B, fit",
        "B, Residual",
        "Residual",
        "Residual (2)",
    ]


def test_a_scatter_reopens_with_its_colour_values(tmp_path):
    figure = figures.scatter(20)
    up, colour = read_data(saved(figure, tmp_path / "a.xvg")).sets
    assert [(up.name, up.unit), (colour.name, colour.unit)] == [("PC 2", "nm"), ("Time", "ps")]
    assert_array_equal(colour.y, 2 * np.arange(20))


@pytest.mark.parametrize("suffix", [".xvg", ".csv"])
@pytest.mark.parametrize("name", ['a "b", c', r"back\Slash", "τ_{int} in Å²"])
def test_an_awkward_name_comes_back(name, suffix, tmp_path):
    (series,) = read_data(saved(line_figure(RAMP, RAMP, name), tmp_path / f"a{suffix}")).sets
    assert (series.name, series.unit) == (name, "kJ/mol")


def test_a_name_cannot_become_a_command_or_a_formula(tmp_path):
    figure = line_figure(RAMP, RAMP, '=1+1"\n@ kill s0')
    assert "\n@ kill" not in saved(figure, tmp_path / "a.xvg").read_text()
    assert list(csv_columns(figure, tmp_path))[1].startswith("'=")


def test_an_xvg_leaves_out_what_is_not_a_number(tmp_path):
    path = saved(line_figure(RAMP, np.array([1, np.nan, 3, np.inf, 5])), tmp_path / "a.xvg")
    assert_array_equal(np.loadtxt(path, comments=("#", "@", "&")), [[0, 1], [2, 3], [4, 5]])


def test_curves_share_a_csv_column_of_x_where_they_can(tmp_path):
    whole, part = Curve(RAMP, RAMP**2, "Data", above=RAMP), Curve(RAMP[2:], -RAMP[2:], "Fit")
    other = Panel(Axis("Lag"), Axis("C"), (Curve(RAMP[:2], RAMP[3:]),))
    columns = csv_columns(Figure("", (Panel(TIME, Axis("Size", "nm"), (whole, part)), other)), tmp_path)
    assert list(columns) == ["Time (ps)", "Data (nm)", "Data, error above (nm)", "Fit (nm)", "Lag", "C"]
    assert_array_equal(columns["Fit (nm)"], [np.nan, np.nan, -2, -3, -4])
    assert_array_equal(columns["C"], [3, 4])


def test_a_heat_map_has_a_row_for_each_cell(tmp_path):
    x, y, energy = csv_columns(figures.surface(), tmp_path).values()
    expected = 4 * (x**2 - 1) ** 2 + 9 * (y - 0.2 * x) ** 2
    assert len(x) == 1200
    assert_allclose(energy, np.where(expected < 14, expected, np.nan))


def test_scenes_keep_all_their_coordinates(tmp_path):
    cloud, molecule = figures.cloud(9), figures.molecule(5)
    columns = csv_columns(cloud, tmp_path)
    assert_array_equal([columns[f"PC {number} (nm)"] for number in (1, 2, 3)], cloud.scene.points.T)
    columns = csv_columns(molecule, tmp_path)
    frames, atoms = (columns[name].astype(int) - 1 for name in ("Frame", "Atom"))
    assert len(atoms) == 20
    assert_allclose(
        [columns[f"{name} (nm)"] for name in "xyz"], molecule.scene.frames[frames, atoms].T, atol=1e-7
    )
    assert_array_equal(columns["Arrow z (nm)"], molecule.scene.arrows[atoms, 2])


def test_what_cannot_be_saved_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"not as '\.txt'"):
        save_data(figures.matrix(), tmp_path / "a.txt")
    with pytest.raises(InputError, match="no points"):
        save_data(Figure("", (Panel(TIME, TIME, (Rule("x", 1),)),)), tmp_path / "a.xvg")
