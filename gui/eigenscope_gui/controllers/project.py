"""Saving and opening project files, and the recovery copy that survives a crash."""

import os
import uuid
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from eigenscope.base.errors import InputError
from eigenscope.base.folders import user_folder
from eigenscope.base.progress import Progress
from eigenscope.workspace.projects import SUFFIX, Project, read_project, save_project
from eigenscope_gui.dialogs.files import Answer, FileDialogs, ask
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.runtime.state import State
from eigenscope_gui.views.banner import Banner
from eigenscope_gui.widgets.parts import button

_ORIGIN = ".origin"  # beside a recovery copy: the path of the project file that it is a copy of
_RECOVERY_MILLISECONDS = 2000  # between recovery copies: the most work that a crash can lose


class ProjectController(QObject):
    changed = Signal()
    saved = Signal(object)
    opened = Signal(object)

    def __init__(
        self, state: State, jobs: Jobs, dialogs: FileDialogs, banner: Banner, window: QWidget
    ) -> None:
        super().__init__(window)
        self._state, self._jobs, self._dialogs = state, jobs, dialogs
        self._banner, self._window = banner, window
        self.path: Path | None = None
        self._saved: Project | None = Project()  # None for recovered work, which is saved nowhere
        self._recovered: list[Path] = []
        self._last_copied: tuple[Project, Path | None] = Project(), None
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
        now, then = (
            [(each.settings, each.style) for each in own] for own in (documents, self._saved.documents)
        )
        return now != then

    def may_discard(self) -> bool:
        """Whether the project may be closed. If it has unsaved changes, the user is asked first."""
        if not self.has_unsaved_changes:
            return True
        text = "Save your files and options as a project?"
        if self.path:
            text = f"Save the changes to {self.path.name}?"
        answer = ask(self._window, "Eigenscope", text, Answer.Save | Answer.Discard | Answer.Cancel)
        return self.save() if answer == Answer.Save else answer == Answer.Discard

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
                origin = _origin_of(copy)
                kept = (
                    f"Your work on {origin.name} was kept." if origin else "Your files and options were kept."
                )
                self._banner.show_message(
                    f"Eigenscope did not close properly last time. {kept}",
                    recover,
                    button("Discard", partial(self._discard, copy)),
                    role="note",
                )
                recover.setFocus()
                return

    def write_recovery_copy(self) -> None:
        project, (copied, named) = self._state.project, self._last_copied
        if (project is not copied or self.path != named) and (project.documents or copied.documents):
            self._last_copied = project, self.path
            with suppress(OSError):
                self._recovery_folder.mkdir(parents=True, exist_ok=True)
            if self._lock.isLocked() or self._lock.tryLock(0):
                write = partial(_write_copy, project, self.path, self._recovery_file)
                self._jobs.start("recovery", "", write, self._drop_recovered, lambda _error: None)

    def _drop_recovered(self, _done: object = None) -> None:
        """A copy that was recovered from stays until its work is in a newer one, or the window is closed."""
        while self._recovered:
            _remove_copy(self._recovered.pop())

    def close(self) -> None:
        """Remove the recovery copy on a clean exit. Call this after the jobs have stopped."""
        self._drop_recovered()
        _remove_copy(self._recovery_file)
        self._lock.unlock()

    def _read(self, path: Path, done: Callable[[Project], None]) -> None:
        self._jobs.start(
            "project", "Opening", lambda _progress: read_project(path), done, self._banner.show_error
        )

    def _replace_project(self, path: Path | None, project: Project) -> None:
        self.path, self._saved = path, project
        self._banner.hide()
        self._state.reset(project)
        if path:
            self.opened.emit(path)
        self._ask_for_moved_files()

    def _recover(self, copy: Path) -> None:
        def add_recovered(project: Project) -> None:
            self._banner.hide()
            self.path, self._saved = self.path or _origin_of(copy), None
            present = self._state.project.documents
            self._state.commit(
                "Recover", Project((*present, *project.documents), len(present) + project.current)
            )
            self._recovered.append(copy)
            self.write_recovery_copy()
            self._ask_for_moved_files()

        self._read(copy, add_recovered)

    def _discard(self, copy: Path) -> None:
        _remove_copy(copy)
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


def _write_copy(project: Project, origin: Path | None, copy: Path, _progress: Progress) -> None:
    if not project.documents:
        _remove_copy(copy)
        return
    save_project(project, copy)
    copy.with_suffix(_ORIGIN).write_bytes(os.fsencode(origin.absolute() if origin else ""))


def _origin_of(copy: Path) -> Path | None:
    try:
        name = os.fsdecode(copy.with_suffix(_ORIGIN).read_bytes())
    except OSError:
        return None
    return Path(name) if name else None


def _remove_copy(copy: Path) -> None:
    for path in (copy, copy.with_suffix(_ORIGIN)):
        with suppress(OSError):
            path.unlink()


def _lock_of(copy: Path) -> QLockFile:
    lock = QLockFile(str(copy.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process has ended, however old it is
    return lock
