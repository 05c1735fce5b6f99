"""The pyqtgraph items that draw each kind of layer."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QGuiApplication, QPainter, QPen
from PySide6.QtWidgets import QGraphicsItem

from eigenscope.base.arrays import Bytes, Floats
from eigenscope.figures.colour_range import is_pale
from eigenscope.figures.description import Band, Curve, Heatmap, Rule, Scatter, Shade, drawn_colour
from eigenscope.figures.look import DASHES, USUAL_WIDTH, Colour, Look, marker_step
from eigenscope.figures.thinning import Thinner, corners
from eigenscope_gui.plots.drawing import PreparedLayer, cell_edges, error_limits
from eigenscope_gui.plots.raster import as_image, blank_canvas, dot_radius, draw_dots
from eigenscope_gui.widgets.theme import theme

# Qt is slow on long, thick, antialiased lines, so a line gets plainer as its length in pixels grows.
_LONGEST_THICK_LINE = 9_000
_LONGEST_SMOOTH_LINE = 30_000
_BAND_PIXELS_PER_COLUMN = 2  # a line that jitters this far per column looks like a band, whatever its pen
_JITTER_POINTS = 8  # what a line does over more of its drawn points is its shape
_TOLERANCE_PIXELS = 0.1  # a point this close to the line through its neighbours is left out
_FEW_POINTS = 150  # with more, Qt draws separate segments much faster than one path
_MAX_BARS = 400  # more would be a pixel or two wide, so they are drawn as one outline
_MAX_JOINED_DOTS = 400  # more dots would hide the line that joins them
_MAX_SHAPES = 3000  # more markers are all drawn round, as in print
_SYMBOLS = {"circle": "o", "square": "s", "triangle": "t1", "diamond": "d", "cross": "x"}
_LINE_PIXELS = 1.5  # the usual width


@dataclass(frozen=True)
class Scale:
    """Converts between values and the view's coordinates, which are logarithms on a log axis."""

    log: bool = False

    def to_view(self, values: Floats | float) -> Floats:
        if not self.log:
            return np.asarray(values, np.float64)
        return np.asarray(np.log10(np.where(np.asarray(values) > 0, values, np.nan)))

    def position(self, value: float) -> float:
        """The view coordinate of `value`. On a log axis, 0 or less goes far below the visible range."""
        return float(self.to_view(max(value, 1e-300) if self.log else value))

    def value(self, position: float) -> float:
        return float(10.0 ** min(max(position, -300), 300) if self.log else position)

    def read(self, position: float, pixel: float) -> tuple[float, float]:
        """The value at `position`, and how much it changes over one pixel."""
        value = self.value(position)
        return value, abs(self.value(position + pixel) - value)


Scales = tuple[Scale, Scale]


