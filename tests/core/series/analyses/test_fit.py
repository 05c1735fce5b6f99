import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad, solve_ivp
from scipy.optimize import curve_fit
from scipy.special import erf

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.fitting.curve import fit, fit_several, rank_fits
from support.processes import exponential, two_time_scales
from support.reports import curves, data_file, said, window_report

X = np.arange(201) * 0.25


def exponentials(x, *parameters):
    pairs = zip(parameters[:-1:2], parameters[1::2], strict=True)
    return sum(amplitude * np.exp(-x / time) for amplitude, time in pairs) + parameters[-1]


def oscillator(x, time, q):
    v, w = x / (2 * time), np.sqrt(1 - q + 0j)
    return (np.exp(-v) * (np.cosh(w * v) + np.sinh(w * v) / w)).real


# The function, its true parameters, and the power of the time unit in each.
CASES = {
    "exp": (lambda x, time: np.exp(-x / time), [4], [1]),
    "aexp": (lambda x, time, size: size * np.exp(-x / time), [4, -2], [1, 0]),
    "exp_exp": (lambda x, fast, a, slow: exponentials(x, a, fast, 1 - a, slow, 0), [2, 0.6, 10], [1, 0, 1]),
    "exp3": (exponentials, [-3, 7, 100], [0, 1, 0]),
    "exp5": (exponentials, [2, 1, -1, 9, 0.5], [0, 1, 0, 1, 0]),
    "exp7": (exponentials, [1, 0.5, 2, 3, 1, 15, -4], [0, 1] * 3 + [0]),
    "exp9": (exponentials, [1, 0.3, -2, 1.2, 1.5, 4.5, 1, 20, 0.2], [0, 1] * 4 + [0]),
    "vac": (oscillator, [4, 60], [1, 0]),
    "erffit": (
        lambda x, left, right, centre, root: (
            (left + right) / 2 - (left - right) / 2 * erf((x - centre) / root**2)
        ),
        [5, -1, 31, 1.5],
        [0, 0, 1, 0.5],
    ),
}


@pytest.mark.parametrize("unit", [1e-6, 1, 1000])
@pytest.mark.parametrize("function", CASES)
def test_exact_data_give_their_parameters_in_any_time_unit(function, unit):
    model, true, powers = CASES[function]
    found = fit(X * unit, model(X, *true), function)

    assert_allclose(found.values, np.multiply(true, unit ** np.array(powers, float)), rtol=1e-7)
    assert_allclose(found.curve(X[::7] * unit), model(X[::7], *true), atol=1e-8)
    assert not found.findings


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("function", CASES)
def test_values_and_errors_equal_those_of_scipy_started_at_the_truth(function, weighted):
    model, true, _ = CASES[function]
    x = np.linspace(0, 50, 20_000)
    dy = 0.002 * (1 + weighted * x / 20)
    y = model(x, *true) + dy * np.random.default_rng(1).normal(size=x.size)
    values, covariance = curve_fit(
        model, x, y, true, sigma=dy, absolute_sigma=weighted, ftol=1e-14, xtol=1e-14
    )
    errors = np.sqrt(np.diag(covariance))

    found = fit(x, y, function, dy=dy if weighted else None)

    assert_allclose((found.values - values) / errors, 0, atol=0.01)
    assert_allclose(found.errors, errors, rtol=2e-3)
    assert_allclose(found.residuals, y - model(x, *values), atol=1e-5)


@pytest.mark.parametrize("seed", range(15))
def test_the_minimum_is_found_for_random_sums(seed):
    rng = np.random.default_rng(seed)
    count = seed % 3 + 2
    times = rng.uniform(0.3, 0.8) * np.cumprod([1, *rng.uniform(2.5, 4.5, count - 1)])
    amplitudes = rng.choice([-1, 1], count) * rng.uniform(0.3, 2, count)
    true = [*np.transpose([amplitudes, times]).ravel(), rng.normal(0, 100)]

    assert_allclose(fit(X, exponentials(X, *true), f"exp{2 * count + 1}").values, true, rtol=1e-6)


@pytest.mark.parametrize("q", [0.2, 1, 3, 2000])
def test_vac_solves_the_equation_of_a_damped_oscillator(q):
    v = X / 12
    path = solve_ivp(
        lambda _, y: [y[1], -2 * y[1] - q * y[0]], (0, v[-1]), [1, 0], "DOP853", v, rtol=1e-11, atol=1e-12
    )
    assert_allclose(fit(X, path.y[0], "vac").values, [6, q], rtol=1e-6)


@pytest.mark.parametrize("function", ["aexp", "exp_exp", "vac"])
def test_the_tail_is_the_integral_from_the_window_on(function):
    model, true, _ = CASES[function]
    found = fit(X, model(X, *true), function, begin=3)
    assert found.tail.value == pytest.approx(quad(model, 3, 400, args=tuple(true), limit=500)[0], rel=1e-6)


