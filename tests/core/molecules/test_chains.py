"""Chains, and the groups that know the residues of any engine."""

from dataclasses import replace

import numpy as np
import pytest

from eigenscope.base.errors import InputError
from eigenscope.base.options import Settings
from eigenscope.figures.description import Rule
from eigenscope.formats.molecular_files import read_structure, write_structure
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.atoms.groups import analysed_group
from eigenscope.modes.loading.inputs import load_components
from eigenscope.modes.tool import PCA
from eigenscope.molecules.chains import with_chains
from eigenscope.molecules.groups import find_group
from eigenscope.workspace.neighbours import files_beside
from support.eigenvectors import C_ALPHA, GRO, TPR, example_frames, fitted, write_frames
from support.systems import backbone, structure_of
from support.views import layers, view


def context_of(structure, **values):
    return Context(Settings({"files.structure": structure} | values))


def test_a_chain_ends_at_a_gap_or_a_terminal_oxygen():
    structure = structure_of("ALA N CA C", "ALA CA C OXT", *["GLY N CA C"] * 4, "SOL OW")
    gap = np.outer(structure.residue_index > 3, [0, 1, 0])
    chains = with_chains(replace(structure, positions=structure.positions + gap)).chains
    assert chains[structure.residue_starts].tolist() == ["A", "A", "B", "B", "C", "C", ""]
    assert set(with_chains(backbone(5)).chains) == {""}


@pytest.mark.parametrize(
    ("residues", "name", "atoms"),
    [
        (["NALA N CA", "CSO N CA", "HSD N CA", "XYZ N CA", "CAL CAL", "CA CA"], "All-CA", [1, 3, 5, 7]),
        (["G5 C4' N9", "PSU C4' N1", "U3 C4' N1", "Na+ Na+", "WAT O"], "Nucleic", range(6)),
        (["GUA P C4'", "CYT P C4'", "TIP3 OH2", "POT POT"], "Nucleic", range(4)),
        (["ALA BB", "LYS BB SC1", "GLY BB", "TRP BB SC1", "W W", "ION NA"], "BB", [0, 1, 3, 4]),
        (["LIG C1 C2 C3 C4", "TIP3 OH2", "SOD SOD"], "Solute", range(4)),
    ],
)
def test_auto_keeps_unusual_residues_and_takes_no_solvent(tmp_path, residues, name, atoms):
    write_structure(tmp_path / "a.gro", structure_of(*residues), title="")
    group = analysed_group(context_of(tmp_path / "a.gro")).group
    assert (group.name, group.atoms.tolist()) == (name, list(atoms))


def test_auto_refuses_pure_solvent(tmp_path):
    write_structure(tmp_path / "a.gro", structure_of(*["TIP3 OH2 H1 H2"] * 3), title="")
    with pytest.raises(InputError, match="only water and ions"):
        analysed_group(context_of(tmp_path / "a.gro"))


@pytest.mark.parametrize(
    ("name", "count"), [("1hvr.pdb", 198), ("1k5i_c36.psf.gz", 739), ("1k5i_c36.pdb.gz", 739)]
)
def test_auto_on_real_systems(field, name, count):
    assert len(analysed_group(context_of(field / "molecules" / name)).group.atoms) == count


def test_chains_and_segments_select():
    structure = replace(
        backbone(3), chains=np.repeat([*"ABA"], 3), segments=np.repeat(["4AKE", "PROA", ""], 3)
    )
    for answer, atoms in {
        "chain A and name CA": [1, 7],
        "segname PROA": [3, 4, 5],
        "not segid 4AKE PROA": [6, 7, 8],
    }.items():
        assert find_group(answer, [], structure).atoms.tolist() == atoms
    with pytest.raises(InputError, match=r"no chain C\. Its chains are A, B"):
        find_group("chain C", [], structure)


def test_beads_without_masses_are_fitted_unweighted(tmp_path):
    beads = replace(structure_of(*["LYS BB SC1"] * 5), positions=example_frames()[0, C_ALPHA].round(3))
    write_structure(tmp_path / "a.gro", beads, title="")
    frames = example_frames()[:9, C_ALPHA]
    values = {"files.trajectory": write_frames(tmp_path / "a.trr", frames), "atoms.fit_group": "Protein"}
    vectors = load_components(context_of(tmp_path / "a.gro", **values)).vectors
    expected = fitted(frames, beads.positions - beads.positions.mean(axis=0), np.ones(10), frames[:, ::2])
    assert vectors.total_variance == pytest.approx(expected.var(axis=0).sum(), rel=1e-5)
    assert any("the fit is unweighted" in each.text for each in vectors.findings)


def test_plots_mark_the_chains_and_name_residues_as_the_file_does(tmp_path):
    labels = {"chains": np.repeat([*"HL"], 5), "insertion_codes": np.array(["", "", "A", "B", *[""] * 6])}
    numbers = np.array([51, 52, 52, 52, 53, 1, 2, 3, 4, 5])
    structure = replace(read_structure(GRO).subset(C_ALPHA), residue_numbers=numbers, **labels)
    write_structure(tmp_path / "a.pdb", structure, title="")
    run = write_frames(tmp_path / "a.trr", example_frames()[:, C_ALPHA])
    figure = view("rmsf", {"files.structure": tmp_path / "a.pdb", "files.trajectory": run}, tool=PCA).figure
    assert " ".join(figure.panels[0].x.tick_names) == "H:51 H:52 H:52A H:52B H:53 L:1 L:2 L:3 L:4 L:5"
    assert layers(figure, Rule) == [Rule("x", 5.5)]


def test_of_two_structures_beside_a_trajectory_the_one_with_its_atoms_is_taken(tmp_path):
    whole = read_structure(GRO)
    mutant = np.delete(np.arange(151), C_ALPHA[3] + 3)
    run = write_frames(tmp_path / "md.trr", example_frames()[:5, mutant])
    (tmp_path / "md.tpr").write_bytes(TPR.read_bytes())
    write_structure(tmp_path / "as_many.gro", whole.subset(np.arange(150)), title="")
    assert files_beside(write_frames(tmp_path / "ca.trr", example_frames()[:5, C_ALPHA])) == {
        "files.structure": tmp_path / "md.tpr"
    }
    write_structure(tmp_path / "start.pdb", whole.subset(mutant), title="")
    assert files_beside(run) == {"files.structure": tmp_path / "start.pdb"}
