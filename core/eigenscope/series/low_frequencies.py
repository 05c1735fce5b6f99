"""The spectrum of a series at zero frequency, which is the variance of its mean.

The cosine coefficients k = 1, 2, … of a series (k half periods in the run) are nearly independent, do not
depend on the mean, and scatter about the spectrum. Some thousands of simple shapes are fitted to them up to
several cut-offs, and the level at k = 0 is averaged over all these fits, weighted by their probability.
A fixed set of shapes needs no optimiser, so no fit can stall or fail. docs/uncertainty.md has the sources.

The constants were tuned with the generators of tests/benchmarks/error_estimates.py: run it after a change.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from eigenscope.arrays import Floats, Integers

MOST_BATCHES = 4096  # more would tell nothing more about the lowest frequencies

_BAND_EDGES = np.unique(np.round(2 ** np.arange(-2, 12, 0.25)).astype(np.int64))  # 0, 1, 2, … 8, 10, 11, 13
_CUTOFFS = 2 ** np.arange(4, 12)
_BAND_REWARD = 1.5  # in ln likelihood, for each band that a shape explains without a level of its own
_NEGLIGIBLE = 15.0  # in ln probability, below the best fit
_UNRESOLVED_CORNER = 4.0  # the run lasts π k decay times of a process with its corner at k
_RESOLVED_CORNER = 12.0  # slower shapes get less prior weight, or chance would be mistaken for them


class ZeroFrequency(NamedTuple):
    error: float  # of the mean
    log_variance: float  # of ln error
    unresolved: float  # the probability of a process too slow for the run, where the spectrum is still rising


class _Shapes(NamedTuple):
    """Spectra (1 + a k²)/(1 + b k² + c k⁴)."""

    a: Floats
    b: Floats
    c: Floats
    corner: Floats  # the lowest k at which the spectrum bends
    prior: Floats


class _Design(NamedTuple):
    """All that depends only on the number of coefficients."""

    starts: Integers  # (bands,)
    counts: Floats  # (bands,) coefficients in each
    included: Floats  # (cut-offs, bands), 0 or 1
    inverse_shapes: Floats  # (bands, shapes)
    log_weights: Floats  # (cut-offs, shapes)


def batch_size(points: int) -> int:
    return -(-points // MOST_BATCHES)


def batch_means(y: Floats) -> Floats:
    """At most `MOST_BATCHES` means of equally many points. The few points left over at the end are unused."""
    size = batch_size(y.size)
    means: Floats = y[: y.size // size * size].reshape(-1, size) @ np.full(size, 1 / size)
    return means


def zero_frequency(batches: Floats) -> ZeroFrequency:
    """For 2 to `MOST_BATCHES` values of a series that has been scaled to about mean 0 and variance 1."""
    design = _design(batches.size - 1)
    power = np.add.reduceat(_cosine_power(batches), design.starts) + 1e-30  # a band may be exactly empty
    counts = design.included @ design.counts
    # Whittle's likelihood, with the height of each shape at its best. Beyond the cut-off, each band has its
    # own level, so that all fits describe the same data.
    log_levels = np.log((design.included * power / counts[:, None]) @ design.inverse_shapes)
    free_bands = design.included @ (design.counts * np.log(power / design.counts))
    log_weights = design.log_weights + 0.5 * (free_bands[:, None] - counts[:, None] * log_levels)

    best = log_weights.max()
    cutoff, shape = np.divmod(np.flatnonzero(log_weights > best - _NEGLIGIBLE), log_weights.shape[1])
    weights = np.exp(log_weights[cutoff, shape] - best)
    weights /= weights.sum()
    scatter = 0.5 / counts[cutoff]  # of ln error for one shape: its variance, and also its bias
    log_errors = 0.5 * log_levels[cutoff, shape] + scatter
    log_error = weights @ log_errors
    return ZeroFrequency(
        error=float(np.exp(log_error)),
        log_variance=float(weights @ ((log_errors - log_error) ** 2 + scatter)),
        unresolved=float(weights @ (_shapes().corner[shape] < _UNRESOLVED_CORNER)),
    )


def _cosine_power(y: Floats) -> Floats:
    """The squared cosine coefficients from k = 1, scaled so that each estimates the variance of the mean."""
    mirrored = np.fft.rfft(np.concatenate([y, y[::-1]]))[1 : y.size]
    power: Floats = (mirrored.real**2 + mirrored.imag**2) / (2 * y.size**2)
    return power


@lru_cache(maxsize=8)
def _design(coefficients: int) -> _Design:
    starts = _BAND_EDGES[0.93 * coefficients > _BAND_EDGES]
    ends = np.append(starts[1:], coefficients)
    counts = (ends - starts).astype(np.float64)
    cutoffs = np.append(_CUTOFFS[0.8 * coefficients > _CUTOFFS], coefficients)
    included = (ends <= cutoffs[:, None]).astype(np.float64)

    # With this sine in the place of k, the shapes are exact for a process that is sampled in steps.
    radius = 2 * (coefficients + 1) / np.pi
    squares = (radius * np.sin(np.arange(1, coefficients + 1) / radius)) ** 2
    square = (np.add.reduceat(squares, starts) / counts)[:, None]
    shapes = _shapes()
    inverse_shapes = (1 + square * (shapes.b + square * shapes.c)) / (1 + square * shapes.a)

    of_cutoff = _BAND_REWARD * included.sum(axis=1) - 0.5 * np.log(cutoffs)
    log_weights = 0.5 * (included * counts) @ np.log(inverse_shapes)
    log_weights += np.log(shapes.prior) + of_cutoff[:, None]
    return _Design(starts, counts, included, inverse_shapes, log_weights)


@cache
def _shapes() -> _Shapes:
    families = (
        _family(0.25, np.array([np.inf])),
        _one_decay(0.3),
        _two_decays(0.4),
        _oscillations(0.15),
        _anticorrelations(0.02),
    )
    return _Shapes(*(np.concatenate(column) for column in zip(*families, strict=True)))


def _one_decay(share: float) -> _Shapes:
    corner = _ladder(0.5, 8000, 0.07)
    return _family(share, corner, b=corner**-2)


def _two_decays(share: float) -> _Shapes:
    """The slow part is `height` times the fast at k = 0. An infinite `ratio` makes the fast part white."""
    corner, ratio, height = _grid(
        _ladder(0.5, 1500, 0.3), np.append(_ladder(2.5, 70, 0.4), np.inf), _ladder(0.4, 3000, 0.5)
    )
    distinct = np.isinf(ratio) | ((height < 20 * ratio**2) & (corner * ratio < 5000))
    corner, ratio, height = corner[distinct], ratio[distinct], height[distinct]
    slow, fast = corner**-2, (corner * ratio) ** -2
    weight = np.minimum(1, height / 2) * np.where(np.isinf(ratio), 2, 1)
    return _family(
        share, corner, a=(height * fast + slow) / (1 + height), b=slow + fast, c=slow * fast, weight=weight
    )


def _oscillations(share: float) -> _Shapes:
    """A resonance. Its correlation function starts smoothly or, with a `cusp`, as exp(−t/τ) cos ωt does."""
    peak, quality, cusp = _grid(_ladder(3, 4000, 0.12), _ladder(0.5, 8, 0.3), np.array([0.0, 1.0]))
    weight = np.minimum(1, peak / quality / _RESOLVED_CORNER) ** 2
    return _family(share, peak, a=cusp / peak**2, b=(quality**-2 - 2) / peak**2, c=peak**-4, weight=weight)


def _anticorrelations(share: float) -> _Shapes:
    corner, rise = _grid(_ladder(8, 4000, 0.3), _ladder(1.5, 300, 0.4))
    return _family(share, corner, a=corner**-2, b=corner**-2 / rise)


def _family(
    share: float,
    corner: Floats,
    *,
    a: Floats | float = 0.0,
    b: Floats | float = 0.0,
    c: Floats | float = 0.0,
    weight: Floats | float = 1.0,
) -> _Shapes:
    """Shapes that together have the prior probability `share`."""
    prior = weight * np.minimum(1, corner / _RESOLVED_CORNER) ** 1.25
    zero = np.zeros(corner.size)
    return _Shapes(a + zero, b + zero, c + zero, corner, share * prior / prior.sum())


def _ladder(low: float, high: float, log_step: float) -> Floats:
    return np.exp(np.arange(np.log(low), np.log(high), log_step))


def _grid(*ladders: Floats) -> list[Floats]:
    return [each.ravel() for each in np.meshgrid(*ladders, indexing="ij")]
