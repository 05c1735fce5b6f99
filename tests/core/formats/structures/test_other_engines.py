"""psf, prmtop and mmCIF, and the identity of atoms in pdb files."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eigenscope import InputError, read_frames
from eigenscope.formats.detect import atom_count
from eigenscope.formats.molecular_files import open_trajectory, read_structure, write_structure
from eigenscope.molecules.structure import build_structure
from support.eigenvectors import numbers_after, write_frames
from support.systems import mutations

PSF = """PSF EXT

         1 !NTITLE
* two segments

         5 !NATOM
         1 PROA     52       ALA      CA       CT1      0.700000E-01   12.0110           0
         2 PROA     52A      ALA      CA       CT1      0.700000E-01   12.0110           0
         3 PROB     -1       HSD      CA       CT1     -0.100000       13.0190           0
         4 PROB     0        GLY      CA       CT2      0.00000        14.0270           0
         5 PROB     0        GLY      LP1      LP       0.00000        0.00000           0

         2 !NBOND: bonds
         1         2         3         4
"""
PRMTOP = """%VERSION  VERSION_STAMP = V0001.000
%FLAG CTITLE
%FORMAT(a80)

%FLAG POINTERS
%FORMAT(10I8)
       3       1       1       1       0       0       0       0       0       0
       0       2
%FLAG ATOM_NAME
%COMMENT names may touch
%FORMAT(20a4)
HG21CG2 CA
%FLAG MASS
%FORMAT(5E16.8)
  3.02400000E+00  9.99400000E+00  1.20100000E+01
%FLAG RESIDUE_LABEL
%FORMAT(20a4)
VAL HIE
%FLAG RESIDUE_POINTER
%FORMAT(10I8)
       1       3
%FLAG BONDS_INC_HYDROGEN
%FORMAT(10I8)
       0       3       1
%FLAG BONDS_WITHOUT_HYDROGEN
%FORMAT(10I8)
       3       6       1
