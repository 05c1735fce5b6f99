"""The figure of the Series tab: the sets in panels, with their means, their range and running averages."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eigenscope.figures.description import Axis, Curve, Figure, Layer, Panel, Rule, Shade
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.numerics.angles import nearest_to, wraps
from eigenscope.series.reporting.kinds import on_circle
from eigenscope.series.reporting.panels import (
    by_panel,
    left_out_curves,
    left_out_shades,
    time_range_handle,
    y_axis,
)
from eigenscope.series.reporting.running_averages import RunningAverages
from eigenscope.series.reporting.verdicts import Verdict, can_start_at

_FLAT = 0.2  # a set that fills less of its panel's height than this is hard to read
_MOST_SPLITS = 3  # each adds a panel, and so lowers them all
_MOST_MARKERS = 50  # more run together into a line
_MOST_MEANS = 8  # in one panel; more lines could not be matched to their sets


class _Span(NamedTuple):
    low: float
    high: float


def overview_figure(
    chosen: Dataset,
    whole: Dataset,
    verdicts: Mapping[int, Verdict],
    averages: RunningAverages,
    *,
    shaded: bool,
) -> Figure:
    """`whole` is `chosen` without -b and -e. `verdicts` are by place, and need not cover every set.

    What the range leaves out stays in the figure if it is `shaded`.
    """
    # The layout follows the whole sets, so that it stays while the range is dragged.
    spans = {series.place: _span(series) for series in (*chosen.sets, *whole.sets)}
    groups = by_panel(chosen.sets) if chosen.has_runs else _groups(chosen.sets, spans)
    timed = [tuple(series for series in each.sets if series.axis is None) for each in (whole, chosen)]
    has_range = timed[1] and all(series.ordered for series in timed[1])
    handles = (
        (time_range_handle(replace(whole, sets=timed[0]), replace(chosen, sets=timed[1])),)
        if has_range
        else ()
    )
    by_place: dict[int | None, Series] = {series.place: series for series in whole.sets}
    panels = []
    for group in groups:
        left_out = left_out_curves(whole, group) if shaded else ()
        faint = [
            on_circle(curve, by_place[curve.colour])
            for curve in left_out
            if curve.colour not in averages.curves
        ]
        shades = left_out_shades(handles[0]) if shaded and handles and not group[0].axis else ()
        axis = y_axis(chosen, group)
        if len(groups) > 1 and len(group) == 1:
            axis = Axis(group[0].measured, axis.unit)
        if left_out:
            axis = replace(axis, limits=_limits(group, _extent(group, spans)))
        judged = [(series, verdicts[series.place]) for series in group if series.place in verdicts]
        layers = (
            *shades,
            *_equilibration(judged, by_place if shaded else {}),
            *faint,
            *(pair[0] for series in group if (pair := averages.curves.get(series.place))),
            *(pair[1] if (pair := averages.curves.get(series.place)) else _curve(series) for series in group),
            *_means([] if chosen.has_runs else judged),
        )
        panels.append(Panel(chosen.axis_of(group[0]), axis, layers, handles=() if group[0].axis else handles))
    names = {series.measured for series in chosen.sets}
    title = names.pop() if chosen.has_runs and len(names) == 1 else "Series"
    return Figure(chosen.title or title, tuple(panels), subtitle=averages.caption)


def _curve(series: Series) -> Curve:
    curve = Curve(series.x, series.y, series.name, series.place, below=series.dy, above=series.dy)
    if not series.ordered or series.y.size == 1 or wraps(series.y, series.period):
        return replace(curve, style="points")
    return replace(curve, style="joined points") if series.y.size <= _MOST_MARKERS else curve


def _equilibration(
    judged: Sequence[tuple[Series, Verdict]], whole: Mapping[int | None, Series]
) -> list[Layer]:
    """It takes in what is left out already, which is darker for having both shades."""
    starts = [
        (whole.get(series.place, series).x[0], series.x[each.start])
        for series, each in judged
        if not each.is_steady and can_start_at(series, each.start)
    ]
    return [Shade(float(np.min(starts)), float(np.max(starts)), "Equilibration")] if starts else []


def _means(judged: Sequence[tuple[Series, Verdict]]) -> list[Layer]:
    """A line at each mean, in the colour of the text: the set's own colour would be lost in its noise."""
    means = [_in_range(verdict.estimate.mean, series) for series, verdict in judged]
    if len(means) > _MOST_MEANS:
        return []
    return [Rule("y", mean, "" if index else "Mean") for index, mean in enumerate(means)]


def _in_range(value: float, series: Series) -> float:
    if not (series.wraps and series.period):
        return value
    return float(nearest_to(np.array(value), sum(series.wraps) / 2, series.period))


def _limits(group: Sequence[Series], whole: _Span) -> tuple[float, float] | None:
    """A view of the chosen range, if what is left out would flatten it."""
    low, high = _extent(group, {series.place: _span(series) for series in group})
    if not 0 < high - low < 2 * _FLAT * (whole.high - whole.low):
        return None
    return low - (high - low) / 4, high + (high - low) / 4


def _groups(sets: Sequence[Series], spans: Mapping[int, _Span]) -> list[tuple[Series, ...]]:
    """By unit, and then split at the widest gap wherever every set of a panel would be flat."""
    groups = by_panel(sets)
    for _ in range(_MOST_SPLITS):
        flattest = min(groups, key=lambda group: _fill(group, spans))
        if _fill(flattest, spans) >= _FLAT:
            break
        rising = sorted(spans[series.place] for series in flattest)
        lows, highs = np.array(rising).T
        gaps = lows[1:] - np.maximum.accumulate(highs)[:-1]
        if gaps.max() <= 0:
            break
        border = lows[1 + gaps.argmax()]
        groups.remove(flattest)
        groups.append(tuple(series for series in flattest if spans[series.place].low < border))
        groups.append(tuple(series for series in flattest if spans[series.place].low >= border))
    return sorted(groups, key=lambda group: sets.index(group[0]))


def _fill(group: Sequence[Series], spans: Mapping[int, _Span]) -> float:
    """The share of a common panel's height that the tallest set takes; 1 if all are constant."""
    tallest = max(spans[series.place].high - spans[series.place].low for series in group)
    low, high = _extent(group, spans)
    return tallest / (high - low) if tallest else 1.0


def _extent(group: Sequence[Series], spans: Mapping[int, _Span]) -> _Span:
    lows, highs = zip(*(spans[series.place] for series in group), strict=True)
    return _Span(min(lows), max(highs))


def _span(series: Series) -> _Span:
    return _Span(float(series.y.min()), float(series.y.max()))
