import os
import subprocess
import sys
from unittest.mock import Mock

from eigenscope_gui.runtime.precompile import start_helper

EXAMPLES_WITH_FITS = """
from eigenscope.base.cache import Cache
from eigenscope.base.progress import NO_PROGRESS
from eigenscope_gui.runtime.analysis_runner import compute
from eigenscope_gui.runtime.examples import EXAMPLES

for example in EXAMPLES[:4]:
    assert compute(example.document(), Cache(), NO_PROGRESS).drawing
"""


def test_the_helper_starts_once_and_compiles_the_very_kernels_that_plots_need(tmp_path, monkeypatch):
    monkeypatch.setenv("EIGENSCOPE_HOME", str(tmp_path))
    monkeypatch.setattr("eigenscope_gui.runtime.precompile.WORKERS", 2)
    monkeypatch.setattr("PySide6.QtCore.QProcess", kind := Mock())
    start_helper()
    start_helper()
    process = kind.return_value
    process.startDetached.assert_called_once()
    command = [*process.setProgram.call_args.args, *process.setArguments.call_args.args[0]]

    def compiled_after(words):
        subprocess.run(words, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels")}, check=True)
        return {path.name for path in (tmp_path / "kernels").rglob("*.nbc")}

    (tmp_path / "numpy.py").write_text("raise SystemExit('a file of the user was run')")
    with monkeypatch.context() as patch:
        patch.chdir(tmp_path)
        by_helper = compiled_after(command)
    later = compiled_after([sys.executable, "-c", EXAMPLES_WITH_FITS]) - by_helper

    def modules(names):
        return {name.partition(".")[0] for name in names}

    assert modules(by_helper) >= {"kernels", "points", "thinning", "raster"}
    assert not modules(later) & modules(by_helper)
