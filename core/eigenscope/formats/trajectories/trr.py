"""trr: uncompressed frames in single or double precision. Eigenvectors are kept in this format too.

No library handles double precision, frames without positions and the step −1 of eigenvector files together.
"""

import struct
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.files import atomic_output
from eigenscope.base.findings import Finding
from eigenscope.base.parallel import stream_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.binary import (
    DamagedFrame,
    as_boxes,
    first_bytes,
    read_numbers,
    read_positions,
    scan_frames,
)
from eigenscope.formats.frames import Positions, Trajectory, check_atom_count, decimal_times

SIGNATURE = struct.pack(">3i", 1993, 13, 12) + b"GMX_trn_file"
_COUNTS = struct.Struct(">13i")
_FIXED_SIZE = len(SIGNATURE) + _COUNTS.size
_LARGEST_HEADER = _FIXED_SIZE + 16


@dataclass(frozen=True, eq=False, kw_only=True)
class TrrFrame:
    step: int
    time: float
    lambda_: float = 0.0
    positions: Positions  # (atoms, 3)
    box: Floats | None = None  # None is written as a box of zeros


@dataclass(frozen=True, eq=False, kw_only=True)
class TrrFile:
    """The frames of a trr file that have positions. `trajectory.read` gives those."""

    trajectory: Trajectory
    steps: Integers
    times: Floats  # exactly as stored; `trajectory.times` has them without the noise of single precision
    lambdas: Floats
    double: bool


class _Header(NamedTuple):
    step: int
    time: float
    lambda_: float
    box_start: int  # from the start of the frame; 0 if there is no box
    positions_start: int  # likewise
    real_size: int


def trr_atom_count(path: Path) -> int:
    start = first_bytes(path, _FIXED_SIZE)
    if not start.startswith(SIGNATURE):
        raise InputError(f"{path.name} is not a trr file.")
    if len(start) < _FIXED_SIZE:
        raise InputError(f"{path.name} holds no whole frame with positions.")
    count: int = _COUNTS.unpack_from(start, len(SIGNATURE))[10]
    check_atom_count(path, count)
    return count


def scan_trr(path: Path, progress: Progress = NO_PROGRESS) -> TrrFile:
    """Reads the headers only."""
    atom_count = trr_atom_count(path)
    findings: list[Finding] = []
    frames = _frames_with_positions(path, atom_count, findings, progress)
    # Offsets are far below 2⁵³, so float64 holds them exactly.
    numbers = (number for offset, header in frames for number in (offset, *header))
    table = np.fromiter(numbers, np.float64).reshape(-1, 1 + len(_Header._fields))
    times, lambdas = table[:, 2], table[:, 3]
    offsets, steps, box_starts, positions_starts, sizes = table[:, [0, 1, 4, 5, 6]].astype(np.int64).T
    double = bool((sizes == 8).any())
    if double and (sizes == 4).any():
        raise InputError(
            f"{path.name} mixes frames of single and double precision. Rewrite it with: "
            f"gmx trjconv -f {path.name} -o uniform.trr"
        )
    real = ">f8" if double else ">f4"

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        def load_chunk(chunk: Integers) -> tuple[Positions, Floats]:
            boxes = as_boxes(read_numbers(path, offsets[chunk] + box_starts[chunk], 9, real))
            boxes[box_starts[chunk] == 0] = 0
            return read_positions(path, offsets[chunk] + positions_starts[chunk], atoms, real), boxes

        return stream_chunks(load_chunk, chunks)

    trajectory = Trajectory(
        path=path,
        atom_count=atom_count,
        times=times if double else decimal_times(times.astype(np.float32)),
        findings=tuple(findings),
        load=load,
    )
    return TrrFile(trajectory=trajectory, steps=steps, times=times, lambdas=lambdas, double=double)


def read_trr(path: Path) -> Iterator[TrrFrame]:
    """The whole frames that have positions, one at a time, with no scan beforehand."""
    atom_count = trr_atom_count(path)
    for offset, header in _frames_with_positions(path, atom_count, [], NO_PROGRESS):
        start, real = np.array([offset]), f">f{header.real_size}"
        positions = read_numbers(path, start + header.positions_start, 3 * atom_count, real).reshape(-1, 3)
        box = as_boxes(read_numbers(path, start + header.box_start, 9, real))[0] if header.box_start else None
        yield TrrFrame(
            step=header.step, time=header.time, lambda_=header.lambda_, positions=positions, box=box
        )


def write_trr(path: Path, frames: Iterable[TrrFrame], *, double: bool = False) -> None:
    real = np.dtype(">f8" if double else ">f4")
    with atomic_output(path) as partial, partial.open("wb") as file:
        for frame in frames:
            count = len(frame.positions)
            sizes = [0, 0, 9 * real.itemsize, 0, 0, 0, 0, 3 * count * real.itemsize, 0, 0]
            box = np.zeros((3, 3)) if frame.box is None else frame.box
            file.write(SIGNATURE + _COUNTS.pack(*sizes, count, frame.step, 0))
            for block in ([frame.time, frame.lambda_], box, frame.positions):
                file.write(np.asarray(block, dtype=real).tobytes())


def _frames_with_positions(
    path: Path, atom_count: int, findings: list[Finding], progress: Progress
) -> Iterator[tuple[int, _Header]]:
    def parse(start: bytes) -> tuple[_Header, int]:
        return _parse_header(start, atom_count)

    frames = scan_frames(path, _LARGEST_HEADER, parse, findings, progress)
    return ((offset, header) for offset, header in frames if header.positions_start)


def _parse_header(start: bytes, atom_count: int) -> tuple[_Header, int]:
    counts = _COUNTS.unpack_from(start, len(SIGNATURE))
    matrices, vectors = counts[2:5], counts[7:10]  # box, virial, pressure; positions, velocities, forces
    real_size = max(matrices) // 9 or max(vectors) // (3 * atom_count)
    if (
        not start.startswith(SIGNATURE)
        or counts[10] != atom_count
        or real_size not in (4, 8)
        or any(counts[:2] + counts[5:7])
        or not {*matrices} <= {0, 9 * real_size}
        or not {*vectors} <= {0, 3 * atom_count * real_size}
    ):
        raise DamagedFrame
    time, lambda_ = struct.unpack_from(">2f" if real_size == 4 else ">2d", start, _FIXED_SIZE)
    body = _FIXED_SIZE + 2 * real_size
    box_start, positions_start = body if matrices[0] else 0, body + sum(matrices) if vectors[0] else 0
    return _Header(counts[11], time, lambda_, box_start, positions_start, real_size), body + sum(counts[:10])
