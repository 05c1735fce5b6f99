"""An allowance for the states that a run has not visited.

The spectrum can only show what happened. On pieces of long simulations, the errors that were too small were
mostly those of skewed, correlated series that seemed well sampled: a molecule that makes excursions also has
rarer ones. The constants were tuned on such pieces, so after a change run
tests/benchmarks/error_coverage.py.
"""

import math

import numpy as np

from eigenscope.series.numerics.statistics import Statistics

_EVIDENT_SKEWNESS = (1.5, 3.0)  # in its standard errors: from no sign to a sure one
_EVIDENT_MEMORY = (0.5, 0.8)  # likewise, the probability that the series is not white noise
_UNSEEN_SAMPLES = 70  # what is unseen adds the variance of a mean of so many samples,
_MOST_ADDED = 1.5  # but at most this many times the variance that is seen,
_AMPLE_SAMPLES = 1500  # and less and less in a run of more samples than this
RARE_STATE = 2.0  # the skewness of two values if one has a share of 15 %
_PLAIN_SHAPE = 3.0  # skewness and kurtosis together, in standard errors; 1 Gaussian series in 100 has more
_WARNED_SAMPLES = 500


def has_two_values(moments: Statistics) -> bool:
    return moments.excess_kurtosis + 2 - moments.skewness**2 < 1e-6


def has_rare_value(moments: Statistics) -> bool:
    """Whether there are two values, of which one is rare."""
    return has_two_values(moments) and abs(moments.skewness) > RARE_STATE


def skewness_score(moments: Statistics, points: int, samples: float) -> float:
    """Its size in standard errors."""
    return abs(moments.skewness) * math.sqrt(_samples_of_powers(points, samples) / 6)


def suspicion_of_states(moments: Statistics, points: int, samples: float, white: float) -> float:
    """From 0 to 1, for a series of so many independent `samples` that is `white` with this probability."""
    if has_two_values(moments):
        return 0.0  # its skewness only repeats its mean
    skewness = skewness_score(moments, points, samples)
    return float(
        np.interp(skewness, _EVIDENT_SKEWNESS, (0, 1)) * np.interp(1 - white, _EVIDENT_MEMORY, (0, 1))
    )


def may_lack_states(moments: Statistics, points: int, samples: float, white: float) -> bool:
    """Whether the shape points to several states, in a run of a length that often misses one of them."""
    return samples < _WARNED_SAMPLES and white <= 0.6 and has_states(moments, points, samples)


def has_states(moments: Statistics, points: int, samples: float, score: float = _PLAIN_SHAPE) -> bool:
    """Whether the shape is plainly not Gaussian, or of two values of which one is rare."""
    if has_two_values(moments):
        return has_rare_value(moments)
    kurtosis = moments.excess_kurtosis * math.sqrt(_samples_of_powers(points, samples) / 24)
    return math.hypot(skewness_score(moments, points, samples), kurtosis) > score


def _samples_of_powers(points: int, samples: float) -> float:
    """The powers of a series forget faster than the series does."""
    return min(points, 2.5 * samples)


def widening(suspicion: float, samples: float) -> float:
    """The factor on the error."""
    return math.sqrt(1 + suspicion * min(samples / _UNSEEN_SAMPLES, _MOST_ADDED, _AMPLE_SAMPLES / samples))
