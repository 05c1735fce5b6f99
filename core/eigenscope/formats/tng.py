"""tng."""

from pathlib import Path

from eigenscope.errors import InputError
from eigenscope.formats.frames import Trajectory, conversion_advice
from eigenscope.progress import UNWATCHED, Progress


def starts_like_tng(start: bytes) -> bool:
    return start[40:52] == b"GENERAL INFO"


def tng_atom_count(path: Path) -> int:
    return open_tng(path).atom_count


def open_tng(path: Path, progress: Progress = UNWATCHED) -> Trajectory:
    raise InputError(f"{path.name} cannot be read. {conversion_advice(path)}")
