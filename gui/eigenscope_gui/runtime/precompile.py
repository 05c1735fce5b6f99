"""The first launch compiles kernels on a second core too, since numba compiles one at a time in a process.

Without this, a slow machine's first plot ever takes 13.2 s instead of 11.5 s.
"""

import gc
import os
import sys

from eigenscope.base.folders import user_folder
from eigenscope.base.parallel import WORKERS
from eigenscope.version import VERSION


def start_helper() -> None:
    """Once for each version. Nothing waits for it: the window compiles what is not yet in the cache."""
    from PySide6.QtCore import QProcess

    if WORKERS < 2 or getattr(sys, "frozen", False):
        return
    marker = user_folder("cache") / f"compiled-{VERSION}"
    try:
        marker.parent.mkdir(parents=True, exist_ok=True)
        marker.touch(exist_ok=False)
    except OSError:
        return
    helper = QProcess()
    helper.setProgram(sys.executable)
    helper.setArguments(["-P", "-m", __name__])  # -P: modules in the user's folder must not be imported
    helper.setStandardOutputFile(QProcess.nullDevice())
    helper.setStandardErrorFile(QProcess.nullDevice())
    helper.startDetached()


def compile_later_kernels() -> None:
    """Those that a first plot needs after the file is read, which the window is busy with meanwhile."""
    import numpy as np

    from eigenscope.figures.rendering.renderer import compile_kernels
    from eigenscope.figures.thinning import Thinner
    from eigenscope.series.numerics.fitting.curve import fit
    from eigenscope_gui.plots.raster import compile_dots

    x = np.arange(100.0)
    fit(x, np.exp(-x / 10))
    Thinner(x, x)
    compile_dots()
    compile_kernels()


if __name__ == "__main__":
    gc.disable()
    if sys.platform != "win32":
        os.nice(19)
    compile_later_kernels()
