"""One pair of axes, with its layers, handles and picker."""

import math
from collections.abc import Callable
from itertools import chain

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt
from PySide6.QtWidgets import QGraphicsItem

from eigenscope.base.labels import number
from eigenscope.figures.description import Axis, Heatmap, Panel
from eigenscope_gui.plots.axes import AxisLabel, ColourBar, Grid, TickAxis
from eigenscope_gui.plots.drawing import Extent, PreparedLayer, cell_edges
from eigenscope_gui.plots.handles import DragHandles
from eigenscope_gui.plots.items import Area, Dots, Line, Scale, items_for, screen_pen
from eigenscope_gui.plots.picking import marker_rings, picked
from eigenscope_gui.widgets.incremental import Steps
from eigenscope_gui.widgets.theme import theme


class _View(pg.ViewBox):
    def mouseDragEvent(self, event: pg.GraphicsScene, axis: int | None = None) -> None:
        if event.isStart():
            boxed = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self.setMouseMode(self.RectMode if boxed else self.PanMode)
        super().mouseDragEvent(event, axis)


class PanelPlot:
    """One panel. It is reused for the next figure: making axes is slow, and a drag must survive."""

    def __init__(self, edit: Callable[[dict[str, object]], None]) -> None:
        self._edit = edit
        self.view = _View(enableMenu=False, defaultPadding=0)
        self.view.disableAutoRange()
        self.x_axis, self.y_axis = TickAxis("bottom", self.view), TickAxis("left", self.view)
        self.x_label, self.y_label = AxisLabel(vertical=False), AxisLabel(vertical=True)
        self.title, self.colour_bar = AxisLabel(vertical=False), ColourBar()
        self.grid = Grid(self.view, self.x_axis, self.y_axis)
        self.panel = Panel(Axis(), Axis(), ())
        self.scales = (Scale(), Scale())
        self.layers: tuple[PreparedLayer, ...] = ()
        self.items: list[QGraphicsItem] = []
        self._spare_lines: list[Line] = []
        self.drag_handles: list[DragHandles] = []
        self.view.sigRangeChanged.connect(self.fit_items)
        self.view.sigResized.connect(self.fit_items)

    @property
    def parts(self) -> tuple[pg.GraphicsWidget, ...]:
        return self.y_label, self.y_axis, self.view, self.colour_bar, self.x_axis, self.x_label, self.title

    @property
    def is_image(self) -> bool:
        return any(isinstance(layer, Heatmap) for layer in self.panel.layers)

    def show_layers(self, panel: Panel, layers: tuple[PreparedLayer, ...]) -> None:
        """Take `panel`, with the user's zoom already applied. Nothing is drawn until `add_items`."""
        self.clear()
        self.panel = panel
        self.scales = (Scale(panel.x.log), Scale(panel.y.log))
        self.layers = layers
        self.view.setBorder(screen_pen(theme().colour(None, 0.4), 1))
        self.view.setAspectLocked(panel.equal_scales and panel.x.log == panel.y.log)

    def clear(self) -> None:
        for item in self.items:
            if isinstance(item, Line):
                item.release()
                self._spare_lines.append(item)
            else:
                self.view.removeItem(item)
        self.items, self.layers, self.panel = [], (), Panel(Axis(), Axis(), ())

    def add_items(self, crowding: float) -> Steps:
        """Draw the layers, the picked point and the handles. For `crowding`, see `Line`."""
        of_layers = (items_for(prepared, self.scales, self._new_line) for prepared in self.layers)
        for items in chain(of_layers, [self._picked_marker()]):
            for item in items:
                self._add(item, crowding)
            yield
        while len(self.drag_handles) > len(self.panel.handles):
            self.drag_handles.pop().remove()
        while len(self.drag_handles) < len(self.panel.handles):
            self.drag_handles.append(DragHandles(self.view, self._edit))
        lowest = self.scales[0].position(min(self.extent(0).lowest_positive, 1e300))
        for each, handle in zip(self.drag_handles, self.panel.handles, strict=True):
            each.show_handle(handle, self.scales[0], lowest)

    def _add(self, item: QGraphicsItem, crowding: float) -> None:
        dots = next((each for each in self.items if isinstance(each, Dots)), None)
        if isinstance(item, Dots) and dots is not None:  # an image for each set would stall the window
            dots.groups += item.groups
            return
        if isinstance(item, Line):
            item.crowding = crowding
        item.setZValue(-1 if isinstance(item, Area) else len(self.items))  # a band would tint the lines
        if item.scene() is None:
            self.view.addItem(item, ignoreBounds=True)
        item.show()
        self.items.append(item)
        self._fit(item)

    def _new_line(self) -> Line:
        return self._spare_lines.pop() if self._spare_lines else Line()

    def fit_items(self) -> None:
        for item in self.items:
            self._fit(item)

    def _fit(self, item: QGraphicsItem) -> None:
        if isinstance(item, Line | Area | Dots):
            item.fit_to(self.view)

    @property
    def dragging(self) -> bool:
        return any(line.moving for each in self.drag_handles for line in each.lines)

    def extent(self, dim: int) -> Extent:
        return Extent.union(prepared.y if dim else prepared.x for prepared in self.layers)

    def limits(self, dim: int) -> tuple[float, float]:
        low, high = map(self.scales[dim].value, self.view.viewRange()[dim])
        return low, high

    def view_range(self, dim: int, extent: Extent) -> tuple[float, float]:
        """The axis's limits if it has any; else `extent` with a margin."""
        scale, limits = self.scales[dim], (self.panel.y if dim else self.panel.x).limits
        low, high = limits or (extent.lowest_positive if scale.log else extent.low, extent.high)
        if not (math.isfinite(low) and math.isfinite(high) and low <= high):
            return 0.0, 1.0
        low, high = scale.position(low), scale.position(high)
        if high - low <= 1e-13 * abs(high):
            margin = abs(high) * 0.05 or 0.5
        else:
            margin = 0.0 if limits or self.is_image else (high - low) * (0.06 if dim else 0.015)
        return low - margin, high + margin

    def describe(self, position: QPointF) -> str:
        """The values at a point of the scene, to the precision of a pixel."""
        point = self.view.mapSceneToView(position)
        (x, dx), (y, dy) = map(Scale.read, self.scales, (point.x(), point.y()), self.view.viewPixelSize())
        words = [_readout(self.panel.x, x, dx), _readout(self.panel.y, y, dy)]
        for layer in self.panel.layers:
            if isinstance(layer, Heatmap):
                row = np.searchsorted(cell_edges(layer.y), y) - 1
                column = np.searchsorted(cell_edges(layer.x), x) - 1
                if 0 <= row < len(layer.y) and 0 <= column < len(layer.x):
                    value = float(layer.values[row, column])
                    kind = layer.categories[int(value)].name if layer.categories else ""
                    words.append(kind or _readout(layer.scale, value, abs(value) / 500))
        return "     ".join(words)

    def pick(self, position: QPointF) -> None:
        picker = self.panel.picker
        if picker is None or not len(picker.points):
            return
        point = self.view.mapSceneToView(position)
        points = picker.points.reshape(len(picker.points), -1)
        dims = zip(points.T, self.scales, (point.x(), point.y()), self.view.viewPixelSize(), strict=False)
        squares = sum(((scale.to_view(values) - at) / pixel) ** 2 for values, scale, at, pixel in dims)
        distances = np.sqrt(np.nan_to_num(squares, nan=np.inf))
        self._edit(picked(picker, distances, any_distance=points.shape[1] == 1))

    def _picked_marker(self) -> list[QGraphicsItem]:
        picker = self.panel.picker
        if picker is None or picker.picked is None or np.size(picker.points[picker.picked]) < 2:
            return []
        x, y = map(Scale.position, self.scales, picker.points[picker.picked])
        pens = (screen_pen(colour, width) for colour, width in marker_rings())
        return [pg.ScatterPlotItem([x], [y], size=14, brush=None, pen=pen, antialias=True) for pen in pens]


def _readout(axis: Axis, value: float, resolution: float) -> str:
    if axis.tick_names and math.isfinite(value):
        return axis.tick_name(value)
    digits = math.ceil(math.log10(abs(value) / resolution)) if 0 < resolution < abs(value) else 1
    is_whole = axis.whole_numbers and math.isfinite(value)
    rounded = round(value) if is_whole else float(f"{value:.{min(digits + 1, 15)}g}")
    text = f"{number(rounded, 15)} {axis.unit}".strip()
    return f"{axis.name} = {text}" if axis.name else text
