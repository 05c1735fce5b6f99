"""A figure made ready to draw. All that takes time in proportion to the data happens here, on a worker."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from eigenscope.base.arrays import Bytes, Floats
from eigenscope.base.progress import Progress
from eigenscope.figures.description import Band, Cloud, Curve, Figure, Heatmap, Layer, Rule, Scatter
from eigenscope.figures.rendering.renderer import Renderer, compile_kernels
from eigenscope.figures.thinning import Thinner
from eigenscope_gui.plots.colour_scale import ColourScale
from eigenscope_gui.plots.raster import compile_dots

MAX_ERROR_BARS = 300  # more would run together on screen, so they are drawn as a band
MAX_LAYERS = 32  # in a panel on screen: more cannot be told apart, and would stall the window
_NO_VALUE = (154.0, 161.0, 169.0)  # an atom's grey, as in print


@dataclass(frozen=True)
class Extent:
    """The range of some values. The default is the empty range."""

    low: float = math.inf
    high: float = -math.inf
    lowest_positive: float = math.inf

    @classmethod
    def of(cls, *arrays: Floats | list[float]) -> "Extent":
        def extent(values: Floats) -> Extent:
            low, high = float(values.min(initial=math.inf)), float(values.max(initial=-math.inf))
            if values.size and not (math.isfinite(low) and math.isfinite(high)):
                return extent(values[np.isfinite(values)])
            if low > 0 or high <= 0:
                return cls(low, high, low if low > 0 else math.inf)
            # Read as unsigned integers minus 1, positive floats keep their order; 0 and negatives sort last.
            return cls(low, high, float(values.flat[np.argmin(values.view(np.uint64) - 1)]))

        return cls.union(extent(np.asarray(values, np.float64)) for values in arrays)

    @classmethod
    def union(cls, extents: Iterable["Extent"]) -> "Extent":
        every = [cls(), *extents]
        return cls(
            min(each.low for each in every),
            max(each.high for each in every),
            min(each.lowest_positive for each in every),
        )


_NONE = Extent()


@dataclass(frozen=True, eq=False)
class PreparedLayer:
    layer: Layer
    x: Extent = _NONE
    y: Extent = _NONE
    line: Thinner | None = None  # a curve, or a heat map's contours
    band: tuple[Thinner, Thinner] | None = None
    scale: ColourScale | None = None
    rgba: Bytes | None = None


@dataclass(frozen=True, eq=False)
class Drawing:
    figure: Figure
    panels: tuple[tuple[PreparedLayer, ...], ...]
    scale: ColourScale | None = None  # of the scene
    rgba: Bytes | None = None
    renderer: Renderer | None = None  # of a molecule
    left_out: int = 0  # the number of layers beyond MAX_LAYERS, which only exports draw

    @property
    def on_screen(self) -> Figure:
        """`figure` without the layers that are left out, which may be thousands."""
        panels = (
            replace(panel, layers=tuple(prepared.layer for prepared in layers))
            for panel, layers in zip(self.figure.panels, self.panels, strict=True)
        )
        return replace(self.figure, panels=tuple(panels))


def prepare(figure: Figure, progress: Progress) -> Drawing:
    if (scene := figure.scene) is not None:
        scale = ColourScale.spanning(scene.values, scene.scale)
        if scene.categories:
            scale = ColourScale.of_categories(scene.categories, scene.scale)
        rgba = scale.rgba(scene.values)
        if isinstance(scene, Cloud):
            compile_dots()
            return Drawing(figure, (), scale, rgba)
        compile_kernels()
        renderer = Renderer(scene, np.where(rgba[:, 3:], rgba[:, :3], _NO_VALUE))
        return Drawing(figure, (), scale if len(scene.categories) != 1 else None, renderer=renderer)

    def prepare_layer(layer: Layer) -> PreparedLayer:
        progress.check()
        return _prepare_layer(layer)

    drawn = [_layers_to_draw(panel.layers) for panel in figure.panels]
    left_out = sum(len(panel.layers) for panel in figure.panels) - sum(map(len, drawn))
    return Drawing(figure, tuple(tuple(map(prepare_layer, layers)) for layers in drawn), left_out=left_out)


def _layers_to_draw(layers: tuple[Layer, ...]) -> list[Layer]:
    """Of too many layers, keep those of the first sets and those that belong to no set."""
    colours = [getattr(layer, "colour", None) for layer in layers]
    if len(layers) <= MAX_LAYERS:
        return list(layers)
    sets = list(dict.fromkeys(colour for colour in colours if colour is not None))
    if any(isinstance(layer, Curve) and layer.source for layer in layers):  # no system may go missing
        most = max(1, 2 * MAX_LAYERS // (len(sets) + 1))
        counters = defaultdict[int | None, Iterator[int]](count)
        fair = [layer for layer, colour in zip(layers, colours, strict=True) if next(counters[colour]) < most]
        return list(layers) if len(layers) <= 2 * MAX_LAYERS else fair[: 2 * MAX_LAYERS]
    kept = {None, *sets[: max(1, len(sets) * MAX_LAYERS // len(layers))]}
    return [layer for layer, colour in zip(layers, colours, strict=True) if colour in kept][: 2 * MAX_LAYERS]


def cell_edges(centres: Floats) -> Floats:
    if len(centres) < 2:
        return np.concatenate((centres - 0.5, centres + 0.5))
    middles = (centres[1:] + centres[:-1]) / 2
    return np.concatenate(([2 * centres[0] - middles[0]], middles, [2 * centres[-1] - middles[-1]]))


def error_limits(curve: Curve) -> tuple[Floats, Floats] | None:
    if curve.below is None and curve.above is None:
        return None
    return (
        curve.y if curve.below is None else curve.y - curve.below,
        curve.y if curve.above is None else curve.y + curve.above,
    )


def _prepare_layer(layer: Layer) -> PreparedLayer:
    match layer:
        case Curve():
            return _prepare_curve(layer)
        case Band(x, low, high):
            return PreparedLayer(
                layer, Extent.of(x), Extent.of(low, high), band=(Thinner(x, low), Thinner(x, high))
            )
        case Scatter(x, y, values, axis):
            compile_dots()
            scale = ColourScale.spanning(values, axis)
            return PreparedLayer(layer, Extent.of(x), Extent.of(y), scale=scale, rgba=scale.rgba(values))
        case Heatmap(x, y, values, axis, colours):
            if layer.categories:
                scale = ColourScale.of_categories(layer.categories, axis)
            else:
                scale = ColourScale.spanning(values, axis, colours)
            extents = Extent.of(cell_edges(x)), Extent.of(cell_edges(y))
            return PreparedLayer(layer, *extents, line=_contours(layer), scale=scale, rgba=scale.rgba(values))
        case Rule("y", value):
            return PreparedLayer(layer, y=Extent.of([value]))
        case _:
            return PreparedLayer(layer)


def _prepare_curve(curve: Curve) -> PreparedLayer:
    x, y = np.asarray(curve.x, np.float64), np.asarray(curve.y, np.float64)
    limits = error_limits(curve)
    band = (Thinner(x, limits[0]), Thinner(x, limits[1])) if limits and len(x) > MAX_ERROR_BARS else None
    y_extent = Extent.of(y, *(limits or ()))
    if curve.style in ("bars", "steps") and len(x):
        y_extent = Extent.union([y_extent, Extent.of([0.0])])
        x, y = np.repeat(cell_edges(x), 2)[1:-1], np.repeat(y, 2)
    if "points" in curve.style:
        compile_dots()
    line = None if curve.style in ("points", "marks") else Thinner(x, y)
    return PreparedLayer(curve, Extent.of(x), y_extent, line, band)


def _contours(heatmap: Heatmap) -> Thinner | None:
    if not heatmap.contours or min(heatmap.values.shape) < 2:
        return None
    from contourpy import contour_generator

    generator = contour_generator(heatmap.x, heatmap.y, np.ma.masked_invalid(heatmap.values))
    gap = np.full((1, 2), np.nan)
    lines = [np.asarray(line) for level in heatmap.contours for line in generator.lines(level)]
    points = np.vstack([gap, *(part for line in lines for part in (line, gap))])
    return Thinner(points[:, 0], points[:, 1])
