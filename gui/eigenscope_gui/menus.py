"""The menus and the toolbar, as rows of a table."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QActionGroup, QGuiApplication, QKeySequence
from PySide6.QtWidgets import QMenu, QToolBar

from eigenscope.figures.description import Molecule
from eigenscope_gui.dialogs.about import show_about, show_controls
from eigenscope_gui.runtime.examples import EXAMPLES
from eigenscope_gui.widgets.parts import literal
from eigenscope_gui.widgets.theme import icon

if TYPE_CHECKING:
    from eigenscope_gui.window import MainWindow

Key = QKeySequence.StandardKey

_TOOLBAR = ("open", "", "figure", "data", "", "undo", "redo")


@dataclass(frozen=True)
class Entry:
    name: str
    text: str
    run: Callable[[], object]
    keys: tuple[Key | str, ...] = ()
    enabled: Callable[[], object] = lambda: True
    checked: Callable[[], object] | None = None


class Menus:
    def __init__(self, window: "MainWindow") -> None:
        self._window = window
        self._entries: list[Entry] = []
        self.actions: dict[str, QAction] = {}
        self._recent = QMenu("Open &recent", window)
        self._recent.aboutToShow.connect(self._list_recent)
        menus = {"&File": self._file(), "&Edit": self._edit(), "&View": self._view(), "&Help": self._help()}
        for title, items in menus.items():
            self._fill(window.menuBar().addMenu(title), items)
        self.toolbar = self._toolbar()

    def refresh(self) -> None:
        state = self._window.state
        for name, steps in (("undo", state.past), ("redo", state.future)):
            self.actions[name].setText(
                f"&{name.capitalize()} {literal(steps[-1].name) if steps else ''}".strip()
            )
        for entry in self._entries:
            self.actions[entry.name].setEnabled(bool(entry.enabled()))
            if entry.checked:
                self.actions[entry.name].setChecked(bool(entry.checked()))

    def _file(self) -> list[Entry | QMenu | None]:
        window, state = self._window, self._window.state
        opener, keeper, exporter, analyst = window.opener, window.keeper, window.exporter, window.analyst

        def is_moving() -> bool:
            scene = analyst.figure.scene if analyst.figure else None
            return isinstance(scene, Molecule) and len(scene.frames) > 1

        def has_data_files() -> bool:
            return state.document is not None and state.document.tool.key == "series"

        return [
            Entry("new", "&New project", keeper.new, (Key.New,), lambda: state.document),
            Entry("open", "&Open…", opener.ask_and_open, (Key.Open,)),
            self._recent,
            Entry("overlay", "O&verlay files…", opener.overlay, ("Ctrl+Shift+O",), has_data_files),
            Entry("components", "&Principal components…", opener.find_principal_components, ("Ctrl+K",)),
            None,
            Entry("reload", "Re&load", analyst.refresh, ("F5",), lambda: state.document),
            Entry(
                "follow",
                "Follo&w a running simulation",
                lambda: state.follow(self.actions["follow"].isChecked()),
                enabled=lambda: state.document,
                checked=lambda: state.document and state.document.follow,
            ),
            None,
            Entry("save", "&Save project", keeper.save, (Key.Save,), lambda: state.document),
            Entry("save_as", "Save project &as…", keeper.save_as, ("Ctrl+Shift+S",), lambda: state.document),
            None,
            Entry("figure", "Export &figure…", exporter.export_figure, ("Ctrl+E",), lambda: analyst.figure),
            Entry("data", "Export &data…", exporter.export_data, ("Ctrl+D",), lambda: analyst.figure),
            Entry("animation", "Export an&imation…", exporter.export_animation, enabled=is_moving),
            Entry("all", "&Export all…", exporter.export_all, ("Ctrl+Shift+E",), lambda: state.document),
            None,
            Entry("close", "&Close file", window.close_document, ("Ctrl+W",), lambda: state.document),
            Entry("quit", "&Quit", window.close, ("Ctrl+Q",)),
        ]

    def _edit(self) -> list[Entry | QMenu | None]:
        window, state = self._window, self._window.state
        return [
            Entry("undo", "&Undo", state.undo, (Key.Undo,), lambda: state.past),
            Entry("redo", "&Redo", state.redo, ("Ctrl+Shift+Z", "Ctrl+Y"), lambda: state.future),
            None,
            Entry("copy", "&Copy figure", window.exporter.copy, (Key.Copy,), lambda: state.document),
            Entry(
                "paste",
                "&Paste a gmx command",
                lambda: window.opener.read_command(QGuiApplication.clipboard().text()),
                (Key.Paste,),
            ),
            None,
            Entry(
                "search", "&Search the options", window.search_options, (Key.Find,), lambda: state.document
            ),
            Entry(
                "defaults",
                "Reset this &analysis's options",
                state.reset_options,
                enabled=lambda: state.document,
            ),
        ]

    def _view(self) -> list[Entry | QMenu | None]:
        window, state = self._window, self._window.state
        themes = QMenu("&Theme", window)
        group = QActionGroup(themes)
        for choice in ("system", "light", "dark"):
            entry = Entry(choice, f"&{choice.capitalize()}", partial(window.choose_theme, choice))
            self._fill(themes, [replace(entry, checked=partial(self._is_theme, choice))])
            group.addAction(self.actions[choice])
        docks = [
            Entry(
                name,
                f"&{name} dock",
                partial(window.toggle_dock, name),
                enabled=lambda: state.document,
                checked=partial(window.wants_dock, name),
            )
            for name in window.docks
        ]
        return [
            Entry(
                "next",
                "&Next analysis",
                partial(state.step_view, 1),
                ("Ctrl+PgDown", "Ctrl+Tab"),
                lambda: state.document,
            ),
            Entry(
                "previous",
                "&Previous analysis",
                partial(state.step_view, -1),
                ("Ctrl+PgUp", "Ctrl+Shift+Tab"),
                lambda: state.document,
            ),
            Entry(
                "zoom",
                "&Reset zoom",
                window.page.figure.reset_zoom,
                ("Ctrl+0",),
                lambda: window.analyst.figure,
            ),
            Entry(
                "cancel", "&Cancel the running job", window.jobs.cancel_visible, ("Esc",), window.jobs.visible
            ),
            None,
            *docks,
            themes,
        ]

    def _help(self) -> list[Entry | QMenu | None]:
        window = self._window
        examples = QMenu("&Examples", window)
        self._fill(
            examples,
            [Entry(each.title, each.title, partial(window.opener.open_example, each)) for each in EXAMPLES],
        )
        return [
            examples,
            Entry("controls", "&Mouse and keys", partial(show_controls, window), (Key.HelpContents,)),
            Entry("about", "&About Eigenscope", partial(show_about, window)),
        ]

    def _is_theme(self, choice: str) -> bool:
        return self._window.preferences.get("theme", "system") == choice

    def _fill(self, menu: QMenu, items: list[Entry | QMenu | None]) -> None:
        for item in items:
            if item is None:
                menu.addSeparator()
            elif isinstance(item, QMenu):
                menu.addMenu(item)
            else:
                action = self.actions[item.name] = menu.addAction(item.text)
                action.setShortcuts([QKeySequence(key) for key in item.keys])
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
        for path in self._window.preferences.recent_files():
            self._recent.addAction(literal(str(path)), partial(self._window.opener.open, [path]))
        if self._recent.isEmpty():
            self._recent.addAction("No files yet").setEnabled(False)
