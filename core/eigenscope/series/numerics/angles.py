"""Values on a circle. A period may be in any unit: 360, 2π, or the length of a box.

Reference: Mardia and Jupp, Directional Statistics (Wiley, 2000), chapters 2 and 4.
"""

import math
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError

ROUNDING = 1e-3  # of the period: π may be printed as 3.142
_SECTORS = 720  # in which empty arcs are measured
_SMALLEST_GAP = 1 / 12  # of the period; a few hundred values all round the circle leave none so wide
_NARROWEST_CUT = 1 / 6  # of the period; an angle that avoids less is taken to turn all the way round


class MeanDirection(NamedTuple):
    angle: float  # within the range that the values are given in
    length: float  # R, of the mean unit vector: 1 if all values agree, and 0 if they have no direction


def wraps(y: Floats, period: float | None) -> bool:
    """Whether `y` crosses the ends of its range. If it does not, plain arithmetic is right for it."""
    if period is None:
        return False
    if not (math.isfinite(period) and period > 0):
        raise InputError(f"The period must be a number above 0; got {period}.")
    if y.size < 2 or np.abs(np.diff(y)).max() <= period / 2:
        return False
    # Independent values in one broad well take long steps too, but leave the widest gap at the ends.
    at_ends = period - float(np.ptp(y))
    return at_ends < max(_SMALLEST_GAP * period, _widest_gap(y, period)[1] - 2 * period / _SECTORS)


def lower_end(y: Floats, period: float) -> float:
    """Where the range of `y` starts: at 0 or at −period/2 if the values allow it."""
    low, high, slack = float(y.min()), float(y.max()), ROUNDING * period
    return next(
        (end for end in (0.0, -period / 2) if end - slack <= low and high <= end + period + slack), low
    )


def folded(y: Floats, low: float, period: float) -> Floats:
    """The same angles, between `low` and `low + period`."""
    return y - period * np.floor((y - low) / period)


def nearest_to(y: Floats, centre: float | Floats, period: float) -> Floats:
    """The same angles, within half a period of `centre`."""
    return y - period * np.rint((y - centre) / period)


def phases(y: Floats, period: float) -> Floats:
    return y * (2 * math.pi / period)


def mean_direction(y: Floats, period: float) -> MeanDirection:
    sine, cosine = (float(function(phases(y, period)).mean()) for function in (np.sin, np.cos))
    angle, low = math.atan2(sine, cosine) * period / (2 * math.pi), lower_end(y, period)
    return MeanDirection(low + (angle - low) % period, math.hypot(sine, cosine))


def linearised(y: Floats, period: float) -> Floats:
    """θ̄ + sin(θ − θ̄)/R, whose plain mean is the circular mean θ̄, with the same error to first order."""
    mean = mean_direction(y, period)
    return mean.angle + np.sin(phases(y - mean.angle, period)) * (period / (2 * math.pi) / (mean.length or 1))


def centred(y: Floats, period: float | None) -> Floats:
    """`y`, moved to within half a period of its circular mean if it wraps."""
    if period is None or not wraps(y, period):
        return y
    return nearest_to(y, mean_direction(y, period).angle, period)


def in_one_piece(y: Floats, period: float) -> Floats | None:
    """`y` in a range that is cut where it never goes, as 150° to 210°. None if it goes all the way round."""
    middle, width = _widest_gap(y, period)
    if width < _NARROWEST_CUT * period:
        return None
    mean = mean_direction(y, period).angle
    return folded(y, mean - (mean - middle) % period, period)


def unwrapped(y: Floats, period: float) -> Floats:
    """`y` without its jumps. Each whole turn adds a period."""
    piece = in_one_piece(y, period)
    return np.unwrap(y, period=period) if piece is None else piece


def on_one_turn(values: list[Floats], periods: set[float | None]) -> list[Floats]:
    """Angles, each moved to within half a period of their circular mean at that time."""
    period = periods.pop() if len(periods) == 1 else None
    if period is None or np.ptp(values, axis=0).max() <= period / 2:
        return values
    pointers = sum(np.exp(1j * phases(each, period)) for each in values)
    centre = np.unwrap(np.angle(pointers)) * period / (2 * math.pi)
    centre += period * round((values[0][0] - centre[0]) / period)
    return [nearest_to(each, centre, period) for each in values]


def _widest_gap(y: Floats, period: float) -> tuple[float, float]:
    """The middle and the width of the longest arc without a value."""
    sectors = np.floor(y * (_SECTORS / period)).astype(np.int64) % _SECTORS
    visited = np.flatnonzero(np.bincount(sectors))
    steps = np.diff(visited, append=visited[0] + _SECTORS)
    widest = int(steps.argmax())
    middle, width = visited[widest] + (1 + steps[widest]) / 2, steps[widest]
    return float(middle * period / _SECTORS), float(width * period / _SECTORS)
