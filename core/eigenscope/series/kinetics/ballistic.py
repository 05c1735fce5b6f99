"""Removing the ultrafast, "ballistic" part of a hydrogen-bond correlation function (-bal)."""

import math
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.arrays import Floats
from eigenscope.errors import InputError
from eigenscope.figures.description import Axis, Curve, Figure, WidthHandle
from eigenscope.findings import Finding
from eigenscope.options import Options, option
from eigenscope.progress import UNWATCHED, Progress
from eigenscope.report import Headline, Report
from eigenscope.series.checks import checked_values
from eigenscope.series.dataset import Series
from eigenscope.series.fitting.curve import Parameter, locate_minimum, within
from eigenscope.series.fitting.display import (
    MOST_HEADLINES,
    parameter_tables,
    parameter_texts,
    smooth_overlay,
)
from eigenscope.series.fitting.exponentials import with_constant
from eigenscope.series.fitting.judging import NEGLIGIBLE, SIGNIFICANT_GAIN, Evidence
from eigenscope.series.fitting.points import Points
from eigenscope.series.fitting.solver import Minimum
from eigenscope.series.kinetics.hydrogen_bonds import (
    MARKOVITCH,
    TIME_AXIS,
    analyse_correlations,
    elapsed,
    sets_in_picoseconds,
)
from eigenscope.series.loading.inputs import input_groups
from eigenscope.series.panels import PerSet, fit_panels
from eigenscope.specs import Integer, Real, Switch

_USUAL_DURATION = 0.2  # ps
_LONGEST_AUTOMATIC = 2.0  # ps
_SMALLEST_SHARE = 0.01  # of the fall within the stretch; a smaller term only touches up the others
_VIEWED_DURATIONS = 3
_DURATION = "ballistic.duration"


