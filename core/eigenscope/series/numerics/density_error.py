"""The error of each bin of a histogram of correlated values."""

import math

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.series.numerics.angles import phases, wraps
from eigenscope.series.numerics.sampling.low_frequencies import cosine_coefficients
from eigenscope.series.numerics.sampling.uncertainty import (
    MeanEstimate,
    allowance_of,
    estimate_as_seen,
    estimate_mean,
    student_factor,
)

_BLOCKS = 64
_MOST_BINS = 20_000  # bounds the time; finer bins hold too few values anyway
_SAMPLES_PER_COSINE = 6  # the fastest cosine then has a half period of 12 correlation times
_FEWEST_COSINES, _MOST_COSINES = 4, 24
_FEWEST_VISITS = 5  # blocks that reach a bin
_ALLOWANCE = 0.5  # of the mean's, since an unseen state changes most bins less

TOO_SHORT = Finding("The distribution has no band, since the run is too short. Run longer, or add replicas.")


def density_error(y: Floats, centres: Floats, width: float, period: float | None) -> Floats | None:
    """The standard error of the density in the bins at `centres`, which hold all of `y`.

    It is the error of a mean: that of a bin's share in 64 consecutive blocks, from as many of their slowest
    cosines as the run allows. A bin that few blocks reach has nan, and a run that is too short has None.
    """
    if centres.size > _MOST_BINS or not np.ptp(y):
        return np.full(centres.size, np.nan)
    if y.size < _BLOCKS or not (estimates := _estimates(y, period)):
        return None
    samples = min(each.independent_samples for each in estimates)
    position = y / width
    bins = np.floor(position + 0.5 + 1e-15 * np.abs(position)).astype(np.int64) - round(centres[0] / width)
    shown = np.arange(centres.size)
    if period and math.isclose(period / width, turn := round(period / width)) and turn <= centres.size:
        bins, shown = bins % turn, shown % turn
    blocks = np.array_split(bins.clip(0, centres.size - 1), _BLOCKS)
    shares = np.array([np.bincount(block, minlength=centres.size) / block.size for block in blocks]).T[shown]
    cosines = int(np.clip(samples / _SAMPLES_PER_COSINE, _FEWEST_COSINES, _MOST_COSINES))
    errors = np.sqrt((cosine_coefficients(shares)[:, :cosines] ** 2).mean(axis=1) / _BLOCKS)
    is_known = (np.count_nonzero(shares, axis=1) >= _FEWEST_VISITS) & (errors > 1e-12)
    factor = student_factor(cosines) * math.sqrt(1 + _ALLOWANCE * max(map(allowance_of, estimates)))
    return np.where(is_known, errors * factor / width, np.nan)


def _estimates(y: Floats, period: float | None) -> list[MeanEstimate]:
    """Of the position and of the width, which may change more slowly; none if the run is too short."""
    if period and wraps(y, period):
        turns = phases(y, period)
        estimates = [
            each for each in map(estimate_mean, (np.sin(turns), np.cos(turns))) if each.deviation > 1e-9
        ]
        is_short = any(each.too_short for each in estimates)
    else:
        first = estimate_mean(y)
        spread = estimate_as_seen(np.abs(y - first.mean))
        estimates, is_short = (
            [first, *[spread] * (spread.deviation > 1e-9 * first.deviation)],
            first.too_short,
        )
    return [] if is_short else estimates
