"""tng: little-endian blocks with checksums. A frame set's block is followed by its boxes and positions.

The blocks are walked here, and pytng lends only the unpacking of TNG's own compression. Its reader loses
the memory of every frame, and fails on files that are cut short or that `gmx trjconv` wrote.
"""

import ctypes
import hashlib
import struct
import zlib
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.binary import as_boxes, open_binary
from eigenscope.formats.frames import (
    Positions,
    Trajectory,
    check_atom_count,
    conversion_advice,
    decimal_times,
)

_BLOCK_HEADER = struct.Struct("<3q16s")  # its own size, the size of the content, the kind, the content's MD5
_GENERAL_INFO, _FRAME_SET, _PARTICLE_MAP, _BOX, _POSITIONS = 0, 2, 3, 0x10000000, 0x10000001
_PLAIN, _TNG_CODEC, _ZLIB = 0, 2, 3
_NUMBER_TYPES = {2: "<f4", 3: "<f8"}
_PER_FRAME, _PER_ATOM = 1, 2
_NO_TIME = -1.0
_LONGEST_PREAMBLE = 64
_MOST_EXPANSION = 10_000  # of numbers for each byte stored


class _Block(NamedTuple):
    kind: int
    start: int  # of the content
    size: int
    checksum: bytes


class _Data(NamedTuple):
    """A block of boxes or of positions."""

    block: _Block
    preamble_size: int
    codec: int
    number_type: str
    steps: range
    shape: tuple[int, int]  # of a frame


def starts_like_tng(start: bytes) -> bool:
    return start[40:52] == b"GENERAL INFO"


def tng_atom_count(path: Path) -> int:
    for block in _blocks(path, [], NO_PROGRESS):
        if block.kind == _POSITIONS:
            return _describe(path, block, range(0)).shape[0]
    raise InputError(f"{path.name} holds no whole frame with positions.")


def open_tng(path: Path, progress: Progress = NO_PROGRESS) -> Trajectory:
    findings: list[Finding] = []
    sets: list[_Data] = []
    times, boxes = [np.empty(0)], [np.empty((0, 3, 3))]
    set_steps, set_time, step_time = range(0), _NO_TIME, 0.0
    box_steps, box_values = range(1), np.zeros((1, 3, 3))
    for block in _blocks(path, findings, progress):
        if block.kind == _PARTICLE_MAP or (block.kind == _GENERAL_INFO and not _in_nanometres(path, block)):
            raise InputError(
                f"{path.name} has its own atom order or unit of length. {conversion_advice(path)}"
            )
        if block.kind == _FRAME_SET:
            if block.size != 80:
                raise _damaged(path)
            first_step, step_count, set_time, step_time = struct.unpack("<2q48x2d", _content(path, block))
            set_steps = range(first_step, first_step + step_count)
        # A run that does not start at step 0 opens with a frame set of zeros, which has no time.
        if block.kind not in (_BOX, _POSITIONS) or set_time == _NO_TIME:
            continue
        data = _describe(path, block, set_steps)
        if data.steps and block.kind == _BOX:
            box_steps, box_values = data.steps, as_boxes(_numbers(path, data))
        elif data.steps:
            steps = np.array(data.steps)
            with np.errstate(all="ignore"):
                times.append(1e12 * (set_time + (steps - set_steps.start) * step_time))
            boxes.append(box_values[np.maximum(np.searchsorted(box_steps, steps, side="right") - 1, 0)])
            sets.append(data)
    if len({(data.shape, data.number_type) for data in sets}) > 1:
        raise InputError(f"The frames of {path.name} differ in their number of atoms or their precision.")
    if any(data.codec == _TNG_CODEC for data in sets):
        _tng_decompressor(path, double=False)  # so that a missing pytng is reported now
    firsts = np.cumsum([0, *(len(data.steps) for data in sets)])
    all_boxes = np.concatenate(boxes)

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        unpacked = lru_cache(maxsize=1)(lambda index: _numbers(path, sets[index]))
        for chunk in chunks:
            indices = np.searchsorted(firsts, chunk, side="right") - 1
            rows = zip(indices.tolist(), (chunk - firsts[indices]).tolist(), strict=True)
            yield np.array([unpacked(index)[row, atoms] for index, row in rows]), all_boxes[chunk]

    with np.errstate(over="ignore"):  # GROMACS rounds the time of a frame set to single precision
        single_times = np.concatenate(times).astype(np.float32)
    return Trajectory(
        path=path,
        atom_count=sets[0].shape[0] if sets else 0,
        times=decimal_times(single_times),
        findings=tuple(findings),
        load=load,
    )


