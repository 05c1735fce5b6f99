"""The functions of -fitfn. Each knows its starting values, and its parameters in gmx's order."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats
from eigenscope.base.progress import Progress
from eigenscope.series.numerics.fitting.points import Extent, Points
from eigenscope.series.numerics.fitting.solver import Minimum, Model, minimise, time_starts

Dimension = Literal["x", "√x", "y", ""]

_LARGEST_EXPONENT = 100.0  # e⁻¹⁰⁰ is as good as 0, and computing with far less is slow
_SUBSCRIPTS = "₁₂₃₄₅₆"


class Quantity(NamedTuple):
    """A parameter as gmx defines it. `slopes` are its derivatives by those of the `Minimum`, by index."""

    name: str
    dimension: Dimension
    value: float
    slopes: dict[int, float]


@dataclass(frozen=True, eq=False)
class Search:
    """The binned points of the first search, and the sums of decays found so far: each starts the next."""

    points: Points
    extent: Extent  # of all the points
    progress: Progress
    sums: dict[str, list[Minimum]] = field(default_factory=dict)  # by kind, with 1, 2, … decays


@dataclass(frozen=True)
class Function(ABC):
    key: str
    formula: str  # in ASCII, with a0, a1, … for the parameters
    size: int  # the number of parameters
    simpler: str | None  # key of the function to try if this one has too many parameters

    @abstractmethod
    def search(self, search: Search) -> tuple[Minimum, float]:
        """The best fit to a few points, and the cost that remains without the last term."""

    @abstractmethod
    def parameters(self, best: Minimum, extent: Extent, origin: float) -> list[Quantity]:
        """The parameters in gmx's order, with the amplitudes at x = `origin`."""

    @abstractmethod
    def shape_names(self, best: Minimum) -> list[str]:
        """The names of the solver's shape parameters."""

    @abstractmethod
    def tail(self, best: Minimum, extent: Extent, start: float) -> Quantity:
        """The integral from `start` to infinity, without any constant."""

    def origin(self, best: Minimum, extent: Extent) -> float:
        """The x at which the amplitudes are reported."""
        return 0.0

    def mean_lifetime(self, best: Minimum, extent: Extent, origin: float) -> Quantity | None:
        """Σ A τ / Σ A, for a sum of decays whose amplitudes have one sign."""
        return None


def _decay(scaled: Floats) -> Floats:
    return np.exp(-np.clip(scaled, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))


def _exponential_columns(x: Floats, shapes: Floats, slopes: bool, *, origin: float, constant: bool) -> Floats:
    count = shapes.shape[1]
    columns = np.empty((len(shapes), count + constant + count * slopes, x.size))
    terms = columns[:, :count]
    exponents = columns[:, -count:] if slopes else terms
    np.multiply(np.exp(-shapes)[..., None], origin - x, out=exponents)
    exponents.clip(-_LARGEST_EXPONENT, _LARGEST_EXPONENT, out=exponents)
    np.exp(exponents, out=terms)
    columns[:, count : count + constant] = 1
    if slopes:
        exponents *= terms
        np.negative(exponents, out=exponents)
    return columns


