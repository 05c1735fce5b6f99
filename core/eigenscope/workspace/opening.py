"""From files that the user opens to documents."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.data_files import lists_energy_terms
from eigenscope.formats.detect import file_kind
from eigenscope.framework.document import Document
from eigenscope.framework.study import StudyOptions, regrouping, study_of
from eigenscope.modes.loading.files.run_list import list_runs
from eigenscope.modes.options.inputs import FileOptions, SecondRunOptions
from eigenscope.series.loading.set_names import USUAL
from eigenscope.series.options.inputs import DataOptions, InputOptions
from eigenscope.workspace.neighbours import files_beside
from eigenscope.workspace.projects import Project
from eigenscope.workspace.registry import TOOLS
from eigenscope.workspace.run_files import (
    files_of_runs,
    second_structure,
    structures_of_runs,
    with_other_parts,
)
from eigenscope.workspace.studies import as_study, in_reading_order


def open_files(
    project: Project, paths: Sequence[Path], progress: Progress = NO_PROGRESS, cache: Cache | None = None
) -> tuple[Project, list[str]]:
    """`project` with `paths` opened, recognised by content, and a sentence for each that could not be.

    Data files that come together make one study, and are read into `cache`. So do molecular files, unless
    they complete the current document.
    """
    tables: dict[Path, Document] = {}
    molecular: dict[str, list[Path]] = {}  # by kind
    problems = []
    for path in dict.fromkeys(path.absolute() for path in paths):
        try:
            kind = file_kind(path)
            if kind in ("table", "matrix"):
                tables[path] = _document_of(path, kind)
                continue
        except InputError as error:
            problems.append(str(error))
            continue
        molecular.setdefault(kind, []).append(path)

    if molecular:
        try:
            project = _with_molecular_files(project, molecular, progress)
            used = project.documents[project.current].settings.paths()
            problems += (
                f"{path.name} was left out: open it on its own, or choose it in the options."
                for paths in molecular.values()
                for path in paths
                if path not in used
            )
            tables = {path: each for path, each in tables.items() if path not in used}  # the eigenvalues
        except InputError as error:
            problems.append(str(error))
    first_table = len(project.documents)
    project = project.adding(*as_study(list(tables.values()), progress, cache or Cache()))
    return (replace(project, current=first_table) if tables else project), problems


def _document_of(path: Path, kind: str) -> Document:
    if kind == "matrix":
        return Document.new(TOOLS["matrix"], {DataOptions.files: (path,)})
    sets = (USUAL,) if lists_energy_terms(path) else None
    return Document.new(TOOLS["series"], {DataOptions.files: (path,), InputOptions.sets: sets})


def _with_molecular_files(project: Project, files: Mapping[str, list[Path]], progress: Progress) -> Project:
    """`files` are by kind. Several trajectories are a study, unless each comes with its vectors."""
    vectors, structures = files.get("vectors", []), files.get("structure", [])
    opened = files.get("trajectory", [])
    trajectories = with_other_parts(opened if vectors else in_reading_order(opened))
    chosen: dict[str, Sequence[Path]] = {
        FileOptions.trajectory: trajectories,
        FileOptions.structure: structures,
        FileOptions.index: files.get("index", [])[:1],
    }
    if len(vectors) > 1:
        study = study_of(trajectories)
        roles = (FileOptions.trajectory, SecondRunOptions.trajectory)
        chosen |= dict(zip(roles, map(study.paths_of, study.runs), strict=False))
        chosen[SecondRunOptions.vectors] = vectors[1:2]
    chosen = {key: paths for key, paths in chosen.items() if paths}
    if vectors:
        beside = files_beside(vectors[0], progress) | {FileOptions.vectors: vectors[0]}
        return project.adding(with_files(Document.new(TOOLS["modes"], beside), chosen, progress))
    current = project.document
    if current and (
        current.tool.key == "modes" or (current.tool.key not in ("series", "matrix") and not trajectories)
    ):
        return project.replacing(with_files(current, chosen, progress))
    if trajectories or structures:
        return project.adding(_new_components(chosen, progress))
    raise InputError(
        f"{files['index'][0].name} holds atom groups. Open the eigenvectors or the trajectory first, then "
        "this file."
    )


def with_files(
    document: Document, files: Mapping[str, Sequence[Path]], progress: Progress = NO_PROGRESS
) -> Document:
    """With `files` by option. A run that no structure in hand suits brings along the one beside it."""
    known = document.settings
    changes: dict[str, object] = {key: paths if paths[1:] else paths[0] for key, paths in files.items()}
    structures = files.get(FileOptions.structure) or known.paths(FileOptions.structure)
    if trajectories := files.get(FileOptions.trajectory):
        changes |= files_of_runs(trajectories, list(dict.fromkeys(structures)), progress)
        changes |= regrouping(known[StudyOptions], known.paths(FileOptions.trajectory), trajectories)
    elif FileOptions.structure in files and structures[1:]:
        changes[FileOptions.structure] = structures_of_runs(known, structures)
    document = document.changed(changes)
    if second := files.get(SecondRunOptions.trajectory) or files.get(SecondRunOptions.vectors):
        first = next(iter(document.settings.paths(FileOptions.structure)), None)
        found = second_structure(second[0], first, progress)
        document = document.changed({SecondRunOptions.structure: found})
    return document


def principal_components_of(trajectories: Sequence[Path], progress: Progress = NO_PROGRESS) -> Document:
    """One analysis over all their runs."""
    return _new_components(
        {FileOptions.trajectory: with_other_parts(in_reading_order(trajectories))}, progress
    )


def _new_components(files: Mapping[str, Sequence[Path]], progress: Progress) -> Document:
    """Several runs start on their common plane."""
    document = with_files(Document.new(TOOLS["pca"], {}), files, progress)
    return replace(document, view="plane") if list_runs(document.settings)[1:] else document
