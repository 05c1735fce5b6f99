import numpy as np
import pytest

from eigenscope.base.errors import InputError
from eigenscope.formats.molecular_files import read_structure, write_structure
from eigenscope.molecules import residues
from eigenscope.molecules.groups import Group, default_groups, find_group
from support.commands import gmx
from support.systems import PEPTIDE, groups_by_gmx, structure_of

PARTS = {
    "protein": ["ALA N H1 2H CA HA CB 1HB C O", "CLYS N HN ca CB MNZ1 NZ C OC1 OXT"],
    "trace": ["GLY CA", "SER CA"],
    "water": ["SOL OW HW1 HW2", "HOH O"],
    "ions": ["NA NA", "CL CL", "NA NA"],
    "ligand": ["LIG C1 CA N", "ala CA"],
    "lipid": ["POPC P N"],
    "dna": ["DA5 C1' N9", "DT3 P"],
    "rna": ["RG P", "U P"],
}


def system(*parts):
    return structure_of(*(residue for part in parts for residue in PARTS[part]))


def assert_starts_as_gmx(structure, folder):
    write_structure(folder / "a.gro", structure, title="t")
    expected = groups_by_gmx(folder / "a.gro")
    found = [(group.name, group.atoms.tolist()) for group in default_groups(structure)]
    assert found[: len(expected)] == expected
    assert {name for name, _ in found[len(expected) :]} <= {
        "DNA",
        "RNA",
        "Other",
        "All-CA",
        "Nucleic",
        "Solute",
    }


@pytest.mark.parametrize("seed", range(25))
def test_default_groups_equal_those_of_gmx(gromacs, tmp_path, seed):
    rng = np.random.default_rng(seed)
    parts = [list(PARTS)[seed]] if seed < len(PARTS) else rng.choice(list(PARTS), rng.integers(2, 7))
    assert_starts_as_gmx(system(*parts), tmp_path)


def test_every_residue_name_has_the_class_that_gmx_gives_it(gromacs, tmp_path):
    for kind, names in residues._MEMBERS.items():
        structure = structure_of(*(f"{name} CA" for name in names))
        write_structure(tmp_path / "a.gro", structure, title="t")
        assert len(dict(groups_by_gmx(tmp_path / "a.gro"))[kind]) == len(names)


def test_the_numbers_for_a_protein_with_a_ligand_in_salt_water():
    names = [group.name for group in default_groups(system("protein", "lipid", "water", "ions"))]
    assert " ".join(names) == (
        "System Protein Protein-H C-alpha Backbone MainChain MainChain+Cb MainChain+H SideChain SideChain-H "
        "Prot-Masses non-Protein Other POPC NA CL Water SOL non-Water Ion Water_and_ions All-CA Solute"
    )


def test_classes_that_gmx_gives_no_group_come_last():
    groups = default_groups(system("dna", "rna", "lipid", "water"))
    assert " ".join(group.name for group in groups) == "System DNA POPC Water SOL non-Water RNA Other Nucleic"
    assert [group.atoms.tolist() for group in groups[-3:-1]] == [[3, 4], [5, 6]]


@pytest.mark.parametrize(
    ("answer", "name"),
    [
        (" 3 ", "C-alpha"),
        ("protein", "Protein"),
        ("c_ALPHA", "C-alpha"),
        ("calpha", "C-alpha"),
        ("back", "Backbone"),
        ("+cb", "MainChain+Cb"),
    ],
)
def test_a_group_is_found_by_number_name_prefix_or_part(answer, name):
    assert find_group(answer, default_groups(system("protein", "water"))).name == name


@pytest.mark.parametrize(
    ("answer", "atoms"),
    [
        ("name CA CB and resSeq 2 to 3", [12, 18]),
        ("resname ALA and element O", [8]),
        ("index < 2", [0, 1]),
        ("water and (name =~ 'H.*')", [21, 22]),
    ],
)
def test_anything_else_is_a_selection(answer, atoms):
    structure = system("protein", "trace", "water")
    assert find_group(answer, default_groups(structure), structure).atoms.tolist() == atoms


def test_a_selection_can_use_the_bonds_of_a_tpr():
    structure = read_structure(PEPTIDE / "topol.tpr")
    atoms = find_group("resid 0 and n_bonds == 4", [], structure).atoms
    assert structure.atom_names[atoms].tolist() == ["N", "CA", "CB"]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("main", "several groups: 5 MainChain, 6 MainChain.Cb, 7 MainChain.H"),
        ("99", "numbered 0 to 11"),
        ("-1", "numbered 0 to 11"),
        ("", "No group was given"),
        ("name XX", "has no atoms"),
        ("ligand", "not the name of a group"),
        ("name CA and", "not the name of a group"),
        ("resname", "not the name of a group"),
        ("index", "not the name of a group"),
        ("name =~ '('", "not the name of a group"),
        ("(" * 300, "not the name of a group"),
        ("open('x', 'w')", "not the name of a group"),
    ],
    ids=lambda text: text[:12],
)
def test_answers_that_mean_no_single_group(answer, message):
    structure = system("protein")
    with pytest.raises(InputError, match=message):
        find_group(answer, default_groups(structure), structure)


@pytest.mark.parametrize("answer", ["ca", "proteinh", "PROT_M", "side", "alpha", "n-h", "non", "sol", "Back"])
def test_a_name_selects_what_it_selects_in_gmx(gromacs, tmp_path, answer):
    structure = system("protein", "water")
    write_structure(tmp_path / "a.gro", structure, title="t")
    # If gmx does not take the answer, it takes the 0 that follows.
    done = gmx("trjconv", "-f", "a.gro", "-s", "a.gro", "-o", "b.gro", cwd=tmp_path, stdin=f"{answer}\n0\n")
    try:
        name = find_group(answer, default_groups(structure)).name
    except InputError:
        name = "System"
    assert f": '{name}'" in done.stdout


def test_a_repeated_name_is_ambiguous_only_if_the_atoms_differ():
    first, same, other = (Group("LIG", np.array(atoms)) for atoms in ([1], [1], [2]))
    assert find_group("LIG", [first, same]) is first
    with pytest.raises(InputError, match="several groups"):
        find_group("LIG", [first, other])


def test_an_index_from_a_larger_system_is_an_error():
    with pytest.raises(InputError, match="has atom 3, but the structure has only 2"):
        find_group("0", [Group("big", np.arange(3))], system("trace"))
