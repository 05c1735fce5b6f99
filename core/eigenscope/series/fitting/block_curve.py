"""Hess's analytical block-average curve, and its fit.

Times are in steps. The curve is z(b) = (error at block length b / naive error)², and it levels off at
2 (a τ₁ + (1 − a) τ₂).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.arrays import Floats
from eigenscope.series.fitting.solver import Minimum, Model, Points, minimise, time_starts

_SHORTEST_TIME = 1e-5


def _columns(lengths: Floats, shapes: Floats) -> Floats:
    times = np.exp(shapes)[..., None]
    scaled = lengths / times
    lost = np.expm1(-scaled)
    term = 2 * times * (1 + lost / scaled)
    return np.concatenate([term, 2 * (term + times * lost)], axis=1)


@dataclass(frozen=True)
class TwoTimes:
    """An autocorrelation a exp(−t/τ₁) + (1 − a) exp(−t/τ₂), in steps."""

    fraction: float
    fast: float
    slow: float

    def curve(self, lengths: Floats) -> Floats:
        terms = _columns(lengths, np.log([[self.fast, self.slow]]))[0]
        curve: Floats = self.fraction * terms[0] + (1 - self.fraction) * terms[1]
        return curve

    @property
    def plateau(self) -> float:
        return 2 * (self.fraction * self.fast + (1 - self.fraction) * self.slow)


@dataclass(frozen=True)
class BlockCurveFit:
    times: TwoTimes
    errors: tuple[float, float, float]  # of the three numbers of `times`; nan for one that was not fitted
    level: float  # z of the whole run
    level_error: float
    is_held: bool  # the slower time is at its limit, the length of the run
    converged: bool


def fit_block_curve(lengths: Floats, z: Floats, count: int, *, single: bool, negative: bool) -> BlockCurveFit:
    """The fit to z at three or more block `lengths`, from `count` points.

    `single` allows one exponential only; `negative` allows a > 1, which is anticorrelation.
    """
    ratios = np.concatenate(
        [lengths[1:2] / lengths[:1], lengths[2:] / lengths[:-2], lengths[-1:] / lengths[-2:-1]]
    )
    share = (ratios - 1) / np.array([1, *[2] * (lengths.size - 2), 1])  # of the logarithmic axis
    one = Model(
        columns=_columns,
        terms=1,
        owners=(0,),
        lower=math.log(_SHORTEST_TIME),
        upper=math.log(count - 1),
        amplitudes="sum to one",
    )
    two = replace(one, terms=2, owners=(0, 1), amplitudes="fractions")
    points = Points(lengths, z, np.sqrt(share / (_weighting_time(lengths, z, count) + lengths)))
    best = minimise(one, points, time_starts(0.3, count))
    if single:
        return _summary(best, points, count)
    if negative and z[-1] < z.max():
        # A curve that falls by decades is only followed if each point counts by its relative error.
        nearby = np.convolve(np.pad(z, 4, mode="edge"), np.ones(9) / 9, mode="valid") + 1 / count**2
        relative = Points(lengths, z, np.sqrt(share * (count // lengths - 1)) / nearby)
        free = minimise(replace(two, amplitudes="sum to one"), relative, time_starts(0.05, count, best))
        summary = _summary(free, relative, count)
        if summary.times.fraction > 1 and summary.level > 0 and not summary.is_held:
            return summary
    both = minimise(two, points, time_starts(0.05, count, best))
    return _summary(both if both.cost < best.cost * (1 - 1e-7) else best, points, count)


def _weighting_time(lengths: Floats, z: Floats, count: int) -> float:
    """Hess's weights fall off beyond this rough correlation time."""
    if z[0] > z[1]:
        return count - 1
    reached = (z[:-1] <= z[1:]) & (z[:-1] <= 2 / math.e * lengths[:-1])
    return float(lengths[np.argmax(np.append(reached, True))])


def _summary(best: Minimum, points: Points, count: int) -> BlockCurveFit:
    terms = best.model.terms
    fast, slow = np.argsort(best.shape)[[0, -1]]
    times = TwoTimes(float(best.amplitudes[fast]), *np.exp(best.shape[[fast, slow]]).tolist())
    # A falling curve is read at the length of the run, since its limit may be 0.
    end = np.array([count if times.fraction > 1 else 1e15])

    # Blocks of all lengths are made of the same data: two points vary together as the shorter varies.
    influence = best.influence(points, best.covariance_root(hold_bounds=True))
    influence = np.vstack([influence, best.gradient(end).T @ influence]) * np.abs(best.curve(points.x))
    added = np.diff(2 / (count // points.x - 1), prepend=0)
    errors = np.sqrt(np.cumsum(influence[:, ::-1], axis=1)[:, ::-1] ** 2 @ added)
    errors[errors == 0] = math.nan
    slow_error = errors[terms + slow] * times.slow if terms > 1 else math.nan
    return BlockCurveFit(
        times,
        (float(errors[fast]), float(errors[terms + fast] * times.fast), float(slow_error)),
        float(best.curve(end)[0]),
        float(errors[-1]),
        any(best.at_upper),
        best.converged,
    )
