"""Least-squares superposition of frames on a reference structure."""

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, checked_array
from eigenscope.base.errors import InputError


def checked_frames(positions: ArrayLike) -> Floats:
    return checked_array(positions, "positions", "frames", "atoms", 3)


def checked_weights(weights: ArrayLike | None, count: int, name: str) -> Floats:
    """All 1 if there are none."""
    values = np.ones(count) if weights is None else checked_array(weights, name, count)
    if values.min() < 0 or not values.any():
        raise InputError(f"The {name} must not be negative, nor all 0.")
    return values


def centre_of(positions: Floats, weights: Floats) -> Floats:
    """The weighted centre of (atoms, 3), or of each frame of (frames, atoms, 3)."""
    centre: Floats = (weights / weights.sum()) @ positions
    return centre


def superimpose(
    positions: ArrayLike,
    reference: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    carried: ArrayLike | None = None,
) -> Floats:
    """Each frame of `positions` (frames, atoms, 3), moved and turned to lie on `reference` (atoms, 3).

    The motion is the rigid one, never a reflection, that minimises Σ_i w_i ‖x_i − r_i‖². If `carried`
    (frames, other atoms, 3) is given, those atoms are returned instead, moved along with their frame.

    Reference: Kabsch, Acta Cryst. A32, 922 (1976) and A34, 827 (1978).
    """
    frames = checked_frames(positions)
    moved = frames if carried is None else checked_frames(carried)
    target = checked_array(reference, "reference positions", *frames.shape[1:])
    if len(moved) != len(frames):
        raise InputError(f"There are {len(frames)} frames to fit, but {len(moved)} to carry along.")
    shares = checked_weights(weights, len(target), "weights")

    goal = centre_of(target, shares)
    # The target is centred, so the frames need not be for this product.
    left, _, right = np.linalg.svd(frames.transpose(0, 2, 1) @ (shares[:, None] * (target - goal)))
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    rotations = left @ right
    fitted: Floats = moved @ rotations
    shifts = goal - centre_of(frames, shares)[:, None, :] @ rotations
    for axis in range(3):  # several times as fast as broadcasting over rows of three
        fitted[:, :, axis] += shifts[:, :, axis]
    return fitted


def fitted_rmsd(positions: Floats, reference: Floats) -> float:
    """The root-mean-square distance in nm between two structures (atoms, 3) after an unweighted fit."""
    return float(np.sqrt(3 * np.mean((superimpose(positions[None], reference)[0] - reference) ** 2)))
