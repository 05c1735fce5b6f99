"""What the current document can do with the other open ones."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from eigenscope.base.findings import Action
from eigenscope.base.options import Option
from eigenscope.framework.document import Document
from eigenscope.modes.loading.run_list import list_runs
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


def overlaid(document: Document, paths: Iterable[Path]) -> dict[str, object]:
    """The changes that add data files to `document`, and show their sets of the chosen names, or all."""
    members = document.settings.value(InputOptions.sets) or ()
    names = members if members and all(isinstance(each, str) for each in members) else None
    return {DataOptions.files: tuple(dict.fromkeys((*document.main_files, *paths))), InputOptions.sets: names}


def combinations(project: Project) -> list[Action]:
    """Overlaying other data files, or comparing with other runs; the latest opened first."""
    current = project.document
    actions = []
    for other, title in zip(project.documents, distinct_titles(project.documents), strict=True):
        if current is None or set(other.main_files) <= set(current.settings.paths()):
            continue
        if current.tool.key == other.tool.key == "series":
            actions.append(Action(f"Overlay {title}", overlaid(current, other.main_files)))
        elif {current.tool.key, other.tool.key} <= {"modes", "pca"}:
            roles: tuple[tuple[str, Option[Any]], ...] = (
                (SecondRunOptions.vectors, FileOptions.vectors),
                (SecondRunOptions.eigenvalues, FileOptions.eigenvalues),
                (SecondRunOptions.trajectory, FileOptions.trajectory),
            )
            second: dict[str, object] = {role: other.settings.value(own) for role, own in roles}
            if any(second.values()) and len(list_runs(other.settings)) < 2:
                own, its = (each.settings.paths(FileOptions.structure)[:1] for each in (current, other))
                second[SecondRunOptions.structure] = its[0] if own and its and its != own else None
                actions.append(
                    Action(f"Compare with {title}", second | {PairOptions.halves: False}, "compare")
                )
    return actions[::-1]
