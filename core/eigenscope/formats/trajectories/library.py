"""Trajectories that MDAnalysis reads: the rarer formats, and rare variants of dcd and netCDF."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.frames import (
    Positions,
    Trajectory,
    check_atom_count,
    cut_short,
    decimal_times,
    without_times,
)
from eigenscope.formats.lines import open_lines
from eigenscope.formats.structures.frame_text import is_unfinished


class _Reader(NamedTuple):
    name: str  # in MDAnalysis
    has_times: bool = False
    has_unit: bool = True


READERS = {
    "dcd": _Reader("DCD"),
    "nc": _Reader("NCDF", has_times=True),
    "h5md": _Reader("H5MD", has_times=True),
    "inpcrd": _Reader("INPCRD"),
    "crd": _Reader("CRD"),
    "xyz": _Reader("XYZ", has_unit=False),
    "lammpstrj": _Reader("LAMMPSDUMP", has_unit=False),
}


def open_with_library(path: Path, name: str, progress: Progress = NO_PROGRESS) -> Trajectory:
    """`name` is one of `READERS`."""
    progress.report(f"Opening {path.name}", 0)
    kind = READERS[name]
    if name == "h5md" and not find_spec("h5py"):
        raise InputError(f"{path.name} is an H5MD file. To read it: pip install h5py")
    with _opened(path, name) as reader, _failures(path, name):
        atom_count = reader.n_atoms
        lines_a_frame = {"xyz": atom_count + 2, "lammpstrj": atom_count + 9}.get(name)
        frame_count, is_cut = 0 if lines_a_frame else reader.n_frames, False
    check_atom_count(path, atom_count)
    if lines_a_frame:
        frame_count, is_cut = _whole_frames(path, lines_a_frame, progress)
    times = _times(path, name, frame_count, progress) if kind.has_times else None

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        with _opened(path, name) as reader:
            for chunk in chunks:
                positions, boxes = (
                    np.empty((len(chunk), len(atoms), 3), np.float32),
                    np.zeros((len(chunk), 3, 3)),
                )
                with _failures(path, name):
                    for row, index in enumerate(chunk.tolist()):
                        frame = reader[index]
                        positions[row] = frame.positions[atoms]
                        if frame.dimensions is not None:
                            boxes[row] = frame.triclinic_dimensions
                yield positions / np.float32(10), boxes / 10

    findings = [without_times(path)] if times is None and frame_count > 1 else []
    if not kind.has_unit:
        findings.append(
            Finding(f"{path.name} does not state its unit of length. Ångström is assumed.", "note")
        )
    if is_cut:
        findings.append(cut_short(path, frame_count))
    return Trajectory(
        path=path,
        atom_count=atom_count,
        times=np.arange(frame_count, dtype=np.float64) if times is None else times,
        findings=tuple(findings),
        load=load,
        atoms_per_chunk=20_000,
    )


@contextmanager
def _failures(path: Path, name: str) -> Iterator[None]:
    """The readers raise errors of every kind, and warn of what is of no concern here."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:
        reason = (str(error).strip().splitlines() or ["it is damaged or cut short"])[0].rstrip(".")
        raise InputError(f"{path.name} cannot be read as {name}: {reason}. Save it as xtc or dcd.") from error


@contextmanager
def _opened(path: Path, name: str) -> Iterator[Any]:
    with _failures(path, name):
        reader = _reader_class(name)(str(path))
    try:
        yield reader
    finally:
        reader.close()


@cache
def _reader_class(name: str) -> Any:
    """Without its destructor, which prints a traceback if the file could not be opened."""
    from MDAnalysis.coordinates.core import get_reader_for

    return type("Reader", (get_reader_for("", format=READERS[name].name),), {"__del__": lambda _: None})


def _times(path: Path, name: str, count: int, progress: Progress) -> Floats | None:
    times = np.zeros(count, dtype=np.float32)
    with _opened(path, name) as reader:
        for index in range(count):
            progress.report(f"Opening {path.name}", index / count)
            with _failures(path, name):
                times[index] = reader[index].data.get("time", 0)
    return decimal_times(times) if times.any() else None


def _whole_frames(path: Path, lines_a_frame: int, progress: Progress) -> tuple[int, bool]:
    """How many there are, and whether more follows. The library reads a number that was cut as it stands."""
    count, last, before = 0, b"", b""
    with open_lines(path, progress) as lines:
        for line in filter(bytes.strip, lines):
            count, last, before = lines.number, line, last
    decimals = [len(line.rstrip().rpartition(b".")[2]) for line in (last, before)]
    lacks_columns = len(last.split()) < len(before.split())
    is_cut = is_unfinished(last) and (decimals[0] < decimals[1] or lacks_columns)
    whole = (count - is_cut) // lines_a_frame
    return whole, count > whole * lines_a_frame
