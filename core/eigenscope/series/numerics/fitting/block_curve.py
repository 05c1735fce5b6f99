"""Hess's analytical block-average curve, and its fit.

Times are in steps. The curve is z(b) = (error at block length b / naive error)², and it levels off at
2 (a τ₁ + (1 − a) τ₂).
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.series.numerics.fitting.points import Points
from eigenscope.series.numerics.fitting.solver import Minimum, Model, minimise, time_starts

_SHORTEST_TIME = 1e-5  # steps: as good as 0, but it has a logarithm
_LEVELLED_OFF = 0.8**2  # z is a square: the error at the longest block must reach 80 % of its limit
_WELL_SAMPLED = 50  # independent samples; with fewer, a rise is never put down to chance
_RISE_SIGMAS = 2.5  # lower follows more false rises; higher misses weak slow processes
_FALL_SIGMAS = 4.5  # strict, since every block length is tested against the highest before it


def _columns(lengths: Floats, shapes: Floats, _slopes: bool = True) -> Floats:
    times = np.exp(shapes)[..., None]
    scaled = lengths / times
    lost = np.expm1(-scaled)
    term = 2 * times * (1 + lost / scaled)
    return np.concatenate([term, 2 * (term + times * lost)], axis=1)


@dataclass(frozen=True)
class TwoExponentials:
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
    times: TwoExponentials
    errors: tuple[float, float, float]  # of the three numbers of `times`; nan for one that was not fitted
    level: float  # z of the whole run
    slow_at_limit: bool  # the slower time is held at the length of the run
    converged: bool
    with_slow_rise: "BlockCurveFit | None" = None  # the rejected fit, if the rise is within the noise

    def reaches_level(self, length: float) -> bool:
        return (
            not self.slow_at_limit and self.times.curve(np.array([length]))[0] >= _LEVELLED_OFF * self.level
        )


def fit_block_curve(lengths: Floats, z: Floats, count: int, *, single: bool, negative: bool) -> BlockCurveFit:
    """The fit to z at three or more block `lengths`, from `count` points.

    `single` allows one exponential only; `negative` allows a > 1, which is anticorrelation.
    """
    one = Model(
        columns=_columns,
        terms=1,
        term_index=(0,),
        lower=math.log(_SHORTEST_TIME),
        upper=math.log(count - 1),
        amplitudes="sum to one",
    )
    if negative and not single and (peak := peak_before_fall(lengths, z, count)) is not None:
        return _fit_falling_tail(replace(one, terms=2, term_index=(0, 1)), lengths, z, count, peak)
    points = Points(
        lengths, z, np.sqrt(_log_spacing(lengths) / (_weighting_time(lengths, z, count) + lengths))
    )
    best = minimise(one, points, time_starts(0.3, count))
    simple = _with_errors(best, points, count)
    if single:
        return simple
    two = replace(one, terms=2, term_index=(0, 1), amplitudes="fractions")
    both = minimise(two, points, time_starts(0.05, count, best))
    if both.cost >= best.cost * (1 - 1e-7):
        return simple
    full = _with_errors(both, points, count)
    if full.reaches_level(lengths[-1]) or count < _WELL_SAMPLED * simple.level:
        return full
    # In one well-sampled series of five, the last few points rise by chance. Followed to the length of
    # the run, that rise would multiply the estimate.
    blocks = count // lengths
    rise = _z_score(z / simple.times.curve(lengths), blocks)[blocks <= max(64, blocks[-1])]
    return full if rise.max() > _RISE_SIGMAS else replace(simple, with_slow_rise=full)


def peak_before_fall(lengths: Floats, z: Floats, count: int) -> int | None:
    """The index of the maximum after which the curve falls by more than chance allows, if it does."""
    highest = np.maximum.accumulate(np.maximum(z, 1e-300))
    has_fallen = (_z_score(z / highest, count // lengths) < -_FALL_SIGMAS) & (z < 0.8 * highest)
    if not has_fallen.any():
        return None
    peak = int(np.argmax(z[: np.argmax(has_fallen)]))
    return peak if peak < z.size - 4 and np.median(z[peak + 1 :]) < 0.8 * z[peak] else None


def _z_score(ratio: Floats, blocks: Floats) -> Floats:
    """The normal deviate of a `ratio` of measured to true variance of block means (Wilson, Hilferty)."""
    variance = 2 / (9 * (blocks - 1))
    sigmas: Floats = (np.cbrt(ratio) - 1 + variance) / np.sqrt(variance)
    return sigmas


def _log_spacing(lengths: Floats) -> Floats:
    """How much of the logarithmic axis each point stands for."""
    padded = np.pad(lengths, 1, mode="edge")
    spacing: Floats = padded[2:] / padded[:-2] - 1
    spacing[1:-1] /= 2
    return spacing


def _fit_falling_tail(model: Model, lengths: Floats, z: Floats, count: int, peak: int) -> BlockCurveFit:
    """Fit only the falling tail, by relative errors. It determines two numbers, so the peak sets τ₁."""
    first = min(int(np.searchsorted(lengths, 6 * lengths[peak])), max(peak + 1, lengths.size - 10))
    nearby = np.convolve(np.pad(z, 4, mode="edge"), np.ones(9) / 9, mode="valid") + 1 / count**2
    weight = np.sqrt(_log_spacing(lengths) * (count // lengths - 1)) / nearby
    points = Points(lengths[first:], z[first:], weight[first:])
    fast, longest = math.log(min(z[peak], lengths[peak]) / 2), math.log(count - 1)
    model = replace(model, lower=np.array([fast, fast + 0.3]), upper=np.array([fast, longest]))
    starts = np.array([(fast, slow) for slow in np.linspace(fast, longest, 14)])
    return _with_errors(minimise(model, points, starts), points, count)


def _weighting_time(lengths: Floats, z: Floats, count: int) -> float:
    """A rough correlation time, beyond which Hess's weights fall off."""
    if z[0] > z[1]:
        return count - 1
    reached = (z[:-1] <= z[1:]) & (z[:-1] <= 2 / math.e * lengths[:-1])
    return float(lengths[np.argmax(np.append(reached, True))])


def _with_errors(best: Minimum, points: Points, count: int) -> BlockCurveFit:
    terms = best.model.terms
    fast, slow = np.argsort(best.shape)[[0, -1]]
    times = TwoExponentials(float(best.amplitudes[fast]), *np.exp(best.shape[[fast, slow]]).tolist())
    # A falling curve is read at the length of the run, since its limit may be 0, though never less.
    end = np.array([count if times.fraction > 1 else 1e15])

    # All block lengths use the same data: two points' relative covariance is the shorter one's variance.
    root = best.covariance_root(hold_bounds=True)
    influence = root @ best.sensitivities(points, root) * np.abs(best.curve(points.x))
    added = np.diff(2 / (count // points.x - 1), prepend=0)
    errors = np.sqrt(np.cumsum(influence[:, ::-1], axis=1)[:, ::-1] ** 2 @ added)
    errors[errors == 0] = math.nan
    slow_error = errors[terms + slow] * times.slow if terms > 1 else math.nan
    return BlockCurveFit(
        times,
        (float(errors[fast]), float(errors[terms + fast] * times.fast), float(slow_error)),
        float(best.curve(end)[0]) - min(times.plateau, 0),
        best.at_upper[slow],
        best.converged,
    )
