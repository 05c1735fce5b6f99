"""The first view of a data file: the sets against x, each with its mean and the error of that mean."""

import math
from dataclasses import replace

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.errors import InputError
from eigenscope.findings import Finding
from eigenscope.labels import number, quantity, to_precision_of, with_error
from eigenscope.report import Cell, Headline, Report, Table
from eigenscope.series.block_error import block_error_of
from eigenscope.series.dataset import Series
from eigenscope.series.inputs import load_series
from eigenscope.series.overview_figure import overview_figure
from eigenscope.series.panels import analyse_each, merged_findings
from eigenscope.series.sampling import Verdict, unit_of_x, verdict_on
from eigenscope.series.statistics import statistics_table
from eigenscope.series.uncertainty import MeanEstimate

_MOST_JUDGED = 100  # the view is made anew on every drag, and nobody reads more headlines
_ERROR_COLUMNS = ("Set", "Unit", "Mean", "Standard error", "Hess's block estimate", "Naive σ/√(n−1)")


def _report(context: Context) -> Report:
    dataset = load_series(context)
    judged = analyse_each(
        dataset.sets[:_MOST_JUDGED],
        lambda series: verdict_on(context, dataset, series),
        context.progress,
        "Checking the sampling",
    ).pairs()
    rows = tuple(_error_row(context, series, verdict) for series, verdict in judged if verdict.is_run)
    errors = (Table("Error of the mean", _ERROR_COLUMNS, rows),) if rows else ()
    verdicts = {series.place: verdict for series, verdict in judged}
    return Report(
        figure=overview_figure(dataset, load_series(context, whole=True), verdicts),
        headlines=tuple(_headline(series, verdict, unit_of_x(dataset)) for series, verdict in judged),
        tables=(*errors, statistics_table(dataset, context.progress)),
        findings=_findings(judged, len(dataset.sets)),
    )


def _headline(series: Series, verdict: Verdict, x_unit: str) -> Headline:
    estimate, unit = verdict.estimate, series.unit
    points = f"{estimate.points} point{'s' * (estimate.points > 1)}"
    if not verdict.is_run:
        value = f"{number(float(series.y.min()), 4)} to {quantity(float(series.y.max()), unit, 4)}"
        peak = quantity(float(series.x[series.y.argmax()]), x_unit, 4)
        detail = f"{points} · highest at {peak}" if series.ordered else points
    elif estimate.too_short:
        value = f"about {to_precision_of(estimate.mean, estimate.deviation)} {unit}"
        detail = (
            "too short to give an error" if verdict.is_steady else "not steady: too short to give an error"
        )
    elif estimate.deviation == 0:
        value, detail = f"{number(estimate.mean, 12)} {unit}", f"constant over {points}"
    else:
        value = with_error(estimate.mean, estimate.error, unit)
        detail = ("" if verdict.is_steady else "not steady · ") + _detail(estimate, x_unit)
    return Headline(series.name, value.strip(), detail, series.place)


def _detail(estimate: MeanEstimate, x_unit: str) -> str:
    low, high = (to_precision_of(edge, estimate.error) for edge in estimate.interval95)
    if estimate.independent_samples > 0.8 * estimate.points:
        samples, memory = f"{estimate.independent_samples:.0f}", "under one step"
    else:
        samples = quantity(estimate.independent_samples, "", 2)
        memory = quantity(estimate.correlation_time, x_unit, 2)
    return f"95 %: {low} to {high} · {samples} independent samples · correlation time {memory}"


def _error_row(context: Context, series: Series, verdict: Verdict) -> tuple[Cell, ...]:
    estimate = verdict.estimate
    return (
        series.name,
        series.unit,
        estimate.mean,
        estimate.error if verdict.has_error else "too short",
        _hess_estimate(context, series),
        estimate.deviation / math.sqrt(estimate.points - 1) if estimate.points > 1 else math.nan,
    )


def _hess_estimate(context: Context, series: Series) -> Cell:
    try:
        blocks = block_error_of(context, series)
    except InputError:
        return "too short"
    return "too short" if blocks.too_short else blocks.fit.estimate


def _findings(judged: list[tuple[Series, Verdict]], count: int) -> tuple[Finding, ...]:
    # The first set of a merged finding gives its action, and the latest start suits them all.
    latest_first = sorted(judged, key=lambda pair: -pair[0].x[pair[1].start] if pair[1].start else math.inf)
    merged = merged_findings((series.name, verdict.findings) for series, verdict in latest_first)
    findings = sorted(merged, key=lambda finding: finding.level != "warning")
    if count > len(judged):
        text = (
            f"Errors are shown for the first {len(judged)} of {count} sets. Choose others (-sets), or "
            "write them all with -report."
        )
        findings = [replace(each, text=each.text.replace("All sets:", "All these:")) for each in findings]
        findings.insert(0, Finding(text, "note", "input.sets"))
    if not findings:
        text = (
            "No sign of drift or poor sampling. No check can rule out changes that are slower than the run."
        )
        findings.append(Finding(text, "note"))
    return tuple(findings)


ANALYSIS = Analysis(
    key="overview",
    title="Series",
    options=(),
    run=_report,
    method=Method(
        formulas=(
            r"\epsilon^2 = \frac{S(0)}{T} = \frac{2\tau\sigma^2}{T},\quad "
            r"N_\mathrm{independent} = \frac{T}{2\tau}",
            r"95\,\%:\ \bar{y} \pm t_{\nu}\,\epsilon",
        ),
        reading=(
            "Quote the mean with its standard error ε. Neighbouring points are correlated, so the naive "
            "error is too small; ε comes from the spectrum S of the slowest fluctuations in the duration T, "
            "and τ is the integrated correlation time. Hess's estimate, which gmx prints, should be "
            "similar. Drag the edges of the range to leave out a shaded start. These checks can show that "
            "sampling is bad, never that it is good: only independent runs reveal what one run has missed."
        ),
        sentence=(
            "Means are given with standard errors from the spectral density at zero frequency, averaged "
            "over fits to the low frequencies; 95 % intervals use Student's t."
        ),
        papers=(
            "P. Heidelberger and P. D. Welch, Commun. ACM 24, 233 (1981)",
            "J. A. Hoeting, D. Madigan, A. E. Raftery and C. T. Volinsky, Stat. Sci. 14, 382 (1999)",
            "B. Hess, J. Chem. Phys. 116, 209 (2002)",
        ),
    ),
    outputs=(Output("-report", "Write each set's mean, error and sampling checks as JSON.", "report.json"),),
)
