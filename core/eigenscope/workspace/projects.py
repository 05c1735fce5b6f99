"""The project file: documents as versioned JSON, with paths relative to the file."""

import json
import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from eigenscope.base.errors import InputError
from eigenscope.base.files import refuse_to_replace, relative_path, write_text
from eigenscope.base.options import Settings, declared
from eigenscope.figures.camera import Camera
from eigenscope.figures.framing import Framing
from eigenscope.figures.styling.stored import read_style, stored_style
from eigenscope.figures.styling.style import Style
from eigenscope.framework.document import Document
from eigenscope.workspace.migration import upgraded
from eigenscope_resources import EXAMPLES

SUFFIX = ".eigenscope"
_FORMAT = "eigenscope-project"
_VERSION = 3
_EXAMPLES = Path("<examples>")  # the examples move with the installation
_LARGEST_FILE = 64 << 20  # bytes; a project holds no data, so a larger file is something else


@dataclass(frozen=True)
class Project:
    documents: tuple[Document, ...] = ()
    current: int = 0

    @property
    def document(self) -> Document | None:
        return self.documents[self.current] if self.documents else None

    def adding(self, *documents: Document) -> "Project":
        """With `documents` at the end, and the last of them current."""
        every = (*self.documents, *map(self._in_known_looks, documents))
        return Project(every, len(every) - 1) if documents else self

    def replacing(self, document: Document) -> "Project":
        """With `document` in place of the current one."""
        before, after = self.documents[: self.current], self.documents[self.current + 1 :]
        return Project((*before, document, *after), self.current)

    def restyled(self, document: Document) -> "Project":
        """As `replacing`, but a system's new name or look reaches every document of its study."""
        old = self.documents[self.current].style
        documents = tuple(
            replace(each, style=each.style.following(old, document.style))
            if _share_a_study(each, document)
            else each
            for each in self.documents
        )
        return Project(documents, self.current).replacing(document)

    def _in_known_looks(self, document: Document) -> Document:
        known = next((each.style for each in self.documents if _share_a_study(each, document)), Style())
        return replace(document, style=document.style.following(Style(), known))

    def without_current(self) -> "Project":
        rest = self.documents[: self.current] + self.documents[self.current + 1 :]
        return Project(rest, max(0, min(self.current, len(rest) - 1)))

    def paths(self) -> tuple[Path, ...]:
        return tuple(dict.fromkeys(path for each in self.documents for path in each.settings.paths()))

    def relocated(self, old: Path, new: Path) -> "Project":
        """With `old` found at `new`, and other missing files found where the same move took them."""
        moves = {old: new}
        for path in self.paths():
            if path != old and not path.exists():
                moved = Path(os.path.normpath(new.parent / relative_path(path, old.parent)))
                if moved.exists():
                    moves[path] = moved
        documents = (each.with_paths(lambda path: moves.get(path, path)) for each in self.documents)
        return replace(self, documents=tuple(documents))


def _share_a_study(one: Document, other: Document) -> bool:
    """Such as a folder's data files and its trajectories. A "wt" in another folder is another system."""
    has_runs = len(one.main_files) > 1 and len(other.main_files) > 1
    return has_runs and one.folder is not None and one.folder == other.folder


def is_project(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            start = file.read(400)
    except OSError:
        start = b""
    return path.suffix.lower() == SUFFIX or (b'"format"' in start and f'"{_FORMAT}"'.encode() in start)


def save_project(project: Project, path: Path) -> None:
    refuse_to_replace(path, project.paths())
    folder = path.absolute().parent
    stored = {
        "format": _FORMAT,
        "version": _VERSION,
        "current": project.current,
        "documents": [_stored_document(document, folder) for document in project.documents],
    }
    write_text(path, json.dumps(stored, indent=2, default=Path.as_posix) + "\n")


def read_project(path: Path) -> Project:
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError("it is too large")
        stored = json.loads(path.read_bytes())
        if stored["format"] != _FORMAT:
            raise InputError("it is not an Eigenscope project")
        if stored["version"] > _VERSION:
            raise InputError("it was saved by a later Eigenscope. Install that version")
        entries = (upgraded(each, stored["version"]) for each in stored["documents"])
        documents = tuple(_document(each, path.absolute().parent) for each in entries)
        return Project(documents, max(0, min(int(stored["current"]), len(documents) - 1)))
    except OSError as error:
        reason = error.strerror or str(error)
    except InputError as error:
        reason = str(error)
    except json.JSONDecodeError as error:
        reason = f"line {error.lineno} is damaged"
    except KeyError as error:
        reason = f"the entry {error} is missing or unknown"
    except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
        reason = "its entries are not those of a project"
    raise InputError(f"Cannot open the project {path.name}: {reason.rstrip('.')}.")


def _stored_document(document: Document, folder: Path) -> dict[str, Any]:
    settings = document.settings.with_paths(lambda path: _stored_path(path, folder))
    return {
        "tool": document.tool.key,
        "view": document.view,
        "note": document.note,
        "follow": document.follow,
        # Defaults are stored too, so that a later release may change them.
        "options": {each: settings.value(each) for each in declared(*document.tool.options)},
        "framings": {view: asdict(framing) for view, framing in document.framings.items()},
        "style": stored_style(document.style),
    }


def _document(stored: Mapping[str, Any], folder: Path) -> Document:
    from eigenscope.workspace.registry import TOOLS

    tool = TOOLS[stored["tool"]]
    return Document(
        tool,
        Settings.for_window(tool.options)
        .changed(stored["options"])
        .with_paths(lambda path: _found_path(path, folder)),
        tool.analysis(stored["view"]).key,
        str(stored["note"]),
        {view: _framing(framing) for view, framing in stored["framings"].items()},
        bool(stored["follow"]),
        read_style(stored["style"]),
    )


def _framing(stored: Mapping[str, Any]) -> Framing:
    return Framing(
        limits={key: (_finite(low), _finite(high)) for key, (low, high) in stored["limits"].items()},
        camera=Camera(**{name: _finite(value) for name, value in stored["camera"].items()}),
    )


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise ValueError(value)
    return float(value)


def _stored_path(path: Path, folder: Path) -> Path:
    if path.is_relative_to(EXAMPLES):
        return _EXAMPLES / path.relative_to(EXAMPLES)
    return relative_path(path.parent.resolve() / path.name, folder.resolve())


def _found_path(stored: Path, folder: Path) -> Path:
    if stored.is_relative_to(_EXAMPLES):
        return EXAMPLES / stored.relative_to(_EXAMPLES)
    return Path(os.path.normpath(folder.resolve() / stored))
