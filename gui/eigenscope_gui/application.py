"""The life of the process while the window is open."""

import gc
import os
import signal
import sys
import time
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QApplication

from eigenscope.framework.document import Document
from eigenscope_gui.runtime.file_events import FileEvents
from eigenscope_gui.runtime.precompile import start_helper
from eigenscope_gui.runtime.warm_up import WarmUp
from eigenscope_gui.window import MainWindow
from eigenscope_resources import ICONS

_COLLECT_MILLISECONDS = 100
_NEW_OBJECTS = 2000  # fewer are not worth a scan
_LONGEST_SCAN_SECONDS = 0.02  # a fifth of the longest stall allowed


def _collect_garbage() -> None:
    """On the window's thread only, since a Qt object that is destroyed on a worker can crash the process.

    What importing and compiling leave behind is frozen. Scanning it again stalled a first launch for 0.3 s.
    """
    if gc.get_count()[0] > _NEW_OBJECTS:
        started = time.perf_counter()
        gc.collect()
        if time.perf_counter() - started > _LONGEST_SCAN_SECONDS:
            gc.freeze()


def run_window(
    application: QApplication,
    paths: list[Path],
    document: Document | None = None,
    platform: str = sys.platform,
) -> int:
    application.setApplicationName("Eigenscope")
    application.setDesktopFileName("eigenscope")
    application.setWindowIcon(QIcon(str(ICONS / "eigenscope.svg")))
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.setswitchinterval(0.0001)  # the window waits this long for the GIL each time that a worker holds it

    window = MainWindow()
    gc.disable()
    gc.freeze()
    collecting = QTimer(window, interval=_COLLECT_MILLISECONDS)
    collecting.timeout.connect(_collect_garbage)
    collecting.start()
    sys.excepthook = lambda _kind, error, _trace: window.banner.show_error(error)
    window.show()
    if document is not None:
        window.opener.show_command(document)
    if paths:
        window.opener.open(paths)
    if platform == "darwin":  # a filter on the application sees every event, so only where it is needed
        FileEvents(application, sys.orig_argv).arrived.connect(window.opener.open)
    WarmUp(window.jobs)
    QTimer.singleShot(0, start_helper)
    status = application.exec()
    if not window.jobs.wait(2.0):
        # Compiling and diagonalising cannot be interrupted. Writes are atomic, so nothing is lost.
        sys.stdout.flush()
        os._exit(status)
    return status
