"""The runs of a log: gathering their rows, and making blocks of them."""

import re
from array import array
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.formats.logs.log import Log
from eigenscope.formats.tables.rows import Piece
from eigenscope.formats.tables.scanner import EMPTY_CELL, TEXT_CELL
from eigenscope.formats.tables.table import MINIMISATION, Block, Schema

TIME = "Time"
MISSING, UNREADABLE = map(float, np.array([EMPTY_CELL, TEXT_CELL]).view(np.float64))


def to_number(word: str) -> float:
    """Fortran fills a field with stars when the number is too wide for it."""
    try:
        return UNREADABLE if "_" in word else float(word)
    except ValueError:
        return UNREADABLE


@dataclass(eq=False)
class Run:
    log: Log
    unit_of: Callable[[str], str]
    minimisation: bool = False
    time_step: float | None = None  # in the unit of `TIME`
    part: str = ""
    columns: dict[str, "array[float]"] = field(default_factory=dict)
    lines: "array[int]" = field(default_factory=lambda: array("I"))

    def add(self, line: int, terms: Mapping[str, float]) -> None:
        """A term may be missing at some steps."""
        if line <= self.log.skip_lines:
            return
        if terms.keys() != self.columns.keys():
            self._add_columns(terms)
        for name, column in self.columns.items():
            column.append(terms.get(name, MISSING))
        self.lines.append(line)
        self.log.count_values(len(self.columns))

    def add_last(self, line: int, terms: Mapping[str, float]) -> None:
        """For a step of several lines that the end of the file may have cut."""
        if any(name not in terms and column[-1] == column[-1] for name, column in self.columns.items()):
            self.log.find_cut_step(line)
        else:
            self.add(line, terms)

    def add_rows(self, names: Sequence[str], rows: Piece) -> None:
        """`names` are distinct, and the same every time."""
        rows = rows[int(np.searchsorted(rows.lines, self.log.skip_lines, "right")) :]
        if rows.lines.size:
            self._add_columns(names)
            for name, values in zip(names, rows.columns, strict=True):
                self.columns[name].frombytes(values.tobytes())
            self.lines.frombytes(rows.lines.tobytes())
            self.log.count_values(rows.columns.size)

    def _add_columns(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self.columns:
                self.log.count_columns(1)
                self.log.count_values(len(self.lines))
                self.columns[name] = array("d", [MISSING]) * len(self.lines)


def run_blocks(runs: Sequence[Run], step: str, counters: tuple[str, ...] = ()) -> list[Block]:
    """x is the time if every run has one, or a time step in common; a minimisation has neither."""
    runs = [run for run in runs if run.lines]
    time_steps = {run.time_step for run in runs if not run.minimisation}
    time_step = time_steps.pop() if len(time_steps) == 1 else None
    tables: list[dict[str, Floats]] = []
    for run in runs:
        columns = {name: np.frombuffer(values) for name, values in run.columns.items()}
        if run.minimisation:
            columns.pop(TIME, None)
        elif time_step and TIME not in columns and step in columns:
            with np.errstate(all="ignore"):
                columns = {TIME: columns[step] * time_step} | columns
        tables.append(columns)
    x = next((name for name in (TIME, step) if all(name in columns for columns in tables)), None)
    return [
        Block(
            np.array(list(columns.values())),
            np.array(run.lines, dtype=np.uint32),
            tuple(columns),
            schema=Schema(
                tuple(map(run.unit_of, columns)),
                x,
                (TIME, step, *counters),
                step=step if step in columns else None,
            ),
            part=run.part,
            curve_reason=MINIMISATION if run.minimisation else "",
        )
        for run, columns in zip(runs, tables, strict=True)
        if columns
    ]


def units_by_pattern(units: Mapping[str, str]) -> Callable[[str], str]:
    """A `Run.unit_of`, from the unit for each pattern of names."""
    return lambda name: next((unit for names, unit in units.items() if re.fullmatch(names, name)), "")
