"""The plateau that a spectrum reaches at low frequencies, which is a transport coefficient, if it has one.

The spectra of several kinds of motion are fitted up to several cut-offs by Whittle's likelihood, and weighted
by their probability, as for the error of a mean. But that may lean to the safe side, while this level is the
result itself, and a spectrum that falls towards k = 0 must be told from one that is flat.
Run tests/benchmarks/property_coverage.py after any change to the constants.
"""

import math
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.series.numerics.statistics import statistics

# What the spectrum does towards k = 0, if it has no plateau. "uncertain" is one that is too poorly known.
Trend = Literal["flat", "vanishes", "falls", "rises", "uncertain"]

FEWEST_POINTS = 100  # with fewer, a confined motion often passes for diffusion
WIDEST_ERROR = 0.95  # of the value; two then reach from 0 to three times it
_TRENDS: tuple[Trend, ...] = ("flat", "vanishes", "falls", "rises")
_FLAT, _VANISHES, _FALLS, _RISES = range(4)
_SLOWEST_CORNER = 5.0  # k counts half periods in the run, which then lasts 16 decay times
_BAND_REWARD = 1.0  # in ln likelihood, for each band that a shape explains without a level of its own
_USUAL_SEPARATION = 30  # a tail that is more times slower than the main decay becomes ever less likely
_LARGEST_ERROR = 0.5  # of ln level
_CLOSE_ERROR = (
    0.15  # likewise; a run that gives more is short, and hides more faint tails than the prior does
)
_HIDDEN_TAILS = 2.7  # so its error is widened by this times the excess
_SHARED_BIAS = 0.2  # runs share the bias of the way to k = 0, so their number to this power widens the error,
_MOST_FOR_BIAS = 1.6  # up to this factor


class Prior(NamedTuple):
    """How likely these are before the data are seen, beside 1 for a flat spectrum."""

    slow_tail: float
    cage: float
    confined: float
    power_law: float


class Plateau(NamedTuple):
    level: float  # nan unless the trend is flat
    error: float
    trend: Trend


class _Design(NamedTuple):
    starts: Integers  # (bands,) the first coefficient of each
    counts: Floats  # (bands,)
    included: Floats  # (cut-offs, bands), 0 or 1
    inverse_shapes: Floats  # (bands, shapes)
    log_determinants: Floats  # (cut-offs, shapes)
    log_priors: Floats  # (cut-offs, shapes)
    trends: Integers  # (shapes,) places in `_TRENDS`
    tails: Floats  # (shapes,) the slower of two corners; infinite for a shape with one


def plateau(power: Floats, values: Floats, prior: Prior, copies: float = 1.0) -> Plateau:
    """From the squared coefficients k = 1, 2, … of `values` (sets, n), averaged over the sets.

    These are worth so many independent `copies`.
    """
    if power.size + 1 < FEWEST_POINTS or not power.any():
        return Plateau(math.nan, math.nan, "uncertain")
    design, scale = _design(power.size, prior), float(power.mean())
    bands = np.maximum(np.add.reduceat(power / scale, design.starts), 1e-30)
    counts = design.included @ design.counts
    log_levels = np.log((design.included * bands / counts[:, None]) @ design.inverse_shapes)
    # Beyond the cut-off each band has its own level, so that all fits describe the same data.
    free_bands = design.included @ (design.counts * np.log(bands / design.counts))
    deviance = counts[:, None] * log_levels + design.log_determinants - free_bands[:, None]
    # One decay with this variance and this level would have its corner here.
    corner = 2 / np.pi * power.size * min(1.0, scale / max(power[:32].mean(), 1e-300))
    separations = 2 * np.log(np.minimum(1, _USUAL_SEPARATION * design.tails / corner))
    log_weights = design.log_priors + separations - 0.5 * copies * deviance
    weights = np.exp(np.maximum(log_weights - log_weights.max(), -50))
    chances = np.bincount(design.trends, weights.sum(axis=0))
    if chances[0] < chances[1:].sum():
        return Plateau(math.nan, math.nan, _TRENDS[1 + int(chances[1:].argmax())])

    weights *= (design.trends == 0) / chances[0]
    log_level = float((weights * log_levels).sum())
    sampling = float(weights.sum(axis=1) @ (2 / (copies * counts)))
    variance = float((weights * (log_levels - log_level) ** 2).sum()) + sampling
    variance += _variance_from_bursts(values, 2 / (copies * sampling)) / copies
    if variance > _LARGEST_ERROR**2:
        return Plateau(math.nan, math.nan, "uncertain")
    level = scale * math.exp(log_level + sampling / 2)  # the log of a mean square is low by that much
    # The way up by one error of the log is the longer one, and ± must reach both ways.
    log_error = math.sqrt(variance)
    error = math.expm1(log_error) * (1 + _HIDDEN_TAILS * max(0.0, log_error - _CLOSE_ERROR))
    error *= min(copies**_SHARED_BIAS, _MOST_FOR_BIAS)
    return Plateau(level, level * min(error, WIDEST_ERROR), "flat")


