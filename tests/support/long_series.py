"""Long real series cut into pieces, for each of which the mean of the whole is the truth."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

FEWEST_POINTS = 20
FEWEST_PIECES = 6


class Piece(NamedTuple):
    y: np.ndarray
    truth: float
    spread: float  # the RMS by which the means of this series' pieces miss the truth


def systems(*folders):
    """The series in each npz file of `folders`, by the file's name."""
    files = sorted(path for folder in folders for path in Path(folder).glob("*.npz"))
    return {path.stem: [y.astype(float) for y in np.load(path).values()] for path in files}


def correlation_time(y):
    """In points: by Geyer's initial positive sequence, or from the means of fiftieths if that is longer.

    The first alone stops at an oscillation, and then misses a slow tail. Neither is the code under test.
    """
    covariance = np.fft.irfft(np.abs(np.fft.rfft(y - y.mean(), 2 * y.size)) ** 2)[: y.size // 2 * 2]
    covariance /= covariance[0]
    pairs = covariance.reshape(-1, 2).sum(axis=1)
    window = y.size // 50
    from_means = covariance[:window] @ (1 - np.arange(window) / window)
    return max(1, pairs[: np.argmax(pairs <= 0)].sum(), from_means) - 0.5


def pieces(y, length, most):
    """At most `most` pieces of `y` that are `length` correlation times long."""
    size = round(length * correlation_time(y)) if np.ptp(y) else 0
    if size < FEWEST_POINTS or y.size < FEWEST_PIECES * size:
        return []
    rows = y[: y.size // size * size].reshape(-1, size)
    means = rows.mean(axis=1)
    # Each piece is part of the whole, which draws the whole's mean towards its own. This undoes that.
    truths = means + (means.mean() - means) * np.sqrt(means.size / (means.size - 1))
    chosen = np.unique(np.linspace(0, means.size - 1, most).astype(int))
    return [Piece(rows[index], truths[index], means.std(ddof=1)) for index in chosen]
