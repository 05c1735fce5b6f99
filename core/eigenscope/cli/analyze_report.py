"""`eigenscope analyze -report`: each set's mean, error and sampling checks, as JSON."""

import json

from eigenscope.cli.run import Run
from eigenscope.files import write_text
from eigenscope.series.inputs import load_series
from eigenscope.series.uncertainty import estimate_mean


def report(run: Run) -> None:
    if not run.wants("-report"):
        return
    dataset = load_series(run.context)
    estimates = ((series, estimate_mean(series.y, series.dt)) for series in dataset.sets)
    sets = [
        {
            "name": series.name,
            "points": estimate.points,
            "mean": estimate.mean,
            "error": estimate.error,
            "interval95": estimate.interval95,
            "independent_samples": estimate.independent_samples,
            "equilibration_time": float(series.x[0]),
            "too_short": bool(estimate.too_short),
            "findings": [finding.text for finding in dataset.findings],
        }
        for series, estimate in estimates
    ]
    write_text(run.output("-report"), json.dumps({"sets": sets}, indent=2, allow_nan=False) + "\n")
