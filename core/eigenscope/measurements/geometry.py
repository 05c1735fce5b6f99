"""What is measured on a chunk of whole frames (frames, atoms, 3). Lengths are in nm."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.parallel import summing_kernel


class Weighted(NamedTuple):
    """Some atoms of a frame."""

    atoms: Integers
    shares: Floats  # their masses over the sum

    def centre(self, positions: Floats) -> Floats:
        """Of one structure, or of each frame."""
        centre: Floats = self.shares @ positions[..., self.atoms, :]
        return centre


@dataclass(frozen=True, eq=False)
class Shape:
    """Of the measured group, after the fit."""

    rmsd: Floats  # (frames,), from the reference
    gyration: Floats  # (frames, 4): the radius, and those about x, y and z of the frame as it was
    sums: Floats  # (atoms, 4): over the frames, of the three deviations and of their square

    @staticmethod
    def fluctuations(sums: Floats, frame_count: int) -> Floats:
        """Each atom's mean square distance from its average position."""
        means = sums / frame_count
        variances: Floats = np.maximum(means[:, 3] - (means[:, :3] ** 2).sum(axis=1), 0)
        return variances


def shape_of(positions: Floats, reference: Floats, fitted: Weighted, measured: Weighted) -> Shape:
    """Each frame is superimposed on `reference` by the atoms `fitted`, as in `superimpose`."""
    count, goal = len(positions), fitted.centre(reference)
    centres, products = np.empty((count, 3)), np.empty((count, 3, 3))
    weighted_reference = fitted.shares[:, None] * (reference[fitted.atoms] - goal)
    _correlate(positions, fitted.atoms, fitted.shares, weighted_reference, centres, products)
    left, _, right = np.linalg.svd(products)
    left[:, :, 2] *= np.sign(np.linalg.det(left @ right))[:, None]
    moments, sums = np.empty((count, 4)), np.zeros((len(measured.atoms), 4))
    _deviate(positions, *measured, reference[measured.atoms] - goal, centres, left @ right, moments, sums)
    total = moments[:, 1:].sum(axis=1, keepdims=True)
    return Shape(
        np.sqrt(moments[:, 0]), np.sqrt(np.hstack([total, total - moments[:, 1:]]).clip(min=0)), sums
    )


def distance(positions: Floats, first: Weighted, second: Weighted) -> Floats:
    """Between two centres of mass, in each frame."""
    lengths: Floats = np.linalg.norm(second.centre(positions) - first.centre(positions), axis=1)
    return lengths


def dihedrals(positions: Floats, quartets: Integers) -> Floats:
    """(frames, quartets), in degrees by IUPAC's convention: 0 is cis, and a clockwise turn is positive."""
    first, axis, last = np.diff(positions[:, quartets], axis=2).transpose(2, 0, 1, 3)
    near, far = np.cross(first, axis), np.cross(axis, last)
    sine = np.linalg.norm(axis, axis=-1) * (first * far).sum(axis=-1)
    angles: Floats = np.degrees(np.arctan2(sine, (near * far).sum(axis=-1)))
    return angles


@summing_kernel
def _correlate(
    positions: Floats, atoms: Integers, shares: Floats, reference: Floats, centres: Floats, products: Floats
) -> None:
    """Fill in each frame's centre, and its 3 × 3 products with the weighted and centred `reference`."""
    for frame in range(len(positions)):
        for axis in range(3):
            centre = with_x = with_y = with_z = 0.0
            for index in range(len(atoms)):
                value = positions[frame, atoms[index], axis]
                centre += shares[index] * value
                with_x += value * reference[index, 0]
                with_y += value * reference[index, 1]
                with_z += value * reference[index, 2]
            centres[frame, axis] = centre
            products[frame, axis, 0], products[frame, axis, 1], products[frame, axis, 2] = (
                with_x,
                with_y,
                with_z,
            )


@summing_kernel
def _deviate(
    positions: Floats,
    atoms: Integers,
    shares: Floats,
    reference: Floats,
    centres: Floats,
    rotations: Floats,
    moments: Floats,
    sums: Floats,
) -> None:
    """Fill `moments` with each frame's mean square deviation and its variances along x, y and z."""
    for frame in range(len(positions)):
        turn = rotations[frame]
        total = mean_x = mean_y = mean_z = xx = yy = zz = 0.0
        for index in range(len(atoms)):
            atom, share = atoms[index], shares[index]
            x = positions[frame, atom, 0] - centres[frame, 0]
            y = positions[frame, atom, 1] - centres[frame, 1]
            z = positions[frame, atom, 2] - centres[frame, 2]
            mean_x, mean_y, mean_z = mean_x + share * x, mean_y + share * y, mean_z + share * z
            xx, yy, zz = xx + share * x * x, yy + share * y * y, zz + share * z * z
            square = 0.0
            for axis in range(3):
                deviation = x * turn[0, axis] + y * turn[1, axis] + z * turn[2, axis] - reference[index, axis]
                sums[index, axis] += deviation
                square += deviation * deviation
            sums[index, 3] += square
            total += share * square
        moments[frame, 0] = total
        moments[frame, 1], moments[frame, 2], moments[frame, 3] = (
            xx - mean_x**2,
            yy - mean_y**2,
            zz - mean_z**2,
        )
