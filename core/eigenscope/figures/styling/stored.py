"""A style as the JSON of a project file. Only what was chosen is stored, and each value is checked."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import fields, replace
from typing import Any, NamedTuple, get_args

from eigenscope.base.errors import InputError
from eigenscope.figures.colour_range import COLOUR_MAPS
from eigenscope.figures.look import WIDTHS, LegendPlace, LineType, Look, Marker
from eigenscope.figures.palette import COLOUR_NAMES
from eigenscope.figures.styling.style import Arrangement, AxisStyle, FigureStyle, Style

LARGEST_LIMIT = 1e100  # beyond it, the arithmetic of ticks overflows


class _Rule(NamedTuple):
    wanted: str
    holds: Callable[[Any], object]


def _one_of(choices: tuple[str, ...]) -> _Rule:
    return _Rule(f"one of {', '.join(choices)}", lambda value: value in choices)


def _is_number(value: object, low: float, high: float) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and low <= value <= high


def _is_colour(value: object) -> object:
    if isinstance(value, str):
        return re.fullmatch("#[0-9a-fA-F]{6}", value)
    return isinstance(value, int) and _is_number(value, 0, len(COLOUR_NAMES) - 1)


_TEXT = _Rule("a text", lambda value: isinstance(value, str))
_SWITCH = _Rule("true or false", lambda value: isinstance(value, bool))
_TABLE = _Rule("a table of entries", lambda value: isinstance(value, dict))
_LIMIT = _Rule("a number", lambda value: _is_number(value, -LARGEST_LIMIT, LARGEST_LIMIT))
_LOOK = {
    "name": _Rule("a text that is not empty", lambda value: _TEXT.holds(value) and value),
    "colour": _Rule(f"like #1f78c8, or 0 to {len(COLOUR_NAMES) - 1} for the palette", _is_colour),
    "line": _one_of(get_args(LineType)),
    "width": _Rule(f"{WIDTHS[0]:g} to {WIDTHS[1]:g} points", lambda value: _is_number(value, *WIDTHS)),
    "marker": _one_of(get_args(Marker)),
}
_AXIS = {
    "label": _TEXT,
    "label_unit": _TEXT,
    "low": _LIMIT,
    "high": _LIMIT,
    "log": _SWITCH,
    "colour_map": _Rule(
        f"one of {', '.join(COLOUR_MAPS)}, perhaps with _r",
        lambda value: _TEXT.holds(value) and value.removesuffix("_r") in COLOUR_MAPS,
    ),
}
_FIGURE = {
    "texts": _Rule("texts by name", lambda value: _TABLE.holds(value) and _are_texts(list(value.values()))),
    "axes": _TABLE,
    "hidden": _Rule("a list of texts", lambda value: _are_texts(value)),
    "grid": _SWITCH,
    "legend": _one_of(get_args(LegendPlace)),
    "panels": _one_of(get_args(Arrangement)),
}


def stored_style(style: Style) -> dict[str, Any]:
    def figure(own: FigureStyle) -> dict[str, Any]:
        axes = {key: _chosen(axis) for key, axis in own.axes.items()}
        plain = {"axes": axes, "hidden": sorted(own.hidden)}
        return {name: plain.get(name, value) for name, value in _chosen(own).items()}

    return {
        "looks": {key: _chosen(look) for key, look in style.looks.items()},
        "figures": {view: figure(own) for view, own in style.figures.items()},
    }


def read_style(stored: object) -> Style:
    parts = _checked(stored, {"looks": _TABLE, "figures": _TABLE}, "a document")
    return Style(
        {key: Look(**_checked(look, _LOOK, f"“{key}”")) for key, look in parts.get("looks", {}).items()},
        {view: _figure(own, view) for view, own in parts.get("figures", {}).items()},
    )


def _figure(stored: object, view: str) -> FigureStyle:
    values = _checked(stored, _FIGURE, f"the figure “{view}”")
    axes = {key: _axis(axis, f"the axis “{key}” of “{view}”") for key, axis in values.get("axes", {}).items()}
    return replace(FigureStyle(**values), axes=axes, hidden=frozenset(values.get("hidden", ())))


def _axis(stored: object, whose: str) -> AxisStyle:
    values = _checked(stored, _AXIS, whose)
    if values.get("low", -math.inf) >= values.get("high", math.inf):
        raise InputError(f"in the style of {whose}, “low” must be less than “high”")
    return AxisStyle(**values)


def _checked(stored: object, rules: Mapping[str, _Rule], whose: str) -> dict[str, Any]:
    if not isinstance(stored, dict):
        raise InputError(f"the style of {whose} must be {_TABLE.wanted}; got {stored!r:.40}")
    for name, value in stored.items():
        if name not in rules:
            raise InputError(f"in the style of {whose}, “{name}” is not one of {', '.join(rules)}")
        if not rules[name].holds(value):
            raise InputError(
                f"in the style of {whose}, “{name}” must be {rules[name].wanted}; got {value!r:.40}"
            )
    return stored


def _are_texts(value: object) -> bool:
    return isinstance(value, list) and all(map(_TEXT.holds, value))


def _chosen(part: Look | AxisStyle | FigureStyle) -> dict[str, Any]:
    usual = type(part)()
    values = ((each.name, getattr(part, each.name)) for each in fields(part))
    return {name: value for name, value in values if value != getattr(usual, name)}
