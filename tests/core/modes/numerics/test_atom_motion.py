"""Components, fluctuations and cross-correlations, against the frames that the modes came from."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.modes.numerics.atom_motion import cross_correlation, mode_rmsf, vector_components

pytestmark = pytest.mark.filterwarnings("error")


def deviations_and_modes(masses):
    random = np.random.default_rng(3)
    deviations = random.normal(size=(200, 12)) @ random.normal(size=(12, 12))
    deviations -= deviations.mean(axis=0)
    roots = np.repeat(np.sqrt(masses), 3)
    variances, columns = np.linalg.eigh(np.cov((deviations * roots).T, bias=True))
    return deviations.reshape(200, 4, 3), (columns.T / roots).reshape(12, 4, 3), variances


def test_components_and_collectivity_of_simple_vectors():
    one_atom = [[0.6, 0, -0.8], [0, 0, 0], [0, 0, 0], [0, 0, 0]]
    all_atoms = [[0.5, 0, 0], [0, 0.5, 0], [0, 0, 0.5], [-0.5, 0, 0]]

    result = vector_components([one_atom, all_atoms, np.zeros((4, 3))])

    assert_allclose(result.total, [[1, 0, 0, 0], [0.5] * 4, [0] * 4])
    assert_allclose(result.collectivity, [0.25, 1, np.nan])


@pytest.mark.parametrize("masses", [[1, 1, 1, 1], [1, 12, 14, 32]])
def test_all_modes_together_give_the_rmsf_and_correlations_of_the_frames(masses):
    deviations, displacements, variances = deviations_and_modes(masses)
    products = np.einsum("fix,fjx->ij", deviations, deviations) / len(deviations)
    rmsf = np.sqrt(np.diag(products))

    assert_allclose(mode_rmsf(displacements, variances).total, rmsf)
    assert_allclose(cross_correlation(displacements, variances).matrix, products / np.outer(rmsf, rmsf))


def test_the_rmsf_along_one_mode_is_that_of_the_filtered_frames():
    deviations, vectors, variances = deviations_and_modes(np.ones(4))
    filtered = np.einsum("fix,ix,jy->fjy", deviations, vectors[5], vectors[5])

    assert_allclose(mode_rmsf(vectors, variances).by_mode[5], np.sqrt((filtered**2).sum(axis=2).mean(axis=0)))


def test_a_negative_eigenvalue_gives_no_fluctuation():
    assert not mode_rmsf(np.ones((1, 2, 3)), [-1e-9]).total.any()


def test_an_atom_at_rest_is_blank_in_the_map():
    result = cross_correlation([[[1, 0, 0], [-2, 0, 0], [0, 1, 0], [0, 0, 0]]], [0.3])

    assert_allclose(result.matrix[0], [1, -1, 0, np.nan])
    assert "left blank" in result.findings[0].text


def test_modes_without_variance_have_no_map():
    with pytest.raises(InputError, match="No atom moves"):
        cross_correlation(np.ones((1, 2, 3)), [0])
