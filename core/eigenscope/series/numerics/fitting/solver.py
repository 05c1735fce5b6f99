"""Least squares for models of the form Σ amplitude · term(x; shape), by variable projection.

The amplitudes are solved for exactly at every step, so only the shape (log times, mostly) is searched and
needs starting values. Many starts advance together as one batch of arrays. That is why scipy's minimisers
are not used: they take one start at a time, and importing them takes longer than all the fits of a file.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats
from eigenscope.base.parallel import spans, stream_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress, interruptible
from eigenscope.series.numerics.fitting.points import Condensed, Points
from eigenscope.series.numerics.fitting.steps import LONGEST_STEP, eliminate, project, propose

# Points whose columns stay in the processor's cache. Long products use einsum, since BLAS's threads fight
# the pool's, and on a busy machine made fits ten times slower.
_CHUNK = 8192
_HEATS = {1: 8, 4: 3}  # after this many steps, only this many of the starts go on
_STALLED_AFTER = 6  # steps without a gain worth a ten-thousandth of one point's variance
_COINCIDING = 1e-10  # terms that differ by less count once


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    # From x (n,) and shapes (starts, p) to (starts, terms + p, n): the terms, then for each shape
    # parameter the derivative of the one term that depends on it. Those may be left out if the flag is False.
    columns: Callable[[Floats, Floats, bool], Floats]
    terms: int
    owners: tuple[int, ...]  # the term of each shape parameter
    lower: Floats | float
    upper: Floats | float
    amplitudes: Literal["free", "sum to one", "fractions"] = "free"  # fractions: two, and not negative
    # From shapes and the ends of stretches of x: where `Condensed` points would not do. None is for decays.
    is_rough: Callable[[Floats, Floats, Floats], NDArray[np.bool_]] | None = None

    @property
    def is_sum(self) -> bool:
        """Whether more than one term has a shape."""
        return len(set(self.owners)) > 1

    @property
    def freedom(self) -> Floats:
        """(terms, k): the directions in which the amplitudes may move."""
        identity = np.eye(self.terms)
        return identity if self.amplitudes == "free" else identity[:, :-1] - identity[:, -1:]


@dataclass(frozen=True, eq=False, kw_only=True)
class Minimum:
    """Its parameters are the amplitudes, followed by the shape."""

    model: Model
    shape: Floats
    amplitudes: Floats
    cost: float  # the weighted sum of squared residuals
    converged: bool
    triangle: Floats  # R of the QR decomposition of the weighted columns and y

    @property
    def at_lower(self) -> list[bool]:
        return list(self.shape <= self.model.lower)

    @property
    def at_upper(self) -> list[bool]:
        return list(self.shape >= self.model.upper)

    @property
    def fixed(self) -> list[bool]:
        return [low and high for low, high in zip(self.at_lower, self.at_upper, strict=True)]

    def curve(self, x: Floats) -> Floats:
        curve = np.empty(x.size)
        for span in interruptible(spans(x.size, 4 * _CHUNK)):
            terms = self.model.columns(x[span], self.shape[None], False)[0, : self.model.terms]
            np.einsum("i,ij->j", self.amplitudes, terms, out=curve[span])
        return curve

    def gradient(self, x: Floats) -> Floats:
        """(parameters, n): the derivatives of the curve."""
        gradient: Floats = self.model.columns(x, self.shape[None], True)[0] * self._factors[:, None]
        return gradient

    def covariance_root(self, *, hold_bounds: bool = False) -> Floats:
        """F such that F Fᵀ is the covariance of the parameters, for independent errors of 1 / weight."""
        terms, free = self.model.freedom.shape
        moving = ~(np.array(self.at_lower) | self.at_upper) | (not hold_bounds)
        directions = np.zeros((terms + moving.size, free + moving.sum()))
        directions[:terms, :free] = self.model.freedom
        directions[terms:, free:] = np.eye(moving.size)[:, moving]
        jacobian = (self.triangle[:, :-1] * self._factors) @ directions
        lengths = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-100)
        _, singular, right = np.linalg.svd(jacobian / lengths, full_matrices=False)
        root: Floats = directions @ (right.T / np.maximum(singular, 1e-16) / lengths[:, None])
        return root

    def responses(self, points: Points, root: Floats) -> Floats:
        """A matrix M such that a change δy moves the parameters by `root` M δy; see `covariance_root`."""
        gradients = (self.gradient(points.x[span]) for span in interruptible(spans(points.x.size, _CHUNK)))
        responses = np.hstack([np.einsum("ik,ij->kj", root, chunk) for chunk in gradients])
        responses *= points.weight**2
        return responses

    @property
    def _factors(self) -> Floats:
        return np.concatenate([np.ones(self.model.terms), self.amplitudes[list(self.model.owners)]])


class _Places(NamedTuple):
    """Every array has one row for each start."""

    shape: Floats
    triangle: Floats
    amplitudes: Floats
    linear: Floats  # ends with the Jacobian and the residual

    def costs(self) -> list[float]:
        costs = np.vecdot(self.linear[:, -1], self.linear[:, -1]).tolist()
        return [math.inf if math.isnan(cost) else cost for cost in costs]


@dataclass(eq=False, slots=True)
class _Start:
    cost: float  # the lowest so far
    radius: float = LONGEST_STEP  # within which its linear model is trusted
    idle: int = 0  # steps since its last gain

    def takes(self, cost: float, length: float, promised: float, slight: float) -> bool:
        """Learn from a step of that `length`, and say whether it is a gain."""
        gain = self.cost - cost
        if gain > 0.75 * promised:
            self.radius = min(max(self.radius, 2 * length), LONGEST_STEP)
        elif not gain > 0.25 * promised:
            self.radius = length / 3
        self.idle = self.idle + 1 if max(gain, promised) <= slight else 0
        self.cost = min(self.cost, cost)
        return gain > 0


def minimise(
    model: Model,
    data: Points | Condensed,
    shapes: Floats,
    progress: Progress = NO_PROGRESS,
    most_steps: int = 100,
) -> Minimum:
    """The lowest minimum that a trust-region Gauss-Newton search reaches from `shapes` (starts, p)."""
    count = (data.points if isinstance(data, Condensed) else data).x.size
    size = shapes.shape[1]
    bounds, work = np.empty((2, size)), np.empty((size, model.terms + 2 * size + 3))
    bounds[0], bounds[1] = model.lower, model.upper
    indices = _evaluate(model, data, shapes.clip(*bounds), progress)
    starts = list(map(_Start, indices.costs()))
    rounding = 1e-30 * float(np.sum(indices.triangle[0, -1] ** 2))
    tolerance = max(1e-8 / count, 1e-12)
    for taken in range(most_steps + 1):
        if len(starts) > _HEATS.get(taken, math.inf):
            best = np.argsort([start.cost for start in starts], kind="stable")[: _HEATS[taken]]
            indices, starts = _Places(*(each[best] for each in indices)), [starts[each] for each in best]
        shapes, outlooks = np.empty((len(starts), size)), np.empty((len(starts), 3))
        radii = np.array([start.radius for start in starts])
        propose(indices.linear, indices.shape, bounds, radii, work, shapes, outlooks)
        pairs = list(zip(starts, outlooks.tolist(), strict=True))
        leader = min(starts, key=lambda start: start.cost)
        moving = [
            (start, reachable)
            for start, (_, _, reachable) in pairs
            if reachable > tolerance * start.cost + rounding and start.idle < _STALLED_AFTER
        ]
        converged = all(start is not leader for start, _ in moving)
        may_overtake = any(start.cost - 2 * gain <= leader.cost * (1 - 1e-9) for start, gain in moving)
        if (converged and not may_overtake) or taken == most_steps:
            break
        trials = _evaluate(model, data, shapes, progress)
        gains = [
            start.takes(cost, length, promised, 1e-4 / count * start.cost + rounding)
            for (start, (length, promised, _)), cost in zip(pairs, trials.costs(), strict=True)
        ]
        if any(gains):
            for row in (row for row, is_gain in enumerate(gains) if not is_gain):
                for tried, kept in zip(trials, indices, strict=True):
                    tried[row] = kept[row]
            indices = trials
    row = starts.index(leader)
    return Minimum(
        model=model,
        shape=indices.shape[row],
        amplitudes=indices.amplitudes[row],
        cost=leader.cost,
        converged=converged and leader.cost < math.inf,
        triangle=indices.triangle[row].T,
    )


def _evaluate(model: Model, data: Points | Condensed, shapes: Floats, progress: Progress) -> _Places:
    triangles = _triangles(model, data, shapes, progress)
    linear, shares = triangles.copy(), np.zeros(triangles.shape)
    amplitudes, free = np.zeros((len(shapes), model.terms)), model.terms - (model.amplitudes != "free")
    if free < model.terms:
        linear[:, :free] -= triangles[:, free, None]
        linear[:, -1] -= triangles[:, free]
    eliminate(linear, free, _COINCIDING, shares)
    project(linear, shares, free, model.amplitudes == "fractions", np.array(model.owners), amplitudes)
    return _Places(shapes, triangles, amplitudes, linear)


def _triangles(model: Model, data: Points | Condensed, shapes: Floats, progress: Progress) -> Floats:
    """All that least squares needs to know of the points, in a few rows, and without squaring."""
    if isinstance(data, Condensed):
        points, rest = data.standing_in(model.is_rough and partial(model.is_rough, shapes))
    else:
        points, rest = data, 0.0

    def of_chunk(span: slice) -> Floats:
        progress.check()
        columns = model.columns(points.x[span], shapes, True)
        tables = np.empty((len(shapes), columns.shape[1] + 1, columns.shape[2]))
        np.multiply(columns, points.weight[span], out=tables[:, :-1])
        tables[:, -1] = points.weighted_y[span]
        return _triangulated(tables)

    first, *others = spans(points.x.size, _CHUNK)
    triangles = of_chunk(first)
    if others:
        triangles = _triangulated(np.concatenate([triangles, *stream_chunks(of_chunk, others)], axis=2))
    if rest:
        triangles[:, -1, -1] = np.hypot(triangles[:, -1, -1], math.sqrt(rest))
    return triangles


def _triangulated(tables: Floats) -> Floats:
    count, columns, _ = tables.shape
    triangles = np.zeros((count, columns, columns))
    eliminate(tables, columns, 0.0, triangles)
    return triangles


def time_starts(shortest: float, longest: float, simpler: Minimum | None = None) -> Floats:
    """Starts for a sum of terms with a log time each: those of `simpler` and one more, or all anew."""
    low, high = np.log(shortest), np.log(longest)
    grid = np.linspace(low, high, 14)
    if simpler is None:
        return grid[:, None]
    grown = [(*simpler.shape, added) for added in grid]
    return np.array([*grown, *combinations(np.linspace(low, high, 6), simpler.shape.size + 1)])
