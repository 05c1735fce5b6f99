"""A figure's sets in one panel, or in a panel each."""

from collections import Counter
from dataclasses import replace
from itertools import cycle

from eigenscope.base.labels import with_unit
from eigenscope.figures.description import Axis, Curve, Figure, Layer, Named, Panel, Rule, Shade
from eigenscope.figures.look import LineType, Look, Owner
from eigenscope.figures.styling.style import Arrangement

MOST_PANELS = 16  # more are too low to read
_LINES: tuple[LineType, ...] = ("solid", "dashed", "dotted", "dash-dot")


def arrangements(figure: Figure) -> list[Arrangement]:
    """Those that would change `figure`."""
    offered: list[Arrangement] = []
    if any(len(group) > 1 for group in _groups(figure.panels)):
        offered.append("one")
    count = sum(max(1, len(_sets_of(panel))) for panel in figure.panels)
    if len(figure.panels) < count <= MOST_PANELS and figure.columns == 1:
        offered.append("each")
    return offered


def arranged(figure: Figure, arrangement: Arrangement) -> Figure:
    """Of a figure `with_subjects`."""
    if arrangement == "auto" or arrangement not in arrangements(figure):
        return figure
    if arrangement == "one":
        return replace(figure, panels=tuple(map(_merged, _groups(figure.panels))))
    return replace(figure, panels=tuple(part for panel in figure.panels for part in _split(panel)))


def _groups(panels: tuple[Panel, ...]) -> list[list[Panel]]:
    """Panels that can be one. Residuals keep their own, and a colour bar explains just one layer."""
    groups: dict[object, list[Panel]] = {}
    for index, panel in enumerate(panels):
        can_share = all(isinstance(layer, Named) for layer in panel.layers)
        groups.setdefault((panel.x.label, panel.height < 0.5) if can_share else index, []).append(panel)
    return list(groups.values())


def _merged(panels: list[Panel]) -> Panel:
    first = panels[0]
    if len(panels) == 1:
        return first
    labels = list(dict.fromkeys(panel.y.label for panel in panels))
    names = list(dict.fromkeys(panel.y.name for panel in panels))
    has_one_unit = len({panel.y.unit for panel in panels}) == 1
    if first.title:
        y = first.y
    elif has_one_unit:
        y = Axis(", ".join(names) if len(names) <= 3 else "Value", first.y.unit, log=first.y.log)
    else:
        y = Axis(", ".join(labels) if len(labels) <= 3 else "Value, in each set's own unit")
    uses = Counter(key for panel in panels for key in _sets_of(panel))
    layers: list[Layer] = []
    for panel, line in zip(panels, cycle(_LINES)):
        explained = {layer.subject for layer in panel.layers if isinstance(layer, Curve) and layer.name}
        for layer in panel.layers:
            assert isinstance(layer, Named)
            is_data = isinstance(layer, Curve) and layer.style not in ("faint", "fit") and panel.height >= 0.5
            if is_data and layer.colour is not None and layer.subject not in explained:
                layer = replace(layer, name=panel.title or panel.y.name)  # which said what it is
                explained.add(layer.subject)
            if uses[layer.subject] > 1 and len(names) > 1:  # a system has one colour for all its quantities
                name = layer.name and ", ".join(dict.fromkeys((layer.name, panel.y.name)))
                is_line = isinstance(layer, Curve) and layer.style in ("line", "steps") and line != "solid"
                layer = replace(layer, name=name, look=Look(line=line if is_line else None))
            if not has_one_unit and isinstance(layer.colour, Owner):
                layer = _with_unit(layer, panel.y.unit)
            if not (isinstance(layer, Rule) and layer in layers):
                layers.append(layer)
    # A click in a grid picks from one panel's frames, which no longer says whose they are.
    return replace(first, y=y, layers=tuple(layers), title="", picker=None if first.title else first.picker)


def _with_unit(layer: Named, unit: str) -> Named:
    """For the legend and exported columns, once the axis no longer gives it."""
    if isinstance(layer, Curve) and layer.source:
        layer = replace(layer, source=with_unit(layer.source, unit))
    return replace(layer, name=layer.name and with_unit(layer.name, unit))


def _sets_of(panel: Panel) -> dict[str, Curve]:
    curves = [layer for layer in panel.layers if isinstance(layer, Curve) and isinstance(layer.colour, Owner)]
    return {curve.subject: curve for curve in curves}


def _split(panel: Panel) -> list[Panel]:
    sets = _sets_of(panel)
    if len(sets) < 2:
        return [panel]

    def belongs(layer: Layer, key: str) -> bool:
        if isinstance(layer, Named) and layer.subject in sets:
            return layer.subject == key
        # An uncoloured level is some set's mean, and would mislead in the panel of another.
        return isinstance(layer, Shade) or not (isinstance(layer, Rule) and layer.at == "y" and layer.value)

    def axis(curve: Curve) -> Axis:
        if isinstance(curve.colour, Owner) and curve.colour.is_of_study:
            return replace(panel.y, is_shared=True)
        name = curve.colour.name if isinstance(curve.colour, Owner) else ""
        return replace(panel.y, name=name) if name and panel.y.name == "Value" else panel.y

    return [
        replace(panel, y=axis(curve), layers=tuple(layer for layer in panel.layers if belongs(layer, key)))
        for key, curve in sets.items()
    ]
