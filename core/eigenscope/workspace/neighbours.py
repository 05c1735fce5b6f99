"""Finding the files that belong with an eigenvector file or a trajectory, among those in its folder."""

from collections.abc import Iterable
from contextlib import suppress
from difflib import SequenceMatcher
from pathlib import Path
from typing import Any

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.options import Settings
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.detect import atom_count, file_kind
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms.groups import SAME_SHAPE, analysed_group, load_saved_atoms, positions_of
from eigenscope.modes.loading.atoms.preparation import plan_preparation
from eigenscope.modes.loading.atoms.saved import SavedAtoms
from eigenscope.modes.loading.files.stages import CommandContext
from eigenscope.modes.loading.files.vector_files import eigenvalues_agree, read_eigenvalues, stored_vectors
from eigenscope.modes.loading.inputs import load_masses
from eigenscope.modes.loading.runs import load_run
from eigenscope.modes.options.inputs import STRUCTURE_SUFFIXES, FileOptions
from eigenscope.molecules.superposition import fitted_rmsd

_TRAJECTORY_SUFFIXES = (".xtc", ".trr", ".dcd", ".nc", ".ncdf", ".tng")
_USUAL_NAMES = ("topol", "traj", "index", "eigenval", "md")
_MOST_LISTED = 40  # files of a kind whose header is looked at
_MOST_READ = 4  # and of those, the ones that are read
_LARGEST_EIGENVALUE_FILE = 5 << 20  # bytes; a larger xvg is some other data, and slow to read
_SAMPLED_FRAMES = 48  # enough for a rough average and spread, and quick to read


def files_beside(path: Path, progress: Progress = NO_PROGRESS) -> dict[str, Path]:
    """By option key, the files in the folder of `path` whose contents go with it. Often there are none.

    An index file is offered only if the default groups do not hold the atoms of the vectors. Reading a tpr
    for the first time takes a second or two, so call this from a job.
    """
    try:
        kind = file_kind(path)
        context = CommandContext(Settings(), progress=progress)
        if kind == "vectors":
            return _beside_vectors(context.changed({FileOptions.vectors: path}), path)
        return _beside_trajectory(context, path) if kind == "trajectory" else {}
    except (InputError, OSError):
        return {}


def _beside_trajectory(context: Context, path: Path) -> dict[str, Path]:
    count, context = atom_count(path) or 0, context.changed({FileOptions.trajectory: path})
    sizes = _with_atom_counts(_listed(path, STRUCTURE_SUFFIXES))

    def rank(structure: Path) -> tuple[bool, ...]:
        """The run's own files share its name. A topology has real masses."""
        return structure.stem != path.stem, not _is_topology(structure), sizes[structure] != count

    ranked = sorted((each for each, size in sizes.items() if size >= count), key=rank)
    exact = [each for each in ranked if sizes[each] == count]
    holding_group = []  # any mutant has the same backbone, so these prove least
    for structure in dict.fromkeys(ranked[:_MOST_READ] + exact[:_MOST_READ]):
        if saved := _confirmed_atoms(context.changed({FileOptions.structure: structure})):
            if not saved.is_group or structure.stem == path.stem:
                return {FileOptions.structure: structure}
            holding_group.append(structure)
    itself = [path] if _suffix(path) in STRUCTURE_SUFFIXES else []
    # Distorted frames confirm nothing. The result will then warn of the mismatch.
    others = [*holding_group, *itself, *exact]
    return {FileOptions.structure: others[0]} if others else {}


def _beside_vectors(context: Context, path: Path) -> dict[str, Path]:
    vectors = stored_vectors(context)
    found: dict[str, Path] = {}
    if eigenvalues := _eigenvalue_file(path, vectors):
        found[FileOptions.eigenvalues] = eigenvalues
    # Normal modes are not made from a trajectory, so none belongs with them.
    runs = {} if vectors.kind == "normal" else _with_atom_counts(_listed(path, _TRAJECTORY_SUFFIXES))
    runs = {each: size for each, size in runs.items() if size >= vectors.atom_count and _is_trajectory(each)}
    sizes = _with_atom_counts(_listed(path, STRUCTURE_SUFFIXES))
    stems = {each.stem for each in runs if each.suffix.lower() != ".trr"} or {each.stem for each in runs}

    def rank(structure: Path) -> tuple[bool, ...]:
        too_small = not any(size <= sizes[structure] for size in runs.values())  # as covar's average.pdb is
        other_size = sizes[structure] not in runs.values()
        return too_small, structure.suffix.lower() != ".tpr", structure.stem not in stems, other_size

    structures = sorted((each for each, size in sizes.items() if size >= vectors.atom_count), key=rank)
    indexes = _listed(path, (".ndx",))[:_MOST_READ]
    matching = [files for each in structures[:_MOST_READ] if (files := _matching(context, each, indexes))]
    if not matching:
        return found

    def preference(files: dict[str, Path]) -> tuple[bool, ...]:
        too_small, lacks_bonds, *others = rank(files[FileOptions.structure])
        is_source = _misfit(context.changed(files), vectors) < SAME_SHAPE
        return too_small, _is_disproved(context.changed(files)), lacks_bonds, not is_source, *others

    found |= min(matching, key=preference)
    context, count = context.changed(found), sizes[found[FileOptions.structure]]
    suited = [
        each
        for each, size in runs.items()
        if size == count
        or (size < count and _confirmed_atoms(context.changed({FileOptions.trajectory: each})))
    ]
    dissimilarity = {each: _dissimilarity(context, each, vectors) for each in suited[: 2 * _MOST_READ]}
    if dissimilarity and min(dissimilarity.values()) < np.inf:
        found[FileOptions.trajectory] = min(dissimilarity, key=dissimilarity.__getitem__)
    return found


