"""A set smoothed: by gmx's cosine window, with the fast fluctuation about that, or by a running average."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.parallel import kernel
from eigenscope.series.numerics import angles
from eigenscope.series.numerics.checks import checked_step, moderate_values
from eigenscope.series.numerics.distribution import round_number
from eigenscope.series.options.statistics import FilterOptions

_ROUNDING = 1e-9  # 0.6/(2·0.1) is just under 3
_END_ROUNDING = 1e-6  # of the window, by which rounded times may fall short of it
_GAP = 3  # times the steps on both sides of it
_BRIDGED = 0.1  # of the window; a longer gap would give the two points beside it much of the weight


@dataclass(frozen=True, eq=False, kw_only=True)
class Filtered:
    smooth: Floats  # at the points `reach` to n − 1 − `reach`
    fluctuation: float  # RMS of the data less `smooth`
    length: float
    reach: int  # points on each side
    findings: tuple[Finding, ...] = ()

    @property
    def span(self) -> slice:
        """The points of the data that `smooth` belongs to."""
        return slice(self.reach, self.reach + self.smooth.size)


def cosine_filter(
    y: ArrayLike, dt: float = 1.0, *, length: float | None = None, period: float | None = None
) -> Filtered:
    """`y` (n,), sampled every `dt`, averaged with weights cos(π t/L) over |t| ≤ L/2, L = `length`.

    Oscillations of period 2L keep 0.79 of their amplitude, and those of period L keep 0.33. Without
    `length`, L is about a fiftieth of the run. The time taken does not depend on L.
    An angle that wraps at its `period` gets the running circular mean.
    """
    y, dt = moderate_values(y, fewest=3), checked_step(dt)
    if period is not None and angles.wraps(y, period):
        sine, cosine = (
            cosine_filter(axis(angles.phases(y, period)), dt, length=length) for axis in (np.sin, np.cos)
        )
        mean = _angle(sine.smooth, cosine.smooth, y, period)
        deviations = angles.nearest_to(y[sine.span] - mean, 0.0, period)
        return replace(sine, smooth=mean, fluctuation=math.sqrt(np.mean(deviations**2)))
    length = automatic_length(y.size, dt) if length is None else length
    half = length / (2 * dt)
    if not half > 1 + _ROUNDING:
        raise InputError(
            f"Filter length (-filter) must be more than two steps, and is {2 * half:.3g}.",
            option=FilterOptions.length,
        )
    if not half * (1 + _ROUNDING) < (y.size + 1) // 2:
        raise InputError(
            f"Filter length (-filter) is longer than the data: {2 * half:.6g} steps, of {y.size - 1}.",
            option=FilterOptions.length,
        )
    reach = math.floor(half * (1 + _ROUNDING))
    phases = np.exp(1j * math.pi * dt / length * np.arange(-reach, 3 * reach + 1))
    smooth = np.empty(y.size - 2 * reach)
    squares = _smooth(y, phases, reach, smooth)
    return Filtered(smooth=smooth, fluctuation=math.sqrt(squares / smooth.size), length=length, reach=reach)


def automatic_length(points: int, dt: float) -> float:
    return round_number(points * dt / 50) if points >= 250 else float(f"{3 * dt:.12g}")


def running_average(
    x: Floats, y: Floats, length: float, period: float | None = None
) -> tuple[Floats, Floats]:
    """The times of `x` that have a whole window of `length` about them, and the mean of `y` over each.

    A point counts for the time that is nearer to it than to its neighbours. So a window of an odd number of
    even steps gives the plain mean of that many points, and densely saved stretches get no extra weight.
    No window spans a restart or a gap; a nan marks each. An angle that wraps gets its circular mean.
    """
    if period is not None and angles.wraps(y, period):
        phases = angles.phases(y, period)
        (at, sine), (_, cosine) = (running_average(x, axis(phases), length) for axis in (np.sin, np.cos))
        return at, _angle(sine, cosine, y, period)
    times, means = [], []
    for start, stop in pairwise([0, *_breaks(x, length), x.size]):
        at, mean = _window_means(x[start:stop], y[start:stop], length)
        if at.size:
            times += [at[:1], at]
            means += [np.full(1, np.nan), mean]
    if len(times) == 2:
        return times[1], means[1]
    return (np.concatenate(times[1:]), np.concatenate(means[1:])) if times else (x[:0], y[:0])


def _breaks(x: Floats, length: float) -> list[int]:
    """The points that follow a restart or a gap."""
    steps = np.diff(x)
    odd = np.flatnonzero((steps < 0) | (steps > _BRIDGED * length))
    before, after = (steps.take(odd + side, mode="wrap") for side in (-1, 1))
    own = steps[odd]
    return list(1 + odd[(own < 0) | (own > length) | (own > _GAP * np.maximum(before, after))])


def _window_means(x: Floats, y: Floats, length: float) -> tuple[Floats, Floats]:
    """As differences of the running integral, so the time taken does not depend on `length`."""
    if x.size < 2:
        return x[:0], y[:0]
    edges = np.concatenate(([1.5 * x[0] - x[1] / 2], (x[1:] + x[:-1]) / 2, [1.5 * x[-1] - x[-2] / 2]))
    reach = length / 2 * (1 - _END_ROUNDING)
    at = x[np.searchsorted(x, edges[0] + reach) : np.searchsorted(x, edges[-1] - reach, side="right")]
    level = float(np.median(y[:: 1 + y.size // 1000]))  # an offset would cost digits in the sum
    integral = np.zeros(edges.size)
    np.cumsum((y - level) * np.diff(edges), out=integral[1:])
    later, earlier = (np.interp(at + side * length / 2, edges, integral) for side in (1, -1))
    return at, level + (later - earlier) / length


def _angle(sine: Floats, cosine: Floats, y: Floats, period: float) -> Floats:
    """In the range of `y`."""
    angle = np.arctan2(sine, cosine) * period / (2 * math.pi)
    return angles.folded(angle, angles.lower_end(y, period), period)


@kernel
def _smooth(y: Floats, phases: np.ndarray, reach: int, smooth: Floats) -> float:
    """Fill `smooth`, and return the sum of squares about it. `phases[reach + j]` is exp(iπ j dt/L).

    The window's sum of y·phase slides along by one term in and one out. It starts afresh after each
    window length, so that rounding does not build up and an offset costs no digits.
    """
    window = 2 * reach + 1
    total_weight = 0.0
    for j in range(window):
        total_weight += phases[j].real
    squares = 0.0
    for start in range(0, smooth.size, window):
        origin = y[start + reach]
        moving = 0j
        for j in range(window):
            moving += (y[start + j] - origin) * phases[j]
        for k in range(min(window, smooth.size - start)):
            if k:
                moving += (y[start + k + 2 * reach] - origin) * phases[k + 2 * reach]
                moving -= (y[start + k - 1] - origin) * phases[k - 1]
            level = (moving * phases[reach + k].conjugate()).real / total_weight
            smooth[start + k] = origin + level
            squares += (y[start + k + reach] - origin - level) ** 2
    return squares
