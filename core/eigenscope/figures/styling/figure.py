"""A tab's figure in the user's style, and the parts of it that can be styled."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from eigenscope.figures.description import Axis, Band, Curve, Figure, Layer, LegendEntry, Named, Shade
from eigenscope.figures.look import Colour, Owner
from eigenscope.figures.palette import colour_of
from eigenscope.figures.styling.arrangement import arranged, arrangements
from eigenscope.figures.styling.axes import FigureAxis, axes_of, with_axes
from eigenscope.figures.styling.names import Renamer
from eigenscope.figures.styling.sets import (
    Subject,
    chosen_colour,
    in_look,
    named_layers,
    subjects_of,
    with_subjects,
)
from eigenscope.figures.styling.style import Arrangement, FigureStyle, Style


@dataclass(frozen=True)
class Parts:
    """What there is to style in a figure, with the names and texts that the tab gave."""

    subjects: tuple[Subject, ...]
    axes: tuple[FigureAxis, ...]
    title: str
    subtitle: str
    panel_titles: tuple[str, ...]
    arrangements: tuple[Arrangement, ...]


class Styler:
    """For one figure. `colours` are those of its headlines, which may name sets that no layer has."""

    def __init__(self, figure: Figure, style: Style, view: str, colours: Iterable[Colour] = ()) -> None:
        self._style, self._own = style, style.figure(view)
        self._plain = with_subjects(figure, view)
        self._subjects = {each.key: each for each in subjects_of(self._plain)}
        categories = [each.owner for each in figure.scene.categories] if figure.scene else []
        owners = [each for each in (*categories, *colours) if isinstance(each, Owner) and each.name]
        others = [Subject(each.key, each.name, each) for each in owners if each.key not in self._subjects]
        self.rename = Renamer(style, (*self._subjects.values(), *others))
        shown = {panel.title for panel in figure.panels} | {each.name for each in owners[: len(categories)]}
        self._subjects |= {each.key: each for each in others if each.name in shown}
        self.figure = self._styled()

    @property
    def parts(self) -> Parts:
        plain = self._plain
        return Parts(
            tuple(replace(each, shown_name=self.rename(each.name)) for each in self._subjects.values()),
            tuple(axes_of(self.figure)),
            plain.title,
            plain.subtitle,
            tuple(panel.title for panel in plain.panels),
            tuple(arrangements(plain)),
        )

    def _styled(self) -> Figure:
        own, rename = self._own, self.rename
        figure = with_axes(self._with_sets(arranged(self._plain, own.panels)), own)
        panels = (
            replace(
                panel,
                x=self._with_names(panel.x),
                y=self._with_names(panel.y),
                title=panel.title and (_either(own.text("panel", panel.title), rename(panel.title)) or " "),
            )  # a blank title keeps the panel in its grid
            for panel in figure.panels
        )
        scene = figure.scene
        if scene and scene.categories:
            categories = (
                each
                if each.owner is None
                else replace(
                    each, name=rename(each.name), colour=colour_of(chosen_colour(self._style, each.owner))
                )
                for each in scene.categories
            )
            scene = replace(scene, categories=tuple(categories))
        return replace(
            figure,
            title=_either(own.text("title", figure.title), figure.title),
            subtitle=_either(own.text("subtitle", figure.subtitle), rename(figure.subtitle)),
            panels=tuple(panels),
            scene=scene,
            grid=own.grid,
            legend=own.legend,
        )

    def _with_names(self, axis: Axis) -> Axis:
        if axis.caption is None and (label := self.rename.runs(axis.label)) != axis.label:
            axis = replace(axis, caption=label)
        return replace(axis, tick_names=tuple(map(self.rename, axis.tick_names)))

    def _with_sets(self, figure: Figure) -> Figure:
        """Each layer in its look, and the hidden ones left out."""
        hidden = self._own.hidden
        gone = _hidden_subjects(figure, self._own)
        entries: dict[str, LegendEntry] = {}
        panels = []
        for index, panel in enumerate(figure.panels):
            layers: list[Layer] = []
            for layer in panel.layers:
                if not isinstance(layer, Named):
                    layers.append(layer)
                    continue
                styled, key = self._layer(layer), layer.name or layer.subject
                is_hidden = key in hidden or (not layer.name and layer.subject in gone)
                if styled.name and (key not in entries or isinstance(entries[key].layer, Band | Shade)):
                    entries[key] = LegendEntry(
                        key, styled, entries[key].panel if key in entries else index, is_hidden
                    )
                if not is_hidden:
                    layers.append(styled)
            panels.append(replace(panel, layers=tuple(layers)))
        return replace(figure, panels=tuple(panels), entries=tuple(entries.values()))

    def _layer(self, layer: Named) -> Named:
        look, name = self._style.look(layer.subject), layer.name
        subject = self._subjects.get(layer.subject)
        if look.name and subject and name == subject.name:
            name = look.name
        elif look.name and layer.subject.endswith(f": colour {layer.colour}") and isinstance(layer, Curve):
            name = look.name  # it had no legend entry
        else:
            name = self.rename(name)
        if layer.name:
            name = _either(self._own.text("legend", layer.name), name)
        if name != layer.name:
            layer = replace(layer, name=name)
        if isinstance(layer, Curve) and layer.source and self.rename:
            layer = replace(layer, source=self.rename(layer.source))
        return in_look(layer, look)


def _hidden_subjects(figure: Figure, style: FigureStyle) -> set[str]:
    """Hiding a set hides its unnamed layers too. Hiding a band or a level of its colour does not."""
    return {
        layer.subject
        for layer in (named_layers(figure) if style.hidden else ())
        if layer.name in style.hidden and (isinstance(layer, Curve) or not isinstance(layer.colour, Owner))
    }


def _either(typed: str | None, usual: str) -> str:
    return usual if typed is None else typed
