import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.modes.eigenvectors import read_eigenvectors, write_eigenvectors
from eigenscope.modes.numerics.covariance import principal_components
from support.eigenvectors import (
    BACKBONE,
    MASSES,
    PEPTIDE,
    VECTORS,
    example_frames,
    read_frames,
    write_vectors,
)


def test_a_file_from_gmx_is_written_back_byte_for_byte(tmp_path):
    write_eigenvectors(tmp_path / "copy.trr", read_eigenvectors(VECTORS))
    assert (tmp_path / "copy.trr").read_bytes() == VECTORS.read_bytes()


@pytest.mark.parametrize(
    ("options", "kind", "fit"),
    [
        ({}, "covariance", "plain"),
        ({"masses": MASSES[BACKBONE]}, "weighted", "mass"),
        ({"masses": np.full(30, 12.0)}, "weighted", "plain"),
        ({"fit": False}, "covariance", "none"),
    ],
)
def test_the_kind_and_the_fit_survive_a_file(tmp_path, options, kind, fit):
    vectors = principal_components(example_frames()[:, BACKBONE], **options).vectors.select([4, 2])
    write_eigenvectors(tmp_path / "vectors.trr", vectors)
    read = read_eigenvectors(tmp_path / "vectors.trr")
    assert (read.kind, read.fit, read.numbers.tolist()) == (kind, fit, [4, 2])
    assert_allclose(read.vectors, vectors.vectors, atol=1e-7)
    assert_allclose(read.spectrum, vectors.eigenvalues[::-1], rtol=1e-7)


def test_normal_modes_are_recognised_and_orthonormal_with_the_masses():
    modes = read_eigenvectors(PEPTIDE / "normal_modes.trr")
    assert modes.kind == "normal"
    assert modes.total_variance is None
    assert modes.numbers[modes.rigid].tolist() == [1, 2, 3, 4, 5, 6]
    assert_allclose(modes.implied_masses(), MASSES, rtol=1e-6)
    basis = modes.orthonormal(MASSES).reshape(453, 453)
    assert_allclose(basis @ basis.T, np.eye(453), atol=1e-6)
    assert "unit length" in read_eigenvectors(PEPTIDE / "normal_modes.trr", kind="weighted").findings[0].text


@pytest.mark.parametrize(
    ("numbers", "known"),
    [(range(1, 91), True), (range(1, 86), True), (range(1, 61), False), (range(2, 91), False)],
)
def test_the_total_variance_is_given_only_if_nothing_that_matters_is_missing(tmp_path, numbers, known):
    total = read_eigenvectors(write_vectors(tmp_path / "part.trr", numbers)).total_variance
    assert total == (pytest.approx(read_frames(VECTORS).times[2:].sum(), rel=1e-5) if known else None)


def test_a_file_cut_in_a_frame_gives_its_whole_vectors_and_a_warning(tmp_path):
    (tmp_path / "cut.trr").write_bytes(VECTORS.read_bytes()[: 480 * 7 + 200])
    vectors = read_eigenvectors(tmp_path / "cut.trr")
    assert vectors.numbers.tolist() == [1, 2, 3, 4, 5]
    assert "middle of a frame" in vectors.findings[0].text


@pytest.mark.filterwarnings("error")
def test_a_damaged_file_gives_finite_vectors_or_a_clear_error(tmp_path):
    random, original = np.random.default_rng(0), np.frombuffer(VECTORS.read_bytes()[: 480 * 5], np.uint8)
    outcomes = set()
    for _ in range(300):
        damaged = original[: random.choice([len(original), random.integers(len(original))])].copy()
        if len(damaged):
            damaged[random.integers(len(damaged), size=3)] = random.choice([0, 127, 128, 255], 3)
        (tmp_path / "damaged.trr").write_bytes(damaged.tobytes())
        try:
            vectors = read_eigenvectors(tmp_path / "damaged.trr")
            assert np.isfinite(vectors.vectors).all() and np.isfinite(vectors.eigenvalues).all()
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


def test_a_file_from_the_field_is_known_to_be_cut_short(field):
    vectors = read_eigenvectors(field / "covar_eigenvec.trr")
    assert (vectors.kind, vectors.vectors.shape, vectors.total_variance) == ("covariance", (30, 486, 3), None)
