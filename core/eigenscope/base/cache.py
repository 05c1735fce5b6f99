"""Finished work, kept until its memory is needed."""

import threading
from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Hashable
from types import ModuleType
from typing import Any, Generic, TypeVar, cast

import numpy as np

Value = TypeVar("Value")

_ENTRY_BYTES = 1 << 20  # charged to every entry, which bounds their number too
_ALWAYS_KEPT = 8  # the newest entries belong to the visible result, however large they are


class computed_once(Generic[Value]):
    """As `functools.cached_property`, which before Python 3.12 lets only one thread compute at a time."""

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, _owner: type | None = None) -> Value:
        if instance is None:
            return cast(Value, self)
        return cast(Value, vars(instance).setdefault(self._compute.__name__, self._compute(instance)))


class Cache:
    """A least-recently-used store, bounded by the size of the arrays in it, for use from any thread."""

    def __init__(self, capacity: int = 2 << 30) -> None:
        self._capacity = capacity
        self._entries: OrderedDict[Hashable, tuple[object, dict[int, int]]] = OrderedDict()
        self._holders: Counter[tuple[int, int]] = Counter()  # how many entries hold each buffer
        self._size = 0
        # The newest keys. They are measured again, since parts of a result are computed on first use.
        self._growing: deque[Hashable] = deque()
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """The value kept under `key`; else `compute()`, which is then kept."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return cast(Value, self._entries[key][0])
        value = compute()
        with self._lock:
            self._store(key, value)
            self._entries.move_to_end(key)  # another thread may have been quicker
            self._growing.append(key)
            if len(self._growing) > _ALWAYS_KEPT and (older := self._growing.popleft()) in self._entries:
                self._store(older, self._entries[older][0])
            while len(self._entries) > _ALWAYS_KEPT and self._size > self._capacity:
                self._account(self._entries.popitem(last=False)[1][1], -1)
        return value

    def _store(self, key: Hashable, value: object) -> None:
        if key in self._entries:
            self._account(self._entries[key][1], -1)
        buffers = _buffers_of(value)
        self._entries[key] = (value, buffers)
        self._account(buffers, 1)

    def _account(self, buffers: dict[int, int], change: int) -> None:
        """For an entry that comes (1) or goes (-1). A buffer that several share counts once."""
        self._size += change * _ENTRY_BYTES
        for buffer in buffers.items():
            before = self._holders.pop(buffer, 0)
            if after := before + change:
                self._holders[buffer] = after
            self._size += (bool(after) - bool(before)) * buffer[1]


def _buffers_of(value: object) -> dict[int, int]:
    """The size of each array that `value` keeps alive, by its id."""
    buffers, seen, waiting = {}, set(), [value]
    while waiting:
        each = waiting.pop()
        if isinstance(each, np.ndarray):
            owner = each.base if isinstance(each.base, np.ndarray) else each
            buffers[id(owner)] = owner.nbytes
        elif isinstance(each, str | int | float | Cache | type | ModuleType) or id(each) in seen:
            continue
        elif isinstance(each, tuple | list):
            if each and not isinstance(each[0], int | float):
                waiting += each
        elif isinstance(each, dict):
            waiting += tuple(each.values())
        elif hasattr(each, "__dict__"):
            seen.add(id(each))
            waiting += tuple(vars(each).values())
    return buffers
