import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.polynomial.legendre import Legendre
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.figures.description import Band
from eigenscope.series.dataset import Series
from eigenscope.series.numerics.correlation.autocorrelation import (
    autocorrelation,
    average_autocorrelation,
    vector_autocorrelation,
)
from eigenscope.series.numerics.correlation.fit import fit_autocorrelation
from eigenscope.series.numerics.correlation_sums import Bartlett, inefficiency, inefficiency_floors
from eigenscope.series.reporting.fits import fit_headline
from eigenscope_resources import EXAMPLES
from support.processes import damped_oscillation, exponential, langevin_oscillator, two_time_scales
from support.reports import curves, data_file, said, window_report

FIVE = np.array([1.0, 3, 2, 5, 4])  # deviations −2 0 −1 2 1


def direct(x, lags, step=1):
    return np.array([np.mean((x[: x.size - k] * x[k:])[::step]) for k in range(lags)])


@pytest.mark.parametrize("seed", range(12))
def test_the_fft_equals_the_direct_sum(seed):
    rng = np.random.default_rng(seed)
    y = rng.normal(3, 2, rng.integers(2, 300))
    length, step = int(rng.integers(1, y.size + 1)), int(rng.choice([1, 1, 2, 7]))

    for subtract, x in ((True, y - y.mean()), (False, y)):
        found = autocorrelation(y, length=length, subtract_mean=subtract, normalize=False, origin_step=step)
        assert_allclose(found.values, direct(x, length, step), atol=1e-11)


def test_long_lags_do_not_wrap_around():
    assert_allclose(
        autocorrelation(FIVE, length=9, normalize=False).values, [2, 0, 1 / 3, -2, -2], atol=1e-14
    )


@pytest.mark.parametrize("scale", [1e-30, 1e-3, 1e30])
def test_any_variance_is_normalised(scale):
    assert_allclose(autocorrelation(FIVE * scale).values, [1, 0, 1 / 6], atol=1e-14)


def test_offset_and_time_unit_do_not_matter():
    y = exponential(np.random.default_rng(0), 3000, 8).y
    plain, moved = autocorrelation(y, 1), autocorrelation(y + 1e7, 1e-3)

    assert_allclose(moved.values, plain.values, atol=1e-8)
    assert moved.correlation_time == pytest.approx(plain.correlation_time / 1000)
    assert_allclose(fit_autocorrelation(moved).values, fit_autocorrelation(plain).values / 1000, rtol=1e-5)


def test_a_constant_set_gives_zeros_and_says_so():
    found = autocorrelation(np.full(30, 0.1))
    assert not found.values.any()
    assert "constant" in said(found)


def test_the_average_weights_sets_by_their_variance():
    first, second = np.random.default_rng(1).normal(size=(2, 40)) * [[1], [5]]
    total = direct(first - first.mean(), 20) + direct(second - second.mean(), 20)

    found = average_autocorrelation([autocorrelation(first), autocorrelation(second)])

    assert_allclose(found.values, total / total[0], atol=1e-12)
    with pytest.raises(InputError, match="different time steps"):
        average_autocorrelation([autocorrelation(first, 1), autocorrelation(second, 2)])


