import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from benchmarks import real_coverage
from eigenscope import (
    autocorrelation,
    average_autocorrelation,
    distribution,
    estimate_deviation,
    mean_square_displacement,
    vector_autocorrelation,
)
from support import long_series
from support.processes import exponential, langevin_oscillator, mixture, random_walk, two_time_scales
from support.reports import said

COVERAGE = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks/property_coverage.py"))
N = 20_000


@pytest.fixture
def rng():
    return np.random.default_rng(5)


def test_the_errors_hold():
    rows = list(COVERAGE["rows"](np.random.default_rng(3), 30, lengths=(300,)))
    for name in ("D,", "Green-Kubo", "σ", "Bin"):
        printed, held = np.array([shares for what, *shares in rows if what.startswith(name)]).T
        assert printed.min() > 0.7, name
        assert held.mean() >= 0.88, name


def fractional_walk(rng, power):
    """Its MSD is t to this power. The steps are made by embedding their covariance in a circle."""
    k = np.arange(N + 1.0)
    covariance = ((k + 1) ** power - 2 * k**power + abs(k - 1) ** power) / 2
    spectrum = np.fft.rfft(np.r_[covariance, covariance[-2:0:-1]]).real
    return np.fft.irfft(np.sqrt(spectrum) * np.fft.rfft(rng.normal(size=2 * N)))[:N].cumsum()


DIFFUSIVE = {
    "walk": lambda rng: random_walk(rng, N),
    "noise": lambda rng: random_walk(rng, N) + 2 * rng.normal(size=N),
    # The integral of exp(-k/5) over all lags is coth(1/10).
    "Langevin": lambda rng: exponential(rng, N, 5).y.cumsum() * np.sqrt(np.tanh(0.1)),
}


@pytest.mark.parametrize("kind", DIFFUSIVE)
def test_unit_steps_every_quarter_give_a_d_of_two_with_a_useful_error(rng, kind):
    results = [mean_square_displacement(DIFFUSIVE[kind](rng), 0.25) for _ in range(20)]
    assert np.nanmedian([each.diffusion for each in results]) == pytest.approx(2, rel=0.08)
    assert np.nanmedian([each.diffusion_error for each in results]) < 0.35


NOT_DIFFUSIVE = {
    "confined": lambda rng: exponential(rng, N, 200).y,
    "subdiffusive": lambda rng: fractional_walk(rng, 0.5),
    "ballistic": lambda rng: exponential(rng, N, N).y.cumsum(),
    "drifts": lambda rng: random_walk(rng, N) + 0.1 * np.arange(N),
    "too short": lambda rng: random_walk(rng, 12),
    "does not change": lambda rng: np.full(N, 0.1),
}


@pytest.mark.parametrize("why", NOT_DIFFUSIVE)
def test_other_motions_get_no_d_and_are_named(rng, why):
    result = mean_square_displacement(NOT_DIFFUSIVE[why](rng))
    assert np.isnan([result.diffusion, result.diffusion_error]).all()
    assert why in said(result)


@pytest.mark.parametrize("normalize", [True, False])
def test_the_integral_is_the_variance_times_the_decay_time(rng, normalize):
    found = autocorrelation(7 + 3 * exponential(rng, 200_000, 10).y, 0.5, normalize=normalize, length=3)
    assert abs(found.green_kubo - 9 * 5) < 3 * found.green_kubo_error < 0.4 * 45


def test_only_independent_sets_shrink_the_error_of_their_integral(rng):
    sets = [autocorrelation(exponential(rng, N, 20).y) for _ in range(9)]
    assert average_autocorrelation([sets[0]] * 9).green_kubo_error == pytest.approx(sets[0].green_kubo_error)
    assert average_autocorrelation(sets).green_kubo_error < 0.7 * np.nanmean(
        [each.green_kubo_error for each in sets]
    )


def test_no_integral_without_a_flux_that_decays(rng):
    assert "too short" in autocorrelation(random_walk(rng, N)).transport.refusal
    assert "mean is left in" in autocorrelation(5 + rng.normal(size=N), subtract_mean=False).transport.refusal
    assert np.isnan(vector_autocorrelation(rng.normal(size=(500, 3))).green_kubo)
    assert np.isnan(autocorrelation(rng.uniform(-180, 180, 500), period=360).green_kubo)


def test_the_error_of_sigma_has_its_closed_form_also_across_the_ends_of_an_angle(rng):
    y = 8 * exponential(rng, 100_000, 10).y
    found = estimate_deviation(y)
    # The squares of a Gaussian decay twice as fast, so the error is σ √(τ/2T).
    assert 0.85 < found.error / (8 * np.sqrt(10 / 2 / 100_000)) < 1.5
    assert estimate_deviation(y % 360 - 180, period=360).error == pytest.approx(found.error, rel=1e-3)
    short = estimate_deviation(random_walk(rng, 1000))
    assert np.isnan(short.error) and "Too short" in said(short)


