"""The Average tab (-av)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import with_error
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.figures.description import Band, Curve, Figure, Layer, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.alignment import aligned
from eigenscope.series.numerics.angles import nearest_to, phases
from eigenscope.series.numerics.average import Average, average
from eigenscope.series.numerics.statistics import statistics
from eigenscope.series.options.statistics import ERROR_BARS, AverageOptions
from eigenscope.series.reporting.panels import by_unit, data_curve, listed, y_axis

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
    groups = _replicas(dataset.sets) or by_unit(dataset.sets)
    findings = []
    if len(groups) == len(dataset.sets):
        text = "There is only one set of each kind to average. Give several files (-f) to compare replicas."
        findings.append(Finding(text, "note"))
    elif len(by_unit(dataset.sets)) == len(groups) > 1:
        units = listed([group[0].unit or "no unit" for group in groups])
        findings.append(
            Finding(f"The sets have different units ({units}), so each unit has its own average.")
        )
    elif len(groups) > 1:
        findings.append(Finding("The files are taken as replicas: each column has its own average.", "note"))
    averages, refusals = [], []
    for group in groups:
        try:
            points = aligned(group)
        except InputError as refusal:
            refusals.append(refusal)
            names = listed([series.name for series in group])
            findings.append(Finding(f"{names}: Left out. {refusal}", option=refusal.option))
            continue
        values = _on_one_turn(points.values, {series.period for series in group})
        result = average(values, error_bars=options.error_bars, progress=progress)
        averages.append(GroupAverage(group, points.x, values, result))
        findings += [*points.findings, *result.findings]
    if not averages:
        raise refusals[0]
    return averages, tuple(dict.fromkeys(findings))


def _on_one_turn(values: list[Floats], periods: set[float | None]) -> list[Floats]:
    """Angles, each moved to within half a period of their circular mean at that time."""
    period = periods.pop() if len(periods) == 1 else None
    if period is None or np.ptp(values, axis=0).max() <= period / 2:
        return values
    pointers = sum(np.exp(1j * phases(each, period)) for each in values)
    centre = np.unwrap(np.angle(pointers)) * period / (2 * math.pi)
    centre += period * round((values[0][0] - centre[0]) / period)
    return [nearest_to(each, centre, period) for each in values]


def _replicas(sets: Sequence[Series]) -> list[tuple[Series, ...]]:
    """The same column of every file, if there are several files with the same columns; else nothing."""
    files: dict[str, list[Series]] = {}
    for series in sets:
        files.setdefault(series.file, []).append(series)
    layouts = {tuple(series.unit for series in columns) for columns in files.values()}
    return list(zip(*files.values(), strict=True)) if len(files) > 1 and len(layouts) == 1 else []


def _report(context: Context) -> Report:
    dataset, options = load_series(context), context.settings[AverageOptions]
    groups, findings = average_groups(dataset, options, context.progress)
    panels: dict[str, Panel] = {}
    for group in groups:
        unit = group.sets[0].unit
        alone = sum(other.sets[0].unit == unit for other in groups) == 1
        same_unit = [series for series in dataset.sets if series.unit == unit]
        panel = panels.get(unit) or Panel(dataset.x, y_axis(dataset, same_unit), ())
        panels[unit] = replace(panel, layers=(*panel.layers, *_layers(group, options.error_bars, alone)))
    means = [[statistics(values).mean for values in group.values] for group in groups]
    rows = tuple(
        (series.name, series.unit, mean)
        for group, of_group in zip(groups, means, strict=True)
        for series, mean in zip(group.sets, of_group, strict=True)
    )
    return Report(
        figure=Figure("Average", tuple(panels.values())),
        headlines=tuple(_headline(*pair) for pair in zip(groups, means, strict=True) if len(pair[1]) > 1),
        tables=(Table("Means over time", ("Set", "Unit", "Mean"), rows),),
        findings=findings,
    )


def _headline(group: GroupAverage, means: list[float]) -> Headline:
    between = statistics(means)
    return Headline(
        listed([series.name for series in group.sets]),
        with_error(between.mean, between.deviation / math.sqrt(len(means) - 1), group.sets[0].unit),
        f"standard error of {len(means)} means; the runs must be independent, and few give a rough error",
        group.sets[0].place,
    )


def _layers(group: GroupAverage, error_bars: str, alone: bool) -> list[Layer]:
    first, result = group.sets[0], group.average
    if len(group.sets) == 1:
        return [data_curve(first)]
    colour = None if alone else first.place
    layers: list[Layer] = [
        Curve(group.x, values, series.name if alone else "", series.place if alone else colour, style="faint")
        for series, values in zip(group.sets[:_MOST_DRAWN], group.values, strict=False)
    ]
    if result.below is not None and result.above is not None:
        name = ERROR_BARS[error_bars] if alone else ""
        layers.append(Band(group.x, result.mean - result.below, result.mean + result.above, name, colour))
    name = f"Mean of {len(group.sets)}" + ("" if alone else f": {first.name}, …")
    return [*layers, Curve(group.x, result.mean, name, colour)]


ANALYSIS = Analysis(
    key="average",
    title="Average",
    options=(AverageOptions,),
    run=_report,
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
