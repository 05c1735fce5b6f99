"""The fields of the Style page. They show a value without taking it for an edit."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QFrame, QLayout, QLineEdit, QWidget

from eigenscope_gui.docks.style.choices import Choices
from eigenscope_gui.plots.text_editor import LONGEST_TEXT
from eigenscope_gui.widgets.parts import column, plain_label
from eigenscope_gui.widgets.shortcuts import WindowShortcuts


class TextField(QLineEdit):
    def __init__(self, name: str, typed: Callable[[str], None], hint: str = "") -> None:
        super().__init__(maxLength=LONGEST_TEXT)
        self.setAccessibleName(name)
        self.setToolTip(hint)
        self._typed = typed
        self._shown: tuple[str, object] = "", None
        self.setMinimumWidth(40)
        self.editingFinished.connect(self._finish)
        WindowShortcuts(self, self.hasSelectedText, self.isModified)

    def show_text(self, text: str, of: object) -> None:
        """What is being typed stays, as long as it is `of` the same thing."""
        if not self.isModified() or self._shown != (text, of):
            self._shown = text, of
            if text != self.text():
                self.setText(text)
                self.setCursorPosition(0)
            self.setModified(False)

    def _finish(self) -> None:
        if self.text() != self._shown[0]:
            self.setModified(False)
            self._typed(self.text().strip())


class ChoiceField(QComboBox):
    def __init__(self, name: str, chosen: Callable[[Any], None]) -> None:
        super().__init__(maxVisibleItems=14)
        self.setAccessibleName(name)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(4)
        self._choices: Choices = {}
        self.activated.connect(lambda index: chosen(list(self._choices)[index]))

    def show_choices(self, choices: Choices, value: object) -> None:
        if list(choices.items()) != list(self._choices.items()):
            self._choices = choices
            self.clear()
            self.addItems(list(choices.values()))
        self.setCurrentIndex(list(choices).index(value) if value in choices else 0)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()  # scrolling the page must not change the figure


def tick(text: str, name: str, ticked: Callable[[bool], None]) -> QCheckBox:
    box = QCheckBox(text)
    box.setAccessibleName(name)
    box.clicked.connect(ticked)
    return box


class Section(QFrame):
    """A heading over rows whose labels line up with those of the other sections."""

    def __init__(self, title: str) -> None:
        super().__init__()
        self.heading = plain_label(title, "heading")
        self.form = QFormLayout(horizontalSpacing=6, verticalSpacing=4)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.setLayout(column(self.heading, self.form, spacing=4))

    def add(self, text: str, field: QWidget | QLayout) -> None:
        label = plain_label(text)
        label.setFixedWidth(self.fontMetrics().horizontalAdvance("Subtitle") + 6)
        self.form.addRow(label, field)
