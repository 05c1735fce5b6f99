"""Means of systems and their differences. The run is the unit of evidence, never the frame."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.series.numerics.angles import mean_direction, nearest_to
from eigenscope.series.numerics.sampling.uncertainty import MeanEstimate, seen_freedom, student_quantile

LEVEL = 0.05
_DISAGREEMENT_LEVEL = 0.01  # stricter, since the errors of single runs are themselves rough
_MOST_AGAINST = {2: 5, 3: 10}  # runs; against more, Welch's test calls over 7 % of equal systems different


@dataclass(frozen=True, kw_only=True)
class MeanOfRuns:
    """What cannot be told is nan."""

    runs: int
    mean: float
    error: float  # the standard error, from the spread of the runs' means

    @property
    def interval95(self) -> tuple[float, float]:
        reach = self.error * student_quantile(self.runs - 1, LEVEL) if self.runs > 1 else math.nan
        return self.mean - reach, self.mean + reach


@dataclass(frozen=True, kw_only=True)
class WelchTest:
    difference: float
    interval95: tuple[float, float]
    p: float  # two-sided; nan if it cannot be told
    cautious: bool = False  # whether the smaller system alone has given the degrees of freedom


def mean_of_means(means: Floats, period: float | None = None) -> MeanOfRuns:
    """Each run counts the same, whatever its length.

    Angles are taken on the turn nearest to their circular mean. If they lie more than a quarter turn from it,
    as runs in different rotamers do, they have no mean.
    """
    if period and np.isfinite(means).all():
        centre = mean_direction(means, period).angle
        means = nearest_to(means, centre, period)
        if np.abs(means - centre).max() > period / 4:
            means = np.full(means.size, math.nan)
    offsets = means - means[0]  # so that equal means have no spread, not one of rounding
    error = math.sqrt(offsets.var(ddof=1) / means.size) if means.size > 1 else math.nan
    return MeanOfRuns(runs=means.size, mean=float(means[0] + offsets.mean()), error=error)


def welch_test(a: MeanOfRuns, b: MeanOfRuns, period: float | None = None) -> WelchTest:
    """b − a, for angles the shorter way round, with Welch's interval and p.

    Welch's degrees of freedom are too many where two or three runs meet many more: 2 against 10
    equal runs are called different one time in ten. There Hsu's are taken, the smaller count less one.

    References: Welch, Biometrika 34, 28 (1947); Scheffé, J. Am. Stat. Assoc. 65, 1501 (1970).
    """
    from scipy.special import stdtr

    difference = b.mean - a.mean
    if period and math.isfinite(difference):
        difference -= period * round(difference / period)
    error = math.hypot(a.error, b.error)
    if not (error > 0 and math.isfinite(difference)):
        return WelchTest(difference=difference, interval95=(math.nan, math.nan), p=math.nan)
    fewer, more = sorted((a.runs, b.runs))
    cautious = more > _MOST_AGAINST.get(fewer, more)
    freedom = (
        fewer - 1 if cautious else 1 / sum((each.error / error) ** 4 / (each.runs - 1) for each in (a, b))
    )
    reach = error * student_quantile(freedom, LEVEL)
    return WelchTest(
        difference=difference,
        interval95=(difference - reach, difference + reach),
        p=2 * float(stdtr(freedom, -abs(difference) / error)),
        cautious=cautious,
    )


def runs_agree(estimates: Sequence[MeanEstimate], period: float | None = None) -> bool | None:
    """Whether the means of runs differ by no more than their own errors allow; None if they lack errors.

    This is Welch's analysis of variance, which allows for the uncertainty of those errors.

    Reference: Welch, Biometrika 38, 330 (1951).
    """
    from scipy.special import fdtrc

    known = [each for each in estimates if not each.too_short and each.error > 0]
    count = len(known)
    if count < 2:
        return None
    means, errors, freedoms = np.array([(each.mean, each.error, seen_freedom(each)) for each in known]).T
    if period:
        means = nearest_to(means, mean_direction(means, period).angle, period)
    weights = (errors.min() / errors) ** 2
    weights /= weights.sum()
    scatter = np.sum(((means - weights @ means) / errors) ** 2) / (count - 1)
    doubt = np.sum((1 - weights) ** 2 / freedoms) / (count**2 - 1)
    if fdtrc(count - 1, 1 / (3 * doubt), scatter / (1 + 2 * (count - 2) * doubt)) < _DISAGREEMENT_LEVEL:
        return False
    return True if count == len(estimates) else None


def holm(p: Floats) -> Floats:
    """Each p, raised so that the chance of any false alarm among them all stays at the level.

    Reference: Holm, Scand. J. Stat. 6, 65 (1979).
    """
    order = np.argsort(p)
    raised = np.empty_like(p)
    raised[order] = np.maximum.accumulate(p[order] * np.arange(p.size, 0, -1))
    return np.minimum(raised, 1.0)
