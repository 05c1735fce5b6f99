"""The Style page: all that can be chosen for the visible figure, and nothing else."""

from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QScrollArea

from eigenscope.figures.styling.axes import Direction, FigureAxis
from eigenscope.figures.styling.style import Style, TextRole
from eigenscope_gui.docks.style.axes import AxisSection
from eigenscope_gui.docks.style.choices import legend_places, panel_choices
from eigenscope_gui.docks.style.fields import ChoiceField, Section, TextField, tick
from eigenscope_gui.docks.style.sets import SetsSection
from eigenscope_gui.plots.text_editor import TEXT_HINT
from eigenscope_gui.runtime.style_editor import StyleEditor
from eigenscope_gui.widgets.parts import button, column, frame, plain_label, row, tooltip

AXIS_TITLES: dict[Direction, str] = {"x": "x axis", "y": "y axis", "z": "z axis", "colour": "Colour bar"}


class StylePage(QScrollArea):
    def __init__(self, editor: StyleEditor) -> None:
        super().__init__(widgetResizable=True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._editor = editor
        self.sets = SetsSection(editor)
        self.title = TextField("Title", partial(self._set_text, "title"), TEXT_HINT)
        self.subtitle = TextField("Subtitle", partial(self._set_text, "subtitle"), TEXT_HINT)
        self.legend = ChoiceField("Legend position", lambda place: editor.set_figure("Legend", legend=place))
        self.panels = ChoiceField("Panels", lambda panels: editor.set_figure("Panels", panels=panels))
        self.grid = tick("Grid", "Grid", lambda on: editor.set_figure("Grid", grid=on))
        self._figure = Section("Figure")
        for text, field in (
            ("Title", self.title),
            ("Subtitle", self.subtitle),
            ("Legend", self.legend),
            ("Panels", self.panels),
            ("", self.grid),
        ):
            self._figure.add(text, field)
        self.title.setPlaceholderText("none")
        self.subtitle.setPlaceholderText("none")
        self.axes = {direction: AxisSection(title, editor) for direction, title in AXIS_TITLES.items()}
        self.reset_figure = button("Reset this figure", editor.reset_figure)
        self.reset_figure.setToolTip(
            tooltip("Its texts, axes and legend. Sets keep their names and colours.")
        )
        self.reset_all = button("Reset all", editor.reset_all)
        self.reset_all.setToolTip(
            tooltip("Every tab's figure, and the names, colours and lines of all sets.")
        )
        self._nothing = plain_label("There is no figure to style here.", "muted", wrap=True)
        resets = row(self.reset_figure, self.reset_all, None)
        self._sections = frame(column(self.sets, self._figure, *self.axes.values(), resets, spacing=12))
        self.setWidget(frame(column(self._nothing, self._sections, None, margins=(10, 8, 8, 8))))
        editor.changed.connect(self.refresh)

    def showEvent(self, _event: QShowEvent) -> None:
        self.refresh()

    def focus_on_limits(self, axis: FigureAxis) -> None:
        section = self.axes[axis.direction]
        section.select(axis.key)
        field = section.ends["low"] if axis.takes_limits else section.label
        self.ensureWidgetVisible(section)
        field.setFocus()
        field.selectAll()

    def refresh(self) -> None:
        if not self.isVisible():
            return
        editor = self._editor
        outcome, parts, own = editor.outcome, editor.parts, editor.figure
        self._sections.setEnabled(outcome is not None)  # the last tab's fields stay until this one is drawn
        if outcome is None:
            return
        self._nothing.setVisible(parts is None)
        self._sections.setVisible(parts is not None)
        if parts is None or outcome.drawing is None:
            return
        figure, form = outcome.drawing.figure, self._figure.form
        self.sets.show_subjects(parts.subjects)
        self.title.show_text(figure.title, editor.figure_key)
        self.subtitle.show_text(figure.subtitle, editor.figure_key)
        for field, choices, value in (
            (self.legend, legend_places(figure), own.legend),
            (self.panels, panel_choices(parts), own.panels),
        ):
            field.show_choices(choices, value)
            form.setRowVisible(field, bool(choices))
        self.grid.setChecked(own.grid)
        form.setRowVisible(self.grid, bool(figure.panels))
        for direction, section in self.axes.items():
            section.show_axes([each for each in parts.axes if each.direction == direction])
        self.reset_figure.setEnabled(editor.can_reset_figure)
        self.reset_all.setEnabled(editor.style != Style())

    def _set_text(self, role: TextRole, text: str) -> None:
        if parts := self._editor.parts:
            self._editor.set_text(role, parts.title if role == "title" else parts.subtitle, text)
