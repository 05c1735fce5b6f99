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
from eigenscope.series.numerics.fitting.kernels import (
    LONGEST_STEP,
    orthogonalise,
    propose_steps,
    solve_amplitudes,
)
from eigenscope.series.numerics.fitting.points import Points, ReducedPoints

# Long products use einsum, since BLAS's threads fight the pool's, and on a busy machine made fits ten
# times slower.
_CHUNK = 8192  # points: their columns stay in the processor's cache
_PRUNING_SCHEDULE = {1: 8, 4: 3}  # saves time: after 1 step only the best 8 starts go on, after 4 the best 3
_STALLED_AFTER = 6  # steps that each lower the cost by under a ten-thousandth of one point's variance
_COLLINEAR = 1e-10  # a term this close to a sum of the others would get an amplitude of rounding noise


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    # From x (n,) and shapes (starts, p) to (starts, terms + p, n): the terms, then for each shape
    # parameter the derivative of the one term that depends on it. The flag False lets it omit those.
    columns: Callable[[Floats, Floats, bool], Floats]
    terms: int
    term_index: tuple[int, ...]  # for each shape parameter, the term that depends on it
    lower: Floats | float
    upper: Floats | float
    amplitudes: Literal["free", "sum to one", "fractions"] = "free"  # fractions: two, and not negative
    # From shapes and the ends of intervals of x: where `ReducedPoints` are not accurate. Decays need none.
    needs_all_points: Callable[[Floats, Floats, Floats], NDArray[np.bool_]] | None = None

    @property
    def is_sum(self) -> bool:
        """Whether more than one term has a shape."""
        return len(set(self.term_index)) > 1

    @property
    def amplitude_directions(self) -> Floats:
        """(terms, k): the directions in which the amplitudes may move."""
        identity = np.eye(self.terms)
        return identity if self.amplitudes == "free" else identity[:, :-1] - identity[:, -1:]


@dataclass(frozen=True, eq=False, kw_only=True)
class Minimum:
    """The result of `minimise`. Parameters are numbered with the amplitudes first, then the shape."""

    model: Model
    shape: Floats
    amplitudes: Floats
    cost: float  # the weighted sum of squared residuals
    converged: bool
    r_factor: Floats  # R of the QR decomposition of the weighted columns and y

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

    def covariance_root(self, *, hold_bounds: bool = False) -> Floats:
        """F such that F Fᵀ is the covariance of the parameters, for independent errors of 1 / weight."""
        terms, free = self.model.amplitude_directions.shape
        moving = ~(np.array(self.at_lower) | self.at_upper) | (not hold_bounds)
        directions = np.zeros((terms + moving.size, free + moving.sum()))
        directions[:terms, :free] = self.model.amplitude_directions
        directions[terms:, free:] = np.eye(moving.size)[:, moving]
        jacobian = (self.r_factor[:, :-1] * self._column_scales) @ directions
        lengths = np.maximum(np.linalg.norm(jacobian, axis=0), 1e-100)
        _, singular, right = np.linalg.svd(jacobian / lengths, full_matrices=False)
        root: Floats = directions @ (right.T / np.maximum(singular, 1e-16) / lengths[:, None])
        return root

    def sensitivities(self, points: Points, root: Floats) -> Floats:
        """A matrix M such that a change δy moves the parameters by `root` M δy; see `covariance_root`."""
        parts = []
        for span in interruptible(spans(points.x.size, _CHUNK)):
            columns = self.model.columns(points.x[span], self.shape[None], True)[0]
            parts.append(np.einsum("ik,ij->kj", root, columns * self._column_scales[:, None]))
        sensitivities = np.hstack(parts)
        sensitivities *= points.weight**2
        return sensitivities

    @property
    def _column_scales(self) -> Floats:
        """The factors that turn the columns of the model into the derivatives of the curve."""
        return np.concatenate([np.ones(self.model.terms), self.amplitudes[list(self.model.term_index)]])


class _Iterates(NamedTuple):
    """The current point of the search from each start: every array has one row for each."""

    shape: Floats
    r_factor: Floats
    amplitudes: Floats
    linearised: Floats  # ends with the Jacobian and the residual

    def costs(self) -> list[float]:
        costs = np.vecdot(self.linearised[:, -1], self.linearised[:, -1]).tolist()
        return [math.inf if math.isnan(cost) else cost for cost in costs]


@dataclass(eq=False, slots=True)
class _TrustRegion:
    cost: float  # the lowest so far
    radius: float = LONGEST_STEP  # of the region in which the linearised model is trusted
    stalled_steps: int = 0

    def accepts(self, cost: float, length: float, predicted: float, negligible: float) -> bool:
        """Adapt the radius to a step of this `length`, and say whether the step lowers the cost."""
        reduction = self.cost - cost
        if reduction > 0.75 * predicted:  # ¾ and ¼ are the textbook thresholds
            self.radius = min(max(self.radius, 2 * length), LONGEST_STEP)
        elif not reduction > 0.25 * predicted:
            self.radius = length / 3
        self.stalled_steps = self.stalled_steps + 1 if max(reduction, predicted) <= negligible else 0
        self.cost = min(self.cost, cost)
        return reduction > 0


