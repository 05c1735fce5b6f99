"""What the Input options do to a dataset: pairing with errors, choosing sets and times, differentiating."""

import math
from dataclasses import replace
from itertools import groupby

import numpy as np

from eigenscope.base.arrays import SINGLE_PRECISION, Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import counted, quantity
from eigenscope.figures.look import Owner
from eigenscope.series.dataset import Dataset, Kind, Series
from eigenscope.series.loading.columns import is_timelike
from eigenscope.series.loading.reading import FileSeries
from eigenscope.series.loading.set_names import find_sets
from eigenscope.series.loading.spacing import SAME_TIME, find_spacing
from eigenscope.series.options.inputs import InputOptions


def paired(data: Dataset) -> Dataset:
    """Every second set of a file as the errors of the one before. Sets that have errors stay as they are."""
    sets: list[Series] = []
    findings = list(data.findings)
    for (_, has_errors), group in groupby(data.sets, key=lambda series: (series.file, series.dy is not None)):
        members = list(group)
        if has_errors:
            sets += members
            continue
        if len(members) == 1:
            raise InputError(
                f"Sets with errors (-xydy) come in pairs, and no set has the errors of {members[0].name}.",
                option=InputOptions.xydy,
            )
        for values, errors in zip(members[::2], members[1::2], strict=False):
            sets.append(_with_errors(values, errors))
            if errors.y.min() < 0:
                text = f"{errors.name} has negative values. Is it really the errors of {values.name} (-xydy)?"
                findings.append(Finding(text, option=InputOptions.xydy))
        if len(members) % 2:
            text = f"Sets with errors (-xydy) come in pairs, so the last, {members[-1].name}, is left out."
            findings.append(Finding(text, option=InputOptions.xydy))
    placed = tuple(
        replace(series, place=Owner.of_set(index, series.name), number=(series.number + 1) // 2)
        for index, series in enumerate(sets)
    )
    return replace(data, sets=placed, findings=tuple(findings[: len(data.findings) + 5]))


def _with_errors(values: Series, errors: Series) -> Series:
    if values.x is errors.x or np.array_equal(values.x, errors.x):
        return replace(values, dy=np.abs(errors.y))
    if isinstance(values, FileSeries) and isinstance(errors, FileSeries):  # one of them lacks some rows
        shared, own, theirs = np.intersect1d(
            values.lines, errors.lines, assume_unique=True, return_indices=True
        )
        if shared.size:
            return replace(_rows_of(values, own), dy=np.abs(errors.y[theirs]))
    raise InputError(
        f"{errors.name} cannot be the errors of {values.name} (-xydy): their x values differ.",
        option=InputOptions.xydy,
    )


def chosen(data: Dataset, members: tuple[int | str, ...]) -> Dataset:
    return replace(
        data, sets=tuple(data.sets[index] for index in find_sets(data.sets, members, InputOptions.sets))
    )


def of_kept_runs(data: Dataset) -> Dataset:
    if data.study is None or len(data.study.runs) == len(data.study.all_runs):
        return data
    kept = {(run.system, run.name) for run in data.study.runs}
    if sets := tuple(series for series in data.sets if (series.system, series.run) in kept):
        return replace(data, sets=sets)
    raise InputError(
        "The chosen sets (-sets) are all of runs that are left out (-omit).", option=InputOptions.sets
    )


def on_one_axis(data: Dataset) -> Dataset:
    """The sets against the dataset's x, or if there are none, those against the x of the first."""
    axis = None if any(series.axis is None for series in data.sets) else data.sets[0].axis
    sets = tuple(
        replace(series, axis=None) if axis else series for series in data.sets if series.axis == axis
    )
    x = axis or data.x
    others = {series.measured: data.axis_of(series) for series in data.sets if series.axis != axis}
    texts = (
        f"{name} is left out here: it is by {own.name}, not by {x.name}." for name, own in others.items()
    )
    return replace(data, sets=sets, x=x, findings=(*data.findings, *map(Finding, list(texts)[:3])))


def within(data: Dataset, begin: float | None, end: float | None) -> Dataset:
    """The points from `begin` to `end`, both included. Where they follow each other, nothing is copied."""
    low, high = -math.inf if begin is None else begin, math.inf if end is None else end
    if low > high:
        start, stop = (quantity(limit, data.x.unit, 6) for limit in (low, high))
        raise InputError(
            f"The start (-b), {start}, lies after the end (-e), {stop}.", option=InputOptions.begin
        )
    sets: list[Series] = []
    outside = []
    latest: tuple[Floats, slice | Integers, Series | None] | None = None
    for series in data.sets:
        if series.axis:  # a time range says nothing about residues
            sets.append(series)
            continue
        if latest is None or latest[0] is not series.x:  # the sets of a block share their x
            rows = _rows_between(series, low, high)
            latest = series.x, rows, _rows_of(series, rows) if series.x[rows].size else None
        if latest[2] is None:
            outside.append(series)
        else:
            sets.append(_rows_of(series, latest[1], like=latest[2]))
    if outside and all(series.axis for series in sets):
        first, last = min(each.x.min() for each in outside), max(each.x.max() for each in outside)
        limits = " ".join(
            f"{word} {quantity(limit, data.x.unit, 6)} ({flag})"
            for word, flag, limit in (("from", "-b", begin), ("up to", "-e", end))
            if limit is not None
        )
        raise InputError(
            f"No point is left {limits}: x runs from {first:g} to {quantity(last, data.x.unit, 6)}.",
            option=InputOptions.end if begin is None or high < first else InputOptions.begin,
        )
    if uncut := next((series for series in sets if series.axis), None):
        text = f"{uncut.measured} is as its file has it: the range (-b, -e) is one of {data.x.label}."
        data = replace(data, findings=(*data.findings, Finding(text, "note")))
    return _without(replace(data, sets=tuple(sets)), outside, "no point in the chosen range (-b, -e)")


def _rows_between(series: Series, low: float, high: float) -> slice | Integers:
    # A time that was meant to be on a limit may have been rounded to just beyond it.
    low -= min(SINGLE_PRECISION * abs(low), 1e-2 * series.dt)
    high += min(SINGLE_PRECISION * abs(high), 1e-2 * series.dt)
    if not series.irregularity:
        return slice(np.searchsorted(series.x, low), np.searchsorted(series.x, high, side="right"))
    rows = np.flatnonzero((series.x >= low) & (series.x <= high))
    return slice(rows[0], rows[-1] + 1) if rows.size and rows[-1] - rows[0] < rows.size else rows


def _rows_of(series: Series, rows: slice | Integers, like: Series | None = None) -> Series:
    """Some points of `series`. `like` is the same points of a set with the same x, which saves work."""
    part = replace(series, y=series.y[rows], dy=None if series.dy is None else series.dy[rows])
    lines, subject, row_word = None, "the time", "line"
    if isinstance(part, FileSeries):
        lines, subject = like.lines if isinstance(like, FileSeries) else part.lines[rows], part.subject
        part, row_word = replace(part, lines=lines), part.row_word
    if like is not None:
        return replace(part, x=like.x, dt=like.dt, irregularity=like.irregularity)
    x = series.x[rows]
    if not series.ordered or (not series.irregularity and isinstance(rows, slice)):
        return replace(part, x=x)
    spacing = find_spacing(x, lines, subject, row_word)
    return replace(part, x=x, dt=spacing.dt if x.size > 1 else series.dt, irregularity=spacing.irregularity)


def differentiated(data: Dataset, points: int) -> Dataset:
    """(y[i + points] − y[i]) / (x[i + points] − x[i]) at x[i], never across a restart."""
    sets, short = [], []
    variable = "t" if is_timelike(data.x.name, data.x.unit) else "x"
    for series in data.sets:
        if not series.ordered:
            raise InputError(
                f"The derivative (-d) needs points in order of time, but {series.irregularity}.",
                option=InputOptions.derivative,
            )
        if (slope := _slope(series, points, data.axis_of(series).unit)) is None:
            short.append(series)
        else:
            own = "x" if series.axis else variable
            name = f"d({series.measured})/d{own}"
            sets.append(replace(slope, name=series.name.removesuffix(series.measured) + name, quantity=name))
    if not sets:
        raise InputError(
            f"A derivative over {counted(points, 'step')} (-d, -dp) needs more than "
            f"{counted(points, 'successive point')}; the data have {max(each.x.size for each in data.sets)}.",
            option=InputOptions.derivative_points,
        )
    if any(series.dy is not None for series in sets):
        text = (
            "Neighbouring differences (-d) share their points, so their errors partly cancel. Integrals and "
            "fits take them as independent, and give errors that are too large."
        )
        data = replace(data, findings=(*data.findings, Finding(text, "note", InputOptions.derivative)))
    name = f"d({data.y_name})/d{variable}" if data.y_name else "Derivative"
    return _without(
        replace(data, sets=tuple(sets), y_name=name), short, "too few points for the derivative (-dp)"
    )


def _slope(series: Series, points: int, x_unit: str) -> Series | None:
    if series.x.size <= points:
        return None
    rows: slice | Integers = slice(0, series.x.size - points)
    span: float | Floats = points * series.dt  # free of the rounding in the times
    if series.irregularity:
        restarts = np.concatenate([[0], np.cumsum(np.diff(series.x) <= SAME_TIME * series.dt)])
        rows = np.flatnonzero(restarts[points:] == restarts[:-points])
        span = series.x[points:][rows] - series.x[rows]
        if not rows.size:
            return None
    with np.errstate(over="ignore"):
        y = (series.y[points:][rows] - series.y[rows]) / span
        dy = None if series.dy is None else np.hypot(series.dy[points:][rows], series.dy[rows]) / span
    if not np.isfinite(y).all() or (dy is not None and not np.isfinite(dy).all()):
        raise InputError(
            f"The derivative (-d) of {series.name} is too large to hold.", option=InputOptions.derivative
        )
    unit = f"{series.unit}/{x_unit}" if series.unit and x_unit else ""
    kind: Kind = "curve" if series.kind == "curve" else "series"  # an angular velocity has no period
    return replace(_rows_of(series, rows), unit=unit, y=y, dy=dy, kind=kind, wraps=None)


def _without(data: Dataset, left_out: list[Series], reason: str) -> Dataset:
    if not left_out:
        return data
    others = f" and {len(left_out) - 1} more sets have" if len(left_out) > 1 else " has"
    return replace(
        data, findings=(*data.findings, Finding(f"Left out: {left_out[0].name}{others} {reason}."))
    )
