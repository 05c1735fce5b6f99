"""The runs of a document. One trajectory is a study of one run, and -f2 adds one that is only compared.

The loaders take a context's first run and first structure. To work on each run in turn:

    for run in list_runs(context.settings):
        own = run_context(context, run)  # as if only its parts and its structure had been chosen
        load_trajectory(own), load_structure(own)

`load_study` gives the same runs as a `Study`, `load_pairing` a run's atoms for those of the first
structure, and `load_runs` the frames of all, fitted alike. A tool needs `StudyOptions` among its inputs.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.labels import counted
from eigenscope.base.options import Settings
from eigenscope.framework.analysis import Context
from eigenscope.framework.study import Study, StudyOptions, study_of
from eigenscope.modes.options.inputs import FileOptions, SecondRunOptions

Paths = tuple[Path, ...]


@dataclass(frozen=True, kw_only=True)
class Run:
    parts: Paths  # in their order
    structure: Path | None
    system: str
    name: str  # within its system
    label: str  # what tells it from the other runs: "wt/rep2", "rep2" or "wt"
    colour: int = 0  # its system's
    place: int = 0  # among all runs, those left out too: its own colour
    is_second: bool = False  # from -f2

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Errors about the files of a second run point at its own options."""
        try:
            yield
        except InputError as error:
            error.option = self.option_for(error.option)
            raise

    def option_for(self, option: str | None) -> str | None:
        own: dict[str | None, str] = {
            FileOptions.trajectory: SecondRunOptions.trajectory,
            FileOptions.structure: SecondRunOptions.structure,
        }
        return own.get(option, option) if self.is_second else option


def load_study(settings: Settings) -> Study:
    return _study(_absolute(settings.paths(FileOptions.trajectory)), settings[StudyOptions])


def list_runs(settings: Settings, *, second: bool = False) -> tuple[Run, ...]:
    """The runs of -f that are not left out, system by system; with `second`, then any of -f2."""
    paths, structures = settings.paths(FileOptions.trajectory), settings.paths(FileOptions.structure)
    runs = _runs(paths, _absolute(paths), structures, settings[StudyOptions]) if paths else ()
    parts = settings.paths(SecondRunOptions.trajectory)
    if not (second and parts):
        return runs
    own_structure = settings.value(SecondRunOptions.structure)
    structure = own_structure or next(iter(structures), None)
    other = Run(
        parts=in_order(parts, SecondRunOptions.trajectory),
        structure=structure,
        system="second system",
        name="second run",
        label="second run" if len(runs) > 1 else "Run 2",
        colour=1 + max((run.colour for run in runs), default=0),
        place=1 + max((run.place for run in runs), default=0),
        is_second=True,
    )
    if len(runs) != 1:
        return (*runs, other)
    (first,) = runs
    if structure == first.structure:
        return replace(first, label="Run 1"), replace(other, system=first.system, colour=first.colour)
    return replace(first, label="Run 1", system="Run 1"), replace(other, system="Run 2")


def in_order(parts: Paths, option: str | None = None) -> Paths:
    """The parts of one run by their numbers."""
    study = _study(_absolute(parts), StudyOptions())
    if len(study.runs) > 1:
        raise InputError(
            f"{parts[0].name} and {parts[study.runs[1].files[0]].name} are not named as the parts of one run "
            "are (md.part0002.xtc). Give several runs as the main trajectories (-f).",
            option=option,
        )
    return tuple(parts[index] for index in study.runs[0].files)


def run_context(context: Context, *runs: Run) -> Context:
    """`context` as if only the files of `runs` had been chosen."""
    by_file = [run for run in runs for _ in run.parts]
    are_named = len(by_file) > 1
    return context.changed(
        {
            FileOptions.trajectory: [part for run in runs for part in run.parts],
            FileOptions.structure: [
                run.structure for run in (by_file if runs[1:] else runs) if run.structure
            ],
            StudyOptions.systems: [run.system for run in by_file] if are_named else None,
            StudyOptions.runs: [run.name for run in by_file] if are_named else None,
            StudyOptions.left_out: None,
            **dict.fromkeys(SecondRunOptions.options),
        }
    )


