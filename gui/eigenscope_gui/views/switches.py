"""The switches above the plot: the options that choose what it shows."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import QSize, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QCheckBox, QFrame, QMenu, QPushButton

from eigenscope.base.options import Option, Settings
from eigenscope.base.specs import Choice
from eigenscope_gui.widgets.parts import (
    button,
    clear,
    frame,
    literal,
    option_tooltip,
    plain_label,
    row,
    with_role,
)

_SPACING = 14  # pixels between switches


class Tick(QCheckBox):
    def __init__(self, option: Option[Any], choose: Callable[[object], None]) -> None:
        super().__init__(literal(option.spec.label))
        self.clicked.connect(lambda on: choose(on))

    def show_value(self, value: Any, _automatic: str) -> None:
        self.setChecked(value)


class Segments(QFrame):
    """A button for each choice; where they do not fit, one with a menu."""

    def __init__(self, spec: Choice, choose: Callable[[object], None]) -> None:
        super().__init__()
        self._choices = spec.choices
        self.buttons: dict[str, QPushButton] = {}
        self._menu = QMenu(self)
        for value, name in spec.choices.items():
            self.buttons[value] = button(name, partial(self._press, choose, value), "segment")
            self.buttons[value].setCheckable(True)
            self._menu.addAction(literal(name), partial(choose, value))
        self._folded = button("", self._open_menu, "segment")
        self._folded.setAccessibleName(spec.label)
        self._folded.hide()
        self._current: str | None = None
        self._label = plain_label(spec.label * (spec.label != "Show"), "muted")  # that says nothing here
        self._label.setContentsMargins(0, 0, 6 * bool(self._label.text()), 0)
        box = frame(row(*self.buttons.values(), self._folded, margins=(1, 1, 1, 1), spacing=0), "segments")
        self.setLayout(row(self._label, box, spacing=0))

    def show_value(self, value: Any, automatic: str) -> None:
        """With None, the choice that auto came to is marked."""
        self._current = value or next((key for key, name in self._choices.items() if name == automatic), None)
        self._mark()

    def width_if(self, *, folded: bool) -> int:
        shown = [self._folded] if folded else self.buttons.values()
        return 2 + sum(each.sizeHint().width() for each in (self._label, *shown))

    def fold(self, folded: bool) -> None:
        for each in self.buttons.values():
            each.setVisible(not folded)
        self._folded.setVisible(folded)

    def _press(self, choose: Callable[[object], None], value: str) -> None:
        self._mark()  # a click on the marked one must not clear it
        choose(value)

    def _mark(self) -> None:
        for key, each in self.buttons.items():
            each.setChecked(key == self._current)
        self._folded.setText(
            literal(self._choices.get(self._current or "", self._folded.accessibleName())) + " ▾"
        )

    def _open_menu(self) -> None:
        self._menu.popup(self.mapToGlobal(self.rect().bottomLeft()))


class Switches(QFrame):
    edited = Signal(dict)

    def __init__(self) -> None:
        super().__init__()
        with_role(self, "surface")
        self.controls: dict[Option[Any], Tick | Segments] = {}
        self._row = row(spacing=_SPACING)
        self.setLayout(row(self._row, None, margins=(10, 6, 6, 0), spacing=0))
        self.hide()

    def show_options(
        self, options: Sequence[Option[Any]], settings: Settings, automatic: Mapping[Any, str]
    ) -> None:
        if list(self.controls) != list(options):  # rebuilding would lose the focus
            clear(self._row)
            self.controls = {each: self._control(each) for each in options}
        for option, control in self.controls.items():
            control.show_value(settings.value(option), automatic.get(option, ""))
        self._fit()
        self.setVisible(bool(options))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._fit()

    def _control(self, option: Option[Any]) -> Tick | Segments:
        def choose(value: object) -> None:
            self.edited.emit({option: value})

        control = Segments(option.spec, choose) if isinstance(option.spec, Choice) else Tick(option, choose)
        control.setAccessibleName(option.spec.label)
        control.setToolTip(option_tooltip(option.spec))
        self._row.addWidget(control)
        control.show()
        return control

    def _fit(self) -> None:
        """The first choices keep their buttons for longest."""
        choices = [each for each in self.controls.values() if isinstance(each, Segments)]
        room = (self.parentWidget() or self).width() - 16 - _SPACING * (len(self.controls) - 1)
        room -= sum(each.sizeHint().width() for each in self.controls.values() if isinstance(each, Tick))
        room -= sum(each.width_if(folded=True) for each in choices)
        for each in choices:
            extra = each.width_if(folded=False) - each.width_if(folded=True)
            each.fold(extra > room)
            room -= extra * (extra <= room)
