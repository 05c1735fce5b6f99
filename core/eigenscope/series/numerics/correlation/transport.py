"""Transport coefficients with their errors: D from positions, and the Green-Kubo integral of a flux."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.series.numerics.correlation.flux import Flux, unseen_error
from eigenscope.series.numerics.correlation.plateau import FEWEST_POINTS, WIDEST_ERROR, Prior, Trend, plateau
from eigenscope.series.numerics.sampling.low_frequencies import cosine_coefficients
from eigenscope.series.numerics.statistics import dot

_MOST_POINTS = 16_384  # more would tell nothing more about the lowest frequencies
_MOST_DISPLACEMENT = 3.3  # from end to end, in √(2DT); one random walk in 1,000 goes further
_OF_STEPS = Prior(slow_tail=0.5, cage=0.7, confined=3.0, power_law=2.0)
_OF_VELOCITIES = _OF_STEPS._replace(slow_tail=12.0, cage=10.0, power_law=4.0)
_OF_FLUXES = Prior(slow_tail=12.0, cage=2.0, confined=0.1, power_law=0.05)

_TOO_SHORT = "the run is too short. Run longer"
_MOTIONS: dict[Trend, str] = {
    "vanishes": "the motion looks confined, not diffusive. If this is a position in a box, undo its jumps",
    "falls": "the motion looks subdiffusive up to the longest lags. Run longer",
    "rises": "the motion looks ballistic or drifts, and is not diffusive. Remove the drift, or run longer",
    "uncertain": _TOO_SHORT,
}
_CANCELS = "oscillations cancel in it, and it cannot be told from 0. Run longer"
_INTEGRALS: dict[Trend, str] = {
    "vanishes": _CANCELS,
    "falls": _CANCELS,
    "rises": "the run is too short, since the integral still grows at the longest lags. Run longer",
    "uncertain": _TOO_SHORT,
}


class Coefficient(NamedTuple):
    value: float = math.nan
    error: float = math.nan
    refusal: str = ""  # why there is no value, as a clause, and then a sentence on what to do

    @property
    def reason(self) -> str:
        return self.refusal.partition(". ")[0]

    def findings(self, name: str) -> tuple[Finding, ...]:
        return (Finding(f"No {name}: {self.refusal}."),) if self.refusal else ()


def diffusion_constant(runs: Sequence[Floats], dt: float) -> Coefficient:
    """D of the positions in `runs`, with MSD = 2Dt at long lags: half the spectrum of the steps at k = 0.

    Several runs are cut to the shortest, and their spectra averaged. A mean of their own constants would
    keep the bias of one short run, with an ever smaller error.
    """
    shortest = min(y.size for y in runs)
    stride = -(-shortest // _MOST_POINTS)
    positions = np.array([y[:shortest:stride] - y[0] for y in runs])
    if not positions.any():
        return Coefficient(refusal="the value does not change")
    points, steps = positions.shape[1], np.diff(positions)
    coefficients = _step_coefficients(positions)
    # Steps that remember each other often have a second, slower memory that is too faint to see.
    flat = steps.ravel()
    persists = dot(flat[1:], flat[:-1]) > 2.5 * dot(flat, flat) / math.sqrt(points)
    prior, copies = _OF_VELOCITIES if persists else _OF_STEPS, _independent_sets(coefficients)
    found = plateau((coefficients**2).mean(axis=0), steps, prior, copies)
    reach = _MOST_DISPLACEMENT * math.sqrt((found.level + found.error) * points / copies)
    drifts = abs(positions[:, -1].mean()) > reach
    if found.trend != "flat" or drifts:
        return Coefficient(refusal=_MOTIONS["rises" if drifts else found.trend])
    return Coefficient(found.level / (2 * stride * dt), found.error / (2 * stride * dt))


def _step_coefficients(positions: Floats) -> Floats:
    """The sine coefficients of the steps.

    Their cosine coefficients keep a floor from the two end points, which passes for a low plateau.
    """
    points = positions.shape[1]
    gains: Floats = 2 * np.sin(np.pi / 2 * np.arange(1, points) / points)
    return gains * cosine_coefficients(positions)


def green_kubo_integral(fluxes: Sequence[Flux]) -> Coefficient:
    """∫₀^∞ ⟨δy(0) δy(t)⟩ dt, averaged over `fluxes`: half their spectrum at zero frequency."""
    if not all(math.isclose(each.dt, fluxes[0].dt, rel_tol=1e-4) for each in fluxes):
        return Coefficient(refusal="the sets differ much in length. Cut them to one (-e)")
    shortest = min(each.batches.size for each in fluxes)
    values = np.array([each.batches[:shortest] for each in fluxes])
    if shortest < FEWEST_POINTS:
        return Coefficient(refusal=_TOO_SHORT)
    if not values.any():
        return Coefficient(refusal="the value does not change")
    coefficients = cosine_coefficients(values)
    copies = _independent_sets(coefficients)
    found = plateau((coefficients**2).mean(axis=0), values, _OF_FLUXES, copies)
    # As for the velocity of a confined particle. Only the even sines do not depend on the mean.
    sines = (_step_coefficients(values.cumsum(axis=1))[:, 1::2] ** 2).mean(axis=0)
    if (
        found.trend == "flat"
        and plateau(sines, values, _OF_FLUXES._replace(confined=2.0), copies).trend == "vanishes"
    ):
        return Coefficient(refusal=_CANCELS)
    if found.trend != "flat":
        return Coefficient(refusal=_INTEGRALS[found.trend])
    error = found.level * min(math.hypot(found.error / found.level, unseen_error(fluxes)), WIDEST_ERROR)
    return Coefficient(found.level * fluxes[0].dt / 2, error * fluxes[0].dt / 2)


def _independent_sets(coefficients: Floats) -> float:
    """Sets count less if one outweighs the others, or if they repeat each other, as Pxy and Pyx do."""
    slow = coefficients[:, :256] / np.abs(coefficients).max()
    slow = slow / np.sqrt(np.maximum((slow**2).mean(axis=0), 1e-200)) if len(slow) > 2 else slow
    products = slow @ slow.T if len(slow) < slow.shape[1] else slow.T @ slow
    return max(1.0, float(np.trace(products) ** 2 / max((products**2).sum(), 1e-300)))
