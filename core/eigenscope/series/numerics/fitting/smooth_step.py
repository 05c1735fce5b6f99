"""An error function between two levels (erffit)."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats
from eigenscope.series.numerics.fitting.function import Function, Reading, Search, decay
from eigenscope.series.numerics.fitting.points import Extent
from eigenscope.series.numerics.fitting.solver import Minimum, Model, minimise


def _step_columns(x: Floats, shapes: Floats, slopes: bool, *, extent: Extent) -> Floats:
    from scipy.special import erf

    widths = np.exp(shapes[:, 1:])
    scaled = (x - extent.start - extent.span * shapes[:, :1]) / widths
    columns = np.empty((len(shapes), 2 + 2 * slopes, x.size))
    columns[:, 0], columns[:, 1] = erf(scaled), 1
    if slopes:
        bell = decay(scaled**2) * (-2 / math.sqrt(math.pi))
        columns[:, 2], columns[:, 3] = bell * (extent.span / widths), bell * scaled
    return columns


def _step_is_rough(shapes: Floats, low: Floats, high: Floats, *, extent: Extent) -> NDArray[np.bool_]:
    """Near the step, if that is narrower than the stretch."""
    centre, width = extent.start + extent.span * shapes[:, :1], np.exp(shapes[:, 1:])
    is_near = (high > centre - 6.5 * width) & (low < centre + 6.5 * width)
    return np.asarray((is_near & (high - low > width)).any(axis=0))


@dataclass(frozen=True)
class SmoothStep(Function):
    """An error function between two levels. The shape is the centre, as a part of the span, and ln width."""

    @property
    def size(self) -> int:
        return 4

    def search(self, search: Search) -> tuple[Minimum, float]:
        points, extent = search.points, search.extent
        model = Model(
            columns=partial(_step_columns, extent=extent),
            is_rough=partial(_step_is_rough, extent=extent),
            terms=2,
            owners=(0, 0),
            lower=np.array([-1, math.log(extent.step / 10)]),
            upper=np.array([2, math.log(10 * extent.span)]),
        )
        squares = points.weight**2
        sums = np.cumsum(squares * (points.y - np.average(points.y, weights=squares)))[:-1]
        left, right = np.cumsum(squares)[:-1], np.cumsum(squares[::-1])[-2::-1]
        split = np.argmax(sums**2 / (left * right))  # the best place for a sharp step
        sharp = (points.x[split : split + 2].mean() - extent.start) / extent.span
        starts = [(sharp, math.log(width * extent.span)) for width in (0.005, 0.02, 0.1, 0.3)]
        starts += [(centre, math.log(0.15 * extent.span)) for centre in np.linspace(0, 1, 7)]
        return minimise(model, points, np.array(starts), search.progress), points.flat_cost

    def shape_names(self, best: Minimum) -> list[str]:
        return ["the centre", "the width"]

    def readings(self, best: Minimum, extent: Extent, origin: float) -> list[Reading]:
        half_rise, middle = best.amplitudes.tolist()
        root_width = math.exp(best.shape[1] / 2)
        return [
            Reading("Left level", "y", middle - half_rise, {0: -1.0, 1: 1.0}),
            Reading("Right level", "y", middle + half_rise, {0: 1.0, 1: 1.0}),
            Reading("Centre", "x", extent.start + extent.span * float(best.shape[0]), {2: extent.span}),
            Reading("√width", "√x", root_width, {3: root_width / 2}),
        ]

    def tail(self, best: Minimum, extent: Extent, start: float) -> Reading:
        return Reading("Tail", "x", math.nan, {0: math.nan})
