"""Any number of dots. A few stay shapes; many become one image, which keeps a vector file small."""

import math
from collections.abc import Callable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.parallel import spans
from eigenscope.base.progress import Progress

MOST_SHAPES = 3000  # more dots than this become an image
Paint = Callable[[Integers], Floats]  # the colours, (n, 3), of the points with these numbers


def dot_diameter(count: int, line_width: float) -> float:
    """In points: the more dots, the smaller."""
    return line_width * float(np.interp(math.log10(max(count, 1)), (1.5, 3, 5), (4.2, 3.0, 1.2)))


def add_dots(
    axes: Axes,
    x: Floats,
    y: Floats,
    paint: Paint,
    diameter: float | Floats,
    progress: Progress,
    zorder: float = 2,
    marker: str = "o",
) -> None:
    """Later points cover earlier ones. In an image, all are round."""
    if len(x) <= MOST_SHAPES:
        colours = paint(np.arange(len(x)))
        axes.scatter(
            x, y, s=np.square(diameter), facecolors=colours, marker=marker, linewidths=0, zorder=zorder
        )
        return
    shown = np.isfinite(x) & np.isfinite(y)
    for values, scale in ((x, axes.get_xscale()), (y, axes.get_yscale())):
        if scale == "log":
            shown &= values > 0
    if shown.any():
        low = [values.min(initial=np.inf, where=shown) for values in (x, y)]
        high = [values.max(initial=-np.inf, where=shown) for values in (x, y)]
        axes.update_datalim([low, high])
        dots = _DotImage(axes, x, y, paint, float(np.mean(diameter)), progress)
        dots.set(zorder=zorder, in_layout=False)
        axes.add_artist(dots)


class _DotImage(Artist):
    """Painted when it is drawn, since only then is the size of the axes known."""

    def __init__(self, axes: Axes, x: Floats, y: Floats, paint: Paint, diameter: float, progress: Progress):
        super().__init__()
        self._within, self._x, self._y = axes, x, y
        self._paint, self._diameter, self._progress = paint, diameter, progress

    def draw(self, renderer: RendererBase) -> None:
        box, magnification = self._within.bbox, renderer.get_image_magnification()
        width, height = (max(1, round(side * magnification)) for side in box.size)
        radius = float(np.asarray(renderer.points_to_pixels(self._diameter / 2))) * magnification
        topmost = _spread(self._topmost(width, height, magnification), radius)
        covered = topmost >= 0
        pixels = np.full((height, width, 4), 255, np.uint8)  # viewers blend even clear pixels into edges
        for rows in spans(height, 64):
            here = covered[rows]
            pixels[rows][here, :3] = np.round(255 * self._paint(topmost[rows][here].astype(np.int64)))
            self._progress.check()
        pixels[~covered, 3] = 0
        context = renderer.new_gc()
        context.set_clip_rectangle(box.frozen())
        renderer.draw_image(context, box.x0, box.y0, pixels)
        context.restore()

    def _topmost(self, width: int, height: int, magnification: float) -> NDArray[np.int32]:
        """For each pixel, the last point whose centre is in it; -1 if there is none."""
        topmost = np.full((height, width), -1, np.int32)
        for span in spans(len(self._x), 1 << 18):
            placed = self._within.transData.transform(np.column_stack((self._x[span], self._y[span])))
            column, row = ((placed - self._within.bbox.p0) * magnification).T
            inside = np.flatnonzero((column >= 0) & (column < width) & (row >= 0) & (row < height))
            topmost[row[inside].astype(int), column[inside].astype(int)] = span.start + inside
            self._progress.check()
        return topmost


def _spread(centres: NDArray[np.int32], radius: float) -> NDArray[np.int32]:
    """The largest number within `radius` of each pixel, built from ever wider rows of the disc."""
    discs, rows, reach = centres.copy(), centres.copy(), 0
    for up in range(min(int(radius), len(centres) - 1), -1, -1):
        while reach < int(math.sqrt(radius**2 - up**2)):
            reach += 1
            np.maximum(rows[:, reach:], centres[:, :-reach], out=rows[:, reach:])
            np.maximum(rows[:, :-reach], centres[:, reach:], out=rows[:, :-reach])
        rest = len(centres) - up
        np.maximum(discs[up:], rows[:rest], out=discs[up:])
        np.maximum(discs[:rest], rows[up:], out=discs[:rest])
    return discs
