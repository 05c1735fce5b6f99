"""One trajectory from the parts of a run, with each of its frames once."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from os import PathLike
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import SINGLE_PRECISION, Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.frames import Loader, Positions, Trajectory, changed_meanwhile, without_times
from eigenscope.formats.molecular_files import open_trajectory
from eigenscope.framework.grouping import guess_runs
from eigenscope.series.loading.spacing import find_spacing

_PROBED_ATOMS = 32  # enough to tell two frames apart, and quick to read
_LONGEST_STEP = 2.5  # usual steps; a longer one between two parts means that frames are missing


def open_run(
    parts: str | PathLike[str] | Sequence[str | PathLike[str]], progress: Progress = NO_PROGRESS
) -> Trajectory:
    """One file, or the parts of a run. Those that are all numbered are taken by their numbers."""
    paths = [Path(parts)] if isinstance(parts, str | PathLike) else list(map(Path, parts))
    if not paths:
        raise InputError("No trajectory was given.")
    if paths[1:]:
        guesses = dict(zip(paths, guess_runs(paths), strict=True))
        if len({each.part for each in guesses.values()}) == len(paths):
            paths.sort(key=lambda path: guesses[path].part)
    run = join_parts([open_trajectory(path, progress) for path in paths], progress)
    return replace(run, load=_RunLoader(paths, run.times, run.load))


@dataclass(eq=False)
class _RunLoader:
    """The loaders of the formats do not pickle, so another process opens the files anew."""

    paths: list[Path]
    times: Floats
    load: Loader | None = None

    def __call__(self, chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        if self.load is None:
            run = open_run(self.paths)
            if not np.array_equal(run.times[: len(self.times)], self.times):  # it may have grown
                raise changed_meanwhile(run.path)
            self.load = run.load
        return self.load(chunks, atoms)

    def __reduce__(self) -> tuple[type["_RunLoader"], tuple[list[Path], Floats]]:
        return _RunLoader, (self.paths, self.times)


def join_parts(parts: Sequence[Trajectory], progress: Progress = NO_PROGRESS) -> Trajectory:
    """The frames of `parts`, in that order.

    A part that starts within the one before it is a restart from a checkpoint, and replaces the frames from
    its first time on. Elsewhere, a stretch that repeats earlier frames exactly counts once. Times that start
    again with other frames are runs joined end to end, and all stay. Only such stretches are read.
    """
    first = parts[0]
    for part in parts:
        if part.atom_count != first.atom_count:
            raise InputError(
                f"{part.path.name} has {part.atom_count:,} atoms and {first.path.name} {first.atom_count:,}, "
                "so they cannot be parts of one run."
            )
    return _without_repeats(_joined(parts) if len(parts) > 1 else first, progress)


def continues(earlier: Trajectory, later: Trajectory) -> bool:
    """Whether `later` starts where `earlier` ends, or from a checkpoint in its second half."""
    first, last, start = earlier.times[0], earlier.times[-1], later.times[0]
    reach = last + _LONGEST_STEP * find_spacing(earlier.times).dt
    return earlier.atom_count == later.atom_count and bool((first + last) / 2 < start <= reach)


def restarts(times: Floats) -> Integers:
    """The frames at which the time goes back."""
    return np.flatnonzero(np.diff(times) < 0) + 1


def _joined(parts: Sequence[Trajectory]) -> Trajectory:
    counts = np.array([len(part.times) for part in parts])
    times = np.concatenate([part.times for part in parts])
    if all(map(_has_no_times, parts)):
        times = np.arange(len(times), dtype=np.float64)
    starts, step = np.cumsum(counts) - counts, find_spacing(times).dt
    kept, since = np.ones(len(times), dtype=np.bool_), 0  # `since` is where the time last started anew
    findings = [finding for part in parts for finding in part.findings]
    for (earlier, later), start in zip(pairwise(parts), starts[1:].tolist(), strict=True):
        time = times[start]
        slack = min(SINGLE_PRECISION * abs(time), step / 4)
        if time <= times[since] + slack:
            since = start
            continue
        kept[since:start] &= times[since:start] < time - slack
        if time - times[start - 1] > _LONGEST_STEP * step:
            text = (
                f"{earlier.path.name} ends at {times[start - 1]:g} ps and {later.path.name} starts at "
                f"{time:g} ps. Check that no part of the run is missing."
            )
            findings.append(Finding(text))
    text = f"{len(parts)} parts are joined, from {parts[0].path.name} to {parts[-1].path.name}."
    if replaced := int(np.count_nonzero(~kept)):
        text += f" Where they overlap in time the later is kept, which leaves out {_frames(replaced)}."
    part_of = np.repeat(np.arange(len(parts)), counts)[kept]
    frame_of = np.flatnonzero(kept) - starts[part_of]
    joined = _of_frames(parts, part_of, frame_of, times[kept])
    return replace(joined, findings=(*findings, Finding(text, "note")))


def _has_no_times(part: Trajectory) -> bool:
    return any(each.text.startswith(without_times(part.path).text) for each in part.findings)


def _without_repeats(trajectory: Trajectory, progress: Progress) -> Trajectory:
    times, name = trajectory.times, trajectory.path.name
    if np.all(np.diff(times) > 0):
        return trajectory
    kept = np.ones(len(times), dtype=np.bool_)
    with suppress(InputError):  # a damaged frame, which the chosen times may leave out
        kept[_repeats(trajectory, progress)] = False
    findings = list(trajectory.findings)
    if repeats := int(np.count_nonzero(~kept)):
        text = (
            f"{name} holds {_frames(repeats)} a second time, from {times[~kept][0]:g} ps. Each counts once."
        )
        findings.append(Finding(text, "note"))
        frames = np.flatnonzero(kept)
        trajectory = _of_frames([trajectory], np.zeros_like(frames), frames, times[kept])
    if count := len(restarts(trajectory.times)):
        text = (
            f"The time in {name} starts again with other frames, so it is taken for {count + 1} runs joined "
            "end to end, and every frame is kept."
        )
        findings.append(Finding(text, "note"))
    return replace(trajectory, findings=tuple(findings))


def _repeats(trajectory: Trajectory, progress: Progress) -> Integers:
    """The frames of each stretch in which every time that occurred before comes with the same positions.

    Replicas from one structure share their first frame, so a single repeat proves nothing about a stretch.
    """
    times = trajectory.times
    stretch = np.cumsum(np.diff(times, prepend=-np.inf) <= 0)
    suspects = np.setdiff1d(np.arange(len(times)), np.unique(times, return_index=True)[1])
    last = suspects[np.diff(stretch[suspects], append=-1) != 0]
    alike = _occurred_before(trajectory, last, min(_PROBED_ATOMS, trajectory.atom_count), progress)
    suspects = suspects[np.isin(stretch[suspects], stretch[alike])]
    others = np.setdiff1d(suspects, _occurred_before(trajectory, suspects, trajectory.atom_count, progress))
    repeats: Integers = suspects[~np.isin(stretch[suspects], stretch[others])]
    return repeats


def _occurred_before(trajectory: Trajectory, frames: Integers, atoms: int, progress: Progress) -> Integers:
    """Those of `frames` that have the time of an earlier frame, and its first `atoms` positions."""
    read = np.flatnonzero(np.isin(trajectory.times, trajectory.times[frames]))
    keys = (
        (time, hashlib.sha256(positions.tobytes()).digest())
        for chunk in (trajectory.read(read, np.arange(atoms), progress) if len(read) else ())
        for time, positions in zip(chunk.times.tolist(), chunk.positions, strict=True)
    )
    first: dict[tuple[float, bytes], int] = {}
    again = [at for at, key in zip(read.tolist(), keys, strict=True) if first.setdefault(key, at) != at]
    return np.intersect1d(frames, np.array(again, dtype=np.int64))


def _of_frames(
    parts: Sequence[Trajectory], part_of: Integers, frame_of: Integers, times: Floats
) -> Trajectory:
    """The trajectory whose frame i is frame `frame_of[i]` of `parts[part_of[i]]`."""

    def pieces(chunk: Integers) -> list[Integers]:
        return np.split(chunk, np.flatnonzero(np.diff(part_of[chunk])) + 1)

    def part_of_piece(piece: Integers) -> int:
        return int(part_of[piece[0]])

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        cut = [pieces(chunk) for chunk in chunks]
        # A reader gets all its pieces at once, so that it can read ahead.
        loaded = (
            each
            for part, own in groupby((piece for chunk in cut for piece in chunk), part_of_piece)
            for each in parts[part].load([frame_of[piece] for piece in own], atoms)
        )
        for chunk in cut:
            positions, boxes = zip(*(next(loaded) for _ in chunk), strict=True)
            yield np.concatenate(positions), np.concatenate(boxes)

    return replace(parts[0], times=times, load=load)


def _frames(count: int) -> str:
    return f"{count:,} frame{'' if count == 1 else 's'}"
