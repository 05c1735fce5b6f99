"""dcd: the trajectories of CHARMM, NAMD, OpenMM and LAMMPS. They are Fortran records, in ångström."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.parallel import stream_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.binary import Cursor, open_binary, read_numbers
from eigenscope.formats.frames import (
    Positions,
    Trajectory,
    box_vectors,
    check_atom_count,
    cut_short,
    without_times,
)

_PICOSECONDS_IN_AKMA = 0.04888821
_CELL_RECORD = 56


class _Header(NamedTuple):
    byte_order: str
    atom_count: int
    has_cell: bool
    spacing: float  # between frames in ps, if its writer is to be believed
    size: int


def starts_like_dcd(start: bytes) -> bool:
    return start[4:8] == b"CORD" and start[:4] in (b"T\0\0\0", b"\0\0\0T")


def dcd_atom_count(path: Path) -> int:
    return _read_header(path).atom_count


def open_dcd(path: Path, progress: Progress = NO_PROGRESS) -> Trajectory:
    header = _read_header(path)
    order, cell_size, axis_size = header.byte_order, _CELL_RECORD * header.has_cell, 4 * header.atom_count + 8
    frame_count, rest = divmod(path.stat().st_size - header.size, cell_size + 3 * axis_size)

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        def load_chunk(chunk: Integers) -> tuple[Positions, Floats]:
            starts = header.size + chunk * (cell_size + 3 * axis_size)
            axis_starts = (starts[:, None] + cell_size + axis_size * np.arange(3)).ravel()
            records = read_numbers(path, axis_starts, int(atoms.max()) + 2, f"{order}f4")
            if (records.view(np.uint32)[:, 0] != 4 * header.atom_count).any():  # each opens with its length
                raise InputError(f"{path.name} is damaged: its frames are not where its header puts them.")
            with np.errstate(all="ignore"):
                axes = records[:, atoms + 1].reshape(len(chunk), 3, -1) / np.float32(10)
            positions = np.ascontiguousarray(axes.transpose(0, 2, 1))
            if not header.has_cell:
                return positions, np.zeros((len(chunk), 3, 3))
            return positions, _boxes(read_numbers(path, starts + 4, 6, f"{order}f8"))

        return stream_chunks(load_chunk, chunks)

    # Many programs leave a made-up time step in the header, so it is mentioned and not used.
    hint = f"Its header suggests {header.spacing:.4g} ps." if 1e-6 < header.spacing < 1e9 else ""
    untimed = without_times(path, hint)
    return Trajectory(
        path=path,
        atom_count=header.atom_count,
        times=np.arange(frame_count, dtype=np.float64),
        findings=(cut_short(path, frame_count), untimed) if rest else (untimed,),
        load=load,
    )


def _read_header(path: Path) -> _Header:
    with open_binary(path) as file:
        cursor = Cursor(path, file)
        order = "<" if cursor.read(8).startswith(b"T") else ">"
        interval, fixed_atoms, time_step, has_cell, fourth_axis, charmm = cursor.take(
            f"{order}8xi20xifii28xi4x"
        )
        (title_lines,) = cursor.take(f"{order}4xi")  # some programs get the length of this record wrong
        cursor.skip(80 * title_lines + 4)
        length, atom_count, length_again = cursor.take(f"{order}3i")
        if not length == length_again == 4:
            raise cursor.damaged()
        check_atom_count(path, atom_count)
        if fixed_atoms or (charmm and fourth_axis):
            raise InputError(
                f"{path.name} has fixed atoms or a fourth dimension, which cannot be read. "
                f"Convert it with: mdconvert {path.name} -o {path.stem}.xtc"
            )
        spacing = interval * time_step * _PICOSECONDS_IN_AKMA if charmm else 0
        return _Header(order, atom_count, bool(charmm and has_cell), spacing, file.tell())


def _boxes(cells: Floats) -> Floats:
    """A cell is a, γ, b, β, α, c. The angles are cosines or degrees, depending on the program.

    CHARMM itself stores the lower half of a symmetric matrix of box vectors in their place.
    """
    with np.errstate(all="ignore"):
        lengths, angles = cells[:, [0, 2, 5]] / 10, cells[:, [4, 3, 1]]
        are_cosines = (np.abs(angles) <= 1).all(axis=1, keepdims=True)
        degrees = np.where(are_cosines, np.degrees(np.arccos(angles)), angles)
        boxes = box_vectors(lengths, degrees)
        are_vectors = ((degrees < 30) | (degrees > 150)).any(axis=1) | np.isnan(boxes).any(axis=(1, 2))
        boxes[are_vectors] = cells[are_vectors][:, [[0, 1, 3], [1, 2, 4], [3, 4, 5]]] / 10
    return boxes