@pytest.mark.parametrize("order", [1, 2, 3])
def test_vectors_give_the_legendre_polynomial_of_their_turning(order):
    vectors = np.random.default_rng(order).normal(size=(60, 3)).cumsum(axis=0)
    unit = vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
    expected = [Legendre.basis(order)(np.sum(unit[: 60 - k] * unit[k:], axis=1)).mean() for k in range(30)]

    assert_allclose(vector_autocorrelation(vectors, order=order).values, expected, atol=1e-12)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: autocorrelation([1.0]), "at least 2"),
        (lambda: autocorrelation([1, np.nan, 2]), "finite"),
        (lambda: autocorrelation(FIVE, 0), "time step"),
        (lambda: autocorrelation(FIVE, length=-2), "-acflen"),
        (lambda: vector_autocorrelation(np.ones((4, 2))), "shape"),
        (lambda: vector_autocorrelation(np.ones((4, 3)), order=4), "-P"),
        (lambda: vector_autocorrelation([[1, 0, 0], [0, 0, 0]]), "point 2 is zero"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_the_integral_reaches_its_end_even_between_lags():
    found = autocorrelation(FIVE, 2.0, length=5)  # 1 0 1/6 −1 −1
    assert_allclose(
        [found.integral(end) for end in (0, 1, 2, 4, None)], [0, 0.75, 1, 7 / 6, -5 / 3], atol=1e-14
    )


def test_bartlett_variance_equals_the_double_sum():
    true = np.array([2.0, 1.2, -0.3, 0.1])
    weights = np.array([0.5, -1, 2, 0, 0.7])

    def at(lag):
        return true[abs(lag)] if abs(lag) < true.size else 0

    expected = sum(
        weights[i] * weights[j] * (at(m) * at(m + j - i) + at(m + j) * at(m - i))
        for i in range(5)
        for j in range(5)
        for m in range(-12, 13)
    )
    assert Bartlett(true, 50).variance(weights) == pytest.approx(expected / 50)


def test_inefficiency_is_one_for_independent_values_and_twice_the_correlation_time_otherwise():
    rng = np.random.default_rng(2)
    assert inefficiency(rng.normal(size=5000)) == 1
    assert inefficiency(exponential(rng, 200_000, 5).y) == pytest.approx(1 / np.tanh(0.1), rel=0.1)


@pytest.mark.parametrize("kind", ["short", "long", "endless"])
@pytest.mark.parametrize("bad_guess", [False, True])
def test_inefficiency_and_its_floors_equal_the_direct_sums(kind, bad_guess, monkeypatch):
    if bad_guess:
        monkeypatch.setattr("eigenscope.series.numerics.correlation_sums._likely_first_zero", lambda _: 2)
    rng, count = np.random.default_rng(2), 3000
    values = {
        "short": exponential(rng, count, 3).y,
        "long": np.sin(np.arange(count) / 200) + rng.normal(size=count),
        "endless": 1 + 0.1 * rng.normal(size=count),
    }[kind]
    means = np.correlate(values, values, "full")[count:][:1500] / np.arange(count - 1, 1499, -1)
    positive = means[: np.argmax(np.append(means, 0) <= 0)]
    sums = np.minimum(1 + 2 * np.cumsum(positive) / np.mean(values**2), count / 2)

    assert inefficiency(values) == pytest.approx(sums[-1], rel=1e-11)
    assert list(inefficiency_floors(values)) == pytest.approx(sums, rel=1e-11)


def test_the_noise_band_holds_nineteen_in_twenty_and_the_errors_match_the_scatter():
    rng = np.random.default_rng(3)
    runs = [autocorrelation(exponential(rng, 6000, 6).y) for _ in range(120)]
    lags = np.arange(100, 3000, 50)

    inside = [np.abs(each.values[lags]) < each.noise_band(lags.astype(float)) for each in runs]
    times, errors = np.transpose([(each.correlation_time, each.correlation_time_error) for each in runs])
    fits = [fit_autocorrelation(each, "exp", end=40) for each in runs]
    fitted = np.array([each.values[0] for each in fits])

    assert 0.93 < np.mean(inside) < 0.97
    assert times.mean() == pytest.approx(6, rel=0.05)
    assert errors.mean() == pytest.approx(times.std(), rel=0.3)
    assert fitted.mean() == pytest.approx(6, rel=0.03)
    assert np.mean([each.errors[0] for each in fits]) == pytest.approx(fitted.std(), rel=0.2)


def test_an_oscillation_has_not_decayed_at_its_first_zero():
    y = damped_oscillation(np.random.default_rng(4), 100_000, 50, turn=10).y
    found = autocorrelation(y)
    assert found.decay_lag > 100 > 3 * np.argmax(found.values < 0)


def test_a_short_run_or_a_short_function_gives_no_confident_time():
    rng = np.random.default_rng(5)
    walk = autocorrelation(rng.normal(size=4000).cumsum())
    cut = autocorrelation(exponential(rng, 4000, 20).y, length=10)
    offset = autocorrelation(exponential(rng, 4000, 5).y + 1, subtract_mean=False)

    assert walk.too_short or walk.decay_lag is None
    assert np.isnan(cut.correlation_time)
    assert "-acflen" in said(cut)
    assert np.isnan(offset.correlation_time)
    assert "levels off at 0.5" in said(offset)


def test_functions_of_more_than_three_parameters_fit_the_autocorrelation():
    found = autocorrelation(two_time_scales(np.random.default_rng(6), 200_000, 60, share=0.4, ratio=20).y)
    fit = fit_autocorrelation(found, "exp5", end=400)

    assert np.all(np.abs(fit.values - [0.6, 3, 0.4, 60, 0]) < 3 * fit.errors)
    assert np.all(fit.errors[:4] < 0.15 * fit.values[:4])
    assert fit_autocorrelation(found, "exp9", end=400).failure


def test_a_second_time_is_seldom_found_where_there_is_one_only():
    rng = np.random.default_rng(7)
    fits = [fit_autocorrelation(autocorrelation(exponential(rng, 5000, 8).y), "exp_exp") for _ in range(20)]
    assert sum(not each.findings for each in fits) <= 1


@pytest.fixture
def run(tmp_path):
    y = exponential(np.random.default_rng(8), 20_000, 10).y
    return data_file(tmp_path / "run.xvg", np.arange(y.size) * 2.0, y, units=["nm"])


def test_the_first_view_shows_the_decay_and_its_noise(run):
    report = window_report("autocorrelation", run)
    (panel,) = report.figure.panels

    assert 60 < panel.x.limits[1] < 600
    assert any(isinstance(layer, Band) for layer in panel.layers)
    assert report.tables[0].rows[0][1] == pytest.approx(20, rel=0.2)
    assert not report.findings


def test_one_click_adds_a_fit_with_residuals_and_a_window(run):
    changes = window_report("autocorrelation", run).actions[0].changes
    report = window_report("autocorrelation", run, {**changes, "autocorrelation_fit.begin": 4})
    top, below = report.figure.panels
    (model,), (handle,) = curves(top, "fit"), top.handles
    time = report.tables[0].rows[0][2]

    assert time == pytest.approx(20, rel=0.15)
    assert_allclose(model.y, np.exp(-model.x / time))
    assert handle.edges == (4, changes["autocorrelation_fit.end"])
    assert below.layers[-1].x[0] == 4


def test_unnormalised_sets_of_different_units_get_their_own_panels(tmp_path):
    columns = np.random.default_rng(9).normal(size=(2, 200))
    path = data_file(tmp_path / "two.xvg", np.arange(200.0), *columns, units=["nm", "K"])

    raw = window_report("autocorrelation", path, {"autocorrelation.normalize": False})

    assert [panel.y.unit for panel in raw.figure.panels] == ["nm²", "K²"]
    assert len(window_report("autocorrelation", path).figure.panels) == 1
    assert "differ in unit" in said(window_report("autocorrelation", path, {"autocorrelation.combine": True}))


def test_white_noise_over_a_slow_decay_keeps_the_slow_term():
    x = np.arange(300.0)
    exact = replace(
        autocorrelation(np.arange(1e5), length=x.size), values=np.where(x, 0.4 * np.exp(-x / 20), 1)
    )
    found = fit_autocorrelation(exact, "exp_exp")

    assert_allclose(found.values, [np.nan, 0.6, 20], rtol=1e-6)
    assert found.tail.value == pytest.approx(0.4 * 20, rel=1e-6)
    assert "τ₁ is not known" in said(found)
    assert fit_headline(Series(name="y", x=x, y=x, dt=1), found, "ps").value.startswith(
        "τ₁ too short to see, τ₂"
    )


def test_white_noise_alone_is_not_given_a_slow_term_beside_an_instant_one():
    rng = np.random.default_rng(8)
    fits = [fit_autocorrelation(autocorrelation(rng.normal(size=3000)), "exp_exp") for _ in range(30)]

    assert not any("τ₁ is not known" in said(each) for each in fits)


@pytest.mark.parametrize("runs", [1, 3])
def test_a_time_that_must_not_be_quoted_gets_no_error_from_a_fit_or_from_replicas(tmp_path, runs):
    time, files = np.arange(20_000.0), []
    for run in range(runs):
        y = exponential(np.random.default_rng(run), time.size, 5).y + 8 * np.exp(-time / 30)
        files.append(data_file(tmp_path / f"rep{run + 1}.xvg", time, y))
    fitted = {"autocorrelation_fit.function": "exp", "autocorrelation_fit.end": 30}

    with_start = window_report("autocorrelation", files, fitted)
    without = window_report("autocorrelation", files, fitted | {"input.begin": 500})

    assert "Do not quote" in said(with_start) and not any("±" in each.value for each in with_start.headlines)
    assert "Do not quote" not in said(without) and "τ" in without.headlines[0].value


def test_a_start_that_is_left_in_is_not_blamed_on_rare_states():
    report = window_report("autocorrelation", EXAMPLES / "water/energy.xvg")

    (warning,) = (each.text for each in report.findings if each.level == "warning")
    assert "not steady" in warning


def test_runs_that_share_a_bias_give_their_mean_time_without_an_interval(cli, tmp_path):
    def runs(kind):
        (folder := tmp_path / kind.__name__).mkdir()
        sets = (kind(np.random.default_rng(run), 5000, 10).y for run in (11, 12, 13))
        return [
            data_file(folder / f"rep{run}.xvg", 0.5 * np.arange(5000), y) for run, y in enumerate(sets, 1)
        ]

    simple, inertial = runs(exponential), runs(langevin_oscillator)
    report = window_report("autocorrelation", inertial)

    assert "95 %" in window_report("autocorrelation", simple).headlines[0].value
    assert re.fullmatch(r"τ ≈ [\d.]+ ps", report.headlines[0].value)
    assert report.headlines[0].detail == "mean of 3 runs" and "lower limit" in said(report)
    assert "(no error; 3 runs)" in cli("analyze", "-f", *inertial, "-ac").stdout

    fitted = window_report("autocorrelation", inertial, {"autocorrelation_fit.function": "exp"})
    assert "95 %" in fitted.headlines[0].value and "lower limit" not in said(fitted)
    assert "not the correlation time" in said(fitted)
    assert not said(window_report("autocorrelation", simple, {"autocorrelation_fit.function": "exp"}))


@pytest.mark.filterwarnings("error")
def test_one_spike_with_its_mean_left_in_gives_no_error():
    found = autocorrelation(np.arange(600.0) == 300, subtract_mean=False)
    assert np.isnan([found.correlation_time_error, found.green_kubo]).all()


def test_a_mean_time_without_an_interval_says_why_also_if_the_runs_are_too_rough(tmp_path):
    def bursts(run):
        rng = np.random.default_rng(run)
        return langevin_oscillator(rng, 6000, 3).y * np.where(np.arange(6000) // 100 == 40, 12, 1)

    runs = [data_file(tmp_path / f"rep{run}.xvg", np.arange(6000), bursts(run)) for run in (1, 2, 3)]
    report = window_report("autocorrelation", runs)

    assert report.headlines[0].value.startswith("τ ≈") and "mean of" in report.headlines[0].detail
    assert "gets no error" in said(report) and "rare excursions" in said(report)
