"""The probability density of the values of a set."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.arrays import Floats, Integers
from eigenscope.errors import InputError
from eigenscope.figures.description import Axis, Curve, Figure, Panel, WidthHandle
from eigenscope.findings import Action, Finding
from eigenscope.labels import number, quantity, to_precision_of
from eigenscope.memory import require_memory
from eigenscope.options import Options, option
from eigenscope.parallel import kernel
from eigenscope.progress import UNWATCHED, Progress
from eigenscope.report import Headline, Report, Table
from eigenscope.series.bin_widths import automatic_width, value_step
from eigenscope.series.checks import moderate_values
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.panels import PerSet, analyse_each, by_unit, unit_ratio, y_axis
from eigenscope.series.statistics import Statistics, statistics
from eigenscope.specs import Real, Switch

MOST_BINS = 10_000_000
_FINEST = 1e-13  # of the values themselves; narrower bins would only sort rounding errors
_MOST_GAUSSIANS = 12  # in a panel
_WIDTH = "distribution.bin_width"
_USE_AUTOMATIC = Action("Use the automatic width", {_WIDTH: None})


@dataclass(frozen=True, kw_only=True)
class DistributionOptions(Options, key="distribution", title="Distribution"):
    bin_width: float | None = option(
        0.1,
        Real(
            "-bw",
            "Bin width",
            "The width of the bins, which are centred on its multiples.",
            positive=True,
            automatic="auto",
            unit="{y}",
        ),
        in_window=None,
    )
    gaussian: bool = option(
        True, Switch("-gaussian", "Draw a Gaussian", "Compare with a Gaussian of the same mean and width.")
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Distribution:
    centres: Floats
    density: Floats  # its sum times the bin width is 1
    counts: Integers
    bin_width: float
    statistics: Statistics
    findings: tuple[Finding, ...] = ()


def distribution(
    y: ArrayLike, *, bin_width: float | None = None, covering: tuple[float, float] | None = None
) -> Distribution:
    """The probability density of `y` (n,): count/(n·w) in bins of width w, centred on the multiples of w.

    A value on an edge counts in the upper bin. Without `bin_width`, a round width is chosen by the rule of
    Freedman and Diaconis. The bins reach over `covering` too, which lets several sets share them.
    """
    y = moderate_values(y)
    moments = statistics(y)
    low, high = moments.minimum, moments.maximum
    if covering is not None:
        others = moderate_values(covering, "covering")
        low, high = min(low, float(others.min())), max(high, float(others.max()))
    width = automatic_width([y], low, high) if bin_width is None else bin_width
    bins = _bin_numbers(low, high, width)
    counts = np.zeros(len(bins), dtype=np.int64)
    _count(y, float(width), bins.start, counts)
    return Distribution(
        centres=np.arange(bins.start, bins.stop, dtype=np.float64) * width,
        density=counts / y.size / width,
        counts=counts,
        bin_width=width,
        statistics=moments,
        findings=() if bin_width is None else _width_findings(y, width, moments),
    )


def _bin_numbers(low: float, high: float, width: float) -> range:
    """gmx's grid, as multiples of `width`: a spare bin at each end, but none below 0."""
    if not (math.isfinite(width) and width > 0):
        raise InputError(f"Bin width (-bw) must be a number above 0; got {width}.", option=_WIDTH)
    if not high / width - low / width < MOST_BINS or width < max(_FINEST * max(-low, high), 1e-300):
        raise InputError(
            f"Bin width (-bw) {width:g} is too small for values from {low:g} to {high:g}: the limit is "
            f"{MOST_BINS:,} bins and 13 digits. Choose wider bins, or auto.",
            option=_WIDTH,
        )
    if not math.isfinite(max(-low, high) + 2 * width):
        raise InputError(f"Bin width (-bw) {width:g} is too large.", option=_WIDTH)
    first = math.floor(low / width)
    return range(first - 1 if first else 0, math.ceil(high / width) + 2)


@kernel
def _count(y: Floats, width: float, first: int, counts: Integers) -> None:
    for value in y:
        position = value / width
        # 0.15/0.1 is just under 1.5; without the nudge, values on edges would fall to either side.
        counts[math.floor(position + 0.5 + 1e-15 * abs(position)) - first] += 1


def _width_findings(y: Floats, width: float, moments: Statistics) -> tuple[Finding, ...]:
    step = value_step(y)
    steps = width / step if step else math.inf
    if steps < 10 and abs(steps - round(steps)) > 0.01 * steps:
        text = f"The values come in steps of {step:g}, so bins of {width:g} (-bw) give a false comb."
    elif 0 < moments.maximum - moments.minimum < 3 * width and steps > 1.01:
        text = f"Bins of {width:g} (-bw) are too wide to show a spread of {moments.deviation:.2g}."
    else:
        return ()
    return (Finding(f"{text} Try auto.", option=_WIDTH, action=_USE_AUTOMATIC),)


