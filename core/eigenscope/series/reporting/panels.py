"""Which sets share a panel, how they are drawn there, and their range of time."""

from collections.abc import Iterable, Sequence

from eigenscope.figures.description import Axis, Curve, RangeHandle, Shade
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.options.inputs import InputOptions

_MOST_QUANTITIES = 8
_MOST_MARKERS = 200  # longer sets are drawn as lines


def by_unit(sets: Iterable[Series]) -> list[tuple[Series, ...]]:
    """The sets that can share a panel, in the order in which their units first appear."""
    groups: dict[str, list[Series]] = {}
    for series in sets:
        groups.setdefault(series.unit, []).append(series)
    return [tuple(group) for group in groups.values()]


def by_panel(sets: Sequence[Series]) -> list[tuple[Series, ...]]:
    """By unit. Where colours stand for systems, by quantity, as long as that leaves panels of some height."""
    groups: dict[object, list[Series]] = {}
    for series in sets:
        groups.setdefault(series.measured, []).append(series)
    if len(groups) > _MOST_QUANTITIES or all(series.name == series.measured for series in sets):
        groups = {}
        for series in sets:
            groups.setdefault((series.unit, series.axis), []).append(series)
    return [tuple(group) for group in groups.values()]


def y_axis(dataset: Dataset, group: Sequence[Series]) -> Axis:
    """The axis for the values of a `group` of sets of one unit."""
    names = {series.measured for series in group}
    is_everything = all(series.unit == group[0].unit for series in dataset.sets)
    is_one_of_several = dataset.has_runs and len(names) == 1 < len({each.measured for each in dataset.sets})
    if dataset.y_name and is_everything and not is_one_of_several:
        return Axis(dataset.y_name, group[0].unit)
    return Axis(group[0].measured if len(names) == 1 else "Value", group[0].unit)


def named_for(result: str, dataset: Dataset, group: Sequence[Series]) -> str:
    """Like "MSD of Rg", where the legend names only the systems."""
    names = {series.measured for series in group}
    return f"{result} of {names.pop()}" if dataset.has_runs and len(names) == 1 else result


def time_range_handle(whole: Dataset, chosen: Dataset, name: str = "Time range") -> RangeHandle:
    """The draggable -b and -e. `whole` is the data without them."""
    return RangeHandle(
        name, (InputOptions.begin, InputOptions.end), x_range(chosen.sets), x_range(whole.sets)
    )


def x_range(sets: Iterable[Series]) -> tuple[float, float]:
    axes = {id(series.x): series.x for series in sets}.values()  # the sets of a table share one
    return min(float(x.min()) for x in axes), max(float(x.max()) for x in axes)


def data_curve(series: Series) -> Curve:
    """A set as measured: markers if it is short or has no order, else a line."""
    markers = series.y.size <= _MOST_MARKERS or not series.ordered
    errors = series.dy if series.y.size <= _MOST_MARKERS else None
    return Curve(
        series.x,
        series.y,
        series.name,
        series.place,
        style="points" if markers else "line",
        below=errors,
        above=errors,
    )


def left_out_curves(whole: Dataset, chosen: Iterable[Series]) -> tuple[Curve, ...]:
    """The whole of each set that -b or -e has cut, to be drawn faint behind what is left of it."""
    sizes = {series.place: series.y.size for series in chosen}
    return tuple(
        Curve(series.x, series.y, "", series.place, style="faint")
        for series in whole.sets
        if series.ordered and series.y.size > sizes.get(series.place, series.y.size)
    )


def left_out_shades(handle: RangeHandle) -> tuple[Shade, ...]:
    """What lies outside the range. Unlike the handle, these are printed."""
    (first, last), (low, high) = handle.bounds, handle.edges
    return tuple(
        Shade(start, stop, "Left out") for start, stop in ((first, low), (high, last)) if start < stop
    )
