"""The handle through which long work reports how far it is, and is cancelled."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from threading import Event
from typing import TypeVar

from eigenscope.base.errors import Cancelled

Item = TypeVar("Item")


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


_enclosing: ContextVar[Progress | None] = ContextVar("progress", default=None)


class _NoProgress(Progress):
    """For work that has no handle of its own. It reports nothing, but stops with the work around it."""

    def __repr__(self) -> str:
        return "NO_PROGRESS"

    def check(self) -> None:
        if (progress := _enclosing.get()) is not None:
            progress.check()

    def __reduce__(self) -> str:
        return "NO_PROGRESS"


NO_PROGRESS: Progress = _NoProgress()


@contextmanager
def stopping_with(progress: Progress) -> Iterator[None]:
    """Inside, cancelling `progress` also stops work that was given `NO_PROGRESS`."""
    token = _enclosing.set(_enclosing.get() if progress is NO_PROGRESS else progress)
    try:
        yield
    finally:
        _enclosing.reset(token)


def interruptible(items: Iterable[Item]) -> Iterator[Item]:
    for item in items:
        NO_PROGRESS.check()
        yield item
