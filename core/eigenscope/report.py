"""What an analysis shows: a figure, numbers and findings."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from eigenscope.figures.description import Figure
from eigenscope.findings import Action, Finding
from eigenscope.labels import number
from eigenscope.progress import Progress

Cell = str | int | float


@dataclass(frozen=True)
class Headline:
    """The result to quote: "Potential", "−9728 ± 18 kJ/mol", "28 independent samples"."""

    name: str
    value: str
    detail: str = ""
    colour: int | None = None


@dataclass(frozen=True)
class Table:
    """Numbers stay numbers here: they are shown to six digits and copied in full."""

    title: str
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]


@dataclass(frozen=True)
class Export:
    """A file other than the figure and its data, such as a filtered trajectory. It is made when asked for."""

    label: str  # "Save filtered trajectory…"
    usual_name: str
    suffixes: tuple[str, ...]
    write: Callable[[Path, Progress], None]


@dataclass(frozen=True, eq=False, kw_only=True)
class Report:
    figure: Figure | None = None  # without one, the first table takes its place
    companions: tuple[Figure, ...] = ()  # small linked views beside the figure, on screen only
    headlines: tuple[Headline, ...] = ()
    tables: tuple[Table, ...] = ()
    findings: tuple[Finding, ...] = ()
    actions: tuple[Action, ...] = ()
    exports: tuple[Export, ...] = ()
    automatic: Mapping[str, str] = field(default_factory=dict)  # what "auto" came to in this view, by key


def cell_text(cell: Cell) -> str:
    return number(cell) if isinstance(cell, float) else str(cell)