def minimise(
    model: Model,
    data: Points | ReducedPoints,
    shapes: Floats,
    progress: Progress = NO_PROGRESS,
    most_steps: int = 100,
) -> Minimum:
    """The lowest minimum that a trust-region Gauss-Newton search reaches from `shapes` (starts, p)."""
    count = (data.points if isinstance(data, ReducedPoints) else data).x.size
    size = shapes.shape[1]
    bounds, work = np.empty((2, size)), np.empty((size, model.terms + 2 * size + 3))
    bounds[0], bounds[1] = model.lower, model.upper
    iterates = _evaluate(model, data, shapes.clip(*bounds), progress)
    starts = list(map(_TrustRegion, iterates.costs()))
    rounding = 1e-30 * float(np.sum(iterates.r_factor[0, -1] ** 2))
    tolerance = max(1e-8 / count, 1e-12)
    for taken in range(most_steps + 1):
        if len(starts) > _PRUNING_SCHEDULE.get(taken, math.inf):
            kept = np.argsort([start.cost for start in starts], kind="stable")[: _PRUNING_SCHEDULE[taken]]
            iterates, starts = _Iterates(*(each[kept] for each in iterates)), [starts[each] for each in kept]
        shapes, predictions = np.empty((len(starts), size)), np.empty((len(starts), 3))
        radii = np.array([start.radius for start in starts])
        propose_steps(iterates.linearised, iterates.shape, bounds, radii, work, shapes, predictions)
        pairs = list(zip(starts, predictions.tolist(), strict=True))
        best = min(starts, key=lambda start: start.cost)
        moving = [
            (start, reachable)
            for start, (_, _, reachable) in pairs
            if reachable > tolerance * start.cost + rounding and start.stalled_steps < _STALLED_AFTER
        ]
        converged = all(start is not best for start, _ in moving)
        may_overtake = any(start.cost - 2 * gain <= best.cost * (1 - 1e-9) for start, gain in moving)
        if (converged and not may_overtake) or taken == most_steps:
            break
        trials = _evaluate(model, data, shapes, progress)
        accepted = [
            start.accepts(cost, length, predicted, 1e-4 / count * start.cost + rounding)
            for (start, (length, predicted, _)), cost in zip(pairs, trials.costs(), strict=True)
        ]
        if any(accepted):
            for row in (row for row, is_accepted in enumerate(accepted) if not is_accepted):
                for trial, current in zip(trials, iterates, strict=True):
                    trial[row] = current[row]
            iterates = trials
    row = starts.index(best)
    return Minimum(
        model=model,
        shape=iterates.shape[row],
        amplitudes=iterates.amplitudes[row],
        cost=best.cost,
        converged=converged and best.cost < math.inf,
        r_factor=iterates.r_factor[row].T,
    )


def _evaluate(model: Model, data: Points | ReducedPoints, shapes: Floats, progress: Progress) -> _Iterates:
    r_factors = _r_factors(model, data, shapes, progress)
    linearised, projections = r_factors.copy(), np.zeros(r_factors.shape)
    amplitudes, free = np.zeros((len(shapes), model.terms)), model.terms - (model.amplitudes != "free")
    if free < model.terms:
        linearised[:, :free] -= r_factors[:, free, None]
        linearised[:, -1] -= r_factors[:, free]
    orthogonalise(linearised, free, _COLLINEAR, projections)
    solve_amplitudes(
        linearised, projections, free, model.amplitudes == "fractions", np.array(model.term_index), amplitudes
    )
    return _Iterates(shapes, r_factors, amplitudes, linearised)


def _r_factors(model: Model, data: Points | ReducedPoints, shapes: Floats, progress: Progress) -> Floats:
    """For each shape, R of the QR decomposition of the weighted columns and y.

    Its few rows give the same least squares as all the points, and unlike the normal equations they do not
    square the condition number.
    """
    if isinstance(data, ReducedPoints):
        points, omitted_cost = data.reduced_points(
            model.needs_all_points and partial(model.needs_all_points, shapes)
        )
    else:
        points, omitted_cost = data, 0.0

    def factorise(span: slice) -> Floats:
        progress.check()
        columns = model.columns(points.x[span], shapes, True)
        matrices = np.empty((len(shapes), columns.shape[1] + 1, columns.shape[2]))
        np.multiply(columns, points.weight[span], out=matrices[:, :-1])
        matrices[:, -1] = points.weighted_y[span]
        return _qr(matrices)

    first, *others = spans(points.x.size, _CHUNK)
    r_factors = factorise(first)
    if others:
        r_factors = _qr(np.concatenate([r_factors, *stream_chunks(factorise, others)], axis=2))
    if omitted_cost:
        r_factors[:, -1, -1] = np.hypot(r_factors[:, -1, -1], math.sqrt(omitted_cost))
    return r_factors


def _qr(matrices: Floats) -> Floats:
    count, columns, _ = matrices.shape
    r_factors = np.zeros((count, columns, columns))
    orthogonalise(matrices, columns, 0.0, r_factors)
    return r_factors


def time_starts(shortest: float, longest: float, simpler: Minimum | None = None) -> Floats:
    """Starting log times for a sum of decays: those of `simpler` plus one more, and some from a grid."""
    low, high = np.log(shortest), np.log(longest)
    grid = np.linspace(low, high, 14)
    if simpler is None:
        return grid[:, None]
    grown = [(*simpler.shape, added) for added in grid]
    return np.array([*grown, *combinations(np.linspace(low, high, 6), simpler.shape.size + 1)])
