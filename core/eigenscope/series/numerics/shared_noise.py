"""Whether the scatter of a fit's points can tell its errors, and by how much correlation widens them.

The points of a curve that was computed from one run, such as an MSD, share their noise. A fit follows that
noise, so it leaves no trace in the residuals. Run tests/benchmarks/fit_coverage.py after any change here.
"""

import math
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.series.numerics.sampling.low_frequencies import cosine_coefficients
from eigenscope.series.numerics.sampling.uncertainty import student_factor
from eigenscope.series.numerics.statistics import dot

FEWEST_DEGREES = 4  # of freedom; two errors that rest on 4 hold 88 % of the time, and on 3 only 86 %


class NeedsRuns(Finding):
    """A warning that a mean over runs answers."""


_FROM_REPLICAS = "An error takes several independent runs: open them together, and quote the mean over runs."
ONE_RUN: Finding = NeedsRuns(
    "No error is given: the points of a curve such as an MSD or a correlation function share their noise, "
    f"so their scatter cannot show it. {_FROM_REPLICAS}"
)
_TOO_SLOW = NeedsRuns(
    "No error is given: the residuals change almost as slowly as the fit, so either the model does not suit "
    f"the data, or the points share their noise, as those of an MSD do. {_FROM_REPLICAS}"
)
_TOO_FEW = NeedsRuns(
    f"No error is given: the scatter of so few points is too rough. Fit at least {FEWEST_DEGREES} more "
    "points than parameters, or give the points error bars (-xydy)."
)

_MOST_BATCHES = 2048
_BANDS = 6 * 2 ** np.arange(7)  # how many of the slowest cosines may be averaged
_CORRELATED_CHANCE = 0.01  # that a test calls independent residuals correlated
_SHARED_CHANCE = 1e-4  # shared noise is far more plain than that
_FLAT_CHANCE = 0.08  # lenient, since a band that is too wide hides a slow process
_STEEPEST = 9.0  # the first band over the rest of the third; 16 for a random walk, 2 for 50 decay times
_STEEP = 3.0  # above it, only the slowest few cosines count
_LARGEST_SHARE = 0.5  # of the squared residuals in the first band, which leaves 12 independent ones


class Widening(NamedTuple):
    factor: float  # of errors that take the points as independent; nan if no error holds
    findings: tuple[Finding, ...] = ()


WITHHELD = Widening(math.nan, (ONE_RUN,))


