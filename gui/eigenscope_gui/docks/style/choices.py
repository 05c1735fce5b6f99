"""What can be chosen for a set or a figure, in words and icons."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, get_args

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QIcon, QPainter, QPixmap
from PySide6.QtWidgets import QColorDialog, QWidget

from eigenscope.figures.description import Figure
from eigenscope.figures.look import Colour, LegendPlace, LineType, Marker
from eigenscope.figures.palette import COLOUR_NAMES, colour_of
from eigenscope.figures.styling.figure import Parts
from eigenscope_gui.widgets.theme import theme

Choices = dict[Any, str]

COLOURS: dict[Colour, str] = {**dict(enumerate(COLOUR_NAMES)), "#000000": "Black"}
WIDTHS: Choices = {None: "Auto", **{each: f"{each:g} pt" for each in (0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0)}}
MARKERS: Choices = {None: "Auto", **{each: each.capitalize() for each in get_args(Marker)}}
_ARRANGEMENTS = {"one": "All in one", "each": "One for each set"}


def lines(takes_marker: bool) -> Choices:
    """A curve can do without its line only if it has points to show."""
    offered = (each for each in get_args(LineType) if takes_marker or each != "none")
    return {None: "Auto", **{each: each.capitalize() for each in offered}}


def legend_places(figure: Figure) -> Choices:
    """None where no legend is printed: the panels of a grid have titles."""
    if not figure.entries or figure.columns > 1:
        return {}
    return {each: each.capitalize() for each in get_args(LegendPlace)}


def panel_choices(parts: Parts) -> Choices:
    words = dict(_ARRANGEMENTS)
    if any(each.is_system for each in parts.subjects):
        words["each"] = "One for each system"
    return (
        {"auto": "Auto", **{each: words[each] for each in parts.arrangements}} if parts.arrangements else {}
    )


def swatch(colour: Colour) -> QIcon:
    return _swatch(theme().colour(colour).name())


@lru_cache(maxsize=256)
def _swatch(code: str) -> QIcon:
    square = QPixmap(32, 32)
    square.fill(Qt.GlobalColor.transparent)
    with QPainter(square) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(code))
        painter.drawRoundedRect(QRectF(square.rect()), 6, 6)
    made = QIcon(square)
    made.addPixmap(square, QIcon.Mode.Selected)  # or Qt would tint it
    return made


def ask_for_colour(parent: QWidget, start: Colour, chosen: Callable[[str], None]) -> None:
    dialog = QColorDialog(QColor(colour_of(start)), parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setWindowTitle("Colour")
    dialog.colorSelected.connect(lambda colour: chosen(colour.name()))
    dialog.open()
