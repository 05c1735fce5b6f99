"""The Style page's fields for an axis or a colour bar."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from eigenscope.base.errors import InputError
from eigenscope.base.labels import to_plain
from eigenscope.base.units import PICOSECONDS
from eigenscope.figures.colour_range import COLOUR_MAPS
from eigenscope.figures.styling.axes import FigureAxis
from eigenscope_gui.docks.style.fields import ChoiceField, Section, TextField, tick
from eigenscope_gui.plots.text_editor import TEXT_HINT
from eigenscope_gui.runtime.style_editor import StyleEditor
from eigenscope_gui.widgets.parts import plain_label, row


class AxisSection(Section):
    """Of several axes in its direction, it shows the one that is chosen."""

    def __init__(self, title: str, editor: StyleEditor) -> None:
        super().__init__(title)
        self._editor = editor
        self._axes: dict[object, FigureAxis] = {}
        self._key: object = None
        self.which = ChoiceField(f"{title} to style", self.select)
        self.label = TextField(f"{title} label", lambda text: editor.set_label(self._axis, text), TEXT_HINT)
        self.ends = {
            end: TextField(f"{title} {word}", partial(self._set_limit, end), "Empty follows the data.")
            for end, word in (("low", "from"), ("high", "to"))
        }
        for field in self.ends.values():
            field.setPlaceholderText("auto")
        self.log = tick("Log", f"Logarithmic {title}", lambda on: editor.set_log([self._axis], on))
        self.colour_map = ChoiceField(
            "Colour map", lambda name: self._set_map(name, self.reverse.isChecked())
        )
        self.reverse = tick(
            "Reverse", "Reverse the colour map", lambda on: self._set_map(self._axis.colour_map, on)
        )
        self.problem = plain_label(role="problem", wrap=True)
        self._unit = plain_label(role="muted")
        self._limits_row = row(self.ends["low"], plain_label("to"), self.ends["high"], self._unit, self.log)
        self._map_row = row(self.colour_map, self.reverse)
        self._map_row.setStretch(0, 1)
        self.add("Panel", self.which)
        self.add("Label", self.label)
        self.add("From", self._limits_row)
        self.form.addRow(self.problem)
        self.add("Colours", self._map_row)

    @property
    def _axis(self) -> FigureAxis:
        return self._axes.get(self._key) or next(iter(self._axes.values()))

    def show_axes(self, axes: Sequence[FigureAxis]) -> None:
        self.setVisible(bool(axes))
        if axes:  # a field that loses the focus as it is hidden still has its axis
            self._axes = {each.key: each for each in axes}
            self.select(self._key)

    def select(self, key: object) -> None:
        self._key = key
        each, form = self._axis, self.form
        axis, chosen, of = each.axis, self._editor.figure.axis(each.key), (self._editor.figure_key, each.key)
        names = {
            key: f"{one.panels[0] + 1}: {to_plain(one.axis.label)}"
            for key, one in self._axes.items()
            if one.panels
        }
        self.which.show_choices(names, each.key)
        self.label.show_text(axis.label, of)
        self.label.setPlaceholderText("none" if replace(axis, caption=None).label else "")
        for field, end in zip(self.ends.values(), (chosen.low, chosen.high), strict=True):
            field.show_text("" if end is None else f"{end / axis.unit_size:.12g}", of)
        self._unit.setText(axis.unit)
        self.log.setChecked(axis.log)
        self.colour_map.show_choices(COLOUR_MAPS, each.colour_map.removesuffix("_r"))
        self.reverse.setChecked(each.colour_map.endswith("_r"))
        form.setRowVisible(self.which, len(names) > 1)
        form.setRowVisible(self._limits_row, each.takes_limits)
        self._unit.setVisible(each.takes_limits and axis.unit in PICOSECONDS)  # no other unit can change
        self.log.setVisible(each.takes_log)
        form.setRowVisible(self.problem, False)
        form.setRowVisible(self._map_row, bool(each.colour_map))

    def _set_limit(self, end: str, text: str) -> None:
        try:
            self._editor.set_limit(self._axis, end, text)
        except InputError as error:
            self.problem.setText(str(error))
            self.form.setRowVisible(self.problem, True)
        else:
            self.select(self._key)

    def _set_map(self, name: str, reverse: bool) -> None:
        self._editor.set_colour_map(self._axis, name.removesuffix("_r") + "_r" * reverse)
