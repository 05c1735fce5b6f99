"""From the settings to the dataset that an analysis works on."""

from dataclasses import replace

import numpy as np

from eigenscope.analysis import Context, Outline
from eigenscope.errors import MissingInput
from eigenscope.figures.description import Axis
from eigenscope.options import Groups
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.options import DataOptions, InputOptions, ReadingOptions

__all__ = ["SERIES_INPUTS", "DataOptions", "InputOptions", "ReadingOptions", "load_series", "outline_series"]

SERIES_INPUTS: Groups = (DataOptions, InputOptions, ReadingOptions)


def _read(context: Context) -> Dataset:
    sets: list[Series] = []
    for path in context.settings[DataOptions].files:
        lines = "\n".join(line for line in path.read_text().splitlines() if line[:1] not in "#@")
        for block in filter(str.strip, lines.split("&")):
            table = np.loadtxt(block.splitlines(), ndmin=2).T.copy()
            timed = context.settings[ReadingOptions].time and len(table) > 1
            x = table[0] if timed else np.arange(float(table.shape[1]))
            dt = float(x[-1] - x[0]) / (x.size - 1) if x.size > 1 else 1.0
            for y in table[int(timed) :]:
                sets.append(Series(name=f"Set {len(sets) + 1}", x=x, y=y, dt=dt, place=len(sets)))
    if not sets:
        raise MissingInput("Choose a data file (-f).", option="data.files")
    return Dataset(sets=tuple(sets), x=Axis("Time", "ps"))


def load_series(context: Context, *, whole: bool = False) -> Dataset:
    """The chosen sets, within the time range unless `whole`."""
    data = context.remember("series.read", (DataOptions, ReadingOptions), _read)
    options = context.settings[InputOptions]
    sets = list(data.sets)
    if options.xydy:
        sets = [replace(y, dy=dy.y) for y, dy in zip(sets[::2], sets[1::2], strict=True)]
    if options.sets:
        sets = [sets[number - 1] for number in options.sets]
    for place, s in enumerate(sets):
        start = 0 if whole or options.begin is None else np.searchsorted(s.x, options.begin)
        stop = None if whole or options.end is None else np.searchsorted(s.x, options.end, "right")
        s = replace(s, x=s.x[start:stop], y=s.y[start:stop], dy=None if s.dy is None else s.dy[start:stop])
        if options.derivative:
            p = options.derivative_points
            s = replace(s, x=s.x[:-p], y=(s.y[p:] - s.y[:-p]) / (s.x[p:] - s.x[:-p]), dy=None)
        sets[place] = s
    return replace(data, sets=tuple(sets))


def outline_series(context: Context) -> Outline:
    data = load_series(context.changed({"input.sets": None}), whole=True)
    return Outline(
        summary=f"{len(data.sets)} sets of {data.sets[0].x.size} points",
        sets=tuple(series.name for series in data.sets),
        shown=tuple(series.place for series in load_series(context).sets),
        x_unit=data.x.unit,
    )
