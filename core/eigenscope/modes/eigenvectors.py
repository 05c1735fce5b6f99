"""A set of eigenvectors, its file, and the physics of each kind.

With x̄ the average structure and m the masses, a frame x has the projection p = Σ_i w_i v_i · (x_i − x̄_i)
on a vector v, and a projection p stands for the structure x̄_i + p v_i / s_i:

    kind         w     s     eigenvalue
    covariance   1     1     variance of p, nm²
    weighted     √m    √m    variance of p, u nm²
    normal       m     1     ω², ps⁻²; the variance of p is k_B T / ω²
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eigenscope.base.arrays import Floats, Integers, checked_array
from eigenscope.base.briefs import brief
from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.findings import Finding
from eigenscope.base.labels import counted
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.base.thermal import BOLTZMANN
from eigenscope.formats.detect import file_format
from eigenscope.formats.trajectories.trr import TrrFile, TrrFrame, scan_trr, write_trr
from eigenscope.modes.options.inputs import KIND_NAMES, RIGID_MODES, FileOptions, Kind, KindOptions
from eigenscope.molecules.superposition import checked_weights

FitWeighting = Literal["none", "plain", "mass"]


_REFERENCE_TIME = -1  # marks the frame that holds the reference structure
_FIT_FLAGS: dict[FitWeighting, int] = {"none": -1, "plain": 0, "mass": 1}  # the lambda of the reference frame
_NEGLIGIBLE_VARIANCE = 1e-4  # of the total: too little to show in a share of three digits
SPEED_OF_LIGHT = 0.0299792458  # cm/ps


@dataclass(frozen=True, eq=False, kw_only=True)
class Eigenvectors:
    """Any subset of the eigenvectors of N atoms. Vectors are known by number, from 1, never by index.

    kind: "covariance", "weighted" (by mass) or "normal"
    numbers, eigenvalues: (k,)
    vectors: (k, N, 3), one vector to a row
    unit, eigenvalue_unit: of a projection, and of an eigenvalue
    average: (N, 3), in nm
    fit, reference: "none", "plain" or "mass", and the structure that frames are fitted on
    spectrum_numbers, spectrum: every eigenvalue that is known, whichever vectors are selected
    total_variance: the trace, or None
    findings: about how they were made
    """

    kind: Kind
    numbers: Integers  # (k,)
    eigenvalues: Floats  # (k,), in `eigenvalue_unit`
    vectors: Floats  # (k, N, 3), as GROMACS stores them
    average: Floats  # (N, 3), nm
    fit: FitWeighting  # how frames are weighted when they are superimposed
    reference: Floats | None = None  # (atoms of the fit group, 3), centred; None if the file has none
    spectrum_numbers: Integers  # every vector whose eigenvalue is known, ascending; may be more than k
    spectrum: Floats  # those eigenvalues
    total_variance: float | None = None  # the trace; None for normal modes and for a file cut short
    findings: tuple[Finding, ...] = ()

    def __repr__(self) -> str:
        count, kind = counted(len(self.numbers), "vector"), KIND_NAMES[self.kind].lower()
        values = ", ".join(f"{each:.4g}" for each in self.eigenvalues[:4]) + ", …" * (len(self.numbers) > 4)
        title = f"Eigenvectors: {count} of {counted(self.atom_count, 'atom')} ({kind})"
        return brief(title, [f"Eigenvalues in {self.eigenvalue_unit}: {values}"], self.findings)

    @property
    def atom_count(self) -> int:
        return len(self.average)

    @property
    def unit(self) -> str:
        """The unit of a projection."""
        return "nm" if self.kind == "covariance" else "u^{1/2} nm"

    @property
    def eigenvalue_unit(self) -> str:
        return {"covariance": "nm²", "weighted": "u nm²", "normal": "ps⁻²"}[self.kind]

    @property
    def rigid(self) -> NDArray[np.bool_]:
        """(k,): the normal modes that are rigid-body motion, or have no restoring force."""
        return ((self.numbers <= RIGID_MODES) | (self.eigenvalues <= 0)) & (self.kind == "normal")

    def name(self, number: int) -> str:
        return f"Mode {number}" if self.kind == "normal" else f"PC {number}"

    def places(self, numbers: Iterable[int]) -> Integers:
        """The indices in the arrays of the vectors with these `numbers`."""
        index_of = {number: index for index, number in enumerate(self.numbers.tolist())}
        try:
            return np.array([index_of[number] for number in numbers], dtype=np.int64)
        except KeyError as missing:
            raise InputError(f"There is no vector {missing.args[0]}; {self.extent}.") from None
        except TypeError:
            raise InputError(f"Give the vectors' numbers as a list, like [1, 2]; got {numbers!r}.") from None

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
        """(k, N, 3): how far each atom moves, in nm, for a projection of 1.

        Mass-weighted vectors need `masses`. An atom without mass has no part in them, and stays in place.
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
        variances = np.zeros_like(thermal)
        np.divide(thermal, self.eigenvalues, out=variances, where=~self.rigid)
        return variances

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
                option=FileOptions.structure,
            )
        return checked_weights(masses, self.atom_count, "masses")


