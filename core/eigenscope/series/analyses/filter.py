"""The Filter tab (-filter)."""

import math
from dataclasses import replace

from eigenscope.base.findings import Finding
from eigenscope.base.labels import quantity
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.figures.description import Curve, Figure, Panel, WidthHandle
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.filter import Filtered, automatic_length, cosine_filter
from eigenscope.series.options.statistics import FilterOptions
from eigenscope.series.reporting.kinds import load_for_drawing
from eigenscope.series.reporting.panels import y_axis
from eigenscope.series.reporting.per_set import PerSet, analyse_each
from eigenscope.series.reporting.running_averages import over_data


def filtered_sets(
    dataset: Dataset, length: float | None, progress: Progress = NO_PROGRESS
) -> PerSet[Filtered]:
    """Every set through the same filter."""
    spacing = dataset.spacing_findings("The filter")
    if length is None:
        length = max(automatic_length(series.y.size, series.dt) for series in dataset.sets)
    found = analyse_each(
        dataset.sets,
        lambda series: cosine_filter(series.y, series.dt, length=length, period=series.period),
        progress,
        "Filtering",
    )
    note = Finding(
        "gmx analyze prints another fluctuation: it puts all side weights on the filter's ends.", "note"
    )
    differs = any(each.reach > 1 for each in found.results)
    return replace(found, findings=(*spacing, *found.findings, *([note] if differs else [])))


def overall_fluctuation(found: PerSet[Filtered]) -> float:
    return math.hypot(*(each.fluctuation for each in found.results)) / math.sqrt(len(found.results))


def _report(context: Context) -> Report:
    dataset = load_series(context, wrapped=True)
    found = filtered_sets(dataset, context.settings[FilterOptions].length, context.progress)
    length = found.results[0].length
    handle = WidthHandle("Filter length", FilterOptions.length, float(found.sets[0].x[0]), length)
    drawn = {series.place: series for series in load_for_drawing(context).sets}
    panels, headlines, rows = [], [], []
    for group in found.by_panel():
        data, smooth = zip(
            *(_curves(drawn[series.place], each) for series, each in group.pairs()), strict=True
        )
        panels.append(Panel(dataset.x, y_axis(dataset, group.sets), (*data, *smooth), handles=(handle,)))
        for series, each in group.pairs():
            detail = f"RMS fluctuation about a filter of {quantity(length, dataset.x.unit, 4)}"
            headlines.append(
                Headline(series.name, quantity(each.fluctuation, series.unit, 4), detail, series.place)
            )
            rows.append((series.name, series.unit, each.fluctuation))
        if len(group.sets) > 1:
            rows.append(("Overall", group.sets[0].unit, overall_fluctuation(group)))
    return Report(
        figure=Figure("Filtered", tuple(panels)),
        headlines=tuple(headlines),
        tables=(Table("Filter", ("Set", "Unit", "RMS fluctuation"), tuple(rows)),),
        findings=found.findings,
        automatic={FilterOptions.length: f"{length:.12g}"}
        if context.settings[FilterOptions].length is None
        else {},
    )


def _curves(series: Series, result: Filtered) -> tuple[Curve, Curve]:
    return over_data(series, series.x[result.span], result.smooth)


ANALYSIS = Analysis(
    key="filter",
    title="Filter",
    options=(FilterOptions,),
    run=_report,
    question="What is left when the fast noise is smoothed away?",
    words=("running average", "moving average", "low-pass", "trend"),
    purpose="Dynamics",
    method=Method(
        formulas=(
            r"\hat{y}_i = \sum_j g_j\,y_{i+j}, \quad g_j \propto \cos \frac{\pi j \Delta t}{L},"
            r"\quad |j \Delta t| \leq L/2",
            r"\mathrm{fluctuation} = \sqrt{\langle (y - \hat{y})^2 \rangle}",
        ),
        reading=(
            "The line is the slow part of the faint data, and the fluctuation is the size of the rest. An "
            "oscillation of period 2L keeps 0.79 of its amplitude, and one of period L keeps 0.33. The line "
            "stops half a length from each end. Smoothing makes even pure noise look like slow motion."
        ),
        sentence="The data were smoothed with a cosine filter.",
    ),
    outputs=(Output("-filtered", "Write each set as smoothed by -filter.", "filtered.xvg"),),
)
