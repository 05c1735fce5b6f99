"""The middle of the window while a document is open."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QSplitter, QStackedWidget, QTextEdit

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.labels import to_plain
from eigenscope.base.options import declared, find_option
from eigenscope.base.specs import File
from eigenscope.figures.framing import Framing
from eigenscope.framework.analysis import NO_OUTLINE
from eigenscope.framework.document import Document
from eigenscope.framework.report import Report
from eigenscope_gui.plots.figure_view import FigureView
from eigenscope_gui.runtime.analysis_runner import AnalysisRunner, Outcome
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.runtime.state import State
from eigenscope_gui.views.banner import Banner
from eigenscope_gui.views.command import CommandPane
from eigenscope_gui.views.fitted_splitter import FittedSplitter
from eigenscope_gui.views.message import MessageView
from eigenscope_gui.views.method import MethodPane
from eigenscope_gui.views.panes import Offer, Panes
from eigenscope_gui.views.results import ResultsPane
from eigenscope_gui.views.switches import Switches
from eigenscope_gui.views.table import TableView
from eigenscope_gui.views.tabs import AnalysisTabs
from eigenscope_gui.widgets.incremental import END_TURN, IncrementalTask, Steps
from eigenscope_gui.widgets.parts import (
    button,
    column,
    content_height,
    copy_details_button,
    error_message,
    frame,
    updates_paused,
)
from eigenscope_gui.widgets.wording import in_words

_STALE_MILLISECONDS = 120  # before the old plot is marked as stale; marking it at once would flicker
_COMMAND_LINES = 7  # of height: a long command, and the field under it


class AnalysisPage(QFrame):
    file_asked = Signal(str)
    export_asked = Signal(object)
    action_chosen = Signal(object)

    def __init__(self, state: State, runner: AnalysisRunner, jobs: Jobs) -> None:
        super().__init__()
        self._state, self._runner = state, runner
        self._shown_view: object = None
        self._note = ""
        self._outline = NO_OUTLINE
        self._note_views: dict[str, str] = {}  # an example's note shows only on the view that it opened on
        self.tabs = AnalysisTabs()
        self.tabs.chosen.connect(state.show)
        self.note = Banner()
        self.figure, self.table, self.message = FigureView(), TableView(), MessageView()
        self.figure.framing_changed.connect(self._note_framing)
        self.figure.edited.connect(state.edit)
        self.companions: list[FigureView] = []
        self._companion_column = QSplitter(Qt.Orientation.Vertical)
        self._companion_column.setVisible(False)
        self._figures = QSplitter(childrenCollapsible=False)
        self._figures.addWidget(self.figure)
        self._figures.addWidget(self._companion_column)
        self.pages = QStackedWidget()
        for page in (self.message, self._figures, self.table):
            self.pages.addWidget(page)

        self.results, self.method, self.command = ResultsPane(), MethodPane(jobs), CommandPane(jobs)
        self.results.action_chosen.connect(self.action_chosen)
        self.results.file_asked.connect(self.file_asked)
        self.panes = Panes({"Results": self.results, "Method": self.method, "Command": self.command})
        self.switches = Switches()
        self.switches.edited.connect(partial(state.edit, merging=False))
        self.splitter = FittedSplitter(frame(column(self.switches, self.pages)), self.panes)
        self.splitter.fixed_changed.connect(self.panes.fit.setVisible)
        self.panes.fit_asked.connect(lambda: self.splitter.fix(None))
        self.panes.bar.currentChanged.connect(lambda _index: self._fit_panes())
        self.method.written.connect(lambda: self._fit_panes(is_edit=True))
        self._results_task = IncrementalTask(self)
        for signal in (self.results.folded, self.panes.width_changed):
            signal.connect(lambda: self._results_task.start(self._write_results(is_same_view=True)))
        layout = column(self.tabs, self.note, self.splitter)
        layout.setStretch(2, 1)
        self.setLayout(layout)

        self._task = IncrementalTask(self)
        self._stale_timer = QTimer(self, singleShot=True, interval=_STALE_MILLISECONDS)
        self._stale_timer.timeout.connect(self._mark_stale)
        runner.started.connect(self._await_outcome)
        runner.finished.connect(self.show_outcome)
        state.changed.connect(self._show_document)

    def show_outcome(self, outcome: Outcome) -> None:
        self._stale_timer.stop()
        self._outline = outcome.outline or NO_OUTLINE
        self._show_controls(self._state.document or outcome.document)
        self._task.start(self._show(outcome))

    def _await_outcome(self) -> None:
        if self._state.document and self._shown_view != self._current_view():
            self._task.cancel()  # stop drawing the outcome of the view that the user has left
        if not self._stale_timer.isActive():
            self._stale_timer.start()

    def _show(self, outcome: Outcome) -> Steps:
        is_same_view, self._shown_view = self._shown_view == self._current_view(), self._current_view()
        self.figure.updating.hide()
        self.results.setEnabled(True)
        report = outcome.report or Report()
        # The results come first, since their height decides that of the plot.
        about_input = outcome.outline.findings if outcome.outline else ()
        texts = (each.text for each in (*about_input, *(outcome.unstyled or report).findings))
        findings = dict(
            zip(texts, (*about_input, *report.findings), strict=True)
        )  # each once, if renamed too
        tables = report.tables if outcome.drawing else report.tables[1:]
        self._results_task.cancel()
        self.results.take(report.headlines, list(findings.values()), tables, outcome.document)
        yield from self._write_results(is_same_view=is_same_view, is_edit=is_same_view)
        yield
        if outcome.error is not None:
            self._show_error(outcome, outcome.error)
        elif outcome.drawing is not None:
            self._show_companions(outcome)
            self.figure.show_drawing(outcome.drawing, (self._state.document or outcome.document).framing)
            while self.figure.draw_task.busy:
                yield END_TURN
            yield from self._switch_to_figures()
        elif report.tables:
            self.table.show_table(report.tables[0])
            self.pages.setCurrentWidget(self.table)
        else:
            self._show_message("There is nothing to plot. The results are below.")
        yield END_TURN
        self.panes.show_offers(
            [(action.label, partial(self.action_chosen.emit, action)) for action in report.actions],
            [(export.label, partial(self.export_asked.emit, export)) for export in report.exports],
        )
        self.method.show_method(outcome.document.analysis.method)

    def _write_results(self, *, is_same_view: bool, is_edit: bool = False) -> Steps:
        yield from self.results.write(
            self.splitter.room - self.panes.heading.height(), keep_place=is_same_view
        )
        self._fit_panes(is_edit=is_edit)

    def _fit_panes(self, *, is_edit: bool = False) -> None:
        pane = self.panes.current
        if isinstance(pane, QTextEdit):
            height = 0 if pane.document().isEmpty() else content_height(pane)
        else:
            height = _COMMAND_LINES * self.fontMetrics().lineSpacing()
        self.splitter.fit(self.panes.heading.sizeHint().height() + height, is_edit=is_edit)

    def _show_controls(self, document: Document) -> None:
        traits = self._runner.traits(document)
        self.tabs.show_document(document, traits)
        self.switches.show_document(document, traits, self._outline)

    def _switch_to_figures(self) -> Steps:
        """Showing the page resizes the plot. Painting waits a turn, since both at once can stall."""
        if self.pages.currentWidget() is not self._figures:
            with updates_paused(self.pages):
                self.pages.setCurrentWidget(self._figures)
                yield END_TURN

    def _current_view(self) -> object:
        document = self._state.document
        return document and (self._state.project.current, document.title, document.view)

    def _show_document(self) -> None:
        document = self._state.document
        if document is None:
            self._shown_view = None
            self._task.cancel()
            self._show_message("")
            return
        self._show_controls(document)
        self.method.show_method(document.analysis.method)
        self.command.show_document(document)
        noted_view = self._note_views.setdefault(document.note, document.view)
        note = document.note if noted_view == document.view else ""
        if note != self._note:
            self._note = note
            self.note.show_message(note, role="note") if note else self.note.hide()
        is_settled = not (self._runner.busy or self._task.busy)
        if self.figure.drawing and is_settled and document.framing != self.figure.framing:
            self.figure.show_drawing(self.figure.drawing, document.framing)

    def _note_framing(self, framing: Framing) -> None:
        if self._shown_view == self._current_view():
            self._state.set_framing(framing)

    def _mark_stale(self) -> None:
        """Keep the old plot if only options changed. For another analysis or file, show a message."""
        document = self._state.document
        if document is None:
            return
        if self._shown_view == self._current_view() and self.pages.currentWidget() is self._figures:
            self.figure.updating.show()
            self.results.setEnabled(False)
        else:
            self._show_message(f"Working on {document.title}…")
            self.results.clear()
            self.panes.show_offers()

    def _show_message(self, text: str, *buttons: QPushButton) -> None:
        self.message.show_message(text, *buttons)
        self.pages.setCurrentWidget(self.message)

    def _show_error(self, outcome: Outcome, error: Exception) -> None:
        if isinstance(error, Cancelled):
            self._show_message("Cancelled.", button("Compute again", self._runner.refresh, "primary"))
        elif isinstance(error, InputError):
            remedy = self._remedy(outcome, error)
            buttons = [button(*remedy, "primary")] if remedy else []
            self._show_message(to_plain(in_words(str(error), outcome.document)), *buttons)
        else:
            self._show_message(error_message(error), copy_details_button(error))

    def _remedy(self, outcome: Outcome, error: InputError) -> Offer | None:
        document = outcome.document
        inputs = declared(*document.tool.inputs)
        lost = (each for each in inputs if not all(map(Path.exists, document.settings.paths(each))))
        if key := next(lost, error.option):
            option = find_option(key)
            if isinstance(option.spec, File):
                return f"Choose the {option.spec.label.lower()}…", partial(self.file_asked.emit, key)
            if document.settings.value(option) != option.in_window:
                return f"Reset “{option.spec.label}”", partial(self._state.edit, {key: option.in_window})
        if outcome.outline is None and document.tool.key == "series" and document.view != "preview":
            return "See how the file is read", partial(self._state.show, "preview")
        return None

    def _show_companions(self, outcome: Outcome) -> None:
        while len(self.companions) < len(outcome.companions):
            view = FigureView(compact=True)
            view.edited.connect(self._state.edit)
            view.entry_toggled.connect(self.figure.entry_toggled)
            self._companion_column.addWidget(view)
            self.companions.append(view)
        appearing = bool(outcome.companions) and self._companion_column.isHidden()
        self._companion_column.setVisible(bool(outcome.companions))
        for index, view in enumerate(self.companions):
            view.setVisible(index < len(outcome.companions))
        if appearing:
            self._figures.setSizes([620, 380])
            self._companion_column.setSizes([400 + 200 * index for index in range(len(self.companions))])
        for view, drawing in zip(self.companions, outcome.companions, strict=False):
            view.show_drawing(drawing, replace(view.framing, limits={}))