def test_a_late_start_changes_only_the_amplitude():
    y = 2 * np.exp(-X / 4)
    late, later = fit(X + 1000, y), fit(X + 1e6, y)

    assert_allclose(late.values, [4, 2 * np.exp(250)], rtol=1e-7)
    assert np.isfinite(late.errors).all()
    assert_allclose(later.values, [4, 2], rtol=1e-7)
    assert later.origin == 1e6
    assert "Amplitudes are given at x = 1e+06" in said(later)


def test_the_window_holds_its_ends_and_the_order_of_the_points_does_not_matter():
    x = np.arange(100) * 0.1  # 0.7000000000000001
    y = np.where(x < 0.25, 50, np.exp(-x))
    found = fit(x[::-1], y[::-1], begin=0.3, end=0.7)

    assert_allclose(found.x, [0.3, 0.4, 0.5, 0.6, 0.7])
    assert_allclose(found.values, [1, 1])


NOISE = np.random.default_rng(2).normal(size=X.size)


@pytest.mark.parametrize(
    ("function", "y", "reason"),
    [
        ("exp5", np.exp(-X / 4) + 0.01 * NOISE, "one term fewer"),
        ("exp_exp", np.exp(-X / 4).round(6), "term"),
        ("exp9", np.exp(-X / 4) + np.exp(-X), "term"),
        ("exp5", (1 + X) * np.exp(-X / 4), "apart"),
        ("aexp", NOISE, "do not have this shape"),
        ("aexp", np.exp(X / 20), "do not have this shape"),
        ("exp3", X, "too long"),
        ("aexp", 1.0 * (X == 0), "too short"),
        ("erffit", 1.0 * (X > 20.1), "the width"),
        ("erffit", 0.3 + np.exp(-X / 0.5), "do not have this shape"),
        ("exp3", 0 * X + 3, "constant"),
        ("aexp", 1e-200 * NOISE, "vary by only"),
    ],
)
def test_a_fit_that_the_data_do_not_determine_has_no_numbers(function, y, reason):
    found = fit(X, y, function)

    assert reason in found.failure
    assert found.failure in said(found)
    assert not found.parameters
    with pytest.raises(InputError, match="no curve"):
        found.curve(X)


def test_a_window_with_too_few_points_is_a_failure():
    assert "at least 3 points, and the window holds 0" in fit(X, np.exp(-X), begin=60).failure


def test_correlated_noise_is_seldom_taken_for_a_relaxation():
    rng = np.random.default_rng(3)
    x = np.arange(5000.0)
    assert sum(not fit(x, exponential(rng, x.size, 20).y, "exp3").failure for _ in range(20)) <= 1


def test_errors_allow_for_correlated_residuals():
    rng = np.random.default_rng(4)
    x = np.arange(3000.0)
    fits = [fit(x, 5 * np.exp(-x / 600) + 0.1 * exponential(rng, x.size, 8).y) for _ in range(100)]

    scatter = np.std([each.values for each in fits], axis=0)
    assert_allclose(np.mean([each.errors for each in fits], axis=0), scatter, rtol=0.2)
    assert "correlated" in said(fits[0])


def test_an_error_of_zero_counts_as_the_smallest_and_is_reported():
    y = np.exp(-X / 4) + 0.01 * NOISE
    found = fit(X, y, dy=np.where(X == 5, 0, 0.01))

    assert_allclose(found.values, fit(X, y).values, rtol=1e-6)
    assert "An error of 0" in said(found)


def test_error_bars_that_are_too_small_and_functions_that_miss_are_reported():
    assert "times as much as their error bars" in said(
        fit(X, np.exp(-X / 4) + 0.01 * NOISE, dy=0 * X + 0.002)
    )
    assert "A flat line" in said(fit(X, 0.5 + 0.01 * NOISE, "exp"))


def test_an_unknown_function_is_refused_and_a_fit_can_be_cancelled():
    with pytest.raises(InputError, match="-fitfn"):
        fit(X, X, "cubic")
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        fit(X, np.exp(-X), progress=progress)


def test_the_tab_shows_what_it_can_fit_and_says_what_it_cannot(tmp_path):
    path = data_file(
        tmp_path / "rise.xvg", X, 3 - 2 * np.exp(-X / 5) + 0.01 * NOISE, NOISE, units=["nm", "nm"]
    )
    report = window_report("fit", path, {"fit.end": 40})
    top, below = report.figure.panels

    assert_allclose([row[2] for row in report.tables[0].rows], [-2, 5, 3], rtol=0.01)
    assert [row[4] for row in report.tables[0].rows] == ["nm", "ps", "nm"]
    assert (len(curves(top, "line")), len(curves(top, "fit")), len(curves(below, "line"))) == (2, 1, 1)
    assert top.handles[0].edges == (0, 40)
    assert report.headlines[1].value == "No fit"
    assert report.findings[0].action.changes == {"fit.function": "aexp"}


