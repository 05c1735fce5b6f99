"""The Series tab: the sets against x, each with its mean and the error of that mean."""

import math
from dataclasses import replace

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding, merged_findings
from eigenscope.base.labels import number, quantity
from eigenscope.base.parallel import map_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Cell, Report, Table
from eigenscope.series.analyses.block_error import block_error_of
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.angles import centred, wraps
from eigenscope.series.numerics.kinetics.correlations import falls_from_one
from eigenscope.series.numerics.sampling.uncertainty import RoughError
from eigenscope.series.numerics.statistics import Statistics, statistics
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.options.statistics import OverviewOptions
from eigenscope.series.options.study import ReplicaOptions
from eigenscope.series.reporting.comparison import comparison_of, difference_headline, system_headline
from eigenscope.series.reporting.deviations import deviation_error
from eigenscope.series.reporting.kinds import kind_findings, load_for_drawing
from eigenscope.series.reporting.overview_figure import overview_figure
from eigenscope.series.reporting.per_set import analyse_each
from eigenscope.series.reporting.running_averages import running_averages
from eigenscope.series.reporting.systems import drawn_by_system, replica_advice
from eigenscope.series.reporting.verdict_text import mean_headline
from eigenscope.series.reporting.verdicts import (
    Verdict,
    can_start_at,
    lasting_start,
    seem_steady,
    start_action,
    unit_of_x,
    verdict_on,
)

_MOST_JUDGED = 100  # the view is made anew on every drag, and nobody reads more headlines
_MOST_COMPARED = 300  # sets of a study, which need all their verdicts; the Compare tab has no limit
_MANY_SETS = 20  # among this many steady sets, a false alarm comes one time in three
_ERROR_COLUMNS = ("Set", "Unit", "Mean", "Standard error", "Block estimate", "If uncorrelated")

Judged = list[tuple[Series, Verdict]]


def statistics_of_sets(dataset: Dataset, progress: Progress = NO_PROGRESS) -> list[Statistics]:
    return map_chunks(lambda series: statistics(series.y), dataset.sets, progress, "Averaging")


def means_of(context: Context, most: int | None = None) -> tuple[Judged, Report]:
    """The verdict on each of the first `most` sets, and the headlines and findings that say it."""
    dataset = load_series(context, wrapped=True, any_x=True)
    found = analyse_each(
        dataset.sets[:most],
        lambda series: verdict_on(context, dataset, series),
        context.progress,
        "Checking the sampling",
    )
    judged = list(found.pairs())
    headlines = tuple(
        mean_headline(each, verdict, each.axis.unit if each.axis else unit_of_x(dataset))
        for each, verdict in judged
    )
    return judged, Report(headlines=headlines, findings=_findings(context, dataset, judged))


def _report(context: Context) -> Report:
    dataset = load_series(context, wrapped=True, any_x=True)
    is_compared = dataset.has_runs and len(dataset.sets) <= _MOST_COMPARED
    judged, report = means_of(context, None if is_compared else _MOST_JUDGED)
    with_mean = [pair for pair in judged if pair[1].is_run and not math.isnan(pair[1].estimate.mean)]
    # The Compare tab has the errors of runs. Hess's fit to each of them would double the time.
    rows = () if dataset.has_runs else tuple(_error_row(context, *pair) for pair in with_mean)
    errors = (Table("Error of the mean", _ERROR_COLUMNS, rows, rough=(4, 5)),) if rows else ()
    spreads = () if dataset.has_runs else tuple(_deviation_row(context, *pair) for pair in with_mean)
    widths = (
        (Table("Standard deviation", ("Set", "Unit", "σ", "Standard error"), spreads),) if spreads else ()
    )
    by_chance = _may_be_chance(judged)
    verdicts = {series.place: replace(each, start=0) if by_chance else each for series, each in with_mean}
    chosen, whole = (load_for_drawing(context, whole=each, any_x=True) for each in (False, True))
    shaded, averages = context.settings[OverviewOptions].shows_left_out, running_averages(context)
    report = replace(
        report,
        figure=overview_figure(chosen, whole, verdicts, averages, shaded=shaded),
        findings=(*averages.findings, *report.findings),
        automatic=averages.automatic,
        tables=(*errors, *widths, statistics_table(dataset, context.progress)),
        actions=_actions(dataset, judged[0][1]),
    )
    report = drawn_by_system(report, dataset, context.settings[ReplicaOptions].view, of_values=True)
    return _with_comparison(report, dataset, judged) if is_compared else report


