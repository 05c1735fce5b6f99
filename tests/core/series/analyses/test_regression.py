import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.series.numerics.linear_fits import linear_regression, multilinear_regression
from support.oracle import correlated
from support.reports import curves, data_file, said, window_report

# About y = 0.8 t + 0.6 the residuals are -0.4, 0.8, -1, 1.2, -0.6, and Σ (t - 3)² = 10.
T, Y = np.arange(1.0, 6), np.array([1.0, 3, 2, 5, 4])


def test_chi_square_is_the_sum_of_squared_residuals():
    line = linear_regression(T, Y)
    assert_allclose([line.slope, line.intercept, line.chi_square, line.scatter**2], [0.8, 0.6, 3.6, 1.2])
    assert_allclose([line.slope_error, line.intercept_error], np.sqrt([1.2 / 10, 1.2 * (1 / 5 + 9 / 10)]))


def test_errors_follow_from_the_error_bars():
    line = linear_regression(T, Y, dy=np.full(5, 0.5))
    assert_allclose([line.slope_error, line.intercept_error], 0.5 * np.sqrt([1 / 10, 1 / 5 + 9 / 10]))
    assert "2.2 times as much as their error bars" in said(line)


def test_unequal_weights_give_what_numpy_gives():
    rng = np.random.default_rng(0)
    x, dy = rng.uniform(0, 9, 30), rng.uniform(0.1, 2, 30)
    y = 2 - x + dy * rng.normal(size=30)
    expected, covariance = np.polyfit(x, y, 1, w=1 / dy, cov="unscaled")
    line = linear_regression(x, y, dy=dy)
    assert_allclose([line.slope, line.intercept], expected)
    assert_allclose([line.slope_error, line.intercept_error], np.sqrt(np.diag(covariance)))
    assert_allclose(line.correlation, np.corrcoef(x, y)[0, 1])


@pytest.mark.parametrize(
    ("x", "y", "r"), [(T, -Y, -0.8), ([0, 1], [5, 7], 1), ([0, 1], [7, 5], -1), (T, 0 * T, 0)]
)
def test_the_correlation_has_its_sign(x, y, r):
    assert_allclose(linear_regression(x, y).correlation, r)


def test_offsets_and_units_do_not_change_the_slope():
    assert_allclose(linear_regression(T + 1e15, Y + 1e15).slope, 0.8, rtol=1e-14)
    assert_allclose(linear_regression(T * 1e-12, Y).slope, 0.8e12, rtol=1e-14)


def test_an_error_of_zero_is_pointed_out_and_does_not_rule_the_fit():
    line = linear_regression(T, Y, dy=[0.5, 0.5, 0, 0.5, 0.5])
    assert_allclose(line.intercept, 0.6)
    assert "An error of 0 (1 of 5 points)" in said(line)
    assert "not weighted" in said(linear_regression(T, Y, dy=np.zeros(5)))


def test_the_error_of_a_slope_holds_for_correlated_noise():
    lines = [linear_regression(np.arange(2000), y) for y in correlated(1, 2000, 200, tau=10)]
    assert 0.85 < np.std([line.slope / line.slope_error for line in lines]) < 1.2  # 4.5 if not widened
    assert "widened" in said(lines[0])


def test_values_whose_squares_would_overflow_are_refused():
    with pytest.raises(InputError, match=r"y reaches 5e\+200"):
        linear_regression(T, 1e200 * Y)


def test_one_value_of_x_is_refused():
    with pytest.raises(InputError, match="no line"):
        linear_regression([2, 2, 2], [1, 2, 3])


def test_the_combination_and_its_errors_solve_the_normal_equations():
    rng = np.random.default_rng(1)
    predictors = rng.normal(size=(3, 100_000))  # more than one chunk
    y = [2, -1, 0.5] @ predictors + rng.normal(size=100_000)
    inverse = np.linalg.inv(predictors @ predictors.T)
    expected = inverse @ predictors @ y
    chi_square = np.sum((y - expected @ predictors) ** 2)
    result = multilinear_regression(y, predictors)
    assert_allclose([*result.coefficients, result.chi_square], [*expected, chi_square], rtol=1e-11)
    assert_allclose(result.errors, np.sqrt(np.diag(inverse) * chi_square / 99_997), rtol=1e-11)


def test_predictors_with_large_means_and_unlike_sizes_are_told_apart():
    predictors = (1e7 + np.random.default_rng(2).normal(size=(2, 50))) * [[1], [1e-12]]
    assert_allclose(
        multilinear_regression([3, -2e12] @ predictors, predictors).coefficients, [3, -2e12], rtol=1e-7
    )


@pytest.mark.parametrize("predictors", [[T, 2 * T], [T, 0 * T], [T, Y, T + Y]])
def test_dependent_predictors_are_refused(predictors):
    with pytest.raises(InputError, match="combination of the others"):
        multilinear_regression(T**2, predictors)


def test_a_missing_intercept_is_pointed_out():
    assert "no intercept" in said(multilinear_regression(100 + Y, [T]))


def test_the_plot_has_the_line_its_residuals_and_a_window(tmp_path):
    path = data_file(tmp_path / "a.xvg", np.arange(6), [50, *Y], units=("nm",))
    report = window_report("regression", path, {"input.begin": 1.0})
    top, below = report.figure.panels
    assert_allclose(curves(top, "fit")[0].y, 0.8 * T + 0.6)
    assert_allclose(curves(below, "points")[0].y, [-0.4, 0.8, -1, 1.2, -0.6])
    assert curves(top, "faint")[0].y[0] == 50
    assert (top.handles[0].options, top.handles[0].edges) == (("input.begin", "input.end"), (1, 5))
    assert report.headlines[0].value == "slope 0.8 nm/ps (95 %: −0.3 to 1.9)"  # 3.182 × √0.12 each way
    assert "quote Student's 95 % interval" in said(report)
    assert "±" in window_report("regression", path).headlines[0].value  # six points


def test_against_chooses_between_lines_and_a_combination(cli, tmp_path):
    path = data_file(tmp_path / "a.xvg", T, 3 * Y, Y)
    assert "\nA =  3\n" in cli("analyze", "-f", path, "-regression").stdout
    stdout = cli("analyze", "-f", path, "-regression", "-against", "x").stdout
    assert [line for line in stdout.splitlines() if line.startswith("a ")] == ["a    = 2.4", "a    = 0.8"]
    report = window_report("regression", path, {"regression.against": "sets"})
    assert report.headlines[0].value == "3"
    assert_allclose(curves(report.figure.panels[0], "fit")[0].y, 3 * Y)
    assert "two sets" in cli("analyze", "-f", path, "-regression", "-against", "sets", "-sets", 1).stderr
