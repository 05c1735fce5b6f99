"""Which set each layer belongs to, and the layer in that set's look and under its name."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from eigenscope.figures.description import Curve, Figure, Named, Rule
from eigenscope.figures.look import PLAIN, Colour, Look, Owner, system_key
from eigenscope.figures.styling.style import Style, own_key

_LINES = ("line", "joined points", "steps")
_POINTS = ("points", "marks")
_FIT_WIDTH = 1.6


@dataclass(frozen=True)
class Subject:
    """A set, run or system, or a curve of the tab's own: what has one look."""

    key: str
    name: str  # as the tab gives it
    colour: int | None  # likewise
    takes_line: bool = False
    takes_marker: bool = False
    shown_name: str = ""  # with the user's names in it, such as that of a run's system

    @property
    def is_system(self) -> bool:
        return self.key.startswith(system_key(""))


def with_subjects(figure: Figure, view: str) -> Figure:
    """A layer with no name and no owner goes with the named one of its colour."""
    named: dict[object, str] = {}
    for layer in named_layers(figure):
        if layer.name and not isinstance(layer.colour, Owner):
            named.setdefault(_kinship(layer), layer.name)

    def key(layer: Named) -> str:
        if isinstance(layer.colour, Owner):
            return layer.colour.key
        if name := layer.name or named.get(_kinship(layer)):
            return own_key(view, name)
        return "" if layer.colour is None else own_key(view, f"colour {layer.colour}")

    panels = (
        replace(
            panel,
            layers=tuple(
                replace(layer, subject=key(layer)) if isinstance(layer, Named) else layer
                for layer in panel.layers
            ),
        )
        for panel in figure.panels
    )
    return replace(figure, panels=tuple(panels))


def _kinship(layer: Named) -> object:
    """What layers of one look share. The colour of the text is too common to tell by itself."""
    if layer.colour is not None:
        return layer.colour
    if isinstance(layer, Rule):
        return layer.at, layer.value == 0
    return type(layer), isinstance(layer, Curve) and layer.style


def named_layers(figure: Figure) -> Iterator[Named]:
    return (layer for panel in figure.panels for layer in panel.layers if isinstance(layer, Named))


def subjects_of(figure: Figure) -> list[Subject]:
    """Of a figure `with_subjects`: sets first, and then the tab's own curves."""
    groups: dict[str, list[Named]] = {}
    fallbacks: dict[str, str] = {}
    for panel in figure.panels:
        for layer in panel.layers:
            if isinstance(layer, Named) and layer.subject:
                groups.setdefault(layer.subject, []).append(layer)
                fallbacks.setdefault(layer.subject, panel.y.name or "Curve")
    subjects = []
    for key, layers in groups.items():
        colour, names = layers[0].colour, (layer.name for layer in layers)
        name = next(filter(None, (colour.name if isinstance(colour, Owner) else "", *names)), fallbacks[key])
        subjects.append(Subject(key, name, colour, any(map(_takes_line, layers)), any(map(_is_data, layers))))
    return sorted(subjects, key=lambda each: not isinstance(each.colour, Owner))


def _is_data(layer: Named) -> bool:
    """A line between two points is a level, such as a mean, and markers would pass for data there."""
    return isinstance(layer, Curve) and (
        layer.style in _POINTS or (layer.style in _LINES and len(layer.x) > 2)
    )


def _takes_line(layer: Named) -> bool:
    """What is dashed to tell it from its set stays so. Points are never joined: they may have no order."""
    is_own = not isinstance(layer.colour, Owner)
    if isinstance(layer, Curve):
        return layer.style in (*_LINES, "fit") or (is_own and layer.style == "dashed")
    return is_own and isinstance(layer, Rule)


def in_look(layer: Named, look: Look) -> Named:
    """With as much of `look` as suits the layer."""
    if look == PLAIN:
        return layer
    has_line = _takes_line(layer)
    line = layer.look.line or (look.line if has_line and look.line != "none" else None)
    fitted = Look(colour=look.colour, line=line, width=look.width if has_line else None)
    if not isinstance(layer, Curve):
        return replace(layer, look=fitted)
    style = layer.style
    if _is_data(layer):
        fitted = replace(fitted, marker=None if look.marker == "none" else look.marker)
        if look.line == "none" and style in _LINES:
            style = "points"
        elif look.marker and style == "joined points":
            style = "line"
    elif style == "fit" and look.colour is not None and not isinstance(layer.colour, Owner):
        style, fitted = "line", replace(fitted, width=look.width or _FIT_WIDTH)  # or it would be darkened
    return replace(layer, style=style, look=fitted)


def chosen_colour(style: Style, colour: Colour) -> Colour:
    """For a swatch beside a set's name."""
    chosen = style.look(colour.key).colour if isinstance(colour, Owner) else None
    return colour if chosen is None else chosen


def chosen_name(style: Style, colour: Colour) -> str | None:
    return style.look(colour.key).name if isinstance(colour, Owner) else None
