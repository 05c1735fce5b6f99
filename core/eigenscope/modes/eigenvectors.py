"""A set of eigenvectors, its file, and the physics of each kind.

With x̄ the average structure and m the masses, a frame x has the projection p = Σ_i w_i v_i · (x_i − x̄_i)
on a vector v, and a projection p stands for the structure x̄_i + p v_i / s_i:

    kind         w     s     eigenvalue
    covariance   1     1     variance of p, nm²
    weighted     √m    √m    variance of p, u nm²
    normal       m     1     ω², ps⁻²; the variance of p is k_B T / ω²
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from eigenscope.arrays import Floats, Integers
from eigenscope.errors import InputError, MissingInput
from eigenscope.findings import Finding

Kind = Literal["covariance", "weighted", "normal"]
Fit = Literal["none", "plain", "mass"]

BOLTZMANN = 0.00831446261815324  # kJ/mol/K, which is u nm²/ps²/K
RIGID_MODES = 6


@dataclass(frozen=True, eq=False, kw_only=True)
class Eigenvectors:
    """Any subset of the eigenvectors of N atoms. Vectors are known by number, from 1, never by place."""

    kind: Kind
    numbers: Integers  # (k,)
    eigenvalues: Floats  # (k,), in `eigenvalue_unit`
    vectors: Floats  # (k, N, 3), as GROMACS stores them
    average: Floats  # (N, 3), nm
    fit: Fit  # how frames are weighted when they are superimposed
    reference: Floats | None = None  # (atoms of the fit group, 3), centred; None if the file has none
    spectrum_numbers: Integers  # every vector whose eigenvalue is known, ascending; may be more than k
    spectrum: Floats  # those eigenvalues
    total_variance: float | None = None  # the trace; None for normal modes and for a file cut short
    findings: tuple[Finding, ...] = ()

    @property
    def atom_count(self) -> int:
        return len(self.average)

    @property
    def unit(self) -> str:
        """Of a projection."""
        return "nm" if self.kind == "covariance" else "u^{1/2} nm"

    @property
    def eigenvalue_unit(self) -> str:
        return {"covariance": "nm²", "weighted": "u nm²", "normal": "ps⁻²"}[self.kind]

    @property
    def rigid(self) -> NDArray[np.bool_]:
        """(k,): the normal modes that are no vibration, being rigid-body motion or without a restoring force."""
        return ((self.numbers <= RIGID_MODES) | (self.eigenvalues <= 0)) & (self.kind == "normal")

    def name(self, number: int) -> str:
        return f"Mode {number}" if self.kind == "normal" else f"PC {number}"

    def places(self, numbers: Iterable[int]) -> Integers:
        """Where the vectors with these `numbers` are in the arrays."""
        place_of = {number: place for place, number in enumerate(self.numbers.tolist())}
        try:
            return np.array([place_of[number] for number in numbers], dtype=np.int64)
        except KeyError as missing:
            raise InputError(f"There is no vector {missing.args[0]}; {self.extent}.") from None

    @property
    def extent(self) -> str:
        """A clause for messages: "the vectors are numbered 1 to 30"."""
        low, high = self.numbers.min(), self.numbers.max()
        gaps = ", with gaps" if high - low >= len(self.numbers) else ""
        return (
            f"the vectors are numbered {low} to {high}{gaps}" if high > low else f"there is only vector {low}"
        )

    def select(self, numbers: Iterable[int]) -> "Eigenvectors":
        """Only these vectors, in this order. The spectrum stays whole."""
        at = self.places(numbers)
        return replace(
            self, numbers=self.numbers[at], eigenvalues=self.eigenvalues[at], vectors=self.vectors[at]
        )

    def flipped(self, numbers: Iterable[int]) -> "Eigenvectors":
        """With the signs of these vectors reversed."""
        signs = np.ones(len(self.numbers))
        signs[self.places(numbers)] = -1
        return replace(self, vectors=self.vectors * signs[:, None, None])

    def projection_weights(self, masses: Floats | None = None) -> Floats:
        """(N,): w in p = Σ_i w_i v_i · (x_i − x̄_i). Only plain covariance vectors need no `masses`."""
        if self.kind == "covariance":
            return np.ones(self.atom_count)
        return self._checked(masses) if self.kind == "normal" else np.sqrt(self._checked(masses))

    def displacements(self, masses: Floats | None = None) -> Floats:
        """(k, N, 3): how far each atom moves, in nm, for a projection of 1. Mass-weighted vectors need `masses`.

        An atom without mass has no part in a mass-weighted vector, and stays in place.
        """
        if self.kind != "weighted":
            return self.vectors
        roots = np.sqrt(self._checked(masses))
        return self.vectors * np.divide(1, roots, out=np.zeros_like(roots), where=roots > 0)[:, None]

    def orthonormal(self, masses: Floats | None = None) -> Floats:
        """(k, N, 3): the vectors in the space where they are orthonormal. Normal modes need `masses`."""
        return (
            self.vectors * np.sqrt(self._checked(masses))[:, None] if self.kind == "normal" else self.vectors
        )

    def variances(self, temperature: float = 298.15) -> Floats:
        """(k,): the variance of each projection; for normal modes at `temperature` K, and 0 where `rigid`."""
        if self.kind != "normal":
            return np.maximum(self.eigenvalues, 0)
        thermal = np.full(len(self.numbers), BOLTZMANN * temperature)
        return np.divide(thermal, self.eigenvalues, out=np.zeros_like(thermal), where=~self.rigid)

    def implied_masses(self) -> Floats | None:
        """The masses that a complete set of normal modes was made with, since Σ_k ‖u_ki‖² = 3 / m_i."""
        if self.kind != "normal" or len(set(self.numbers.tolist())) != 3 * self.atom_count:
            return None
        squares: Floats = np.einsum("kia,kia->i", self.vectors, self.vectors)
        return 3 / squares if np.all(squares > 0) else None

    def _checked(self, masses: Floats | None) -> Floats:
        if masses is None and (masses := self.implied_masses()) is None:
            raise MissingInput(
                "These vectors involve the masses of the atoms. Choose a structure (-s), best a tpr.",
                option="files.structure",
            )
        masses = np.asarray(masses, dtype=np.float64)
        if masses.shape != (self.atom_count,) or not np.all(np.isfinite(masses) & (masses >= 0)):
            raise InputError(f"The vectors need {self.atom_count} masses, none of them negative.")
        return masses
