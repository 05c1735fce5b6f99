"""The fitted frames of a trajectory, as a stream. What the window has read once, it does not read again."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Bytes, Floats, Integers, Singles
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.parallel import spans
from eigenscope.formats.frames import Frames, Trajectory
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.choices import choose_frames
from eigenscope.modes.loading.fitting import Fitting, load_fitting
from eigenscope.modes.loading.stages import SingleRun, load_trajectory, remember
from eigenscope.modes.options.inputs import FileOptions, FrameOptions, SecondRunOptions

KEPT_BYTES = 512 << 20  # of fitted coordinates for a trajectory, and again of projections
ATOMS_A_CHUNK = 200_000


@dataclass(frozen=True, eq=False)
class _Seen:
    """What is known of each frame. It fills as frames are read; threads that race write the same values."""

    faults: Bytes
    kept: NDArray[np.bool_]
    positions: Singles | None  # None if they are not to be kept
    boxes: Floats | None


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedRun:
    context: Context
    key: str  # of the trajectory's option
    trajectory: Trajectory
    fitting: Fitting
    chosen: Integers  # the frames that the options choose
    seen: _Seen

    @property
    def times(self) -> Floats:
        return self.trajectory.times[self.chosen]

    def stream(self, frames: Integers) -> Iterator[Frames]:
        """The analysed atoms of `frames`, whole and fitted, in chunks."""
        seen = self.seen
        if seen.positions is None or seen.boxes is None:
            yield from (chunk for _, chunk in self._read(frames))
            return
        for indices, chunk in self._read(frames[~seen.kept[frames]]):
            seen.positions[indices], seen.boxes[indices] = chunk.positions, chunk.boxes
            seen.kept[indices] = True
        for span in spans(len(frames), max(1, ATOMS_A_CHUNK // self.fitting.atom_count)):
            indices = frames[span]
            yield Frames(self.trajectory.times[indices], seen.positions[indices], seen.boxes[indices])
            self.context.progress.report("Computing", span.stop / len(frames))

    def findings(self, frames: Integers) -> tuple[Finding, ...]:
        """About the file, the fit, and `frames`, which must have been streamed."""
        faults = self.fitting.inspector.about_frames(self.trajectory, self.seen.faults[frames], self.key)
        return (*self.trajectory.findings, *self.fitting.findings, *faults)

    def _read(self, frames: Integers) -> Iterator[tuple[Integers, Frames]]:
        done = 0
        for chunk in self.trajectory.read(frames, self.fitting.plan.atoms, self.context.progress):
            indices = frames[done : done + len(chunk.times)]
            done += len(indices)
            positions, self.seen.faults[indices] = self.fitting.apply(chunk)
            yield indices, Frames(chunk.times, positions, chunk.boxes)


@dataclass(frozen=True, eq=False)
class FrameValues:
    """A row of numbers for each frame of a trajectory, computed when it is first wanted."""

    rows: Floats
    known: NDArray[np.bool_]
    seen: _Seen  # kept alive with the rows, whose faults it holds

    @classmethod
    def of(cls, run: FittedRun, width: int) -> "FrameValues":
        count = len(run.trajectory.times)
        require_memory(
            8 * count * width, f"Projecting {count} frames on {width} vectors", "Choose fewer (-last)."
        )
        return cls(np.empty((count, width)), np.zeros(count, dtype=np.bool_), run.seen)

    def fill(self, run: FittedRun, compute: Callable[[NDArray[np.floating]], Floats]) -> None:
        """Compute the rows of the chosen frames from their positions, unless that was done before."""
        missing = run.chosen[~self.known[run.chosen]]
        for chunk in run.stream(missing):
            indices, missing = np.split(missing, [len(chunk.times)])
            self.rows[indices] = compute(chunk.positions)
            self.known[indices] = True


def load_run(context: Context, *, second: bool = False, fitting: Fitting | None = None) -> FittedRun:
    key = SecondRunOptions.trajectory if second else FileOptions.trajectory
    trajectory, fitting = load_trajectory(context, key), fitting or load_fitting(context)
    name, count = trajectory.path.name, len(trajectory.times)
    if fitting.plan.atoms[-1] >= trajectory.atom_count:
        raise InputError(
            f"{name} has {trajectory.atom_count} atoms, but the groups reach atom "
            f"{fitting.plan.atoms[-1] + 1}. Give a structure (-s) with the trajectory's atoms.",
            option=key,
        )

    def nothing_seen(context: Context) -> _Seen:
        faults, kept = np.zeros(count, dtype=np.uint8), np.zeros(count, dtype=np.bool_)
        if isinstance(context, SingleRun) or count * (12 * fitting.atom_count + 72) > KEPT_BYTES:
            return _Seen(faults, kept, None, None)
        return _Seen(
            faults, kept, np.empty((count, fitting.atom_count, 3), np.float32), np.empty((count, 3, 3))
        )

    return FittedRun(
        context=context,
        key=key,
        trajectory=trajectory,
        fitting=fitting,
        chosen=choose_frames(trajectory.times, context.settings[FrameOptions], name),
        seen=remember(context, ("fitted frames", fitting.signature), (key,), nothing_seen),
    )
