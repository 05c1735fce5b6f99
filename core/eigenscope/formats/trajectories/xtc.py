"""xtc: frames with compressed positions.

The libraries unpack every atom, though the protein is usually a small part at the start of a frame. This
reader stops at the last atom needed, checks its bounds, and runs on all cores without the GIL.
"""

import itertools
import struct
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Bytes, Floats, Integers, Singles
from eigenscope.base.errors import InputError
from eigenscope.base.files import atomic_output
from eigenscope.base.findings import Finding
from eigenscope.base.parallel import stream_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.binary import (
    DamagedFrame,
    as_boxes,
    first_bytes,
    read_around,
    read_positions,
    rows_at,
    scan_frames,
)
from eigenscope.formats.frames import (
    Frames,
    Positions,
    Trajectory,
    changed_meanwhile,
    check_atom_count,
    decimal_times,
)
from eigenscope.formats.trajectories.xtc_decoder import (
    DAMAGED,
    DECODED,
    OUT_OF_BYTES,
    SPARE_ATOMS,
    SPARE_BYTES,
    STEP_RANGES,
    corner_bits,
    decode_frames,
)
from eigenscope.formats.trajectories.xtc_encoder import best_step_bits, encode_frame

SIGNATURE = struct.pack(">i", 1995)
_MOST_UNCOMPRESSED_ATOMS = 9
_UNCOMPRESSED_START = 56
_FEWEST_BITS_AN_ATOM, _MOST_BITS_AN_ATOM = 2, 104
_AMPLE_BITS_AN_ATOM = 48  # about 30 are usual
_HEADER = np.dtype(
    [
        ("magic", ">i4"),
        ("atom_count", ">i4"),
        ("step", ">i4"),
        ("time", ">f4"),
        ("box", ">f4", 9),
        ("atom_count_again", ">i4"),
        ("precision", ">f4"),  # uncompressed positions start here instead
        ("lowest", ">i4", 3),
        ("highest", ">i4", 3),
        ("step_bits", ">i4"),
        ("stream_bytes", ">i4"),
    ]
)
_SCANNED_FIELDS = struct.Struct(">4si4xf36xi32xi")
_PRECISION = 1000.0  # per nm, as gmx writes by default
_FARTHEST_WRITTEN = 1e4  # nm; readers use single precision, which loses the thousandths beyond


def xtc_atom_count(path: Path) -> int:
    count = int.from_bytes(first_bytes(path, 8)[4:], signed=True)
    check_atom_count(path, count)
    return count


def open_xtc(path: Path, progress: Progress = NO_PROGRESS) -> Trajectory:
    atom_count = xtc_atom_count(path)

    def parse(start: bytes) -> tuple[float, int]:
        magic, count, time, count_again, stream_bytes = _SCANNED_FIELDS.unpack(start)
        if magic != SIGNATURE or not atom_count == count == count_again:
            raise DamagedFrame
        if atom_count <= _MOST_UNCOMPRESSED_ATOMS:
            return time, _UNCOMPRESSED_START + 12 * atom_count
        if not _FEWEST_BITS_AN_ATOM * atom_count <= 8 * stream_bytes <= _MOST_BITS_AN_ATOM * atom_count:
            raise DamagedFrame
        return time, _HEADER.itemsize + (stream_bytes + 3) // 4 * 4

    findings: list[Finding] = []
    scanned = scan_frames(path, _HEADER.itemsize, parse, findings, progress)
    index = np.fromiter(scanned, dtype=[("offset", np.int64), ("time", np.float32)])
    longest = int(np.diff(index["offset"], append=path.stat().st_size).max(initial=0))

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        return stream_chunks(
            lambda chunk: _read_frames(path, index[chunk], longest, atom_count, atoms), chunks
        )

    times = decimal_times(index["time"])
    return Trajectory(path=path, atom_count=atom_count, times=times, findings=tuple(findings), load=load)