@dataclass(frozen=True)
class Exponentials(Function):
    """A sum of decays. The shape is their log times; free amplitudes are those at the first point."""

    count: int
    kind: Literal["one at zero", "scaled", "with constant"]

    def search(self, search: Search) -> tuple[Minimum, float]:
        points, extent, found = search.points, search.extent, search.sums.setdefault(self.kind, [])
        constant, one_at_zero = self.kind == "with constant", self.kind == "one at zero"
        longest = extent.span + abs(extent.start) * one_at_zero
        for count in range(len(found) + 1, self.count + 1):
            model = Model(
                columns=partial(_exponential_columns, origin=self._fitted_origin(extent), constant=constant),
                terms=count + constant,
                term_index=tuple(range(count)),
                lower=math.log(extent.step / 15),
                upper=math.log(longest * (1e3 if constant else 1e7)),
                amplitudes="sum to one" if one_at_zero else "free",
            )
            starts = time_starts(extent.step / 2, 2 * longest, found[-1] if found else None)
            found.append(minimise(model, points, starts, search.progress))
        costs = [points.flat_cost if constant else points.zero_cost, *(each.cost for each in found)]
        return found[self.count - 1], costs[self.count - 1]

    def origin(self, best: Minimum, extent: Extent) -> float:
        overflows = abs(self._fitted_origin(extent)) > 600 * math.exp(best.shape.min())
        return extent.start if overflows else 0.0

    def shape_names(self, best: Minimum) -> list[str]:
        return [self._numbered("τ", rank) for rank in np.argsort(np.argsort(best.shape))]

    def parameters(self, best: Minimum, extent: Extent, origin: float) -> list[Quantity]:
        times, amplitudes = [], []
        for rank, term in enumerate(np.argsort(best.shape).tolist()):
            time, index = math.exp(best.shape[term]), best.model.terms + term
            shift = (self._fitted_origin(extent) - origin) / time
            value = float(best.amplitudes[term]) * math.exp(shift)
            times.append(Quantity(self._numbered("τ", rank), "x", time, {index: time}))
            slopes = {term: math.exp(shift), index: -value * shift}
            amplitudes.append(Quantity(self._numbered("A", rank), "y", value, slopes))
        if self.kind == "scaled":
            return times + amplitudes
        if self.kind == "one at zero":
            return [times[0], amplitudes[0]._replace(name="A", dimension=""), *times[1:]][: self.size]
        constant = Quantity("c", "y", float(best.amplitudes[-1]), {self.count: 1.0})
        return [*(each for pair in zip(amplitudes, times, strict=True) for each in pair), constant]

    def tail(self, best: Minimum, extent: Extent, start: float) -> Quantity:
        times = np.exp(best.shape)
        scaled = (start - self._fitted_origin(extent)) / times
        areas = times * _decay(scaled)
        parts = best.amplitudes[: self.count] * areas
        slopes = dict(enumerate(areas)) | dict(enumerate(parts * (1 + scaled), best.model.terms))
        return Quantity("Tail", "x", float(parts.sum()), slopes)

    def mean_lifetime(self, best: Minimum, extent: Extent, origin: float) -> Quantity | None:
        times = np.exp(best.shape)
        shifts = (self._fitted_origin(extent) - origin) / times
        amplitudes = best.amplitudes[: self.count] * np.exp(shifts)
        if self.count < 2 or origin or amplitudes.min() < 0 < amplitudes.max():
            return None
        shares = amplitudes / amplitudes.sum()
        mean = float(shares @ times)
        by_amplitude = (times - mean) * np.exp(shifts) / amplitudes.sum()
        by_time = shares * (times - (times - mean) * shifts)
        slopes = dict(enumerate(by_amplitude)) | dict(enumerate(by_time, best.model.terms))
        return Quantity("Mean lifetime", "x", mean, slopes)

    def _fitted_origin(self, extent: Extent) -> float:
        return 0.0 if self.kind == "one at zero" else extent.start

    def _numbered(self, name: str, rank: int) -> str:
        return name + _SUBSCRIPTS[rank] * (self.count > 1)


def with_constant(count: int, simpler: str | None = None) -> Exponentials:
    terms = "".join(f"a{2 * term} exp(-x/a{2 * term + 1}) + " for term in range(count))
    formula = f"y = {terms}a{2 * count}"
    return Exponentials(f"exp{2 * count + 1}", formula, 2 * count + 1, simpler, count, "with constant")


def _oscillator(v: Floats, q: Floats) -> tuple[Floats, Floats]:
    """exp(-v) cosh(wv) and exp(-v) sinh(wv) / w for w² = 1 - q. Each row of `v` has a q > 0 of its own."""
    even, odd = np.empty((2, *v.shape))
    root = np.maximum(np.sqrt(np.abs(1 - q)), 1e-100)
    underdamped = q[:, 0] > 1
    if underdamped.any():
        rows = slice(None) if underdamped.all() else underdamped
        w, envelope = root[rows], _decay(v[rows])
        # One tangent is several times as quick as a sine and a cosine.
        tangent = np.tan(w / 2 * v[rows])
        square = tangent * tangent
        envelope /= 1 + square
        even[rows], odd[rows] = envelope * (1 - square), envelope * tangent * (2 / w)
    if not underdamped.all():
        rows = ~underdamped if underdamped.any() else slice(None)
        w = root[rows]
        slow = _decay(v[rows] * (q[rows] / (1 + w)))
        split = slow * np.expm1(np.minimum(-2 * w * v[rows], _LARGEST_EXPONENT))
        even[rows], odd[rows] = slow + split / 2, split / (-2 * w)
    return even, odd


