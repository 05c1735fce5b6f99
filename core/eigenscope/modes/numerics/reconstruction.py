"""Structures made from projections: the filtered trajectory, and the extremes of a motion."""

import math

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, checked_array
from eigenscope.base.errors import InputError
from eigenscope.base.memory import require_memory
from eigenscope.modes.eigenvectors import Eigenvectors


def reconstruct(projections: ArrayLike, vectors: Eigenvectors, masses: Floats | None = None) -> Floats:
    """(frames, N, 3): the average structure, moved by `projections` (frames, k) along the k `vectors`.

    x_i = x̄_i + Σ_k p_k v_ki / s_i, where s is √m for mass-weighted vectors and otherwise 1. With the
    result of `project`, this filters a trajectory: only the motion along these vectors is left.
    """
    count = len(vectors.numbers)
    values = checked_array(projections, "projections", "frames", count)
    require_memory(24 * len(values) * vectors.atom_count, f"Making {len(values)} structures")
    positions = (values @ vectors.displacements(masses).reshape(count, -1)).reshape(-1, vectors.atom_count, 3)
    positions += vectors.average
    return positions


def interpolate_extremes(
    vectors: Eigenvectors,
    number: int,
    low: float,
    high: float,
    *,
    frames: int = 2,
    masses: Floats | None = None,
) -> Floats:
    """(frames, N, 3): even steps along vector `number`, from the projection `low` to `high`.

    Atoms move on straight lines, so bonds stretch towards the ends: the frames show a direction of
    motion, not a path that the molecule took.
    """
    return reconstruct(extreme_steps(low, high, frames), vectors.select([number]), masses)


def extreme_steps(low: float, high: float, frames: int) -> Floats:
    """(frames, 1): the projections of the frames between two extremes."""
    if frames < 2:
        raise InputError(f"Two extremes need at least 2 frames (-nframes); got {frames}.")
    if not (math.isfinite(low) and math.isfinite(high)):
        raise InputError("The extremes must be finite numbers.")
    require_memory(8 * frames, f"Making {frames} frames (-nframes)")
    return np.linspace(low, high, frames)[:, None]
