"""A group's coordinates as arrays, for the Python API."""

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.molecular_files import read_structure
from eigenscope.formats.structures.ndx import read_index
from eigenscope.modes.loading.faults import FrameChecker, pack_faults
from eigenscope.modes.loading.parts import open_run
from eigenscope.modes.loading.saved_atoms import match_atoms
from eigenscope.molecules.groups import default_groups, find_group
from eigenscope.molecules.masses import masses_of
from eigenscope.molecules.structure import Structure


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupFrames:
    times: Floats  # (frames,), ps
    positions: Floats  # (frames, atoms, 3), nm
    reference: Floats  # (atoms, 3), the group in the structure file, or else in the first frame
    atoms: Integers  # their indices in the structure, from 0
    findings: tuple[Finding, ...]
    _structure: Structure

    @property
    def masses(self) -> Floats:
        """In u: from a tpr, psf or prmtop, else those of the elements."""
        return masses_of(self._structure, "auto", self.atoms)


def read_frames(
    trajectory: str | PathLike[str] | Sequence[str | PathLike[str]],
    structure: str | PathLike[str],
    group: str | int = "System",
    *,
    index: str | PathLike[str] | None = None,
    skip: int = 1,
    progress: Progress = NO_PROGRESS,
) -> GroupFrames:
    """Every `skip`-th frame of the atoms in `group`, in memory, whole and together.

    Several files as `trajectory` are the parts of one run, in their order. Frames that repeat count once.
    `group` is the name or number of a default group, or of one in the `index` file, or an mdtraj selection.
    """
    if not isinstance(skip, int | np.integer) or skip < 1:
        raise InputError(f"skip must be a whole number from 1; got {skip}.")
    system = read_structure(Path(structure), progress)
    defaults = default_groups(system)
    groups = defaults if index is None else read_index(Path(index))
    atoms = find_group(str(group), groups, system).atoms
    source = open_run(trajectory, progress)
    saved = match_atoms(system, source, (*defaults, *groups))
    plan = saved.plan(atoms)
    frames = np.arange(0, len(source.times), skip)
    require_memory(
        24 * len(frames) * len(atoms), "Holding these frames", "Take a smaller group, or skip frames."
    )

    checker = FrameChecker(saved, plan)
    positions, faults, done = np.empty((len(frames), len(atoms), 3)), np.empty(len(frames), np.int64), 0
    for chunk in source.read(frames, plan.atoms, progress):
        part = slice(done, done := done + len(chunk.times))
        repair = plan.repair(chunk.positions, chunk.boxes)
        positions[part], faults[part] = repair.positions, pack_faults(repair)
    return GroupFrames(
        times=source.times[frames],
        positions=positions,
        reference=saved.whole_positions(atoms),
        atoms=atoms,
        findings=(
            *source.findings,
            *saved.findings,
            *checker.structure_findings(),
            *checker.frame_findings(source, faults),
        ),
        _structure=system,
    )
