"""The sets against x, in as many panels as their units and levels need."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eigenscope.figures.description import Axis, Curve, Figure, Layer, Panel, Rule, Shade
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.panels import by_unit, left_out_curves, time_range_handle, y_axis
from eigenscope.series.sampling.verdict import Verdict, can_start_at

_FLAT = 0.2  # a set that fills less of its panel's height than this is hard to read
_MOST_SPLITS = 3
_MOST_MARKERS = 50
_MOST_MEANS = 8  # in one panel


class _Span(NamedTuple):
    low: float
    high: float


def overview_figure(chosen: Dataset, whole: Dataset, verdicts: Mapping[int, Verdict]) -> Figure:
    """`whole` is `chosen` without -b and -e. `verdicts` are by place, and need not cover every set."""
    # The layout follows the whole sets, so that it stays while the range is dragged.
    spans = {series.place: _span(series) for series in (*chosen.sets, *whole.sets)}
    groups = _groups(chosen.sets, spans)
    handles = (time_range_handle(whole, chosen),) if all(series.ordered for series in chosen.sets) else ()
    panels = []
    for group in groups:
        faint = left_out_curves(whole, group)
        axis = y_axis(chosen, group)
        if len(groups) > 1 and len(group) == 1:
            axis = Axis(group[0].name, axis.unit)
        if faint:
            axis = replace(axis, limits=_limits(group, _extent(group, spans)))
        judged = [(series, verdicts[series.place]) for series in group if series.place in verdicts]
        layers = (*_equilibration(judged), *faint, *map(_curve, group), *_means(judged))
        panels.append(Panel(chosen.x, axis, layers, handles=handles))
    return Figure(chosen.title or "Series", tuple(panels))


def _curve(series: Series) -> Curve:
    curve = Curve(series.x, series.y, series.name, series.place, below=series.dy, above=series.dy)
    if not series.ordered or series.y.size == 1:
        return replace(curve, style="points")
    return replace(curve, style="joined points") if series.y.size <= _MOST_MARKERS else curve


def _equilibration(judged: Sequence[tuple[Series, Verdict]]) -> list[Layer]:
    starts = [series.x[[0, each.start]] for series, each in judged if can_start_at(series, each.start)]
    return [Shade(float(np.min(starts)), float(np.max(starts)), "Equilibration")] if starts else []


def _means(judged: Sequence[tuple[Series, Verdict]]) -> list[Layer]:
    """In the colour of the text, since a set's own would be lost in its noise."""
    means = [verdict.estimate.mean for _, verdict in judged if verdict.is_run]
    if len(means) > _MOST_MEANS:
        return []
    return [Rule("y", mean, "" if place else "Mean") for place, mean in enumerate(means)]


def _limits(group: Sequence[Series], whole: _Span) -> tuple[float, float] | None:
    """A view of the chosen range, if what is left out would flatten it."""
    low, high = _extent(group, {series.place: _span(series) for series in group})
    if not 0 < high - low < 2 * _FLAT * (whole.high - whole.low):
        return None
    return low - (high - low) / 4, high + (high - low) / 4


def _groups(sets: Sequence[Series], spans: Mapping[int, _Span]) -> list[tuple[Series, ...]]:
    """By unit, and then split at the widest gap wherever every set of a panel would be flat."""
    groups = by_unit(sets)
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
