"""What a click near a plot's points means."""

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QColor

from eigenscope.base.options import find_option
from eigenscope.figures.description import Picker
from eigenscope_gui.widgets.theme import theme

_REACH_PIXELS = 30


def picked(
    picker: Picker, distances: NDArray[np.floating], *, any_distance: bool = False
) -> dict[str, object]:
    """The change that chooses the nearest point. A click far from all of them lets go of the chosen one."""
    nearest = int(distances.argmin())
    if any_distance or distances[nearest] <= _REACH_PIXELS:
        return {picker.option: float(picker.values[nearest])}
    return {picker.option: find_option(picker.option).in_window}


def marker_rings() -> list[tuple[QColor, int]]:
    """Colours and widths of the rings round the picked point. The wider one sets it off from other points."""
    return [(QColor(theme().surface), 5), (QColor(theme().text), 2)]
