import numpy as np
import pytest
from scipy.linalg import toeplitz
from scipy.special import stdtr

from eigenscope.base.errors import InputError
from eigenscope.series.numerics.sampling.drift import detect_drift
from eigenscope.series.numerics.sampling.uncertainty import estimate_mean
from support import long_series, processes
from support.reports import said

KINDS = (
    processes.white_noise,
    processes.exponential,
    processes.two_time_scales,
    processes.damped_oscillation,
    processes.two_state_jumps,
    processes.langevin_oscillator,
    processes.many_time_scales,
    processes.anticorrelated,
)


@pytest.mark.parametrize("kind", KINDS)
def test_generated_series_have_the_covariance_that_they_state(kind):
    sample = kind(np.random.default_rng(0), 100_000, 4.0)
    measured = [sample.y[lag:] @ sample.y[: sample.y.size - lag] / sample.y.size for lag in range(12)]
    np.testing.assert_allclose(measured, sample.covariance[:12], atol=0.04 * sample.covariance[0])
    short = kind(np.random.default_rng(0), 50, 4.0)
    assert short.true_error**2 == pytest.approx(toeplitz(short.covariance).mean())


@pytest.mark.parametrize("kind", KINDS)
def test_error_is_near_the_true_one_and_the_interval_holds_the_mean(kind):
    rng = np.random.default_rng(1)
    samples = [kind(rng, n, 8.0) for n in (400, 1600, 6400) for _ in range(150)]
    pairs = [(sample, estimate_mean(sample.y)) for sample in samples]
    answered = [(sample, estimate) for sample, estimate in pairs if not estimate.too_short]
    logs = np.log([estimate.error / sample.true_error for sample, estimate in answered])
    held = [estimate.interval95[0] <= 0 <= estimate.interval95[1] for _, estimate in answered]

    assert len(answered) >= 0.95 * len(samples)
    assert abs(logs.mean()) < 0.08
    assert np.sqrt(np.mean(logs**2)) < 0.21  # pymbar's is about this, on average over the kinds
    assert 0.92 <= np.mean(held) <= 0.98


def test_random_walks_are_too_short():
    rng = np.random.default_rng(2)
    estimates = [estimate_mean(processes.random_walk(rng, n)) for n in (100, 2000, 20_000) for _ in range(60)]
    assert np.mean([estimate.too_short for estimate in estimates]) >= 0.95
    assert all("Too short" in said(estimate) for estimate in estimates if estimate.too_short)


@pytest.mark.parametrize("half_periods", range(1, 8))
def test_principal_components_of_diffusion_are_too_short(half_periods):
    cosine = np.cos(np.pi * half_periods * np.linspace(0, 1, 1000))
    assert estimate_mean(cosine + np.random.default_rng(3).normal(0, 0.1, 1000)).too_short


def test_a_weak_slow_part_under_strong_noise_is_found():
    sample = processes.two_time_scales(np.random.default_rng(4), 400_000, 1000.0, share=0.01, ratio=1000)
    naive = sample.y.std() / np.sqrt(sample.y.size)
    assert sample.true_error > 3 * naive
    assert estimate_mean(sample.y).error == pytest.approx(sample.true_error, rel=0.25)


def test_the_interval_allows_for_a_state_that_a_skewed_series_has_not_visited():
    rng = np.random.default_rng(8)
    estimates = [estimate_mean(processes.rare_states(rng, 1500, 5.0).y) for _ in range(300)]
    held = [each.interval95[0] <= 0 <= each.interval95[1] for each in estimates if not each.too_short]
    assert len(held) >= 270
    assert np.mean(held) >= 0.92


def test_the_interval_holds_on_pieces_of_real_runs(field):
    series = [y for each in long_series.systems(field / "long_series").values() for y in each]
    pieces = [piece for y in series for piece in long_series.pieces(y, 50, 10)]
    pairs = [(estimate_mean(piece.y), piece.truth) for piece in pieces]
    held = [each.interval95[0] <= truth <= each.interval95[1] for each, truth in pairs if not each.too_short]
    assert len(held) >= 0.9 * len(pieces) > 500
    assert np.mean(held) >= 0.92


