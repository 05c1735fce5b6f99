"""Bringing files, examples and commands into the window."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt, Signal
from PySide6.QtWidgets import QWidget

from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action
from eigenscope.base.options import find_option
from eigenscope.base.progress import Progress
from eigenscope.base.specs import File, Files
from eigenscope.figures.styling.style import Style
from eigenscope.framework.document import Document
from eigenscope.series.options.inputs import DataOptions
from eigenscope.workspace.combining import with_data_files
from eigenscope.workspace.projects import Project, is_project
from eigenscope_gui.dialogs.files import FileDialogs, of_kind
from eigenscope_gui.dialogs.folder import FolderDialog
from eigenscope_gui.runtime.examples import Example
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.runtime.state import State, applies_to

if TYPE_CHECKING:
    from eigenscope.workspace.folders import Survey

Opened = tuple[Project, list[str]]  # the new project, and a message for each file that failed to open
Change = Callable[[Project, Progress], Opened]


class Opener(QObject):
    """Opens things on a worker. The analyses are imported there too, which keeps start-up short."""

    opened = Signal(list)
    project_asked = Signal(object)
    failed = Signal(object)

    def __init__(self, state: State, jobs: Jobs, dialogs: FileDialogs, cache: Cache, parent: QWidget) -> None:
        super().__init__(parent)
        self._state, self._jobs, self._dialogs = state, jobs, dialogs
        self._cache, self._window = cache, parent
        self._queue: list[tuple[str, Change, Sequence[Path]]] = []

    def ask_and_open(self) -> None:
        self.open(self._dialogs.several_to_open("Open", self._folder()))

    def ask_for_folder(self) -> None:
        if folder := self._dialogs.folder_to_open(self._folder()):
            self.open([folder])

    def open(self, paths: list[Path]) -> None:
        """What folders hold is offered as a choice. Files that come with them are opened with that."""

        def look_through(progress: Progress) -> "Survey":
            from eigenscope.workspace.folders import survey

            return survey(folders, progress, self._cache)

        def offer(found: "Survey") -> None:
            if len(found.offers) == 1 and found.is_complete:
                self._open_files([*found.offers[0].paths, *files], folders)
                return
            name = folders[0].absolute().name if len(folders) == 1 else f"{len(folders)} folders"
            dialog = FolderDialog(name, found, self._window)
            dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
            dialog.chosen.connect(lambda chosen: self._open_files([*chosen, *files], folders))
            dialog.open()

        folders = [path for path in paths if path.is_dir()]
        files = [path for path in paths if path not in folders]
        if folders:
            self._jobs.start("folder", "Looking through the folder", look_through, offer, self.failed.emit)
        else:
            self._open_files(files, files)

    def _open_files(self, paths: list[Path], named: list[Path]) -> None:
        def with_files(project: Project, progress: Progress) -> Opened:
            from eigenscope.workspace.opening import open_files

            return open_files(project, files, progress, self._cache)

        projects = [path for path in paths if is_project(path)]
        if files := [path for path in paths if path not in projects]:
            self._enqueue("Open", with_files, named)
        if projects and files:
            self.failed.emit(InputError(f"{projects[0].name} is a project: open it on its own."))
        elif projects:
            self.project_asked.emit(projects[0])

    def open_example(self, example: Example) -> None:
        self._enqueue("Open", lambda project, _progress: (project.adding(example.document()), []))

    def show_command(self, document: Document) -> None:
        self._state.commit("Open", self._state.project.adding(document.with_paths(Path.absolute)))

    def read_command(self, text: str) -> None:
        def with_command(project: Project, _progress: Progress) -> Opened:
            from eigenscope.workspace.pasting import document_from_command

            document, remarks = document_from_command(text, project.document, folder)
            current = project.document
            if current and current.title == document.title and current.tool == document.tool:
                restyled = replace(current, settings=document.settings, view=document.view, framings={})
                return project.replacing(restyled), remarks
            return project.adding(document), remarks

        folder = (self._state.document and self._state.document.folder) or Path.cwd()
        self._enqueue("Paste command", with_command)

    def find_principal_components(self) -> None:
        def with_components(project: Project, progress: Progress) -> Opened:
            from eigenscope.workspace.opening import principal_components_of

            return project.adding(principal_components_of(paths, progress)), []

        kinds = of_kind("Trajectories", (".xtc", ".trr", ".dcd", ".nc", ".tng", ".gro", ".pdb", ".g96"))
        if paths := self._dialogs.several_to_open(
            "Principal components of trajectories", self._folder(), kinds
        ):
            self._enqueue("Principal components", with_components, paths)

    def choose_file(self, key: str) -> None:
        spec = find_option(key).spec
        if isinstance(spec, Files) and spec.automatic:  # the files of runs, which bring others along
            if paths := self._dialogs.several_to_open(
                spec.label, self._folder(), of_kind(spec.label, spec.suffixes)
            ):
                self._enqueue(spec.label, partial(_with_files, key, paths))
        elif isinstance(spec, Files):
            if paths := self._dialogs.several_to_open(spec.label, self._folder()):
                document = self._state.document
                is_study = document and document.tool.key == "series" and key == DataOptions.files
                self._state.edit(with_data_files(document, paths) if document and is_study else {key: paths})
        elif isinstance(spec, File) and (
            path := self._dialogs.to_open(spec.label, self._folder(), of_kind(spec.label, spec.suffixes))
        ):
            self._enqueue(spec.label, partial(_with_files, key, [path]))

    def add_files(self) -> None:
        document = self._state.document
        if document and (paths := self._dialogs.several_to_open("Add files", self._folder())):
            self._state.edit(with_data_files(document, (*document.main_files, *paths)))

    def apply_action(self, action: Action) -> None:
        """Apply an action that a result offers: change options, or add a document for another tool."""
        from eigenscope.workspace.registry import TOOLS

        document = self._state.document
        if document is None or action.tool is None:
            self._state.edit(action.changes, action.analysis)
            return
        values = document.settings.values() | dict(action.changes)
        added = Document.new(TOOLS[action.tool], values, action.analysis or "")
        added = replace(added, style=Style(document.style.looks))  # it has the same systems and runs
        self._state.commit(action.label, self._state.project.adding(added))

    def _folder(self) -> Path:
        return self._dialogs.folder_near(self._state.main_files)

    def _enqueue(self, name: str, change: Change, named: Sequence[Path] = ()) -> None:
        """Changes run one after another, so that a second dropped file does not cancel the first.

        Those of the files and folders `named` that do open are announced.
        """
        self._queue.append((name, change, named))
        if len(self._queue) == 1:
            self._start()

    def _start(self) -> None:
        before, (_, change, _) = self._state.project, self._queue[0]
        self._jobs.start(
            "open", "Opening", partial(change, before), partial(self._finish, before), self._fail
        )

    def _finish(self, before: Project, opened: Opened) -> None:
        if _without_framings(self._state.project) == _without_framings(before):
            project, problems = opened
            name, _, named = self._queue.pop(0)
            self._state.commit(name, project)
            used = project.paths()
            self.opened.emit([each for each in named if any(map(partial(_is_in, each), used))])
            if problems:
                self.failed.emit(InputError("\n".join(problems[:5])))
        if self._queue:  # the next change, or the same one again if the user edited the project meanwhile
            self._start()

    def _fail(self, error: Exception) -> None:
        self._queue.pop(0)
        self.failed.emit(error)
        if self._queue:
            self._start()


def _with_files(key: str, paths: list[Path], project: Project, progress: Progress) -> Opened:
    from eigenscope.workspace.opening import with_files

    if project.document is None or not applies_to(project.document, {key: paths}):
        return project, []
    return project.replacing(with_files(project.document, {key: paths}, progress)), []


def _is_in(named: Path, path: Path) -> bool:
    return path.is_relative_to(named.absolute())


def _without_framings(project: Project) -> Project:
    return replace(project, documents=tuple(replace(each, framings={}) for each in project.documents))
