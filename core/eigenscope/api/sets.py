"""From arrays, pandas objects and the package's own sets to the `Dataset` that a tab works on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.api.arguments import described, is_a
from eigenscope.base.arrays import Floats, read_only
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.units import conversion
from eigenscope.figures.description import Axis
from eigenscope.formats.tables.labels import split_unit
from eigenscope.framework.study import StudyOptions
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.assembly import assembled
from eigenscope.series.loading.columns import is_time, is_timelike
from eigenscope.series.loading.recognition import classified
from eigenscope.series.loading.spacing import SAME_TIME, find_spacing
from eigenscope.series.numerics.checks import checked_errors, checked_step, checked_values

# pandas objects count as ArrayLike.
SeriesLike: TypeAlias = Series | Dataset | ArrayLike
SetsLike: TypeAlias = Dataset | Sequence[SeriesLike] | ArrayLike

_ROW = Axis("Row")  # as the reader names the x of a file without one
_FILE = "the table"
_SHARED_NOISE = "its points share their noise, as those of a function of the lag do"


def as_dataset(given: object, name: str = "y") -> Dataset:
    """Every set of `given`. An array is one set, against the numbers of its rows."""
    if isinstance(given, Dataset):
        return given
    if isinstance(given, Series):
        return _alone(Dataset(sets=(), x=Axis("x")) if given.origin is None else given.origin, given)
    if is_a(given, "pandas", "DataFrame", "Series"):
        return _from_pandas(given, name)
    y = _numbers(given, name)
    return _table(_ROW, np.arange(y.size, dtype=np.float64), [(name, y)])


def one_set(given: object, dt: float | None = None, name: str = "y") -> Dataset:
    """The only set of `given`. A `dt` takes the place of its own times."""
    data = as_dataset(given, name)
    if data.sets[1:]:
        example = f"{'data' if data is given else 'read_data(table)'}[{data.sets[0].name!r}]"
        raise InputError(f"{name} holds {len(data.sets)} sets. Choose one, as in {example}.")
    return with_step(_alone(data, data.sets[0]), dt)


def with_step(data: Dataset, dt: float | None) -> Dataset:
    if dt is None or abs(checked_step(dt) / data.sets[0].dt - 1) < SAME_TIME:
        return data
    own, findings = data.sets[0].dt, data.findings
    if is_time(data.x.name) or data.x.unit:
        step = f"{own:g} {data.x.unit}".strip()
        findings += (Finding(f"The step is taken to be dt = {dt:g}, but that of the data is {step}."),)
    sets = tuple(replace(each, x=each.x * (dt / each.dt), dt=dt) for each in data.sets)
    return replace(data, sets=sets, x=Axis("Time"), findings=findings)


def curve(x: object, y: object, dy: object = None, *, shared_noise: bool = False) -> Dataset:
    """One set, from `x` and `y`, or from an `x` that has both."""
    if y is None:
        if not has_axis(x):
            raise InputError("Give both x and y, or one set that has its own x, such as data['RMSD'].")
        data = one_set(x, name="x")
    else:
        data = _against(x, y)
    (series,) = data.sets
    if dy is not None:
        series = replace(series, dy=checked_errors(_numbers(dy, "dy"), like=series.y))
    if shared_noise:
        series = replace(series, kind="curve", kind_reason=_SHARED_NOISE)
    return replace(data, sets=(series,))


def listed_sets(given: object, name: str) -> list[Dataset]:
    """Each set by itself: the columns of a table, the rows of an array, or the items of a list."""
    if has_axis(given):
        data = as_dataset(given, name)
        return [_alone(data, each) for each in data.sets]
    if isinstance(given, str | Mapping) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise InputError(f"{name} must be a list of sets or of rows of numbers; got {described(given)}.")
    tables = [one_set(each, name=f"{name}[{index}]") for index, each in enumerate(given)]
    if not tables:
        raise InputError(f"{name} must hold at least one row of numbers.")
    return tables


def together(tables: Sequence[Dataset]) -> Dataset:
    """The sets of `tables` on one axis. One without times takes those of the first that has any."""
    timed = next((table for table in tables if table.x != _ROW), tables[0])
    model, sets = timed.sets[0], dict[str, Series]()
    for table in tables:
        (series,) = table.sets
        if table.x == _ROW:
            checked_values(series.y, series.name, like=model.y)
            series = replace(series, x=model.x, dt=model.dt, irregularity=model.irregularity)
        elif table.x.unit and timed.x.unit:
            if not (factor := conversion(table.x.unit, timed.x.unit)):
                raise InputError(f"{series.name} is against {table.x.label}, and others {timed.x.label}.")
            series = replace(series, x=series.x * factor, dt=series.dt * factor)
        name = f"{series.name} ({len(sets) + 1})" if series.name in sets else series.name
        sets[name] = replace(series, name=name, place=len(sets), file=_FILE, quantity="", system="", run="")
    findings = tuple(dict.fromkeys(each for table in tables for each in table.findings))
    return replace(timed, sets=tuple(sets.values()), findings=findings)


def as_study(tables: Sequence[Dataset], options: StudyOptions) -> Dataset:
    """Each table as a run, of one system unless the `options` name others."""
    paths = [Path("data", f"run{number}", "table") for number in range(1, len(tables) + 1)]
    return assembled(paths, tables, options)


def _alone(data: Dataset, series: Series) -> Dataset:
    return replace(data, sets=(replace(series, axis=None),), x=data.axis_of(series), study=None)


def has_axis(given: object) -> bool:
    return isinstance(given, Series | Dataset) or is_a(given, "pandas", "DataFrame", "Series")


def _against(x: object, y: object) -> Dataset:
    data = one_set(y)
    (series,) = data.sets
    if isinstance(x, Series | Dataset):
        along = one_set(x, name="x").sets[0]
        if isinstance(y, Series | Dataset) and not np.array_equal(along.x, series.x):
            raise InputError(f"{along.name} and {series.name} do not have the same times.")
        axis, values = Axis(along.name, along.unit), along.y
    else:
        axis, values = _axis_of(x, "x")
    checked_values(series.y, like=values)
    if np.array_equal(values, series.x) and data.x != _ROW:
        return data
    spacing = find_spacing(values, subject="x")
    series = replace(series, x=values, dt=spacing.dt, irregularity=spacing.irregularity)
    series = replace(series, ordered=spacing.fault != "disorder")
    if isinstance(y, Series | Dataset) and series.ordered:
        return replace(data, x=axis, sets=(series,))
    return classified(
        replace(data, x=axis, sets=(replace(series, kind="series", kind_reason="", wraps=None),))
    )


def _table(axis: Axis, x: Floats, columns: Sequence[tuple[str, Floats]]) -> Dataset:
    """With the kinds that the window would give to the same columns in a file."""
    spacing = find_spacing(x)
    sets = tuple(
        Series(
            name=name,
            unit=unit,
            x=x,
            y=y,
            dt=spacing.dt,
            place=place,
            irregularity=spacing.irregularity,
            ordered=spacing.fault != "disorder",
            file=_FILE,
        )
        for place, (label, y) in enumerate(columns)
        for name, unit in [split_unit(label) if "(" in label else (label, "")]
    )
    return classified(Dataset(sets=sets, x=axis), rows_are_times=axis == _ROW)


def _numbers(values: Any, name: str) -> Floats:
    """A copy, so that a result's figure outlasts a change to the caller's array. Durations are in ps."""
    if isinstance(values, str | Path):
        raise InputError(f"{name} must be numbers, not {str(values)!r}. Read a file with read_data.")
    if _is_duration(values):
        durations = values - np.asarray(values, dtype=object).flat[0] if values.dtype.kind == "M" else values
        values = np.asarray(durations) / np.timedelta64(1, "ns") * 1e3
    return read_only(checked_values(values, name).copy())


def _is_duration(values: Any) -> bool:
    return getattr(getattr(values, "dtype", None), "kind", "") in ("m", "M") and np.size(values) > 0


def _axis_of(values: Any, name: str) -> tuple[Axis, Floats]:
    label = values.name if is_a(values, "pandas", "Series", "Index") else None
    axis = Axis(*split_unit(label, axis=True)) if isinstance(label, str) else Axis("x")
    return Axis("Time", "ps") if _is_duration(values) else axis, _numbers(values, name)


def _from_pandas(table: Any, name: str) -> Dataset:
    is_frame = table.ndim == 2
    columns = [(str(label).strip('#" '), column) for label, column in table.items()] if is_frame else []
    clocks = [pair for pair in columns if _is_duration(pair[1]) or is_timelike(*split_unit(pair[0]))]
    columns = [pair for pair in columns if pair[1].dtype.kind in "biuf" and pair[0] not in dict(clocks)]
    if not is_frame:
        columns = [(table.name if isinstance(table.name, str) else name, table)]
    if not (columns and len(table)):
        raise InputError(f"{name} has no column of numbers to analyse.")
    for label, column in columns:
        if column.isna().any():
            raise InputError(f"{label} has missing values. Leave them out with .dropna().")
    values = [(label, _numbers(column, label)) for label, column in columns]

    index = table.index.get_level_values(0)
    if clocks and index.name is None and not _is_duration(index):
        label, clock = min(clocks, key=lambda pair: not is_time(split_unit(pair[0])[0]))  # before the steps
        return _table(*_axis_of(clock.rename(label), label), values)
    if index.dtype.kind not in "iufmM":
        return _table(_ROW, np.arange(len(table), dtype=np.float64), values)
    axis, x = _axis_of(index, "index")
    return _table(_ROW if index.name is None and (np.diff(x) == 1).all() else axis, x, values)
