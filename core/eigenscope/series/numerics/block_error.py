"""The error of the mean from block averages, with Hess's fit."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.angles import linearised, wraps
from eigenscope.series.numerics.checks import checked_step, moderate_values
from eigenscope.series.numerics.correlation_sums import lagged_means
from eigenscope.series.numerics.fitting.block_curve import (
    BlockCurveFit,
    TwoExponentials,
    fit_block_curve,
    peak_before_fall,
)
from eigenscope.series.numerics.fitting.curve import find_minimum
from eigenscope.series.numerics.fitting.functions import FUNCTIONS
from eigenscope.series.numerics.fitting.points import Points
from eigenscope.series.numerics.sampling.uncertainty import estimate_as_seen, estimate_mean
from eigenscope.series.numerics.statistics import dot
from eigenscope.series.options.correlation import BlockOptions
from eigenscope.series.options.inputs import InputOptions

_FEWEST_SAMPLES = 15  # independent ones; with fewer, the run is called too short (docs/uncertainty.md)
# If `estimate_as_seen` exceeds the error from one exponential by this factor, the slow rise is taken as real.
_SLOW_RISE_RATIO = 1.2


@dataclass(frozen=True, kw_only=True)
class HessEstimate:
    """The error of the mean for the autocorrelation a exp(−t/τ₁) + (1 − a) exp(−t/τ₂), a being `fraction`.

    With one exponential, a is 1 and τ₂ repeats τ₁. A standard error is nan where nothing was fitted, or
    where the data do not fix the number.
    """

    estimate: float  # nan if no estimate is possible
    fraction: float
    tau1: float
    tau2: float
    scale: float  # σ / √T
    fraction_error: float = math.nan
    tau1_error: float = math.nan
    tau2_error: float = math.nan

    @property
    def has_parameters(self) -> bool:
        """False if there is no estimate, or if two nearly equal times with opposite weights make it up."""
        are_mixed_up = not 0 <= self.fraction <= 1 and self.tau2 < 1.05 * self.tau1
        return not (math.isnan(self.estimate) or are_mixed_up)

    @property
    def undetermined(self) -> tuple[bool, bool, bool]:
        """For a, τ₁ and τ₂: whether it was fitted, yet the data do not fix it."""
        if not self.scale:
            return False, False, False
        is_double = self.fraction != 1
        return (
            is_double and math.isnan(self.fraction_error),
            math.isnan(self.tau1_error),
            is_double and math.isnan(self.tau2_error),
        )

    def curve(self, block_time: ArrayLike) -> Floats:
        """The error that blocks of these durations should give."""
        times = np.asarray(block_time, dtype=np.float64).ravel()
        if not self.scale:
            return np.zeros_like(times)
        squares = TwoExponentials(self.fraction, self.tau1, self.tau2).curve(times)
        return self.scale * np.sqrt(np.maximum(squares, 0))


@dataclass(frozen=True, eq=False, kw_only=True)
class BlockError:
    points: int
    dt: float
    mean: float
    deviation: float  # σ, with the divisor n
    block_time: Floats  # ascending
    error: Floats  # of the mean, if blocks of that duration were independent
    uncertainty: Floats  # of each `error`
    fit: HessEstimate
    autocorrelation_fit: HessEstimate | None = None
    too_short: bool = False
    findings: tuple[Finding, ...] = ()

    @property
    def estimate(self) -> float:
        """Hess's estimate of the standard error of the mean; nan if none is possible."""
        return self.fit.estimate