def _blocks(path: Path, findings: list[Finding], progress: Progress) -> Iterator[_Block]:
    with open_binary(path) as file:
        offset, file_size = 0, file.seek(0, 2)
        while offset < file_size:
            progress.report(f"Opening {path.name}", offset / file_size)
            file.seek(offset)
            header = file.read(_BLOCK_HEADER.size).ljust(_BLOCK_HEADER.size, b"\0")
            header_size, size, kind, checksum = _BLOCK_HEADER.unpack(header)
            if header_size < _BLOCK_HEADER.size or size < 0 or offset + header_size + size > file_size:
                findings.append(
                    Finding(
                        f"{path.name} is cut short or damaged. The whole frames up to there are used, "
                        f"and the remaining {file_size - offset:,} bytes are not."
                    )
                )
                return
            yield _Block(kind, offset + header_size, size, checksum)
            offset += header_size + size


def _in_nanometres(path: Path, general_info: _Block) -> bool:
    return _content(path, general_info)[-8:] == struct.pack("<q", -9)


def _content(path: Path, block: _Block) -> bytes:
    require_memory(block.size, f"A frame set of {path.name}")
    with open_binary(path) as file:
        file.seek(block.start)
        content = file.read(block.size)
    # The checksum is what keeps damaged data away from the C code that unpacks it.
    if hashlib.md5(content, usedforsecurity=False).digest() != block.checksum:
        raise _damaged(path)
    return content


def _describe(path: Path, block: _Block, set_steps: range) -> _Data:
    with open_binary(path) as file:
        file.seek(block.start)
        preamble = file.read(_LONGEST_PREAMBLE).ljust(_LONGEST_PREAMBLE, b"\0")
    code, dependency, sparse, width, codec = struct.unpack_from("<3B2q", preamble)
    size = 19 + 8 * (codec != _PLAIN)
    first_step, stride = struct.unpack_from("<2q", preamble, size) if sparse else (set_steps.start, 1)
    size += 16 * bool(sparse)
    first_atom, rows = struct.unpack_from("<2q", preamble, size) if block.kind == _POSITIONS else (0, 1)
    size += 16 * (block.kind == _POSITIONS)
    expected = (_PER_FRAME | _PER_ATOM, 3) if block.kind == _POSITIONS else (_PER_FRAME, 9)
    if (dependency, width) != expected or code not in _NUMBER_TYPES or first_atom or stride < 1:
        raise _damaged(path)
    check_atom_count(path, rows)
    if first_step < 0 or (set_steps.stop - first_step) // stride * rows > _MOST_EXPANSION * block.size:
        raise _damaged(path)
    return _Data(
        block, size, codec, _NUMBER_TYPES[code], range(first_step, set_steps.stop, stride), (rows, width)
    )


def _numbers(path: Path, data: _Data) -> Positions:
    shape, number_type = (len(data.steps), *data.shape), np.dtype(data.number_type)
    size = shape[0] * shape[1] * shape[2] * number_type.itemsize
    require_memory(4 * size, f"A frame set of {path.name}")
    stored = _content(path, data.block)[data.preamble_size :]
    if data.codec == _TNG_CODEC and stored.startswith(struct.pack("<4s2I", b"TNGP", shape[1], shape[0])):
        numbers = np.empty(shape, dtype=number_type)
        if _tng_decompressor(path, double=number_type.itemsize == 8)(stored, numbers.ctypes.data):
            raise _damaged(path)
        return numbers
    try:
        plain = zlib.decompressobj().decompress(stored, size + 1) if data.codec == _ZLIB else stored
    except zlib.error:
        raise _damaged(path) from None
    if data.codec not in (_PLAIN, _ZLIB) or len(plain) != size:
        raise _damaged(path)
    return np.frombuffer(plain, number_type).reshape(shape)


def _tng_decompressor(path: Path, *, double: bool) -> Callable[[bytes, int], int]:
    try:
        from pytng import pytng

        function = ctypes.CDLL(pytng.__file__)["tng_compress_uncompress" + ("" if double else "_float")]
    except (ImportError, OSError, AttributeError):
        raise InputError(
            f"{path.name} needs pytng to unpack it (pip install pytng). {conversion_advice(path)}"
        ) from None
    function.argtypes = (ctypes.c_char_p, ctypes.c_void_p)
    return function


def _damaged(path: Path) -> InputError:
    return InputError(
        f"{path.name} is damaged, or is a kind of tng that cannot be read. {conversion_advice(path)}"
    )
