"""What the errors of an autocorrelation need to know of the series behind it.

The errors that were too small on pieces of real runs all lacked a slow tail, mostly that of a rare state. The
constants were tuned on such pieces, so after a change run tests/benchmarks/error_coverage.py.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.series.numerics.sampling.low_frequencies import batch_means, batch_size, zero_frequency
from eigenscope.series.numerics.sampling.unseen_states import RARE_STATE, Seen
from eigenscope.series.numerics.statistics import Statistics, dot, statistics

SEVERAL_STATES = (
    "the set has several states, and one run can miss a slow one. Average three or more runs (-oneacf)"
)
_SURE_SHAPE = 3.5  # skewness and kurtosis together, in their standard errors
_MOST_UNRESOLVED = 0.25
_FEWEST_VISITS = 10  # the share of a rare state is about 1 / skewness²
_ENOUGH_RUNS = 3  # to visit the states that one run misses
_MOST_JUDGED = 8  # of the sets of an average, which bounds the time


@dataclass(frozen=True, eq=False, kw_only=True)
class Flux:
    batches: Floats  # their means, less the mean of all
    dt: float  # the duration of a batch
    points: int
    moments: Statistics
    first_step: float  # the autocovariance at lag 1

    @cached_property
    def seen(self) -> Seen:
        spectrum = zero_frequency(self.batches / self.moments.deviation, least_error=1 / self.points)
        return Seen(
            moments=self.moments,
            samples=float(min(min(spectrum.error, 1.0) ** -2, self.points)),
            white=spectrum.white,
            first_step=self.first_step / self.moments.deviation**2,
        )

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
        return (1 - self.seen.first_step) * self.seen.samples / self.points


def flux_of(y: Floats, dt: float) -> Flux:
    batches, moments = batch_means(y), statistics(y)
    centred = y - moments.mean
    return Flux(
        batches=batches - batches.mean() if np.ptp(batches) else np.zeros(batches.size),
        dt=batch_size(y.size) * dt,
        points=y.size,
        moments=moments,
        first_step=dot(centred[1:], centred[:-1]) / (y.size - 1),
    )


def independent_samples(fluxes: Sequence[Flux]) -> float:
    """Of a typical one of `fluxes`; infinite if there is none."""
    varying = _judged(fluxes)
    return float(np.median([each.seen.samples for each in varying])) if varying else math.inf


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


def why_unbounded(fluxes: Sequence[Flux]) -> str:
    """Why the integral of their autocorrelation gets no error, as a clause, and what to do; or nothing."""
    judged = _judged(fluxes)
    if judged and np.median([each.unresolved for each in judged]) > _MOST_UNRESOLVED:
        return "much of the decay falls between two frames. Save frames more often"
    with_states = (each.seen.has_states(_SURE_SHAPE) for each in judged)
    if len(fluxes) < _ENOUGH_RUNS and any(with_states):
        return SEVERAL_STATES
    return ""


def _judged(fluxes: Sequence[Flux]) -> list[Flux]:
    return [each for each in fluxes if each.moments.deviation][:_MOST_JUDGED]
