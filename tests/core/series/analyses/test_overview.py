import json
from pathlib import Path

import numpy as np
import pytest

import eigenscope_resources
from eigenscope.figures.description import Rule, Shade
from eigenscope.series.numerics.block_error import block_error
from support import processes
from support.reports import curves, data_file, said, window_report

pytestmark = pytest.mark.filterwarnings("error")
TIME = 2.0 * np.arange(4000)


def noise(seed=0, tau=5.0):
    return processes.exponential(np.random.default_rng(seed), TIME.size, tau).y


def layers(panel, kind):
    return [layer for layer in panel.layers if isinstance(layer, kind)]


@pytest.fixture
def view(tmp_path):
    def report(*columns, x=TIME, units=(), changes=None):
        return window_report("overview", data_file(tmp_path / "in.xvg", x, *columns, units=units), changes)

    return report


def test_headline_is_ready_to_quote(view):
    y = 400 * (noise() - noise().mean()) - 9728
    report = view(y, units=("kJ/mol",))

    mean, sign, error, unit = report.headlines[0].value.split()
    assert (mean, sign, unit) == ("−9728", "±", "kJ/mol")
    assert int(error) == pytest.approx(400 * np.sqrt(10 / 4000), rel=0.2)
    assert all(words in report.headlines[0].detail for words in ("95 %", "independent samples", " ps"))
    assert "No check can rule out" in said(report)
    assert layers(report.figure.panels[0], Rule)[0].value == pytest.approx(-9728)


def test_hess_and_naive_errors_stand_beside_it(view):
    table = view(noise()).tables[0]
    cells = dict(zip(table.columns, table.rows[0], strict=True))
    assert cells["If uncorrelated"] == pytest.approx(noise().std(ddof=1) / np.sqrt(TIME.size))
    assert cells["Block estimate"] == pytest.approx(block_error(noise(), 2.0).fit.estimate)


def test_a_run_that_is_too_short_gets_no_error(view):
    report = view(noise(tau=5000))
    assert "±" not in report.headlines[0].value
    assert "too short" in report.headlines[0].detail
    assert report.tables[0].rows[0][3] == "too short"


def test_equilibration_is_shaded_and_offered_but_not_applied(view):
    columns = noise(1) + 9 * np.exp(-TIME / 100), noise(2) + 9 * np.exp(-TIME / 400)
    report = view(*columns)
    (action,) = [finding.action for finding in report.findings if finding.action]
    start = action.changes["input.begin"]

    assert 2 * 400 < start < 8 * 400  # the slower set decides
    assert [(shade.low, shade.high) for shade in layers(report.figure.panels[0], Shade)] == [(0, start)]
    assert report.tables[0].rows[1][2] == pytest.approx(columns[1].mean())
    assert "not steady" in report.headlines[1].detail

    applied = view(*columns, changes=action.changes)
    (panel,) = applied.figure.panels
    assert applied.tables[0].rows[1][2] == pytest.approx(columns[1][start <= TIME].mean())
    assert [(each.name, each.high) for each in layers(panel, Shade)] == [("Left out", start)]
    assert [curve.x[0] for curve in (*curves(panel, "faint"), *curves(panel, "line"))] == [0, 0, start, start]
    assert (panel.handles[0].edges, panel.handles[0].bounds) == ((start, TIME[-1]), (0, TIME[-1]))


def test_no_start_is_offered_that_a_restart_would_spoil(view):
    report = view(noise() + 9 * np.exp(-TIME / 400), x=TIME % 4000)
    assert "before point" in said(report)
    assert not any(finding.action for finding in report.findings)


def test_what_is_left_out_does_not_flatten_the_rest(view):
    y = noise() + 1e6 * (TIME == 0)
    low, high = view(y, changes={"input.begin": 10}).figure.panels[0].y.limits
    assert -10 < low < y[5:].min() < y[5:].max() < high < 10


def test_drift_and_disagreeing_halves_are_named(view):
    assert "drifts by" in said(view(noise() + TIME / 4000))
    assert "halves disagree" in said(view(noise() + 1.5 * (TIME > 4000)))


def test_units_and_distant_levels_get_their_own_panels(view):
    report = view(noise(1), noise(2) + 1, noise(3) - 500, noise(4), units=("nm", "nm", "nm", "K"))
    assert [[curve.colour for curve in curves(panel, "line")] for panel in report.figure.panels] == [
        [0, 1],
        [2],
        [3],
    ]


def test_errors_are_drawn_as_bars(view):
    (panel,) = view(noise(), np.full(TIME.size, 0.5), changes={"input.xydy": True}).figure.panels
    assert set(curves(panel, "line")[0].above) == {0.5}


def test_unordered_points_are_not_joined(view):
    report = view(noise(1, tau=0.1), x=noise(2, tau=0.1))
    (panel,) = report.figure.panels
    assert len(curves(panel, "points")) == len(panel.layers) == 1
    assert not panel.handles
    assert [finding.level for finding in report.findings] == ["note"]


@pytest.mark.parametrize(
    ("title", "x", "is_run"),
    [
        ("Radial distribution", "r (nm)", False),
        ("Eigenvalues", "Eigenvector index", False),
        ("Spectrum", "ν (THz)", False),
        ("Mean Square Displacement", "Time (ps)", False),
        ("Velocity Autocorrelation Function", "Time (ps)", False),
        ("RMSD", "Time (ns)", True),
        ("Root mean square displacement", "Frame", True),
        ("", "x", True),
    ],
)
def test_only_a_run_gets_an_error(tmp_path, title, x, is_run):
    path = tmp_path / "in.xvg"
    np.savetxt(path, np.c_[TIME, noise()], header=f'@ title "{title}"\n@ xaxis label "{x}"', comments="")
    assert ("±" in window_report("overview", path).headlines[0].value) == is_run
    assert "±" in window_report("overview", path, {"reading.time_step": 1.0}).headlines[0].value


