from dataclasses import replace

import numpy as np
import pytest

from eigenscope.formats.molecular_files import read_structure
from eigenscope.molecules.bonds import display_bonds
from support.systems import PEPTIDE, structure_of


def pairs(bonds):
    return sorted(map(sorted, bonds.tolist()))


def chain(count):
    return [[atom, atom + 1] for atom in range(count - 1)]


@pytest.mark.parametrize("name", ["topol.tpr", "peptide.gro"])
def test_all_atoms_get_the_bonds_of_the_topology(name):
    structure = read_structure(PEPTIDE / name)
    expected = pairs(read_structure(PEPTIDE / "topol.tpr").bonds)
    assert pairs(display_bonds(structure, structure.positions)) == expected


def test_positions_alone_give_the_bonds_and_at_most_some_hydrogen_bonds():
    structure = read_structure(PEPTIDE / "topol.tpr")
    found, real = pairs(display_bonds(None, structure.positions)), pairs(structure.bonds)
    assert all(bond in found for bond in real)
    assert all(sorted(structure.elements[bond]) == ["H", "O"] for bond in found if bond not in real)


@pytest.mark.parametrize("name", ["topol.tpr", "peptide.gro", None])
@pytest.mark.parametrize("names", [["CA"], ["N", "CA", "C"]])
def test_c_alpha_atoms_and_the_backbone_become_a_chain(name, names):
    structure = read_structure(PEPTIDE / (name or "peptide.gro"))
    atoms = np.flatnonzero(np.isin(structure.atom_names, names))
    part = structure.subset(atoms)
    assert pairs(display_bonds(name and part, part.positions)) == chain(len(atoms))


def test_a_trace_stops_at_gaps_and_at_the_ends_of_chains():
    structure = structure_of(*["ALA CA"] * 8, "SOL OW", "SOL OW")
    structure = replace(structure, chains=np.array([*"AAAAAABBBB"]))
    positions = 3.8 * structure.positions + 0.5 * (np.arange(10) > 2)[:, None]
    assert pairs(display_bonds(structure, positions)) == [[0, 1], [1, 2], [3, 4], [4, 5], [6, 7]]
    assert pairs(display_bonds(None, positions[:5])) == [[0, 1], [1, 2], [3, 4]]


def test_a_single_atom_and_atoms_on_one_spot():
    assert display_bonds(None, np.zeros((1, 3))).shape == (0, 2)
    assert len(display_bonds(None, np.zeros((500, 3)))) <= 5 * 500


def test_a_subset_keeps_its_serials_and_the_bonds_within_it():
    part = read_structure(PEPTIDE / "topol.tpr").subset([12, 4, 0, 10])
    assert list(part.atom_rows()) == [
        (2, "SER", "N", 13),
        (1, "ALA", "CA", 5),
        (1, "ALA", "N", 1),
        (1, "ALA", "C", 11),
    ]
    assert pairs(part.bonds) == [[0, 3], [1, 2], [1, 3]]
    assert part.residue_index.tolist() == [0, 1, 1, 1]
