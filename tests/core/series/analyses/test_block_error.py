import numpy as np
import pytest
from scipy.optimize import least_squares

from eigenscope.base.errors import InputError
from eigenscope.figures.description import Rule
from eigenscope.series.numerics.block_error import block_error
from eigenscope.series.numerics.sampling.uncertainty import estimate_as_seen, estimate_mean
from support.processes import exponential, many_time_scales, two_time_scales
from support.reports import curves, data_file, said, window_report

STEPS = np.arange(64.0)
SINES = np.sin(0.7 * STEPS) + np.sin(0.2 * STEPS)


def hess(x, a, fast, slow):
    fast_term, slow_term = (2 * time * (1 + time / x * np.expm1(-x / time)) for time in (fast, slow))
    return a * fast_term + (1 - a) * slow_term


def brute_force_estimate(y, found):
    """The lowest of scipy's minima from a grid of starts, with the weights of Hess's method."""
    x, z = found.block_time, found.error**2 * y.size / y.var()
    rough = next((x[j] for j in range(x.size - 1) if z[j] <= min(z[j + 1], 2 / np.e * x[j])), x[-1])
    density = np.array([x[1] / x[0] - 1, *(x[2:] / x[:-2] - 1) / 2, x[-1] / x[-2] - 1])
    weight = np.sqrt(density / (rough + x))
    top = np.log(y.size - 1)
    fits = [
        least_squares(
            lambda p: weight * (hess(x, p[0], *np.exp(p[1:])) - z),
            [0.7, fast, slow],
            bounds=([0, -10, -10], [1, top, top]),
            ftol=1e-13,
            xtol=1e-13,
            gtol=1e-13,
        )
        for fast in (0, top / 3)
        for slow in (top / 2, 0.95 * top)
    ]
    a, *times = min(fits, key=lambda each: each.cost).x
    return y.std() * np.sqrt(2 * np.dot([a, 1 - a], np.exp(times)) / y.size)


def test_blocks_are_compared_with_the_mean_of_all_points():
    y = np.array([0, 1, 0, 1, 1, 2, 1, 2, 20.0])
    # The blocks of two have means 1/2, 1/2, 3/2 and 3/2, and all points 28/9.
    expected = np.sqrt(2 * ((1 / 2 - 28 / 9) ** 2 + (3 / 2 - 28 / 9) ** 2) / (4 * 3))
    assert block_error(y, min_blocks=2).error[1] == pytest.approx(expected)


