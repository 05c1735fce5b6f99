"""Recognising the correlation function of a hydrogen bond."""

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.series.numerics.checks import moderate_values


def elapsed(time: ArrayLike) -> Floats:
    """The time since the first point."""
    values = moderate_values(time, "time", fewest=3)
    if (np.diff(values) <= 0).any():
        row = np.argmax(np.diff(values) <= 0) + 2
        raise InputError(f"The time of a correlation function must increase, but does not at point {row}.")
    since: Floats = values - values[0]
    return since


def decays(values: Floats) -> bool:
    """Whether `values` could be a probability that falls with time."""
    is_probability = 0 < values[0] <= 1.1 and values.max() <= 1.1 * values[0] and values.min() > -0.5
    return bool(is_probability and values[-(values.size // 4 + 1) :].mean() < 0.95 * values[0])


def falls_from_one(values: Floats) -> bool:
    return bool(abs(values[0] - 1) < 0.1 and decays(values))
