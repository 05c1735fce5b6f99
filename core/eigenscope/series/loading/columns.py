"""What each column of a block is: x, a set, the errors of a set, or nothing to analyse."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.labels import with_unit
from eigenscope.base.units import PICOSECONDS
from eigenscope.formats.tables.cells import is_empty, is_text
from eigenscope.formats.tables.labels import listed_units, share_out_units, split_unit
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.formats.tables.table import Block, Schema

Role = Literal["x", "set", "error", "x error", "counter", "text", "empty", "not finite"]

_TIME = re.compile(r"t|(sim(ulation)?[ _.]?|[vc]_)?time|zeit|temps|tiempo|tempo", re.IGNORECASE)
_STEP = re.compile(r"(time|md|n)?[ _]?steps?( nr\.?)?|frames?( ?#)?|ts|iter(ation)?", re.IGNORECASE)
_BOOKKEEPING = re.compile(r"progress|elapsed( time)?|index|unnamed: 0", re.IGNORECASE)
_ERROR_COLUMNS: dict[str, tuple[Role, ...]] = {
    "xydy": ("error",),
    "bardy": ("error",),
    "xydydy": ("error", "error"),
    "bardydy": ("error", "error"),
    "xydx": ("x error",),
    "xydxdx": ("x error", "x error"),
    "xydxdy": ("x error", "error"),
    "xydxdxdydy": ("x error", "x error", "error", "error"),
}


@dataclass
class Column:
    number: int  # from 1
    role: Role
    complete: bool  # every cell is a finite number
    name: str = ""
    unit: str = ""

    @property
    def label(self) -> str:
        return with_unit(self.name, self.unit) if self.name else f"column {self.number}"


def is_time(name: str) -> bool:
    return bool(_TIME.fullmatch(name))


def is_timelike(name: str, unit: str) -> bool:
    return is_time(name) or unit in PICOSECONDS or bool(_STEP.fullmatch(name))


def describe_columns(block: Block, options: ReadingOptions, first_set: int, file: str) -> list[Column]:
    """`first_set` is the number, in its Grace graph, of the block's first set."""
    columns = [_column(block, index) for index in range(len(block.columns))]
    if block.schema is not None:
        _apply_schema(block, block.schema, columns, options, file)
        return columns
    for column, label in zip(columns, block.labels, strict=False):
        column.name, column.unit = split_unit(label)
    _apply_plus_minus(block, columns)
    if block.graph is not None:
        _apply_grace(block, columns, first_set, options.time)
    if options.time and (x := _x_column(block, columns, options.x_column, file)):
        x.role = "x"
        if options.x_column is None:
            for column in columns[x.number :]:
                if _repeats(x, column) and _rises(block, column):
                    column.role = "x"
    if options.time and block.graph is None:
        counters = [column for column in columns if column.role == "set" and _is_counter(block, column)]
        if len(counters) < sum(column.role == "set" for column in columns):
            for column in counters:
                column.role = "counter"
    return columns


def side_by_side(columns: list[Column]) -> list[list[Column]]:
    """The columns of each table that has an x of its own; runs are often pasted so into a spreadsheet."""
    starts = [0, *[index for index, column in enumerate(columns) if column.role == "x"][1:]]
    return [columns[start:stop] for start, stop in pairwise([*starts, len(columns)])]


def _repeats(x: Column, column: Column) -> bool:
    """Whether `column` is named as the time `x` is, but for a number, as in "t2" or "Time.1"."""
    first, second = (re.sub(r"[ _.]?\d+$", "", each.name) for each in (x, column))
    return column.role == "set" and (first, x.unit) == (second, column.unit) and is_timelike(first, x.unit)


def _column(block: Block, index: int) -> Column:
    values = block.columns[index]
    finite = int(np.count_nonzero(np.isfinite(values)))
    role: Role = "set"
    if finite < values.size:
        if np.count_nonzero(is_text(values)) > finite:
            role = "text"
        elif not finite:
            role = "empty" if is_empty(values).all() else "not finite"
    return Column(index + 1, role, finite == values.size)


def _apply_schema(
    block: Block, schema: Schema, columns: list[Column], options: ReadingOptions, file: str
) -> None:
    x = None
    for column, name, unit in zip(columns, block.labels, schema.units, strict=True):
        column.name, column.unit = name, unit
        if options.time and name == schema.x and column.role == "set":
            x = column
    if options.time and options.x_column is not None:
        x = _named_column(columns, options.x_column.strip(), file)
    for column in columns:
        if column is x:
            column.role = "x"
        elif options.time and column.name in schema.counters:
            column.role = "counter"


