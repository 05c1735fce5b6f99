"""What the current document can do with the other open ones."""

from collections.abc import Iterable
from itertools import cycle
from pathlib import Path
from typing import Any

from eigenscope.base.findings import Action
from eigenscope.base.options import Option
from eigenscope.framework.document import Document
from eigenscope.framework.study import StudyOptions, regrouping, study_of
from eigenscope.modes.options.analyses import PairOptions
from eigenscope.modes.options.inputs import FileOptions, SecondRunOptions
from eigenscope.series.options.inputs import DataOptions, InputOptions
from eigenscope.workspace.projects import Project


def distinct_titles(documents: tuple[Document, ...]) -> list[str]:
    """The titles, with the folder where files share a name, as replicas often do."""

    def title(document: Document) -> str:
        namesakes = {other.main_files for other in documents if other.title == document.title}
        folder = f"{document.main_files[0].parent.name}/" if len(namesakes) > 1 else ""
        return folder + document.title

    return list(map(title, documents))


def with_data_files(document: Document, paths: Iterable[Path]) -> dict[str, object]:
    """The changes that make `paths` the document's data files. Choices by name stay; numbers would shift."""
    paths = tuple(dict.fromkeys(paths))
    options = document.settings[InputOptions]
    by_name = [each for each in options.sets or () if isinstance(each, str)]
    changes = {
        DataOptions.files: paths,
        InputOptions.sets: by_name if by_name and len(by_name) == len(options.sets or ()) else None,
        **regrouping(document.settings[StudyOptions], document.main_files, paths),
    }
    if paths[: len(document.main_files)] != document.main_files:
        changes[InputOptions.kinds] = None
    return changes


def _has_runs(document: Document) -> bool:
    """By the paths alone, so that a mistyped name of a system cannot make this fail."""
    return len(study_of(document.settings.paths(FileOptions.trajectory)).runs) > 1


def _with_runs_of(document: Document, other: Document) -> dict[str, object]:
    """The changes that add the runs of `other`, each with its structure; none if a structure is missing."""
    structures: dict[Path, Path] = {}
    for each in (document, other):
        paths, own = map(each.settings.paths, (FileOptions.trajectory, FileOptions.structure))
        if not paths or len(own) not in (1, len(paths)):
            return {}
        structures = structures | {
            path: its for path, its in zip(paths, cycle(own)) if path not in structures
        }
    old = document.settings.paths(FileOptions.trajectory)
    return {
        FileOptions.trajectory: list(structures),
        FileOptions.structure: list(structures.values()) if len(set(structures.values())) > 1 else own[0],
        **regrouping(document.settings[StudyOptions], old, list(structures)),
    }


def combinations(project: Project) -> list[Action]:
    """Adding other data files to the study, or comparing with other runs; the latest opened first."""
    current = project.document
    actions = []
    for other, title in zip(project.documents, distinct_titles(project.documents), strict=True):
        if current is None or set(other.main_files) <= set(current.settings.paths()):
            continue
        if current.tool.key == other.tool.key == "series":
            actions.append(
                Action(f"Add {title}", with_data_files(current, (*current.main_files, *other.main_files)))
            )
        elif {current.tool.key, other.tool.key} <= {"modes", "pca"}:
            if current.tool.key == other.tool.key == "pca" and (changes := _with_runs_of(current, other)):
                actions.append(Action(f"Add {title}", changes))
            roles: tuple[tuple[str, Option[Any]], ...] = (
                (SecondRunOptions.vectors, FileOptions.vectors),
                (SecondRunOptions.eigenvalues, FileOptions.eigenvalues),
                (SecondRunOptions.trajectory, FileOptions.trajectory),
            )
            second: dict[str, object] = {role: other.settings.value(own) for role, own in roles}
            if any(second.values()) and not (_has_runs(current) or _has_runs(other)):
                own, its = (each.settings.paths(FileOptions.structure)[:1] for each in (current, other))
                second[SecondRunOptions.structure] = its[0] if own and its and its != own else None
                actions.append(
                    Action(f"Compare with {title}", second | {PairOptions.halves: False}, "compare")
                )
    return [*_on_the_same_runs(project), *actions[::-1]]


def _on_the_same_runs(project: Project) -> list[Action]:
    """From principal components to measurements and back, unless both are open."""
    current = project.document
    trajectories = current.settings.paths(FileOptions.trajectory) if current else ()
    if not (current and trajectories):
        return []
    offer = Action(
        "Measure RMSD, Rg, RMSF",
        {InputOptions.sets: ("RMSD",), InputOptions.begin: None, InputOptions.end: None},
        tool="measurements",
    )
    if current.tool.key == "measurements":
        offer = Action("Principal components", analysis="plane", tool="pca")
    same = (each for each in project.documents if each.settings.paths(FileOptions.trajectory) == trajectories)
    return [] if any(each.tool.key == offer.tool for each in same) else [offer]
