"""Values as colours, and the bar that explains them."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import compress

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter, QPainterPath, QTextDocument, QTextOption

from eigenscope.base.arrays import Bytes, Floats
from eigenscope.base.labels import to_html
from eigenscope.figures.colour_range import colour_range
from eigenscope.figures.description import Axis, Category, ColourMap
from eigenscope_gui.plots.raster import as_image
from eigenscope_gui.plots.ticks import linear_ticks
from eigenscope_gui.widgets.theme import theme

# Cynthia Brewer's RdBu, reversed, as in the printed figures.
_BLUE_TO_RED = "053061 2166ac 4393c3 92c5de d1e5f0 f7f7f7 fddbc7 f4a582 d6604d b2182b 67001f"
_LEVELS = 256  # as in matplotlib's colour maps, which the printed figures use
_BAR_WIDTH = 11  # pixels
_LONGEST_NAME = 20  # letters


@cache
def _lookup_table(colours: ColourMap, chosen: str, start: float) -> Bytes:
    if chosen:
        from matplotlib import colormaps  # too slow to import for the usual two

        return np.asarray(colormaps[chosen](np.linspace(0, 1, _LEVELS), bytes=True), np.uint8)
    anchors = [f"#{code}" for code in _BLUE_TO_RED.split()]
    gradient = pg.colormap.get("viridis") if colours == "sequential" else pg.ColorMap(None, anchors)
    return np.array(gradient.getLookupTable(start, nPts=_LEVELS, alpha=True), np.uint8)


@dataclass(frozen=True)
class ColourScale:
    axis: Axis
    low: float
    high: float
    colours: ColourMap
    start: float  # the fraction of the colour map that is skipped at its low end
    categories: tuple[Category, ...] = ()

    @classmethod
    def of_categories(cls, categories: tuple[Category, ...], axis: Axis) -> "ColourScale":
        return cls(axis, -0.5, len(categories) - 0.5, "sequential", 0.0, categories)

    @property
    def table(self) -> Bytes:
        """(levels, 4), from `low` to `high`."""
        if self.categories:
            return np.array([[*bytes.fromhex(each.colour[1:]), 255] for each in self.categories], np.uint8)
        return _lookup_table(self.colours, self.axis.colour_map, self.start)

    @classmethod
    def spanning(cls, values: Floats, axis: Axis, colours: ColourMap | None = None) -> "ColourScale":
        """Points and atoms give no `colours`. They skip the dark end, which the dark theme would hide."""
        low, high, _ = colour_range(values, axis, colours or "sequential")
        return cls(axis, low, high, colours or "sequential", 0.0 if colours else 0.18)

    def rgba(self, values: Floats) -> Bytes:
        """Colours of shape (*values.shape, 4); transparent where a value is not finite."""
        table = self.table
        levels = np.clip((values - self.low) * (len(table) / (self.high - self.low)), 0, len(table) - 1)
        indices = np.where(np.isfinite(values), levels, len(table)).astype(np.int32)
        return np.vstack([table, np.zeros(4, np.uint8)]).take(indices, axis=0)


def colour_bar_width(font_height: int) -> int:
    return _BAR_WIDTH + 5 * font_height


def room_for_names(scale: ColourScale | None, metrics: QFontMetrics) -> int:
    """What the names of categories need beyond `colour_bar_width`."""
    widths = [
        metrics.horizontalAdvance(each.name[:_LONGEST_NAME]) for each in (scale.categories if scale else ())
    ]
    return max(0, max(widths, default=0) - 2 * metrics.height())


def paint_colour_bar(painter: QPainter, area: QRectF, scale: ColourScale) -> None:
    metrics = painter.fontMetrics()
    half_line = metrics.height() / 2
    bar = QRectF(area.left() + 8, area.top() + half_line, _BAR_WIDTH, area.height() - 2 * half_line)
    gradient = np.ascontiguousarray(scale.table[::-1, None])
    painter.drawImage(bar, as_image(gradient))
    _paint_points(painter, bar, scale, half_line)
    painter.setPen(QColor(theme().muted))
    if scale.categories:
        painter.drawRect(bar)  # a category may have the colour of the ground
        stride = math.ceil(len(scale.categories) * metrics.height() / max(bar.height(), 1))
        names = [each.name[:_LONGEST_NAME] for each in scale.categories]
        ticks = [(float(place), names[place]) for place in range(0, len(names), stride)]
    else:
        ticks = linear_ticks(scale.low, scale.high, bar.height() / 36, whole_numbers=scale.axis.whole_numbers)
    for value, text in ticks:
        y = bar.bottom() - bar.height() * (value - scale.low) / (scale.high - scale.low)
        painter.drawLine(QPointF(bar.right(), y), QPointF(bar.right() + 2, y))
        painter.drawText(QPointF(bar.right() + 5, y + metrics.capHeight() / 2), text)
    widest = max((metrics.horizontalAdvance(text) for _, text in ticks), default=0)
    left = min(bar.right() + widest + 9, area.right() - metrics.height())
    paint_label(
        painter, QRectF(left, area.top(), metrics.height(), area.height()), scale.axis.label, vertical=True
    )


def _paint_points(painter: QPainter, bar: QRectF, scale: ColourScale, length: float) -> None:
    """An end of the bar is pointed if its colour stands for all beyond it too."""
    ends = ((bar.bottom(), length, scale.table[0]), (bar.top(), -length, scale.table[-1]))
    for y, reach, rgba in compress(ends, scale.axis.is_cut):
        point = QPainterPath(QPointF(bar.left(), y))
        point.lineTo(bar.center().x(), y + reach)
        point.lineTo(bar.right(), y)
        painter.fillPath(point, QColor(*rgba.tolist()))


def paint_label(painter: QPainter, area: QRectF, label: str, *, vertical: bool = False) -> None:
    """`label`, centred in `area`: wrapped, and then shrunk, until it fits."""
    length, thickness = (area.height(), area.width()) if vertical else (area.width(), area.height())
    text = QTextDocument()
    text.setDocumentMargin(0)
    layout = QTextOption(Qt.AlignmentFlag.AlignHCenter)
    layout.setWrapMode(QTextOption.WrapMode.WordWrap)
    text.setDefaultTextOption(layout)
    unbroken = to_html(label.replace("/", "/\N{WORD JOINER}"))  # a unit stays on one line
    text.setHtml(f'<span style="color:{theme().text}">{unbroken}</span>')
    text.setTextWidth(length)
    font = QFont(painter.font())
    for factor in (1.0, 0.9, 0.8, 0.7):
        font.setPointSizeF(painter.fontInfo().pointSizeF() * factor)
        text.setDefaultFont(font)
        if text.size().height() <= thickness + 4 and text.idealWidth() <= length:
            break
    height = min(text.size().height(), thickness + 4)
    painter.save()
    painter.translate(area.center())
    painter.rotate(-90 if vertical else 0)
    painter.translate(-length / 2, -height / 2)
    text.drawContents(painter, QRectF(0, 0, length, height))
    painter.restore()
