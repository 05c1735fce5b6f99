from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eigenscope.formats.frames import Frames
from eigenscope.formats.molecular_files import read_structure, write_trajectory
from eigenscope.molecules.periodic import nearest_image
from eigenscope.molecules.whole import plan_whole, whole_positions
from support.commands import gmx
from support.systems import DODECAHEDRON, PEPTIDE, backbone, grompp, read_all, read_with_gmx, water_box

BOXES = {
    "cube": 3 * np.eye(3),
    "dodecahedron": DODECAHEDRON,
    "unreduced": np.array([[3.0, 0, 0], [7, 3, 0], [-5, 8, 2.5]]),
    "CHARMM's octahedron": 3.6 * np.eye(3) - 0.6,
}


def wrapped(positions, boxes):
    fractions = positions @ np.linalg.inv(boxes)
    return (fractions - np.floor(fractions)) @ boxes


def around_a_corner(box):
    """Frames of the peptide, whole, with their first atom just inside the box."""
    positions = read_all(PEPTIDE / "run1.xtc", range(0, 1500, 100)).positions.astype(np.float64)
    boxes = box * np.linspace(0.95, 1.05, len(positions))[:, None, None]
    return positions - positions[:, :1] + 0.01 * box.sum(axis=0), boxes


@pytest.mark.parametrize("box", BOXES)
@pytest.mark.parametrize("atoms", [range(151), [150, 4, 77, 4]], ids=["all", "some"])
@pytest.mark.parametrize("structure", ["topol.tpr", "peptide.gro"])
def test_a_wrapped_molecule_comes_back(box, atoms, structure):
    positions, boxes = around_a_corner(BOXES[box])
    plan = plan_whole(read_structure(PEPTIDE / structure), atoms)
    split = wrapped(positions, boxes)[:, plan.atoms]
    before = split.copy()

    assert_allclose(plan.apply(split, boxes), positions[:, atoms], atol=1e-12)
    assert_array_equal(split, before)


def test_only_the_atoms_on_the_way_are_read():
    structure = read_structure(PEPTIDE / "topol.tpr")
    plan = plan_whole(structure, np.flatnonzero(structure.atom_names == "CA")[:3])
    assert " ".join(structure.atom_names[plan.atoms]) == "N CA C N CA C N CA"


def test_a_molecule_longer_than_the_box_and_many_boxes_away():
    chain = replace(
        backbone(40), bonds=np.column_stack([np.arange(119), np.arange(1, 120)]), box=DODECAHEDRON
    )
    shifts = np.random.default_rng(1).integers(-5, 6, (120, 3)) * (np.arange(120) > 0)[:, None]
    scattered = replace(chain, positions=chain.positions + shifts @ DODECAHEDRON)
    assert_allclose(whole_positions(scattered, range(120)), chain.positions, atol=1e-12)


@pytest.mark.parametrize("length", [0, 0.1, 1])
def test_a_placeholder_is_no_box(length):
    positions, boxes = around_a_corner(DODECAHEDRON)
    split, plan = wrapped(positions, boxes), plan_whole(read_structure(PEPTIDE / "topol.tpr"), range(151))
    repair = plan.repair(split, 0 * boxes + length * np.eye(3))
    assert_array_equal(repair.positions, split)
    assert not repair.split.any()


def test_water_with_virtual_sites_equals_gmx(gromacs, tmp_path):
    water_box(tmp_path)
    structure = read_structure(grompp(tmp_path, "water.gro"))
    boxes = np.tile(structure.box, (4, 1, 1))
    split = wrapped(structure.positions + np.random.default_rng(2).uniform(0, 2, (4, 1, 3)), boxes)
    write_trajectory(tmp_path / "split.trr", structure, [Frames(np.arange(4.0), split, boxes)])
    gmx("trjconv", "-f", "split.trr", "-pbc", "whole", "-o", "whole.trr", cwd=tmp_path, stdin="0\n")

    whole = plan_whole(structure, range(structure.atom_count)).apply(split, boxes)

    assert np.abs(whole - split)[:, 3::4].max() > 1
    assert_allclose(whole, read_with_gmx(tmp_path / "whole.trr").positions, atol=1e-6)


def test_a_short_step_is_found_from_any_of_its_images_in_a_triclinic_box():
    step, shifts = np.array([0.1, -0.2, 0.15]), np.array(list(product(range(-2, 3), repeat=3)))
    found = nearest_image(step + shifts @ DODECAHEDRON, DODECAHEDRON)
    assert_allclose(found, np.tile(step, (len(shifts), 1)), atol=1e-12)
