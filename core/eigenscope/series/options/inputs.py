"""The options that say which data every analysis of time series works on."""

from dataclasses import dataclass
from pathlib import Path

from eigenscope.base.options import Options, option
from eigenscope.base.specs import Choice, Files, Integer, Numbers, Real, Switch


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
class DisplayOptions(Options, key="display", title="Display"):
    time_unit: str | None = option(
        None,
        Choice(
            "-tu",
            "Show time in",
            "The unit of time axes in figures; auto is the file's. Options and results keep the file's unit.",
            choices={"fs": "fs", "ps": "ps", "ns": "ns", "us": "µs", "ms": "ms"},
            automatic="auto",
        ),
    )
