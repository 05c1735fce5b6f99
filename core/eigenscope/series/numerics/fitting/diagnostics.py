"""The errors of a fit, and whether the data determine its parameters at all."""

import math
from collections.abc import Callable
from itertools import islice
from typing import Literal

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.cache import computed_once
from eigenscope.base.findings import Finding
from eigenscope.series.numerics.correlation_sums import inefficiency, inefficiency_floors
from eigenscope.series.numerics.fitting.points import Points
from eigenscope.series.numerics.fitting.solver import Minimum
from eigenscope.series.numerics.shared_noise import FEWEST_DEGREES, WITHHELD, Widening, widening

# The variance of Σ weights · y over the fitted points, where their errors are known not to be independent.
Noise = Callable[[Floats], float]
# Whether the points share their noise, as those of a curve from one run do.
Sharing = Literal["yes", "likely", "unknown"]

SIGNIFICANT_GAIN = 9.0  # in χ²: a needless term gains this much from noise about once in 100
NEGLIGIBLE = 1e-5  # of the range of y: the rounding of a text file
_DIRECT_LAGS = 32  # are summed one by one before an FFT is tried, which costs as much as a hundred

_NEEDLESS_TERM = "one term fewer fits as well"
_WRONG_SHAPE = "the data in the window do not have this shape"
_INSEPARABLE = "the data cannot tell its terms apart"


