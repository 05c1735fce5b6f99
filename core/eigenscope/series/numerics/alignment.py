"""Lining up the points of several sets, for the analyses that combine them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.series.dataset import Series

_SAME_TIME = 0.01  # of a step: files round their times differently
_SIX_DIGITS = 5e-6  # of the time, which is how far gmx gyrate rounds it


@dataclass(frozen=True, eq=False)
class Aligned:
    x: Floats
    values: list[Floats]  # one for each set, as long as x
    findings: tuple[Finding, ...] = ()


def aligned(sets: Sequence[Series]) -> Aligned:
    """The values of `sets` at the times that they share; failing that, at equal times since their starts."""
    first = sets[0]
    tolerance = _tolerance(sets)
    shortest, longest = min(series.x.size for series in sets), max(series.x.size for series in sets)
    x = first.x[:shortest]
    others = [series for series in sets if series.x is not first.x]
    by_row = [series.y[:shortest] for series in sets]

    if all(np.abs(series.x[:shortest] - x).max() <= tolerance for series in others):
        text = f"The sets differ in length: only the first {shortest} of up to {longest} points are used."
        return Aligned(x, by_row, (Finding(text),) if shortest < longest else ())

    if (rows := shared_rows(sets)) and rows[0].size > 1:
        shared = first.x[rows[0]]
        text = (
            f"The sets have different times: only the {shared.size} that they share, from x = {shared[0]:g} "
            f"to x = {shared[-1]:g}, are used. To pair them row by row, give a time step (-timestep)."
        )
        values = [series.y[own] for series, own in zip(sets, rows, strict=True)]
        return Aligned(shared, values, (Finding(text, option=ReadingOptions.time_step),))

    if all(np.abs(series.x[:shortest] - series.x[0] - (x - x[0])).max() <= tolerance for series in others):
        text = f"The sets start at different times: their first {shortest} points are paired row by row."
        return Aligned(x, by_row, (Finding(text),))

    raise InputError(
        "The sets have no times in common, so they cannot be combined. "
        "To pair them row by row, give a time step (-timestep).",
        option=ReadingOptions.time_step,
    )


def shared_rows(sets: Sequence[Series]) -> list[Integers] | None:
    """The rows of each set at the times that all have. None if the times of one do not always rise."""
    if not all((np.diff(series.x) > 0).all() for series in sets):
        return None
    shared, tolerance = sets[0].x, _tolerance(sets)
    for series in sets[1:]:
        rows = np.searchsorted(series.x, shared - tolerance).clip(max=series.x.size - 1)
        shared = shared[np.abs(series.x[rows] - shared) <= tolerance]
    return [np.searchsorted(series.x, shared - tolerance) for series in sets]


def _tolerance(sets: Sequence[Series]) -> float:
    step = min(series.dt for series in sets)
    return max(_SAME_TIME * step, min(_SIX_DIGITS * abs(float(sets[0].x[-1])), step / 4))
