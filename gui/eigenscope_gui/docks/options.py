"""The Options dock: what acts on the visible analysis, and all the rest by search or on request."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QCheckBox, QFrame, QLineEdit, QScrollArea, QVBoxLayout, QWidget

from eigenscope.base.errors import InputError
from eigenscope.base.options import Option, Options, declared
from eigenscope.base.specs import File
from eigenscope.base.traits import Trait
from eigenscope.framework.analysis import NO_OUTLINE, Analysis, Outline
from eigenscope.framework.document import Document
from eigenscope.framework.relevance import analyses_matching, idle_options, option_matches, options_in_view
from eigenscope.series.options.inputs import InputOptions
from eigenscope_gui.docks.option_row import OptionRow
from eigenscope_gui.widgets.incremental import IncrementalTask, Steps
from eigenscope_gui.widgets.parts import button, clear, column, frame, plain_label, row
from eigenscope_gui.widgets.shortcuts import WindowShortcuts
from eigenscope_gui.widgets.theme import icon
from eigenscope_gui.widgets.wording import in_words

Listed = dict[type[Options], set[str]]  # the sections in order, each with its rows; none if it is folded


class Section(QFrame):
    """A group of options. Its rows are made when it is first opened."""

    def __init__(self, group: type[Options], dock: "OptionsDock") -> None:
        super().__init__()
        self.group, self._dock = group, dock
        self.rows: dict[Option[Any], OptionRow] = {}
        self.is_open = False
        self.header = button(group.title, lambda: dock.fold(self), "section")
        self.header.setIconSize(QSize(11, 11))
        self._layout = column(self.header, margins=(0, 0, 0, 2))
        self.setLayout(self._layout)

    def make_rows(self) -> Steps:
        for each in declared(self.group)[len(self.rows) :]:
            made = self.rows[each] = OptionRow(each, self._dock.edited, self._dock.file_asked)
            made.hide()
            self._layout.addWidget(made)
            made.ensurePolished()
            yield

    def show_rows(self, keys: set[str]) -> Steps:
        self.is_open = bool(keys)
        self.header.setIcon(icon("down" if keys else "right"))
        for key, each_row in self.rows.items():
            if key not in keys and each_row.isAncestorOf(self.window().focusWidget()):
                self.header.setFocus()  # else Qt moves the focus elsewhere and scrolls the dock there
            each_row.setVisible(key in keys)
            yield


class FoundAnalyses(QFrame):
    """The tabs that a search finds, each with the question that it answers."""

    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.analyses: list[Analysis] = []
        self._list = column(margins=(0, 0, 6, 4))
        self.setLayout(self._list)

    def show_analyses(self, analyses: list[Analysis]) -> None:
        if analyses != self.analyses:
            self.analyses = analyses
            clear(self._list)
            for each in analyses:
                link = button(f"{each.title} tab", partial(self.chosen.emit, each.key), "link")
                question = plain_label(each.question, "muted", wrap=True)
                question.setContentsMargins(5, 0, 0, 4)
                question.setIndent(0)
                self._list.addWidget(link)
                self._list.addWidget(question)
        self.setVisible(bool(analyses))


class OptionsDock(QFrame):
    edited = Signal(dict)
    file_asked = Signal(str)
    analysis_chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._document: Document | None = None
        self._outline, self._traits = NO_OUTLINE, Trait.NONE
        self._problems: Mapping[str, str] = {}
        self._sections: dict[type[Options], Section] = {}
        self._opened: dict[tuple[str, type[Options]], bool] = {}  # the user's folding, by view and group
        self._revealed: set[str] = set()  # asked for, edited or at fault; they stay until the view changes
        self._arrangement: object = None
        self._task = IncrementalTask(self)
        self.edited.connect(lambda changes: self._revealed.update(changes))
        self.search = QLineEdit(placeholderText="Search options and tabs", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the options")
        self.search.setToolTip("By name, by what you want to do, or by -flag")
        self.search.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.search.textChanged.connect(self._refresh)
        WindowShortcuts(self.search, self.search.hasSelectedText, lambda: False)
        self.search.returnPressed.connect(self._take_first)
        self.found = FoundAnalyses()
        self.found.chosen.connect(self._open_analysis)
        self._others_heading = plain_label("On other tabs", "heading")
        self._others_heading.setContentsMargins(4, 12, 0, 4)
        self._no_match = plain_label("No option or tab matches.", "muted")
        for each in (self.found, self._others_heading, self._no_match):
            each.hide()
        self._list: QVBoxLayout = column(self._others_heading, self._no_match, None)
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroller.setWidget(frame(column(self.found, self._list, margins=(6, 0, 2, 6))))
        self.every = QCheckBox("Show every option")
        self.every.toggled.connect(self._refresh)
        foot = frame(row(self.every, margins=(14, 6, 8, 6)), "foot")
        self.setLayout(column(row(self.search, margins=(8, 0, 8, 6)), self._scroller, foot))
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 38)

    def show_document(self, document: Document, traits: Trait, *, same_inputs: bool = True) -> None:
        if not same_inputs or (self._document and self._document.view != document.view):
            self.search.clear()
            self._revealed.clear()
            self._scroller.verticalScrollBar().setValue(0)
        self._document, self._traits, self._problems = document, traits, {}
        if not same_inputs:
            self._outline = NO_OUTLINE
        self._refresh()

    def show_outcome(self, outline: Outline | None, traits: Trait, error: Exception | None) -> None:
        self._outline, self._traits, self._problems = outline or NO_OUTLINE, traits, {}
        if type(error) is InputError and error.option and self._document:
            self._problems = {error.option: in_words(str(error), self._document)}
        if isinstance(error, InputError) and error.option:
            self._revealed.add(error.option)
        self._refresh()

    def fold(self, section: Section) -> None:
        if self._document:
            self._opened[self._document.view, section.group] = not section.is_open
            self._refresh()

    def reveal(self, key: str) -> OptionRow:
        """Bring an option's row into view, and return it."""
        assert self._document
        group = next(each for each in self._document.tool.options if key in each.options)
        self._revealed.add(key)
        self._opened.pop((self._document.view, group), None)
        self._refresh()
        self._task.finish()
        found = next(each for option, each in self._sections[group].rows.items() if option == key)
        self._list.activate()
        self._scroller.ensureWidgetVisible(found)
        return found

    def focus_on(self, key: str) -> None:
        self.search.clear()
        if self._document and key in declared(*self._document.tool.options):
            self.reveal(key).editor.setFocus(Qt.FocusReason.TabFocusReason)

    def _open_analysis(self, key: str) -> None:
        self.search.clear()
        self.analysis_chosen.emit(key)

    def _take_first(self) -> None:
        """Return goes to the first option that was found here; else to the first tab."""
        self._task.finish()
        if self._document is None:
            return
        listed = [
            key
            for group, keys in self._listed(self._document).items()
            for key in group.options
            if key in keys
        ]
        own = declared(*self._document.analysis.options, *self._document.tool.inputs)
        if listed and (listed[0] in own or not self.found.analyses):
            self.reveal(listed[0]).editor.setFocus(Qt.FocusReason.TabFocusReason)
        elif self.found.analyses:
            self._open_analysis(self.found.analyses[0].key)

    def _refresh(self) -> None:
        if self._document is not None:
            self._task.start(self._show(self._document))

    def _show(self, document: Document) -> Steps:
        listed, idle = self._listed(document), idle_options(document, self._traits)
        for group, keys in listed.items():
            if group not in self._sections:
                section = self._sections[group] = Section(group, self)
                section.hide()
                self._list.insertWidget(0, section)
                yield
            yield from self._sections[group].make_rows() if keys else ()
            for key, each_row in self._sections[group].rows.items():
                if key in keys:
                    problem = self._problems.get(key, "")
                    each_row.show_value(document.settings, self._outline, problem, is_idle=key in idle)
        own = sum(group in (*document.analysis.options, *document.tool.inputs) for group in listed)
        if self._arrangement != (arrangement := (list(listed.items()), own)):
            self._arrangement = None
            yield from self._arrange(listed, own)
            self._arrangement = arrangement
        query = self.search.text().strip()
        self.found.show_analyses(analyses_matching(query, document.tool) if query else [])
        self._no_match.setVisible(bool(query) and not (listed or self.found.analyses))

    def _listed(self, document: Document) -> Listed:
        own = (*document.analysis.options, *sorted(document.tool.inputs, key=_is_of_files))
        query, every = self.search.text().strip(), self.every.isChecked()
        wanted: set[str] = {each for each in options_in_view(document, self._traits) if not each.by_plot}
        wanted = wanted - {InputOptions.sets} | self._revealed  # the sets have their ticks in the Data dock
        listed: Listed = {}
        for group in dict.fromkeys((*own, *document.tool.options)):
            keys: set[str] = set(group.options)
            if query:
                keys = {each for each in group.options if option_matches(query, group, each)}
            elif not every:
                keys &= wanted
            is_open = self._opened.get((document.view, group), group in own or bool(keys & self._revealed))
            if keys:
                listed[group] = keys if query or is_open or keys & self._problems.keys() else set()
        return listed

    def _arrange(self, listed: Listed, own: int) -> Steps:
        """The first `own` sections act on the visible analysis."""
        for group, section in self._sections.items():
            if group not in listed:
                if section.isAncestorOf(self.window().focusWidget()):
                    self.every.setFocus()  # else Qt moves the focus elsewhere and scrolls the dock there
                section.hide()
        widgets: list[QWidget] = [self._sections[group] for group in listed]
        widgets.insert(own, self._others_heading)
        previous: QWidget = self.search
        for index, widget in enumerate(widgets):
            if self._list.indexOf(widget) != index:
                self._list.removeWidget(widget)
                self._list.insertWidget(index, widget)
            if isinstance(widget, Section):
                yield from widget.show_rows(listed[widget.group])
                widget.show()
                yield
                fields = [part for each in widget.rows.values() for part in (each.editor, each.reset)]
                for stop in (widget.header, *fields):
                    QWidget.setTabOrder(previous, stop)
                    previous = stop
        QWidget.setTabOrder(previous, self.every)
        self._others_heading.setVisible(len(listed) > own)


def _is_of_files(group: type[Options]) -> bool:
    return all(isinstance(each.spec, File) for each in group.options)
