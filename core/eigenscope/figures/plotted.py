"""The numbers that a figure shows, as columns: what its xvg and CSV files have in common."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, count

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.memory import require_memory
from eigenscope.figures.description import (
    Axis,
    Band,
    Cloud,
    ColourMap,
    Curve,
    Figure,
    Heatmap,
    Molecule,
    Panel,
    Scatter,
)

Column = tuple[Axis, Floats]


@dataclass(frozen=True, eq=False)
class PointTable:
    """A row for each point or cell of a coloured plot."""

    columns: tuple[Column, ...]  # two coordinates, the value that the colour shows, then anything else
    colours: ColourMap = "sequential"
    grid: tuple[int, int] | None = None  # the columns and rows of a heat map
    extent: tuple[tuple[float, float], tuple[float, float]] | None = None  # its outer edges along x and y


@dataclass(frozen=True, eq=False)
class Plotted:
    """The contents of one panel."""

    panel: Panel
    curves: tuple[Curve, ...]
    tables: tuple[PointTable, ...]


def plotted(figure: Figure) -> list[Plotted]:
    """A scene counts as one panel."""
    if figure.scene:
        table = _scene_table(figure.scene)
        return [Plotted(Panel(table.columns[0][0], table.columns[1][0], ()), (), (table,))]
    names = _Names(figure)
    return [
        Plotted(panel, tuple(names.given(_curves(panel), panel.y.name)), tuple(_point_tables(panel)))
        for panel in map(_with_title_on_axis, figure.panels)
    ]


def _with_title_on_axis(panel: Panel) -> Panel:
    """Columns and Grace's stacked graphs have no other place for it."""
    if not panel.title:
        return panel
    caption = panel.y.caption and f"{panel.title}: {panel.y.caption}"
    return replace(panel, y=replace(panel.y, name=f"{panel.title}: {panel.y.name}", caption=caption))


class _Names:
    """A figure explains a curve by its colour and its panel. In a file, each needs a name of its own."""

    def __init__(self, figure: Figure) -> None:
        curves = [layer for panel in figure.panels for layer in panel.layers if isinstance(layer, Curve)]
        self._sets = {
            each.colour: each.name for each in reversed(curves) if each.name and each.style != "fit"
        }
        self._sets.pop(None, None)  # the colour of the text belongs to no set
        self._used: set[str] = set()

    def given(self, curves: list[Curve], quantity: str) -> Iterator[Curve]:
        """The curves of one panel, each with its name."""
        own = {curve.source or curve.name for curve in curves if curve.name}
        for curve in curves:
            name = curve.source or curve.name or self._sets.get(curve.colour) or quantity or "Value"
            if not curve.name and curve.style == "fit":
                name += ", fit"
            elif not curve.name and name in own:
                name += f", {curve.style} curve"
            elif name in self._used and quantity not in ("", name):
                name += f", {quantity}"
            numbered = (f"{name} ({number})" for number in count(2))
            name = next(each for each in chain([name], numbered) if each not in self._used)
            self._used.add(name)
            yield replace(curve, name=name)


def outer_edges(centres: Floats) -> tuple[float, float]:
    """The outer edges of evenly spaced cells."""
    half = (centres[-1] - centres[0]) / (len(centres) - 1) / 2 if len(centres) > 1 else 0.5
    return float(centres[0] - half), float(centres[-1] + half)


def _curves(panel: Panel) -> list[Curve]:
    """Bands become their two edges, and come last: gmx analyze reads only the first set."""
    edges = [
        Curve(
            band.x, values, f"{band.name or 'Band'}, {edge} edge", band.colour, style="faint", look=band.look
        )
        for band in panel.layers
        if isinstance(band, Band)
        for edge, values in (("lower", band.low), ("upper", band.high))
    ]
    return [layer for layer in panel.layers if isinstance(layer, Curve)] + edges


def _point_tables(panel: Panel) -> list[PointTable]:
    tables = []
    for layer in panel.layers:
        if isinstance(layer, Scatter):
            tables.append(PointTable(((panel.x, layer.x), (panel.y, layer.y), (layer.scale, layer.values))))
        elif isinstance(layer, Heatmap) and layer.values.size:
            require_memory(3 * layer.values.nbytes, "Saving the cells of this map")
            x, y = (coordinates.ravel() for coordinates in np.meshgrid(layer.x, layer.y))
            columns = ((panel.x, x), (panel.y, y), (_keyed_scale(layer), layer.values.ravel()))
            extent = outer_edges(np.sort(layer.x)), outer_edges(np.sort(layer.y))
            tables.append(PointTable(columns, layer.colours, (len(layer.x), len(layer.y)), extent))
    return tables


def _keyed_scale(coloured: Heatmap | Cloud | Molecule) -> Axis:
    """A file of numbers has to say which category each stands for."""
    key = "; ".join(f"{place} = {each.name}" for place, each in enumerate(coloured.categories))
    return Axis(f"{coloured.scale.label or 'Kind'}: {key}") if key else coloured.scale


def _scene_table(scene: Cloud | Molecule) -> PointTable:
    """The scene's points as seen along z. Grace takes the third column for the colour, so z is the fourth."""
    if isinstance(scene, Cloud):
        x, y, z = zip(scene.axes, scene.points.T, strict=True)
        return PointTable((x, y, (_keyed_scale(scene), scene.values), z))
    frames, atoms, _ = scene.frames.shape
    require_memory(9 * 8 * frames * atoms, "Saving the coordinates of every frame")
    # Rounded so that single precision does not show up as nine further digits.
    coordinates = scene.frames.reshape(-1, 3).astype(np.float64).round(7)
    x, y, z = ((Axis(name, "nm"), along) for name, along in zip("xyz", coordinates.T, strict=True))
    columns = [x, y, (_keyed_scale(scene), np.tile(scene.values, frames)), z]
    columns.append((Axis("Atom"), np.tile(np.arange(1.0, atoms + 1), frames)))
    columns.append((Axis("Frame"), np.arange(1.0, frames + 1).repeat(atoms)))
    if scene.arrows is not None:
        for name, along in zip("xyz", scene.arrows.T, strict=True):
            columns.append((Axis(f"Arrow {name}", "nm"), np.tile(along, frames)))
    return PointTable(tuple(columns))
