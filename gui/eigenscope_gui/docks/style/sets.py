"""The Style page's list of sets, with the name, colour, line and marker of those that are selected."""

from collections.abc import Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import (
    QAbstractListModel,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    QSize,
    Qt,
)
from PySide6.QtWidgets import QListView, QSizePolicy, QToolButton

from eigenscope.base.labels import to_plain
from eigenscope.figures.look import PLAIN, Colour, Owner
from eigenscope.figures.styling.sets import Subject
from eigenscope_gui.docks.style.choices import COLOURS, MARKERS, WIDTHS, ask_for_colour, lines, swatch
from eigenscope_gui.docks.style.fields import ChoiceField, Section, TextField
from eigenscope_gui.plots.text_editor import TEXT_HINT
from eigenscope_gui.runtime.style_editor import StyleEditor
from eigenscope_gui.widgets.label_delegate import LABEL_ROLE, LabelDelegate
from eigenscope_gui.widgets.parts import row, tooltip, with_role

_MOST_ROWS = 5  # in view; the rest scroll
_ROOT = QModelIndex()
Index = QModelIndex | QPersistentModelIndex


def colour_in_use(editor: StyleEditor, subject: Subject) -> Colour:
    chosen = editor.style.look(subject.key).colour
    return subject.colour if chosen is None else chosen


def _heading(first: Subject) -> str:
    if not isinstance(first.colour, Owner):
        return "Curves"
    return "Systems" if first.is_system else "Runs" if first.colour.is_of_study else "Sets"


