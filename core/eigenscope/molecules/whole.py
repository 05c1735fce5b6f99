"""Putting together the molecules, and the complex, that the periodic box has split."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.parallel import kernel
from eigenscope.molecules.chains import POLYMERS, residue_kinds
from eigenscope.molecules.contacts import PAIRS, Contact, find_contacts
from eigenscope.molecules.links import guess_links
from eigenscope.molecules.periodic import box_normals
from eigenscope.molecules.structure import Mask, Structure

LEAVING = 1.0  # nm by which the gap between two molecules changes before they count as parted
_MOST_SMALL_MOLECULES = 100  # more than this are a liquid or a membrane
_MOST_CHAINS = 300


class Repair(NamedTuple):
    positions: Floats  # (frames, needed atoms, 3)
    split: Mask  # (frames,): whether the box cut through a molecule
    moved: Mask  # (frames, guests): whether it was in another periodic image
    parted: Mask  # (frames, guests): whether it is far from its place even in the nearest one


@dataclass(frozen=True, eq=False)
class Guest:
    """A molecule that is kept beside another. Its atoms are indices into the plan's."""

    name: str
    atoms: Integers
    pairs: Integers  # (PAIRS, 2): atoms of the other molecule and of this one, which touch in the structure
    gap: float  # nm; the length of their mean vector there


@dataclass(frozen=True, eq=False)
class WholePlan:
    """Read `atoms` from the trajectory, and `apply` gives the needed ones, whole and together."""

    atoms: Integers  # rising: the needed atoms, and those through which the bonds reach them
    needed: Integers  # indices into `atoms`
    # An atom and the one it is reached from, as indices into `atoms`.
    steps: Integers = field(default_factory=lambda: np.empty((0, 2), dtype=np.int64))
    guests: tuple[Guest, ...] = ()  # each after the molecule that it is brought to
    loose: int = 0  # molecules that are made whole, but too many to be a complex
    moves: bool = True  # if not, what would be repaired is only found

    def apply(self, positions: NDArray[np.floating], boxes: Floats) -> Floats:
        return self.repair(positions, boxes).positions

    def repair(self, positions: NDArray[np.floating], boxes: Floats) -> Repair:
        """Of `positions` (frames, len(atoms), 3), which are left as they are."""
        if positions.shape[1:] != (len(self.atoms), 3) or boxes.shape != (len(positions), 3, 3):
            raise ValueError(f"Expected {len(self.atoms)} atoms and a box in each frame.")
        whole, normals = np.array(positions, dtype=np.float64, order="C"), box_normals(boxes)
        split = np.zeros(len(whole), dtype=np.bool_)
        if len(self.steps) and normals.any():
            _join(whole, np.array(boxes, dtype=np.float64, order="C"), normals, self.steps, split)
        moved, parted = np.zeros((2, len(whole), len(self.guests)), dtype=np.bool_)
        for index, guest in enumerate(self.guests):
            given = (whole[:, guest.pairs[:, 1]] - whole[:, guest.pairs[:, 0]]).sum(axis=1) / PAIRS
            gap = given.copy()
            for axis in (2, 1, 0):
                gap -= np.rint(np.sum(gap * normals[:, axis], axis=1))[:, None] * boxes[:, axis]
            moved[:, index] = (gap != given).any(axis=1)
            if len(frames := np.flatnonzero(moved[:, index])):
                whole[frames[:, None], guest.atoms] += (gap - given)[frames, None]
            # Near half a box away, the nearest image changes from frame to frame.
            undecided = (np.abs(normals @ gap[:, :, None]) > 0.45).any(axis=(1, 2))
            parted[:, index] = undecided | (np.abs(np.linalg.norm(gap, axis=1) - guest.gap) > LEAVING)
        result = np.take(whole if self.moves else positions, self.needed, axis=1)
        return Repair(result.astype(np.float64, copy=False), split, moved, parted)


def plan_nothing(needed: ArrayLike) -> WholePlan:
    """For coordinates that are not those of molecules."""
    return WholePlan(*np.unique(np.asarray(needed, dtype=np.int64), return_inverse=True))


def plan_whole(structure: Structure, needed: ArrayLike) -> WholePlan:
    """The plan for the atoms `needed`, in that order, along the structure's bonds or else guessed ones.

    As in GROMACS, the first atom of a molecule stays. Then the others are brought to the first molecule.
    """
    wanted = np.asarray(needed, dtype=np.int64)
    steps, molecules = _walk(
        guess_links(structure) if structure.bonds is None else structure.bonds, structure
    )
    members, contacts, loose = _complex(structure, steps, molecules, np.unique(molecules[wanted]))
    used = np.zeros(structure.atom_count, dtype=np.bool_)
    used[np.concatenate([wanted, *(contact.pairs.ravel() for contact in contacts)])] = True
    _mark_paths(steps, used)
    index, atoms = np.cumsum(used, dtype=np.int64) - 1, np.flatnonzero(used)
    guests = tuple(
        Guest(
            _molecule_name(structure, np.flatnonzero(molecules == members[contact.joining])),
            np.flatnonzero(molecules[atoms] == members[contact.joining]),
            index[contact.pairs],
            contact.gap,
        )
        for contact in contacts
    )
    return WholePlan(atoms, index[wanted], index[steps[used[steps[:, 0]]]], guests, loose)


