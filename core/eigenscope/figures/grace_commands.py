"""Grace's commands for the frame of a graph, the look of its sets, and what is drawn around them."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from eigenscope.base.labels import number
from eigenscope.figures.colour_range import colour_map_name, colour_range
from eigenscope.figures.description import Axis, Curve, Figure, Named, Panel, Rule, Shade, drawn_colour
from eigenscope.figures.look import LegendPlace, Look, marker_step
from eigenscope.figures.palette import colour_of
from eigenscope.figures.plotted import PointTable
from eigenscope.formats.tables.grace import to_grace

# Grace's first 16 colours are its own.
_BLACK, _GREY, _PALETTE, _PALETTE_SIZE, _SHADES = 1, 7, 16, 8, 32
_FIRST_SHADE = {"sequential": 32, "diverging": 64}
_FIRST_CHOSEN, _MOST_CHOSEN = 96, 160  # colours of the user's; Grace has 256 in all
_LINE_STYLES = {"solid": 1, "dotted": 2, "dashed": 3, "dash-dot": 6}
_SYMBOLS = {"circle": 1, "square": 2, "diamond": 3, "triangle": 4, "cross": 9}
_SQUARE_SIZE, _LINE_WIDTH = 60, 700  # that would span the height of the page, with a little to spare
_LETTER_WIDTH, _LEGEND_WIDTH = 0.0135, 0.27
_MOST_LEGEND_ENTRIES = 20  # a longer legend would crowd the page, so there is none
_LOOKS = {
    "line": ("line linewidth 1.2",),
    "faint": ("line linewidth 0.5",),
    "fit": ("line linewidth 3",),
    "dashed": ("line linestyle 3",),
    "points": ("line type 0", "symbol 1", "symbol size 0.4", "symbol fill pattern 1"),
    "joined points": ("symbol 1", "symbol size 0.4", "symbol fill pattern 1"),
    "marks": ("line type 0", "symbol 3", "symbol size 1", "symbol fill pattern 1"),
    "bars": ("line type 0", "dropline on", "line linewidth 3", "symbol 2", "symbol size 0.4"),
    "steps": ("line linewidth 1.2",),
}


class View(NamedTuple):
    """The place of a graph on the page, which is 1 high."""

    left: float
    bottom: float
    right: float
    top: float


class Palette:
    """Grace's numbers for the colours of a figure."""

    def __init__(self, figure: Figure) -> None:
        named = (layer for panel in figure.panels for layer in panel.layers if isinstance(layer, Named))
        chosen = dict.fromkeys(each.look.colour for each in named if isinstance(each.look.colour, str))
        self._chosen = {code: _FIRST_CHOSEN + index % _MOST_CHOSEN for index, code in enumerate(chosen)}

    def commands(self) -> Iterator[str]:
        yield from (_map_colour(_PALETTE + index, colour_of(index)) for index in range(_PALETTE_SIZE))
        yield from (_map_colour(number, colour_of(code)) for code, number in self._chosen.items())

    def number(self, layer: Named) -> int:
        colour = drawn_colour(layer)
        if isinstance(colour, str):
            return self._chosen[colour]
        return _BLACK if colour is None else _PALETTE + colour % _PALETTE_SIZE


def graph(index: int, x: Axis, y: Axis, view: View, *, numbered: bool, grid: bool) -> Iterator[str]:
    """Both axes have limits. Unless it is `numbered`, the x axis is left to the graph below."""
    (left, right), (low, high) = _limits(x), _limits(y)
    height = view.top - view.bottom
    yield f"@g{index} on\n@with g{index}"
    yield f"@ world {left!r}, {low!r}, {right!r}, {high!r}"
    yield "@ view " + ", ".join(f"{side:.4f}" for side in view)
    for letter, axis, ticks in (("x", x, 10 * (view.right - view.left)), ("y", y, 12 * height)):
        if index:  # the file's header labels the first graph
            yield f'@ {letter}axis label "{to_grace(axis.label)}"'
        if axis.log:
            yield f"@ {letter}axes scale Logarithmic"
        yield f"@ {letter}axis tick major {_tick_step(axis, max(4, ticks)):g}"
        yield f"@ {letter}axis tick minor ticks {8 if axis.log else 0}"
        yield f"@ {letter}axis ticklabel char size 0.8\n@ {letter}axis ticklabel prec 9"
        if grid:
            yield f"@ {letter}axis tick major grid on\n@ {letter}axis tick major color {_GREY}"
    yield f"@ yaxis label char size {_fitting_size(y.label, height, 1):.2f}"
    if not numbered:
        yield "@ xaxis ticklabel off\n@ xaxis label color 0"


def legend(names: list[str], view: View, place: LegendPlace) -> Iterator[str]:
    """In a corner, or else to the right of the graph, if there are any names and not too many."""
    shown = 0 < len(names) <= _MOST_LEGEND_ENTRIES and place != "hidden"
    yield f"@ legend {'on' if shown else 'off'}"
    if shown:
        longest = max(names, key=len)
        size = _fitting_size(longest, _LEGEND_WIDTH, 0.7)
        left, top = view.right + 0.02, view.top
        if place != "above":
            width, height = 0.06 + _LETTER_WIDTH * size * len(longest), (0.01 + 0.025 * size) * len(names)
            left = view.left + 0.02 if "left" in place else view.right - 0.02 - width
            top = view.top - 0.02 if "top" in place else view.bottom + 0.03 + height
        yield f"@ legend loctype view\n@ legend {left:.4f}, {top:.4f}"
        yield f"@ legend char size {size:.2f}"
        yield "@ legend length 2\n@ legend box linestyle 0"


