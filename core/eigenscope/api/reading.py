"""Sets, frames and eigenvectors from files."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from os import PathLike, fspath
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from eigenscope import results
from eigenscope.api.arguments import FilePath, described, public
from eigenscope.api.frames import RunsLike, as_structure, as_trajectory, listed_runs, run_files
from eigenscope.api.sets import SetsLike, as_dataset, as_study, has_axis
from eigenscope.api.vectors import ModesLike, as_vectors
from eigenscope.base.errors import InputError
from eigenscope.base.options import Settings
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.molecular_files import read_structure
from eigenscope.formats.structures.ndx import read_index
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.framework.analysis import Context
from eigenscope.framework.study import StudyOptions
from eigenscope.measurements.options import MeasureOptions
from eigenscope.measurements.sets import MEASURED
from eigenscope.modes import eigenvectors
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.files.parts import join_parts, open_run
from eigenscope.modes.loading.files.run_list import tied_to_files
from eigenscope.modes.loading.group_frames import group_frames
from eigenscope.modes.options.inputs import AtomOptions, FileOptions, FrameOptions, Kind
from eigenscope.results.tab import source_of
from eigenscope.series.dataset import Dataset
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.options.inputs import DataOptions, InputOptions

FilesLike: TypeAlias = FilePath | Iterable[FilePath]


@public()
def read_data(
    path: FilesLike | SetsLike,
    *,
    systems: Sequence[str] | None = None,
    runs: Sequence[str] | None = None,
    omit: Sequence[str] | None = None,
    begin: float | None = None,
    end: float | None = None,
    sets: Sequence[int | str] | str | int | None = None,
    kind: str | Mapping[int | str, str] | None = None,
    period: float | None = None,
    derivative: bool = False,
    derivative_points: int = 1,
    xydy: bool = False,
    time: bool = True,
    x_column: str | int | None = None,
    time_step: float | None = None,
    x_unit: str | None = None,
    restarts: str = "keep",
    blocks: int | None = None,
    empty_lines: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_lines: int = 0,
    executor: Executor | None = None,
    progress: Progress = NO_PROGRESS,
) -> Dataset:
    """The sets of an xvg, CSV or other text table, or of the several files of a study.

        energy = read_data("energy.xvg", begin=100)
        potential = energy["Potential"]  # with .name, .unit, .x, .y and .dt

    In place of each file may stand a DataFrame, a `Dataset`, a set or an array; a list of them is a study.

    What is None is told from the file. `findings` of the result say what was left out or is in doubt, with
    line numbers; a file that cannot be read raises `InputError`. Sets and columns are numbered from 1.

    Files are grouped by their paths, and each set has its `.system`, `.run` and `.quantity`.
    `systems`, `runs`: a name for each file, in place of that guess. `omit`: runs to leave out, as "wt/rep2".
    `begin`, `end`: the range of x, both included. `sets`: those to keep, by number or name.
    `kind`: "series", "angle" or "curve" for all sets, or for some, as {"psi": "angle"}. `period`: of angles,
    whose values stay as in the file.
    `xydy`: every second set is the `dy` of the one before.
    `derivative`: forward differences over `derivative_points` steps.
    `time`: False if no column is x. `x_column`: its name or number. `time_step`: replaces x by 0, 1, 2… times
    this. `x_unit`: names its unit. `restarts`: "keep", "later" or "split". `blocks`: read only so many.
    `empty_lines`: "split" or "ignore". `separator`: "space", "tab", "comma", "semicolon" or "bar".
    `decimal`: "point" or "comma". `encoding`: any that Python knows. `skip_lines`: at the top of the file.
    `executor`: through which each file is read, such as a Dask client.
    """
    values = {
        StudyOptions.systems: systems,
        StudyOptions.runs: runs,
        StudyOptions.left_out: omit or None,
        InputOptions.begin: begin,
        InputOptions.end: end,
        InputOptions.sets: None if sets is None else [sets] if isinstance(sets, str | int) else list(sets),
        InputOptions.kinds: _kinds(kind),
        InputOptions.period: period,
        InputOptions.derivative: derivative,
        InputOptions.derivative_points: derivative_points,
        InputOptions.xydy: xydy,
        ReadingOptions.time: time,
        ReadingOptions.x_column: None if x_column is None else str(x_column),
        ReadingOptions.time_step: time_step,
        ReadingOptions.x_unit: x_unit,
        ReadingOptions.restarts: restarts,
        ReadingOptions.blocks: blocks,
        ReadingOptions.empty_lines: empty_lines,
        ReadingOptions.separator: separator,
        ReadingOptions.decimal: decimal,
        ReadingOptions.encoding: encoding,
        ReadingOptions.skip_lines: skip_lines,
    }
    context = _with_input(Context(Settings(values), progress=progress, executor=executor), path)
    return load_series(context, wrapped=True, any_x=True).published()


@public()
def measure(
    trajectories: RunsLike,
    structures: RunsLike | None = None,
    group: str | int | None = None,
    *,
    fit_group: str | int | None = None,
    distances: Sequence[str] | str = (),
    dihedrals: Sequence[str] | str = (),
    begin: float | None = None,
    end: float | None = None,
    systems: Sequence[str] | None = None,
    index: FilePath | None = None,
    executor: Executor | None = None,
    progress: Progress = NO_PROGRESS,
) -> Dataset:
    """The RMSD, Rg and RMSF by residue of `group` in each run, then the `distances` and `dihedrals`.

        data = measure(["wt1.xtc", "wt2.xtc", "mut1.xtc", "mut2.xtc"], ["wt.tpr", "mut.tpr"], "Backbone")
        compare_systems(data)

    Files are grouped into parts, runs and systems by their paths, unless `systems` names that of each. Give
    one structure for all, or one for each system or run; it is the reference of the RMSD. Atoms count by
    their masses. Distances are like "5 - 20" and dihedrals like "phi 5". `begin` and `end` are in ps.
    Objects of mdtraj or MDAnalysis are a run each, and need no structure.
    Each run is measured through `executor`, such as a Dask client, if there is one.
    """
    files, held = run_files(trajectories, structures)
    values = {
        **files,
        FileOptions.index: index,
        AtomOptions.group: None if group is None else str(group),
        AtomOptions.fit_group: None if fit_group is None else str(fit_group),
        MeasureOptions.distances: _joined(distances),
        MeasureOptions.dihedrals: _joined(dihedrals),
        MeasureOptions.by_residue: True,
        InputOptions.begin: begin,
        InputOptions.end: end,
        StudyOptions.systems: systems,
    }
    context = Context(
        tied_to_files(Settings(values)), progress=progress, source=MEASURED, executor=executor, held=held
    )
    return load_series(context, wrapped=True, any_x=True).published()


@public()
def read_frames(
    trajectory: RunsLike,
    structure: RunsLike | None = None,
    group: str | int = "System",
    *,
    index: FilePath | None = None,
    begin: float | None = None,
    end: float | None = None,
    skip: int = 1,
    progress: Progress = NO_PROGRESS,
) -> results.GroupFrames:
    """Every `skip`-th frame of the atoms in `group`, in memory, whole and together, in nm.

        frames = read_frames("md.xtc", "md.tpr", "C-alpha")

    Several files as `trajectory` are the parts of one run, in their order. Frames that repeat count once.
    An object of mdtraj or MDAnalysis needs no `structure`, and its first frame is then the reference.
    `group` is the name or number of a default group, or of one in the `index` file, or an mdtraj selection.
    `begin` and `end` are in ps.
    """
    if skip < 1:
        raise InputError(f"skip must be a whole number from 1; got {skip}.")
    chosen, parts = FrameOptions(begin=begin, end=end, skip=skip), listed_runs(trajectory, "trajectory")
    atoms, *others = parts[:1] if structure is None else listed_runs(structure, "structure")
    if others or (structure is None and isinstance(atoms, Path)):
        raise InputError("A trajectory file needs one structure, best its tpr file.")
    system = read_structure(atoms, progress) if isinstance(atoms, Path) else as_structure(atoms)
    if all(isinstance(each, Path) for each in parts):
        source = open_run(parts, progress)
    else:
        source = join_parts(
            [open_run(each) if isinstance(each, Path) else as_trajectory(each) for each in parts]
        )
    groups = None if index is None else read_index(Path(index))
    return results.GroupFrames._of(group_frames(system, source, str(group), groups, chosen, progress), None)


@public(eigenvectors.read_eigenvectors)
def read_eigenvectors(
    path: FilePath, *, kind: Kind | None = None, progress: Progress = NO_PROGRESS
) -> Eigenvectors:
    """Principal components or normal modes from a file."""
    return eigenvectors.read_eigenvectors(Path(path), kind=kind, progress=progress)


@public(eigenvectors.write_eigenvectors)
def write_eigenvectors(path: FilePath, vectors: ModesLike, progress: Progress = NO_PROGRESS) -> None:
    """Save the vectors of a PCA, or `Eigenvectors`."""
    eigenvectors.write_eigenvectors(Path(path), as_vectors(vectors), progress)


def _with_input(context: Context, given: Any) -> Context:
    is_one = isinstance(given, str | PathLike) or _is_table(given) or not isinstance(given, Iterable)
    items: list[Any] = [given] if is_one else list(given)
    if all(isinstance(each, str | PathLike) for each in items):
        return context.changed({DataOptions.files: list(map(fspath, items))})
    if not all(map(_is_table, items)):
        raise InputError(
            f"path must be files, DataFrames, Series, Datasets or arrays; got {described(given)}."
        )
    tables, changed = [as_dataset(each, "Set") for each in items], context.settings.values()
    is_study = any(table.has_runs for table in tables)
    for option in (*ReadingOptions.options, *StudyOptions.options * is_study):
        if option in changed:
            raise InputError(f"{option.name} acts only when files are read.", option=option)
    if is_study and tables[1:]:
        raise InputError("A Dataset of several runs cannot be one run of another study.")
    data = tables[0] if is_study else as_study(tables, context.settings[StudyOptions])
    return replace(context, source=source_of(data))


def _is_table(given: object) -> bool:
    """An array of paths is none."""
    return has_axis(given) or (
        isinstance(given, np.ndarray) and not (given.ndim and given.dtype.kind in "OU")
    )


def _kinds(kind: str | Mapping[int | str, str] | None) -> object:
    if isinstance(kind, Mapping):
        return [
            (InputOptions.sets.spec.text(InputOptions.sets.check([key])), each) for key, each in kind.items()
        ] or None
    return None if kind is None else [("", kind)]


def _joined(items: Sequence[str] | str) -> str | None:
    return (items if isinstance(items, str) else ",".join(items)) or None
