"""Periodic boxes. The rows of a box are its vectors, which may point anywhere."""

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats

_PLACEHOLDER = 1.001  # nm. No simulation has so small a box, but programs write 1 Å or 1 nm for "none".


def box_normals(boxes: Floats) -> Floats:
    """For each vector of `boxes` (n, 3, 3), the one whose product with a step counts the boxes it spans.

    That is its part at right angles to the vectors before it, over that height squared. It is zero where
    there is no periodicity. Reference: Babai, Combinatorica 6, 1 (1986).
    """
    rests, normals = np.array(boxes, dtype=np.float64), np.zeros(boxes.shape)
    for axis in range(3):
        rest = rests[:, axis].copy()
        squares = np.sum(rest**2, axis=1, keepdims=True)
        normals[:, axis] = rest / np.where(squares > _PLACEHOLDER**2, squares, np.inf)
        rests -= (rests @ normals[:, axis, :, None]) * rest[:, None]
    return normals


def nearest_image(steps: NDArray[np.floating], box: Floats) -> Floats:
    """`steps` (n, 3), each shortened by whole vectors of `box`. Exact below half the box's least height."""
    nearest, normals = steps.astype(np.float64), box_normals(box[None])[0]
    for axis in (2, 1, 0):
        nearest -= np.rint(nearest @ normals[axis])[:, None] * box[axis]
    return nearest


def distances(positions: NDArray[np.floating], pairs: NDArray[np.int64], box: Floats) -> Floats:
    """Between the atoms of each of `pairs` (n, 2), across the faces of the box where that is shorter."""
    steps = positions[pairs[:, 1]] - positions[pairs[:, 0]]
    lengths: Floats = np.linalg.norm(nearest_image(steps, box), axis=1)
    return lengths