class Line(pg.PlotCurveItem):
    """A curve that holds only the points needed for the present view. Making one is slow, so it is reused."""

    def __init__(self) -> None:
        super().__init__()
        self.crowding = 1.0  # the figure's number of lines, over the number that may be drawn thick
        self.keeps_width = False  # the user has chosen it

    def configure(self, thinner: Thinner, scales: Scales, pen: QPen, fill: QColor | None = None) -> "Line":
        self._thinner, self._scales, self._pen, self.keeps_width = thinner, scales, pen, False
        self._columns, self._y_zoom = (0.0, 0.0, 0.0), 0.0  # the view that it was last fitted to
        self.setFillLevel(None if fill is None or scales[1].log else 0.0)
        self.setBrush(fill)
        return self

    def release(self) -> None:
        self.hide()
        del self._thinner  # frees the data while the line waits to be reused

    def fit_to(self, view: pg.ViewBox) -> None:
        (left, right), (bottom, top) = view.viewRange()
        columns, y_zoom = (left, right, view.width()), view.height() / (top - bottom)
        if columns == self._columns and self._y_zoom / 1.5 < y_zoom < self._y_zoom * 1.5:
            return
        self._columns, self._y_zoom = columns, y_zoom
        x, y = visible_points(self._thinner, self._scales, view)
        needed = corners(x * (view.width() / (right - left)), y * y_zoom, _TOLERANCE_PIXELS)
        x, y = x[needed], y[needed]
        rises = np.minimum(np.abs(np.diff(y)) / (top - bottom), 1) * view.height()
        runs = np.minimum(np.abs(np.diff(x)) / (right - left), 1) * view.width()
        length = float(np.nansum(rises) + np.nansum(runs))
        pen = QPen(self._pen)
        shape = np.minimum(np.abs(np.diff(y[::_JITTER_POINTS])) / (top - bottom), 1) * view.height()
        jitter = float(np.nansum(rises) - np.nansum(shape))
        is_band = len(x) > view.width() and jitter > _BAND_PIXELS_PER_COLUMN * view.width()
        length *= self.crowding
        is_crowded = self.crowding > 2 or (self.crowding > 1 and len(x) > _FEW_POINTS)
        if is_crowded if self.keeps_width else is_band or is_crowded or length > _LONGEST_THICK_LINE:
            pen.setWidthF(0)  # one device pixel
        if is_band:
            pen.setStyle(Qt.PenStyle.SolidLine)  # its dashes would run together, and are slow to draw
        in_segments = len(x) > _FEW_POINTS and pen.style() == Qt.PenStyle.SolidLine
        if in_segments:
            pen.setCapStyle(Qt.PenCapStyle.SquareCap)  # several times faster than round ones
        self.setSegmentedLineMode("on" if in_segments else "off")
        is_smooth = length < (_LONGEST_THICK_LINE if is_band else _LONGEST_SMOOTH_LINE)
        self.setData(x, y, pen=pen, connect="finite", antialias=is_smooth)


class Area(pg.PlotCurveItem):
    """The area between two curves."""

    def __init__(self, edges: tuple[Thinner, Thinner], scales: Scales, colour: QColor) -> None:
        super().__init__(pen=None, brush=colour, fillLevel="enclosed")
        self._edges, self._scales = edges, scales

    def fit_to(self, view: pg.ViewBox) -> None:
        bottom, top = view.viewRange()[1]
        floor = bottom - (top - bottom)
        sides = []
        for edge, outer in zip(self._edges, (np.fmin, np.fmax), strict=True):
            x, y = visible_points(edge, self._scales, view)
            if len(x) > view.width():  # keeps the outer one of each column's two points
                x, y = x[:-1:2], outer(y[:-1:2], y[1::2])
            kept = np.isfinite(x) & (np.isfinite(y) | self._scales[1].log)
            sides.append((x[kept], np.nan_to_num(y[kept], nan=floor)))
        (low_x, low_y), (high_x, high_y) = sides
        x, y = np.concatenate((low_x, high_x[::-1])), np.concatenate((low_y, high_y[::-1]))
        self.setData(x, y, antialias=len(low_x) < _FEW_POINTS)


class Dots(pg.GraphicsObject):
    """Any number of points, drawn into an image of the view."""

    def __init__(self, x: Floats, y: Floats, rgba: Bytes, scales: Scales) -> None:
        super().__init__()
        self.groups = [(scales[0].to_view(x), scales[1].to_view(y), rgba)]
        self._area = QRectF()
        self._canvas: Bytes | None = None

    def fit_to(self, view: pg.ViewBox) -> None:
        self.prepareGeometryChange()
        self._area, self._canvas = view.viewRect(), None
        self.update()

    def boundingRect(self) -> QRectF:
        return self._area

    def paint(self, painter: QPainter, *_style: object) -> None:
        area, target = self._area, painter.transform().mapRect(self._area)
        if self._canvas is None and not area.isEmpty():
            ratio = painter.device().devicePixelRatioF()
            self._canvas = blank_canvas(target.width() * ratio, target.height() * ratio)
            height, width, _ = self._canvas.shape
            for x, y, rgba in self.groups:
                with np.errstate(over="ignore"):
                    across = ((x - area.left()) * (width / area.width())).astype(np.float32)
                    down = ((area.bottom() - y) * (height / area.height())).astype(np.float32)
                draw_dots(self._canvas, across, down, rgba, dot_radius(len(x)) * ratio)
        if self._canvas is not None:
            painter.resetTransform()
            painter.drawImage(target, as_image(self._canvas))


