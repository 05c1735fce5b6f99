"""The first view of a data file: the sets against x, each with its mean and the error of that mean."""

import math
from dataclasses import replace

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.errors import InputError
from eigenscope.findings import Action, Finding
from eigenscope.labels import number, quantity
from eigenscope.progress import Progress
from eigenscope.report import Cell, Report, Table
from eigenscope.series.block_error import block_error_of
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.kinetics.hydrogen_bonds import falls_from_one
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.overview_figure import overview_figure
from eigenscope.series.panels import analyse_each, merged_findings
from eigenscope.series.sampling.verdict import (
    Verdict,
    can_start_at,
    lasting_start,
    start_action,
    unit_of_x,
    verdict_on,
)
from eigenscope.series.statistics import statistics_table
from eigenscope.series.verdict_display import mean_headline

_MOST_JUDGED = 100  # the view is made anew on every drag, and nobody reads more headlines
_FALSE_ALARMS = 0.02  # the share of steady sets that are called not steady
_MANY_SETS = 20
_ERROR_COLUMNS = ("Set", "Unit", "Mean", "Standard error", "Hess's block estimate", "Naive σ/√(n−1)")

Judged = list[tuple[Series, Verdict]]


def _report(context: Context) -> Report:
    dataset = load_series(context)
    found = analyse_each(
        dataset.sets[:_MOST_JUDGED],
        lambda series: verdict_on(context, series),
        context.progress,
        "Checking the sampling",
    )
    judged = list(found.pairs())
    rows = tuple(_error_row(context, series, verdict) for series, verdict in judged if verdict.is_run)
    errors = (Table("Error of the mean", _ERROR_COLUMNS, rows, rough=(4, 5)),) if rows else ()
    by_chance = _may_be_chance(judged)
    verdicts = {series.place: replace(each, start=0) if by_chance else each for series, each in judged}
    return Report(
        figure=overview_figure(dataset, load_series(context, whole=True), verdicts),
        headlines=tuple(mean_headline(series, verdict, unit_of_x(dataset)) for series, verdict in judged),
        tables=(*errors, statistics_table(dataset, context.progress)),
        findings=_findings(context, dataset, judged),
        actions=_actions(dataset, judged[0][1]),
    )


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
    if not blocks.too_short:
        return blocks.estimate
    return "too short" if math.isnan(blocks.estimate) else f"{number(blocks.estimate, 2)} (unreliable)"


def _may_be_chance(judged: Judged) -> bool:
    """Whether so few of many sets are not steady that chance may have picked them."""
    alarms, expected = sum(not verdict.is_steady for _, verdict in judged), _FALSE_ALARMS * len(judged)
    return len(judged) >= _MANY_SETS and 0 < alarms <= expected + 2.5 * math.sqrt(expected)


def _findings(context: Context, dataset: Dataset, judged: Judged) -> tuple[Finding, ...]:
    # A merged finding has the words of its first set, which should be the one that settles last.
    latest_first = sorted(judged, key=lambda pair: -pair[0].x[pair[1].start] if pair[1].start else math.inf)
    merged = merged_findings((series.name, verdict.findings) for series, verdict in latest_first)
    findings = sorted(merged, key=lambda finding: finding.level != "warning")
    if _may_be_chance(judged):
        text = f"About one steady set in 50 is called not steady by chance, and there are {len(judged)} here."
        findings.insert(0, Finding(text, "note"))
    elif len(judged) > 1:
        findings = _with_common_start(findings, judged, unit_of_x(dataset), context.progress)
    if len(dataset.sets) > len(judged):
        text = (
            f"Errors are shown for the first {len(judged)} of {len(dataset.sets)} sets. Choose others "
            "(-sets), or write them all with -report."
        )
        findings = [replace(each, text=each.text.replace("All sets:", "All these:")) for each in findings]
        findings.insert(0, Finding(text, "note", "input.sets"))
    text = "No sign of drift or poor sampling. No check can rule out changes that are slower than the run."
    return tuple(findings) or (Finding(text, "note"),)


def _with_common_start(
    findings: list[Finding], judged: Judged, x_unit: str, progress: Progress
) -> list[Finding]:
    """One click must suit every set, so all the buttons get the same start."""
    starts = [float(series.x[each.start]) for series, each in judged if can_start_at(series, each.start)]
    if not starts:
        return findings
    time = lasting_start([series for series, each in judged if each.is_run], max(starts), progress)
    addition = f" To suit all sets, start at {quantity(time, x_unit, 6)}." if time > max(starts) else ""
    action = start_action(time, x_unit)
    return [
        replace(each, text=each.text + addition, action=action) if each.action else each for each in findings
    ]


def _actions(dataset: Dataset, first: Verdict) -> tuple[Action, ...]:
    """The way to the tab that such files are usually opened for."""
    is_of_bonds = "bond" in dataset.title.lower() and len(dataset.sets) >= 3 and not first.is_run
    if is_of_bonds and falls_from_one(dataset.sets[0].y):
        return (Action("H-bond kinetics", analysis="luzar"),)
    has_replicas = len({series.file for series in dataset.sets}) > 1
    return (Action("Average the runs", analysis="average"),) * has_replicas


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
