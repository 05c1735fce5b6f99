"""Picking a point of a plot by a click, and marking it."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor

from eigenscope.base.options import find_option
from eigenscope.figures.description import Picker
from eigenscope_gui.widgets.theme import theme

_REACH_PIXELS = 30  # generous, since a dot is only a few pixels wide


def picked(
    picker: Picker, distances: NDArray[np.floating], *, any_distance: bool = False
) -> dict[str, object]:
    """The option change that picks the nearest point. A click far from every point clears the pick."""
    nearest = int(distances.argmin())
    if any_distance or distances[nearest] <= _REACH_PIXELS:
        return picker.changes(nearest)
    return {picker.option: find_option(picker.option).in_window}


def marker_rings() -> list[tuple[QColor, int]]:
    """Colours and widths of the rings round the picked point. The wider one sets it off from other points."""
    return [(QColor(theme().surface), 5), (QColor(theme().text), 2)]
