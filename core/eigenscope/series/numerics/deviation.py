"""The standard deviation of a correlated series, with its standard error."""

import math
from dataclasses import dataclass

from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.series.numerics.angles import centred
from eigenscope.series.numerics.checks import checked_values
from eigenscope.series.numerics.sampling.uncertainty import (
    MeanEstimate,
    allowance_of,
    estimate_as_seen,
    estimate_mean,
    student_factor,
)


@dataclass(frozen=True, kw_only=True)
class DeviationEstimate:
    deviation: float  # σ, with divisor n
    error: float  # its standard error; nan if the run cannot give one, and a finding then says why
    findings: tuple[Finding, ...] = ()


def estimate_deviation(y: ArrayLike, *, period: float | None = None) -> DeviationEstimate:
    """The standard deviation σ of the series `y` (n,), with an error that allows for correlation.

    σ² is the mean of (y − ⟨y⟩)², so it has the error of that mean, whatever the distribution. An angle that
    wraps at its `period` is taken about its circular mean.
    """
    y = checked_values(y)
    return deviation_about(centred(y, period), estimate_mean(y, period=period))


def deviation_about(y: Floats, mean: MeanEstimate) -> DeviationEstimate:
    """For a series without jumps whose `mean` has been estimated."""
    if mean.too_short or not mean.deviation:
        return DeviationEstimate(deviation=mean.deviation, error=math.nan, findings=mean.findings)
    squares = estimate_as_seen(((y - y.mean()) / mean.deviation) ** 2)
    if squares.too_short and squares.deviation > 1e-9:
        text = "σ has no error, since it rests on a few slow or rare changes. Run longer."
        return DeviationEstimate(deviation=mean.deviation, error=math.nan, findings=(Finding(text),))
    # No interval goes with this error, so it takes in Student's factor itself.
    of_squares = (
        squares.error * student_factor(squares.degrees_of_freedom) if squares.deviation > 1e-9 else 0.0
    )
    # σ² lacks the square of the mean's own error. With two equal states, that is all of its error.
    relative = math.hypot(of_squares, math.sqrt(3) * (mean.error / mean.deviation) ** 2)
    relative *= math.sqrt(1 + allowance_of(mean))
    return DeviationEstimate(deviation=mean.deviation, error=mean.deviation * relative / 2)
