"""The options that say which data every analysis of time series works on."""

from dataclasses import dataclass
from pathlib import Path

from eigenscope.options import Options, option
from eigenscope.specs import Choice, Files, Integer, Numbers, Real, Switch, Text


@dataclass(frozen=True, kw_only=True)
class DataOptions(Options, key="data", title="Files"):
    files: tuple[Path, ...] = option(
        (),
        Files(
            "-f",
            "Data files",
            "Tables of numbers, such as xvg or CSV; several are overlaid.",
            usual_name="graph.xvg",
            suffixes=(".xvg", ".xvg.gz"),
        ),
    )


@dataclass(frozen=True, kw_only=True)
class InputOptions(Options, key="input", title="Input"):
    begin: float | None = option(
        None, Real("-b", "From", "The first time to use.", automatic="start", magic=("-1",), unit="{x}")
    )
    end: float | None = option(
        None, Real("-e", "To", "The last time to use.", automatic="end", magic=("-1",), unit="{x}")
    )
    sets: tuple[int, ...] | None = option(
        None, Numbers("-sets", "Sets", "The sets to use, numbered from 1 over all files.", automatic="all")
    )
    derivative: bool = option(
        False, Switch("-d", "Derivative", "Analyse the forward difference quotient of each set.")
    )
    derivative_points: int = option(
        1,
        Integer(
            "-dp",
            "Derivative over",
            "How many steps each difference spans.",
            low=1,
            unit="steps",
            needs=("input.derivative", (True,)),
        ),
    )
    xydy: bool = option(
        False, Switch("-xydy", "Sets with errors", "Take every second set as the errors of the one before.")
    )


@dataclass(frozen=True, kw_only=True)
class ReadingOptions(Options, key="reading", title="Reading"):
    time: bool = option(
        True, Switch("-time", "Has an x column", "Without one, every column is a set and rows count from 0.")
    )
    x_column: str | None = option(
        None, Text("-xcol", "x column", "The name of the x column, or its number from 1.", automatic="auto")
    )
    time_step: float | None = option(
        None,
        Real(
            "-timestep",
            "Time step",
            "The time from one row to the next; it replaces x by 0, 1, 2… times this.",
            positive=True,
            automatic="auto",
            unit="{x}",
        ),
    )
    x_unit: str | None = option(
        None, Text("-xunit", "Unit of x", "Names the unit of x; no number is converted.", automatic="auto")
    )
    restarts: str = option(
        "keep",
        Choice(
            "-restarts",
            "At restarts",
            "What to do where the time goes back or repeats.",
            choices={"keep": "Keep every row", "later": "Keep the later rows", "split": "Split into sets"},
        ),
    )
    blocks: int | None = option(
        None,
        Integer(
            "-n",
            "Blocks",
            "Read only this many blocks; from 2 up, each gives one set.",
            low=1,
            automatic="all",
        ),
    )
    empty_lines: str | None = option(
        None,
        Choice(
            "-emptylines",
            "Empty lines",
            "Whether an empty line ends a block; auto says yes if x starts again after it.",
            choices={"split": "End a block", "ignore": "Mean nothing"},
            automatic="auto",
        ),
    )
    separator: str | None = option(
        None,
        Choice(
            "-separator",
            "Separator",
            "What stands between the columns.",
            choices={
                "space": "Spaces",
                "tab": "Tab",
                "comma": "Comma",
                "semicolon": "Semicolon",
                "bar": "Bar |",
            },
            automatic="auto",
        ),
    )
    decimal: str | None = option(
        None,
        Choice(
            "-decimal",
            "Decimal mark",
            "Whether one and a half is written 1.5 or 1,5.",
            choices={"point": "Point", "comma": "Comma"},
            automatic="auto",
        ),
    )
    encoding: str | None = option(
        None, Text("-encoding", "Encoding", "The file's text encoding, such as cp1251.", automatic="auto")
    )
    skip_lines: int = option(
        0, Integer("-skiplines", "Skip first", "Lines to pass over at the top of the file.", unit="lines")
    )
