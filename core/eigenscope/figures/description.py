"""A figure as data. The window draws it live, matplotlib draws it for print, and it is saved as xvg.

Texts are labels (see `eigenscope.base.labels`). A `colour` is a palette index, so that a set keeps its
colour in every view and theme; None is the colour of the text. Layers hold all their points: renderers thin.
"""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

from eigenscope.base.arrays import Floats, Integers, Singles
from eigenscope.base.labels import with_unit
from eigenscope.base.units import PICOSECONDS
from eigenscope.figures.look import PLAIN, Colour, LegendPlace, Look
from eigenscope.molecules.backbone import Backbone

ColourMap = Literal["sequential", "diverging"]  # diverging is symmetric about 0


@dataclass(frozen=True)
class Axis:
    name: str = ""
    unit: str = ""  # a unit of time here lets the axis be shown in another one
    _: KW_ONLY
    log: bool = False  # how it starts; the user can switch
    whole_numbers: bool = False
    limits: tuple[float, float] | None = None  # the first view; None fits the data
    tick_names: tuple[str, ...] = ()  # shown in place of 1, 2, 3, …, as for the residues of several chains
    caption: str | None = None  # the user's own label
    is_log_chosen: bool = False  # by the user, who is then told of values that it leaves out
    is_shared: bool = False  # by the panels that one was split into, so that they can be compared
    is_cut: tuple[bool, bool] = (False, False)  # values lie below, and above, a colour bar's typed range
    colour_map: str = ""  # the user's choice for a colour bar, by matplotlib's name

    @property
    def label(self) -> str:
        return with_unit(self.name, self.unit) if self.caption is None else self.caption

    @property
    def quantity(self) -> str:
        """What tells this axis from others, whatever its caption and its unit of time."""
        return with_unit(self.name, "ps" if self.unit in PICOSECONDS else self.unit)

    @property
    def unit_size(self) -> float:
        """Its unit, in that of `quantity`. Limits are stored in the latter."""
        return PICOSECONDS.get(self.unit, 1.0)

    def tick_name(self, value: float) -> str:
        return self.tick_names[round(value) - 1] if 1 <= round(value) <= len(self.tick_names) else ""


@dataclass(frozen=True, eq=False, kw_only=True)
class Styled:
    """What `figures.styling` adds to a layer that can stand in a legend. Tabs leave it alone."""

    look: Look = PLAIN
    subject: str = ""  # the key of the set whose look it takes


@dataclass(frozen=True, eq=False)
class Curve(Styled):
    """A set of points. A nan in `y` breaks the line."""

    x: Floats
    y: Floats
    name: str = ""  # the legend entry; none if empty
    colour: int | None = None
    _: KW_ONLY
    # "faint" is a pale line behind the others; "fit" a strong line over data of the same colour.
    # "marks" are a few large points, which stand out from a cloud.
    style: Literal["line", "faint", "fit", "dashed", "points", "joined points", "marks", "bars", "steps"] = (
        "line"
    )
    below: Floats | None = None  # lengths of error bars
    above: Floats | None = None
    source: str = ""  # its name in exported data, where curves share a legend entry


@dataclass(frozen=True, eq=False)
class Band(Styled):
    """A translucent area between two curves."""

    x: Floats
    low: Floats
    high: Floats
    name: str = ""
    colour: int | None = None


@dataclass(frozen=True)
class Rule(Styled):
    """A dashed line across the panel, at a value of the axis `at`."""

    at: Literal["x", "y"]
    value: float
    name: str = ""
    colour: int | None = None


@dataclass(frozen=True)
class Shade(Styled):
    """A tinted range of x."""

    low: float
    high: float
    name: str = ""
    colour: int | None = None


@dataclass(frozen=True, eq=False)
class Scatter:
    """Points coloured by `values`, with a colour bar."""

    x: Floats
    y: Floats
    values: Floats
    scale: Axis


@dataclass(frozen=True)
class Category:
    """A kind of cell, such as a helix. It brings its own colour, since such colours are conventions."""

    name: str
    colour: str  # #rrggbb
    owner: int | None = None  # the palette index of its run or system, if it is one


@dataclass(frozen=True, eq=False)
class Heatmap:
    """`values[row, column]` at evenly spaced cell centres `y[row]`, `x[column]`. A nan cell is empty."""

    x: Floats
    y: Floats
    values: Floats
    scale: Axis  # its limits, if any, are those of the colour bar
    colours: ColourMap = "sequential"
    contours: tuple[float, ...] = ()
    categories: tuple[Category, ...] = ()  # if there are any, each value is a place among them


