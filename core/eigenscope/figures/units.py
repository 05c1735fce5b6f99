"""Showing a figure in another unit of time."""

from dataclasses import replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.times import TimeScale, converted, time_unit
from eigenscope.base.units import PICOSECONDS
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


def in_time_unit(figure: Figure, unit: str) -> Figure:
    """`figure`, with every axis and colour scale that is a time shown in `unit`."""
    if not time_unit(unit):
        raise InputError(f"{unit!r} is not a unit of time. Use one of {', '.join(PICOSECONDS)}.")
    return on_time_scale(figure, TimeScale(time_unit(unit), is_chosen=True))


def on_time_scale(figure: Figure, times: TimeScale) -> Figure:
    """Handles and pickers still set their options in the options' own unit."""
    reaches: dict[Axis, float] = {}  # panels that shared their x axis go on sharing it
    for panel in figure.panels:
        reaches[panel.x] = max(reaches.get(panel.x, 0.0), _reach(panel))
    panels = tuple(_panel(panel, times, reaches[panel.x]) for panel in figure.panels)
    return replace(figure, panels=panels, scene=figure.scene and _scene(figure.scene, times))


def _reach(panel: Panel) -> float:
    """How far along x the first view goes, if that may be far less than the run, as for a quick decay."""
    if panel.x.limits:
        return max(map(abs, panel.x.limits))
    if panel.x.name != "Lag":
        return 0.0
    return max(
        (float(each.x[-1]) for each in panel.layers if isinstance(each, Curve) and each.x.size), default=0.0
    )


def _axis(axis: Axis, times: TimeScale, reach: float = 0.0) -> tuple[Axis, float]:
    """The new axis, and the factor for the numbers along it."""
    if own := time_unit(axis.unit):
        unit = times.unit_for(reach, own)
        factor = converted(1, own, unit)
    else:
        (factor,), unit = times.restated([1.0], axis.unit)
    limits = axis.limits and _pair(axis.limits, factor)
    return replace(axis, unit=unit, limits=limits, whole_numbers=axis.whole_numbers and factor >= 1), factor


def _pair(pair: tuple[float, float], factor: float) -> tuple[float, float]:
    low, high = _scaled(np.array(pair, dtype=np.float64), factor).tolist()
    return low, high


def _scaled(values: Floats, factor: float) -> Floats:
    if factor < 1:  # 9 / 1000 is 0.009, and 9 * 0.001 is not
        return values / round(1 / factor)
    return values if factor == 1 else values * factor  # no copy of millions of unchanged points


def _panel(panel: Panel, times: TimeScale, reach: float) -> Panel:
    (x, across), (y, up) = _axis(panel.x, times, reach), _axis(panel.y, times)
    scaled: dict[int, Floats] = {}  # sets that shared their x go on sharing it
    return replace(
        panel,
        x=x,
        y=y,
        layers=tuple(_layer(layer, across, up, times, scaled) for layer in panel.layers),
        handles=tuple(_handle(handle, across) for handle in panel.handles),
        picker=_picker(panel.picker, (across, up)),
    )


def _layer(layer: Layer, across: float, up: float, times: TimeScale, scaled: dict[int, Floats]) -> Layer:
    if isinstance(layer, Rule):
        return replace(layer, value=layer.value * (across if layer.at == "x" else up))
    if isinstance(layer, Shade):
        return replace(layer, low=layer.low * across, high=layer.high * across)
    if id(layer.x) not in scaled:
        scaled[id(layer.x)] = _scaled(layer.x, across)
    x = scaled[id(layer.x)]
    match layer:
        case Curve():
            below, above = (None if bar is None else _scaled(bar, up) for bar in (layer.below, layer.above))
            return replace(layer, x=x, y=_scaled(layer.y, up), below=below, above=above)
        case Band():
            return replace(layer, x=x, low=_scaled(layer.low, up), high=_scaled(layer.high, up))
        case Scatter():
            scale, factor = _axis(layer.scale, times)
            return Scatter(x, _scaled(layer.y, up), _scaled(layer.values, factor), scale)
        case Heatmap():
            scale, factor = _axis(layer.scale, times)
            contours = tuple(level * factor for level in layer.contours)
            values = _scaled(layer.values, 1 if layer.categories else factor)
            return replace(layer, x=x, y=_scaled(layer.y, up), values=values, scale=scale, contours=contours)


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


def _scene(scene: Cloud | Molecule, times: TimeScale) -> Cloud | Molecule:
    scale, factor = _axis(scene.scale, times)
    values = _scaled(scene.values, factor)
    if isinstance(scene, Molecule):
        return replace(scene, scale=scale, values=values)
    (x, y, z), factors = zip(*(_axis(axis, times) for axis in scene.axes), strict=True)
    points, picker = _points(scene.points, factors), _picker(scene.picker, factors)
    return replace(scene, points=points, axes=(x, y, z), values=values, scale=scale, picker=picker)
