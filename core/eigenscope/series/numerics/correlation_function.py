"""An autocorrelation function as a result: how far it is signal, its integral, and fits to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.base.labels import number
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.correlation_sums import Bartlett, until_zero
from eigenscope.series.numerics.fitting.curve import Fit, find_function, fit_points, within
from eigenscope.series.numerics.fitting.points import Points
from eigenscope.series.numerics.statistics import dot
from eigenscope.series.options.correlation import AutocorrelationOptions

_SIGMAS_FOR_95 = 1.96
_HIGHEST_PLATEAU = 0.05  # of C(0); above it the function is not taken to decay to zero
_FEWEST_CORRELATION_TIMES = 50
_INTEGRATED_TIMES = 4  # at least; in a short run the wide band would otherwise cut the integral short


@dataclass(frozen=True, eq=False, kw_only=True)
class Autocorrelation:
    values: Floats  # at lags 0, dt, 2 dt, …; all 0 for a constant series
    dt: float
    variance: float  # the value at lag 0 before normalising
    normalized: bool
    points: int  # the length of the series
    copies: float = 1.0  # how many independent series the function is worth
    plateau: float = 0.0  # what a mean that was left in contributes at every lag, as a part of C(0)
    origin_step: int = 1

    @cached_property
    def time(self) -> Floats:
        return np.arange(self.values.size, dtype=np.float64) * self.dt

    def integral(self, end: float | None = None) -> float:
        """By the trapezium rule from 0 to `end`, or over all lags."""
        if end is None or end >= (self.values.size - 1) * self.dt:
            return self.dt * float(self.values.sum() - (self.values[0] + self.values[-1]) / 2)
        whole, part = divmod(max(end, 0) / self.dt, 1)
        last, following = self.values[int(whole) : int(whole) + 2]
        rest = part * (last + part * (following - last) / 2)
        return self.dt * float(np.trapezoid(self.values[: int(whole) + 1]) + rest)

    @cached_property
    def decay_lag(self) -> int | None:
        """The lag by which the function is lost in its noise; None if it never is."""
        if not self.values[0] or self.plateau > _HIGHEST_PLATEAU:
            return None
        lags = 64
        while True:
            shape = self.values[:lags] / self.values[0]
            limit = self._noise(np.cumsum(shape**2) - shape**2, np.arange(float(shape.size)))
            # Passing through zero is no decay: the function must stay small for half as long again.
            excess = np.cumsum(shape**2 - limit**2 / 2)
            entries = np.arange(1, shape.size)
            ends = entries + entries // 2 + 1
            entries, ends = entries[ends < shape.size], ends[ends < shape.size]
            is_quiet = (np.abs(shape[entries]) < limit[entries]) & (excess[ends] < excess[entries - 1])
            is_quiet &= ends >= _INTEGRATED_TIMES * (np.cumsum(shape)[ends] - 0.5)
            if is_quiet.any():
                return int(ends[np.argmax(is_quiet)])
            if lags >= self.values.size:
                return None
            lags *= 4

    def noise_band(self, lags: Floats) -> Floats:
        """How far from zero chance takes the function 19 times in 20, at `lags` (in steps) past its decay."""
        squares = np.append(0, np.cumsum((self._signal / self.values[0]) ** 2))
        below = squares[np.minimum(lags.astype(np.int64), squares.size - 1)]
        band: Floats = self.values[0] * self._noise(below, lags)
        return band

    @cached_property
    def correlation_time(self) -> float:
        """The integral of C(t) / C(0) up to `decay_lag`; nan if there is none."""
        if self.decay_lag is None:
            return math.nan
        return self.integral(self.decay_lag * self.dt) / float(self.values[0])

    @cached_property
    def correlation_time_error(self) -> float:
        if self.decay_lag is None:
            return math.nan
        weights = np.full(self.decay_lag + 1, self.dt / self.values[0])
        weights[[0, -1]] /= 2
        return math.sqrt(self.variance_of(weights, as_ratio=True))

    def variance_of(self, weights: Floats, *, as_ratio: bool = False) -> float:
        """The variance of Σ weights[k] · values[k] by Bartlett's formula; `as_ratio` holds C(0) fixed."""
        weights = weights * np.sqrt(self.points / (self.points - np.arange(weights.size)))
        if self.normalized or as_ratio:
            weights[0] -= dot(weights, self.values[: weights.size]) / self.values[0]
        return self._bartlett.variance(weights)

    @cached_property
    def _bartlett(self) -> Bartlett:
        return Bartlett(self._signal, self.points * self.copies)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        if not self.values[0]:
            return (Finding("The set is constant, so it has no autocorrelation; zeros stand for it."),)
        if self.plateau > _HIGHEST_PLATEAU:
            text = (
                f"The function levels off at {number(self.plateau, 2)} of its first value, because the "
                "mean or a preferred direction is left in. Its integral is no correlation time."
            )
            return (Finding(text, "note"),)
        if self.decay_lag is None:
            text = (
                "The function has not decayed by its last lag, so there is no correlation time. "
                "It needs a longer run, or more lags (-acflen)."
            )
            return (Finding(text, option=AutocorrelationOptions.length),)
        if self.too_short:
            text = (
                f"The run is only about {self.points * self.dt / self.correlation_time:.0f} correlation "
                "times long. The true correlation time may be much longer than it seems here."
            )
            return (Finding(text),)
        return ()

    @property
    def too_short(self) -> bool:
        return self.points * self.dt < _FEWEST_CORRELATION_TIMES * self.correlation_time

    @property
    def _signal(self) -> Floats:
        """The best guess at the true autocovariance."""
        signal: Floats = self.values[: self.decay_lag] - self.plateau * self.values[0]
        return signal

    def _noise(self, squares_below: Floats, lags: Floats) -> Floats:
        breadth = np.maximum(2 * squares_below - 1, self.origin_step)
        noise: Floats = _SIGMAS_FOR_95 * np.sqrt(breadth / (self.copies * (self.points - lags)))
        return noise


def fit_autocorrelation(
    correlation: Autocorrelation,
    function: str = "exp",
    *,
    begin: float = 0.0,
    end: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> Fit:
    """Fit `function` (see `fit`) to the lags from `begin` to `end`, as gmx does.

    Lag t counts with the weight 1 / (τ + t), τ being a rough decay time. Neighbouring lags share their
    noise, so the standard errors come from Bartlett's formula, not from the residuals; it is exact for
    long Gaussian series. `Fit.tail` is the integral of the function from `begin` on.
    """
    return fit_several_to(correlation, [function], begin, end, progress)[0]


def fit_several_to(
    correlation: Autocorrelation,
    functions: Sequence[str],
    begin: float,
    end: float | None,
    progress: Progress,
) -> list[Fit]:
    """`fit_autocorrelation` for each of `functions`, which share much of the work."""
    values, dt = correlation.values, correlation.dt
    begin = max(begin, 0.0)
    end = values.size * dt if end is None or end <= 0 else end
    window = within(correlation.time, begin, end)
    first = window.start
    positive = until_zero(values[first:])
    rough_time = dt * (positive.sum() / positive[0] - 0.5) if positive.size else end
    time = correlation.time[window]
    return fit_points(
        list(map(find_function, functions)),
        Points(time, values[window], (rough_time + time) ** -0.5),
        noise=lambda weights: correlation.variance_of(np.pad(weights, (first, 0))),
        tail_from=begin,
        progress=progress,
    )
