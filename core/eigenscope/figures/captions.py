"""The texts of a figure, and the figure with other texts in their place."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Literal, get_args

from eigenscope.figures.description import Axis, Cloud, Figure, Heatmap, Layer, Scatter

Role = Literal["Title", "Subtitle", "Panel", "x axis", "y axis", "z axis", "Colour bar", "Legend"]
Caption = tuple[Role, str]


def captions(figure: Figure) -> list[Caption]:
    """Every text that can be edited, once."""
    found: list[Caption] = []

    def note(caption: Caption) -> str:
        found.append(caption)
        return caption[1]

    _map_captions(figure, note)
    return sorted(dict.fromkeys(found), key=lambda caption: get_args(Role).index(caption[0]))


def with_captions(figure: Figure, edits: Mapping[Caption, str]) -> Figure:
    return _map_captions(figure, lambda caption: edits.get(caption, caption[1]))


def _map_captions(figure: Figure, change: Callable[[Caption], str]) -> Figure:
    def axis(old: Axis, role: Role) -> Axis:
        label = change((role, old.label))
        return old if label == old.label else replace(old, name=label, unit="")

    def layer(old: Layer) -> Layer:
        if isinstance(old, Scatter | Heatmap):
            return replace(old, scale=axis(old.scale, "Colour bar"))
        return replace(old, name=change(("Legend", old.name))) if old.name else old

    scene = figure.scene
    if isinstance(scene, Cloud):
        x, y, z = scene.axes
        scene = replace(scene, axes=(axis(x, "x axis"), axis(y, "y axis"), axis(z, "z axis")))
    if scene is not None:
        scene = replace(scene, scale=axis(scene.scale, "Colour bar"))
    return Figure(
        title=change(("Title", figure.title)),
        subtitle=change(("Subtitle", figure.subtitle)) if figure.subtitle else "",
        panels=tuple(
            replace(
                panel,
                x=axis(panel.x, "x axis"),
                y=axis(panel.y, "y axis"),
                layers=tuple(map(layer, panel.layers)),
                title=panel.title and (change(("Panel", panel.title)) or " "),  # it stays in the grid
            )
            for panel in figure.panels
        ),
        scene=scene,
    )
