"""Kernels that draw into an image. They need no OpenGL, and outrun QPainter on many points or atoms.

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


def draw_rods(canvas: Bytes, starts: Singles, ends: Singles, colours: Singles) -> None:
    """Shaded rods with round ends, hiding one another by depth.

    An end is (x, y, depth, radius), with depth increasing towards the viewer.
    A rod of no length is a ball, and one that tapers is a cone.
    A row of `colours` is the RGB of a rod's first half, then that of its second.
    """
    _draw_rods(canvas, np.full(canvas.shape[:2], -np.inf, np.float32), starts, ends, colours)


@kernel
def _draw_rods(canvas: Bytes, z_buffer: Singles, starts: Singles, ends: Singles, colours: Singles) -> None:
    height, width, _ = canvas.shape
    for rod in range(len(starts)):
        x0, y0, z0, r0 = starts[rod, 0], starts[rod, 1], starts[rod, 2], starts[rod, 3]
        dx, dy, dz, dr = ends[rod, 0] - x0, ends[rod, 1] - y0, ends[rod, 2] - z0, ends[rod, 3] - r0
        if not math.isfinite(dx + dy + dz + dr):
            continue
        reach = max(r0, r0 + dr) + 1.0
        length_squared = dx * dx + dy * dy + 1e-9
        top, bottom = max(0.0, min(y0, y0 + dy) - reach), min(float(height), max(y0, y0 + dy) + reach)
        left, right = max(0.0, min(x0, x0 + dx) - reach), min(float(width), max(x0, x0 + dx) + reach)
        if top >= bottom or left >= right:
            continue
        for row in range(int(top), int(bottom)):
            for column in range(int(left), int(right)):
                px, py = column + 0.5 - x0, row + 0.5 - y0
                along = (px * dx + py * dy) / length_squared
                if along < 0 and dr < 0:  # a cone has a flat base
                    continue
                along = min(1.0, max(0.0, along))
                px, py, radius = px - along * dx, py - along * dy, r0 + along * dr
                rise = radius * radius - px * px - py * py
                if rise <= 0:
                    continue
                rise = math.sqrt(rise)
                if z0 + along * dz + rise > z_buffer[row, column]:
                    z_buffer[row, column] = z0 + along * dz + rise
                    # Diffuse light from the upper left, and a narrow highlight.
                    lit = max(0.0, (-0.35 * px - 0.45 * py + 0.82 * rise) / radius)
                    gloss = 70.0 * lit**24
                    for channel in range(3):
                        canvas[row, column, channel] = min(
                            255.0, colours[rod, channel + 3 * (along > 0.5)] * (0.5 + 0.55 * lit) + gloss
                        )
                    canvas[row, column, 3] = 255


def compile_dots() -> None:
    """Called on a worker, so that the window's thread never compiles."""
    nowhere = np.zeros(0, np.float32)
    draw_dots(blank_canvas(1, 1), nowhere, nowhere, np.zeros((1, 4), np.uint8), 1.0)


def compile_rods() -> None:
    nothing = np.zeros((0, 4), np.float32)
    draw_rods(blank_canvas(1, 1), nothing, nothing, nothing)