def _apply_plus_minus(block: Block, columns: list[Column]) -> None:
    """A column called +/-, as WHAM writes it, holds the errors of the one before."""
    for values, errors in pairwise(columns[1:]):
        if errors.name in ("+/-", "+-", "±") and values.role == "set":
            known, given = np.isfinite(block.columns[values.number - 1 : errors.number])
            errors.name = f"{values.name} {errors.name}"
            if errors.role == "set" and np.all(given | ~known):
                errors.role = "error"


def _apply_grace(block: Block, columns: list[Column], first_set: int, has_x: bool) -> None:
    assert block.graph is not None
    labels, legends = block.graph.labels, block.graph.legends
    # With -notime, a file without an x label is taken to have no x column either.
    if len(columns) > 1 and (has_x or labels.get("xaxis")):
        if not columns[0].name:
            columns[0].name, columns[0].unit = split_unit(labels.get("xaxis", ""), axis=True)
        columns = columns[1:]
    group = ("set", *_ERROR_COLUMNS.get(block.kind, ()))
    if len(group) == 1 or len(columns) % len(group) or any(column.role == "text" for column in columns):
        group = ("set",)
    sets = columns[:: len(group)]
    legend_for_each_column = len(sets) > 1 and first_set == 0 and len(legends) == len(columns)
    for index, column in enumerate(columns):
        if index % len(group) and column.role == "set":
            column.role = _ERROR_COLUMNS[block.kind][index % len(group) - 1]
    for index, column in enumerate(sets):
        if legend := legends.get(first_set + index * (len(group) if legend_for_each_column else 1)):
            column.name, column.unit = split_unit(legend)

    y_label = labels.get("yaxis", "")
    if listed := listed_units(y_label):
        y_name, units = "", share_out_units(listed, [column.name for column in sets])
    else:
        y_name, unit = split_unit(y_label, axis=True)
        if not unit and re.fullmatch(r"vec \d+", y_name):  # gmx anaeig gives the unit in the title
            unit = split_unit(block.graph.title, axis=True)[1]
        units = [unit] * len(sets)
    for column, unit in zip(sets, units, strict=True):
        column.unit = column.unit or ("" if column.name == "Thermodynamic state" else unit)
    numeric = [column for column in sets if column.role == "set"]
    if len(numeric) == 1:
        numeric[0].name = numeric[0].name or y_name


def _x_column(block: Block, columns: list[Column], wanted: str | None, file: str) -> Column | None:
    numeric = [column for column in columns if column.role == "set"]
    if wanted is not None:
        return _named_column(columns, wanted.strip(), file)
    if len(numeric) < 2 and (len(columns) < 2 or columns[0] not in numeric or not _rises(block, columns[0])):
        return None
    if block.graph is None:
        for pattern in (_TIME, _STEP):
            for column in sorted(numeric, key=lambda each: len(each.name) <= 2):  # Time before t
                # A capital T is a temperature, unless it leads the table.
                is_named = pattern.fullmatch(column.name) and (column.name != "T" or column is numeric[0])
                if is_named and (len(column.name) > 2 or _rises(block, column)):
                    return column
    first = numeric[0]
    stands_first = all(column.role == "empty" for column in columns[: first.number - 1])
    if block.graph is None and first.name and not _rises(block, first):
        return None  # a table of named quantities, without a time
    return first if stands_first or _rises(block, first) else None


def _named_column(columns: list[Column], wanted: str, file: str) -> Column:
    spellings: tuple[Callable[[Column], bool], ...] = (
        lambda column: str(column.number) == wanted,
        lambda column: wanted in (column.name, column.label),
        lambda column: wanted.casefold() in (column.name.casefold(), column.label.casefold()),
    )
    column = next((column for fits in spellings for column in columns if fits(column)), None)
    if column is None:
        names = ", ".join(column.name for column in columns[:8] if column.name)
        known = f"1 to {len(columns)}" + (f", or {names}{'…' * (len(columns) > 8)}" if names else "")
        raise InputError(
            f"{file} has no column “{wanted}” (-xcol); it has {known}.", option=ReadingOptions.x_column
        )
    if column.role in ("text", "empty", "not finite"):
        raise InputError(f"In {file}, {column.label} (-xcol) has no numbers.", option=ReadingOptions.x_column)
    return column


def _rises(block: Block, column: Column) -> bool:
    """Whether the column goes up but for restarts."""
    values = block.columns[column.number - 1, :20_000]
    values = values[np.isfinite(values)]
    up, down = np.count_nonzero(values[1:] > values[:-1]), np.count_nonzero(values[1:] < values[:-1])
    return bool(down <= up / 4 and (up > 0 or values.size == 1))


def _is_counter(block: Block, column: Column) -> bool:
    named = any(pattern.fullmatch(column.name) for pattern in (_TIME, _STEP, _BOOKKEEPING))
    is_row_index = column.number == 1 and not column.name and bool(block.labels)
    return (is_row_index or (named and len(column.name) > 2)) and _rises(block, column)
