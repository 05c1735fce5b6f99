"""The window's figures in matplotlib."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Literal, TypeAlias

from eigenscope.api.arguments import described, public
from eigenscope.api.frames import is_molecular
from eigenscope.api.reading import measure
from eigenscope.api.sets import SeriesLike, as_dataset, has_axis
from eigenscope.base.errors import InputError, UnknownName
from eigenscope.figures.description import Figure
from eigenscope.figures.print_style import PrintStyle, suitable_style
from eigenscope.framework.analysis import time_unit_options
from eigenscope.framework.shown import shown_report
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.results import Landscape, Result
from eigenscope.results.tab import Tab

if TYPE_CHECKING:
    import matplotlib.figure

ResultLike: TypeAlias = Result | tuple[Landscape, ...] | Eigenvectors | SeriesLike


@public()
def plot(
    result: ResultLike,
    tab: str | None = None,
    *,
    time_unit: Literal["fs", "ps", "ns", "us", "ms"] | None = None,
    width_cm: float = 16.0,
    height_cm: float | None = None,
    font_size: float = 9.0,
) -> matplotlib.figure.Figure:
    """The window's figure of a result, a `Dataset`, a `Series`, a DataFrame or `Eigenvectors`.

        figure = plot(estimate_mean(energy["Potential"]))
        figure.axes[0].set_ylabel("Energy (kJ/mol)")
        figure.savefig("energy.pdf")

    `tab` is the name of another tab on the same data, as in `plot(pca, "2D")`. Times are drawn in
    the unit that suits the run, unless `time_unit` names one. The figure shows itself in a notebook.
    """
    from eigenscope.figures.drawing.page import open_page

    figure = _figure(result, tab, time_unit)
    style = suitable_style(figure, PrintStyle(width_cm, width_cm * 10 / 16, font_size=font_size))
    return open_page(figure, style if height_cm is None else replace(style, height_cm=height_cm))


def _figure(result: object, name: str | None, time_unit: str | None) -> Figure:
    if isinstance(result, tuple) and result and isinstance(result[0], Landscape):
        result = result[0]
    if isinstance(result, Result) and result._figure and name is None:
        return result._figure
    tab = _tab_of(result)
    tool = tab.tool
    if name is not None:
        keys = {word.casefold(): each.key for each in tool.analyses for word in (each.key, each.title)}
        if name.casefold() not in keys:
            titles = ", ".join(repr(each.title) for each in tool.analyses)
            raise UnknownName(f"There is no tab {name!r} for these data, only {titles}.")
        tab = replace(tab, key=keys[name.casefold()])
    units = dict.fromkeys(time_unit_options(*tool.options), time_unit)
    figure = shown_report(tool, tab.key, tab.context.changed(units)).figure
    if figure is None:
        raise InputError(f"The {tool.analysis(tab.key).title} tab has a table here, and no figure.")
    return figure


def _tab_of(result: object) -> Tab:
    if is_molecular(result):
        result = measure(result, group="System")
    if isinstance(result, Eigenvectors):
        return Tab.on_vectors("spectrum", result)
    if has_axis(result):
        return Tab.on_sets("overview", as_dataset(result))
    if not isinstance(result, Result):
        raise InputError(
            f"plot takes a result, a Dataset, a Series or Eigenvectors; got {described(result)}."
        )
    if result._tab is None:
        raise InputError(f"This {type(result).__name__} no longer has the data that its figure needs.")
    return result._tab
