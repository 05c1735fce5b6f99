"""The objects of mdtraj and MDAnalysis as a structure and a trajectory, in nm and ps."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from eigenscope.api.arguments import is_a
from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.formats.frames import Positions, Trajectory, box_vectors, decimal_times, in_memory
from eigenscope.molecules.structure import Structure, build_structure

_NM_PER_ANGSTROM = 0.1
_COUNTED = Finding(
    "The times are 0, 1, 2, …, which mdtraj also gives where a file has none. They are taken for ps.", "note"
)
_reading = threading.Lock()  # a reader of MDAnalysis has one current frame


class MDTrajTrajectory(Protocol):
    @property
    def xyz(self) -> Any: ...


class UniverseOrAtomGroup(Protocol):
    @property
    def atoms(self) -> Any: ...


def is_of_library(given: object) -> bool:
    return is_a(given, "mdtraj", "Trajectory") or is_a(given, "MDAnalysis", "Universe", "AtomGroup")


def structure_of(given: Any, *, current: bool = False) -> Structure:
    """With the positions of the first frame or, for MDAnalysis, of the `current` one.

    Bonds are left to be found from the positions, since either library may know only some of them.
    """
    if is_a(given, "mdtraj", "Trajectory"):
        return _of_mdtraj(given)
    atoms = _atoms(given)

    def column(name: str, default: object = "") -> Any:
        return getattr(atoms, name) if hasattr(atoms, name) else np.full(len(atoms), default)

    positions, boxes = _frames(atoms, [atoms.ts.frame if current else 0], np.arange(len(atoms)))
    structure = build_structure(
        column("names", "X"),
        column("resnames", "UNK"),
        column("resids", 1),
        positions[0],
        box=boxes[0],
        elements=[each.capitalize() for each in column("elements")],
        chains=column("chainIDs"),
        segments=column("segids"),
        insertion_codes=column("icodes"),
    )
    # Only a topology has charges. Other masses are guessed from names, and unknown ones are 0.
    has_masses = hasattr(atoms, "masses") and hasattr(atoms, "charges")
    return replace(structure, masses=np.array(atoms.masses, np.float64)) if has_masses else structure


def trajectory_of(given: Any) -> Trajectory:
    if is_a(given, "mdtraj", "Trajectory"):
        times = _as_meant(np.array(given.time, dtype=np.float64))
        is_counted = np.array_equal(times, np.arange(len(times)))
        return in_memory("the trajectory", times, given.xyz, given.unitcell_vectors, (_COUNTED,) * is_counted)
    atoms = _atoms(given)
    with _reader(atoms) as reader:
        times = _as_meant(np.array([frame.time for frame in reader], dtype=np.float64))
    name = Path(str(reader.filename or "the trajectory")).name
    return Trajectory(path=Path(name), atom_count=len(atoms), times=times, load=partial(_load, atoms))


def _as_meant(times: Floats) -> Floats:
    singles = times.astype(np.float32)
    return decimal_times(singles) if np.array_equal(times, singles) else times


def _of_mdtraj(given: Any) -> Structure:
    if given.topology is None or not (given.n_frames and given.n_atoms):
        raise InputError("This mdtraj Trajectory has no topology, no atoms or no frames.")
    atoms = list(given.topology.atoms)
    return build_structure(
        [atom.name for atom in atoms],
        [atom.residue.name for atom in atoms],
        [atom.residue.resSeq for atom in atoms],
        given.xyz[0],
        box=None if given.unitcell_vectors is None else given.unitcell_vectors[0],
        chains=[(atom.residue.chain.chain_id or "").strip() for atom in atoms],
        segments=[atom.residue.segment_id for atom in atoms],
    )


def _atoms(given: Any) -> Any:
    if type(given).__name__ == "UpdatingAtomGroup":
        raise InputError("An updating selection has other atoms in each frame. Select without updating.")
    if not len(given.atoms):
        raise InputError("This selection of MDAnalysis has no atoms.")
    reader = getattr(given.universe, "trajectory", None)
    if reader is None:
        raise InputError("This Universe has no coordinates. Give it a trajectory.")
    if not getattr(reader, "convert_units", True):
        raise InputError("The unit of this Universe is not known. Open it without convert_units=False.")
    return given.atoms


@contextmanager
def _reader(atoms: Any) -> Iterator[Any]:
    """It is left at the frame where the caller had it."""
    reader = atoms.universe.trajectory
    with _reading:
        frame = reader.frame
        try:
            yield reader
        finally:
            if reader.frame != frame:
                reader[frame]


def _frames(atoms: Any, frames: Sequence[int], chosen: Integers) -> tuple[Positions, Floats]:
    indices = atoms.ix[chosen]
    positions, cells = np.empty((len(frames), len(indices), 3)), np.zeros((len(frames), 6))
    with _reader(atoms) as reader:
        for row, number in enumerate(frames):
            frame = reader.ts if number == reader.frame else reader[number]
            positions[row] = frame.positions[indices]
            cells[row] = 0 if frame.dimensions is None else frame.dimensions
    return positions * _NM_PER_ANGSTROM, box_vectors(cells[:, :3] * _NM_PER_ANGSTROM, cells[:, 3:])


def _load(atoms: Any, chunks: Sequence[Integers], chosen: Integers) -> Iterator[tuple[Positions, Floats]]:
    return (_frames(atoms, chunk.tolist(), chosen) for chunk in chunks)
