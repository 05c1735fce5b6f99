"""The Power law tab (-power)."""

from dataclasses import replace

import numpy as np

from eigenscope.base.labels import number
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Figure
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.power_law import PowerLaw, power_law
from eigenscope.series.reporting.fits import Overlay, fit_panels, sharing_noise, stacked, stated
from eigenscope.series.reporting.over_runs import RunResult, RunResults, with_means_over_runs
from eigenscope.series.reporting.panels import data_curve, left_out_curves, time_range_handle, y_axis
from eigenscope.series.reporting.per_set import PerSet, analyse_each


def power_laws(context: Context) -> PerSet[PowerLaw]:
    sets = _from_one(context, load_series(context)).sets
    shared = sharing_noise(context)

    def law(series: Series) -> PowerLaw:
        return power_law(series.x, series.y, shared_noise=series.place in shared)

    return analyse_each(sets, law, context.progress, "Fitting")


def counts_rows(context: Context) -> bool:
    """Whether x is only the number of the row."""
    return load_series(context).x.name == "Row"


def _from_one(context: Context, dataset: Dataset) -> Dataset:
    """Rows count from 0 elsewhere. Here they count from 1, as in gmx, since 0 has no logarithm."""
    if not counts_rows(context):
        return dataset
    sets = tuple(replace(series, x=series.x + 1) for series in dataset.sets)
    return replace(dataset, sets=sets, x=Axis("Row, from 1"))


def run_results(context: Context) -> RunResults:
    for series, law in power_laws(context).pairs():
        yield (
            series,
            [RunResult("exponent", law.exponent), RunResult("prefactor", law.prefactor, is_leading=False)],
        )


def _report(context: Context) -> Report:
    found = power_laws(context)
    dataset = _from_one(context, load_series(context))
    whole = _from_one(context, load_series(context, whole=True))
    fitted = tuple(replace(series, x=law.x, y=law.y, dy=None) for series, law in found.pairs())
    drawable = replace(whole, sets=tuple(each for each in map(_positive_part, whole.sets) if each.y.size))
    handle = time_range_handle(drawable, replace(dataset, sets=fitted), "Fit window")
    groups = [
        fit_panels(
            replace(dataset.x, log=True),
            replace(y_axis(dataset, group.sets), log=True),
            [
                Overlay(data_curve(series), law.x, law.y * np.exp(-law.residuals), law.residuals)
                for series, law in group.pairs()
            ],
            behind=left_out_curves(drawable, group.sets),
            handles=() if counts_rows(context) else (handle,),
            residual_axis=Axis("ln(y/fit)"),
        )
        for group in replace(found, sets=fitted).by_panel()
    ]
    panels, notes = stacked(groups)
    for_x = f" for x in {dataset.x.unit}" if dataset.x.unit else ""  # the axis may show another unit
    headlines = tuple(
        Headline(
            series.name,
            f"exponent {stated(law.exponent, law.exponent_error, '', law.degrees_of_freedom)}",
            f"prefactor {stated(law.prefactor, law.prefactor_error, '', law.degrees_of_freedom)}{for_x} · "
            f"scatter of ln y {number(law.scatter, 2)}",
            series.place,
        )
        for series, law in found.pairs()
    )
    rows = tuple(
        (
            series.name,
            law.x.size,
            law.exponent,
            law.exponent_error,
            law.prefactor,
            law.prefactor_error,
            law.scatter,
        )
        for series, law in found.pairs()
    )
    columns = ("Set", "Points", "Exponent a", "Error of a", "Prefactor b", "Error of b", "Scatter of ln y")
    report = Report(
        figure=Figure("Power law", panels),
        headlines=headlines,
        tables=(Table(f"Power law{for_x}", columns, rows),),
        findings=(*found.findings, *notes),
    )
    return with_means_over_runs(report, context, run_results)


def _positive_part(series: Series) -> Series:
    kept = (series.x > 0) & (series.y > 0)
    return series if kept.all() else replace(series, x=series.x[kept], y=series.y[kept], dy=None)


ANALYSIS = Analysis(
    key="power_law",
    title="Power law",
    options=(),
    run=_report,
    question="With which power of x does it grow?",
    words=("exponent", "log-log", "scaling", "anomalous diffusion"),
    purpose="Fits",
    ranks={Trait.MSD: 2},
    method=Method(
        formulas=(r"y = b\,x^a", r"\ln y = a \ln x + \ln b"),
        reading=(
            "A power law is a straight line on these logarithmic axes, and its slope is the exponent: 1 for "
            "the MSD of diffusion, 2 for ballistic motion. Evenly spaced points crowd at the right and rule "
            "the fit, so drag the window onto the straight part. Less than a decade in x shows little. The "
            "exponent of an MSD gets its error only from several runs."
        ),
        sentence="Power laws were fitted by linear least squares on logarithmic axes.",
    ),
    outputs=(Output("-power", "Print the fit of each set to b·t^a."),),
)
