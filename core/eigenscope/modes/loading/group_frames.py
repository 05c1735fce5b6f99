"""A group's coordinates as arrays, for the Python API."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.frames import Trajectory
from eigenscope.modes.loading.atoms.faults import FrameChecker, pack_faults
from eigenscope.modes.loading.atoms.saved import match_atoms
from eigenscope.modes.loading.files.choices import choose_frames
from eigenscope.modes.options.inputs import FrameOptions
from eigenscope.molecules.groups import Group, default_groups, find_group
from eigenscope.molecules.masses import masses_of
from eigenscope.molecules.structure import Structure


@dataclass(frozen=True, eq=False, kw_only=True)
class GroupFrames:
    times: Floats  # (frames,), ps
    positions: Floats  # (frames, atoms, 3), nm
    reference: Floats  # (atoms, 3), the group in the structure file, or else in the first frame
    atoms: Integers  # their indices in the structure, from 0
    findings: tuple[Finding, ...]
    _structure: Structure  # of these atoms alone

    @property
    def masses(self) -> Floats:
        """In u: from a tpr, psf or prmtop, else those of the elements."""
        return masses_of(self._structure)


def group_frames(
    system: Structure,
    source: Trajectory,
    group: str = "System",
    index: Sequence[Group] | None = None,
    options: FrameOptions | None = None,
    progress: Progress = NO_PROGRESS,
) -> GroupFrames:
    """The chosen frames of the atoms in `group`, in memory, whole and together."""
    defaults = default_groups(system)
    groups = defaults if index is None else index
    atoms = find_group(group, groups, system).atoms
    saved = match_atoms(system, source, (*defaults, *groups))
    plan = saved.plan(atoms)
    frames = choose_frames(source.times, options or FrameOptions(), source.path.name)
    require_memory(
        24 * len(frames) * len(atoms), "Holding these frames", "Take a smaller group, or skip frames."
    )

    checker = FrameChecker(saved, plan)
    positions, faults, done = np.empty((len(frames), len(atoms), 3)), np.empty(len(frames), np.int64), 0
    for chunk in source.read(frames, plan.atoms, progress):
        part = slice(done, done := done + len(chunk.times))
        repair = plan.repair(chunk.positions, chunk.boxes)
        positions[part], faults[part] = repair.positions, pack_faults(repair)
    reference = saved.whole_positions(atoms)
    return GroupFrames(
        times=source.times[frames],
        positions=positions,
        reference=reference,
        atoms=atoms,
        findings=(
            *source.findings,
            *saved.findings,
            *checker.structure_findings(),
            *checker.frame_findings(source, faults),
        ),
        _structure=replace(saved.structure.subset(atoms), positions=reference, bonds=None),
    )
