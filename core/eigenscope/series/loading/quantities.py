"""Which sets of different files measure the same thing. Those get one name, unit and range of angles."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from eigenscope.base.findings import Finding
from eigenscope.base.units import conversion
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.numerics.angles import ROUNDING, folded

# What a file without labels holds, by a word in its name.
_BY_FILE_NAME = {
    "rmsd": "RMSD",
    "rmsf": "RMSF",
    "gyrate": "Rg",
    "rg": "Rg",
    "sasa": "SASA",
    "hbnum": "Hydrogen bonds",
    "rdf": "RDF",
    "msd": "MSD",
}
_GMX_TITLES = {"RMS fluctuation": "RMSF"}
_FITTED = " after lsq fit to "  # in the subtitle of gmx rms


def with_quantities(paths: Sequence[Path], files: Sequence[Dataset]) -> list[Dataset]:
    """`files` are the datasets of `paths`. No two sets of a file get the same quantity."""
    named = [_named(path, file, alone=len(files) == 1) for path, file in zip(paths, files, strict=True)]
    if len(files) == 1:
        return named
    namesakes: dict[str, list[tuple[int, int]]] = {}
    for index, file in enumerate(named):
        for number, series in enumerate(file.sets):
            namesakes.setdefault(series.quantity, []).append((index, number))
    sets = [list(file.sets) for file in named]
    findings: list[list[Finding]] = [[] for _ in files]
    for name, places in namesakes.items():
        own = [sets[index][number] for index, number in places]
        sources = [(paths[index], files[index]) for index, _ in places]
        for (index, number), series, before in zip(places, _told_apart(own, sources), own, strict=True):
            sets[index][number] = series
            if series.unit != before.unit and conversion(before.unit, series.unit) != 1:
                text = f"{name} is converted from {before.unit} to {series.unit} in {series.file}."
                findings[index].append(Finding(text, "note"))
    return [
        replace(file, sets=tuple(own), findings=(*file.findings, *found))
        for file, own, found in zip(named, sets, findings, strict=True)
    ]


def fitted_groups(file: Dataset) -> str:
    """The atoms of an RMSD, where the file says."""
    return file.subtitle.replace(_FITTED, " fitted on ") if _FITTED in file.subtitle else ""


def _named(path: Path, file: Dataset, *, alone: bool) -> Dataset:
    seen: Counter[str] = Counter()
    sets = []
    for number, series in enumerate(file.sets, 1):
        name = series.name
        if not alone and len(file.sets) == 1:
            name = _name_of_sole_set(path, file)
        name = name or f"Set {number}"
        name = name if alone else name.replace('"', "'")  # -sets has to be able to name it
        seen[name] += 1
        sets.append(replace(series, quantity=name + f" ({seen[name]})" * (seen[name] > 1), number=number))
    return replace(file, sets=tuple(sets))


def _name_of_sole_set(path: Path, file: Dataset) -> str:
    name = file.sets[0].name
    if file.y_name and name in (path.stem, path.parent.name):  # the legend names the run
        return file.y_name
    words = re.findall(r"[a-z]+", path.stem.lower())
    by_name = next((_BY_FILE_NAME[word] for word in words if word in _BY_FILE_NAME), "")
    return name or _GMX_TITLES.get(file.title) or by_name or file.title


def _told_apart(sets: list[Series], sources: list[tuple[Path, Dataset]]) -> list[Series]:
    """`sets` have one name. Those that differ in what else their files say become other quantities."""
    units = [next(each.unit for each in sets if conversion(series.unit, each.unit)) for series in sets]
    sets = [_converted(series, unit) for series, unit in zip(sets, units, strict=True)]
    groups = [fitted_groups(file) for _, file in sources]
    folders = {path.parent for (path, _), group in zip(sources, groups, strict=True) if group}
    side_by_side = len(
        {(path.parent, group) for (path, _), group in zip(sources, groups, strict=True) if group}
    )
    signs = (
        [file.y_name for _, file in sources],
        groups if side_by_side > len(folders) else [],  # else it may be one group under two names
        [f"by {series.axis.name}" if series.axis else "" for series in sets],
        [f"in {unit}" if unit else "no unit" for unit in units],
    )
    for sign in signs:
        if len({each.casefold() for each in sign} - {""}) > 1:
            sets = [
                replace(series, quantity=f"{series.quantity}, {each}".replace('"', "'")) if each else series
                for series, each in zip(sets, sign, strict=True)
            ]
    ranges = {
        name: _common_range([each for each in sets if each.quantity == name])
        for name in {each.quantity for each in sets}
    }
    return [_in_range(series, ranges[series.quantity]) for series in sets]


def _converted(series: Series, unit: str) -> Series:
    factor = conversion(series.unit, unit) or 1.0
    if factor == 1:
        return replace(series, unit=unit)
    return replace(
        series,
        unit=unit,
        y=series.y * factor,
        dy=None if series.dy is None else series.dy * factor,
        wraps=series.wraps and (series.wraps[0] * factor, series.wraps[1] * factor),
    )


def _common_range(sets: list[Series]) -> Series | None:
    """The angle whose range all take. A run that stays in one well may not show that it is an angle."""
    angles = [series for series in sets if series.wraps]
    return max(angles, key=lambda series: (round(series.period or 0), series.y.min() < 0), default=None)


def _in_range(series: Series, angle: Series | None) -> Series:
    if not (angle and angle.wraps and angle.period) or series.kind == "curve" or series.wraps == angle.wraps:
        return series
    (low, high), slack = angle.wraps, ROUNDING * angle.period
    is_inside = low - slack <= series.y.min() and series.y.max() <= high + slack
    if not (is_inside or series.wraps):
        return series
    return replace(
        series,
        y=series.y if is_inside else folded(series.y, low, angle.period),
        kind="angle",
        kind_reason=series.kind_reason if series.wraps else "it is one in another run",
        wraps=angle.wraps,
    )
