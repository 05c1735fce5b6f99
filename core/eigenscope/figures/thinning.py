"""The few points of a long curve that draw the same picture as all of them.

Consecutive points in one pixel column are a "visit", and only its lowest and highest point can be seen. A
pyramid of bounding boxes, over 16, 256, 4096, … points, lets the search step over most of a visit.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers, read_only
from eigenscope.base.parallel import kernel

_FAN_BITS = 4  # each box holds 2**4 points, or boxes of the level below
_BREAKS_PER_COLUMN = 2  # more could not be told apart
_MOST_POINTS_PER_COLUMN = 32  # room for x to cross the view a dozen times
_GROUP = 12  # points that `corners` drops or keeps together
_X_LOW, _X_HIGH, _Y_LOW, _Y_HIGH = range(4)


class Bounds(NamedTuple):
    """The bounds of the finite points; nan if there are none."""

    x_low: float
    x_high: float
    y_low: float
    y_high: float


class Thinner:
    """Build it once, in a worker thread; `visible` is then quick enough for every redraw."""

    def __init__(self, x: Floats, y: Floats) -> None:
        if x.shape != y.shape or x.ndim != 1:
            raise ValueError(f"x and y must be equally long vectors; got {x.shape} and {y.shape}.")
        self._x, self._y = read_only(x), read_only(y)
        counts = [max(1, math.ceil(len(x) / 2**_FAN_BITS))]
        while counts[-1] > 1:
            counts.append(math.ceil(counts[-1] / 2**_FAN_BITS))
        self._starts = np.cumsum([0, *counts])  # of each level, among the boxes
        self._boxes = np.empty((sum(counts), 4))
        self._extremes = np.zeros((sum(counts), 4), np.int64)  # the points that touch each side of a box
        self._gaps = np.zeros(sum(counts), np.int64)  # how many of its points are not finite
        _build_pyramid(self._x, self._y, self._starts, self._boxes, self._extremes, self._gaps)
        self.bounds = Bounds(
            *(side if math.isfinite(side) else math.nan for side in self._boxes[-1].tolist())
        )
        self.visible(0.0, 1.0, 1)  # compiles here, and not in the thread that draws

    def visible(self, low: float, high: float, columns: int, log_x: bool = False) -> tuple[Floats, Floats]:
        """About two points a column for x from `low` to `high`, and a neighbour beyond each edge.

        `low` and `high` are values of x, also when the columns are spaced logarithmically. A nan breaks the
        line. Of a tangle that crosses the view again and again, only the outermost points are kept.
        """
        columns = max(1, int(columns))
        low, high = sorted((float(low), float(high)))
        space = np.geomspace if log_x and low > 0 else np.linspace
        inner = space(low, np.nextafter(high, np.inf), columns + 1)
        edges = np.concatenate(([-np.inf], np.maximum.accumulate(inner), [np.inf]))
        kept = np.empty(_MOST_POINTS_PER_COLUMN * max(columns, 256), np.int64)
        count = _walk(self._x, self._y, self._starts, self._boxes, self._extremes, self._gaps, edges, kept)
        points = kept[:count] if count >= 0 else self._outermost(len(kept))
        x, y = self._x[points], self._y[points]
        y[~(np.isfinite(x) & np.isfinite(y))] = np.nan
        return x, y

    def _outermost(self, most: int) -> Integers:
        level = int(np.argmax(4 * np.diff(self._starts) <= most))
        return np.unique(self._extremes[self._starts[level] : self._starts[level + 1]])


def corners(x: Floats, y: Floats, tolerance: float) -> NDArray[np.bool_]:
    """Which points a line needs to stay within `tolerance` of itself: few, where it is smooth."""
    needed = np.ones(len(x), bool)
    groups = max(0, len(x) - 1) // _GROUP
    with np.errstate(all="ignore"):
        points = (x + 1j * y)[: groups * _GROUP + 1]
        firsts, lasts = points[:-1:_GROUP, None], points[_GROUP::_GROUP, None]
        inner, chords = points[:-1].reshape(groups, _GROUP) - firsts, lasts - firsts
        along = (inner / chords).real.clip(0, 1)
        is_straight = (np.abs(inner - along * chords) <= tolerance).all(axis=1)
    needed[: groups * _GROUP].reshape(groups, _GROUP)[is_straight, 1:] = False
    return needed


@kernel
def _build_pyramid(
    x: Floats, y: Floats, starts: Integers, boxes: Floats, extremes: Integers, gaps: Integers
) -> None:
    for box in range(len(boxes)):
        x_low, x_high, y_low, y_high = np.inf, -np.inf, np.inf, -np.inf
        left = right = bottom = top = 0
        # Above the first level this range is empty.
        for point in range(box << _FAN_BITS, min((box + 1) << _FAN_BITS, len(x))):
            across, up = x[point], y[point]
            if not (math.isfinite(across) and math.isfinite(up)):
                gaps[box] += 1
                continue
            x_low, left = (across, point) if across < x_low else (x_low, left)
            x_high, right = (across, point) if across > x_high else (x_high, right)
            y_low, bottom = (up, point) if up < y_low else (y_low, bottom)
            y_high, top = (up, point) if up > y_high else (y_high, top)
        sides, points = (x_low, x_high, y_low, y_high), (left, right, bottom, top)
        for side in range(4):
            boxes[box, side], extremes[box, side] = sides[side], points[side]
    for level in range(1, len(starts) - 1):
        for child in range(starts[level - 1], starts[level]):
            box = starts[level] + ((child - starts[level - 1]) >> _FAN_BITS)
            gaps[box] += gaps[child]
            for side in range(4):
                value = boxes[child, side]
                if value > boxes[box, side] if side & 1 else value < boxes[box, side]:
                    boxes[box, side], extremes[box, side] = value, extremes[child, side]


@kernel
def _walk(
    x: Floats,
    y: Floats,
    starts: Integers,
    boxes: Floats,
    extremes: Integers,
    gaps: Integers,
    edges: Floats,
    kept: Integers,
) -> int:
    """Fill `kept` with the points to draw, and return their number; -1 if they do not fit.

    `edges` has a cell for each column, and one more on either side for all that is out of view.
    """
    count = point = breaks = 0
    cell = -9
    joined = False  # whether a line arrives from the visit before
    while point < len(x):
        if count + 5 > len(kept):
            return -1
        if not (math.isfinite(x[point]) and math.isfinite(y[point])):
            if joined:
                kept[count] = point
                count += 1
            joined = False
            step = 1
            for level in range(len(starts) - 1):
                bits = _FAN_BITS * (level + 1)
                if point & ((1 << bits) - 1) or gaps[starts[level] + (point >> bits)] < 1 << bits:
                    break
                step = 1 << bits
            point += step
            continue

        earlier, cell, beyond = cell, 0, len(edges) - 1
        while beyond - cell > 1:
            middle = (cell + beyond) >> 1
            cell, beyond = (middle, beyond) if edges[middle] <= x[point] else (cell, middle)
        left, right = edges[cell], edges[cell + 1]
        in_view = 0 < cell < len(edges) - 2
        breaks = breaks + 1 if cell == earlier else 0
        skips_gaps = breaks >= _BREAKS_PER_COLUMN
        first = lowest = highest = point
        y_low = y_high = y[point]
        while point < len(x):
            step, box = 1, -1
            for level in range(len(starts) - 1):
                bits = _FAN_BITS * (level + 1)
                if point & ((1 << bits) - 1):
                    break
                larger = starts[level] + (point >> bits)
                if boxes[larger, _X_LOW] < left or boxes[larger, _X_HIGH] >= right:
                    break
                if gaps[larger] and not skips_gaps:
                    break
                step, box = 1 << bits, larger
            if box >= 0:
                if boxes[box, _Y_LOW] < y_low:
                    y_low, lowest = boxes[box, _Y_LOW], extremes[box, _Y_LOW]
                if boxes[box, _Y_HIGH] > y_high:
                    y_high, highest = boxes[box, _Y_HIGH], extremes[box, _Y_HIGH]
            elif math.isfinite(x[point]) and math.isfinite(y[point]):
                if not left <= x[point] < right:
                    break
                if y[point] < y_low:
                    y_low, lowest = y[point], point
                if y[point] > y_high:
                    y_high, highest = y[point], point
            elif not skips_gaps:
                break
            point = min(point + step, len(x))

        # The ends of a visit show only where the line does not go on into the very next column.
        last = point - 1
        continues = point < len(x) and math.isfinite(x[point]) and math.isfinite(y[point])
        if in_view:
            keeps_first = not joined or abs(cell - earlier) > 1
            keeps_last = not (continues and edges[cell - 1] <= x[point] < edges[cell + 2])
        else:
            keeps_first, keeps_last = joined, continues
        joined = math.isfinite(x[last]) and math.isfinite(y[last])
        for candidate, wanted in (
            (first, keeps_first),
            (min(lowest, highest), in_view),
            (max(lowest, highest), in_view),
            (last, keeps_last or not joined),
        ):
            if wanted and (count == 0 or kept[count - 1] < candidate):
                kept[count] = candidate
                count += 1
    return count
