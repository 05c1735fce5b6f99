"""The panels of a figure, one above the other or in a grid, in a pyqtgraph view."""

from functools import partial

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt, Signal
from PySide6.QtGui import QKeyEvent, QResizeEvent

from eigenscope.figures.framing import Framing, axis_keys
from eigenscope_gui.plots.colour_scale import colour_bar_width, room_for_names
from eigenscope_gui.plots.drawing import Drawing, Extent
from eigenscope_gui.plots.panel import PanelPlot
from eigenscope_gui.widgets.incremental import END_TURN, Steps
from eigenscope_gui.widgets.shortcuts import ARROW_KEYS
from eigenscope_gui.widgets.theme import theme

_MARGINS = (6, 8, 16, 4)  # left, top, right, bottom; the right one holds half of the last tick label
_MIN_PANEL_HEIGHT = 40  # pixels; panels that no longer fit are scrolled
_UNCROWDED_LINES = 10  # with more lines in a figure, pens get thinner, since Qt draws thick ones slowly
_CELLS = ((1, 0), (1, 1), (1, 2), (1, 3), (2, 2), (3, 2), (0, 2))  # row and column of each part of a plot
_SIDE = 4  # of the square of cells that a plot takes
_VIEW_ROW, _VIEW_COLUMN = _CELLS[2]
_KEY_ZOOMS = {Qt.Key.Key_Plus: 0.8, Qt.Key.Key_Equal: 0.8, Qt.Key.Key_Minus: 1.25}


