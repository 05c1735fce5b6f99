"""Checking the arrays that the functions on eigenvectors are given."""

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, checked_array


def checked_vectors(vectors: ArrayLike, name: str = "vectors") -> Floats:
    return checked_array(vectors, name, "vectors", "atoms", 3)


def checked_variances(variances: ArrayLike, vectors: Floats) -> Floats:
    """One for each of `vectors`. Negative ones are rounding noise, and count as 0."""
    return np.maximum(checked_array(variances, "variances", len(vectors)), 0.0)
