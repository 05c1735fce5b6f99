"""The cartoon's path, and its helices and strands, against ideal geometry and DSSP."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from benchmarks.dssp_agreement import both_assignments
from eigenscope.formats.molecular_files import read_structure
from eigenscope.molecules.backbone import NUCLEOTIDE, find_backbone
from eigenscope.molecules.secondary_structure import HELIX, LOOP, STRAND
from eigenscope.molecules.structure import build_structure
from support.proteins import chains, helix, strand
from support.views import PEPTIDE

BESIDE = np.array([0.48, 0, 0])


def backbone_of(structure):
    return find_backbone(structure, structure.positions)


def test_a_helix_is_one_but_for_its_ends():
    assert_array_equal(backbone_of(chains(helix(12))).kinds, [LOOP, *10 * [HELIX], LOOP])


@pytest.mark.parametrize(
    "pieces", [[helix(12) * (1, -1, 1)], [strand(8)], [strand(8), strand(8) + 2 * BESIDE], [helix(4)]]
)
def test_a_mirrored_helix_and_strands_without_a_partner_are_loops(pieces):
    assert set(backbone_of(chains(*pieces)).kinds) == {LOOP}


def test_a_coil_that_averaging_has_shrunk_is_no_helix():
    assert set(backbone_of(chains(0.65 * helix(12))).kinds) == {LOOP}


@pytest.mark.parametrize("direction", [1, -1])
def test_parallel_and_antiparallel_strands_pair_across_chains(direction):
    backbone = backbone_of(chains(strand(8), (strand(8) + BESIDE)[::direction]))
    assert_array_equal(backbone.kinds, 2 * [LOOP, *6 * [STRAND], LOOP])


def test_the_ribbon_stops_at_missing_residues_and_at_the_end_of_a_chain():
    whole = helix(30)
    structure = chains(whole[:20], whole[20:]).subset(np.r_[:9, 11:30])  # the gap's ends are 0.52 nm apart
    assert_array_equal(backbone_of(structure).pieces, np.repeat([0, 1, 2], [9, 9, 10]))


def test_a_jump_in_the_numbering_is_no_gap():
    structure = replace(chains(helix(10)), residue_numbers=np.r_[1:6, 21:26])
    assert set(backbone_of(structure).pieces) == {0}


def test_nameless_atoms_are_a_protein_only_at_the_spacing_of_c_alpha_atoms():
    assert HELIX in find_backbone(None, helix(12)).kinds
    assert find_backbone(None, 0.4 * helix(12)) is None


@pytest.mark.parametrize("names", [["CA"], ["N", "CA", "C"], None])
def test_the_cartoon_is_the_same_whichever_atoms_are_analysed(names):
    """The example was built as an α helix."""
    structure = read_structure(PEPTIDE / "topol.tpr")
    if names:
        structure = structure.subset(np.flatnonzero(np.isin(structure.atom_names, names)))
    backbone = backbone_of(structure)
    assert list(structure.atom_names[backbone.atoms]) == 10 * ["CA"]
    assert set(backbone.kinds[1:7]) == {HELIX}
    assert backbone.hidden.all()


def test_water_is_hidden_and_ligands_and_calcium_are_not():
    structure = build_structure(
        [*6 * ["CA"], "C1", "CA", "OW"],
        [*6 * ["ALA"], "LIG", "CA", "SOL"],
        range(1, 10),
        helix(9),
    )
    backbone = backbone_of(structure)
    assert_array_equal(backbone.atoms, range(6))
    assert_array_equal(np.flatnonzero(~backbone.hidden), [6, 7])


def test_each_nucleotide_of_a_real_rna_has_its_base(field):
    structure = read_structure(field / "molecules/1k5i_c36.pdb.gz")
    backbone = backbone_of(structure)
    assert_array_equal(backbone.kinds, 23 * [NUCLEOTIDE])
    assert set(backbone.pieces) == {0}
    assert_array_equal(structure.residue_index[backbone.bases[:, 1:]].T, 3 * [range(23)])


@pytest.mark.parametrize(("name", "pieces"), [("1hvr.pdb", 2), ("adk_open.pdb", 1), ("1osm.pdb.gz", 1)])
def test_real_proteins_are_unbroken_and_mostly_agree_with_dssp(field, name, pieces):
    path = field / "molecules" / name
    dssp, ours = both_assignments(str(path)).T
    assert np.mean(dssp == ours) > 0.8
    assert len(set(backbone_of(read_structure(path)).pieces)) == pieces
