"""The verdict on a set's sampling in words: its headline, and what it means for the other tabs.

Series, Autocorrelation and Block error look at one run in three ways, and may disagree. Only the first has
been calibrated, so it gives the answer, and the others say where they differ from it.
"""

import math
from collections.abc import Sequence

from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import counted, number, quantity, to_precision_of, with_error
from eigenscope.base.parallel import map_chunks
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import Headline
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.angles import wraps
from eigenscope.series.numerics.sampling.uncertainty import FEWEST_SAMPLES, MeanEstimate
from eigenscope.series.reporting.verdicts import Verdict, verdict_on


def verdicts_on(context: Context, sets: Sequence[Series]) -> list[Verdict]:
    """`sets` may be renamed copies of those of `load_series(context)`."""
    dataset = load_series(context, wrapped=True)
    originals = {series.place: series for series in dataset.sets}
    return map_chunks(
        lambda series: verdict_on(context, dataset, originals[series.place]),
        sets,
        context.progress,
        "Checking the sampling",
    )


def doubt(verdict: Verdict, result: str) -> Finding | None:
    """What the verdict has against the `result` ("the block estimate") of another tab."""
    if not verdict.is_run or math.isnan(verdict.estimate.mean):  # neither says anything of the run's length
        return None
    if not verdict.is_steady:
        why = "the range is not steady"
    elif verdict.estimate.too_short and verdict.estimate.deviation > 0:
        why = "the run is too short"
    else:
        return None
    text = f"Do not quote {result}: the Series tab finds that {why}."
    return Finding(text, action=Action("See why", analysis="overview"))


def mean_headline(series: Series, verdict: Verdict, x_unit: str) -> Headline:
    estimate, unit = verdict.estimate, series.unit
    points = counted(estimate.points, "point")
    if not verdict.is_run:
        value = f"{number(float(series.y.min()), 4)} to {quantity(float(series.y.max()), unit, 4)}"
        peak = quantity(float(series.x[series.y.argmax()]), x_unit, 4)
        detail = f"{points} · highest at {peak}" if series.ordered else points
    elif math.isnan(estimate.mean):
        value, detail = "no mean", "the angle is too spread out"
    elif estimate.deviation == 0 and estimate.points > FEWEST_SAMPLES:
        value, detail = f"{number(estimate.mean, 12)} {unit}", f"constant over {points}"
    elif verdict.needs_cut:
        value = f"about {to_precision_of(estimate.mean, estimate.error)} {unit}"
        detail = "not steady: leave out the start to get an error"
    elif estimate.too_short:
        value = f"about {to_precision_of(estimate.mean, estimate.deviation)} {unit}"
        detail = (
            "too short to give an error" if verdict.is_steady else "not steady: too short to give an error"
        )
    else:
        value = with_error(estimate.mean, estimate.error, unit)
        detail = ("" if verdict.is_steady else "not steady · ") + _detail(estimate, x_unit)
    if not math.isnan(estimate.mean) and wraps(series.y, series.period):
        detail = f"circular mean · {detail}"
    return Headline(series.name, value.strip(), detail, series.place)


def _detail(estimate: MeanEstimate, x_unit: str) -> str:
    low, high = (to_precision_of(edge, estimate.error) for edge in estimate.interval95)
    if estimate.independent_samples > 0.8 * estimate.points:
        samples, memory = f"{estimate.independent_samples:.0f}", "below the spacing of the points"
    else:
        samples = quantity(estimate.independent_samples, "", 2)
        memory = quantity(estimate.correlation_time, x_unit, 2)
    return f"95 %: {low} to {high} · {samples} independent samples · correlation time {memory}"
