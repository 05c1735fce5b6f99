"""The Block error tab (-ee)."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding, merged_findings
from eigenscope.base.labels import to_precision_of, with_unit
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Curve, Figure, Layer, Panel, Rule
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Cell, Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import input_groups, load_series
from eigenscope.series.numerics.block_error import BlockError, HessEstimate, block_error
from eigenscope.series.numerics.sampling.uncertainty import allowance_of
from eigenscope.series.options.correlation import BlockOptions
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.reporting.fits import (
    MOST_HEADLINES,
    UNDETERMINED,
    fit_panels,
    model_x,
    smooth_overlay,
    stacked,
)
from eigenscope.series.reporting.panels import named_for
from eigenscope.series.reporting.per_set import PerSet, analyse_each
from eigenscope.series.reporting.verdict_text import doubt, mean_headline, verdicts_on
from eigenscope.series.reporting.verdicts import Verdict, unit_of_x

_BLOCK_FIT = "Fit of the block curve"
_MOST_WITH_BARS = 6  # sets in a panel; more would hide each other
_AGREEING_RATIO = 1.5  # the largest ratio of two estimates of one error that needs no remark
_PLAIN_RATIO = 1.25  # a gap that shows in the figure


def no_error_of_curve(series: Series) -> str:
    return f"A curve has no error of the mean, and this is one, since {series.kind_reason} (-kind)."


def block_error_of(context: Context, series: Series) -> BlockError:
    """`block_error` of one of the sets of `load_series(context, wrapped=True)`, computed once."""

    def compute(context: Context) -> BlockError:
        if series.kind == "curve":
            raise InputError(no_error_of_curve(series), option=InputOptions.kinds)
        options = vars(context.settings[BlockOptions])
        return block_error(series.y, series.dt, **options, period=series.period, progress=context.progress)

    return context.remember(
        ("block_error.set", series.place), (BlockOptions, *input_groups(context)), compute
    )


def block_errors_of(context: Context) -> PerSet[BlockError]:
    data = load_series(context, wrapped=True)
    spacing = data.spacing_findings("The block error")
    done = analyse_each(
        data.sets, lambda series: block_error_of(context, series), context.progress, "Averaging blocks"
    )
    return replace(done, findings=(*spacing, *done.findings))


def _report(context: Context) -> Report:
    dataset, errors = load_series(context, wrapped=True), block_errors_of(context)
    x = replace(dataset.x, unit=unit_of_x(dataset))
    judged = list(zip(errors.pairs(), verdicts_on(context, errors.sets[:MOST_HEADLINES]), strict=False))
    remarks = merged_findings((series.name, _remarks(each, verdict)) for (series, each), verdict in judged)
    axis = Axis("Block length", x.unit, log=True)
    quoted = {series: verdict.estimate.error for (series, _), verdict in judged if verdict.has_error}
    panels, notes = stacked([_panels(dataset, group, axis, quoted) for group in errors.by_panel()])
    fits: dict[str, Sequence[HessEstimate | None]] = {
        _BLOCK_FIT: [each.fit for each in errors.results],
        "From the autocorrelation": [each.autocorrelation_fit for each in errors.results],
    }
    tables = (_table(title, errors.sets, estimates, x.unit) for title, estimates in fits.items())
    return Report(
        figure=Figure("Error of the mean by block averaging", panels),
        headlines=tuple(_headline(*pair, verdict, x.unit) for pair, verdict in judged),
        tables=tuple(table for table in tables if table.rows),
        findings=(*errors.findings, *remarks, *notes),
    )


def _panels(
    dataset: Dataset, group: PerSet[BlockError], axis: Axis, quoted: Mapping[Series, float]
) -> tuple[Panel, ...]:
    """`quoted` has the errors of the headlines."""
    is_sparse = len(group.sets) <= _MOST_WITH_BARS
    behind: list[Layer] = []
    in_front: list[Layer] = []
    fitted = []
    for series, each in group.pairs():
        times, bars = each.block_time, each.uncertainty if is_sparse else None
        points = Curve(times, each.error, series.name, series.place, style="points", below=bars, above=bars)
        if is_sparse and series in quoted:
            name = "" if in_front else "Error to quote"
            in_front.append(Curve(times[[0, -1]], np.full(2, quoted[series]), name, series.place))
        if math.isnan(each.estimate):
            behind.append(points)
            continue
        fitted.append(smooth_overlay(points, times, each.error - each.fit.curve(times), each.fit.curve))
        if is_sparse:
            behind.append(Rule("y", each.estimate, "" if fitted[1:] else "Block estimate", series.place))
        if each.autocorrelation_fit and not math.isnan(each.autocorrelation_fit.estimate):
            at = model_x(times)
            name = "From the autocorrelation" * (series is group.sets[0])
            behind.append(Curve(at, each.autocorrelation_fit.curve(at), name, series.place, style="dashed"))
    y = Axis(named_for("Error of the mean", dataset, group.sets), group.sets[0].unit)
    top, *residuals = fit_panels(axis, y, fitted, behind=behind)
    top = replace(top, layers=(*top.layers, *in_front))
    highest = max(
        max(float((each.error + each.uncertainty).max()), 0 if math.isnan(each.estimate) else each.estimate)
        for each in group.results
    )
    highest = max(highest, *(quoted.get(series, 0.0) for series in group.sets))
    return replace(top, y=replace(y, limits=(0.0, 1.1 * highest) if highest else None)), *residuals


def _headline(series: Series, errors: BlockError, verdict: Verdict, x_unit: str) -> Headline:
    """The headline of the Series tab, so that there is one answer, with Hess's estimate beside it."""
    headline = mean_headline(series, verdict, x_unit)
    if not errors.deviation:
        return headline
    size = f"{to_precision_of(errors.estimate, errors.estimate)} {series.unit}".strip()
    hess = f"the block estimate: ± {size}"
    if math.isnan(errors.estimate):
        hess = "the blocks give no estimate"
    elif errors.too_short or not (verdict.has_error and verdict.is_steady):
        hess = f"the block estimate of {size} cannot be relied on"
    elif _agree(errors.estimate, verdict.estimate.error) and not _is_allowance(errors, verdict):
        hess = f"agrees with {hess}"
    else:
        hess = f"{'above' if verdict.estimate.error > errors.estimate else 'below'} {hess}"
    source = "as in Series" if verdict.is_steady else "not steady"
    return replace(headline, detail=f"{source if verdict.has_error else headline.detail} · {hess}")


