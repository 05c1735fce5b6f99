"""How alike two sets of eigenvectors are.

Vectors are (vectors, atoms, 3) and orthonormal; normal modes are so once multiplied by √mass.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, checked_array
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.modes.numerics.checks import checked_vectors
from eigenscope.modes.numerics.products import row_products
from eigenscope.molecules.superposition import checked_weights


@dataclass(frozen=True, eq=False, kw_only=True)
class SubspaceOverlap:
    overlap: Floats  # with the first 1, 2, … vectors of the second set
    random: Floats  # what as many random directions would give
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, kw_only=True)
class CovarianceOverlap:
    dimensions: int  # how many vectors of each set were compared
    traces: tuple[float, float]  # over those vectors
    total_traces: tuple[float, float]  # over all the variances given
    normalized: float
    shape: float  # as gmx computes it, from 0 to 1
    manual_shape: float  # as gmx's manual defines it, from 1 − √2 to 1
    findings: tuple[Finding, ...] = ()


def inner_products(first: ArrayLike, second: ArrayLike, *, progress: Progress = NO_PROGRESS) -> Floats:
    """|vₖ · wₗ| for every vector v of `first` (rows) and w of `second` (columns)."""
    ones, others = checked_vectors(first), checked_vectors(second)
    if ones.shape[1] != others.shape[1]:
        raise InputError(
            f"The two sets must be of the same atoms, but have {ones.shape[1]} and {others.shape[1]}."
        )
    require_memory(
        16 * len(ones) * len(others), f"Comparing {len(ones)} vectors with {len(others)}", "Choose fewer."
    )
    products = row_products(ones, others, progress, "Comparing")
    return np.abs(products, out=products)


def subspace_overlap(
    first: ArrayLike, second: ArrayLike, *, dimensions: int | None = None, progress: Progress = NO_PROGRESS
) -> SubspaceOverlap:
    """How much of the space of the n vectors `first` lies in that of the leading j vectors of `second`.

    overlap(j) = (1/n) Σₖ Σ_{l ≤ j} (vₖ · wₗ)². Random directions give j / `dimensions`, which is 3N
    unless given; a fit of the frames leaves 3N − 6.

    Reference: Amadei, Ceruso and Di Nola, Proteins 36, 419 (1999).
    """
    products = inner_products(first, second, progress=progress)
    overlap = np.cumsum(np.einsum("kl,kl->l", products, products)) / len(products)
    dimensions = 3 * np.shape(first)[1] if dimensions is None else dimensions
    if dimensions < 1:
        raise InputError(f"There must be at least 1 dimension; got {dimensions}.")
    return SubspaceOverlap(overlap=overlap, random=np.minimum(np.arange(1, overlap.size + 1) / dimensions, 1))


def rmsip(first: ArrayLike, second: ArrayLike, *, progress: Progress = NO_PROGRESS) -> float:
    """The root-mean-square inner product of two sets of n vectors: √[(1/n) Σₖ Σₗ (vₖ · wₗ)²].

    It is 1 if they span the same space and 0 if the spaces are orthogonal; random ones give about √(n / 3N).

    Reference: Amadei, Ceruso and Di Nola, Proteins 36, 419 (1999).
    """
    products = inner_products(first, second, progress=progress)
    count, other_count = products.shape
    if count != other_count:
        raise InputError(f"The RMSIP needs two sets of equal size; got {count} and {other_count} vectors.")
    return math.sqrt(float(np.vdot(products, products)) / count)


def covariance_overlap(
    first: ArrayLike,
    first_variances: ArrayLike,
    second: ArrayLike,
    second_variances: ArrayLike,
    *,
    progress: Progress = NO_PROGRESS,
) -> CovarianceOverlap:
    """The overlap of the covariance matrices A and B that two sets of vectors and their variances make up.

    normalized = 1 − √[tr (√A − √B)² / (tr A + tr B)] is 1 for equal matrices and 0 for orthogonal ones.
    `shape` is the same after scaling both to a trace of 1. The n leading vectors of each set are used,
    n being the length of the shortest argument. Negative variances count as 0.

    Reference: Hess, Phys. Rev. E 65, 031910 (2002).
    """
    ones, others = checked_vectors(first), checked_vectors(second)
    own, other = (
        np.maximum(checked_array(each, "variances", "vectors"), 0.0)
        for each in (first_variances, second_variances)
    )
    count = min(len(ones), len(others), own.size, other.size)
    trace, other_trace = float(own[:count].sum()), float(other[:count].sum())
    if not (trace > 0 and other_trace > 0):
        raise InputError("The covariance overlap is not defined, since one set of vectors has no variance.")
    products = inner_products(ones[:count], others[:count], progress=progress)
    shared = float(np.sqrt(own[:count]) @ np.square(products, out=products) @ np.sqrt(other[:count]))
    shape_distance = math.sqrt(max(0.0, 1 - shared / math.sqrt(trace * other_trace)))
    return CovarianceOverlap(
        dimensions=count,
        traces=(trace, other_trace),
        total_traces=(float(own.sum()), float(other.sum())),
        normalized=1 - math.sqrt(max(0.0, 1 - 2 * shared / (trace + other_trace))),
        shape=1 - shape_distance,
        manual_shape=1 - math.sqrt(2) * shape_distance,
    )


def average_rmsd(first: ArrayLike, second: ArrayLike, masses: ArrayLike | None = None) -> float:
    """The root-mean-square distance between the atoms of two structures (atoms, 3), without a fit."""
    one = checked_array(first, "coordinates", "atoms", 3)
    other = checked_array(second, "coordinates of the second structure", len(one), 3)
    weights = checked_weights(masses, len(one), "masses")
    return math.sqrt(float(np.average(np.square(one - other).sum(axis=1), weights=weights)))
