"""How much each atom takes part in each eigenvector, and how far it moves along it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.modes.numerics.checks import checked_variances, checked_vectors


@dataclass(frozen=True, eq=False, kw_only=True)
class Components:
    parts: Floats  # (vectors, atoms, 3): x, y and z
    total: Floats  # (vectors, atoms)
    collectivity: Floats  # (vectors,): from 1/atoms if one atom moves, to 1 if all move equally far
    findings: tuple[Finding, ...] = ()


def vector_components(vectors: ArrayLike) -> Components:
    """The length of each atom's part of `vectors` (vectors, atoms, 3), and how collective each vector is.

    With an atom's share pᵢ = ‖vᵢ‖² / Σ ‖vⱼ‖², the collectivity is exp(−Σ pᵢ ln pᵢ) / atoms.

    Reference: Brüschweiler, J. Chem. Phys. 102, 3396 (1995).
    """
    parts = checked_vectors(vectors)
    squares = np.einsum("kix,kix->ki", parts, parts)
    norms = squares.sum(axis=1)
    shares = squares / np.where(norms > 0, norms, 1.0)[:, None]
    spread = -np.einsum("ki,ki->k", shares, np.log(np.where(shares > 0, shares, 1.0)))
    collectivity = np.where(norms > 0, np.exp(spread) / parts.shape[1], np.nan)
    return Components(parts=parts, total=np.sqrt(squares), collectivity=collectivity)


@dataclass(frozen=True, eq=False, kw_only=True)
class Fluctuations:
    by_mode: Floats  # (vectors, atoms), nm
    total: Floats  # (atoms,), nm: of all these vectors together
    findings: tuple[Finding, ...] = ()


def mode_rmsf(displacements: ArrayLike, variances: ArrayLike) -> Fluctuations:
    """The root-mean-square fluctuation of each atom along each mode: √varianceₖ ‖dₖᵢ‖.

    `displacements` (vectors, atoms, 3) are the atoms' moves for one unit of projection: the eigenvectors,
    divided by √mass if they are mass-weighted. `variances` are those of the projections: the eigenvalues of
    a covariance matrix, or kT/ω² for normal modes. Modes are uncorrelated, so squares add up to `total`.
    """
    moves = checked_vectors(displacements, "displacements")
    squares = np.einsum("kix,kix->ki", moves, moves) * checked_variances(variances, moves)[:, None]
    return Fluctuations(by_mode=np.sqrt(squares), total=np.sqrt(squares.sum(axis=0)))
