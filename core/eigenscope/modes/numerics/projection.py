"""Projections of frames on eigenvectors, and the structures that projections stand for."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, Integers, checked_array
from eigenscope.base.errors import InputError
from eigenscope.base.memory import require_memory
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.molecules.superposition import checked_frames, superimpose

_REFITS = 4  # each leaves about the missing atoms' share of the turn


def project(positions: ArrayLike, vectors: Eigenvectors, masses: Floats | None = None) -> Floats:
    """(frames, k): p_k = Σ_i w_i v_ki · (x_i − x̄_i) for `positions` (frames, N, 3) in nm.

    w is 1 for covariance vectors, √m for mass-weighted ones and m for normal modes. The frames must be
    whole, and superimposed as they were when the vectors were made. On the trajectory that made covariance
    vectors, each projection has mean 0 and its eigenvalue as variance.
    """
    frames = checked_frames(positions)
    if frames.shape[1] != vectors.atom_count:
        raise InputError(f"The frames have {frames.shape[1]} atoms, and the vectors {vectors.atom_count}.")
    return projector(vectors, masses)(frames)


def projector(vectors: Eigenvectors, masses: Floats | None) -> Callable[[ArrayLike], Floats]:
    """`project` without its checks, prepared once for chunk after chunk."""
    weighted = vectors.vectors * vectors.projection_weights(masses)[:, None]
    basis = weighted.reshape(len(weighted), -1).T
    return lambda frames: (np.asarray(frames) - vectors.average).reshape(-1, len(basis)) @ basis


def share_on_atoms(vectors: Eigenvectors, masses: Floats | None, atoms: Integers) -> Floats:
    """(k,): how much of each vector's squared length lies on `atoms`."""
    squares = np.square(vectors.orthonormal(masses)).sum(axis=2)
    shares: Floats = squares[:, atoms].sum(axis=1) / squares.sum(axis=1)
    return shares


def partial_projector(
    vectors: Eigenvectors, masses: Floats | None, atoms: Integers, fit: tuple[Floats, Floats] | None
) -> Callable[[ArrayLike], Floats]:
    """For frames of only some `atoms`: each vector's least-squares amplitude over those.

    `fit` has the reference and the weights of a fit on all the atoms. A fit on fewer leaves a frame turned a
    little, so it is repeated with the missing atoms at their average positions.
    """
    weighted = (vectors.vectors * vectors.projection_weights(masses)[:, None])[:, atoms]
    shares = share_on_atoms(vectors, masses, atoms)
    basis = weighted.reshape(len(weighted), -1).T / np.where(shares > 0, shares, 1)

    def project(positions: ArrayLike) -> Floats:
        frames = np.asarray(positions, dtype=np.float64)
        if fit is not None:
            filled = np.repeat(vectors.average[None], len(frames), axis=0)
            for _ in range(_REFITS):
                filled[:, atoms] = frames
                frames = superimpose(filled, fit[0], weights=fit[1], carried=frames)
        values: Floats = (frames - vectors.average[atoms]).reshape(-1, len(basis)) @ basis
        return values

    return project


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
