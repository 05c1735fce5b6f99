"""Each set's mean, error and sampling checks: in words on the terminal, and as JSON (-report)."""

import json
import math
from dataclasses import replace

from eigenscope.base.files import write_text
from eigenscope.cli.call import Call
from eigenscope.cli.reports import say_headlines
from eigenscope.series.analyses.overview import means_of
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.reporting.comparison import comparison_headlines, comparison_of
from eigenscope.series.reporting.deviations import deviation_error
from eigenscope.series.reporting.kinds import kind_findings
from eigenscope.series.reporting.verdicts import Verdict


def means(call: Call) -> None:
    """What the Series tab says."""
    judged, report = means_of(call.context)
    pairs = zip(judged, report.headlines, strict=True)
    # gmx's lines start with "Set", and so would those of sets without a name.
    say_headlines(
        call, (replace(each, name=f"Mean of {each.name}") for (_, verdict), each in pairs if verdict.is_run)
    )
    call.tell(report.findings)
    dataset = load_series(call.context, wrapped=True, any_x=True)
    if dataset.has_runs and not call.wants("-means"):
        comparison = comparison_of(dataset, judged)
        say_headlines(call, comparison_headlines(comparison))
        call.tell(comparison.findings)


def report(call: Call) -> None:
    dataset, judged = load_series(call.context, wrapped=True, any_x=True), means_of(call.context)[0]
    comparison = comparison_of(dataset, judged)
    contents = {
        "sets": [_entry(call, dataset, *pair) for pair in judged],
        "systems": [
            {
                "name": each.name,
                "quantity": each.quantity,
                "runs": each.runs,
                "mean": _known(each.mean),
                "error": _known(each.error),
                "interval95": list(map(_known, each.interval95)),
                "consistent": each.consistent,
            }
            for each in comparison.systems
        ],
        "differences": [
            {
                "a": each.a,
                "b": each.b,
                "quantity": each.quantity,
                "difference": _known(each.difference),
                "interval95": list(map(_known, each.interval95)),
                "p": _known(each.p),
            }
            for each in comparison.differences
        ],
    }
    write_text(call.output("-report"), json.dumps(contents, indent=2, allow_nan=False) + "\n")


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _entry(call: Call, dataset: Dataset, series: Series, verdict: Verdict) -> dict[str, object]:
    estimate = verdict.estimate
    interval = estimate.interval95
    has_error = (verdict.has_error or verdict.needs_cut) and all(map(math.isfinite, interval))
    guesses = kind_findings(call.context, replace(dataset, sets=(series,)))
    return {
        "name": series.name,
        "kind": series.kind,
        "period": series.period,
        "points": estimate.points,
        "mean": _known(estimate.mean),
        "error": estimate.error if has_error else None,
        "interval95": list(interval) if has_error else [None, None],
        "deviation": estimate.deviation if math.isfinite(estimate.mean) else None,
        "deviation_error": _known(deviation_error(call.context, series, verdict)),
        "independent_samples": estimate.independent_samples,
        "equilibration_time": float(series.x[verdict.start]),
        "too_short": not has_error,
        "findings": [finding.text for finding in (*dataset.findings, *verdict.findings, *guesses)],
    }
