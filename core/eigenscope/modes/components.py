"""How much each atom takes part in each eigenvector."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.arrays import Floats
from eigenscope.findings import Finding
from eigenscope.modes.array_checks import checked_vectors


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
