"""The parts around a panel: ticks, axis labels and the colour bar."""

import pyqtgraph as pg
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetrics, QPainter

from eigenscope.figures.description import Axis
from eigenscope_gui.plots.colour_scale import ColourScale, paint_colour_bar, paint_label
from eigenscope_gui.plots.items import screen_pen
from eigenscope_gui.plots.ticks import kept_apart, linear_ticks, log_ticks
from eigenscope_gui.widgets.theme import theme


class TickAxis(pg.AxisItem):
    def __init__(self, side: str, view: pg.ViewBox) -> None:
        super().__init__(side, maxTickLength=4)
        self._axis = Axis()
        self._texts: dict[float, str] = {}
        self.linkToView(view)
        view.sigRangeChanged.connect(self._fit_width)
        view.sigResized.connect(self._fit_width)
        self.setStyle(tickTextOffset=4, tickAlpha=255, hideOverlappingLabels=False, autoExpandTextSpace=False)

    def show_axis(self, axis: Axis, *, values: bool = True) -> None:
        self._axis = axis
        self.setPen(pg.mkPen(None))  # the view has a frame
        self.setTickPen(screen_pen(QColor(theme().muted), 1))
        self.setTextPen(QColor(theme().muted))
        self.setStyle(showValues=values)
        self._fit_width()

    def _fit_width(self) -> None:
        """Size the y axis for its tick labels now. pyqtgraph would do so in a paint, and paint twice."""
        if self.orientation == "left":
            low, high = self.linkedView().viewRange()[1]
            self.tickValues(low, high, 0)
            widths = map(QFontMetrics(self.font()).horizontalAdvance, self._texts.values())
            self.setWidth(8 * (max(widths, default=0) // 8) + 18 if self.style["showValues"] else 14)

    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        # 85 and 38 pixels a tick keep the labels apart. The y axis uses the view's height, as _fit_width did.
        max_ticks = pixels / 85 if self.orientation == "bottom" else max(self.linkedView().height() / 38, 3)
        if self._axis.log:
            self._texts = dict(log_ticks(low, high, max_ticks * 1.4))
        else:
            self._texts = dict(linear_ticks(low, high, max_ticks, whole_numbers=self._axis.whole_numbers))
        if self.orientation == "left":
            self._texts = kept_apart(self._texts, (high - low) * self._line_share())
        if self._axis.tick_names:
            self._texts = {value: self._axis.tick_name(value) for value in self._texts}
        return [(1.0, list(self._texts))]

    def _line_share(self) -> float:
        """Of the view's height, what a line of text takes."""
        return float(QFontMetrics(self.font()).height() / max(self.linkedView().height(), 1))

    def positions(self) -> list[float]:
        view, is_y = self.linkedView(), self.orientation == "left"
        low, high = view.viewRange()[is_y]
        return self.tickValues(low, high, view.width())[0][1]

    def tickStrings(self, values: list[float], _scale: float, _spacing: float) -> list[str]:
        return [self._texts.get(value, "") for value in values]


class Grid(pg.GraphicsWidget):
    """Lines across a view at its ticks. Those of pyqtgraph belong to the axes, which then take the mouse."""

    def __init__(self, view: pg.ViewBox, x_axis: TickAxis, y_axis: TickAxis) -> None:
        super().__init__(view)
        self._view, self._axes = view, (x_axis, y_axis)
        self.setAcceptedMouseButtons(Qt.MouseButton.NoButton)
        view.sigResized.connect(lambda: self.resize(view.size()))
        view.sigRangeChanged.connect(lambda: self.update())
        self.hide()

    def show_grid(self, shown: bool, *, in_front: bool) -> None:
        self.setZValue(self._view.childGroup.zValue() + (1 if in_front else -1))
        self.setVisible(shown)
        self.update()

    def paint(self, painter: QPainter, *_style: object) -> None:
        (left, right), (bottom, top) = self._view.viewRange()
        width, height = self.width(), self.height()
        across = ((at - left) / (right - left) * width for at in self._axes[0].positions())
        down = ((top - at) / (top - bottom) * height for at in self._axes[1].positions())
        painter.setPen(screen_pen(QColor(theme().border), 1))
        painter.drawLines(
            [*(QLineF(x, 0, x, height) for x in across), *(QLineF(0, y, width, y) for y in down)]
        )


class AxisLabel(pg.GraphicsWidget):
    """An axis label that wraps, unlike pyqtgraph's, so that those of stacked panels do not overlap."""

    def __init__(self, *, vertical: bool) -> None:
        super().__init__()
        self.text, self._vertical = "", vertical
        self.setCacheMode(self.CacheMode.DeviceCoordinateCache)

    def show_label(self, text: str, thickness: float) -> None:
        self.text = text
        self.setFixedWidth(thickness) if self._vertical else self.setFixedHeight(thickness)
        self.update()

    def paint(self, painter: QPainter, *_style: object) -> None:
        paint_label(painter, QRectF(self.rect()), self.text, vertical=self._vertical)


class ColourBar(pg.GraphicsWidget):
    def __init__(self) -> None:
        super().__init__()
        self._scale: ColourScale | None = None

    def show_scale(self, scale: ColourScale | None, width: float) -> None:
        self._scale = scale
        self.setFixedWidth(width if scale else 0)
        self.update()

    def paint(self, painter: QPainter, *_style: object) -> None:
        if self._scale:
            paint_colour_bar(painter, QRectF(self.rect()), self._scale)
