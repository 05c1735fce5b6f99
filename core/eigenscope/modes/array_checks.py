"""Checking the arrays that the functions on eigenvectors are given."""

import math

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.arrays import Floats
from eigenscope.errors import InputError


def checked_array(values: ArrayLike, name: str, *shape: int | str) -> Floats:
    """`values` as finite float64. A word in `shape` stands for any length above 0."""
    wanted = f"({', '.join(map(str, shape))})"
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be numbers, with the shape {wanted}.") from None
    lengths_fit = (
        length > 0 if isinstance(asked, str) else length == asked
        for length, asked in zip(array.shape, shape, strict=True)
    )
    if array.ndim != len(shape) or not all(lengths_fit):
        raise InputError(f"The {name} must have the shape {wanted}; got {array.shape}.")
    if not np.isfinite(array).all():
        raise InputError(f"The {name} hold a value that is not a finite number.")
    return array


def checked_vectors(vectors: ArrayLike, name: str = "vectors") -> Floats:
    return checked_array(vectors, name, "vectors", "atoms", 3)


def checked_variances(variances: ArrayLike, vectors: Floats) -> Floats:
    """One for each of `vectors`. Negative ones are rounding noise, and count as 0."""
    return np.maximum(checked_array(variances, "variances", len(vectors)), 0.0)


def check_temperature(temperature: float) -> None:
    if not (math.isfinite(temperature) and temperature > 0):
        raise InputError(f"The temperature (-temp) must be above 0 K; got {temperature:g}.")
