"""nc: Amber's trajectories, in ångström and ps, in the classic netCDF layouts.

The header is read here because scipy's reader gives nothing for a file that is cut short, and maps or loads
the whole file.
"""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.parallel import spans, stream_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.binary import Cursor, open_binary, read_numbers, read_positions
from eigenscope.formats.frames import (
    Positions,
    Trajectory,
    box_vectors,
    check_atom_count,
    cut_short,
    decimal_times,
    without_times,
)

SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05")
_NUMBER_TYPES = {1: "i1", 2: "S1", 3: ">i2", 4: ">i4", 5: ">f4", 6: ">f8"}
_NUMBER_TYPES |= {7: "u1", 8: ">u2", 9: ">u4", 10: ">i8", 11: ">u8"}
_REALS = (">f4", ">f8")
_MOST_ENTRIES = 1024  # of a list in the header
_SHAPES = {b"time": (), b"cell_lengths": (3,), b"cell_angles": (3,)}


class _Variable(NamedTuple):
    """One that has a value in every frame."""

    shape: tuple[int, ...]
    number_type: str
    start: int  # in the first frame
    scale: float

    @property
    def size(self) -> int:
        return math.prod(self.shape) * np.dtype(self.number_type).itemsize


def netcdf_atom_count(path: Path) -> int:
    return _read_header(path)[0][b"coordinates"].shape[0]


def open_netcdf(path: Path, progress: Progress = NO_PROGRESS) -> Trajectory:
    variables, is_restart = _read_header(path)
    coordinates = variables[b"coordinates"]
    frame_size = sum(variable.size + -variable.size % 4 for variable in variables.values())
    first_frame = min(variable.start for variable in variables.values())
    end = max(variable.start + variable.size for variable in variables.values())
    if end > (path.stat().st_size if is_restart else first_frame + frame_size):
        raise InputError(f"{path.name} is damaged: its header cannot be read.")
    frame_count, rest = (
        (1, 0) if is_restart else divmod(max(path.stat().st_size - first_frame, 0), frame_size)
    )

    def values(name: bytes, frames: Integers) -> Floats:
        shape, number_type, start, scale = variables[name]
        stored = read_numbers(path, start + frames * frame_size, math.prod(shape), number_type)
        with np.errstate(all="ignore"):
            return (decimal_times(stored) if name == b"time" else stored.astype(np.float64)) * scale

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        def load_chunk(chunk: Integers) -> tuple[Positions, Floats]:
            stored = read_positions(
                path, coordinates.start + chunk * frame_size, atoms, coordinates.number_type
            )
            with np.errstate(all="ignore"):
                positions = stored * coordinates.scale / 10
                if b"cell_lengths" not in variables or b"cell_angles" not in variables:
                    return positions, np.zeros((len(chunk), 3, 3))
                return positions, box_vectors(
                    values(b"cell_lengths", chunk) / 10, values(b"cell_angles", chunk)
                )

        return stream_chunks(load_chunk, chunks)

    frames, times = np.arange(frame_count), np.zeros(frame_count)
    if b"time" in variables:
        for span in spans(frame_count, 1024):
            progress.report(f"Opening {path.name}", span.start / frame_count)
            times[span] = values(b"time", frames[span])[:, 0]
    # Converters that know no times leave zeros, or netCDF's filling of 1e37.
    has_times = b"time" in variables and (frame_count == 1 or times.any()) and not (times > 1e36).any()
    findings = [cut_short(path, frame_count)] if rest else []
    return Trajectory(
        path=path,
        atom_count=coordinates.shape[0],
        times=times if has_times else frames.astype(np.float64),
        findings=tuple(findings if has_times else [*findings, without_times(path)]),
        load=load,
    )


def _read_header(path: Path) -> tuple[dict[bytes, _Variable], bool]:
    """The variables of a frame, and whether the file is a restart file."""
    variables, constants, is_restart = {}, {}, False
    with open_binary(path) as file:
        cursor = Cursor(path, file)
        version = cursor.read(4)[3]
        wide = "Q" if version == 5 else "I"  # the layout of a count
        cursor.take(f">{wide}")
        lengths = [(_name(cursor, wide), *cursor.take(f">{wide}"))[1] for _ in _entries(cursor, wide)]
        _read_scale(cursor, wide)
        for _ in _entries(cursor, wide):
            name, (rank,) = _name(cursor, wide), cursor.take(f">{wide}")
            dimensions = cursor.take(f">{min(rank, 33)}{wide}")
            scale = _read_scale(cursor, wide)
            code, _size, start = cursor.take(f">i{wide}{'I' if version == 1 else 'Q'}")
            if code not in _NUMBER_TYPES or rank > 32 or any(index >= len(lengths) for index in dimensions):
                raise cursor.damaged()
            shape = tuple(lengths[index] for index in dimensions)
            if shape[:1] == (0,):  # the dimension of frames is the one without a length
                variables[name] = _Variable(shape[1:], _NUMBER_TYPES[code], start, scale)
            else:
                constants[name] = _Variable(shape, _NUMBER_TYPES[code], start, scale)
    if not variables:  # a restart file, which is one frame
        variables = {name: each for name, each in constants.items() if name in (b"coordinates", *_SHAPES)}
        if b"time" in variables and variables[b"time"].shape == (1,):
            variables[b"time"] = variables[b"time"]._replace(shape=())
        is_restart = True
    if b"coordinates" not in variables or variables[b"coordinates"].shape[1:] != (3,):
        raise InputError(f"{path.name} is a netCDF file, but not an Amber trajectory.")
    for name, shape in (_SHAPES | {b"coordinates": variables[b"coordinates"].shape}).items():
        if name in variables and (
            variables[name].shape != shape or variables[name].number_type not in _REALS
        ):
            raise cursor.damaged()
    check_atom_count(path, variables[b"coordinates"].shape[0])
    return variables, is_restart


def _name(cursor: Cursor, wide: str) -> bytes:
    (length,) = cursor.take(f">{wide}")
    return cursor.read(length + -length % 4)[:length]


def _entries(cursor: Cursor, wide: str) -> range:
    _tag, count = cursor.take(f">i{wide}")
    if count > _MOST_ENTRIES:
        raise cursor.damaged()
    return range(count)


def _read_scale(cursor: Cursor, wide: str) -> float:
    """Passes a list of attributes, of which only the scale factor matters."""
    scale = 1.0
    for _ in _entries(cursor, wide):
        name, (code, count) = _name(cursor, wide), cursor.take(f">i{wide}")
        if code not in _NUMBER_TYPES:
            raise cursor.damaged()
        size = count * np.dtype(_NUMBER_TYPES[code]).itemsize
        value = cursor.read(size + -size % 4)
        if name == b"scale_factor" and count == 1 and _NUMBER_TYPES[code] in _REALS:
            scale = float(np.frombuffer(value, _NUMBER_TYPES[code])[0])
    return scale
