"""What the Block error tab shows."""

import math
from collections.abc import Sequence
from dataclasses import replace

from eigenscope.analysis import Context
from eigenscope.figures.description import Axis, Curve, Figure, Layer, Panel, Rule
from eigenscope.findings import Finding
from eigenscope.labels import to_precision_of, with_unit
from eigenscope.report import Cell, Headline, Report, Table
from eigenscope.series.block_estimate import BlockError, HessEstimate
from eigenscope.series.dataset import Series
from eigenscope.series.fitting.display import MOST_HEADLINES, model_x, smooth_overlay, stacked
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.panels import PerSet, fit_panels, merged_findings
from eigenscope.series.sampling.verdict import Verdict, unit_of_x
from eigenscope.series.verdict_display import doubt, mean_headline, verdicts_on

_MOST_WITH_BARS = 6  # sets in a panel; more would hide each other
_AGREEING = 1.5  # the largest ratio of two estimates of one error that needs no remark


def block_error_report(context: Context, errors: PerSet[BlockError]) -> Report:
    dataset = load_series(context)
    x = replace(dataset.x, unit=unit_of_x(dataset))
    judged = list(zip(errors.pairs(), verdicts_on(context, errors.sets[:MOST_HEADLINES]), strict=False))
    remarks = merged_findings((series.name, _remarks(each, verdict)) for (series, each), verdict in judged)
    axis = Axis("Block length", x.unit, log=True)
    panels, notes = stacked([_panels(group, axis) for group in errors.by_unit()])
    fits: dict[str, Sequence[HessEstimate | None]] = {
        "Hess's fit": [each.fit for each in errors.results],
        "From the autocorrelation": [each.autocorrelation_fit for each in errors.results],
    }
    tables = (_table(title, errors.sets, estimates, x.unit) for title, estimates in fits.items())
    return Report(
        figure=Figure("Error of the mean by block averaging", panels),
        headlines=tuple(_headline(*pair, verdict, x.unit) for pair, verdict in judged),
        tables=tuple(table for table in tables if table.rows),
        findings=(*errors.findings, *remarks, *notes),
    )


def _panels(group: PerSet[BlockError], axis: Axis) -> tuple[Panel, ...]:
    is_sparse, is_alone = len(group.sets) <= _MOST_WITH_BARS, len(group.sets) == 1
    behind: list[Layer] = []
    fitted = []
    for series, each in group.pairs():
        times, bars = each.block_time, each.uncertainty if is_sparse else None
        points = Curve(times, each.error, series.name, series.place, style="points", below=bars, above=bars)
        if math.isnan(each.estimate):
            behind.append(points)
            continue
        fitted.append(smooth_overlay(points, times, each.error - each.fit.curve(times), each.fit.curve))
        if is_sparse:
            behind.append(Rule("y", each.estimate, "Estimate" * is_alone, series.place))
        if each.autocorrelation_fit and not math.isnan(each.autocorrelation_fit.estimate):
            at = model_x(times)
            name = "From the ACF" * (series is group.sets[0])
            behind.append(Curve(at, each.autocorrelation_fit.curve(at), name, series.place, style="dashed"))
    y = Axis("Error of the mean", group.sets[0].unit)
    top, *residuals = fit_panels(axis, y, fitted, behind=behind)
    highest = max(
        max(float((each.error + each.uncertainty).max()), 0 if math.isnan(each.estimate) else each.estimate)
        for each in group.results
    )
    return replace(top, y=replace(y, limits=(0.0, 1.1 * highest) if highest else None)), *residuals


def _headline(series: Series, errors: BlockError, verdict: Verdict, x_unit: str) -> Headline:
    """That of the Series tab, so that there is one answer, with Hess's estimate beside it."""
    headline = mean_headline(series, verdict, x_unit)
    if not errors.deviation:
        return headline
    hess = f"Hess's estimate: ± {to_precision_of(errors.estimate, errors.estimate)} {series.unit}".strip()
    if math.isnan(errors.estimate):
        hess = "Hess's fit gives no estimate"
    elif errors.too_short or not (verdict.has_error and verdict.is_steady):
        hess += ", which cannot be relied on"
    source = "as in Series" if verdict.is_steady else "not steady"
    return replace(headline, detail=f"{source if verdict.has_error else headline.detail} · {hess}")


def _remarks(errors: BlockError, verdict: Verdict) -> list[Finding]:
    """Where Hess's estimate and the headline disagree."""
    if against := doubt(verdict, "Hess's estimate"):
        return [] if errors.too_short else [against]
    if errors.too_short:
        text = (
            "Hess's extrapolation needs a longer run than the headline's method does. Quote the headline, "
            "but take the rising curve as a hint that its error may be too small."
        )
    elif errors.deviation and not 1 / _AGREEING < errors.estimate / verdict.estimate.error < _AGREEING:
        text = (
            f"Hess's estimate is {errors.estimate / verdict.estimate.error:.2g} times the headline's error. "
            "Quote the headline, which is closer to the truth in tests; the gap shows how rough both are."
        )
    else:
        return []
    return [Finding(text, "note")]


def _table(title: str, sets: Sequence[Series], fits: Sequence[HessEstimate | None], x_unit: str) -> Table:
    """A row for each set that has an estimate."""

    def cells(fit: HessEstimate) -> tuple[Cell, ...]:
        if not fit.has_parameters:
            return fit.estimate, *[math.nan] * 6
        values = (fit.fraction, fit.tau1, math.nan if fit.fraction == 1 else fit.tau2)
        errors = (fit.fraction_error, fit.tau1_error, fit.tau2_error)
        return fit.estimate, *(cell for pair in zip(values, errors, strict=True) for cell in pair)

    names = ("a", with_unit("τ₁", x_unit), with_unit("τ₂", x_unit))
    columns = ("Set", "Error of the mean", *(column for name in names for column in (name, "±")))
    pairs = zip(sets, fits, strict=True)
    rows = tuple((series.name, *cells(fit)) for series, fit in pairs if fit and not math.isnan(fit.estimate))
    return Table(title, columns, rows, rough=(1,))
