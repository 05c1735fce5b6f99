"""The options that correct what was guessed about a data file."""

from eigenscope.base.options import Option, Options, option
from eigenscope.base.specs import Choice, Integer, Real, Switch, Text
from eigenscope.base.traits import Trait


class ReadingOptions(Options, key="reading", title="Reading"):
    time: Option[bool] = option(
        True,
        Switch("-time", "Has an x column", "Without one, every column is a set and rows count from 0."),
        rare=True,
    )
    x_column: Option[str | None] = option(
        None,
        Text("-xcol", "x column", "The name of the x column, or its number from 1.", automatic="auto"),
        rare=True,
    )
    time_step: Option[float | None] = option(
        None,
        Real(
            "-timestep",
            "Time step",
            "The time from one row to the next; it replaces x by 0, 1, 2… times this.",
            positive=True,
            automatic="auto",
            unit="{x}",
            keeps_unit=True,
        ),
        rare=True,
        words=("dt",),
    )
    x_unit: Option[str | None] = option(
        None,
        Text("-xunit", "Unit of x", "Names the unit of x; no number is converted.", automatic="auto"),
        rare=True,
    )
    restarts: Option[str] = option(
        "keep",
        Choice(
            "-restarts",
            "At restarts",
            "What to do where the time goes back or repeats.",
            choices={"keep": "Keep every row", "later": "Keep the later rows", "split": "Split into sets"},
        ),
        rare=True,
        words=("duplicates", "overlap"),
    )
    blocks: Option[int | None] = option(
        None,
        Integer(
            "-n",
            "Blocks",
            "Read only this many blocks; from 2 up, each gives one set.",
            low=1,
            automatic="all",
        ),
        rare=True,
    )
    empty_lines: Option[str | None] = option(
        None,
        Choice(
            "-emptylines",
            "Empty lines",
            "Whether an empty line ends a block; auto says yes if x starts again after it.",
            choices={"split": "End a block", "ignore": "Mean nothing"},
            automatic="auto",
        ),
        only_for=Trait.TABLE,
        rare=True,
    )
    separator: Option[str | None] = option(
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
        only_for=Trait.TABLE,
        rare=True,
        words=("delimiter", "CSV"),
    )
    decimal: Option[str | None] = option(
        None,
        Choice(
            "-decimal",
            "Decimal mark",
            "Whether one and a half is written 1.5 or 1,5.",
            choices={"point": "Point", "comma": "Comma"},
            automatic="auto",
        ),
        only_for=Trait.TABLE,
        rare=True,
    )
    encoding: Option[str | None] = option(
        None,
        Text("-encoding", "Encoding", "The file's text encoding, such as cp1251.", automatic="auto"),
        only_for=Trait.TEXT,
        rare=True,
    )
    skip_lines: Option[int] = option(
        0,
        Integer("-skiplines", "Skip first", "Lines to pass over at the top of the file.", unit="lines"),
        only_for=Trait.TEXT,
        rare=True,
        words=("header",),
    )
