"""The standard error of the mean of a correlated series, and whether the series is long enough to tell."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.series.numerics.angles import centred, linearised, mean_direction, phases, wraps
from eigenscope.series.numerics.checks import checked_step, checked_values
from eigenscope.series.numerics.sampling.low_frequencies import batch_means
from eigenscope.series.numerics.sampling.unseen_states import ALLOWANCE_FREEDOM, Seen
from eigenscope.series.numerics.statistics import Statistics, dot, statistics

FEWEST_SAMPLES = 12  # independent ones; docs/accuracy.md measures what these limits refuse
FEW_SAMPLES = 25  # below it, an error comes with a warning; below twice that, if the points are correlated
_GAUSSIAN_SCATTER = 1.3  # 2 for Student's t, which a Gaussian series needs less, as the fits are cautious
_FEW_DEGREES = 5  # the error is then uncertain by a third
_MOST_COSINE_CONTENT = 0.6  # one slow cosine with this share of the variance is a sign of diffusion
_MOST_SQUARED_SKEWNESS = 0.7  # of the mean; it is about 1/(the number of excursions), so this means one
_SHORTEST_MEAN_VECTOR = 0.25  # a wrapped Gaussian is then 95° wide, and two equal states are 150° apart
_RAYLEIGH_LIMIT = 7.0  # n R² of n independent angles with no direction exceeds it once in exp(7), or 1,100
_CONSTANT = Finding(
    "The value never changes in this range, so it gets no error. Unless it is held fixed, the run is too "
    "short to see it change.",
    "note",
)


class RoughError(Finding):
    """A warning about the error of one run, which does not concern a mean over runs."""


_STATES = RoughError(
    "The values are far from Gaussian, as if there were several states, and a run of this length often "
    "misses a rare one. Quote the interval, and check it against independent runs."
)


@dataclass(frozen=True, kw_only=True)
class MeanEstimate:
    """If `too_short`, the error and all that follows from it are guesses, and likely too favourable.

    A constant counts as too short, and its error is nan: a state that was never left looks the same.
    """

    points: int
    mean: float
    deviation: float  # σ of the points, with divisor n
    error: float  # the standard error of the mean
    degrees_of_freedom: float  # of the error, for Student's t
    independent_samples: float  # (σ/error)², from 1 to the number of points
    correlation_time: float  # the integrated one that the run shows, with no allowance for unseen states
    too_short: bool
    findings: tuple[Finding, ...] = ()
    unseen_share: float = 0.0  # of the squared error: the allowance for states that the run has not visited

    @property
    def interval95(self) -> tuple[float, float]:
        reach = self.error * student_quantile(self.degrees_of_freedom, 0.05)
        return self.mean - reach, self.mean + reach


def seen_freedom(estimate: MeanEstimate) -> float:
    """Its degrees of freedom but for the allowance, whose long tails would silence every test."""
    return 1 / (1 / estimate.degrees_of_freedom - estimate.unseen_share**2 / ALLOWANCE_FREEDOM)


def allowance_of(estimate: MeanEstimate) -> float:
    """The variance that unseen states add, over the one that is seen."""
    return estimate.unseen_share / (1 - estimate.unseen_share)


def estimate_mean(y: ArrayLike, dt: float = 1.0, *, period: float | None = None) -> MeanEstimate:
    """The mean of the series `y` (n,), sampled every `dt`, with its standard error.

    The squared error is the spectrum at zero frequency over the duration. That level is found by fitting
    the low frequencies with many shapes and averaging over them; their spread gives the degrees of freedom.
    A correlated series that is not Gaussian gets an allowance for states that the run has not visited.
    Look at `too_short` first. A process that is slower than the run leaves no trace in it, so an error can
    be too small however sound it looks.

    An angle that wraps at its `period` gets the circular mean, atan2(⟨sin⟩, ⟨cos⟩), with the error of that.
    If it is too spread out to have one, the mean and the error are nan.

    References: Heidelberger and Welch, Commun. ACM 24, 233 (1981); Hoeting et al., Stat. Sci. 14, 382 (1999).
    """
    y, dt = checked_values(y), checked_step(dt)
    if period is not None and wraps(y, period):
        return _circular_estimate(y, dt, period)
    return _estimate(y, dt)


def estimate_as_seen(y: Floats) -> MeanEstimate:
    """With no allowance for unseen states: for squares and distances, which are skewed by their making."""
    return _estimate(y, 1.0, with_allowance=False)


def _estimate(y: Floats, dt: float, *, with_allowance: bool = True, is_sine: bool = False) -> MeanEstimate:
    moments = statistics(y)
    if moments.deviation > 0:
        scaled = standardised(y, moments)
        first_step = dot(scaled[1:], scaled[:-1]) / y.size
        seen = Seen(moments=moments, batches=batch_means(scaled), first_step=first_step, is_sine=is_sine)
        spectrum = seen.spectrum
        suspicion = seen.suspicion if with_allowance else 0.0
        unseen_share = 1 - 1 / (1 + suspicion * seen.full_allowance)
        relative_error = min(spectrum.error / math.sqrt(1 - unseen_share), 1.0)
        samples, seen_samples = min(relative_error**-2, y.size), seen.samples
        squared_skewness = moments.skewness**2 / seen.samples
        # Skewness lengthens the tails of t, by its Edgeworth expansion, as fewer degrees would.
        scatter = (_GAUSSIAN_SCATTER + (2 - _GAUSSIAN_SCATTER) * suspicion) * spectrum.log_variance
        freedom = max(1.0, 1 / (scatter + squared_skewness))
        # A principal component of diffusion is one cosine, with nothing slower left for the spectrum to show.
        is_slow = spectrum.unresolved > 0.5 or spectrum.cosine_content > _MOST_COSINE_CONTENT
        refusal = _refusal(y.size, samples, is_slow, squared_skewness)
        caution = _caution(samples / (1 + seen.memory), freedom)
        remark = caution or _remark_on_cancelling(relative_error * math.sqrt(y.size))
        if not remark and seen.may_lack_states:
            remark = _STATES
    else:
        relative_error, unseen_share, remark = math.nan, 0.0, None
        samples = seen_samples = freedom = 1.0
        refusal = _refusal(y.size, y.size, False, 0.0) or _CONSTANT
    return MeanEstimate(
        points=y.size,
        mean=moments.mean,
        deviation=moments.deviation,
        error=relative_error * moments.deviation,
        degrees_of_freedom=1 / (1 / freedom + unseen_share**2 / ALLOWANCE_FREEDOM),  # after Satterthwaite
        independent_samples=float(samples),
        correlation_time=y.size / seen_samples * dt / 2,
        too_short=refusal is not None,
        findings=tuple(filter(None, [refusal or remark])),
        unseen_share=unseen_share,
    )


def _circular_estimate(y: Floats, dt: float, period: float) -> MeanEstimate:
    mean = mean_direction(y, period)
    across = _estimate(linearised(y, period), dt, is_sine=True)
    along = estimate_mean(np.cos(phases(y - mean.angle, period)), dt)
    estimate = replace(
        across, mean=mean.angle, deviation=math.sqrt(np.mean((centred(y, period) - mean.angle) ** 2))
    )
    samples = max(min(across.independent_samples, along.independent_samples), FEWEST_SAMPLES)
    if mean.length >= max(_SHORTEST_MEAN_VECTOR, math.sqrt(_RAYLEIGH_LIMIT / samples)):
        return estimate
    text = (
        f"This angle is too spread out to have a mean: its mean vector has a length of {mean.length:.2f} of 1"
        f"{', which may be chance' * (mean.length >= _SHORTEST_MEAN_VECTOR)}. Quote its distribution instead."
    )
    return replace(estimate, mean=math.nan, error=math.nan, too_short=True, findings=(Finding(text),))


def standardised(y: Floats, moments: Statistics) -> Floats:
    """`y` with mean 0 and, unless it is constant, variance 1."""
    return (y - moments.mean) / (moments.deviation or 1.0)


def student_quantile(degrees_of_freedom: float, chance: float) -> float:
    """The size that Student's t exceeds, in either direction, with this `chance`."""
    from scipy.special import stdtrit

    return -float(stdtrit(degrees_of_freedom, chance / 2))


