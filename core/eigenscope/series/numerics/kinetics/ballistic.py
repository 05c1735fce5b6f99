"""Removing the ultrafast, "ballistic" part of a hydrogen-bond correlation function."""

import math
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.checks import checked_values
from eigenscope.series.numerics.fitting.curve import Parameter, find_minimum, within
from eigenscope.series.numerics.fitting.diagnostics import NEGLIGIBLE, SIGNIFICANT_GAIN, Diagnostics, Sharing
from eigenscope.series.numerics.fitting.functions import with_constant
from eigenscope.series.numerics.fitting.points import Points
from eigenscope.series.numerics.fitting.solver import Minimum
from eigenscope.series.numerics.kinetics.correlations import elapsed
from eigenscope.series.numerics.shared_noise import is_function_of_lag
from eigenscope.series.options.kinetics import USUAL_DURATION, BallisticOptions

_LONGEST_AUTOMATIC = 2.0  # ps; a longer window would take the breaking of bonds for libration
_SMALLEST_SHARE = 0.01  # of the fall within the window; a smaller term only corrects the others


@dataclass(frozen=True, eq=False, kw_only=True)
class Ballistic:
    amplitude: Parameter  # A of the ballistic term A exp(−t/τ)
    decay_time: Parameter  # its τ in ps; an upper limit, named "τ at most", if the points do not resolve it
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
    duration: float | None = USUAL_DURATION,
    exponentials: int = 4,
    steepest: bool = False,
    progress: Progress = NO_PROGRESS,
) -> Ballistic:
    """Find and remove the fastest part of the bond correlation function `c`; `time` is in ps.

    A constant and up to `exponentials` terms A exp(−t/τ), as many as the data support, are fitted to the
    first `duration` ps. The ballistic term has the shortest τ or, with `steepest`, the largest A/τ.
    Its errors are nan unless the points have independent noise, which those from a simulation do not.

    Reference: O. Markovitch and N. Agmon, J. Chem. Phys. 129, 084505 (2008).
    """
    BallisticOptions(duration=duration, exponentials=exponentials)
    since = elapsed(time)
    values = checked_values(c, "c", like=since)
    needed = 2 * exponentials + 1
    if duration is None:
        enough = float(since[min(2 * needed, since.size - 1)])
        duration = max(USUAL_DURATION, min(enough, _LONGEST_AUTOMATIC))
    count = within(since, duration, None).start
    if count < needed:
        raise InputError(
            f"The ballistic fit needs {needed} points within the first {duration:g} ps, and has {count}. "
            "Save frames every 0.01 ps, or fit a longer stretch (-baltime) or fewer terms (-nbalexp).",
            option=BallisticOptions.duration,
        )
    points = Points(since[:count], values[:count], np.ones(count))
    found = [
        result
        for best in _significant_fits(points, exponentials, progress)
        if (result := _without_ballistic_term(best, points, since, values, duration, steepest))
    ]
    if not found:
        raise InputError(
            f"No ballistic part is found: nothing dies out within {duration:g} ps (-baltime).",
            option=BallisticOptions.duration,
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
        best = find_minimum(with_constant(count), points, progress)
        gain = (fits[-1].cost if fits else points.flat_cost) - best.cost
        is_empty = np.abs(best.amplitudes[:count]).min() < NEGLIGIBLE
        if is_empty or gain <= SIGNIFICANT_GAIN * Diagnostics(best, points).variance:
            break
        fits.append(best)
    return fits


def _without_ballistic_term(
    best: Minimum, points: Points, time: Floats, values: Floats, duration: float, steepest: bool
) -> Ballistic | None:
    """`values` without the ballistic term of `best`; None unless that is a well-defined part of them."""
    times, amplitudes = np.exp(best.shape), best.amplitudes[:-1]
    matters = np.abs(amplitudes) > _SMALLEST_SHARE * np.ptp(points.y)
    term = int(np.argmax((amplitudes if steepest else matters) / times))
    amplitude, decay = float(amplitudes[term]), float(times[term])
    sharing: Sharing = "yes" if is_function_of_lag(time, values) else "likely"
    diagnostics = Diagnostics(best, points, hold_bounds=True, sharing=sharing)
    amplitude_error = diagnostics.error({term: 1.0})
    is_split = np.count_nonzero(np.abs(best.shape - best.shape[term]) < 0.1) > 1
    if not (best.converged and 2 * amplitude_error < amplitude < 1 and decay < duration) or is_split:
        return None
    findings = list(diagnostics.widening.findings)
    by_time = {best.model.terms + term: decay}
    decay_time = Parameter("τ", decay, diagnostics.quoted_error(by_time), "x")
    if best.at_lower[term] or diagnostics.error(by_time) > decay:
        if decay > time[1] / 2:
            return None
        decay_time = Parameter("τ at most", float(time[1]) / 2, math.nan, "x")
        text = (
            "The ballistic part is over by the second point, so only its size is known. "
            "Save frames more often."
        )
        findings.append(Finding(text, "note"))
    return Ballistic(
        amplitude=Parameter("A", amplitude, diagnostics.quoted_error({term: 1.0})),
        decay_time=decay_time,
        corrected=(values - amplitude * np.exp(-time / decay)) / (1 - amplitude),
        exponentials=times.size,
        terms=tuple(
            (float(amplitudes[each]), float(times[each]))
            for each in np.argsort(times).tolist()
            if 0 < diagnostics.error({best.model.terms + each: 1.0}) < 1
        ),
        duration=duration,
        residuals=diagnostics.residuals,
        findings=tuple(findings),
        _minimum=best,
    )
