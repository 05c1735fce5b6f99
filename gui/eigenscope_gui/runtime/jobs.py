"""The one job runner. Work runs on threads; its outcome arrives on the window's thread."""

import threading
import time
from collections.abc import Callable
from dataclasses import InitVar, dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.progress import Progress
from eigenscope_gui.runtime.right_of_way import RightOfWay, YieldingProgress

Value = TypeVar("Value")

# A new job gives the one it replaces this long to stop, so that its last stage reaches the cache.
_HANDOVER_SECONDS = 0.2


@dataclass(eq=False)
class Job:
    lane: str
    task: str  # for the status bar; a job without one runs unseen
    done: Callable[[Any], object]
    failed: Callable[[Exception], object]
    right_of_way: InitVar[RightOfWay]
    fraction: float | None = None
    started: float = field(default_factory=time.monotonic)
    progress: Progress = field(init=False)
    thread: threading.Thread = field(init=False)

    def __post_init__(self, right_of_way: RightOfWay) -> None:
        self.progress = YieldingProgress(self._note, right_of_way)

    def _note(self, task: str, fraction: float) -> None:
        if self.task:
            self.task, self.fraction = task, fraction


class Jobs(QObject):
    """A lane holds one job. Starting another there cancels it, and its outcome is never delivered."""

    changed = Signal()
    _ended = Signal(object, object, object)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._lanes: dict[str, Job] = {}
        self._threads: list[threading.Thread] = []
        self._closed = False
        self._right_of_way = RightOfWay(self)
        self.changed.connect(self._watch_for_stalls)
        self._ended.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        lane: str,
        task: str,
        work: Callable[[Progress], Value],
        done: Callable[[Value], object],
        failed: Callable[[Exception], object],
    ) -> None:
        if self._closed:
            return
        previous = self._lanes.get(lane)
        job = self._lanes[lane] = Job(lane, task, done, failed, self._right_of_way)
        if previous:
            previous.progress.cancel()
        arguments = (job, work, previous.thread if previous else None)
        job.thread = threading.Thread(target=self._run, args=arguments, name=lane, daemon=True)
        self._threads = [*(thread for thread in self._threads if thread.is_alive()), job.thread]
        job.thread.start()
        self.changed.emit()

    def running(self, lane: str) -> bool:
        return lane in self._lanes

    def visible(self) -> list[Job]:
        return [job for job in list(self._lanes.values()) if job.task]

    def drop(self, lane: str) -> None:
        if job := self._lanes.pop(lane, None):
            job.progress.cancel()
            self.changed.emit()

    def cancel_visible(self) -> None:
        """Stop what the user sees running. Each job's `failed` hears of it at once, as `Cancelled`."""
        for job in self.visible():
            self.drop(job.lane)
            job.failed(Cancelled())

    def close(self) -> None:
        self._closed = True
        for lane in list(self._lanes):
            self.drop(lane)

    def wait(self, seconds: float) -> bool:
        """Whether every thread ended in that time."""
        deadline = time.monotonic() + seconds
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        return not any(thread.is_alive() for thread in self._threads)

    def _watch_for_stalls(self) -> None:
        self._right_of_way.watch(bool(self._lanes))

    def _run(self, job: Job, work: Callable[[Progress], object], previous: threading.Thread | None) -> None:
        if previous:
            previous.join(_HANDOVER_SECONDS)
        value: object = None
        failure: Exception | None = None
        try:
            job.progress.check()
            value = work(job.progress)
        except MemoryError:
            failure = InputError("There is not enough memory for this. Choose fewer sets, frames or atoms.")
        except Exception as error:
            failure = error
        if not job.progress.cancelled:
            self._ended.emit(job, value, failure)

    def _deliver(self, job: Job, value: object, failure: Exception | None) -> None:
        if self._lanes.get(job.lane) is not job:
            return
        del self._lanes[job.lane]
        try:
            job.done(value) if failure is None else job.failed(failure)
        finally:
            self.changed.emit()
