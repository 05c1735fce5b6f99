"""An allowance for the states that a run has not visited.

The spectrum can only show what happened. On pieces of long simulations, the errors that were too small were
mostly those of correlated series that seemed well sampled, but were not Gaussian: a molecule that makes
excursions also has rarer ones. The constants were tuned on such pieces, so after a change run
tests/benchmarks/error_coverage.py.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.series.numerics.sampling.low_frequencies import ZeroFrequency, zero_frequency
from eigenscope.series.numerics.statistics import Statistics

ALLOWANCE_FREEDOM = 1.5  # what is unseen is a guess, worth so many degrees of freedom
RARE_STATE = 2.0  # the skewness of two values if one has a share of 15 %
_EVIDENT_SHAPE = (1.6, 3.1)  # the `shape_score`, from no sign of states to a sure one
_EVIDENT_MEMORY = (0.55, 0.85)  # likewise, the probability that the spectrum is not flat
_EVIDENT_STEP = (2.5, 4.0)  # likewise, the correlation of neighbouring points in its standard errors
_FAST_NOISE = (0.45, 0.65)  # that correlation itself: noise that forgets so fast can cover a slow change,
_BEHIND_NOISE = 0.15  # which earns even a Gaussian series this much suspicion
_UNSEEN_SAMPLES = 55  # what is unseen adds the variance of a mean of so many samples,
_MOST_ADDED = 2.0  # but at most this many times the variance that is seen,
_AMPLE_SAMPLES = 1500  # and less and less in a run of more samples than this
_PLAIN_SHAPE = 3.0  # 1 Gaussian series in 100 has a higher score


@dataclass(frozen=True, eq=False, kw_only=True)
class Seen:
    """What a series that is not constant shows of itself."""

    moments: Statistics
    batches: Floats  # their means, with the series scaled to mean 0 and variance 1
    first_step: float  # the autocorrelation at lag 1
    is_sine: bool = False  # of an angle, which has short tails by its making

    @cached_property
    def spectrum(self) -> ZeroFrequency:
        # Even a series that cancels exactly has a mean that one more point would move by σ/n.
        return zero_frequency(self.batches, least_error=1 / self.moments.points)

    @property
    def samples(self) -> float:
        """The independent ones, by its spectrum."""
        return float(min(min(self.spectrum.error, 1.0) ** -2, self.moments.points))

    @property
    def has_two_values(self) -> bool:
        return self.moments.excess_kurtosis + 2 - self.moments.skewness**2 < 1e-6

    @property
    def has_rare_value(self) -> bool:
        """Whether there are two values, of which one is rare."""
        return self.has_two_values and abs(self.moments.skewness) > RARE_STATE

    @property
    def shape_score(self) -> float:
        """Skewness and kurtosis together, in their standard errors."""
        # The powers of a series forget faster than the series does, but no oscillation cancels in them.
        cube = min(abs(self.first_step), 1) ** 3
        samples = min(2.5 * self.samples, self.moments.points * (1 - cube) / (1 + cube))
        kurtosis = max(self.moments.excess_kurtosis, 0 if self.is_sine else -2)
        return math.hypot(self.moments.skewness, kurtosis / 2) * math.sqrt(samples / 6)

    @property
    def memory(self) -> float:
        """From 0 for points that look independent to 1 for those that plainly are not."""
        by_spectrum = float(np.interp(1 - self.spectrum.white, _EVIDENT_MEMORY, (0, 1)))
        return max(self._evidence(abs(self.first_step)), by_spectrum)

    def _evidence(self, step: float) -> float:
        return float(np.interp(step * math.sqrt(self.moments.points), _EVIDENT_STEP, (0, 1)))

    @property
    def suspicion(self) -> float:
        """Of states, from 0 to 1."""
        step = self.first_step
        covered = float(np.interp(step, _FAST_NOISE, (_BEHIND_NOISE, 0))) * self._evidence(step)
        if self.has_two_values:  # their shape only repeats their mean
            return covered
        return max(covered, float(np.interp(self.shape_score, _EVIDENT_SHAPE, (0, 1))) * self.memory)

    @property
    def full_allowance(self) -> float:
        """The variance that unseen states add to the mean, over the one that is seen, if they are sure."""
        return min(self.samples / _UNSEEN_SAMPLES, _MOST_ADDED, _AMPLE_SAMPLES / self.samples)

    @property
    def may_lack_states(self) -> bool:
        """Whether the shape points to several states, in a run of a length that often misses one of them."""
        return self.samples < _AMPLE_SAMPLES and self.memory > 0.3 and self.has_states()

    def has_states(self, score: float = _PLAIN_SHAPE) -> bool:
        """Whether the shape is plainly not Gaussian, or of two values of which one is rare."""
        return self.has_rare_value if self.has_two_values else self.shape_score > score
