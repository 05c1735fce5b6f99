"""The Distribution tab (-dist)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding, merged_findings
from eigenscope.base.labels import number, quantity, to_precision_of
from eigenscope.base.memory import require_memory
from eigenscope.base.options import Settings
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.base.traits import Trait
from eigenscope.base.units import unit_ratio
from eigenscope.figures.description import Axis, Band, Curve, Figure, Panel, WidthHandle
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.angles import centred, wraps
from eigenscope.series.numerics.density_error import TOO_SHORT, density_error
from eigenscope.series.numerics.distribution import (
    USE_AUTOMATIC,
    Distribution,
    automatic_width,
    bin_numbers,
    histogram,
)
from eigenscope.series.numerics.statistics import Statistics
from eigenscope.series.options.statistics import DistributionOptions
from eigenscope.series.options.study import ReplicaOptions
from eigenscope.series.reporting.kinds import cut_of
from eigenscope.series.reporting.panels import by_panel, y_axis
from eigenscope.series.reporting.per_set import PerSet, analyse_each
from eigenscope.series.reporting.profile import stretches
from eigenscope.series.reporting.verdict_text import verdicts_on

_MOST_GAUSSIANS = 12  # in a panel
_MOST_BANDS = 4  # in a panel; more would hide each other
_NOT_STEADY = Finding(
    "The distribution has no band, since the range is not steady.",
    action=Action("See why", analysis="overview"),
)


def distributions(
    sets: Sequence[Series], bin_width: float | None, progress: Progress = NO_PROGRESS
) -> PerSet[Distribution]:
    """The distributions of `sets` on one grid."""
    values = [centred(series.y, series.period) for series in sets]
    covering = min(float(y.min()) for y in values), max(float(y.max()) for y in values)
    width = bin_width or automatic_width(values, *covering)
    if period := _shared_circle(sets):
        bin_numbers(0, period, width)  # refuses a width that cannot be used
        width = period / max(1, round(period / width))
    size = 24.0 * len(sets) * len(bin_numbers(*covering, width))
    require_memory(size, "The distribution", "Choose wider bins (-bw).", option=DistributionOptions.bin_width)
    found = analyse_each(
        sets,
        lambda series: histogram(series.y, width, covering, series.period),
        progress,
        "Counting",
    )
    return found if bin_width else replace(found, findings=())  # they would only advise auto


def _shared_circle(sets: Sequence[Series]) -> float | None:
    """The period, if these are runs of one angle that together cross the ends of its range."""
    period = sets[0].period
    if len(sets) == 1 or len({(series.measured, series.period) for series in sets}) > 1 or not period:
        return None
    return period if wraps(np.concatenate([series.y for series in sets]), period) else None


def _report(context: Context) -> Report:
    dataset, options = load_series(context, wrapped=True), context.settings[DistributionOptions]
    groups, refusals = [], []
    for sets in by_panel(dataset.sets):
        try:
            groups.append(distributions(sets, options.bin_width, context.progress))
        except InputError as refusal:
            refusals.append(refusal)
    if not groups:
        raise refusals[0]
    pairs = [pair for group in groups for pair in group.pairs()]
    columns = ("Set", "Unit", "Bin width", "Fullest bin", "Mean", "Std. dev.", "Skewness", "Excess kurtosis")
    left_out = (
        Finding(f"A panel is left out. {why}", option=DistributionOptions.bin_width, action=USE_AUTOMATIC)
        for why in refusals
    )
    name = "Probability density" if len(groups) < 3 else "p"  # low panels have no room for the words
    panels = [_panel(dataset, group, gaussians=options.gaussian, density_name=name) for group in groups]
    if len(panels) > 1:  # a width that is dragged in one unit would be set for all
        panels = [replace(panel, handles=()) for panel in panels]
    doubts: list[tuple[str, list[Finding]]] = []
    for index, group in enumerate(groups):
        # With replicas, a band is always their spread.
        if len(group.sets) <= _MOST_BANDS and not dataset.has_replicas:
            panels[index], own = _with_bands(context, panels[index], group)
            doubts += own
    has_band = any(isinstance(layer, Band) for panel in panels for layer in panel.layers)
    subtitle = "band: 95 % interval of each bin, within the run" * has_band
    return Report(
        figure=Figure("Distribution", tuple(panels), subtitle=subtitle),
        headlines=tuple(_headline(*pair) for pair in pairs),
        tables=(
            Table("Distribution", columns, tuple(_row(*pair) for pair in pairs), rough=(6, 7), spread=5),
        ),
        findings=(
            *left_out,
            *(finding for group in groups for finding in group.findings),
            *merged_findings(doubts),
        ),
        automatic={} if groups[1:] else {DistributionOptions.bin_width: f"{pairs[0][1].bin_width:.6g}"},
    )


def _with_bands(
    context: Context, panel: Panel, group: PerSet[Distribution]
) -> tuple[Panel, list[tuple[str, list[Finding]]]]:
    """Also gives the name of each set, with the reason if it has no band."""
    bands: list[Band] = []
    doubts = []
    verdicts = verdicts_on(context, group.sets)
    for (series, each), curve, verdict in zip(group.pairs(), panel.layers, verdicts, strict=False):
        assert isinstance(curve, Curve)
        if not verdict.is_run:
            continue
        errors = (
            density_error(series.y, curve.x, each.bin_width, series.period) if verdict.is_steady else None
        )
        doubts.append((series.name, [TOO_SHORT if verdict.is_steady else _NOT_STEADY] * (errors is None)))
        if errors is not None:
            # Two errors of ln p, since a count that is low by chance also has too low an error.
            factor = np.exp(2 * errors / np.where(curve.y > 0, curve.y, np.nan)).repeat(2)
            x, y = (curve.x[:, None] + np.array([-0.5, 0.5]) * each.bin_width).ravel(), curve.y.repeat(2)
            bands += stretches(
                Band(x, y / factor, y * factor, series.name, series.place), np.isfinite(factor)
            )
    return replace(panel, layers=(*panel.layers, *bands)), doubts


def _peak(result: Distribution) -> float:
    return float(result.centres[result.counts.argmax()])


def _row(series: Series, result: Distribution) -> tuple[str | float, ...]:
    moments = result.statistics
    shape = moments.mean, moments.deviation, moments.skewness, moments.excess_kurtosis
    return series.name, series.unit, result.bin_width, _peak(result), *shape


def _headline(series: Series, result: Distribution) -> Headline:
    moments = result.statistics
    if math.isnan(moments.mean):
        return Headline(
            series.name,
            f"fullest at {quantity(_peak(result), series.unit)}",
            f"too spread out to have a mean · bins of {quantity(result.bin_width, series.unit)}",
            series.place,
        )
    mean = to_precision_of(moments.mean, moments.deviation / 10)
    return Headline(
        series.name,
        f"mean {mean}, σ {quantity(moments.deviation, series.unit)}",
        f"skewness {number(round(moments.skewness, 2))} · bins of {quantity(result.bin_width, series.unit)}",
        series.place,
    )


def _panel(dataset: Dataset, group: PerSet[Distribution], *, gaussians: bool, density_name: str) -> Panel:
    layers = [_histogram(series, result) for series, result in group.pairs()]
    if period := _shared_circle(group.sets):
        layers = _on_one_circle(group, period)
    elif gaussians and len(group.sets) <= _MOST_GAUSSIANS:
        alone = len(group.sets) == 1
        varying = [
            (series, each.statistics)
            for series, each in group.pairs()
            if each.statistics.deviation > 0 and not _is_full_circle(series, each)
        ]
        layers += [
            _gaussian(moments, "" if index else "Gaussian", None if alone else series.place)
            for index, (series, moments) in enumerate(varying)
        ]
    first = group.results[0]
    values = y_axis(dataset, group.sets)
    # From the mean, not from a bin's edge: edges move with the width, and the handle would jump.
    origin = 0.0 if math.isnan(first.statistics.mean) else first.statistics.mean
    handle = WidthHandle("Bin width", DistributionOptions.bin_width, origin, first.bin_width)
    return Panel(values, Axis(density_name, unit_ratio("", values.unit)), tuple(layers), handles=(handle,))


def _histogram(series: Series, result: Distribution) -> Curve:
    """The bins that the set reaches, and an empty one on each side to close the outline."""
    if _is_full_circle(series, result):  # the first bin again at the far end, where the circle closes
        centres = np.append(result.centres, result.centres[-1] + result.bin_width)
        return Curve(
            centres, np.append(result.density, result.density[0]), series.name, series.place, style="steps"
        )
    first, last = np.flatnonzero(result.counts)[[0, -1]]
    centres = np.concatenate(([result.centres[first] - result.bin_width], result.centres[first : last + 2]))
    density = np.concatenate(([0.0], result.density[first : last + 2]))
    return Curve(centres, density, series.name, series.place, style="steps")


def _on_one_circle(group: PerSet[Distribution], period: float) -> list[Curve]:
    """The runs of an angle on the same turn, whichever side of its ends each has stayed on."""
    width, cut = group.results[0].bin_width, cut_of(group.sets, period)
    count = round(period / width)
    first = round((cut if cut is not None else (group.sets[0].wraps or (0.0,))[0]) / width)
    densities = np.array(
        [
            np.bincount((np.rint(each.centres / width).astype(np.int64) - first) % count, each.density, count)
            for each in group.results
        ]
    )
    low, high = (0, count) if cut is None else np.flatnonzero(densities.any(axis=0))[[0, -1]] + [-1, 1]
    bins = np.arange(low, high + 1)
    return [
        Curve(
            (first + bins) * width,
            density[bins % count].astype(float),
            series.name,
            series.place,
            style="steps",
        )
        for series, density in zip(group.sets, densities, strict=True)
    ]


def _is_full_circle(series: Series, result: Distribution) -> bool:
    return wraps(series.y, series.period) and math.isclose(
        result.centres.size * result.bin_width, series.period or 0
    )


def _gaussian(moments: Statistics, name: str, colour: int | None) -> Curve:
    z = np.linspace(-4, 4, 201)
    density = np.exp(-(z**2) / 2) / (max(moments.deviation, 1e-300) * math.sqrt(2 * math.pi))
    return Curve(moments.mean + moments.deviation * z, density, name, colour, style="dashed")


def _acts(settings: Settings, traits: Trait) -> dict[Any, bool]:
    shows_runs = Trait.REPLICAS not in traits or settings[ReplicaOptions].view in ("runs", "colours")
    return {DistributionOptions.gaussian: shows_runs}


ANALYSIS = Analysis(
    key="distribution",
    title="Distribution",
    options=(DistributionOptions,),
    run=_report,
    question="Which values occur, and how often?",
    words=("histogram", "probability density", "free energy", "PMF"),
    purpose="Distributions",
    ranks={Trait.SERIES: 3},
    acts=_acts,
    method=Method(
        formulas=(
            r"p(kw) = \frac{N_k}{n\,w}",
            r"w_{\mathrm{auto}} \approx 2\,\mathrm{IQR}\;n^{-1/3}",
            r"G = -kT\,\ln(p/p_\mathrm{max})",
        ),
        reading=(
            "The area under each curve is 1. The dashed Gaussian has the same mean and standard deviation: "
            "a shoulder or a second peak beside it points to several states, or to drift. The band of "
            "one run is the 95 % interval of each bin, allowing for correlation; bins with few visits have "
            "none. With replicas it is their spread instead. Trust only features that stand out from it. "
            "The free energy holds for an unbiased run, has no value in an empty bin, and is not corrected "
            "for the volume of a shell, as that of a distance may need."
        ),
        sentence="Probability densities were estimated from histograms, with errors from blocks.",
        papers=("D. Freedman and P. Diaconis, Z. Wahrscheinlichkeitstheorie verw. Gebiete 57, 453 (1981)",),
    ),
    outputs=(Output("-dist", "Write the distribution of each set.", "distr.xvg"),),
)
