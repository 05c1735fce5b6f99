"""Work that only the window's thread may do, such as making widgets, spread over turns of the event loop."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any, ClassVar

from PySide6.QtCore import QObject, QTimer

Steps = Iterator[Any]  # of None and END_TURN

END_TURN = True  # yield this to let the event loop run before the next step

_TURN_SECONDS = 0.006  # well under one 60 Hz frame, which leaves time for input and painting


class IncrementalTask(QObject):
    """Runs one generator at a time. At each yield it may be paused, or dropped for a newer one."""

    _instances: ClassVar[set["IncrementalTask"]] = set()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._steps: Steps | None = None
        self._instances.add(self)
        self.destroyed.connect(partial(self._instances.discard, self))
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._run_turn)

    @classmethod
    def any_busy(cls) -> bool:
        return any(each.busy for each in cls._instances)

    @property
    def busy(self) -> bool:
        return self._steps is not None

    def start(self, steps: Steps) -> None:
        self._steps = steps
        self._timer.start()

    def cancel(self) -> None:
        self._steps = None

    def finish(self) -> None:
        while self.busy:
            self._run_turn()

    def _run_turn(self) -> None:
        steps, self._steps = self._steps, None
        deadline = time.perf_counter() + _TURN_SECONDS
        for ends_turn in steps or ():
            if self.busy:  # a step has started newer work
                return
            if steps and (ends_turn or time.perf_counter() > deadline):
                self.start(steps)
                return
