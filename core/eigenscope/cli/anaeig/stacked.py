"""gmx's stacked xvg layout: a graph for each vector, one above the other."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.formats.tables.grace import to_grace
from eigenscope.formats.tables.xvg import Rows, set_separator, write_xvg

DIGITS = 7  # what single precision holds

Graph = Sequence[tuple[Floats, Floats]]  # its sets, as x and y

_BOTTOM, _TOP = 0.15, 0.85


def write_stacked(
    path: Path,
    style: str,
    numbers: Sequence[int],
    graphs: Sequence[Graph],
    *,
    title: str,
    x_label: str,
    subtitle: str = "",
) -> None:
    def commands(index: int) -> Iterator[str]:
        if not index and style == "xmgrace":
            yield "autoscale onread none"
        yield from (f"with g{index}", f"g{index} on")
        if not index:
            yield f'title "{to_grace(title, style)}"'
            if subtitle:
                yield f'subtitle "{to_grace(subtitle, style)}"'
        last = index == len(graphs) - 1
        yield f'xaxis  label "{to_grace(x_label, style)}"' if last else "xaxis  ticklabel off"
        x_range = _range([x for x, _ in graphs[index]], margin=0)
        y_range = _range([y for _, y in graphs[index]], margin=0.1)
        height = (_TOP - _BOTTOM) / len(graphs)
        for axis, (low, high) in (("x", x_range), ("y", y_range)):
            yield from (f"world {axis}min {low:.10g}", f"world {axis}max {high:.10g}")
        yield from (f"view xmin {_BOTTOM}", f"view xmax {_TOP}")
        yield from (f"view ymin {_TOP - (index + 1) * height:g}", f"view ymax {_TOP - index * height:g}")
        yield f'yaxis  label "vec {numbers[index]}"'
        for axis, (low, high) in (("x", x_range), ("y", y_range)):
            step = _tick_step(high - low)
            yield from (f"{axis}axis tick major {step:g}", f"{axis}axis tick minor {step / 2:g}")
        if y_range[0] < 0 < y_range[1]:
            yield from ("zeroxaxis bar on", "zeroxaxis bar linestyle 3")

    def parts() -> Iterator[str | Rows]:
        for index, sets in enumerate(graphs):
            if style != "none":
                yield "\n".join(f"@ {command}" for command in commands(index))
            for x, y in sets:
                yield Rows(x, y, digits=(12, DIGITS))
                yield set_separator(style)

    write_xvg(path, parts())


def _range(columns: list[Floats], margin: float) -> tuple[float, float]:
    low, high = min(float(np.min(each)) for each in columns), max(float(np.max(each)) for each in columns)
    room = margin * (high - low) if high > low else abs(high) or 1.0
    return low - room, high + room


def _tick_step(span: float) -> float:
    """1, 2 or 5 times a power of ten: the largest that gives at least two ticks."""
    power = 10.0 ** math.floor(math.log10(span / 2))
    return max(factor * power for factor in (1, 2, 5) if factor == 1 or factor * power <= span / 2)
