"""The sets of one or more files as one study: each with its quantity, its run, its name and its place."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.base.units import conversion
from eigenscope.figures.description import Axis
from eigenscope.figures.look import Owner
from eigenscope.framework.study import Run, Study, StudyOptions, study_of
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.parts import joined
from eigenscope.series.loading.quantities import fitted_groups, with_quantities
from eigenscope.series.options.inputs import DataOptions

_MOST_ALIKE = 3  # findings that differ only in their file and numbers


def assembled(
    paths: Sequence[Path], files: Sequence[Dataset], options: StudyOptions, *, counted: bool = False
) -> Dataset:
    """`files` are the datasets of `paths`. Their rows are `counted` if x is not from the files.

    Runs that are left out keep their sets, so that leaving one out changes no set's number.
    """
    names = distinct_names(paths)
    axis = _main_axis(files)
    files = with_quantities(paths, list(_on_axes(files, names, axis)))
    study = study_of(paths, options, [[series.quantity for series in file.sets] for file in files])
    placed: list[tuple[tuple[int, int], Series]] = []
    findings: list[Finding] = []
    for run in study.all_runs:
        own, found = _sets_of(run, files, axis, counted=counted)
        placed += own
        if not run.left_out:
            findings += [*(each for index in run.files for each in files[index].findings), *found]
    sets = [series for _, series in sorted(placed, key=lambda pair: pair[0])]
    data = Dataset(
        sets=tuple(sets),
        title=_shared([file.title for file in files]),
        x=axis,
        y_name=_shared([file.y_name for file in files]),
        study=study,
        findings=(*_shortened(findings, names), *_other_atoms(study, files)),
    )
    return with_places(data)


def with_places(data: Dataset) -> Dataset:
    """The sets of a study, from any source, numbered in turn and named like "wt/rep1: RMSD".

    A quantity that a run has twice is two quantities, lest the pieces of one run pass for replicas.
    """
    assert data.study
    seen: Counter[tuple[str, str, str]] = Counter()
    sets = []
    for place, series in enumerate(data.sets):
        seen[key := (series.system, series.run, series.measured)] += 1
        quantity = series.measured + f", part {seen[key]}" * (seen[key] > 1)
        name = f"{data.study.title_of(series.system, series.run)}: " * data.has_runs + quantity
        number = series.number or series.place + 1
        owner = Owner.of_set(place, name, series.system if data.has_runs else "")
        sets.append(replace(series, name=name, quantity=quantity, place=owner, number=number))
    return replace(data, sets=tuple(sets))


def distinct_names(paths: Sequence[Path]) -> list[str]:
    """The file names, with as many folders as it takes to tell them apart."""
    depth = 1
    while len({path.parts[-depth:] for path in paths}) < len(set(paths)):
        depth += 1
    return [Path(*path.parts[-depth:]).as_posix() for path in paths]


def with_file_name(text: str, short: str, name: str) -> str:
    """A reader's message with the `name` that tells its file from those of the other runs."""
    return text if name in text else re.sub(rf"(?<![\w/]){re.escape(short)}", lambda _: name, text, count=1)


def _sets_of(
    run: Run, files: Sequence[Dataset], axis: Axis, *, counted: bool
) -> tuple[list[tuple[tuple[int, int], Series]], list[Finding]]:
    """Each with the file and the column that it starts in."""
    parts: dict[str, list[tuple[tuple[int, int], Series]]] = {}
    for index in run.files:
        for series in files[index].sets:
            own = replace(series, system=run.system, run=run.name)
            parts.setdefault(series.quantity, []).append(((index, series.number), own))
    sets, findings = [], list[Finding]()
    for (origin, first), *later in parts.values():
        if later and first.kind != "curve":
            first, found = joined([first, *(part for _, part in later)], axis.unit, counted=counted)
            findings += found
        else:  # a curve of one part is not continued by that of the next
            sets += later
        sets.append((origin, first))
    return sets, findings


def _shared(texts: list[str]) -> str:
    return texts[0] if len(set(texts)) == 1 else ""


def _has_only_curves(file: Dataset) -> bool:
    return all(series.kind == "curve" for series in file.sets)


def _main_axis(files: Sequence[Dataset]) -> Axis:
    """The time, if any file has one."""
    return min(files, key=lambda file: (_has_only_curves(file), not file.x.unit)).x


def _is_same(first: Axis, second: Axis) -> bool:
    if first.unit and second.unit:
        return conversion(first.unit, second.unit) is not None
    return first.unit == second.unit and first.name.lower() == second.name.lower()


def _on_axes(files: Sequence[Dataset], names: list[str], main: Axis) -> Iterator[Dataset]:
    """Each file in the unit of the first with its kind of x. Curves against another kind keep their axis."""
    axes = [main]
    has_time = not all(map(_has_only_curves, files))
    for file, name in zip(files, names, strict=True):
        short = name.rpartition("/")[2]
        findings = [replace(each, text=with_file_name(each.text, short, name)) for each in file.findings]
        axis = next((each for each in axes if _is_same(file.x, each)), None)
        if axis is None and _has_only_curves(file) and (has_time or file.x.name != "x"):
            axes.append(axis := file.x)
        if axis is None:
            text = f"The x of {name} is {file.x.label}, but it is shown and analysed as {main.label}."
            findings.append(Finding(text, option=DataOptions.files))
        factor = (axis and conversion(file.x.unit, axis.unit)) or 1.0
        if axis and factor != 1:
            text = f"The x of {name} is converted from {file.x.unit} to {axis.unit}."
            findings.append(Finding(text, "note"))
        distinct: dict[int, Floats] = {id(series.x): series.x for series in file.sets}
        converted = {key: x if factor == 1 else x * factor for key, x in distinct.items()}
        own = None if axis is main else axis
        sets = (
            replace(series, x=converted[id(series.x)], dt=series.dt * factor, axis=own, file=name)
            for series in file.sets
        )
        yield replace(file, sets=tuple(sets), findings=tuple(findings))


def _shortened(findings: list[Finding], names: list[str]) -> Iterator[Finding]:
    """Fifty runs from one script have the same flaws, which need saying only once."""
    files = re.compile("|".join(map(re.escape, sorted(names, key=len, reverse=True))) + r"|\d+")
    kinds: dict[str, list[Finding]] = {}
    for finding in dict.fromkeys(findings):
        kinds.setdefault(files.sub("#", finding.text) if names[1:] else finding.text, []).append(finding)
    for first, *others in kinds.values():
        if len(others) < _MOST_ALIKE:
            yield from (first, *others)
        else:
            yield replace(first, text=f"{first.text} There are {len(others)} more such cases.")


def _other_atoms(study: Study, files: Sequence[Dataset]) -> Iterator[Finding]:
    """A warning where runs have measured an RMSD on differently named groups."""
    groups: dict[str, dict[str, str]] = {}
    for file in (files[index] for run in study.runs for index in run.files):
        if group := fitted_groups(file):
            groups.setdefault(file.sets[0].quantity, {}).setdefault(group, file.sets[0].file)
    for name, own in groups.items():
        if len(own) > 1:
            first, second, *_ = (f"{group} in {file}" for group, file in own.items())
            yield Finding(
                f"{name} is of {first}, but of {second}. They are set side by side, "
                "which holds only if these are the same atoms."
            )