def distributions(
    sets: Sequence[Series], bin_width: float | None, progress: Progress = UNWATCHED
) -> PerSet[Distribution]:
    """The distributions of `sets` on one grid."""
    covering = min(float(series.y.min()) for series in sets), max(float(series.y.max()) for series in sets)
    width = bin_width or automatic_width([series.y for series in sets], *covering)
    size = 24.0 * len(sets) * len(_bin_numbers(*covering, width))
    require_memory(size, "The distribution", "Choose wider bins (-bw).", option=_WIDTH)
    found = analyse_each(
        sets, lambda series: distribution(series.y, bin_width=width, covering=covering), progress, "Counting"
    )
    return found if bin_width else replace(found, findings=())  # they would only advise auto


def _report(context: Context) -> Report:
    dataset, options = load_series(context), context.settings[DistributionOptions]
    groups, refusals = [], []
    for sets in by_unit(dataset.sets):
        try:
            groups.append(distributions(sets, options.bin_width, context.progress))
        except InputError as refusal:
            refusals.append(refusal)
    if not groups:
        raise refusals[0]
    pairs = [pair for group in groups for pair in group.pairs()]
    columns = ("Set", "Unit", "Bin width", "Fullest bin", "Mean", "Std. dev.", "Skewness", "Excess kurtosis")
    left_out = (
        Finding(f"A panel is left out. {why}", option=_WIDTH, action=_USE_AUTOMATIC) for why in refusals
    )
    name = "Probability density" if len(groups) < 3 else "p"  # low panels have no room for the words
    panels = [_panel(dataset, group, gaussians=options.gaussian, density_name=name) for group in groups]
    if len(panels) > 1:  # a width that is dragged in one unit would be set for all
        panels = [replace(panel, handles=()) for panel in panels]
    return Report(
        figure=Figure("Distribution", tuple(panels)),
        headlines=tuple(_headline(*pair) for pair in pairs),
        tables=(Table("Distribution", columns, tuple(_row(*pair) for pair in pairs)),),
        findings=(*left_out, *(finding for group in groups for finding in group.findings)),
    )


def _peak(result: Distribution) -> float:
    return float(result.centres[result.counts.argmax()])


def _row(series: Series, result: Distribution) -> tuple[str | float, ...]:
    moments = result.statistics
    shape = moments.mean, moments.deviation, moments.skewness, moments.excess_kurtosis
    return series.name, series.unit, result.bin_width, _peak(result), *shape


def _headline(series: Series, result: Distribution) -> Headline:
    moments = result.statistics
    mean = to_precision_of(moments.mean, moments.deviation / 10)
    return Headline(
        series.name,
        f"mean {mean}, σ {quantity(moments.deviation, series.unit)}",
        f"skewness {number(round(moments.skewness, 2))} · bins of {quantity(result.bin_width, series.unit)}",
        series.place,
    )


def _panel(dataset: Dataset, group: PerSet[Distribution], *, gaussians: bool, density_name: str) -> Panel:
    layers = [_histogram(series, result) for series, result in group.pairs()]
    if gaussians and len(group.sets) <= _MOST_GAUSSIANS:
        alone = len(group.sets) == 1
        varying = [(series, each.statistics) for series, each in group.pairs() if each.statistics.deviation]
        layers += [
            _gaussian(moments, "" if place else "Gaussian", None if alone else series.place)
            for place, (series, moments) in enumerate(varying)
        ]
    first = group.results[0]
    values = y_axis(dataset, group.sets)
    # From the mean, not from a bin's edge: edges move with the width, and the handle would jump.
    handle = WidthHandle("Bin width", _WIDTH, first.statistics.mean, first.bin_width)
    return Panel(values, Axis(density_name, unit_ratio("", values.unit)), tuple(layers), handles=(handle,))


def _histogram(series: Series, result: Distribution) -> Curve:
    """The bins that the set reaches, and an empty one on each side to close the outline."""
    first, last = np.flatnonzero(result.counts)[[0, -1]]
    centres = np.concatenate(([result.centres[first] - result.bin_width], result.centres[first : last + 2]))
    density = np.concatenate(([0.0], result.density[first : last + 2]))
    return Curve(centres, density, series.name, series.place, style="steps")


def _gaussian(moments: Statistics, name: str, colour: int | None) -> Curve:
    z = np.linspace(-4, 4, 201)
    density = np.exp(-(z**2) / 2) / (max(moments.deviation, 1e-300) * math.sqrt(2 * math.pi))
    return Curve(moments.mean + moments.deviation * z, density, name, colour, style="dashed")


ANALYSIS = Analysis(
    key="distribution",
    title="Distribution",
    options=(DistributionOptions,),
    run=_report,
    method=Method(
        formulas=(r"p(kw) = \frac{N_k}{n\,w}", r"w_{\mathrm{auto}} \approx 2\,\mathrm{IQR}\;n^{-1/3}"),
        reading=(
            "The area under each curve is 1. The dashed Gaussian has the same mean and standard deviation: "
            "a shoulder or a second peak beside it points to several states, or to drift. Trust only "
            "features that survive a change of the bin width."
        ),
        sentence="Probability densities were estimated from histograms.",
        papers=("D. Freedman and P. Diaconis, Z. Wahrscheinlichkeitstheorie verw. Gebiete 57, 453 (1981)",),
    ),
    outputs=(Output("-dist", "Write the distribution of each set.", "distr.xvg"),),
)