def block_error(
    y: ArrayLike,
    dt: float = 1.0,
    *,
    min_blocks: int = 4,
    resolution: int = 10,
    single_exponential: bool = False,
    anticorrelation: bool = False,
    from_autocorrelation: bool = False,
    period: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> BlockError:
    """The standard error of the mean of `y` (n,), sampled every `dt`, by block averaging.

    For m blocks with means B_j, error² = Σ_j (B_j − mean)² / (m (m − 1)). Block sizes run from one point to
    n / `min_blocks`, `resolution` of them for each doubling. The curve that an autocorrelation
    a exp(−t/τ₁) + (1 − a) exp(−t/τ₂) would give is fitted to them, and its limit is `estimate`.
    Look at `too_short` before quoting it.

    `single_exponential` sets a = 1, `anticorrelation` allows a > 1, and `from_autocorrelation` adds a
    second estimate from a fit to the autocorrelation function itself. For an angle that wraps at its
    `period`, the error is that of the circular mean.

    Reference: B. Hess, J. Chem. Phys. 116, 209 (2002).
    """
    BlockOptions(min_blocks=min_blocks, resolution=resolution)
    values, dt = moderate_values(y), checked_step(dt)
    if period is not None and wraps(values, period):
        if math.isnan(estimate_mean(values, period=period).mean):
            raise InputError("This angle is too spread out to have a mean, so it has no block error.")
        values = linearised(values, period)
    count = values.size
    lengths = _block_lengths(count, min_blocks, resolution)
    if lengths.size < 2:
        raise InputError(
            f"No block error is possible: {min_blocks} blocks (-nbmin) of two points need "
            f"{2 * min_blocks} points, and there are {count}.",
            option=BlockOptions.min_blocks,
        )
    mean = float(values.mean()) if np.ptp(values) else float(values[0])
    centred = values - mean  # so that the running sums stay small and keep their digits
    errors = _block_errors(centred, lengths, progress)
    deviation = float(errors[0] * math.sqrt(count - 1)) if lengths[0] == 1 else float(centred.std())
    naive = deviation / math.sqrt(count)
    result = BlockError(
        points=count,
        dt=dt,
        mean=mean,
        deviation=deviation,
        block_time=lengths * dt,
        error=errors,
        uncertainty=errors / np.sqrt(2 * (count // lengths - 1)),
        fit=HessEstimate(estimate=0.0, fraction=1.0, tau1=0.0, tau2=0.0, scale=0.0),
    )
    if not deviation:
        note = Finding("The set is constant. Its block error is 0, which is no error to quote.", "note")
        return replace(
            result, findings=(note,), autocorrelation_fit=result.fit if from_autocorrelation else None
        )

    if lengths.size < 3:
        text = f"No estimate is possible: {count} points give only two block sizes, and the fit needs three."
        finding = Finding(text, option=BlockOptions.min_blocks)
        return replace(
            result, fit=replace(result.fit, estimate=math.nan), too_short=True, findings=(finding,)
        )
    z = (errors / naive) ** 2
    fitted = fit_block_curve(lengths, z, count, single=single_exponential, negative=anticorrelation)
    if fitted.with_slow_rise and estimate_as_seen(values).error > _SLOW_RISE_RATIO * naive * math.sqrt(
        fitted.level
    ):
        fitted = fitted.with_slow_rise  # too small an error is the worse fault
    too_short, findings = _assess(fitted, lengths, z, count)
    estimate = _estimate(fitted.times, fitted.level if fitted.converged else math.nan, naive, dt, count)
    errors_of_fit = (math.nan,) * 3 if too_short else _determined_errors(fitted)
    estimate = replace(
        estimate,
        fraction_error=errors_of_fit[0],
        tau1_error=errors_of_fit[1] * dt,
        tau2_error=errors_of_fit[2] * dt,
    )
    second = None
    if from_autocorrelation:
        second = _from_autocorrelation(centred, count // min_blocks, naive, dt, progress)
        if math.isnan(second.estimate):
            text = (
                "The fit to the autocorrelation (-eefitac) gives no estimate: it does not decay as assumed."
            )
            findings.append(Finding(text, option=BlockOptions.from_autocorrelation))
        elif not second.has_parameters:
            text = "The fit to the autocorrelation (-eefitac) gives an estimate, but no separate times."
            findings.append(Finding(text, "note"))
    return replace(
        result, fit=estimate, autocorrelation_fit=second, too_short=too_short, findings=tuple(findings)
    )


def _determined_errors(fitted: BlockCurveFit) -> tuple[float, ...]:
    """Those of a, τ₁ and τ₂; nan for one that is smaller than its error, or too short for the steps."""
    times = fitted.times
    if times.fraction != 1 and not fitted.errors[0] < min(abs(times.fraction), abs(1 - times.fraction)):
        return (math.nan,) * 3  # without their shares, the two terms cannot be told apart
    pairs = zip((times.fast, times.slow), fitted.errors[1:], strict=True)
    return fitted.errors[0], *(error if time > max(error, 1) else math.nan for time, error in pairs)


def _block_lengths(count: int, min_blocks: int, resolution: int) -> Floats:
    lengths = set()
    blocks = float(min_blocks)
    while blocks <= count:
        lengths.add(count // int(blocks))
        blocks *= 2 ** (1 / resolution)  # repeated, not in closed form: the rounding decides gmx's sizes
    return np.array(sorted(lengths), dtype=np.float64)


def _block_errors(centred: Floats, lengths: Floats, progress: Progress) -> Floats:
    running = np.zeros(centred.size + 1)
    np.cumsum(centred, out=running[1:])
    squares = np.empty(lengths.size)
    for index, length in enumerate(lengths):
        progress.check()
        sums = np.diff(running[:: int(length)]) if length > 1 else centred
        squares[index] = dot(sums, sums)
    blocks = centred.size // lengths
    errors: Floats = np.sqrt(squares / (blocks * (blocks - 1))) / lengths
    return errors


def _estimate(times: TwoExponentials, level: float, naive: float, dt: float, count: int) -> HessEstimate:
    is_possible = 0 < level < count  # a mean cannot be less certain than one point
    return HessEstimate(
        estimate=naive * math.sqrt(level) if is_possible else math.nan,
        fraction=times.fraction,
        tau1=times.fast * dt,
        tau2=times.slow * dt,
        scale=naive / math.sqrt(dt),
    )


def _from_autocorrelation(
    centred: Floats, lags: int, naive: float, dt: float, progress: Progress
) -> HessEstimate:
    correlation = lagged_means(centred, lags, progress=progress)
    correlation /= correlation[0]
    integral = float(correlation[: lags // 2 + 1].sum()) - 0.5
    steps = np.arange(float(lags))
    points = Points(steps, correlation, ((integral if integral > 0 else 0.5) + steps) ** -0.5)
    best = find_minimum(FUNCTIONS["exp_exp"], points, progress)
    order = np.argsort(best.shape)
    times = TwoExponentials(float(best.amplitudes[order[0]]), *np.exp(best.shape[order]).tolist())
    if best.converged and times.slow < centred.size and times.plateau > 0:
        return _estimate(times, times.plateau, naive, dt, centred.size)
    # Without an estimate, the curve is that of the decaying part alone, which cannot turn imaginary.
    return _estimate(
        replace(times, fraction=min(max(times.fraction, 0), 1)), math.nan, naive, dt, centred.size
    )


def _assess(fitted: BlockCurveFit, lengths: Floats, z: Floats, count: int) -> tuple[bool, list[Finding]]:
    """Whether the run is too short, and what the user should know."""
    if not fitted.converged:
        return False, [Finding("No estimate is possible: the fit to the block curve did not converge.")]
    if fitted.level >= count:
        text = (
            "No estimate is possible: the block curve does not level off at all. The series drifts, or the "
            "run is far too short. Leave out its equilibration (-b), or simulate for longer."
        )
        return True, [Finding(text, option=InputOptions.begin)]
    if fitted.slow_at_limit:
        text = (
            "The run is too short for this estimate: the block curve is still rising at its end, so the "
            "slow time is held at the length of the run. Simulate for longer."
        )
        stalls = "gmx often prints a smaller number here, because its fit stops before the minimum."
        return True, [Finding(text), Finding(stalls, "note")]
    if count / fitted.level < _FEWEST_SAMPLES:
        text = (
            f"The run is too short for this estimate: it holds only about {count / fitted.level:.0f} "
            "independent samples, and the true error may be larger. Simulate for longer."
        )
        return True, [Finding(text)]
    if not fitted.reaches_level(lengths[-1]):
        text = (
            "The run is too short for this estimate: the block curve has not levelled off, so its limit "
            "is an extrapolation. Simulate for longer."
        )
        return True, [Finding(text)]
    if fitted.times.fraction > 1:
        text = (
            "The series is anticorrelated (a > 1), so the estimate is the fitted curve at the length of "
            "the run. gmx ignores anticorrelation (-eenlc) and prints a larger number."
        )
        return False, [Finding(text, "note")]
    if peak_before_fall(lengths, z, count) is not None:
        text = (
            "The block curve falls, as it does for an oscillating or anticorrelated series, and the fit "
            "does not follow it: the estimate is too large. Allow anticorrelation (-eenlc)."
        )
        allow = {BlockOptions.anticorrelation: True, BlockOptions.single_exponential: False}
        return False, [Finding(text, option=BlockOptions.anticorrelation, action=Action("Allow it", allow))]
    if fitted.with_slow_rise and fitted.with_slow_rise.level > fitted.level:
        text = (
            "The last points rise, but no more than chance allows, so one exponential is used. If the rise "
            f"were real, the error would be {math.sqrt(fitted.with_slow_rise.level / fitted.level):.2g} "
            "times as large; gmx sometimes follows it."
        )
        return False, [Finding(text, "note")]
    return False, []
