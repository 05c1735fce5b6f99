"""Kernels that draw into an image. They need no OpenGL, and outrun QPainter on many points.

A canvas is (height, width, 4) bytes of premultiplied RGBA. Coordinates are in its pixels.
"""

import math

import numpy as np
from PySide6.QtGui import QImage

from eigenscope.base.arrays import Bytes, Singles
from eigenscope.base.parallel import kernel


def blank_canvas(width: float, height: float) -> Bytes:
    return np.zeros((max(1, math.ceil(height)), max(1, math.ceil(width)), 4), np.uint8)


def as_image(canvas: Bytes) -> QImage:
    """A view of `canvas`, which must outlive it."""
    height, width, _ = canvas.shape
    return QImage(canvas.data, width, height, 4 * width, QImage.Format.Format_RGBA8888_Premultiplied)


def dot_radius(count: int) -> float:
    """The radius in pixels: smaller for more dots, so that they overlap less."""
    return float(np.interp(math.log10(max(count, 1)), [1.5, 3, 4, 5, 6], [3.2, 2.5, 1.7, 1.0, 0.5]))


def draw_dots(canvas: Bytes, x: Singles, y: Singles, colours: Bytes, radius: float) -> None:
    """Antialiased discs, in order. `colours` is RGBA, with one row for all or one for each."""
    _draw_dots(canvas.ravel(), canvas.shape[0], canvas.shape[1], x, y, colours, radius + 0.5)


@kernel
def _draw_dots(
    pixels: Bytes, height: int, width: int, x: Singles, y: Singles, colours: Bytes, reach: float
) -> None:
    for dot in range(len(x)):
        if not (-reach < x[dot] < width + reach and -reach < y[dot] < height + reach):
            continue
        colour = min(dot, len(colours) - 1)
        rgba = (
            np.int64(colours[colour, 0]),
            np.int64(colours[colour, 1]),
            np.int64(colours[colour, 2]),
            np.int64(255),
        )
        opacity = colours[colour, 3] + 1
        for row in range(max(0, int(y[dot] - reach + 0.5)), min(height, int(y[dot] + reach + 0.5))):
            for column in range(max(0, int(x[dot] - reach + 0.5)), min(width, int(x[dot] + reach + 0.5))):
                distance = math.sqrt((column + 0.5 - x[dot]) ** 2 + (row + 0.5 - y[dot]) ** 2)
                cover = int(min(1.0, max(0.0, reach - distance)) * opacity)
                pixel = np.uint64(4 * (row * width + column))
                for channel in range(4):
                    at = pixel + np.uint64(channel)
                    pixels[at] = (rgba[channel] * cover + pixels[at] * (256 - cover)) >> 8


def compile_dots() -> None:
    """Called on a worker, so that the window's thread never compiles."""
    nowhere = np.zeros(0, np.float32)
    draw_dots(blank_canvas(1, 1), nowhere, nowhere, np.zeros((1, 4), np.uint8), 1.0)
