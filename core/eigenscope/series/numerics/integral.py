"""The integral of a set by the trapezium rule."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.series.numerics.checks import checked_errors, moderate_values
from eigenscope.series.numerics.shared_noise import ONE_RUN, is_function_of_lag, is_smoother_than_errors
from eigenscope.series.options.statistics import IntegralOptions


@dataclass(frozen=True, eq=False, kw_only=True)
class Integral:
    value: float
    error: float | None  # None without errors of y; nan if they are not independent
    running: Floats  # from the first x to each x
    running_error: Floats | None
    averaged_from: float | None  # None if `value` is the end of the running integral
    findings: tuple[Finding, ...] = ()


def integral(
    x: ArrayLike,
    y: ArrayLike,
    *,
    dy: ArrayLike | None = None,
    average_from: float | None = None,
    shared_noise: bool = False,
) -> Integral:
    """∫ y dx by the trapezium rule, for any spacing of `x` (n,).

    Independent errors `dy` give the error √Σ (w_i dy_i)², where w_i is the weight of point i in the rule.
    With `average_from`, value and error are the means of the running ones over x ≥ `average_from`, which
    steadies an integral that has reached its plateau.

    The error is nan if the points share their noise, as those of a correlation function do. That is told
    from their shape, or from their being smoother than `dy` allows; `shared_noise` says so outright.
    """
    x = moderate_values(x, "x", fewest=2)
    y = moderate_values(y, like=x)
    half_steps = np.diff(x) / 2
    running = np.zeros(x.size)
    np.cumsum(half_steps * (y[1:] + y[:-1]), out=running[1:])
    running_error, findings = None, []
    if dy is not None:
        dy = checked_errors(dy, like=x)
        running_error = _running_error(half_steps, dy)
        is_measured = np.ptp(dy) > 0  # one error for all points is a tolerance, and tells nothing of noise
        if (shared_noise and dy.any()) or (
            is_measured and (is_function_of_lag(x, y) or is_smoother_than_errors(y, dy))
        ):
            running_error[:] = math.nan
            findings.append(ONE_RUN)
    if half_steps.min() < 0 < half_steps.max():
        turn = max(np.argmax(half_steps < 0), np.argmax(half_steps > 0))
        findings.append(
            Finding(
                f"The curve turns back after x = {x[turn]:g}, and steps backwards count as negative area. "
                "For a restarted run, keep the later rows (-restarts).",
                option=ReadingOptions.restarts,
            )
        )
    if average_from is not None and not average_from <= x.max():
        text = (
            f"The averaging start (-aver_start) is beyond the data, which end at x = {x.max():g}. "
            "This is the whole integral."
        )
        findings.append(Finding(text, option=IntegralOptions.average_from))
        average_from = None
    used = slice(-1, None) if average_from is None else x >= average_from
    return Integral(
        value=float(running[used].mean()),
        error=None if running_error is None else float(running_error[used].mean()),
        running=running,
        running_error=running_error,
        averaged_from=average_from,
        findings=tuple(findings),
    )


def _running_error(half_steps: Floats, dy: Floats) -> Floats:
    """The point at which an integral ends has only the half step before it; earlier ones have both."""
    inner_weights = half_steps + np.concatenate(([0.0], half_steps[:-1]))
    variance = np.cumsum((inner_weights * dy[:-1]) ** 2) + (half_steps * dy[1:]) ** 2
    return np.concatenate(([0.0], np.sqrt(variance)))
