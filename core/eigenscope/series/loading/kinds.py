"""The kinds that the user gives to sets, and what the loading of angles has to do about their jumps."""

from collections.abc import Iterable
from dataclasses import replace
from typing import cast

from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import number
from eigenscope.base.list_specs import Assignments
from eigenscope.series.dataset import Dataset, Kind, Series
from eigenscope.series.loading.recognition import as_angle, period_by_size, unit_period
from eigenscope.series.loading.set_names import find_sets
from eigenscope.series.numerics.angles import unwrapped, wraps
from eigenscope.series.options.inputs import InputOptions, with_kind


def as_chosen(data: Dataset, options: InputOptions) -> Dataset:
    """With the kinds and the period that the user has given."""
    kinds: dict[int, str] = {}
    for members, kind in options.kinds or ():
        named = find_sets(
            data.sets, cast(Assignments, InputOptions.kinds.spec).members(members), InputOptions.kinds
        )
        kinds |= dict.fromkeys(named or range(len(data.sets)), kind)
    if options.period and not kinds and not any(series.kind == "angle" for series in data.sets):
        kinds = {index: "angle" for index, series in enumerate(data.sets) if series.kind == "series"}
    if not (kinds or options.period):
        return data

    def changed(index: int, series: Series) -> Series:
        kind, reason = (
            (cast(Kind, kinds[index]), "you chose so")
            if index in kinds
            else (series.kind, series.kind_reason)
        )
        if kind != "angle":
            return replace(series, kind=kind, kind_reason=reason, wraps=None)
        if series.wraps and not options.period:
            return replace(series, kind_reason=reason)
        return as_angle(
            series, options.period or unit_period(series, data) or period_by_size(series.y), reason
        )

    return replace(data, sets=tuple(changed(*pair) for pair in enumerate(data.sets)))


def choosing(kind: Kind, sets: Iterable[Series], options: InputOptions) -> dict[str, object]:
    """The change of options that gives `sets` this `kind`."""
    return {InputOptions.kinds: with_kind(options.kinds, [series.place + 1 for series in sets], kind)}


def without_jumps(data: Dataset) -> Dataset:
    """Angles that wrap are followed across the ends of their range, for arithmetic that knows no period."""
    sets = (
        replace(series, y=unwrapped(series.y, series.period))
        if series.period and wraps(series.y, series.period)
        else series
        for series in data.sets
    )
    return replace(data, sets=tuple(sets))


def wrap_findings(data: Dataset, options: InputOptions) -> tuple[Finding, ...]:
    """One note, on every tab, about the angles whose results differ from plain arithmetic."""
    wrapping = [series for series in data.sets if wraps(series.y, series.period)]
    if not wrapping:
        return ()
    first = wrapping[0]
    low, high = (number(end, 4) for end in first.wraps or ())
    others = f" {len(wrapping) - 1} more {'wrap' if wrapping[2:] else 'wraps'} too." * bool(wrapping[1:])
    text = (
        f"{first.name} is an angle, since {first.kind_reason} (-kind), and wraps from {high} to {low}."
        f"{others} Means are circular, and fits and integrals follow the angle across those ends."
    )
    changes = choosing("series", wrapping, options)
    return (Finding(text, "note", InputOptions.kinds, Action("Take plain numbers", changes)),)