@pytest.mark.parametrize("function", ["exp", "aexp", "exp_exp", "exp3", "exp5", "vac", "erffit"])
def test_the_function_that_made_the_data_ranks_first(function):
    model, true, _ = CASES[function]
    y = model(X, *true) + 0.005 * NOISE

    ranking = rank_fits([fit(X, y, each) for each in CASES])

    assert ranking.fits[0].function == function
    assert np.isnan(ranking.excess).tolist() == [bool(each.failure) for each in ranking.fits]


def test_the_criterion_is_chi_square_plus_a_charge_for_each_parameter():
    y = np.exp(-X / 4) + 0.01 * NOISE
    costs = []
    for key, start in (("exp", [4]), ("aexp", [4, 1])):
        model = CASES[key][0]
        costs.append(np.sum((y - model(X, *curve_fit(model, X, y, start)[0])) ** 2))

    ranking = rank_fits([fit(X, y, "aexp"), fit(X, y, "exp")])

    assert_allclose(ranking.excess, [0, np.log(201) - (costs[0] - costs[1]) / (costs[1] / 199)], atol=1e-5)
    with pytest.raises(InputError, match="same points"):
        rank_fits([fit(X, y), fit(X, y, end=20)])


def test_a_fluctuating_set_is_sent_to_its_autocorrelation_where_two_times_win(tmp_path):
    y = two_time_scales(np.random.default_rng(5), 40_000, 60, share=0.4, ratio=20).y
    path = data_file(tmp_path / "run.xvg", np.arange(y.size), y)

    direct = window_report("compare_fits", path)
    report = window_report("compare_fits", path, direct.findings[0].action.changes)

    assert not direct.headlines
    assert all(row[-1].startswith("Failed") for row in direct.tables[0].rows)
    assert report.tables[0].rows[0][:2] == ("2 exponentials from 1", 0)
    assert len(report.figure.panels) == 2
    (use,) = report.actions
    detail = window_report(use.analysis, path, use.changes).headlines[0].detail
    assert all(part in report.tables[0].rows[0][-1] for part in detail.split(", "))


def test_any_set_and_window_can_be_compared(tmp_path):
    broken = np.where((X < 5) | (X > 30), 9, 3 * np.exp(-X / 4) + 0.001 * NOISE)
    path = data_file(tmp_path / "two.xvg", X, NOISE, broken)
    changes = {"compare_fits.number": 2, "compare_fits.begin": 5, "compare_fits.end": 30}

    assert window_report("compare_fits", path, changes).tables[0].rows[0][0] == "Exponential"
    with pytest.raises(InputError, match="-compareset"):
        window_report("compare_fits", path, {"compare_fits.number": 3})


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("function", ["aexp", "exp5"])
def test_data_far_below_their_error_bars_are_withheld_even_if_the_cost_underflows(function):
    found = fit(X, 1e-95 * (np.exp(-X / 4) + 0.01 * NOISE), function, dy=np.full(X.size, 1e69))

    assert found.failure and not found.parameters


@pytest.mark.parametrize("count", [7, 5000])
def test_functions_fitted_together_give_what_each_gives_alone(count):
    x = np.linspace(0, 50, count)
    y = exponentials(x, 0.6, 2, 0.4, 10, 0) + 0.002 * np.random.default_rng(0).normal(size=count)
    functions = list(CASES)[::-1]

    for function, together in zip(
        functions, fit_several(x, y, functions, None, None, None, NO_PROGRESS), strict=True
    ):
        alone = fit(x, y, function)
        assert (together.function, together.failure) == (function, alone.failure)
        assert together.parameters == alone.parameters


@pytest.mark.parametrize("function", ["exp3", "exp7", "erffit"])
def test_slow_noise_is_refused_without_refining_the_fit(function, monkeypatch):
    monkeypatch.setattr(
        "eigenscope.series.numerics.fitting.curve._refined", lambda *_: pytest.fail("refined")
    )
    y = exponential(np.random.default_rng(0), 50_000, 50).y - 900

    assert "do not have this shape" in fit(np.arange(y.size), y, function).failure


def test_a_faint_decay_under_much_noise_is_still_found():
    x = np.arange(50_000.0)
    y = 0.3 * np.exp(-x / 8000) + np.random.default_rng(1).normal(size=x.size)
    expected = curve_fit(exponentials, x, y, p0=(0.3, 8000, 0), xtol=1e-12, ftol=1e-12)[0]

    assert_allclose(fit(x, y, "exp3").values, expected, rtol=1e-3, atol=1e-5)


def test_the_error_of_the_tail_is_propagated_from_that_of_the_time():
    y = np.exp(-X / 4) + 0.002 * np.random.default_rng(0).normal(size=X.size)
    (time,), ((variance,),) = curve_fit(lambda x, time: np.exp(-x / time), X[X >= 2], y[X >= 2], [4])

    tail = fit(X, y, "exp", begin=2).tail

    # The integral from 2 on is τ exp(−2/τ), whose derivative by τ is (1 + 2/τ) exp(−2/τ).
    assert tail.value == pytest.approx(time * np.exp(-2 / time), rel=1e-6)
    assert tail.error == pytest.approx((1 + 2 / time) * np.exp(-2 / time) * np.sqrt(variance), rel=1e-4)
