"""The points of a fit, and the far fewer points that can stand for them."""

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

_NODES = 16  # of a stretch
_LONGEST_STRETCH = 2048  # points
# A stretch ends at most this many times as far from the first point as it begins. A polynomial through the
# nodes then follows exp(−x/τ) to 1e-15 of its first value, whatever τ is.
_WIDENING = 1.5
_STRETCHES_AT_ONCE = 128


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
    """A few hundred weighted means to search on: narrow bins at the start, and never very wide ones."""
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


# From the first and the last x of stretches to whether a curve bends too much in each for a polynomial.
Roughness = Callable[[Floats, Floats], NDArray[np.bool_]]


class Condensed:
    """A few points on which any smooth curve has the same cost as on all of `points`, up to a constant.

    In each stretch of x, the data are replaced by their least-squares polynomial, taken at the nodes of the
    Gauss quadrature of the weights. For a curve that is a polynomial there, the sum of squares is then exact
    (Golub and Welsch, Math. Comp. 23, 221, 1969). A stretch that is short, or very uneven, stays as it is.
    """

    def __init__(self, points: Points, progress: Progress) -> None:
        self.points = points
        edges = _edges(points)
        bounds = np.column_stack([edges[:-1], edges[1:]])
        x, y, weight = map(read_only, (points.x, points.y, points.weight))
        parts = map_chunks(
            lambda span: _quadrature(x, y, weight, bounds[span]),
            spans(len(bounds), _STRETCHES_AT_ONCE),
            progress,
            "Fitting",
        )
        self._nodes, self._rest = (np.concatenate(each) for each in zip(*parts, strict=True))
        self._bounds, self._is_whole = bounds, np.isnan(self._rest)
        self._usual = self._joined(self._is_whole)

    def standing_in(self, is_rough: Roughness | None) -> tuple[Points, float]:
        """Points, in no order, and the cost that they leave out."""
        if is_rough is None:
            return self._usual
        rough = is_rough(self.points.x[self._bounds[:, 0]], self.points.x[self._bounds[:, 1] - 1])
        return self._joined(rough | self._is_whole) if (rough > self._is_whole).any() else self._usual

    def _joined(self, is_whole: NDArray[np.bool_]) -> tuple[Points, float]:
        whole = [self.points[first:stop] for first, stop in self._bounds[is_whole].tolist()]
        parts = [*whole, Points(*self._nodes[~is_whole].transpose(1, 0, 2).reshape(3, -1))]
        columns = zip(*((part.x, part.y, part.weight) for part in parts), strict=True)
        return Points(*map(np.concatenate, columns)), float(self._rest[~is_whole].sum())


def _edges(points: Points) -> Integers:
    (start, step, span), count = points.extent, points.x.size
    widening = np.exp(np.arange(math.log(step), math.log(span), math.log(_WIDENING)))
    edges = [np.searchsorted(points.x, start + widening), np.arange(0, count, _LONGEST_STRETCH), [count]]
    return np.unique(np.concatenate(edges))


def _quadrature(x: Floats, y: Floats, weight: Floats, bounds: Integers) -> tuple[Floats, Floats]:
    """For each stretch: x, y and weight at its nodes, and the cost left out, which is nan if it has none."""
    count = len(bounds)
    matrices, series = np.zeros((count, _NODES, _NODES)), np.zeros((count, _NODES))
    sizes, rest = np.ones(count), np.full(count, math.nan)
    _expand(x, y, weight, bounds, np.empty((5, _LONGEST_STRETCH)), matrices, series, sizes, rest)
    matrices[np.isnan(rest)] = np.eye(_NODES, k=-1)
    indices, vectors = np.linalg.eigh(matrices)
    first, last = bounds[:, :1], bounds[:, 1:] - 1
    with np.errstate(all="ignore"):
        weights = vectors[:, 0] * sizes[:, None]
        values = y[first] + np.einsum("sk,skj->sj", series, vectors) / weights
    nodes = np.stack([x[first] + (x[last] - x[first]) * (indices + 1) / 2, values, np.abs(weights)], axis=1)
    rest[~np.isfinite(nodes).all(axis=(1, 2))] = math.nan
    return nodes, rest


@summing_kernel
def _expand(
    x: Floats,
    y: Floats,
    weight: Floats,
    bounds: Integers,
    work: Floats,
    matrices: Floats,
    series: Floats,
    sizes: Floats,
    rest: Floats,
) -> None:
    """Lanczos's recurrence for the orthonormal polynomials of each stretch, and y as a series in them."""
    for stretch in range(len(bounds)):
        first, stop = bounds[stretch, 0], bounds[stretch, 1]
        count, length = stop - first, x[stop - 1] - x[first]
        if count < 2 * _NODES or length == 0:
            continue
        xs, ys, weights = x[first:stop], y[first:stop], weight[first:stop]
        index, left, total, current, previous = work[0], work[1], work[2], work[3], work[4]
        square = 0.0
        for point in range(count):
            index[point] = 2 * (xs[point] - xs[0]) / length - 1
            left[point] = weights[point] * (ys[point] - ys[0])
            current[point], previous[point], total[point] = weights[point], 0.0, 0.0
            square += weights[point] * weights[point]
        sizes[stretch] = norm = math.sqrt(square)
        for degree in range(_NODES):
            scale, centre, share, square = 1 / norm, 0.0, 0.0, 0.0
            for point in range(count):
                current[point] *= scale
                centre += index[point] * current[point] * current[point]
                share += left[point] * current[point]
                total[point] += current[point]
            for point in range(count):
                left[point] -= share * current[point]
                previous[point] = (index[point] - centre) * current[point] - norm * previous[point]
                square += previous[point] * previous[point]
            matrices[stretch, degree, degree], series[stretch, degree] = centre, share
            if degree:
                matrices[stretch, degree, degree - 1] = norm
            norm, current, previous = math.sqrt(square), previous, current
        square = cost = 0.0
        for point in range(count):
            square += total[point] * total[point]
            cost += left[point] * left[point]
        if abs(square - _NODES) < 1e-12:  # else rounding has spoilt the polynomials
            rest[stretch] = cost
