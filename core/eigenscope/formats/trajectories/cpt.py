"""cpt: a checkpoint of `gmx mdrun`, which holds one frame."""

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.binary import Cursor, as_boxes, open_binary, read_numbers, read_positions
from eigenscope.formats.frames import Positions, Trajectory, check_atom_count, conversion_advice

SIGNATURE = struct.pack(">i", 171817)
_VERSIONS = (22, 23)  # GROMACS 2021 and later
_BOX_BIT, _POSITIONS_BIT = 1, 7
_NUMBER_TYPES = {0: ">i4", 1: ">f4", 2: ">f8"}


class _Header(NamedTuple):
    atom_count: int
    time: float
    state_bits: int
    modular: bool


def cpt_atom_count(path: Path) -> int:
    with open_binary(path) as file:
        return _read_header(Cursor(path, file)).atom_count


def open_cpt(path: Path, progress: Progress = NO_PROGRESS) -> Trajectory:
    records = {}
    with open_binary(path) as file:
        cursor = Cursor(path, file)
        header = _read_header(cursor)
        if header.modular:  # the positions below would be those that the run started from
            raise InputError(
                f"{path.name} is from the modular simulator (md-vv), which keeps its positions where they "
                f"cannot be read. {conversion_advice(path)}"
            )
        for bit in range(_POSITIONS_BIT + 1):
            if header.state_bits >> bit & 1:
                count, code = cursor.take(">2i")
                expected = {_BOX_BIT: 9, _POSITIONS_BIT: 3 * header.atom_count}.get(bit)
                if code not in _NUMBER_TYPES or (expected and (count != expected or not code)):
                    raise cursor.damaged()
                records[bit] = np.array([file.tell()]), _NUMBER_TYPES[code]
                cursor.skip(count * np.dtype(_NUMBER_TYPES[code]).itemsize)
    if _BOX_BIT not in records or _POSITIONS_BIT not in records:
        raise InputError(f"{path.name} holds no positions.")
    box = as_boxes(read_numbers(path, records[_BOX_BIT][0], 9, records[_BOX_BIT][1]))
    start, real = records[_POSITIONS_BIT]

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        return ((read_positions(path, start[chunk], atoms, real), box[chunk]) for chunk in chunks)

    return Trajectory(path=path, atom_count=header.atom_count, times=np.array([header.time]), load=load)


def _read_header(cursor: Cursor) -> _Header:
    cursor.skip(len(SIGNATURE))
    for _ in range(6):  # who wrote it, and when
        cursor.string()
    version, _double = cursor.take(">2i")
    if version not in _VERSIONS:
        raise InputError(
            f"{cursor.path.name} is a checkpoint of version {version}, which cannot be read. "
            f"{conversion_advice(cursor.path)}"
        )
    cursor.string()
    atom_count, time, state_bits, modular = cursor.take(">i24x8xd20xi28xi")
    check_atom_count(cursor.path, atom_count)
    return _Header(atom_count, time, state_bits, bool(modular))
