"""Numba kernels and the one thread pool that runs them.

Numba's own `parallel=True` aborts the process when two threads use it without OpenMP, so kernels are
serial, release the GIL, and are mapped over chunks here.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

from eigenscope.progress import UNWATCHED, Progress

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

WORKERS = min(16, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
_THREAD_NAME = "eigenscope-kernel"
_pool = ThreadPoolExecutor(WORKERS, _THREAD_NAME)
_compiling = threading.Lock()


class _Kernel:
    """Defers importing numba to the first call, which keeps start-up and `-h` quick."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        update_wrapper(self, function)

    @cached_property
    def _dispatcher(self) -> Any:
        with _compiling:
            import numba

            return numba.njit(nogil=True, cache=True, error_model="numpy")(self._function)

    @property
    def _numba_type_(self) -> Any:  # lets one kernel call another
        return self._dispatcher._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        return self._dispatcher(*arguments)


def kernel(function: Function) -> Function:
    """Compile `function` with numba. It may call kernels of its own file only: the cache is kept by file."""
    return cast(Function, _Kernel(function))


def stream_chunks(function: Callable[[Item], Result], chunks: Iterable[Item]) -> Iterator[Result]:
    """`function` of each chunk, in order, with only a few chunks under way at a time."""
    if threading.current_thread().name.startswith(_THREAD_NAME):  # waiting for the pool here would deadlock
        yield from map(function, chunks)
        return
    running: deque[Future[Result]] = deque()
    try:
        for chunk in chunks:
            running.append(_pool.submit(function, chunk))
            if len(running) > WORKERS:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()
    finally:
        wait([future for future in running if not future.cancel()])


def map_chunks(
    function: Callable[[Item], Result],
    chunks: Sequence[Item],
    progress: Progress = UNWATCHED,
    task: str = "Computing",
) -> list[Result]:
    """`function` of each chunk, computed on the pool, with progress and cancelling between chunks."""
    results = []
    for result in stream_chunks(function, chunks):
        results.append(result)
        progress.report(task, len(results) / len(chunks))
    return results


def spans(count: int, size: int) -> list[slice]:
    """Slices of at most `size` that cover `range(count)`."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
