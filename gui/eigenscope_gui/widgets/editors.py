"""One widget for each kind of option."""

import math
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QSignalBlocker, QSize, Qt
from PySide6.QtGui import QPaintEvent, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QCheckBox,
    QComboBox,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QStyle,
    QStyleOptionComboBox,
    QStylePainter,
)

from eigenscope.base.errors import InputError
from eigenscope.base.specs import Choice, File, Integer, Real, Spec, Switch, Text
from eigenscope.base.times import Time
from eigenscope_gui.widgets.parts import literal, with_role
from eigenscope_gui.widgets.shortcuts import WindowShortcuts

_MIN_WIDTH = 60  # pixels; lets the dock shrink further than Qt's own minimum for a spin box would

Accept = Callable[[object], None]
Refuse = Callable[[InputError], None]


class _TextEntry:
    """Parses a text field and passes on its value when the user presses Return or leaves the field."""

    def __init__(self, field: QLineEdit, spec: Spec, accept: Accept, refuse: Refuse) -> None:
        self._field, self.spec, self._accept, self._refuse = field, spec, accept, refuse
        self._typing = False
        self.value: Any = None
        field.textEdited.connect(self._start_typing)
        WindowShortcuts(field.parentWidget() or field, field.hasSelectedText, lambda: self._typing)

    def show(self, value: object, automatic: str) -> None:
        if self.spec.automatic:
            self._field.setPlaceholderText(_automatic_text(self.spec, automatic))
        if value != self.value or not self._typing:  # a new result must not erase half-typed text
            self._typing = False
            text = "" if value is None else self.spec.text(value)
            if text != self._field.text():
                self._field.setText(text)
                self._field.setCursorPosition(0)
        self.value = value

    def finish(self) -> None:
        if self._typing:
            self.commit()

    def commit(self) -> None:
        self._typing = False
        try:
            self._accept(self.spec.parse(self._field.text().strip() or self.spec.automatic or ""))
        except InputError as error:
            self._refuse(error)

    def _start_typing(self) -> None:
        self._typing = True


class SwitchEditor(QCheckBox):
    def __init__(self, spec: Spec, accept: Accept) -> None:
        super().__init__(literal(spec.label))
        self.clicked.connect(lambda on: accept(on))

    def show_value(self, value: Any, _automatic: str, _suggestions: tuple[str, ...]) -> None:
        self.setChecked(value)


class NumberEditor(QAbstractSpinBox):
    """A spin box that, unlike Qt's, takes any notation and precision. An empty field means automatic."""

    def __init__(self, spec: Integer | Real, accept: Accept, refuse: Refuse) -> None:
        super().__init__()
        self._spec, self._accept = spec, accept
        self._entry = _TextEntry(self.lineEdit(), spec, accept, refuse)
        self._automatic = ""
        self.editingFinished.connect(self._entry.finish)

    def use(self, spec: Real) -> None:
        """The same option in the unit of the present data; see `Outline.spec_of`."""
        self._spec = self._entry.spec = spec

    def show_value(self, value: Any, automatic: str, _suggestions: tuple[str, ...]) -> None:
        self._automatic = automatic
        self._entry.show(value, automatic)

    def stepEnabled(self) -> QAbstractSpinBox.StepEnabledFlag:
        return self.StepEnabledFlag.StepUpEnabled | self.StepEnabledFlag.StepDownEnabled

    def stepBy(self, steps: int) -> None:
        self._entry.finish()
        value = self._entry.value
        if value is None:
            value, steps = self._starting_value(), 0 if not self._automatic else steps
        if isinstance(self._spec, Integer):
            stepped: float = int(value) + steps
        else:
            # A step is a power of ten, at most half the value. The 1e-9 makes 2 step up to 3 but down to 1.9.
            size = abs(value) * (1 + math.copysign(1e-9, value * steps))
            step = 10.0 ** math.floor(math.log10(size / 2)) if size else self._one()
            stepped = float(f"{value + steps * step:.12g}")
        with suppress(InputError):  # a step past a limit does nothing
            self._accept(self._spec.check(stepped))

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def minimumSizeHint(self) -> QSize:
        return QSize(_MIN_WIDTH, super().minimumSizeHint().height())

    def _starting_value(self) -> float:
        with suppress(ValueError, IndexError):
            if isinstance(self._spec, Time):
                return self._spec.stored_value(self._automatic)
            return float(self._automatic.split()[0].replace("−", "-"))
        return max(self._spec.low, self._one())

    def _one(self) -> float:
        return self._spec.stored_value("1") if isinstance(self._spec, Time) else 1.0


