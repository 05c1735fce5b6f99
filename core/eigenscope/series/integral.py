"""The integral of a set by the trapezium rule."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.arrays import Floats
from eigenscope.figures.description import Axis, Band, Curve, Figure, Layer, Panel, RangeHandle
from eigenscope.findings import Finding
from eigenscope.labels import number, quantity, with_error
from eigenscope.options import Options, option
from eigenscope.progress import UNWATCHED, Progress
from eigenscope.report import Headline, Report, Table
from eigenscope.series.checks import checked_errors, moderate_values
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.panels import PerSet, analyse_each, left_out_curves, unit_product, x_range, y_axis
from eigenscope.specs import Real

_START = "integral.average_from"


@dataclass(frozen=True, kw_only=True)
class IntegralOptions(Options, key="integral", title="Integral"):
    average_from: float | None = option(
        None,
        Real(
            "-aver_start",
            "Average from",
            "Give the mean of the running integral from this time on, instead of its last value.",
            low=0.0,
            automatic="off",
            magic=("0", "-1"),
            unit="{x}",
        ),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Integral:
    value: float
    error: float | None  # None without errors of y
    running: Floats  # from the first x to each x
    running_error: Floats | None
    averaged_from: float | None  # None if `value` is the end of the running integral
    findings: tuple[Finding, ...] = ()


def integral(
    x: ArrayLike, y: ArrayLike, *, dy: ArrayLike | None = None, average_from: float | None = None
) -> Integral:
    """∫ y dx by the trapezium rule, for any spacing of `x` (n,).

    Independent errors `dy` give the error √Σ (w_i dy_i)², where w_i is the weight of point i in the rule.
    With `average_from`, value and error are the means of the running ones over x ≥ `average_from`, which
    steadies an integral that has reached its plateau.
    """
    x = moderate_values(x, "x", fewest=2)
    y = moderate_values(y, like=x)
    half_steps = np.diff(x) / 2
    running = np.zeros(x.size)
    np.cumsum(half_steps * (y[1:] + y[:-1]), out=running[1:])
    running_error = None if dy is None else _running_error(half_steps, checked_errors(dy, like=x))

    findings = []
    if half_steps.min() < 0 < half_steps.max():
        turn = max(np.argmax(half_steps < 0), np.argmax(half_steps > 0))
        findings.append(
            Finding(
                f"x turns back after {x[turn]:g}, and steps backwards count as negative area. "
                "For a restarted run, keep the later rows (-restarts).",
                option="reading.restarts",
            )
        )
    if average_from is not None and not average_from <= x.max():
        text = (
            f"The averaging start (-aver_start) {average_from:g} is beyond the data, which end at "
            f"{x.max():g}. This is the whole integral."
        )
        findings.append(Finding(text, option=_START))
        average_from = None
    used = slice(-1, None) if average_from is None else x >= average_from
    return Integral(
        value=float(running[used].mean()),
        error=None if running_error is None else float(running_error[used].mean()),
        running=running,
        running_error=running_error,
        averaged_from=average_from,
        findings=tuple(findings),
    )


def _running_error(half_steps: Floats, dy: Floats) -> Floats:
    """The point at which an integral ends has only the half step before it; earlier ones have both."""
    inner_weights = half_steps + np.concatenate(([0.0], half_steps[:-1]))
    variance = np.cumsum((inner_weights * dy[:-1]) ** 2) + (half_steps * dy[1:]) ** 2
    return np.concatenate(([0.0], np.sqrt(variance)))


def integrals(dataset: Dataset, options: IntegralOptions, progress: Progress = UNWATCHED) -> PerSet[Integral]:
    start = options.average_from or None  # to gmx, 0.0 is off too
    return analyse_each(
        dataset.sets, lambda series: integral(series.x, series.y, dy=series.dy, average_from=start), progress
    )


def _report(context: Context) -> Report:
    dataset, whole = load_series(context), load_series(context, whole=True)
    found = integrals(dataset, context.settings[IntegralOptions], context.progress)
    first, last = x_range(found.sets)
    starts = [each.averaged_from for each in found.results if each.averaged_from is not None]
    edges = max([first, *starts]), last
    handle = RangeHandle("Averaging", (_START, "input.end"), edges, (first, x_range(whole.sets)[1]))
    groups = found.by_unit()
    panels = [
        Panel(
            dataset.x,
            Axis("Running integral", unit_product(group.sets[0].unit, dataset.x.unit)),
            tuple(layer for pair in group.pairs() for layer in _layers(*pair, alone=len(group.sets) == 1)),
            handles=(handle,),
        )
        for group in groups
    ]
    if len(groups) == 1:
        curves = (Curve(series.x, series.y, "", series.place) for series in found.sets)
        layers = (*left_out_curves(whole, found.sets), *curves)
        panels.append(Panel(dataset.x, y_axis(dataset, found.sets), layers, height=0.45))
    rows = tuple(
        (
            series.name,
            unit_product(series.unit, dataset.x.unit),
            each.value,
            "" if each.error is None else each.error,
        )
        for series, each in found.pairs()
    )
    return Report(
        figure=Figure("Running integral", tuple(panels)),
        headlines=tuple(_headline(*pair, dataset.x.unit) for pair in found.pairs()),
        tables=(Table("Integral", ("Set", "Unit", "Integral", "Error"), rows),),
        findings=found.findings,
    )


def _layers(series: Series, result: Integral, *, alone: bool) -> list[Layer]:
    curve = Curve(series.x, result.running, series.name, series.place)
    layers: list[Layer] = [curve]
    if (error := result.running_error) is not None:
        layers.insert(0, Band(series.x, result.running - error, result.running + error, "", series.place))
    if result.averaged_from is not None:
        ends = np.array([max(result.averaged_from, series.x.min()), series.x.max()])
        level = Curve(ends, np.full(2, result.value), "", series.place, style="dashed")
        layers.append(replace(level, name="Average", colour=None) if alone else level)
    return layers


def _headline(series: Series, result: Integral, x_unit: str) -> Headline:
    unit = unit_product(series.unit, x_unit)
    value = with_error(result.value, result.error, unit) if result.error else quantity(result.value, unit, 6)
    detail = f"from {number(series.x[0])} to {quantity(series.x[-1], x_unit, 6)}"
    if result.averaged_from is not None:
        detail = f"mean of the running integral from {quantity(result.averaged_from, x_unit, 6)} on"
    return Headline(series.name, value, detail, series.place)


ANALYSIS = Analysis(
    key="integral",
    title="Integral",
    options=(IntegralOptions,),
    run=_report,
    method=Method(
        formulas=(r"I(t_j) = \sum_{i < j} \frac{1}{2} (y_i + y_{i+1})(t_{i+1} - t_i)",),
        reading=(
            "The curve is the integral up to each time. For a correlation function it should reach a "
            "plateau, after which noise makes it wander: drag the left edge to where the plateau starts, "
            "and the right edge to where it ends. The band follows from the errors of the points, taken as "
            "independent."
        ),
        sentence="Integrals were computed with the trapezium rule.",
    ),
    outputs=(Output("-integrate", "Print the integral of each set."),),
)