def _agree(first: float, second: float) -> bool:
    return 1 / _AGREEING_RATIO < first / second < _AGREEING_RATIO


def _is_allowance(errors: BlockError, verdict: Verdict) -> bool:
    """Whether the allowance for unseen states is what lifts the headline plainly above Hess's estimate."""
    quoted = verdict.estimate.error
    seen = quoted / math.sqrt(1 + allowance_of(verdict.estimate))
    return quoted > _PLAIN_RATIO * max(seen, errors.estimate) and _agree(errors.estimate, seen)


def _remarks(errors: BlockError, verdict: Verdict) -> list[Finding]:
    """Where Hess's estimate and the headline disagree."""
    if against := doubt(verdict, "the block estimate"):
        return [] if errors.too_short else [against]
    if errors.too_short:
        text = (
            "The block estimate needs a longer run than the headline's method does. Quote the headline, "
            "but take the rising curve as a hint that its error may be too small."
        )
    elif _is_allowance(errors, verdict):
        text = (
            "The blocks show only what happened in this run. The headline is larger, since it allows for "
            "states that the run may have missed."
        )
    elif errors.deviation and not _agree(errors.estimate, verdict.estimate.error):
        text = (
            f"The block estimate is {errors.estimate / verdict.estimate.error:.2g} times the headline's. "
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
        values: Sequence[Cell] = (fit.fraction, fit.tau1, math.nan if fit.fraction == 1 else fit.tau2)
        if title == _BLOCK_FIT:
            values = [
                UNDETERMINED if vague else each for each, vague in zip(values, fit.undetermined, strict=True)
            ]
        errors = (fit.fraction_error, fit.tau1_error, fit.tau2_error)
        return fit.estimate, *(cell for pair in zip(values, errors, strict=True) for cell in pair)

    names = ("Share of τ₁", with_unit("τ₁", x_unit), with_unit("τ₂", x_unit))
    columns = ("Set", "Error of the mean", *(column for name in names for column in (name, "±")))
    pairs = zip(sets, fits, strict=True)
    rows = tuple((series.name, *cells(fit)) for series, fit in pairs if fit and fit.estimate > 0)
    return Table(title, columns, rows, rough=(1,))


ANALYSIS = Analysis(
    key="block_error",
    title="Block error",
    options=(BlockOptions,),
    run=_report,
    question="Does the error of the mean level off as the blocks grow?",
    words=("block averaging", "error bar", "uncertainty", "convergence", "Hess"),
    purpose="Means and errors",
    needs=Trait.SERIES,
    ranks={Trait.ONE_RUN: 1},
    method=Method(
        formulas=(
            r"\epsilon^2(t) = \frac{1}{m(m-1)}\sum_{j=1}^{m} (B_j - \bar{y})^2",
            r"f^2(t) = \frac{2\sigma^2}{T}\left[a\,g(t,\tau_1) + (1-a)\,g(t,\tau_2)\right],\quad "
            r"g(t,\tau) = \tau\left(1 + \frac{\tau}{t}(e^{-t/\tau} - 1)\right)",
            r"\epsilon = \sigma\sqrt{2\,(a\tau_1 + (1-a)\tau_2)/T}",
        ),
        reading=(
            "Each point is the error of the mean if blocks of that length were independent. Short blocks "
            "are not, so the curve rises, and it levels off at the true error. Quote the solid line, the "
            "error of the Series tab. The dashed one is Hess's block estimate of it, which gmx prints; "
            "it scatters more, and holds only if the points reach it and stay there. The last points "
            "rest on a few blocks, so they scatter, and neighbours scatter together."
        ),
        sentence=(
            "Standard errors were estimated by block averaging, extrapolated with Hess's analytical curve."
        ),
        papers=(
            "B. Hess, J. Chem. Phys. 116, 209 (2002)",
            "H. Flyvbjerg and H. G. Petersen, J. Chem. Phys. 91, 461 (1989)",
        ),
    ),
    outputs=(Output("-ee", "Write the block-average error estimates.", "errest.xvg"),),
)
