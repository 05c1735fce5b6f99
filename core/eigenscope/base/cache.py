"""Finished work, kept until its memory is needed."""

import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import is_dataclass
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
        self._lock = threading.Lock()

    def get(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """The value kept under `key`; else `compute()`, which is then kept."""
        with self._lock:
            if key in self._entries:
                self._entries.move_to_end(key)
                return cast(Value, self._entries[key][0])
        value = compute()
        buffers: dict[int, int] = {}
        _collect_buffers(value, buffers)
        with self._lock:
            if key in self._entries:  # another thread was quicker
                self._account(self._entries.pop(key)[1], -1)
            self._entries[key] = (value, buffers)
            self._account(buffers, 1)
            while len(self._entries) > _ALWAYS_KEPT and self._size > self._capacity:
                self._account(self._entries.popitem(last=False)[1][1], -1)
        return value

    def _account(self, buffers: dict[int, int], change: int) -> None:
        """For an entry that comes (1) or goes (-1). A buffer that several share counts once."""
        self._size += change * _ENTRY_BYTES
        for buffer in buffers.items():
            before = self._holders.pop(buffer, 0)
            if after := before + change:
                self._holders[buffer] = after
            self._size += (bool(after) - bool(before)) * buffer[1]


def _collect_buffers(value: object, buffers: dict[int, int]) -> None:
    if isinstance(value, np.ndarray):
        owner = value.base if isinstance(value.base, np.ndarray) else value
        buffers[id(owner)] = owner.nbytes
    elif is_dataclass(value):
        _collect_buffers(tuple(vars(value).values()), buffers)
    elif isinstance(value, tuple | list) and value and not isinstance(value[0], int | float):
        for item in value:
            if not isinstance(item, str):
                _collect_buffers(item, buffers)
