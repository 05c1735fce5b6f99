"""How far each atom moves along each eigenvector."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.arrays import Floats
from eigenscope.findings import Finding
from eigenscope.modes.array_checks import checked_variances, checked_vectors


@dataclass(frozen=True, eq=False, kw_only=True)
class Fluctuations:
    by_mode: Floats  # (vectors, atoms), nm
    total: Floats  # (atoms,), nm: of all these vectors together
    findings: tuple[Finding, ...] = ()


def mode_rmsf(displacements: ArrayLike, variances: ArrayLike) -> Fluctuations:
    """The root-mean-square fluctuation of each atom along each mode: √varianceₖ ‖dₖᵢ‖.

    `displacements` (vectors, atoms, 3) are the atoms' moves for one unit of projection: the eigenvectors,
    divided by √mass if they are mass-weighted. `variances` are those of the projections: the eigenvalues of
    a covariance matrix, or kT/ω² for normal modes. Modes are uncorrelated, so their squares add up to `total`.
    """
    moves = checked_vectors(displacements, "displacements")
    squares = np.einsum("kix,kix->ki", moves, moves) * checked_variances(variances, moves)[:, None]
    return Fluctuations(by_mode=np.sqrt(squares), total=np.sqrt(squares.sum(axis=0)))
