"""A molecule on the screen: the renderer's image, its key, and the name of what is under the pointer."""

import math
from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from eigenscope.base.arrays import Bytes
from eigenscope.base.labels import quantity
from eigenscope.figures.rendering.renderer import Renderer
from eigenscope.figures.rendering.view import View
from eigenscope_gui.plots.raster import as_image
from eigenscope_gui.plots.scenes import Projection
from eigenscope_gui.widgets.theme import theme

_FINE_SCREEN = 1.5  # device pixels to a pixel; from here on, the edges of what moves need no smoothing


class MoleculePainter:
    def __init__(self, renderer: Renderer) -> None:
        self._renderer = renderer
        self._fitted_view = lru_cache(1)(renderer.view)
        self._last: tuple[object, Bytes] | None = None

    def paint(self, painter: QPainter, projection: Projection, frame: int, *, moving: bool) -> None:
        view, width, height = self._view(projection)
        surface = QColor(theme().surface)
        ground = surface.red(), surface.green(), surface.blue()
        samples = 1 if moving and projection.ratio >= _FINE_SCREEN else 2
        key = (projection.camera, frame, width, height, ground, samples)
        if self._last is None or self._last[0] != key:
            self._last = key, self._renderer.image(frame, view, width, height, ground, samples)
        image = as_image(self._last[1])
        painter.drawImage(QRectF(0, 0, width / projection.ratio, height / projection.ratio), image)
        _paint_key(painter, projection, view)

    def pixels_per_nm(self, projection: Projection) -> float:
        return self._view(projection)[0].scale / projection.ratio

    def describe(self, projection: Projection, frame: int, position: QPointF) -> str:
        """The residue or atom at `position`, with the length that its colour shows; "" if there is none."""
        molecule, at = self._renderer.molecule, position * projection.ratio
        if not (molecule.names and projection.area.contains(position)):
            return ""
        atom = self._renderer.atom_at(frame, *self._view(projection), at.x(), at.y())
        if atom is None:
            return ""
        unit, name = molecule.scale.unit, molecule.names[atom]
        return f"{name}: {quantity(float(molecule.values[atom]), unit, 2)}" if unit else name

    def _view(self, projection: Projection) -> tuple[View, int, int]:
        """With its width and height in device pixels."""
        size = projection.area.size() * projection.ratio
        width, height = max(1, math.ceil(size.width())), max(1, math.ceil(size.height()))
        return self._fitted_view(projection.camera, width, height), width, height


def _paint_key(painter: QPainter, projection: Projection, view: View) -> None:
    """The directions of x, y and z, and a bar of known length."""
    origin = projection.area.bottomLeft() + QPointF(38, -58)
    painter.setPen(QPen(QColor(theme().muted), 1.3))
    for name, (right, up) in view.axes().items():
        direction = QPointF(right, -up)
        painter.drawLine(origin, origin + direction * 18)
        painter.drawText(origin + direction * (18 + 8 / math.hypot(right, up)) + QPointF(-3, 4), name)
    bar = view.bar_length(100 * projection.ratio)
    start = projection.area.bottomLeft() + QPointF(16, -12)
    end = start + QPointF(bar * view.scale / projection.ratio, 0)
    painter.drawLine(start, end)
    painter.drawText(end + QPointF(6, 4), f"{bar:g} nm")


def paint_tag(painter: QPainter, within: QRectF, pointer: QPointF, text: str) -> None:
    """`text` in a box beside the pointer."""
    metrics = painter.fontMetrics()
    box = QRectF(0, 0, metrics.horizontalAdvance(text) + 14, metrics.height() + 6)
    box.moveTo(
        max(0, min(pointer.x() + 12, within.right() - box.width() - 1)),
        max(1, pointer.y() - box.height() - 8),
    )
    painter.setPen(QColor(theme().border))
    painter.setBrush(QColor(theme().surface))
    painter.drawRoundedRect(box, 4, 4)
    painter.setPen(QColor(theme().text))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
