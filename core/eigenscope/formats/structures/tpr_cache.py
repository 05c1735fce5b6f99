"""What was read from a tpr, kept in the user's cache folder: importing MDAnalysis alone takes a second."""

import hashlib
import zlib
from contextlib import suppress
from dataclasses import fields
from io import BytesIO
from pathlib import Path

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.files import atomic_output
from eigenscope.base.folders import user_folder
from eigenscope.formats.binary import open_binary
from eigenscope.formats.structures.tpr import read_tpr
from eigenscope.molecules.structure import Structure
from eigenscope.version import VERSION

CAPACITY = 1 << 30  # bytes; the entries used longest ago make room
_LAYOUT = 3  # raise this whenever `read_tpr` gives something else for the same file


def read_tpr_cached(path: Path) -> Structure:
    """A cache that is damaged or cannot be written only costs time."""
    with open_binary(path) as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    entry = user_folder("cache") / "structures" / f"{digest}-{VERSION}-{_LAYOUT}.arrays"
    with suppress(OSError, ValueError):
        return _load(entry)
    structure = read_tpr(path)
    with suppress(OSError, InputError):
        _store(entry, structure)
    return structure


def _load(entry: Path) -> Structure:
    content = entry.read_bytes()
    arrays = BytesIO(content)
    if arrays.read(4) != _checksum(memoryview(content)[4:]) or len(content) == 4:
        raise ValueError("damaged entry")
    with suppress(OSError):
        entry.touch()
    columns = {field.name: np.load(arrays, allow_pickle=False) for field in fields(Structure)}
    temperature = float(columns.pop("temperature")) or None
    return Structure(**columns, temperature=temperature)


def _store(entry: Path, structure: Structure) -> None:
    arrays = BytesIO()
    for field in fields(Structure):
        value = getattr(structure, field.name)
        np.save(arrays, 0.0 if value is None else value, allow_pickle=False)
    entry.parent.mkdir(parents=True, exist_ok=True)
    with atomic_output(entry) as partial:
        partial.write_bytes(_checksum(arrays.getbuffer()) + arrays.getvalue())
    size = 0
    for other in sorted(entry.parent.iterdir(), key=lambda other: -other.stat().st_mtime):
        size += other.stat().st_size
        if size > CAPACITY and other != entry:
            other.unlink()


def _checksum(content: memoryview) -> bytes:
    return zlib.crc32(content).to_bytes(4)
