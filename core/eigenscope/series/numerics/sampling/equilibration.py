"""Finding the start of a series that is not yet like the rest of it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.checks import checked_values
from eigenscope.series.numerics.sampling.relaxation import slow_relaxation
from eigenscope.series.numerics.sampling.uncertainty import (
    FEWEST_SAMPLES,
    MeanEstimate,
    alarm_quantile,
    estimate_mean,
    seen_freedom,
    standardised,
)
from eigenscope.series.numerics.statistics import statistics

_LEVEL_CHANCE = 1e-3  # that a stationary start fails the test of one window
_SCATTER_CHANCE = 1e-5  # stricter, since distances from the mean are far from Gaussian
_SLOW_CHANCE = 0.017  # that it seems to hold a slow relaxation; docs/accuracy.md has the measured rates
_FAINT_CHANCE = 0.05  # too likely for an alarm, yet a cut then gains more than it costs
_LATER_CHANCE = 0.008  # the same after a start of another kind
_TAIL_CHANCE = 0.3  # a fast relaxation often goes on slowly, so that needs less proof
_MOST_WINDOWS = 2048  # of one width that are looked at, so that the time does not grow with the series
_MOST_ROUNDS = 20  # bounds the time of a search that keeps moving the start


@dataclass(frozen=True, kw_only=True)
class Equilibration:
    index: int  # of the first point to keep: 0 if the start is like the rest, and at most half of the points
    settled: bool  # False if the series may still be on its way at that half


def detect_equilibration(y: ArrayLike, *, progress: Progress = NO_PROGRESS) -> Equilibration:
    """How many of the first points of `y` (n,) to leave out.

    The means of the first 1, 2, 4, … points are tested against the second half, which is the only part
    that sets the scale, so that wild first points cannot hide themselves or a slower relaxation. If one is
    off, the start moves to where a window of that width comes within the usual scatter, and the tests are
    repeated. The same is done for the distance from the mean, which finds a start that rings. Then slow
    exponentials are fitted to the rest, and the start moves on to the least expected error of the mean.

    References: Geweke, in Bayesian Statistics 4, 169 (1992); Heidelberger and Welch, Oper. Res. 31, 1109
    (1983).
    """
    y = checked_values(y)
    half = y.size // 2
    if half < FEWEST_SAMPLES:
        return Equilibration(index=0, settled=True)
    reference = statistics(y[half:])
    if reference.deviation == 0:
        return _before_constant(y, half)
    with np.errstate(over="ignore"):
        scaled = standardised(y, reference)
    np.clip(scaled, -1e100, 1e100, out=scaled)
    level = _Windows(scaled, half, _LEVEL_CHANCE, progress)
    distance = _Windows(np.abs(scaled), half, _SCATTER_CHANCE, progress)
    index = level.settling_point(distance.settling_point(level.settling_point(0)))
    index = level.skip_fading_tail(index)
    if index < half:
        slow = slow_relaxation(scaled[index:], half - index)
        is_tail = index < y.size // 16 and _relaxes_from(scaled[:index], slow.size)
        if slow.chance < (_TAIL_CHANCE if is_tail else _LATER_CHANCE if index else _SLOW_CHANCE):
            index += slow.start
    return Equilibration(index=index, settled=index < half)


def faint_start(y: Floats, mean: MeanEstimate) -> int:
    """For a series that passes as steady: the points to leave out if it hints at a slow start, else 0."""
    if mean.too_short or y.size < 2 * FEWEST_SAMPLES:
        return 0
    slow = slow_relaxation(standardised(y, statistics(y)), y.size // 2)
    return slow.start if slow.chance < _FAINT_CHANCE else 0


def _relaxes_from(start: Floats, side: float) -> bool:
    """Whether `start` is a relaxation from this `side`, rather than a few wild points and some noise."""
    early = start[: max(8, start.size // 4)]
    return start.size >= 8 and math.copysign(1, side) * float(np.median(early)) > 2.5


def _before_constant(y: Floats, half: int) -> Equilibration:
    """A constant second half has no noise for a scale, so leave out what far exceeds later excursions."""
    distance = np.abs(y[: half + 1] - y[-1])
    later = distance[distance.argmin() :].max()
    index = int(np.argmax(distance <= 3 * later))
    return Equilibration(index=index, settled=index < half)


class _Baseline(NamedTuple):
    """How the mean of `width` points behaves in the second half."""

    width: int
    scatter: float
    limit: float  # what a stationary series hardly ever exceeds
    low: float
    high: float

    def excess(self, mean: float) -> float:
        """|`mean`| over the limit, so above 1 for an outlier; 0 if it is within the second half's range."""
        return 0.0 if self.low <= mean <= self.high or self.limit == 0 else abs(mean) / self.limit


