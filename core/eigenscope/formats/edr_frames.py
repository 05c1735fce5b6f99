"""The frames of an edr file.

All numbers are big-endian. A frame has a header, a value for every term or for none, and blocks of other
data (restraints, free energy, AWH), which are passed over. Beside each value there may be its variance and
its sum over the steps since the frame before.
"""

import struct
from dataclasses import dataclass
from typing import Any

import numpy as np

from eigenscope.base.arrays import Bytes, Floats
from eigenscope.formats.binary import DamagedFrame
from eigenscope.formats.frames import decimal_times
from eigenscope.formats.tables.source import Source

NEWEST_VERSION = 5

_FRAME_MAGIC = struct.pack(">i", -7777777)
_ITEM_BYTES = {0: 4, 1: 4, 2: 8, 3: 8, 4: 4}  # by a block's type: int, float, double, int64, char
_LONGEST_NAME = 4096
_MOST_BLOCKS = 10_000
_BATCH_BYTES = 1 << 16


class Stream:
    """Raises `EOFError` rather than give less than was asked for."""

    def __init__(self, source: Source) -> None:
        self._blocks = source.blocks()
        self._buffer, self._at = b"", 0
        self.history = bytearray()  # what has been read since it was last cleared

    def peek(self, count: int) -> bytes:
        """Fewer than `count` bytes only at the end."""
        while self._at + count > len(self._buffer) and (more := next(self._blocks, b"")):
            self._buffer, self._at = self._buffer[self._at :] + more, 0
        return self._buffer[self._at : self._at + count]

    def read(self, count: int) -> bytes:
        content = self.peek(count)
        if len(content) < count:
            raise EOFError
        self._at += count
        self.history += content
        return content

    def take(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self.read(struct.calcsize(layout)))

    def count(self, most: int = 2**31) -> int:
        value = int.from_bytes(self.read(4), signed=True)
        if not 0 <= value <= most:
            raise DamagedFrame
        return value

    def skip(self, count: int) -> None:
        while count:
            count -= len(self.read(min(count, 1 << 20)))
            self.history.clear()

    def string(self) -> str:
        length = self.count(_LONGEST_NAME)
        return self.read(length + -length % 4)[:length].decode(errors="replace")


@dataclass(frozen=True, eq=False)
class Frames:
    """Neighbours whose headers differ only in the time and the step."""

    times: Floats
    steps: Floats
    summed: int  # the number of values in each sum
    span: int  # the number of steps that each sum covers
    values: Floats  # (frames, terms, 1, 3 or 4): the value, and then perhaps its variance and its sum


@dataclass(frozen=True)
class _Header:
    real_size: int
    time: slice  # its bytes
    step: slice
    summed: int
    span: int
    count: int  # of terms
    width: int  # numbers for each term
    other_bytes: int


def oldest_real_size(start: bytes, term_count: int) -> int:
    """Version 1 does not say its precision, but the count of terms follows the time and the step."""
    return 8 if int.from_bytes(start[12:16]) == term_count != int.from_bytes(start[8:12]) else 4


def read_frames(stream: Stream, term_count: int, oldest_real_size: int) -> Frames | None:
    """The next frame and those like it; None if they have no energies.

    `oldest_real_size` is 0 unless the file is of version 1. Raises `EOFError` or `DamagedFrame`.
    """
    stream.history.clear()
    header = _read_header(stream, term_count, oldest_real_size)
    header_size = len(stream.history)
    stream.read(header.count * header.width * header.real_size)
    first = np.frombuffer(bytes(stream.history), np.uint8)
    stream.skip(header.other_bytes)
    alike = _read_alike(stream, header, first[:header_size], first.size + header.other_bytes)
    if not header.count:
        return None
    rows = np.vstack([first, alike[:, : first.size]])

    def numbers(part: slice, kind: str, size: int = 0) -> Floats:
        return rows[:, part].copy().view(f">{kind}{size or part.stop - part.start}").astype(np.float64)

    values = numbers(slice(header_size, None), "f", header.real_size).reshape(len(rows), header.count, -1)
    times, steps = numbers(header.time, "f").ravel(), numbers(header.step, "i").ravel()
    if header.time.stop - header.time.start == 4:  # only version 1 has times in single precision
        times = decimal_times(times.astype(np.float32))
    return Frames(times, steps, header.summed, header.span, values)


def _read_alike(stream: Stream, header: _Header, written: Bytes, size: int) -> Bytes:
    """The bytes of the frames that follow with the same header. One at a time would be ten times slower."""
    ahead = stream.peek(_BATCH_BYTES // size * size)
    rows = np.frombuffer(ahead, np.uint8, len(ahead) // size * size).reshape(-1, size)
    same = rows[:, : written.size] == written
    same[:, header.time.start : header.step.stop] = True
    count = int(np.argmin(np.append(same.all(axis=1), False)))
    stream.skip(count * size)
    return rows[:count]


def _read_header(stream: Stream, term_count: int, oldest_real_size: int) -> _Header:
    summed = span = 0
    if real_size := oldest_real_size:
        version, time, step = 1, slice(0, real_size), slice(real_size, real_size + 4)
        stream.read(step.stop)
    else:
        real_size = 4 if stream.read(8)[4:] == _FRAME_MAGIC else 8
        if real_size == 8 and stream.read(4) != _FRAME_MAGIC:
            raise DamagedFrame
        time, step = slice(real_size + 8, real_size + 16), slice(real_size + 16, real_size + 24)
        version, summed = stream.take(">i16xi")
        if not 2 <= version <= NEWEST_VERSION:
            raise DamagedFrame
        span = stream.take(">q")[0] if version >= 3 else max(summed, 1)
        stream.read(8 if version >= 5 else 0)  # the time step
    count = stream.count()
    restraints, block_count = stream.take(">i")[0] * (version < 4), stream.count(_MOST_BLOCKS)
    if count not in (0, term_count) or min(summed, restraints) < 0:
        raise DamagedFrame
    other_bytes = 2 * restraints * real_size
    for _ in range(block_count):
        other_bytes += stream.count() * real_size if version < 4 else _block_bytes(stream)
    if not count and not other_bytes and version == 1:  # as the zeros that a crash leaves would read
        raise DamagedFrame
    stream.read(12)  # sizes that are no longer used
    width = 4 if version == 1 else 3 if summed else 1
    return _Header(real_size, time, step, summed, span, count, width, other_bytes)


def _block_bytes(stream: Stream) -> int:
    stream.read(4)  # what the block is for
    size = 0
    for _ in range(stream.count(_MOST_BLOCKS)):
        size += _ITEM_BYTES[stream.count(max(_ITEM_BYTES))] * stream.count()
    return size
