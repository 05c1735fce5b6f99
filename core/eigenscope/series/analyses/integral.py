"""The Integral tab (-integrate)."""

from dataclasses import replace

import numpy as np

from eigenscope.base.labels import number, quantity, with_error
from eigenscope.base.traits import Trait
from eigenscope.base.units import unit_product
from eigenscope.figures.description import Axis, Band, Curve, Figure, Layer, Panel, RangeHandle
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.integral import Integral, integral
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.options.statistics import IntegralOptions
from eigenscope.series.reporting.fits import sharing_noise
from eigenscope.series.reporting.over_runs import RunResult, RunResults, with_means_over_runs
from eigenscope.series.reporting.panels import left_out_curves, x_range, y_axis
from eigenscope.series.reporting.per_set import PerSet, analyse_each


def integrals(context: Context) -> PerSet[Integral]:
    start = context.settings[IntegralOptions].average_from or None  # to gmx, 0.0 is off too
    shared = sharing_noise(context)

    def integrate(series: Series) -> Integral:
        return integral(
            series.x, series.y, dy=series.dy, average_from=start, shared_noise=series.place in shared
        )

    return analyse_each(load_series(context).sets, integrate, context.progress)


def run_results(context: Context) -> RunResults:
    unit = load_series(context).x.unit
    for series, each in integrals(context).pairs():
        yield series, [RunResult("integral", each.value, unit_product(series.unit, unit))]


def _report(context: Context) -> Report:
    dataset, whole = load_series(context), load_series(context, whole=True)
    found = integrals(context)
    first, last = x_range(found.sets)
    starts = [each.averaged_from for each in found.results if each.averaged_from is not None]
    edges = max([first, *starts]), last
    handle = RangeHandle(
        "Averaging", (IntegralOptions.average_from, InputOptions.end), edges, (first, x_range(whole.sets)[1])
    )
    groups = found.by_panel()
    panels = [
        Panel(
            dataset.x,
            Axis("Running integral", unit_product(group.sets[0].unit, dataset.x.unit)),
            tuple(layer for pair in group.pairs() for layer in _layers(*pair, alone=len(group.sets) == 1)),
            handles=(handle,),
        )
        for group in groups
    ]
    if len(groups) == 1:
        curves = (Curve(series.x, series.y, "", series.place) for series in found.sets)
        layers = (*left_out_curves(whole, found.sets), *curves)
        panels.append(Panel(dataset.x, y_axis(dataset, found.sets), layers, height=0.45))
    rows = tuple(
        (
            series.name,
            unit_product(series.unit, dataset.x.unit),
            each.value,
            "" if each.error is None else each.error,
        )
        for series, each in found.pairs()
    )
    report = Report(
        figure=Figure("Running integral", tuple(panels)),
        headlines=tuple(_headline(*pair, dataset.x.unit) for pair in found.pairs()),
        tables=(Table("Integral", ("Set", "Unit", "Integral", "Error"), rows),),
        findings=found.findings,
        per_time=tuple({unit_product(series.unit, dataset.x.unit) for series in found.sets}),
    )
    return with_means_over_runs(report, context, run_results)


def _layers(series: Series, result: Integral, *, alone: bool) -> list[Layer]:
    curve = Curve(series.x, result.running, series.name, series.place)
    layers: list[Layer] = [curve]
    if (error := result.running_error) is not None and np.isfinite(error[-1]):
        layers.insert(0, Band(series.x, result.running - error, result.running + error, "", series.place))
    if result.averaged_from is not None:
        ends = np.array([max(result.averaged_from, series.x.min()), series.x.max()])
        level = Curve(ends, np.full(2, result.value), "", series.place, style="dashed")
        layers.append(replace(level, name="Average", colour=None) if alone else level)
    return layers


def _headline(series: Series, result: Integral, x_unit: str) -> Headline:
    unit = unit_product(series.unit, x_unit)
    error = result.error or 0.0
    value = with_error(result.value, error, unit) if error > 0 else quantity(result.value, unit, 6)
    detail = f"from {number(series.x[0])} to {quantity(series.x[-1], x_unit, 6)}"
    if result.averaged_from is not None:
        detail = f"mean of the running integral from {quantity(result.averaged_from, x_unit, 6)} on"
    return Headline(series.name, value, detail, series.place)


ANALYSIS = Analysis(
    key="integral",
    title="Integral",
    options=(IntegralOptions,),
    run=_report,
    question="What is the area under the curve?",
    words=("integrate", "cumulative sum", "thermodynamic integration"),
    purpose="Other",
    ranks={Trait.DECAY: 5},
    method=Method(
        formulas=(r"I(t_j) = \sum_{i < j} \frac{1}{2} (y_i + y_{i+1})(t_{i+1} - t_i)",),
        reading=(
            "The curve is the integral up to each time. For a correlation function it should reach a "
            "plateau, after which noise makes it wander: drag the left edge to where the plateau starts, "
            "and the right edge to where it ends. The band follows from the errors of the points, if they "
            "are independent. Those of a correlation function are not: its integral gets an error from "
            "several runs."
        ),
        sentence="Integrals were computed with the trapezium rule.",
    ),
    outputs=(Output("-integrate", "Print the integral of each set."),),
)
