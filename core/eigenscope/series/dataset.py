"""Sets of numbers along a common kind of x axis."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import DTypeLike, NDArray

from eigenscope.base.arrays import Floats
from eigenscope.base.briefs import brief
from eigenscope.base.errors import InputError, UnknownName
from eigenscope.base.findings import Finding
from eigenscope.base.labels import counted, number, with_unit
from eigenscope.figures.description import Axis
from eigenscope.framework.study import Study

# A series is a quantity in time. An angle is one that has a period. A curve is a function of anything else.
Kind = Literal["series", "angle", "curve"]

_MOST_NAMED = 12


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """One set. Its arrays are contiguous, finite, of one length of at least 1, and never written to.

    name, unit: of the values
    x, y: the times and the values; numpy takes the set for its y
    dy: the errors of y, or None
    dt: the usual step of x
    kind, kind_reason: "series", "angle" or "curve", and why
    period: of an angle, or None
    system, run, quantity: its place in a study
    """

    name: str  # never empty
    unit: str = ""
    x: Floats
    y: Floats
    dy: Floats | None = None  # the errors of y
    dt: float  # the usual step of x, above 0
    place: int = 0  # among all sets of the document, from 0: its colour, and its number less one
    irregularity: str = ""  # why x is not evenly spaced, as a clause: "the time restarts at line 23"
    ordered: bool = True  # False if x is no time at all, as in a Ramachandran plot
    file: str = ""  # name of the file that it came from
    quantity: str = ""  # what is measured, the same in every run that has it: "RMSD"; empty means `name`
    system: str = ""  # the names of its `Run` in the dataset's study
    run: str = ""
    number: int = 0  # among the sets of its file, from 1; 0 means `place` + 1
    axis: Axis | None = None  # of a curve whose x is not the dataset's, as an RMSF among time series
    temperature: float | None = None  # of its run in K, if a file says so
    kind: Kind = "series"
    kind_reason: str = ""  # as a clause: "the header gives its range"; empty until something has told
    wraps: tuple[float, float] | None = None  # of an angle: the two ends of its range, which are one point
    origin: "Dataset | None" = None  # its dataset without the sets, so that Python can hand it on alone

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.y, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        axis = self.axis or (Axis("x") if self.origin is None else self.origin.x)
        extent = f"{axis.label} from {number(self.x.min())} to {number(self.x.max())}"
        kind = "" if self.kind == "series" else f"{self.kind.capitalize()}, since {self.kind_reason}"
        title = f"Series {with_unit(self.name, self.unit)}: {counted(self.y.size, 'point')}, {extent}"
        return brief(title, [kind * bool(self.kind_reason)])

    @property
    def measured(self) -> str:
        return self.quantity or self.name

    @property
    def period(self) -> float | None:
        return self.wraps[1] - self.wraps[0] if self.wraps else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    """Sets that were read together. `data["Potential"]` is one of them, and a loop goes through all.

    sets: each a `Series`
    names: theirs
    x: their axis, with a `name` and a `unit`
    title: as the file gives it
    findings: what was left out in reading, or is in doubt
    """

    sets: tuple[Series, ...]  # never empty; they may differ in length
    title: str = ""
    subtitle: str = ""
    x: Axis
    y_name: str = ""  # what the sets have in common, without a unit; may be empty
    study: Study | None = None  # without one, all sets are of one run
    findings: tuple[Finding, ...] = ()

    def __getitem__(self, name: str) -> Series:
        if not isinstance(name, str):
            raise UnknownName(f"Give a set's name, not {name!r}. For the first set, take .sets[0].")
        found = [series for series in self.sets if series.name == name] or self.select(name).sets
        if found[1:]:
            raise UnknownName(f"{name!r} fits several sets: {_quoted(each.name for each in found)}.")
        return found[0]

    def __iter__(self) -> Iterator[Series]:
        return iter(self.sets)

    def __len__(self) -> int:
        return len(self.sets)

    def __contains__(self, item: object) -> bool:
        return any(item is series or item == series.name for series in self.sets)

    def __repr__(self) -> str:
        title = f"Dataset {self.title}".strip() + f": {counted(len(self.sets), 'set')} against {self.x.label}"
        if self.has_runs:
            lines = [f"Runs: {self.study}", f"Quantities: {_quoted(each.measured for each in self.sets)}"]
            return brief(title, lines, self.findings)
        return brief(title, [_quoted(self.names)], self.findings)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(series.name for series in self.sets)

    def select(
        self, quantity: str | None = None, *, system: str | None = None, run: str | None = None
    ) -> "Dataset":
        """Only the sets of this quantity, system and run, as in `select("RMSD", system="wt")`."""
        sets = self.sets
        for word, key, wanted in (
            ("quantity", "measured", quantity),
            ("system", "system", system),
            ("run", "run", run),
        ):
            known = [getattr(series, key) for series in sets]
            if wanted is not None and (not isinstance(wanted, str) or wanted not in known):
                raise UnknownName(f"There is no {word} {wanted!r}, only {_quoted(known)}.")
            sets = tuple(series for series, own in zip(sets, known, strict=True) if wanted in (None, own))
        return replace(self, sets=sets)

    @property
    def has_runs(self) -> bool:
        """Whether there are several, even if all but one are left out."""
        return self.study is not None and len(self.study.all_runs) > 1

    @property
    def has_replicas(self) -> bool:
        """Whether two of the sets are one quantity in different runs of one system."""
        runs = {(series.system, series.measured, series.run) for series in self.sets}
        return self.has_runs and len({run[:2] for run in runs}) < len(runs)

    def published(self) -> "Dataset":
        """For Python, where each set may go its own way: with its `origin`."""
        origin = replace(self, sets=())
        return replace(self, sets=tuple(replace(series, origin=origin) for series in self.sets))

    def axis_of(self, series: Series) -> Axis:
        return series.axis or self.x

    def spacing_findings(self, analysis: str) -> tuple[Finding, ...]:
        """For an `analysis` ("The autocorrelation") that needs even steps: a warning or an `InputError`."""
        for series in self.sets:
            if not series.ordered:
                raise InputError(
                    f"{analysis} needs points in order of time, but {series.irregularity}. "
                    "Choose another x column (-xcol), or number the rows (-notime)."
                )
        uneven = {series.irregularity: series for series in self.sets if series.irregularity}
        return tuple(
            Finding(f"{analysis} assumes even steps of {series.dt:g} {self.x.unit}".strip() + f", but {why}.")
            for why, series in uneven.items()
        )


def _quoted(names: Iterable[str]) -> str:
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - _MOST_NAMED} more" * (len(distinct) > _MOST_NAMED)
    return ", ".join(map(repr, distinct[:_MOST_NAMED])) + more
