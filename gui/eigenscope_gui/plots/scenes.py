"""Painting a cloud of points through an orthographic camera, without OpenGL."""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from eigenscope.base.arrays import Bytes, Floats, Singles
from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Cloud
from eigenscope_gui.plots.colour_scale import paint_label
from eigenscope_gui.plots.picking import marker_rings
from eigenscope_gui.plots.raster import as_image, blank_canvas, dot_radius, draw_dots
from eigenscope_gui.plots.ticks import Ticks, linear_ticks
from eigenscope_gui.widgets.theme import theme

_FOG = 0.45  # a depth cue: the share of the background's colour in the farthest things
_MAX_POINTS_IN_MOTION = 150_000  # a larger cloud is thinned while it is dragged, to keep turning smooth


@dataclass(frozen=True)
class Projection:
    """The orthographic projection that fits a ball of radius 1 into `area`."""

    camera: Camera
    area: QRectF
    ratio: float  # device pixels to a pixel of the area

    @property
    def size(self) -> float:
        return 0.5 * min(self.area.width(), self.area.height()) * self.camera.zoom

    @cached_property
    def _matrix(self) -> Singles:
        return np.asarray(self.camera.rotation() * self.size * np.array([[1], [-1], [1]]), np.float32)

    def project(self, points: Floats | Singles) -> Singles:
        """Rows x, y and depth (towards the viewer) of (n, 3) `points`, in pixels from the top left."""
        projected: Singles = self._matrix @ np.asarray(points, np.float32).T
        projected[0] += self.area.width() / 2
        projected[1] += self.area.height() / 2
        return projected

    def point(self, point: Floats) -> QPointF:
        x, y, _ = (self._matrix @ point).tolist()
        return self.area.center() + QPointF(x, y)

    def canvas(self, ratio: float) -> Bytes:
        return blank_canvas(self.area.width() * ratio, self.area.height() * ratio)

    def fog(self, depth: Singles) -> Singles:
        return np.asarray(_FOG * np.clip(0.4 - depth / (1.2 * self.size), 0, 1), np.float32)


