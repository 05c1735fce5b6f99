"""Colour scales and their bars."""

import math
from dataclasses import dataclass

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Colormap, ListedColormap, LogNorm, Normalize

from eigenscope.base.arrays import Floats
from eigenscope.figures.colour_range import colour_map_name, colour_range
from eigenscope.figures.description import Axis, Category, ColourMap
from eigenscope.figures.drawing.text import LETTER_WIDTH, number_axis, printable
from eigenscope.figures.palette import colour_of

INK = colour_of(None)
MUTED = "#5c6570"
GRID = "#d5d9de"


@dataclass(frozen=True)
class ColourScale:
    axis: Axis
    norm: Normalize
    colours: Colormap
    names: tuple[str, ...] = ()  # of categories

    @classmethod
    def of_categories(cls, categories: tuple[Category, ...], axis: Axis) -> "ColourScale":
        colours = ListedColormap([each.colour for each in categories])
        return cls(
            axis, Normalize(-0.5, len(categories) - 0.5), colours, tuple(each.name for each in categories)
        )

    @classmethod
    def of(cls, values: Floats, axis: Axis, colours: ColourMap = "sequential") -> "ColourScale":
        low, high, log = colour_range(values, axis, colours)
        return cls(
            axis, (LogNorm if log else Normalize)(low, high), colormaps[colour_map_name(axis, colours)]
        )

    def rgb(self, values: Floats) -> Floats:
        """(n, 3); grey where there is no value."""
        with np.errstate(invalid="ignore"):
            return np.asarray(self.colours.with_extremes(bad="#9aa1a9")(self.norm(values)))[:, :3]

    def add_bar(self, axes: Axes, points: float, font_size: float, shrink: float = 1.0) -> None:
        """Beside `axes`, which is about `points` high."""
        length = points * shrink
        bar = axes.figure.colorbar(
            ScalarMappable(self.norm, self.colours),
            ax=axes,
            pad=0.025,
            shrink=shrink,
            extend=("neither", "min", "max", "both")[self.axis.is_cut[0] + 2 * self.axis.is_cut[1]],
            aspect=max(4, length / font_size),
        )
        bar.set_label(printable(self.axis.label, length / (LETTER_WIDTH * font_size)))
        if self.names:
            places = range(0, len(self.names), math.ceil(len(self.names) * font_size / max(length, 1)))
            bar.set_ticks(list(places), labels=[printable(self.names[place], 20) for place in places])
            bar.ax.minorticks_off()
        else:
            number_axis(bar.ax.yaxis, self.axis, length, font_size)


def with_haze(colours: Floats, depth_cue: Floats) -> Floats:
    """Paler with distance; `depth_cue` runs from 0 at the back to 1 at the front."""
    return colours + 0.4 * (1 - depth_cue[:, None]) * (1 - colours)
