"""The MSD tab (-msd)."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from eigenscope.base.findings import Finding
from eigenscope.base.labels import with_error, with_interval
from eigenscope.base.traits import Trait
from eigenscope.base.units import unit_power, unit_ratio
from eigenscope.figures.description import Axis, Curve, Figure, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import input_groups, load_series
from eigenscope.series.numerics.comparison import mean_of_means
from eigenscope.series.numerics.correlation.msd import Displacement, mean_square_displacement
from eigenscope.series.numerics.correlation.transport import diffusion_constant
from eigenscope.series.reporting.panels import named_for
from eigenscope.series.reporting.per_set import PerSet, analyse_each
from eigenscope.series.reporting.verdicts import unit_of_x

_MOST_LINES = 12  # in a panel
_LONGEST_STEP = 1 / 6  # RMS, in periods; half a turn is then three deviations away
_REACH = 0.3  # of the lags: later ones stray from any line
_ANCHOR = 0.05  # of the lags: late enough to be diffusive, and early enough to have little noise


def displacements_of(context: Context) -> PerSet[Displacement]:
    return context.remember("msd.curves", input_groups(context), _displacements)


def _displacements(context: Context) -> PerSet[Displacement]:
    dataset, progress = load_series(context), context.progress
    spacing = dataset.spacing_findings("The mean square displacement")

    def analyse(series: Series) -> Displacement:
        found = mean_square_displacement(series.y, series.dt, progress=progress)
        if series.kind == "curve":
            why, remedy = f"the set is a curve, since {series.kind_reason}", "Open the positions against time"
        elif series.period and not found.refusal and found.msd[1] > (_LONGEST_STEP * series.period) ** 2:
            why, remedy = "the angle moves too far in a step to count its turns", "Save frames more often"
        else:
            return found
        advice = Finding(f"No diffusion constant: {why}. {remedy}.")
        return replace(found, diffusion=math.nan, diffusion_error=math.nan, refusal=why, findings=(advice,))

    found = analyse_each(dataset.sets, analyse, progress)
    return replace(found, findings=(*spacing, *found.findings))


def diffusion_headline(dataset: Dataset, series: Series, result: Displacement) -> Headline:
    if result.refusal:
        return Headline(series.name, "No diffusion constant", result.refusal, series.place)
    value = with_error(result.diffusion, result.diffusion_error, _diffusion_unit(dataset, series))
    return Headline(series.name, f"D = {value}", "in one dimension: MSD = 2Dt", series.place)


def system_headlines(dataset: Dataset, found: PerSet[Displacement]) -> Iterator[Headline]:
    """D from all runs of a system together, if at least two of them are diffusive and have the same step."""
    groups: dict[tuple[str, str], list[tuple[Series, Displacement]]] = {}
    for series, each in found.pairs() if dataset.has_replicas else ():
        groups.setdefault((series.system, series.measured), []).append((series, each))
    for (system, measured), runs in groups.items():
        first, known = runs[0][0], [each.diffusion for _, each in runs if not each.refusal]
        if len(known) < 2 or not all(math.isclose(series.dt, first.dt, rel_tol=1e-4) for series, _ in runs):
            continue
        joint = diffusion_constant([series.y for series, _ in runs], first.dt)
        if not joint.refusal:
            # Runs may differ by more than their own noise.
            low, high = mean_of_means(np.array(known)).interval95
            reach = max(2 * joint.error, (high - low) / 2)
            ends = (max(0.0, joint.value - reach), joint.value + reach)
            value = with_interval(joint.value, ends, _diffusion_unit(dataset, first))
            yield Headline(f"{measured}, {system}", f"D = {value}", f"{len(runs)} runs together", first.place)


def _diffusion_unit(dataset: Dataset, series: Series) -> str:
    square, time = unit_power(series.unit, "²"), unit_of_x(dataset).removesuffix("s" * (not dataset.x.unit))
    return f"{square}/{time}" if square and time else unit_ratio(square, time)


def _layers(group: PerSet[Displacement], *, lines: bool) -> tuple[Curve, ...]:
    curves = [Curve(each.lag, each.msd, series.name, series.place) for series, each in group.pairs()]
    diffusing = [pair for pair in group.pairs() if lines and not pair[1].refusal]
    for index, (series, each) in enumerate(diffusing):
        # Through the curve, since noise in the positions or a ballistic start shifts it as a whole.
        anchor = max(1, round(_ANCHOR * each.lag.size))
        lag = np.geomspace(each.lag[1], _REACH * each.lag[-1], 200)
        line = each.msd[anchor] + 2 * each.diffusion * (lag - each.lag[anchor])
        colour = None if len(group.sets) == 1 else series.place
        curves.append(
            Curve(lag[line > 0], line[line > 0], "" if index else "Slope 2D", colour, style="dashed")
        )
    return tuple(curves)


def _report(context: Context) -> Report:
    dataset = load_series(context)
    found = displacements_of(context)
    panels = tuple(
        Panel(
            Axis("Lag", dataset.x.unit),
            Axis(named_for("MSD", dataset, group.sets), unit_power(group.sets[0].unit, "²")),
            _layers(group, lines=len(group.sets) <= _MOST_LINES),
        )
        for group in found.by_panel()
    )
    rows = tuple(
        (series.name, unit_power(series.unit, "²"), float(each.msd[1]), float(each.msd[-1]), each.plateau)
        for series, each in found.pairs()
    )
    constants = tuple(
        (series.name, _diffusion_unit(dataset, series), each.diffusion, each.diffusion_error)
        for series, each in found.pairs()
        if not each.refusal
    )
    tables = (
        Table(
            "Mean square displacement", ("Set", "Unit", "First lag", "Last lag", "Plateau if confined"), rows
        ),
        Table("Diffusion constant", ("Set", "Unit", "D", "Standard error"), constants),
    )
    return Report(
        figure=Figure("Mean square displacement", panels),
        headlines=(
            *system_headlines(dataset, found),
            *(diffusion_headline(dataset, *pair) for pair in found.pairs()),
        ),
        tables=tuple(table for table in tables if table.rows),
        findings=found.findings,
        per_time=tuple({_diffusion_unit(dataset, series) for series in found.sets}),
    )


ANALYSIS = Analysis(
    key="msd",
    title="MSD",
    options=(),
    run=_report,
    question="How fast does a position diffuse?",
    words=("diffusion constant", "coefficient", "mean square displacement", "Einstein"),
    purpose="Dynamics",
    needs=Trait.SERIES,
    ranks={Trait.POSITIONS: 0},
    method=Method(
        formulas=(
            r"M(j\,\Delta t) = \frac{1}{n - j} \sum_i (y_{i+j} - y_i)^2",
            r"M(t) \to 2Dt,\quad D = \frac{1}{2}\,S_v(0)",
        ),
        reading=(
            "A straight line of slope 2D is diffusion, and a parabola is drift. A confined quantity levels "
            "off at twice its variance. D and its error come from the spectrum S of the steps at its lowest "
            "frequencies, not from a fit to this curve. Long lags rest on few independent pairs, so even "
            "pure diffusion strays from the dashed line there. Positions must not jump across a "
            "periodic box."
        ),
        sentence=(
            "Mean square displacements were averaged over all time origins. Diffusion constants and their "
            "standard errors were taken from the spectrum of the displacements at zero frequency."
        ),
    ),
    outputs=(Output("-msd", "Write the mean square displacement of each set, and print its D.", "msd.xvg"),),
)
