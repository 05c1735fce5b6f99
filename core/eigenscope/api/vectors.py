"""From results, `Eigenvectors` and arrays to the vectors that a tab works on."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.api.arguments import described
from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms.groups import optional_structure
from eigenscope.modes.numerics.checks import checked_variances, checked_vectors
from eigenscope.molecules.masses import masses_of
from eigenscope.molecules.structure import Structure, unnamed_structure
from eigenscope.molecules.superposition import checked_weights
from eigenscope.results import JointPCA, PrincipalComponents

ModesLike: TypeAlias = PrincipalComponents | JointPCA | Eigenvectors
VectorsLike: TypeAlias = ModesLike | ArrayLike

_UNIT_LENGTH = 1e-2  # far more than any rounding
_PROBED = 20  # vectors


def has_vectors(given: object) -> bool:
    return isinstance(given, PrincipalComponents | JointPCA | Eigenvectors)


def as_vectors(given: object, name: str = "vectors") -> Eigenvectors:
    if isinstance(given, PrincipalComponents | JointPCA):
        return given.vectors
    if not isinstance(given, Eigenvectors):
        raise InputError(f"{name} must be a PCA, or Eigenvectors; got {described(given)}.")
    if not len(given.numbers):
        raise InputError(f"{name} holds no vector.")
    return given


def from_arrays(vectors: Any, variances: ArrayLike | None = None) -> Eigenvectors:
    """Bare arrays as the tabs take them, with nothing known of their atoms or of a fit."""
    if getattr(vectors, "ndim", 0) == 2:
        raise InputError(
            f"The vectors must have the shape (vectors, atoms, 3); got {vectors.shape}. If they are columns, "
            "as in MDAnalysis and ProDy, take array.T.reshape(-1, atoms, 3)."
        )
    rows = checked_vectors(vectors)
    numbers = np.arange(1, len(rows) + 1)
    values = np.ones(len(rows)) if variances is None else checked_variances(variances, rows)
    return Eigenvectors(
        kind="covariance",
        numbers=numbers,
        eigenvalues=values,
        vectors=rows,
        average=np.zeros(rows.shape[1:]),
        fit="none",
        spectrum_numbers=numbers,
        spectrum=values,
    )


def atoms_of(
    given: object, masses: ArrayLike | None = None, known: Structure | None = None
) -> Structure | None:
    """The atoms that `given` is about, as far as anything tells, with these `masses` if there are any."""
    if known is None and isinstance(given, PrincipalComponents | JointPCA) and given._tab:
        known = optional_structure(given._tab.context)
    if masses is None:
        return known
    average = as_vectors(given).average
    return replace(known or nameless_atoms(average), masses=checked_weights(masses, len(average), "masses"))


def nameless_atoms(positions: Floats) -> Structure:
    """Without elements, so that no mass is guessed."""
    return replace(unnamed_structure(positions), elements=np.full(len(positions), ""))


def masses_for(vectors: Eigenvectors, atoms: Structure | None) -> Floats | None:
    """None where they are not needed, or the vectors imply them."""
    if vectors.kind == "covariance" or (atoms is None and vectors.implied_masses() is not None):
        return None
    if atoms is None:
        raise InputError("These vectors involve the masses of the atoms. Give them, as masses=frames.masses.")
    return masses_of(atoms)


def is_selection(vectors: Eigenvectors) -> bool:
    """Whether the caller has chosen among them, with `select`."""
    return len(vectors.numbers) < len(vectors.spectrum_numbers)


def chosen_numbers(vectors: Eigenvectors, numbers: Sequence[int] | None) -> list[int]:
    """Without `numbers`, all that vibrate; of a selection, all."""
    if numbers is not None:
        return list(map(int, as_vectors(vectors.select(numbers), "numbers").numbers))
    kept = ~vectors.rigid | is_selection(vectors) | vectors.rigid.all()
    return list(map(int, vectors.numbers[kept]))


def orthonormality_findings(rows: Floats) -> tuple[Finding, ...]:
    flat = rows[:_PROBED].reshape(len(rows[:_PROBED]), -1)
    if np.abs(flat @ flat.T - np.eye(len(flat))).max() < _UNIT_LENGTH:
        return ()
    text = (
        "These vectors are not orthonormal, as an overlap needs. If they were columns, transpose them before "
        "reshaping. Normal modes must be multiplied by √mass, or given as Eigenvectors."
    )
    return (Finding(text),)
