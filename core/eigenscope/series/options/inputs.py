"""The options that say which data every analysis of time series works on."""

from collections.abc import Iterable
from pathlib import Path
from typing import get_args

from eigenscope.base.list_specs import Assignments, Members
from eigenscope.base.options import Option, Options, option
from eigenscope.base.specs import Choice, Files, Integer, Real, Switch
from eigenscope.base.traits import Trait
from eigenscope.series.dataset import Kind


class DataOptions(Options, key="data", title="Files"):
    files: Option[tuple[Path, ...]] = option(
        (),
        Files(
            "-f",
            "Data files",
            "Tables such as xvg or CSV, energy files or logs; several are the runs of a study.",
            usual_name="graph.xvg",
            suffixes=(".xvg", ".xvg.gz", ".edr"),
        ),
    )


class InputOptions(Options, key="input", title="Input"):
    begin: Option[float | None] = option(
        None,
        Real("-b", "From", "The first time to use.", automatic="start", magic=("-1",), unit="{x}"),
        words=("equilibration", "discard", "cut", "skip", "begin", "range"),
    )
    end: Option[float | None] = option(
        None,
        Real("-e", "To", "The last time to use.", automatic="end", magic=("-1",), unit="{x}"),
        words=("stop", "cut", "range"),
    )
    sets: Option[tuple[int | str, ...] | None] = option(
        None,
        Members(
            "-sets",
            "Sets",
            "The sets to use, by name or numbered from 1 over all files; usual is the main energy terms.",
            automatic="all",
        ),
        rare=True,
        words=("columns", "terms"),
    )
    kinds: Option[tuple[tuple[str, str], ...] | None] = option(
        None,
        Assignments(
            "-kind",
            "Kind",
            "Whether sets are a series, an angle or a curve: one word for all, or like psi=angle,3=curve.",
            choices=get_args(Kind),
            automatic="auto",
        ),
        rare=True,
    )
    period: Option[float | None] = option(
        None,
        Real(
            "-period",
            "Period",
            "The period of the angles; if no set is one, all become angles.",
            positive=True,
            automatic="auto",
        ),
        only_for=Trait.ANGLES,
        words=("dihedral", "wrap"),
    )
    derivative: Option[bool] = option(
        False,
        Switch("-d", "Derivative", "Analyse the forward difference quotient of each set."),
        only_for=Trait.ORDERED,
        words=("slope", "velocity", "rate"),
    )
    derivative_points: Option[int] = option(
        1,
        Integer(
            "-dp",
            "Derivative over",
            "How many steps each difference spans.",
            low=1,
            unit="steps",
        ),
        needs=(derivative, (True,)),
    )
    xydy: Option[bool] = option(
        False,
        Switch("-xydy", "Sets with errors", "Take every second set as the errors of the one before."),
        rare=True,
        words=("error bars",),
    )

    @property
    def is_cut(self) -> bool:
        return (self.begin, self.end) != (None, None)


class DisplayOptions(Options, key="display", title="Display"):
    time_unit: Option[str | None] = option(
        None,
        Choice(
            "-tu",
            "Show time in",
            "The unit of times in the window, where auto suits the run; in a command, of figures only.",
            choices={"fs": "fs", "ps": "ps", "ns": "ns", "us": "µs", "ms": "ms"},
            automatic="auto",
        ),
        only_for=Trait.TIME_AXIS,
        words=("nanoseconds", "picoseconds", "convert"),
    )


def with_kind(
    earlier: tuple[tuple[str, str], ...] | None, sets: Iterable[int | str], kind: str
) -> tuple[tuple[str, str], ...]:
    """The `earlier` value of `InputOptions.kinds`, with `sets`, by number or name, given this `kind`."""
    members = InputOptions.sets.spec.text(tuple(sets))
    return (*(pair for pair in earlier or () if pair[0] != members), (members, kind))
