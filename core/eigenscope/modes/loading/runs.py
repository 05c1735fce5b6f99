"""The fitted frames of each run, as a stream. What the window has read once, it does not read again."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers, Singles
from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.executor import results_of
from eigenscope.base.findings import Action, Finding, merged_findings
from eigenscope.base.memory import require_memory
from eigenscope.base.parallel import spans, stream_chunks
from eigenscope.formats.frames import Frames, Trajectory
from eigenscope.framework.analysis import Context
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.loading.atoms.preparation import Preparation, load_preparation
from eigenscope.modes.loading.atoms.shared import (
    all_pairing_findings,
    paired_preparation,
    pairing_findings,
    refuse_borrowed_structure,
)
from eigenscope.modes.loading.files.choices import choose_frames
from eigenscope.modes.loading.files.parts import continues
from eigenscope.modes.loading.files.run_list import Run, list_runs, load_study, run_context
from eigenscope.modes.loading.files.stages import CommandContext, load_trajectory, remember, stamps
from eigenscope.modes.options.inputs import FileOptions, FrameOptions

Result = TypeVar("Result")

KEPT_BYTES = 512 << 20  # of fitted coordinates for all runs together, and again of projections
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
    run: Run
    trajectory: Trajectory
    preparation: Preparation
    paired: Integers | None  # the places among the analysed atoms of those that it has; None if it has all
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
        own = (*self.trajectory.findings, *self.preparation.findings, *of_frames)
        return tuple(replace(each, option=self.run.option_for(each.option)) for each in own)

    def for_worker(self) -> "FittedRun":
        """One that keeps no frames, and hands out no work itself."""
        frame_cache = replace(self.frame_cache, positions=None, boxes=None)
        return replace(self, context=self.context.for_worker(), frame_cache=frame_cache)

    def require_every_atom(self) -> None:
        """For what is made of the positions themselves."""
        if self.paired is not None:
            assert self.run.structure is not None
            raise InputError(
                f"{self.run.structure.name} lacks some atoms of the vectors. Compute the vectors from all "
                "the runs together, which takes the atoms that they share.",
                option=FileOptions.structure,
            )

    def _read(self, frames: Integers) -> Iterator[tuple[Integers, Frames]]:
        def prepared(chunk: Frames) -> tuple[Frames, Integers]:
            positions, faults = self.preparation.apply(chunk)
            return replace(chunk, positions=positions), faults

        chunks = self.trajectory.read(frames, self.preparation.plan.atoms, self.context.progress)
        for chunk, faults in stream_chunks(prepared, chunks):
            indices, frames = np.split(frames, [len(faults)])
            self.frame_cache.faults[indices] = faults
            yield indices, chunk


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

    def missing(self, run: FittedRun) -> FittedRun:
        """`run` with those of its chosen frames that have no row yet."""
        return replace(run, chosen=run.chosen[~self.known[run.chosen]])

    def fill(self, frames: Integers, chunks: Iterable[Floats]) -> None:
        for rows in chunks:
            indices, frames = np.split(frames, [len(rows)])
            self.rows[indices] = rows
            self.known[indices] = True


def map_runs(
    work: Callable[[FittedRun], Result], runs: Sequence[FittedRun], result_bytes: int = 1
) -> Iterator[Result]:
    """`work` on the chosen frames of each run, through the context's executor if it has one."""
    context = runs[0].context
    if context.executor is None:
        yield from map(work, runs)
        return
    tasks = [partial(_with_faults, work, run.for_worker()) for run in runs]
    results = results_of(tasks, context.executor, context.progress, result_bytes)
    for run, (result, faults) in zip(runs, results, strict=True):
        run.frame_cache.faults[run.chosen] = faults
        yield result


def _with_faults(work: Callable[[FittedRun], Result], run: FittedRun) -> tuple[Result, Integers]:
    result = work(run)
    if isinstance(result, Iterator):  # which has not read a frame yet
        result = cast(Result, list(result))
    return result, run.frame_cache.faults[run.chosen]