def _matching(context: Context, structure: Path, indexes: Iterable[Path]) -> dict[str, Path] | None:
    """The structure, with an index file if it takes one, if it has a group that matches the vectors."""
    for index in ({}, *({FileOptions.index: each} for each in indexes)):
        files: dict[Any, Path] = {FileOptions.structure: structure, **index}
        with suppress(InputError):
            if not analysed_group(context.changed(files)).findings:
                return files
    return None


def _is_disproved(context: Context) -> bool:
    """Whether the vectors show that they were made with another structure, where that matters."""
    try:
        target = plan_preparation(context).target
    except InputError:
        return True
    findings = target.findings if target else ()
    return any(each.level == "warning" and each.option == FileOptions.structure for each in findings)


def _misfit(context: Context, vectors: Eigenvectors) -> float:
    positions = positions_of(context, analysed_group(context).group.atoms)
    if np.isnan(positions).any():
        return np.inf
    return fitted_rmsd(positions, vectors.average if vectors.reference is None else vectors.reference)


def _dissimilarity(context: Context, trajectory: Path, vectors: Eigenvectors) -> float:
    """In nm, how far some frames are from having the average and the spread of the vectors' own run."""
    try:
        with_trajectory = context.changed({FileOptions.trajectory: trajectory})
        run = load_run(with_trajectory, preparation=plan_preparation(context))
        sample = np.unique(np.linspace(0, len(run.chosen) - 1, _SAMPLED_FRAMES).astype(np.int64))
        frames = np.concatenate([chunk.positions for chunk in run.stream(sample)]).astype(np.float64)
        weights = vectors.projection_weights(load_masses(context))
    except InputError:
        return np.inf
    if len(frames) < 2:
        return np.inf
    offset = np.sqrt(3 * np.mean((frames.mean(axis=0) - vectors.average) ** 2))
    spread = np.sqrt(3 * np.mean((frames - vectors.average) ** 2))
    expected = np.sqrt(vectors.variances().sum() / np.sum(weights**2))
    return float(offset + abs(spread - expected)) if offset < 1.5 * expected + SAME_SHAPE else np.inf


def _eigenvalue_file(path: Path, vectors: Eigenvectors) -> Path | None:
    named_so = sorted(_listed(path, (".xvg",)), key=lambda each: "val" not in each.stem.lower())
    for each in named_so[: 2 * _MOST_READ]:
        with suppress(InputError):
            if each.stat().st_size <= _LARGEST_EIGENVALUE_FILE:
                numbers, values, _ = read_eigenvalues(each)
                possible = numbers[-1] <= 3 * vectors.atom_count
                if possible and eigenvalues_agree(vectors.numbers, vectors.eigenvalues, numbers, values):
                    return each
    return None


def _confirmed_atoms(context: Context) -> SavedAtoms | None:
    """None unless the trajectory's first frame is of the structure, or of one of its groups."""
    try:
        saved = load_saved_atoms(context)
    except InputError:
        return None
    return saved if saved.is_confirmed else None


def _listed(path: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """The other files of the folder with these suffixes, those most alike in name first."""

    def similarity(other: Path) -> float:
        ratio = SequenceMatcher(None, path.stem.lower(), other.stem.lower()).ratio()
        return max(ratio, 0.6 * (other.stem.lower() in _USUAL_NAMES))

    others = (each for each in path.parent.iterdir() if _suffix(each) in suffixes and each != path)
    visible = sorted(each for each in others if each.is_file() and not each.name.startswith("."))
    return sorted(visible, key=similarity, reverse=True)[:_MOST_LISTED]


def _suffix(path: Path) -> str:
    """That of the format, under any compression."""
    return (Path(path.stem) if path.suffix.lower() in (".gz", ".bz2", ".xz") else path).suffix.lower()


def _with_atom_counts(paths: Iterable[Path]) -> dict[Path, int]:
    return {path: count for path in paths if (count := atom_count(path))}


def _is_topology(path: Path) -> bool:
    return _suffix(path) in (".tpr", ".psf", ".prmtop", ".parm7")


def _is_trajectory(path: Path) -> bool:
    try:
        return file_kind(path) == "trajectory"
    except InputError:
        return False
