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


def suspicion_of_states(moments: Statistics, points: int, samples: float, white: float) -> float:
    """From 0 to 1, for a series of so many independent `samples` that is `white` with this probability."""
    if moments.excess_kurtosis + 2 - moments.skewness**2 < 1e-6:
        return 0.0  # it has two values, so its skewness only repeats its mean
    # The cubes of a series forget faster than the series does.
    skewness = abs(moments.skewness) * math.sqrt(min(points, 2.5 * samples) / 6)
    return float(
        np.interp(skewness, _EVIDENT_SKEWNESS, (0, 1)) * np.interp(1 - white, _EVIDENT_MEMORY, (0, 1))
    )


def widening(suspicion: float, samples: float) -> float:
    """The factor on the error."""
    return math.sqrt(1 + suspicion * min(samples / _UNSEEN_SAMPLES, _MOST_ADDED, _AMPLE_SAMPLES / samples))