def test_independent_values_have_binomial_errors_also_on_a_circle(rng):
    found = distribution(rng.uniform(-180, 180, N), bin_width=5, period=360)
    assert_allclose(found.density_error.mean(), np.sqrt(1 / 72 * 71 / 72 / N) / 5, rtol=0.12)
    short = distribution(random_walk(rng, 1000))
    assert np.isnan(short.density_error).all() and "too short" in said(short)


def test_the_velocity_of_a_confined_particle_has_no_integral(rng):
    found = [autocorrelation(np.diff(exponential(rng, 3000, 3).y)).green_kubo for _ in range(20)]
    assert np.isnan([*found, autocorrelation(np.arange(2000) % 2).green_kubo]).all()


def test_a_short_run_with_two_time_scales_gets_errors_that_reach_its_tail(rng):
    for measure in (COVERAGE["of_velocities"], COVERAGE["of_integral"]):
        misses, errors = np.transpose([measure(rng, two_time_scales, 100) for _ in range(150)])
        printed = np.isfinite(errors)
        assert printed.mean() > 0.7
        assert np.mean(abs(misses[printed]) <= 2 * errors[printed]) > 0.83  # 88 % less two standard errors


COMPLICATED = {
    "inertia": lambda rng: langevin_oscillator(rng, N, 20).y,
    "two decays": lambda rng: two_time_scales(rng, N, 100, 0.3, 20).y,
    "rare states": lambda rng: rng.exponential(size=N) + (exponential(rng, N, 200).y > 2),
}


@pytest.mark.parametrize("kind", COMPLICATED)
def test_more_than_one_exponential_leaves_the_time_without_an_error_however_many_runs(rng, kind):
    runs = [autocorrelation(COMPLICATED[kind](rng)) for _ in range(3)]
    for found in (runs[0], average_autocorrelation(runs)):
        assert found.correlation_time > 0 and np.isnan(found.correlation_time_error)
        assert "lower limit" in said(found) and "-fitfn" in said(found)


def test_that_goes_for_vectors_too(rng):
    vectors = np.transpose([two_time_scales(rng, N, 30, 0.6, 20).y for _ in range(3)])
    found = vector_autocorrelation(vectors, order=2)
    assert np.isnan(found.correlation_time_error) and "more than one exponential" in said(found)


@pytest.mark.parametrize(
    ("points", "offset", "is_given"),
    [(3000, 0, False), (40_000, 0, True), (40_000, 9, False), (None, 9, True)],
)
def test_an_integral_with_inertia_needs_a_long_run_and_more_unless_its_mean_is_zero(
    rng, points, offset, is_given
):
    swing, tail = langevin_oscillator(rng, 400_000, 3), exponential(rng, 400_000, 40)
    sample = mixture((1 / swing.covariance[0], 0.15), (swing, tail))
    found = autocorrelation(sample.y[:points] + offset)

    assert (abs(found.green_kubo - COVERAGE["integral_of"](sample)) < 2 * found.green_kubo_error) == is_given
    assert ("times as long" in found.transport.refusal) != is_given


def test_a_decay_of_two_frames_needs_a_longer_run_to_pass_for_one_exponential(rng):
    y = 9 + exponential(rng, 4000, 1.5).y
    assert np.isnan(autocorrelation(y[:600]).correlation_time_error)
    assert autocorrelation(y).correlation_time_error > 0


def test_a_mean_that_was_subtracted_is_no_sign_of_a_flux(rng):
    y = two_time_scales(rng, 40_000, 40, 0.3, 10).y
    assert np.isnan(autocorrelation(y - y.mean()).green_kubo)


def test_the_errors_hold_on_pieces_of_real_runs_or_are_not_printed(field):
    series = [y for each in long_series.systems(field / "long_series").values() for y in each]
    found = {}
    for what, misses, errors in real_coverage.of_series(series[::4], 100):
        found.setdefault(what, []).append(np.c_[misses, errors])
    assert len(found) == 10
    for what, pairs in found.items():
        misses, errors = np.vstack(pairs).T
        printed = np.isfinite(misses + errors)
        assert printed.mean() < 0.05 or np.mean(abs(misses[printed]) <= 2 * errors[printed]) >= 0.88, what


def test_a_run_of_thirty_times_hardly_ever_passes_for_one_of_fifty(rng):
    errors = [autocorrelation(exponential(rng, 3000, 100).y).correlation_time_error for _ in range(100)]
    assert np.isfinite(errors).mean() < 0.08


def test_a_decay_that_is_over_between_two_frames_gives_no_integral(rng):
    """Its true integral is 2 steps. Of every twentieth point it would come out as 10."""
    y = exponential(rng, 10 * N, 2).y
    every, sparse = autocorrelation(y), autocorrelation(y[::20], 20)

    assert every.green_kubo == pytest.approx(2, rel=0.1)
    assert np.isnan([sparse.green_kubo, sparse.correlation_time_error]).all()
    assert "Save frames more often" in said(sparse)


def test_an_angle_that_hardly_moves_has_the_band_of_a_plain_series(rng):
    y = 1e-60 * rng.normal(size=5000)
    assert_allclose(distribution(y, period=3).density_error, distribution(y).density_error)
