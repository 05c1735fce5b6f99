"""The table that every data file becomes, whether it is text, a log or an energy file."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.formats.tables.cells import Dialect
from eigenscope.formats.tables.heading import Graph
from eigenscope.formats.tables.rows import LineNumbers

MOST_LINES = 2**32 - 2
MINIMISATION = "its points are the steps of a minimisation"


@dataclass(frozen=True)
class Schema:
    """What a program's own format says about the columns of a block, so that none of it is guessed."""

    units: tuple[str, ...]  # of each column; the labels are then bare names
    x: str | None  # the label of the x column
    counters: tuple[str, ...] = ()  # the labels of those that only count
    _: KW_ONLY
    step: str | None = None  # the label of the step, in a run of a log or in `index`ed rows
    index: str | None = None  # the label of the row's number, where each step has several rows


@dataclass(frozen=True, eq=False)
class Block:
    columns: Floats  # (columns, rows); a cell without a number is nan, see `is_text` and `is_empty`
    lines: LineNumbers  # of each row, from 1; frames, in a binary file
    labels: tuple[str, ...]  # of each column; none if no line names them
    graph: Graph | None = None  # None unless the file has Grace commands
    kind: str = "xy"  # Grace's set type
    first_set: int | None = None  # its number in the graph, if the file says
    _: KW_ONLY
    schema: Schema | None = None
    part: str = ""  # tells its sets from their namesakes in other blocks: "Minimisation", "Delta"
    curve_reason: str = ""  # why its sets are no series in time, as a clause, if the format says so
    periods: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # the ends, by label


@dataclass(frozen=True, eq=False)
class FileTable:
    name: str
    blocks: tuple[Block, ...]  # never empty
    findings: tuple[Finding, ...]
    _: KW_ONLY
    format: str = ""  # "LAMMPS log"; empty for a plain table
    dialect: Dialect = field(default_factory=Dialect)
    encoding: str = ""  # empty for a binary file
    split_at_empty_lines: bool = False
    step_means: Mapping[str, float] = field(default_factory=dict)  # by label: over more steps than rows

    @property
    def row_word(self) -> str:
        """What `Block.lines` count."""
        return "line" if self.encoding else "frame"


def on_lines(lines: Sequence[int] | LineNumbers, word: str = "line") -> str:
    """Like "line 7", "lines 7 and 9", or "lines 7, 9, 12 and 40 more"."""
    shown = [str(line) for line in lines[:3]] + [f"{len(lines) - 3} more"] * (len(lines) > 3)
    return f"{word} {shown[0]}" if len(shown) == 1 else f"{word}s {', '.join(shown[:-1])} and {shown[-1]}"


def left_out(lines: Sequence[int] | LineNumbers) -> str:
    return f"{on_lines(lines)}, which {'is' if len(lines) == 1 else 'are'} left out."
