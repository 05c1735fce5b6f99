import os
import subprocess
import sys
import threading

import pytest

from eigenscope.base import parallel
from eigenscope.base.errors import Cancelled
from eigenscope.base.options import Settings
from eigenscope.base.parallel import abandonable, has_abandoned_work, map_chunks, stream_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.framework.analysis import Context

FORKING = """
import multiprocessing, sys
import eigenscope
from eigenscope.base.parallel import map_chunks

def work(path):
    return len(eigenscope.read_data(path).sets[0].y) + sum(map_chunks(abs, range(-4, 0)))

work(sys.argv[1])
with multiprocessing.get_context("fork").Pool(2) as pool:
    print(pool.map_async(work, sys.argv[1:] * 2).get(timeout=100))
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
def test_a_forked_pool_works_after_the_threads_were_used(tmp_path):
    (tmp_path / "data.xvg").write_text("0 1\n1 3\n2 2\n")
    command = [sys.executable, "-c", FORKING, tmp_path / "data.xvg"]

    assert subprocess.run(command, capture_output=True, text=True, check=True).stdout == "[13, 13]\n"


def test_chunks_may_map_chunks_themselves():
    assert map_chunks(lambda n: sum(map_chunks(abs, range(-n, 0))), range(40)) == [
        n * (n + 1) // 2 for n in range(40)
    ]


def test_a_cancel_leaves_uninterruptible_work_behind():
    progress, release = Progress(), threading.Event()

    def work():
        progress.cancel()
        release.wait()

    with pytest.raises(Cancelled):
        abandonable(work, progress)
    assert has_abandoned_work()
    release.set()
    assert abandonable(lambda: 7, Progress()) == 7


def test_work_without_a_handle_stops_with_the_stage_around_it_on_any_thread():
    progress, done = Progress(), []

    def chunk(number):
        if number == 3:
            progress.cancel()
        NO_PROGRESS.check()
        done.append(number)

    with pytest.raises(Cancelled):
        Context(Settings(), progress=progress).remember(
            "stage", (), lambda _: list(stream_chunks(chunk, range(500)))
        )

    assert 3 not in done and len(done) < 50
    assert map_chunks(lambda _: NO_PROGRESS.check(), range(20)) == [None] * 20


def test_blas_has_one_thread_until_the_last_of_two_streams_ends():
    libraries = parallel._threads._libraries.select(user_api="blas")
    if not libraries.info():
        pytest.skip("this BLAS's threads cannot be set")

    def threads(_=None):
        return {each["num_threads"] for each in libraries.info()}

    with libraries.limit(limits=2):
        first, second = (parallel.stream_chunks(threads, range(50)) for _ in range(2))
        assert next(first) == next(second) == {1}
        first.close()
        assert threads() == {1}
        second.close()
        assert threads() == {2}
