"""Periodic boxes. The rows of a box are its vectors, with a along x and b in the xy plane."""

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats


def nearest_image(steps: NDArray[np.floating], boxes: Floats) -> Floats:
    """`steps` (n, 3), each shortened by whole vectors of its box (n or 1, 3, 3)."""
    nearest = steps.astype(np.float64)
    for axis in (2, 1, 0):
        heights = np.where(boxes[:, axis, axis] > 0, boxes[:, axis, axis], np.inf)
        nearest -= np.rint(nearest[:, axis] / heights)[:, None] * boxes[:, axis]
    return nearest