def _read_frames(
    path: Path, index: NDArray[np.void], longest: int, atom_count: int, atoms: Integers
) -> tuple[Singles, Floats]:
    """Of each frame, at most `longest` bytes, only as much is read as `atoms` are likely to need."""
    starts, needed = index["offset"], int(atoms.max()) + 1
    positions = np.empty((len(starts), len(atoms), 3), dtype=np.float32)
    for bits_an_atom in (_AMPLE_BITS_AN_ATOM, _MOST_BITS_AN_ATOM):
        length = min((needed + 11) * bits_an_atom // 8, longest)
        data, places = read_around(path, starts, _HEADER.itemsize + length + SPARE_BYTES)
        headers = rows_at(data, places, _HEADER.itemsize).view(_HEADER)[:, 0]
        if (headers["time"] != index["time"]).any() or (headers["atom_count"] != atom_count).any():
            raise changed_meanwhile(path)
        boxes = as_boxes(headers["box"])
        if atom_count <= _MOST_UNCOMPRESSED_ATOMS:
            return read_positions(path, starts + _UNCOMPRESSED_START, atoms, ">f4").astype(np.float32), boxes
        outcomes = _decode(data, places + _HEADER.itemsize, length, headers, atoms, positions)
        if OUT_OF_BYTES not in outcomes:
            break
    if (outcomes != DECODED).any():
        raise InputError(
            f"The frame of {path.name} at {index['time'][outcomes != DECODED][0]:g} ps is damaged. "
            "Choose a time range without it (-b, -e)."
        )
    return positions, boxes


def _decode(
    data: Bytes, places: Integers, length: int, headers: NDArray[np.void], atoms: Integers, positions: Singles
) -> Integers:
    """Fills `positions` from the streams of which `length` bytes are at `places`. Returns their outcomes."""
    lowest = headers["lowest"].astype(np.int64)
    sizes = headers["highest"] - lowest + 1
    with np.errstate(all="ignore"):
        scales = (1 / headers["precision"].astype(np.float64)).astype(np.float32)
    sound = (sizes > 0).all(axis=1) & (scales > 0) & np.isfinite(scales) & (headers["stream_bytes"] > 0)
    outcomes = np.where(sound, DECODED, DAMAGED).astype(np.int64)
    if sound.all():
        streams = (headers["step_bits"], headers["stream_bytes"], places)
        layouts = np.column_stack([lowest, sizes, corner_bits(sizes), *streams])
        offsets = np.empty((int(atoms.max()) + 1 + SPARE_ATOMS, 3), dtype=np.int64)
        count = int(headers["atom_count"][0])
        decode_frames(data, length, layouts, STEP_RANGES, scales, count, atoms, offsets, positions, outcomes)
    return outcomes


def write_xtc(path: Path, chunks: Iterable[Frames]) -> None:
    """Positions are rounded to 0.001 nm."""
    with atomic_output(path) as partial, partial.open("wb") as file:
        steps = itertools.count()
        for chunk in chunks:
            if not (np.abs(chunk.positions) < _FARTHEST_WRITTEN).all():
                raise InputError(f"The positions are too large for {path.name}. Write a .trr file.")
            file.writelines(_frame_bytes(chunk, steps))


def _frame_bytes(chunk: Frames, steps: Iterator[int]) -> Iterator[bytes]:
    atom_count, step_bits = chunk.positions.shape[1], 0
    for time, positions, box in zip(chunk.times, chunk.positions, chunk.boxes, strict=True):
        yield SIGNATURE + struct.pack(">2i10fi", atom_count, next(steps), time, *box.ravel(), atom_count)
        if atom_count <= _MOST_UNCOMPRESSED_ATOMS:
            yield positions.astype(">f4").tobytes()
            continue
        stored = np.rint(np.multiply(positions, _PRECISION, dtype=np.float64)).astype(np.int64, order="C")
        lowest, highest = (np.array([end(axis) for axis in stored.T]) for end in (np.min, np.max))
        offsets, sizes = stored - lowest, highest - lowest + 1
        (widths,) = corner_bits(sizes[None])
        step_bits = step_bits or best_step_bits(offsets, int(widths.sum()))
        stream = np.zeros(atom_count * _MOST_BITS_AN_ATOM // 8 + SPARE_BYTES, dtype=np.uint8)
        length = encode_frame(offsets, sizes, widths, step_bits, int(STEP_RANGES[step_bits]), stream)
        yield struct.pack(">f8i", _PRECISION, *lowest, *highest, step_bits, length)
        yield stream[: (length + 3) // 4 * 4].tobytes()
