"""The running averages of the Series tab. They are only drawn: no statistic sees them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding, merged_findings
from eigenscope.base.labels import quantity
from eigenscope.base.parallel import map_chunks
from eigenscope.figures.description import Curve
from eigenscope.framework.analysis import Context
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import input_groups
from eigenscope.series.numerics.angles import wraps
from eigenscope.series.numerics.filter import automatic_length, running_average
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.options.statistics import OverviewOptions
from eigenscope.series.reporting.kinds import load_for_drawing, on_circle
from eigenscope.series.reporting.verdicts import unit_of_x


@dataclass(frozen=True, eq=False)
class RunningAverages:
    """`curves` are those of `over_data`, by the place of their set."""

    curves: Mapping[int | None, tuple[Curve, Curve]] = field(default_factory=dict)
    caption: str = ""
    findings: tuple[Finding, ...] = ()
    automatic: Mapping[Any, str] = field(default_factory=dict)


def running_averages(context: Context) -> RunningAverages:
    """Of all that is drawn, so that they stay as they are while a shaded range is dragged."""
    options = context.settings[OverviewOptions]
    if not options.running_average:
        return RunningAverages()
    if options.shows_left_out:
        context = context.changed({InputOptions.begin: None, InputOptions.end: None})
    return context.remember("overview.averages", (*input_groups(context), OverviewOptions), _averages)


def over_data(series: Series, x: Floats, smooth: Floats, source: str = "") -> tuple[Curve, Curve]:
    """A set in the background, and a smooth line for it.

    A line through an angle that goes all the way round would be full of false strokes, so that gets points.
    """
    turns = wraps(series.y, series.period)
    line = Curve(x, smooth, series.name, series.place, style="fit" if turns else "line", source=source)
    data = Curve(series.x, series.y, "", series.place, style="points" if turns else "faint")
    return data, on_circle(line, series)


def _averages(context: Context) -> RunningAverages:
    data = load_for_drawing(context, any_x=True)
    sets = [series for series in data.sets if series.ordered and series.axis is None]
    if not sets:
        text = "A running average (-runav) needs points in order of x."
        return RunningAverages(findings=(Finding(text, "note", OverviewOptions.running_average),))
    usual = max(automatic_length(1 + round(float(np.ptp(each.x)) / each.dt), each.dt) for each in sets)
    length = context.settings[OverviewOptions].window or usual
    window = quantity(length, unit_of_x(data), 6)

    def average(series: Series) -> tuple[Curve, Curve] | Finding:
        why = "is not longer than a step"
        if length > series.dt:
            x, mean = running_average(series.x, series.y, length, series.period)
            if x.size > 1:
                return over_data(series, x, mean, f"{series.name}, running average")
            why = "is longer than any unbroken stretch of the data"
        return Finding(
            f"No running average: its window (-runavlen), {window}, {why}.", option=OverviewOptions.window
        )

    found = list(zip(sets, map_chunks(average, sets, context.progress, "Averaging"), strict=True))
    curves: dict[int | None, tuple[Curve, Curve]] = {
        series.place: each for series, each in found if not isinstance(each, Finding)
    }
    return RunningAverages(
        curves,
        f"running average over {window}" if curves else "",
        merged_findings((series.name, [each] if isinstance(each, Finding) else []) for series, each in found),
        {OverviewOptions.window: f"{usual:.12g}"},
    )
