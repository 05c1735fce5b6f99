"""A study: systems, their runs, and the files of each. One file is a study of one system with one run.

A tool whose inputs are files of runs lists `StudyOptions` among its inputs, calls `study_of`, and gives the
result to its `Outline`. The Data dock then shows the systems and runs, and edits them.
"""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Changes
from eigenscope.base.list_specs import Names
from eigenscope.base.options import Option, Options, option
from eigenscope.figures.look import Owner
from eigenscope.framework.grouping import guess_runs

_UNNAMED = "run"
_GUESSED = "auto"  # in place of one file's name


class StudyOptions(Options, key="study", title="Systems and runs"):
    systems: Option[tuple[str, ...] | None] = option(
        None,
        Names(
            "-systems",
            "Systems",
            "The system of each file, in their order; auto tells them from the paths.",
            automatic="auto",
        ),
        rare=True,
        words=("group", "replicas"),
    )
    runs: Option[tuple[str, ...] | None] = option(
        None,
        Names(
            "-runs",
            "Runs",
            "The run of each file, in their order; files of one system with the same name are one run.",
            automatic="auto",
        ),
        rare=True,
        words=("replicas",),
    )
    left_out: Option[tuple[str, ...] | None] = option(
        None,
        Names("-omit", "Left out", "Runs to leave out, like wt/rep2, or whole systems.", automatic="none"),
        rare=True,
        words=("exclude", "remove"),
    )


@dataclass(frozen=True, kw_only=True)
class Run:
    system: str
    name: str  # no other run of its system has it
    files: tuple[int, ...]  # indices into `Study.paths`, with parts in their order
    left_out: bool = False

    @property
    def label(self) -> str:
        return run_label(self.system, self.name)


@dataclass(frozen=True, kw_only=True)
class System:
    name: str
    colour: int  # into the palette; leaving out another system does not change it
    runs: tuple[Run, ...]  # those left out too


@dataclass(frozen=True, kw_only=True)
class Study:
    """Its methods that give `Changes` are the edits of the Data dock."""

    paths: tuple[Path, ...]
    systems: tuple[System, ...]  # in the order of their first files

    def __str__(self) -> str:
        """Like "wt: rep1, rep2; mut: rep1", without what is left out."""
        names = ((each.name, [run.name for run in each.runs if not run.left_out]) for each in self.systems)
        return "; ".join(name + f": {', '.join(own)}" * (own != [_UNNAMED]) for name, own in names if own)

    @property
    def all_runs(self) -> tuple[Run, ...]:
        return tuple(run for system in self.systems for run in system.runs)

    @property
    def runs(self) -> tuple[Run, ...]:
        """Those to analyse, system by system."""
        return tuple(run for run in self.all_runs if not run.left_out)

    def paths_of(self, run: Run) -> tuple[Path, ...]:
        return tuple(self.paths[index] for index in run.files)

    def colour_of(self, system: str) -> int:
        return next(each.colour for each in self.systems if each.name == system)

    def title_of(self, system: str, run: str) -> str:
        """A run's label, or just its system if it is the only one and has no name of its own."""
        is_sole = run == _UNNAMED and len(self.systems[self.colour_of(system)].runs) == 1
        return system if is_sole else run_label(system, run)

    def leaving_out(self, runs: Collection[Run], left_out: bool = True) -> Changes:
        """With `runs` left out, or taken in again."""
        edited = [replace(run, left_out=left_out) if run in runs else run for run in self.all_runs]
        if all(run.left_out for run in edited):
            raise InputError("One run must stay.", option=StudyOptions.left_out)
        return self._storing(edited)

    def moving(self, runs: Collection[Run], system: str) -> Changes:
        """With `runs` in `system`, which may be new. Moving all runs of a system renames it."""
        taken = {run.name for run in self.all_runs if run.system == system}
        edited = []
        for run in self.all_runs:
            if run in runs and run.system != system:
                name = (
                    self.title_of(run.system, run.name).replace("/", " ") if run.name in taken else run.name
                )
                while name in taken:  # a namesake would be taken for a part of the same run
                    name += "′"
                taken.add(name)
                run = replace(run, system=system, name=name)
            edited.append(run)
        return self._storing(edited)

    def renaming(self, run: Run, name: str) -> Changes:
        if any(each != run and (each.system, each.name) == (run.system, name) for each in self.all_runs):
            raise InputError(f"{run.system} has a run named {name} already.", option=StudyOptions.runs)
        return self._storing([replace(each, name=name) if each == run else each for each in self.all_runs])

    def _storing(self, runs: list[Run]) -> Changes:
        """Every name is stored, since a guess may change when files are added or moved."""
        by_file = {index: run for run in runs for index in run.files}
        ordered = [by_file[index] for index in range(len(self.paths))]
        return {
            StudyOptions.systems: StudyOptions.systems.check([run.system for run in ordered]),
            StudyOptions.runs: StudyOptions.runs.check([run.name for run in ordered]),
            StudyOptions.left_out: [run.label for run in runs if run.left_out] or None,
        }


