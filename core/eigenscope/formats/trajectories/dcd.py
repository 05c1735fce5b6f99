"""dcd: the trajectories of CHARMM, NAMD, OpenMM and LAMMPS. They are Fortran records, in ångström.

They are read here because mdtraj's reader prints from C.
"""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Literal, NamedTuple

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
_ORDERS: tuple[Literal["little", "big"], ...] = ("little", "big")


class _Header(NamedTuple):
    byte_order: str
    atom_count: int
    marker: int  # bytes of the length that stands at each end of a record
    axes: int  # CHARMM can have a fourth
    has_cell: bool
    spacing: float  # between frames in ps, if its writer is to be believed
    size: int


def starts_like_dcd(start: bytes) -> bool:
    """The length of a record takes four bytes, or eight in some builds of CHARMM."""
    return any(start.startswith((84).to_bytes(size, order) + b"CORD") for size in (4, 8) for order in _ORDERS)


def dcd_atom_count(path: Path) -> int:
    return _read_header(path).atom_count


def open_dcd(path: Path, progress: Progress = NO_PROGRESS) -> Trajectory:
    header = _read_header(path)
    order, marker = header.byte_order, header.marker
    cell_size, axis_size = (48 + 2 * marker) * header.has_cell, 4 * header.atom_count + 2 * marker
    frame_size = cell_size + header.axes * axis_size
    frame_count, rest = divmod(path.stat().st_size - header.size, frame_size)

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        def load_chunk(chunk: Integers) -> tuple[Positions, Floats]:
            starts, first = header.size + chunk * frame_size, marker // 4
            axis_starts = (starts[:, None] + cell_size + axis_size * np.arange(3)).ravel()
            records = read_numbers(path, axis_starts, first + int(atoms.max()) + 1, f"{order}f4")
            if (records.view(np.uint32)[:, :first].sum(axis=1) != 4 * header.atom_count).any():
                raise InputError(f"{path.name} is damaged: its frames are not where its header puts them.")
            with np.errstate(all="ignore"):
                axes = records[:, atoms + first].reshape(len(chunk), 3, -1) / np.float32(10)
            positions = np.ascontiguousarray(axes.transpose(0, 2, 1))
            if not header.has_cell:
                return positions, np.zeros((len(chunk), 3, 3))
            return positions, _boxes(read_numbers(path, starts + marker, 6, f"{order}f8"))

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
        opening = cursor.read(8)
        order = "<" if opening.startswith(b"T") else ">"
        marker, length_type = (4, "i") if opening.endswith(b"CORD") else (8, "q")
        cursor.skip(marker - 4)
        interval, fixed_atoms, time_step, has_cell, fourth_axis, charmm = cursor.take(
            f"{order}8xi20xifii28xi{marker}x"
        )
        (title_lines,) = cursor.take(f"{order}{marker}xi")  # some programs get this record's length wrong
        cursor.skip(80 * title_lines + marker)
        length, atom_count, length_again = cursor.take(f"{order}{length_type}i{length_type}")
        if not length == length_again == 4:
            raise cursor.damaged()
        check_atom_count(path, atom_count)
        if fixed_atoms:  # they are left to the library
            raise InputError(
                f"{path.name} has fixed atoms, in a layout that cannot be read. "
                f"Convert it with: mdconvert {path.name} -o {path.stem}.xtc"
            )
        spacing = interval * time_step * _PICOSECONDS_IN_AKMA if charmm else 0
        axes = 4 if charmm and fourth_axis else 3
        return _Header(order, atom_count, marker, axes, bool(charmm and has_cell), spacing, file.tell())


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