def test_a_series_with_states_is_warned_of_unless_the_run_is_ample():
    rng = np.random.default_rng(10)

    def warned(kind, points):
        return np.mean(["several states" in said(estimate_mean(kind(rng, points, 5.0).y)) for _ in range(40)])

    assert warned(processes.rare_states, 2500) > 0.8
    assert warned(processes.exponential, 2500) < 0.1
    assert "several states" not in said(estimate_mean(np.exp(processes.exponential(rng, 50_000, 5.0).y)))


def test_skewed_white_noise_gets_no_such_allowance():
    rng = np.random.default_rng(9)
    assert np.median([estimate_mean(rng.exponential(size=400)).error for _ in range(60)]) < 1.1 / 20


def test_correlation_time_and_samples_are_those_of_the_process():
    y = processes.exponential(np.random.default_rng(5), 200_000, 25.0).y
    estimate = estimate_mean(y, dt=0.2)
    assert estimate.correlation_time == pytest.approx(5.0, rel=0.15)
    assert estimate.independent_samples == pytest.approx(4000, rel=0.15)
    assert estimate.findings == ()


def test_the_allowance_widens_the_interval_but_not_the_correlation_time():
    # The exponential of a Gaussian with the autocovariance c has the autocovariance exp(c) - 1.
    sample = processes.exponential(np.random.default_rng(5), 12_000, 10.0)
    shape = np.expm1(sample.covariance / 4) / np.expm1(1 / 4)
    estimate = estimate_mean(np.exp(sample.y / 2))
    ideal = 2 * 1.96 * estimate.deviation * np.sqrt((2 * shape.sum() - 1) / 12_000)

    assert estimate.correlation_time == pytest.approx(shape.sum() - 0.5, rel=0.25)
    assert 2 < np.ptp(estimate.interval95) / ideal < 3.5


def test_the_allowance_does_not_silence_the_test_for_a_drift():
    y = np.exp(processes.exponential(np.random.default_rng(5), 4000, 5.0).y / 2)
    assert estimate_mean(y).degrees_of_freedom < 4
    assert detect_drift(y + np.linspace(0, 1.5 * y.std(), y.size)).drifts


def test_interval_is_students():
    estimate = estimate_mean(processes.exponential(np.random.default_rng(6), 600, 10.0).y)
    low, high = estimate.interval95
    assert (low + high) / 2 == pytest.approx(estimate.mean)
    assert stdtr(estimate.degrees_of_freedom, (high - low) / 2 / estimate.error) == pytest.approx(0.975)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (-3, 1e9)])
def test_units_and_offsets_change_nothing(scale, offset):
    y = processes.exponential(np.random.default_rng(7), 5000, 10.0).y
    assert estimate_mean(scale * y + offset).error / abs(scale) == pytest.approx(estimate_mean(y).error, 1e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", range(1, 13))
def test_a_few_points_are_too_short(n):
    for y in (np.random.default_rng(n).normal(size=n), np.ones(n)):
        estimate = estimate_mean(y)
        assert estimate.too_short
        assert estimate.mean == pytest.approx(y.mean())


def test_a_constant_has_no_error():
    estimate = estimate_mean(np.full(100, 0.1))
    assert estimate.mean == 0.1
    assert np.isnan([estimate.error, *estimate.interval95]).all()
    assert estimate.too_short
    assert "never changes" in said(estimate)


def test_one_event_is_not_a_sample():
    y = np.zeros(5000)
    y[2000:2010] = 1
    assert "single excursion" in said(estimate_mean(y))


@pytest.mark.filterwarnings("error")
def test_a_series_that_cancels_exactly_keeps_the_error_of_one_point():
    estimate = estimate_mean(np.tile([1.0, -1.0], 4096))
    assert estimate.error == pytest.approx(1 / 8192, rel=0.01)
    assert estimate.independent_samples == 8192
    assert "cancel" in said(estimate)


@pytest.mark.parametrize(("y", "dt"), [([], 1), ([1, np.nan], 1), ([[1, 2]], 1), ([1, 2], 0)])
def test_bad_input_is_refused(y, dt):
    with pytest.raises(InputError):
        estimate_mean(y, dt)