class _Sets(QAbstractListModel):
    """Only the rows in view are asked for, so thousands of sets cost nothing."""

    def __init__(self, editor: StyleEditor, parent: QListView) -> None:
        super().__init__(parent)
        self._editor = editor
        self.subjects: Sequence[Subject] = ()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.subjects)

    def data(self, index: Index, role: int = Qt.ItemDataRole.DisplayRole) -> Any:
        subject = self.subjects[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return to_plain(self._editor.name_of(subject))
        if role == LABEL_ROLE:
            return self._editor.name_of(subject)
        return (
            swatch(colour_in_use(self._editor, subject)) if role == Qt.ItemDataRole.DecorationRole else None
        )


class SetsSection(Section):
    def __init__(self, editor: StyleEditor) -> None:
        super().__init__("Sets")
        self._editor = editor
        self.list = QListView(uniformItemSizes=True)
        self.list.setItemDelegate(LabelDelegate(self.list))
        self.list.setAccessibleName("Sets to style")
        self.list.setIconSize(QSize(11, 11))
        with_role(self.list, "choices")
        self.list.setSelectionMode(QListView.SelectionMode.ExtendedSelection)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setToolTip(
            tooltip("Hold Ctrl or Shift to style several at once. A set looks the same in every tab.")
        )
        self._sets = _Sets(editor, self.list)
        self.list.setModel(self._sets)
        self.list.selectionModel().selectionChanged.connect(self._show_selected)
        self.name = TextField(
            "Name of the set", self._rename, f"{TEXT_HINT} Empty gives it its own name again."
        )
        self.colours = {colour: self._swatch(name) for colour, name in COLOURS.items()}
        for colour, each in self.colours.items():
            each.clicked.connect(partial(self._choose_colour, colour))
        self.other_colour = self._swatch("Another colour…")
        self.other_colour.setText("…")
        self.other_colour.clicked.connect(self._ask_for_colour)
        self.line = ChoiceField("Line", lambda line: self._set("Line", line=line))
        self.width_field = ChoiceField("Line width", lambda width: self._set("Line width", width=width))
        self.width_field.setToolTip(
            tooltip("The line's width. Beside larger or smaller text than 9 points, it scales too.")
        )
        self.marker = ChoiceField("Marker", lambda marker: self._set("Marker", marker=marker))
        self._line_row = row(self.line, self.width_field)
        self.form.addRow(self.list)
        self.add("Name", self.name)
        self.add("Colour", row(*self.colours.values(), self.other_colour, spacing=0))
        self.add("Line", self._line_row)
        self.add("Marker", self.marker)

    @property
    def selected(self) -> list[Subject]:
        return [self._sets.subjects[each.row()] for each in self.list.selectionModel().selectedIndexes()]

    def show_subjects(self, subjects: Sequence[Subject]) -> None:
        self.setVisible(bool(subjects))
        if [each.key for each in subjects] == [each.key for each in self._sets.subjects]:
            self._sets.subjects = subjects
            self.list.viewport().update()
        else:
            earlier = next((each.key for each in self.selected), "")
            self._sets.beginResetModel()
            self._sets.subjects = subjects
            self._sets.endResetModel()
            self.select(earlier)
        if subjects:
            self.heading.setText(_heading(subjects[0]))
            self.form.setRowVisible(self.list, len(subjects) > 1)
            self.list.setFixedHeight(self.list.sizeHintForRow(0) * min(len(subjects), _MOST_ROWS) + 4)
            self._show_selected()

    def select(self, key: str) -> None:
        """The first set, if none has that key."""
        at = next((at for at, each in enumerate(self._sets.subjects) if each.key == key), 0)
        self.list.selectionModel().setCurrentIndex(
            self._sets.index(at), QItemSelectionModel.SelectionFlag.ClearAndSelect
        )

    def _swatch(self, name: str) -> QToolButton:
        made = with_role(QToolButton(), "swatch")
        made.setCheckable(True)
        made.setIconSize(QSize(14, 14))
        made.setFixedHeight(22)
        made.setMinimumWidth(16)  # the row must fit the narrowest dock
        made.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        made.setAccessibleName(name)
        made.setToolTip(name)
        return made

    def _show_selected(self) -> None:
        """Of several, the look of the first."""
        selected = self.selected
        look = self._editor.style.look(selected[0].key) if selected else PLAIN
        colour = colour_in_use(self._editor, selected[0]) if selected else None
        colour = colour % (len(COLOURS) - 1) if isinstance(colour, int) else colour
        self.name.setEnabled(len(selected) == 1)
        name = self._editor.name_of(selected[0]) if len(selected) == 1 else ""
        self.name.show_text(name, (self._editor.figure_key, [each.key for each in selected[:1]]))
        self.name.setPlaceholderText(selected[0].name if len(selected) == 1 else f"{len(selected)} selected")
        for each, choice in self.colours.items():
            choice.setIcon(swatch(each))
            choice.setChecked(each == colour)
        is_other = colour is not None and colour not in COLOURS
        self.other_colour.setChecked(is_other)
        self.other_colour.setIcon(swatch(colour))
        button_style = Qt.ToolButtonStyle
        self.other_colour.setToolButtonStyle(
            button_style.ToolButtonIconOnly if is_other else button_style.ToolButtonTextOnly
        )
        takes_marker = any(each.takes_marker for each in selected)
        self.line.show_choices(lines(takes_marker), look.line)
        self.width_field.show_choices(
            WIDTHS | {None: "Auto width"} | ({look.width: f"{look.width:g} pt"} if look.width else {}),
            look.width,
        )
        self.marker.show_choices(MARKERS, look.marker)
        self.form.setRowVisible(self._line_row, any(each.takes_line for each in selected))
        self.form.setRowVisible(self.marker, takes_marker)

    def _set(self, step: str, **changes: object) -> None:
        self._editor.set_look(self.selected, step, **changes)
        self._show_selected()

    def _rename(self, name: str) -> None:
        for subject in self.selected[:1]:
            self._editor.rename(subject, name)
        self._show_selected()

    def _choose_colour(self, colour: Colour, *_checked: bool) -> None:
        self._set("Colour", colour=colour)

    def _ask_for_colour(self) -> None:
        self._show_selected()
        if selected := self.selected:
            chosen = partial(self._editor.set_look, selected, "Colour")
            ask_for_colour(self, colour_in_use(self._editor, selected[0]), lambda code: chosen(colour=code))
