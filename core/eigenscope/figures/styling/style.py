"""All that the user has chosen for a document's figures. It is undone and saved with the document."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

from eigenscope.figures.look import PLAIN, LegendPlace, Look, is_study_key

Arrangement = Literal["auto", "one", "each"]  # the tab's own panels, one for all, or one for each set
TextRole = Literal["title", "subtitle", "panel", "legend"]
Value = TypeVar("Value")


@dataclass(frozen=True, kw_only=True)
class AxisStyle:
    """Of an axis or a colour bar. None leaves the choice to the tab."""

    label: str | None = None
    label_unit: str = ""  # the unit that was shown when the label was typed
    low: float | None = None  # in ps, if it is a time
    high: float | None = None
    log: bool | None = None
    colour_map: str = ""


@dataclass(frozen=True, kw_only=True)
class FigureStyle:
    """Of one tab.

    A text is stored under the one that it replaces, and an axis under its quantity. So neither is shown
    once the figure is of something else, or a number in the text has changed.
    """

    texts: Mapping[str, str] = field(default_factory=dict)  # by `text_key`
    axes: Mapping[str, AxisStyle] = field(default_factory=dict)
    hidden: frozenset[str] = frozenset()  # legend entries, as the tab names them
    grid: bool = False
    legend: LegendPlace = "above"
    panels: Arrangement = "auto"

    def axis(self, key: str) -> AxisStyle:
        return self.axes.get(key, AxisStyle())

    def with_axis(self, key: str, **changes: Any) -> "FigureStyle":
        return replace(self, axes=_with(self.axes, key, replace(self.axis(key), **changes), AxisStyle()))

    def text(self, role: TextRole, original: str) -> str | None:
        return self.texts.get(text_key(role, original), self.texts.get(role))

    def with_text(self, role: TextRole, original: str, text: str | None) -> "FigureStyle":
        """None gives the `original` back. A subtitle that is emptied stays away, whatever its numbers."""
        texts = {key: old for key, old in self.texts.items() if key not in (role, text_key(role, original))}
        if text is not None and text != original:
            texts[role if role == "subtitle" and not text else text_key(role, original)] = text
        return replace(self, texts=texts)


@dataclass(frozen=True)
class Style:
    looks: Mapping[str, Look] = field(default_factory=dict)  # by `Owner.key`, or else by `own_key`
    figures: Mapping[str, FigureStyle] = field(default_factory=dict)  # by analysis key

    def look(self, key: str) -> Look:
        return self.looks.get(key, PLAIN)

    def with_look(self, keys: Iterable[str], **changes: Any) -> "Style":
        looks = {**self.looks, **{key: replace(self.look(key), **changes) for key in keys}}
        return replace(self, looks={key: look for key, look in looks.items() if look != PLAIN})

    def following(self, old: "Style", new: "Style") -> "Style":
        """With the changes from `old` to `new` that concern systems and runs."""
        style = self
        for key in filter(is_study_key, {**old.looks, **new.looks}):
            if old.look(key) != new.look(key):
                style = replace(style, looks=_with(style.looks, key, new.look(key), PLAIN))
        return style

    def figure(self, view: str) -> FigureStyle:
        return self.figures.get(view, FigureStyle())

    def with_figure(self, view: str, figure: FigureStyle) -> "Style":
        return replace(self, figures=_with(self.figures, view, figure, FigureStyle()))

    def without(self, view: str, keys: Iterable[str]) -> "Style":
        """With one tab's figure, and the sets with these `keys`, as they start."""
        dropped = set(keys)
        looks = {key: look for key, look in self.looks.items() if key not in dropped}
        return replace(self.with_figure(view, FigureStyle()), looks=looks)

    def renamed(self, keys: Mapping[str, str]) -> "Style":
        """After systems or runs have got new names, and so new `keys`."""
        moved = {new: self.looks[old] for old, new in keys.items() if old in self.looks}
        return replace(self, looks={key: look for key, look in self.looks.items() if key not in keys} | moved)


def text_key(role: TextRole, original: str) -> str:
    return f"{role} {original}"


def own_key(view: str, name: str) -> str:
    """For a curve that belongs to no set, such as a Gaussian. It is styled in its own tab alone."""
    return f"in {view}: {name}"


def _with(entries: Mapping[str, Value], key: str, value: Value, default: Value) -> dict[str, Value]:
    """Defaults are left out, so that a choice that is taken back leaves an equal style."""
    return {name: each for name, each in {**entries, key: value}.items() if each != default}
