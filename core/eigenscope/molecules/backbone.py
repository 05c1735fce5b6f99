"""The path of a cartoon through the residues of proteins and nucleic acids."""

from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.molecules.chains import (
    END_CAPS,
    LONGEST_NUCLEOTIDE_STEP,
    LONGEST_PEPTIDE_STEP,
    POLYMERS,
    residue_kinds,
)
from eigenscope.molecules.secondary_structure import STRAND, secondary_structure
from eigenscope.molecules.structure import Mask, Structure, unnamed_structure

NUCLEOTIDE = STRAND + 1

# In order of preference. BB and BB1 are Martini's beads.
_PEPTIDE_GUIDES = ("CA", "BB")
_NUCLEOTIDE_GUIDES = ("C4'", "C4*", "C3'", "C3*", "P", "BB1", "C1'", "C1*")
_PEPTIDE_STEP = 0.38  # nm


@dataclass(frozen=True, eq=False)
class Backbone:
    """Each array but the last two has an entry for each residue of the cartoon."""

    atoms: Integers  # the one that guides it
    pieces: Integers  # 0, 1, 2, …: rises at each gap and chain's end; a piece has two residues or more
    kinds: Integers  # LOOP, HELIX, STRAND or NUCLEOTIDE
    # (bases, 4): the residue's place in `atoms`, the atoms at the base's two ends, and a third in its plane
    bases: Integers
    hidden: Mask  # (all atoms,): those that the cartoon stands for, and water


def find_backbone(structure: Structure | None, positions: Floats) -> Backbone | None:
    """None if no two residues are linked. Without a structure, C-alpha atoms are known by their spacing."""
    if len(positions) < 2 or not np.isfinite(positions).all():
        return None
    if structure is None:
        if not 0.8 < np.median(np.linalg.norm(np.diff(positions, axis=0), axis=1)) / _PEPTIDE_STEP < 1.05:
            return None
        structure = unnamed_structure(positions, atom_name="CA", residue_name="GLY")
    classes = residue_kinds(structure)
    guides = np.where(
        classes == "Protein", _named(structure, *_PEPTIDE_GUIDES), _named(structure, *_NUCLEOTIDE_GUIDES)
    )
    residues = np.flatnonzero(np.isin(classes, POLYMERS) & (guides >= 0))
    linked = _linked(structure, positions, guides[residues], classes[residues] == "Protein")
    if not linked.any():
        return None
    continues = np.r_[False, linked]
    kept = continues | np.r_[linked, False]
    residues, pieces = residues[kept], np.cumsum(~continues[kept]) - 1
    atoms, peptide = guides[residues], classes[residues] == "Protein"
    kinds = np.full(len(atoms), NUCLEOTIDE, np.int64)
    kinds[peptide] = secondary_structure(positions[atoms[peptide]], pieces[peptide])
    hidden = (classes == "Water") | np.isin(
        structure.residue_names[structure.residue_starts], ("ACE", *END_CAPS)
    )
    hidden[residues] = True
    return Backbone(
        atoms, pieces, kinds, _bases(structure, residues, ~peptide), hidden[structure.residue_index]
    )


def _named(structure: Structure, *names: str) -> Integers:
    """For each residue the atom with the first of `names` that it has, or -1."""
    found = np.full(len(structure.residue_starts), -1, np.int64)
    for name in reversed(names):
        atoms = np.flatnonzero(structure.atom_names == name)[::-1]
        found[structure.residue_index[atoms]] = atoms
    return found


def _linked(structure: Structure, positions: Floats, atoms: Integers, peptide: Mask) -> Mask:
    """Whether each goes on in the next. Averaging shortens steps, so nearness alone would bridge gaps."""
    steps = np.linalg.norm(np.diff(positions[atoms], axis=0), axis=1)
    in_sequence = np.isin(np.diff(structure.residue_numbers[atoms]), (0, 1))
    in_sequence |= peptide[1:] & (np.abs(steps - _PEPTIDE_STEP) < 0.02)  # some numberings skip
    near = steps < np.where(peptide[1:], LONGEST_PEPTIDE_STEP, LONGEST_NUCLEOTIDE_STEP)
    linked: Mask = in_sequence & near & (np.diff(structure.chain_index[atoms]) == 0) & ~np.diff(peptide)
    return linked


def _bases(structure: Structure, residues: Integers, nucleotide: Mask) -> Integers:
    purine, pyrimidine = (
        np.column_stack([_named(structure, name)[residues] for name in names])
        for names in (("C8", "N1", "N3"), ("C6", "N3", "N1"))
    )
    bases = np.column_stack((np.arange(len(residues)), np.where(purine[:, :1] >= 0, purine, pyrimidine)))
    whole: Integers = bases[nucleotide & (bases >= 0).all(axis=1)]
    return whole