def _with_comparison(report: Report, dataset: Dataset, judged: Judged) -> Report:
    """The answer of the Compare tab comes first. A run without replicas keeps its own headline."""
    comparison, figure = comparison_of(dataset, judged), report.figure
    named = len({each.quantity for each in comparison.systems}) > 1
    pooled = [each for each in comparison.systems if each.runs > 1]
    places = {series.place for each in pooled for series, _ in each.judged}
    differences = (
        [difference_headline(each, named=named) for each in comparison.differences] if pooled else []
    )
    if figure and figure.subtitle and len(differences) == len(figure.panels) == 1:
        caveat = "" if all(each.is_steady for each in pooled) else ", not steady"
        answer = f"{differences[0].name} = {differences[0].value}{caveat}"
        figure = replace(figure, subtitle=f"{figure.subtitle}; {answer}")
    own = [
        each for (series, _), each in zip(judged, report.headlines, strict=True) if series.place not in places
    ]
    of_runs = (each for each in report.findings if own or not isinstance(each, RoughError))
    return replace(
        report,
        figure=figure,
        headlines=(*differences, *(system_headline(each, named=named) for each in pooled), *own),
        findings=(*comparison.findings, *replica_advice(dataset), *of_runs),
    )


def _error_row(context: Context, series: Series, verdict: Verdict) -> tuple[Cell, ...]:
    estimate = verdict.estimate
    return (
        series.name,
        series.unit,
        estimate.mean,
        estimate.error if verdict.has_error else verdict.shortcoming,
        _hess_estimate(context, series),
        estimate.deviation / math.sqrt(estimate.points - 1) if estimate.points > 1 else math.nan,
    )


def _deviation_row(context: Context, series: Series, verdict: Verdict) -> tuple[Cell, ...]:
    error, deviation = deviation_error(context, series, verdict), verdict.estimate.deviation
    why = "too short: run longer" if verdict.is_steady else "not steady"
    return series.name, series.unit, deviation, why if math.isnan(error) and deviation else error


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
    verdicts = [verdict for _, verdict in judged]
    return (
        len(judged) >= _MANY_SETS and not all(each.is_steady for each in verdicts) and seem_steady(verdicts)
    )


def _findings(context: Context, dataset: Dataset, judged: Judged) -> tuple[Finding, ...]:
    # A merged finding has the words of its first set, which should be the one that settles last.
    latest_first = sorted(judged, key=lambda pair: -pair[0].x[pair[1].start] if pair[1].start else math.inf)
    everything = "All these" if len(dataset.sets) > len(judged) else "All sets"
    merged = merged_findings(((each.name, verdict.findings) for each, verdict in latest_first), everything)
    findings = sorted(merged, key=lambda finding: finding.level != "warning")
    if _may_be_chance(judged):
        text = f"About one steady set in 30 is called not steady by chance, and there are {len(judged)} here."
        findings.insert(0, Finding(text, "note"))
    elif len(judged) > 1:
        findings = _with_common_start(findings, judged, unit_of_x(dataset), context.progress)
    if len(dataset.sets) > len(judged):
        text = (
            f"Errors are shown for the first {len(judged)} of {len(dataset.sets)} sets. Choose others "
            "(-sets), or write them all on the command line (-report)."
        )
        findings.insert(0, Finding(text, "note", InputOptions.sets))
    text = "No sign of drift or poor sampling. No check can rule out changes that are slower than the run."
    if not findings and any(verdict.is_run for _, verdict in judged):
        findings = [Finding(text, "note")]
    return (*findings, *kind_findings(context, dataset))


