"""How tabs draw angles, and what they say about curves and about sets that could be either."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import listed
from eigenscope.figures.description import Curve
from eigenscope.framework.analysis import Context
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.columns import is_timelike
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.loading.kinds import choosing
from eigenscope.series.numerics.angles import folded, in_one_piece, wraps
from eigenscope.series.options.inputs import InputOptions


def load_for_drawing(context: Context, *, whole: bool = False, any_x: bool = False) -> Dataset:
    """The sets as read, but an angle that leaves an arc free is in one piece, as from 150° to 210°."""
    angles: dict[tuple[str, float], list[Series]] = {}
    for series in load_series(context, whole=True, wrapped=True, any_x=any_x).sets:
        if series.period:
            angles.setdefault((series.measured, series.period), []).append(series)
    ranges: dict[int, tuple[float, float]] = {}
    for (_, period), sets in angles.items():
        if (low := cut_of(sets, period)) is not None:
            ranges |= {series.place: (low, low + period) for series in sets}

    def drawn(series: Series) -> Series:
        if series.place not in ranges:
            return series
        low, high = ranges[series.place]
        return replace(series, y=folded(series.y, low, high - low), wraps=(low, high))

    data = load_series(context, whole=whole, wrapped=True, any_x=any_x)
    return replace(data, sets=tuple(map(drawn, data.sets))) if ranges else data


def cut_of(sets: Sequence[Series], period: float) -> float | None:
    """Where to cut the circle so that all runs of an angle that wraps are in one piece, if they can be."""
    values = np.concatenate([series.y for series in sets])
    if wraps(values, period) and (piece := in_one_piece(values, period)) is not None:
        return float(piece.min() + piece.max() - period) / 2
    return None


def on_circle(curve: Curve, series: Series) -> Curve:
    """A line through values of `series`, in its range and broken where it leaves that."""
    if not (series.wraps and series.period) or (curve.y is series.y and not wraps(series.y, series.period)):
        return curve
    y = curve.y if curve.y is series.y else folded(curve.y, series.wraps[0], series.period)
    breaks = 1 + np.flatnonzero(np.abs(np.diff(y)) > series.period / 2)
    return replace(curve, x=np.insert(curve.x, breaks, curve.x[breaks]), y=np.insert(y, breaks, np.nan))


def kind_findings(context: Context, data: Dataset) -> tuple[Finding, ...]:
    """The guesses that decide whether a set gets an error of its mean, each with its switch."""
    options, findings = context.settings[InputOptions], []
    by_reason: dict[str, list[Series]] = {}
    for series in data.sets:
        if series.kind == "curve":
            by_reason.setdefault(series.kind_reason, []).append(series)
    for reason, sets in by_reason.items():
        text = (
            f"{_subject(sets, data)} a curve, not a time series, since {reason} (-kind). "
            "Its mean has no statistical error."
        )
        action = Action("It is a time series", choosing("series", sets, options)) if sets[0].ordered else None
        findings.append(Finding(text, "note", InputOptions.kinds, action))
    unknown = [series for series in data.sets if series.kind == "series" and not series.kind_reason]
    if unknown and not is_timelike(data.x.name, data.x.unit):
        text = (
            f"Nothing in {unknown[0].file} says that x is a time, so that is a guess (-kind). "
            "If the file holds a curve, such as an RMSF, its mean has no statistical error."
        )
        findings.append(
            Finding(
                text, "note", InputOptions.kinds, Action("It is a curve", choosing("curve", unknown, options))
            )
        )
    return tuple(findings)


def _subject(sets: Sequence[Series], data: Dataset) -> str:
    names = list(dict.fromkeys(series.measured for series in sets))
    if len(sets) == len(data.sets):
        return "Each set is" if sets[1:] else "This is"
    return f"{listed(names)} {'are each' if names[1:] else 'is'}"
