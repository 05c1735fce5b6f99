"""Workers stand back while the window's thread is behind.

Qt takes the GIL hundreds of times in one paint. A worker that drops and retakes it between many small calls
wins most of those races, and Python never makes it wait, since it never holds the GIL for long.
Without this, views of 2,000 sets stall the window for 130-230 ms, and with it for 60-70.
"""

import math
import time
from collections.abc import Callable

from PySide6.QtCore import QObject, Qt, QTimer

from eigenscope.base.progress import Progress

_PULSE_MILLISECONDS = 10
_BEHIND_SECONDS = 0.014  # a pulse that is 4 ms late
_BLOCKED_SECONDS = 0.1  # after this long the window is waiting for something, perhaps for the worker
_PAUSE_SECONDS = 0.001


class RightOfWay(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._last_pulse = math.inf
        self._timer = QTimer(self, interval=_PULSE_MILLISECONDS, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._pulse)

    def watch(self, has_workers: bool) -> None:
        if not has_workers:
            self._timer.stop()
            self._last_pulse = math.inf
        elif not self._timer.isActive():
            self._timer.start()
            self._pulse()

    def give(self) -> None:
        """Called by a worker: wait while a pulse of the event loop is overdue."""
        while _BEHIND_SECONDS < time.perf_counter() - self._last_pulse < _BLOCKED_SECONDS:
            time.sleep(_PAUSE_SECONDS)

    def _pulse(self) -> None:
        self._last_pulse = time.perf_counter()


class YieldingProgress(Progress):
    """Work checks its progress often, and that is where it stands back."""

    def __init__(self, listener: Callable[[str, float], None], right_of_way: RightOfWay) -> None:
        super().__init__(listener)
        self._right_of_way = right_of_way

    def check(self) -> None:
        super().check()
        self._right_of_way.give()
