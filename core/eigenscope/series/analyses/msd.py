"""The MSD tab (-msd)."""

from dataclasses import replace

from eigenscope.base.labels import quantity
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.figures.description import Axis, Curve, Figure, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.msd import Displacement, mean_square_displacement
from eigenscope.series.reporting.panels import PerSet, analyse_each, named_for, unit_power


def displacements(dataset: Dataset, progress: Progress = NO_PROGRESS) -> PerSet[Displacement]:
    spacing = dataset.spacing_findings("The mean square displacement")
    found = analyse_each(
        dataset.sets,
        lambda series: mean_square_displacement(series.y, series.dt, progress=progress),
        progress,
    )
    return replace(found, findings=(*spacing, *found.findings))


def _report(context: Context) -> Report:
    dataset = load_series(context)
    found = displacements(dataset, context.progress)
    panels = tuple(
        Panel(
            Axis("Lag", dataset.x.unit),
            Axis(named_for("MSD", dataset, group.sets), unit_power(group.sets[0].unit, "²")),
            tuple(Curve(each.lag, each.msd, series.name, series.place) for series, each in group.pairs()),
        )
        for group in found.by_panel()
    )
    headlines, rows = [], []
    for series, each in found.pairs():
        unit, first, last = unit_power(series.unit, "²"), float(each.msd[1]), float(each.msd[-1])
        detail = f"at {quantity(each.lag[-1], dataset.x.unit, 4)} · 2σ² = {quantity(each.plateau, unit)}"
        headlines.append(Headline(series.name, quantity(last, unit), detail, series.place))
        rows.append((series.name, unit, first, last, each.plateau))
    return Report(
        figure=Figure("Mean square displacement", panels),
        headlines=tuple(headlines),
        tables=(
            Table("Mean square displacement", ("Set", "Unit", "First lag", "Last lag", "2σ²"), tuple(rows)),
        ),
        findings=found.findings,
    )


ANALYSIS = Analysis(
    key="msd",
    title="MSD",
    options=(),
    run=_report,
    method=Method(
        formulas=(r"M(j\,\Delta t) = \frac{1}{n - j} \sum_i (y_{i+j} - y_i)^2",),
        reading=(
            "A straight line of slope 2D is diffusion, and a parabola is drift. A confined quantity levels "
            "off at twice its variance, after its correlation time. Long lags rest on few independent "
            "pairs, so trust the first tenth most. Positions must not jump across a periodic box."
        ),
        sentence="Mean square displacements were averaged over all time origins.",
    ),
    outputs=(Output("-msd", "Write the mean square displacement of each set.", "msd.xvg"),),
)
