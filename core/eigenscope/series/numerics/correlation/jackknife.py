"""How an autocovariance changes when each block of the run is left out in turn."""

from itertools import pairwise

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.progress import Progress
from eigenscope.series.numerics.correlation_sums import fast_length

BLOCKS = 16


def jackknife_shifts(values: Floats, lags: int, origin_step: int, progress: Progress) -> Floats:
    """(BLOCKS, lags): the change of `lagged_means` without the time origins of each block.

    `lags` must be at most half of the points.
    """
    edges = np.linspace(0, values.size, BLOCKS + 1).astype(np.int64)
    length = fast_length(values.size // BLOCKS + 1 + lags)
    sums = np.empty((BLOCKS, lags))
    for block, (first, stop) in enumerate(pairwise(edges)):
        progress.check()
        origins = values[first:stop]
        if origin_step > 1:
            origins = origins * (np.arange(first, stop) % origin_step == 0)
        spectrum = np.fft.rfft(values[first : stop + lags], length) * np.fft.rfft(origins, length).conj()
        sums[block] = np.fft.irfft(spectrum, length)[:lags]
    pairs = np.diff(np.ceil(np.minimum(edges[:, None], values.size - np.arange(lags)) / origin_step), axis=0)
    total, count = sums.sum(axis=0), pairs.sum(axis=0)
    shifts: Floats = (total - sums) / np.maximum(count - pairs, 1) - total / count
    return shifts
