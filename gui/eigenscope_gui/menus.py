"""The menus and the toolbar, as rows of a table."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QDockWidget, QMainWindow, QMenu, QToolBar

from eigenscope.figures.description import Molecule
from eigenscope_gui.controllers.exporting import Exporter
from eigenscope_gui.controllers.opening import Opener
from eigenscope_gui.controllers.project import ProjectController
from eigenscope_gui.dialogs.about import show_about
from eigenscope_gui.runtime.analysis_runner import AnalysisRunner
from eigenscope_gui.runtime.examples import EXAMPLES
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.runtime.preferences import Preferences
from eigenscope_gui.runtime.state import State
from eigenscope_gui.widgets.parts import literal
from eigenscope_gui.widgets.theme import icon
from eigenscope_resources import MANUAL

Key = QKeySequence.StandardKey

_TOOLBAR = ("open", "", "figure", "data", "", "undo", "redo")
# Without a role, macOS guesses one from the text, and would move Options to its Preferences.
_ROLES = {"quit": QAction.MenuRole.QuitRole, "about": QAction.MenuRole.AboutRole}


@dataclass(frozen=True)
class Entry:
    name: str
    text: str
    run: Callable[[], object]
    keys: tuple[Key | str, ...] = ()
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], object] | None = None


Items = list[Entry | QMenu | None]  # None is a separator


class Menus(QObject):
    """Entries call the state and the controllers. What only the window can do is asked for by a signal."""

    theme_chosen = Signal(str)
    dock_toggled = Signal(str)
    search_asked = Signal()
    view_stepped = Signal(int)
    zoom_reset_asked = Signal()
    style_asked = Signal()

    def __init__(
        self,
        window: QMainWindow,
        state: State,
        jobs: Jobs,
        runner: AnalysisRunner,
        preferences: Preferences,
        opener: Opener,
        projects: ProjectController,
        exporter: Exporter,
    ) -> None:
        super().__init__(window)
        self._window, self._state, self._runner = window, state, runner
        self._preferences, self._opener, self._jobs = preferences, opener, jobs
        self._entries: list[Entry] = []
        self.actions: dict[str, QAction] = {}
        self._recent = QMenu("Open &recent", window)
        self._recent.aboutToShow.connect(self._list_recent)
        self._fill(window.menuBar().addMenu("&File"), self._file(projects, exporter))
        self._fill(window.menuBar().addMenu("&Edit"), self._edit(exporter))
        self._fill(window.menuBar().addMenu("&View"), self._view(jobs))
        self._fill(window.menuBar().addMenu("&Help"), self._help())
        self.toolbar = self._toolbar()

    def refresh(self) -> None:
        for name, steps in (("undo", self._state.undo_stack), ("redo", self._state.redo_stack)):
            step = literal(steps[-1].name) if steps else ""
            self.actions[name].setText(f"&{name.capitalize()} {step}".strip())
        for entry in self._entries:
            self.actions[entry.name].setEnabled(bool(entry.enabled()))
            if entry.checked:
                self.actions[entry.name].setChecked(bool(entry.checked()))

    def _is_open(self) -> bool:
        return self._state.document is not None

    def _has_figure(self) -> bool:
        return self._runner.figure is not None

    def _file(self, projects: ProjectController, exporter: Exporter) -> Items:
        state, runner, opener, is_open = self._state, self._runner, self._opener, self._is_open

        def is_animated() -> bool:
            scene = runner.figure.scene if runner.figure else None
            return isinstance(scene, Molecule) and len(scene.frames) > 1

        def has_data_files() -> bool:
            return state.document is not None and state.document.tool.key == "series"

        def is_following() -> bool:
            return state.document is not None and state.document.follow

        return [
            Entry("new", "&New project", projects.new, (Key.New,), is_open),
            Entry("open", "&Open…", opener.ask_and_open, (Key.Open,)),
            Entry("folder", "Open folder…", opener.ask_for_folder, ("Ctrl+Shift+O",)),
            self._recent,
            Entry("add", "Add files to this stud&y…", opener.add_files, enabled=has_data_files),
            Entry("components", "&Principal components…", opener.find_principal_components, ("Ctrl+K",)),
            None,
            Entry("reload", "Re&load", runner.refresh, (Key.Refresh,), is_open),
            Entry("follow", "Follo&w a running simulation", state.toggle_follow, (), is_open, is_following),
            None,
            Entry("save", "&Save project", projects.save, (Key.Save,), is_open),
            Entry("save_as", "Save project &as…", projects.save_as, ("Ctrl+Shift+S",), is_open),
            None,
            Entry("figure", "Export &figure…", exporter.export_figure, ("Ctrl+E",), self._has_figure),
            Entry("data", "Export &data…", exporter.export_data, ("Ctrl+D",), self._has_figure),
            Entry("animation", "Export an&imation…", exporter.export_animation, enabled=is_animated),
            Entry("all", "&Export all…", exporter.export_all, ("Ctrl+Shift+E",), is_open),
            None,
            Entry("close", "&Close file", state.close_document, ("Ctrl+W",), is_open),
            Entry("quit", "&Quit", self._window.close, ("Ctrl+Q",)),
        ]

    def _edit(self, exporter: Exporter) -> Items:
        def paste() -> None:
            self._opener.read_command(QGuiApplication.clipboard().text())

        state, is_open = self._state, self._is_open
        return [
            Entry("undo", "&Undo", state.undo, (Key.Undo,), lambda: state.undo_stack),
            Entry("redo", "&Redo", state.redo, ("Ctrl+Shift+Z", "Ctrl+Y"), lambda: state.redo_stack),
            None,
            Entry("copy", "&Copy figure", exporter.copy, (Key.Copy,), is_open),
            Entry("paste", "&Paste a gmx command", paste, (Key.Paste,)),
            None,
            Entry("search", "&Search the options", self.search_asked.emit, (Key.Find,), is_open),
            Entry("defaults", "Reset this &analysis's options", state.reset_options, enabled=is_open),
        ]

    def _view(self, jobs: Jobs) -> Items:
        def dock_entry(name: str) -> Entry:
            toggle, is_shown = partial(self.dock_toggled.emit, name), partial(preferences.shows_dock, name)
            return Entry(name, f"&{name} dock", toggle, enabled=is_open, checked=is_shown)

        def theme_entry(name: str) -> Entry:
            choose = partial(self.theme_chosen.emit, name)
            return Entry(name, f"&{name.capitalize()}", choose, checked=lambda: preferences.theme == name)

        preferences, is_open = self._preferences, self._is_open
        forward, back = partial(self.view_stepped.emit, 1), partial(self.view_stepped.emit, -1)
        themes = QMenu("&Theme", self._window)
        self._fill(themes, [theme_entry(name) for name in ("system", "light", "dark")])
        group = QActionGroup(themes)
        for action in themes.actions():
            group.addAction(action)
        return [
            Entry("next", "&Next analysis", forward, ("Ctrl+PgDown", Key.NextChild), is_open),
            Entry("previous", "&Previous analysis", back, ("Ctrl+PgUp", "Ctrl+Shift+Tab"), is_open),
            Entry("style", "St&yle the figure", self.style_asked.emit, ("Ctrl+T",), self._has_figure),
            Entry("zoom", "&Reset zoom", self.zoom_reset_asked.emit, ("Ctrl+0",), self._has_figure),
            Entry("cancel", "&Cancel the running job", jobs.cancel_visible, ("Esc",), jobs.visible),
            None,
            *(dock_entry(dock.objectName()) for dock in self._window.findChildren(QDockWidget)),
            themes,
        ]

    def _help(self) -> Items:
        examples, show = QMenu("&Examples", self._window), self._opener.open_example
        self._fill(examples, [Entry(each.title, each.title, partial(show, each)) for each in EXAMPLES])
        return [
            Entry("manual", "&Manual", self._show_manual, (Key.HelpContents,)),
            examples,
            Entry("controls", "&Mouse and keys", partial(self._show_manual, "mouse-and-keys")),
            Entry("about", "&About Eigenscope", partial(show_about, self._window)),
        ]

    def _show_manual(self, section_of_window: str = "") -> None:
        from eigenscope.workspace.manual import Place, place_of
        from eigenscope_gui.dialogs.manual import ManualWindow

        manual = self._window.findChild(ManualWindow) or ManualWindow(self._jobs, self._window)
        about_window = Place(MANUAL / "docs" / "window.md", section_of_window)
        manual.show_place(about_window if section_of_window else place_of(self._state.document))

    def _fill(self, menu: QMenu, items: Items) -> None:
        for item in items:
            if item is None:
                menu.addSeparator()
            elif isinstance(item, QMenu):
                menu.addMenu(item)
            else:
                action = self.actions[item.name] = menu.addAction(item.text)
                action.setShortcuts([QKeySequence(key) for key in item.keys])
                action.setMenuRole(_ROLES.get(item.name, QAction.MenuRole.NoRole))
                action.setCheckable(item.checked is not None)
                action.triggered.connect(lambda _checked=False, run=item.run: run())
                self._entries.append(item)

    def _toolbar(self) -> QToolBar:
        toolbar = self._window.addToolBar("Toolbar")
        toolbar.setObjectName("toolbar")
        toolbar.setMovable(False)
        toolbar.setIconSize(QSize(16, 16))
        toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        for name in _TOOLBAR:
            if not name:
                toolbar.addSeparator()
                continue
            action = self.actions[name]
            action.setIcon(icon(name))
            action.setIconVisibleInMenu(False)
            action.setIconText(" " + action.text().replace("&", "").rstrip("…"))
            toolbar.addAction(action)
        return toolbar

    def _list_recent(self) -> None:
        self._recent.clear()
        for path in self._preferences.recent_files():
            self._recent.addAction(literal(str(path)), partial(self._opener.open, [path]))
        if self._recent.isEmpty():
            self._recent.addAction("No files yet").setEnabled(False)