@dataclass(frozen=True, kw_only=True)
class BallisticOptions(Options, key="ballistic", title="Ballistic part"):
    duration: float | None = option(
        _USUAL_DURATION,
        Real(
            "-baltime",
            "Fit the first",
            "How long a stretch to fit; auto is 0.2 ps, or longer if that holds too few points.",
            positive=True,
            automatic="auto",
            unit="ps",
        ),
        in_window=None,
    )
    exponentials: int = option(
        4, Integer("-nbalexp", "Exponentials", "The most exponentials to fit to that stretch.", low=1, high=6)
    )
    steepest: bool = option(
        False,
        Switch(
            "-balslope", "Steepest term", "Remove the term that falls most steeply, not the shortest-lived."
        ),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Ballistic:
    amplitude: Parameter  # A of the ballistic term A exp(−t/τ)
    decay_time: Parameter  # its τ in ps; an upper limit, without an error, if the points do not resolve it
    corrected: Floats  # (c − A exp(−t/τ)) / (1 − A), at all times
    exponentials: int  # how many were fitted
    terms: tuple[tuple[float, float], ...]  # A and τ of those that the points determine, the fastest first
    duration: float
    residuals: Floats  # of the first points, which were fitted
    findings: tuple[Finding, ...]
    _minimum: Minimum = field(repr=False)

    def curve(self, time: ArrayLike) -> Floats:
        """The whole fit, at times counted from the first point."""
        return self._minimum.curve(np.asarray(time, dtype=np.float64).ravel())


def ballistic(
    time: ArrayLike,
    c: ArrayLike,
    *,
    duration: float | None = _USUAL_DURATION,
    exponentials: int = 4,
    steepest: bool = False,
    progress: Progress = UNWATCHED,
) -> Ballistic:
    """Find and remove the fastest part of the bond correlation function `c`; `time` is in ps.

    A constant and up to `exponentials` terms A exp(−t/τ), as many as the data support, are fitted to the
    first `duration` ps. The ballistic term has the shortest τ or, with `steepest`, the largest A/τ.

    Reference: O. Markovitch and N. Agmon, J. Chem. Phys. 129, 084505 (2008).
    """
    BallisticOptions(duration=duration, exponentials=exponentials)
    since = elapsed(time)
    values = checked_values(c, "c", like=since)
    needed = 2 * exponentials + 1
    if duration is None:
        enough = float(since[min(2 * needed, since.size - 1)])
        duration = max(_USUAL_DURATION, min(enough, _LONGEST_AUTOMATIC))
    count = within(since, duration, None).start
    if count < needed:
        raise InputError(
            f"The ballistic fit needs {needed} points within the first {duration:g} ps, and has {count}. "
            "Save frames every 0.01 ps, or fit a longer stretch (-baltime) or fewer terms (-nbalexp).",
            option=_DURATION,
        )
    points = Points(since[:count], values[:count], np.ones(count))
    found = [
        result
        for best in _significant_fits(points, exponentials, progress)
        if (result := _separated(best, points, since, values, duration, steepest))
    ]
    if not found:
        raise InputError(
            f"No ballistic part is found: nothing dies out within {duration:g} ps (-baltime).",
            option=_DURATION,
        )
    result = found[-1]
    if result.exponentials < exponentials:
        text = f"The data support {result.exponentials} of the {exponentials} exponentials (-nbalexp)."
        return replace(result, findings=(*result.findings, Finding(text, "note")))
    return result


def _significant_fits(points: Points, most: int, progress: Progress) -> list[Minimum]:
    """Fits of 1, 2, … exponentials, until the added term is empty or fits only noise."""
    fits: list[Minimum] = []
    for count in range(1, min(most, points.x.size // 2 - 1) + 1):
        best = locate_minimum(with_constant(count), points, progress)
        gain = (fits[-1].cost if fits else points.flat_cost) - best.cost
        is_empty = np.abs(best.amplitudes[:count]).min() < NEGLIGIBLE
        if is_empty or gain <= SIGNIFICANT_GAIN * Evidence(best, points).variance:
            break
        fits.append(best)
    return fits


def _separated(
    best: Minimum, points: Points, time: Floats, values: Floats, duration: float, steepest: bool
) -> Ballistic | None:
    """`values` without the ballistic term of `best`; None unless that is a well-defined part of them."""
    times, amplitudes = np.exp(best.shape), best.amplitudes[:-1]
    matters = np.abs(amplitudes) > _SMALLEST_SHARE * np.ptp(points.y)
    term = int(np.argmax((amplitudes if steepest else matters) / times))
    amplitude, decay = float(amplitudes[term]), float(times[term])
    evidence = Evidence(best, points, hold_bounds=True)
    amplitude_error = evidence.error({term: 1.0})
    is_split = np.count_nonzero(np.abs(best.shape - best.shape[term]) < 0.1) > 1
    if not (best.converged and 2 * amplitude_error < amplitude < 1 and decay < duration) or is_split:
        return None
    findings = []
    decay_time = Parameter("τ", decay, evidence.error({best.model.terms + term: decay}), "x")
    if best.at_lower[term] or decay_time.error > decay:
        if decay > time[1] / 2:
            return None
        decay_time = Parameter("τ at most", float(time[1]) / 2, math.nan, "x")
        text = (
            "The ballistic part is over by the second point, so only its size is known. "
            "Save frames more often."
        )
        findings.append(Finding(text, "note"))
    return Ballistic(
        amplitude=Parameter("A", amplitude, amplitude_error),
        decay_time=decay_time,
        corrected=(values - amplitude * np.exp(-time / decay)) / (1 - amplitude),
        exponentials=times.size,
        terms=tuple(
            (float(amplitudes[each]), float(times[each]))
            for each in np.argsort(times).tolist()
            if 0 < evidence.error({best.model.terms + each: 1.0}) < 1
        ),
        duration=duration,
        residuals=evidence.residuals,
        findings=tuple(findings),
        _minimum=best,
    )


def ballistic_of(context: Context, series: Series) -> Ballistic:
    """`ballistic` of one of `sets_in_picoseconds(context)`, computed once."""

    def compute(context: Context) -> Ballistic:
        return ballistic(
            series.x, series.y, **vars(context.settings[BallisticOptions]), progress=context.progress
        )

    return context.remember(
        ("ballistic.set", series.place), (BallisticOptions, *input_groups(context)), compute
    )


def without_derivative(context: Context) -> Context:
    """To the ballistic fit, -d means the steepest term, as gmx's manual says; the data stay as they are."""
    changes = {"input.derivative": False, "ballistic.steepest": True}
    return context.changed(changes) if context.settings.value("input.derivative") else context


def ballistic_parts_of(context: Context) -> PerSet[Ballistic]:
    plain = without_derivative(context)
    sets = sets_in_picoseconds(plain)
    parts = analyse_correlations(plain, sets, "The ballistic fit (-bal)", partial(ballistic_of, plain))
    note = Finding("Here -d chooses the steepest term, as -balslope does; no derivative is taken.", "note")
    return parts if plain is context else replace(parts, findings=(*parts.findings, note))


def _run(context: Context) -> Report:
    parts = ballistic_parts_of(context)
    duration = max(each.duration for each in parts.results)
    fitted, corrected, headlines, viewed = [], [], [], []
    for series, each in parts.pairs():
        count = each.residuals.size
        is_sparse = count <= 70 and series.x.size <= 20_000
        data = Curve(series.x, series.y, series.name, series.place, style="points" if is_sparse else "line")
        fitted.append(smooth_overlay(data, series.x[:count], each.residuals, each.curve))
        name = f"{series.name}, corrected" if len(parts.sets) > 1 else "Corrected"
        corrected.append(Curve(series.x, each.corrected, name, series.place, style="dashed"))
        texts = parameter_texts((each.amplitude, each.decay_time), "ps", "")
        headlines.append(
            Headline(series.name, ", ".join(texts), "the ballistic term A exp(−t/τ)", series.place)
        )
        viewed += [values[: _VIEWED_DURATIONS * count] for values in (series.y, each.corrected)]
    end = min(_VIEWED_DURATIONS * duration, max(float(series.x[-1]) for series in parts.sets))
    low, high = min(float(each.min()) for each in viewed), max(float(each.max()) for each in viewed)
    x = replace(TIME_AXIS, limits=(-end / 50, end))
    y = Axis("C(t)", limits=(low - (high - low) / 20, high + (high - low) / 20))
    top, residuals = fit_panels(x, y, fitted, behind=corrected)
    top = replace(top, handles=(WidthHandle("Fit window", _DURATION, 0.0, duration),))
    return Report(
        figure=Figure("Ballistic part", (top, residuals)),
        headlines=tuple(headlines[:MOST_HEADLINES]),
        tables=parameter_tables(
            ((series, (each.amplitude, each.decay_time)) for series, each in parts.pairs()), "ps"
        ),
        findings=parts.findings,
    )


ANALYSIS = Analysis(
    key="ballistic",
    title="Ballistic part",
    options=(BallisticOptions,),
    run=_run,
    method=Method(
        formulas=(
            r"C(t) \approx \sum_j A_j\,e^{-t/\tau_j} + c",
            r"C'(t) = \frac{C(t) - A\,e^{-t/\tau}}{1 - A}",
        ),
        reading=(
            "In the first tenth of a picosecond, librations take bonds out of the geometric criterion and "
            "back without breaking them. A sum of exponentials is fitted to that stretch and its fastest "
            "term is removed. The corrected curve, dashed, should leave 1 smoothly, without the first drop."
        ),
        sentence="The ballistic part of the hydrogen-bond correlation function was fitted and subtracted.",
        papers=(MARKOVITCH,),
    ),
    # The default name is gmx's, misspelling included.
    outputs=(
        Output("-bal", "Write the correlation functions without their ballistic part.", "ballisitc.xvg"),
    ),
)
