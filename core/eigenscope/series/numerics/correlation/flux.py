"""What the errors of an autocorrelation need to know of the series behind it.

The errors that were too small on pieces of real runs all lacked a slow tail, mostly that of a rare state. The
constants were tuned on such pieces, so after a change run tests/benchmarks/error_coverage.py.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.series.numerics.sampling.low_frequencies import batch_means, batch_size
from eigenscope.series.numerics.sampling.unseen_states import RARE_STATE, Seen
from eigenscope.series.numerics.statistics import Statistics, dot, statistics

_SURE_SHAPE = 3.5  # skewness and kurtosis together, in their standard errors
_FEWEST_VISITS = 10  # the share of a rare state is about 1 / skewness²
_ZERO_MEAN = (1e-3, 3.0)  # in its errors; a mean that is smaller still has been subtracted
_MOST_JUDGED = 8  # of the sets of an average, which bounds the time


@dataclass(frozen=True, eq=False, kw_only=True)
class Flux:
    batches: Floats  # their means, less the mean of all
    dt: float  # the duration of a batch
    moments: Statistics
    first_step: float  # the autocovariance at lag 1

    @cached_property
    def seen(self) -> Seen:
        scale = self.moments.deviation
        return Seen(moments=self.moments, batches=self.batches / scale, first_step=self.first_step / scale**2)

    @property
    def allowance(self) -> float:
        """By what share of itself the integral may be too low, for states that the run has not visited."""
        seen = self.seen
        if seen.has_two_values:  # the stays in a rare state are seldom of one kind
            suspicion = float(np.interp(abs(self.moments.skewness), (RARE_STATE, 2 * RARE_STATE), (0, 0.4)))
        else:
            suspicion = seen.suspicion * seen.has_states()
        return suspicion * seen.full_allowance

    @property
    def unresolved(self) -> float:
        """The share of the integral that comes from what decays between two frames, however fast."""
        return (1 - self.seen.first_step) * self.seen.samples / self.moments.points

    @property
    def lingering(self) -> float:
        """The integral over that of one exponential which falls as fast in its first step."""
        step = self.seen.first_step
        return self.moments.points / self.seen.samples * (1 - step) / max(1 + step, 1e-9)

    @property
    def has_states(self) -> bool:
        return self.seen.has_states(_SURE_SHAPE)

    @property
    def has_zero_mean(self) -> bool:
        """As a stress or a current has by symmetry. A part too slow for the run would show as its mean."""
        score = abs(self.moments.mean) / self.moments.deviation * math.sqrt(self.seen.samples)
        return _ZERO_MEAN[0] < score < _ZERO_MEAN[1] and not self.has_states


def flux_of(y: Floats, dt: float) -> Flux:
    batches, moments = batch_means(y), statistics(y)
    centred = y - moments.mean
    return Flux(
        batches=batches - batches.mean() if np.ptp(batches) else np.zeros(batches.size),
        dt=batch_size(y.size) * dt,
        moments=moments,
        first_step=dot(centred[1:], centred[:-1]) / (y.size - 1),
    )


def typical(fluxes: Sequence[Flux], measure: Callable[[Flux], float]) -> float:
    """The median `measure` of those that vary; nan if none does."""
    varying = _judged(fluxes)
    return float(np.median(list(map(measure, varying)))) if varying else math.nan


def independent_samples(fluxes: Sequence[Flux]) -> float:
    """Of a typical one of `fluxes`; infinite if there is none."""
    samples = typical(fluxes, lambda each: each.seen.samples)
    return math.inf if math.isnan(samples) else samples


def unseen_error(fluxes: Sequence[Flux]) -> float:
    """The relative error of the mean integral of `fluxes`, two of which reach their allowance."""
    varying = _judged(fluxes)
    return (
        float(np.mean([each.allowance for each in varying])) / (2 * math.sqrt(len(fluxes)))
        if varying
        else 0.0
    )


def has_few_visits(fluxes: Sequence[Flux]) -> bool:
    """Whether they jump between two values, and so seldom to the rarer that its longest stays are missing."""
    return any(
        each.seen.has_rare_value
        and each.seen.samples * len(fluxes) < _FEWEST_VISITS * each.moments.skewness**2
        for each in _judged(fluxes)
    )


def _judged(fluxes: Sequence[Flux]) -> list[Flux]:
    return [each for each in fluxes if each.moments.deviation][:_MOST_JUDGED]
