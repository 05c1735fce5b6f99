"""Panels in a stack or a grid, with their axes, legends and colour bars."""

import math
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Page
from matplotlib.patches import Patch
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats
from eigenscope.base.progress import Progress
from eigenscope.figures.description import (
    Axis,
    Band,
    Curve,
    Figure,
    Heatmap,
    Layer,
    Named,
    Panel,
    Rule,
    Scatter,
    Shade,
    legend_rank,
)
from eigenscope.figures.drawing.colours import GRID
from eigenscope.figures.drawing.layers import LayerPainter
from eigenscope.figures.drawing.text import LETTER_WIDTH, letter_count, number_axis, printable
from eigenscope.figures.look import LegendPlace
from eigenscope.figures.print_style import PrintStyle

MOST_LEGEND_ENTRIES = 12  # more would take the height that the plot needs
_SYMBOL_LETTERS = 6  # the room that a symbol and its gaps take
_GAP_LETTERS = 2  # of those, between columns; the last needs none


def draw_grid(page: Page, figure: Figure, style: PrintStyle, progress: Progress) -> None:
    """Panels on shared axes. Their titles take the place of a legend, and one colour bar serves a row."""
    count, columns = len(figure.panels), figure.columns
    rows = math.ceil(count / columns)
    width = max(72 * style.inches[0] - 10 * style.font_size, style.font_size) / columns
    height = max(72 * style.inches[1] - 8 * style.font_size, style.font_size) / rows
    letter = LETTER_WIDTH * style.font_size
    for index, panel in enumerate(figure.panels):
        progress.report("Drawing", 0.6 * index / count)
        axes = page.add_subplot(rows, columns, index + 1)
        _choose_scales(axes, panel)
        painter = LayerPainter(axes, panel, style, progress)
        for layer in panel.layers:
            painter.paint(layer)
        axes.set_title(printable(panel.title, width / letter), size=style.font_size, pad=style.font_size / 2)
        number_axis(axes.xaxis, panel.x, width, style.font_size)
        _label_y(axes, panel.y, height, style.font_size)
        if index + columns >= count:
            axes.set_xlabel(printable(panel.x.label, width / letter))
        if index % columns:
            axes.set_ylabel("")
        axes.tick_params(labelleft=index % columns == 0, labelbottom=index + columns >= count)
        if painter.scale and index % columns == columns - 1:
            painter.scale.add_bar(axes, height, style.font_size)
        _choose_view(axes, panel)
        _add_grid(axes, figure, style)


def draw_stack(page: Page, figure: Figure, style: PrintStyle, progress: Progress) -> None:
    panels = figure.panels
    heights = [panel.height for panel in panels]
    stack: list[Axes] = list(page.subplots(len(panels), squeeze=False, height_ratios=heights)[:, 0])
    width = max(72 * style.inches[0] - 7 * style.font_size, style.font_size)
    height = max(72 * style.inches[1] - 7 * style.font_size, style.font_size) / sum(heights)
    letter = LETTER_WIDTH * style.font_size
    explained: set[tuple[object, ...]] = set()
    legends: list[list[tuple[Named, Artist]]] = [[] for _ in panels]
    rooms = []
    for index, (axes, panel) in enumerate(zip(stack, panels, strict=True)):
        if index and _share_x(panels[index - 1], panel):
            axes.sharex(stack[index - 1])
            stack[index - 1].set_xlabel("")
            stack[index - 1].tick_params(labelbottom=False)
        _choose_scales(axes, panel)
        painter = LayerPainter(axes, panel, style, progress)
        for done, layer in enumerate(panel.layers):
            progress.report("Drawing", 0.6 * (index + done / len(panel.layers)) / len(panels))
            symbol = painter.paint(layer)
            if symbol is not None and not isinstance(layer, Scatter | Heatmap) and layer.name:
                # A set keeps its colour, but an uncoloured curve is another one in each panel.
                key = (
                    layer.name,
                    layer.colour,
                    index if isinstance(layer, Curve) and layer.colour is None else -1,
                )
                if key not in explained:
                    explained.add(key)
                    is_general = layer.colour is None and not isinstance(layer, Curve)
                    legends[0 if is_general else index].append((layer, symbol))
        axes.set_xlabel(printable(panel.x.label, width / letter))
        number_axis(axes.xaxis, panel.x, width, style.font_size)
        _label_y(axes, panel.y, height * panel.height, style.font_size)
        if painter.scale:
            painter.scale.add_bar(axes, height * panel.height, style.font_size)
        rooms.append(width / letter * (0.77 if painter.scale else 0.95))
    for axes, panel, found, room in zip(stack, panels, legends, rooms, strict=True):
        found.sort(key=lambda entry: legend_rank(entry[0]))
        entries = [(layer.name, symbol) for layer, symbol in found]
        names = [name for name, _ in entries]
        is_needless = figure.legend == "above" and names == [panel.y.name] and panel.y.caption is None
        if names and figure.legend != "hidden" and not is_needless:
            _add_legend(axes, entries, room, figure.legend)
        _choose_view(axes, panel)
        _add_grid(axes, figure, style)
    page.align_ylabels(stack)
    if len(panels) > 1 and (engine := page.get_layout_engine()):
        engine.execute(page)  # only now is it known how much height the legends leave
        for axes, panel in zip(stack, panels, strict=True):
            _label_y(axes, panel.y, 72 * axes.bbox.height / page.dpi, style.font_size)


