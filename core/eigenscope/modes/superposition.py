"""Least-squares superposition of frames on a reference structure."""

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.arrays import Floats
from eigenscope.errors import InputError


def checked_frames(positions: ArrayLike) -> Floats:
    """`positions` as finite float64 of shape (frames, atoms, 3)."""
    frames = np.asarray(positions, dtype=np.float64)
    if frames.ndim != 3 or frames.shape[2] != 3 or not frames.size:
        raise InputError(f"Positions must have the shape (frames, atoms, 3); got {frames.shape}.")
    if not np.isfinite(frames).all():
        raise InputError("Some positions are not finite numbers.")
    return frames


def centre_of(positions: Floats, weights: Floats) -> Floats:
    """The weighted centre of (atoms, 3), or of each frame of (frames, atoms, 3)."""
    return (weights / weights.sum()) @ positions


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
    target = np.asarray(reference, dtype=np.float64)
    if target.shape != frames.shape[1:] or not np.isfinite(target).all():
        raise InputError(f"The reference must be finite, of shape {frames.shape[1:]}; got {target.shape}.")
    if len(moved) != len(frames):
        raise InputError(f"There are {len(frames)} frames to fit, but {len(moved)} to carry along.")
    shares = np.ones(len(target)) if weights is None else np.asarray(weights, dtype=np.float64)
    if shares.shape != (len(target),) or not (np.all(shares >= 0) and 0 < shares.sum() < np.inf):
        raise InputError(f"The fit needs {len(target)} weights, none negative and not all zero.")

    goal = centre_of(target, shares)
    # The target is centred, so the frames need not be for this product.
    left, _, right = np.linalg.svd(frames.transpose(0, 2, 1) @ (shares[:, None] * (target - goal)))
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    rotations = left @ right
    fitted: Floats = moved @ rotations
    fitted += goal - centre_of(frames, shares)[:, None, :] @ rotations
    return fitted


def fitted_rmsd(positions: Floats, reference: Floats) -> float:
    """The root-mean-square distance in nm between two structures (atoms, 3) after an unweighted fit."""
    return float(np.sqrt(3 * np.mean((superimpose(positions[None], reference)[0] - reference) ** 2)))