"""
_COLUMNS = "group_PDB type_symbol label_atom_id label_comp_id label_asym_id label_seq_id pdbx_PDB_ins_code"
_COLUMNS += " Cartn_x Cartn_y Cartn_z auth_seq_id auth_asym_id pdbx_PDB_model_num"
CIF = "data_TEST\n#\nloop_\n" + "".join(f"_atom_site.{name}\n" for name in _COLUMNS.split())
CIF += """ATOM C "C4'" G A 1 ? 1.0 2.0 3.0 52 AA 1
HETATM CA CA CA B . B 4.0 5.0 6.0 52 H 1
ATOM C "C4'" G A 1 ? 1.5 2.0 3.0 52 AA 2
HETATM CA CA CA B . B 4.5 5.0 6.0 52 H 2
#
"""


def structure_in(folder, text):
    (folder / "file").write_text(text)
    structure = read_structure(folder / "file")
    assert atom_count(folder / "file") == structure.atom_count
    return structure


def test_psf(tmp_path):
    structure = structure_in(tmp_path, PSF)
    assert [structure.describe_residue(atom) for atom in (1, 2)] == [
        "ALA 52A in chain A",
        "HSD -1 in chain B",
    ]
    assert structure.segments.tolist() == ["PROA"] * 2 + ["PROB"] * 3
    assert structure.masses.tolist() == [12.011, 12.011, 13.019, 14.027, 0]
    assert structure.bonds.tolist() == [[0, 1], [2, 3], [3, 4]]
    assert not structure.has_positions


def test_prmtop(tmp_path):
    structure = structure_in(tmp_path, PRMTOP)
    assert list(structure.atom_rows()) == [(1, "VAL", "HG21", 1), (1, "VAL", "CG2", 2), (2, "HIE", "CA", 3)]
    assert structure.masses.tolist() == [3.024, 9.994, 12.01]
    assert structure.bonds.tolist() == [[0, 1], [1, 2]]


def test_mmcif(tmp_path):
    structure = structure_in(tmp_path, CIF)
    assert structure.describe_atom(0) == "atom 1 (C4' of G 52 in chain AA)"
    assert structure.describe_atom(1) == "atom 2 (CA of CA 52B in chain H)"
    assert structure.elements.tolist() == ["C", "Ca"]
    assert_allclose(structure.positions, [[0.1, 0.2, 0.3], [0.4, 0.5, 0.6]])
    assert_allclose(next(open_trajectory(tmp_path / "file").read([1], [1])).positions, [[[0.45, 0.5, 0.6]]])


@pytest.mark.parametrize("text", [PSF, PRMTOP, CIF], ids=["psf", "prmtop", "cif"])
def test_damage_gives_a_structure_or_a_sentence_that_names_the_file(tmp_path, text):
    messages = []
    for content in mutations(text.encode(), 1, 150):
        (tmp_path / "broken").write_bytes(content)
        try:
            read_structure(tmp_path / "broken")
        except InputError as error:
            messages.append(str(error))
    assert messages and all("broken" in message for message in messages)


@pytest.mark.parametrize("name", ["adk.psf", "1k5i_c36.psf.gz", "ace_tip3p.parm7"])
def test_real_topologies_equal_those_of_mdanalysis(field, name):
    with warnings.catch_warnings(action="ignore"):
        import MDAnalysis

        expected = MDAnalysis.Universe(field / "molecules" / name)
    found = read_structure(field / "molecules" / name)
    assert_array_equal(found.atom_names, expected.atoms.names.astype(str))
    assert_array_equal(found.residue_numbers, expected.atoms.resids)
    assert_allclose(found.masses, expected.atoms.masses, rtol=1e-6)
    assert {*map(frozenset, found.bonds.tolist())} == {*map(frozenset, expected.bonds.indices.tolist())}


def test_the_first_frame_is_the_reference_of_a_topology(tmp_path):
    (tmp_path / "a.psf").write_text(PSF)
    frames = np.random.default_rng(1).uniform(0, 0.1, (3, 5, 3))
    found = read_frames(write_frames(tmp_path / "run.trr", frames), tmp_path / "a.psf", "segname PROB")
    assert_allclose(found.reference, frames[0, 2:], atol=1e-7)
    assert "the first frame serves as the reference" in found.findings[0].text


def test_a_psf_and_a_dcd_go_through_both_commands(field, cli):
    files = ("-s", field / "molecules/adk.psf", "-group", "auto", "-fitgroup", "auto")
    run = ("-f", field / "molecules/adk_dims.dcd")
    done = cli("covar", *files, *run)
    assert "Analysing C-alpha, 214 atoms" in done.stderr
    assert numbers_after("matrix:", done.stderr)[0] == pytest.approx(11.44, abs=0.005)  # by MDAnalysis
    assert cli("anaeig", *files, *run, "-proj", "-last", 1).status == 0
    assert cli("anaeig", *files, "-rmsf", "-extr", "-max", 1, "-last", 1).status == 0  # with no coordinates


def test_chains_codes_segments_and_large_numbers_survive_a_pdb_file(tmp_path):
    numbers = [52, 52, 9999, 10000, 10035, 1_223_055, 1_223_056, -5]
    labels = {"chains": list("HHHHLLLL"), "insertion_codes": ["", "A", *[""] * 6], "segments": ["PROA"] * 8}
    structure = build_structure(["CA"] * 8, ["ALA"] * 8, numbers, np.zeros((8, 3)), **labels)
    write_structure(tmp_path / "a.pdb", replace(structure, serials=np.arange(99_998, 100_006)), title="")
    lines = [line for line in (tmp_path / "a.pdb").read_text().splitlines() if line.startswith("ATOM")]
    assert (
        "|".join(line[21:27] for line in lines) == "H  52 |H  52A|H9999 |HA000 |LA00Z |LZZZZ |La000 |L  -5 "
    )
    assert [line[6:11] for line in lines[1:3]] == ["99999", "A0000"]
    found = read_structure(tmp_path / "a.pdb")
    for column in ("residue_numbers", "residue_index", *labels):
        assert_array_equal(getattr(found, column), getattr(structure, column))
