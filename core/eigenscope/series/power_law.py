"""The fit y = b·x^a, as a straight line on logarithmic axes."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.arrays import Floats
from eigenscope.errors import InputError
from eigenscope.figures.description import Axis, Figure, Panel
from eigenscope.findings import Finding
from eigenscope.labels import number
from eigenscope.progress import interruptible
from eigenscope.report import Headline, Report, Table
from eigenscope.series.checks import moderate_values
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.fitting.display import stated
from eigenscope.series.linear_fits import linear_regression
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.panels import (
    Overlay,
    PerSet,
    analyse_each,
    data_curve,
    fit_panels,
    left_out_curves,
    time_range_handle,
    y_axis,
)

_LARGEST_LOGARITHM = 700.0


@dataclass(frozen=True, eq=False, kw_only=True)
class PowerLaw:
    exponent: float
    prefactor: float
    exponent_error: float  # nan for two points
    prefactor_error: float
    scatter: float  # √(RSS/(n − 2)) of ln y
    x: Floats  # the points that were fitted
    y: Floats
    residuals: Floats  # of ln y
    stopped_at: int | None  # index of the first y that is not above 0
    findings: tuple[Finding, ...] = ()


def power_law(x: ArrayLike, y: ArrayLike) -> PowerLaw:
    """y = prefactor·x^exponent, from an unweighted line through (ln x, ln y).

    Points with x ≤ 0 are passed over. Of the others, those before the first y ≤ 0 are used.
    """
    x = moderate_values(x, "x", fewest=2)
    y = moderate_values(y, like=x)
    used = x > 0
    findings = []
    if not used.all():
        findings.append(Finding("Points with x ≤ 0 have no logarithm and are left out.", "note"))
    stops = used & (y <= 0)
    stop = int(stops.argmax()) if stops.any() else None
    if stop is not None:
        used[stop:] = False
        findings.append(Finding(f"The fit ends before x = {x[stop]:g}, where y is not above 0."))
    if np.count_nonzero(used) < 2:
        why = "x is not above 0" if stop is None else f"y is {y[stop]:g} at x = {x[stop]:g}"
        raise InputError(f"A power law (-power) needs at least two points with x and y above 0, but {why}.")
    x, y = x[used], y[used]
    line = linear_regression(*map(np.log, interruptible((x, y))))
    if abs(line.intercept) > _LARGEST_LOGARITHM:
        raise InputError(
            f"x spans too small a ratio for a power law (-power): the exponent is {line.slope:.3g}."
        )
    prefactor = math.exp(line.intercept)
    return PowerLaw(
        exponent=line.slope,
        prefactor=prefactor,
        exponent_error=line.slope_error,
        prefactor_error=prefactor * line.intercept_error,
        scatter=line.scatter,
        x=x,
        y=y,
        residuals=line.residuals,
        stopped_at=stop,
        findings=(*findings, *line.findings),
    )


def power_laws(context: Context) -> PerSet[PowerLaw]:
    sets = _from_one(context, load_series(context)).sets
    return analyse_each(sets, lambda series: power_law(series.x, series.y), context.progress, "Fitting")


def counts_rows(context: Context) -> bool:
    """Whether x is only the number of the row."""
    return load_series(context).x.name == "Row"


def _from_one(context: Context, dataset: Dataset) -> Dataset:
    """Rows count from 0 elsewhere. Here they count from 1, as in gmx, since 0 has no logarithm."""
    if not counts_rows(context):
        return dataset
    sets = tuple(replace(series, x=series.x + 1) for series in dataset.sets)
    return replace(dataset, sets=sets, x=Axis("Row, from 1"))


def _report(context: Context) -> Report:
    found = power_laws(context)
    dataset = _from_one(context, load_series(context))
    whole = _from_one(context, load_series(context, whole=True))
    fitted = tuple(replace(series, x=law.x, y=law.y, dy=None) for series, law in found.pairs())
    drawable = replace(whole, sets=tuple(each for each in map(_positive_part, whole.sets) if each.y.size))
    handle = time_range_handle(drawable, replace(dataset, sets=fitted), "Fit window")
    panels: list[Panel] = []
    for group in replace(found, sets=fitted).by_unit():
        panels += fit_panels(
            replace(dataset.x, log=True),
            replace(y_axis(dataset, group.sets), log=True),
            [
                Overlay(data_curve(series), law.x, law.y * np.exp(-law.residuals), law.residuals)
                for series, law in group.pairs()
            ],
            behind=left_out_curves(drawable, group.sets),
            handles=() if counts_rows(context) else (handle,),
            residual_axis=Axis("ln(y/fit)"),
        )
    headlines = tuple(
        Headline(
            series.name,
            f"exponent {stated(law.exponent, law.exponent_error)}",
            f"prefactor {stated(law.prefactor, law.prefactor_error)} · "
            f"scatter of ln y {number(law.scatter, 2)}",
            series.place,
        )
        for series, law in found.pairs()
    )
    rows = tuple(
        (
            series.name,
            law.x.size,
            law.exponent,
            law.exponent_error,
            law.prefactor,
            law.prefactor_error,
            law.scatter,
        )
        for series, law in found.pairs()
    )
    columns = ("Set", "Points", "Exponent a", "Error of a", "Prefactor b", "Error of b", "Scatter of ln y")
    return Report(
        figure=Figure("Power law", tuple(panels)),
        headlines=headlines,
        tables=(Table("Power law", columns, rows),),
        findings=found.findings,
    )


def _positive_part(series: Series) -> Series:
    kept = (series.x > 0) & (series.y > 0)
    return series if kept.all() else replace(series, x=series.x[kept], y=series.y[kept], dy=None)


ANALYSIS = Analysis(
    key="power_law",
    title="Power law",
    options=(),
    run=_report,
    method=Method(
        formulas=(r"y = b\,x^a", r"\ln y = a \ln x + \ln b"),
        reading=(
            "A power law is a straight line on these logarithmic axes, and its slope is the exponent: 1 for "
            "the MSD of diffusion, 2 for ballistic motion. Evenly spaced points crowd at the right and rule "
            "the fit, so drag the window onto the straight part. Less than a decade in x shows little."
        ),
        sentence="Power laws were fitted by linear least squares on logarithmic axes.",
    ),
    outputs=(Output("-power", "Print the fit of each set to b·t^a."),),
)