class _Windows:
    """Means of stretches of a series, measured from the mean of its second half."""

    def __init__(self, y: Floats, half: int, chance: float, progress: Progress) -> None:
        self._half = half
        self._reference = estimate_mean(y[half:])
        self._suffix_sums = np.zeros(y.size + 1)  # from the end, so wild first points cost no precision
        progress.check()
        np.cumsum(y[::-1], out=self._suffix_sums[-2::-1])
        progress.check()
        self._baselines = [self._baseline(1 << power, chance) for power in range(half.bit_length())]

    def settling_point(self, start: int) -> int:
        """The first point from `start` on at which no window is an outlier."""
        for _ in range(_MOST_ROUNDS):
            fitting = (baseline for baseline in self._baselines if start + baseline.width <= self._half)
            off = [(baseline.excess(self._mean(start, baseline)), baseline) for baseline in fitting]
            if not off or max(off)[0] <= 1:
                break
            worst = max(off)[1]
            side = math.copysign(1, self._mean(start, worst))
            start = self._first_within(worst.scatter, side, start, self._half, worst)
        return start

    def skip_fading_tail(self, start: int) -> int:
        """A later start if the transient fades gradually: its tail is in the noise, yet biases the mean."""
        if start < 8:
            return start
        narrow, wide = self._baselines[start.bit_length() - 4], self._baselines[start.bit_length() - 1]
        if narrow.excess(self._mean(start - narrow.width, narrow)) > 2:
            return start
        side = math.copysign(1, self._mean(start - wide.width, wide))
        return self._first_within(0.0, side, start, min(start * 3 // 2, self._half), wide)

    def _first_within(self, allowance: float, side: float, start: int, stop: int, baseline: _Baseline) -> int:
        """The first start at which a window deviates to this `side` by at most `allowance`; else `stop`."""
        starts = start - 1 + np.geomspace(1, stop - start + 1, _MOST_WINDOWS).astype(np.int64)
        back = side * self._means(starts, baseline.width) <= allowance
        return int(starts[back.argmax()]) if back.any() else stop

    def _mean(self, start: int, baseline: _Baseline) -> float:
        return float(self._means(start, baseline.width))

    def _means(self, starts: Integers | int, width: int) -> Floats:
        return (self._suffix_sums[starts] - self._suffix_sums[starts + width]) / width - self._reference.mean

    def _baseline(self, width: int, chance: float) -> _Baseline:
        reference = self._reference
        stride = max(1, (reference.points - width) // _MOST_WINDOWS)
        means = self._means(np.arange(self._half, self._suffix_sums.size - width, stride), width)
        # Few wide windows fit into the half, so their scatter is taken from the error of its mean.
        error = reference.error if reference.deviation else 0.0
        predicted = min(reference.deviation, error * math.sqrt(reference.points / width))
        scatter = math.hypot(max(predicted, math.sqrt(means @ means / means.size)), error)
        freedom = seen_freedom(reference)
        if predicted == reference.deviation:
            freedom = max(freedom, reference.independent_samples)
        margin = 1e-6 * scatter  # for the rounding of the sums
        limit = scatter * alarm_quantile(freedom, chance)
        return _Baseline(width, scatter, limit, float(means.min()) - margin, float(means.max()) + margin)
