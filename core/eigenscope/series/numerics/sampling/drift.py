"""Two tests of whether a series stays at one level: its slope, and the means of its halves."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.series.numerics.checks import checked_values
from eigenscope.series.numerics.sampling.low_frequencies import batch_means, batch_size
from eigenscope.series.numerics.sampling.uncertainty import (
    FEWEST_SAMPLES,
    alarm_quantile,
    estimate_mean,
    seen_freedom,
    standardised,
)
from eigenscope.series.numerics.statistics import statistics

_DRIFT_CHANCE = 1e-2  # of a false alarm, nominally; docs/accuracy.md has the measured rates
_HALVES_CHANCE = 7e-3  # likewise


@dataclass(frozen=True, kw_only=True)
class Drift:
    change: float  # of the least-squares line, from the first point to the last
    drifts: bool
    halves: tuple[float, float]  # their means
    halves_disagree: bool


def detect_drift(y: ArrayLike) -> Drift:
    """Whether `y` (n,) has a slope, or halves that differ, beyond what its correlated noise explains.

    The slope is compared with the error of the residuals from the line, and the halves by Welch's test.
    Neither raises an alarm below 24 points. To pass them does not show that a series has converged.
    """
    y = checked_values(y)
    moments = statistics(y)
    if y.size == 1 or moments.deviation == 0:
        return Drift(change=0.0, drifts=False, halves=(moments.mean, moments.mean), halves_disagree=False)
    scaled = standardised(y, moments)
    testable = y.size >= 2 * FEWEST_SAMPLES

    batches = batch_means(scaled)
    position = (np.arange(batches.size) - (batches.size - 1) / 2) / batches.size
    slope = float(position @ batches / (position @ position))
    residual = estimate_mean(batches - slope * position)
    # The positions have the variance 1/12.
    slope_error = math.sqrt(12) * residual.error if residual.deviation else 0.0
    slope_limit = slope_error * alarm_quantile(seen_freedom(residual), _DRIFT_CHANCE)

    first, second = estimate_mean(scaled[: y.size // 2]), estimate_mean(scaled[y.size // 2 :])
    varying = [each for each in (first, second) if each.deviation > 0]
    error = math.hypot(*(each.error for each in varying))
    spread = sum((each.error / error) ** 4 / seen_freedom(each) for each in varying)
    halves_limit = error * alarm_quantile(1 / spread, _HALVES_CHANCE) if error else 0.0

    batched_points = batches.size * batch_size(y.size)
    return Drift(
        change=slope * moments.deviation * (y.size - 1) / batched_points,
        drifts=testable and abs(slope) > slope_limit,
        halves=(
            moments.mean + first.mean * moments.deviation,
            moments.mean + second.mean * moments.deviation,
        ),
        halves_disagree=testable and abs(first.mean - second.mean) > halves_limit,
    )
