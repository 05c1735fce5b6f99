"""A periodic box as three vectors, and as lengths and angles."""

import numpy as np

from eigenscope.base.arrays import Floats


def box_vectors(lengths: Floats, angles: Floats) -> Floats:
    """Boxes (…, 3, 3), with a along x and b in the xy plane. `angles` are α, β, γ in degrees.

    Angles that no box has give NaN. Lengths of zero give a box of zeros.
    """
    with np.errstate(all="ignore"):
        cosines = np.where(angles == 90, 0, np.cos(np.radians(angles)))
        alpha, beta, gamma = np.moveaxis(cosines, -1, 0)
        directions = np.zeros((*lengths.shape, 3))
        directions[..., 0, 0] = 1
        directions[..., 1, 0] = gamma
        directions[..., 1, 1] = np.sqrt(1 - gamma**2)
        directions[..., 2, 0] = beta
        directions[..., 2, 1] = (alpha - beta * gamma) / directions[..., 1, 1]
        directions[..., 2, 2] = np.sqrt(1 - beta**2 - directions[..., 2, 1] ** 2)
        return np.where(lengths[..., None] == 0, 0, directions * lengths[..., None])


def lengths_and_angles(box: Floats) -> tuple[Floats, Floats]:
    lengths = np.linalg.norm(box, axis=1)
    first, second = [1, 0, 0], [2, 2, 1]
    products = lengths[first] * lengths[second]
    cosines = (box[first] * box[second]).sum(axis=1) / np.where(products == 0, 1, products)
    return lengths, np.degrees(np.arccos(np.clip(cosines, -1, 1)))
