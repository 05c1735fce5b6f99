"""The Options dock: every option of the current document, built from the declarations."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QFrame, QLineEdit, QScrollArea, QVBoxLayout, QWidget

from eigenscope.base.errors import InputError
from eigenscope.base.labels import to_plain, with_unit
from eigenscope.base.options import Option, Options, Settings, declared, find_option
from eigenscope.base.specs import Choice, File, Real, Spec, Switch, Text
from eigenscope.framework.analysis import Outline
from eigenscope.framework.document import Document
from eigenscope.framework.study import StudyOptions
from eigenscope.series.options.study import ReplicaOptions
from eigenscope_gui.docks.editors import NumberEditor, editor_for
from eigenscope_gui.widgets.incremental import IncrementalTask, Steps
from eigenscope_gui.widgets.parts import (
    button,
    column,
    frame,
    icon_button,
    literal,
    plain_label,
    row,
    tooltip,
    with_role,
)
from eigenscope_gui.widgets.shortcuts import WindowShortcuts
from eigenscope_gui.widgets.theme import icon

_NO_OUTLINE = Outline(summary="")
_LABEL_CHARACTERS, _SHORT_LABEL_CHARACTERS = 18, 11  # widths of the label column; see _label_width
_LONGEST_SHORT_CHOICE = 14  # characters; a longer choice needs the room of the short label column


class OptionRow(QFrame):
    def __init__(self, option: Option[Any], dock: "OptionsDock") -> None:
        super().__init__()
        self.option, self._dock = option, dock
        self._label_state: object = None
        spec = option.spec
        self.editor = editor_for(spec, self)
        self.label = plain_label(spec.label, wrap=True)
        self.label.setFixedWidth(_label_width(spec, self.fontMetrics()))
        self.label.setBuddy(self.editor)
        is_file = isinstance(spec, File)
        verb = "Remove" if is_file else "Reset"
        self.reset = icon_button(
            "close" if is_file else "undo", f"{verb}: {spec.label}", lambda: self.accept(option.in_window)
        )
        with_role(self.reset, "reset").setIconSize(QSize(12, 12))
        self.reset.setFixedSize(18, 20)
        policy = self.reset.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.reset.setSizePolicy(policy)
        self.problem = plain_label(role="problem", wrap=True)
        self.problem.hide()
        line = row(*(() if isinstance(spec, Switch) else (self.label,)), self.editor, self.reset, spacing=2)
        line.setStretchFactor(self.editor, 1)
        self.setLayout(column(line, self.problem, margins=(8, 1, 0, 2), spacing=2))

    def show_value(self, settings: Settings, outline: Outline, problem: str) -> None:
        key, spec, needs = self.option, outline.spec_of(self.option), self.option.needs
        value = settings.value(key)
        hints = outline.automatic_of(key), outline.suggestions.get(key, ())
        unused_because = ""
        if needs and settings.value(needed := find_option(needs[0])) not in needs[1]:
            unused_because = f"\nIt has no effect with the present “{needed.spec.label}”."
        if isinstance(self.editor, NumberEditor) and isinstance(spec, Real):
            self.editor.use(spec)
        self.editor.show_value(value, *hints)
        self._show_problem(problem)
        changed = value != self.option.in_window
        unit = getattr(spec, "unit", "")
        if self._label_state == (state := (changed, unused_because, unit)):
            return
        self._label_state = state
        self.label.setText(literal(to_plain(with_unit(spec.label, unit))))
        self.reset.setVisible(changed)
        marked = self.editor if isinstance(spec, Switch) else self.label
        role = "changed" if changed and not isinstance(spec, File) else ""
        with_role(marked, "idle" if unused_because else role)
        self.setToolTip(tooltip(f"{spec.help}{unused_because}\nCommand line: {spec.flag}"))

    def accept(self, value: object) -> None:
        self._dock.edited.emit({self.option: value})

    def refuse(self, error: InputError) -> None:
        self._show_problem(str(error))

    def choose_file(self) -> None:
        self._dock.file_asked.emit(self.option)

    def _show_problem(self, text: str) -> None:
        self.problem.setText(to_plain(text))
        self.problem.setVisible(bool(text))


class Section(QFrame):
    """A group of options. Its rows are made when it is first opened."""

    def __init__(self, group: type[Options], dock: "OptionsDock") -> None:
        super().__init__()
        self.group, self._dock = group, dock
        self.rows: dict[str, OptionRow] = {}
        self.is_open = False
        self.header = button(group.title, lambda: dock.fold(self), "section")
        self.header.setIconSize(QSize(11, 11))
        self._layout = column(self.header, margins=(0, 0, 0, 2))
        self.setLayout(self._layout)

    def make_rows(self) -> Steps:
        for each in declared(self.group)[len(self.rows) :]:
            made = self.rows[each] = OptionRow(each, self._dock)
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


class OptionsDock(QFrame):
    edited = Signal(dict)
    file_asked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._document: Document | None = None
        self._outline = _NO_OUTLINE
        self._problems: Mapping[str, str] = {}
        self._sections: dict[type[Options], Section] = {}
        self._opened: dict[tuple[str, type[Options]], bool] = {}  # the user's folding, by view and group
        self._arrangement: object = None
        self._task = IncrementalTask(self)
        self.search = QLineEdit(placeholderText="Search by name or -flag", clearButtonEnabled=True)
        self.search.setAccessibleName("Search the options")
        self.search.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.search.textChanged.connect(self._refresh)
        WindowShortcuts(self.search, self.search.hasSelectedText, lambda: False)
        self.search.returnPressed.connect(self._focus_first)
        self._others_heading = plain_label("Other analyses", "heading")
        self._others_heading.setContentsMargins(4, 12, 0, 4)
        self._no_match = plain_label("No option has that name.", "muted")
        self._others_heading.hide()
        self._no_match.hide()
        self._list: QVBoxLayout = column(self._others_heading, self._no_match, None, margins=(6, 0, 2, 6))
        self._scroller = QScrollArea(widgetResizable=True)
        self._scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._scroller.setWidget(frame(self._list))
        self.setLayout(column(row(self.search, margins=(8, 0, 8, 6)), self._scroller))
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 38)

    def show_document(self, document: Document, *, same_inputs: bool = True) -> None:
        if not same_inputs or (self._document and self._document.view != document.view):
            self.search.clear()
            self._scroller.verticalScrollBar().setValue(0)
        self._document, self._problems = document, {}
        if not same_inputs:
            self._outline = _NO_OUTLINE
        self._refresh()

    def show_outcome(self, outline: Outline | None, error: Exception | None) -> None:
        self._outline = outline or _NO_OUTLINE
        self._problems = {error.option: str(error)} if type(error) is InputError and error.option else {}
        self._refresh()

    def fold(self, section: Section) -> None:
        if self._document:
            self._opened[self._document.view, section.group] = not section.is_open
            self._refresh()

    def reveal(self, key: str) -> OptionRow:
        """Unfold an option's section, scroll to its row and return the row."""
        self._task.finish()
        section = next(each for each in self._sections.values() if key in each.group.options)
        if not section.is_open:
            self.fold(section)
            self._task.finish()
        self._list.activate()
        self._scroller.ensureWidgetVisible(section.rows[key])
        return section.rows[key]

    def focus_on(self, key: str) -> None:
        self.search.clear()
        self.reveal(key).editor.setFocus(Qt.FocusReason.TabFocusReason)

    def _focus_first(self) -> None:
        self._task.finish()
        self.search.focusNextChild()
        self.search.focusNextChild()  # past the section's heading

    def _refresh(self) -> None:
        if self._document is not None:
            self._task.start(self._show(self._document))

    def _show(self, document: Document) -> Steps:
        tool = document.tool
        relevant = tuple(dict.fromkeys((*document.analysis.options, *tool.inputs)))
        others = [group for group in tool.options if group not in relevant]
        shown = {group: self._keys_to_show(document, group) for group in (*relevant, *others)}
        for group, keys in shown.items():
            if group not in self._sections:
                section = self._sections[group] = Section(group, self)
                section.hide()
                self._list.insertWidget(0, section)
                yield
            yield from self._sections[group].make_rows() if keys else ()
            for key in keys:
                problem = self._problems.get(key, "")
                self._sections[group].rows[key].show_value(document.settings, self._outline, problem)
        if self._arrangement != (arrangement := (shown, relevant, self.search.text())):
            self._arrangement = None
            yield from self._arrange(shown, len(relevant))
            self._arrangement = arrangement

    def _keys_to_show(self, document: Document, group: type[Options]) -> set[str]:
        options = declared(group)
        if words := self.search.text().casefold().split():
            return {each for each in options if all(_matches(word, group, each) for word in words)}
        # An input group that has its own tab, such as how a file is read, starts folded on the other tabs.
        has_tab = any(analysis.options == (group,) for analysis in document.tool.analyses)
        by_default = group in document.analysis.options or (group in document.tool.inputs and not has_tab)
        # The Data dock edits systems and runs, and one file has no replicas to draw.
        if group is StudyOptions or (group is ReplicaOptions and len(document.main_files) < 2):
            by_default = False
        has_problem = any(each in self._problems for each in options)
        if has_problem:
            self._opened[document.view, group] = True
        return set(options) if self._opened.get((document.view, group), by_default) else set()

    def _arrange(self, shown: dict[type[Options], set[str]], relevant: int) -> Steps:
        searching = bool(self.search.text().strip())
        for group, section in self._sections.items():
            if group not in shown:
                section.hide()
        widgets: list[QWidget] = [self._sections[group] for group in shown]
        widgets.insert(relevant, self._others_heading)
        previous: QWidget = self.search
        for index, widget in enumerate(widgets):
            if self._list.indexOf(widget) != index:
                self._list.removeWidget(widget)
                self._list.insertWidget(index, widget)
            if isinstance(widget, Section):
                widget.setVisible(bool(shown[widget.group]) or not searching)
                yield from widget.show_rows(shown[widget.group])
                yield
                fields = [part for each in widget.rows.values() for part in (each.editor, each.reset)]
                for stop in (widget.header, *fields):
                    QWidget.setTabOrder(previous, stop)
                    previous = stop
        others = list(shown.values())[relevant:]
        self._others_heading.setVisible(any(others) if searching else bool(others))
        self._no_match.setVisible(searching and not any(shown.values()))


def _label_width(spec: Spec, metrics: QFontMetrics) -> int:
    """The label column is narrower where the label is short and the value may be long."""
    choices = spec.choices.values() if isinstance(spec, Choice) else ()
    is_long = isinstance(spec, Text) or any(len(name) > _LONGEST_SHORT_CHOICE for name in choices)
    short = metrics.averageCharWidth() * _SHORT_LABEL_CHARACTERS
    fits = metrics.horizontalAdvance(spec.label) < short - 2
    return short if is_long and fits else metrics.averageCharWidth() * _LABEL_CHARACTERS


def _matches(word: str, group: type[Options], option: Option[Any]) -> bool:
    flag = option.spec.flag.casefold()
    if word.startswith("-"):
        return flag.startswith(word) or word == f"-no{flag[1:]}"
    return word in f"{group.title} {option.spec.label} {flag} {option.spec.help}".casefold()
