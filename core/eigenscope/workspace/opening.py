"""From files that the user opens to documents."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.data_files import lists_energy_terms
from eigenscope.formats.detect import file_kind
from eigenscope.framework.document import Document
from eigenscope.modes.loading.neighbours import files_beside
from eigenscope.modes.options.inputs import FileOptions, SecondRunOptions
from eigenscope.series.loading.set_names import USUAL
from eigenscope.series.options.inputs import DataOptions, InputOptions
from eigenscope.workspace.projects import Project
from eigenscope.workspace.registry import TOOLS

_ROLES = {
    "vectors": (FileOptions.vectors, SecondRunOptions.vectors),
    "trajectory": (FileOptions.trajectory, SecondRunOptions.trajectory),
    "structure": (FileOptions.structure,),
    "index": (FileOptions.index,),
}


def open_files(
    project: Project, paths: Sequence[Path], progress: Progress = NO_PROGRESS
) -> tuple[Project, list[str]]:
    """`project` with `paths` opened, recognised by content, and a sentence for each that could not be.

    Every data file becomes a document. Molecular files that come together make one, or complete the current.
    """
    tables: dict[Path, Document] = {}
    molecular: dict[str, Path] = {}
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
        if role := next((role for role in _ROLES[kind] if role not in molecular), None):
            molecular[role] = path
        else:
            problems.append(f"{path.name} was left out: open it on its own, or choose it in the options.")

    if molecular:
        try:
            project = _with_molecular_files(project, molecular, progress)
            used = project.documents[project.current].settings.paths()
            tables = {path: each for path, each in tables.items() if path not in used}  # the eigenvalues
        except InputError as error:
            problems.append(str(error))
    first_table = len(project.documents)
    project = project.adding(*tables.values())
    return (replace(project, current=first_table) if tables else project), problems


def _document_of(path: Path, kind: str) -> Document:
    if kind == "matrix":
        return Document.new(TOOLS["matrix"], {DataOptions.files: (path,)})
    sets = (USUAL,) if lists_energy_terms(path) else None
    return Document.new(TOOLS["series"], {DataOptions.files: (path,), InputOptions.sets: sets})


def _with_molecular_files(project: Project, files: dict[str, Path], progress: Progress) -> Project:
    if vectors := files.get(FileOptions.vectors):
        return project.adding(Document.new(TOOLS["modes"], files_beside(vectors, progress) | files))
    current = project.document
    trajectory = files.get(FileOptions.trajectory)
    if current and (
        current.tool.key == "modes" or (current.tool.key not in ("series", "matrix") and not trajectory)
    ):
        return project.replacing(with_files(current, files, progress))
    if trajectory:
        return project.adding(principal_components_of(trajectory, progress).changed(files))
    if FileOptions.structure in files:
        return project.adding(Document.new(TOOLS["pca"], files))
    names = ", ".join(path.name for path in files.values())
    raise InputError(
        f"{names} holds atom groups. Open the eigenvectors or the trajectory first, then this file."
    )


def with_files(document: Document, files: dict[str, Path], progress: Progress = NO_PROGRESS) -> Document:
    """A trajectory brings along the structure beside it, if there is none yet."""
    trajectory = files.get(FileOptions.trajectory)
    if trajectory and document.settings.value(FileOptions.structure) is None:
        files = files_beside(trajectory, progress) | files
    return document.changed(files)


def principal_components_of(trajectory: Path, progress: Progress = NO_PROGRESS) -> Document:
    return Document.new(
        TOOLS["pca"], files_beside(trajectory, progress) | {FileOptions.trajectory: trajectory}
    )
