"""Reading the parts of a binary trajectory that are needed, and no more."""

import struct
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Bytes, Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import Progress
from eigenscope.formats.frames import Positions, changed_meanwhile, cut_short

Header = TypeVar("Header")

_CLOSE_TOGETHER = 16 << 10  # reading through gaps of this size is quicker than jumping over them
_READ_AHEAD = 1 << 20  # bytes: one read then serves the headers of many small frames


class DamagedFrame(Exception):
    """What should be the header of a frame is something else."""


class Cursor:
    """Walks through the header of a file, and raises `InputError` rather than leave the file."""

    def __init__(self, path: Path, file: BinaryIO) -> None:
        self.path, self.file = path, file
        self.file_size = file.seek(0, 2)
        file.seek(0)

    def damaged(self) -> InputError:
        return InputError(f"{self.path.name} is damaged or cut short: its header cannot be read.")

    def take(self, layout: str) -> tuple[Any, ...]:
        """The next values, by a layout of the `struct` module."""
        return struct.unpack(layout, self.read(struct.calcsize(layout)))

    def read(self, count: int) -> bytes:
        if not 0 <= count <= min(self.file_size - self.file.tell(), _READ_AHEAD):
            raise self.damaged()
        return self.file.read(count)

    def skip(self, count: int) -> None:
        if not 0 <= count <= self.file_size - self.file.tell():
            raise self.damaged()
        self.file.seek(count, 1)

    def string(self) -> bytes:
        """An XDR string: its length, and its bytes padded to a multiple of four."""
        (length,) = self.take(">i")
        text = self.read(length)
        self.skip(-length % 4)
        return text


@contextmanager
def open_binary(path: Path) -> Iterator[BufferedReader]:
    try:
        if path.exists() and not path.is_file():  # opening a pipe would wait for ever
            raise InputError(f"{path} is not a file.")
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror or error}.") from error


def first_bytes(path: Path, count: int) -> bytes:
    with open_binary(path) as file:
        return file.read(count)


def read_around(path: Path, starts: Integers, length: int) -> tuple[Bytes, Integers]:
    """Bytes that include the `length` at each of `starts`, and where those begin. Past the end they are 0."""
    first, last = int(starts.min()), int(starts.max())
    with open_binary(path) as file:
        if last >= file.seek(0, 2):
            raise changed_meanwhile(path)
        if last - first < min(len(starts) * _CLOSE_TOGETHER, 8 * _READ_AHEAD):
            rows, reads, places = np.empty((1, last - first + length), np.uint8), [first], starts - first
        else:
            rows, reads = np.empty((len(starts), length), np.uint8), starts.tolist()
            places = length * np.arange(len(starts), dtype=np.int64)
        for row, start in zip(rows, reads, strict=True):
            file.seek(start)
            row[file.readinto(row.data) :] = 0
    return rows.ravel(), places


def rows_at(data: Bytes, places: Integers, length: int) -> Bytes:
    return np.lib.stride_tricks.sliding_window_view(data, length)[places]


def read_numbers(path: Path, starts: Integers, count: int, number_type: str) -> NDArray[Any]:
    """The `count` numbers at each of `starts`, as rows in this machine's byte order."""
    stored = np.dtype(number_type)
    length = count * stored.itemsize
    rows = rows_at(*read_around(path, starts, length), length)
    if int(starts.max()) + length > path.stat().st_size:
        raise changed_meanwhile(path)
    return rows.view(stored).astype(stored.newbyteorder("="))


def read_positions(path: Path, starts: Integers, atoms: Integers, number_type: str) -> Positions:
    """Those atoms from arrays of x, y, z triples that begin at each of `starts`."""
    first, count = int(atoms.min()), int(atoms.max() - atoms.min()) + 1
    rows = read_numbers(path, starts + 3 * first * np.dtype(number_type).itemsize, 3 * count, number_type)
    return np.take(rows.reshape(len(starts), count, 3), atoms - first, axis=1)


def as_boxes(numbers: Positions) -> Floats:
    with np.errstate(invalid="ignore"):  # a damaged file may hold signalling NaNs
        return numbers.astype(np.float64).reshape(-1, 3, 3)


def scan_frames(
    path: Path,
    header_size: int,
    parse: Callable[[bytes], tuple[Header, int]],
    findings: list[Finding],
    progress: Progress,
) -> Iterator[tuple[int, Header]]:
    """The offset and the header of each whole frame. If the file goes on after them, a finding says so.

    `parse` gets `header_size` bytes, padded with zeros at the file's end. It returns what it found and the
    size of the frame, or raises `DamagedFrame`.
    """
    with open_binary(path) as file:
        file_size = file.seek(0, 2)
        offset = frame_count = block_start = 0
        frame_size, block = _CLOSE_TOGETHER, b""
        while offset < file_size:
            if offset + header_size > block_start + len(block):
                progress.report(f"Opening {path.name}", offset / file_size)
                block_start = file.seek(offset)
                wanted = _READ_AHEAD if frame_size < _CLOSE_TOGETHER else header_size
                block = file.read(wanted).ljust(header_size, b"\0")
            try:
                header, frame_size = parse(block[offset - block_start : offset - block_start + header_size])
            except DamagedFrame:
                if offset + header_size <= file_size:
                    findings.append(_damage(path, frame_count, file_size - offset))
                    return
                frame_size = header_size
            if offset + frame_size > file_size:
                # A frame far longer than the others has a damaged size, and whole frames may lie behind it.
                usual = not frame_count or file_size - offset < 4 * offset / frame_count
                findings.append(
                    cut_short(path, frame_count) if usual else _damage(path, frame_count, file_size - offset)
                )
                return
            yield offset, header
            offset += frame_size
            frame_count += 1


def _damage(path: Path, whole_frames: int, bytes_left: int) -> Finding:
    if not whole_frames:
        raise InputError(f"{path.name} is damaged: the header of its first frame cannot be read.")
    return Finding(
        f"{path.name} is damaged after frame {whole_frames:,}. The frames up to there are used, and the "
        f"remaining {bytes_left:,} bytes are not."
    )
