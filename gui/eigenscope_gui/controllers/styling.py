"""Styling on the plot itself: texts that are edited where they stand, and the menu of a right click."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QPoint, Qt, Signal
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu

from eigenscope.base.labels import to_plain
from eigenscope.figures.colour_range import COLOUR_MAPS
from eigenscope.figures.description import Figure
from eigenscope.figures.styling.axes import FigureAxis
from eigenscope.figures.styling.figure import Parts
from eigenscope.figures.styling.sets import Subject
from eigenscope_gui.docks.style import choices
from eigenscope_gui.docks.style.page import AXIS_TITLES, StylePage
from eigenscope_gui.docks.style.sets import colour_in_use
from eigenscope_gui.plots.figure_view import FigureView
from eigenscope_gui.plots.pointing import Target
from eigenscope_gui.runtime.style_editor import StyleEditor
from eigenscope_gui.widgets.parts import literal


class PlotStyling(QObject):
    page_asked = Signal()  # the Style page must be in view when this returns

    def __init__(self, editor: StyleEditor, view: FigureView, page: StylePage) -> None:
        super().__init__(view)
        self._editor, self._view, self._page = editor, view, page
        self._edited_figure: object = None
        view.entry_toggled.connect(editor.toggle)
        view.log_asked.connect(editor.set_log_along)
        view.edit_asked.connect(self._edit)
        view.menu_asked.connect(self._show_menu)
        editor.changed.connect(self._drop_stale_text)

    def _shown(self) -> tuple[Figure, Parts] | None:
        outcome = self._editor.outcome
        return (
            (outcome.drawing.figure, outcome.parts) if outcome and outcome.drawing and outcome.parts else None
        )

    def _drop_stale_text(self) -> None:
        if self._edited_figure != self._editor.figure_key:
            self._view.text_editor.finish(keeping=False)

    def _edit(self, target: Target, point: QPoint) -> None:
        if not (shown := self._shown()):
            return
        (figure, parts), editor = shown, self._editor
        subject, axis = _subject_of(target, figure, parts), _axis_of(target, parts)
        entry = next(
            (each for each in figure.entries if target.kind == "entry" and each.key == target.key), None
        )
        keep: Callable[[str], None]
        if target.kind == "title":
            text, keep = figure.title, partial(editor.set_text, "title", parts.title)
        elif target.kind == "subtitle":
            text, keep = figure.subtitle, partial(editor.set_text, "subtitle", parts.subtitle)
        elif target.kind == "label" and axis:
            text, keep = axis.axis.label, partial(editor.set_label, axis)
        elif entry and not (subject and entry.key in (subject.name, subject.key)):  # it says more than a name
            text, keep = entry.layer.name, lambda text: editor.set_text("legend", entry.key, text or None)
        elif subject:
            text, keep = editor.name_of(subject), partial(editor.rename, subject)
        elif target.kind == "panel" and target.panel < len(figure.panels):
            text = figure.panels[target.panel].title.strip()
            keep = partial(editor.set_text, "panel", parts.panel_titles[target.panel])
        else:
            if axis:
                self._show_limits(axis)
            return
        self._edited_figure = editor.figure_key
        self._view.text_editor.open_at(point, text, keep)

    def _show_limits(self, axis: FigureAxis) -> None:
        self.page_asked.emit()
        self._page.focus_on_limits(axis)

    def _show_page(self, subject: Subject | None) -> None:
        self.page_asked.emit()
        if subject:
            self._page.sets.select(subject.key)

    def _show_menu(self, target: Target, point: QPoint) -> None:
        if not (shown := self._shown()):
            return
        figure, parts = shown
        menu = QMenu(self._view)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if subject := _subject_of(target, figure, parts):
            self._add_set(menu, subject, figure, point)
        elif target.kind in ("title", "subtitle", "label", "panel"):
            menu.addAction("Edit the text…", partial(self._edit, target, point))
        menu.addSeparator()
        self._add_figure(menu, figure, parts, target.panel)
        menu.addSeparator()
        menu.addAction("Reset the zoom", self._view.reset_zoom)
        menu.addAction("Reset this figure", self._editor.reset_figure).setEnabled(
            self._editor.can_reset_figure
        )
        menu.addAction("Style…", partial(self._show_page, subject))
        menu.popup(point)

    def _add_set(self, menu: QMenu, subject: Subject, figure: Figure, point: QPoint) -> None:
        editor, look = self._editor, self._editor.style.look(subject.key)
        colour = colour_in_use(editor, subject)

        def choose(step: str, field: str, value: object) -> None:
            editor.set_look([subject], step, **{field: value})

        name = menu.fontMetrics().elidedText(
            to_plain(editor.name_of(subject)), Qt.TextElideMode.ElideMiddle, 220
        )
        menu.addAction(literal(f"Rename {name}…"), partial(self._edit, Target("set", subject.key), point))
        colours, set_colour = menu.addMenu("Colour"), partial(choose, "Colour", "colour")
        for each, text in choices.COLOURS.items():
            colours.addAction(choices.swatch(each), text, partial(set_colour, each))
        colours.addAction("Another colour…", partial(choices.ask_for_colour, self._view, colour, set_colour))
        if subject.takes_line:
            _add_choices(
                menu, "Line", choices.lines(subject.takes_marker), look.line, partial(choose, "Line", "line")
            )
            _add_choices(
                menu, "Line width", choices.WIDTHS, look.width, partial(choose, "Line width", "width")
            )
        if subject.takes_marker:
            _add_choices(menu, "Marker", choices.MARKERS, look.marker, partial(choose, "Marker", "marker"))
        if entry := next((each for each in figure.entries if each.layer.subject == subject.key), None):
            menu.addAction("Show" if entry.hidden else "Hide", partial(editor.toggle, entry.key))

    def _add_figure(self, menu: QMenu, figure: Figure, parts: Parts, panel: int) -> None:
        editor, own = self._editor, self._editor.figure
        for axis in (each for each in parts.axes if panel in each.panels or not each.panels):
            if axis.takes_limits:
                text = (
                    "Colour range…"
                    if axis.direction == "colour"
                    else f"Limits of the {AXIS_TITLES[axis.direction]}…"
                )
                menu.addAction(text, partial(self._show_limits, axis))
            if axis.colour_map:
                name, is_reversed = axis.colour_map.removesuffix("_r"), axis.colour_map.endswith("_r")
                set_map = partial(editor.set_colour_map, axis)
                maps = _add_choices(menu, "Colour map", COLOUR_MAPS, name, set_map)
                maps.addSeparator()
                _add_tick(maps, "Reverse", is_reversed, partial(set_map, name + "_r" * (not is_reversed)))
        if figure.panels:
            _add_tick(menu, "Grid", own.grid, partial(editor.set_figure, "Grid", grid=not own.grid))
        if places := choices.legend_places(figure):
            _add_choices(
                menu, "Legend", places, own.legend, lambda at: editor.set_figure("Legend", legend=at)
            )
        if ways := choices.panel_choices(parts):
            _add_choices(
                menu, "Panels", ways, own.panels, lambda way: editor.set_figure("Panels", panels=way)
            )
        if any(each.hidden for each in figure.entries):
            menu.addAction("Show the hidden sets", partial(editor.set_figure, "Show", hidden=frozenset()))


def _subject_of(target: Target, figure: Figure, parts: Parts) -> Subject | None:
    if target.kind == "panel":
        title = parts.panel_titles[target.panel : target.panel + 1]
        return next((each for each in parts.subjects if each.name in title), None)
    key = target.key
    if target.kind == "entry":
        key = next((each.layer.subject for each in figure.entries if each.key == key), "")
    return next((each for each in parts.subjects if each.key == key), None)


def _axis_of(target: Target, parts: Parts) -> FigureAxis | None:
    axes = (each for each in parts.axes if each.direction == target.direction)
    found = next((each for each in axes if target.panel in each.panels or not each.panels), None)
    return found if target.kind in ("label", "ticks") else None


def _add_choices(
    menu: QMenu, title: str, offered: choices.Choices, value: object, choose: Callable[..., None]
) -> QMenu:
    submenu = menu.addMenu(title)
    for each, text in offered.items():
        _add_tick(submenu, text, each == value, partial(choose, each))
    return submenu


def _add_tick(menu: QMenu, text: str, ticked: bool, choose: Callable[[], None]) -> None:
    action = QAction(text, menu, checkable=True, checked=ticked)
    action.triggered.connect(lambda: choose())
    menu.addAction(action)
