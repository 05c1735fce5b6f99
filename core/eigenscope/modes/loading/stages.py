"""What each step from the files to the projections depends on, so that none is repeated needlessly."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.options import Option, Settings
from eigenscope.formats.frames import Trajectory
from eigenscope.formats.molecular_files import open_trajectory
from eigenscope.framework.analysis import Context
from eigenscope.modes.options.inputs import (
    PROJECTED_INPUTS,
    AtomOptions,
    CovarianceOptions,
    FileOptions,
    FrameOptions,
    KindOptions,
    SecondRunOptions,
)

Value = TypeVar("Value")
Keys = tuple[Option[Any], ...]
FileOption = Option[Path | None]

GROUPS: Keys = (FileOptions.structure, FileOptions.index)
SAVED: Keys = (*GROUPS, FileOptions.trajectory)
ANALYSED: Keys = (*SAVED, FileOptions.vectors, KindOptions.kind, AtomOptions.group, AtomOptions.whole)
FITTED: Keys = (
    *ANALYSED,
    AtomOptions.fit_group,
    AtomOptions.masses,
    CovarianceOptions.fit,
    CovarianceOptions.mass_weighted,
)
FRAMES: Keys = (FrameOptions.begin, FrameOptions.end, FrameOptions.interval, FrameOptions.skip)
COMPUTED: Keys = (*FITTED, *FRAMES, FileOptions.trajectory, CovarianceOptions.about_structure)

_WANTED = {
    FileOptions.vectors: "Choose an eigenvector file (-v), or a trajectory (-f) to compute the vectors from.",
    FileOptions.structure: "This needs the structure (-s) of the simulated system, best its tpr file.",
    FileOptions.trajectory: "This needs a trajectory (-f).",
    SecondRunOptions.vectors: (
        "Choose a second run to compare with: its eigenvectors (-v2) or its trajectory (-f2)."
    ),
    SecondRunOptions.trajectory: "This needs the trajectory of the second run (-f2).",
}


@dataclass(frozen=True)
class CommandContext(Context):
    """The context of a command. No option will change, so only what it was asked for is computed and kept."""

    projected: tuple[int, ...] = ()  # the vectors of all its outputs, which one pass over the frames serves
    vector_count: int | None = None  # of a covariance analysis
    with_matrix: bool = False


def remember(context: Context, name: Hashable, keys: Keys, compute: Callable[[Context], Value]) -> Value:
    """`Context.remember` for single options: `compute` sees every option but `keys` at its default."""
    narrow = replace(context, settings=Settings({key: context.settings.value(key) for key in keys}))
    return narrow.remember(name, (*PROJECTED_INPUTS, SecondRunOptions), compute)


def read_file(context: Context, key: FileOption, read: Callable[[Path], Value], *also: Hashable) -> Value:
    """`read` of the file of option `key`, once for its contents and `also`. An error points at the option."""
    path = context.settings.value(key)
    if path is None:
        raise MissingInput(_WANTED[key], option=key)
    try:
        return remember(context, (key, *also), (key,), lambda _: read(path))
    except InputError as error:
        error.option = error.option or key
        raise


def load_trajectory(context: Context, key: FileOption = FileOptions.trajectory) -> Trajectory:
    """The index of the frames; no position is read."""
    return read_file(context, key, lambda path: open_trajectory(path, context.progress))


def has_vector_file(context: Context) -> bool:
    return context.settings.value(FileOptions.vectors) is not None
