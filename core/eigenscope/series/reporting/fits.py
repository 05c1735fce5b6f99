"""How every fit is shown: overlay and residuals, a headline, and a table of parameters."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import number, quantity, with_error, with_interval
from eigenscope.base.progress import interruptible
from eigenscope.figures.description import Axis, Curve, Layer, Panel, RangeHandle, Rule
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import Cell, Headline, Table
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.fitting.curve import Fit, Parameter
from eigenscope.series.numerics.fitting.functions import FUNCTIONS
from eigenscope.series.numerics.fitting.points import Extent
from eigenscope.series.numerics.sampling.uncertainty import student_quantile
from eigenscope.series.numerics.shared_noise import FEWEST_DEGREES, is_function_of_lag
from eigenscope.series.options.fits import FUNCTION_TITLES

MOST_HEADLINES = 8  # the table has every set
_MOST_PANELS = 4  # more are too low to read
_OF_LAG = re.compile(r"\blag\b|correlation|acf|msd|displacement|c\(t\)|survival", re.IGNORECASE)
UNDETERMINED = "undetermined"


class Overlay(NamedTuple):
    """A model over its data, and the `residuals` (data less model) at `x`."""

    data: Curve
    x: Floats
    model: Floats
    residuals: Floats
    model_x: Floats | None = None  # where `model` is given, if not at `x`


def sharing_noise(context: Context) -> set[int]:
    """The places of the sets that are functions of a lag, by their kind or by how they begin."""
    whole = load_series(context, whole=True)  # the range may cut off the beginning
    return {
        series.place
        for series in whole.sets
        if (series.kind == "curve" and _OF_LAG.search(series.kind_reason))
        or is_function_of_lag(series.x, series.y)
    }


def shown_parameters(fit: Fit) -> tuple[Parameter, ...]:
    return (*fit.parameters, fit.mean_lifetime) if fit.mean_lifetime else fit.parameters


def model_x(x: Floats) -> Floats:
    """Enough points to draw a model smoothly over the ascending `x`, on a linear or a logarithmic axis."""
    start, step, span = Extent.of(x)
    return start + np.union1d(np.linspace(0, span, 1000), np.geomspace(step / 10, span, 1000))


def smooth_overlay(data: Curve, x: Floats, residuals: Floats, model: Callable[[Floats], Floats]) -> Overlay:
    """A `model` that leaves `residuals` at `x`, drawn between the points too."""
    dense_x = model_x(x)
    return Overlay(data, x, model(dense_x), residuals, dense_x)


def function_panels(
    x: Axis,
    y: Axis,
    curves: Iterable[tuple[Curve, Fit | None]],
    *,
    behind: Sequence[Layer] = (),
    handles: tuple[RangeHandle, ...] = (),
) -> tuple[Panel, ...]:
    """`fit_panels` for curves whose fit may be missing or have failed."""
    curves = list(curves)
    fitted = [
        smooth_overlay(data, fit.x, fit.residuals, fit.curve)
        for data, fit in interruptible(curves)
        if fit and not fit.failure
    ]
    bare = (data for data, fit in curves if not fit or fit.failure)
    return fit_panels(x, y, fitted, behind=(*behind, *bare), handles=handles)


def stacked(groups: Sequence[tuple[Panel, ...]]) -> tuple[tuple[Panel, ...], tuple[Finding, ...]]:
    """The `fit_panels` of each unit in turn. If they are too many, a note replaces the residuals."""
    if sum(map(len, groups)) <= max(_MOST_PANELS, len(groups)):
        return tuple(panel for group in groups for panel in group), ()
    note = Finding("There is no room for the residuals. Choose fewer sets (-sets) to see them.", "note")
    return tuple(group[0] for group in groups), (note,)


def stated(value: float, error: float, unit: str = "", degrees_of_freedom: float = math.inf) -> str:
    """A value with its error, unless that is unknown or mere rounding. A rough one gives an interval."""
    if math.isnan(error):
        return quantity(value, unit, 4)
    if math.isfinite(error) and error > 1e-7 * abs(value) and math.isfinite(value):
        if degrees_of_freedom >= FEWEST_DEGREES:
            return with_error(value, error, unit)
        reach = error * student_quantile(degrees_of_freedom, 0.05)
        return with_interval(value, (value - reach, value + reach), unit)
    return f"{number(value)} {unit}".strip()


def parameter_unit(parameter: Parameter, x_unit: str, y_unit: str) -> str:
    return {"x": x_unit, "√x": x_unit and f"√{x_unit}", "y": y_unit, "": ""}[parameter.dimension]


def parameter_texts(parameters: Iterable[Parameter], x_unit: str, y_unit: str) -> list[str]:
    def text(each: Parameter) -> str:
        if math.isnan(each.value):
            return f"{each.name} too short to see"
        if each.is_undetermined:
            return f"{each.name} {UNDETERMINED}"
        sign = "" if each.name.endswith("at most") else " ="
        return f"{each.name}{sign} {stated(each.value, each.error, parameter_unit(each, x_unit, y_unit))}"

    return list(map(text, parameters))


def fit_headline(series: Series, fit: Fit, x_unit: str) -> Headline:
    """The times stand out, and the other parameters follow."""
    if fit.failure:
        return Headline(series.name, "No fit", fit.failure, series.place)
    times, others = (
        ", ".join(
            parameter_texts(
                (p for p in fit.parameters if (p.dimension == "x") == wanted), x_unit, series.unit
            )
        )
        for wanted in (True, False)
    )
    if fit.mean_lifetime:
        others = ", ".join([others, *parameter_texts([fit.mean_lifetime], x_unit, "")])
    return Headline(series.name, times, others, series.place)


def parameter_tables(fits: Iterable[tuple[Series, Iterable[Parameter]]], x_unit: str) -> tuple[Table, ...]:
    """One table, or none if there is nothing to put in it."""
    rows = tuple(
        (series.name, each.name, *_cells(each), parameter_unit(each, x_unit, series.unit))
        for series, parameters in fits
        for each in parameters
    )
    return (Table("Parameters", ("Set", "Parameter", "Value", "Standard error", "Unit"), rows),) * bool(rows)


def _cells(parameter: Parameter) -> tuple[Cell, Cell]:
    return (UNDETERMINED, math.nan) if parameter.is_undetermined else (parameter.value, parameter.error)


def with_advice(fit: Fit, option: str) -> tuple[Finding, ...]:
    """The findings of `fit`; a failure says what to try. `option` is the key of its -fitfn."""
    if not fit.failure or (fit.y.size > 1 and not np.ptp(fit.y)):
        return fit.findings
    simpler = FUNCTIONS[fit.function].simpler
    other = f"“{FUNCTION_TITLES[simpler]}” (-fitfn {simpler})" if simpler else "another function (-fitfn)"
    advice = f"Try {other}, or another window (-beginfit, -endfit)."
    action = Action("Fit the simpler one", {option: simpler}) if simpler else None
    return tuple(
        replace(each, text=f"{each.text} {advice}", option=option, action=action) for each in fit.findings
    )


def window_handle(
    options: tuple[str, str], begin: float | None, end: float | None, bounds: tuple[float, float]
) -> RangeHandle:
    low, high = bounds
    first, last = np.clip([low if begin is None else begin, high if end is None else end], low, high).tolist()
    return RangeHandle("Fit window", options, (first, max(first, last)), bounds)


def fit_panels(
    x: Axis,
    y: Axis,
    overlays: Sequence[Overlay],
    *,
    behind: Sequence[Layer] = (),
    handles: tuple[RangeHandle, ...] = (),
    residual_axis: Axis | None = None,
) -> tuple[Panel, ...]:
    """Data with their fits, and under them the residuals if there is any fit."""
    alone = len(overlays) == 1
    fits = (
        Curve(
            each.x if each.model_x is None else each.model_x,
            each.model,
            "Fit" if alone else "",
            None if alone else each.data.colour,
            style="fit",
        )
        for each in overlays
    )
    residuals = (
        Curve(each.x, each.residuals, "", each.data.colour, style=each.data.style) for each in overlays
    )
    top = Panel(x, y, (*behind, *(each.data for each in overlays), *fits), handles=handles)
    below = Panel(x, residual_axis or Axis("Residual", y.unit), (Rule("y", 0.0), *residuals), height=0.3)
    return (top, below) if overlays else (top,)