def _fitting_size(text: str, room: float, usual: float) -> float:
    return min(usual, max(0.35, room / (_LETTER_WIDTH * (len(text) + 1))))


def _tick_step(axis: Axis, most: float) -> float:
    start, end = _limits(axis)
    if axis.log:
        return 10.0 ** math.ceil((math.log10(end) - math.log10(start)) / 10)
    least = max((end - start) / most, 1 if axis.whole_numbers else 0)
    decade = 10.0 ** math.floor(math.log10(least))
    return next((step * decade for step in (1, 2, 5) if step * decade >= least), 10 * decade)


def line(serial: int, curve: Curve, palette: Palette) -> Iterator[str]:
    colour = _BLACK if curve.style == "fit" and curve.look.colour is None else palette.number(curve)
    coloured = (f"{part} color {colour}" for part in ("line", "symbol", "symbol fill", "errorbar"))
    settings = (f'legend "{to_grace(curve.name)}"', *coloured, "errorbar size 0.3", *_LOOKS[curve.style])
    yield from (f"@ s{serial} {setting}" for setting in settings)
    yield from (f"@ s{serial} line {setting}" for setting in _pen(curve.look))
    if symbol := _SYMBOLS.get(curve.look.marker or ""):
        yield f"@ s{serial} symbol {symbol}"
        if curve.style not in ("points", "marks"):
            for setting in ("size 0.6", "fill pattern 1", f"skip {marker_step(len(curve.x)) - 1}"):
                yield f"@ s{serial} symbol {setting}"


def _pen(look: Look) -> Iterator[str]:
    if look.line in _LINE_STYLES:
        yield f"linestyle {_LINE_STYLES[look.line]}"
    if look.width:
        yield f"linewidth {look.width:g}"


def dots(serial: int, table: PointTable, view: View) -> Iterator[str]:
    """A heat map is drawn as squares that just touch. Each column after the first gets a legend."""
    symbol, size = 1, 0.5
    if table.grid:
        symbol, size = 2, _SQUARE_SIZE * (view.right - view.left + 0.001 * table.grid[0]) / table.grid[0]
    yield f"@ s{serial} line type 0"
    for setting in (symbol, f"size {size:.3f}", "fill pattern 1", "linestyle 0"):
        yield f"@ s{serial} symbol {setting}"
    for index, (axis, _) in enumerate(table.columns[1:], serial):
        yield f'@ s{index} legend "{to_grace(axis.label)}"'


def colouring(name: str, table: PointTable, view: View) -> Iterator[str]:
    """Grace turns the third column into colours after reading it, so the file keeps the true values."""
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    scale, values = table.columns[2]
    low, high, log = colour_range(values, scale, table.colours)
    first, colours = _FIRST_SHADE[table.colours], colormaps[colour_map_name(scale, table.colours)]
    fraction = f"({name}.y1 - ({low!r})) / {high - low!r}"
    if log:
        fraction = f"ln(maxof({name}.y1, {low!r}) / {low!r}) / {math.log(high / low)!r}"
    yield f"@ {name}.y1 = {first} + floor(minof({_SHADES - 1}, maxof(0, {_SHADES} * {fraction})))"
    step = (view.top - view.bottom) / _SHADES
    for shade, height in enumerate(view.bottom + step * (np.arange(_SHADES) + 0.5)):
        yield _map_colour(first + shade, to_hex(colours((shade + 0.5) / _SHADES)))
        ends = f"{view.right + 0.03:.4f}, {height:.4f}, {view.right + 0.06:.4f}, {height:.4f}"
        width = f"linewidth {_LINE_WIDTH * step + 1:.1f}"
        yield _object("line", "loctype view", ends, width, "linestyle 1", f"color {first + shade}")
    heights = np.linspace(view.bottom, view.top - 0.015, 3)
    for text, height in zip((number(low, 4), scale.label, number(high, 4)), heights, strict=True):
        at = f"{view.right + 0.085:.4f}, {height:.4f}"
        yield _object("string", "loctype view", at, "char size 0.8", text=f' "{to_grace(text)}"')


def marks(index: int, panel: Panel, x: Axis, y: Axis, palette: Palette) -> Iterator[str]:
    """Rules, and the edges of shades, as dashed lines."""
    (left, right), (low, high) = _limits(x), _limits(y)
    rules = [layer for layer in panel.layers if isinstance(layer, Rule)]
    shades = [layer for layer in panel.layers if isinstance(layer, Shade)]
    rules += [
        Rule("x", edge, shade.name, shade.colour, look=shade.look)
        for shade in shades
        for edge in (shade.low, shade.high)
    ]
    for rule in rules:
        at = float(rule.value)
        if left <= at <= right if rule.at == "x" else low <= at <= high:
            ends = (at, low, at, high) if rule.at == "x" else (left, at, right, at)
            where = ("loctype world", f"g{index}", ", ".join(map(repr, ends)))
            yield f"# {to_grace(rule.name) or 'Line'} at {rule.at} = {at!r}"
            yield _object(
                "line",
                *where,
                "linewidth 1",
                "linestyle 3",
                *_pen(rule.look),
                f"color {palette.number(rule)}",
            )


def _object(kind: str, *settings: str, text: str = "") -> str:
    return "\n".join((f"@with {kind}", *(f"@ {kind} {each}" for each in ("on", *settings, f"def{text}"))))


def _map_colour(index: int, code: str) -> str:
    return f'@map color {index} to {tuple(bytes.fromhex(code[1:]))}, "colour {index}"'


def _limits(axis: Axis) -> tuple[float, float]:
    assert axis.limits is not None
    return float(axis.limits[0]), float(axis.limits[1])
