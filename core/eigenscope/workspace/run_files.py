"""From trajectories that are opened to runs: their other parts, and the structure of each."""

import re
from collections.abc import Sequence
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.options import Settings
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.detect import atom_count, file_kind
from eigenscope.formats.molecular_files import read_structure
from eigenscope.framework.study import study_of
from eigenscope.modes.options.inputs import STRUCTURE_SUFFIXES, FileOptions
from eigenscope.molecules.pairing import pair_atoms
from eigenscope.workspace.neighbours import files_beside

_PART = re.compile(r"\.part\d{4,}(?=\.\w+$)")  # as mdrun -noappend names them
_FOLDERS_UP = 2  # wt/topol.tpr for wt/rep1/md.xtc


def with_other_parts(trajectories: Sequence[Path]) -> list[Path]:
    """`trajectories`, each among the other parts of its run that lie beside it."""
    found = []
    for path in trajectories:
        whole = path.with_name(_PART.sub("", path.name))
        parts = []
        with suppress(OSError):
            parts = sorted(each for each in path.parent.iterdir() if _is_part_of(each, whole))
        if not any(".part0001." in each.name for each in parts):
            parts = [whole, *parts] if parts and whole.is_file() else parts
        elif path == whole:  # it was joined from them
            parts = []
        found += [*(each for each in parts if atom_count(each) == atom_count(path)), path]
    return list(dict.fromkeys(found))


def files_of_runs(
    trajectories: Sequence[Path], structures: Sequence[Path] = (), progress: Progress = NO_PROGRESS
) -> dict[str, object]:
    """The options of these runs. Each gets the nearest of `structures` that suits it, or one beside it."""
    study = study_of(trajectories)
    found: dict[int, Path | None] = {}
    for run in study.runs:
        progress.check()
        first = study.paths_of(run)[0]
        if len(study.runs) == len(structures) == 1:
            structure: Path | None = structures[0]
        else:
            structure = (
                _nearest(first, structures)
                or files_beside(first, progress).get(FileOptions.structure)
                or _nearest(first, _structures_above(first) if study.runs[1:] else ())
            )
        found |= dict.fromkeys(run.files, structure)
    # A run without one borrows the first; if that is not its own, reading it says so.
    spare = next(filter(None, (*structures, *found.values())), None)
    chosen = [found[index] or spare for index in range(len(trajectories))] if spare else []
    return {
        FileOptions.trajectory: trajectories,
        FileOptions.structure: chosen[:1] if len(set(chosen)) == 1 else chosen,
    }


def structures_of_runs(settings: Settings, structures: Sequence[Path]) -> list[Path]:
    """For each trajectory of `settings`, the one of `structures` that suits it best."""
    trajectories = settings.paths(FileOptions.trajectory)
    return [_nearest(path, structures) or structures[0] for path in trajectories] or [structures[0]]


def second_structure(path: Path, first: Path | None, progress: Progress = NO_PROGRESS) -> Path | None:
    """The structure beside the trajectory or vectors of a second run, unless it has the atoms of `first`."""
    found = files_beside(path, progress).get(FileOptions.structure)
    if found is None or first is None or found == first:
        return None
    try:
        return (
            None
            if pair_atoms(*(read_structure(each, progress) for each in (first, found))).is_identity
            else found
        )
    except InputError:
        return None


def _is_part_of(path: Path, whole: Path) -> bool:
    return path != whole and _PART.sub("", path.name) == whole.name and path.is_file()


def _nearest(trajectory: Path, structures: Sequence[Path]) -> Path | None:
    """Of those with enough atoms, the one with as many, then the nearest by folder, then by name."""
    count, stem = atom_count(trajectory) or 0, Path(_PART.sub("", trajectory.name)).stem.lower()

    def nearness(path: Path) -> tuple[int, float, bool]:
        shared = len(set(path.parents) & set(trajectory.parents))
        return shared, SequenceMatcher(None, stem, path.stem.lower()).ratio(), path.suffix.lower() == ".tpr"

    sizes = {path: atom_count(path) or 0 for path in structures}
    suited = [path for path, size in sizes.items() if size == count] or [
        path for path, size in sizes.items() if size > count and path.suffix.lower() == ".tpr"
    ]
    return max(suited, key=nearness, default=None)


def _structures_above(trajectory: Path) -> list[Path]:
    found = []
    for folder in trajectory.parents[1 : 1 + _FOLDERS_UP]:
        with suppress(OSError):
            found += [path for path in sorted(folder.iterdir()) if _is_structure(path)]
    return found


def _is_structure(path: Path) -> bool:
    try:
        return path.suffix.lower() in STRUCTURE_SUFFIXES and file_kind(path) == "structure"
    except InputError:
        return False