def student_factor(degrees_of_freedom: float) -> float:
    """Widens an error that is itself rough, so that two errors make the 95 % interval."""
    return max(1.0, student_quantile(degrees_of_freedom, 0.05) / 2)


def alarm_quantile(degrees_of_freedom: float, chance: float) -> float:
    """The same for the far tails of a `MeanEstimate`, whose degrees of freedom are set to suit 95 %."""
    return student_quantile(max(1.0, degrees_of_freedom * _GAUSSIAN_SCATTER / 2), chance)


def _refusal(points: int, samples: float, is_slow: bool, squared_skewness: float) -> Finding | None:
    if points <= FEWEST_SAMPLES:
        reason = f"it takes more than {FEWEST_SAMPLES} points"
    elif samples < FEWEST_SAMPLES:
        reason = f"it holds fewer than {FEWEST_SAMPLES} independent samples"
    elif is_slow:
        reason = "its slowest changes last almost as long as the range"
    elif squared_skewness > _MOST_SQUARED_SKEWNESS:
        reason = "a single excursion dominates it"
    else:
        return None
    return Finding(f"Too short to give an error: {reason}. Run longer, or compare independent runs.")


def _caution(samples: float, freedom: float) -> Finding | None:
    if samples >= FEW_SAMPLES and freedom >= _FEW_DEGREES:
        return None
    return RoughError(
        "The error rests on a few slow or rare changes, so it is rough and may be too small. "
        "Quote the 95 % interval, which allows for that, or run longer."
    )


def _remark_on_cancelling(ratio_to_naive: float) -> Finding | None:
    if ratio_to_naive > 0.7:
        return None
    return Finding("The error is below the naive one, since oscillations cancel in the mean.", "note")
