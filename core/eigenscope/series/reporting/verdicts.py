"""The verdict on each set of a document: its mean and error, its equilibration, and what to tell the user."""

import hashlib
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import quantity, to_precision_of
from eigenscope.base.progress import Progress
from eigenscope.framework.analysis import Context
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import input_groups
from eigenscope.series.numerics.angles import centred
from eigenscope.series.numerics.sampling.drift import detect_drift
from eigenscope.series.numerics.sampling.equilibration import Equilibration, detect_equilibration, faint_start
from eigenscope.series.numerics.sampling.uncertainty import FEW_SAMPLES, MeanEstimate, estimate_mean
from eigenscope.series.options.inputs import InputOptions

_FALSE_ALARMS = 1 / 30  # the share of steady sets that are called not steady (docs/accuracy.md)
_MOST_ROUNDS = 5  # of `lasting_start`; each tests every set again, so this bounds the time


@dataclass(frozen=True, kw_only=True)
class Verdict:
    estimate: MeanEstimate  # for the range as given
    is_run: bool = True  # False for a curve, whose estimate means nothing but for the mean
    start: int = 0  # the first point after the equilibration; in a steady set, after a hint of one
    is_steady: bool = True  # False if an equilibration or a drift was found
    needs_cut: bool = False  # the run is long enough, but its start biases the mean beyond its error
    findings: tuple[Finding, ...] = ()

    @property
    def has_error(self) -> bool:
        return self.is_run and not self.estimate.too_short and not self.needs_cut

    @property
    def shortcoming(self) -> str:
        """In a table, in the place of the error."""
        return "cut the start" if self.needs_cut else "too short" if self.estimate.deviation else "constant"


def verdict_on(context: Context, dataset: Dataset, series: Series) -> Verdict:
    """The verdict on one of the sets of `dataset`, which are `wrapped`, computed once.

    Those of runs are kept by their values, so that renaming or leaving out one of fifty judges none again.
    """

    def compute(context: Context) -> Verdict:
        return judge(dataset, series, context.progress)

    if not dataset.has_runs:
        return context.remember(("sampling.verdict", series.place), input_groups(context), compute)
    values = (hashlib.blake2b(np.ascontiguousarray(each).data).digest() for each in (series.x, series.y))
    meaning = (dataset.x, series.dt, series.unit, series.kind, series.wraps, series.irregularity)
    return context.remember(("sampling.verdict", *values, *meaning), (), compute)


def judge(dataset: Dataset, series: Series, progress: Progress) -> Verdict:
    estimate = estimate_mean(series.y, series.dt, period=series.period)
    if series.kind == "curve":
        return Verdict(estimate=estimate, is_run=False)
    if math.isnan(estimate.mean):
        return Verdict(estimate=estimate, findings=estimate.findings)
    spacing = replace(dataset, sets=(series,)).spacing_findings("The error of the mean")
    verdict = _check_run(_about_its_mean(series), estimate, unit_of_x(dataset), progress)
    return replace(verdict, findings=(*verdict.findings, *spacing))


def seem_steady(verdicts: Sequence[Verdict]) -> bool:
    """Whether no more of them are called not steady than chance explains: none of six, or one of ten."""
    expected = _FALSE_ALARMS * len(verdicts)
    most = min(expected + 2.5 * math.sqrt(expected), len(verdicts) / 10)
    return sum(not verdict.is_steady for verdict in verdicts) <= most


def unit_of_x(dataset: Dataset) -> str:
    """The unit of x or, if it has none, what it counts: "frames"."""
    name = dataset.x.name.lower()
    return dataset.x.unit or (f"{name}s" if name in ("step", "timestep", "frame", "row") else "")


def can_start_at(series: Series, index: int) -> bool:
    """Whether -b can leave out just the points before `index`, which it cannot where the time restarts."""
    return index > 0 and (not series.irregularity or series.x[:index].max() < series.x[index:].min())


def lasting_start(sets: Sequence[Series], time: float, progress: Progress) -> float:
    """The first start from `time` on after which none of `sets` asks for another within its first half.

    Each new start moves the half that the rest is compared with, so one look is not always enough.
    """
    sets = list(map(_about_its_mean, sets))
    for _ in range(_MOST_ROUNDS):
        later = time
        for series in sets:
            first, half = _first_from(series, time), series.y.size // 2
            if first < half:
                index = first + detect_equilibration(series.y[first:], progress=progress).index
                if first < index <= half and can_start_at(series, index):
                    later = max(later, float(series.x[index]))
        if later == time:
            break
        time = later
    return time


