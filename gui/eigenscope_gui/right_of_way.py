"""Workers stand back while the window's thread is behind.

Qt takes the GIL hundreds of times in one paint. A worker that drops and retakes it between many small calls
wins most of those races, and Python never makes it wait, since it never holds the GIL for long.
"""

import math
import time
from collections.abc import Callable

from PySide6.QtCore import QAbstractEventDispatcher, QObject

from eigenscope.progress import Progress

_BEHIND_SECONDS = 0.008
_BLOCKED_SECONDS = 0.1  # after this long it is waiting for something, perhaps for the worker
_PAUSE_SECONDS = 0.001


class RightOfWay(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._busy_since = math.inf
        dispatcher = QAbstractEventDispatcher.instance()
        dispatcher.awake.connect(self._wake)
        dispatcher.aboutToBlock.connect(self._rest)

    def give(self) -> None:
        """Called by a worker: wait for the present turn of the event loop, if that is a long one."""
        while _BEHIND_SECONDS < time.perf_counter() - self._busy_since < _BLOCKED_SECONDS:
            time.sleep(_PAUSE_SECONDS)

    def _wake(self) -> None:
        self._busy_since = time.perf_counter()

    def _rest(self) -> None:
        self._busy_since = math.inf


class YieldingProgress(Progress):
    """Work checks its progress often, and that is where it stands back."""

    def __init__(self, listener: Callable[[str, float], None], right_of_way: RightOfWay) -> None:
        super().__init__(listener)
        self._right_of_way = right_of_way

    def check(self) -> None:
        super().check()
        self._right_of_way.give()
