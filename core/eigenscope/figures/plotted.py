"""The numbers that a figure shows, as columns: what its xvg and CSV files have in common."""

from dataclasses import dataclass, replace

import numpy as np

from eigenscope.arrays import Floats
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
from eigenscope.memory import require_memory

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
    """A scene counts as one panel. A name that an earlier panel has used gets its quantity added."""
    if figure.scene:
        table = _scene_table(figure.scene)
        return [Plotted(Panel(table.columns[0][0], table.columns[1][0], ()), (), (table,))]
    contents: list[Plotted] = []
    for panel in figure.panels:
        used = {curve.name for earlier in contents for curve in earlier.curves}
        curves = (
            replace(curve, name=f"{curve.name}, {panel.y.name}")
            if curve.name in used and panel.y.name
            else curve
            for curve in _curves(panel)
        )
        contents.append(Plotted(panel, tuple(curves), tuple(_point_tables(panel))))
    return contents


def outer_edges(centres: Floats) -> tuple[float, float]:
    """Of evenly spaced cells."""
    half = (centres[-1] - centres[0]) / (len(centres) - 1) / 2 if len(centres) > 1 else 0.5
    return float(centres[0] - half), float(centres[-1] + half)


def _curves(panel: Panel) -> list[Curve]:
    """Each with a name. A band becomes its two edges."""
    curves = []
    for layer in panel.layers:
        if isinstance(layer, Curve):
            curves.append(layer if layer.name else replace(layer, name=panel.y.name or "Value"))
        elif isinstance(layer, Band):
            for edge, values in (("lower", layer.low), ("upper", layer.high)):
                name = f"{layer.name or 'Band'}, {edge} edge"
                curves.append(Curve(layer.x, values, name, layer.colour, style="faint"))
    return curves


def _point_tables(panel: Panel) -> list[PointTable]:
    tables = []
    for layer in panel.layers:
        if isinstance(layer, Scatter):
            tables.append(PointTable(((panel.x, layer.x), (panel.y, layer.y), (layer.scale, layer.values))))
        elif isinstance(layer, Heatmap) and layer.values.size:
            require_memory(3 * layer.values.nbytes, "Saving the cells of this map")
            x, y = (places.ravel() for places in np.meshgrid(layer.x, layer.y))
            columns = ((panel.x, x), (panel.y, y), (layer.scale, layer.values.ravel()))
            extent = outer_edges(np.sort(layer.x)), outer_edges(np.sort(layer.y))
            tables.append(PointTable(columns, layer.colours, (len(layer.x), len(layer.y)), extent))
    return tables


def _scene_table(scene: Cloud | Molecule) -> PointTable:
    """Seen along z, which follows the value."""
    if isinstance(scene, Cloud):
        x, y, z = zip(scene.axes, scene.points.T, strict=True)
        return PointTable((x, y, (scene.scale, scene.values), z))
    frames, atoms, _ = scene.frames.shape
    require_memory(9 * 8 * frames * atoms, "Saving the coordinates of every frame")
    # Rounded so that single precision does not show up as nine further digits.
    coordinates = scene.frames.reshape(-1, 3).astype(np.float64).round(7)
    x, y, z = ((Axis(name, "nm"), along) for name, along in zip("xyz", coordinates.T, strict=True))
    columns = [x, y, (scene.scale, np.tile(scene.values, frames)), z]
    columns.append((Axis("Atom"), np.tile(np.arange(1.0, atoms + 1), frames)))
    columns.append((Axis("Frame"), np.arange(1.0, frames + 1).repeat(atoms)))
    if scene.arrows is not None:
        for name, along in zip("xyz", scene.arrows.T, strict=True):
            columns.append((Axis(f"Arrow {name}", "nm"), np.tile(along, frames)))
    return PointTable(tuple(columns))
