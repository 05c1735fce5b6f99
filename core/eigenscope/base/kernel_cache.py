"""Compiled kernels on disk. Trouble here only costs time: it is never fatal, and never runs other code.

Numba's own cache raises on a damaged file, and writes its index before the machine code, so after a failed
save the index names an earlier file. Here each entry is sealed with what it was compiled from.
These are inner parts of numba, so its version is capped.
"""

import hashlib
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from types import CodeType
from typing import Any

import numpy as np
from numba import __version__ as NUMBA_VERSION
from numba.core.caching import IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.core.serialize import dumps


def guard_cache(dispatcher: Any, kernel: Callable[..., Any]) -> None:
    """Make the disk cache of `kernel`'s `dispatcher` safe, and quick to load."""
    cache = dispatcher._cache
    name = f"{kernel.__module__.rpartition('.')[2]}.{kernel.__name__}.{sys.implementation.cache_tag}"
    cache._cache_file = _SealedFiles(cache.cache_path, name, _fingerprint(kernel))
    load, save = cache.load_overload, cache.save_overload

    def load_overload(signature: Any, context: Any) -> Any:
        # Numba imports its whole compiler first, which would make every small command take 46 % longer.
        with suppress(Exception):
            rtsys.initialize(context)
            return cache._load_overload(signature, context)
        with suppress(Exception):
            return load(signature, context)
        return None

    def save_overload(signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            save(signature, compiled)

    cache.load_overload, cache.save_overload = load_overload, save_overload


class _SealedFiles:
    """Numba's index and data files, with a checksum over the source, the signature and the machine code."""

    def __init__(self, folder: str, name: str, fingerprint: str) -> None:
        self._files, self._fingerprint = IndexDataCacheFile(folder, name, fingerprint), fingerprint
        self.flush = self._files.flush

    def load(self, key: object) -> Any:
        try:
            seal, payload = self._files.load(key) or (None, b"")
        except Exception:  # unpickling a damaged file can raise anything
            self.flush()
            return None
        return pickle.loads(payload) if seal == self._seal(key, payload) else None

    def save(self, key: object, data: object) -> None:
        payload = dumps(data)
        self._files.save(key, (self._seal(key, payload), payload))

    def _seal(self, key: object, payload: bytes) -> bytes:
        return hashlib.sha256(f"{NUMBA_VERSION} {self._fingerprint} {key}".encode() + payload).digest()


def _fingerprint(value: Any) -> str:
    """Of a kernel as it is in memory, with the constants and kernels that are compiled into it.

    Its file would not do: that may have been upgraded since it was imported, and constants come from others.
    """
    parts: list[object]
    if hasattr(value, "options") and (function := getattr(value, "__wrapped__", None)):
        names = sorted(_names(function.__code__) & function.__globals__.keys())
        used = [function.__code__, function.__defaults__, *(function.__globals__[name] for name in names)]
        parts = [value.options, *map(_fingerprint, used)]
    elif isinstance(value, CodeType):
        parts = [value.co_code, value.co_names, value.co_varnames, _fingerprint(value.co_consts)]
    elif isinstance(value, tuple):
        parts = list(map(_fingerprint, value))
    elif isinstance(value, np.ndarray):
        parts = [value.dtype, value.shape, value.tobytes()]
    else:
        parts = [getattr(value, "__name__", value)]
    return hashlib.sha256(repr(parts).encode()).hexdigest()


def _names(code: CodeType) -> set[str]:
    return set(code.co_names).union(*(_names(each) for each in code.co_consts if isinstance(each, CodeType)))
