"""Each set's mean, error and sampling checks: in words on the terminal, and as JSON (-report)."""

import json
import math
from dataclasses import replace

from eigenscope.base.files import write_text
from eigenscope.cli.reports import say_headlines
from eigenscope.cli.run import Run
from eigenscope.series.analyses.overview import means_of
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.reporting.kinds import kind_findings
from eigenscope.series.reporting.verdicts import Verdict


def means(run: Run) -> None:
    """What the Series tab says."""
    judged, report = means_of(run.context)
    pairs = zip(judged, report.headlines, strict=True)
    # gmx's lines start with "Set", and so would those of sets without a name.
    say_headlines(
        run, (replace(each, name=f"Mean of {each.name}") for (_, verdict), each in pairs if verdict.is_run)
    )
    run.tell(report.findings)


def report(run: Run) -> None:
    dataset = load_series(run.context, wrapped=True)
    sets = [_entry(run, dataset, *pair) for pair in means_of(run.context)[0]]
    write_text(run.output("-report"), json.dumps({"sets": sets}, indent=2, allow_nan=False) + "\n")


def _entry(run: Run, dataset: Dataset, series: Series, verdict: Verdict) -> dict[str, object]:
    estimate = verdict.estimate
    interval = estimate.interval95
    has_error = verdict.has_error and all(map(math.isfinite, interval))
    guesses = kind_findings(run.context, replace(dataset, sets=(series,)))
    return {
        "name": series.name,
        "kind": series.kind,
        "period": series.period,
        "points": estimate.points,
        "mean": None if math.isnan(estimate.mean) else estimate.mean,
        "error": estimate.error if has_error else None,
        "interval95": list(interval) if has_error else [None, None],
        "independent_samples": estimate.independent_samples,
        "equilibration_time": float(series.x[verdict.start]),
        "too_short": not has_error,
        "findings": [finding.text for finding in (*dataset.findings, *verdict.findings, *guesses)],
    }
