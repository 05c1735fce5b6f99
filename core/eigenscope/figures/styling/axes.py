"""A figure's axes and colour bars: their keys, and the user's labels, limits and colour maps."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.labels import with_unit
from eigenscope.base.units import PICOSECONDS
from eigenscope.figures.colour_range import colour_map_name, colour_range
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
    Scatter,
)
from eigenscope.figures.styling.style import AxisStyle, FigureStyle

Direction = Literal["x", "y", "z", "colour"]
_MARGIN = 0.05  # beyond the data, at the end of an axis that was not typed


@dataclass(frozen=True)
class FigureAxis:
    key: str
    direction: Direction
    axis: Axis
    panels: tuple[int, ...] = ()  # that have it; none in a scene
    takes_limits: bool = True
    takes_log: bool = False
    colour_map: str = ""  # that is in use, if another can be chosen


def axes_of(figure: Figure) -> list[FigureAxis]:
    """Styling changes no key. Panels share an x axis and a colour bar; in a grid they share y too."""
    found: dict[str, FigureAxis] = {}

    def note(direction: Direction, axis: Axis, suffix: str = "", **facts: object) -> str:
        key = f"{direction} {axis.quantity}{suffix}"
        found.setdefault(key, FigureAxis(key, direction, axis, **facts))  # type: ignore[arg-type]
        return key

    def note_scale(coloured: Scatter | Heatmap | Cloud | object, scale: Axis) -> str:
        if getattr(coloured, "categories", ()):
            return note("colour", scale, takes_limits=False)
        usual = coloured.colours if isinstance(coloured, Heatmap) else "sequential"
        return note("colour", scale, colour_map=colour_map_name(scale, usual))

    if isinstance(figure.scene, Cloud):
        directions: tuple[Direction, ...] = ("x", "y", "z")
        for direction, axis in zip(directions, figure.scene.axes, strict=True):
            note(direction, axis, takes_limits=False)
    if figure.scene:
        note_scale(figure.scene, figure.scene.scale)
    takes_log = not any(isinstance(layer, Heatmap) for panel in figure.panels for layer in panel.layers)
    seen = Counter[str]()
    for index, panel in enumerate(figure.panels):
        is_new = not (panel.y.is_shared and index and figure.panels[index - 1].y == panel.y)
        seen[panel.y.quantity] += is_new and not panel.title
        suffix = f" #{seen[panel.y.quantity]}" * (seen[panel.y.quantity] > 1)
        keys = [
            note("x", panel.x, takes_log=takes_log and not panel.x.tick_names),
            note("y", panel.y, suffix, takes_log=takes_log),
            *(note_scale(each, each.scale) for each in panel.layers if isinstance(each, Scatter | Heatmap)),
        ]
        for key in keys:
            found[key] = replace(found[key], panels=(*found[key].panels, index))
    return list(found.values())


def with_axes(figure: Figure, style: FigureStyle) -> Figure:
    panels, scene = list(figure.panels), figure.scene
    for each in axes_of(figure) if style.axes or style.panels == "each" else ():
        if each.key not in style.axes and not each.axis.is_shared:
            continue
        chosen = style.axis(each.key)
        restyle = _restyler(figure, each, chosen)
        for index in each.panels:
            panel = panels[index]
            if each.direction == "colour":
                panels[index] = replace(
                    panel, layers=tuple(_with_scale(one, restyle) for one in panel.layers)
                )
                continue
            # Equal scales would override one of the typed limits.
            panel = replace(
                panel, equal_scales=panel.equal_scales and (chosen.low, chosen.high) == (None, None)
            )
            is_x = each.direction == "x"
            panels[index] = replace(panel, x=restyle(panel.x)) if is_x else replace(panel, y=restyle(panel.y))
        if scene and each.direction == "colour":
            scene = replace(scene, scale=restyle(scene.scale))
        elif isinstance(scene, Cloud):
            x, y, z = (
                restyle(old) if at == each.direction else old
                for at, old in zip("xyz", scene.axes, strict=True)
            )
            scene = replace(scene, axes=(x, y, z))
    return replace(figure, panels=tuple(panels), scene=scene)


def _with_scale(layer: Layer, restyle: Callable[[Axis], Axis]) -> Layer:
    return replace(layer, scale=restyle(layer.scale)) if isinstance(layer, Scatter | Heatmap) else layer


def _restyler(figure: Figure, each: FigureAxis, chosen: AxisStyle) -> Callable[[Axis], Axis]:
    axis = each.axis
    log = chosen.log if each.takes_log and chosen.log is not None else axis.log
    low, high = (
        None if end is None or not each.takes_limits or (log and end <= 0) else end / axis.unit_size
        for end in (chosen.low, chosen.high)
    )
    is_free = (low, high) == (None, None) and not axis.is_shared
    limits = None if is_free else _limits(low, high, lambda: _usual(figure, each, log), log)
    is_cut = _is_cut(figure, each, limits) if limits and each.direction == "colour" else axis.is_cut

    def restyle(old: Axis) -> Axis:
        own = None if log and old.limits and min(old.limits) <= 0 else old.limits
        colour_map = chosen.colour_map if each.colour_map else ""
        return replace(
            old,
            caption=_caption(old, chosen),
            log=log,
            is_log_chosen=log and bool(chosen.log),
            limits=limits or own,
            is_cut=is_cut,
            colour_map=colour_map,
        )

    return restyle


def _caption(axis: Axis, chosen: AxisStyle) -> str | None:
    """A typed label never states a unit of time that the numbers are no longer in."""
    label, then = chosen.label, chosen.label_unit
    if not label or then == axis.unit or then not in PICOSECONDS:
        return label
    before, *after = re.split(rf"(?<!\w){then}(?!\w)(?!.*(?<!\w){then}(?!\w))", label)
    return f"{before}{axis.unit}{after[0]}" if after else with_unit(label, axis.unit)


def _limits(
    low: float | None, high: float | None, usual: Callable[[], tuple[float, float]], log: bool
) -> tuple[float, float]:
    """An end that was not typed follows the data, and stays on its own side of the other."""
    if low is not None and high is not None:
        return low, high
    lowest, highest = usual()
    if low is not None:
        return low, highest if highest > low else 10 * low if log else low + (abs(low) or 1)
    if high is None:
        return lowest, highest
    return lowest if lowest < high else high / 10 if log else high - (abs(high) or 1), high


def _coloured(figure: Figure, bar: FigureAxis) -> list[Scatter | Heatmap | Cloud | Molecule]:
    layers = (layer for index in bar.panels for layer in figure.panels[index].layers)
    return (
        [figure.scene] if figure.scene else [each for each in layers if isinstance(each, Scatter | Heatmap)]
    )


def _is_cut(figure: Figure, bar: FigureAxis, limits: tuple[float, float]) -> tuple[bool, bool]:
    values = [each.values[np.isfinite(each.values)] for each in _coloured(figure, bar)]
    return any(np.any(each < limits[0]) for each in values), any(np.any(each > limits[1]) for each in values)


def _usual(figure: Figure, each: FigureAxis, log: bool) -> tuple[float, float]:
    axis, panels = each.axis, [figure.panels[index] for index in each.panels]
    if each.direction == "colour":
        coloured = _coloured(figure, each)[0]
        colours = coloured.colours if isinstance(coloured, Heatmap) else "sequential"
        return colour_range(coloured.values, axis, colours)[:2]
    if axis.limits and not (log and min(axis.limits) <= 0):
        return axis.limits
    low, high = np.inf, -np.inf
    for values in {id(one): one for panel in panels for one in _values(panel, each.direction)}.values():
        usable = np.isfinite(values) & (values > (0 if log else -np.inf))
        low, high = values.min(initial=low, where=usable), values.max(initial=high, where=usable)
    if low > high:
        return 0.1, 1.0
    margin = _MARGIN if each.direction == "y" and each.takes_log else 0.0
    if log:
        return float(low * (low / high) ** margin), float(high * (high / low) ** margin)
    return float(low - margin * (high - low)), float(high + margin * (high - low))


def _values(panel: Panel, direction: Direction) -> Iterator[Floats]:
    for layer in panel.layers:
        if isinstance(layer, Band):
            yield from (layer.x,) if direction == "x" else (layer.low, layer.high)
        elif isinstance(layer, Curve | Scatter | Heatmap):
            yield layer.x if direction == "x" else layer.y
        if isinstance(layer, Curve) and direction == "y":
            bars = ((-1, layer.below), (1, layer.above))
            yield from (layer.y + sign * bar for sign, bar in bars if bar is not None)
            if layer.style in ("bars", "steps"):
                yield np.zeros(1)