def _oscillator_columns(x: Floats, shapes: Floats, slopes: bool) -> Floats:
    time, q = np.exp(shapes).T[..., None]
    v = np.abs(x) / (2 * time)
    even, odd = _oscillator(v, q)
    if not slopes:
        return (even + odd)[:, None]
    is_critical = np.abs(1 - q) <= 1e-7
    bend = (v * even - odd) / np.where(is_critical, 1, 1 - q)
    if is_critical.any():
        bend = np.where(is_critical, v**3 * _decay(v) / 3, bend)
    columns = np.empty((len(shapes), 3, x.size))
    columns[:, 0], columns[:, 1] = even + odd, q * v * odd
    columns[:, 2] = (columns[:, 1] + q * bend) / -2
    return columns


def _oscillator_needs_all_points(shapes: Floats, low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Intervals where the phase turns by over 3 radians before the decay is over, or where x < 0."""
    time, q = np.exp(shapes).T[..., None]
    turn = np.sqrt(np.maximum(q - 1, 0)) * (high - low) / (2 * time)
    return np.asarray(((turn > 3) & (low / (2 * time) < 40)).any(axis=0) | (low < 0))


@dataclass(frozen=True)
class Oscillator(Function):
    """A damped oscillator released from rest at 1. The shape is ln τ and ln q."""

    def search(self, search: Search) -> tuple[Minimum, float]:
        points, extent = search.points, search.extent
        longest = extent.span + abs(extent.start)
        model = Model(
            columns=_oscillator_columns,
            terms=1,
            term_index=(0, 0),
            lower=np.log([extent.step / 100, 1e-9]),
            upper=np.log([longest * 1e4, 1e12]),
            amplitudes="sum to one",
            needs_all_points=_oscillator_needs_all_points,
        )
        times = np.geomspace(extent.step / 2, longest, 6)
        starts = [(time, q) for time in times for q in (0.03, 0.5, 4, 30)]
        # An oscillation has many false minima. The zeros of the data point to the true one.
        before = np.flatnonzero((points.y[:-1] > 0) != (points.y[1:] > 0))[:3]
        x, y = points.x, points.y
        zeros = x[before] + (x[before + 1] - x[before]) * y[before] / (y[before] - y[before + 1])
        for half_period in (*2 * zeros[:1], *np.diff(zeros)):
            if half_period > 0:
                starts += [(half_period * m, 1 + (2 * math.pi * m) ** 2) for m in (0.3, 1, 3, 10, 30)]
        return minimise(model, points, np.log(starts), search.progress), points.zero_cost

    def shape_names(self, best: Minimum) -> list[str]:
        return ["τ", "q"]

    def parameters(self, best: Minimum, extent: Extent, origin: float) -> list[Quantity]:
        time, q = np.exp(best.shape).tolist()
        return [Quantity("τ", "x", time, {1: time}), Quantity("q", "", q, {2: q})]

    def tail(self, best: Minimum, extent: Extent, start: float) -> Quantity:
        def area(shape: Floats) -> float:  # from y'' + 2y' + qy = 0
            time, q = np.exp(shape)
            even, odd = _oscillator(np.array([[start / (2 * time)]]), np.array([[q]]))
            return float((2 * time * (2 * (even + odd) / q - odd)).item())

        slopes = [(area(best.shape + step) - area(best.shape - step)) / 2e-6 for step in 1e-6 * np.eye(2)]
        return Quantity("Tail", "x", area(best.shape), dict(enumerate(slopes, 1)))


def _step_columns(x: Floats, shapes: Floats, slopes: bool, *, extent: Extent) -> Floats:
    from scipy.special import erf

    widths = np.exp(shapes[:, 1:])
    scaled = (x - extent.start - extent.span * shapes[:, :1]) / widths
    columns = np.empty((len(shapes), 2 + 2 * slopes, x.size))
    columns[:, 0], columns[:, 1] = erf(scaled), 1
    if slopes:
        bell = _decay(scaled**2) * (-2 / math.sqrt(math.pi))
        columns[:, 2], columns[:, 3] = bell * (extent.span / widths), bell * scaled
    return columns


def _step_needs_all_points(shapes: Floats, low: Floats, high: Floats, *, extent: Extent) -> NDArray[np.bool_]:
    """Intervals that are near the step and wider than it. Beyond 6.5 widths, erf is ±1 to rounding."""
    centre, width = extent.start + extent.span * shapes[:, :1], np.exp(shapes[:, 1:])
    is_near = (high > centre - 6.5 * width) & (low < centre + 6.5 * width)
    return np.asarray((is_near & (high - low > width)).any(axis=0))


@dataclass(frozen=True)
class SmoothStep(Function):
    """An error function between two levels. The shape is the centre, as a part of the span, and ln width."""

    def search(self, search: Search) -> tuple[Minimum, float]:
        points, extent = search.points, search.extent
        model = Model(
            columns=partial(_step_columns, extent=extent),
            needs_all_points=partial(_step_needs_all_points, extent=extent),
            terms=2,
            term_index=(0, 0),
            lower=np.array([-1, math.log(extent.step / 10)]),
            upper=np.array([2, math.log(10 * extent.span)]),
        )
        squares = points.weight**2
        sums = np.cumsum(squares * (points.y - np.average(points.y, weights=squares)))[:-1]
        left, right = np.cumsum(squares)[:-1], np.cumsum(squares[::-1])[-2::-1]
        split = np.argmax(sums**2 / (left * right))  # the least-squares position of a sharp step
        sharp = (points.x[split : split + 2].mean() - extent.start) / extent.span
        starts = [(sharp, math.log(width * extent.span)) for width in (0.005, 0.02, 0.1, 0.3)]
        starts += [(centre, math.log(0.15 * extent.span)) for centre in np.linspace(0, 1, 7)]
        return minimise(model, points, np.array(starts), search.progress), points.flat_cost

    def shape_names(self, best: Minimum) -> list[str]:
        return ["the centre", "the width"]

    def parameters(self, best: Minimum, extent: Extent, origin: float) -> list[Quantity]:
        half_rise, middle = best.amplitudes.tolist()
        root_width = math.exp(best.shape[1] / 2)
        return [
            Quantity("Left level", "y", middle - half_rise, {0: -1.0, 1: 1.0}),
            Quantity("Right level", "y", middle + half_rise, {0: 1.0, 1: 1.0}),
            Quantity("Centre", "x", extent.start + extent.span * float(best.shape[0]), {2: extent.span}),
            Quantity("√width", "√x", root_width, {3: root_width / 2}),
        ]

    def tail(self, best: Minimum, extent: Extent, start: float) -> Quantity:
        return Quantity("Tail", "x", math.nan, {0: math.nan})


FUNCTIONS: dict[str, Function] = {
    function.key: function
    for function in (
        Exponentials("exp", "y = exp(-x/a0)", 1, None, 1, "one at zero"),
        Exponentials("aexp", "y = a1 exp(-x/a0)", 2, None, 1, "scaled"),
        Exponentials("exp_exp", "y = a1 exp(-x/a0) + (1-a1) exp(-x/a2)", 3, "exp", 2, "one at zero"),
        with_constant(1, "aexp"),
        with_constant(2, "exp3"),
        with_constant(3, "exp5"),
        with_constant(4, "exp7"),
        Oscillator("vac", "y = exp(-v) (cosh(wv) + sinh(wv)/w), v = x/(2 a0), w = sqrt(1-a1)", 2, "exp"),
        SmoothStep("erffit", "y = (a0+a1)/2 - (a0-a1)/2 erf((x-a2)/a3^2)", 4, None),
    )
}