def test_the_curve_keeps_its_precision_on_a_long_series_with_an_offset():
    noise = exponential(np.random.default_rng(0), 300_000, 5).y.round(3)
    found = block_error(noise + 1e8, 0.002)

    for place in (0, 1, 30, -1):
        length = round(found.block_time[place] / 0.002)
        means = noise[: noise.size // length * length].reshape(-1, length).mean(axis=1)
        expected = np.sqrt(np.sum((means - noise.mean()) ** 2) / (means.size * (means.size - 1)))
        assert found.error[place] == pytest.approx(expected, rel=1e-6)
        assert found.uncertainty[place] == pytest.approx(expected / np.sqrt(2 * (means.size - 1)))
    plain = block_error(noise)
    assert found.estimate == pytest.approx(plain.estimate, rel=1e-5)
    assert found.fit.tau1 == pytest.approx(0.002 * plain.fit.tau1, rel=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_the_fit_is_the_true_minimum(seed):
    y = two_time_scales(np.random.default_rng(seed), 10_000, 20 * (seed + 1), share=0.3, ratio=15).y
    found = block_error(y)
    assert found.estimate == pytest.approx(brute_force_estimate(y, found), rel=1e-3)


def test_a_slow_time_is_held_at_the_length_of_the_run_which_is_called_too_short():
    found = block_error(SINES)

    assert found.fit.tau2 == pytest.approx(63)
    assert found.estimate == pytest.approx(brute_force_estimate(SINES, found), rel=1e-4)
    assert found.too_short
    assert "too short" in said(found)
    assert "gmx often prints a smaller number" in said(found)


def test_times_and_their_errors_are_in_the_unit_of_the_time_step():
    y = two_time_scales(np.random.default_rng(0), 10_000, 20, share=0.3, ratio=15).y
    in_steps, in_time = block_error(y).fit, block_error(y, 0.002).fit

    for name in ("tau1", "tau2", "tau1_error", "tau2_error"):
        assert getattr(in_time, name) == pytest.approx(0.002 * getattr(in_steps, name), rel=1e-12), name
    for name in ("estimate", "fraction", "fraction_error"):
        assert getattr(in_time, name) == pytest.approx(getattr(in_steps, name), rel=1e-12), name


def test_a_ramp_has_no_estimate():
    found = block_error(STEPS)
    assert np.isnan(found.estimate)
    assert found.too_short
    assert "No estimate is possible" in said(found)


def test_the_curve_is_that_of_the_reported_parameters():
    t = np.arange(128.0)
    y = np.sin(0.9 * t) + np.sin(0.11 * t)
    fit = block_error(y).fit
    expected = y.std() * np.sqrt(hess(32, fit.fraction, fit.tau1, fit.tau2) / 128)
    assert fit.curve([32]) == pytest.approx([expected])


def test_well_sampled_series_get_their_true_error():
    rng = np.random.default_rng(1)
    found = [block_error(exponential(rng, 5000, 10).y) for _ in range(80)]
    ratios = np.array([each.estimate for each in found]) / np.sqrt(1 / np.tanh(0.05) / 5000)

    assert np.median(ratios) == pytest.approx(1, abs=0.05)
    assert np.count_nonzero(ratios > 1.6) <= 3  # a rise by chance at the longest blocks is not followed
    assert sum(each.too_short for each in found) <= 3
    assert any("no more than chance allows" in said(each) for each in found)
    assert not any("falls" in said(each) for each in found)


def test_a_rise_is_not_dismissed_if_the_spectrum_shows_it_too():
    rng = np.random.default_rng(7)
    series = [many_time_scales(rng, 1500, 40).y for _ in range(120)]
    dismissed = [(y, each) for y in series if "chance allows" in said(each := block_error(y))]

    assert dismissed
    assert all(each.estimate > estimate_as_seen(y).error / 1.21 for y, each in dismissed)


def test_two_block_sizes_give_their_errors_and_no_estimate():
    found = block_error([0, 1, 0, 1, 1, 2, 1, 2, 20])

    # The block means are 0.5, 0.5, 1.5 and 1.5, and the mean of all nine points is 28/9.
    assert found.error[1] == pytest.approx(np.sqrt(2 * ((0.5 - 28 / 9) ** 2 + (1.5 - 28 / 9) ** 2) / 12))
    assert np.isnan(found.estimate)
    assert found.too_short
    assert "only two block sizes" in said(found)


def test_a_real_slow_drift_is_followed():
    y = np.random.default_rng(2).normal(size=5000) + np.linspace(-0.2, 0.2, 5000)
    found = block_error(y)

    assert found.too_short
    assert found.estimate > 3 * block_error(y - np.linspace(-0.2, 0.2, 5000)).estimate


def test_random_walks_are_too_short():
    rng = np.random.default_rng(3)
    assert all(block_error(rng.normal(size=2000).cumsum()).too_short for _ in range(20))


def test_anticorrelation_is_pointed_out_and_can_be_fitted():
    rng = np.random.default_rng(4)
    # The mean of differences is (last − first) / n, so its error is √2 / n.
    series = [np.diff(rng.normal(size=4001)) for _ in range(15)]
    plain = block_error(series[0])
    allowed = [block_error(y, anticorrelation=True) for y in series]

    assert plain.estimate > 20 * np.sqrt(2) / 4000
    assert plain.findings[0].action.changes["block_error.anticorrelation"]
    assert all(each.fit.fraction > 1 for each in allowed)
    assert np.median([each.estimate for each in allowed]) == pytest.approx(np.sqrt(2) / 4000, rel=0.3)


def test_allowing_anticorrelation_changes_nothing_where_there_is_none():
    y = exponential(np.random.default_rng(5), 4000, 6).y
    assert block_error(y, anticorrelation=True).estimate == block_error(y).estimate


def test_the_fit_to_the_autocorrelation_has_a_curve_of_the_right_size_and_no_false_zero():
    found = block_error(SINES, from_autocorrelation=True)
    second = found.autocorrelation_fit

    # gmx's own fit, whose curve it writes √64 too small: 0.0462068.
    assert second.curve([16]) == pytest.approx([8 * 0.0462068], rel=1e-3)
    assert np.isnan(second.estimate)
    assert "(-eefitac) gives no estimate" in said(found)


def test_a_constant_set_has_no_error():
    found = block_error(np.full(50, 0.1))
    assert (found.estimate, found.error.max(), found.fit.curve([3])[0]) == (0, 0, 0)


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        ([1, 3, 2, 5, 4], {}, "need 8 points"),
        (SINES, {"min_blocks": 0}, "-nbmin"),
        (SINES, {"min_blocks": 100}, "-nbmin"),
        (SINES, {"resolution": -1}, "-resol"),
    ],
)
def test_what_cannot_be_blocked_is_refused(y, options, message):
    with pytest.raises(InputError, match=message):
        block_error(y, **options)


