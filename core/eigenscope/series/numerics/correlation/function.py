"""An autocorrelation function once it is computed: its noise, its integrals and their errors."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.base.labels import number
from eigenscope.series.numerics.correlation.flux import (
    Flux,
    has_few_visits,
    independent_samples,
    unseen_error,
)
from eigenscope.series.numerics.correlation.jackknife import BLOCKS
from eigenscope.series.numerics.correlation.plateau import WIDEST_ERROR
from eigenscope.series.numerics.correlation.tails import Decay, bend_of
from eigenscope.series.numerics.correlation.transport import Coefficient, green_kubo_integral
from eigenscope.series.numerics.correlation_sums import Bartlett
from eigenscope.series.numerics.sampling.uncertainty import student_factor
from eigenscope.series.numerics.shared_noise import NeedsRuns
from eigenscope.series.numerics.statistics import dot
from eigenscope.series.options.correlation import AutocorrelationOptions

_SIGMAS_FOR_95 = 1.96
_HIGHEST_PLATEAU = 0.05  # of C(0); above it the function is not taken to decay to zero
_FEWEST_CORRELATION_TIMES = 50  # in the run, which is 25 independent samples
_INTEGRATED_TIMES = 4  # at least; in a short run the wide band would otherwise cut the integral short
_HINT_OF_TAIL = (0.7, 1.3)  # the `_excess`, from no sign of one to a hint,
_FOR_HINT = 3.0  # which widens the error of the time by this factor
_SHORT_RUN = 85  # correlation times; a run of that length has its variances doubled
_FIT_ALLOWANCE = 0.4  # of that of the integral, since a fit feels a faint tail less
_SCARCE_STRETCH = 0.85  # the relative error of a time, if the decay has slow parts and the run is short
_UNPROVEN = 0.7  # of that error, if the run is only unable to rule them out
_AMPLE_SAMPLES = (150, 400)  # independent ones: from all of that error to none
_JACKKNIFE_NOISE = 1.3  # up to this ratio to Bartlett's variance, the jackknife's may be chance
_ROUGHEST_VARIANCE = 0.27  # m rare excursions give C(0) a relative error of about √(2/m)
NEEDS_MORE = "An error needs a longer run, or several runs."


class TimeWithoutError(Finding):
    """A warning that does not concern a fit."""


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
    # The `jackknife_shifts` of the first lags, before normalising; None if the series has too few points.
    shifts: Floats | None = field(default=None, repr=False)
    fluxes: tuple[Flux, ...] = field(default=(), repr=False)  # the series behind it; none for vectors
    is_circular: bool = False  # whether these are the sine and cosine of an angle that wraps

    @property
    def is_of_flux(self) -> bool:
        return bool(self.fluxes) and not self.is_circular

    @cached_property
    def transport(self) -> Coefficient:
        if not self.is_of_flux:
            return Coefficient(refusal="the function is not that of a flux")
        if self.plateau > _HIGHEST_PLATEAU:
            return Coefficient(refusal="the mean is left in. Subtract it (-subav)")
        return self.decay.vetted(green_kubo_integral(self.fluxes))

    @cached_property
    def decay(self) -> Decay:
        bend = bend_of(self.values, self.points * self.copies / self.origin_step)
        return Decay(fluxes=self.fluxes, bend=bend, excess=self._excess)

    @property
    def green_kubo(self) -> float:
        """∫₀^∞ C(t) dt about the mean, never normalised. If it is nan, `transport.refusal` says why."""
        return self.transport.value

    @property
    def green_kubo_error(self) -> float:
        return self.transport.error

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
        """It is nan unless the decay is one exponential; `findings` say why."""
        if self.decay_lag is None or self.why_no_errors or self.decay.why_no_time_error:
            return math.nan
        time = self.correlation_time
        widening = float(np.interp(self._excess, _HINT_OF_TAIL, (1, _FOR_HINT)))
        error = math.hypot(self._noise_of_time * widening, unseen_error(self.fluxes) * time)
        return min(error, WIDEST_ERROR * time) if time > self.dt else error

    @cached_property
    def _noise_of_time(self) -> float:
        weights = np.full((self.decay_lag or 0) + 1, self.dt / float(self.values[0]))
        weights[[0, -1]] /= 2
        return math.sqrt(self._seen_variance(weights, as_ratio=True))

    @cached_property
    def _excess(self) -> float:
        """Of the time over that of the exponential through the first two values, in its errors."""
        if self.decay_lag is None or self.why_no_errors:
            return 0.0
        if self.values[1] >= self.values[0] or not self._noise_of_time:
            return 0.0
        simple = self.dt / 2 * float((self.values[0] + self.values[1]) / (self.values[0] - self.values[1]))
        return (self.correlation_time - simple) / self._noise_of_time

    def quoted_variance(self, weights: Floats) -> float:
        """That of Σ weights[k] · values[k] for a fit; nan if no error holds."""
        return math.nan if self.why_no_errors else self._seen_variance(weights)

    @cached_property
    def unseen_stretch(self) -> float:
        """The relative error of the times of a fit, from slow parts of which the run holds few or none."""
        sign = 1.0 if self.decay.complication else _UNPROVEN * bool(self.decay.why_no_time_error)
        scarce = np.interp(independent_samples(self.fluxes), _AMPLE_SAMPLES, (_SCARCE_STRETCH, 0))
        return math.hypot(_FIT_ALLOWANCE * unseen_error(self.fluxes), sign * float(scarce))

    def _seen_variance(self, weights: Floats, *, as_ratio: bool = False) -> float:
        """`variance_of`, plus what a jackknife over blocks finds beyond it.

        Bartlett's formula is steady, but too small for a series that jumps between states.
        """
        # A run that missed the longest stays gives both too short a time and too small an error.
        brevity = math.sqrt(max(0.0, self.correlation_time) / (self.points * self.dt))
        widening = 1 + (_SHORT_RUN * brevity**2) ** 2
        variance = self.variance_of(weights, as_ratio=as_ratio)
        if self.shifts is None:
            return variance * widening
        early = weights[: self.shifts.shape[1]]
        shifts = self.shifts[:, : early.size] * (self.values[0] / self.variance)
        changes = shifts @ early
        if self.normalized or as_ratio:
            drops = shifts[:, 0] / self.values[0]
            changes = (changes - drops * dot(early, self.values[: early.size])) / (1 + drops)
        expected = variance if early.size == weights.size else self.variance_of(early, as_ratio=as_ratio)
        factor = student_factor(BLOCKS - 1) * (1 + max(4 * brevity, 2.5 * self._roughness))
        found = (BLOCKS - 1) * float(changes.var()) * factor**2
        return (variance + max(0.0, found - _JACKKNIFE_NOISE * expected)) * widening

    @property
    def _roughness(self) -> float:
        """The relative error of C(0)."""
        if self.shifts is None:
            return 0.0
        return math.sqrt(BLOCKS - 1) * float(self.shifts[:, 0].std()) / self.variance

    @cached_property
    def why_no_errors(self) -> str:
        """Why neither the correlation time nor a fit gets an error; empty if they do."""
        if not self.values[0]:
            return "the set is constant"
        is_endless = self.decay_lag is None and self.plateau <= _HIGHEST_PLATEAU
        if self.too_short or (is_endless and self.values.size * BLOCKS > self.points):
            return f"the run is shorter than {_FEWEST_CORRELATION_TIMES} correlation times"
        if 2 * independent_samples(self.fluxes) < _FEWEST_CORRELATION_TIMES:
            return "the run holds too few of its slowest fluctuations"
        if self._roughness > _ROUGHEST_VARIANCE or has_few_visits(self.fluxes):
            return "a few rare excursions make up the function"
        return ""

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
            return (Finding(f"{text} {NEEDS_MORE}"),)
        if why := self.why_no_errors:
            if self.decay.why_no_time_error:  # then several runs give no error either
                return (TimeWithoutError(f"The correlation time gets no error: {why}. Run longer."),)
            return (NeedsRuns(f"The correlation time may be far too short: {why}. {NEEDS_MORE}"),)
        if why := self.decay.why_no_time_error:
            return (TimeWithoutError(f"The correlation time gets no error: {why}."),)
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
        variance_factor = np.maximum(2 * squares_below - 1, self.origin_step)
        noise: Floats = _SIGMAS_FOR_95 * np.sqrt(variance_factor / (self.copies * (self.points - lags)))
        return noise
