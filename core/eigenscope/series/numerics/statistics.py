"""Mean, standard deviation, and how far the third and fourth cumulants are from a Gaussian's."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.base.parallel import kernel, spans
from eigenscope.series.numerics.checks import checked_values

_CHUNK = 1 << 16  # stays in the processor's cache between the two passes over it


@dataclass(frozen=True, kw_only=True)
class Statistics:
    points: int
    mean: float
    deviation: float  # σ, with divisor n
    naive_error: float  # σ/√(n − 1): the error of the mean only if the points are independent
    third_cumulant: float  # μ3/(σ³ √(8/π))
    fourth_cumulant: float  # μ4/(3σ⁴) − 1
    minimum: float
    maximum: float
    findings: tuple[Finding, ...] = ()

    @property
    def skewness(self) -> float:
        return self.third_cumulant * math.sqrt(8 / math.pi)

    @property
    def excess_kurtosis(self) -> float:
        return 3 * self.fourth_cumulant


def statistics(y: ArrayLike) -> Statistics:
    """The moments of `y` (n,), accurate however large its offset.

    With μ_k the mean of (y − ⟨y⟩)^k and σ² = μ2, the cumulants are scaled as gmx scales them:
    μ3/(σ³ √(8/π)) and μ4/(3σ⁴) − 1. Both are 0 for a Gaussian, and by convention for a constant.
    """
    y = checked_values(y)
    low, high = float(y.min()), float(y.max())
    # A power of two loses nothing, and keeps the fourth powers within the range of a float.
    scale = math.ldexp(1.0, max(math.frexp(high / 2 - low / 2)[1] - 1, -1000))
    origin = low / 2 + high / 2
    chunks = np.array([_moments(y[span], origin, 1 / scale) for span in spans(y.size, _CHUNK)])
    shift, second, third, fourth = _pooled(chunks)
    varies = low < high and second > 0
    deviation = scale * math.sqrt(second) if varies else 0.0
    return Statistics(
        points=y.size,
        mean=origin + scale * shift if varies else low,
        deviation=deviation,
        naive_error=deviation / math.sqrt(y.size - 1) if varies else 0.0,
        third_cumulant=third / (second**1.5 * math.sqrt(8 / math.pi)) if varies else 0.0,
        fourth_cumulant=fourth / (3 * second**2) - 1 if varies else 0.0,
        minimum=low,
        maximum=high,
    )


def dot(first: Floats, second: Floats) -> float:
    """Σ first·second. `@` would wake BLAS's threads, which then fight the pool's for the same cores."""
    return float(np.einsum("i,i->", first, second))


def _pooled(chunks: Floats) -> tuple[float, float, float, float]:
    """The mean and the central moments of the whole, from the rows that `_moments` gives for its parts."""
    count, centre, first, second, third, fourth = chunks.T
    total = count.sum()
    mean = (count * centre + first).sum() / total
    gap = centre - mean
    sums = (
        second + gap * (2 * first + gap * count),
        third + gap * (3 * second + gap * (3 * first + gap * count)),
        fourth + gap * (4 * third + gap * (6 * second + gap * (4 * first + gap * count))),
    )
    second_moment, third_moment, fourth_moment = (float(each.sum() / total) for each in sums)
    return float(mean), second_moment, third_moment, fourth_moment


@kernel
def _moments(y: Floats, origin: float, factor: float) -> tuple[float, float, float, float, float, float]:
    """For u = (y − origin)·factor: the count, a centre near its mean, and the sums of (u − centre)^1…4."""
    centre = 0.0
    for value in y:
        centre += (value - origin) * factor
    centre /= y.size
    first = second = third = fourth = 0.0
    for value in y:
        gap = (value - origin) * factor - centre
        square = gap * gap
        first += gap
        second += square
        third += square * gap
        fourth += square * square
    return float(y.size), centre, first, second, third, fourth
