"""Saving the numbers that a figure shows."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.labels import with_unit
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.figures.description import Axis, Curve, Figure
from eigenscope.figures.grace_plot import grace_plot
from eigenscope.figures.plotted import Plotted, plotted
from eigenscope.formats.tables.csv import write_csv
from eigenscope.formats.tables.xvg import write_xvg

DATA_SUFFIXES = (".xvg", ".csv")


def save_data(figure: Figure, path: Path | str, progress: Progress = NO_PROGRESS) -> None:
    """Write every point of `figure`, whatever its zoom, as .xvg or .csv."""
    path = Path(path)
    if path.suffix.lower() not in DATA_SUFFIXES:
        raise InputError(f"A plot's data are saved as .xvg or .csv, not as {path.suffix!r}.")
    contents = plotted(figure)
    if not any(each.curves or each.tables for each in contents):
        raise InputError("This figure has no points to save.")
    if path.suffix.lower() == ".xvg":
        write_xvg(path, grace_plot(figure, contents), progress)
    else:
        names, columns = zip(*_csv_columns(contents), strict=True)
        write_csv(path, names, columns, progress)


def _csv_columns(contents: list[Plotted]) -> Iterator[tuple[str, Floats]]:
    """A column of x serves the curves to its right, as far as their points are among its rows."""
    across, x = Axis(), np.empty(0)
    for panel, curves in ((each.panel, each.curves) for each in contents):
        for curve in sorted(curves, key=lambda curve: -len(curve.x)):
            rows = _rows_of(curve.x, x) if panel.x.label == across.label else None
            if rows is None:
                across, x, rows = panel.x, curve.x, slice(None)
                yield across.label or "x", x
            for name, values in _named_columns(curve):
                column = np.full(len(x), np.nan)
                column[rows] = values
                yield with_unit(name, panel.y.unit), column
    for table in (table for each in contents for table in each.tables):
        yield from ((axis.label or "Value", values) for axis, values in table.columns)


def _rows_of(part: Floats, whole: Floats) -> slice | None:
    """Where `part` lies in `whole`, if it is an unbroken stretch of it."""
    if not len(part) or len(part) > len(whole):
        return None
    start = int(np.argmax(whole == part[0]))
    rows = slice(start, start + len(part))
    return rows if np.array_equal(whole[rows], part) else None


def _named_columns(curve: Curve) -> Iterator[tuple[str, Floats]]:
    yield curve.name, curve.y
    for side, lengths in (("below", curve.below), ("above", curve.above)):
        if lengths is not None:
            yield f"{curve.name}, error {side}", lengths
