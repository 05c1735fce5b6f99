"""From files, other libraries' objects and arrays to frames, with the checks that bare arrays need."""

from collections.abc import Callable, Iterable
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.api.arguments import FilePath, described
from eigenscope.api.libraries import (
    MDTrajTrajectory,
    UniverseOrAtomGroup,
    is_of_library,
    structure_of,
    trajectory_of,
)
from eigenscope.base.arrays import Floats, checked_array
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.parallel import spans
from eigenscope.formats.frames import Trajectory, in_memory
from eigenscope.modes.loading.group_frames import GroupFrames, group_frames
from eigenscope.modes.options.inputs import FileOptions
from eigenscope.molecules.structure import Structure
from eigenscope.molecules.superposition import checked_frames
from eigenscope.molecules.whole import whole_positions
from eigenscope.results.tab import held_path

Molecules: TypeAlias = GroupFrames | MDTrajTrajectory | UniverseOrAtomGroup
FramesLike: TypeAlias = Molecules | ArrayLike
RunsLike: TypeAlias = FilePath | Molecules | Iterable[FilePath | Molecules]

_LONGEST_STEP = 0.9  # nm between neighbours in a list of atoms or beads; the shortest bond is 0.96 Å
_STIFF = 0.1  # such a distance varies by less than this share of itself
_PROBED = 50  # frames or atoms


def is_molecular(given: object) -> TypeGuard[Molecules]:
    """Whether it knows its atoms and its unit, as an array does not."""
    return isinstance(given, GroupFrames) or is_of_library(given)


def as_frames(given: Molecules) -> GroupFrames:
    """Whole and together, as `read_frames` gives them."""
    return (
        given if isinstance(given, GroupFrames) else group_frames(structure_of(given), trajectory_of(given))
    )


def as_structure(given: Any) -> Structure:
    return given._structure if isinstance(given, GroupFrames) else structure_of(given)


def as_trajectory(given: Any) -> Trajectory:
    if isinstance(given, GroupFrames):
        return in_memory("the frames", given.times, given.positions, findings=given.findings)
    return trajectory_of(given)


def as_positions(given: Any, name: str) -> Floats:
    """(atoms, 3) in nm: an array, the `reference` of frames, or the first or current frame of a library's."""
    if isinstance(given, GroupFrames):
        return given.reference
    if is_of_library(given):
        structure = structure_of(given, current=True)
        return whole_positions(structure, np.arange(structure.atom_count))
    return checked_array(given, name, "atoms", 3)


def as_array(given: Any) -> Floats:
    """(frames, atoms, 3) in nm."""
    return as_frames(given).positions if is_molecular(given) else checked_frames(given)


def listed_runs(given: Any, name: str) -> list[Any]:
    """Paths, and objects with frames."""
    is_one = isinstance(given, str | PathLike) or is_molecular(given) or not isinstance(given, Iterable)
    items: list[Any] = [given] if is_one or getattr(given, "ndim", 1) != 1 else list(given)
    for each in items or [given]:
        if not (isinstance(each, str | PathLike) or is_molecular(each)):
            raise InputError(
                f"{name} must be files, or objects of mdtraj or MDAnalysis; got {described(each)}."
            )
    return [each if is_molecular(each) else FileOptions.index.check(fspath(each)) for each in items]


def run_files(trajectories: object, structures: object) -> tuple[dict[str, object], dict[Path, object]]:
    """The options that name these runs, and what `Context.held` needs for those that are no files."""
    runs = listed_runs(trajectories, "trajectories")
    if structures is None and not all(map(is_molecular, runs)):
        raise InputError("Trajectory files need their structures, best the tpr files.")
    systems = runs if structures is None else listed_runs(structures, "structures")
    held: dict[Path, object] = {}

    def path_of(given: Any, number: int, name: str, convert: Callable[[Any], object]) -> Path:
        if isinstance(given, Path):
            return given.absolute()
        held[path := held_path(f"run{number}", name)] = convert(given)
        return path

    values: dict[str, object] = {
        FileOptions.trajectory: [
            path_of(each, at, "frames", as_trajectory) for at, each in enumerate(runs, 1)
        ],
        FileOptions.structure: [
            path_of(each, at, "atoms", as_structure) for at, each in enumerate(systems, 1)
        ],
    }
    return values, held


def array_findings(frames: Floats) -> tuple[Finding, ...]:
    """What is plainly amiss with bare `frames` (frames, atoms, 3), by the distances of successive atoms."""
    if min(frames.shape[:2]) < 4:
        return ()
    lengths = _stiff_steps(frames)
    if lengths is None:
        text = "The positions seem to be ordered (atoms, frames, 3). Swap the first two axes."
        return () if _stiff_steps(frames.swapaxes(0, 1)) is None else (Finding(text),)
    if (usual := float(np.median(lengths))) > _LONGEST_STEP:
        text = (
            f"Successive atoms are {usual:.2g} apart, so the positions seem to be in Å, not in nm. "
            "Divide them by 10, or give the Universe or AtomGroup itself."
        )
        return (Finding(text),)
    bonded = np.flatnonzero(lengths < _LONGEST_STEP)
    broken = sum(
        int((_steps(frames[span])[:, bonded] > 2 * _LONGEST_STEP).any(axis=1).sum())
        for span in spans(len(frames), 256)
    )
    text = (
        f"Neighbouring atoms jump apart in {broken} of {len(frames)} frames, as where the periodic box cuts "
        "through a molecule, which spoils the results. read_frames makes molecules whole."
    )
    return (Finding(text),) if broken else ()


def _steps(frames: Floats) -> Floats:
    steps = np.diff(frames, axis=1)
    lengths: Floats = np.sqrt(np.einsum("fia,fia->fi", steps, steps))
    return lengths


def _stiff_steps(frames: Floats) -> Floats | None:
    """The usual distance from each atom to the next, if most of them keep it, as those of a molecule do."""
    steps = _steps(frames[:: max(1, len(frames) // _PROBED)])
    lengths: Floats = np.median(steps, axis=0)
    is_stiff = np.median(np.abs(steps - lengths), axis=0) < _STIFF * lengths
    return lengths if is_stiff.mean() > 0.5 else None
