"""What each step from the files to the projections depends on, so that none is repeated needlessly."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, TypeVar, cast

from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.files import stamp
from eigenscope.base.options import Option, Settings
from eigenscope.formats.frames import Trajectory
from eigenscope.framework.analysis import Context
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.loading.files.parts import open_run
from eigenscope.modes.loading.files.run_list import list_runs, structures_in_use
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
FileOption = Option[Path | None] | Option[tuple[Path, ...] | None]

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
    values = {key: context.settings.value(key) for key in keys}
    if FileOptions.trajectory in values:  # which files make which runs
        values |= {key: context.settings.value(key) for key in StudyOptions.options}
    elif FileOptions.structure in values:
        values[FileOptions.structure] = structures_in_use(context.settings)
    narrow = replace(context, settings=Settings(values))
    return narrow.remember(name, (*PROJECTED_INPUTS, SecondRunOptions), compute)


def read_file(context: Context, key: FileOption, read: Callable[[Path], Value], *also: Hashable) -> Value:
    """`read` of the first file of option `key`, once for its contents and `also`."""
    paths = (
        structures_in_use(context.settings) if key == FileOptions.structure else context.settings.paths(key)
    )
    return _read(context, key, paths[:1], lambda paths: read(*paths), *also)


def load_trajectory(context: Context) -> Trajectory:
    """The index of the first run's frames, over all its parts. Positions are read only where times repeat."""
    runs = list_runs(context.settings)
    parts = runs[0].parts if runs else ()
    return _read(context, FileOptions.trajectory, parts, partial(open_run, progress=context.progress))


def stamps(paths: tuple[Path, ...]) -> Hashable:
    """For the name of a stage that depends on some of an option's files."""
    return paths, tuple(map(stamp, paths))


def _read(
    context: Context,
    key: FileOption,
    paths: tuple[Path, ...],
    read: Callable[[tuple[Path, ...]], Value],
    *also: Hashable,
) -> Value:
    """An error points at the option."""
    if not paths:
        raise MissingInput(_WANTED[key], option=key)
    if paths[0] in context.held:
        return cast(Value, context.held[paths[0]])
    try:
        return remember(context, (key, stamps(paths), *also), (), lambda _: read(paths))
    except InputError as error:
        error.option = error.option or key
        raise


def has_vector_file(context: Context) -> bool:
    return context.settings.value(FileOptions.vectors) is not None
