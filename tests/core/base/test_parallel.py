import os
import subprocess
import sys
import threading

import pytest

from eigenscope.base.errors import Cancelled
from eigenscope.base.options import Settings
from eigenscope.base.parallel import abandonable, has_abandoned_work, map_chunks, stream_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.framework.analysis import Context

KERNEL = """
import sys
import numpy as np
from eigenscope.base.parallel import kernel

@kernel
def doubled(values):
    return 2 * (values[1] + values[2])

print(doubled(np.arange(3.0)), "compiled" if "numba.np.linalg" in sys.modules else "loaded")
"""


@pytest.mark.skipif(sys.platform != "linux", reason="the cache folder of Linux")
def test_a_kernel_is_compiled_once_even_if_its_folder_cannot_be_written(tmp_path):
    (tmp_path / "module.py").write_text(KERNEL)
    (tmp_path / "__pycache__").touch()  # unlike a permission, this stops root too
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}

    def run():
        command = [sys.executable, tmp_path / "module.py"]
        return subprocess.run(command, env=environment, capture_output=True, text=True, check=True).stdout

    assert [run(), run()] == ["6.0 compiled\n", "6.0 loaded\n"]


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
