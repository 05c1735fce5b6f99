"""Fitting gmx's functions to a curve, and ranking the fits."""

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
from eigenscope.base.memory import require_memory
from eigenscope.base.parallel import map_chunks, spans
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.checks import checked_errors, moderate_values
from eigenscope.series.numerics.fitting.diagnostics import SIGNIFICANT_GAIN, Diagnostics, Noise, Sharing
from eigenscope.series.numerics.fitting.functions import FUNCTIONS, Dimension, Function, Quantity, Search
from eigenscope.series.numerics.fitting.points import Extent, Points, ReducedPoints, binned
from eigenscope.series.numerics.fitting.solver import Minimum, minimise
from eigenscope.series.numerics.linear_fits import usable_errors
from eigenscope.series.numerics.shared_noise import falls_smoothly, is_function_of_lag
from eigenscope.series.options.fits import FUNCTION_TITLES

_REFINING_STEPS = 60  # fewer than for the first search, since refining starts near the minimum
_POINTS_PER_TASK = 1_000_000  # with fewer, threads spend more on passing the GIL than they gain
_SMALLEST_SPREAD = 1e-100  # the squares of smaller residuals are lost
_LITTLE_EXPLAINED = 0.25  # of the cost of a flat line; a fit that explains less is tested before refining
_INSTANT = 1e-9  # in steps: a decay time that leaves nothing at the second point, and no area
_FEWEST_RESIDUALS = 20  # in the BIC, so that a parameter always costs at least ln 20 = 3


@dataclass(frozen=True)
class Parameter:
    name: str
    value: float
    error: float  # the standard error; nan if it is withheld
    dimension: Dimension = ""

    @property
    def is_undetermined(self) -> bool:
        """Whether this is a decay time or an amplitude that is smaller than its error."""
        return self.name[0] in "τA" and self.error > abs(self.value)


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
    mean_lifetime: Parameter | None = None  # Σ A τ / Σ A of several decays with amplitudes of one sign
    start: tuple[float, ...] = ()  # the values from which the fit to all points set out
    origin: float = 0.0  # the x at which the amplitudes apply
    findings: tuple[Finding, ...] = ()
    diagnostics: Diagnostics | None = field(default=None, repr=False)  # for ranking fits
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


def fit(
    x: ArrayLike,
    y: ArrayLike,
    function: str = "aexp",
    *,
    dy: ArrayLike | None = None,
    begin: float | None = None,
    end: float | None = None,
    shared_noise: bool = False,
    progress: Progress = NO_PROGRESS,
) -> Fit:
    """The least-squares fit of `function` to the points with `begin` ≤ x ≤ `end`. No start is needed.

        exp       exp(−x/τ)                                  τ
        aexp      A exp(−x/τ)                                τ, A
        exp_exp   A exp(−x/τ₁) + (1 − A) exp(−x/τ₂)          τ₁, A, τ₂
        exp3, exp5, exp7, exp9
                  1 to 4 terms A exp(−x/τ), and a constant   A₁, τ₁, A₂, τ₂, …, c
        vac       exp(−v) (cosh wv + sinh(wv)/w), with v = x/(2τ) and w = √(1 − q)       τ, q
        erffit    (l + r)/2 − (l − r)/2 erf((x − centre)/s²)                             l, r, centre, s

    The standard errors follow from `dy` if it is given, and else from the scatter of the residuals; they
    are widened if the residuals are correlated. They are nan if the points share their noise, as those of
    a correlation function do. That is told from the shape and the residuals; `shared_noise` says so outright.
    Check `failure`: a fit whose parameters the data do not determine has none.
    """
    return fit_several(x, y, [function], dy, begin, end, progress, shared_noise=shared_noise)[0]


