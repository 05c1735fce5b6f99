"""The Average tab (-av)."""

import re
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import listed, with_interval
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Band, Curve, Figure, Layer, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.alignment import aligned
from eigenscope.series.numerics.angles import on_one_turn
from eigenscope.series.numerics.average import Average, average
from eigenscope.series.numerics.comparison import mean_of_means
from eigenscope.series.numerics.statistics import statistics
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.options.statistics import ERROR_BARS, AverageOptions
from eigenscope.series.reporting.panels import by_panel, by_unit, data_curve, y_axis
from eigenscope.series.reporting.systems import replica_advice

_MOST_DRAWN = 30  # sets behind their mean


@dataclass(frozen=True, eq=False)
class GroupAverage:
    sets: tuple[Series, ...]
    x: Floats
    values: list[Floats]
    average: Average


def average_groups(
    dataset: Dataset, options: AverageOptions, progress: Progress = NO_PROGRESS
) -> tuple[list[GroupAverage], tuple[Finding, ...]]:
    """An average for each group of sets that measure the same thing, and the findings about them."""
    groups, findings = _groups(dataset)
    averages, refusals = [], []
    for group in groups:
        try:
            points = aligned(group)
        except InputError as refusal:
            refusals.append(refusal)
            names = listed([series.name for series in group])
            findings.append(Finding(f"{names}: Left out. {refusal}", option=refusal.option))
            continue
        values = on_one_turn(points.values, {series.period for series in group})
        result = average(values, error_bars=options.error_bars, progress=progress)
        averages.append(GroupAverage(group, points.x, values, result))
        findings += [*points.findings, *result.findings]
    if not averages:
        raise refusals[0]
    return averages, tuple(dict.fromkeys(findings))


def _groups(dataset: Dataset) -> tuple[list[tuple[Series, ...]], list[Finding]]:
    """The runs of each system, by quantity. In a single file the columns are the runs, as for gmx."""
    sets = dataset.sets
    if dataset.has_runs or len({series.file for series in sets}) > 1:
        replicas: dict[tuple[str, str], list[Series]] = {}
        for series in sets:
            replicas.setdefault((series.measured, series.system), []).append(series)
        groups, findings = [tuple(group) for group in replicas.values()], []
        if len(groups) > 1:
            findings.append(Finding("Each quantity of each system has its own average.", "note"))
    else:
        groups, findings = by_unit(sets), []
        if 1 < len(groups) < len(sets):
            units = listed([group[0].unit or "no unit" for group in groups])
            findings.append(
                Finding(f"The sets have different units ({units}), so each unit has its own average.")
            )
        for names in ([series.name for series in group] for group in groups):
            if len({re.sub(r"[\W\d_]", "", name) for name in names}) > 1:
                text = f"{listed(names)} are averaged, as in gmx. If they are unlike, choose some (-sets)."
                findings.append(Finding(text, option=InputOptions.sets))
    if len(groups) < len(sets):
        return groups, findings
    if advice := replica_advice(dataset):
        return groups, [
            replace(each, text=f"Nothing is averaged. {each.text}", level="warning") for each in advice
        ]
    text = "There is only one set of each kind to average. Give several files (-f) to compare replicas."
    return groups, [Finding(text, "note")]


def _report(context: Context) -> Report:
    dataset, options = load_series(context, any_x=True), context.settings[AverageOptions]
    groups, findings = average_groups(dataset, options, context.progress)
    panels = []
    for sets in by_panel(dataset.sets):
        own = [group for group in groups if group.sets[0] in sets]
        layers = [layer for group in own for layer in _layers(dataset, group, options.error_bars)]
        panels += [Panel(dataset.axis_of(sets[0]), y_axis(dataset, sets), tuple(layers))] * bool(own)
    means = [[statistics(values).mean for values in group.values] for group in groups]
    rows = tuple(
        (series.name, series.unit, mean)
        for group, of_group in zip(groups, means, strict=True)
        for series, mean in zip(group.sets, of_group, strict=True)
    )
    pairs = zip(groups, means, strict=True)
    return Report(
        figure=Figure("Average", tuple(panels)),
        headlines=tuple(_headline(*pair) for pair in pairs if len(pair[1]) > 1 and not dataset.has_runs),
        actions=(Action("Compare the means", analysis="compare"),) * dataset.has_runs,
        tables=(Table("Means over time", ("Set", "Unit", "Mean"), rows),),
        findings=findings,
    )


def _headline(group: GroupAverage, means: list[float]) -> Headline:
    found = mean_of_means(np.array(means))
    return Headline(
        listed([series.name for series in group.sets]),
        with_interval(found.mean, found.interval95, group.sets[0].unit),
        f"over {len(means)} means, which must be of independent runs",
        group.sets[0].place,
    )


def _layers(dataset: Dataset, group: GroupAverage, error_bars: str) -> list[Layer]:
    first, result = group.sets[0], group.average
    colour = dataset.study.colour_of(first.system) if dataset.study and dataset.has_runs else None
    if len(group.sets) == 1:
        return [replace(data_curve(first), colour=first.place if colour is None else colour)]
    layers: list[Layer] = [
        Curve(group.x, values, series.name, series.place, style="faint")
        if colour is None
        else Curve(group.x, values, "", colour, style="faint", source=series.name)
        for series, values in zip(group.sets[:_MOST_DRAWN], group.values, strict=False)
    ]
    name = f"Mean of {len(group.sets)}" if colour is None else f"{first.system}, mean of {len(group.sets)}"
    if result.below is not None and result.above is not None:
        band = (
            ERROR_BARS[error_bars] if colour is None else f"{first.system}, {ERROR_BARS[error_bars].lower()}"
        )
        layers.append(Band(group.x, result.mean - result.below, result.mean + result.above, band, colour))
    return [*layers, Curve(group.x, result.mean, name, colour)]


ANALYSIS = Analysis(
    key="average",
    title="Average",
    options=(AverageOptions,),
    run=_report,
    question="What is the mean of the sets at each time?",
    words=("replicas", "error bar", "band", "standard deviation"),
    purpose="Means and errors",
    needs=Trait.SETS,
    ranks={Trait.ALIKE: 4},
    method=Method(
        formulas=(
            r"a(t) = \frac{1}{K} \sum_k y_k(t)",
            r"\sigma(t)^2 = \frac{1}{K} \sum_k (y_k(t) - a(t))^2",
            r"\mathrm{error}(t) = \sigma(t) / \sqrt{K - 1}",
        ),
        reading=(
            "The line is the mean over the sets at each time, and the sets lie faint behind it. The standard "
            "deviation shows how much they differ; the standard error shows how well the mean is known, "
            "and holds only for independent runs. Replicas that stay apart have not converged."
        ),
        sentence="The sets were averaged at each time.",
    ),
    outputs=(Output("-av", "Write the average over the sets.", "average.xvg"),),
)
