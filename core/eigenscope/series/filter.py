"""A set smoothed with a cosine window, and the fast fluctuation about that."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.arrays import Floats
from eigenscope.errors import InputError
from eigenscope.figures.description import Curve, Figure, Panel, WidthHandle
from eigenscope.findings import Finding
from eigenscope.labels import quantity
from eigenscope.options import Options, option
from eigenscope.parallel import kernel
from eigenscope.progress import UNWATCHED, Progress
from eigenscope.report import Headline, Report, Table
from eigenscope.series.bin_widths import round_number
from eigenscope.series.checks import checked_step, moderate_values
from eigenscope.series.dataset import Dataset
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.panels import PerSet, analyse_each, y_axis
from eigenscope.specs import Real

_LENGTH = "filter.length"
_ROUNDING = 1e-9  # 0.6/(2·0.1) is just under 3


@dataclass(frozen=True, kw_only=True)
class FilterOptions(Options, key="filter", title="Filter"):
    length: float | None = option(
        0.0,
        Real(
            "-filter",
            "Filter length",
            "Print the fluctuation about a cosine filter of this length; 0 is off.",
            low=0.0,
            automatic="auto",
            unit="{x}",
        ),
        in_window=None,
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Filtered:
    smooth: Floats  # at the points `reach` to n − 1 − `reach`
    fluctuation: float  # RMS of the data less `smooth`
    length: float
    reach: int  # points on each side
    findings: tuple[Finding, ...] = ()

    @property
    def span(self) -> slice:
        """The points of the data that `smooth` belongs to."""
        return slice(self.reach, self.reach + self.smooth.size)


def cosine_filter(y: ArrayLike, dt: float = 1.0, *, length: float | None = None) -> Filtered:
    """`y` (n,), sampled every `dt`, averaged with weights cos(π t/L) over |t| ≤ L/2, L = `length`.

    Oscillations of period 2L keep 0.79 of their amplitude, and those of period L keep 0.33. Without
    `length`, L is about a fiftieth of the run. The time taken does not depend on L.
    """
    y, dt = moderate_values(y, fewest=3), checked_step(dt)
    length = _automatic_length(y.size, dt) if length is None else length
    half = length / (2 * dt)
    if not half > 1 + _ROUNDING:
        raise InputError(
            f"Filter length (-filter) must be more than two steps, {2 * dt:g}; got {length:g}.",
            option=_LENGTH,
        )
    if not half * (1 + _ROUNDING) < (y.size + 1) // 2:
        raise InputError(
            f"Filter length (-filter) {length:g} is longer than the data, {(y.size - 1) * dt:g}.",
            option=_LENGTH,
        )
    reach = math.floor(half * (1 + _ROUNDING))
    phases = np.exp(1j * math.pi * dt / length * np.arange(-reach, 3 * reach + 1))
    smooth = np.empty(y.size - 2 * reach)
    squares = _smooth(y, phases, reach, smooth)
    return Filtered(smooth=smooth, fluctuation=math.sqrt(squares / smooth.size), length=length, reach=reach)


def _automatic_length(points: int, dt: float) -> float:
    return round_number(points * dt / 50) if points >= 250 else float(f"{3 * dt:.12g}")


@kernel
def _smooth(y: Floats, phases: np.ndarray, reach: int, smooth: Floats) -> float:
    """Fill `smooth`, and return the sum of squares about it. `phases[reach + j]` is exp(iπ j dt/L).

    The window's sum of y·phase slides along by one term in and one out. It starts afresh after each
    window length, so that rounding does not build up and an offset costs no digits.
    """
    window = 2 * reach + 1
    total_weight = 0.0
    for j in range(window):
        total_weight += phases[j].real
    squares = 0.0
    for start in range(0, smooth.size, window):
        origin = y[start + reach]
        moving = 0j
        for j in range(window):
            moving += (y[start + j] - origin) * phases[j]
        for k in range(min(window, smooth.size - start)):
            if k:
                moving += (y[start + k + 2 * reach] - origin) * phases[k + 2 * reach]
                moving -= (y[start + k - 1] - origin) * phases[k - 1]
            level = (moving * phases[reach + k].conjugate()).real / total_weight
            smooth[start + k] = origin + level
            squares += (y[start + k + reach] - origin - level) ** 2
    return squares


def filtered_sets(dataset: Dataset, length: float | None, progress: Progress = UNWATCHED) -> PerSet[Filtered]:
    """Every set through the same filter."""
    spacing = dataset.spacing_findings("The filter")
    if length is None:
        length = max(_automatic_length(series.y.size, series.dt) for series in dataset.sets)
    found = analyse_each(
        dataset.sets, lambda series: cosine_filter(series.y, series.dt, length=length), progress, "Filtering"
    )
    note = Finding(
        "gmx analyze prints another fluctuation: it puts all side weights on the filter's ends.", "note"
    )
    differs = any(each.reach > 1 for each in found.results)
    return replace(found, findings=(*spacing, *found.findings, *([note] if differs else [])))


def overall_fluctuation(found: PerSet[Filtered]) -> float:
    return math.hypot(*(each.fluctuation for each in found.results)) / math.sqrt(len(found.results))


def _report(context: Context) -> Report:
    dataset = load_series(context)
    found = filtered_sets(dataset, context.settings[FilterOptions].length, context.progress)
    length = found.results[0].length
    handle = WidthHandle("Filter length", _LENGTH, float(found.sets[0].x[0]), length)
    panels, headlines, rows = [], [], []
    for group in found.by_unit():
        data = (Curve(series.x, series.y, "", series.place, style="faint") for series in group.sets)
        smooth = (
            Curve(series.x[each.span], each.smooth, series.name, series.place)
            for series, each in group.pairs()
        )
        panels.append(Panel(dataset.x, y_axis(dataset, group.sets), (*data, *smooth), handles=(handle,)))
        for series, each in group.pairs():
            detail = f"RMS fluctuation about a filter of {quantity(length, dataset.x.unit, 4)}"
            headlines.append(
                Headline(series.name, quantity(each.fluctuation, series.unit, 4), detail, series.place)
            )
            rows.append((series.name, series.unit, each.fluctuation))
        if len(group.sets) > 1:
            rows.append(("Overall", group.sets[0].unit, overall_fluctuation(group)))
    return Report(
        figure=Figure("Filtered", tuple(panels)),
        headlines=tuple(headlines),
        tables=(Table("Filter", ("Set", "Unit", "RMS fluctuation"), tuple(rows)),),
        findings=found.findings,
    )


ANALYSIS = Analysis(
    key="filter",
    title="Filter",
    options=(FilterOptions,),
    run=_report,
    method=Method(
        formulas=(
            r"\hat{y}_i = \sum_j g_j\,y_{i+j}, \quad g_j \propto \cos \frac{\pi j \Delta t}{L},"
            r"\quad |j \Delta t| \leq L/2",
            r"\mathrm{fluctuation} = \sqrt{\langle (y - \hat{y})^2 \rangle}",
        ),
        reading=(
            "The line is the slow part of the faint data, and the fluctuation is the size of the rest. An "
            "oscillation of period 2L keeps 0.79 of its amplitude, and one of period L keeps 0.33. The line "
            "stops half a length from each end. Smoothing makes even pure noise look like slow motion."
        ),
        sentence="The data were smoothed with a cosine filter.",
    ),
    outputs=(Output("-filtered", "Write each set as smoothed by -filter.", "filtered.xvg"),),
)
