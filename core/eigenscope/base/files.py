"""Writing files so that nothing is lost."""

import os
import shutil
import stat
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from eigenscope.base.errors import InputError


@contextmanager
def atomic_output(path: Path) -> Iterator[Path]:
    """A temporary path, with the same suffix, that replaces `path` once the block has ended well."""
    target = path.resolve()
    if target.exists() and not target.is_file() and not target.is_dir():
        yield path  # a device or a pipe, such as /dev/null, must not be replaced
        return
    partial = target.with_name(f"partial-{uuid.uuid4().hex[:8]}{path.suffix}")
    try:
        partial.touch(exist_ok=False)
        yield partial
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        if target.is_file():
            shutil.copymode(target, partial)
        _move(partial, target)
    except OSError as error:
        advice = " If it is open in another program, close it there." * (_is_held(error) and target.exists())
        raise InputError(f"Cannot write {path}: {error.strerror or error}.{advice}") from error
    finally:
        with suppress(OSError):
            partial.unlink()


def _move(source: Path, target: Path) -> None:
    """Windows replaces no open file, and virus scanners and cloud folders open each new one briefly."""
    for seconds in (0.05, 0.15, 0.4, 0):
        try:
            source.replace(target)
            return
        except OSError as error:
            if not (seconds and _is_held(error)):
                raise
            time.sleep(seconds)


def _is_held(error: OSError) -> bool:
    return getattr(error, "winerror", None) in (5, 32)  # access is denied; another process uses it


def write_text(path: Path, text: str) -> None:
    with atomic_output(path) as partial:
        partial.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def write_ascii(path: Path, parts: Iterable[str]) -> None:
    """For files whose columns other programs count in bytes."""
    with (
        atomic_output(path) as partial,
        partial.open("w", encoding="ascii", errors="replace", newline="") as file,
    ):
        file.writelines(parts)


def refuse_to_replace(output: Path, inputs: Iterable[Path]) -> None:
    """Raise `InputError` if `output` is one of `inputs`, under any name."""
    if output.exists() and any(path.exists() and output.samefile(path) for path in inputs):
        raise InputError(f"{output} is an input and will not be replaced. Choose another name.")


def back_up(path: Path) -> Path | None:
    """Keep an existing file as `#name.1#`, `#name.2#`, … and leave it in place until it is replaced."""
    if not path.is_file():
        return None
    names = (path.with_name(f"#{path.name}.{number}#") for number in count(1))
    backup = next(name for name in names if not name.exists())
    try:
        os.link(path.resolve(), backup)
    except OSError:  # not every file system has links
        with atomic_output(backup) as partial:
            shutil.copy2(path, partial)
    return backup


def stamp(path: Path) -> tuple[str, int, int]:
    """What identifies the present contents of a file, for cache keys."""
    try:
        status = path.stat()
    except OSError:
        return str(path), -1, -1
    if stat.S_ISFIFO(status.st_mode):  # writing moves its time, but it can be read only once
        return str(path), -1, status.st_ino
    return str(path), status.st_size, status.st_mtime_ns


def relative_path(path: Path, folder: Path) -> Path:
    try:
        return Path(os.path.relpath(path, folder))
    except ValueError:  # another drive, on Windows
        return path.absolute()
