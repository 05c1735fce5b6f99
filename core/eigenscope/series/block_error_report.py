"""What the Block error tab shows."""

import math
from dataclasses import replace

from eigenscope.figures.description import Axis, Curve, Figure, Layer, Panel, Rule
from eigenscope.labels import quantity, with_error, with_unit
from eigenscope.report import Cell, Headline, Report, Table
from eigenscope.series.block_estimate import BlockError, HessEstimate
from eigenscope.series.dataset import Series
from eigenscope.series.fitting.display import MOST_HEADLINES, Fitted, model_x, overlay_panels, stacked
from eigenscope.series.panels import PerSet

_MOST_WITH_BARS = 6  # sets in a panel; more would hide each other


def block_error_report(errors: PerSet[BlockError], x: Axis) -> Report:
    axis = Axis("Block length", x.unit, log=True)
    panels, notes = stacked([_panels(group, axis) for group in errors.by_unit()])
    tables = [_table("Hess's fit", [(series, each.fit) for series, each in errors.pairs()], x.unit)]
    if second := [
        (series, each.autocorrelation_fit) for series, each in errors.pairs() if each.autocorrelation_fit
    ]:
        tables.append(_table("From the autocorrelation", second, x.unit))
    return Report(
        figure=Figure("Error of the mean by block averaging", panels),
        headlines=tuple(_headline(series, each) for series, each in errors.pairs()[:MOST_HEADLINES]),
        tables=tuple(tables),
        findings=(*errors.findings, *notes),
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
        fitted.append(Fitted(points, times, each.error - each.fit.curve(times), each.fit.curve))
        if is_sparse:
            behind.append(Rule("y", each.estimate, "Estimate" * is_alone, series.place))
        if each.autocorrelation_fit and not math.isnan(each.autocorrelation_fit.estimate):
            at = model_x(times)
            name = "From the ACF" * (series is group.sets[0])
            behind.append(Curve(at, each.autocorrelation_fit.curve(at), name, series.place, style="dashed"))
    y = Axis("Error of the mean", group.sets[0].unit)
    top, *residuals = overlay_panels(axis, y, fitted, behind=behind)
    highest = max(
        max(float((each.error + each.uncertainty).max()), 0 if math.isnan(each.estimate) else each.estimate)
        for each in group.results
    )
    return replace(top, y=replace(y, limits=(0.0, 1.1 * highest) if highest else None)), *residuals


def _headline(series: Series, errors: BlockError) -> Headline:
    if math.isnan(errors.estimate):
        return Headline(series.name, "No estimate possible", "", series.place)
    if errors.too_short:
        detail = f"Hess's fit gives {quantity(errors.estimate, series.unit, 2)}, which cannot be relied on"
        return Headline(series.name, "Too short to tell", detail, series.place)
    detail = "constant"
    if errors.estimate:
        samples = quantity((errors.deviation / errors.estimate) ** 2, "independent samples", 2)
        detail = f"Hess's estimate; {samples}"
    return Headline(series.name, with_error(errors.mean, errors.estimate, series.unit), detail, series.place)


def _table(title: str, estimates: list[tuple[Series, HessEstimate]], x_unit: str) -> Table:
    def cells(fit: HessEstimate) -> tuple[Cell, ...]:
        if not fit.has_parameters:
            return fit.estimate, *[math.nan] * 7
        slow = math.nan if fit.fraction == 1 else fit.tau2
        values = (fit.estimate, fit.fraction, fit.tau1, slow)
        errors = (fit.estimate_error, fit.fraction_error, fit.tau1_error, fit.tau2_error)
        return tuple(cell for pair in zip(values, map(_two_digits, errors), strict=True) for cell in pair)

    names = ("Error of the mean", "a", with_unit("τ₁", x_unit), with_unit("τ₂", x_unit))
    columns = ("Set", *(column for name in names for column in (name, "±")))
    return Table(title, columns, tuple((series.name, *cells(fit)) for series, fit in estimates))


def _two_digits(error: float) -> float:
    return float(f"{error:.2g}")
