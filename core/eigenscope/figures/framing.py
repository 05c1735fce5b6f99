"""How the user has chosen to look at a figure: zoom, log axes, hidden sets and the 3D camera."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Axis, Curve, Figure, Layer, Panel


def axis_keys(index: int, panel: Panel) -> tuple[str, str]:
    """Keys of a panel's x and y axes. They hold the label, so a zoom lapses when the quantity changes."""
    return f"x {panel.x.label}", f"y{0 if panel.title else index} {panel.y.label}"


def _legend_name(layer: Layer) -> str:
    return str(getattr(layer, "name", ""))


@dataclass(frozen=True, kw_only=True)
class Framing:
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # by axis key
    log: Mapping[str, bool] = field(default_factory=dict)
    hidden: frozenset[str] = frozenset()  # legend entries
    camera: Camera = field(default_factory=Camera)

    def axis(self, key: str, axis: Axis) -> Axis:
        log = self.log.get(key, axis.log)
        limits = self.limits.get(key, axis.limits)
        return replace(axis, log=log, limits=None if log and limits and min(limits) <= 0 else limits)

    def shown_layers(self, panel: Panel) -> tuple[Layer, ...]:
        """The layers that are not hidden. Hiding a set also hides the unnamed layers of its colour."""
        colours = {
            each.colour for each in panel.layers if isinstance(each, Curve) and each.name in self.hidden
        }
        return tuple(
            layer
            for layer in panel.layers
            if _legend_name(layer) not in self.hidden
            and (_legend_name(layer) or getattr(layer, "colour", None) not in colours - {None})
        )

    def apply(self, figure: Figure) -> Figure:
        """`figure` as it is seen."""
        panels = []
        for index, panel in enumerate(figure.panels):
            x_key, y_key = axis_keys(index, panel)
            layers = self.shown_layers(panel)
            panels.append(
                replace(panel, x=self.axis(x_key, panel.x), y=self.axis(y_key, panel.y), layers=layers)
            )
        return replace(figure, panels=tuple(panels))