def test_the_tab_shows_points_fit_limit_and_residuals_and_never_a_doubtful_headline(tmp_path):
    y = exponential(np.random.default_rng(6), 3000, 5).y
    report = window_report(
        "block_error", data_file(tmp_path / "run.xvg", np.arange(3000), y, np.arange(3000))
    )
    top, below = report.figure.panels
    points, (model,) = curves(top, "points"), curves(top, "fit")
    (limit,) = (layer for layer in top.layers if isinstance(layer, Rule))

    assert top.x.log
    assert all(each.above is not None for each in points)
    assert limit.value == pytest.approx(np.sqrt(10 / 3000), rel=0.25)
    assert model.y[-1] == pytest.approx(limit.value, rel=0.1)
    assert len(curves(below, "points")) == 1
    assert "±" in report.headlines[0].value
    assert "±" not in report.headlines[1].value
    assert "no estimate" in report.headlines[1].detail
    assert [row[0] for row in report.tables[0].rows] == ["Set 1"]


def test_real_hydrogen_bond_counts_show_their_fit(field):
    report = window_report("block_error", field / "hbond_num.xvg")

    assert len(curves(report.figure.panels[0], "fit")) == 2
    assert report.headlines[0].detail.endswith("block estimate: ± 0.23")  # gmx gives 0.227


def test_the_figure_has_the_error_of_the_headline(tmp_path):
    y = np.random.default_rng(0).normal(size=5000)
    report = window_report("block_error", data_file(tmp_path / "white.xvg", np.arange(5000), y))
    (line,) = curves(report.figure.panels[0], "line")
    assert line.y.tolist() == [estimate_mean(y).error] * 2
    assert "agrees with the block" in report.headlines[0].detail


def test_the_legend_explains_the_dashed_lines_of_several_sets_once(tmp_path):
    sets = np.random.default_rng(0).normal(size=(2, 400))
    path = data_file(tmp_path / "two.xvg", np.arange(400.0), *sets, units=["nm", "nm"])
    layers = window_report("block_error", path).figure.panels[0].layers
    assert [each.name for each in layers if isinstance(each, Rule)] == ["Block estimate", ""]


def test_a_headline_above_the_plateau_is_put_down_to_its_allowance(tmp_path):
    y = np.exp(0.7 * exponential(np.random.default_rng(1), 5000, 5).y)
    report = window_report("block_error", data_file(tmp_path / "a.xvg", np.arange(y.size), y))

    assert "above the block estimate" in report.headlines[0].detail
    assert "states that the run may have missed" in said(report)
