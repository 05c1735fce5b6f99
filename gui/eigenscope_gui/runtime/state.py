"""The window's state: one immutable project, and the earlier ones for undo."""

import time
from collections.abc import Collection
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from eigenscope.base.findings import Changes
from eigenscope.base.options import declared, find_option
from eigenscope.base.specs import File
from eigenscope.figures.framing import Framing
from eigenscope.figures.styling.style import Style
from eigenscope.framework.document import Document
from eigenscope.workspace.projects import Project

_MERGE_SECONDS = 0.7  # edits of the same options this close together, as in a drag, are one undo step


@dataclass(frozen=True)
class UndoStep:
    name: str
    project: Project


class State(QObject):
    changed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.project = Project()
        self.undo_stack: list[UndoStep] = []
        self.redo_stack: list[UndoStep] = []
        self._last_edit: tuple[frozenset[str], float] = (frozenset(), 0.0)

    @property
    def main_files(self) -> tuple[Path, ...]:
        return self.document.main_files if self.document else ()

    @property
    def document(self) -> Document | None:
        return self.project.document

    def reset(self, project: Project) -> None:
        self.undo_stack.clear()
        self.redo_stack.clear()
        self.navigate(project)

    def commit(self, name: str, project: Project) -> None:
        """Make `project` current, as a step that can be undone."""
        if project != self.project:
            self.undo_stack.append(UndoStep(name, self.project))
            self.redo_stack.clear()
            self.navigate(project)

    def navigate(self, project: Project) -> None:
        """Make `project` current without an undo step, as for switching tabs or documents."""
        self._last_edit = (frozenset(), 0.0)
        self.project = project
        self.changed.emit()

    def edit(
        self, changes: Changes, view: str | None = None, *, merging: bool = True, style: Style | None = None
    ) -> None:
        """Change options of the current document. A value that is not allowed raises `InputError`.

        With `merging`, quick edits of the same options are one step of undo. A `style` is part of the step.
        """
        if self.document is None or not applies_to(self.document, changes, view):
            return
        document = replace(self.document.changed(changes), view=view or self.document.view)
        project = self.project.replacing(replace(document, style=style or document.style))
        keys, when = self._last_edit
        if document.settings == self.document.settings:
            self.navigate(project)
            return
        if merging and keys == frozenset(changes) and time.monotonic() - when < _MERGE_SECONDS:
            self.navigate(project)
        else:
            self.commit(find_option(*changes).spec.label if len(changes) == 1 else "Options", project)
        self._last_edit = (frozenset(changes), time.monotonic())

    def select(self, index: int) -> None:
        if index != self.project.current:
            self.navigate(replace(self.project, current=index))

    def show(self, view: str) -> None:
        if self.document and view != self.document.view:
            self.navigate(self.project.replacing(replace(self.document, view=view)))

    def reset_options(self) -> None:
        if self.document:
            own = declared(*self.document.analysis.options)
            self.edit({each: each.in_window for each in own if not isinstance(each.spec, File)})

    def toggle_follow(self) -> None:
        if self.document:
            self.navigate(self.project.replacing(replace(self.document, follow=not self.document.follow)))

    def close_document(self) -> None:
        self.commit("Close", self.project.without_current())

    def restyle(
        self, name: str, style: Style, unzoomed: Collection[str] = (), *, cancelling: bool = False
    ) -> None:
        """Give the current document `style`, and drop the zoom of the axes in `unzoomed`.

        With `cancelling`, an edit that takes back the one just before it leaves no step of undo.
        """
        document = self.document
        if document is None or style == document.style:
            return
        if document.framing.limits.keys() & unzoomed:
            limits = {key: ends for key, ends in document.framing.limits.items() if key not in unzoomed}
            document = document.framed(replace(document.framing, limits=limits))
        project = self.project.restyled(replace(document, style=style))
        if cancelling and self.undo_stack[-1:] == [UndoStep(name, project)]:
            self.undo_stack.pop()
            self.redo_stack.clear()
            self.navigate(project)
        else:
            self.commit(name, project)

    def set_framing(self, framing: Framing) -> None:
        """Store the zoom. The plot already shows it, so `changed` is not emitted."""
        if self.document:
            self.project = self.project.replacing(self.document.framed(framing))

    def undo(self) -> None:
        self._move_step(self.undo_stack, self.redo_stack)

    def redo(self) -> None:
        self._move_step(self.redo_stack, self.undo_stack)

    def _move_step(self, source: list[UndoStep], target: list[UndoStep]) -> None:
        if source:
            step = source.pop()
            target.append(UndoStep(step.name, self.project))
            self.navigate(step.project)


def applies_to(document: Document, changes: Changes, view: str | None = None) -> bool:
    """False for the options or view of another tool: the last document's controls linger for a moment."""
    views = (None, *(analysis.key for analysis in document.tool.analyses))
    return view in views and set(changes) <= set(declared(*document.tool.options))