class CloudPainter:
    _HALF_EDGE = 0.56  # of the cube, which leaves room for the labels

    def __init__(self, cloud: Cloud, rgba: Bytes) -> None:
        self._cloud, self._rgba = cloud, rgba
        low, high = np.array([(column.min(), column.max()) for column in cloud.points.T]).T
        margin = np.where(high > low, 0.04 * (high - low), 0.5)
        self._low, self._high = low - margin, high + margin
        self._points = np.asfortranarray(self._in_cube(cloud.points), np.float32)

    def paint(self, painter: QPainter, projection: Projection, *, moving: bool) -> None:
        self._paint_box(painter, projection)
        stride = len(self._points) // _MAX_POINTS_IN_MOTION + 1 if moving else 1
        x, y, depth = projection.project(self._points[::stride])
        # Far points are drawn first. Depths rounded to 8 bits get numpy's radix sort.
        order = np.argsort((127 * depth / projection.size).astype(np.int8), kind="stable")
        rgba = self._rgba[::stride].take(order, axis=0)
        rgba[:, 3] = 255 * (1 - 1.4 * projection.fog(depth[order]))
        canvas, ratio = projection.canvas(projection.ratio), projection.ratio
        draw_dots(canvas, x[order] * ratio, y[order] * ratio, rgba, dot_radius(len(x)) * ratio)
        painter.drawImage(projection.area, as_image(canvas))
        if self._cloud.picker and self._cloud.picker.picked is not None:
            marked = projection.point(self._in_cube(self._cloud.picker.points[self._cloud.picker.picked]))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            for colour, width in marker_rings():
                painter.setPen(QPen(colour, width))
                painter.drawEllipse(marked, 7, 7)

    def distances(self, projection: Projection, points: Floats, position: QPointF) -> Singles:
        """From `position` to each of `points` on the screen."""
        x, y, _ = projection.project(self._in_cube(points))
        position = position - projection.area.topLeft()
        return np.asarray(np.hypot(x - position.x(), y - position.y()))

    def _in_cube(self, points: Floats) -> Floats:
        return np.asarray((2 * (points - self._low) / (self._high - self._low) - 1) * self._HALF_EDGE)

    def _paint_box(self, painter: QPainter, projection: Projection) -> None:
        """The three far walls with their grids, and each axis along an edge of the outline."""
        far = -self._HALF_EDGE * np.where(projection.camera.rotation()[2] >= 0, 1, -1)
        unit = np.eye(3)
        painter.setPen(QPen(QColor(theme().border), 1))
        painter.setBrush(theme().colour(None, 0.03))
        for dim in range(3):
            across, up = (unit[other] * self._HALF_EDGE for other in range(3) if other != dim)
            corners = (-across - up, across - up, across + up, up - across)
            painter.drawPolygon(QPolygonF([projection.point(unit[dim] * far + corner) for corner in corners]))
        for dim, wall in product(range(3), repeat=2):
            for value, _ in self._ticks(projection, dim) if wall != dim else ():
                middle = unit[dim] * self._in_cube(np.full(3, value)) + unit[wall] * far
                along = unit[3 - dim - wall] * self._HALF_EDGE
                painter.drawLine(projection.point(middle - along), projection.point(middle + along))
        label_boxes: list[QRectF] = []
        for dim in range(3):
            # Of the two edges on the outline, the vertical axis takes the left one and the others the lower.
            edges = [far * (1 - unit[dim]) * (1 - 2 * unit[other]) for other in range(3) if other != dim]
            middles = [projection.point(edge) for edge in edges]
            edge = edges[np.argmax([-middle.x() if dim == 2 else middle.y() for middle in middles])]
            self._paint_axis(painter, projection, dim, edge, label_boxes)

    def _ticks(self, projection: Projection, dim: int) -> Ticks:
        return linear_ticks(self._low[dim], self._high[dim], projection.size / 36)

    def _paint_axis(
        self, painter: QPainter, projection: Projection, dim: int, edge: Floats, label_boxes: list[QRectF]
    ) -> None:
        """`label_boxes` collects the tick labels drawn so far, so that those of two axes never overlap."""
        direction, ticks = np.eye(3)[dim], self._ticks(projection, dim)
        start, end = (projection.point(edge + sign * self._HALF_EDGE * direction) for sign in (-1, 1))
        along = np.array([end.x() - start.x(), end.y() - start.y()])
        length = float(np.hypot(*along))
        if length < 40:  # pixels: the axis points at the viewer, and has no room for ticks
            return
        outward = QPointF(-along[1] / length, along[0] / length)
        if QPointF.dotProduct(outward, projection.point(edge) - projection.area.center()) < 0:
            outward = -outward
        line = painter.fontMetrics().height()
        widest = max((painter.fontMetrics().horizontalAdvance(text) for _, text in ticks), default=0)
        extent = abs(outward.x()) * widest + abs(outward.y()) * line
        painter.setPen(QColor(theme().muted))
        painter.drawLine(start, end)
        for value, text in ticks[:: 1 if length > 22 * len(ticks) else 2]:
            tick = projection.point(edge + direction * self._in_cube(np.full(3, value)))
            painter.drawLine(tick, tick + outward * 4)
            box = QRectF(0, 0, painter.fontMetrics().horizontalAdvance(text) + 4, 0.75 * line)
            box.moveCenter(tick + outward * (7 + extent / 2))
            if not any(map(box.intersects, label_boxes)):
                label_boxes.append(box)
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip, text)
        painter.save()
        painter.translate(projection.point(edge) + outward * (12 + extent + line / 2))
        painter.rotate((float(np.degrees(np.arctan2(along[1], along[0]))) + 90.01) % 180 - 90)
        paint_label(painter, QRectF(-200, -line, 400, 2 * line), self._cloud.axes[dim].label)
        painter.restore()