def _label_y(axes: Axes, axis: Axis, points: float, font_size: float) -> None:
    """Wrapped, so that the labels of stacked panels do not run into each other."""
    letters = (points + font_size) / (LETTER_WIDTH * font_size)
    longest_word = max(map(letter_count, axis.label.split()), default=1)
    axes.set_ylabel(printable(axis.label, max(longest_word, letters), lines=4))
    number_axis(axes.yaxis, axis, points, font_size)


def _share_x(upper: Panel, lower: Panel) -> bool:
    return upper.x == lower.x and not (upper.equal_scales or lower.equal_scales)


def _choose_scales(axes: Axes, panel: Panel) -> None:
    """Logarithmic axes that would leave no point to draw stay linear."""

    def has_points(layer: Layer) -> bool:
        if isinstance(layer, Rule | Shade):
            return False
        across = _placeable(layer.x, panel.x)
        up = _placeable(layer.high if isinstance(layer, Band) else layer.y, panel.y)
        return bool(across.any() and up.any() if isinstance(layer, Heatmap) else np.any(across & up))

    if (panel.x.log or panel.y.log) and any(map(has_points, panel.layers)):
        axes.set(xscale="log" if panel.x.log else "linear", yscale="log" if panel.y.log else "linear")


def _placeable(values: Floats, axis: Axis) -> NDArray[np.bool_]:
    return np.isfinite(values) & (values > (0 if axis.log else -np.inf))


def _choose_view(axes: Axes, panel: Panel) -> None:
    marked = any(
        isinstance(layer, Scatter)
        or (isinstance(layer, Curve) and layer.style in ("points", "joined points", "marks", "bars"))
        for layer in panel.layers
    )
    axes.set_xmargin(0.03 if marked else 0.01)
    axes.autoscale_view()
    for axis, scale, limit in (
        (panel.x, axes.get_xscale(), axes.set_xlim),
        (panel.y, axes.get_yscale(), axes.set_ylim),
    ):
        if axis.limits and axis.limits[0] != axis.limits[1] and all(map(math.isfinite, axis.limits)):
            limit(*(end if end > 0 or scale != "log" else None for end in axis.limits))
    if panel.equal_scales and axes.get_xscale() == axes.get_yscale():
        framed = panel.x.limits or panel.y.limits or any(isinstance(layer, Heatmap) for layer in panel.layers)
        axes.set_aspect("equal", "box" if framed else "datalim")


def _add_grid(axes: Axes, figure: Figure, style: PrintStyle) -> None:
    if figure.grid:
        axes.set_axisbelow("line" if axes.images else True)
        axes.grid(color=GRID, lw=0.5 * style.line_width)


def _add_legend(axes: Axes, entries: list[tuple[str, Artist]], letters: float, place: LegendPlace) -> None:
    """Above the axes it covers no data, and has as few rows as fit into `letters`. Inside it is a column."""
    if len(entries) > MOST_LEGEND_ENTRIES:
        rest = f"and {len(entries) - MOST_LEGEND_ENTRIES + 1} more"
        entries = [*entries[: MOST_LEGEND_ENTRIES - 1], (rest, Patch(visible=False))]
    widths = np.array([letter_count(name) + _SYMBOL_LETTERS for name, _ in entries])
    fitting = (
        columns
        for columns in range(len(entries), 1, -1)
        if sum(column.max() for column in np.array_split(widths, columns)) - _GAP_LETTERS <= letters
    )
    columns = math.ceil(len(entries) / math.ceil(len(entries) / next(fitting, 1)))
    where: dict[str, Any] = {"loc": "lower left", "bbox_to_anchor": (0, 1), "ncols": columns}
    if place != "above":
        where = {"loc": place.replace("top", "upper").replace("bottom", "lower"), "borderaxespad": 0.6}
        where |= {"frameon": True, "edgecolor": "none", "framealpha": 0.85, "borderpad": 0.35}
    # matplotlib would leave out a name that starts with an underscore
    legend = axes.legend([symbol for _, symbol in entries], ["-"] * len(entries), **where)
    legend.set_in_layout(place == "above")
    legend.set_zorder(6)
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(printable(name, letters - _SYMBOL_LETTERS, lines=2))
