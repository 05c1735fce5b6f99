"""Work on whole runs, handed to the caller's executor: a process pool, or a cluster through Dask."""

import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from typing import Generic, TypeVar

from eigenscope.base.progress import Progress

Result = TypeVar("Result")

_WAITING_BYTES = 2 << 30  # of results that are done before their turn
_POLL = 0.01  # s


class _Task(Generic[Result]):
    """Dask looks into plain arguments, and takes equal tasks for one though their files may have changed."""

    def __init__(self, work: Callable[[], Result]) -> None:
        self.work, self.__name__ = work, f"eigenscope-{uuid.uuid4().hex}"

    def __call__(self) -> Result:
        return self.work()


def results_of(
    tasks: Sequence[Callable[[], Result]],
    executor: Executor | None,
    progress: Progress,
    result_bytes: int = 1,
) -> Iterator[Result]:
    """The result of each task, in order; without an `executor`, each is computed here when it is wanted.

    Tasks and results must pickle. An error is raised at its task's turn.
    """
    if executor is None:
        yield from (task() for task in tasks)
        return
    at_once = max(2, _WAITING_BYTES // result_bytes)
    running: deque[Future[Result]] = deque()
    try:
        for done in range(len(tasks)):
            running += (executor.submit(_Task(task)) for task in tasks[done + len(running) : done + at_once])
            while not running[0].done():
                progress.check()
                time.sleep(_POLL)
            progress.report("Working through the runs", (done + 1) / len(tasks))
            yield running.popleft().result()
    finally:
        for future in running:
            future.cancel()