class _DockComboBox(QComboBox):
    """A combo box that can be narrow, and leaves the mouse wheel to scroll the dock."""

    def __init__(self) -> None:
        super().__init__(maxVisibleItems=20)
        self.setSizeAdjustPolicy(self.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(3)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(self.view().sizeHintForColumn(0) + 30)
        super().showPopup()


class ChoiceEditor(_DockComboBox):
    def __init__(self, spec: Choice, accept: Accept) -> None:
        super().__init__()
        self._spec = spec
        self._values: list[str | None] = [*([None] if spec.automatic else []), *spec.choices]
        self.addItems(
            [str(spec.automatic) if value is None else spec.choices[value] for value in self._values]
        )
        self.currentIndexChanged.connect(lambda index: accept(self._values[index]))

    def show_value(self, value: Any, automatic: str, _suggestions: tuple[str, ...]) -> None:
        with QSignalBlocker(self):
            if self._spec.automatic:
                self.setItemText(0, _automatic_text(self._spec, automatic))
            self.setCurrentIndex(self._values.index(value))

    def paintEvent(self, _event: QPaintEvent) -> None:
        """Elide a long choice, which Qt would clip in the middle of a letter."""
        painter, look, combo = QStylePainter(self), QStyleOptionComboBox(), QStyle.ComplexControl.CC_ComboBox
        self.initStyleOption(look)
        room = self.style().subControlRect(combo, look, QStyle.SubControl.SC_ComboBoxEditField, self).width()
        look.currentText = self.fontMetrics().elidedText(
            self.currentText(), Qt.TextElideMode.ElideRight, room
        )
        painter.drawComplexControl(combo, look)
        painter.drawControl(QStyle.ControlElement.CE_ComboBoxLabel, look)


class SuggestingEditor(_DockComboBox):
    def __init__(self, spec: Text, accept: Accept, refuse: Refuse) -> None:
        super().__init__()
        self._spec = spec
        self._suggestions: tuple[str, ...] | None = None
        field = QLineEdit()
        self.setLineEdit(field)
        self.setCompleter(None)  # type: ignore[arg-type]
        self.setInsertPolicy(self.InsertPolicy.NoInsert)
        self._entry = _TextEntry(field, spec, accept, refuse)
        field.editingFinished.connect(self._entry.finish)
        self.activated.connect(lambda _index: self._entry.commit())

    def show_value(self, value: Any, automatic: str, suggestions: tuple[str, ...]) -> None:
        with QSignalBlocker(self):
            if suggestions != self._suggestions:
                self._suggestions = suggestions
                self.clear()
                self.addItems([*filter(None, [self._spec.automatic]), *suggestions])
            self._entry.show(value, automatic)


class LineEditor(QLineEdit):
    def __init__(self, spec: Spec, accept: Accept, refuse: Refuse) -> None:
        super().__init__()
        self._entry = _TextEntry(self, spec, accept, refuse)
        self.editingFinished.connect(self._entry.finish)

    def show_value(self, value: Any, automatic: str, _suggestions: tuple[str, ...]) -> None:
        self._entry.show(value, automatic)


class FileEditor(QPushButton):
    def __init__(self, choose: Callable[[], None]) -> None:
        super().__init__()
        with_role(self, "file")
        self._name = ""
        self.clicked.connect(lambda: choose())

    def show_value(self, value: Any, _automatic: str, _suggestions: tuple[str, ...]) -> None:
        paths: tuple[Path, ...] = value if isinstance(value, tuple) else (value,) if value else ()
        self._name = f"{len(paths)} files" if len(paths) > 1 else paths[0].name if paths else "Choose…"
        self._elide()

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._elide()

    def _elide(self) -> None:
        name = self.fontMetrics().elidedText(self._name, Qt.TextElideMode.ElideMiddle, self.width() - 16)
        self.setText(literal(name))


Editor = SwitchEditor | NumberEditor | ChoiceEditor | SuggestingEditor | LineEditor | FileEditor


def editor_for(spec: Spec, accept: Accept, refuse: Refuse, choose_file: Callable[[], None]) -> Editor:
    editor: Editor
    match spec:
        case Switch():
            editor = SwitchEditor(spec, accept)
        case Integer() | Real():
            editor = NumberEditor(spec, accept, refuse)
        case Choice():
            editor = ChoiceEditor(spec, accept)
        case Text():
            editor = SuggestingEditor(spec, accept, refuse)
        case File():
            editor = FileEditor(choose_file)
        case _:
            editor = LineEditor(spec, accept, refuse)
    editor.setAccessibleName(spec.label)
    editor.setAccessibleDescription(spec.help)
    editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)  # the mouse wheel does not give it the focus
    editor.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
    return editor


def _automatic_text(spec: Spec, outcome: str) -> str:
    return f"{outcome} ({spec.automatic})" if outcome else str(spec.automatic)
