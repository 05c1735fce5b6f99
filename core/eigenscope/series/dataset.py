"""Sets of numbers along a common kind of x axis."""

from dataclasses import dataclass
from typing import Literal

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.figures.description import Axis
from eigenscope.framework.study import Study

# A series is a quantity in time. An angle is one that has a period. A curve is a function of anything else.
Kind = Literal["series", "angle", "curve"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Series:
    """One set. Its arrays are contiguous, finite, of one length of at least 1, and never written to."""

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

    @property
    def measured(self) -> str:
        return self.quantity or self.name

    @property
    def period(self) -> float | None:
        return self.wraps[1] - self.wraps[0] if self.wraps else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Dataset:
    sets: tuple[Series, ...]  # never empty; they may differ in length
    title: str = ""
    subtitle: str = ""
    x: Axis
    y_name: str = ""  # what the sets have in common, without a unit; may be empty
    study: Study | None = None  # without one, all sets are of one run
    findings: tuple[Finding, ...] = ()

    @property
    def has_runs(self) -> bool:
        """Whether there are several, even if all but one are left out."""
        return self.study is not None and len(self.study.all_runs) > 1

    @property
    def has_replicas(self) -> bool:
        """Whether two of the sets are one quantity in different runs of one system."""
        runs = {(series.system, series.measured, series.run) for series in self.sets}
        return self.has_runs and len({run[:2] for run in runs}) < len(runs)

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
