"""Saving and opening project files, and the recovery copy that survives a crash."""

import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, Qt, QTimer, Signal
from PySide6.QtWidgets import QMessageBox, QWidget

from eigenscope.base.errors import InputError
from eigenscope.base.folders import user_folder
from eigenscope.base.progress import Progress
from eigenscope.workspace.projects import SUFFIX, Project, read_project, save_project
from eigenscope_gui.dialogs.files import FileDialogs
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.runtime.state import State
from eigenscope_gui.views.banner import Banner
from eigenscope_gui.widgets.parts import button

_RECOVERY_MILLISECONDS = 2000  # between recovery copies: the most work that a crash can lose


class ProjectController(QObject):
    changed = Signal()
    saved = Signal(object)

    def __init__(
        self, state: State, jobs: Jobs, dialogs: FileDialogs, banner: Banner, window: QWidget
    ) -> None:
        super().__init__(window)
        self._state, self._jobs, self._dialogs = state, jobs, dialogs
        self._banner, self._window = banner, window
        self.path: Path | None = None
        self._saved: Project | None = Project()  # None for recovered work, which is saved nowhere
        self._recovered: list[Path] = []
        self._last_copied = Project()
        self._recovery_folder = user_folder("config") / "recovery"
        self._recovery_file = self._recovery_folder / f"{uuid.uuid4().hex}{SUFFIX}"
        self._lock = _lock_of(self._recovery_file)
        timer = QTimer(self, interval=_RECOVERY_MILLISECONDS)
        timer.timeout.connect(self.write_recovery_copy)
        timer.start()

    @property
    def has_unsaved_changes(self) -> bool:
        """Opening files, zooming and switching tabs do not count as changes."""
        documents = self._state.project.documents
        if not documents or self._saved is None:
            return bool(documents)
        if self.path is None:
            return any(step.name != "Open" for step in self._state.undo_stack)
        return [each.settings for each in documents] != [each.settings for each in self._saved.documents]

    def may_discard(self) -> bool:
        """Whether the project may be closed. If it has unsaved changes, the user is asked first."""
        if not self.has_unsaved_changes:
            return True
        choice = QMessageBox.StandardButton
        text = "Save your files and options as a project?"
        if self.path:
            text = f"Save the changes to {self.path.name}?"
        buttons = choice.Save | choice.Discard | choice.Cancel
        question = QMessageBox(QMessageBox.Icon.Question, "Eigenscope", text, buttons, self._window)
        question.setTextFormat(Qt.TextFormat.PlainText)
        answer = question.exec()
        question.deleteLater()
        return self.save() if answer == choice.Save else answer == choice.Discard

    def save(self) -> bool:
        return self.save_to(self.path) if self.path else self.save_as()

    def save_as(self) -> bool:
        paths = [path for document in self._state.project.documents for path in document.main_files]
        usual = self._dialogs.folder_near(paths) / f"{paths[0].stem if paths else 'analysis'}{SUFFIX}"
        path = self._dialogs.to_save("Save project", self.path or usual, (SUFFIX,))
        return path is not None and self.save_to(path)

    def save_to(self, path: Path) -> bool:
        try:
            save_project(self._state.project, path)
        except InputError as error:
            self._banner.show_error(error)
            return False
        self.path, self._saved = path, self._state.project
        self.changed.emit()
        self.saved.emit(path)
        return True

    def new(self) -> None:
        if self.may_discard():
            self._replace_project(None, Project())

    def open(self, path: Path) -> None:
        if self.may_discard():
            self._read(path, partial(self._replace_project, path.absolute()))

    def offer_recovery(self) -> None:
        copies = self._recovery_folder.glob(f"*{SUFFIX}")
        for copy in sorted(copies, key=lambda copy: copy.stat().st_mtime, reverse=True):
            lock = _lock_of(copy)
            if not copy.name.startswith("partial-") and lock.tryLock(0):  # no running window owns it
                lock.unlock()
                recover = button("Recover", partial(self._recover, copy), "primary")
                self._banner.show_message(
                    "Eigenscope did not close properly last time. Your files and options were kept.",
                    recover,
                    button("Discard", partial(self._discard, copy)),
                    role="note",
                )
                recover.setFocus()
                return

    def write_recovery_copy(self) -> None:
        project = self._state.project
        if project is not self._last_copied and (project.documents or self._last_copied.documents):
            self._last_copied = project
            with suppress(OSError):
                self._recovery_folder.mkdir(parents=True, exist_ok=True)
            if self._lock.isLocked() or self._lock.tryLock(0):
                write = partial(_write_copy, project, self._recovery_file)
                self._jobs.start("recovery", "", write, self._drop_recovered, lambda _error: None)

    def _drop_recovered(self, _done: object = None) -> None:
        """A copy that was recovered from stays until its work is in a newer one, or the window is closed."""
        while self._recovered:
            with suppress(OSError):
                self._recovered.pop().unlink()

    def close(self) -> None:
        """Remove the recovery copy on a clean exit. Call this after the jobs have stopped."""
        self._drop_recovered()
        with suppress(OSError):
            self._recovery_file.unlink()
        self._lock.unlock()

    def _read(self, path: Path, done: Callable[[Project], None]) -> None:
        self._jobs.start(
            "project", "Opening", lambda _progress: read_project(path), done, self._banner.show_error
        )

    def _replace_project(self, path: Path | None, project: Project) -> None:
        self.path, self._saved = path, project
        self._banner.hide()
        self._state.reset(project)
        self._ask_for_moved_files()

    def _recover(self, copy: Path) -> None:
        def add_recovered(project: Project) -> None:
            self._banner.hide()
            self._saved = None
            present = self._state.project.documents
            self._state.commit(
                "Recover", Project((*present, *project.documents), len(present) + project.current)
            )
            self._recovered.append(copy)
            self.write_recovery_copy()
            self._ask_for_moved_files()

        self._read(copy, add_recovered)

    def _discard(self, copy: Path) -> None:
        copy.unlink(missing_ok=True)
        self._banner.hide()
        self.offer_recovery()

    def _ask_for_moved_files(self) -> None:
        if missing := next((path for path in self._state.project.paths() if not path.exists()), None):
            locate = button("Locate…", partial(self._locate, missing), "primary")
            self._banner.show_message(
                f"{missing.name} is no longer in {missing.parent}. Where is it now?", locate
            )

    def _locate(self, missing: Path) -> None:
        folder = self._dialogs.folder_near([self.path] if self.path else [])
        if found := self._dialogs.to_open(f"Where is {missing.name}?", folder):
            self._banner.hide()
            self._state.commit("Locate", self._state.project.relocated(missing, found))
            self._ask_for_moved_files()


def _write_copy(project: Project, copy: Path, _progress: Progress) -> None:
    save_project(project, copy) if project.documents else copy.unlink(missing_ok=True)


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process has ended, however old it is
    return lock
