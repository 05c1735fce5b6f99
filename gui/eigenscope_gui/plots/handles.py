"""The edges that can be dragged in a plot to set options."""

import math
from collections.abc import Callable

import pyqtgraph as pg
from PySide6.QtCore import QObject, Qt, QTimer
from PySide6.QtGui import QColor

from eigenscope.base.options import find_option
from eigenscope.figures.description import RangeHandle, WidthHandle
from eigenscope_gui.plots.items import Scale, screen_pen, shade
from eigenscope_gui.widgets.parts import tooltip
from eigenscope_gui.widgets.theme import theme

Handle = RangeHandle | WidthHandle

_THROTTLE_MILLISECONDS = (  # between edits in a drag; each cancels the last one's job, which needs time
    150  # between updates during a drag: each one cancels the last, which needs time to land
)


class DragHandles(QObject):
    """The two lines of a handle. They are kept between figures, so a new result does not end a drag."""

    def __init__(self, view: pg.ViewBox, edit: Callable[[dict[str, object]], None]) -> None:
        super().__init__()
        self._view, self._edit = view, edit
        self._handle: Handle | None = None
        self._scale = Scale()
        self.lines = [pg.InfiniteLine(movable=True) for _ in range(2)]
        self._shades = [shade(0, 0, QColor()) for _ in range(2)]
        self._throttle = QTimer(self, singleShot=True, interval=_THROTTLE_MILLISECONDS)
        self._throttle.timeout.connect(self._send_moving)
        for shading in self._shades:
            view.addItem(shading, ignoreBounds=True)
        for line in self.lines:
            line.addMarker("<|>", 0.5, 8)
            line.setZValue(10_000)
            line.setCursor(Qt.CursorShape.SizeHorCursor)
            line.sigDragged.connect(self._dragged)
            line.sigPositionChangeFinished.connect(self._send)
            view.addItem(line, ignoreBounds=True)

    def show_handle(self, handle: Handle, scale: Scale, lowest_position: float) -> None:
        """An edge that the axis cannot show, such as 0 on a log axis, is put at `lowest_position`."""
        self._handle, self._scale = handle, scale
        if any(line.moving for line in self.lines):
            return
        is_range = isinstance(handle, RangeHandle)
        if isinstance(handle, RangeHandle):
            edges, bounds = handle.edges, handle.bounds
        else:
            edges, bounds = (handle.origin, handle.origin + handle.width), (handle.origin, math.inf)

        def position(value: float) -> float:
            return lowest_position if scale.log and value <= 0 else scale.position(value)

        for line, edge in zip(self.lines, edges, strict=True):
            line.setBounds([position(bounds[0]), position(bounds[1]) if is_range else None])
            line.setValue(position(edge))
            line.setPen(screen_pen(theme().colour(None, 0.55), 1))
            line.setHoverPen(screen_pen(QColor(theme().accent), 3))
            line.setToolTip(tooltip(f"Drag to set: {handle.name}"))
        self.lines[0].setVisible(is_range)
        self._update_shades()

    def remove(self) -> None:
        self._throttle.stop()
        for item in (*self.lines, *self._shades):
            self._view.removeItem(item)

    def _update_shades(self) -> None:
        """Shade the parts outside a range, or the single bin of a width."""
        (first, last), (low, high) = self.lines[0].bounds(), (line.value() for line in self.lines)
        is_range = isinstance(self._handle, RangeHandle)
        regions = ((first, low), (high, last)) if is_range else ((low, high), (high, high))
        for shading, region in zip(self._shades, regions, strict=True):
            shading.setBrush(theme().colour(None, 0.06 if is_range else 0.12))
            shading.setRegion(region)

    def _dragged(self, line: pg.InfiniteLine) -> None:
        low, high = (each.value() for each in self.lines)
        gap = 3 * self._view.viewPixelSize()[0]
        if high - low < gap:
            line.setValue(high - gap if line is self.lines[0] else low + gap)
        self._update_shades()
        if not self._throttle.isActive():
            self._throttle.start()

    def _send_moving(self) -> None:
        for line in self.lines:
            if line.moving:
                self._send(line)

    def _send(self, line: pg.InfiniteLine) -> None:
        self._throttle.stop()
        handle, side = self._handle, self.lines.index(line)
        position, pixel = line.value(), self._view.viewPixelSize()[0]
        value, resolution = self._scale.read(position, pixel)
        if isinstance(handle, WidthHandle):
            width = max(value - handle.origin, resolution) * handle.unit_size
            self._edit({handle.option: float(f"{width:.2g}")})
        elif handle is not None:
            key = handle.options[side]
            if abs(position - line.bounds()[side]) <= pixel:
                is_open_ended = find_option(key).spec.automatic is not None
                self._edit({key: None if is_open_ended else handle.bounds[side] * handle.unit_size})
            else:
                decimals = -math.floor(math.log10(max(resolution * handle.unit_size, 1e-300)))
                self._edit({key: round(value * handle.unit_size, decimals)})
