"""Whether a slow tail may be missing from an autocorrelation, which leaves its integrals without an error.

On pieces of real runs, τ was too low by more than its error wherever the decay was more than one exponential.
More runs do not help: each loses the same tail in its noise and with its mean, so they agree on a low value.
The limits were tuned on such pieces, so after a change run tests/benchmarks/error_coverage.py.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.series.numerics.correlation.flux import Flux, independent_samples, typical
from eigenscope.series.numerics.correlation.transport import Coefficient

_LAGS = 6
_PLAIN_BEND = 5.0  # in standard errors; one Gaussian exponential in 7,000 has more
_LEAST_BEND = 0.07  # one brief stay in a state can give less
_PLAIN_EXCESS = 2.0  # one exponential has more in 1 of 700 runs
_MOST_LINGERING = 2.2  # likewise
_MOST_UNRESOLVED = 0.25
_BRIEF = 0.65  # at lag 1; a decay that is lower there spans too few frames to show its inertia
# The independent samples that each run needs for a Green-Kubo integral:
_FOR_ONE_EXPONENTIAL = 100  # unless its mean is zero; in fewer, real series too can pass for one
_FOR_INERTIA = 500  # in a liquid, a faint tail behind the first swing holds most of the integral
_FOR_ANY = 5000
_TAIL_SAMPLES = 400  # with these two, the relative error is at least the root of this over the samples
_SHORT = "the run is too short to show a faint, slow tail"
_UNRESOLVED = "much of the decay falls between two frames. Save frames more often"


def bend_of(values: Floats, origins: float) -> float:
    """How far the start of a function from so many time `origins` is from an exponential; 0 if by chance.

    It is the length of its partial correlations from lag 2 on, which are 0 for one exponential and positive
    for several. If inertia has made one plainly negative, so is the result.
    """
    partial = _partial_correlations(values[: _LAGS + 1])[1:]
    size, noise = float(np.linalg.norm(partial)), origins**-0.5
    if size <= max(_LEAST_BEND, _PLAIN_BEND * noise):
        return 0.0
    return -size if partial.min() < -max(_LEAST_BEND, 3 * noise) else size


def _partial_correlations(values: Floats) -> Floats:
    """At lags 1, 2, …, by Durbin's recursion, as far as anything is left to predict."""
    found, weights, left = [], np.zeros(0), float(values[0])
    for lag in range(1, values.size):
        if left <= 0:
            break
        last = float(values[lag] - weights @ values[lag - 1 : 0 : -1]) / left
        weights, left = np.append(weights - last * weights[::-1], last), left * (1 - last**2)
        found.append(last)
    return np.array(found)


@dataclass(frozen=True, eq=False, kw_only=True)
class Decay:
    """The shape of an autocorrelation, and the series behind it."""

    fluxes: tuple[Flux, ...]
    bend: float
    excess: float  # of τ over that of the exponential through the first two values, in its errors

    @cached_property
    def is_one_exponential(self) -> bool:
        """As far as the run can show."""
        lingers = typical(self.fluxes, lambda each: each.lingering) > _MOST_LINGERING
        return not (self.bend or self.excess > _PLAIN_EXCESS or lingers)

    @cached_property
    def complication(self) -> str:
        """What sets it apart from a simple decay, as a clause; or nothing."""
        if not self.is_one_exponential:
            return "the decay is more than one exponential"
        return "the set has several states" * (typical(self.fluxes, lambda each: each.has_states) > 0)

    @cached_property
    def why_no_time_error(self) -> str:
        """However many runs agree on the time: a clause and what to do, or nothing."""
        if self._is_unresolved:
            return _UNRESOLVED
        if self.complication:
            return (
                f"{self.complication}, so its slowest part may be lost in the noise. Take it as a lower "
                "limit, or fit the decay (-fitfn) for a time with an error"
            )
        return f"{_SHORT}. Run longer, or fit the decay (-fitfn)" * (self._shortfall > 1)

    def vetted(self, integral: Coefficient) -> Coefficient:
        """The Green-Kubo `integral`, or why there is none. It has no cut-off, so it does better than τ."""
        if integral.refusal:
            return integral
        if self._is_unresolved:
            return Coefficient(refusal=_UNRESOLVED)
        if self._shortfall > 1:
            return Coefficient(refusal=f"{_SHORT}. Run at least {math.ceil(self._shortfall)} times as long")
        if self._needed_samples < _FOR_INERTIA:
            return integral
        least = integral.value * math.sqrt(_TAIL_SAMPLES / independent_samples(self.fluxes))
        return integral._replace(error=max(integral.error, least))

    @property
    def _is_unresolved(self) -> bool:
        return typical(self.fluxes, lambda each: each.unresolved) > _MOST_UNRESOLVED

    @property
    def _shortfall(self) -> float:
        return self._needed_samples / independent_samples(self.fluxes)

    @cached_property
    def _needed_samples(self) -> int:
        has_zero_mean = typical(self.fluxes, lambda each: each.has_zero_mean) > 0.5
        if self.complication and not has_zero_mean:
            return _FOR_ANY
        is_brief = typical(self.fluxes, lambda each: each.seen.first_step) < _BRIEF
        if self.bend < 0 or (is_brief and not self.bend):
            return _FOR_INERTIA
        return 0 if has_zero_mean else _FOR_ONE_EXPONENTIAL
