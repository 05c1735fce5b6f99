"""The points of a fit, and two ways to reduce them to far fewer: binning and Gauss quadrature."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers, read_only
from eigenscope.base.cache import computed_once
from eigenscope.base.parallel import map_chunks, spans, summing_kernel
from eigenscope.base.progress import Progress
from eigenscope.series.numerics.statistics import dot

_NODES = 16  # of the quadrature in an interval; `_INTERVAL_RATIO` gives the accuracy
_LONGEST_INTERVAL = 2048  # points; bounds the work arrays of `_lanczos`
# An interval ends at most this many times as far from the first point as it begins. A polynomial through the
# nodes then follows exp(−x/τ) to 1e-15 of its first value, whatever τ is.
_INTERVAL_RATIO = 1.5
_INTERVALS_PER_TASK = 128  # a long series then makes several tasks for the pool


class Extent(NamedTuple):
    start: float
    step: float  # the first one
    span: float

    @classmethod
    def of(cls, x: Floats) -> "Extent":
        return cls(float(x[0]), float(x[np.searchsorted(x, x[0], "right")] - x[0]), float(x[-1] - x[0]))


@dataclass(frozen=True, eq=False)
class Points:
    """Data in order of x. `weight` is 1 / error, to any scale."""

    x: Floats
    y: Floats
    weight: Floats

    def __getitem__(self, chosen: slice) -> "Points":
        return Points(self.x[chosen], self.y[chosen], self.weight[chosen])

    @property
    def extent(self) -> Extent:
        return Extent.of(self.x)

    @computed_once
    def distinct(self) -> int:
        """The number of different x."""
        return int(np.count_nonzero(self.x[1:] != self.x[:-1])) + (self.x.size > 0)

    @computed_once
    def weighted_y(self) -> Floats:
        return self.weight * self.y

    @computed_once
    def is_weighted(self) -> bool:
        return bool((self.weight != 1).any())

    @computed_once
    def spread(self) -> float:
        return float(np.ptp(self.y))

    @computed_once
    def flat_cost(self) -> float:
        """The cost of the best constant."""
        residuals = self.y - dot(self.weight, self.weight * self.y) / dot(self.weight, self.weight)
        residuals *= self.weight
        return dot(residuals, residuals)

    @property
    def zero_cost(self) -> float:
        return dot(self.weighted_y, self.weighted_y)


def binned(points: Points, bins: int = 100) -> Points:
    """A few hundred weighted means for the first search. Bins are narrow at the start, for fast decays."""
    count = points.x.size
    edges = np.concatenate([np.geomspace(1, count + 1, bins) - 1, np.linspace(0, count, bins)])
    firsts = np.unique(np.minimum(edges.astype(np.int64), count - 1))
    squares = points.weight**2
    total = np.add.reduceat(squares, firsts)
    x, y = (
        values[0] + np.add.reduceat(squares * (values - values[0]), firsts) / total
        for values in (points.x, points.y)
    )
    return Points(x, y, np.sqrt(total))


# From the first and the last x of intervals to whether a curve bends too much in each for a polynomial.
NeedsAllPoints = Callable[[Floats, Floats], NDArray[np.bool_]]


class ReducedPoints:
    """A few points on which any smooth curve has the same cost as on all of `points`, up to a constant.

    In each interval of x, the data are replaced by their least-squares polynomial, taken at the nodes of the
    Gauss quadrature of the weights. For a curve that is a polynomial there, the sum of squares is then exact
    (Golub and Welsch, Math. Comp. 23, 221, 1969). An interval that is short, or very uneven, stays as it is.
    """

    def __init__(self, points: Points, progress: Progress) -> None:
        self.points = points
        edges = _edges(points)
        bounds = np.column_stack([edges[:-1], edges[1:]])
        x, y, weight = map(read_only, (points.x, points.y, points.weight))
        parts = map_chunks(
            lambda span: _quadrature(x, y, weight, bounds[span]),
            spans(len(bounds), _INTERVALS_PER_TASK),
            progress,
            "Fitting",
        )
        self._nodes, self._omitted = (np.concatenate(each) for each in zip(*parts, strict=True))
        self._bounds, self._unreduced = bounds, np.isnan(self._omitted)
        self._default = self._joined(self._unreduced)

    def reduced_points(self, needs_all_points: NeedsAllPoints | None) -> tuple[Points, float]:
        """The points, in no order, and the constant by which their cost is below that of all points."""
        if needs_all_points is None:
            return self._default
        needed = needs_all_points(self.points.x[self._bounds[:, 0]], self.points.x[self._bounds[:, 1] - 1])
        return self._joined(needed | self._unreduced) if (needed > self._unreduced).any() else self._default

    def _joined(self, unreduced: NDArray[np.bool_]) -> tuple[Points, float]:
        whole = [self.points[first:stop] for first, stop in self._bounds[unreduced].tolist()]
        parts = [*whole, Points(*self._nodes[~unreduced].transpose(1, 0, 2).reshape(3, -1))]
        columns = zip(*((part.x, part.y, part.weight) for part in parts), strict=True)
        return Points(*map(np.concatenate, columns)), float(self._omitted[~unreduced].sum())


def _edges(points: Points) -> Integers:
    (start, step, span), count = points.extent, points.x.size
    widening = np.exp(np.arange(math.log(step), math.log(span), math.log(_INTERVAL_RATIO)))
    edges = [np.searchsorted(points.x, start + widening), np.arange(0, count, _LONGEST_INTERVAL), [count]]
    return np.unique(np.concatenate(edges))


def _quadrature(x: Floats, y: Floats, weight: Floats, bounds: Integers) -> tuple[Floats, Floats]:
    """For each interval: x, y and weight at its nodes, and the omitted cost (nan if it is not reduced)."""
    count = len(bounds)
    matrices, coefficients = np.zeros((count, _NODES, _NODES)), np.zeros((count, _NODES))
    sizes, omitted = np.ones(count), np.full(count, math.nan)
    _lanczos(x, y, weight, bounds, np.empty((5, _LONGEST_INTERVAL)), matrices, coefficients, sizes, omitted)
    matrices[np.isnan(omitted)] = np.eye(_NODES, k=-1)
    positions, vectors = np.linalg.eigh(matrices)
    first, last = bounds[:, :1], bounds[:, 1:] - 1
    with np.errstate(all="ignore"):
        weights = vectors[:, 0] * sizes[:, None]
        values = y[first] + np.einsum("sk,skj->sj", coefficients, vectors) / weights
    nodes = np.stack([x[first] + (x[last] - x[first]) * (positions + 1) / 2, values, np.abs(weights)], axis=1)
    omitted[~np.isfinite(nodes).all(axis=(1, 2))] = math.nan
    return nodes, omitted


@summing_kernel
def _lanczos(
    x: Floats,
    y: Floats,
    weight: Floats,
    bounds: Integers,
    work: Floats,
    matrices: Floats,
    coefficients: Floats,
    sizes: Floats,
    omitted: Floats,
) -> None:
    """Lanczos's recurrence for the orthonormal polynomials of each interval, and y as a series in them."""
    for interval in range(len(bounds)):
        first, stop = bounds[interval, 0], bounds[interval, 1]
        count, length = stop - first, x[stop - 1] - x[first]
        if count < 2 * _NODES or length == 0:
            continue
        xs, ys, weights = x[first:stop], y[first:stop], weight[first:stop]
        position, residual, total, current, previous = work[0], work[1], work[2], work[3], work[4]
        square = 0.0
        for point in range(count):
            position[point] = 2 * (xs[point] - xs[0]) / length - 1
            residual[point] = weights[point] * (ys[point] - ys[0])
            current[point], previous[point], total[point] = weights[point], 0.0, 0.0
            square += weights[point] * weights[point]
        sizes[interval] = norm = math.sqrt(square)
        for degree in range(_NODES):
            scale, centre, coefficient, square = 1 / norm, 0.0, 0.0, 0.0
            for point in range(count):
                current[point] *= scale
                centre += position[point] * current[point] * current[point]
                coefficient += residual[point] * current[point]
                total[point] += current[point]
            for point in range(count):
                residual[point] -= coefficient * current[point]
                previous[point] = (position[point] - centre) * current[point] - norm * previous[point]
                square += previous[point] * previous[point]
            matrices[interval, degree, degree], coefficients[interval, degree] = centre, coefficient
            if degree:
                matrices[interval, degree, degree - 1] = norm
            norm, current, previous = math.sqrt(square), previous, current
        square = cost = 0.0
        for point in range(count):
            square += total[point] * total[point]
            cost += residual[point] * residual[point]
        if abs(square - _NODES) < 1e-12:  # else rounding has spoilt the polynomials
            omitted[interval] = cost
