"""Fitting, covariance, projection and reconstruction on arrays."""

import threading
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from eigenscope.base.errors import Cancelled, InputError, MissingInput
from eigenscope.base.progress import Progress
from eigenscope.modes.numerics.covariance import covariance_of, principal_components
from eigenscope.modes.numerics.covariance_sums import CovariancePlan
from eigenscope.modes.numerics.projection import interpolate_extremes, project, reconstruct
from eigenscope.molecules.superposition import superimpose
from support.eigenvectors import fitted

MASSES = np.array([12.0, 1, 16, 14, 32, 1, 12, 12])


def wobbling(frames, seed=0):
    random = np.random.default_rng(seed)
    return random.normal(size=(8, 3)) + random.normal(size=(frames, 8, 3)) * random.uniform(0.02, 0.2, (8, 3))


def tumbled(frames):
    turns = Rotation.random(len(frames), np.random.default_rng(1)).as_matrix()
    return frames @ turns + np.random.default_rng(2).normal(0, 5, (len(frames), 1, 3))


@pytest.mark.parametrize("flat", [False, True])
def test_a_fit_undoes_any_rigid_motion(flat):
    shape = wobbling(1) * [1, 1, not flat]
    assert_allclose(
        superimpose(tumbled(shape.repeat(20, axis=0)), shape[0]), shape.repeat(20, axis=0), atol=1e-12
    )


@pytest.mark.parametrize("hand", [1, -1])
def test_a_weighted_fit_is_the_best_rotation_and_never_a_reflection(hand):
    frames, others = tumbled(wobbling(10)) * hand, wobbling(10, seed=5)[:, :3]
    reference = wobbling(1)[0] - np.average(wobbling(1)[0], axis=0, weights=MASSES)
    expected = fitted(frames, reference, MASSES, others)
    assert_allclose(superimpose(frames, reference, weights=MASSES, carried=others), expected, atol=1e-10)


def test_two_independent_swings_are_found_with_their_variances():
    phase = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    frames = np.zeros((40, 2, 3))
    frames[:, 0, 0], frames[:, 1, 2] = np.sin(phase), 3 * np.cos(phase)
    vectors = principal_components(frames, fit=False, count=2).vectors
    assert_allclose(vectors.eigenvalues, [9 / 2, 1 / 2])
    assert_allclose(vectors.vectors.reshape(2, 6), np.eye(6)[[5, 0]], atol=1e-12)
    assert vectors.total_variance == pytest.approx(5)


@pytest.mark.parametrize("count", [2, 10, 23, 24, 25, 512, 1300])
@pytest.mark.parametrize("masses", [None, MASSES])
def test_the_vectors_rebuild_the_covariance_matrix_from_few_frames_or_many(count, masses):
    frames = wobbling(count)
    scaled = frames * (1 if masses is None else np.sqrt(masses)[:, None])
    expected = np.cov(scaled.reshape(count, -1).T, bias=True)

    vectors = principal_components(frames, fit=False, masses=masses).vectors

    basis = vectors.vectors.reshape(-1, 24)
    assert len(basis) == min(24, count - 1)
    assert_allclose(basis @ basis.T, np.eye(len(basis)), atol=1e-9)
    assert_allclose(basis.T * vectors.eigenvalues @ basis, expected, atol=1e-12)
    assert_allclose(
        principal_components(frames, fit=False, masses=masses, with_matrix=True).matrix, expected, atol=1e-12
    )


@pytest.mark.parametrize("count", [10, 100])
def test_no_digits_are_lost_far_from_the_origin(count):
    near, far = (principal_components(wobbling(count) + shift, fit=False).vectors for shift in (0, 1e6))
    assert_allclose(far.eigenvalues, near.eigenvalues, rtol=1e-7)


def test_a_fit_removes_tumbling_and_six_degrees_of_freedom():
    frames = wobbling(200)
    still, moving = (
        principal_components(each, reference=frames[0]).vectors for each in (frames, tumbled(frames))
    )
    assert_allclose(moving.eigenvalues, still.eigenvalues, atol=1e-12)
    assert_allclose(moving.vectors[:5], still.vectors[:5], atol=1e-9)
    assert np.sum(moving.eigenvalues > 1e-12) == 24 - 6