def _with_common_start(
    findings: list[Finding], judged: Judged, x_unit: str, progress: Progress
) -> list[Finding]:
    """One click must suit every set, so all the buttons get the same start."""
    unsteady = [(series, each.start) for series, each in judged if not each.is_steady]
    starts = [float(series.x[start]) for series, start in unsteady if can_start_at(series, start)]
    if not starts:
        return findings
    time = lasting_start([series for series, each in judged if each.is_run], max(starts), progress)
    addition = f" To suit all sets, start at {quantity(time, x_unit, 6)}." if time > max(starts) else ""
    action = start_action(time, x_unit)
    return [
        replace(each, text=each.text + addition, action=action) if each.action else each for each in findings
    ]


def _actions(dataset: Dataset, first: Verdict) -> tuple[Action, ...]:
    """A button for the tab that such files are usually opened for."""
    is_of_bonds = "bond" in dataset.title.lower() and len(dataset.sets) >= 3 and not first.is_run
    if is_of_bonds and falls_from_one(dataset.sets[0].y):
        return (Action("H-bond kinetics", analysis="luzar"),)
    return ()


def statistics_table(dataset: Dataset, progress: Progress = NO_PROGRESS) -> Table:
    """One row for each set. An angle that wraps is taken about the circular mean of its headline."""
    wrapping = {series.place for series in dataset.sets if wraps(series.y, series.period)}
    dataset = replace(
        dataset,
        sets=tuple(
            replace(each, y=centred(each.y, each.period)) if each.wraps else each for each in dataset.sets
        ),
    )
    rows = tuple(
        (
            series.name,
            series.unit,
            each.points,
            math.nan if series.place in wrapping else each.mean,
            each.deviation,
            each.skewness,
            each.excess_kurtosis,
            each.minimum,
            each.maximum,
        )
        for series, each in zip(dataset.sets, statistics_of_sets(dataset, progress), strict=True)
    )
    columns = ("Set", "Unit", "Points", "Mean", "Std. dev.", "Skewness", "Excess kurtosis", "Min", "Max")
    return Table("Statistics", columns, rows, rough=(5, 6))


ANALYSIS = Analysis(
    key="overview",
    title="Series",
    options=(OverviewOptions, ReplicaOptions),
    run=_report,
    question="What is the mean, how sure is it, and is the run steady?",
    words=("average", "error bar", "uncertainty", "equilibration", "convergence", "drift", "statistics"),
    purpose="Means and errors",
    acts=lambda settings, _: {OverviewOptions.shows_left_out: settings[InputOptions].is_cut},
    method=Method(
        formulas=(
            r"\epsilon^2 = \frac{S(0)}{T} = \frac{2\tau\sigma^2}{T},\quad "
            r"N_\mathrm{independent} = \frac{T}{2\tau}",
            r"95\,\%:\ \bar{y} \pm t_{\nu}\,\epsilon",
        ),
        reading=(
            "Quote the mean with its standard error ε. Neighbouring points are correlated, so the naive "
            "error is too small; ε comes from the spectrum S of the slowest fluctuations in the duration T, "
            "and τ is the integrated correlation time. Hess's block estimate, which gmx prints, should "
            "be similar. An angle that wraps gets its circular mean, and a curve gets no error. "
            "Drag the edges of the range to leave out a shaded start. A running average only guides the "
            "eye: it enters no result, and makes even noise look like slow motion. These checks can show "
            "that sampling is bad, never that it is good: only independent runs reveal what one run has "
            "missed."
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
    outputs=(
        Output(
            "-report",
            "Write the means of sets and systems, their checks and differences as JSON.",
            "report.json",
        ),
    ),
)
