"""The autocorrelation function of a set, of several together, or of vectors."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.checks import checked_step, moderate_values, real_array
from eigenscope.series.numerics.correlation_function import Autocorrelation
from eigenscope.series.numerics.correlation_sums import lagged_means
from eigenscope.series.options.correlation import AutocorrelationOptions

# The coefficient of each power of the cosine.
_LEGENDRE = {1: {1: 1.0}, 2: {0: -0.5, 2: 1.5}, 3: {1: -1.5, 3: 2.5}}


def autocorrelation(
    y: ArrayLike,
    dt: float = 1.0,
    *,
    length: int | None = None,
    subtract_mean: bool = True,
    normalize: bool = True,
    origin_step: int = 1,
    progress: Progress = NO_PROGRESS,
) -> Autocorrelation:
    """The autocorrelation function of `y` (n,), sampled every `dt`.

    C(k dt) = Σ_i x_i x_{i+k} / (n − k) for the first `length` lags (half of n by default), where x is y
    less its mean. With an `origin_step` above 1, the sum takes only every so many i.
    """
    values = moderate_values(y, fewest=2)
    mean = float(values.mean()) if np.ptp(values) else float(values[0])
    lags = _lags(values.size, length, origin_step)
    raw = lagged_means(values - mean if subtract_mean else values, lags, origin_step, progress)
    return _finished(raw, dt, normalize, values.size, 1, 0 if subtract_mean else mean**2, origin_step)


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
    raw = np.zeros(_lags(sizes.size, length, origin_step))
    plateau = 0.0
    for factor, values in _legendre_terms(axes / sizes, order):
        progress.check()
        raw += factor * lagged_means(values, raw.size, origin_step, progress)
        plateau += factor * float(values.mean()) ** 2
    return _finished(raw, dt, True, sizes.size, 2 * order + 1, plateau, origin_step)


def _legendre_terms(directions: Floats, order: int) -> Iterator[tuple[float, Floats]]:
    """(u·v)ᵖ is a sum of products of p components of u with the same of v: plain correlations."""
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
    return _finished(raw, first.dt, first.normalized, points, copies, plateau, first.origin_step)


def _lags(points: int, length: int | None, origin_step: int) -> int:
    AutocorrelationOptions(length=length, origin_step=origin_step)
    require_memory(80 * points, "The autocorrelation")
    return (points + 1) // 2 if length is None else min(int(length), points)


def _finished(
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