@pytest.mark.parametrize("count", [10, 100])
def test_deviations_from_the_reference_add_the_offset_to_the_trace(count):
    frames, reference = wobbling(count), np.ones((8, 3))
    result = principal_components(frames, fit=False, reference=reference, about_reference=True)
    assert result.vectors.total_variance == pytest.approx(((frames - reference) ** 2).sum() / count)
    assert_allclose(result.vectors.average, reference)
    assert_allclose(result.mean, frames.mean(axis=0))


def test_repeated_frames_give_no_invented_vectors():
    assert len(principal_components(wobbling(3).repeat(4, axis=0), fit=False).vectors.numbers) == 2


@pytest.mark.parametrize("masses", [None, MASSES])
def test_projections_have_the_eigenvalues_as_variances_and_rebuild_the_frames(masses):
    frames = wobbling(60)
    vectors = principal_components(frames, fit=False, masses=masses).vectors
    values = project(frames, vectors, masses)
    assert_allclose(values.T @ values / 60, np.diag(vectors.eigenvalues), atol=1e-12)
    assert_allclose(reconstruct(values, vectors, masses), frames, atol=1e-12)
    steps = interpolate_extremes(vectors, 2, -1, 3, frames=5, masses=masses)
    assert_allclose(project(steps, vectors, masses), np.outer([-1, 0, 1, 2, 3], np.eye(24)[1]), atol=1e-12)


def test_an_atom_without_mass_stays_in_place():
    masses = MASSES * (np.arange(8) != 3)
    vectors = principal_components(wobbling(60), fit=False, masses=masses, count=2).vectors
    assert_allclose(reconstruct([[1, 1]], vectors, masses)[0, 3], vectors.average[3])


def test_memory_does_not_grow_with_the_number_of_frames():
    def peak(chunks):
        tracemalloc.start()
        plan = CovariancePlan(origin=wobbling(1)[0], frame_count=500 * chunks)
        covariance_of(plan, [plan.sums((wobbling(500, seed) for seed in range(chunks)), 500 * chunks)])
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    assert peak(100) < 1.5 * peak(5)


def test_an_absurd_size_is_refused_before_the_frames_are_read():
    with pytest.raises(InputError, match="limit"):
        CovariancePlan(origin=np.zeros((10**5, 3)), frame_count=10**6)


def test_a_cancel_does_not_wait_for_the_diagonalisation(monkeypatch):
    progress, released, finished = Progress(), threading.Event(), threading.Event()

    def endless(_):
        progress.cancel()
        released.wait(30)
        finished.set()

    monkeypatch.setattr(np.linalg, "eigh", endless)
    with pytest.raises(Cancelled):
        principal_components(wobbling(30), progress=progress)
    assert not finished.is_set()
    released.set()


@pytest.mark.parametrize(
    "call",
    [
        lambda _: principal_components(np.zeros((5, 3))),
        lambda _: principal_components(wobbling(1)),
        lambda _: principal_components(wobbling(5) * np.nan),
        lambda _: principal_components("frames"),
        lambda _: principal_components(wobbling(5), masses=-MASSES),
        lambda _: principal_components(wobbling(5), count=0),
        lambda _: principal_components(wobbling(5), reference=np.zeros((3, 3))),
        lambda _: superimpose(wobbling(5), wobbling(1)[0], weights=np.zeros(8)),
        lambda _: superimpose(wobbling(5), wobbling(1)[0], carried=wobbling(4)),
        lambda vectors: project(wobbling(5)[:, :4], vectors),
        lambda vectors: reconstruct(np.zeros((5, 2)), vectors),
        lambda vectors: interpolate_extremes(vectors, 99, 0, 1),
        lambda vectors: interpolate_extremes(vectors, 1, 0, 1, frames=1),
        lambda vectors: interpolate_extremes(vectors, 1, 0, 1, frames=10**12),
    ],
)
def test_bad_input_is_refused(call):
    vectors = principal_components(wobbling(30)).vectors
    with pytest.raises(InputError):
        call(vectors)


def test_weighted_vectors_ask_for_their_masses():
    vectors = replace(principal_components(wobbling(30)).vectors, kind="weighted")
    with pytest.raises(MissingInput):
        project(wobbling(2), vectors)
