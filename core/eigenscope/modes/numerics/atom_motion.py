"""Each atom's part in the eigenvectors: its components, its fluctuation and its correlations."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.modes.numerics.checks import checked_variances, checked_vectors
from eigenscope.modes.numerics.products import row_products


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


@dataclass(frozen=True, eq=False, kw_only=True)
class CrossCorrelation:
    matrix: Floats  # (atoms, atoms), from −1 to 1; nan for an atom that does not move
    findings: tuple[Finding, ...] = ()


def cross_correlation(
    displacements: ArrayLike, variances: ArrayLike, *, progress: Progress = NO_PROGRESS
) -> CrossCorrelation:
    """Cᵢⱼ = ⟨Δrᵢ · Δrⱼ⟩ / √(⟨Δrᵢ²⟩ ⟨Δrⱼ²⟩) for the motion along some modes.

    ⟨Δrᵢ · Δrⱼ⟩ = Σₖ varianceₖ dₖᵢ · dₖⱼ; the arguments are those of `mode_rmsf`. With every mode of a
    covariance analysis, this is the dynamic cross-correlation map of its trajectory.

    Reference: Ichiye and Karplus, Proteins 11, 205 (1991).
    """
    moves = checked_vectors(displacements, "displacements")
    by_atom = weighted_by_atom(moves, checked_variances(variances, moves))
    lengths = np.sqrt(np.einsum("ij,ij->i", by_atom, by_atom))
    if not lengths.any():
        raise InputError("No atom moves along these vectors. Choose others (-first, -last).")
    by_atom /= np.where(lengths > 0, lengths, np.nan)[:, None]
    matrix = row_products(by_atom, by_atom, progress, "Correlating")
    still = np.count_nonzero(lengths == 0)
    note = Finding(f"Atoms that do not move along these vectors ({still}) are left blank.", "note")
    return CrossCorrelation(matrix=np.clip(matrix, -1, 1, out=matrix), findings=(note,) if still else ())


def weighted_by_atom(moves: Floats, variances: Floats) -> Floats:
    """A row for each atom, such that the inner product of two rows is the covariance of those atoms."""
    atoms = moves.shape[1]
    require_memory(8 * atoms**2 + moves.nbytes, f"A map of {atoms} atoms", "Analyse fewer atoms.")
    rows: Floats = np.einsum("kix,k->ikx", moves, np.sqrt(variances), order="C")
    return rows.reshape(atoms, -1)
