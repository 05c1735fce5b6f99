"""One option in the dock: its label, its field, its reset button and what is wrong with it."""

from typing import Any

from PySide6.QtCore import QSize, SignalInstance
from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QFrame

from eigenscope.base.errors import InputError
from eigenscope.base.labels import to_plain, with_unit
from eigenscope.base.options import Option, Settings
from eigenscope.base.specs import Choice, File, Real, Spec, Switch, Text
from eigenscope.framework.analysis import Outline
from eigenscope.framework.relevance import unmet_need
from eigenscope_gui.widgets.editors import NumberEditor, editor_for
from eigenscope_gui.widgets.parts import (
    column,
    icon_button,
    literal,
    option_tooltip,
    plain_label,
    row,
    with_role,
)

_LABEL_CHARACTERS, _SHORT_LABEL_CHARACTERS = 18, 11  # widths of the label column; see _label_width
_LONGEST_SHORT_CHOICE = 14  # characters; a longer choice needs the room of the short label column


class OptionRow(QFrame):
    def __init__(self, option: Option[Any], edited: SignalInstance, file_asked: SignalInstance) -> None:
        super().__init__()
        self.option, self._edited = option, edited
        self._label_state: object = None
        spec = option.spec
        self.editor = editor_for(spec, self._accept, self._refuse, lambda: file_asked.emit(option))
        self.label = plain_label(spec.label, wrap=True)
        self.label.setFixedWidth(_label_width(spec, self.fontMetrics()))
        self.label.setBuddy(self.editor)
        is_file = isinstance(spec, File)
        verb = "Remove" if is_file else "Reset"
        self.reset = icon_button(
            "close" if is_file else "undo", f"{verb}: {spec.label}", lambda: self._accept(option.in_window)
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

    def show_value(self, settings: Settings, outline: Outline, problem: str, *, is_idle: bool) -> None:
        key, spec = self.option, outline.spec_of(self.option)
        value = settings.value(key)
        hints = to_plain(outline.automatic_of(key)), outline.suggestions.get(key, ())
        unused_because = "It has no effect on this tab with these data." * is_idle
        if needed := unmet_need(key, settings):
            unused_because = f"It has no effect with the present “{needed.spec.label}”."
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
        self.setToolTip(option_tooltip(spec, unused_because))

    def _accept(self, value: object) -> None:
        self._edited.emit({self.option: value})

    def _refuse(self, error: InputError) -> None:
        self._show_problem(str(error))

    def _show_problem(self, text: str) -> None:
        self.problem.setText(to_plain(text.replace(f" ({self.option.spec.flag})", "")))
        self.problem.setVisible(bool(text))


def _label_width(spec: Spec, metrics: QFontMetrics) -> int:
    """The label column is narrower where the label is short and the value may be long."""
    choices = spec.choices.values() if isinstance(spec, Choice) else ()
    is_long = isinstance(spec, Text) or any(len(name) > _LONGEST_SHORT_CHOICE for name in choices)
    short = metrics.averageCharWidth() * _SHORT_LABEL_CHARACTERS
    fits = metrics.horizontalAdvance(spec.label) < short - 2
    return short if is_long and fits else metrics.averageCharWidth() * _LABEL_CHARACTERS
