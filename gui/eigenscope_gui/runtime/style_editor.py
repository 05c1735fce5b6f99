"""The edits of the visible figure's style, which the Style page, the plot and its menu share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QObject, Signal

from eigenscope.base.errors import InputError
from eigenscope.figures.framing import axis_keys
from eigenscope.figures.look import Owner
from eigenscope.figures.styling.axes import FigureAxis
from eigenscope.figures.styling.figure import Parts
from eigenscope.figures.styling.sets import Subject
from eigenscope.figures.styling.stored import LARGEST_LIMIT
from eigenscope.figures.styling.style import FigureStyle, Style, TextRole
from eigenscope_gui.runtime.analysis_runner import AnalysisRunner, Outcome
from eigenscope_gui.runtime.state import State

_LIMIT_DIGITS = 12  # of the difference between two limits; fewer leave no room for ticks


class StyleEditor(QObject):
    """Every edit is one step of undo. While the figure on screen is another tab's, none has any effect."""

    changed = Signal()

    def __init__(self, state: State, runner: AnalysisRunner, parent: QObject) -> None:
        super().__init__(parent)
        self._state, self._runner = state, runner
        state.changed.connect(self.changed)
        runner.finished.connect(self.changed)

    @property
    def outcome(self) -> Outcome | None:
        return self._runner.outcome if self._runner.is_of_visible_tab else None

    @property
    def parts(self) -> Parts | None:
        return self.outcome.parts if self.outcome else None

    @property
    def style(self) -> Style:
        return self._state.document.style if self._state.document else Style()

    @property
    def figure(self) -> FigureStyle:
        return self.style.figure(self._view)

    @property
    def figure_key(self) -> object:
        """Which figure of which document this is."""
        return self._state.project.current, self._state.main_files, self._view

    @property
    def _view(self) -> str:
        return self._state.document.view if self._state.document else ""

    def name_of(self, subject: Subject) -> str:
        return self.style.look(subject.key).name or subject.shown_name

    def rename(self, subject: Subject, name: str) -> None:
        """An empty name gives the set its own again."""
        self.set_look([subject], "Name", name=None if name in ("", subject.name) else name)

    def set_look(self, subjects: Sequence[Subject], step: str, **changes: Any) -> None:
        self._commit(step, self.style.with_look((each.key for each in subjects), **changes))

    def set_figure(self, step: str, **changes: Any) -> None:
        unzoomed = self._zoom_keys(self.parts.axes, "y") if self.parts and "panels" in changes else set()
        self._set_own(step, replace(self.figure, **changes), unzoomed)

    def set_text(self, role: TextRole, original: str, text: str | None) -> None:
        self._set_own(role.capitalize(), self.figure.with_text(role, original, text))

    def toggle(self, entry: str) -> None:
        """Hiding a set and showing it again at once, as a double click does, leaves nothing to undo."""
        style = self.style.with_figure(self._view, replace(self.figure, hidden=self.figure.hidden ^ {entry}))
        if entry and self.parts:
            self._state.restyle("Hide or show", style, cancelling=True)

    def set_label(self, axis: FigureAxis, text: str) -> None:
        is_usual = text == replace(axis.axis, caption=None).label
        label = {"label": None if is_usual else text, "label_unit": "" if is_usual else axis.axis.unit}
        self._set_own("Label", self.figure.with_axis(axis.key, **label))

    def set_limit(self, axis: FigureAxis, end: str, text: str) -> None:
        """`end` is "low" or "high". `text` is in the unit on screen, or empty to follow the data."""
        own = self.figure.with_axis(axis.key, **{end: _limit(text, axis)})
        low, high = own.axis(axis.key).low, own.axis(axis.key).high
        if (
            low is not None
            and high is not None
            and high - low <= max(abs(high) * 10.0**-_LIMIT_DIGITS, 1 / LARGEST_LIMIT)
        ):
            raise InputError("“From” must be less than “to”.")
        self._set_own("Limits", own, self._zoom_keys([axis], axis.direction))

    def set_log(self, axes: Sequence[FigureAxis], on: bool) -> None:
        own = self.figure
        for each in axes:
            own = own.with_axis(each.key, log=on)
        self._set_own("Log axis", own, self._zoom_keys(axes, "x") | self._zoom_keys(axes, "y"))

    def set_log_along(self, direction: str, on: bool) -> None:
        """Of every panel, but for the short ones along y: they hold residuals, which have both signs."""
        if self.outcome and self.outcome.drawing and self.parts:
            heights = [panel.height for panel in self.outcome.drawing.figure.panels]
            axes = [each for each in self.parts.axes if each.direction == direction and each.takes_log]
            self.set_log(
                [each for each in axes if direction == "x" or heights[each.panels[0]] > heights[0] / 2], on
            )

    def set_colour_map(self, axis: FigureAxis, name: str) -> None:
        self._set_own("Colour map", self.figure.with_axis(axis.key, colour_map=name))

    @property
    def can_reset_figure(self) -> bool:
        return self._without_figure() != self.style

    def reset_figure(self) -> None:
        self._commit("Reset style", self._without_figure())

    def reset_all(self) -> None:
        self._state.restyle("Reset style", Style())

    def _without_figure(self) -> Style:
        subjects = self.parts.subjects if self.parts else ()
        return self.style.without(
            self._view, (each.key for each in subjects if not isinstance(each.colour, Owner))
        )

    def _zoom_keys(self, axes: Sequence[FigureAxis], direction: str) -> set[str]:
        """A zoom would hide the effect of new limits."""
        panels = self.outcome.drawing.figure.panels if self.outcome and self.outcome.drawing else ()
        return {
            axis_keys(index, panel)[direction == "y"]
            for each in axes
            for index, panel in enumerate(panels)
            if each.direction == direction and index in each.panels
        }

    def _set_own(self, step: str, own: FigureStyle, unzoomed: set[str] | None = None) -> None:
        self._commit(step, self.style.with_figure(self._view, own), unzoomed)

    def _commit(self, step: str, style: Style, unzoomed: set[str] | None = None) -> None:
        if self.parts:
            self._state.restyle(step, style, unzoomed or ())


def _limit(text: str, axis: FigureAxis) -> float | None:
    if text.strip().casefold() in ("", "auto"):
        return None
    try:
        value = float(text.strip().removesuffix(axis.axis.unit).replace("−", "-"))
    except ValueError:
        raise InputError(f"“{text}” is not a number. Write one like 0.25, or nothing for auto.") from None
    if not abs(value * axis.axis.unit_size) <= LARGEST_LIMIT:
        raise InputError(f"A limit must be a number within ±{LARGEST_LIMIT / axis.axis.unit_size:g}.")
    if axis.axis.log and value <= 0:
        raise InputError("A log axis needs limits above 0.")
    return value * axis.axis.unit_size