def fit_several(
    x: ArrayLike,
    y: ArrayLike,
    functions: Sequence[str],
    dy: ArrayLike | None,
    begin: float | None,
    end: float | None,
    progress: Progress,
    *,
    shared_noise: bool = False,
) -> list[Fit]:
    """`fit` for each of `functions`, which share much of the work."""
    x = moderate_values(x, "x")
    y = moderate_values(y, like=x)
    require_memory(64 * x.size, "The fit")
    errors, findings = (None, []) if dy is None else usable_errors(checked_errors(dy, like=x))
    weight = np.ones(x.size) if errors is None else 1 / errors
    if (x[1:] < x[:-1]).any():
        order = np.argsort(x, kind="stable")
        x, y, weight = x[order], y[order], weight[order]
    window = within(x, begin, end)
    fits = fit_points(
        list(map(find_function, functions)),
        Points(x, y, weight)[window],
        errors_known=errors is not None,
        sharing="yes"
        if shared_noise or is_function_of_lag(x, y)
        else "likely"
        if falls_smoothly(y)
        else "unknown",
        progress=progress,
    )
    return [replace(each, findings=(*each.findings, *findings)) for each in fits]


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
    quoted_noise: Noise | None = None,
    sharing: Sharing = "unknown",
    tail_from: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> list[Fit]:
    """See `Diagnostics` for the arguments on noise. The tail starts at `tail_from`, or the first x."""
    fits = {
        each: _failed(each, points, reason) for each in functions if (reason := _why_impossible(each, points))
    }
    if possible := [function for function in functions if function not in fits]:
        data = ReducedPoints(points, progress)
        search = Search(binned(points), points.extent, progress)
        diagnose = partial(
            Diagnostics,
            points=points,
            errors_known=errors_known,
            noise=noise,
            quoted_noise=quoted_noise,
            sharing=sharing,
        )
        found = [(function, *function.search(search)) for function in possible]  # each builds on the last

        def finish(span: slice) -> list[Fit]:
            return [_refined_fit(*each, search, data, diagnose, tail_from) for each in found[span]]

        tasks = spans(len(found), _POINTS_PER_TASK // points.x.size + 1)
        parts = map_chunks(finish, tasks, progress, "Fitting")
        fits |= zip(possible, chain.from_iterable(parts), strict=True)
    return [fits[function] for function in functions]


def _why_impossible(function: Function, points: Points) -> str:
    if points.distinct <= function.size:
        return f"it needs at least {function.size + 1} points, and the window holds {points.distinct}"
    if (spread := points.spread) < _SMALLEST_SPREAD:
        return f"the data in the window {f'vary by only {spread:.2g}' if spread else 'are constant'}"
    return ""


def _failed(function: Function, points: Points, reason: str) -> Fit:
    finding = Finding(f"No result for “{FUNCTION_TITLES[function.key]}”: {reason}.")
    return Fit(function=function.key, x=points.x, y=points.y, failure=reason, findings=(finding,))


def _refined_fit(
    function: Function,
    rough: Minimum,
    cost_without: float,
    search: Search,
    data: ReducedPoints,
    diagnose: Callable[..., Diagnostics],
    tail_from: float | None,
) -> Fit:
    """Refine the `rough` minimum on all the points, test it, and give it its errors."""
    points, extent, progress = data.points, search.extent, search.progress
    gain = cost_without - rough.cost
    if _may_be_noise(rough, gain, search.points, points):
        unrefined = minimise(rough.model, data, rough.shape[None], progress, most_steps=0)
        if reason := diagnose(unrefined).why_insignificant(gain):
            return _failed(function, points, reason)
    best = _refined(rough, data, progress)
    diagnostics, names = diagnose(best), function.shape_names(best)
    if reason := diagnostics.failure(names, gain):
        if (held := _with_instant_term(best, extent)) is None:
            return _failed(function, points, reason)
        best = _refined(held, data, progress)
        diagnostics, names = diagnose(best, hold_bounds=True), function.shape_names(best)
        if diagnostics.failure(names, gain):
            return _failed(function, points, reason)
    instant = [name for name, is_fixed in zip(names, best.fixed, strict=True) if is_fixed]

    def parameter(quantity: Quantity) -> Parameter:
        progress.check()
        if quantity.name in instant:
            return Parameter(quantity.name, math.nan, math.nan, quantity.dimension)
        return Parameter(
            quantity.name, quantity.value, diagnostics.quoted_error(quantity.slopes), quantity.dimension
        )

    origin = function.origin(best, extent)
    lifetime = function.mean_lifetime(best, extent, origin)
    findings = diagnostics.findings(names)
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
        parameters=tuple(map(parameter, function.parameters(best, extent, origin))),
        residuals=diagnostics.residuals,
        cost=best.cost,
        tail=parameter(function.tail(best, extent, extent.start if tail_from is None else tail_from)),
        mean_lifetime=parameter(lifetime) if lifetime else None,
        start=tuple(each.value for each in function.parameters(rough, extent, origin)),
        origin=origin,
        findings=tuple(findings),
        diagnostics=diagnostics,
        _minimum=best,
    )


