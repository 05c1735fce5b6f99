"""The sets of one or more files as one dataset, each with a name of its own and a place."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.base.labels import PICOSECONDS
from eigenscope.figures.description import Axis
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.options.inputs import DataOptions


def overlay(paths: Sequence[Path], parts: Sequence[Dataset]) -> Dataset:
    """`parts` are the datasets of `paths`. Times are converted to the unit of the first that has one."""
    axis = next((part.x for part in parts if part.x.unit), parts[0].x)
    sets: list[Series] = []
    findings: list[Finding] = []
    seen: Counter[str] = Counter()
    for file, part in zip(_distinct_names(paths), parts, strict=True):
        part = _on_axis(part, axis, file)
        findings += part.findings
        for number, series in enumerate(part.sets, 1):
            name = series.name or f"Set {number}"
            if len(parts) > 1:
                name = f"{file}: {name}" if series.name or len(part.sets) > 1 else file
            seen[name] += 1
            name += f" ({seen[name]})" if seen[name] > 1 else ""
            sets.append(replace(series, name=name, place=len(sets), file=file))
    return Dataset(
        sets=tuple(sets),
        title=_shared([part.title for part in parts]),
        x=axis,
        y_name=_shared([part.y_name for part in parts]),
        findings=tuple(findings),
    )


def _shared(texts: list[str]) -> str:
    return texts[0] if len(set(texts)) == 1 else ""


def _distinct_names(paths: Sequence[Path]) -> list[str]:
    """The file names, with as many folders as it takes to tell them apart."""
    depth = 1
    while len({path.parts[-depth:] for path in paths}) < len(set(paths)):
        depth += 1
    return [Path(*path.parts[-depth:]).as_posix() for path in paths]


def _on_axis(data: Dataset, axis: Axis, file: str) -> Dataset:
    if data.x.unit == axis.unit and (axis.unit or data.x.name.lower() == axis.name.lower()):
        return data
    if data.x.unit not in PICOSECONDS or axis.unit not in PICOSECONDS:
        text = f"The x of {file} is {data.x.label}, but it is shown and analysed as {axis.label}."
        return replace(data, findings=(*data.findings, Finding(text, option=DataOptions.files)))
    factor = PICOSECONDS[data.x.unit] / PICOSECONDS[axis.unit]
    distinct: dict[int, Floats] = {id(series.x): series.x for series in data.sets}
    converted = {key: x * factor for key, x in distinct.items()}
    note = Finding(f"The times of {file} are converted from {data.x.unit} to {axis.unit}.", "note")
    return replace(
        data,
        sets=tuple(replace(series, x=converted[id(series.x)], dt=series.dt * factor) for series in data.sets),
        findings=(*data.findings, note),
    )
