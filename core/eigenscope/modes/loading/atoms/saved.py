"""Which atoms of the structure a trajectory holds. One frame is read to check that."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.formats.frames import Frames, Trajectory
from eigenscope.modes.options.inputs import FileOptions
from eigenscope.molecules.chains import POLYMERS, SOLVENT
from eigenscope.molecules.groups import Group
from eigenscope.molecules.mismatch import first_mismatch, holds_dihedrals
from eigenscope.molecules.residues import residue_kind
from eigenscope.molecules.structure import Structure
from eigenscope.molecules.whole import WholePlan, plan_nothing, plan_whole, whole_positions

_ADVICE = "Give the structure (-s) that this run was made with."


@dataclass(frozen=True, eq=False, kw_only=True)
class SavedAtoms:
    structure: Structure  # the whole system; if its file has no positions, with those of the first frame
    atoms: Integers  # for each of the trajectory's first atoms, which of the structure it is
    refusal: str = ""  # why no other atom can be used
    is_group: bool = False  # rather than its first atoms
    is_confirmed: bool = False  # the bonds fit, and the atoms are the system or a group
    are_molecules: bool = True
    findings: tuple[Finding, ...] = ()

    def holds(self, atoms: Integers) -> bool:
        return bool((self._columns[atoms] >= 0).all())

    def require(self, atoms: Integers) -> None:
        if not self.holds(atoms):
            missing = self.structure.describe_atom(atoms[self._columns[atoms] < 0][0])
            raise InputError(self.refusal.replace("{atom}", missing), option=FileOptions.structure)

    def plan(self, needed: Integers, *, moves: bool = True) -> WholePlan:
        """Gives the atoms `needed` of the structure. Its own atoms are the trajectory's."""
        self.require(needed)
        columns = self._columns[needed]
        return (
            replace(plan_whole(self.part, columns), moves=moves)
            if self.are_molecules
            else plan_nothing(columns)
        )

    def whole_positions(self, atoms: Integers) -> Floats:
        """Where the structure has `atoms`, put together as the frames are."""
        if self.are_molecules and self.holds(atoms):
            return whole_positions(self.part, self._columns[atoms])
        if self.are_molecules and self.structure.has_positions:
            return whole_positions(self.structure, atoms)
        return self.structure.positions[atoms]

    @cached_property
    def part(self) -> Structure:
        """The structure of the trajectory's atoms."""
        return _part(self.structure, self.atoms)

    @cached_property
    def _columns(self) -> Integers:
        columns = np.full(self.structure.atom_count, -1, dtype=np.int64)
        columns[self.atoms] = np.arange(len(self.atoms))
        return columns


def all_atoms(structure: Structure) -> SavedAtoms:
    """For when there is no trajectory."""
    atoms = np.arange(structure.atom_count)
    return SavedAtoms(
        structure=structure, atoms=atoms, are_molecules=not holds_dihedrals(structure.positions)
    )


