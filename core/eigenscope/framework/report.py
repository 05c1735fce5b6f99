"""What an analysis shows: a figure, numbers and findings."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import number, to_precision_of
from eigenscope.base.progress import Progress
from eigenscope.figures.description import Figure
from eigenscope.figures.look import Colour
from eigenscope.figures.print_style import PrintStyle

Cell = str | int | float

_ERROR_COLUMNS = ("±", "Error", "Standard error", "Error of a", "Error of b")
CLICK_HINT = Finding("Click a point to see that frame here, in the time plots and in the molecule.", "note")


@dataclass(frozen=True)
class Headline:
    """The result to quote: "Potential", "−9728 ± 18 kJ/mol", "28 independent samples"."""

    name: str
    value: str
    detail: str = ""
    colour: Colour = None


@dataclass(frozen=True)
class Table:
    """Numbers stay numbers here, and are copied in full.

    A column with one of the names in `_ERROR_COLUMNS`, with or without a unit, holds the errors of the one
    before it. Such a pair is shown to the error's second digit; other numbers to six digits.
    """

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    rough: tuple[int, ...] = ()  # columns that are shown to two digits, unless an error follows
    spread: int | None = None  # a column of widths: they and the means before them end at their third digit

    def by_column(self) -> list[list[Cell]]:
        return [[row[index] for row in self.rows] for index in range(len(self.columns))]

    def has_errors_in(self, column: int) -> bool:
        return column < len(self.columns) and self.columns[column].partition(" (")[0] in _ERROR_COLUMNS

    def text(self, row: int, column: int) -> str:
        cells = self.rows[row]
        cell = cells[column]
        if not isinstance(cell, float):
            return str(cell)
        for at, error in enumerate(cells[column : column + 2], column):
            if self.has_errors_in(at) and isinstance(error, float) and not math.isnan(error):
                return to_precision_of(cell, error)
            if at == self.spread and isinstance(error, float):
                return to_precision_of(cell, error / 10)
        return to_precision_of(cell, cell) if column in self.rough else number(cell)


@dataclass(frozen=True)
class Export:
    """A file other than the figure and its data, such as a filtered trajectory. It is made when asked for."""

    label: str  # "Save filtered trajectory…"
    usual_name: str
    suffixes: tuple[str, ...]
    write: Callable[[Path, Progress], None]
    # For a file that shows the figure: the same export, of the figure as the user has turned and styled it.
    as_seen: Callable[[Figure, PrintStyle], "Export"] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    figure: Figure | None = None  # without one, the first table takes its place
    companions: tuple[Figure, ...] = ()  # small linked views beside the figure, on screen only
    headlines: tuple[Headline, ...] = ()
    tables: tuple[Table, ...] = ()
    findings: tuple[Finding, ...] = ()
    actions: tuple[Action, ...] = ()
    exports: tuple[Export, ...] = ()
    automatic: Mapping[Any, str] = field(default_factory=dict)  # what "auto" came to in this view, by key
    per_time: tuple[str, ...] = ()  # units of its results that follow the unit of time: "nm/ps", "bar·ps"
    is_verbatim: bool = False  # it quotes a file, so its times are never shown in another unit
