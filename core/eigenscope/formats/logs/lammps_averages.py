"""The files of LAMMPS's fix ave/time in vector mode, ave/chunk, ave/histo and ave/correlate.

Each step has a line with the step and a count, and then that many rows, numbered from 1.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.labels import numbered_repeats
from eigenscope.formats.logs.log import Log
from eigenscope.formats.logs.runs import Run
from eigenscope.formats.tables.rows import Piece
from eigenscope.formats.tables.table import Block, FileTable, Schema

_STEP = "TimeStep"
_COORDINATES = ("Coord", "Coord1", "TimeDelta", "Time")
_STEP_COMMENT = re.compile(r"#\s*Timestep:\s*(\d{1,18})")  # of ave/correlate/long, which has no counts


@dataclass
class _Step:
    number: float
    line: int
    count: int | None  # of its rows; None if they run to the next comment, and are not numbered
    title: list[str]
    pieces: list[Piece] = field(default_factory=list)
    found: int = 0

    def take(self, rows: Piece) -> int:
        """Keep the first of `rows` that go on with the step, and return how many those are."""
        rows = rows[: None if self.count is None else self.count - self.found]
        numbers = self.found + 1.0 + np.arange(rows.lines.size)
        if self.count is None:
            rows = Piece(np.vstack([numbers, rows.columns]), rows.lines)
        if self.pieces and len(rows.columns) != len(self.pieces[0].columns):
            return 0
        taken = int(np.argmin(np.append(rows.columns[0] == numbers, False)))
        self.pieces += [rows[:taken]] if taken else []
        self.found += taken
        return taken


def read_lammps_averages(log: Log) -> FileTable:
    run = Run(log, lambda _: "")
    names: list[str] = []
    for step in _steps(log):
        columns = np.hstack([piece.columns for piece in step.pieces])
        rows = Piece(columns, np.concatenate([piece.lines for piece in step.pieces]))
        title, width = step.title, len(columns)
        if not names:
            unnamed = ["Row", *(f"Column {number}" for number in range(2, width + 1))]
            names = numbered_repeats([_STEP, *(title if len(title) == width else unnamed)])
        if width != len(names) - 1 or (len(title) == width and numbered_repeats([_STEP, *title]) != names):
            raise InputError(
                f"In {log.name}, the columns change at line {rows.lines[0]}; split the file there."
            )
        if "TimeDelta" in title and "Ncount" in title and len(title) == width:
            rows = rows[np.flatnonzero(rows.columns[title.index("Ncount")])]  # a lag without samples reads 0
        run.add_rows(
            names, Piece(np.vstack([np.full(rows.lines.size, step.number), rows.columns]), rows.lines)
        )
    return log.table([_block(run)] if run.lines else [], "a LAMMPS file of averages", "rows")


def _steps(log: Log) -> Iterator[_Step]:
    """Those that have all their rows."""
    title: list[str] = []
    step: _Step | None = None
    for line, content in log.lines_and_rows():
        if isinstance(content, str):
            if step and step.count is None and step.pieces and content[0] == "#":
                yield step
                step = None
            if match := _STEP_COMMENT.match(content):
                step = _Step(float(match[1]), line, None, ["Row", *title])
            elif content[0] == "#":
                title = content.lstrip("#").split()
            else:
                log.stray_lines.append(line)
            continue
        rows = content
        while rows.lines.size:
            if step is None:
                step, rows = _opened_step(rows, title, log), rows[1:]
            elif taken := step.take(rows):
                rows = rows[taken:]
            else:
                log.find("short", f"In {log.name}, the step at line {step.line} lacks rows, and is left out.")
                step = None
            if step and step.found == step.count:
                yield from [step] if step.pieces else []
                step = None
    if step and step.count is None and step.pieces:
        yield step
    elif step:
        log.find_cut_step(step.line)


def _opened_step(rows: Piece, title: list[str], log: Log) -> _Step | None:
    """The step that the first of `rows` announces, unless that is a stray line."""
    head, line = rows.columns[:2, 0].tolist(), int(rows.lines[0])
    if len(head) == 2 and all(0 <= each < 1e18 and each.is_integer() for each in head):
        row_follows = rows.lines.size == 1 or rows.columns[0, 1] == 1
        if row_follows or not head[1]:
            return _Step(head[0], line, int(head[1]), title)
    log.stray_lines.append(line)
    return None


def _block(run: Run) -> Block:
    columns = {name: np.frombuffer(values) for name, values in run.columns.items()}
    index = list(columns)[1]
    counters = (_STEP, index, "OrigID", *(["Ncount"] if "TimeDelta" in columns else []))
    return Block(
        np.array(list(columns.values())),
        np.array(run.lines, dtype=np.uint32),
        tuple(columns),
        schema=Schema(("",) * len(columns), _x(columns, index), counters, step=_STEP, index=index),
    )


def _x(columns: dict[str, Floats], index: str) -> str:
    """The coordinate of a profile. Without one, a few rows at many steps are as many series in time."""
    if "Coord2" in columns:
        return index
    if named := next((name for name in _COORDINATES if name in columns), None):
        return named
    steps = columns[_STEP]
    count = int(np.argmax(steps != steps[0])) or steps.size
    if len(columns) > 3 and count > 2:
        name = list(columns)[2]
        with np.errstate(all="ignore"):
            gaps = np.diff(columns[name][:count])
            if gaps.min() > 0 and np.ptp(gaps) < 0.02 * gaps.min():  # the bins of compute rdf
                return name
    return _STEP if steps.size > count * count else index
