"""Sums of lagged products by FFT, and what Bartlett's formula says about their noise."""

from collections.abc import Iterator

import numpy as np

from eigenscope.arrays import Floats
from eigenscope.series.statistics import dot


def fast_length(least: int) -> int:
    """The first length from `least` that has no prime factor above 5."""
    odd: Iterator[int] = (3**threes * 5**fives for threes in range(7) for fives in range(5))
    return min(factor << (-(-least // factor) - 1).bit_length() for factor in odd)


def lagged_means(values: Floats, lags: int, origin_step: int = 1) -> Floats:
    """The mean of values[i] · values[i + k] over the origins i = 0, origin_step, …, for each k < `lags`."""
    length = fast_length(values.size + lags - 1)  # long enough that no lag wraps around
    spectrum = np.fft.rfft(values, length)
    if origin_step == 1:
        spectrum *= spectrum.conj()
    else:
        origins = np.zeros_like(values)
        origins[::origin_step] = values[::origin_step]
        spectrum *= np.fft.rfft(origins, length).conj()
    pairs = np.arange(values.size, values.size - lags, -1.0)
    return np.fft.irfft(spectrum, length)[:lags] / (
        pairs if origin_step == 1 else np.ceil(pairs / origin_step)
    )


def bartlett_variance(weights: Floats, true: Floats, samples: float) -> float:
    """The variance of Σ weights[k] · C[k], where C is estimated from `samples` points of a Gaussian process.

    `true` is its autocovariance from lag 0, up to where it has died out.
    """
    length = fast_length(2 * (weights.size + true.size))
    density = 2 * np.fft.rfft(true, length).real - true[0]
    squares = (np.fft.rfft(weights, length).real * density) ** 2
    whole_circle = 2 * squares.sum() - squares[0] - squares[-1] * (length % 2 == 0)
    return float(2 * whole_circle / (length * samples))


def inefficiency(residuals: Floats) -> float:
    """How many successive `residuals` are worth one independent value; 1 unless clearly more."""
    total = dot(residuals, residuals)
    if dot(residuals[1:], residuals[:-1]) <= 2.5 * total / np.sqrt(residuals.size):
        return 1.0
    correlation = lagged_means(residuals, residuals.size // 2 + 1)[1:] * residuals.size / total
    positive = correlation[: np.argmax(np.append(correlation, 0) <= 0)]
    return float(min(1 + 2 * positive.sum(), residuals.size / 2))
