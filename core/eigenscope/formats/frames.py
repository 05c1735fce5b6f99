"""What every trajectory format is read into. Units are nm and ps; atoms and frames count from 0."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eigenscope.base.arrays import SINGLE_PRECISION, Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.parallel import spans
from eigenscope.base.progress import NO_PROGRESS, Progress

Positions = NDArray[np.float32] | NDArray[np.float64]
# Takes the frame numbers of each chunk, and the atoms. Yields the positions and the boxes of each chunk.
Loader = Callable[[Sequence[Integers], Integers], Iterator[tuple[Positions, Floats]]]
TimedFrames = Iterable[tuple[float | None, Positions, Floats]]  # the time, positions and box of each frame

MOST_ATOMS = 200_000_000  # a larger count is taken for a damaged header
NO_TIMES = "does not give the time of its frames"
_MOST_FRAMES_IN_A_CHUNK = 4096
_USUAL_STEP = 0.002  # ps; stands in for that of a single frame


@dataclass(frozen=True, eq=False)
class Frames:
    times: Floats  # (frames,)
    positions: Positions  # (frames, atoms, 3), in the precision of the file
    boxes: Floats  # (frames, 3, 3); the rows are the box vectors, all zero where there is no box


@dataclass(frozen=True, eq=False, kw_only=True)
class Trajectory:
    """The whole frames of a file. It keeps no file open, and any number of threads may read it."""

    path: Path
    atom_count: int
    times: Floats  # the frame numbers if the file has none, which a finding then says
    findings: tuple[Finding, ...] = ()
    load: Loader
    atoms_per_chunk: int = 500_000  # of those that the loader has to go through

    def __post_init__(self) -> None:
        if not len(self.times):
            raise InputError(f"{self.path.name} holds no whole frame with positions.")
        if not np.isfinite(self.times).all():
            raise InputError(f"{self.path.name} is damaged: the time of a frame is not a number.")

    def read(self, frames: ArrayLike, atoms: ArrayLike, progress: Progress = NO_PROGRESS) -> Iterator[Frames]:
        """Those atoms of those frames, both in the order given, in chunks of a few megabytes."""
        frames = self._within(frames, len(self.times), "frame")
        atoms = self._within(atoms, self.atom_count, "atom")
        if not len(atoms):
            raise InputError(f"No atoms were chosen to read from {self.path.name}.")
        reach = max(int(atoms.max()) + 1, len(atoms))
        require_memory(100 * reach, f"A frame of {self.path.name}")
        size = min(max(1, self.atoms_per_chunk // reach), _MOST_FRAMES_IN_A_CHUNK)
        return self._stream(frames, spans(len(frames), size), atoms, progress)

    def _stream(
        self, frames: Integers, chunks: list[slice], atoms: Integers, progress: Progress
    ) -> Iterator[Frames]:
        loaded = self.load([frames[chunk] for chunk in chunks], atoms)
        for chunk, (positions, boxes) in zip(chunks, loaded, strict=True):
            times = self.times[frames[chunk]]
            finite = np.isfinite(positions).all(axis=(1, 2)) & np.isfinite(boxes).all(axis=(1, 2))
            if not finite.all():
                raise InputError(
                    f"The frame of {self.path.name} at {times[~finite][0]:g} ps holds coordinates that are "
                    "not numbers. Choose a time range without it (-b, -e)."
                )
            progress.report(f"Reading {self.path.name}", chunk.stop / len(frames))
            yield Frames(times, positions, boxes)

    def _within(self, chosen: ArrayLike, count: int, noun: str) -> Integers:
        indices = np.array(chosen, dtype=np.int64)
        outside = indices[(indices < 0) | (indices >= count)]
        if len(outside):
            raise InputError(
                f"{self.path.name} has {count:,} {noun}s, but {noun} {outside.max() + 1:,} is needed. "
                "Check that the files belong together."
            )
        return indices


def in_memory(
    name: str,
    times: Floats,
    positions: Positions,
    boxes: Positions | None = None,
    findings: tuple[Finding, ...] = (),
) -> Trajectory:
    """Frames that are in arrays already."""
    cells = np.zeros((len(times), 3, 3)) if boxes is None else boxes.astype(np.float64)
    load = partial(_from_arrays, positions, cells)
    return Trajectory(
        path=Path(name), atom_count=positions.shape[1], times=times, findings=findings, load=load
    )


def _from_arrays(
    positions: Positions, boxes: Floats, chunks: Sequence[Integers], atoms: Integers
) -> Iterator[tuple[Positions, Floats]]:
    return ((positions[np.ix_(chunk, atoms)], boxes[chunk]) for chunk in chunks)


def check_atom_count(path: Path, count: int) -> None:
    if not 0 < count <= MOST_ATOMS:
        raise InputError(
            f"{path.name} is damaged: it claims {count:,} atoms, and 1 to {MOST_ATOMS:,} can be read."
        )


def decimal_times(stored: Positions) -> Floats:
    """Times as they were meant: the single-precision 0.1 becomes 0.1, and not 0.10000000149.

    A writer that multiplies in single precision may miss by a bit, so 0.99999994 becomes 1 too, unless the
    frames are so close that this bit tells them apart.
    """
    with np.errstate(all="ignore"):
        times = stored.astype(np.float64)
        if stored.itemsize == 8:
            return times
        shortest = times
        leading_digit = np.floor(np.log10(np.abs(times)))
        for digits in (8, 7, 6):
            scale = 10.0 ** np.maximum(digits - 1 - leading_digit, 0)
            rounded = np.rint(times * scale) / scale
            shortest = np.where(rounded.astype(np.float32) == stored, rounded, shortest)
        steps = np.abs(np.diff(times.ravel()))
        step = np.median(steps) if steps.size else _USUAL_STEP
        slack = np.minimum(SINGLE_PRECISION * np.abs(times), step / 100)
        return np.where(np.abs(rounded - times) <= slack, rounded, shortest)


def cut_short(path: Path, whole_frames: int) -> Finding:
    return Finding(
        f"{path.name} ends in the middle of a frame. Its {whole_frames:,} whole "
        f"{'frame is' if whole_frames == 1 else 'frames are'} used."
    )


def changed_meanwhile(path: Path) -> InputError:
    return InputError(f"{path.name} has changed since it was opened. Open it again.")


def without_times(path: Path, hint: str = "") -> Finding:
    return Finding(
        f"{path.name} {NO_TIMES}, so they are counted 0, 1, 2, … and shown as if 1 ps apart. {hint}".rstrip(),
        level="note",
    )


def conversion_advice(path: Path) -> str:
    return f"Convert it with: gmx trjconv -f {path.name} -o {path.stem}.xtc"


def box_vectors(lengths: Floats, angles: Floats) -> Floats:
    """Boxes (…, 3, 3), with a along x and b in the xy plane. `angles` are α, β, γ in degrees.

    Angles that no box has give NaN. Lengths of zero give a box of zeros.
    """
    with np.errstate(all="ignore"):
        cosines = np.where(angles == 90, 0, np.cos(np.radians(angles)))
        alpha, beta, gamma = np.moveaxis(cosines, -1, 0)
        directions = np.zeros((*lengths.shape, 3))
        directions[..., 0, 0] = 1
        directions[..., 1, 0] = gamma
        directions[..., 1, 1] = np.sqrt(1 - gamma**2)
        directions[..., 2, 0] = beta
        directions[..., 2, 1] = (alpha - beta * gamma) / directions[..., 1, 1]
        directions[..., 2, 2] = np.sqrt(1 - beta**2 - directions[..., 2, 1] ** 2)
        return np.where(lengths[..., None] == 0, 0, directions * lengths[..., None])


def lengths_and_angles(box: Floats) -> tuple[Floats, Floats]:
    lengths = np.linalg.norm(box, axis=1)
    first, second = [1, 0, 0], [2, 2, 1]
    products = lengths[first] * lengths[second]
    cosines = (box[first] * box[second]).sum(axis=1) / np.where(products == 0, 1, products)
    return lengths, np.degrees(np.arccos(np.clip(cosines, -1, 1)))
