"""The spectrum of a series at zero frequency, which is the variance of its mean.

The cosine coefficients k = 1, 2, … of a series (k half periods in the run) are nearly independent, do not
depend on the mean, and scatter about the spectrum. Some thousands of simple shapes are fitted to them up to
several cut-offs, and the level at k = 0 is averaged over all these fits, weighted by their probability.
A fixed set of shapes needs no optimiser, so no fit can stall or fail. docs/uncertainty.md has the sources.
Run tests/benchmarks/error_estimates.py after any change to the constants.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers
from eigenscope.series.numerics.sampling.spectral_shapes import spectral_shapes

MOST_BATCHES = 4096  # more would tell nothing more about the lowest frequencies

_BAND_EDGES = np.unique(np.round(2 ** np.arange(-2, 12, 0.25)).astype(np.int64))  # 0, 1, 2, … 8, 10, 11, 13
_CUTOFFS = 2 ** np.arange(4, 12)  # 16 to 2048 coefficients, by doubling
_BAND_REWARD = 1.5  # in ln likelihood, for each band that a shape explains without a level of its own
_SLOWEST_COSINES = 8  # diffusion puts principal component k into cosine k; these cover the first 8
_NEGLIGIBLE = 15.0  # in ln probability: a fit this far below the best has 3e-7 of its weight


class ZeroFrequency(NamedTuple):
    error: float  # of the mean
    log_variance: float  # of ln error
    unresolved: float  # the probability of a process too slow for the run, where the spectrum is still rising
    white: float  # the probability that the spectrum is flat
    cosine_content: float  # the largest share of the variance in one of the slowest cosines


class _Design(NamedTuple):
    """All that depends only on the number of coefficients."""

    starts: Integers  # (bands,)
    counts: Floats  # (bands,) coefficients in each
    included: Floats  # (cut-offs, bands), 0 or 1
    inverse_shapes: Floats  # (bands, shapes)
    log_weights: Floats  # (cut-offs, shapes)
    is_unresolved: NDArray[np.bool]  # (shapes,)


def batch_size(points: int) -> int:
    return -(-points // MOST_BATCHES)


def batch_means(y: Floats) -> Floats:
    """At most `MOST_BATCHES` means of equally many points. The few points left over at the end are unused."""
    size = batch_size(y.size)
    means: Floats = y[: y.size // size * size].reshape(-1, size) @ np.full(size, 1 / size)
    return means


def cosine_coefficients(y: Floats) -> Floats:
    """For k = 1…n − 1 half periods along the last axis. White noise gives each its own variance."""
    n = y.shape[-1]
    mirrored = np.fft.rfft(np.concatenate([y, y[..., ::-1]], axis=-1))[..., 1:n]
    coefficients: Floats = (mirrored * np.exp(-0.5j * np.pi * np.arange(1, n) / n)).real / math.sqrt(2 * n)
    return coefficients


def zero_frequency(batches: Floats, least_error: float) -> ZeroFrequency:
    """For 2 to `MOST_BATCHES` values of a series that has been scaled to about mean 0 and variance 1."""
    design = _design(batches.size - 1)
    cosines = cosine_coefficients(batches) ** 2 / batches.size  # each estimates the variance of the mean
    power = np.maximum(np.add.reduceat(cosines, design.starts), design.counts * least_error**2)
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
    sampling_variance = 0.5 / counts[cutoff]  # of ln error for one shape; also its downward bias
    log_errors = 0.5 * log_levels[cutoff, shape] + sampling_variance
    log_error = weights @ log_errors
    log_variance = float(weights @ ((log_errors - log_error) ** 2 + sampling_variance))
    return ZeroFrequency(
        # The harmonic mean of a log-normal distribution, so that unlikely large errors weigh less.
        error=float(np.exp(log_error - log_variance / 2)),
        log_variance=log_variance,
        unresolved=float(weights @ design.is_unresolved[shape]),
        white=float(weights @ (shape == 0)),
        cosine_content=float(cosines[:_SLOWEST_COSINES].max()),
    )


@lru_cache(maxsize=8)
def _design(coefficients: int) -> _Design:
    starts = _BAND_EDGES[: np.searchsorted(_BAND_EDGES, 0.93 * coefficients)]  # no sliver of a last band
    ends = np.append(starts[1:], coefficients)
    counts = (ends - starts).astype(np.float64)
    cutoffs = np.append(_CUTOFFS[: np.searchsorted(_CUTOFFS, 0.8 * coefficients)], coefficients)
    included = (ends <= cutoffs[:, None]).astype(np.float64)

    # With this sine in the place of k, the shapes are exact for a process that is sampled in steps.
    radius = 2 * (coefficients + 1) / np.pi
    squares = (radius * np.sin(np.arange(1, coefficients + 1) / radius)) ** 2
    shapes = spectral_shapes(np.add.reduceat(squares, starts) / counts)
    inverse_shapes = 1 / shapes.spectra

    of_cutoff = _BAND_REWARD * included.sum(axis=1) - 0.5 * np.log(cutoffs)
    log_weights = 0.5 * (included * counts) @ np.log(inverse_shapes)
    log_weights += np.log(shapes.prior) + of_cutoff[:, None]
    return _Design(starts, counts, included, inverse_shapes, log_weights, shapes.unresolved)
