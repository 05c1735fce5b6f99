"""The result of block averaging."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.arrays import Floats
from eigenscope.findings import Finding
from eigenscope.series.fitting.block_curve import TwoTimes


@dataclass(frozen=True, kw_only=True)
class HessEstimate:
    """The error of the mean for the autocorrelation a exp(−t/τ₁) + (1 − a) exp(−t/τ₂), a being `fraction`.

    With one exponential, a is 1 and τ₂ repeats τ₁. A standard error is nan where nothing was fitted.
    """

    estimate: float  # nan if no estimate is possible
    fraction: float
    tau1: float
    tau2: float
    scale: float  # σ / √T
    fraction_error: float = math.nan
    tau1_error: float = math.nan
    tau2_error: float = math.nan

    @property
    def has_parameters(self) -> bool:
        """False if there is no estimate, or if two nearly equal times with opposite weights make it up."""
        are_mixed_up = not 0 <= self.fraction <= 1 and self.tau2 < 1.05 * self.tau1
        return not (math.isnan(self.estimate) or are_mixed_up)

    def curve(self, block_time: ArrayLike) -> Floats:
        """The error that blocks of these durations should give."""
        times = np.asarray(block_time, dtype=np.float64).ravel()
        if not self.scale:
            return np.zeros_like(times)
        squares = TwoTimes(self.fraction, self.tau1, self.tau2).curve(times)
        return self.scale * np.sqrt(np.maximum(squares, 0))


@dataclass(frozen=True, eq=False, kw_only=True)
class BlockError:
    points: int
    dt: float
    mean: float
    deviation: float  # σ, with the divisor n
    block_time: Floats  # ascending
    error: Floats  # of the mean, if blocks of that duration were independent
    uncertainty: Floats  # of each `error`
    fit: HessEstimate
    autocorrelation_fit: HessEstimate | None = None
    too_short: bool = False
    findings: tuple[Finding, ...] = ()

    @property
    def estimate(self) -> float:
        """Hess's estimate of the standard error of the mean; nan if none is possible."""
        return self.fit.estimate