def find_minimum(function: Function, points: Points, progress: Progress) -> Minimum:
    """The minimum, sought on binned data and refined on all points, without any test of it."""
    rough, _ = function.search(Search(binned(points), points.extent, progress))
    return _refined(rough, ReducedPoints(points, progress), progress)


def _refined(start: Minimum, data: ReducedPoints, progress: Progress) -> Minimum:
    return minimise(start.model, data, start.shape[None], progress, _REFINING_STEPS)


def _may_be_noise(rough: Minimum, gain: float, coarse: Points, points: Points) -> bool:
    """Whether cheap signs suggest a fit to noise, whose shallow minimum would be slow to refine."""
    few = points[:: points.x.size // 2000 + 1]
    is_needless = gain < SIGNIFICANT_GAIN / 3 * np.mean((few.weight * (few.y - rough.curve(few.x))) ** 2)
    return bool(is_needless) or coarse.flat_cost - rough.cost < _LITTLE_EXPLAINED * points.flat_cost


def _with_instant_term(best: Minimum, extent: Extent) -> Minimum | None:
    """`best` with its fastest decay fixed as instant, if it is a sum and that lasts under half a step.

    The autocorrelation of frames that are saved far apart has such a term, and its slower terms are sound.
    """
    fastest = np.arange(best.shape.size) == np.argmin(best.shape)
    if not best.model.is_sum or extent.start or best.shape.min() > math.log(extent.step / 2):
        return None
    instant = math.log(_INSTANT * extent.step)
    lower, upper = (np.where(fastest, instant, bound) for bound in (best.model.lower, best.model.upper))
    return replace(best, model=replace(best.model, lower=lower, upper=upper))


def within(x: Floats, begin: float | None, end: float | None) -> slice:
    """The part of the ascending `x` from `begin` to `end`, allowing for the rounding of x."""
    if any(math.isnan(edge) for edge in (begin, end) if edge is not None):
        raise InputError("The edges of a fit window must be numbers, not nan.")
    slack = 1e-14 * max(abs(x[0]), abs(x[-1])) + 1e-7 * (x[-1] - x[0]) / x.size
    first = 0 if begin is None else int(np.searchsorted(x, begin - slack))
    return slice(first, x.size if end is None else int(np.searchsorted(x, end + slack, "right")))


@dataclass(frozen=True, eq=False)
class Ranking:
    fits: tuple[Fit, ...]  # the best first, and those that failed last
    excess: tuple[float, ...]  # each one's information criterion less the lowest; nan if it failed


def rank_fits(fits: Sequence[Fit]) -> Ranking:
    """Order fits of several functions to the same points by the Bayesian information criterion.

    BIC = χ² + k ln m for k parameters. The closest fit gives the noise by which χ² is scaled, and the
    number m of independent residuals; both allow for correlation. A difference below 2 means nothing, and
    one above 6 is strong.
    """
    if len({(each.x.size, *each.x[:1], *each.x[-1:]) for each in fits}) != 1:
        raise InputError("Only fits to the same points can be ranked.")
    sound = [each for each in fits if not each.failure]
    scores = dict.fromkeys(fits, math.inf)
    if sound:
        closest = min(sound, key=lambda each: each.cost)
        assert closest.diagnostics is not None
        price = math.log(max(closest.x.size / closest.diagnostics.inefficiency, _FEWEST_RESIDUALS))
        noise = closest.diagnostics.noise_level()
        scores |= {each: each.cost / noise + len(each.parameters) * price for each in sound}
    ranked = tuple(sorted(fits, key=scores.__getitem__))
    excess = (math.nan if each.failure else scores[each] - scores[ranked[0]] for each in ranked)
    return Ranking(ranked, tuple(excess))
