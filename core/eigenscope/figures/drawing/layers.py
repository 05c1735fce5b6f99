"""Each kind of layer, drawn on a pair of axes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from eigenscope.base.arrays import Floats
from eigenscope.base.progress import Progress
from eigenscope.figures.colour_range import is_pale
from eigenscope.figures.description import (
    Band,
    Curve,
    Heatmap,
    Layer,
    Panel,
    Rule,
    Scatter,
    Shade,
    drawn_colour,
)
from eigenscope.figures.drawing.colours import INK, ColourScale
from eigenscope.figures.drawing.dots import add_dots, dot_diameter
from eigenscope.figures.look import DASHES, USUAL_WIDTH, Look, marker_step
from eigenscope.figures.palette import colour_of
from eigenscope.figures.plotted import outer_edges
from eigenscope.figures.print_style import PrintStyle
from eigenscope.figures.thinning import Thinner

_MOST_COLUMNS = 1600  # into which a curve is thinned: 0.1 mm each on a page 16 cm wide
_MOST_VERTICES = 60_000  # in a panel; more are printed as an image
_MOST_MARKS = 300  # markers or error bars that can be told apart along an axis
_MOST_BARS = 1000  # more are thinner than a line, so they are drawn as an area
_MOST_CELLS = 1200  # along a side of a heat map
_DASHES = (0, DASHES["dashed"])
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "cross": "X"}


@dataclass
class LayerPainter:
    axes: Axes
    panel: Panel
    style: PrintStyle
    progress: Progress

    def __post_init__(self) -> None:
        self.scale: ColourScale | None = None  # of the last layer that needs a colour bar
        self._columns = min(_MOST_COLUMNS, round(self.style.inches[0] * max(self.style.dpi, 150)))
        curves = [layer for layer in self.panel.layers if isinstance(layer, Curve)]
        self._bar_sets = [curve for curve in curves if curve.style == "bars"]
        self._as_image = sum(min(len(curve.x), 2 * self._columns) for curve in curves) > _MOST_VERTICES
        self._dots = sum(len(curve.x) for curve in curves if curve.style == "points")

    def paint(self, layer: Layer) -> Artist | None:
        """Draw `layer`, and return its symbol for the legend."""
        match layer:
            case Curve():
                return self._curve(layer)
            case Band():
                opacity = 0.12 if layer.colour is None else 0.22
                return self._area(layer.x, layer.low, layer.high, colour_of(drawn_colour(layer)), opacity)
            case Rule():
                draw = self.axes.axvline if layer.at == "x" else self.axes.axhline
                width = 0.8 * self.style.line_width
                rule = draw(layer.value, color=colour_of(drawn_colour(layer)), lw=width, ls=_DASHES, zorder=3)
                self._restyle(rule, layer.look)
                return rule
            case Shade():
                tint = colour_of(drawn_colour(layer))
                return self.axes.axvspan(layer.low, layer.high, color=tint, alpha=0.1, lw=0, zorder=0.5)
            case Scatter():
                self._scatter(layer)
            case Heatmap():
                self._heatmap(layer)
        return None

    def _curve(self, curve: Curve) -> Artist:
        colour, unit = colour_of(drawn_colour(curve)), self.style.line_width
        self._error_bars(curve, colour)
        if curve.style == "bars":
            return self._bars(curve, colour)
        x, y = self._placeable(curve.x, curve.y)
        marker = _MARKERS.get(curve.look.marker or "")
        if curve.style == "marks":
            edge: dict[str, Any] = {"mec": INK, "mew": 0.7 * unit}
            return self.axes.plot(x, y, marker or "D", color=colour, ms=5.5 * unit, zorder=5, **edge)[0]
        if curve.style == "points":
            rgb, diameter = np.array([to_rgb(colour)]), dot_diameter(self._dots, unit)
            marker = marker or "o"
            add_dots(
                self.axes, x, y, lambda at: rgb.repeat(len(at), 0), diameter, self.progress, marker=marker
            )
            return Line2D([], [], color=colour, ls="", marker=marker, ms=3.5 * unit, mew=0)
        step = marker_step(len(x))
        marked = x[::step], y[::step]
        x, y = self._thinned(x, y)
        (line,) = self.axes.plot(x, y, color=colour, lw=USUAL_WIDTH * unit, rasterized=self._as_image)
        match curve.style:
            case "faint":
                line.set(alpha=0.33, lw=0.8 * unit, zorder=1.5)
            case "fit":
                # Darker, to stand out from data of its own colour, and thin, to leave them in view.
                darker = tuple(0.55 * part for part in to_rgb(colour))
                line.set(color=darker, lw=unit, zorder=4)
            case "dashed":
                line.set(ls=_DASHES, zorder=3)
            case "steps":
                line.set(drawstyle="steps-mid")
            case "joined points" if len(x) <= _MOST_MARKS:
                line.set(marker="o", ms=dot_diameter(len(x), unit), mew=0, lw=0.9 * unit)
        if curve.style != "joined points" and (alone := _isolated(y)):
            self.axes.plot(
                x[alone], y[alone], ".", color=line.get_color(), ms=3 * unit, mew=0, alpha=line.get_alpha()
            )
        self._restyle(line, curve.look)
        symbol = Line2D([], [])
        symbol.update_from(line)
        if marker:
            shape: dict[str, Any] = {"marker": marker, "ms": 4.6 * unit, "mec": "white", "mew": 0.4 * unit}
            self.axes.plot(*marked, ls="", color=colour, zorder=2.5, **shape)
            symbol.set(**shape)
        if (
            curve.style in ("line", "faint", "steps", "joined points")
            and not curve.look.width
            and _is_noisy(y)
        ):
            line.set(lw=0.5 * unit)
        return symbol

    def _restyle(self, line: Line2D, look: Look) -> None:
        if look.width:
            line.set(lw=look.width * self.style.line_width)
        if look.line:
            line.set(ls=(0, DASHES[look.line]) if look.line in DASHES else "-")

    def _placeable(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """With nan for the points that have no place on a logarithmic axis."""
        for values, scale in ((x, self.axes.get_xscale()), (y, self.axes.get_yscale())):
            if scale == "log":
                y = np.where(values > 0, y, np.nan)
        return x, y

    def _thinned(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        if len(x) <= 2 * self._columns:
            return x, y
        thinner = Thinner(x, y)
        low, high = self.panel.x.limits or thinner.bounds[:2]
        if np.isnan(low):
            return x[:0], y[:0]
        return thinner.visible(low, high, self._columns, self.axes.get_xscale() == "log")

    def _error_bars(self, curve: Curve, colour: str) -> None:
        if curve.below is None and curve.above is None:
            return
        low = curve.y if curve.below is None else curve.y - curve.below
        high = curve.y if curve.above is None else curve.y + curve.above
        if len(curve.x) > _MOST_MARKS:
            self._area(curve.x, low, high, colour, 0.22)
        else:
            ink = INK if curve.style == "bars" else colour
            self.axes.vlines(curve.x, low, high, ink, lw=0.7 * self.style.line_width, alpha=0.7, zorder=1.9)

    def _area(self, x: Floats, low: Floats, high: Floats, colour: str, opacity: float) -> Artist:
        x, low, high = self._envelope(x, low, high)
        self.axes.fill_between(
            x, low, high, color=colour, alpha=opacity, lw=0, zorder=1, rasterized=self._as_image
        )
        return Patch(color=colour, alpha=opacity, lw=0)

    def _envelope(self, x: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats, Floats]:
        """The outline of an area, to the width of a column."""
        log = self.axes.get_xscale() == "log"
        usable = np.isfinite(x) & (x > 0 if log else True)
        x, low, high = x[usable], low[usable], high[usable]
        if len(x) <= 2 * self._columns:
            return x, low, high
        start, end = sorted(self.panel.x.limits or (x.min(), x.max()))
        edges = (np.geomspace if log and start > 0 else np.linspace)(start, end, self._columns // 2)
        columns = np.searchsorted(edges, x)
        firsts = np.flatnonzero(np.diff(columns, prepend=-1))
        ends = np.column_stack((x[firsts], x[np.append(firsts[1:], len(x)) - 1])).ravel()
        lowest = np.fmin.reduceat(np.minimum(low, high), firsts)
        return ends, lowest.repeat(2), np.fmax.reduceat(np.maximum(low, high), firsts).repeat(2)

    def _bars(self, curve: Curve, colour: str) -> Artist:
        positions = np.unique(np.concatenate([each.x for each in self._bar_sets]))
        overlapping = len(positions) < sum(len(each.x) for each in self._bar_sets)
        counted = self.panel.x.whole_numbers
        side_by_side = overlapping and counted
        opacity = 0.55 if len(self._bar_sets) > 1 and not counted else 0.9
        if len(curve.x) > _MOST_BARS:
            return self._area(curve.x, np.zeros(len(curve.x)), curve.y, colour, opacity)
        spacing = np.diff(curve.x if len(curve.x) > 1 else positions)
        width = 0.8 if counted or not len(spacing) else float(np.median(np.abs(spacing)))
        left = curve.x - width / 2
        if side_by_side:
            width /= len(self._bar_sets)
            left = left + width * self._bar_sets.index(curve)
        corners = [
            [(x, 0), (x, y), (x + width, y), (x + width, 0)]
            for x, y in zip(left, curve.y, strict=True)
            if np.isfinite(x + y)
        ]
        bars = PolyCollection(corners, facecolors=to_rgba(colour, opacity), linewidths=0, zorder=1.2)
        bars.sticky_edges.y[:] = [0.0]
        self.axes.add_collection(bars)
        return Patch(color=colour, alpha=opacity, lw=0)

    def _scatter(self, scatter: Scatter) -> None:
        scale = self.scale = ColourScale.of(scatter.values, scatter.scale)
        x, y = self._placeable(scatter.x, scatter.y)
        diameter = dot_diameter(len(x), self.style.line_width)
        add_dots(self.axes, x, y, lambda points: scale.rgb(scatter.values[points]), diameter, self.progress)

    def _heatmap(self, heatmap: Heatmap) -> None:
        if not heatmap.values.size:
            return
        if heatmap.categories:
            scale, reduced = ColourScale.of_categories(heatmap.categories, heatmap.scale), _sampled
        else:
            scale, reduced = ColourScale.of(heatmap.values, heatmap.scale, heatmap.colours), _coarsened
        self.scale = scale
        values = np.ma.masked_invalid(reduced(reduced(heatmap.values).T).T)
        rows, columns = values.shape
        x = np.linspace(*outer_edges(heatmap.x), columns + 1)
        y = np.linspace(*outer_edges(heatmap.y), rows + 1)
        if "log" in (self.axes.get_xscale(), self.axes.get_yscale()):
            self.axes.pcolormesh(x, y, values, cmap=scale.colours, norm=scale.norm, rasterized=True, zorder=0)
        else:
            extent = (x[0], x[-1], y[0], y[-1])
            self.axes.imshow(
                values,
                scale.colours,
                scale.norm,
                aspect="auto",
                origin="lower",
                extent=extent,
                interpolation="nearest",
            )
        if heatmap.contours and min(rows, columns) > 1 and values.count():
            self.axes.contour(
                (x[1:] + x[:-1]) / 2,
                (y[1:] + y[:-1]) / 2,
                values,
                sorted(set(heatmap.contours)),
                colors=INK if is_pale(heatmap.scale, heatmap.colours) else "white",
                linewidths=0.5 * self.style.line_width,
                linestyles="solid",
                alpha=0.65,
                zorder=1,
            )


def _isolated(y: Floats) -> list[int]:
    """The points with a gap on both sides, which no line would show."""
    known = np.pad(np.isfinite(y), 1)
    return [int(point) for point in np.flatnonzero(known[1:-1] & ~known[:-2] & ~known[2:])]


def _is_noisy(y: Floats) -> bool:
    """Whether the line goes up and down so often that a thick one would blot."""
    known = y[np.isfinite(y)]
    return len(known) > 1 and bool(np.abs(np.diff(known)).sum() > 20 * np.ptp(known))


def _sampled(values: Floats) -> Floats:
    """As `_coarsened`, for categories, whose mean would be some other category."""
    count = min(len(values), _MOST_CELLS)
    return values.take(((np.arange(count) + 0.5) * len(values) / count).astype(int), axis=0)


def _coarsened(values: Floats) -> Floats:
    """With neighbouring rows averaged, where there are more than a page can show."""
    if len(values) <= _MOST_CELLS:
        return values
    blocks = np.split(values, np.linspace(0, len(values), _MOST_CELLS + 1).round().astype(int)[1:-1])
    with np.errstate(invalid="ignore"):
        return np.array([np.nansum(block, axis=0) / np.isfinite(block).sum(axis=0) for block in blocks])