Named = Curve | Band | Rule | Shade
Layer = Named | Scatter | Heatmap


def drawn_colour(layer: Named) -> Colour:
    return layer.colour if layer.look.colour is None else layer.look.colour


def legend_rank(layer: Named) -> int:
    """The data come first in a legend, before fits, guides and shades."""
    return int(not isinstance(layer, Curve) or layer.style in ("fit", "dashed", "faint"))


@dataclass(frozen=True, eq=False)
class LegendEntry:
    key: str  # the name that the tab gave
    layer: Named  # the first with that name, as it is styled
    panel: int
    hidden: bool


@dataclass(frozen=True)
class RangeHandle:
    """A range of x whose two edges can be dragged to set two options. It is not printed.

    An edge dragged to its end of `bounds` sets its option to None, if it may be.
    """

    name: str
    options: tuple[str, str]
    edges: tuple[float, float]
    bounds: tuple[float, float]
    unit_size: float = 1.0  # one unit of the axis, in the options' unit


@dataclass(frozen=True)
class WidthHandle:
    """A range of x from `origin`, whose right edge can be dragged to set an option. It is not printed."""

    name: str
    option: str
    origin: float
    width: float
    unit_size: float = 1.0


@dataclass(frozen=True, eq=False)
class Picker:
    """A click sets `option` to the value of the nearest of `points` (n, 1, 2 or 3 coordinates)."""

    option: str
    points: Floats
    values: Floats
    picked: int | None = None  # the point to mark
    run_option: str | None = None  # is set too, to the name of the point's run
    runs: tuple[tuple[str | None, int], ...] = ()  # each name, with the point before which its run ends

    def changes(self, point: int) -> dict[str, object]:
        """What a click on `point` sets."""
        changes: dict[str, object] = {self.option: float(self.values[point])}
        if self.run_option:
            changes[self.run_option] = next(name for name, stop in self.runs if point < stop)
        return changes


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes. Panels are stacked, and neighbours with equal x axes share them.

    Panels with a `title` show the same thing of different systems. They form a grid, and share both axes.
    """

    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    _: KW_ONLY
    handles: tuple[RangeHandle | WidthHandle, ...] = ()
    picker: Picker | None = None
    height: float = 1.0  # relative to the other panels; 0.3 suits residuals
    equal_scales: bool = False
    title: str = ""


@dataclass(frozen=True, eq=False)
class Cloud:
    """Points in three dimensions, coloured by `values`."""

    points: Floats  # (n, 3)
    axes: tuple[Axis, Axis, Axis]
    values: Floats  # (n,)
    scale: Axis
    picker: Picker | None = None
    categories: tuple[Category, ...] = ()  # if there are any, each value is a place among them


@dataclass(frozen=True, eq=False)
class Molecule:
    """Atoms coloured by `values`, in nm. Several frames are played in a loop."""

    frames: Singles  # (frames, atoms, 3)
    bonds: Integers  # (bonds, 2)
    values: Floats  # (atoms,)
    scale: Axis
    _: KW_ONLY
    backbone: Backbone | None = None  # drawn as a cartoon; the atoms that it does not hide are sticks
    categories: tuple[Category, ...] = ()  # if there are any, each value is a place among them
    names: tuple[str, ...] = ()  # of the atoms, shown under the pointer
    arrows: Floats | None = None  # (atoms, 3), drawn from the atoms
    arrow_scale: float = 1.0
    shortest_arrow: float = 0.0  # that is drawn, before scaling
    orientation: Floats | None = None  # (3, 3): what points right, up and to the viewer in the first view
    captions: tuple[str, ...] = ()  # one a frame
    swing: tuple[str, str] | None = None  # if the frames are played there and back, what their ends are
    still: int | None = None  # the frame to stop at; None plays


@dataclass(frozen=True, eq=False)
class Figure:
    """Either `panels` or a `scene`."""

    title: str
    panels: tuple[Panel, ...] = ()
    scene: Cloud | Molecule | None = None
    subtitle: str = ""
    _: KW_ONLY
    # These are set by `figures.styling`.
    grid: bool = False
    legend: LegendPlace = "above"
    entries: tuple[LegendEntry, ...] = ()  # of the window's legend, which lists hidden sets too

    @property
    def columns(self) -> int:
        count = len(self.panels)
        if not count or not self.panels[0].title:
            return 1
        return 2 if count == 4 else min(count, 3)
