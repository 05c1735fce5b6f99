"""The results of a fit over the runs of each system: the error that holds for a curve from a file."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from eigenscope.base.findings import Finding
from eigenscope.base.labels import to_precision_of
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.numerics.fitting.curve import Parameter
from eigenscope.series.numerics.replicas import mean_over_runs
from eigenscope.series.numerics.shared_noise import FROM_REPLICAS
from eigenscope.series.reporting.fits import MOST_HEADLINES, parameter_unit, stated

TITLE = "Mean over runs"
_COLUMNS = ("System", "Set", "Result", "Mean", "Error", "Unit", "Runs")


class Result(NamedTuple):
    name: str
    value: float  # nan if the run gives none
    unit: str = ""
    is_leading: bool = True  # whether it gets a headline


def results_of(parameters: Iterable[Parameter], x_unit: str, y_unit: str) -> list[Result]:
    """The times lead."""
    return [
        Result(each.name, each.value, parameter_unit(each, x_unit, y_unit), each.dimension == "x")
        for each in parameters
    ]


def with_means_over_runs(
    report: Report, data: Dataset, found: Iterable[tuple[Series, Sequence[Result]]]
) -> Report:
    """`report`, led by the mean of each result that two or more runs of a system give."""
    if not data.has_replicas:
        return report
    groups: dict[tuple[str, str], list[tuple[Series, Sequence[Result]]]] = {}
    for series, results in found:
        groups.setdefault((series.system, series.measured), []).append((series, results))
    names_sets = len({measured for _, measured in groups}) > 1
    headlines, rows, covered = [], [], set()
    findings: dict[Finding, None] = {}
    for (system, measured), runs in groups.items():
        name = f"{measured}, " * names_sets + system
        for result, values in _by_name(results for _, results in runs):
            if len(values) < 2:
                continue
            mean, error = mean_over_runs(values)
            rows.append((system, measured, result.name, mean, error, result.unit, len(values)))
            covered.add((system, measured))
            if result.is_leading:
                value = f"{result.name} = {stated(mean, error, result.unit)}"
                low, high = (to_precision_of(mean + side * error, error) for side in (-2, 2))
                detail = f"95 %: {low} to {high} {result.unit}".rstrip() + f" · mean of {len(values)} runs"
                headlines.append(Headline(name, value, detail, runs[0][0].place))
            if len(values) < len(runs):
                text = f"{name}: some runs give no result, so the mean over the others may be biased."
                findings[Finding(text)] = None
    if not rows:
        return report
    is_answered = len(covered) == len(groups)
    return replace(
        report,
        headlines=(*headlines[:MOST_HEADLINES], *(() if is_answered and headlines else report.headlines)),
        tables=(Table(TITLE, _COLUMNS, tuple(rows)), *report.tables),
        findings=(
            *findings,
            *(each for each in report.findings if not (is_answered and FROM_REPLICAS in each.text)),
        ),
    )


def _by_name(runs: Iterable[Sequence[Result]]) -> Iterable[tuple[Result, list[float]]]:
    named: dict[str, tuple[Result, list[float]]] = {}
    for results in runs:
        for each in results:
            if math.isfinite(each.value):
                named.setdefault(each.name, (each, []))[1].append(each.value)
    return named.values()
