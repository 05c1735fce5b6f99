"""Showing a figure in another unit of time."""

from dataclasses import replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.labels import PICOSECONDS
from eigenscope.figures.description import (
    Axis,
    Band,
    Cloud,
    Curve,
    Figure,
    Heatmap,
    Layer,
    Molecule,
    Panel,
    Picker,
    RangeHandle,
    Rule,
    Scatter,
    Shade,
    WidthHandle,
)

_SPELLINGS = {"us": "µs", "\N{GREEK SMALL LETTER MU}s": "µs"}


def in_time_unit(figure: Figure, unit: str) -> Figure:
    """`figure`, with every axis and colour scale that is a time shown in `unit`.

    Handles and pickers still set their options in the options' own unit.
    """
    unit = _SPELLINGS.get(unit, unit)
    if unit not in PICOSECONDS:
        raise InputError(f"{unit!r} is not a unit of time. Use one of {', '.join(PICOSECONDS)}.")
    panels = tuple(_panel(panel, unit) for panel in figure.panels)
    return replace(figure, panels=panels, scene=figure.scene and _scene(figure.scene, unit))


def _axis(axis: Axis, unit: str) -> tuple[Axis, float]:
    """The new axis, and the factor for the numbers along it."""
    size = PICOSECONDS.get(_SPELLINGS.get(axis.unit, axis.unit))
    if size is None:
        return axis, 1.0
    factor = size / PICOSECONDS[unit]
    limits = axis.limits and _pair(axis.limits, factor)
    return replace(axis, unit=unit, limits=limits, whole_numbers=axis.whole_numbers and factor >= 1), factor


def _pair(pair: tuple[float, float], factor: float) -> tuple[float, float]:
    return pair[0] * factor, pair[1] * factor


def _times(values: Floats, factor: float) -> Floats:
    return values if factor == 1 else values * factor  # no copy of millions of unchanged points


def _panel(panel: Panel, unit: str) -> Panel:
    (x, across), (y, up) = _axis(panel.x, unit), _axis(panel.y, unit)
    scaled: dict[int, Floats] = {}  # sets that shared their x go on sharing it
    return replace(
        panel,
        x=x,
        y=y,
        layers=tuple(_layer(layer, across, up, unit, scaled) for layer in panel.layers),
        handles=tuple(_handle(handle, across) for handle in panel.handles),
        picker=_picker(panel.picker, (across, up)),
    )


def _layer(layer: Layer, across: float, up: float, unit: str, scaled: dict[int, Floats]) -> Layer:
    if isinstance(layer, Rule):
        return replace(layer, value=layer.value * (across if layer.at == "x" else up))
    if isinstance(layer, Shade):
        return replace(layer, low=layer.low * across, high=layer.high * across)
    if id(layer.x) not in scaled:
        scaled[id(layer.x)] = _times(layer.x, across)
    x = scaled[id(layer.x)]
    match layer:
        case Curve():
            below, above = (None if bar is None else _times(bar, up) for bar in (layer.below, layer.above))
            return replace(layer, x=x, y=_times(layer.y, up), below=below, above=above)
        case Band():
            return replace(layer, x=x, low=_times(layer.low, up), high=_times(layer.high, up))
        case Scatter():
            scale, factor = _axis(layer.scale, unit)
            return Scatter(x, _times(layer.y, up), _times(layer.values, factor), scale)
        case Heatmap():
            scale, factor = _axis(layer.scale, unit)
            contours = tuple(level * factor for level in layer.contours)
            values = _times(layer.values, 1 if layer.categories else factor)
            return replace(layer, x=x, y=_times(layer.y, up), values=values, scale=scale, contours=contours)


def _handle(handle: RangeHandle | WidthHandle, factor: float) -> RangeHandle | WidthHandle:
    size = handle.unit_size / factor
    if isinstance(handle, WidthHandle):
        return replace(handle, origin=handle.origin * factor, width=handle.width * factor, unit_size=size)
    return replace(
        handle, edges=_pair(handle.edges, factor), bounds=_pair(handle.bounds, factor), unit_size=size
    )


def _picker(picker: Picker | None, factors: tuple[float, ...]) -> Picker | None:
    return picker and replace(picker, points=_points(picker.points, factors))


def _points(points: Floats, factors: tuple[float, ...]) -> Floats:
    used = np.array(factors[: points.shape[1] if points.ndim > 1 else 1])
    return points if np.all(used == 1) else points * used


def _scene(scene: Cloud | Molecule, unit: str) -> Cloud | Molecule:
    scale, factor = _axis(scene.scale, unit)
    values = _times(scene.values, factor)
    if isinstance(scene, Molecule):
        return replace(scene, scale=scale, values=values)
    (x, y, z), factors = zip(*(_axis(axis, unit) for axis in scene.axes), strict=True)
    points, picker = _points(scene.points, factors), _picker(scene.picker, factors)
    return replace(scene, points=points, axes=(x, y, z), values=values, scale=scale, picker=picker)