def start_action(time: float, x_unit: str) -> Action:
    return Action(f"Start at {quantity(time, x_unit, 6)}", {InputOptions.begin: time})


def _about_its_mean(series: Series) -> Series:
    """So that the tests of steadiness see no jump where an angle wraps."""
    return replace(series, y=centred(series.y, series.period), wraps=None)


def _first_from(series: Series, time: float) -> int:
    return int(np.count_nonzero(series.x < time))


def _check_run(series: Series, estimate: MeanEstimate, x_unit: str, progress: Progress) -> Verdict:
    equilibration = detect_equilibration(series.y, progress=progress)
    if equilibration.index and can_start_at(series, equilibration.index):
        time = lasting_start([series], float(series.x[equilibration.index]), progress)
        equilibration = replace(equilibration, index=_first_from(series, time))
    progress.check()
    start = equilibration.index
    drift = _drift_findings(series, start) if start else []
    progress.check()
    if start and equilibration.settled and not drift:
        rest = estimate_mean(series.y[start:], series.dt)
        if not rest.too_short:
            bias = float(series.y.mean()) - rest.mean
            needs_cut = abs(bias) > rest.error
            return Verdict(
                estimate=_with_bias(estimate, rest, bias),
                start=start,
                is_steady=False,
                needs_cut=needs_cut,
                findings=(
                    _start_finding(series, equilibration, x_unit),
                    *(() if needs_cut else rest.findings),
                ),
            )
    drift = drift or _drift_findings(series, 0)
    findings = [_start_finding(series, equilibration, x_unit), *drift] if start else drift
    if not findings:
        return _steady_verdict(series, estimate, x_unit)
    if estimate.too_short or estimate.independent_samples < FEW_SAMPLES:
        estimate = replace(estimate, too_short=True)
        findings.append(Finding("Too short to give an error for a range that is not steady.", "note"))
    else:
        findings += estimate.findings
    return Verdict(estimate=estimate, start=start, is_steady=False, findings=tuple(findings))


def _steady_verdict(series: Series, estimate: MeanEstimate, x_unit: str) -> Verdict:
    start = faint_start(series.y, estimate)
    if not can_start_at(series, start):
        return Verdict(estimate=estimate, findings=estimate.findings)
    time = float(series.x[start])
    text = (
        f"The start, before {quantity(time, x_unit, 6)}, is a little unlike the rest, which may be chance. "
        "Leave it out (-b) if the run did not begin in equilibrium."
    )
    hint = Finding(text, "note", InputOptions.begin, start_action(time, x_unit))
    return Verdict(estimate=estimate, start=start, findings=(*estimate.findings, hint))


def _with_bias(whole: MeanEstimate, rest: MeanEstimate, bias: float) -> MeanEstimate:
    """The mean of the `whole` range, with the error of the steady `rest` and what the start adds to it."""
    return replace(
        rest,
        points=whole.points,
        mean=whole.mean,
        deviation=whole.deviation,
        error=math.hypot(rest.error, bias),
    )


def _start_finding(series: Series, equilibration: Equilibration, x_unit: str) -> Finding:
    index = equilibration.index
    time = float(series.x[index])
    action = start_action(time, x_unit) if can_start_at(series, index) else None
    place = quantity(time, x_unit, 6) if action else f"point {index + 1}"
    if equilibration.settled:
        text = (
            f"The start, before {place}, is unlike the rest and looks like equilibration. Leave it out (-b)."
        )
    else:
        text = (
            f"Equilibration takes half of the range or more, and may not be over. Leave out at least what "
            f"comes before {place} (-b), and run longer."
        )
    return Finding(text, option=InputOptions.begin, action=action)


def _drift_findings(series: Series, start: int) -> list[Finding]:
    """A warning if the points from `start` on drift."""
    drift = detect_drift(series.y[start:])
    signs = []
    if drift.drifts:
        signs.append(f"it drifts by {quantity(drift.change, series.unit, 2)}")
    if drift.halves_disagree:
        gap = abs(drift.halves[0] - drift.halves[1])
        first, second = (to_precision_of(mean, gap) for mean in drift.halves)
        signs.append(f"its halves disagree ({first} against {second} {series.unit}".rstrip() + ")")
    if not signs:
        return []
    opening = "Even without that start" if start else "The series is not steady:"
    return [
        Finding(f"{opening} {' and '.join(signs)}, beyond its noise. The mean has not converged; run longer.")
    ]
