"""The life of the process while the window is open."""

import ctypes
import gc
import os
import signal
import sys
import time
from pathlib import Path

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from eigenscope.base.parallel import is_loading_kernels
from eigenscope.framework.document import Document
from eigenscope_gui.runtime.precompile import start_helper
from eigenscope_gui.runtime.warm_up import WarmUp
from eigenscope_gui.window import MainWindow
from eigenscope_resources import ICONS

_LONGEST_SCAN_SECONDS = 0.006
_IDLE_MILLISECONDS, _BUSY_MILLISECONDS = 100, 30
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # from malloc.h


class GarbageCollector(QObject):
    """Collects on the window's thread only: a Qt object destroyed on a worker can crash the process."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        gc.disable()
        gc.freeze()
        self._jobs = window.jobs
        self._timer = QTimer(self, interval=_IDLE_MILLISECONDS)
        self._timer.timeout.connect(self._collect)
        self._timer.start()
        self._jobs.changed.connect(self._keep_pace)

    def _keep_pace(self) -> None:
        """A scan takes as long as there are new objects, and jobs make many."""
        interval = _BUSY_MILLISECONDS if self._jobs.has_work else _IDLE_MILLISECONDS
        if interval != self._timer.interval():
            self._timer.setInterval(interval)

    def _collect(self) -> None:
        if is_loading_kernels():  # freeing what the compiler drops can take longer than a stall may last
            gc.freeze()
            return
        started = time.perf_counter()
        if gc.get_count()[0] > 2000:
            gc.collect()
        # What importing and compiling leave lives for ever, and scanning it again would stall the window.
        if time.perf_counter() - started > _LONGEST_SCAN_SECONDS:
            gc.freeze()


def _keep_freed_memory() -> None:
    """Left alone, glibc returns each freed array to the system, and the next pays a fault for every page."""
    if sys.platform == "linux" and (configure := getattr(ctypes.CDLL(None), "mallopt", None)):
        configure(_MMAP_THRESHOLD, 32 << 20)
        configure(_TRIM_THRESHOLD, 64 << 20)


def run_window(application: QApplication, paths: list[Path], document: Document | None = None) -> int:
    application.setApplicationName("Eigenscope")
    application.setDesktopFileName("eigenscope")
    application.setWindowIcon(QIcon(str(ICONS / "eigenscope.svg")))
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.setswitchinterval(0.0001)  # the window waits this long for the GIL each time that a worker holds it

    _keep_freed_memory()

    window = MainWindow()
    GarbageCollector(window)
    sys.excepthook = lambda _kind, error, _trace: window.banner.show_error(error)
    window.show()
    if document is not None:
        window.opener.show_command(document)
    if paths:
        window.opener.open(paths)
    WarmUp(window.jobs)
    QTimer.singleShot(0, start_helper)
    status = application.exec()
    if not window.jobs.wait(2.0):
        # Compiling and diagonalising cannot be interrupted. Writes are atomic, so nothing is lost.
        sys.stdout.flush()
        os._exit(status)
    return status
