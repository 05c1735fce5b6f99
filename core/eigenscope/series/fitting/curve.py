"""Fitting one of gmx's functions to a curve."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.arrays import Floats
from eigenscope.errors import InputError
from eigenscope.findings import Finding
from eigenscope.labels import number
from eigenscope.progress import UNWATCHED, Progress
from eigenscope.series.fitting.functions import FUNCTIONS, Dimension, Extent, Function, Reading
from eigenscope.series.fitting.judging import SIGNIFICANT_GAIN, Evidence, Noise
from eigenscope.series.fitting.solver import Minimum, Points, binned, minimise


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float
    error: float  # the standard error
    dimension: Dimension = ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Fit:
    """A function fitted to the points `x`, `y`. If `failure` gives a reason, there are no numbers."""

    function: str
    x: Floats
    y: Floats
    failure: str = ""
    parameters: tuple[Parameter, ...] = ()  # in gmx's order
    residuals: Floats = field(default_factory=lambda: np.empty(0))  # y less the function
    cost: float = math.nan  # the weighted sum of their squares
    tail: Parameter = Parameter("Tail", math.nan, math.nan)  # the integral from the window's start on
    start: tuple[float, ...] = ()  # the values from which the fit to all points set out
    origin: float = 0.0  # the x at which the amplitudes apply
    findings: tuple[Finding, ...] = ()
    evidence: Evidence | None = field(default=None, repr=False)  # for ranking fits
    _minimum: Minimum | None = field(default=None, repr=False)

    @property
    def values(self) -> Floats:
        return np.array([parameter.value for parameter in self.parameters])

    @property
    def errors(self) -> Floats:
        return np.array([parameter.error for parameter in self.parameters])

    @property
    def rms_residual(self) -> float:
        return math.nan if self.failure else math.sqrt(np.mean(self.residuals**2))

    def curve(self, x: ArrayLike) -> Floats:
        """The fitted function at `x`."""
        if self._minimum is None:
            raise InputError(f"The fit of {self.function} has no curve: {self.failure}.")
        return self._minimum.curve(np.asarray(x, dtype=np.float64).ravel())


class Search(NamedTuple):
    best: Minimum
    rough: Minimum  # on binned data
    gain: float  # what the last term takes off the cost


def find_function(key: str) -> Function:
    if key not in FUNCTIONS:
        raise InputError(f"The fit function (-fitfn) must be one of {', '.join(FUNCTIONS)}; got {key!r}.")
    return FUNCTIONS[key]


def fit_points(
    function: Function,
    points: Points,
    *,
    errors_known: bool = False,
    noise: Noise | None = None,
    tail_from: float | None = None,
    progress: Progress = UNWATCHED,
) -> Fit:
    """See `Evidence` for `errors_known` and `noise`. The tail starts at `tail_from`, or the first x."""

    def failed(reason: str) -> Fit:
        finding = Finding(f"No result for {function.key}: {reason}.")
        return Fit(function=function.key, x=points.x, y=points.y, failure=reason, findings=(finding,))

    distinct = np.count_nonzero(np.diff(points.x)) + (points.x.size > 0)
    if distinct <= function.size:
        return failed(f"it needs at least {function.size + 1} points, and the window holds {distinct}")
    if not np.ptp(points.y):
        return failed("the data in the window are constant")
    extent = Extent.of(points.x)
    best, rough, gain = locate_minimum(function, points, extent, progress)
    evidence = Evidence(best, points, errors_known=errors_known, noise=noise)
    names = function.shape_names(best)
    if reason := evidence.failure(names, gain):
        return failed(reason)

    def parameter(reading: Reading) -> Parameter:
        progress.check()
        return Parameter(reading.name, reading.value, evidence.error(reading.slopes), reading.dimension)

    origin = function.origin(best, extent)
    findings = evidence.findings(names)
    if origin:
        text = f"Amplitudes are given at x = {number(origin)}: at x = 0 they are too far from 1 to write."
        findings.append(Finding(text, "note"))
    return Fit(
        function=function.key,
        x=points.x,
        y=points.y,
        parameters=tuple(map(parameter, function.readings(best, extent, origin))),
        residuals=evidence.residuals,
        cost=best.cost,
        tail=parameter(function.tail(best, extent, extent.start if tail_from is None else tail_from)),
        start=tuple(each.value for each in function.readings(rough, extent, origin)),
        origin=origin,
        findings=tuple(findings),
        evidence=evidence,
        _minimum=best,
    )


def locate_minimum(
    function: Function, points: Points, extent: Extent, progress: Progress, *, always_refine: bool = False
) -> Search:
    """The minimum, sought on binned data and refined on all.

    A fit whose last term is plainly needless is slow to refine, and is left rough unless `always_refine`.
    """
    rough, without = function.search(binned(points), extent, progress)
    gain = without - rough.cost
    x, y, weight = (values[:: points.x.size // 2000 + 1] for values in points)
    is_futile = gain < SIGNIFICANT_GAIN / 3 * np.mean((weight * (y - rough.curve(x))) ** 2)
    most_steps = 0 if is_futile and not always_refine else 60
    return Search(minimise(rough.model, points, rough.shape[None], progress, most_steps), rough, gain)


def within(x: Floats, begin: float | None, end: float | None) -> slice:
    """The part of the ascending `x` from `begin` to `end`, with points that only rounding keeps out."""
    slack = 1e-14 * max(abs(x[0]), abs(x[-1])) + 1e-7 * (x[-1] - x[0]) / x.size
    first = 0 if begin is None else int(np.searchsorted(x, begin - slack))
    return slice(first, x.size if end is None else int(np.searchsorted(x, end + slack, "right")))
