"""The shapes that a spectrum may have at low frequencies, and how likely each is before the data are seen.

Frequencies k count half periods in the run, so a run lasts π k decay times of a process with its corner at k.
The weights were tuned with the generators of tests/benchmarks/error_estimates.py: run it after a change.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats

_RESOLVED_CORNER = 12.0  # slower shapes get less weight, or chance would be mistaken for them
_UNRESOLVED_CORNER = 4.0  # a run of fewer than 4π ≈ 13 decay times


class Shapes(NamedTuple):
    spectra: Floats  # (frequencies, shapes), each 1 at k = 0
    unresolved: NDArray[np.bool]  # (shapes,) whether the run is too short for a mean with this spectrum
    prior: Floats  # (shapes,) in proportion to the probability


def spectral_shapes(squares: Floats) -> Shapes:
    """All shapes, white noise first, at the frequencies whose `squares` are given."""
    square = squares[:, None]
    families = (
        (0.25, Shapes(np.ones_like(square), np.array([False]), np.ones(1))),
        (0.3, _one_decay(square)),
        (0.4, _two_decays(square)),
        (0.03, _power_laws(square)),
        (0.15, _oscillations(square)),
        (0.02, _anticorrelations(square)),
    )
    return Shapes(
        np.hstack([family.spectra for _, family in families]),
        np.hstack([family.unresolved for _, family in families]),
        np.hstack([share * family.prior / family.prior.sum() for share, family in families]),
    )


def _one_decay(square: Floats) -> Shapes:
    corner = _log_range(0.5, 8000, 0.07)
    return Shapes(_decay(square, corner), corner < _UNRESOLVED_CORNER, _slowness_weight(corner))


def _two_decays(square: Floats) -> Shapes:
    """The slow part is `height` times the fast at k = 0. An infinite `ratio` makes the fast part white."""
    corner, ratio, height = _grid(
        _log_range(0.5, 1500, 0.3), np.append(_log_range(2.5, 70, 0.4), np.inf), _log_range(0.4, 3000, 0.5)
    )
    distinct = np.isinf(ratio) | ((height < 20 * ratio**2) & (corner * ratio < 5000))
    corner, ratio, height = corner[distinct], ratio[distinct], height[distinct]
    spectra = (height * _decay(square, corner) + _decay(square, corner * ratio)) / (1 + height)
    prior = _slowness_weight(corner) * np.minimum(1, height / 2) * np.where(np.isinf(ratio), 2, 1)
    return Shapes(spectra, corner < _UNRESOLVED_CORNER, prior)


def _power_laws(square: Floats) -> Shapes:
    """Motion on every time scale, as in proteins, which ends in white noise or at a fastest decay.

    Such motion usually outlasts the run, so slow corners keep their full weight.
    """
    corner, exponent = _grid(_log_range(0.5, 40, 0.4), np.arange(0.6, 1.7, 0.15))
    floor, fastest = _log_range(3e-4, 0.1, 0.8), _log_range(40, 4000, 0.4)
    slow = (_decay(square, corner) ** (exponent / 2))[..., None]
    steepening = _decay(square, fastest)[:, None] ** (1 - exponent[:, None] / 2)
    spectra = np.concatenate([(slow + floor) / (1 + floor), slow * steepening], axis=2)
    # Up to an exponent of about 1 the mean still converges, if slowly: a wide interval says enough.
    unresolved = ((corner < _UNRESOLVED_CORNER) & (exponent > 1.1)).repeat(spectra.shape[2])
    return Shapes(spectra.reshape(square.size, -1), unresolved, np.ones(unresolved.size))


def _oscillations(square: Floats) -> Shapes:
    """A resonance. Its correlation function starts smoothly or, with a `cusp`, as exp(−t/τ) cos ωt does."""
    peak, quality, cusp = _grid(_log_range(3, 4000, 0.12), _log_range(0.5, 8, 0.3), np.array([0.0, 1.0]))
    relative = square / peak**2
    spectra = (1 + cusp * relative) / ((1 - relative) ** 2 + relative / quality**2)
    prior = _slowness_weight(peak) * np.minimum(1, peak / quality) ** 2
    return Shapes(spectra, peak < _UNRESOLVED_CORNER, prior)


def _anticorrelations(square: Floats) -> Shapes:
    corner, rise = _grid(_log_range(8, 4000, 0.3), _log_range(1.5, 300, 0.4))
    return Shapes(
        _decay(square / rise, corner) / _decay(square, corner),
        corner < _UNRESOLVED_CORNER,
        _slowness_weight(corner),
    )


def _decay(square: Floats, corner: Floats) -> Floats:
    return 1 / (1 + square * corner**-2)


def _slowness_weight(corner: Floats) -> Floats:
    return np.minimum(1, corner / _RESOLVED_CORNER) ** 1.25


def _log_range(low: float, high: float, log_step: float) -> Floats:
    rungs: Floats = np.exp(np.arange(np.log(low), np.log(high), log_step))
    return rungs


def _grid(*ranges: Floats) -> list[Floats]:
    return [each.ravel() for each in np.meshgrid(*ranges, indexing="ij")]
