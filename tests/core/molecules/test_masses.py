import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.formats.molecular_files import read_structure, write_structure
from eigenscope.molecules.elements import ATOMIC_WEIGHTS
from eigenscope.molecules.masses import masses_of
from support.commands import gmx, xvg_blocks
from support.systems import PEPTIDE, structure_of


def test_without_a_tpr_the_elements_give_the_masses_of_the_tpr():
    gro, tpr = read_structure(PEPTIDE / "peptide.gro"), read_structure(PEPTIDE / "topol.tpr")
    assert_allclose(masses_of(gro), masses_of(tpr), rtol=3e-4)  # AMBER has four digits
    assert masses_of(gro, "gmx").sum() > 1.05 * masses_of(tpr).sum()


def test_a_tpr_gives_its_own_masses_unless_the_elements_are_asked_for():
    tpr = read_structure(PEPTIDE / "topol.tpr")
    found = [masses_of(tpr, source, [4])[0] for source in ("auto", "gmx", "elements")]
    assert_allclose(found, [12.01, 12.01, 12.0107], rtol=1e-7)


def test_atomic_weights_equal_those_of_mdtraj_in_the_order_of_the_periodic_table():
    for number, (symbol, weight) in enumerate(ATOMIC_WEIGHTS.items(), start=1):
        element = mdtraj.element.get_by_symbol(symbol)
        assert (number, weight) == (element.atomic_number, pytest.approx(element.mass, rel=4e-4))


@pytest.mark.parametrize(
    ("residue", "elements"),
    [
        ("ARG CA CD NE HG1 1HH1 HE MN1", "C C N H H H VS"),
        ("CA CA", "Ca"),
        ("ALA CA", "C"),
        ("MSE CA", "C"),
        ("MSE CA SE", "C Se"),
        ("NA NA", "Na"),
        ("SOD SOD", "Na"),
        ("CLA CLA", "Cl"),
        ("ZN2 ZN", "Zn"),
        ("HEM FE NA NB CAA", "Fe N N C"),
        ("LIG CL1 Br2 C12 F1 HO SG", "Cl Br C F H S"),
        ("SOL OW HW1 MW LP1", "O H VS VS"),
        ("TIP3 OH2 H1", "O H"),
        ("DA P O1P C5' H5''", "P O C H"),
    ],
)
def test_elements_are_told_from_the_names_of_atom_and_residue(residue, elements):
    assert " ".join(structure_of(residue).elements) == elements


@pytest.mark.parametrize("beads", ["LYS BB SC1", "W W", "POPC NC3 PO4 GL1"])
def test_coarse_grained_beads_have_no_element(beads):
    assert set(structure_of(beads).elements) == {""}


@pytest.mark.parametrize(("source", "residue"), [("auto", "LIG XX Q"), ("gmx", "ZN ZN MG")])
def test_only_the_atoms_that_are_needed_must_have_a_mass(source, residue):
    structure = structure_of("GLY O", residue)
    assert masses_of(structure, source, [0]).tolist() == [15.9994]
    with pytest.raises(InputError, match=r"atom 2 \(\w\w of \w+ 2\) or of 1 more.*tpr"):
        masses_of(structure, source)


def test_guesses_equal_those_of_gmx(gromacs, tmp_path):
    residues = "ALA ARG ASN ASP ASPH CYS GLN GLU GLUH HIS HISA HISB HIS1 ILE LEU LYS LYSH MET PHE PRO SER THR"
    names = "N CA CB CG CG1 CG2 CD CD1 CD2 CE CE2 CZ CH2 ND1 NE2 NZ NH1 O OG OD2 OE2 OH SG SD H H2 1HB 2H P"
    structure = structure_of(
        "X O",
        *(f"{residue} {names}" for residue in [*residues.split(), "TRP", "TYR", "VAL", "NALA", "LIG"]),
        "SOL OW HW1 MW LP1",
        "LYS MNZ1 MN2",
        "ION NA CL FE BR BB K " + " ".join(ATOMIC_WEIGHTS),
    )
    # With oxygen at 0 and another atom at 1, their centre of mass is at m / (m + 15.9994).
    structure.positions[:] = [1, 0, 0]
    structure.positions[0] = 0
    write_structure(tmp_path / "a.gro", structure, title="t")
    others = range(2, structure.atom_count + 1)
    (tmp_path / "a.ndx").write_text("".join(f"[ g{atom} ]\n1 {atom}\n" for atom in others))
    inputs = ("-s", "a.gro", "-f", "a.gro", "-n", "a.ndx", "-ng", len(others))
    answers = "\n".join(map(str, range(len(others))))
    gmx("traj", *inputs, "-com", "-nopbc", "-noy", "-noz", "-fp", "-ox", cwd=tmp_path, stdin=answers)
    centres = xvg_blocks(tmp_path / "coord.xvg")[0][0, 1:]

    masses = masses_of(structure, "gmx")[1:]

    differing = np.flatnonzero(np.abs(masses - 15.9994 * centres / (1 - centres)) > 1e-6)
    assert [
        (structure.describe_atom(atom + 1), 15.9994 * centres[atom] / (1 - centres[atom]))
        for atom in differing
    ] == []
