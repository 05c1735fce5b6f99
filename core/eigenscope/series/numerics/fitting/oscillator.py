"""A damped oscillation (vac)."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats
from eigenscope.series.numerics.fitting.function import LARGEST_EXPONENT, Function, Reading, Search, decay
from eigenscope.series.numerics.fitting.points import Extent
from eigenscope.series.numerics.fitting.solver import Minimum, Model, minimise


def _oscillator(v: Floats, q: Floats) -> tuple[Floats, Floats]:
    """exp(-v) cosh(wv) and exp(-v) sinh(wv) / w for w² = 1 - q. Each row of `v` has a q > 0 of its own."""
    even, odd = np.empty((2, *v.shape))
    root = np.maximum(np.sqrt(np.abs(1 - q)), 1e-100)
    swings = q[:, 0] > 1
    if swings.any():
        rows = slice(None) if swings.all() else swings
        w, envelope = root[rows], decay(v[rows])
        # One tangent is several times as quick as a sine and a cosine.
        tangent = np.tan(w / 2 * v[rows])
        square = tangent * tangent
        envelope /= 1 + square
        even[rows], odd[rows] = envelope * (1 - square), envelope * tangent * (2 / w)
    if not swings.all():
        rows = ~swings if swings.any() else slice(None)
        w = root[rows]
        slow = decay(v[rows] * (q[rows] / (1 + w)))
        split = slow * np.expm1(np.minimum(-2 * w * v[rows], LARGEST_EXPONENT))
        even[rows], odd[rows] = slow + split / 2, split / (-2 * w)
    return even, odd


def _oscillator_columns(x: Floats, shapes: Floats, slopes: bool) -> Floats:
    time, q = np.exp(shapes).T[..., None]
    v = np.abs(x) / (2 * time)
    even, odd = _oscillator(v, q)
    if not slopes:
        return (even + odd)[:, None]
    is_critical = np.abs(1 - q) <= 1e-7
    bend = (v * even - odd) / np.where(is_critical, 1, 1 - q)
    if is_critical.any():
        bend = np.where(is_critical, v**3 * decay(v) / 3, bend)
    columns = np.empty((len(shapes), 3, x.size))
    columns[:, 0], columns[:, 1] = even + odd, q * v * odd
    columns[:, 2] = (columns[:, 1] + q * bend) / -2
    return columns


def _oscillator_is_rough(shapes: Floats, low: Floats, high: Floats) -> NDArray[np.bool_]:
    """Where it turns by more than three radians before it has died out, and on the far side of its kink."""
    time, q = np.exp(shapes).T[..., None]
    turn = np.sqrt(np.maximum(q - 1, 0)) * (high - low) / (2 * time)
    return np.asarray(((turn > 3) & (low / (2 * time) < 40)).any(axis=0) | (low < 0))


@dataclass(frozen=True)
class Oscillator(Function):
    """A damped oscillator released from rest at 1. The shape is ln τ and ln q."""

    @property
    def size(self) -> int:
        return 2

    def search(self, search: Search) -> tuple[Minimum, float]:
        points, extent = search.points, search.extent
        longest = extent.span + abs(extent.start)
        model = Model(
            columns=_oscillator_columns,
            terms=1,
            owners=(0, 0),
            lower=np.log([extent.step / 100, 1e-9]),
            upper=np.log([longest * 1e4, 1e12]),
            amplitudes="sum to one",
            is_rough=_oscillator_is_rough,
        )
        times = np.geomspace(extent.step / 2, longest, 6)
        starts = [(time, q) for time in times for q in (0.03, 0.5, 4, 30)]
        # An oscillation has many false minima. The zeros of the data point to the true one.
        before = np.flatnonzero((points.y[:-1] > 0) != (points.y[1:] > 0))[:3]
        x, y = points.x, points.y
        zeros = x[before] + (x[before + 1] - x[before]) * y[before] / (y[before] - y[before + 1])
        for half_period in (*2 * zeros[:1], *np.diff(zeros)):
            if half_period > 0:
                starts += [(half_period * m, 1 + (2 * math.pi * m) ** 2) for m in (0.3, 1, 3, 10, 30)]
        return minimise(model, points, np.log(starts), search.progress), points.zero_cost

    def shape_names(self, best: Minimum) -> list[str]:
        return ["τ", "q"]

    def readings(self, best: Minimum, extent: Extent, origin: float) -> list[Reading]:
        time, q = np.exp(best.shape).tolist()
        return [Reading("τ", "x", time, {1: time}), Reading("q", "", q, {2: q})]

    def tail(self, best: Minimum, extent: Extent, start: float) -> Reading:
        def area(shape: Floats) -> float:  # from y'' + 2y' + qy = 0
            time, q = np.exp(shape)
            even, odd = _oscillator(np.array([[start / (2 * time)]]), np.array([[q]]))
            return float((2 * time * (2 * (even + odd) / q - odd)).item())

        slopes = [(area(best.shape + step) - area(best.shape - step)) / 2e-6 for step in 1e-6 * np.eye(2)]
        return Reading("Tail", "x", area(best.shape), dict(enumerate(slopes, 1)))
