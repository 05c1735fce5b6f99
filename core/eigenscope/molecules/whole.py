"""Putting together molecules that the periodic box has split."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.parallel import kernel
from eigenscope.molecules.periodic import nearest_image
from eigenscope.molecules.structure import Structure

_LONGEST_STEP = 0.75  # nm: from one phosphorus of a nucleic acid to the next; C-alpha steps are 0.38


@dataclass(frozen=True, eq=False)
class WholePlan:
    """Read `atoms` from the trajectory, and `apply` gives the needed ones with their molecules whole."""

    atoms: Integers  # rising: the needed atoms, and those through which the bonds reach them
    steps: Integers  # (steps, 2): an atom and the one it is reached from, as indices into `atoms`
    needed: Integers  # indices into `atoms`

    def apply(self, positions: NDArray[np.floating], boxes: Floats) -> Floats:
        """From `positions` (frames, len(atoms), 3) to new ones (frames, needed atoms, 3)."""
        if positions.shape[1:] != (len(self.atoms), 3) or boxes.shape != (len(positions), 3, 3):
            raise ValueError(f"Expected {len(self.atoms)} atoms and a box in each frame.")
        whole = np.array(positions, dtype=np.float64, order="C")
        if len(self.steps):
            _join(whole, np.array(boxes, dtype=np.float64, order="C"), self.steps)
        return np.take(whole, self.needed, axis=1)


def plan_whole(structure: Structure, needed: ArrayLike) -> WholePlan:
    """The plan for the atoms `needed`, in that order. Without bonds it leaves them where they are.

    As in GROMACS, the first atom of each molecule stays, and separate molecules are not brought together.
    """
    wanted = np.asarray(needed, dtype=np.int64)
    used = np.zeros(structure.atom_count, dtype=np.bool_)
    used[wanted] = True
    steps = np.empty((0, 2), dtype=np.int64)
    if structure.bonds is not None:
        steps = _walk(structure.bonds, used)
    index = np.cumsum(used, dtype=np.int64) - 1
    return WholePlan(np.flatnonzero(used), index[steps], index[wanted])


def whole_positions(structure: Structure, atoms: ArrayLike) -> Floats:
    """The structure's own positions of `atoms`, with their molecules whole if it has bonds."""
    plan = plan_whole(structure, atoms)
    positions: Floats = plan.apply(structure.positions[None, plan.atoms], structure.box[None])[0]
    return positions


def looks_split(positions: NDArray[np.floating], boxes: Floats) -> NDArray[np.bool_]:
    """For each frame of `positions` (frames, atoms, 3), whether the box seems to cut through the atoms.

    It does if two atoms that follow each other are far apart, yet within bonding reach across a face of the
    box. The atoms should be in the order of the file, and no sparser than a chain's C-alpha atoms.
    """
    steps = np.diff(positions, axis=1)
    heights = np.diagonal(boxes, axis1=1, axis2=2)
    periodic = np.where(heights > 0, heights, np.inf)
    frames, atoms = np.nonzero((np.abs(steps) > 0.5 * periodic[:, None, :]).any(axis=2))
    nearest = nearest_image(steps[frames, atoms], boxes[frames])
    split = np.zeros(len(positions), dtype=np.bool_)
    split[frames[np.linalg.norm(nearest, axis=1) < _LONGEST_STEP]] = True
    return split


def _walk(bonds: Integers, used: NDArray[np.bool_]) -> Integers:
    """The steps that lead to the `used` atoms. The atoms on the way are marked as used too."""
    ends = np.concatenate([bonds, bonds[:, ::-1]]).astype(np.int64)
    neighbours = ends[np.argsort(ends[:, 0], kind="stable"), 1]
    starts = np.concatenate([[0], np.cumsum(np.bincount(ends[:, 0], minlength=len(used)))])
    order, parents = np.full((2, len(used)), -1, dtype=np.int64)
    _breadth_first(starts, neighbours, used, order, parents)
    reached = order[used[order] & (parents[order] != order)]
    return np.column_stack([reached, parents[reached]])


@kernel
def _breadth_first(
    starts: Integers, neighbours: Integers, used: NDArray[np.bool_], order: Integers, parents: Integers
) -> None:
    """Fills `order` and `parents`. The first atom of a molecule is its own parent."""
    visited = queued = 0
    for first in range(len(used)):
        if parents[first] < 0:
            parents[first], order[queued] = first, first
            queued += 1
        while visited < queued:
            atom = order[visited]
            visited += 1
            for index in range(starts[atom], starts[atom + 1]):
                neighbour = neighbours[index]
                if parents[neighbour] < 0:
                    parents[neighbour], order[queued] = atom, neighbour
                    queued += 1
    for index in range(len(order) - 1, -1, -1):
        if used[order[index]]:
            used[parents[order[index]]] = True


@kernel
def _join(positions: Floats, boxes: Floats, steps: Integers) -> None:
    """Shifts each atom by whole box vectors (c, then b, then a) to lie beside the one it is reached from."""
    for frame in range(len(positions)):
        here, box = positions[frame], boxes[frame]
        for step in range(len(steps)):
            atom, parent = steps[step, 0], steps[step, 1]
            for axis in range(2, -1, -1):
                offset, height = here[atom, axis] - here[parent, axis], box[axis, axis]
                if height > 0 and abs(offset) > 0.5 * height:
                    shifts = np.rint(offset / height)
                    for other in range(3):
                        here[atom, other] -= shifts * box[axis, other]
