"""Which part of a figure is under the pointer."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from PySide6.QtCore import QPointF
from PySide6.QtWidgets import QGraphicsWidget

from eigenscope.base.arrays import Floats
from eigenscope.figures.description import Band, Curve, Named, Rule
from eigenscope.figures.styling.axes import Direction
from eigenscope_gui.plots.drawing import PreparedLayer
from eigenscope_gui.plots.items import visible_points
from eigenscope_gui.plots.panel import PanelPlot

_REACH_PIXELS = 8.0
_AREA_PIXELS = 7.0  # a band counts as this far away, so that a line on it comes first


@dataclass(frozen=True)
class Target:
    """A "label" is that of an axis, and "ticks" are its numbers."""

    kind: Literal["nothing", "title", "subtitle", "panel", "label", "ticks", "entry", "set"] = "nothing"
    key: str = ""  # of the legend entry or the set
    panel: int = 0
    direction: Direction = "x"


def target_at(plots: list[PanelPlot], position: QPointF) -> Target:
    for index, plot in enumerate(plots):
        parts: dict[QGraphicsWidget, Target] = {
            plot.title: Target("panel", panel=index),
            plot.x_label: Target("label", panel=index, direction="x"),
            plot.y_label: Target("label", panel=index, direction="y"),
            plot.colour_bar: Target("label", panel=index, direction="colour"),
            plot.x_axis: Target("ticks", panel=index, direction="x"),
            plot.y_axis: Target("ticks", panel=index, direction="y"),
        }
        if plot.view.sceneBoundingRect().contains(position):
            key = _set_at(plot, position)
            return Target("set" if key else "nothing", key, index)
        for part, target in parts.items():
            if part.mapRectToScene(part.rect()).contains(position):
                return target
    return Target()


def _set_at(plot: PanelPlot, position: QPointF) -> str:
    """Of curves that are about as near, the one on top."""
    point, best, nearest = plot.view.mapSceneToView(position), "", _REACH_PIXELS
    for prepared in plot.layers:
        if isinstance(prepared.layer, Named) and prepared.layer.subject:
            with np.errstate(all="ignore"):
                distance = max(1.0, _distance(plot, prepared, point))
            if distance <= nearest:
                best, nearest = prepared.layer.subject, distance
    return best


def _distance(plot: PanelPlot, prepared: PreparedLayer, point: QPointF) -> float:
    """In pixels."""
    layer, (across, up), (width, height) = prepared.layer, plot.scales, plot.view.viewPixelSize()

    def from_point(x: Floats, y: Floats) -> Floats:
        return np.column_stack(((x - point.x()) / width, (y - point.y()) / height))

    if isinstance(layer, Rule):
        at = from_point(across.to_view(np.array([layer.value])), up.to_view(np.array([layer.value])))
        return float(np.nan_to_num(abs(at[0, int(layer.at == "y")]), nan=np.inf))
    if isinstance(layer, Band) and prepared.band:
        edges = (visible_points(edge, plot.scales, plot.view) for edge in prepared.band)
        low, high = (np.interp(point.x(), x, y, np.nan, np.nan) if len(x) else np.nan for x, y in edges)
        return _AREA_PIXELS if low <= point.y() <= high else np.inf
    if not isinstance(layer, Curve):
        return np.inf
    if prepared.line is None:
        gaps = from_point(across.to_view(layer.x), up.to_view(layer.y))
    else:
        x, y = visible_points(prepared.line, plot.scales, plot.view)
        if layer.style == "bars" and len(x) and point.y() <= np.interp(point.x(), x, y, np.nan, np.nan):
            return _AREA_PIXELS
        corners = from_point(x, y)
        starts, steps = corners[:-1], np.diff(corners, axis=0)
        along = np.clip(np.nan_to_num(-(starts * steps).sum(1) / (steps * steps).sum(1)), 0, 1)
        gaps = starts + along[:, None] * steps
    return float(np.fmin.reduce(np.hypot(gaps[:, 0], gaps[:, 1]), initial=np.inf))
