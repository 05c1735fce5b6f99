"""Fitting one of gmx's functions to a curve, and deciding whether the data support the result."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.arrays import Floats
from eigenscope.errors import InputError
from eigenscope.findings import Finding
from eigenscope.labels import number
from eigenscope.progress import UNWATCHED, Progress
from eigenscope.series.correlation_sums import inefficiency
from eigenscope.series.fitting.functions import FUNCTIONS, Dimension, Exponentials, Extent, Function, Reading
from eigenscope.series.fitting.solver import Minimum, Points, binned, minimise

# The variance of Σ weights · y over the fitted points, where their errors are not independent.
Noise = Callable[[Floats], float]

SIGNIFICANT_GAIN = 9.0  # in variances of a point; noise gives a needless term this much about once in 100
NEGLIGIBLE = 1e-5  # of the range of y: the rounding of a text file
_NO_SHAPE = "the data in the window do not have this shape"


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
    inefficiency: float = 1.0  # how many successive residuals are worth one independent one
    findings: tuple[Finding, ...] = ()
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
    """`errors_known` says that the weights are 1 / error; otherwise the residuals give their scale."""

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
    variance = point_variance(best, points, function.size)
    root = best.covariance_root()
    names = function.shape_names(best)
    if gain < SIGNIFICANT_GAIN * variance:
        return failed("a term less fits the data as well" if _has_terms(function) else _NO_SHAPE)
    if reason := _undetermined(best, names, math.sqrt(variance) * np.linalg.norm(root, axis=1), points):
        return failed(reason)

    residuals = points.y - best.curve(points.x)
    is_exact = np.abs(residuals).max() < NEGLIGIBLE * np.ptp(points.y)
    repeats = 1.0 if is_exact else inefficiency(residuals * points.weight)
    influence = best.influence(points, root) if noise else None

    def error_of(slopes: dict[int, float]) -> float:
        progress.check()
        scale = max(map(abs, slopes.values())) or 1.0  # an amplitude at x = 0 may be too large to square
        places, factors = list(slopes), np.array(list(slopes.values())) / scale
        if noise and influence is not None:
            return scale * math.sqrt(noise(factors @ influence[places]))
        spread = float(np.linalg.norm(factors @ root[places]))
        return scale * spread * math.sqrt(repeats * (1.0 if errors_known else variance))

    def parameter(reading: Reading) -> Parameter:
        return Parameter(reading.name, reading.value, error_of(reading.slopes), reading.dimension)

    origin = function.origin(best, extent)
    parameters = tuple(map(parameter, function.readings(best, extent, origin)))
    vagueness = {each.name: each.error / each.value for each in parameters if each.name in names}
    if hopeless := [name for name, part in vagueness.items() if part > 2]:
        return failed(f"the data do not determine {' and '.join(hopeless)}")
    findings = []
    if vague := [name for name, part in vagueness.items() if part > 0.5]:
        findings.append(
            Finding(f"The error of {' and '.join(vague)} is over half the value: do not quote it.")
        )
    if origin:
        text = f"Amplitudes are given at x = {number(origin)}: at x = 0 they are too far from 1 to write."
        findings.append(Finding(text, "note"))
    if noise is None:
        findings += _quality_findings(best, points, repeats, variance if errors_known else None)
    return Fit(
        function=function.key,
        x=points.x,
        y=points.y,
        parameters=parameters,
        residuals=residuals,
        cost=best.cost,
        tail=parameter(function.tail(best, extent, extent.start if tail_from is None else tail_from)),
        start=tuple(each.value for each in function.readings(rough, extent, origin)),
        origin=origin,
        inefficiency=repeats,
        findings=tuple(findings),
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
    """The part of the ascending `x` from `begin` to `end`. A limit that is a point's, but for rounding, holds it."""
    slack = 1e-14 * max(abs(x[0]), abs(x[-1])) + 1e-7 * (x[-1] - x[0]) / x.size
    first = 0 if begin is None else int(np.searchsorted(x, begin - slack))
    return slice(first, x.size if end is None else int(np.searchsorted(x, end + slack, "right")))


def point_variance(best: Minimum, points: Points, parameters: int) -> float:
    """The variance of a weighted residual, and no less than rounding gives."""
    rounding = 1e-28 * float(np.sum(best.triangle[:, -1] ** 2))
    return max(best.cost, rounding) / max(1, points.x.size - parameters)


def _has_terms(function: Function) -> bool:
    return isinstance(function, Exponentials) and function.count > 1


def _undetermined(best: Minimum, names: list[str], errors: Floats, points: Points) -> str:
    """Why the parameters mean nothing even if the noise is independent; empty if they may."""
    shape_errors = errors[best.model.terms :]
    for name, low, high in zip(names, best.at_lower, best.at_upper, strict=True):
        if name.startswith("τ") and (low or high):
            return f"{name} is too " + (
                "short for the spacing of the points" if low else "long for the window"
            )
        if low or high:
            return f"the data do not determine {name}"
    owners = list(best.model.owners)
    sizes = np.abs(best.amplitudes[owners])
    if len(set(owners)) > 1 and sizes.min() < NEGLIGIBLE * np.ptp(points.y):
        return "a term less fits the data as well"
    if len(set(owners)) > 1 and (np.diff(np.sort(best.shape)).min() < 0.01 or (errors[owners] > sizes).any()):
        return "the data cannot tell its terms apart"
    if vague := [name for name, error in zip(names, shape_errors, strict=True) if error > 1]:
        return f"the data do not determine {' and '.join(sorted(vague))}"
    return "" if best.converged else "the search did not converge"


def _quality_findings(
    best: Minimum, points: Points, repeats: float, reduced_chi_square: float | None
) -> list[Finding]:
    findings = []
    level = np.average(points.y, weights=points.weight**2)
    if best.cost > np.sum((points.weight * (points.y - level)) ** 2):
        findings.append(Finding("A flat line fits these data better. Choose another function (-fitfn)."))
    elif repeats > 1:
        text = (
            f"The residuals are correlated, so the errors are widened {math.sqrt(repeats):.2g}-fold. "
            "If they show a pattern, the function does not suit the data."
        )
        findings.append(Finding(text, "note"))
    if reduced_chi_square is not None and reduced_chi_square > 1.2 + 5 * math.sqrt(2 / points.x.size):
        text = (
            f"The points scatter {math.sqrt(reduced_chi_square):.2g} times as much as their error bars "
            "allow, so the errors of the parameters are too small."
        )
        findings.append(Finding(text))
    return findings
