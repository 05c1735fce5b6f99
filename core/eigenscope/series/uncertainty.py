"""The standard error of the mean of a correlated series."""

import math
from dataclasses import dataclass

import numpy as np

from eigenscope.arrays import Floats
from eigenscope.findings import Finding


@dataclass(frozen=True, kw_only=True)
class MeanEstimate:
    points: int
    mean: float
    error: float
    interval95: tuple[float, float]
    independent_samples: float
    correlation_time: float
    too_short: bool
    findings: tuple[Finding, ...] = ()


def estimate_mean(y: Floats, dt: float = 1.0) -> MeanEstimate:
    """The mean of `y` with its standard error, from Geyer's initial positive sequence."""
    from scipy.special import stdtrit

    mean = float(y.mean())
    power = np.abs(np.fft.rfft(y - mean, 2 * y.size)) ** 2
    covariance = np.fft.irfft(power)[: y.size] / y.size
    pairs = covariance[: y.size // 2 * 2].reshape(-1, 2).sum(axis=1)
    total = 2 * pairs[np.logical_and.accumulate(pairs > 0)].sum() - covariance[0]
    inefficiency = max(1.0, total / covariance[0]) if covariance[0] > 0 else 1.0
    samples = y.size / inefficiency
    error = math.sqrt(covariance[0] / samples)
    reach = error * float(stdtrit(max(1.0, samples - 1), 0.975))
    return MeanEstimate(
        points=y.size,
        mean=mean,
        error=error,
        interval95=(mean - reach, mean + reach),
        independent_samples=samples,
        correlation_time=inefficiency * dt / 2,
        too_short=samples < 15,
    )