@pytest.mark.parametrize("n", [1, 2, 3, 10])
def test_a_few_points_are_shown(view, n):
    report = view(noise()[:n], x=TIME[:n])
    assert "too short" in report.headlines[0].detail
    assert report.figure.panels[0].layers[0].y.size == n


def test_constants_and_counts(view):
    counts = np.random.default_rng(0).poisson(3, TIME.size)
    constant, counted = view(np.full(TIME.size, -18.5), counts).headlines
    assert (constant.value, constant.detail) == ("−18.5", "constant over 4000 points")
    assert float(counted.value.split("±")[1]) == pytest.approx(np.sqrt(3 / 4000), rel=0.1)


def test_thousands_of_sets_stay_usable(view):
    report = view(*np.random.default_rng(0).normal(size=(2000, 8)), x=TIME[:8])
    assert (len(report.headlines), len(report.tables[-1].rows)) == (100, 2000)
    assert len(report.findings) == 2
    assert "first 100 of 2000" in said(report)


def test_real_files(field):
    minimisation = window_report("overview", field / "energy_minimisation.xvg")
    assert "±" not in minimisation.headlines[0].value
    assert "may not be over" in said(minimisation)
    assert window_report("overview", field / "pullf.xvg").findings[0].action.changes == {"input.begin": 0.002}
    assert "too short" in window_report("overview", field / "anaeig_proj.xvg").headlines[0].detail
    for name in ("rdf_water", "covar_eigenval", "rama_text_column", "msd_windows", "hbond_ac"):
        assert [each.level for each in window_report("overview", field / f"{name}.xvg").findings] == ["note"]


def test_teaching_examples_get_the_verdicts_that_they_teach():
    folder = Path(eigenscope_resources.__file__).parent / "examples" / "teaching"
    for name, is_long_enough in (("converged", True), ("unconverged", False), ("random_walk", False)):
        headlines = window_report("overview", folder / f"{name}.xvg").headlines
        assert {"±" in headline.value for headline in headlines} == {is_long_enough}


def test_one_click_settles_the_start_of_every_set(view):
    clicked = 0
    for seed in range(12):
        columns = [noise(seed + 100 * k, 30) + 6 * np.exp(-TIME / (100 + 150 * k)) for k in range(3)]
        actions = {
            finding.action.label: finding.action for finding in view(*columns).findings if finding.action
        }
        (action,) = actions.values()
        clicked += not any(finding.action for finding in view(*columns, changes=action.changes).findings)

    assert clicked == 12


def test_a_lone_alarm_among_many_sets_is_put_down_to_chance(view):
    columns = [np.random.default_rng(seed).normal(size=TIME.size) for seed in range(40)]
    columns[3][:5] += 50
    report = view(*columns)

    assert "by chance" in report.findings[0].text
    assert "looks like equilibration" in said(report)
    assert not layers(report.figure.panels[0], Shade)


def test_a_bond_correlation_function_points_to_its_kinetics(view):
    path = Path(eigenscope_resources.__file__).parent / "examples" / "water" / "hbond_ac.xvg"

    assert [action.analysis for action in window_report("overview", path).actions] == ["luzar"]
    assert not view(noise()).actions


def test_sigma_has_one_error_everywhere_or_a_reason(cli, tmp_path):
    y = np.random.default_rng(0).normal(size=5000)
    path = data_file(tmp_path / "sigma.xvg", np.arange(5000), y, y.cumsum())
    (table,) = (each for each in window_report("overview", path).tables if each.title == "Standard deviation")
    assert table.rows[0][3] == pytest.approx(1 / np.sqrt(2 * 5000), rel=0.3)
    assert isinstance(table.rows[1][3], str)
    cli("analyze", "-f", path, "-report", tmp_path / "report.json")
    entries = json.loads((tmp_path / "report.json").read_text())["sets"]
    assert [each["deviation_error"] for each in entries] == [table.rows[0][3], None]


def test_a_hint_of_a_slow_start_gets_a_note_and_keeps_the_error(view):
    # Noise without any part along the decay, so that the score is 2.15: a chance of 3 %.
    decay = np.exp(-np.arange(TIME.size) / (0.11 * TIME.size))
    decay = (decay - decay.mean()) / np.linalg.norm(decay - decay.mean())
    y = np.random.default_rng(0).normal(size=TIME.size)
    y = (y - (y @ decay) * decay) / y.std()
    report = view(y + 2.15 * decay)

    assert [(each.level, bool(each.action)) for each in report.findings] == [("note", True)]
    assert "may be chance" in said(report) and "not steady" not in report.headlines[0].detail
    assert not layers(report.figure.panels[0], Shade)
    assert "No sign of drift" in said(view(y))


def test_a_warning_about_the_error_of_one_run_is_left_out_of_a_mean_over_runs(tmp_path):
    sets = (np.exp(noise(run, 10.0)) for run in (11, 12, 13))
    runs = [data_file(tmp_path / f"rep{run}.xvg", TIME, y) for run, y in enumerate(sets, 1)]

    assert "several states" in said(window_report("overview", runs[0]))
    assert "several states" not in said(window_report("overview", runs))
