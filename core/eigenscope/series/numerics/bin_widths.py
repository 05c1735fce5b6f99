"""Choosing a round bin width that suits the data, also where they are counts or were rounded."""

import math
from collections.abc import Sequence

import numpy as np

from eigenscope.base.arrays import Floats

_SAMPLE = 10_000
_MOST_SETS = 16  # that are looked at
_MOST_BINS = 2000  # so that one wild value cannot ask for millions


def round_number(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    power = math.floor(math.log10(value))
    return min(
        (float(f"{digit}e{power}") for digit in (1, 2, 5, 10)),
        key=lambda near: max(near / value, value / near),
    )


def value_step(y: Floats) -> float:
    """The step that the values come in (1 for counts), or 0 if none shows."""
    sample = _sample(y)
    gaps = np.diff(np.unique(sample))
    # Without many repeats, even gaps are chance or a ramp, and no bin width makes a comb of them.
    if not 0 < gaps.size < sample.size / 2 or gaps.min() < 1e-6 * gaps.max():
        return 0.0
    multiples = gaps / gaps.min()
    if np.abs(multiples - np.round(multiples)).max() > 0.01:
        return 0.0
    return float(f"{gaps.sum() / np.round(multiples).sum():.6g}")


def automatic_width(sets: Sequence[Floats], low: float, high: float) -> float:
    """A width for bins that `sets`, with values from `low` to `high`, can share."""
    looked_at = sets[:: math.ceil(len(sets) / _MOST_SETS)]
    widths = [width for width in map(_freedman_diaconis, looked_at) if width > 0]
    size = max(-low, high)
    wanted = min(widths, default=(high - low) / 20 or size / 100 or 1.0)
    width = round_number(max(wanted, high / _MOST_BINS - low / _MOST_BINS, 1e-12 * size, 1e-290))
    step = max(map(value_step, looked_at))
    if step > width / 10 and step <= 100 * width:
        # An odd number of steps keeps the values of a bin symmetric about its centre.
        return float(f"{step * (2 * math.floor(width / step / 2) + 1):.12g}")
    return width


def _freedman_diaconis(y: Floats) -> float:
    sample = np.sort(_sample(y))
    spread = sample[3 * sample.size // 4] - sample[sample.size // 4] or (sample[-1] - sample[0]) / 2
    return float(2 * spread / y.size ** (1 / 3))


def _sample(y: Floats) -> Floats:
    """Values from all along `y`. Unlike a stride, steps of the golden ratio fall in with no period."""
    if y.size <= _SAMPLE:
        return y
    return y[(np.arange(_SAMPLE) * 0.6180339887498949 % 1 * y.size).astype(np.int64)]
