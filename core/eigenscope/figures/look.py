"""Whose a colour is, and how the user has chosen to draw that set."""

from dataclasses import dataclass
from typing import Literal

Colour = int | str | None  # an index into the palette, "#rrggbb", or None for the colour of the text
LineType = Literal["solid", "dashed", "dotted", "dash-dot", "none"]
Marker = Literal["none", "circle", "square", "triangle", "diamond", "cross"]
LegendPlace = Literal["above", "top left", "top right", "bottom left", "bottom right", "hidden"]

USUAL_WIDTH = 1.2  # of a line, in points beside 9-point text
WIDTHS = (0.25, 6.0)  # the least and the most
# Lengths of dashes and gaps, in line widths.
DASHES: dict[LineType | None, tuple[float, ...]] = {
    "dashed": (4, 2.2),
    "dotted": (1, 1.6),
    "dash-dot": (5, 1.8, 1, 1.8),
}
_MOST_MARKERS, _SPACED_MARKERS = 120, 30


class Owner(int):
    """A palette index that knows its set, run or system.

    A tab draws all that derives from a set in the set's colour. So its fit, band and headline take the
    user's style with no work in the tab, and a colour that is merely equal to it does not.
    """

    key: str  # stored in project files
    name: str  # as the tabs write it; empty if they differ
    system: str  # that it is part of

    @property
    def is_of_study(self) -> bool:
        """Whether it is a system or a run."""
        return is_study_key(self.key)

    @classmethod
    def of(cls, index: int, key: str, name: str = "", system: str = "") -> "Owner":
        owner = cls(index)
        owner.key, owner.name, owner.system = key, name, system
        return owner

    @classmethod
    def of_set(cls, index: int, name: str, system: str = "") -> "Owner":
        return cls.of(index, f"set {name}", name, system)

    @classmethod
    def of_system(cls, index: int, name: str) -> "Owner":
        return cls.of(index, system_key(name), name)

    @classmethod
    def of_run(cls, index: int, system: str, run: str, label: str) -> "Owner":
        return cls.of(index, run_key(system, run), label, system)

    @classmethod
    def of_vector(cls, number: int, name: str = "") -> "Owner":
        return cls.of(number - 1, f"vector {number}", name)


def system_key(name: str) -> str:
    return f"system {name}"


def run_key(system: str, run: str) -> str:
    return f"run {system}/{run}"


def is_study_key(key: str) -> bool:
    return key.startswith(("system ", "run "))


@dataclass(frozen=True, kw_only=True)
class Look:
    """None leaves the choice to the tab."""

    name: str | None = None
    colour: Colour = None
    line: LineType | None = None
    width: float | None = None
    marker: Marker | None = None


PLAIN = Look()


def marker_step(points: int) -> int:
    """A line of so many `points` has a marker on every nth; more would hide it."""
    return 1 if points <= _MOST_MARKERS else points // _SPACED_MARKERS
