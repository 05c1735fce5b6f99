"""The fitted frames of a trajectory, as a stream. What the window has read once, it does not read again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers, Singles
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.parallel import spans
from eigenscope.formats.frames import Frames, Trajectory
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.choices import choose_frames
from eigenscope.modes.loading.preparation import Preparation, load_preparation
from eigenscope.modes.loading.stages import CommandContext, load_trajectory, remember
from eigenscope.modes.options.inputs import FileOptions, FrameOptions, SecondRunOptions

KEPT_BYTES = 512 << 20  # of fitted coordinates for a trajectory, and again of projections
ATOMS_A_CHUNK = 200_000  # a few MB of coordinates


@dataclass(frozen=True, eq=False)
class _FrameCache:
    """What is known of each frame. It fills as frames are read; threads that race write the same values."""

    faults: Integers
    kept: NDArray[np.bool_]
    positions: Singles | None  # None if they are not to be kept
    boxes: Floats | None


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedRun:
    context: Context
    key: str  # of the trajectory's option
    trajectory: Trajectory
    preparation: Preparation
    chosen: Integers  # the frames that the options choose
    frame_cache: _FrameCache

    @property
    def times(self) -> Floats:
        return self.trajectory.times[self.chosen]

    def stream(self, frames: Integers) -> Iterator[Frames]:
        """The analysed atoms of `frames`, whole and fitted, in chunks."""
        cache = self.frame_cache
        if cache.positions is None or cache.boxes is None:
            yield from (chunk for _, chunk in self._read(frames))
            return
        for indices, chunk in self._read(frames[~cache.kept[frames]]):
            cache.positions[indices], cache.boxes[indices] = chunk.positions, chunk.boxes
            cache.kept[indices] = True
        for span in spans(len(frames), max(1, ATOMS_A_CHUNK // self.preparation.atom_count)):
            indices = frames[span]
            yield Frames(self.trajectory.times[indices], cache.positions[indices], cache.boxes[indices])
            self.context.progress.report("Computing", span.stop / len(frames))

    def findings(self, frames: Integers) -> tuple[Finding, ...]:
        """About the file, the fit, and `frames`, which must have been streamed."""
        faults = self.frame_cache.faults[frames]
        of_frames = self.preparation.checker.frame_findings(self.trajectory, faults)
        return (*self.trajectory.findings, *self.preparation.findings, *of_frames)

    def _read(self, frames: Integers) -> Iterator[tuple[Integers, Frames]]:
        done = 0
        for chunk in self.trajectory.read(frames, self.preparation.plan.atoms, self.context.progress):
            indices = frames[done : done + len(chunk.times)]
            done += len(indices)
            positions, self.frame_cache.faults[indices] = self.preparation.apply(chunk)
            yield indices, Frames(chunk.times, positions, chunk.boxes)


@dataclass(frozen=True, eq=False)
class FrameValues:
    """A row of numbers for each frame of a trajectory, computed when it is first wanted."""

    rows: Floats
    known: NDArray[np.bool_]
    frame_cache: _FrameCache  # kept alive with the rows, whose faults it holds

    @classmethod
    def of(cls, run: FittedRun, width: int) -> "FrameValues":
        count = len(run.trajectory.times)
        purpose = f"Projecting {count} frames on {width} vectors"
        require_memory(8 * count * width, purpose, "Choose fewer (-last).")
        return cls(np.empty((count, width)), np.zeros(count, dtype=np.bool_), run.frame_cache)

    def fill(self, run: FittedRun, compute: Callable[[NDArray[np.floating]], Floats]) -> None:
        """Compute the rows of the chosen frames from their positions, unless that was done before."""
        missing = run.chosen[~self.known[run.chosen]]
        for chunk in run.stream(missing):
            indices, missing = np.split(missing, [len(chunk.times)])
            self.rows[indices] = compute(chunk.positions)
            self.known[indices] = True


def load_run(context: Context, *, second: bool = False, preparation: Preparation | None = None) -> FittedRun:
    key = SecondRunOptions.trajectory if second else FileOptions.trajectory
    trajectory, preparation = load_trajectory(context, key), preparation or load_preparation(context)
    name, count = trajectory.path.name, len(trajectory.times)
    if preparation.plan.atoms[-1] >= trajectory.atom_count:
        raise InputError(
            f"{name} has {trajectory.atom_count} atoms, but the groups reach atom "
            f"{preparation.plan.atoms[-1] + 1}. Give a structure (-s) with the trajectory's atoms.",
            option=key,
        )

    def empty_cache(context: Context) -> _FrameCache:
        faults, kept = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.bool_)
        if isinstance(context, CommandContext) or count * (12 * preparation.atom_count + 72) > KEPT_BYTES:
            return _FrameCache(faults, kept, None, None)
        positions = np.empty((count, preparation.atom_count, 3), np.float32)
        return _FrameCache(faults, kept, positions, np.empty((count, 3, 3)))

    return FittedRun(
        context=context,
        key=key,
        trajectory=trajectory,
        preparation=preparation,
        chosen=choose_frames(trajectory.times, context.settings[FrameOptions], name),
        frame_cache=remember(context, ("fitted frames", preparation.signature), (key,), empty_cache),
    )