def structures_in_use(settings: Settings) -> Paths:
    """Each once. Groups and the fit refer to the first."""
    given = settings.paths(FileOptions.structure)
    if len(given) < 2 or settings.value(FileOptions.trajectory) is None:
        return tuple(dict.fromkeys(given))
    return tuple(dict.fromkeys(run.structure for run in list_runs(settings) if run.structure))


def structure_contexts(context: Context) -> list[Context]:
    """For each structure in use a context with it alone, and with one of its runs if it has any."""
    runs = {run.structure: run for run in reversed(list_runs(context.settings))}
    alone = dict.fromkeys((FileOptions.trajectory, *StudyOptions.options))
    return [
        run_context(context, runs[path])
        if path in runs
        else context.changed(alone | {FileOptions.structure: path})
        for path in structures_in_use(context.settings)
    ]


def distinct_names(*paths: Path) -> list[str]:
    """The names of the files, with as many of their folders as it takes to tell them apart."""
    parts = [path.absolute().parts for path in paths]
    depths = range(1, max(map(len, parts)) + 1)
    depth = next(each for each in depths if len({own[-each:] for own in parts}) == len(set(parts)))
    return [str(Path(*own[-depth:])) for own in parts]


def by_system(runs: Sequence[Run]) -> dict[str, list[int]]:
    """The places in `runs` of each system's own."""
    systems: dict[str, list[int]] = {}
    for place, run in enumerate(runs):
        systems.setdefault(run.system, []).append(place)
    return systems


def tied_to_files(settings: Settings) -> Settings:
    """With one structure for all files or one for each, so that regrouping takes none from its run."""
    structures = settings.paths(FileOptions.structure)
    if len(structures) < 2 or settings.value(FileOptions.trajectory) is None:
        return settings
    return settings.changed(
        {FileOptions.structure: _structure_of_each_file(load_study(settings), structures)}
    )


def _structure_of_each_file(study: Study, structures: Paths) -> Paths:
    """From one structure for all, or one for each file, run or system, in the order of their first files."""
    runs = sorted(study.all_runs, key=lambda run: min(run.files))
    for shares in (
        [[index] for index in range(len(study.paths))],
        [list(range(len(study.paths)))],
        [list(run.files) for run in runs],
        [[index for run in system.runs for index in run.files] for system in study.systems],
    ):
        if len(shares) == len(structures):
            found = {index: each for files, each in zip(shares, structures, strict=True) for index in files}
            return tuple(found[index] for index in range(len(study.paths)))
    raise InputError(
        f"There are {len(structures)} structures (-s) for {counted(len(runs), 'run')} of "
        f"{counted(len(study.systems), 'system')}. Give one for all, or one for each system or run, in the "
        "order of the trajectories.",
        option=FileOptions.structure,
    )


def _absolute(paths: Paths) -> Paths:
    return tuple(path.absolute() for path in paths)


@lru_cache(maxsize=256)  # every stage asks, and the guess takes milliseconds
def _study(paths: Paths, options: StudyOptions) -> Study:
    return study_of(paths, options)


@lru_cache(maxsize=256)
def _runs(paths: Paths, absolute: Paths, structures: Paths, options: StudyOptions) -> tuple[Run, ...]:
    study = _study(absolute, options)
    by_file = _structure_of_each_file(study, structures) if structures else None
    one_each = len(study.systems) == len(study.all_runs)
    return tuple(
        Run(
            parts=tuple(paths[index] for index in run.files),
            structure=by_file[run.files[0]] if by_file else None,
            system=run.system,
            name=run.name,
            label=run.system if one_each else run.name if len(study.systems) == 1 else run.label,
            colour=study.colour_of(run.system),
            place=place,
        )
        for place, run in enumerate(study.all_runs)
        if not run.left_out
    )
