import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.series.numerics.power_law import power_law
from support.reports import curves, data_file, said, window_report


def test_the_fit_stops_at_a_zero():
    law = power_law([1, 2, 3, 4, 5], [1, 4, 9, 0, 25])
    assert_allclose([law.exponent, law.prefactor, law.stopped_at], [2, 1, 3])
    assert "ends before x = 4" in said(law)


@pytest.mark.parametrize("first", [1, 0, -1])
def test_time_zero_is_passed_over_whatever_its_value(first):
    law = power_law([0, 2, 4, 6, 8], [first, 4, 16, 36, 64])
    assert_allclose([law.exponent, law.prefactor], [2, 1])


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([1, 2, 3], [-1, 4, 9], "y is -1 at x = 1"),
        ([-2, 0, 1], [1, 1, 1], "x is not"),
        ([1e9, 1e9 + 1], [1, 2], "ratio"),
    ],
)
def test_data_with_no_power_law_are_refused(x, y, message):
    with pytest.raises(InputError, match=message):
        power_law(x, y)


def test_the_errors_are_those_of_the_line_through_the_logarithms():
    x = np.geomspace(1, 100, 40)
    y = 3 * x**0.5 * np.exp(0.1 * np.random.default_rng(0).normal(size=40))
    (slope, intercept), covariance = np.polyfit(np.log(x), np.log(y), 1, cov=True)
    law = power_law(x, y)
    assert_allclose([law.exponent, law.prefactor], [slope, np.exp(intercept)])
    assert_allclose([law.exponent_error, law.prefactor_error / law.prefactor], np.sqrt(np.diag(covariance)))
    assert_allclose(power_law(x * 1000, y).exponent, slope)


def test_the_plot_is_logarithmic_and_its_window_picks_the_regime(tmp_path):
    t = np.arange(101.0)
    path = data_file(tmp_path / "a.xvg", t, np.minimum(t**2, 10 * t), -1 - t)
    report = window_report("power_law", path, {"input.begin": 10.0})
    top, residuals = report.figure.panels
    assert (top.x.log, top.y.log, residuals.y.log) == (True, True, False)
    assert (top.handles[0].edges, top.handles[0].bounds) == ((10, 100), (1, 100))
    assert_allclose(curves(top, "fit")[0].y, 10 * t[10:])
    assert_allclose(curves(top, "faint")[0].x, t[1:])
    assert report.headlines[0].value == "exponent 1"
    assert "Left out" in said(report)