def _variance_from_bursts(values: Floats, coefficients: float) -> float:
    """Rare jumps move all coefficients together, by the excess kurtosis of blocks over their number."""
    size = max(1, round(values.shape[1] / coefficients))
    blocks: int = values.shape[1] // size
    sums = values[:, : blocks * size].reshape(-1, blocks, size).sum(axis=2)
    return max(0.0, statistics((sums - sums.mean(axis=1, keepdims=True)).ravel()).excess_kurtosis) / blocks


@lru_cache(maxsize=8)
def _design(coefficients: int, prior: Prior) -> _Design:
    edges = np.unique(np.round(2 ** np.arange(-2, math.log2(0.9 * coefficients), 1 / 3)).astype(np.int64))
    ends = np.append(edges[1:], coefficients)
    counts = (ends - edges).astype(np.float64)
    cutoffs = np.append(2 ** np.arange(4, math.log2(0.8 * coefficients)), coefficients)
    included = (ends <= cutoffs[:, None]).astype(np.float64)
    # With this sine in the place of k, the shapes are exact for a process that is sampled in steps.
    radius = 2 * (coefficients + 1) / np.pi
    squares = np.add.reduceat((radius * np.sin(np.arange(1, coefficients + 1) / radius)) ** 2, edges) / counts
    shapes, priors, trends, tails = _shapes(squares[:, None], radius, prior)
    log_priors = np.log(priors) + (_BAND_REWARD * included.sum(axis=1) - 0.5 * np.log(cutoffs))[:, None]
    return _Design(
        edges, counts, included, 1 / shapes, (included * counts) @ np.log(shapes), log_priors, trends, tails
    )


def _shapes(squares: Floats, radius: float, prior: Prior) -> tuple[Floats, Floats, Integers, Floats]:
    """The shapes (bands, shapes) at the squared frequencies, each with its prior, trend and tail."""

    def decay(corner: Floats) -> Floats:
        return 1 / (1 + squares / corner**2)

    def resolved(corner: Floats, otherwise: int) -> Integers:
        return np.where(corner < _SLOWEST_CORNER, otherwise, _FLAT)

    fine, coarse = (np.exp(np.arange(0, math.log(3 * radius), step)) for step in (0.1, 0.3))
    slow, ratio, height = _grid(
        2 * coarse, np.append(np.geomspace(3, 60, 6), np.inf), np.geomspace(0.3, 300, 12)
    )
    cage, rise = _grid(_SLOWEST_CORNER * coarse, np.geomspace(1.3, 100, 16))
    peak, lift = _grid(8 * _SLOWEST_CORNER * coarse, np.geomspace(2, 8, 6))
    powers = np.arange(0.1, 1.91, 0.025)
    powers = powers[abs(powers - 1) > 0.14]
    families = (
        (
            prior.slow_tail,
            (height * decay(slow) + decay(slow * ratio)) / (1 + height),
            resolved(slow, _RISES),
        ),
        (prior.cage, decay(cage * rise) / decay(cage), np.full(cage.size, _FLAT)),  # a cage that moves
        # The same with inertia, as for a molecule of a liquid: the spectrum has a peak.
        (prior.cage, decay(peak) ** 3 / decay(peak / lift), np.full(peak.size, _FLAT)),
        (1.0, np.ones_like(squares), np.array([_FLAT])),
        (1.0, decay(fine), resolved(fine, _RISES)),  # Langevin motion
        (0.3, 1 / decay(fine), resolved(fine, _VANISHES)),  # a walk with noise
        (prior.confined, squares * decay(3.5 * fine), np.full(fine.size, _VANISHES)),
        (prior.power_law, _fractional(squares, radius, powers), np.where(powers < 1, _FALLS, _RISES)),
    )
    return (
        np.hstack([shapes for _, shapes, _ in families]),
        np.hstack([np.full(trends.size, share / trends.size) for share, _, trends in families]),
        np.hstack([trends for _, _, trends in families]),
        np.hstack(
            [slow, cage, peak / lift, *(np.full(trends.size, np.inf) for _, _, trends in families[3:])]
        ),
    )


def _fractional(squares: Floats, radius: float, powers: Floats) -> Floats:
    """The spectra of the steps of motions whose MSD grows with these `powers` of time."""
    turns = np.arcsin(np.sqrt(squares) / radius) / np.pi
    aliases = sum(abs(turns + whole) ** (-1 - powers) for whole in range(-3, 4))
    spectra: Floats = squares * (aliases + ((3.5 + turns) ** -powers + (3.5 - turns) ** -powers) / powers)
    return spectra


def _grid(*ranges: Floats) -> list[Floats]:
    return [each.ravel() for each in np.meshgrid(*ranges)]
