"""Where the user is looking: the zoom and the 3D camera. Unlike a change of style, it is no step of undo."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Axis, Figure, Panel


def axis_keys(index: int, panel: Panel) -> tuple[str, str]:
    """Keys of a panel's x and y axes. They hold the quantity, so a zoom lapses when that changes."""
    return f"x {panel.x.quantity}", f"y{0 if panel.title else index} {panel.y.quantity}"


@dataclass(frozen=True, kw_only=True)
class Framing:
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # by axis key; times in ps
    camera: Camera = field(default_factory=Camera)

    def apply(self, figure: Figure) -> Figure:
        """`figure` as it is zoomed."""
        panels = []
        for index, panel in enumerate(figure.panels):
            x, y = map(self._zoomed, axis_keys(index, panel), (panel.x, panel.y))
            panels.append(replace(panel, x=x, y=y))
        return replace(figure, panels=tuple(panels))

    def _zoomed(self, key: str, axis: Axis) -> Axis:
        limits = self.limits.get(key)
        if limits is None or (axis.log and min(limits) <= 0):
            return axis
        return replace(axis, limits=(limits[0] / axis.unit_size, limits[1] / axis.unit_size))
