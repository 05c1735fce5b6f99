"""`eigenscope analyze -report`: each set's mean, error and sampling checks, as JSON."""

import json
import math

from eigenscope.base.files import write_text
from eigenscope.cli.run import Run
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.reporting.panels import analyse_each
from eigenscope.series.reporting.verdicts import Verdict, verdict_on


def report(run: Run) -> None:
    dataset = load_series(run.context)
    judged = analyse_each(dataset.sets, lambda series: verdict_on(run.context, series))
    sets = [_entry(dataset, series, verdict) for series, verdict in judged.pairs()]
    write_text(run.output("-report"), json.dumps({"sets": sets}, indent=2, allow_nan=False) + "\n")
    run.tell(judged.findings)


def _entry(dataset: Dataset, series: Series, verdict: Verdict) -> dict[str, object]:
    estimate = verdict.estimate
    interval = estimate.interval95
    has_error = verdict.has_error and all(map(math.isfinite, interval))
    return {
        "name": series.name,
        "points": estimate.points,
        "mean": estimate.mean,
        "error": estimate.error if has_error else None,
        "interval95": list(interval) if has_error else [None, None],
        "independent_samples": estimate.independent_samples,
        "equilibration_time": float(series.x[verdict.start]),
        "too_short": not has_error,
        "findings": [finding.text for finding in (*dataset.findings, *verdict.findings)],
    }
