"""The example peptide, and trajectories and vector files read and written without the code under test."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from mdtraj.formats import TRRTrajectoryFile, XTCTrajectoryFile
from scipy.spatial.transform import Rotation

import eigenscope_resources

PEPTIDE = Path(eigenscope_resources.__file__).parent / "examples" / "peptide"
TPR, GRO, RUN, VECTORS = (PEPTIDE / name for name in ("topol.tpr", "peptide.gro", "run1.xtc", "eigenvec.trr"))
DODECAHEDRON = np.array([[4.0, 0, 0], [0, 4, 0], [2, 2, 8**0.5]])

_ATOM_LINES = GRO.read_text().splitlines()[2:-1]
NAMES = np.array([line[10:15].strip() for line in _ATOM_LINES])
MASSES = np.array([{"H": 1.008, "C": 12.01, "N": 14.01, "O": 16.0}[name[0]] for name in NAMES])  # AMBER's
C_ALPHA, BACKBONE = np.flatnonzero(NAMES == "CA"), np.flatnonzero(np.isin(NAMES, ("N", "CA", "C")))


class Stored(NamedTuple):
    positions: np.ndarray
    times: np.ndarray
    steps: np.ndarray
    boxes: np.ndarray
    lambdas: np.ndarray | None = None


def read_frames(path):
    reader = XTCTrajectoryFile if Path(path).suffix == ".xtc" else TRRTrajectoryFile
    with reader(str(path)) as file:
        positions, *rest = file.read()
    return Stored(positions.astype(np.float64), *rest)


def write_frames(path, positions, times=None, box=DODECAHEDRON):
    writer = XTCTrajectoryFile if Path(path).suffix == ".xtc" else TRRTrajectoryFile
    times = np.arange(len(positions)) if times is None else times
    boxes = np.tile(box, (len(positions), 1, 1))
    with writer(str(path), "w") as file:
        file.write(np.float32(positions), time=np.float32(times), box=np.float32(boxes))
    return path


def write_vectors(path, numbers, source=VECTORS):
    """Only these vectors of `source`, which has a reference frame."""
    stored, kept = read_frames(source), [0, 1, *(number + 1 for number in numbers)]
    with TRRTrajectoryFile(str(path), "w") as file:
        file.write(
            np.float32(stored.positions[kept]),
            time=stored.times[kept],
            step=np.int32(stored.steps[kept]),
            box=np.zeros((len(kept), 3, 3), np.float32),
            lambd=stored.lambdas[kept],
        )
    return path


@cache
def example_frames(run=1):
    """Every tenth frame of an example run: 151 frames of 151 atoms, whole."""
    return read_frames(PEPTIDE / f"run{run}.xtc").positions[::10]


def split_by_box(positions, seed=0):
    """Each frame moved near a corner of the dodecahedron, and its atoms put back into the unit cell."""
    shifts = np.random.default_rng(seed).normal(0, 0.2, (len(positions), 1, 3))
    moved = positions - positions.mean(axis=1, keepdims=True) + shifts
    return moved - np.floor(moved @ np.linalg.inv(DODECAHEDRON)) @ DODECAHEDRON


def fitted(frames, reference, weights, carried):
    """`carried`, moved as SciPy superimposes each of `frames` on the centred `reference`."""
    moved = []
    for frame, other in zip(frames, carried, strict=True):
        centre = np.average(frame, axis=0, weights=weights)
        moved.append(Rotation.align_vectors(reference, frame - centre, weights)[0].apply(other - centre))
    return np.array(moved)


def pdb_models(path):
    """(models, atoms, 3) in nm."""
    parts = [
        re.findall(r"^ATOM.{26}(.{8})(.{8})(.{8})", part, re.M)
        for part in Path(path).read_text().split("ENDMDL")
    ]
    return np.array([part for part in parts if part], dtype=float) / 10


def xpm_matrix(path):
    """The value of each cell as [y, x], and the two axes."""
    text = Path(path).read_text()
    levels = dict(re.findall(r'^"(.)  c #\w+ " /\* "(.*)" \*/', text, re.M))
    rows = re.findall(r'^"(\S+)",?$', text, re.M)[::-1]
    x, y = (
        [int(word) for word in " ".join(re.findall(rf"{axis}-axis: (.*) \*/", text)).split()] for axis in "xy"
    )
    return np.array([[float(levels[letter]) for letter in row] for row in rows]), x, y


def numbers_after(label, text):
    line = next(line for line in text.splitlines() if label in line)
    return [float(word) for word in re.findall(r"-?\d+\.?\d*(?:e[-+]\d+)?", line.partition(label)[2])]