def run_label(system: str, run: str) -> str:
    """Like "wt/rep2". It names a run in options and results."""
    return f"{system}/{run}"


def study_of(
    paths: Sequence[Path],
    options: StudyOptions | None = None,
    quantities: Sequence[Collection[str]] | None = None,
) -> Study:
    """`paths` grouped as `options` say, and else by `guess_runs`, which explains `quantities`."""
    options = options or StudyOptions()
    guesses = guess_runs(paths, quantities)
    given = _one_each(options.systems, paths, StudyOptions.systems) or [_GUESSED] * len(paths)
    systems = _filled_in(given, [each.system for each in guesses], [each.system for each in guesses])
    names = _one_each(options.runs, paths, StudyOptions.runs)
    if names is not None:
        # A file that was added later goes with the files that it is guessed to go with, or is a new run.
        keys = [(each.system, each.run) for each in guesses]
        taken = set(zip(systems, names, strict=True))
        marks = [each.run or _UNNAMED for each in guesses]
        free = [mark + "′" * ((system, mark) in taken) for system, mark in zip(systems, marks, strict=True)]
        names = _filled_in(names, keys, free)
        systems = _filled_in(given, keys, systems)
    else:
        # Runs that the user has put into one system keep what told them apart.
        runs = list(zip(systems, ((each.system, each.run) for each in guesses), strict=True))
        namesakes = Counter((system, mark) for system, (_, mark) in set(runs))
        names = [
            f"{guessed} {mark}".strip() if namesakes[system, mark] > 1 else mark or _UNNAMED
            for system, (guessed, mark) in runs
        ]

    files: dict[str, dict[str, list[int]]] = {}
    for index, (system, name) in enumerate(zip(systems, names, strict=True)):
        files.setdefault(system, {}).setdefault(name, []).append(index)
    omitted = set(options.left_out or ())

    def run(system: str, name: str) -> Run:
        in_order = sorted(files[system][name], key=lambda index: guesses[index].part)
        left_out = bool(omitted & {system, run_label(system, name)})
        return Run(system=system, name=name, files=tuple(in_order), left_out=left_out)

    study = Study(
        paths=tuple(paths),
        systems=tuple(
            System(
                name=system,
                colour=Owner.of_system(colour, system),
                runs=tuple(run(system, name) for name in own),
            )
            for colour, (system, own) in enumerate(files.items())
        ),
    )
    _check_left_out(study, omitted)
    return study


def regrouping(options: StudyOptions, old: Sequence[Path], new: Sequence[Path]) -> Changes:
    """The changes that keep the user's names with their files, when `new` files replace the `old`."""
    given = (options.systems, options.runs)
    by_path = [
        dict(zip(old, names, strict=True)) if names and len(names) == len(old) else {} for names in given
    ]
    systems, runs = (
        [own.get(path, _GUESSED) for path in new] if own.keys() & new else None for own in by_path
    )
    labels = {*(systems or ()), *map(run_label, systems or (), runs or ())}
    left_out = [each for each in options.left_out or () if each in labels]
    return {StudyOptions.systems: systems, StudyOptions.runs: runs, StudyOptions.left_out: left_out or None}


def _filled_in(names: Sequence[str], keys: Sequence[object], defaults: Sequence[str]) -> list[str]:
    """What is left to the guess takes the name of the first file with the same key, else its default."""
    known = {key: name for key, name in reversed(list(zip(keys, names, strict=True))) if name != _GUESSED}
    return [
        known.get(key, default) if name == _GUESSED else name
        for name, key, default in zip(names, keys, defaults, strict=True)
    ]


def _one_each(
    names: tuple[str, ...] | None, paths: Sequence[Path], given: Option[tuple[str, ...] | None]
) -> Sequence[str] | None:
    if names is not None and len(names) != len(paths):
        raise InputError(
            f"{given.spec.label} ({given.spec.flag}) needs one name for each file, "
            f"{len(paths)} in all; got {len(names)}.",
            option=given,
        )
    return names


def _check_left_out(study: Study, omitted: set[str]) -> None:
    labels = [run.label for run in study.all_runs]
    if unknown := omitted.difference(labels, (system.name for system in study.systems)):
        raise InputError(
            f"Left out (-omit): there is no run or system “{min(unknown)}”. "
            f"The runs are {', '.join(labels[:8])}{', …' * (len(labels) > 8)}.",
            option=StudyOptions.left_out,
        )
    if omitted and not study.runs:
        raise InputError("Left out (-omit) leaves no run.", option=StudyOptions.left_out)
