"""The principal components of some of the atoms, from those of all."""

from dataclasses import replace

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.parallel import abandonable
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.modes.eigenvectors import Eigenvectors

_NO_VARIANCE = 1e-11  # of the largest eigenvalue


def restricted(
    vectors: Eigenvectors, atoms: Integers, masses: Floats | None, progress: Progress = NO_PROGRESS
) -> Eigenvectors:
    """The eigenvectors of the part of the covariance matrix that belongs to `atoms`, in that order.

    If the frames were fitted on all the atoms, the translation and rotation of those that are left is taken
    out, which is a fit on them to first order.
    """
    count = vectors.atom_count
    self_fitted = vectors.reference is not None and len(vectors.reference) == count
    reference = vectors.reference[atoms] if self_fitted and vectors.reference is not None else None
    part = replace(vectors, vectors=vectors.vectors[:, atoms], average=vectors.average[atoms])
    if len(atoms) == count:
        return replace(part, reference=reference) if self_fitted else part
    if vectors.kind == "normal":
        raise InputError(
            f"The two systems share only {len(atoms)} of the {count} atoms of the normal modes, and a part "
            "of a molecule has no modes of its own."
        )
    rows = part.vectors.reshape(len(part.vectors), -1) * np.sqrt(vectors.variances())[:, None]
    if reference is not None:
        # A fit moves the average, until the frame has no moment about the reference.
        scales = vectors.projection_weights(masses)[atoms]
        moves, moments = _rigid_motions(part.average, scales), _rigid_motions(reference, scales)
        rows = rows - rows @ moments.T @ np.linalg.pinv(moves @ moments.T) @ moves
    _, spreads, directions = abandonable(lambda: np.linalg.svd(rows, full_matrices=False), progress)
    eigenvalues = spreads[spreads**2 > _NO_VARIANCE * spreads[0] ** 2] ** 2
    numbers = np.arange(1, len(eigenvalues) + 1)
    return replace(
        part,
        numbers=numbers,
        eigenvalues=eigenvalues,
        vectors=directions[: len(numbers)].reshape(len(numbers), -1, 3),
        reference=reference,
        spectrum_numbers=numbers,
        spectrum=eigenvalues,
        total_variance=float(eigenvalues.sum()) if vectors.total_variance else None,
    )


def _rigid_motions(positions: Floats, scales: Floats) -> Floats:
    """(6, 3N): the translations and rotations, with each atom's motion multiplied by its scale."""
    shifts = [np.broadcast_to(axis, positions.shape) for axis in np.eye(3)]
    motions = np.array([*shifts, *(np.cross(axis, positions) for axis in np.eye(3))]) * scales[:, None]
    flat: Floats = motions.reshape(6, -1)
    return flat