def load_runs(context: Context, *, second: bool = False) -> list[FittedRun]:
    """Every run; with `second`, that of -f2 too. All are fitted on the first structure."""
    runs = list_runs(context.settings, second=second)
    if len(runs) < 2:
        return [load_run(context)]
    preparation = load_preparation(context)
    return [load_run(context, run, preparation=preparation) for run in runs]


def load_run(
    context: Context, run: Run | None = None, *, preparation: Preparation | None = None
) -> FittedRun:
    """`run`, or the first. `preparation` is that of the first structure."""
    runs = list_runs(context.settings)
    run = run or next(iter(runs), None)
    if run is None:
        raise MissingInput("This needs a trajectory (-f).", option=FileOptions.trajectory)
    with run.blamed():
        trajectory = load_trajectory(run_context(context, run))
        if run.is_second or len(runs) > 1:
            refuse_borrowed_structure(context, run, trajectory)
    name = f"{run.label} ({trajectory.path.name})" if runs[1:] else trajectory.path.name
    chosen = choose_frames(trajectory.times, context.settings[FrameOptions], name)
    return fitted_run(context, run, trajectory, chosen, preparation)


def fitted_run(
    context: Context, run: Run, trajectory: Trajectory, chosen: Integers, first: Preparation | None = None
) -> FittedRun:
    """The `chosen` frames of any `run`, prepared as `first` prepares those of the first structure."""
    first, runs = first or load_preparation(context), list_runs(context.settings)
    with run.blamed():
        preparation, paired = paired_preparation(context, run, first)
    count = len(trajectory.times)
    size = count * (12 * preparation.atom_count + 72) * max(len(runs), 1)

    def empty_cache(context: Context) -> _FrameCache:
        faults, kept = np.zeros(count, dtype=np.int64), np.zeros(count, dtype=np.bool_)
        if isinstance(context, CommandContext) or size > KEPT_BYTES:
            return _FrameCache(faults, kept, None, None)
        positions = np.empty((count, preparation.atom_count, 3), np.float32)
        return _FrameCache(faults, kept, positions, np.empty((count, 3, 3)))

    stage = ("fitted frames", stamps(run.parts), preparation.signature)
    return FittedRun(
        context=context,
        run=run,
        trajectory=trajectory,
        preparation=preparation,
        paired=paired,
        chosen=chosen,
        frame_cache=remember(context, stage, (), empty_cache),
    )


def findings_of(runs: Sequence[FittedRun]) -> tuple[Finding, ...]:
    """Those of the runs' chosen frames, which must have been streamed. What several share is said once."""
    context = runs[0].context
    given = context.settings.paths(FileOptions.structure)
    notes = [*all_pairing_findings(context)] if any(run.run.structure in given for run in runs) else []
    for run in (each.run for each in runs if each.run.structure not in given):
        notes += pairing_findings(context, run_context(context, run))
    found = [run.findings(run.chosen) for run in runs]
    common = [each for each in found[0] if all(each in others for others in found[1:])]
    own = (
        (run.run.label, [each for each in findings if each not in common])
        for run, findings in zip(runs, found, strict=True)
    )
    return (*_continuation_findings(runs), *notes, *common, *merged_findings(own))


def _continuation_findings(runs: Sequence[FittedRun]) -> tuple[Finding, ...]:
    """Parts that are not named as such would pass for independent replicas."""
    settings = runs[0].context.settings
    for earlier, later in pairwise(each for each in runs if not each.run.is_second):
        if continues(earlier.trajectory, later.trajectory):
            study, paths = load_study(settings), settings.paths(FileOptions.trajectory)
            of_file = {index: run for run in study.all_runs for index in run.files}
            owners = [
                earlier.run if path in later.run.parts else of_file[at] for at, path in enumerate(paths)
            ]
            changes = {
                StudyOptions.systems: [each.system for each in owners],
                StudyOptions.runs: [each.name for each in owners],
            }
            text = (
                f"{later.run.label} starts at {later.trajectory.times[0]:g} ps, where {earlier.run.label} is "
                "ending. If it continues that run it is no replica: give both one name (-runs) and system."
            )
            return (Finding(text, option=StudyOptions.runs, action=Action("Join them", changes)),)
    return ()