class Diagnostics:
    """The errors and significance tests of the minimum `best` of a fit to `points`.

    `errors_known` means that the weights are 1 / error; otherwise the residuals give the scale. With
    `hold_bounds`, a parameter at its limit counts as fixed. `quoted_noise` replaces `noise` in the errors
    that are reported, though not in the tests.
    """

    def __init__(
        self,
        best: Minimum,
        points: Points,
        *,
        errors_known: bool = False,
        noise: Noise | None = None,
        hold_bounds: bool = False,
        quoted_noise: Noise | None = None,
        sharing: Sharing = "unknown",
    ) -> None:
        self._quoted_noise, self._sharing = quoted_noise, sharing
        self._best, self._points, self._errors_known, self._noise = best, points, errors_known, noise
        self._root = best.covariance_root(hold_bounds=hold_bounds)
        self._is_sum = best.model.is_sum
        self._errors: dict[tuple[tuple[int, float], ...], float] = {}
        rounding = 1e-28 * float(np.sum(best.r_factor[:, -1] ** 2))
        self.variance = max(best.cost, rounding) / max(1, points.x.size - self._root.shape[1])

    @computed_once
    def residuals(self) -> Floats:
        curve = self._best.curve(self._points.x)
        return np.subtract(self._points.y, curve, out=curve)

    @computed_once
    def _is_exact(self) -> bool:
        limit = NEGLIGIBLE * self._points.spread
        return bool(self.residuals.max() < limit and -self.residuals.min() < limit)

    @computed_once
    def _weighted(self) -> Floats:
        return self.residuals * self._points.weight if self._points.is_weighted else self.residuals

    @computed_once
    def inefficiency(self) -> float:
        """The statistical inefficiency: how many successive residuals are worth one independent one."""
        return 1.0 if self._is_exact else inefficiency(self._weighted)

    def _inefficiency_exceeds(self, limit: float) -> bool:
        """Whether `inefficiency` is above `limit`. A few lags mostly decide that, and spare its FFT."""
        if limit >= self._points.x.size / 2 or self._is_exact:
            return False
        lags = _DIRECT_LAGS if limit < 2 * _DIRECT_LAGS else 0  # a lag adds at most about 2
        floors = islice(inefficiency_floors(self._weighted), lags)
        return any(floor > limit for floor in floors) or self.inefficiency > limit

    @computed_once
    def widening(self) -> Widening:
        if self._is_exact or self._quoted_noise:
            return Widening(1.0)
        if self._sharing == "yes":
            return WITHHELD
        return widening(
            self._weighted,
            self._root.shape[1],
            only_independent=self._sharing == "likely",
            fewest=0 if self._errors_known else FEWEST_DEGREES,
        )

    def quoted_error(self, slopes: dict[int, float]) -> float:
        """The standard error of a number with these derivatives by the parameters; nan if none holds."""
        scale, key = _scaled(slopes)
        direction = self._direction(key)
        if noise := self._quoted_noise or self._noise:
            variance = noise(np.einsum("i,ij->j", direction, self._sensitivities))
        else:
            variance = self._independent_variance(direction)
        error = scale * math.sqrt(variance) * self.widening.factor
        return math.nan if math.isnan(error) else error  # the one nan, so that equal fits compare equal

    def error(self, slopes: dict[int, float]) -> float:
        """A rough `quoted_error` that is never withheld, for testing whether the data fix a parameter."""
        scale, key = _scaled(slopes)
        if key not in self._errors:
            direction = self._direction(key)
            if self._noise:
                variance = self._noise(np.einsum("i,ij->j", direction, self._sensitivities))
            else:
                variance = self._independent_variance(direction) * self.inefficiency
            self._errors[key] = math.sqrt(variance)
        return scale * self._errors[key]

    def _direction(self, slopes: tuple[tuple[int, float], ...]) -> Floats:
        direction: Floats = sum((slope * self._root[index] for index, slope in slopes), 0 * self._root[0])
        return direction

    def noise_level(self) -> float:
        """The variance of the weighted noise along a direction in which the parameters move the curve."""
        if self._noise:
            return float(np.mean([self._noise(response) for response in self._sensitivities]))
        return self.variance * self.inefficiency

    @computed_once
    def _sensitivities(self) -> Floats:
        return self._best.sensitivities(self._points, self._root)

    def why_insignificant(self, gain: float) -> str:
        """Why the fit is not significant, or "". `gain` is how much its last term lowers the cost."""
        if gain < SIGNIFICANT_GAIN * self.variance:
            return _NEEDLESS_TERM if self._is_sum else _WRONG_SHAPE
        if self._noise is None and self.variance:  # it underflows for tiny data with huge errors
            # Slow fluctuations mimic a decay, and every parameter is another chance to follow one.
            if self._is_sum:
                gain = self._points.flat_cost - self._best.cost
            needed = (SIGNIFICANT_GAIN + 3 * (self._root.shape[1] - 1)) * self.variance
            if self._inefficiency_exceeds(max(1, gain / needed)):
                return _WRONG_SHAPE
        return ""

    def failure(self, names: list[str], gain: float) -> str:
        """Why the fit is no result; empty if it is one. `names` are those of the shape parameters."""
        reason = self.why_insignificant(gain) or self._failure_if_independent(names)
        return reason or self._failure_if_correlated(names)

    def _failure_if_independent(self, names: list[str]) -> str:
        best = self._best
        for name, low, high in zip(names, best.at_lower, best.at_upper, strict=True):
            if low and high:  # fixed on purpose
                continue
            if name.startswith("τ") and low:
                return f"{name} is too short for the spacing of the points"
            if name.startswith("τ") and high:
                return f"{name} is too long for the window"
            if low or high:
                return _undetermined([name])
        errors = math.sqrt(self.variance) * np.linalg.norm(self._root, axis=1)
        if self._is_sum:
            sizes = np.abs(best.amplitudes[: len(names)])
            if sizes.min() < NEGLIGIBLE * self._points.spread:
                return _NEEDLESS_TERM
            if np.diff(np.sort(best.shape)).min() < 0.01 or (errors[: len(names)] > sizes).any():
                return _INSEPARABLE
        elif best.model.terms > 1 and self._shows_only_a_tail():
            return _WRONG_SHAPE
        vague = [name for name, error in zip(names, errors[best.model.terms :], strict=True) if error > 1]
        return _undetermined(vague) or ("" if best.converged else "the search did not converge")

    def _shows_only_a_tail(self) -> bool:
        """Whether the window holds only the far tail of a huge step, which can pass for a decay."""
        first, last = self._best.curve(self._points.x[[0, -1]])
        return bool(abs(last - first) < NEGLIGIBLE * abs(self._best.amplitudes[0]))

    def _failure_if_correlated(self, names: list[str]) -> str:
        # An instant term plus a faint slow one also fits pure noise, so such a fit needs 3 standard errors.
        if self._has_term_below(3 if any(self._best.fixed) else 1):
            return _INSEPARABLE
        return _undetermined(self._poorly_determined(names, 2))

    def _has_term_below(self, errors: float) -> bool:
        """Whether an amplitude of a sum is smaller than so many standard errors."""
        terms = self._best.model.term_index if self._is_sum else ()
        limits = {term: abs(float(self._best.amplitudes[term])) / errors for term in terms}
        if self._noise:
            return any(self.error({term: 1.0}) > limit for term, limit in limits.items())
        variances = {term: self._independent_variance(self._root[term]) for term in terms}
        margins = (limit * limit / variances[term] for term, limit in limits.items() if variances[term])
        return (margin := min(margins, default=math.inf)) < 1 or self._inefficiency_exceeds(margin)

    def _independent_variance(self, direction: Floats) -> float:
        """The variance along `direction` if the residuals were independent."""
        return float(direction @ direction) * (1 if self._errors_known else self.variance)

    def _poorly_determined(self, names: list[str], relative_error: float) -> list[str]:
        indices = enumerate(names, self._best.model.terms)
        return sorted(name for index, name in indices if self.error({index: 1.0}) > relative_error)

    def findings(self, names: list[str]) -> list[Finding]:
        """The warnings and notes about a fit that has no `failure`."""
        findings = []
        if self._has_term_below(2):
            findings.append(Finding("One of the terms may be no more than noise. Try one fewer (-fitfn)."))
        elif vague := self._poorly_determined(names, 0.5):
            findings.append(Finding(f"The data say little about {' and '.join(vague)}."))
        if self._noise:
            return findings
        if self._best.cost > self._points.flat_cost:
            findings.append(Finding("A flat line fits these data better. Choose another function (-fitfn)."))
        findings += self.widening.findings
        is_wide = self.variance > 1.2 + 5 * math.sqrt(2 / self._points.x.size)
        if self._errors_known and is_wide and self.widening.factor > 0:
            text = (
                f"The points scatter {self.variance**0.5:.2g} times as much as their error bars allow, so "
                "the errors of the parameters are too small."
            )
            findings.append(Finding(text))
        return findings


def _scaled(slopes: dict[int, float]) -> tuple[float, tuple[tuple[int, float], ...]]:
    """The largest slope, and all as parts of it: an amplitude may be too large to square."""
    scale = float(max(map(abs, slopes.values()))) or 1.0
    return scale, tuple((index, slope / scale) for index, slope in slopes.items() if slope)


def _undetermined(names: list[str]) -> str:
    return f"the data do not determine {' and '.join(sorted(names))}" if names else ""
