import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import sqrtm, subspace_angles

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.progress import Progress
from eigenscope.modes.numerics.overlap import (
    average_rmsd,
    covariance_overlap,
    inner_products,
    rmsip,
    subspace_overlap,
)

AXES = np.eye(6).reshape(6, 2, 3)


def random_basis(seed, atoms=4):
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(3 * atoms, 3 * atoms)))[0].reshape(
        -1, atoms, 3
    )


def matrix_of(vectors, variances):
    rows = vectors.reshape(len(vectors), -1)
    return rows.T @ np.diag(variances) @ rows


def test_inner_products_of_a_turned_pair_are_the_cosines_without_sign():
    turned = [0.6 * AXES[0] - 0.8 * AXES[1], 0.8 * AXES[0] + 0.6 * AXES[1], AXES[5]]

    assert_allclose(inner_products(AXES[:2], turned), [[0.6, 0.8, 0], [0.8, 0.6, 0]])


def test_the_overlap_rises_to_one_over_a_complete_basis():
    assert_allclose(subspace_overlap(AXES[[1, 3]], AXES).overlap, [0, 0.5, 0.5, 1, 1, 1])
    assert_allclose(subspace_overlap(random_basis(1)[:3], random_basis(2)).overlap[-1], 1)


def test_the_baseline_is_the_mean_overlap_of_random_directions():
    results = [subspace_overlap(random_basis(0)[:3], random_basis(seed)[:8]) for seed in range(1, 401)]

    assert_allclose(np.mean([each.overlap for each in results], axis=0), results[0].random, atol=0.02)


def test_rmsip_is_the_root_mean_square_cosine_of_the_principal_angles():
    first, second = random_basis(1)[:4], random_basis(2)[:4]
    angles = subspace_angles(first.reshape(4, -1).T, second.reshape(4, -1).T)

    assert_allclose(rmsip(first, second), np.sqrt(np.mean(np.cos(angles) ** 2)))


@pytest.mark.parametrize("seed", range(3))
def test_covariance_overlaps_equal_those_from_matrix_square_roots(seed):
    own, other = np.random.default_rng(seed).uniform(0.1, [[1], [3]], size=(2, 12))
    first, second = random_basis(seed), random_basis(seed + 10)
    a, b = matrix_of(first, own), matrix_of(second, other)

    result = covariance_overlap(first, own, second, other)

    distance = np.linalg.norm(sqrtm(a) - sqrtm(b))
    shape_distance = np.linalg.norm(sqrtm(a / np.trace(a)) - sqrtm(b / np.trace(b)))
    assert_allclose(result.normalized, 1 - distance / np.sqrt(np.trace(a + b)))
    assert_allclose(result.manual_shape, 1 - shape_distance)
    assert_allclose(result.shape, 1 - shape_distance / np.sqrt(2))


def test_covariance_overlaps_of_equal_scaled_and_orthogonal_matrices():
    equal = covariance_overlap(AXES[:2], [2, 1], AXES[:2], [2, 1])
    scaled = covariance_overlap(AXES[:2], [2, 1], AXES[:2], [8, 4])
    orthogonal = covariance_overlap(AXES[:2], [2, 1], AXES[2:4], [2, 1])

    assert_allclose([equal.normalized, equal.shape, scaled.shape], 1, atol=1e-7)  # the root of rounding
    assert_allclose(scaled.normalized, 1 - np.sqrt(1 / 5))
    assert_allclose(
        [orthogonal.normalized, orthogonal.shape, orthogonal.manual_shape], [0, 0, 1 - np.sqrt(2)]
    )


def test_sets_of_different_sizes_are_compared_over_the_shorter():
    result = covariance_overlap(AXES[:4], [4, 3, 2, 1, 0.5, -1e-9], AXES[:2], [4, 3, 1])

    assert (result.dimensions, result.traces, result.total_traces) == (2, (7, 7), (10.5, 8))


def test_the_rmsd_of_the_averages_is_a_distance_per_atom_not_per_coordinate():
    moved = [[0.3, 0.4, 0], [0, 0, 0]]

    assert_allclose(average_rmsd(np.zeros((2, 3)), moved), 0.5 / np.sqrt(2))
    assert_allclose(average_rmsd(np.zeros((2, 3)), moved, masses=[1, 3]), 0.25)


@pytest.mark.parametrize(
    ("compare", "message"),
    [
        (lambda: subspace_overlap(AXES, random_basis(1)[:6]), "have 2 and 4"),
        (lambda: rmsip(AXES[:2], AXES[:3]), "equal size"),
        (lambda: inner_products(np.eye(6), AXES), "shape"),
        (lambda: inner_products(AXES * np.nan, AXES), "finite"),
        (lambda: covariance_overlap(AXES, np.zeros(6), AXES, np.ones(6)), "no variance"),
        (lambda: average_rmsd(AXES[0], np.zeros((3, 3))), "shape"),
    ],
)
def test_sets_that_cannot_be_compared_are_refused(compare, message):
    with pytest.raises(InputError, match=message):
        compare()


def test_a_comparison_can_be_cancelled():
    progress = Progress()
    progress.cancel()

    with pytest.raises(Cancelled):
        inner_products(AXES, AXES, progress=progress)
