"""Numba kernels and the one thread pool that runs them.

Numba's own `parallel=True` aborts the process when two threads use it without OpenMP, so kernels are
serial, release the GIL, and are mapped over chunks here.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager
from contextvars import copy_context
from functools import cached_property, update_wrapper
from typing import Any, TypeVar, cast

from eigenscope.base.progress import NO_PROGRESS, Progress

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

WORKERS = min(16, len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1)
_THREAD_NAME = "eigenscope-kernel"
_ABANDONABLE_NAME = "eigenscope-abandonable"
# Inner options of numba. Without them, a slow machine's first plot ever takes 13 s instead of 11.5 s.
_NO_REFERENCE_COUNTS_OR_C_ENTRY = {"_nrt": False, "no_cfunc_wrapper": True}


class _Threads:
    """What this process's threads share."""

    def __init__(self) -> None:
        self.renew()

    def renew(self) -> None:
        """A forked child has none of its parent's threads, and would wait for them for ever."""
        self.pool = ThreadPoolExecutor(WORKERS, _THREAD_NAME)
        self.compiling, self.abandonable_turn = threading.Lock(), threading.Lock()
        self._streams, self._counting, self._blas_limit = 0, threading.RLock(), ExitStack()

    @cached_property
    def _libraries(self) -> Any:
        from threadpoolctl import ThreadpoolController

        return ThreadpoolController()

    @contextmanager
    def with_serial_blas(self) -> Iterator[None]:
        """While the pool has the cores, BLAS's threads only wait for each other: covar took twice as long."""
        with self._counting:
            if not self._streams:
                self._blas_limit.enter_context(self._libraries.limit(limits=1, user_api="blas"))
            self._streams += 1
        try:
            yield
        finally:
            with self._counting:
                self._streams -= 1
                if not self._streams:
                    self._blas_limit.close()


_threads = _Threads()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_threads.renew)


class _Kernel:
    """Defers importing numba to the first call, which keeps start-up and `-h` quick."""

    def __init__(self, function: Callable[..., Any], *, fastmath: tuple[str, ...] = ()) -> None:
        self._function = function
        self.options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": fastmath}
        self.options |= _NO_REFERENCE_COUNTS_OR_C_ENTRY
        update_wrapper(self, function)

    @cached_property
    def _dispatcher(self) -> Any:
        with _threads.compiling:
            import numba

            from eigenscope.base.kernel_cache import guard_cache

            options = self.options | {"fastmath": set(self.options["fastmath"])}
            try:
                dispatcher = numba.njit(cache=True, **options)(self._function)
            except (RuntimeError, OSError):  # neither the installation nor the home folder can be written
                return numba.njit(**options)(self._function)
            guard_cache(dispatcher, self)
            return dispatcher

    @property
    def _numba_type_(self) -> Any:  # lets one kernel call another
        return self._dispatcher._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        return self._dispatcher(*arguments)


def kernel(function: Function) -> Function:
    """Compile `function` with numba. It may call other kernels, but not allocate arrays."""
    return cast(Function, _Kernel(function))


def summing_kernel(function: Function) -> Function:
    """A `kernel` whose sums may be taken in any order, as BLAS takes them, several terms at a time."""
    return cast(Function, _Kernel(function, fastmath=("reassoc", "contract")))


def stream_chunks(function: Callable[[Item], Result], chunks: Iterable[Item]) -> Iterator[Result]:
    """`function` of each chunk, in order, with only a few chunks under way at a time."""
    if threading.current_thread().name.startswith(_THREAD_NAME):  # waiting for the pool here would deadlock
        yield from map(function, chunks)
        return
    running: deque[Future[Result]] = deque()
    with _threads.with_serial_blas():
        try:
            for chunk in chunks:
                running.append(_threads.pool.submit(copy_context().run, function, chunk))
                if len(running) > 2 * WORKERS + 1:  # so that no thread idles while the caller is busy
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        finally:
            wait([future for future in running if not future.cancel()])


def map_chunks(
    function: Callable[[Item], Result],
    chunks: Sequence[Item],
    progress: Progress = NO_PROGRESS,
    task: str = "Computing",
) -> list[Result]:
    """`function` of each chunk, computed on the pool, with progress and cancelling between chunks."""
    results = []
    # A lone chunk stays on this thread, so that chunks of its own can use the pool.
    for result in stream_chunks(function, chunks) if len(chunks) > 1 else map(function, chunks):
        results.append(result)
        progress.report(task, len(results) / len(chunks))
    return results


def abandonable(work: Callable[[], Result], progress: Progress) -> Result:
    """For work that cannot be interrupted, such as LAPACK's: it runs in a thread that a cancel leaves behind.

    Such calls take turns. The thread is no daemon, since OpenBLAS can hang a process that exits under it.
    """
    future: Future[Result] = Future()

    def run() -> None:
        with _threads.abandonable_turn:
            try:
                progress.check()
                future.set_result(work())
            except Exception as error:
                future.set_exception(error)

    threading.Thread(target=run, name=_ABANDONABLE_NAME, daemon=False).start()
    while not wait([future], timeout=0.05).done:
        progress.check()
    return future.result()


def has_abandoned_work() -> bool:
    """Whether Python would wait at exit for a result that nobody wants."""
    return any(thread.name == _ABANDONABLE_NAME for thread in threading.enumerate())


def spans(count: int, size: int) -> list[slice]:
    """Slices of at most `size` that cover `range(count)`."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]
