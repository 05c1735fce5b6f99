"""Computing the autocorrelation function of a set, of vectors, or as the average of several."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.angles import mean_direction, phases, wraps
from eigenscope.series.numerics.checks import checked_step, moderate_values, real_array
from eigenscope.series.numerics.correlation.flux import flux_of
from eigenscope.series.numerics.correlation.function import Autocorrelation
from eigenscope.series.numerics.correlation.jackknife import BLOCKS, jackknife_shifts
from eigenscope.series.numerics.correlation_sums import lagged_means
from eigenscope.series.options.correlation import AutocorrelationOptions

# The Legendre polynomials, as the coefficient of each power of the cosine.
_LEGENDRE = {1: {1: 1.0}, 2: {0: -0.5, 2: 1.5}, 3: {1: -1.5, 3: 2.5}}


def autocorrelation(
    y: ArrayLike,
    dt: float = 1.0,
    *,
    length: int | None = None,
    subtract_mean: bool = True,
    normalize: bool = True,
    origin_step: int = 1,
    period: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> Autocorrelation:
    """The autocorrelation function of `y` (n,), sampled every `dt`.

    C(k dt) = Σ_i x_i x_{i+k} / (n − k) for the first `length` lags (half of n by default), where x is y
    less its mean. With an `origin_step` above 1, the sum takes only every so many i.

    An angle that wraps at its `period` is taken as a point on a circle of that circumference, which gives
    ⟨cos(θ(t) − θ(0))⟩ − R² in radians, R being the length of its mean vector.
    """
    values = moderate_values(y, fewest=2)
    if period is not None and wraps(values, period):
        turns = phases(values - mean_direction(values, period).angle, period)
        radius = math.sqrt(2) * period / (2 * math.pi)  # √2 makes the average of the two axes their sum
        correlate = partial(
            autocorrelation,
            dt=dt,
            length=length,
            subtract_mean=subtract_mean,
            normalize=normalize,
            origin_step=origin_step,
            progress=progress,
        )
        axes = [correlate(radius * axis(turns)) for axis in (np.sin, np.cos)]
        return replace(average_autocorrelation(axes), is_circular=True)
    mean = float(values.mean()) if np.ptp(values) else float(values[0])
    lags = _lag_count(values.size, length, origin_step)
    flux = flux_of(values, dt)
    values = values - mean if subtract_mean else values
    raw = lagged_means(values, lags, origin_step, progress)
    result = _result(raw, dt, normalize, values.size, 1, 0 if subtract_mean else mean**2, origin_step)
    return _with_shifts(replace(result, fluxes=(flux,)), [(1.0, values)], progress)


def vector_autocorrelation(
    vectors: ArrayLike,
    dt: float = 1.0,
    *,
    order: int = 1,
    length: int | None = None,
    origin_step: int = 1,
    progress: Progress = NO_PROGRESS,
) -> Autocorrelation:
    """⟨P(cos θ)⟩ for `vectors` (n, 3), θ being the angle that a vector turns through within a lag.

    P is the Legendre polynomial of `order` 1, 2 or 3. The lengths of the vectors do not matter.
    """
    if order not in _LEGENDRE:
        raise InputError(f"The order of the Legendre polynomial (-P) must be 1, 2 or 3; got {order}.")
    table = real_array(vectors, "vectors")
    if table.ndim != 2 or table.shape[1] != 3:
        raise InputError(f"vectors must have the shape (n, 3); got {table.shape}.")
    axes = np.array([moderate_values(axis, "vectors", fewest=2) for axis in table.T])
    sizes = np.linalg.norm(axes, axis=0)
    if not sizes.all():
        raise InputError(f"The vector of point {np.argmin(sizes) + 1} is zero, so it has no direction (-P).")
    raw = np.zeros(_lag_count(sizes.size, length, origin_step))
    plateau = 0.0
    for factor, values in _legendre_terms(axes / sizes, order):
        progress.check()
        raw += factor * lagged_means(values, raw.size, origin_step, progress)
        plateau += factor * float(values.mean()) ** 2
    result = _result(raw, dt, True, sizes.size, 2 * order + 1, plateau, origin_step)
    return _with_shifts(result, _legendre_terms(axes / sizes, order), progress)


def _with_shifts(
    result: Autocorrelation, terms: Iterable[tuple[float, Floats]], progress: Progress
) -> Autocorrelation:
    """`terms` are the series whose weighted autocovariances add up to `result`."""
    if result.points < 2 * BLOCKS * result.origin_step or not result.variance:
        return result
    # A decay that outlasts two blocks gets no errors, and would take most of the time.
    block = result.points // BLOCKS
    lags = min(2 * (result.decay_lag or block // 2), 2 * block, result.values.size)
    shifts = np.zeros((BLOCKS, lags))
    for factor, values in terms:
        shifts += factor * jackknife_shifts(values, lags, result.origin_step, progress)
    return replace(result, shifts=shifts)


def _legendre_terms(directions: Floats, order: int) -> Iterator[tuple[float, Floats]]:
    """The series whose weighted autocorrelations add up to P(u·v), from (u·v)ᵖ in components."""
    for power, coefficient in _LEGENDRE[order].items():
        for axes, repeats in Counter(tuple(sorted(each)) for each in product(range(3), repeat=power)).items():
            yield coefficient * repeats, directions[list(axes)].prod(axis=0)


def average_autocorrelation(correlations: Sequence[Autocorrelation]) -> Autocorrelation:
    """One function from several, each counting by its variance. It is normalised if the first is."""
    if not correlations:
        raise InputError("There is no autocorrelation function to average.")
    first = correlations[0]
    if not all(math.isclose(each.dt, first.dt, rel_tol=1e-4) for each in correlations):
        raise InputError(
            "Sets with different time steps cannot be averaged (-oneacf).",
            option=AutocorrelationOptions.combine,
        )
    raw = np.zeros(min(each.values.size for each in correlations))
    for each in correlations:
        raw += each.values[: raw.size] * (each.variance if each.normalized else 1) / len(correlations)
    points = min(each.points for each in correlations)
    spread = sum((each.variance / (raw[0] or 1)) ** 2 / (each.copies * each.points) for each in correlations)
    copies = len(correlations) ** 2 / (spread * points) if spread else 1.0
    plateau = sum(each.plateau * each.variance for each in correlations) / len(correlations)
    result = _result(raw, first.dt, first.normalized, points, copies, plateau, first.origin_step)
    if all(each.fluxes for each in correlations):
        fluxes = tuple(flux for each in correlations for flux in each.fluxes)
        result = replace(result, fluxes=fluxes, is_circular=any(each.is_circular for each in correlations))
    known = [each.shifts[:, : raw.size] for each in correlations if each.shifts is not None]
    if not known:
        return result
    shifts = np.zeros((BLOCKS, max(each.shape[1] for each in known)))
    for own in known:
        shifts[:, : own.shape[1]] += own / len(correlations)
    return replace(result, shifts=shifts)


def _lag_count(points: int, length: int | None, origin_step: int) -> int:
    AutocorrelationOptions(length=length, origin_step=origin_step)
    require_memory(80 * points, "The autocorrelation")
    return (points + 1) // 2 if length is None else min(int(length), points)


def _result(
    raw: Floats, dt: float, normalize: bool, points: int, copies: float, plateau: float, origin_step: int
) -> Autocorrelation:
    variance = float(raw[0])
    return Autocorrelation(
        values=raw / variance if normalize and variance else raw,
        dt=checked_step(dt),
        variance=variance,
        normalized=normalize,
        points=points,
        copies=copies,
        plateau=plateau / (variance or 1),
        origin_step=origin_step,
    )
