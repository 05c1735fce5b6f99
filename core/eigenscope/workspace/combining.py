"""What the current document can do with the other open ones."""

from collections.abc import Iterable
from pathlib import Path

from eigenscope.base.findings import Action
from eigenscope.framework.document import Document
from eigenscope.workspace.projects import Project


def distinct_titles(documents: tuple[Document, ...]) -> list[str]:
    """Replicas often have one name in different folders."""

    def title(document: Document) -> str:
        namesakes = {other.main_files for other in documents if other.title == document.title}
        return (
            f"{document.main_files[0].parent.name}/{document.title}" if len(namesakes) > 1 else document.title
        )

    return list(map(title, documents))


def overlaid(document: Document, paths: Iterable[Path]) -> dict[str, object]:
    """The changes that add data files to `document`, and show all their sets."""
    return {"data.files": tuple(dict.fromkeys((*document.main_files, *paths))), "input.sets": None}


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
            roles = ("vectors", "eigenvalues", "trajectory")
            second = {f"second.{role}": other.settings.value(f"files.{role}") for role in roles}
            if any(second.values()):
                actions.append(Action(f"Compare with {title}", second | {"pair.halves": False}, "compare"))
    return actions[::-1]
