"""Pairing the atoms of two structures. Each atom's position tells which it truly is."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from eigenscope.formats.molecular_files import read_structure
from eigenscope.molecules.alignment import align_sequences
from eigenscope.molecules.pairing import pair_atoms
from eigenscope.molecules.structure import build_structure

AMINO_ACIDS = [
    "ALA",
    "ARG",
    "ASN",
    "ASP",
    "CYS",
    "GLN",
    "GLU",
    "GLY",
    "HIS",
    "ILE",
    "LEU",
    "LYS",
    "MET",
    "PHE",
    "PRO",
    "SER",
    "THR",
    "TRP",
    "TYR",
    "VAL",
]


def chain(name, seed, length=60):
    """Rows of the chain's name, and a residue's name, number and true identity."""
    sequence = np.random.default_rng(seed).choice(AMINO_ACIDS, length)
    return [(name, residue, at + 1, 1000 * ord(name) + at) for at, residue in enumerate(sequence)]


def structure(rows, atoms=("N", "CA", "C")):
    table = [(atom, *row, place) for row in rows for place, atom in enumerate(atoms)]
    names, chains, residues, numbers, identities, places = zip(*table, strict=True)
    return build_structure(
        names, residues, numbers, np.column_stack([identities, places, places]), chains=chains
    )


def renumbered(rows, first=1, name=None):
    return [
        (name or old, residue, number, true) for number, (old, residue, _, true) in enumerate(rows, first)
    ]


def true_pairs(first, second):
    """How many atoms are paired, each with itself."""
    partners = pair_atoms(first, second).partners
    assert_array_equal(first.positions[partners >= 0], second.positions[partners[partners >= 0]])
    return np.count_nonzero(partners >= 0)


A, B = chain("A", 1), chain("B", 2)
COPY = [("B", residue, number, true + 1000) for _, residue, number, true in A]
MUTANT = [("A", "TRP" if at in (20, 21) else residue, *rest) for at, (_, residue, *rest) in enumerate(A)]


@pytest.mark.parametrize(
    ("first", "second", "residues"),
    [
        (A, MUTANT, 60),
        (A, renumbered(A, 101), 60),
        (A, renumbered(MUTANT, 2), 60),
        (A, A[:20] + A[27:], 53),  # a crystal's missing loop
        (A, renumbered(A[3:20] + A[27:]), 50),
        (A, renumbered(A[:50] + A[51:]), 59),  # most numbers still agree
        (A + B, renumbered(B, name="A") + renumbered(A, name="B"), 120),
        (A + COPY, A[4:] + COPY, 116),  # chain A goes with A, though B is more complete
        (A, A[:20] + A[25:] + COPY, 55),
        (A + B, renumbered(A + B, name="X"), 120),
        (A, B, 0),
    ],
)
def test_residues_are_paired_with_themselves(first, second, residues):
    first, second = structure(first), structure(second)
    assert true_pairs(first, second) == true_pairs(second, first) == 3 * residues


def test_atoms_go_by_name_whatever_their_order_and_force_field():
    first = structure([("A", "HIS", 1, 0), ("A", "ILE", 2, 1)], ("N", "H", "CA", "O", "CB"))
    second = first.subset([4, 3, 2, 1, 0, 7, 5, 6, 8])
    names = ["CB", "O", "CA", "HN", "N", "CA", "N", "HN", "OT1"]
    second = replace(second, atom_names=np.array(names), residue_names=np.repeat(["HSD", "ILE"], [5, 4]))
    assert pair_atoms(first, second).partners.tolist() == [4, 3, 2, 1, 0, 6, 7, 5, 8, -1]


def test_the_alignment_has_the_best_score():
    def gap(length):
        return 20 + length if length else 0

    def pair(i, j):
        return 10 if first[i] == second[j] else -4

    random = np.random.default_rng(0)
    for _ in range(30):
        first = random.integers(4, size=16)
        second = np.delete(first, slice(start := random.integers(4, 9), start + random.integers(4)))
        second[random.integers(len(second), size=2)] = random.integers(4, size=2)

        @cache
        def ending_in(i, j):
            before = (ending_in(a, b) - gap(i - a - 1) - gap(j - b - 1) for a in range(i) for b in range(j))
            return pair(i, j) + max((-gap(min(i, j)), *before))

        ends = np.ndindex(len(first), len(second))
        best = max(ending_in(i, j) - gap(min(len(first) - 1 - i, len(second) - 1 - j)) for i, j in ends)
        rows, columns = align_sequences(first, second)
        gaps = [*np.diff(rows) - 1, *np.diff(columns) - 1, min(rows[0], columns[0])]
        gaps.append(min(len(first) - 1 - rows[-1], len(second) - 1 - columns[-1]))
        assert sum(map(pair, rows, columns)) - sum(map(gap, gaps)) == best


def test_one_protein_in_two_force_fields(field):
    opls, charmm = (read_structure(field / "molecules" / name) for name in ("adk_oplsaa.gro", "adk_open.pdb"))
    partners = pair_atoms(opls, charmm).partners
    heavy = np.flatnonzero((opls.residue_numbers[:3341] <= 214) & (opls.elements[:3341] != "H"))

    assert (partners[heavy] >= 0).all() and (partners[3341:] < 0).all()
    assert_array_equal(opls.residue_numbers[heavy], charmm.residue_numbers[partners[heavy]])
    assert_array_equal(
        partners[:3341][opls.atom_names[:3341] == "CA"], np.flatnonzero(charmm.atom_names == "CA")
    )


@pytest.mark.parametrize("name", ["1hvr.pdb", "1osm.pdb.gz", "1k5i_c36.pdb.gz"])
def test_real_structures_that_lost_residues_and_their_numbers(field, name):
    whole = read_structure(field / "molecules" / name)
    kept = np.flatnonzero(~np.isin(whole.residue_index, [0, 1]))
    part = whole.subset(kept)
    part = replace(part, residue_numbers=part.residue_index + 1, insertion_codes=np.full(len(kept), ""))
    assert_array_equal(pair_atoms(part, whole).partners, kept)
