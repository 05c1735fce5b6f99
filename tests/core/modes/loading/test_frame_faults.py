"""Frames that can be read but give meaningless numbers must be warned of, in every view that uses them."""

from dataclasses import replace

import numpy as np
import pytest

from eigenscope.base.options import Settings
from eigenscope.formats.frames import Frames
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.faults import APART, FrameChecker
from eigenscope.modes.loading.inputs import load_projections
from eigenscope.modes.tool import MODES
from eigenscope.molecules.structure import unnamed_structure
from eigenscope.molecules.whole import plan_whole
from support.eigenvectors import DODECAHEDRON, GRO, TPR, VECTORS, example_frames, split_by_box, write_frames

A, B, C = DODECAHEDRON
SECOND_CHAIN = np.array([0, 0, 0, 1, 1])[:, None]
DIMER = np.array([[0, 0, 0], [0.2, 0, 0], [0.4, 0, 0], [1, 0, 0], [1.2, 0, 0]])


def inspect(start, frames, bonds=((0, 1), (1, 2), (3, 4))):
    structure = replace(unnamed_structure(start), bonds=np.array(bonds), box=DODECAHEDRON)
    checker = FrameChecker(structure, plan_whole(structure, np.arange(len(start))), makes_whole=True)
    boxes = np.tile(DODECAHEDRON, (len(frames), 1, 1))
    chunk = Frames(np.arange(len(frames)), np.array(frames), boxes)
    faults = checker.faults(chunk, checker.plan.apply(chunk.positions, boxes))
    return checker.structure_findings(), faults.tolist()


@pytest.mark.parametrize("shift", [A, -B, C, C - A, B - C, C - A - B, A + B])
def test_a_chain_in_any_periodic_image_is_noticed(shift):
    cut_through = DIMER + np.array([0, 0, 1, 0, 1])[:, None] * shift  # which is mended
    assert inspect(DIMER, [DIMER, DIMER + SECOND_CHAIN * shift, cut_through]) == ((), [0, APART, 0])


def test_a_structure_with_its_chains_apart_is_blamed_and_not_the_clustered_frames():
    apart = DIMER + SECOND_CHAIN * B
    (finding,), faults = inspect(apart, [DIMER, apart])
    assert finding.option == "files.structure"
    assert faults == [0, APART]


def test_a_complex_longer_than_half_the_box_is_not_taken_for_split():
    rod = np.outer(np.arange(6) * 0.6, [1, 0, 0])  # the last pair is 2.4 nm from the first, in a 4 nm box
    assert inspect(rod, [rod], bonds=((0, 1), (2, 3), (4, 5))) == ((), [0])


def context_with(path, frames, structure=TPR, **values):
    files = {"files.vectors": VECTORS, "files.structure": structure}
    return Context(Settings(files | {"files.trajectory": write_frames(path / "run.trr", frames)} | values))


def test_a_trajectory_of_other_atoms_is_told_from_one_that_only_ends_earlier(tmp_path):
    frames = example_frames()[:10]
    assert not load_projections(context_with(tmp_path, frames[:, :-1]), [1]).findings
    (finding,) = load_projections(context_with(tmp_path, frames[:, 1:]), [1]).findings
    assert finding.level == "warning"
    assert "same atoms in the same order" in finding.text
    (finding,) = load_projections(context_with(tmp_path, frames[:, :-1], GRO), [1]).findings
    assert "taken to start with the same atoms" in finding.text


@pytest.mark.parametrize("group", ["C-alpha", "Backbone", "Protein-H"])
def test_the_average_structure_is_no_structure_for_the_whole_trajectory(cli, group):
    write_frames("run.xtc", example_frames())
    assert "Warning" not in cli("covar", "-s", GRO, "-f", "run.xtc", stdin=f"{group} {group}").stderr
    done = cli("anaeig", "-s", "average.pdb", "-f", "run.xtc", "-proj", "-last", 1, stdin="0 0")
    assert "same atoms in the same order" in done.stderr


@pytest.mark.parametrize(
    ("view", "values"),
    [
        *((view, {}) for view in ("projections", "plane", "space", "cosine_content", "compare")),
        ("inner_products", {}),
        *(
            ("molecule", {"molecule.motion": each, "picked.time": 3})
            for each in ("mode", "filtered", "frame")
        ),
    ],
)
def test_every_view_of_frames_warns_once_of_split_molecules(tmp_path, view, values):
    context = context_with(tmp_path, split_by_box(example_frames()[:21]), GRO, **values)
    (warning,) = (each.text for each in MODES.report(view, context).findings if "cut through" in each.text)
    assert "21 of 21 frames" in warning
