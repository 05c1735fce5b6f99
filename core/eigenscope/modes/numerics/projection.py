"""Projections of frames on eigenvectors."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.molecules.superposition import checked_frames


@dataclass(frozen=True, eq=False, kw_only=True)
class Projections:
    """The chosen frames of a trajectory along some vectors."""

    numbers: tuple[int, ...]  # of the vectors
    times: Floats  # (frames,), ps
    values: Floats  # (frames, vectors), in `unit`
    unit: str
    segments: tuple[slice, ...]  # of frames; more than one only with -split
    time_bounds: tuple[float, float]  # of the whole trajectory, whatever frames were chosen
    findings: tuple[Finding, ...] = ()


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
