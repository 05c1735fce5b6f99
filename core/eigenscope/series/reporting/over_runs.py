"""The results of a fit over the runs of each system: the uncertainty that holds for a curve from a file."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eigenscope.base.findings import Finding
from eigenscope.base.labels import interval_text, quantity, with_interval
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import Cell, Headline, Report, Table
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.comparison import MeanOfRuns, mean_of_means
from eigenscope.series.numerics.fitting.curve import Parameter
from eigenscope.series.numerics.shared_noise import NeedsRuns
from eigenscope.series.reporting.fits import MOST_HEADLINES, parameter_unit, stated

TITLE = "Mean over runs"
_COLUMNS = ("System", "Set", "Result", "Mean", "Standard error", "Unit", "95 % interval", "Runs")


class RunResult(NamedTuple):
    name: str
    value: float  # nan if the run gives none
    unit: str = ""
    is_leading: bool = True  # whether it gets a headline
    may_be_biased: bool = False  # by more than the spread of the runs can show


RunResults = Iterable[tuple[Series, Sequence[RunResult]]]


class MeanResult(NamedTuple):
    """One result of one quantity, over the runs of a system."""

    first: Series  # of those runs
    result: RunResult
    over_runs: MeanOfRuns
    is_complete: bool  # whether every run gives it


class MeanResults(NamedTuple):
    means: tuple[MeanResult, ...] = ()
    is_answered: bool = False  # whether every system has a mean of every quantity
    names_sets: bool = False  # whether there are several quantities

    def name_of(self, mean: MeanResult) -> str:
        return f"{mean.first.measured}, " * self.names_sets + mean.first.system

    @property
    def findings(self) -> tuple[Finding, ...]:
        names = dict.fromkeys(self.name_of(each) for each in self.means if not each.is_complete)
        text = "some runs give no result, so the mean over the others may be biased."
        return tuple(Finding(f"{name}: {text}") for name in names)


def parameter_results(parameters: Iterable[Parameter], x_unit: str, y_unit: str) -> list[RunResult]:
    """The times lead."""
    return [
        RunResult(each.name, each.value, parameter_unit(each, x_unit, y_unit), each.dimension == "x")
        for each in parameters
    ]


def means_over_runs(context: Context, run_results: Callable[[Context], RunResults]) -> MeanResults:
    """The mean of each result that two or more runs of a system give."""
    if not load_series(context).has_replicas:
        return MeanResults()
    groups: dict[tuple[str, str], list[tuple[Series, Sequence[RunResult]]]] = {}
    for series, results in run_results(context):
        groups.setdefault((series.system, series.measured), []).append((series, results))
    means = tuple(
        MeanResult(runs[0][0], alike[0], _mean_of(alike), len(alike) == len(runs))
        for runs in groups.values()
        for alike in _by_name(results for _, results in runs)
        if len(alike) > 1
    )
    return MeanResults(
        means,
        is_answered=len({each.first for each in means}) == len(groups),
        names_sets=len({measured for _, measured in groups}) > 1,
    )


def with_means_over_runs(
    report: Report, context: Context, run_results: Callable[[Context], RunResults]
) -> Report:
    """`report`, led by `means_over_runs`."""
    found = means_over_runs(context, run_results)
    if not found.means:
        return report
    leading = [each for each in found.means if each.result.is_leading][:MOST_HEADLINES]
    return replace(
        report,
        headlines=(
            *(_headline(found.name_of(each), each) for each in leading),
            *(() if found.is_answered and leading else report.headlines),
        ),
        tables=(Table(TITLE, _COLUMNS, tuple(map(_row, found.means)), rough=(3,)), *report.tables),
        findings=(
            *found.findings,
            *(each for each in report.findings if not (found.is_answered and isinstance(each, NeedsRuns))),
        ),
    )


def _mean_of(results: Sequence[RunResult]) -> MeanOfRuns:
    found = mean_of_means(np.array([each.value for each in results]))
    return replace(found, error=math.nan) if any(each.may_be_biased for each in results) else found


def _headline(name: str, each: MeanResult) -> Headline:
    found, unit = each.over_runs, each.result.unit
    if math.isnan(found.error):
        value = f"≈ {quantity(found.mean, unit, 2)}"
    elif found.error <= 1e-7 * abs(found.mean):  # only rounding
        value = f"= {stated(found.mean, 0.0, unit)}"
    else:
        value = f"= {with_interval(found.mean, found.interval95, unit)}"
    return Headline(name, f"{each.result.name} {value}", f"mean of {found.runs} runs", each.first.place)


def _row(each: MeanResult) -> tuple[Cell, ...]:
    found, unit = each.over_runs, each.result.unit
    names = (each.first.system, each.first.measured, each.result.name)
    interval = math.nan if math.isnan(found.error) else interval_text(found.interval95, unit)
    return (*names, found.mean, found.error, unit, interval, found.runs)


def _by_name(runs: Iterable[Sequence[RunResult]]) -> Iterable[list[RunResult]]:
    named: dict[str, list[RunResult]] = {}
    for results in runs:
        for each in results:
            if math.isfinite(each.value):
                named.setdefault(each.name, []).append(each)
    return named.values()
