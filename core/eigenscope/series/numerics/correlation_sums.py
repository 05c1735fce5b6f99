"""Sums of lagged products by FFT, and what Bartlett's formula says about their noise."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats
from eigenscope.base.parallel import spans
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.statistics import dot

_PIECE = 1 << 16  # real numbers: about what a processor's own cache holds
_ROUGH_BLOCKS = 256  # few enough to correlate directly, without an FFT


@lru_cache
def fast_length(least: int) -> int:
    """The first length from `least` that has no prime factor above 5."""
    odd: Iterator[int] = (3**threes * 5**fives for threes in range(7) for fives in range(5))
    return min(factor << (-(-least // factor) - 1).bit_length() for factor in odd)


def lagged_means(values: Floats, lags: int, origin_step: int = 1, progress: Progress = NO_PROGRESS) -> Floats:
    """The mean of values[i] · values[i + k] over the origins i = 0, origin_step, …, for each k < `lags`.

    The series is folded into a matrix and transformed by columns, then by rows (Bailey's four-step FFT). On
    a million points that is two to three times as fast as one long transform, and it can be cancelled.
    """
    least = values.size + lags - 1  # long enough that no lag wraps around
    height = fast_length(math.isqrt(least))
    width = fast_length(-(-least // height))
    spectrum = _column_spectra(values, height, width, progress)
    origins = None
    if origin_step > 1:
        is_origin = np.arange(values.size) % origin_step == 0
        origins = _column_spectra(values * is_origin, height, width, progress)

    angles = -2j * np.pi / (height * width) * np.arange(width)
    doublings = min(max(_PIECE // (2 * width), 2), len(spectrum)).bit_length() - 1
    first_twiddles = np.ones((1 << doublings, width), np.complex128)
    for power in range(doublings):  # by doubling, since complex exponentials are slow
        known = 1 << power
        np.multiply(first_twiddles[:known], np.exp(known * angles), out=first_twiddles[known : 2 * known])
    for rows in spans(len(spectrum), len(first_twiddles)):
        progress.check()
        twiddles = first_twiddles[: rows.stop - rows.start] * np.exp(rows.start * angles)
        part = np.fft.fft(spectrum[rows] * twiddles)
        part *= (part if origins is None else np.fft.fft(origins[rows] * twiddles)).conj()
        np.multiply(np.fft.ifft(part), twiddles.conj(), out=spectrum[rows])

    sums = np.empty((-(-lags // width), width))
    for columns in _column_pieces(height, width):
        progress.check()
        sums[:, columns] = np.fft.irfft(spectrum[:, columns], height, axis=0)[: len(sums)]
    pairs = np.arange(values.size, values.size - lags, -1.0)
    means: Floats = sums.ravel()[:lags]
    means /= pairs if origin_step == 1 else np.ceil(pairs / origin_step)
    return means


def _column_pieces(height: int, width: int) -> list[slice]:
    return spans(width, max(_PIECE // height // 8, 4) * 8)


def _column_spectra(values: Floats, height: int, width: int, progress: Progress) -> NDArray[np.complex128]:
    """The FFT of each column of `values`, laid out in rows of `width` and padded with zeros."""
    whole_rows, rest = divmod(values.size, width)
    folded, last_row = values[: whole_rows * width].reshape(-1, width), values[whole_rows * width :]
    spectra = np.empty((height // 2 + 1, width), np.complex128)
    for columns in _column_pieces(height, width):
        progress.check()
        padded = np.zeros((height, columns.stop - columns.start))
        padded[:whole_rows] = folded[:, columns]
        if rest > columns.start:
            padded[whole_rows, : rest - columns.start] = last_row[columns]
        np.fft.rfft(padded, axis=0, out=spectra[:, columns])
    return spectra


class Bartlett:
    """The noise of an autocovariance C that is estimated from `samples` points of a Gaussian process.

    `true` is the true autocovariance, from lag 0 up to where it has died out.
    """

    def __init__(self, true: Floats, samples: float) -> None:
        self._true, self._samples = true, samples
        self._density = np.empty(0)  # kept, since the errors of a fit all ask for one length

    def variance(self, weights: Floats) -> float:
        """The variance of Σ weights[k] · C[k]."""
        half, density = fast_length(weights.size + self._true.size), self._density
        if density.size != half + 1:
            density = self._density = 2 * np.fft.rfft(self._true, 2 * half).real - self._true[0]
        spectrum = np.fft.rfft(weights, 2 * half).real * density
        whole_circle = 2 * dot(spectrum, spectrum) - spectrum[0] ** 2 - spectrum[-1] ** 2
        return float(whole_circle / (half * self._samples))


def inefficiency(residuals: Floats) -> float:
    """How many successive `residuals` are worth one independent value; 1 unless clearly more."""
    total = dot(residuals, residuals)
    if not _is_correlated(residuals, total):
        return 1.0
    most = residuals.size // 2
    for lags in sorted({min(_likely_first_zero(residuals), most), most}):  # fewer lags are quicker
        positive = until_zero(lagged_means(residuals, lags + 1)[1:])
        if positive.size < lags:
            break
    return float(min(1 + 2 * positive.sum() * residuals.size / total, residuals.size / 2))


def _likely_first_zero(values: Floats) -> int:
    """A lag by which the autocorrelation has probably crossed zero, from the sums of a few blocks."""
    length = values.size // _ROUGH_BLOCKS + 1
    sums = np.add.reduceat(values, np.arange(0, values.size, length))
    return (until_zero(np.correlate(sums, sums, "full")[sums.size :]).size + 3) * length


def until_zero(values: Floats) -> Floats:
    return values[: np.argmax(np.append(values <= 0, True))]


def inefficiency_floors(residuals: Floats) -> Iterator[float]:
    """Rising lower bounds of `inefficiency`, each at the cost of one lag: often all that a decision needs."""
    count, total, floor = residuals.size, dot(residuals, residuals), 1.0
    for lag in range(1, count // 2 + 1 if _is_correlated(residuals, total) else 0):
        if (mean := dot(residuals[lag:], residuals[:-lag]) / (count - lag)) <= 0:
            return
        floor += 2 * mean * count / total
        yield min(floor, count / 2)


def _is_correlated(residuals: Floats, total: float) -> bool:
    """Whether the correlation at lag 1 is above 2.5 of its standard errors, 1/√n."""
    return dot(residuals[1:], residuals[:-1]) > 2.5 * total / math.sqrt(residuals.size)
