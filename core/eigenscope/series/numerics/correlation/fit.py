"""Fits to an autocorrelation function, whose lags share their noise."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.correlation.function import NEEDS_MORE, Autocorrelation
from eigenscope.series.numerics.correlation.plateau import WIDEST_ERROR
from eigenscope.series.numerics.correlation_sums import until_zero
from eigenscope.series.numerics.fitting.curve import Fit, Parameter, find_function, fit_points, within
from eigenscope.series.numerics.fitting.points import Points
from eigenscope.series.numerics.shared_noise import NeedsRuns


def fit_autocorrelation(
    correlation: Autocorrelation,
    function: str = "exp",
    *,
    begin: float = 0.0,
    end: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> Fit:
    """Fit `function` (see `fit`) to the lags from `begin` to `end`, as gmx does.

    Lag t counts with the weight 1 / (τ + t), τ being a rough decay time. Neighbouring lags share their
    noise, so the standard errors come from Bartlett's formula and a jackknife over blocks of the run, not
    from the residuals. They are nan if the run is too short. `Fit.tail` is the integral from `begin` on.
    """
    return fit_several_to(correlation, [function], begin, end, progress)[0]


def fit_several_to(
    correlation: Autocorrelation,
    functions: Sequence[str],
    begin: float,
    end: float | None,
    progress: Progress,
) -> list[Fit]:
    """`fit_autocorrelation` for each of `functions`, which share much of the work."""
    values, dt = correlation.values, correlation.dt
    begin = max(begin, 0.0)
    end = values.size * dt if end is None or end <= 0 else end
    window = within(correlation.time, begin, end)
    first = window.start
    positive = until_zero(values[first:])
    rough_time = dt * (positive.sum() / positive[0] - 0.5) if positive.size else end
    time = correlation.time[window]
    fits = fit_points(
        list(map(find_function, functions)),
        Points(time, values[window], (rough_time + time) ** -0.5),
        noise=lambda weights: correlation.variance_of(np.pad(weights, (first, 0))),
        quoted_noise=lambda weights: correlation.quoted_variance(np.pad(weights, (first, 0))),
        tail_from=begin,
        progress=progress,
    )
    if not correlation.why_no_errors:
        return [_with_allowance(each, correlation.unseen_stretch) for each in fits]
    withheld = NeedsRuns(f"The fit has no errors: {correlation.why_no_errors}. {NEEDS_MORE}")
    return [each if each.failure else replace(each, findings=(*each.findings, withheld)) for each in fits]


def _with_allowance(fit: Fit, stretch: float) -> Fit:
    """The relative error `stretch` is added to its times, but leaves none of them undetermined."""

    def widened(each: Parameter) -> Parameter:
        widest = WIDEST_ERROR * abs(each.value)
        if each.dimension != "x" or not each.error < widest:
            return each
        return replace(each, error=min(math.hypot(each.error, stretch * each.value), widest))

    return replace(
        fit,
        parameters=tuple(map(widened, fit.parameters)),
        tail=widened(fit.tail),
        mean_lifetime=fit.mean_lifetime and widened(fit.mean_lifetime),
    )