def items_for(prepared: PreparedLayer, scales: Scales, new_line: Callable[[], Line]) -> list[QGraphicsItem]:
    layer = prepared.layer
    match layer:
        case Curve():
            return _curve_items(layer, prepared, scales, new_line)
        case Band() if prepared.band:
            opacity = 0.13 if layer.colour is None else 0.22
            return [Area(prepared.band, scales, theme().colour(drawn_colour(layer), opacity))]
        case Rule(at, value):
            pen = screen_pen(theme().colour(drawn_colour(layer), 0.8), 1.2, Qt.PenStyle.DashLine)
            pen = _in_look(pen, layer.look)
            return [pg.InfiniteLine(scales[at == "y"].position(value), 0 if at == "y" else 90, pen)]
        case Shade(low, high):
            left, right = map(scales[0].position, (low, high))
            return [shade(left, right, theme().colour(drawn_colour(layer), 0.14))]
        case Scatter(x, y) if prepared.rgba is not None:
            return [Dots(x, y, prepared.rgba, scales)]
        case Heatmap(x, y):
            (left, *_, right), (bottom, *_, top) = cell_edges(x), cell_edges(y)
            image = pg.ImageItem(prepared.rgba, axisOrder="row-major", levels=None, autoLevels=False)
            image.setRect(left, bottom, right - left, top - bottom)
            grey = 30 if is_pale(layer.scale, layer.colours) else 255
            pen = screen_pen(QColor(grey, grey, grey, 170), 1)
            return [image, new_line().configure(prepared.line, scales, pen)] if prepared.line else [image]
    return []


def shade(low: float, high: float, colour: QColor) -> pg.LinearRegionItem:
    return pg.LinearRegionItem((low, high), brush=colour, pen=pg.mkPen(None), movable=False)


def _curve_items(
    curve: Curve, prepared: PreparedLayer, scales: Scales, new_line: Callable[[], Line]
) -> list[QGraphicsItem]:
    colour = theme().colour(drawn_colour(curve))
    pale = theme().colour(drawn_colour(curve), 0.28)
    items: list[QGraphicsItem] = []
    if curve.style == "bars" and 0 < len(curve.x) <= _MAX_BARS:
        items.append(_bars(curve, prepared, scales))
    elif prepared.line is not None:
        pens = {
            "faint": screen_pen(pale, 1),
            "fit": screen_pen(fit_colour(drawn_colour(curve)), 2.2),
            "dashed": screen_pen(colour, 1.5, Qt.PenStyle.DashLine),
        }
        fill = theme().colour(drawn_colour(curve), 0.16) if curve.style in ("steps", "bars") else None
        pen = _in_look(pens.get(curve.style, screen_pen(colour, _LINE_PIXELS)), curve.look)
        line = new_line().configure(prepared.line, scales, pen, fill)
        line.keeps_width = curve.look.width is not None
        items.append(line)
    if prepared.band:
        items.append(Area(prepared.band, scales, pale))
    elif limits := error_limits(curve):
        ends = np.column_stack(limits).ravel()
        if scales[1].log:  # a bar that reaches 0 runs off the bottom of the plot
            ends = np.maximum(ends, prepared.y.lowest_positive / 10)
        x, y = scales[0].to_view(np.repeat(curve.x, 2)), scales[1].to_view(ends)
        shown = np.repeat(np.isfinite(x + y).reshape(-1, 2).all(axis=1), 2)
        pen = screen_pen(theme().colour(drawn_colour(curve), 0.5), 1)
        items.append(pg.PlotCurveItem(x[shown], y[shown], connect="pairs", pen=pen))
    symbol = _SYMBOLS.get(curve.look.marker or "")
    if symbol and curve.style != "marks" and (curve.style != "points" or len(curve.x) <= _MAX_SHAPES):
        items.append(_markers(curve, symbol, scales))
    elif curve.style == "points" or (curve.style == "joined points" and len(curve.x) <= _MAX_JOINED_DOTS):
        opacity = 255 if len(curve.x) < 500 else 150
        rgba = np.array([[colour.red(), colour.green(), colour.blue(), opacity]], np.uint8)
        items.append(Dots(curve.x, curve.y, rgba, scales))
    elif curve.style == "marks":
        x, y = scales[0].to_view(curve.x), scales[1].to_view(curve.y)
        shown, edge = np.isfinite(x + y), screen_pen(theme().colour(None), 1.2)
        items.append(
            pg.ScatterPlotItem(x[shown], y[shown], symbol=symbol or "d", size=16, pen=edge, brush=colour)
        )
    return items


