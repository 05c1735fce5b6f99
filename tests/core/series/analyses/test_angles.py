"""An angle gives the same results wherever its range is cut. scipy gives the circular means."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from scipy.special import i0, i1
from scipy.stats import circmean

import eigenscope
from eigenscope.base.options import Settings
from eigenscope.figures.description import Curve, Rule
from eigenscope.framework.analysis import Context
from eigenscope.workspace.registry import TOOLS


def wrapped(degrees):
    return (degrees + 180) % 360 - 180


def correlated(rng, size, memory=0.8):
    """Gaussian, with σ = 1 and the autocorrelation memory^k."""
    return lfilter([math.sqrt(1 - memory**2)], [1, -memory], rng.normal(size=size + 200))[200:]


def dihedrals(path, *columns):
    header = '@ xaxis label "Time (ps)"\n@ yaxis label "Angle (degrees)"'
    np.savetxt(path, np.c_[np.arange(len(columns[0])), np.transpose(columns)], header=header, comments="")
    return path


def view(key, path, **values):
    return TOOLS["series"].report(key, Context(Settings({"data.files": [path], **values})))


def layers(report, kind=Curve):
    return [layer for layer in report.figure.panels[0].layers if isinstance(layer, kind)]


SWING = 12 * correlated(np.random.default_rng(1), 2000)
TRANS = wrapped(178 + SWING)
ROTOR = np.cumsum(np.random.default_rng(2).normal(0, 40, 4000))


def test_a_trans_dihedral_has_the_circular_mean_in_the_report_and_on_the_terminal(cli, tmp_path):
    done = cli("analyze", "-f", dihedrals(tmp_path / "a.xvg", TRANS), "-report")
    (entry,) = json.loads(Path("report.json").read_text())["sets"]
    assert (entry["kind"], entry["period"]) == ("angle", 360)
    assert entry["mean"] == pytest.approx(circmean(TRANS, 180, -180), abs=1e-9)
    assert entry["error"] == pytest.approx(12 * math.sqrt(9 / 2000), rel=0.2)  # (1 + 0.8)/(1 − 0.8) = 9
    assert f"Angle: {entry['mean']:.2f} ± {entry['error']:.2f} degrees (circular mean; 95 %" in done.stdout
    assert f"SS1  {TRANS.mean():13.6e}" in done.stdout and "Warning: SS1: gmx's plain mean" in done.stderr


@pytest.mark.parametrize("y", [110 + SWING / 3, 178 + SWING, np.random.default_rng(3).normal(0, 45, 2000)])
def test_an_angle_that_never_wraps_gives_what_plain_numbers_give(cli, tmp_path, y):
    def results(*words):
        flags = ("-ac", "-ee", "-dist", "-msd", "-filter", "20", "-filtered", "-nobackup")
        done = cli("analyze", "-f", dihedrals(tmp_path / "a.xvg", y), *flags, *words)
        return done, [path.read_text() for path in sorted(tmp_path.glob("*.xvg"))]

    assert eigenscope.read_data(dihedrals(tmp_path / "a.xvg", y)).sets[0].kind == "angle"
    assert results() == results("-kind", "series")


@pytest.mark.parametrize(("spread", "size"), [(15, 1000), (50, 1000), (80, 4000)])
def test_the_interval_of_a_circular_mean_holds(spread, size):
    rng = np.random.default_rng(spread)
    found = [
        eigenscope.estimate_mean(wrapped(175 + spread * correlated(rng, size)), period=360)
        for _ in range(300)
    ]
    given = [each for each in found if not each.too_short]
    held = [abs(wrapped(each.mean - 175)) < each.interval95[1] - each.mean for each in given]
    assert len(given) > 270 and 0.92 <= np.mean(held) <= 0.99  # 95 % ± 2.4 standard errors and more


def test_an_angle_without_a_direction_is_not_given_a_mean(cli, tmp_path):
    rng = np.random.default_rng(4)
    rotors = [wrapped(np.cumsum(rng.normal(0, 40, size))) for size in (200, 1000) for _ in range(100)]
    assert sum(not eigenscope.estimate_mean(y, period=360).too_short for y in rotors) <= 4
    three_states = wrapped(rng.choice([-60, 60, 180], 3000) + 10 * rng.normal(size=3000))
    done = cli("analyze", "-f", dihedrals(tmp_path / "a.xvg", three_states), "-report", "-ee", "-dist")
    (entry,) = json.loads(Path("report.json").read_text())["sets"]
    assert (entry["mean"], entry["error"]) == (None, None)
    assert "too spread out to have a mean" in done.stderr and "Angle: no mean" in done.stdout
    assert "err.est." not in done.stdout and "longer" not in done.stderr
    assert "too spread out" in view("distribution", tmp_path / "a.xvg").headlines[0].detail


def test_the_autocorrelation_of_a_free_rotor_is_its_exponential():
    # ⟨cos Δθ⟩ = exp(−k s²/2) after k Gaussian steps of s radians.
    y = wrapped(np.cumsum(np.random.default_rng(5).normal(0, 20, 200_000)))
    result = eigenscope.autocorrelation(y, length=40, period=360)
    assert_allclose(result.values, np.exp(-np.arange(40) * math.radians(20) ** 2 / 2), atol=0.02)
    plain = eigenscope.autocorrelation(
        np.radians(y), length=4, period=2 * math.pi, normalize=False, subtract_mean=False
    )
    by_sums = [np.cos(np.radians(y[lag:] - y[: y.size - lag])).mean() for lag in range(4)]
    assert_allclose(plain.values, by_sums, rtol=1e-9)


def test_the_tabs_agree_with_those_of_the_same_motion_about_zero(tmp_path):
    across, about_zero = dihedrals(tmp_path / "a.xvg", TRANS), dihedrals(tmp_path / "b.xvg", SWING)

    def both(key, **values):
        return (layers(view(key, path, **values))[-1].y for path in (across, about_zero))

    assert_allclose(*(y[:30] for y in both("autocorrelation")), atol=0.01)
    assert_allclose(
        *(layers(view("block_error", path))[0].y[:20] for path in (across, about_zero)), rtol=0.02
    )
    assert_allclose(*both("msd"), rtol=1e-9, atol=1e-9)
    assert_allclose(*both("overview", **{"input.derivative": True}), atol=1e-9)
    smooth, expected = both("filter", **{"filter.length": 30.0})
    assert_allclose(smooth, 178 + expected, atol=0.5)
    plotted, expected = both("overview")
    assert_allclose(plotted, 178 + expected, atol=1e-9)


def test_the_mean_is_drawn_through_the_points_whichever_side_of_the_cut_it_is_on(tmp_path):
    y = wrapped(180 + SWING / 4 + np.repeat([-4, 1], 1000))
    report = view("overview", dihedrals(tmp_path / "a.xvg", y), **{"input.begin": 1000.0})
    assert report.headlines[0].value.startswith(f"−{-circmean(y[1000:], 180, -180):.2f}")
    assert layers(report, Rule)[0].value == pytest.approx(layers(report)[-1].y.mean(), abs=0.01)
    assert np.ptp(layers(report)[0].y) < 40


def test_a_rotor_is_drawn_as_points_and_its_running_mean_has_no_false_strokes(tmp_path):
    path = dihedrals(tmp_path / "a.xvg", wrapped(ROTOR))
    assert layers(view("overview", path))[0].style == "points"
    smooth = layers(view("filter", path, **{"filter.length": 5.0}))[-1].y
    assert np.nanmax(np.abs(np.diff(smooth))) <= 180 and np.nanmax(np.abs(smooth)) <= 180
    assert layers(view("msd", path))[0].y[1] == pytest.approx(np.mean(np.diff(ROTOR) ** 2))


@pytest.mark.parametrize("width", [10, 7, None])
def test_the_density_on_the_circle_has_no_dip_where_the_range_ends(width):
    y = np.degrees(np.random.default_rng(6).vonmises(math.pi, 1.0, 400_000))
    result = eigenscope.distribution(y, bin_width=width, period=360)
    von_mises = np.exp(np.cos(np.radians(result.centres - 180))) / (360 * i0(1.0))
    assert result.centres.size * result.bin_width == pytest.approx(360) and result.counts.sum() == y.size
    assert_allclose(result.density, von_mises, atol=0.06 * von_mises.max())
    assert abs(wrapped(result.statistics.mean - 180)) < 4 * math.degrees(math.sqrt(i0(1) / i1(1) / y.size))


def test_a_peak_across_the_cut_is_counted_in_one_piece():
    result = eigenscope.distribution(TRANS, bin_width=5, period=360)
    edges = np.append(result.centres - 2.5, result.centres[-1] + 2.5)
    assert result.counts.tolist() == np.histogram(178 + SWING, edges)[0].tolist()
    assert result.statistics.deviation == pytest.approx(SWING.std())


def test_replicas_on_both_sides_of_the_cut_average_to_it(tmp_path):
    report = view("average", dihedrals(tmp_path / "a.xvg", wrapped(176 + SWING), wrapped(184 - SWING)))
    assert_allclose(wrapped(layers(report)[-1].y - 180), 0, atol=1e-9)


def test_an_angle_that_settles_across_the_cut_is_told_to_drop_its_start(tmp_path):
    y = wrapped(180 + SWING / 2 + 70 * np.exp(-np.arange(2000) / 60))
    finding = view("overview", dihedrals(tmp_path / "a.xvg", y)).findings[0]
    assert 60 < finding.action.changes["input.begin"] < 500


@pytest.mark.parametrize("period", [0, -360, math.nan])
def test_a_bad_period_is_refused(period):
    with pytest.raises(eigenscope.InputError, match="period"):
        eigenscope.estimate_mean(TRANS, period=period)
