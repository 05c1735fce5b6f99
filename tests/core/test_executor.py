"""A study gives the same results through an executor as without."""

import os
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import eigenscope
from eigenscope.base.executor import results_of
from eigenscope.formats.frames import Trajectory
from eigenscope_resources import EXAMPLES

RUNS = [Path(system, f"rep{number}") for system in ("wt", "K8A") for number in (1, 2, 3)]
FILES = [run / "md.xtc" for run in RUNS], [run / "md.tpr" for run in RUNS]


@pytest.fixture(scope="module", params=["dask", "processes", "one thread"])
def executor(request):
    if request.param == "dask":
        from dask.distributed import Client

        made = Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    elif request.param == "processes":
        made = ProcessPoolExecutor(1, get_context("spawn"))
    else:
        made = ThreadPoolExecutor(1)
    with made:
        made.submit(os.getcwd).result()  # the workers start in another folder than the files' paths are for
        yield made


@pytest.fixture(autouse=True)
def in_the_study(monkeypatch):
    monkeypatch.chdir(EXAMPLES / "study")


def assert_same_sets(found, expected, tolerance=0.0):
    assert [each.name for each in found.sets] == [each.name for each in expected.sets]
    assert found.findings == expected.findings
    for own, other in zip(found.sets, expected.sets, strict=True):
        assert_array_equal(own.x, other.x)
        assert_allclose(own.y, other.y, rtol=0, atol=tolerance)


def test_measurements_and_their_comparison(executor):
    expected = eigenscope.measure(*FILES, "Backbone", begin=100, dihedrals=["phi 5"])
    found = eigenscope.measure(*FILES, "Backbone", begin=100, dihedrals=["phi 5"], executor=executor)

    assert_same_sets(found, expected)
    compared, usual = (
        eigenscope.compare_systems(found, executor=executor),
        eigenscope.compare_systems(expected),
    )
    assert len(usual.differences) == 3 and compared.findings == usual.findings
    assert_array_equal([each.p for each in compared.differences], [each.p for each in usual.differences])


def test_data_files(executor):
    files = [run / "rmsd.xvg" for run in RUNS]

    assert_same_sets(eigenscope.read_data(files, executor=executor), eigenscope.read_data(files))


@pytest.mark.parametrize("skip", [1, 100], ids=["covariance matrix", "Gram matrix"])
def test_principal_components(executor, skip, monkeypatch):
    expected = eigenscope.joint_pca(*FILES, "Backbone", skip=skip, mass_weighted=True)
    projections, overlaps = expected.projections(), expected.overlaps(2)
    read_here, read = [], Trajectory.read
    monkeypatch.setattr(Trajectory, "read", lambda *words: read_here.append(len(words[1])) or read(*words))

    found = eigenscope.joint_pca(*FILES, "Backbone", skip=skip, mass_weighted=True, executor=executor)

    assert found.findings == expected.findings
    assert_allclose(found.vectors.eigenvalues, expected.vectors.eigenvalues, rtol=0, atol=1e-12)
    assert_same_sets(found.projections(), projections, 1e-10)  # BLAS sums as its number of threads has it
    assert_allclose(found.overlaps(2).rmsip, overlaps.rmsip, rtol=0, atol=1e-10)
    if not isinstance(executor, ThreadPoolExecutor):
        assert max(read_here) <= 3


def test_a_worker_s_error_names_its_run_and_option(executor):
    with pytest.raises(eigenscope.InputError, match=r"wt/rep1.*999") as raised:
        eigenscope.measure(*FILES, dihedrals=["phi 999"], executor=executor)
    assert raised.value.option == "measure.dihedrals"


class Idle:
    """An executor whose workers never come."""

    def __init__(self, on_submit):
        self.futures, self.on_submit = [], on_submit

    def submit(self, _):
        self.futures.append(Future())
        self.on_submit()
        return self.futures[-1]


@pytest.mark.parametrize(("result_bytes", "submitted"), [(1, 9), (500 << 20, 4)])
def test_a_cancel_withdraws_the_tasks_and_large_results_are_asked_for_a_few_at_a_time(
    result_bytes, submitted
):
    progress = eigenscope.Progress()
    idle = Idle(progress.cancel)

    with pytest.raises(eigenscope.Cancelled):
        list(results_of([np.pi.hex] * 9, idle, progress, result_bytes))
    assert [each.cancelled() for each in idle.futures] == [True] * submitted


def test_what_is_no_executor_is_refused():
    with pytest.raises(eigenscope.InputError, match="submit"):
        eigenscope.measure(*FILES, executor=4)
