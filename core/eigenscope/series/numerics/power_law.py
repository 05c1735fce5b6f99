"""The fit y = b·x^a, as a straight line on logarithmic axes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import interruptible
from eigenscope.series.numerics.checks import moderate_values
from eigenscope.series.numerics.linear_fits import linear_regression
from eigenscope.series.numerics.shared_noise import is_function_of_lag

_LARGEST_LOGARITHM = 700.0  # exp overflows above 709


@dataclass(frozen=True, eq=False, kw_only=True)
class PowerLaw:
    exponent: float
    prefactor: float
    exponent_error: float  # nan for two points, or if it is withheld
    prefactor_error: float
    scatter: float  # √(RSS/(n − 2)) of ln y
    x: Floats  # the points that were fitted
    y: Floats
    residuals: Floats  # of ln y
    stopped_at: int | None  # index of the first y that is not above 0
    degrees_of_freedom: float = math.inf  # of the errors, for Student's t
    findings: tuple[Finding, ...] = ()


def power_law(x: ArrayLike, y: ArrayLike, *, shared_noise: bool = False) -> PowerLaw:
    """y = prefactor·x^exponent, from an unweighted line through (ln x, ln y).

    Points with x ≤ 0 are passed over. Of the others, those before the first y ≤ 0 are used. The errors, and
    `shared_noise`, are those of `linear_regression`.
    """
    x = moderate_values(x, "x", fewest=2)
    y = moderate_values(y, like=x)
    shared_noise = shared_noise or is_function_of_lag(x, y)
    used = x > 0
    findings = []
    if not used.all():
        findings.append(Finding("Points with x ≤ 0 have no logarithm and are left out.", "note"))
    stops = used & (y <= 0)
    stop = int(stops.argmax()) if stops.any() else None
    if stop is not None:
        used[stop:] = False
        findings.append(Finding(f"The fit ends before x = {x[stop]:g}, where y is not above 0."))
    if np.count_nonzero(used) < 2:
        why = "x is not above 0" if stop is None else f"y is {y[stop]:g} at x = {x[stop]:g}"
        raise InputError(f"A power law (-power) needs at least two points with x and y above 0, but {why}.")
    x, y = x[used], y[used]
    line = linear_regression(*map(np.log, interruptible((x, y))), shared_noise=shared_noise)
    if abs(line.intercept) > _LARGEST_LOGARITHM:
        raise InputError(
            f"x spans too small a ratio for a power law (-power): the exponent is {line.slope:.3g}."
        )
    prefactor = math.exp(line.intercept)
    return PowerLaw(
        exponent=line.slope,
        prefactor=prefactor,
        exponent_error=line.slope_error,
        prefactor_error=prefactor * line.intercept_error,
        scatter=line.scatter,
        x=x,
        y=y,
        residuals=line.residuals,
        stopped_at=stop,
        degrees_of_freedom=line.degrees_of_freedom,
        findings=(*findings, *line.findings),
    )
