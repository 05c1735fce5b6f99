"""The running average and the shaded range of the Series tab."""

import csv

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.figures.data import save_data
from eigenscope.figures.description import Band, Shade
from eigenscope.series.numerics.filter import running_average
from support.reports import curves, said, window_report
from support.study_tables import TIME, column_of, noise, study, xvg

ON = {"overview.running_average": True}


def plain_means(y, points):
    return np.convolve(y, np.full(points, 1 / points), "valid")


@pytest.mark.parametrize(("step", "start", "offset"), [(2, 0, 0), (0.1, 5000, 1e6)])
def test_an_odd_number_of_steps_gives_the_plain_mean_and_stops_short_of_the_ends(step, start, offset):
    x, y = start + step * np.arange(400), noise(0)
    at, mean = running_average(x, y + offset, 11 * step)
    assert_allclose(at, x[5:-5])
    assert_allclose(mean - offset, plain_means(y, 11), atol=1e-9)


def test_an_even_number_of_steps_gives_half_weight_to_both_ends():
    y = noise(1)
    assert_allclose(running_average(TIME, y, 8)[1], np.convolve(y, [1, 2, 2, 2, 1], "valid") / 8, atol=1e-12)


def test_a_densely_saved_stretch_gets_no_extra_weight():
    x = np.r_[np.arange(0, 100, 0.1), np.arange(100, 201.0)]
    at, mean = running_average(x, 3 * x, 20)
    assert (at[0], at[-1]) == pytest.approx((10, 190))
    assert_allclose(mean, 3 * at, atol=0.02)  # by points, it would be 12 too low at x = 100


@pytest.mark.parametrize("second_start", [0, 105, 500])
def test_no_window_spans_a_restart_or_a_gap(second_start):
    x = np.r_[np.arange(100.0), second_start + np.arange(100.0)]
    at, mean = running_average(x, np.repeat([1.0, 5.0], 100), 11)
    assert_allclose(mean, [1] * 90 + [np.nan] + [5] * 90)
    assert at[91] == second_start + 5


def test_one_missing_row_does_not_break_the_line():
    x = np.delete(np.arange(200.0), 100)
    at, mean = running_average(x, x, 41)
    assert_allclose(mean, at, atol=0.02)


def test_an_angle_is_averaged_on_the_circle():
    turning = 7.0 * np.arange(400)
    mean = running_average(TIME, (turning + 180) % 360 - 180, 10, period=360)[1]
    assert_allclose(np.exp(1j * np.radians(mean)), np.exp(1j * np.radians(turning[2:-2])), atol=1e-12)


def test_the_tick_draws_it_over_faint_data_and_changes_no_result(tmp_path):
    path, cut = xvg(tmp_path / "a.xvg", noise(2, 5)), {"input.begin": 100}
    without = window_report("overview", path, cut)
    report = window_report("overview", path, cut | ON | {"overview.window": 22})

    (data,), (line,) = (curves(report.figure.panels[0], style) for style in ("faint", "line"))
    assert_allclose(data.y, noise(2, 5))
    assert_allclose(line.y, plain_means(data.y, 11))
    assert (report.headlines, report.findings) == (without.headlines, without.findings)
    assert repr(report.tables) == repr(without.tables)
    assert (report.figure.subtitle, report.automatic) == (
        "running average over 22 ps",
        {"overview.window": "20"},
    )

    save_data(report.figure, tmp_path / "a.csv")
    rows = list(csv.DictReader((tmp_path / "a.csv").read_text("utf-8-sig").splitlines()))
    assert float(rows[5]["RMSD (nm)"]) == pytest.approx(data.y[5])
    assert float(rows[5]["RMSD, running average (nm)"]) == pytest.approx(data.y[:11].mean())


@pytest.mark.parametrize(("window", "why"), [(2, "not longer than a step"), (900, "longer than any")])
def test_a_window_that_does_not_fit_leaves_the_data_and_says_so(tmp_path, window, why):
    report = window_report("overview", xvg(tmp_path / "a.xvg", noise(2)), ON | {"overview.window": window})
    assert why in said(report) and not report.figure.subtitle
    assert_allclose(curves(report.figure.panels[0], "line")[0].y, noise(2))


def test_an_angle_about_180_is_not_averaged_to_0(tmp_path):
    path = xvg(tmp_path / "a.xvg", noise(3, 0, 10) % 360 - 180, label="Angle (degrees)")
    (line,) = curves(window_report("overview", path, ON | {"overview.window": 22}).figure.panels[0], "line")
    assert_allclose(line.y % 360, 180 + plain_means(noise(3, 0, 10), 11))


def test_a_system_is_the_mean_and_spread_of_its_averaged_runs(tmp_path):
    files, changes = study(tmp_path, {"wt": [1, 2, 4]}), ON | {"overview.window": 22}
    runs = np.array([column_of(path) for path in files])
    smooth = np.array([plain_means(each, 11) for each in runs])

    figure = window_report("overview", files, changes).figure
    (panel,) = figure.panels
    (band,) = (each for each in panel.layers if isinstance(each, Band))
    assert_allclose(curves(panel, "faint")[0].y, runs.mean(axis=0))
    assert_allclose(curves(panel, "line")[0].y, smooth.mean(axis=0))
    assert_allclose((band.high - band.low) / 2, smooth.std(axis=0, ddof=1))
    assert figure.subtitle == "running average over 22 ps; mean ± SD of 3 runs"

    (panel,) = window_report("overview", files, changes | {"replicas.view": "runs"}).figure.panels
    assert_allclose([each.y for each in curves(panel, "line")], smooth)
    assert_allclose([each.y for each in curves(panel, "faint")], runs)


@pytest.mark.parametrize("runs", [1, 3])
def test_what_is_left_out_stays_shaded_unless_that_is_turned_off(tmp_path, runs):
    files, cut = study(tmp_path, {"wt": [1] * runs}), {"input.begin": 100, "input.end": 700}

    (panel,) = window_report("overview", files, cut).figure.panels
    shades = [
        (each.low, each.high) for each in panel.layers if isinstance(each, Shade) and each.name == "Left out"
    ]
    assert shades == [(0, 100), (700, 798)]
    assert curves(panel, "faint")[0].x[0] == 0

    (panel,) = window_report("overview", files, cut | {"overview.shows_left_out": False}).figure.panels
    assert not curves(panel, "faint") and not any(each.name == "Left out" for each in panel.layers)
    assert (panel.handles[0].edges, panel.handles[0].bounds) == ((100, 700), (0, 798))