def match_atoms(structure: Structure, trajectory: Trajectory, groups: Sequence[Group]) -> SavedAtoms:
    """The trajectory holds the structure's first atoms, or one of its `groups`. Bond lengths tell which."""
    name, count = trajectory.path.name, trajectory.atom_count
    leading = np.arange(min(count, structure.atom_count))
    sizes = f"{name} has {count:,} atoms and the structure {structure.atom_count:,}"
    refusal = f"{sizes}, so it lacks {{atom}}. Give a structure (-s) with the trajectory's atoms."
    saved = SavedAtoms(structure=structure, atoms=leading, refusal=refusal)
    frame = _first_frame(trajectory, leading, needed=not structure.has_positions)
    if frame is None:
        return saved
    positions, box = frame.positions[0], frame.boxes[0]
    if holds_dihedrals(positions):
        return _located(replace(saved, are_molecules=False), frame)
    mismatch = first_mismatch(_part(structure, leading), positions, box)
    same_size = [group for group in groups if len(group.atoms) == count < structure.atom_count]
    if mismatch is None:
        is_plain = count == structure.atom_count or any(np.array_equal(g.atoms, leading) for g in same_size)
        note = Finding(
            f"{sizes}. They are taken to start with the same atoms.", "note", FileOptions.structure
        )
        return _located(replace(saved, is_confirmed=is_plain, findings=() if is_plain else (note,)), frame)

    fitting = [g for g in same_size if _is_usable(g, structure) and _could_be(structure, g.atoms, frame)]
    if fitting:
        group = fitting[0]
        text = f"{name} is taken to hold the {count:,} atoms of {group.name}."
        rivals = [each.name for each in fitting if not np.array_equal(each.atoms, group.atoms)]
        if rivals:
            text += f" It could also be {rivals[0]}: give a structure (-s) with just the trajectory's atoms."
        finding = Finding(text, "warning" if rivals else "note", FileOptions.structure)
        refusal = f"{name} holds only {group.name}, so it lacks {{atom}}. Choose a group within that."
        return _located(
            replace(
                saved,
                atoms=group.atoms,
                is_group=True,
                is_confirmed=True,
                refusal=refusal,
                findings=(finding,),
            ),
            frame,
        )
    return _located(_up_to_mismatch(saved, trajectory, mismatch, sizes), frame)


def _up_to_mismatch(saved: SavedAtoms, trajectory: Trajectory, mismatch: int, sizes: str) -> SavedAtoms:
    structure, name = saved.structure, trajectory.path.name
    text = (
        f"The structure and {name} do not have the same atoms in the same order: bonds are broken from "
        f"about {structure.describe_residue(mismatch)} on."
    )
    if trajectory.atom_count == structure.atom_count:  # the frames may be distorted, as extrapolated ones are
        warning = Finding(f"{text} The results may be wrong. {_ADVICE}", option=FileOptions.structure)
        return replace(saved, findings=(warning,))
    kind = residue_kind(structure.residue_names[mismatch])
    # In a chain, the shift may have begun a little before it shows.
    residue = max(structure.residue_index[mismatch] - (kind in POLYMERS), 0)
    level: Literal["note", "warning"] = "note" if kind in SOLVENT else "warning"
    return replace(
        saved,
        atoms=saved.atoms[: structure.residue_starts[residue]],
        refusal=f"{text} {sizes}. {_ADVICE}",
        findings=(Finding(f"{text} The atoms in use come before that.", level, FileOptions.structure),),
    )


def _is_usable(group: Group, structure: Structure) -> bool:
    return group.atoms.max() < structure.atom_count and len(np.unique(group.atoms)) == len(group.atoms)


def _could_be(structure: Structure, atoms: Integers, frame: Frames) -> bool:
    part = _part(structure, atoms) if structure.has_positions else structure.subset(atoms)
    return first_mismatch(part, frame.positions[0], frame.boxes[0]) is None


def _part(structure: Structure, atoms: Integers) -> Structure:
    """Bonds are no use if they led through atoms that were left out."""
    if np.array_equal(atoms, np.arange(len(atoms))):
        return structure if len(atoms) == structure.atom_count else structure.subset(atoms)
    return replace(structure.subset(atoms), bonds=None)


def _first_frame(trajectory: Trajectory, atoms: Integers, *, needed: bool) -> Frames | None:
    """Or else the last: the chosen times may leave out a damaged frame."""
    if needed:
        return next(trajectory.read([0], atoms))
    for frame in (0, len(trajectory.times) - 1):
        with suppress(InputError):
            return next(trajectory.read([frame], atoms))
    return None


def _located(saved: SavedAtoms, frame: Frames) -> SavedAtoms:
    if saved.structure.has_positions:
        return saved
    positions = saved.structure.positions.copy()
    positions[saved.atoms] = frame.positions[0, : len(saved.atoms)]
    note = Finding("The structure has no coordinates, so the first frame serves as the reference.", "note")
    structure = replace(saved.structure, positions=positions, box=frame.boxes[0])
    return replace(saved, structure=structure, findings=(*saved.findings, note))
