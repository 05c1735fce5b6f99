"""The Compare tab (-means): whether replicas agree, and whether systems differ."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import interval_text, listed, short_names
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Band, Curve, Figure, Layer, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Cell, Report, Table
from eigenscope.series.analyses.overview import Judged, means_of
from eigenscope.series.dataset import Dataset
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.angles import nearest_to
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.reporting.comparison import Comparison, SystemMean, comparison_headlines, comparison_of
from eigenscope.series.reporting.systems import replica_advice

_MOST_PANELS = 6
_HALF_WIDTH = 0.25  # of a system's box, where systems stand 1 apart


def _report(context: Context) -> Report:
    judged, checks = means_of(context)
    start = next((each.action for each in checks.findings if each.option == InputOptions.begin), None)
    return comparison_report(load_series(context, wrapped=True, any_x=True), judged, start)


def comparison_report(data: Dataset, judged: Judged, start: Action | None = None) -> Report:
    """`start` leaves out the equilibration."""
    curves = list(dict.fromkeys(series.measured for series in data.sets if series.kind == "curve"))
    if all(series.kind == "curve" for series in data.sets):
        raise InputError(
            f"{listed(curves)} {'are curves' if curves[1:] else 'is a curve'}, and a curve has no mean to "
            "compare. The Series tab shows each system with a band."
        )
    comparison = comparison_of(data, judged)
    groups = [list(own) for _, own in groupby(comparison.systems, lambda each: each.quantity)]
    findings = [*comparison.findings, *replica_advice(data)]
    names = short_names([series.name for series, _ in judged])
    unsteady = [name for name, (_, verdict) in zip(names, judged, strict=True) if not verdict.is_steady]
    if not all(each.is_steady for each in comparison.systems):
        text = (
            f"{listed(unsteady)} {'are' if unsteady[1:] else 'is'} not steady, so these are means over this "
            "range and not at equilibrium."
        )
        findings.append(Finding(text, action=start or Action("See why", analysis="overview")))
    if not data.has_runs:
        findings.append(Finding("There is one run. Open it together with others to compare them.", "note"))
    if curves:
        findings.append(
            Finding(f"Curves have no mean to compare, and are left out: {listed(curves)}.", "note")
        )
    if len(groups) > _MOST_PANELS:
        findings.append(
            Finding(f"The first {_MOST_PANELS} quantities are drawn; the tables have all.", "note")
        )
    systems = tuple(each.name for each in sorted(comparison.systems, key=lambda each: each.colour))
    panels = tuple(_panel(own, tuple(dict.fromkeys(systems))) for own in groups[:_MOST_PANELS])
    subtitle = "points: runs ± their standard errors; box: the system's mean and 95 % interval"
    return Report(
        figure=Figure("Comparison", panels, subtitle=subtitle),
        headlines=comparison_headlines(comparison),
        tables=tuple(table for table in _tables(comparison) if table.rows),
        findings=tuple(findings),
    )


def _panel(systems: Sequence[SystemMean], names: tuple[str, ...]) -> Panel:
    x = Axis(tick_names=names, whole_numbers=True, limits=(0.4, len(names) + 0.6))
    centre = next((run.estimate.mean for each in systems for _, run in each.judged if run.has_error), 0.0)
    centre = next((each.mean for each in systems if not math.isnan(each.mean)), centre)
    layers = (layer for each in systems for layer in _layers(each, names.index(each.name) + 1, centre))
    return Panel(x, Axis(systems[0].quantity, systems[0].unit), tuple(layers))


def _layers(system: SystemMean, at: int, centre: float) -> Iterator[Layer]:
    """Angles are drawn on the turn nearest to `centre`, so that 179° and −179° stand side by side."""
    means = np.array([verdict.estimate.mean for _, verdict in system.judged])
    errors = np.array([each.estimate.error if each.has_error else 0.0 for _, each in system.judged])
    mean = system.mean
    if period := system.judged[0][0].period:
        mean = float(nearest_to(np.array(mean), centre, period))
        means = nearest_to(means, centre if math.isnan(mean) else mean, period)
    ends, colour = np.array([at - _HALF_WIDTH, at + _HALF_WIDTH]), system.colour
    places = np.linspace(ends[0], ends[1], system.runs + 2)[1:-1]
    yield Curve(places, means, system.name, colour, style="points", below=errors, above=errors)
    if system.error > 0:
        low, high = (np.full(2, end - system.mean + mean) for end in system.interval95)
        yield Curve(ends, np.full(2, mean), "", colour, source=f"{system.name}, mean")
        yield Band(ends, low, high, system.name, colour)


def _tables(comparison: Comparison) -> Iterator[Table]:
    def interval(ends: tuple[float, float]) -> Cell:
        return "–" if math.isnan(ends[0]) else interval_text(ends)

    differences = Table(
        "Differences",
        ("Quantity", "Unit", "Systems", "Difference", "Standard error", "95 % interval", "p", "Adjusted p"),
        tuple(
            (
                each.quantity,
                each.unit,
                f"{each.b} − {each.a}",
                each.difference,
                each.error,
                interval(each.interval95),
                each.p,
                each.p_holm,
            )
            for each in comparison.differences
        ),
        rough=(6, 7),
    )
    if len(differences.rows) == 1:
        differences = replace(differences, columns=differences.columns[:-1], rows=(differences.rows[0][:-1],))
    yield differences
    agree = {True: "yes", False: "no", None: "cannot tell"}
    yield Table(
        "Systems",
        ("Quantity", "Unit", "System", "Runs", "Mean", "Standard error", "95 % interval", "Runs agree"),
        tuple(
            (
                each.quantity,
                each.unit,
                each.name,
                each.runs,
                each.mean,
                each.error,
                interval(each.interval95),
                agree[each.consistent],
            )
            for each in comparison.systems
        ),
    )
    yield Table(
        "Runs",
        ("Quantity", "Unit", "System", "Run", "Mean", "Standard error", "Points", "Steady"),
        tuple(
            (
                each.quantity,
                each.unit,
                each.name,
                series.run,
                verdict.estimate.mean,
                verdict.estimate.error if verdict.has_error else verdict.shortcoming,
                series.y.size,
                "yes" if verdict.is_steady else "no",
            )
            for each in comparison.systems
            for series, verdict in each.judged
        ),
    )


ANALYSIS = Analysis(
    key="compare",
    title="Compare",
    options=(),
    run=_report,
    question="Do the replicas agree, and do the systems differ?",
    words=("significance", "p-value", "t-test", "error bar", "mutant", "convergence"),
    purpose="Means and errors",
    needs=Trait.RUNS | Trait.SERIES,
    ranks={Trait.RUNS: 1},
    method=Method(
        formulas=(
            r"\bar{m} = \frac{1}{K} \sum_k m_k,\quad \epsilon^2 = \frac{\sum_k (m_k - \bar{m})^2}{K (K - 1)}",
            r"95\,\%:\ \bar{m}_b - \bar{m}_a \pm t_{\nu} \sqrt{\epsilon_a^2 + \epsilon_b^2}",
        ),
        reading=(
            "Each point is the mean m of one run, with its own error where the run is long enough for one. "
            "The box is the 95 % interval of the system's mean, from the spread between its K runs. Judge a "
            "difference by its own interval, not by whether the boxes overlap. An interval that holds 0 "
            "does not show that the systems are equal. The runs must be independent: pieces of one run, or "
            "runs that share their velocities, are not. The adjusted p is Holm's."
        ),
        sentence=(
            "Each system's mean is that of its independent runs, with Student's 95 % interval; systems were "
            "compared by Welch's two-sided test on the means of their runs."
        ),
        papers=(
            "B. L. Welch, Biometrika 34, 28 (1947)",
            "B. L. Welch, Biometrika 38, 330 (1951)",
            "S. Holm, Scand. J. Stat. 6, 65 (1979)",
        ),
    ),
    outputs=(
        Output(
            "-means",
            "Print the systems' means and differences, and write the plot's.",
            "means.xvg",
            (".csv",),
        ),
    ),
)
