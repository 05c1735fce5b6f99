"""The Regression tab: a straight line through each set, or the first set as a sum of the others."""

from collections.abc import Sequence
from dataclasses import replace

from eigenscope.base.errors import InputError
from eigenscope.base.labels import number
from eigenscope.base.progress import NO_PROGRESS, Progress, interruptible
from eigenscope.base.traits import Trait
from eigenscope.base.units import unit_ratio
from eigenscope.figures.description import Figure, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.alignment import aligned
from eigenscope.series.numerics.linear_fits import (
    Combination,
    Line,
    linear_regression,
    multilinear_regression,
)
from eigenscope.series.options.fits import RegressionOptions
from eigenscope.series.reporting.fits import Overlay, fit_panels, sharing_noise, stacked, stated
from eigenscope.series.reporting.over_runs import RunResult, RunResults, with_means_over_runs
from eigenscope.series.reporting.panels import data_curve, left_out_curves, time_range_handle, y_axis
from eigenscope.series.reporting.per_set import PerSet, analyse_each


def lines(context: Context) -> PerSet[Line]:
    shared = sharing_noise(context)

    def line(series: Series) -> Line:
        return linear_regression(series.x, series.y, dy=series.dy, shared_noise=series.place in shared)

    return analyse_each(load_series(context).sets, line, context.progress, "Fitting")


def combination(dataset: Dataset, progress: Progress = NO_PROGRESS) -> tuple[Series, Combination]:
    """The first set at the times that all sets share, and its fit by the others."""
    if len(dataset.sets) < 2:
        raise InputError(
            "A fit against the other sets (-against) needs at least two sets.",
            option=RegressionOptions.against,
        )
    points = aligned(dataset.sets)
    result = multilinear_regression(points.values[0], points.values[1:], progress=progress)
    target = replace(dataset.sets[0], x=points.x, y=points.values[0], dy=None)
    return target, replace(result, findings=(*points.findings, *result.findings))


def run_results(context: Context) -> RunResults:
    dataset = load_series(context)
    if not context.settings[RegressionOptions].is_multilinear(dataset):
        for series, line in lines(context).pairs():
            slope = RunResult("slope", line.slope, unit_ratio(series.unit, dataset.x.unit))
            yield series, [slope, RunResult("intercept", line.intercept, series.unit, False)]


def _report(context: Context) -> Report:
    dataset, whole = load_series(context), load_series(context, whole=True)
    if context.settings[RegressionOptions].is_multilinear(dataset):
        return _combination_report(dataset, whole, context.progress)
    found = lines(context)
    panels, notes = stacked([_panels(dataset, whole, list(group.pairs())) for group in found.by_panel()])
    headlines = tuple(_headline(series, line, dataset.x.unit) for series, line in found.pairs())
    rows = tuple(
        (
            series.name,
            line.slope,
            line.slope_error,
            unit_ratio(series.unit, dataset.x.unit),
            line.intercept,
            line.intercept_error,
            line.correlation,
            line.chi_square,
            line.scatter,
        )
        for series, line in found.pairs()
    )
    quality = ("Correlation r", "Sum of squares (χ²)", "Scatter about the line")
    columns = ("Set", "Slope a", "Error of a", "Unit of a", "Intercept b", "Error of b", *quality)
    slope_units = {unit_ratio(series.unit, dataset.x.unit) for series in found.sets}
    report = Report(
        figure=Figure("Linear regression", panels),
        headlines=headlines,
        tables=(Table("Regression", columns, rows),),
        findings=(*found.findings, *notes),
        per_time=tuple(slope_units - {series.unit for series in found.sets}),
    )
    return with_means_over_runs(report, context, run_results)


def _headline(series: Series, line: Line, x_unit: str) -> Headline:
    slope = stated(line.slope, line.slope_error, unit_ratio(series.unit, x_unit), line.degrees_of_freedom)
    intercept = stated(line.intercept, line.intercept_error, series.unit, line.degrees_of_freedom)
    detail = f"intercept {intercept} · r = {number(line.correlation, 4)}"
    return Headline(series.name, f"slope {slope}", detail, series.place)


def _panels(
    dataset: Dataset, whole: Dataset, fits: Sequence[tuple[Series, Line | Combination]]
) -> tuple[Panel, ...]:
    sets = [series for series, _ in fits]
    overlays = [
        Overlay(data_curve(series), series.x, series.y - fit.residuals, fit.residuals)
        for series, fit in interruptible(fits)
    ]
    return fit_panels(
        dataset.x,
        y_axis(dataset, sets),
        overlays,
        behind=left_out_curves(whole, sets),
        handles=(time_range_handle(whole, dataset, "Fit window"),),
    )


def _combination_report(dataset: Dataset, whole: Dataset, progress: Progress) -> Report:
    target, result = combination(dataset, progress)
    terms = list(zip(dataset.sets[1:], result.coefficients.tolist(), result.errors.tolist(), strict=True))
    return Report(
        figure=Figure(f"{target.name} from the other sets", _panels(dataset, whole, [(target, result)])),
        headlines=tuple(
            Headline(
                series.name,
                stated(value, error, unit_ratio(target.unit, series.unit), result.degrees_of_freedom),
                "",
                series.place,
            )
            for series, value, error in terms
        ),
        tables=(
            Table(
                f"Coefficients, χ² = {number(result.chi_square)}",
                ("Set", "Coefficient", "Error"),
                tuple((series.name, value, error) for series, value, error in terms),
            ),
        ),
        findings=result.findings,
    )


ANALYSIS = Analysis(
    key="regression",
    title="Regression",
    options=(RegressionOptions,),
    run=_report,
    question="What is the slope of a straight line through it?",
    words=("linear fit", "trend", "drift", "diffusion from an MSD"),
    purpose="Fits",
    ranks={Trait.MSD: 1},
    method=Method(
        formulas=(
            r"\chi^2 = \sum_i \left( \frac{y_i - a\,x_i - b}{\delta y_i} \right)^2",
            r"\chi^2 = \sum_i \left( y_i - \sum_k A_k\,y_{k,i} \right)^2",
        ),
        reading=(
            "The first form fits a line to each set, weighted if the points have errors. The second gives "
            "the first set as a sum of the others, with no intercept. The residuals should look like noise "
            "about 0: a bend or a slow wave means that the model does not hold over this window. The slope "
            "of an MSD gets its error only from several runs."
        ),
        sentence="Linear models were fitted by least squares.",
    ),
    outputs=(Output("-regression", "Print a straight-line or multilinear fit."),),
)
