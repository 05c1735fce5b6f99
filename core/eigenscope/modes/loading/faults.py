"""Faults that leave a frame readable, but make the numbers computed from it meaningless."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Bytes, Floats, Integers
from eigenscope.base.findings import Action, Finding
from eigenscope.formats.frames import Frames, Trajectory
from eigenscope.modes.options.inputs import AtomOptions, FileOptions
from eigenscope.molecules.periodic import nearest_image
from eigenscope.molecules.structure import Structure
from eigenscope.molecules.whole import WholePlan, looks_split

SPLIT = 1  # the box cuts through a molecule
APART = 2  # the box separates two molecules
FOREIGN = 3  # the atoms are not the structure's

_IMAGES = np.array([shift for shift in product((-1.0, 0.0, 1.0), repeat=3) if shift > (0, 0, 0)])
_CONTACT = 0.9  # nm; reaches across an interface even between C-alpha atoms
_MOST_CHAINS = 100  # more molecules than this are a liquid
_NEIGHBOURS = 0.45  # nm; atoms that follow each other this closely are bonded, or nearly so
_OTHER_LENGTH = 1.25  # times longer or shorter than in the structure: no vibration does that
_MOST_OTHER_LENGTHS = 0.4  # as a share: rotamers, or the box, change a few

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class FrameChecker:
    structure: Structure
    plan: WholePlan
    makes_whole: bool  # whether there are bonds to make molecules whole with

    def faults(self, frames: Frames, whole: Floats) -> Bytes:
        """Each frame's fault, or 0. `frames` are of `plan.atoms`, from which the plan made `whole`."""
        if self._is_foreign(frames.positions[0], frames.boxes[0]):  # any one frame tells
            return np.full(len(whole), FOREIGN, dtype=np.uint8)
        if not self.makes_whole:
            return SPLIT * looks_split(frames.positions, frames.boxes).astype(np.uint8)
        jumped = self._lie_apart(whole, frames.boxes) != self._apart_but_touching
        return np.where(jumped.any(axis=1), APART, 0).astype(np.uint8)

    def structure_findings(self) -> tuple[Finding, ...]:
        """Warnings about the structure, if frames are fitted on it."""
        if not self.makes_whole and looks_split(self._own_frame, self.structure.box[None])[0]:
            text = "The periodic box seems to cut through the structure (-s). Give a whole one, or a tpr."
        elif self.makes_whole and np.any(self._apart_in_structure != self._apart_but_touching):
            text = (
                "The molecules of the structure (-s) lie on opposite sides of the periodic box, which spoils "
                "the fit. Compute the vectors with one from gmx trjconv -pbc cluster -dump 0."
            )
        else:
            return ()
        return (Finding(text, option=FileOptions.structure),)

    def frame_findings(
        self, trajectory: Trajectory, faults: Bytes, key: str | None = None
    ) -> tuple[Finding, ...]:
        """Warnings about the `faults` of some frames of `trajectory`, the file of option `key`."""
        name, atom_count = trajectory.path.name, trajectory.atom_count
        counts = np.bincount(faults, minlength=FOREIGN + 1)
        findings = []
        if counts[FOREIGN]:
            text = (
                f"The atoms of {name} do not lie as those of the structure do, so the files do not seem to "
                "have the same atoms in the same order. Give a structure (-s) with the trajectory's atoms."
            )
            findings.append(Finding(text, option=FileOptions.structure))
        elif atom_count != self.structure.atom_count and not self.makes_whole:
            text = (
                f"{name} has {atom_count} atoms and the structure {self.structure.atom_count}. "
                "They are taken to start with the same atoms."
            )
            findings.append(Finding(text, "note", key))
        if counts[SPLIT]:
            text = (
                f"The periodic box seems to cut through molecules in {counts[SPLIT]} of {len(faults)} "
                f"frames of {name}, which spoils the results."
            )
            if self.structure.bonds is None:
                advice = "Give the run's tpr as the structure (-s), so that they are made whole."
                findings.append(Finding(f"{text} {advice}", option=FileOptions.structure))
            else:
                action = Action("Make them whole", {AtomOptions.whole: True})
                text += " Make them whole (-pbc)."
                findings.append(Finding(text, option=AtomOptions.whole, action=action))
        if counts[APART]:
            text = (
                f"Molecules lie on opposite sides of the periodic box in {counts[APART]} of {len(faults)} "
                f"frames of {name}, which counts as motion. Bring them together first, with gmx trjconv "
                "-pbc cluster."
            )
            findings.append(Finding(text, option=key))
        return tuple(findings)

    @cached_property
    def _own_frame(self) -> Floats:
        return self.structure.positions[None, self.plan.atoms]

    @cached_property
    def _own_whole(self) -> Floats:
        return self.plan.apply(self._own_frame, self.structure.box[None])

    def _is_foreign(self, positions: NDArray[np.floating], box: Floats) -> bool:
        """Whether the pattern of distances from each atom to the next is not the structure's."""
        near = self._own_steps < _NEIGHBOURS
        own, steps = self._own_steps[near], _step_lengths(positions, box)[near]
        changed = np.maximum(own, steps) > _OTHER_LENGTH * np.minimum(own, steps)
        return bool(np.count_nonzero(changed) > max(_MOST_OTHER_LENGTHS * len(own), 2))

    @cached_property
    def _own_steps(self) -> Floats:
        return _step_lengths(self._own_frame[0], self.structure.box)

    @cached_property
    def _molecules(self) -> tuple[Integers, Integers, Integers]:
        """The needed atoms sorted by molecule, where each molecule starts among them, and its size."""
        first_atom = np.arange(len(self.plan.atoms))
        first_atom[self.plan.steps[:, 0]] = self.plan.steps[:, 1]
        while not np.array_equal(further := first_atom[first_atom], first_atom):
            first_atom = further
        molecules = first_atom[self.plan.needed]
        order = np.argsort(molecules, kind="stable")
        _, starts, sizes = np.unique(molecules[order], return_index=True, return_counts=True)
        return order, starts, sizes

    def _lie_apart(self, whole: Floats, boxes: Floats) -> Mask:
        """(frames, molecules): whether a periodic image of the molecule is nearer to the first one."""
        order, starts, sizes = self._molecules
        if len(starts) == 1:
            return np.zeros((len(whole), 1), dtype=np.bool_)
        centres = np.add.reduceat(whole[:, order], starts, axis=1) / sizes[:, None]
        shifts = _IMAGES @ boxes
        along = (centres - centres[:, :1]) @ shifts.transpose(0, 2, 1)
        apart: Mask = np.any(2 * np.abs(along) > np.sum(shifts**2, axis=2)[:, None], axis=2)
        return apart

    @cached_property
    def _apart_in_structure(self) -> Mask:
        apart: Mask = self._lie_apart(self._own_whole, self.structure.box[None])[0]
        return apart

    @cached_property
    def _apart_but_touching(self) -> Mask:
        """The molecules that seem apart only because the complex is long: they touch it in the structure."""
        apart, (order, starts, _) = self._apart_in_structure, self._molecules
        if not apart.any() or len(apart) > _MOST_CHAINS:
            return apart
        return apart & _joined_to_first(np.split(self._own_whole[0, order], starts[1:]))


def _step_lengths(positions: NDArray[np.floating], box: Floats) -> Floats:
    steps = np.diff(positions, axis=0)
    lengths: Floats = np.linalg.norm(nearest_image(steps, box[None]), axis=1)
    return lengths


def _joined_to_first(molecules: list[Floats]) -> Mask:
    from scipy.spatial import KDTree

    joined: Mask = np.arange(len(molecules)) == 0
    waiting = [0]
    while waiting:
        tree = KDTree(molecules[waiting.pop()])
        for other in np.flatnonzero(~joined).tolist():
            if np.isfinite(tree.query(molecules[other], distance_upper_bound=_CONTACT)[0]).any():
                joined[other] = True
                waiting.append(other)
    return joined
