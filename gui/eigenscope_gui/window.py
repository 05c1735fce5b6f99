"""The main window, which creates the state, controllers, docks and views, and connects their signals."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QSize, Qt, QUrl
from PySide6.QtGui import QCloseEvent, QDesktopServices, QDragEnterEvent, QDropEvent, QGuiApplication
from PySide6.QtWidgets import QDockWidget, QMainWindow, QStackedWidget, QWidget
from shiboken6 import isValid

from eigenscope_gui.controllers.exporting import Exporter
from eigenscope_gui.controllers.opening import Opener
from eigenscope_gui.controllers.project import ProjectController
from eigenscope_gui.controllers.styling import PlotStyling
from eigenscope_gui.dialogs.files import FileDialogs, confirm
from eigenscope_gui.docks.data import DataDock
from eigenscope_gui.docks.options import OptionsDock
from eigenscope_gui.docks.pages import DockPages
from eigenscope_gui.docks.style.page import StylePage
from eigenscope_gui.menus import Menus
from eigenscope_gui.runtime.analysis_runner import AnalysisRunner, Outcome
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.runtime.preferences import Preferences
from eigenscope_gui.runtime.state import State
from eigenscope_gui.runtime.style_editor import StyleEditor
from eigenscope_gui.views.banner import Banner
from eigenscope_gui.views.page import AnalysisPage
from eigenscope_gui.views.status import StatusBar
from eigenscope_gui.views.welcome import WelcomePage
from eigenscope_gui.widgets.incremental import END_TURN, IncrementalTask, Steps
from eigenscope_gui.widgets.parts import button, column, frame, plain_label
from eigenscope_gui.widgets.theme import apply_theme

_DEFAULT_SIZE = QSize(1500, 920)  # on a smaller screen the window starts maximised
_DOCK_CHARACTERS = {"Data": 35, "Options": 48}  # initial widths, in characters so that they follow the font


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.preferences = Preferences()
        apply_theme(self.preferences.theme)
        self.jobs, self.state = Jobs(self), State(self)
        self.runner = AnalysisRunner(self.state, self.jobs, self)
        self.banner, self.status, self.welcome = Banner(), StatusBar(self.jobs), WelcomePage()
        self.page = AnalysisPage(self.state, self.runner, self.jobs)
        self.data, self.options = DataDock(self.state), OptionsDock()
        self.style_editor = StyleEditor(self.state, self.runner, self)
        self.style_page = StylePage(self.style_editor)
        self.plot_styling = PlotStyling(self.style_editor, self.page.figure, self.style_page)
        self.right_pages = DockPages({"Options": self.options, "Style": self.style_page})
        dialogs = FileDialogs(self, self.preferences)
        self.opener = Opener(self.state, self.jobs, dialogs, self.runner.cache, self)
        self.projects = ProjectController(self.state, self.jobs, dialogs, self.banner, self)
        self.exporter = Exporter(self.state, self.runner, self.jobs, dialogs, self.preferences, self.page)

        self._pages = QStackedWidget()
        self._pages.addWidget(self.welcome)
        self._pages.addWidget(self.page)
        self.setCentralWidget(frame(column(self.banner, self._pages)))
        self.setStatusBar(self.status)
        self.docks = {
            "Data": self._dock("Data", self.data, Qt.DockWidgetArea.LeftDockWidgetArea),
            "Options": self._dock("Options", self.right_pages, Qt.DockWidgetArea.RightDockWidgetArea),
        }
        controllers = self.opener, self.projects, self.exporter
        self.menus = Menus(self, self.state, self.jobs, self.runner, self.preferences, *controllers)
        self.setAcceptDrops(True)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        self._shown_inputs: object = None
        self._layout_task = IncrementalTask(self)
        self._connect()
        self._restore_layout()
        self._show_state()
        self._layout_task.finish()
        self.welcome.show_recent(self.preferences.recent_files())
        self.projects.offer_recovery()
        IncrementalTask(self).start(self._prepare_hidden_widgets())

    @property
    def is_settled(self) -> bool:
        """Whether no visible job is running and the latest result is fully drawn."""
        return not (self.jobs.visible() or IncrementalTask.any_busy())

    def choose_theme(self, choice: str) -> None:
        self.preferences.set(theme=choice)
        self._apply_theme()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        event.acceptProposedAction()
        self.opener.open([Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()])

    def closeEvent(self, event: QCloseEvent) -> None:
        question = "A file is still being exported. Quit without it?"
        may_stop_writing = not self.exporter.is_writing or confirm(self, "Eigenscope", question)
        if not (may_stop_writing and self.projects.may_discard()):
            event.ignore()
            return
        self.jobs.close()
        self.hide()
        self.jobs.wait(0.5)  # so that a recovery copy still being written does not outlast its removal
        self.projects.close()
        parts = {
            "geometry": self.saveGeometry(),
            "docks": self.saveState(),
        }
        self.preferences.set(
            docks_shown=self._docks_have_widths,
            panes_height=self.page.splitter.fixed_height,
            **{name: bytes(value.toBase64().data()).decode() for name, value in parts.items()},
        )

    def _prepare_hidden_widgets(self) -> Steps:
        """Style the analysis page's widgets early. Styling them as the first file opens would stall."""
        for widget in reversed([*self.page.findChildren(QWidget), *self.menus.toolbar.findChildren(QWidget)]):
            if isValid(widget):
                widget.ensurePolished()
                widget.sizeHint()
            yield

    def _toggle_dock(self, name: str) -> None:
        self.preferences.toggle_dock(name)
        self._show_state()

    def _search_options(self) -> None:
        self._open_options()
        self.options.search.setFocus()
        self.options.search.selectAll()

    def _open_options(self) -> None:
        self._open_right_dock(self.options)

    def _open_right_dock(self, page: QWidget) -> None:
        self.right_pages.show_page(page)
        if not self.preferences.shows_dock("Options"):
            self._toggle_dock("Options")
            self._layout_task.finish()

    def _show_option(self, key: str) -> None:
        self._open_options()
        self.options.focus_on(key)

    def _connect(self) -> None:
        self.state.changed.connect(self._show_state)
        self.state.changed.connect(self.banner.expire)
        self.runner.finished.connect(self._show_outcome)
        self.jobs.changed.connect(self.menus.refresh)
        self.menus.theme_chosen.connect(self.choose_theme)
        self.menus.dock_toggled.connect(self._toggle_dock)
        self.menus.style_asked.connect(self.plot_styling.page_asked)
        self.menus.view_stepped.connect(self.page.tabs.step)
        self.menus.search_asked.connect(self._search_options)
        self.menus.zoom_reset_asked.connect(self.page.figure.reset_zoom)
        self.welcome.open_asked.connect(self.opener.ask_and_open)
        self.welcome.folder_asked.connect(self.opener.ask_for_folder)
        self.welcome.components_asked.connect(self.opener.find_principal_components)
        self.welcome.example_chosen.connect(self.opener.open_example)
        self.welcome.file_chosen.connect(lambda path: self.opener.open([path]))
        self.data.adding_asked.connect(self.opener.add_files)
        self.data.failed.connect(self._show_failure)
        self.data.close_asked.connect(self.state.close_document)
        self.options.edited.connect(self.state.edit)
        self.options.analysis_chosen.connect(self.state.show)
        self.options.file_asked.connect(self.opener.choose_file)
        self.plot_styling.page_asked.connect(lambda: self._open_right_dock(self.style_page))
        self.page.switches.refused.connect(self._show_failure)
        self.page.file_asked.connect(self.opener.choose_file)
        self.page.results.option_asked.connect(self._show_option)
        self.page.action_chosen.connect(self.opener.apply_action)
        self.data.action_chosen.connect(self.opener.apply_action)
        self.page.export_asked.connect(self.exporter.export)
        self.page.command.pasted.connect(self.opener.read_command)
        self.page.figure.hovered.connect(self.status.readout.setText)
        for source in (self.page.results, self.page.command, self.exporter):
            source.announced.connect(self.status.announce)
        self.opener.opened.connect(self._note_recent)
        self.opener.project_asked.connect(self.projects.open)
        self.opener.failed.connect(self.banner.show_error)
        self.exporter.failed.connect(self._show_failure)
        self.exporter.folder_written.connect(self._offer_report)
        self.projects.changed.connect(self._show_state)
        self.projects.opened.connect(lambda path: self._note_recent([path]))
        self.projects.saved.connect(lambda path: self._note_recent([path]))
        self.projects.saved.connect(lambda path: self.status.announce(f"Saved {path}"))
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)

    def _dock(self, name: str, contents: QWidget, area: Qt.DockWidgetArea) -> QDockWidget:
        dock = QDockWidget(name, self)
        dock.setObjectName(name)
        dock.setFeatures(QDockWidget.DockWidgetFeature.DockWidgetMovable)
        heading = plain_label(name, "heading")
        heading.setContentsMargins(8, 7, 8, 6)
        dock.setTitleBarWidget(
            contents.title_bar if isinstance(contents, DockPages) else frame(column(heading))
        )
        dock.setWidget(contents)
        self.addDockWidget(area, dock)
        return dock

    def _restore_layout(self) -> None:
        def stored(name: str) -> QByteArray:
            return QByteArray.fromBase64(self.preferences.get(name, "").encode())

        if not self.restoreGeometry(stored("geometry")):
            room = self.screen().availableSize()
            self.resize(room.boundedTo(_DEFAULT_SIZE))
            if self.size() != _DEFAULT_SIZE:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        panes_height = self.preferences.get("panes_height", -1)
        self.page.splitter.fix(panes_height if panes_height >= 0 else None)
        restored = self.restoreState(stored("docks"))
        self._docks_have_widths = restored and self.preferences.get("docks_shown", False)

    def _show_state(self) -> None:
        document = self.state.document
        self._layout_task.start(self._arrange(is_open=document is not None))
        names = [document and document.title, self.projects.path and self.projects.path.name]
        title = " – ".join(name.replace("[*]", "[*][*]") for name in names if isinstance(name, str))
        self.setWindowTitle(f"{title}[*] – Eigenscope" if title else "Eigenscope[*]")
        self.setWindowModified(self.projects.has_unsaved_changes)
        self.menus.refresh()
        if document is None:
            return
        inputs = (self.state.project.current, document.main_files, document.tool.key)
        same_inputs, self._shown_inputs = inputs == self._shown_inputs, inputs
        self.options.show_document(document, self.runner.traits(document), same_inputs=same_inputs)
        if same_inputs:
            self.data.refresh()
        else:
            self.data.show_outline(None)

    def _arrange(self, *, is_open: bool) -> Steps:
        """Show either the welcome page alone, or the analysis page with its toolbar and docks."""
        for name, dock in self.docks.items():
            dock.setVisible(is_open and self.preferences.shows_dock(name))
            yield
        self.menus.toolbar.setVisible(is_open)
        yield
        if is_open and not self._docks_have_widths:
            self._docks_have_widths = True
            widths = [self.fontMetrics().averageCharWidth() * _DOCK_CHARACTERS[name] for name in self.docks]
            self.resizeDocks(list(self.docks.values()), widths, Qt.Orientation.Horizontal)
            yield END_TURN
        self._pages.setCurrentWidget(self.page if is_open else self.welcome)

    def _show_failure(self, error: BaseException) -> None:
        self.banner.show_error(error, self.state.document)

    def _show_outcome(self, outcome: Outcome) -> None:
        self.options.show_outcome(outcome.outline, self.runner.traits(outcome.document), outcome.error)
        if outcome.outline or outcome.report:
            self.data.show_outline(outcome.outline)

    def _apply_theme(self) -> None:
        apply_theme(self.preferences.theme)
        self._show_state()
        if self.runner.outcome and not self.runner.busy:
            self.page.show_outcome(self.runner.outcome)

    def _note_recent(self, paths: list[Path]) -> None:
        if paths:
            self.preferences.note_opened(paths)
            self.welcome.show_recent(self.preferences.recent_files())

    def _offer_report(self, report: Path) -> None:
        show = button("Open the report", lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(report)))
        self.banner.show_message(f"Exported to {report.parent}.", show, role="note")
