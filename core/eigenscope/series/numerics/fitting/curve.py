"""Fitting one of gmx's functions to a curve."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import number
from eigenscope.base.parallel import map_chunks, spans
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.fitting.function import Dimension, Function, Reading, Search
from eigenscope.series.numerics.fitting.functions import FUNCTIONS
from eigenscope.series.numerics.fitting.judging import SIGNIFICANT_GAIN, Evidence, Noise
from eigenscope.series.numerics.fitting.points import Condensed, Extent, Points, binned
from eigenscope.series.numerics.fitting.solver import Minimum, minimise

_REFINING_STEPS = 60
_POINTS_PER_TASK = 1_000_000  # with fewer, threads spend more on passing the GIL than they gain
_SMALLEST_SPREAD = 1e-100  # the squares of smaller residuals are lost
_LITTLE_EXPLAINED = 0.25  # of the scatter about a flat line
_INSTANT = 1e-9  # in steps: a decay time that leaves nothing at the second point, and no area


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
    parameters: tuple[Parameter, ...] = ()  # in gmx's order; a time that is over within one step is nan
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


def find_function(key: str) -> Function:
    if key not in FUNCTIONS:
        raise InputError(f"The fit function (-fitfn) must be one of {', '.join(FUNCTIONS)}; got {key!r}.")
    return FUNCTIONS[key]


def fit_points(
    functions: Sequence[Function],
    points: Points,
    *,
    errors_known: bool = False,
    noise: Noise | None = None,
    tail_from: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> list[Fit]:
    """See `Evidence` for `errors_known` and `noise`. The tail starts at `tail_from`, or the first x."""
    fits = {each: _failed(each, points, reason) for each in functions if (reason := _obstacle(each, points))}
    if possible := [function for function in functions if function not in fits]:
        data = Condensed(points, progress)
        search = Search(binned(points), points.extent, progress)
        judge = partial(Evidence, points=points, errors_known=errors_known, noise=noise)
        found = [(function, *function.search(search)) for function in possible]  # each builds on the last

        def finish(span: slice) -> list[Fit]:
            return [_finished(*each, search, data, judge, tail_from) for each in found[span]]

        parts = map_chunks(
            finish, spans(len(found), _POINTS_PER_TASK // points.x.size + 1), progress, "Fitting"
        )
        fits |= zip(possible, chain.from_iterable(parts), strict=True)
    return [fits[function] for function in functions]


def _obstacle(function: Function, points: Points) -> str:
    if points.distinct <= function.size:
        return f"it needs at least {function.size + 1} points, and the window holds {points.distinct}"
    if (spread := points.spread) < _SMALLEST_SPREAD:
        return f"the data in the window {f'vary by only {spread:.2g}' if spread else 'are constant'}"
    return ""


def _failed(function: Function, points: Points, reason: str) -> Fit:
    finding = Finding(f"No result for {function.key}: {reason}.")
    return Fit(function=function.key, x=points.x, y=points.y, failure=reason, findings=(finding,))


def _finished(
    function: Function,
    rough: Minimum,
    cost_without: float,
    search: Search,
    data: Condensed,
    judge: Callable[..., Evidence],
    tail_from: float | None,
) -> Fit:
    """Refine on all the points what the search found, and judge it."""
    points, extent, progress = data.points, search.extent, search.progress
    gain = cost_without - rough.cost
    if _may_be_futile(rough, gain, search.points, points):
        unrefined = minimise(rough.model, data, rough.shape[None], progress, most_steps=0)
        if reason := judge(unrefined).futility(gain):
            return _failed(function, points, reason)
    best = _refined(rough, data, progress)
    evidence, names = judge(best), function.shape_names(best)
    if reason := evidence.failure(names, gain):
        if (held := _with_instant_term(best, extent)) is None:
            return _failed(function, points, reason)
        best = _refined(held, data, progress)
        evidence, names = judge(best, hold_bounds=True), function.shape_names(best)
        if evidence.failure(names, gain):
            return _failed(function, points, reason)
    instant = [name for name, is_fixed in zip(names, best.fixed, strict=True) if is_fixed]

    def parameter(reading: Reading) -> Parameter:
        progress.check()
        if reading.name in instant:
            return Parameter(reading.name, math.nan, math.nan, reading.dimension)
        return Parameter(reading.name, reading.value, evidence.error(reading.slopes), reading.dimension)

    origin = function.origin(best, extent)
    findings = evidence.findings(names)
    for name in instant:
        text = f"The fastest term is over by the second point, so {name} is not known. The others are."
        findings.append(Finding(text, "note"))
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


def locate_minimum(function: Function, points: Points, progress: Progress) -> Minimum:
    """The minimum, sought on binned data and refined on all. Nothing is judged."""
    rough, _ = function.search(Search(binned(points), points.extent, progress))
    return _refined(rough, Condensed(points, progress), progress)


def _refined(start: Minimum, data: Condensed, progress: Progress) -> Minimum:
    return minimise(start.model, data, start.shape[None], progress, _REFINING_STEPS)


def _may_be_futile(rough: Minimum, gain: float, coarse: Points, points: Points) -> bool:
    """Cheap signs of a fit to noise. Its minimum is shallow, so refining it would take the longest."""
    few = points[:: points.x.size // 2000 + 1]
    is_needless = gain < SIGNIFICANT_GAIN / 3 * np.mean((few.weight * (few.y - rough.curve(few.x))) ** 2)
    return bool(is_needless) or coarse.flat_cost - rough.cost < _LITTLE_EXPLAINED * points.flat_cost


def _with_instant_term(best: Minimum, extent: Extent) -> Minimum | None:
    """`best` with its fastest decay fixed at no time, if it is a sum in which that lasts under a step.

    The autocorrelation of frames that are saved far apart starts so, and its slower terms are sound.
    """
    fastest = np.arange(best.shape.size) == np.argmin(best.shape)
    if not best.model.is_sum or extent.start or best.shape.min() > math.log(extent.step / 2):
        return None
    instant = math.log(_INSTANT * extent.step)
    lower, upper = (np.where(fastest, instant, bound) for bound in (best.model.lower, best.model.upper))
    return replace(best, model=replace(best.model, lower=lower, upper=upper))


def within(x: Floats, begin: float | None, end: float | None) -> slice:
    """The part of the ascending `x` from `begin` to `end`, with points that only rounding keeps out."""
    if any(math.isnan(edge) for edge in (begin, end) if edge is not None):
        raise InputError("The edges of a fit window must be numbers, not nan.")
    slack = 1e-14 * max(abs(x[0]), abs(x[-1])) + 1e-7 * (x[-1] - x[0]) / x.size
    first = 0 if begin is None else int(np.searchsorted(x, begin - slack))
    return slice(first, x.size if end is None else int(np.searchsorted(x, end + slack, "right")))