def whole_positions(structure: Structure, atoms: ArrayLike) -> Floats:
    """The structure's own positions of `atoms`, whole and together."""
    if not structure.box.any():
        return structure.positions[np.asarray(atoms, dtype=np.int64)]
    plan = plan_whole(structure, atoms)
    positions: Floats = plan.apply(structure.positions[None, plan.atoms], structure.box[None])[0]
    return positions


def _complex(
    structure: Structure, steps: Integers, molecules: Integers, needed: Integers
) -> tuple[list[int], list[Contact], int]:
    """Molecules, by their first atoms; the contacts that join the `needed` ones; how many stay loose."""
    if len(needed) < 2:
        return [], [], 0
    in_polymer = np.isin(residue_kinds(structure), POLYMERS)[structure.residue_index]
    chains = np.unique(molecules[in_polymer])
    kept = (
        needed
        if len(np.setdiff1d(needed, chains)) <= _MOST_SMALL_MOLECULES
        else np.intersect1d(needed, chains)
    )
    if not 1 < len(kept) <= _MOST_CHAINS:
        return [], [], len(needed) - (len(kept) == 1)
    # The largest stays, and chains outside the group may be what joins two within it.
    sizes = np.bincount(molecules)
    first = int(kept[np.argmax(sizes[kept] > sizes[kept].max() / 2)])
    others = np.union1d(kept, chains) if len(chains) <= _MOST_CHAINS else kept
    members = [first, *others[others != first].tolist()]
    everything = np.arange(structure.atom_count)
    whole = WholePlan(everything, everything, steps).apply(structure.positions[None], structure.box[None])[0]
    heavy = (structure.elements != "H") | (molecules == everything)
    contacts = find_contacts(
        [np.flatnonzero((molecules == each) & heavy) for each in members], whole, structure.box
    )
    wanted = set(kept.tolist())
    for contact in reversed(contacts):
        if members[contact.joining] in wanted:
            wanted.add(members[contact.placed])
    return members, [each for each in contacts if members[each.joining] in wanted], len(needed) - len(kept)


def _molecule_name(structure: Structure, atoms: Integers) -> str:
    first, last = atoms[0], atoms[-1]
    if structure.residue_index[first] == structure.residue_index[last]:
        return structure.describe_residue(first)
    if chain := structure.chain_labels[first]:
        return f"chain {chain}"
    return f"{structure.describe_residue(first)} to {structure.describe_residue(last)}"


def _walk(bonds: Integers, structure: Structure) -> tuple[Integers, Integers]:
    """The steps that reach every atom from the first of its molecule, and for each atom that first one."""
    count = structure.atom_count
    ends = np.concatenate([bonds, bonds[:, ::-1]]).astype(np.int64)
    neighbours = ends[np.argsort(ends[:, 0], kind="stable"), 1]
    starts = np.concatenate([[0], np.cumsum(np.bincount(ends[:, 0], minlength=count))])
    order, parents, firsts = np.full((3, count), -1, dtype=np.int64)
    _breadth_first(starts, neighbours, order, parents, firsts)
    reached = order[parents[order] != order]
    return np.column_stack([reached, parents[reached]]), firsts


@kernel
def _breadth_first(
    starts: Integers, neighbours: Integers, order: Integers, parents: Integers, firsts: Integers
) -> None:
    """Fills the last three. The first atom of a molecule is its own parent."""
    visited = queued = 0
    for first in range(len(order)):
        if parents[first] < 0:
            parents[first], order[queued] = first, first
            queued += 1
        while visited < queued:
            atom = order[visited]
            firsts[atom] = first
            visited += 1
            for index in range(starts[atom], starts[atom + 1]):
                neighbour = neighbours[index]
                if parents[neighbour] < 0:
                    parents[neighbour], order[queued] = atom, neighbour
                    queued += 1


@kernel
def _mark_paths(steps: Integers, used: Mask) -> None:
    """Marks the atoms on the way to those that are `used`."""
    for step in range(len(steps) - 1, -1, -1):
        if used[steps[step, 0]]:
            used[steps[step, 1]] = True


@kernel
def _join(positions: Floats, boxes: Floats, normals: Floats, steps: Integers, split: Mask) -> None:
    """Shifts each atom by whole box vectors (c, then b, then a) to lie beside the one it is reached from."""
    for frame in range(len(positions)):
        here, box, normal = positions[frame], boxes[frame], normals[frame]
        for step in range(len(steps)):
            atom, parent = steps[step, 0], steps[step, 1]
            for axis in range(2, -1, -1):
                spanned = 0.0
                for other in range(3):
                    spanned += (here[atom, other] - here[parent, other]) * normal[axis, other]
                if abs(spanned) > 0.5:
                    split[frame] = True
                    for other in range(3):
                        here[atom, other] -= np.rint(spanned) * box[axis, other]
