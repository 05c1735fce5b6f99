"""Points in a cube, with a grid on the three far walls and their shadow on the floor."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import MaxNLocator

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.progress import Progress
from eigenscope.figures.description import Axis, Cloud
from eigenscope.figures.drawing.colours import GRID, INK, ColourScale, with_haze
from eigenscope.figures.drawing.dots import add_dots, dot_diameter
from eigenscope.figures.drawing.text import printable, tick_labels
from eigenscope.figures.print_style import PrintStyle

_WALL = "#f6f7f9"
_SHADOW = np.array([[0.84, 0.85, 0.87]])


def draw_cloud(axes: Axes, cloud: Cloud, style: PrintStyle, progress: Progress) -> ColourScale:
    usable = np.isfinite(cloud.points).all(axis=1)
    points, values = cloud.points[usable], cloud.values[usable]
    ranges = np.array([_range(axis, along) for axis, along in zip(cloud.axes, points.T, strict=True)])
    in_cube = (points - ranges.mean(axis=1)) / (np.diff(ranges)[:, 0] / 2)  # from -1 to 1
    cube = _Cube(axes, style)
    for direction, axis in enumerate(cloud.axes):
        cube.add_axis(direction, axis, *ranges[direction])

    scale = ColourScale.of(cloud.values, cloud.scale)
    if cloud.categories:
        scale = ColourScale.of_categories(cloud.categories, cloud.scale)
    diameter = dot_diameter(len(points), style.line_width)
    x, y = (in_cube * [1, 1, 0] + [0, 0, cube.far[2]]).dot(cube.rotation[:2].T).T
    add_dots(axes, x, y, lambda dots: _SHADOW.repeat(len(dots), 0), diameter, progress, zorder=0.5)
    seen = in_cube @ cube.rotation.T
    order = np.argsort(seen[:, 2])
    x, y, depth = seen[order].T
    depth_cue = np.clip(0.5 + depth / 2.6, 0, 1)

    def paint(dots: Integers) -> Floats:
        return with_haze(scale.rgb(values[order[dots]]), depth_cue[dots])

    add_dots(axes, x, y, paint, diameter * (0.7 + 0.6 * depth_cue), progress)
    cube.frame()
    return scale


def _range(axis: Axis, along: Floats) -> tuple[float, float]:
    low, high = axis.limits or ((along.min(), along.max()) if len(along) else (0, 0))
    margin = 1.0 if low == high else 0.0 if axis.limits else 0.04 * (high - low)
    return low - margin, high + margin


class _Cube:
    def __init__(self, axes: Axes, style: PrintStyle) -> None:
        self._axes, self._style = axes, style
        self.rotation = style.camera.rotation()
        self.far = np.where(self.rotation[2] >= 0, -1.0, 1.0)  # the corner where the three walls meet

    def _flat(self, points: Floats) -> Floats:
        return points @ self.rotation[:2].T

    def frame(self) -> None:
        """Leave room around the cube for its numbers and labels."""
        corners = self._flat(np.array(list(product((-1.0, 1.0), repeat=3))))
        reach = corners.max(axis=0)
        room = 4.5 * self._style.font_size / (72 * min(self._style.inches))
        margin = 2 * reach.max() * room / max(0.3, 1 - 2 * room)
        zoom = self._style.camera.zoom
        self._axes.set_xlim((-reach[0] - 1.3 * margin) / zoom, (reach[0] + 0.6 * margin) / zoom)
        self._axes.set_ylim((-reach[1] - 0.7 * margin) / zoom, (reach[1] + 0.1 * margin) / zoom)

    def add_axis(self, direction: int, axis: Axis, low: float, high: float) -> None:
        """The wall across `direction`, the grid along it, and its numbered edge."""
        along, first, second = np.roll(np.eye(3), -direction, axis=0)
        line_width = self._style.line_width
        wall = np.array([a * first + b * second for a, b in ((-1, -1), (-1, 1), (1, 1), (1, -1))])
        outline = self._flat(wall + along * self.far)
        self._axes.add_collection(PolyCollection([outline], fc=_WALL, ec=GRID, lw=0.6 * line_width, zorder=0))

        length = float(np.hypot(*self._flat(along)))
        room = length * 72 * min(self._style.inches) / (5.5 * self._style.font_size)
        ticks = MaxNLocator(int(np.clip(room, 2, 7)), steps=[1, 2, 5, 10]).tick_values(low, high)
        positions = 2 * (np.asarray(ticks) - low) / (high - low) - 1
        marks = [
            (at, text) for at, text in zip(positions, tick_labels(list(ticks)), strict=True) if abs(at) <= 1
        ]
        # A grid line runs from the open edge of one wall, through the far edge, to that of the other.
        fold = np.array([second - first, first + second, first - second]) * self.far
        grid = [self._flat(fold + at * along) for at, _ in marks]
        self._axes.add_collection(LineCollection(grid, colors=GRID, linewidths=0.5 * line_width, zorder=0.2))
        if length > 0.15:  # else the axis points at the viewer
            edge = min(
                fold[0],
                fold[2],
                key=lambda edge: self._flat(edge) @ ([1, 0.01] if direction == 2 else [0.01, 1]),
            )
            self._number_edge(self._flat(edge), self._flat(along), marks, axis.label)

    def _number_edge(self, middle: Floats, along: Floats, marks: list[tuple[float, str]], label: str) -> None:
        size = self._style.font_size
        outwards = np.array([-along[1], along[0]]) / np.hypot(*along)
        outwards *= np.copysign(1, outwards @ middle)
        strokes = [[middle - along, middle + along]]
        strokes += [[middle + at * along, middle + at * along + 0.04 * outwards] for at, _ in marks]
        self._axes.add_collection(
            LineCollection(strokes, colors=INK, linewidths=0.7 * self._style.line_width)
        )
        letters = max((len(text) for _, text in marks), default=1)
        half_box = size * np.abs(outwards) @ (0.28 * letters, 0.5)  # of a number, seen along `outwards`
        for at, text in marks:
            self._write(text, middle + at * along, outwards * (0.8 * size + half_box), size)
        angle = (np.degrees(np.arctan2(along[1], along[0])) + 89.9) % 180 - 89.9
        self._write(printable(label, 32), middle, outwards * (1.9 * size + 2 * half_box), size, angle)

    def _write(self, text: str, at: Floats, offset: Floats, size: float, angle: float = 0) -> None:
        self._axes.annotate(
            text,
            tuple(at),
            tuple(offset),
            textcoords="offset points",
            ha="center",
            va="center",
            size=size,
            rotation=angle,
            in_layout=False,
            clip_on=self._style.camera.zoom > 1,
        )