def is_function_of_lag(x: Floats, y: Floats) -> bool:
    """Whether the points begin as only a normalised correlation function or an MSD does."""
    if y.size < 4 or x[0] != 0:
        return False
    if y[0] == 1:
        return bool(y[1:].max() < 1)
    return bool(y[0] == 0 and y.min() >= 0 and (np.diff(y[: max(10, y.size // 10)]) > 0).all())


def falls_smoothly(y: Floats) -> bool:
    """Whether `y` falls steadily from its top to half of that, and settles, as an autocovariance does."""
    halved = int(np.argmax(y < y[0] / 2))
    is_falling = halved and y[0] == y.max() > 0 and (np.diff(y[: halved + 1]) < 0).all()
    return bool(is_falling and y[y.size // 2 :].std() < y[0] / 5)


def rises_smoothly(y: Floats, residuals: Floats) -> bool:
    """Whether `y` never steps down, and even the steps of its residuals are alike, as in an MSD."""
    if (y[1:] <= y[:-1]).any():
        return False
    steps = np.diff(residuals)
    return dot(steps[1:], steps[:-1]) > 0.4 * dot(steps, steps)


def widening(
    residuals: Floats, parameters: int, *, only_independent: bool = False, fewest: int = FEWEST_DEGREES
) -> Widening:
    """For the weighted `residuals`, in order, of a fit of so many `parameters`.

    A fit is moved by the slowest part of the noise. Its level is the mean power of the slowest cosines of
    the residuals, over as wide a band as is flat. If the power still rises there, the level is unknown.
    With `only_independent`, any plain correlation withholds the errors. So do fewer degrees of freedom than
    the `fewest`.

    Reference: Lazarus, Lewis, Stock and Watson, J. Bus. Econ. Stat. 36, 541 (2018).
    """
    from scipy.special import chdtrc, chdtri

    total, freedom = dot(residuals, residuals), residuals.size - parameters
    if freedom < fewest:
        return Widening(math.nan, (_TOO_FEW,))
    if freedom < 3 or not total:
        return Widening(1.0)
    power = _cosine_power(residuals)[parameters // 2 :] * (freedom / total)  # the fit took the slowest
    bands = _BANDS[: np.searchsorted(_BANDS, power.size, "right")]
    levels = np.cumsum(power)[bands - 1] / bands
    by_bands = 2.5 * chdtrc(bands, bands * levels).min(initial=1.0)  # the factor allows for trying several
    chance = min(_durbin_watson(residuals, parameters), by_bands)
    if chance > _CORRELATED_CHANCE:
        return Widening(1.0)
    if only_independent and chance < _SHARED_CHANCE:
        return WITHHELD
    rise = levels[0] / power[bands[0] : bands[2]].mean() if bands.size > 2 else math.inf
    if rise > _STEEPEST or levels[0] * bands[0] > _LARGEST_SHARE * freedom:
        return Widening(math.nan, (_TOO_SLOW,))
    if max(rise, power[:3].mean() / power[bands[0] : 8 * bands[0]].mean()) > _STEEP:  # no band is flat
        factor = math.sqrt(max(levels[0], power[:3].mean())) * student_factor(4)
    else:
        excess = chdtri(bands, _FLAT_CHANCE) / bands
        steep = (band for band in range(1, bands.size) if (levels > excess * levels[band])[:band].any())
        band = max(0, next(steep, bands.size) - 2)  # a band short of the widest, where the fall has begun
        factor = math.sqrt(levels[band]) * student_factor(bands[band])
    factor = max(1.0, factor)
    text = (
        f"The residuals are correlated, so the errors are widened {factor:.2g}-fold. "
        "If they show a pattern, the model does not suit the data."
    )
    return Widening(factor, (Finding(text, "note"),) * (factor > 1.05))


def _cosine_power(values: Floats) -> Floats:
    """For 1, 2, … half periods. Independent values give each their variance."""
    size = -(-values.size // _MOST_BATCHES)
    sums = np.add.reduceat(values, np.arange(0, values.size, size))
    return cosine_coefficients(sums) ** 2 * (sums.size / values.size)


def _durbin_watson(residuals: Floats, parameters: int) -> float:
    """The chance of neighbours this alike, by a beta distribution (Biometrika 38, 159, 1951)."""
    from scipy.special import betainc

    steps, count = np.diff(residuals), residuals.size - parameters
    ratio = dot(steps, steps) / dot(residuals, residuals)
    # The ratios of the cosines that the fit leaves run from `lowest` to about 4. Over all, they sum to
    # 2n − 2 and their squares to 6n − 8.
    *taken, lowest = 2 - 2 * np.cos(np.pi * np.arange(parameters + 1) / residuals.size)
    mean = (2 * residuals.size - 2 - sum(taken)) / count
    variance = 2 * ((6 * residuals.size - 8 - np.square(taken).sum()) / count - mean**2) / (count + 2)
    below, above = mean - lowest, 4 - mean
    size = (below * above / variance - 1) / (4 - lowest)
    share = min(max((ratio - lowest) / (4 - lowest), 0), 1)
    return float(betainc(size * below, size * above, share))


def is_smoother_than_errors(y: Floats, dy: Floats) -> bool:
    """Whether neighbours differ by clearly less than independent errors `dy` would make them."""
    expected = np.sqrt(dy[:-2] ** 2 + 4 * dy[1:-1] ** 2 + dy[2:] ** 2)
    bends = np.abs(np.diff(y, 2))[expected > 0] / expected[expected > 0]
    if bends.size < 6:
        return False
    # The median size of a normal deviate is 0.674. The rest allows for chance, and for rough error bars.
    return bool(np.median(bends) < 0.674 * 0.9 * math.exp(-3.5 / math.sqrt(bends.size)))
