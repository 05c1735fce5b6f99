"""A few vectors of a large matrix, whose eigenvalues and vectors are chosen beforehand."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.fft import dct

from eigenscope.base.errors import Cancelled
from eigenscope.base.progress import Progress
from eigenscope.modes.numerics import lanczos
from eigenscope.modes.numerics.covariance import principal_components
from eigenscope.modes.numerics.lanczos import leading_eigenpairs

ORDER = 600
FALLING = np.arange(1.0, ORDER + 1) ** -1.5
# Cosines, whose peaks are equal but for rounding.
BASIS = dct(np.eye(ORDER), norm="ortho", axis=0)


@pytest.fixture(autouse=True)
def small_matrices_too(monkeypatch):
    monkeypatch.setattr(lanczos, "SMALLEST_MATRIX", 100)


def lower(values):
    return np.tril(BASIS.T * values @ BASIS)


def frames_with(values, count):
    """Their covariance has exactly these eigenvalues, and the vectors of BASIS."""
    amounts = np.sqrt(count) * dct(np.eye(count), norm="ortho", axis=0)[1 : len(values) + 1]
    return (amounts.T * np.sqrt(values) @ BASIS[: len(values)]).reshape(count, -1, 3)


@pytest.mark.parametrize("unit", [1e-18, 1, 1e9])
def test_the_largest_are_found_in_any_unit_and_alike_each_time(unit):
    values, vectors = leading_eigenpairs(lower(unit * FALLING), 12)

    assert_allclose(values, unit * FALLING[:12], rtol=1e-12)
    assert_allclose(np.abs(vectors @ BASIS[:12].T), np.eye(12), atol=1e-10)
    assert_array_equal(leading_eigenpairs(lower(unit * FALLING), 12)[1], vectors)


@pytest.mark.parametrize("frames", [400, 700], ids=["gram", "covariance"])
def test_a_count_gives_the_first_of_all_vectors_without_finding_all(frames, monkeypatch):
    positions = frames_with(FALLING[:399], frames)
    whole = principal_components(positions, fit=False).vectors
    monkeypatch.delattr(np.linalg, "eigh")

    few = principal_components(positions, fit=False, count=12).vectors

    assert_allclose(few.eigenvalues, FALLING[:12], rtol=1e-10)
    assert_allclose(few.vectors, whole.vectors[:12], atol=1e-10)
    assert few.total_variance == pytest.approx(FALLING[:399].sum(), rel=1e-12)


@pytest.mark.parametrize(
    "values",
    [
        np.repeat(FALLING[:200], 3),
        np.insert(FALLING[:-1], 11, FALLING[11]),
        np.ones(ORDER),
        FALLING[:5],
        FALLING[:15],
    ],
    ids=["triplets", "twins across the cut", "flat", "rank 5", "rank 15"],
)
def test_equal_and_vanishing_eigenvalues_give_the_same_as_without_a_count(values):
    positions = frames_with(values, 700)

    few = principal_components(positions, fit=False, count=12).vectors

    assert_allclose(few.eigenvalues, np.append(values, np.zeros(12))[:12], atol=1e-12)
    assert_array_equal(few.vectors, principal_components(positions, fit=False).vectors.vectors[:12])


def test_a_vector_that_the_first_search_missed_is_noticed(monkeypatch):
    search = lanczos._largest

    def without_the_third(times, count, start, tolerance):
        if count == 1:
            return search(times, count, start, tolerance)
        return tuple(np.delete(each, 2, axis=0) for each in search(times, count + 1, start, tolerance))

    monkeypatch.setattr(lanczos, "_largest", without_the_third)

    assert leading_eigenpairs(lower(FALLING), 12) is None


def test_a_cancel_stops_the_search_at_its_next_product():
    reports = []
    progress = Progress(lambda *report: reports.append(report) or (len(reports) == 5 and progress.cancel()))

    with pytest.raises(Cancelled):
        leading_eigenpairs(lower(FALLING), 12, progress)

    assert len(reports) == 5
    assert leading_eigenpairs(lower(FALLING), 12) is not None
