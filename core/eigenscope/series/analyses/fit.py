"""The Fit tab: a function fitted to the data themselves (-fitfn, -g, -fitted)."""

from dataclasses import replace

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Figure
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Report
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import input_groups, load_series
from eigenscope.series.numerics.fitting.curve import Fit, fit
from eigenscope.series.options.fits import FUNCTION_CHOICES, CompareOptions, FitOptions
from eigenscope.series.reporting.fits import (
    MOST_HEADLINES,
    fit_headline,
    function_panels,
    parameter_tables,
    sharing_noise,
    shown_parameters,
    stacked,
    window_handle,
    with_advice,
)
from eigenscope.series.reporting.over_runs import RunResults, parameter_results, with_means_over_runs
from eigenscope.series.reporting.panels import data_curve, x_range, y_axis
from eigenscope.series.reporting.per_set import PerSet, analyse_each


def fits_of(context: Context) -> PerSet[Fit]:
    """A fit to each set, including the fits that failed."""
    return context.remember("fit.fits", (FitOptions, *input_groups(context)), _fit_each)


def _fit_each(context: Context) -> PerSet[Fit]:
    options = context.settings[FitOptions]
    if options.function == "none":
        raise InputError(
            "A fit (-g, -fitted) needs a function: choose one (-fitfn).", option=FitOptions.function
        )

    shared = sharing_noise(context)

    def fit_set(series: Series) -> Fit:
        result = fit(
            series.x,
            series.y,
            dy=series.dy,
            **vars(options),
            shared_noise=series.place in shared,
            progress=context.progress,
        )
        return replace(result, findings=with_advice(result, FitOptions.function))

    return analyse_each(load_series(context).sets, fit_set, context.progress, "Fitting")


def run_results(context: Context) -> RunResults:
    unit = load_series(context).x.unit
    for series, each in fits_of(context).pairs():
        yield series, parameter_results(shown_parameters(each), unit, series.unit)


def _report(context: Context) -> Report:
    data, options, fits = load_series(context), context.settings[FitOptions], fits_of(context)
    handle = window_handle((FitOptions.begin, FitOptions.end), options.begin, options.end, x_range(data.sets))
    panels, notes = stacked(
        [
            function_panels(
                data.x,
                y_axis(data, group.sets),
                ((data_curve(series), each) for series, each in group.pairs()),
                handles=(handle,),
            )
            for group in fits.by_panel()
        ]
    )
    same_window = {
        CompareOptions.curve: "data",
        CompareOptions.begin: options.begin,
        CompareOptions.end: options.end,
    }
    report = Report(
        figure=Figure(f"Fit: {FUNCTION_CHOICES[options.function].lower()}", panels),
        headlines=tuple(fit_headline(*pair, data.x.unit) for pair in fits.pairs(MOST_HEADLINES)),
        tables=parameter_tables(
            ((series, shown_parameters(each)) for series, each in fits.pairs()), data.x.unit
        ),
        findings=(*fits.findings, *notes),
        actions=(Action("Compare functions", same_window, "compare_fits"),),
    )
    return with_means_over_runs(report, context, run_results)


ANALYSIS = Analysis(
    key="fit",
    title="Fit",
    options=(FitOptions,),
    run=_report,
    question="Which time constants describe this curve?",
    words=("exponential", "decay", "lifetime", "relaxation", "rate"),
    purpose="Fits",
    ranks={Trait.DECAY: 3},
    method=Method(
        formulas=(
            r"\mathrm{exp,\ aexp:}\quad e^{-x/\tau},\quad A\,e^{-x/\tau}",
            r"\mathrm{exp\_exp:}\quad A\,e^{-x/\tau_1} + (1-A)\,e^{-x/\tau_2}",
            r"\mathrm{exp3\ to\ exp9:}\quad \sum_j A_j\,e^{-x/\tau_j} + c",
            r"\mathrm{vac:}\quad e^{-v}\left(\cosh wv + \frac{\sinh wv}{w}\right),\quad "
            r"v = \frac{x}{2\tau},\quad w = \sqrt{1-q}",
            r"\mathrm{erffit:}\quad \frac{l+r}{2} - \frac{l-r}{2}\,\mathrm{erf}\,\frac{x-x_0}{s^2}",
        ),
        reading=(
            "Drag the edges of the window to choose the points. The residuals should look like noise "
            "around zero; a pattern means that the function lacks something. A fit is withheld if the "
            "data do not determine its parameters: take a function with fewer. A correlation function from a "
            "file gets its errors only from several runs."
        ),
        sentence="Functions were fitted by nonlinear least squares with variable projection.",
        papers=("G. H. Golub and V. Pereyra, SIAM J. Numer. Anal. 10, 413 (1973)",),
    ),
    outputs=(
        Output("-fitted", "Write the data with the fitted function.", "fitted.xvg"),
        Output("-g", "Write the fitted parameters; with -ac, fit the data as well.", "fitlog.log"),
    ),
)
