"""Joining the parts in which a restarted run has written one quantity."""

from collections.abc import Sequence
from dataclasses import fields
from itertools import pairwise
from typing import Any

import numpy as np

from eigenscope.base.arrays import SINGLE_PRECISION
from eigenscope.base.findings import Finding
from eigenscope.base.labels import quantity
from eigenscope.framework.study import StudyOptions
from eigenscope.series.dataset import Series
from eigenscope.series.loading.spacing import SAME_TIME, find_spacing


def joined(parts: Sequence[Series], x_unit: str, *, counted: bool = False) -> tuple[Series, list[Finding]]:
    """One set of `parts`, in their order. Where times repeat, the later part counts.

    If the rows were `counted` from 0 in each file, each part follows the one before.
    """
    times, findings = [part.x for part in parts], []
    kept = [slice(None)] * len(parts)
    for index, (before, after) in enumerate(pairwise(parts)):
        start = float(after.x[0])
        slack = max(SAME_TIME * before.dt, min(SINGLE_PRECISION * abs(start), before.dt / 3))
        if counted:
            times[index + 1] = after.x + times[index][-1] + before.dt
        elif start <= before.x[0] + slack:
            text = (
                f"{after.file} is taken for the next part of {before.file}, but starts again at "
                f"{quantity(start, x_unit, 6)}. Every row of both is kept. "
                "If they are two runs, name them (-runs)."
            )
            findings.append(Finding(text, option=StudyOptions.runs))
        elif start - before.x[-1] > 1.5 * max(before.dt, after.dt):
            gap = f"{quantity(float(before.x[-1]), x_unit, 6)} to {quantity(start, x_unit, 6)}"
            findings.append(Finding(f"Between {before.file} and {after.file} there is a gap from {gap}."))
        else:
            kept[index] = slice(int(np.flatnonzero(before.x < start - slack)[-1]) + 1)
    x = np.concatenate([each[rows] for each, rows in zip(times, kept, strict=True)])
    errors = [part.dy[rows] for part, rows in zip(parts, kept, strict=True) if part.dy is not None]
    spacing = find_spacing(x)
    # A plain `Series`, since the lines of one file no longer say where its points stand.
    values: dict[str, Any] = {each.name: getattr(parts[0], each.name) for each in fields(Series)} | {
        "x": x,
        "y": np.concatenate([part.y[rows] for part, rows in zip(parts, kept, strict=True)]),
        "dy": np.concatenate(errors) if len(errors) == len(parts) else None,
        "dt": spacing.dt,
        "irregularity": spacing.irregularity,
    }
    repeated = sum(part.x.size for part in parts) - x.size
    once = f"; {repeated} repeated row{'s count' if repeated > 1 else ' counts'} once" * bool(repeated)
    return Series(**values), [
        Finding(f"{parts[0].file} is joined with its later parts{once}.", "note"),
        *findings,
    ]