class PanelStack(pg.GraphicsLayoutWidget):
    limits_changed = Signal(object)  # by a pan or zoom: the new limits, by axis key
    edited = Signal(dict)
    hovered = Signal(str)
    menu_asked = Signal(QPointF)  # by a right click that is no drag, at this point of the scene
    laid_out = Signal()  # a panel has moved, or changed its size

    def __init__(self) -> None:
        super().__init__()
        self.plots: list[PanelPlot] = []
        self._spare: list[PanelPlot] = []
        self._columns = 1
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName("Plot")
        self.setAccessibleDescription("Arrow keys pan, plus and minus zoom.")
        self.ci.setSpacing(0)
        self.scene().sigMouseMoved.connect(self._mouse_moved)
        self.scene().sigMouseClicked.connect(self._clicked)

    def _make_plots(self, count: int) -> Steps:
        """Make sure that `count` plots exist. Making one is the slowest part of showing a figure."""
        while len(self.plots) + len(self._spare) < count:
            plot = PanelPlot(self.edited.emit)
            plot.view.sigRangeChangedManually.connect(partial(self._moved, plot))
            plot.view.geometryChanged.connect(self.laid_out)
            for part in (plot.y_label, plot.y_axis, plot.view, plot.colour_bar):
                part.setMinimumHeight(_MIN_PANEL_HEIGHT)
                part.setPreferredHeight(_MIN_PANEL_HEIGHT)  # the stretch factors share out the rest
            for part in (plot.title, plot.view, plot.x_axis, plot.x_label):
                part.setPreferredWidth(_MIN_PANEL_HEIGHT)  # so that the columns of a grid are equally wide
            self._spare.append(plot)
            yield

    def draw(self, drawing: Drawing, framing: Framing) -> Steps:
        """Draw in steps. The old picture stays on screen until the new one is complete."""
        yield from self._make_plots(len(drawing.panels))
        self.viewport().setUpdatesEnabled(False)
        self.setBackground(theme().surface)
        panels = framing.apply(drawing.on_screen).panels
        if self._columns != drawing.figure.columns:
            self._set_plot_count(0)
        columns = self._columns = drawing.figure.columns
        self._set_plot_count(len(panels))
        line = self.fontMetrics().height()
        for index, (plot, panel, layers) in enumerate(zip(self.plots, panels, drawing.panels, strict=True)):
            plot.show_layers(panel, layers)
            plot.grid.show_grid(drawing.figure.grid, in_front=plot.is_image)
            row, column = divmod(index, columns)
            plot.title.show_label(panel.title, line + 6 if panel.title else 0)
            shares_x = (
                index + columns < len(panels) and panels[index + columns].x.quantity == panel.x.quantity
            )
            plot.x_axis.show_axis(panel.x, values=not shares_x)
            plot.x_axis.setHeight(9 if shares_x else line + 7)
            has_label = panel.x.label and not shares_x
            plot.x_label.show_label(panel.x.label if has_label else "", line + 8 if has_label else 0)
            plot.y_axis.show_axis(panel.y, values=not column)
            thickness = line + 6 if len(panels) == columns else line * (2 if len(panels) < 6 else 3)
            plot.y_label.show_label("" if column else panel.y.label, 0 if column else thickness)
            scale = next((each.scale for each in layers if each.scale and column == columns - 1), None)
            plot.colour_bar.show_scale(
                scale, colour_bar_width(line) + room_for_names(scale, self.fontMetrics())
            )
            self.ci.layout.setRowStretchFactor(_SIDE * row + _VIEW_ROW, round(100 * panel.height))
            yield
        self.setMinimumHeight(round(self.ci.layout.effectiveSizeHint(Qt.SizeHint.MinimumSize).height()))
        self._fit_frame()
        if not any(plot.dragging for plot in self.plots):
            self._set_ranges()
        if self._fit_frame():  # the axes now know their widths
            self._set_ranges()
        lines = sum(prepared.line is not None for plot in self.plots for prepared in plot.layers)
        for plot in self.plots:
            yield from plot.add_items(max(1.0, lines / _UNCROWDED_LINES))
        yield
        self.scene().prepareForPaint()  # left to the paint itself, this would trigger a second paint
        yield END_TURN
        self.viewport().setUpdatesEnabled(True)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = Qt.Key(event.key())
        if not self.plots or (key not in ARROW_KEYS and key not in _KEY_ZOOMS):
            event.ignore()
            return
        view = self.plots[0].view
        right, up = ARROW_KEYS.get(key, (0, 0))
        view.translateBy(x=0.1 * right * view.viewRect().width(), y=0.1 * up * view.viewRect().height())
        view.scaleBy(x=_KEY_ZOOMS.get(key, 1.0))
        self._moved(self.plots[0], [not up, bool(up)])

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if getattr(self, "plots", None) and self._fit_frame():  # pyqtgraph calls this before __init__ is done
            self._set_ranges()

    def _fit_frame(self) -> bool:
        """Widen the margins round a heat map with equal scales. Returns whether the figure is one."""
        left, top, right, bottom = _MARGINS
        self.ci.setContentsMargins(*_MARGINS)
        self.ci.layout.activate()
        plot = self.plots[0]
        if len(self.plots) > 1 or not (plot.is_image and plot.panel.equal_scales and plot.layers):
            return False
        across, up = (plot.extent(dim).high - plot.extent(dim).low for dim in (0, 1))
        spare = max(0.0, plot.view.width() - plot.view.height() * across / up) / 2
        self.ci.setContentsMargins(left + spare, top, right + spare, bottom)
        self.ci.layout.activate()
        return True

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.hovered.emit("")

    def _set_plot_count(self, count: int) -> None:
        while len(self.plots) > count:
            row, column = divmod(len(self.plots) - 1, self._columns)
            self.ci.layout.setRowStretchFactor(_SIDE * row + _VIEW_ROW, 0)
            if row == 0:
                self.ci.layout.setColumnStretchFactor(_SIDE * column + _VIEW_COLUMN, 0)
            self._spare.append(self.plots.pop())
            self._spare[-1].clear()
            for part in self._spare[-1].parts:
                self.ci.layout.removeItem(part)
                part.hide()
        while len(self.plots) < count:
            plot, (row, column) = self._spare.pop(), divmod(len(self.plots), self._columns)
            for part, (down, across) in zip(plot.parts, _CELLS, strict=True):
                self.ci.layout.addItem(part, _SIDE * row + down, _SIDE * column + across)
                part.show()
            self.ci.layout.setAlignment(plot.y_axis, Qt.AlignmentFlag.AlignRight)
            self.ci.layout.setColumnStretchFactor(_SIDE * column + _VIEW_COLUMN, 100)
            self.plots.append(plot)

    def _sharing_x(self, plot: PanelPlot) -> list[PanelPlot]:
        return [other for other in self.plots if other.panel.x.quantity == plot.panel.x.quantity]

    def _set_ranges(self) -> None:
        for plot in self.plots:
            x_extent = Extent.union(other.extent(0) for other in self._sharing_x(plot))
            plot.view.setRange(
                xRange=plot.view_range(0, x_extent), yRange=plot.view_range(1, plot.extent(1)), padding=0
            )

    def _moved(self, plot: PanelPlot, dims: list[object]) -> None:
        keys = axis_keys(self.plots.index(plot), plot.panel)
        moved = {
            keys[dim]: tuple(end * axis.unit_size for end in plot.limits(dim))
            for dim, axis in enumerate((plot.panel.x, plot.panel.y))
            if dims[dim] or plot.panel.equal_scales
        }
        for other in self._sharing_x(plot):
            if other is not plot:
                other.view.setXRange(*plot.view.viewRange()[0], padding=0)
                if plot.panel.title:
                    other.view.setYRange(*plot.view.viewRange()[1], padding=0)
        self.limits_changed.emit(moved)

    def _plot_at(self, position: QPointF) -> PanelPlot | None:
        return next((plot for plot in self.plots if plot.view.sceneBoundingRect().contains(position)), None)

    def _mouse_moved(self, position: QPointF) -> None:
        plot = self._plot_at(position)
        self.hovered.emit(plot.describe(position) if plot else "")

    def _clicked(self, event: pg.GraphicsScene) -> None:
        plot = self._plot_at(event.scenePos())
        if event.button() == Qt.MouseButton.RightButton:
            self.menu_asked.emit(event.scenePos())
        elif plot and event.button() == Qt.MouseButton.LeftButton and not event.double():
            plot.pick(event.scenePos())