def known_total(kind: Kind, numbers: Integers, eigenvalues: Floats, atom_count: int) -> float | None:
    """The total variance, if the eigenvalues that are missing cannot matter: none exceeds the last known."""
    if kind == "normal" or not np.array_equal(numbers, np.arange(1, len(numbers) + 1)):
        return None
    total = float(eigenvalues.sum())
    missing_at_most = (3 * atom_count - len(numbers)) * max(float(eigenvalues[-1]), 0)
    return total if total > 0 and missing_at_most <= _NEGLIGIBLE_VARIANCE * total else None


def read_eigenvectors(
    path: Path | str, *, kind: Kind | None = None, progress: Progress = NO_PROGRESS
) -> Eigenvectors:
    """The vectors in a trr file from `gmx covar`, `gmx nmeig` or `write_eigenvectors`.

    The file does not say whether it holds normal modes. They are recognised by having no reference frame,
    and vectors that are not of unit length or eigenvalues that ascend; `kind` overrides that.
    """
    path = Path(path)
    if file_format(path) != "trr":
        raise InputError(f"{path.name} is not a trr file, as eigenvectors must be, like eigenvec.trr.")
    file = scan_trr(path, progress)
    start = first_vector_frame(file)
    trajectory = file.trajectory
    shape = (len(file.times), trajectory.atom_count, 3)
    require_memory(8 * shape[0] * shape[1] * 3, f"Reading {path.name}", "Write fewer vectors (-last).")
    frames = np.empty(shape)
    filled = 0
    for chunk in trajectory.read(np.arange(shape[0]), np.arange(shape[1]), progress):
        frames[filled : filled + len(chunk.times)] = chunk.positions
        filled += len(chunk.times)

    numbers, eigenvalues, vectors = file.steps[start:], file.times[start:].copy(), frames[start:]
    has_reference = start == 2
    unit_length = bool(np.all(np.abs(np.einsum("kia,kia->k", vectors, vectors) - 1) < 1e-3))
    order = np.argsort(numbers)
    weighted = file.lambdas[start - 1] > 0.5
    rising = eigenvalues[order[-1]] > eigenvalues[order[0]]
    if kind is None:
        normal = not has_reference and (not unit_length or (weighted and rising))
        kind = "normal" if normal else "weighted" if weighted else "covariance"
    findings = list(trajectory.findings)
    if kind != "normal" and not unit_length:
        text = (
            f"The vectors in {path.name} are not of unit length, as those of a covariance matrix are. "
            "If they are normal modes, say so (-kind)."
        )
        findings.append(Finding(text, option=KindOptions.kind))
    # Without a reference frame the fit was on other atoms than those analysed, and such a fit has masses.
    flag = file.lambdas[0] if has_reference else 1
    fit: FitWeighting = "mass" if flag > 0.5 else "none" if flag < -0.5 else "plain"
    return Eigenvectors(
        kind=kind,
        numbers=numbers,
        eigenvalues=eigenvalues,
        vectors=vectors,
        average=frames[start - 1],
        fit=fit,
        reference=frames[0] if has_reference and fit != "none" else None,
        spectrum_numbers=numbers[order],
        spectrum=eigenvalues[order],
        total_variance=known_total(kind, numbers[order], eigenvalues[order], shape[1]),
        findings=tuple(findings),
    )


def first_vector_frame(file: TrrFile) -> int:
    """Where the vectors start, after the reference and the average. `InputError` if it is no vector file."""
    name = file.trajectory.path.name
    start = 2 if abs(file.times[0] - _REFERENCE_TIME) < 0.1 else 1
    numbers = file.steps[start:]
    if not len(numbers):
        raise InputError(f"{name} holds no eigenvectors.")
    if (
        file.times[start - 1] != 0
        or not 1 <= numbers.min() <= numbers.max() <= 3 * file.trajectory.atom_count
        or len(set(numbers.tolist())) < len(numbers)
        or next(file.trajectory.read([start], [0])).boxes.any()
    ):
        raise InputError(
            f"{name} does not hold eigenvectors. If it is a trajectory, give it as one (-f), or make "
            "eigenvectors from it with covar."
        )
    return start


def write_eigenvectors(path: Path | str, vectors: Eigenvectors, progress: Progress = NO_PROGRESS) -> None:
    """A trr file that `gmx anaeig` accepts. It can hold the reference only if that has N atoms too."""

    def frames() -> Iterator[TrrFrame]:
        reference = vectors.average if vectors.fit == "none" else vectors.reference
        if reference is not None and len(reference) == vectors.atom_count:
            yield TrrFrame(
                step=-1, time=_REFERENCE_TIME, lambda_=_FIT_FLAGS[vectors.fit], positions=reference
            )
        yield TrrFrame(step=0, time=0, lambda_=float(vectors.kind != "covariance"), positions=vectors.average)
        for index, number in enumerate(vectors.numbers.tolist()):
            yield TrrFrame(step=number, time=vectors.eigenvalues[index], positions=vectors.vectors[index])
            progress.report("Writing", (index + 1) / len(vectors.numbers))

    write_trr(Path(path), frames())


def wavenumbers(eigenvalues: ArrayLike) -> Floats:
    """The frequencies in cm⁻¹ of normal modes with `eigenvalues` ω² in ps⁻²; an imaginary one is negative."""
    squares = checked_array(eigenvalues, "eigenvalues", "modes")
    return np.copysign(np.sqrt(np.abs(squares)), squares) / (2 * math.pi * SPEED_OF_LIGHT)
