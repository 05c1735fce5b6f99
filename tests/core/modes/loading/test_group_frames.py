"""`eigenscope.read_frames`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eigenscope import InputError, read_frames
from support.eigenvectors import (
    BACKBONE,
    C_ALPHA,
    GRO,
    MASSES,
    RUN,
    TPR,
    example_frames,
    split_by_box,
    write_frames,
)


@pytest.mark.parametrize("group", ["Backbone", "4", 4, "name N CA C"])
def test_a_group_has_the_positions_that_mdtraj_reads(group):
    frames = read_frames(str(RUN), str(TPR), group, skip=10)
    start = np.array([line[20:44].split() for line in GRO.read_text().splitlines()[2:-1]], dtype=float)
    assert_array_equal(frames.atoms, BACKBONE)
    assert_array_equal(frames.times, np.arange(0, 3001, 20))
    assert_array_equal(frames.positions, example_frames()[:, BACKBONE])
    assert_allclose(frames.reference, start[BACKBONE], atol=1e-6)
    assert_allclose(frames.masses, MASSES[BACKBONE], rtol=1e-6)
    assert not frames.findings


def test_an_index_file_gives_its_atoms_in_its_own_order(tmp_path):
    (tmp_path / "index.ndx").write_text("[ mine ]\n9 2 30\n")
    frames = read_frames(RUN, TPR, "mine", index=tmp_path / "index.ndx", skip=10)
    assert_array_equal(frames.positions, example_frames()[:, [8, 1, 29]])


@pytest.mark.parametrize("structure", [TPR, GRO])
def test_split_molecules_are_made_whole(tmp_path, structure):
    run = write_frames(tmp_path / "split.trr", split_by_box(example_frames()[:20]))
    whole, expected = read_frames(run, structure, "C-alpha"), example_frames()[:20, C_ALPHA]
    assert_allclose(np.diff(whole.positions, axis=1), np.diff(expected, axis=1), atol=1e-5)
    (note,) = whole.findings
    assert note.level == "note" and "made whole in 20 of 20 frames" in note.text


def test_a_trajectory_of_other_atoms_is_refused(tmp_path):
    run = write_frames(tmp_path / "shifted.trr", example_frames()[:5, 1:])
    with pytest.raises(InputError, match="same atoms in the same order"):
        read_frames(run, TPR, "C-alpha")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"skip": 0}, "skip must be"),
        ({"skip": 2.5}, "skip must be"),
        ({"group": "Lipids"}, "not the name of a group"),
        ({"trajectory": "absent.xtc"}, "absent.xtc"),
        ({"structure": RUN}, "not a structure"),
    ],
)
def test_bad_input_gets_a_sentence(arguments, message):
    with pytest.raises(InputError, match=message):
        read_frames(**{"trajectory": RUN, "structure": TPR} | arguments)
