"""Two quantities of each run, matched by time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.set_names import find_sets
from eigenscope.series.numerics.alignment import shared_rows
from eigenscope.series.options.study import LandscapeOptions

_USUAL_PAIR = ("rmsd", "rg")
_BACKBONE_ANGLE = re.compile(r"phi|psi|[φψ]", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Pair:
    """The frames of one run that have both quantities."""

    x: Series  # its `y` are the values along x, and its `x` their times
    y: Series

    @property
    def times(self) -> Floats:
        return self.x.x


def quantity_named(data: Dataset, wanted: str | int, option: str) -> str:
    """The quantity of this name, or of the set with this number."""
    names = {series.measured for series in data.sets}
    if isinstance(wanted, str) and wanted not in names and wanted.strip().isdecimal():
        wanted = int(wanted)
    if isinstance(wanted, int):
        if found := [series.measured for series in data.sets if series.place + 1 == wanted]:
            return found[0]
        raise InputError(f"There is no set {wanted} to draw (-xset, -yset).", option=option)
    return wanted if wanted in names else data.sets[find_sets(data.sets, [wanted], option)[0]].measured


def usual_quantities(
    data: Dataset, chosen: Sequence[str], x: str | None, y: str | None
) -> tuple[str | None, str]:
    """Fills in what is None, from the `chosen` quantities first. An x of None is the x of y's own file."""
    first: dict[str, Series] = {}
    for series in data.sets:
        first.setdefault(series.measured, series)
    rest = sorted(first, key=lambda name: (name.lower() not in _USUAL_PAIR, not np.ptp(first[name].y)))
    names = [name for name in dict.fromkeys((*chosen, *rest)) if name in first]
    names.sort(key=lambda name: first[name].kind == "curve" and first[name].ordered)
    given = x or y or names[0]
    if x is None and not first[given].ordered:  # as gmx rama writes them
        return None, given
    if x and y:
        return x, y
    others = [name for name in names if name != given and first[name].axis == first[given].axis]
    if not others:
        raise InputError(
            f"A landscape needs two quantities of a run, and there is only {given}. "
            "Open its file together with another, such as rmsd.xvg with gyrate.xvg."
        )
    return (others[0], given) if y or (not x and others[0].lower() == _USUAL_PAIR[0]) else (given, others[0])


def pairs_of(data: Dataset, x: str | None, y: str) -> tuple[list[Pair], list[Finding]]:
    """A pair for each run that has both, and findings about the others."""
    runs: dict[tuple[str, str], dict[str, Series]] = {}
    for series in data.sets:
        runs.setdefault((series.system, series.run), {})[series.measured] = series
    pairs, thinned, refusals = [], [], []
    for key, own in runs.items():
        run = data.study.title_of(*key) if data.study else "the run"
        try:
            if lacking := [name for name in (x, y) if name and name not in own]:
                raise InputError(f"{run} has no {lacking[0]}.")
            pair = _matched(data, own[x], own[y], run) if x else _against_own_x(data, own[y])
        except InputError as refusal:
            refusals.append(refusal)
            continue
        pairs.append(pair)
        if x and pair.times.size < 0.9 * max(own[x].x.size, own[y].x.size):
            thinned.append(f"In {run}, {x} and {y} share {pair.times.size} times, and only those are used.")
    if not pairs:
        raise refusals[0]
    findings = (
        [Finding(thinned[0] + f" Likewise in {len(thinned) - 1} more." * bool(thinned[1:]), "note")]
        if thinned
        else []
    )
    if refusals:
        more = f" So {'are' if refusals[2:] else 'is'} {len(refusals) - 1} more." * bool(refusals[1:])
        findings.append(Finding(f"{refusals[0]} That run is left out.{more}", option=refusals[0].option))
    return pairs, findings


def _matched(data: Dataset, x: Series, y: Series, run: str) -> Pair:
    """Never row by row: a frame paired with another frame's value would be a point that never was."""
    if x.axis != y.axis:
        along = (f"{each.measured} is by {data.axis_of(each).name}" for each in (x, y))
        raise InputError(f"{' and '.join(along)}, so they cannot be matched.", option=LandscapeOptions.y)
    if x.x is y.x or np.array_equal(x.x, y.x):
        return Pair(x, y)
    if (rows := shared_rows([x, y])) is None:
        raise InputError(
            f"In {run}, {x.measured} and {y.measured} cannot be matched by time, since "
            f"{x.irregularity or y.irregularity} (-restarts).",
            option=ReadingOptions.restarts,
        )
    if rows[0].size < 2:
        raise InputError(f"In {run}, {x.measured} and {y.measured} have no times in common.")
    times = x.x[rows[0]]
    return Pair(replace(x, x=times, y=x.y[rows[0]], dy=None), replace(y, x=times, y=y.y[rows[1]], dy=None))


def _against_own_x(data: Dataset, y: Series) -> Pair:
    axis = data.axis_of(y)
    x = replace(y, quantity=axis.name, unit=axis.unit, y=y.x, wraps=None)

    def as_angle(series: Series) -> Series:
        is_angle = _BACKBONE_ANGLE.fullmatch(series.measured) and 2 * np.pi < np.abs(series.y).max() <= 180.1
        return replace(series, wraps=(-180.0, 180.0)) if is_angle else series

    return Pair(as_angle(x), as_angle(y))
