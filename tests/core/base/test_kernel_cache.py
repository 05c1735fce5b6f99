import os
import subprocess
import sys

import pytest

MODULE = """
import sys
import numpy as np
from constants import FACTOR
from eigenscope.base.parallel import kernel

@kernel
def scaled(values):
    return FACTOR * (values[1] {} values[2])

{}
print(scaled(np.arange(3.0)), "compiled" if "numba.np.linalg" in sys.modules else "loaded")
"""
# The index is small enough to be written, and the machine code is not.
FULL_QUOTA = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
"""
UPGRADE = """
from pathlib import Path
Path(__file__).write_text(Path(__file__).read_text().replace("] + val", "] * val").replace("Path(__", "#"))
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the limits and folders of Linux")


@pytest.fixture
def run(tmp_path):
    def run(operator="+", factor=2, before=""):
        if operator:
            (tmp_path / "module.py").write_text(MODULE.format(operator, before))
        (tmp_path / "constants.py").write_text(f"FACTOR = {factor}")
        environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "NUMBA_CACHE_DIR": ""}
        command = [sys.executable, "-B", tmp_path / "module.py"]
        done = subprocess.run(command, env=environment, capture_output=True, text=True)
        return (done.stdout + done.stderr).strip()

    return run


def test_a_kernel_is_compiled_once_even_if_its_folder_cannot_be_written(run, tmp_path):
    (tmp_path / "__pycache__").touch()  # unlike a permission, this stops root too

    assert [run(), run()] == ["6.0 compiled", "6.0 loaded"]


def flipped(content):
    middle = len(content) // 4
    return content[:middle] + bytes([content[middle] ^ 1]) + content[middle + 1 :]


def test_a_damaged_cache_is_replaced(run, tmp_path):
    run()
    for suffix, damage in (("nbi", lambda _: b""), ("nbc", lambda old: old[:99]), ("nbc", flipped)):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        path.write_bytes(damage(path.read_bytes()))
        assert run() == "6.0 compiled"
    assert run() == "6.0 loaded"


def test_earlier_code_is_not_run_after_a_failed_save(run, tmp_path):
    run()
    (index,), (code,) = tmp_path.rglob("*.nbi"), tmp_path.rglob("*.nbc")
    old_index, old_code = index.read_bytes(), code.read_bytes()

    assert run("*", before=FULL_QUOTA) == "4.0 compiled"
    assert index.read_bytes() != old_index and code.read_bytes() == old_code
    assert run(None) == "4.0 compiled"


def test_earlier_code_is_not_run_after_a_change_to_a_constant_or_an_upgrade_while_running(run):
    assert run(before=UPGRADE) == "6.0 compiled"
    assert run(None) == "4.0 compiled"
    assert run(None, factor=5) == "10.0 compiled"