def _markers(curve: Curve, symbol: str, scales: Scales) -> pg.ScatterPlotItem:
    is_alone = curve.style == "points"
    step = 1 if is_alone else marker_step(len(curve.x))
    x, y = scales[0].to_view(curve.x[::step]), scales[1].to_view(curve.y[::step])
    shown, size = np.isfinite(x + y), 5 if len(x) > _MAX_JOINED_DOTS else 8
    edge = None if is_alone else screen_pen(QColor(theme().surface), 0.8)
    brush = theme().colour(drawn_colour(curve))
    size += 0 if symbol in "os" else 2  # the others fill less of their square
    return pg.ScatterPlotItem(
        x[shown], y[shown], symbol=symbol, size=size, pen=edge, brush=brush, antialias=True
    )


def _in_look(pen: QPen, look: Look) -> QPen:
    if look.width:
        pen.setWidthF(screen_pen(pen.color(), look.width * _LINE_PIXELS / USUAL_WIDTH).widthF())
    if look.line in DASHES:
        pen.setDashPattern(DASHES[look.line])
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
    elif look.line:
        pen.setStyle(Qt.PenStyle.SolidLine)
    return pen


def fit_colour(index: Colour) -> QColor:
    """A set's colour, moved towards that of the text so that a fit stands out from its data."""
    own, text = theme().colour(index), theme().colour(None)
    channels = ((own.red(), text.red()), (own.green(), text.green()), (own.blue(), text.blue()))
    red, green, blue = (round(0.6 * mine + 0.4 * other) for mine, other in channels)
    return QColor(red, green, blue)


def _bars(curve: Curve, prepared: PreparedLayer, scales: Scales) -> pg.BarGraphItem:
    edges = cell_edges(np.asarray(curve.x, np.float64))
    margin = 0.12 * np.diff(edges)
    left, right = scales[0].to_view(edges[:-1] + margin), scales[0].to_view(edges[1:] - margin)
    top = scales[1].to_view(curve.y)
    shown = np.isfinite(left + right + top)
    base = scales[1].position(prepared.y.lowest_positive) - 10 if scales[1].log and shown.any() else 0.0
    brush = theme().colour(drawn_colour(curve), 0.85)
    return pg.BarGraphItem(
        x0=left[shown], x1=right[shown], y0=base, y1=top[shown], brush=brush, pen=pg.mkPen(None)
    )


def screen_pen(colour: QColor, width: float, style: Qt.PenStyle = Qt.PenStyle.SolidLine) -> QPen:
    """A pen `width` pixels wide at any zoom, scaled for HiDPI screens."""
    cap = Qt.PenCapStyle.RoundCap if style == Qt.PenStyle.SolidLine else Qt.PenCapStyle.FlatCap
    ratio = QGuiApplication.primaryScreen().devicePixelRatio()
    pen = QPen(colour, width * ratio, style, cap, Qt.PenJoinStyle.RoundJoin)
    pen.setCosmetic(True)
    return pen


def visible_points(thinner: Thinner, scales: Scales, view: pg.ViewBox) -> tuple[Floats, Floats]:
    left, right = map(scales[0].value, view.viewRange()[0])
    widget = view.getViewWidget()
    columns = round(view.width() * (widget.devicePixelRatioF() if widget else 1))
    x, y = thinner.visible(left, right, columns, scales[0].log)
    return scales[0].to_view(x), scales[1].to_view(y)
