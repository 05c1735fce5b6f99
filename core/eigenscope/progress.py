"""The handle through which long work reports how far it is, and is cancelled."""

from collections.abc import Callable
from threading import Event

from eigenscope.errors import Cancelled


class Progress:
    """Safe to use from any thread. Work calls `report` or `check` about every 50 ms."""

    def __init__(self, listener: Callable[[str, float], None] | None = None) -> None:
        self._listener = listener
        self._cancelled = Event()

    def cancel(self) -> None:
        self._cancelled.set()

    @property
    def cancelled(self) -> bool:
        return self._cancelled.is_set()

    def check(self) -> None:
        """Raise `Cancelled` if the work is no longer wanted."""
        if self.cancelled:
            raise Cancelled

    def report(self, task: str, fraction: float) -> None:
        """Say that `task` ("Reading", "Projecting") is `fraction` done, then `check`."""
        if self._listener is not None:
            self._listener(task, fraction)
        self.check()


UNWATCHED = Progress()
