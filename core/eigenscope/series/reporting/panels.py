"""What the reports of several analyses have in common: panels by unit, fit layouts and merged findings."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, NamedTuple, TypeVar, cast

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.parallel import map_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress, interruptible
from eigenscope.figures.description import Axis, Curve, Layer, Panel, RangeHandle, Rule, Shade
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.options.inputs import InputOptions

Result = TypeVar("Result")

_NAMES_LISTED = 3
_MOST_QUANTITIES = 8
_MOST_MARKERS = 200  # longer sets are drawn as lines
_NUMBER = re.compile(r"[-−+]?\d[\d.]*(?:e[-−+]?\d+)?")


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


def unit_power(unit: str, power: str) -> str:
    """Like "nm²" and "(kJ/mol)²"; `power` is raised already."""
    return f"{_bracketed(unit)}{power}" if unit else ""


def unit_product(first: str, second: str) -> str:
    return f"{_bracketed(first)}·{_bracketed(second)}" if first and second else first or second


def unit_ratio(above: str, below: str) -> str:
    if above == below:
        return ""
    if not above and (fraction := re.fullmatch(r"(\w+)/(\w+)", below)):
        return unit_ratio(fraction[2], fraction[1]).removesuffix("/1")
    top = above if above.rstrip("²³").isalpha() else _bracketed(above)
    return f"{top or 1}/{_bracketed(below)}" if below else above


def _bracketed(unit: str) -> str:
    return unit if unit.isalpha() or len(unit) < 2 else f"({unit})"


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


class Overlay(NamedTuple):
    """A model over its data, and the `residuals` (data less model) at `x`."""

    data: Curve
    x: Floats
    model: Floats
    residuals: Floats
    model_x: Floats | None = None  # where `model` is given, if not at `x`


def fit_panels(
    x: Axis,
    y: Axis,
    overlays: Sequence[Overlay],
    *,
    behind: Sequence[Layer] = (),
    handles: tuple[RangeHandle, ...] = (),
    residual_axis: Axis | None = None,
) -> tuple[Panel, ...]:
    """Data with their fits, and under them the residuals if there is any fit."""
    alone = len(overlays) == 1
    fits = (
        Curve(
            each.x if each.model_x is None else each.model_x,
            each.model,
            "Fit" if alone else "",
            None if alone else each.data.colour,
            style="fit",
        )
        for each in overlays
    )
    residuals = (
        Curve(each.x, each.residuals, "", each.data.colour, style=each.data.style) for each in overlays
    )
    top = Panel(x, y, (*behind, *(each.data for each in overlays), *fits), handles=handles)
    below = Panel(x, residual_axis or Axis("Residual", y.unit), (Rule("y", 0.0), *residuals), height=0.3)
    return (top, below) if overlays else (top,)


def listed(names: Sequence[str]) -> str:
    """Like "A and B" or "A, B, C and 12 more"."""
    if len(names) > _NAMES_LISTED + 1:
        names = [*names[:_NAMES_LISTED], f"{len(names) - _NAMES_LISTED} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def short_names(names: Sequence[str]) -> list[str]:
    """Just the runs, if the sets are all of one quantity."""
    parts = [name.partition(": ") for name in names]
    is_alike = len(names) > 1 and len({quantity for _, _, quantity in parts}) == 1 and parts[0][2]
    return [run for run, _, _ in parts] if is_alike else list(names)


def merged_findings(found: Iterable[tuple[str, Iterable[Finding]]]) -> tuple[Finding, ...]:
    """One finding for each kind among the (set's name, its findings) in `found`, naming the sets.

    Findings are of a kind if they differ only in their numbers. If there is one set, it is not named.
    """
    found = list(found)
    found = list(zip(short_names([name for name, _ in found]), (each for _, each in found), strict=True))
    kinds: dict[tuple[str, str], list[tuple[str, Finding]]] = {}
    for name, findings in found:
        for finding in findings:
            kinds.setdefault((finding.level, _NUMBER.sub("#", finding.text)), []).append((name, finding))
    merged = []
    for (name, first), *others in kinds.values():
        other_names = [other for other, _ in others]
        if any(finding.text != first.text for _, finding in others):
            text = f"{name}: {first.text} Likewise {listed(other_names)}."
        elif len(found) == 1:
            text = first.text
        elif len(others) + 1 == len(found):
            text = f"All sets: {first.text}"
        else:
            text = f"{listed([name, *other_names])}: {first.text}"
        merged.append(replace(first, text=text))
    return tuple(merged)


@dataclass(frozen=True, eq=False)
class PerSet(Generic[Result]):
    """The results for the sets that could be analysed, and the findings about all of them."""

    sets: tuple[Series, ...]
    results: tuple[Result, ...]
    findings: tuple[Finding, ...]

    def pairs(self, most: int | None = None) -> Iterator[tuple[Series, Result]]:
        return interruptible(zip(self.sets[:most], self.results[:most], strict=True))

    def by_panel(self) -> list["PerSet[Result]"]:
        results = dict(self.pairs())
        return [PerSet(group, tuple(map(results.__getitem__, group)), ()) for group in by_panel(self.sets)]


def analyse_each(
    sets: Sequence[Series],
    analyse: Callable[[Series], Result],
    progress: Progress = NO_PROGRESS,
    task: str = "Computing",
    *,
    of_runs: bool = False,
) -> PerSet[Result]:
    """`analyse` each set on the pool; its result has `findings`.

    A set that it refuses becomes a finding. If it refuses them all, the first refusal is raised.
    Findings `of_runs` judge the sampling, so a curve gets a warning of its own in their place.
    """

    def attempt(series: Series) -> Any:
        progress.check()
        try:
            return analyse(series)
        except InputError as refusal:
            return refusal

    outcomes = map_chunks(attempt, sets, progress, task)
    pairs = list(zip(sets, outcomes, strict=True))
    done = [(series, outcome) for series, outcome in pairs if not isinstance(outcome, InputError)]
    if not done:
        raise outcomes[0]

    def findings_of(series: Series, outcome: Any) -> Iterable[Finding]:
        if isinstance(outcome, InputError):
            return [Finding(f"Left out. {outcome}", option=outcome.option)]
        if of_runs and series.kind == "curve":
            text = (
                f"This is meant for time series, but the set is a curve, since {series.kind_reason} (-kind)."
            )
            return [Finding(text, option=InputOptions.kinds)]
        return cast(Iterable[Finding], outcome.findings)

    findings = merged_findings(
        (series.name, findings_of(series, each)) for series, each in interruptible(pairs)
    )
    return PerSet(tuple(series for series, _ in done), tuple(result for _, result in done), findings)
