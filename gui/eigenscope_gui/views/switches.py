"""The switches above the plot: the options that choose what it shows."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from typing import Any

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QMenu, QPushButton

from eigenscope.base.errors import InputError
from eigenscope.base.labels import to_plain, with_unit
from eigenscope.base.options import Option
from eigenscope.base.specs import Choice, Real, Spec
from eigenscope.base.traits import Trait
from eigenscope.framework.analysis import Outline
from eigenscope.framework.document import Document
from eigenscope.framework.relevance import choices_in_view, options_in_view
from eigenscope_gui.widgets.editors import NumberEditor, SwitchEditor
from eigenscope_gui.widgets.parts import (
    button,
    column,
    frame,
    literal,
    option_tooltip,
    plain_label,
    row,
    with_role,
)

_SPACING = 14  # pixels between switches
_FIELD_CHARACTERS = 17


class Segments(QFrame):
    """A button for each choice; where they do not fit, one with a menu."""

    def __init__(self, spec: Choice, choose: Callable[[object], None]) -> None:
        super().__init__()
        self._choices, self._choose = spec.choices, choose
        self._offered: Sequence[str] = ()
        self.buttons: dict[str, QPushButton] = {}
        self._menu = QMenu(self)
        for value, name in spec.choices.items():
            self.buttons[value] = button(name, partial(self._press, value), "segment")
            self.buttons[value].setCheckable(True)
        self._folded = button("", self._open_menu, "segment")
        self._folded.setAccessibleName(spec.label)
        self._folded.hide()
        self._current: str | None = None
        self._label = plain_label(spec.label * (spec.label != "Show"), "muted")  # that says nothing here
        self._label.setContentsMargins(0, 0, 6 * bool(self._label.text()), 0)
        box = frame(row(*self.buttons.values(), self._folded, margins=(1, 1, 1, 1), spacing=0), "segments")
        self.setLayout(row(self._label, box, spacing=0))

    def show_value(self, value: Any, automatic: str, offered: Sequence[str]) -> None:
        """With None, the choice that auto came to is marked."""
        self._offered = offered
        self._current = value or next((key for key, name in self._choices.items() if name == automatic), None)
        self._mark()

    def width_if(self, *, folded: bool) -> int:
        shown = [self._folded] if folded else [self.buttons[each] for each in self._offered]
        return 2 + sum(each.sizeHint().width() for each in (self._label, *shown))

    def fold(self, folded: bool) -> None:
        for value, each in self.buttons.items():
            each.setVisible(not folded and value in self._offered)
        self._folded.setVisible(folded)

    def _press(self, value: str) -> None:
        self._mark()  # a click on the marked one must not clear it
        self._choose(value)

    def _mark(self) -> None:
        for key, each in self.buttons.items():
            each.setChecked(key == self._current)
        self._folded.setText(
            literal(self._choices.get(self._current or "", self._folded.accessibleName())) + " ▾"
        )

    def _open_menu(self) -> None:
        self._menu.clear()
        for value in self._offered:
            self._menu.addAction(literal(self._choices[value]), partial(self._choose, value))
        self._menu.popup(self.mapToGlobal(self.rect().bottomLeft()))


class NumberField(QFrame):
    def __init__(
        self, spec: Real, choose: Callable[[object], None], refuse: Callable[[InputError], None]
    ) -> None:
        super().__init__()
        self._label = plain_label(role="muted")
        self.editor = NumberEditor(spec, choose, refuse)
        self.editor.setAccessibleName(spec.label)
        self.editor.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.editor.setFixedWidth(self.fontMetrics().averageCharWidth() * _FIELD_CHARACTERS)
        self.setLayout(row(self._label, self.editor))

    def show_value(self, value: Any, automatic: str, spec: Spec) -> None:
        assert isinstance(spec, Real)
        self._label.setText(to_plain(with_unit(spec.label, spec.unit)))
        self.editor.use(spec)
        self.editor.show_value(value, automatic, ())


Control = SwitchEditor | Segments | NumberField


class Switches(QFrame):
    edited = Signal(dict)
    refused = Signal(object)  # an InputError

    def __init__(self) -> None:
        super().__init__()
        with_role(self, "surface")
        self.controls: dict[Option[Any], Control] = {}
        self._lines = (row(spacing=_SPACING), row(spacing=_SPACING))  # the second is for a narrow window
        self.setLayout(column(*(row(each, None) for each in self._lines), margins=(10, 6, 6, 0), spacing=2))
        self.hide()

    def show_document(self, document: Document, traits: Trait, outline: Outline) -> None:
        options = [each for each in options_in_view(document, traits) if each.by_plot]
        for gone in self.controls.keys() - options:
            self.controls[gone].hide()
            self.controls[gone].deleteLater()
        # Controls that stay are kept, and with them the focus.
        self.controls = {each: self.controls.get(each) or self._control(each) for each in options}
        for option, control in self.controls.items():
            value, automatic = document.settings.value(option), outline.automatic_of(option)
            match control:
                case SwitchEditor():
                    control.setChecked(value)
                case Segments():
                    control.show_value(value, automatic, choices_in_view(option, document, traits))
                case NumberField():
                    control.show_value(value, automatic, outline.spec_of(option))
        self._fit()
        self.setVisible(bool(options))

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._fit()

    def _control(self, option: Option[Any]) -> Control:
        def choose(value: object) -> None:
            self.edited.emit({option: value})

        control: Control
        match spec := option.spec:
            case Choice():
                control = Segments(spec, choose)
            case Real():
                control = NumberField(spec, choose, self.refused.emit)
            case _:
                control = SwitchEditor(spec, choose)
        control.setAccessibleName(spec.label)
        control.setToolTip(option_tooltip(spec))
        return control

    def _fit(self) -> None:
        """Controls that do not fit even folded go on the second line."""
        controls = list(self.controls.values())
        width = (self.parentWidget() or self).width() - 16 + _SPACING
        ends = accumulate(map(_least_room, controls))
        fitting = max(1, sum(end <= width for end in ends))
        for line, own in zip(self._lines, (controls[:fitting], controls[fitting:]), strict=True):
            _fold_choices(own, width - sum(map(_least_room, own)))
            for index, control in enumerate(own):
                if line.indexOf(control) != index:
                    for each in self._lines:
                        each.removeWidget(control)
                    line.insertWidget(index, control)
                    control.show()


def _least_room(control: Control) -> int:
    width = control.width_if(folded=True) if isinstance(control, Segments) else control.sizeHint().width()
    return width + _SPACING


def _fold_choices(controls: Sequence[Control], spare: int) -> None:
    """The first choices keep their buttons for longest."""
    for each in controls:
        if isinstance(each, Segments):
            extra = each.width_if(folded=False) - each.width_if(folded=True)
            each.fold(extra > spare)
            spare -= extra * (extra <= spare)
