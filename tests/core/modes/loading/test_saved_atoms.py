"""Which atoms of the structure a trajectory holds, and noticing when it holds others."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from eigenscope import InputError, read_frames
from eigenscope.formats.molecular_files import open_trajectory, read_structure
from eigenscope.molecules.mismatch import first_mismatch
from support.eigenvectors import BACKBONE, C_ALPHA, GRO, NAMES, TPR, example_frames, write_frames

HEAVY = np.flatnonzero(~np.strings.startswith(NAMES, "H"))
OF_ALANINE = ("N", "H", "HN", "H1", "H2", "H3", "CA", "HA", "CB", "C", "O", "O1", "O2")


def frame_of(path, index, count):
    frames = next(open_trajectory(path).read([index], np.arange(count)))
    return frames.positions[0], frames.boxes[0]


@pytest.mark.parametrize("structure", [TPR, GRO])
@pytest.mark.parametrize(
    ("name", "atoms"), [("C-alpha", C_ALPHA), ("Backbone", BACKBONE), ("Protein-H", HEAVY)]
)
def test_a_trajectory_of_one_group_goes_with_the_full_structure(tmp_path, structure, name, atoms):
    run = write_frames(tmp_path / "run.trr", example_frames()[:5, atoms])
    found = read_frames(run, structure, "C-alpha")
    assert_array_equal(found.positions, example_frames()[:5, C_ALPHA])
    assert [each.text for each in found.findings] == [
        f"run.trr is taken to hold the {len(atoms)} atoms of {name}."
    ]
    with pytest.raises(InputError, match=f"holds only {name}, so it lacks atom"):
        read_frames(run, structure, "Protein")


def test_a_trajectory_that_only_ends_earlier_gets_a_note(tmp_path):
    run = write_frames(tmp_path / "run.trr", example_frames()[:5, :-1])
    (note,) = read_frames(run, TPR, "C-alpha").findings
    assert note.level == "note" and "taken to start with the same atoms" in note.text


def test_atoms_before_a_mismatch_can_be_used_and_those_after_it_cannot(tmp_path):
    run = write_frames(tmp_path / "run.trr", np.delete(example_frames()[:5], C_ALPHA[6] + 3, axis=1))
    assert "come before that" in read_frames(run, TPR, "name CA and resid 0 to 4").findings[0].text
    with pytest.raises(InputError, match="same atoms in the same order"):
        read_frames(run, TPR, "C-alpha")


def test_as_many_atoms_in_another_order_are_warned_of(tmp_path):
    run = write_frames(tmp_path / "run.trr", np.roll(example_frames()[:5], 2, axis=1))
    warning = read_frames(run, TPR, "C-alpha").findings[0]
    assert warning.level == "warning" and "same atoms in the same order" in warning.text


@pytest.mark.parametrize("hydrogens", [True, False])
def test_every_truncated_side_chain_of_adenylate_kinase_is_noticed(field, hydrogens):
    whole = read_structure(field / "molecules/adk_oplsaa.gro").subset(np.arange(3341 + 40))
    frame, box = frame_of(field / "molecules/adk_oplsaa.xtc", 7, whole.atom_count)
    atoms = np.flatnonzero(hydrogens | (whole.elements != "H"))
    system, frame = whole.subset(atoms), frame[atoms]
    beyond_cb, checked = ~np.isin(system.atom_names, OF_ALANINE), 0
    for residue in range(214):
        cut = (system.residue_index == residue) & beyond_cb
        if system.residue_names[system.residue_starts[residue]] in ("GLY", "ALA"):
            continue
        kept, checked = np.flatnonzero(~cut), checked + 1
        leading = np.arange(len(kept))
        for structure, other in (
            (system.subset(leading), frame[kept]),
            (system.subset(kept), frame[leading]),
        ):
            found = first_mismatch(structure, other, box)
            assert found is not None and 0 <= structure.residue_index[found] - residue <= 1, residue
    assert checked == 175


def test_the_right_structure_raises_no_alarm(field):
    folder = field / "molecules"
    for name, run, frames in [
        ("adk_oplsaa.tpr", "adk_oplsaa.xtc", (0, 9)),
        ("adk_closed.pdb", "adk_dims.dcd", (0, 50, 97)),
        ("adk_open.pdb", "adk_dims.dcd", (0, 50, 97)),
        ("YiiP_lipids.gro.gz", "YiiP_lipids.xtc", (4,)),
    ]:
        structure = read_structure(folder / name)
        for index in frames:
            assert first_mismatch(structure, *frame_of(folder / run, index, structure.atom_count)) is None


def test_an_average_raises_no_alarm_as_the_structure_or_as_the_frame(field):
    run = read_frames(field / "molecules/adk_dims.dcd", field / "molecules/adk_open.pdb")
    structure, average = read_structure(field / "molecules/adk_open.pdb"), run.positions.mean(axis=0)
    assert first_mismatch(structure, average, np.zeros((3, 3))) is None
    assert first_mismatch(replace(structure, positions=average), run.positions[0], np.zeros((3, 3))) is None
