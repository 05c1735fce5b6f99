"""Least squares for models of the form Σ amplitude · term(x; shape), by variable projection.

The amplitudes are solved for exactly at every step, so only the shape (log times, mostly) is searched and
needs starting values. Many starts advance together as one batch of arrays. That is why scipy's minimisers
are not used: they take one start at a time, and importing them takes longer than all the fits of a file.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Literal, NamedTuple

import numpy as np

from eigenscope.arrays import Floats
from eigenscope.parallel import spans, stream_chunks
from eigenscope.progress import UNWATCHED, Progress

_CHUNK = 8192  # points whose columns stay in the processor's cache
# Rows that LAPACK takes without starting threads. Those fight the pool's, and on a busy machine made
# fits ten times slower. For the same reason, long products below use einsum.
_BLOCK = 512
_LONGEST_STEP = 2.0
_HEATS = {1: 8, 4: 3}  # after this many steps, only this many of the starts go on
_STALLED_AFTER = 6  # steps without a gain worth a ten-thousandth of one point's variance
_DAMPINGS = np.geomspace(1e-22, 1e8, 100)


class Points(NamedTuple):
    """Data in order of x. `weight` is 1 / error, to any scale."""

    x: Floats
    y: Floats
    weight: Floats

    def flat_cost(self) -> float:
        """The cost of the best constant."""
        level = np.average(self.y, weights=self.weight**2)
        return float(np.sum((self.weight * (self.y - level)) ** 2))

    def zero_cost(self) -> float:
        return float(np.sum((self.weight * self.y) ** 2))


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    # From x (n,) and shapes (starts, p) to (starts, terms + p, n): the terms, then for each shape
    # parameter the derivative of the one term that depends on it.
    columns: Callable[[Floats, Floats], Floats]
    terms: int
    owners: tuple[int, ...]  # the term of each shape parameter
    lower: Floats | float
    upper: Floats | float
    amplitudes: Literal["free", "sum to one", "fractions"] = "free"  # fractions: two, and not negative

    @property
    def is_sum(self) -> bool:
        """Whether more than one term has a shape."""
        return len(set(self.owners)) > 1

    @cached_property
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
        terms = (self._columns(x[span])[: self.model.terms] for span in spans(x.size, _CHUNK))
        return np.concatenate(
            [np.empty(0), *(np.einsum("i,ij->j", self.amplitudes, chunk) for chunk in terms)]
        )

    def gradient(self, x: Floats) -> Floats:
        """(parameters, n): the derivatives of the curve."""
        return self._columns(x) * self._factors[:, None]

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
        gradients = (self.gradient(points.x[span]) for span in spans(points.x.size, _CHUNK))
        responses = np.hstack([np.einsum("ik,ij->kj", root, chunk) for chunk in gradients])
        responses *= points.weight**2
        return responses

    @property
    def _factors(self) -> Floats:
        return np.concatenate([np.ones(self.model.terms), self.amplitudes[list(self.model.owners)]])

    def _columns(self, x: Floats) -> Floats:
        columns: Floats = self.model.columns(x, self.shape[None])[0]
        return columns


class _State(NamedTuple):
    """Every array has one row for each start."""

    shape: Floats
    triangle: Floats
    amplitudes: Floats
    residual: Floats
    jacobian: Floats
    cost: Floats


def minimise(
    model: Model, points: Points, starts: Floats, progress: Progress = UNWATCHED, most_steps: int = 100
) -> Minimum:
    """The lowest minimum that a trust-region Gauss-Newton search reaches from `starts` (starts, p)."""
    state = _evaluate(model, points, np.clip(starts, model.lower, model.upper), progress)
    rounding = 1e-30 * float(np.sum(state.triangle[0, :, -1] ** 2))
    radius = np.full(len(starts), _LONGEST_STEP)
    idle = np.zeros(len(starts), dtype=np.int64)
    for taken in range(most_steps + 1):
        if taken in _HEATS:
            best = np.argsort(state.cost, kind="stable")[: _HEATS[taken]]
            state, radius, idle = _State(*(each[best] for each in state)), radius[best], idle[best]
        step, promised, reachable = _step(model, state, radius)
        settled = reachable <= max(1e-8 / points.x.size, 1e-12) * state.cost + rounding
        done = settled | (idle >= _STALLED_AFTER)
        hopeless = state.cost - 2 * reachable > state.cost.min() * (1 - 1e-9)  # and so is not waited for
        leader = int(np.argmin(state.cost))
        if (done[leader] and (done | hopeless).all()) or taken == most_steps:
            break
        trial = _evaluate(model, points, np.clip(state.shape + step, model.lower, model.upper), progress)
        gain, length = state.cost - trial.cost, np.linalg.norm(step, axis=1)
        radius = np.where(gain > 0.75 * promised, np.maximum(radius, 2 * length), radius)
        radius = np.minimum(np.where(gain > 0.25 * promised, radius, length / 3), _LONGEST_STEP)
        slight = np.maximum(gain, promised) <= 1e-4 / points.x.size * state.cost + rounding
        idle = np.where(slight, idle + 1, 0)
        better = gain > 0
        for kept, tried in zip(state, trial, strict=True):
            kept[better] = tried[better]
    return Minimum(
        model=model,
        shape=state.shape[leader],
        amplitudes=state.amplitudes[leader],
        cost=float(state.cost[leader]),
        converged=bool(done[leader]),
        triangle=state.triangle[leader],
    )


def _evaluate(model: Model, points: Points, shapes: Floats, progress: Progress) -> _State:
    triangle = _triangle(model, points, shapes, progress)
    terms, slopes, y = triangle[..., : model.terms], triangle[..., model.terms : -1], triangle[..., -1]
    amplitudes = np.zeros((len(shapes), model.terms))
    amplitudes[:, -1] = model.amplitudes != "free"
    if model.freedom.size:
        basis = terms @ model.freedom
        lengths = np.maximum(np.sqrt(np.sum(basis**2, axis=1)), 1e-100)
        left, singular, right = np.linalg.svd(basis / lengths[:, None], full_matrices=False)
        left *= (singular > 1e-10)[:, None]  # terms that coincide count once
        along = _row_times(y - _times(terms, amplitudes), left) / np.maximum(singular, 1e-10)
        moves = _row_times(along, right) / lengths
        if model.amplitudes == "fractions":
            left *= ((moves > 0) & (moves < 1))[:, None]
            moves = np.clip(moves, 0, 1)
        amplitudes += moves @ model.freedom.T
        slopes = slopes - left @ (left.mT @ slopes)  # Kaufman's form of the projected derivative
    residual = y - _times(terms, amplitudes)
    jacobian = slopes * amplitudes[:, None, model.owners]
    return _State(shapes, triangle, amplitudes, residual, jacobian, np.sum(residual**2, axis=1))


def _triangle(model: Model, points: Points, shapes: Floats, progress: Progress) -> Floats:
    """All that least squares needs to know of the points, in a few rows, and without squaring."""

    def of_chunk(span: slice) -> Floats:
        columns = model.columns(points.x[span], shapes)
        table = np.empty((len(shapes), columns.shape[1] + 1, columns.shape[2]))
        np.multiply(columns, points.weight[span], out=table[:, :-1])
        table[:, -1] = points.y[span] * points.weight[span]
        progress.check()
        return _upper_triangle(table.mT)

    first, *others = spans(points.x.size, _CHUNK)
    parts = [of_chunk(first), *stream_chunks(of_chunk, others)]
    return _upper_triangle(np.concatenate(parts, axis=1)) if others else parts[0]


def _upper_triangle(matrices: Floats) -> Floats:
    """R of the QR decomposition of each of `matrices` (starts, rows, columns)."""
    starts, rows, columns = matrices.shape
    if whole := (rows - 1) // _BLOCK * _BLOCK:
        blocks = np.asarray(np.linalg.qr(matrices[:, :whole].reshape(starts, -1, _BLOCK, columns), mode="r"))
        return _upper_triangle(
            np.concatenate([blocks.reshape(starts, -1, columns), matrices[:, whole:]], axis=1)
        )
    return np.asarray(np.linalg.qr(matrices, mode="r"))


def _step(model: Model, state: _State, radius: Floats) -> tuple[Floats, Floats, Floats]:
    """The least damped step within `radius`, the gain that it promises, and that of the longest step."""
    downhill = _row_times(state.residual, state.jacobian)
    blocked = np.where(downhill > 0, state.shape >= model.upper, state.shape <= model.lower)
    left, singular, right = np.linalg.svd(state.jacobian * ~blocked[:, None], full_matrices=False)
    along = _row_times(state.residual, left)
    damping = _DAMPINGS[:, None, None] * singular[:, :1] ** 2 + 1e-300
    steps = singular * along / (singular**2 + damping)
    lengths = np.sqrt(np.sum(steps**2, axis=2))
    gains = np.sum(singular * steps * (2 * along - singular * steps), axis=2)
    starts = np.arange(len(radius))
    chosen, longest = (
        np.minimum(np.sum(lengths > limit, axis=0), _DAMPINGS.size - 1) for limit in (radius, _LONGEST_STEP)
    )
    step = _row_times(steps[chosen, starts], right) * ~blocked
    step *= (radius / np.maximum(lengths[chosen, starts], radius + 1e-300))[:, None]
    return step, gains[chosen, starts], gains[longest, starts]


def _times(matrices: Floats, columns: Floats) -> Floats:
    return (matrices @ columns[..., None])[..., 0]


def _row_times(rows: Floats, matrices: Floats) -> Floats:
    return (rows[:, None] @ matrices)[:, 0]


def time_starts(shortest: float, longest: float, simpler: Minimum | None = None) -> Floats:
    """Starts for a sum of terms with a log time each: those of `simpler` and one more, or all anew."""
    low, high = np.log(shortest), np.log(longest)
    grid = np.linspace(low, high, 14)
    if simpler is None:
        return grid[:, None]
    grown = [(*simpler.shape, added) for added in grid]
    return np.array([*grown, *combinations(np.linspace(low, high, 6), simpler.shape.size + 1)])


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
