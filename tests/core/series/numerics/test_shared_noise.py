import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import curve_fit

import eigenscope
from eigenscope.base.progress import NO_PROGRESS
from eigenscope.series.numerics.correlation.jackknife import BLOCKS, jackknife_shifts
from support.processes import exponential, random_walk
from support.reports import data_file, said, window_report

COVERAGE = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks/fit_coverage.py"))


def rows(count, word):
    found = list(COVERAGE["rows"](np.random.default_rng(7), count, word))
    assert found
    return found


@pytest.mark.parametrize("word", ["MSD, lags", "Exponent of", "of a mean", "from a file", "Luzar"])
def test_a_curve_from_one_run_gets_no_error(word):
    assert all(printed == 0 for _, printed, _ in rows(5, word))


@pytest.mark.parametrize(
    "word", ["Slope, independent", "Slope, 50", "(5 %, 40", "two states, 100", "Integral, indep", "3 runs"]
)
def test_the_other_errors_are_printed_and_hold(word):
    # 85 of 100 is three standard deviations below 93 %.
    assert all(printed >= 0.85 and held >= 0.85 for _, printed, held in rows(100, word))


def test_a_few_lags_from_the_middle_of_an_msd_get_no_error_in_the_window(tmp_path):
    found = eigenscope.mean_square_displacement(random_walk(np.random.default_rng(0), 2000))
    path = data_file(tmp_path / "a.xvg", found.lag, found.msd)

    for key in ("regression", "power_law"):
        report = window_report(key, path, {"input.begin": 20.0, "input.end": 23.0})
        assert "±" not in report.headlines[0].value
        assert "several independent runs" in said(report)


@pytest.mark.parametrize("step", [1, 3])
def test_the_jackknife_leaves_out_the_origins_of_each_block(step):
    y = np.random.default_rng(0).normal(size=10 * BLOCKS)

    def without(block, lag):
        return np.mean([y[i] * y[i + lag] for i in range(0, y.size - lag, step) if i // 10 != block])

    expected = [[without(block, lag) - without(-1, lag) for lag in range(25)] for block in range(BLOCKS)]
    assert_allclose(jackknife_shifts(y, 25, step, NO_PROGRESS), expected, atol=1e-13)


def test_a_fit_needs_four_spare_points_or_error_bars_for_its_errors():
    x = np.arange(1.0, 7)
    y = np.exp(-x / 3) + 0.01 * (-1) ** x
    few = eigenscope.fit(x[:5], y[:5], "aexp")

    assert np.isfinite(few.values).all() and np.isnan(few.errors).all()
    assert "4 more points than parameters" in said(few)
    assert np.isfinite(eigenscope.fit(x[:5], y[:5], "aexp", dy=np.full(5, 0.01)).errors).all()
    assert np.isfinite(eigenscope.fit(x, y, "aexp").errors).all()


def test_a_short_run_gives_a_fit_to_its_autocorrelation_no_errors():
    found = eigenscope.autocorrelation(exponential(np.random.default_rng(1), 600, 60).y)
    fit = eigenscope.fit_autocorrelation(found, "exp", end=60)

    assert np.isnan([found.correlation_time_error, *fit.errors]).all()
    assert np.isfinite(fit.values).all()
    assert "longer run" in said(fit)


def test_the_mean_lifetime_and_its_error_are_those_of_a_fit_that_has_it_as_a_parameter():
    def model(x, mean, fast, first, second, constant):
        slow = (mean * (first + second) - first * fast) / second
        return first * np.exp(-x / fast) + second * np.exp(-x / slow) + constant

    x, true = np.linspace(0.5, 50, 400), [3.8, 1, 3, 2, 0.5]
    y = model(x, *true) + 0.01 * np.random.default_rng(0).normal(size=x.size)
    values, covariance = curve_fit(model, x, y, true)

    found = eigenscope.fit(x, y, "exp5").mean_lifetime

    assert (found.value, found.error) == pytest.approx((values[0], covariance[0, 0] ** 0.5), rel=1e-3)
    assert eigenscope.fit(x, np.exp(-x / 8) - np.exp(-x), "exp5").mean_lifetime is None


def test_a_time_far_below_the_step_is_undetermined_under_hesss_fit(tmp_path):
    rng = np.random.default_rng(2)
    y = rng.normal(size=50_000) + 0.5 * exponential(rng, 50_000, 20).y
    (row,) = window_report("block_error", data_file(tmp_path / "a.xvg", np.arange(y.size), y)).tables[0].rows

    assert row[4] == "undetermined"
    assert row[6] == pytest.approx(20, abs=2 * row[7])
