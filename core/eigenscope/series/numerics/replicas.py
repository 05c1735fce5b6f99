"""The mean of several runs at each time, with its band."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.series.dataset import Series
from eigenscope.series.numerics.alignment import aligned
from eigenscope.series.numerics.angles import on_one_turn
from eigenscope.series.numerics.average import average
from eigenscope.series.numerics.sampling.uncertainty import student_quantile


@dataclass(frozen=True, eq=False, kw_only=True)
class RunAverage:
    runs: int
    x: Floats
    mean: Floats
    deviation: Floats  # between the runs, with divisor K − 1
    findings: tuple[Finding, ...] = ()

    @property
    def reach95(self) -> Floats:
        """Half the width of Student's 95 % interval of the mean, at each x by itself."""
        return self.deviation * (student_quantile(self.runs - 1, 0.05) / math.sqrt(self.runs))


def average_runs(sets: Sequence[Series]) -> RunAverage:
    """The mean of one quantity over the runs of one system, at the x that they share. Angles wrap."""
    if len(sets) < 2:
        raise InputError(f"A mean of runs needs at least two sets; got {len(sets)}.")
    if len({series.unit for series in sets}) > 1:
        raise InputError("A mean of runs needs sets of one quantity, but these differ in unit.")
    points = aligned(sets)
    result = average(on_one_turn(points.values, {series.period for series in sets}), error_bars="error")
    assert result.above is not None
    return RunAverage(
        runs=len(sets),
        x=points.x,
        mean=result.mean,
        deviation=result.above * np.sqrt(len(sets)),
        findings=points.findings,
    )
