"""A slow relaxation that is too faint to show in any one stretch of a series, yet biases its mean."""

import math
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.series.numerics.sampling.low_frequencies import batch_means, batch_size
from eigenscope.series.numerics.sampling.uncertainty import estimate_mean, seen_freedom

_DECAY_TIMES = np.geomspace(0.04, 0.3, 7)  # as shares of the series; the windows find faster ones
_TESTED = 3  # their shapes are alike, so to test all would add more false alarms than finds
_BOLDER = 3  # the error of correlated noise leans high, and would give it half the alarms of white noise
_USUAL_SIZE = 1.5  # of a relaxation, in σ of the noise
_CUTS = 256  # that are tried


class Relaxation(NamedTuple):
    chance: float  # that noise alone gives as strong a sign of one
    size: float  # at the first point
    start: int  # the first point to keep, for the least expected error of the mean


def slow_relaxation(y: Floats, latest: int) -> Relaxation:
    """Fits exponentials to `y`, and weighs the bias that they leave against the points that a cut loses."""
    from scipy.special import stdtr

    size, batches = batch_size(y.size), batch_means(y)
    count = batches.size
    times = _DECAY_TIMES * count
    decays = np.exp(-np.arange(count) / times[:, None])
    centred = decays - decays.mean(axis=1, keepdims=True)
    norms = np.einsum("ij,ij->i", centred, centred)
    sizes = centred @ batches / norms
    best = int(np.argmax(sizes**2 * norms))
    noise = estimate_mean(batches - sizes[best] * centred[best])
    if not noise.error > 0:
        return Relaxation(1.0, 0.0, 0)

    # An oscillation cancels in a mean, but not against the steep start of a decay.
    level = max(noise.error**2 * count, noise.deviation**2)
    variances = level / norms
    score = abs(sizes[_TESTED]) / math.sqrt(variances[_TESTED])
    freedom = seen_freedom(noise) * (_BOLDER if level > noise.deviation**2 else 1)
    chance = 2 * float(stdtr(freedom, -score))

    # Before the data are seen, no relaxation is as likely as all of them together.
    prior = (_USUAL_SIZE * float(y[y.size // 2 :].std())) ** 2
    trust = prior / (prior + variances)
    log_odds = 0.5 * (trust * sizes**2 / variances - np.log1p(prior / variances)) - math.log(times.size)
    weights = np.exp(log_odds - np.logaddexp.reduce(log_odds, initial=0.0))
    squared_sizes = weights * ((trust * sizes) ** 2 + trust * variances)

    cuts = np.linspace(0, latest // size, _CUTS).astype(np.int64)
    kept = count - cuts
    remainders = np.cumsum(decays[:, ::-1], axis=1)[:, kept - 1] / kept
    risks = squared_sizes @ remainders**2 + level / kept
    cut = int(cuts[risks.argmin()])
    return Relaxation(chance, float(sizes[best]), latest if cut == cuts[-1] else cut * size)
