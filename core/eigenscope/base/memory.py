"""Refusing work that cannot fit, before anything is allocated."""

from eigenscope.base.errors import InputError

_ALWAYS_AVAILABLE = 256 << 20  # below this, asking the system costs more than it protects


def require_memory(size: float, purpose: str, advice: str = "", *, option: str | None = None) -> None:
    """Raise `InputError` unless `size` bytes are free. `purpose` is the subject of the message."""
    if size < _ALWAYS_AVAILABLE:
        return
    import psutil

    available = psutil.virtual_memory().available
    if not size <= available:
        message = f"{purpose} needs {size / 1e9:.3g} GB of memory, and {available / 1e9:.3g} GB is free."
        raise InputError(f"{message} {advice}".strip(), option=option)
