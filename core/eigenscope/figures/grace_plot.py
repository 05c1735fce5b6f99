"""A figure as an xvg file that Grace draws with no options: a graph for each panel, a block for each set.

Sets are numbered through all graphs, so that a reader who ignores graphs still pairs them with their legends.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.figures import grace_commands as commands
from eigenscope.figures.description import Axis, Curve, Figure, Rule
from eigenscope.figures.grace_commands import View
from eigenscope.figures.plotted import Plotted, PointTable
from eigenscope.formats.tables.numbers_writer import EXACT
from eigenscope.formats.tables.xvg import Rows, xvg_header

_PAGE = View(0.17, 0.12, 0.95, 0.87)


def grace_plot(figure: Figure, contents: list[Plotted]) -> list[str | Rows]:
    """The parts of the file, for `write_xvg`."""
    graphs = [_finite(each) for each in contents]
    palette = commands.Palette(figure)
    head = ["@autoscale onread none", *palette.commands()]
    body: list[str | Rows] = []
    tail: list[str] = []
    x_axes = _x_axes(graphs)
    serial = 0
    for index, (graph, view) in enumerate(zip(graphs, _views(graphs), strict=True)):
        x, y = x_axes[graph.panel.x], _with_limits(graph.panel.y, list(_y_values(graph)))
        for table in graph.tables:
            if table.grid and table.extent:
                x, y = (
                    replace(axis, limits=ends, log=False)
                    for axis, ends in zip((x, y), table.extent, strict=True)
                )
                view = _with_square_cells(view, *table.grid)
        numbered = index + 1 == len(graphs) or graphs[index + 1].panel.x != graph.panel.x
        head += commands.graph(index, x, y, view, numbered=numbered, grid=figure.grid)
        head += commands.legend(
            [] if graph.tables else [curve.name for curve in graph.curves], view, figure.legend
        )
        for table in graph.tables:
            head += commands.dots(serial, table, view)
            rows = Rows(*(values for _, values in table.columns), digits=EXACT)
            body += [f"@target G{index}.S{serial}\n@TYPE xycolor", rows, "&"]
            tail += commands.colouring(f"G{index}.S{serial}", table, view)
            serial += len(table.columns) - 1
        for curve in graph.curves:
            head += commands.line(serial, curve, palette)
            kind, rows = _curve_rows(curve)
            body += [f"@target G{index}.S{serial}\n@TYPE {kind}", rows, "&"]
            serial += 1
        tail += commands.marks(index, graph.panel, x, y, palette)
    first = graphs[0].panel
    header = xvg_header(figure.title, first.x.label, first.y.label, subtitle=figure.subtitle)
    return [header, "\n".join(head), *body, "\n".join(tail)]


def _views(graphs: list[Plotted]) -> Iterator[View]:
    panels = [graph.panel for graph in graphs]
    gaps = np.array([0.025 if upper.x == lower.x else 0.1 for upper, lower in pairwise(panels)] + [0.0])
    gaps *= 0.3 / max(0.3, gaps.sum())
    unit = (_PAGE.top - _PAGE.bottom - gaps.sum()) / sum(panel.height for panel in panels)
    top = _PAGE.top
    for panel, gap in zip(panels, gaps, strict=True):
        yield _PAGE._replace(bottom=top - unit * panel.height, top=top)
        top -= unit * panel.height + gap


def _with_square_cells(view: View, columns: int, rows: int) -> View:
    cell = min((view.right - view.left) / columns, (view.top - view.bottom) / rows)
    return view._replace(right=view.left + cell * columns, bottom=view.top - cell * rows)


def _finite(graph: Plotted) -> Plotted:
    """Neither Grace nor gmx can skip a nan."""
    curves = (curve for curve in map(_finite_points, graph.curves) if len(curve.x))
    tables = (table for table in map(_finite_rows, graph.tables) if len(table.columns[0][1]))
    return Plotted(graph.panel, tuple(curves), tuple(tables))


def _finite_points(curve: Curve) -> Curve:
    kept = np.isfinite(curve.x) & np.isfinite(curve.y)
    if kept.all():
        return curve
    below, above = (None if bar is None else bar[kept] for bar in (curve.below, curve.above))
    return replace(curve, x=curve.x[kept], y=curve.y[kept], below=below, above=above)


def _finite_rows(table: PointTable) -> PointTable:
    kept = np.logical_and.reduce([np.isfinite(values) for _, values in table.columns])
    return replace(table, columns=tuple((axis, values[kept]) for axis, values in table.columns))


def _x_axes(graphs: list[Plotted]) -> dict[Axis, Axis]:
    """Each x axis, fitted to all the graphs that share it."""
    columns: dict[Axis, list[Floats]] = {}
    for graph in graphs:
        x_values = [curve.x for curve in graph.curves] + [table.columns[0][1] for table in graph.tables]
        columns.setdefault(graph.panel.x, []).extend(x_values)
    return {axis: _with_limits(axis, values) for axis, values in columns.items()}


def _y_values(graph: Plotted) -> Iterator[Floats]:
    """All that the y axis has to hold."""
    for curve in graph.curves:
        yield curve.y
        yield from (
            curve.y + sign * bar for sign, bar in ((-1, curve.below), (1, curve.above)) if bar is not None
        )
        if curve.style == "bars":
            yield np.zeros(1)
    yield from (table.columns[1][1] for table in graph.tables)
    yield np.array([rule.value for rule in graph.panel.layers if isinstance(rule, Rule) and rule.at == "y"])


def _with_limits(axis: Axis, columns: list[Floats]) -> Axis:
    """`axis` with limits that Grace can draw: its own if it has any, else around `columns`."""
    log = axis.log and any(np.any(values > 0) for values in columns)
    floor = 0 if log else -np.inf
    if axis.limits and floor < axis.limits[0] < axis.limits[1] < np.inf:
        return replace(axis, log=log)
    usable = [values[(values > floor) & (values < np.inf)] for values in columns]
    ends = [end for values in usable if len(values) for end in (values.min(), values.max())] or [1.0]
    low, high = float(min(ends)), float(max(ends))
    if log:
        return replace(axis, limits=(low / 1.2, high * 1.2))
    margin = 0.03 * (high - low) or abs(low) / 10 or 1.0
    return replace(axis, log=False, limits=(low - margin, high + margin))


def _curve_rows(curve: Curve) -> tuple[str, Rows]:
    """Grace's type of set, and its columns."""
    if curve.below is None and curve.above is None:
        return "xy", Rows(curve.x, curve.y, digits=EXACT)
    below, above = (
        np.zeros(len(curve.x)) if bar is None else np.nan_to_num(bar, posinf=0)
        for bar in (curve.below, curve.above)
    )
    if np.array_equal(below, above):
        return "xydy", Rows(curve.x, curve.y, above, digits=EXACT)
    return "xydydy", Rows(curve.x, curve.y, above, below, digits=EXACT)
