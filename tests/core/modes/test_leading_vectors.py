"""Every tab shows the same whether the first components were found alone or with all the others."""

from dataclasses import fields, is_dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.options import Settings
from eigenscope.base.progress import NO_PROGRESS
from eigenscope.formats.frames import Frames
from eigenscope.formats.molecular_files import write_structure, write_trajectory
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import read_eigenvectors
from eigenscope.modes.loading import inputs
from eigenscope.modes.numerics import lanczos
from eigenscope.modes.numerics.covariance_sums import CovariancePlan
from eigenscope.modes.tool import PCA
from support.proteins import bundle

ATOMS, FRAMES = 160, 500
OF_THE_WHOLE_MATRIX = {"compare", "cross_correlation", "entropy", "covariance"}
LATE = {"vectors.first": 63, "vectors.last": 66, "plane.y": 70, "space.z": 65, "molecule.vector": 64}


@pytest.fixture(scope="module")
def settings(tmp_path_factory):
    folder, protein, rng = tmp_path_factory.mktemp("run"), bundle(ATOMS), np.random.default_rng(0)
    moves = rng.normal(size=(FRAMES, 3 * ATOMS)) * 0.4 / np.arange(1, 3 * ATOMS + 1)
    positions = protein.positions + rng.permutation(moves, axis=1).reshape(FRAMES, ATOMS, 3)
    write_structure(folder / "a.gro", protein, title="")
    write_trajectory(
        folder / "a.trr", protein, [Frames(np.arange(FRAMES), positions, np.zeros((FRAMES, 3, 3)))]
    )
    files = {"files.structure": (folder / "a.gro",), "files.trajectory": (folder / "a.trr",)}
    return Settings.for_window(PCA.options).changed(files)


@pytest.fixture(scope="module")
def contexts(settings):
    """One that has found all vectors at once, and one that has found only the first."""
    whole, quick = Context(settings), Context(settings)
    inputs.leading_vectors(whole)
    with pytest.MonkeyPatch.context() as patch:
        allow_small_matrices(patch)
        assert len(inputs.leading_vectors(quick).numbers) == inputs.LEADING
    assert len(inputs.leading_vectors(whole).numbers) == 3 * ATOMS
    return whole, quick


def allow_small_matrices(patch):
    patch.setattr(lanczos, "SMALLEST_MATRIX", 100)
    patch.setattr(lanczos, "_ROWS_A_VECTOR", 5)


def assert_same(found, expected):
    if is_dataclass(expected):
        for field in fields(expected):
            assert_same(getattr(found, field.name), getattr(expected, field.name))
    elif isinstance(expected, tuple | list):
        for pair in zip(found, expected, strict=True):
            assert_same(*pair)
    elif isinstance(expected, float | np.ndarray) and np.asarray(expected).dtype.kind == "f":
        assert_allclose(found, expected, rtol=1e-7, atol=1e-9)
    elif not callable(expected):
        assert np.array_equal(found, expected)


@pytest.mark.parametrize("changes", [{}, LATE, {"signs.flip": (2, 100)}], ids=["usual", "late", "flipped"])
@pytest.mark.parametrize("key", [each.key for each in PCA.analyses if each.key != "spectrum"])
def test_a_tab_shows_the_same_either_way(contexts, key, changes):
    whole, quick = (PCA.report(key, context.changed(changes)) for context in contexts)

    assert_same(quick, whole)


@pytest.mark.parametrize("count", [30, 64, 65, None])
def test_the_spectrum_has_the_same_values_and_shares_either_way(contexts, count):
    whole, quick = (PCA.report("spectrum", each.changed({"spectrum.count": count})) for each in contexts)

    assert_same(quick.figure.panels, whole.figure.panels)
    assert_same(
        (quick.tables, quick.headlines, quick.findings), (whole.tables, whole.headlines, whole.findings)
    )
    assert quick.figure.subtitle == (f"the first {count}" if count in (30, 64) else whole.figure.subtitle)


def test_saved_vectors_are_all_of_them(contexts, tmp_path):
    PCA.report("spectrum", contexts[1]).exports[0].write(tmp_path / "v.trr", NO_PROGRESS)

    assert len(read_eigenvectors(tmp_path / "v.trr").numbers) == 3 * ATOMS


def test_the_rest_is_found_once_when_needed_and_from_the_same_matrix(settings, monkeypatch):
    allow_small_matrices(monkeypatch)
    context, orders, eigh = Context(settings), [], np.linalg.eigh
    monkeypatch.setattr(np.linalg, "eigh", lambda matrix: orders.append(len(matrix)) or eigh(matrix))

    for analysis in PCA.analyses:
        if analysis.key not in {*OF_THE_WHOLE_MATRIX, "inner_products"}:
            PCA.report(analysis.key, context)
    assert 3 * ATOMS not in orders

    monkeypatch.delattr(CovariancePlan, "sums")
    for key in ("entropy", "covariance", "cross_correlation"):
        PCA.report(key, context)
    assert orders.count(3 * ATOMS) == 1
