"""What the chosen sets and their files are like."""

import re
from contextlib import suppress

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.traits import Trait
from eigenscope.base.units import PICOSECONDS
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.framework.analysis import Context
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import (
    DATA_FILES,
    data_files,
    input_groups,
    load_every_set,
    load_reading,
    load_series,
)
from eigenscope.series.loading.pairing import pairs_of, usual_quantities
from eigenscope.series.numerics.kinetics.correlations import falls_from_one
from eigenscope.series.options.inputs import InputOptions

_FEWEST_POINTS = 10  # of a set that is worth more than a look
_MOST_LOOKED_AT = 100  # sets
_MSD = re.compile(r"(?<![a-z])msd|(?<!root[ -])mean[ -]squared? displacement", re.IGNORECASE)
_CORRELATION = re.compile(r"correlation|acf\b|c\(t\)|survival", re.IGNORECASE)
_POSITION = re.compile(r"\bcoordinates?\b|\bposition|cent(er|re) of mass|\bCOM\b", re.IGNORECASE)
_PROJECTION = re.compile(r"projection on|\b(pc|vec|mode) ?\d", re.IGNORECASE)
_OF_ENERGY_FILES = re.compile(r"energ|potential|poteng|temp|press|density|volume|kJ|kcal", re.IGNORECASE)


def series_traits(context: Context) -> Trait:
    """Of the whole range, so that the tabs stay put while it is dragged."""
    whole = context.changed({InputOptions.begin: None, InputOptions.end: None})
    traits = _of_files(whole) if context.source in (None, DATA_FILES) else Trait.NONE
    with suppress(InputError):
        traits |= whole.remember("series.traits", input_groups(whole), _of_sets)
    return traits


def _of_files(context: Context) -> Trait:
    try:
        readings = [load_reading(context, path) for path in data_files(context)]
    except InputError:
        return Trait.MISREAD | Trait.TEXT | Trait.TABLE
    warnings = (each for reading in readings for each in reading.data.findings if each.level == "warning")
    return Trait.where(
        TEXT=any(each.table.encoding for each in readings),
        TABLE=any(not each.table.format for each in readings),
        MISREAD=any(each.option in ReadingOptions.options for each in warnings),
    )


def _of_sets(context: Context) -> Trait:
    data = load_series(context, wrapped=True)
    sets = [each for each in data.sets[:_MOST_LOOKED_AT] if each.y.size >= _FEWEST_POINTS and np.ptp(each.y)]
    timed = [each for each in sets if each.kind != "curve" and each.ordered]
    curves = [each for each in sets if each.kind == "curve" and each.ordered]
    falling = [each for each in curves if falls_from_one(each.y)]
    runs = {(each.system, each.run) for each in data.sets}
    names = {each.measured for each in data.sets}

    def called(pattern: re.Pattern[str], among: list[Series]) -> bool:
        return any(pattern.search(f"{data.title} {data.y_name} {each.name} {each.unit}") for each in among)

    is_of_bonds = called(re.compile("bond", re.IGNORECASE), falling)
    are_projections = called(_PROJECTION, timed)
    has_pair = bool(sets) and _has_pair(context)
    return Trait.where(
        ONE_RUN=len(runs) == 1,
        RUNS=len(runs) > 1,
        REPLICAS=data.has_replicas,
        ORDERED=any(each.ordered for each in data.sets),
        SERIES=timed,
        ANGLES=any(each.period for each in data.sets),
        POSITIONS=called(_POSITION, timed),
        PROJECTIONS=are_projections,
        ALIKE=len(runs) == 1 and not are_projections and _are_alike(data),
        DECAY=falling or called(_CORRELATION, curves),
        BOND_DECAY=is_of_bonds,
        BOND_KINETICS=is_of_bonds and falling[0] is data.sets[0] and len(names) >= 3,
        MSD=called(_MSD, curves),
        SETS=len(data.sets) > 1,
        PAIR=has_pair,
        COORDINATES=has_pair and len(curves) < len(sets) and not called(_OF_ENERGY_FILES, sets),
        TIME_AXIS=data.x.unit in PICOSECONDS,
    )


def _are_alike(data: Dataset) -> bool:
    """Whether the sets differ only by a number in their names."""
    kinds = {(re.sub(r"[\W\d_]", "", each.name), each.unit, each.x.size) for each in data.sets}
    return len(data.sets) > 1 and len(kinds) == 1 and data.sets[0].ordered


def _has_pair(context: Context) -> bool:
    """A landscape takes its second quantity from all sets, chosen or not."""
    chosen = [each.measured for each in load_series(context, wrapped=True, any_x=True).sets]
    data = load_every_set(context)
    try:
        pairs, _ = pairs_of(data, *usual_quantities(data, chosen, None, None))
    except InputError:
        return False
    return bool(np.ptp(pairs[0].x.y) and np.ptp(pairs[0].y.y))
