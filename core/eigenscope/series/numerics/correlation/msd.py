"""The mean square displacement of a set."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.checks import checked_step, moderate_values
from eigenscope.series.numerics.correlation.transport import diffusion_constant
from eigenscope.series.numerics.correlation_sums import lagged_means
from eigenscope.series.numerics.statistics import dot


@dataclass(frozen=True, eq=False, kw_only=True)
class Displacement:
    lag: Floats
    msd: Floats
    plateau: float  # 2σ², where the curve of a stationary series levels off
    diffusion: float = math.nan  # D, with MSD = 2Dt at long lags; nan if the motion is not diffusive
    diffusion_error: float = math.nan  # its standard error
    refusal: str = ""  # why there is no D, as a clause: "the run is too short"
    findings: tuple[Finding, ...] = ()


def mean_square_displacement(
    y: ArrayLike, dt: float = 1.0, *, progress: Progress = NO_PROGRESS
) -> Displacement:
    """M_j = Σ_i (y_{i+j} − y_i)²/(n − j) of `y` (n,), for the lags j·`dt`, j = 0…n/2.

    It takes n log n time, and neither an offset nor a drift costs precision.

    `diffusion` is D in one dimension, in the unit of y² per unit of `dt`. It comes from the slowest
    fluctuations of the steps, so neither noise in the positions nor a ballistic start biases it. For motion
    that is confined, subdiffusive, ballistic or too short to tell it is nan, and a finding says which.
    """
    y, dt = moderate_values(y, fewest=2), checked_step(dt)
    lags = np.arange(y.size // 2 + 1, dtype=np.float64)
    centred, steps = y - y[0], np.diff(y)
    centred -= centred.mean()
    squares, step_squares = dot(centred, centred), dot(steps, steps)
    # An FFT of the values errs by ε·squares at every lag, one of the steps by ε·step_squares·j².
    # Each lag is taken from the one that errs less.
    short = min(lags.size, 2 + int(math.sqrt(squares / step_squares))) if step_squares else lags.size
    sums = _sums_from_values(centred, lags.size, progress)
    sums[:short] = _sums_from_steps(y, steps, short, progress)
    diffusion = diffusion_constant([y], dt)
    return Displacement(
        lag=lags * dt,
        msd=sums.clip(min=0) / (y.size - lags),
        plateau=2 * squares / y.size,
        diffusion=diffusion.value,
        diffusion_error=diffusion.error,
        refusal=diffusion.reason,
        findings=diffusion.findings("diffusion constant"),
    )


def _sums_from_values(centred: Floats, lags: int, progress: Progress) -> Floats:
    """Σ (y_{i+j} − y_i)² = Σ y_{i+j}² + Σ y_i² − 2 Σ y_i y_{i+j}."""
    products = _lagged_sums(centred, lags, progress)
    sums: Floats = 2 * (products[0] - products)
    sums[1:] -= np.cumsum(centred[: lags - 1] ** 2 + centred[::-1][: lags - 1] ** 2)
    return sums


def _sums_from_steps(y: Floats, steps: Floats, lags: int, progress: Progress) -> Floats:
    """Σ (y_{i+j} − y_i)² from the lagged products R of the steps.

    Continued by constants at both ends, the series has the sum Σ_{|k|<j} (j − |k|) R_k. The pairs that
    reach beyond an end are then taken off again.
    """
    products = _lagged_sums(steps, lags - 1, progress)
    products[1:] *= 2
    beyond = (y[: lags - 1] - y[0]) ** 2 + (y[::-1][: lags - 1] - y[-1]) ** 2
    return np.concatenate(([0.0], np.cumsum(np.cumsum(products) - beyond)))


def _lagged_sums(values: Floats, lags: int, progress: Progress) -> Floats:
    return lagged_means(values, lags, progress=progress) * np.arange(values.size, values.size - lags, -1.0)
