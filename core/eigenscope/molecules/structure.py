"""What is known about the atoms of a system. Units are nm and u; atoms count from 0."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eigenscope.base.arrays import Floats, Integers
from eigenscope.molecules.elements import guess_elements

Names = NDArray[np.str_]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False, kw_only=True)
class Structure:
    """Every array but `box` and `bonds` has one entry for each atom."""

    atom_names: Names
    residue_names: Names
    residue_numbers: Integers  # as in the file: they may repeat, or start anywhere
    insertion_codes: Names  # the A of residue 52A; mostly ""
    residue_index: Integers  # 0, 1, 2, … in order of occurrence
    serials: Integers  # the atom's position in the file it came from, counted from 1
    elements: Names  # "C", "Zn"; VIRTUAL_SITE; "" where unknown
    chains: Names  # as in the file; where it names none, A, B, C, … if there are several, else ""
    segments: Names  # CHARMM's segid, such as PROA; mostly ""
    positions: Floats  # (atoms, 3); nan where the file has none, as with a psf
    box: Floats  # (3, 3); the rows are the box vectors, all zero where there is no box
    masses: Floats | None = None  # only a topology (tpr, psf, prmtop) has masses and bonds
    bonds: Integers | None = None  # (bonds, 2); virtual sites are bonded to an atom they are built from
    temperature: float | None = None  # K; the ref-t of a tpr, if the run has a single, constant one

    @property
    def atom_count(self) -> int:
        return len(self.atom_names)

    @property
    def has_positions(self) -> bool:
        return not np.isnan(self.positions).any()

    @cached_property
    def residue_starts(self) -> Integers:
        """The first atom of each residue."""
        return np.flatnonzero(np.diff(self.residue_index, prepend=-1))

    @cached_property
    def chain_index(self) -> Integers:
        """For each atom 0, 1, 2, …: it rises wherever the chain or the segment changes."""
        return _number_runs(self.chains, self.segments)

    def subset(self, indices: ArrayLike) -> "Structure":
        """Those atoms, in that order, with the bonds between them. They keep their serials."""
        atoms = np.asarray(indices, dtype=np.int64)
        return replace(
            self,
            atom_names=self.atom_names[atoms],
            residue_names=self.residue_names[atoms],
            residue_numbers=self.residue_numbers[atoms],
            residue_index=_number_runs(self.residue_index[atoms]),
            serials=self.serials[atoms],
            elements=self.elements[atoms],
            chains=self.chains[atoms],
            segments=self.segments[atoms],
            insertion_codes=self.insertion_codes[atoms],
            positions=self.positions[atoms],
            masses=None if self.masses is None else self.masses[atoms],
            bonds=None if self.bonds is None else _bonds_within(self.bonds, atoms, self.atom_count),
        )

    def atom_rows(self) -> Iterator[tuple[int, str, str, int]]:
        """The residue number, residue name, name and serial of each atom."""
        columns = self.residue_numbers, self.residue_names, self.atom_names, self.serials
        return zip(*(column.tolist() for column in columns), strict=True)

    def describe_residue(self, atom: int) -> str:
        """The residue of `atom`: "MET 1", or "GLY 52A in chain B" if there are several chains."""
        residue = f"{self.residue_names[atom]} {self.residue_numbers[atom]}{self.insertion_codes[atom]}"
        chain = self.chain_labels[atom]
        return f"{residue} in chain {chain}" if chain else residue

    @cached_property
    def chain_labels(self) -> Names:
        """For each atom what tells its chain from the others: its name or its segment. "" if there is one."""
        named = self.chains != ""
        by_name = len(np.unique(self.chains[named]))
        pairs = len(np.unique(np.strings.add(self.chains[named], self.segments[named])))
        if pairs > by_name:
            return np.where(self.segments != "", self.segments, self.chains)
        return self.chains if by_name > 1 else np.full(self.atom_count, "")

    def describe_atom(self, atom: int) -> str:
        """For messages: "atom 5 (CA of MET 1)"."""
        return f"atom {self.serials[atom]} ({self.atom_names[atom]} of {self.describe_residue(atom)})"


def build_structure(
    atom_names: Sequence[str] | Names,
    residue_names: Sequence[str] | Names,
    residue_numbers: ArrayLike,
    positions: ArrayLike,
    *,
    box: ArrayLike | None = None,
    elements: Sequence[str] | None = None,
    chains: Sequence[str] | None = None,
    segments: Sequence[str] | None = None,
    insertion_codes: Sequence[str] | None = None,
) -> Structure:
    """A structure from the columns of a coordinate file. Elements that are not given are guessed."""
    blank = np.full(len(atom_names), "")
    names, residues = np.asarray(atom_names, dtype=np.str_), np.asarray(residue_names, dtype=np.str_)
    numbers = np.asarray(residue_numbers, dtype=np.int64)
    chain_names, segment_names, codes, stated = (
        blank if column is None else np.asarray(column, dtype=np.str_)
        for column in (chains, segments, insertion_codes, elements)
    )
    residue_index = _number_runs(numbers, residues, chain_names, segment_names, codes)
    return Structure(
        atom_names=names,
        residue_names=residues,
        residue_numbers=numbers,
        residue_index=residue_index,
        serials=np.arange(1, len(names) + 1, dtype=np.int64),
        elements=np.where(stated != "", stated, guess_elements(names, residues, residue_index)),
        chains=chain_names,
        segments=segment_names,
        insertion_codes=codes,
        positions=np.asarray(positions, dtype=np.float64),
        box=np.zeros((3, 3)) if box is None else np.asarray(box, dtype=np.float64),
    )


def unnamed_structure(positions: ArrayLike, *, atom_name: str = "C", residue_name: str = "UNK") -> Structure:
    """A structure for bare positions: every atom is a residue of its own."""
    count = len(np.asarray(positions))
    names, residues = np.full(count, atom_name), np.full(count, residue_name)
    return build_structure(names, residues, np.arange(1, count + 1), positions)


def _bonds_within(bonds: Integers, atoms: Integers, atom_count: int) -> Integers:
    """The bonds that join two of `atoms`, as pairs of indices into `atoms`."""
    index = np.full(atom_count, -1, dtype=np.int64)
    index[atoms] = np.arange(len(atoms))
    pairs = index[bonds]
    inside: Integers = pairs[(pairs >= 0).all(axis=1)]
    return inside


def _number_runs(*columns: Integers | Names) -> Integers:
    """Numbers the stretches over which no column changes."""
    changes = np.zeros(len(columns[0]), dtype=np.bool_)
    for column in columns:
        changes[1:] |= column[1:] != column[:-1]
    return np.cumsum(changes, dtype=np.int64)
