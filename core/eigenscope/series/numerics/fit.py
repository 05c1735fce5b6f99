"""Fitting one of gmx's functions to points."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.checks import checked_errors, moderate_values
from eigenscope.series.numerics.fitting.curve import Fit, find_function, fit_points, within
from eigenscope.series.numerics.fitting.points import Points
from eigenscope.series.numerics.linear_fits import usable_errors


def fit(
    x: ArrayLike,
    y: ArrayLike,
    function: str = "aexp",
    *,
    dy: ArrayLike | None = None,
    begin: float | None = None,
    end: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> Fit:
    """The least-squares fit of `function` to the points with `begin` ≤ x ≤ `end`. No start is needed.

        exp       exp(−x/τ)                                  τ
        aexp      A exp(−x/τ)                                τ, A
        exp_exp   A exp(−x/τ₁) + (1 − A) exp(−x/τ₂)          τ₁, A, τ₂
        exp3, exp5, exp7, exp9
                  1 to 4 terms A exp(−x/τ), and a constant   A₁, τ₁, A₂, τ₂, …, c
        vac       exp(−v) (cosh wv + sinh(wv)/w), with v = x/(2τ) and w = √(1 − q)       τ, q
        erffit    (l + r)/2 − (l − r)/2 erf((x − centre)/s²)                             l, r, centre, s

    The standard errors follow from `dy` if it is given, and else from the scatter of the residuals; they
    are widened if the residuals are correlated. Check `failure`: a fit whose parameters the data do not
    determine has none.
    """
    return fit_several(x, y, [function], dy, begin, end, progress)[0]


def fit_several(
    x: ArrayLike,
    y: ArrayLike,
    functions: Sequence[str],
    dy: ArrayLike | None,
    begin: float | None,
    end: float | None,
    progress: Progress,
) -> list[Fit]:
    """`fit` for each of `functions`, which share much of the work."""
    x = moderate_values(x, "x")
    y = moderate_values(y, like=x)
    require_memory(64 * x.size, "The fit")
    errors, findings = (None, []) if dy is None else usable_errors(checked_errors(dy, like=x))
    weight = np.ones(x.size) if errors is None else 1 / errors
    if (x[1:] < x[:-1]).any():
        order = np.argsort(x, kind="stable")
        x, y, weight = x[order], y[order], weight[order]
    window = within(x, begin, end)
    fits = fit_points(
        list(map(find_function, functions)),
        Points(x, y, weight)[window],
        errors_known=errors is not None,
        progress=progress,
    )
    return [replace(each, findings=(*each.findings, *findings)) for each in fits]
