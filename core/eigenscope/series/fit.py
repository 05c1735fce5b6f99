"""Fitting a function to the data themselves (-fitfn, -g, -fitted)."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.errors import InputError
from eigenscope.figures.description import Figure
from eigenscope.findings import Action
from eigenscope.memory import require_memory
from eigenscope.options import Options, option
from eigenscope.progress import UNWATCHED, Progress
from eigenscope.report import Report
from eigenscope.series.checks import checked_errors, moderate_values
from eigenscope.series.dataset import Series
from eigenscope.series.fitting.curve import Fit, find_function, fit_points, within
from eigenscope.series.fitting.display import (
    FUNCTION_CHOICES,
    MOST_HEADLINES,
    fit_headline,
    function_panels,
    parameter_tables,
    stacked,
    window_handle,
    with_advice,
)
from eigenscope.series.fitting.points import Points
from eigenscope.series.linear_fits import usable_errors
from eigenscope.series.loading.inputs import input_groups, load_series
from eigenscope.series.panels import PerSet, analyse_each, data_curve, x_range, y_axis
from eigenscope.specs import Choice, Real


@dataclass(frozen=True, kw_only=True)
class FitOptions(Options, key="fit", title="Fit"):
    function: str = option(
        "none",
        Choice("-fitfn", "Function", "The function to fit to the data.", choices=FUNCTION_CHOICES),
        in_window="exp3",
    )
    begin: float | None = option(
        None, Real("-beginfit", "Fit from", "The first x of the fit.", automatic="start", unit="{x}")
    )
    end: float | None = option(
        None, Real("-endfit", "Fit to", "The last x of the fit.", automatic="end", magic=("-1",), unit="{x}")
    )


def fit(
    x: ArrayLike,
    y: ArrayLike,
    function: str = "aexp",
    *,
    dy: ArrayLike | None = None,
    begin: float | None = None,
    end: float | None = None,
    progress: Progress = UNWATCHED,
) -> Fit:
    """The least-squares fit of `function` to the points with `begin` ≤ x ≤ `end`. No start is needed.

        exp       exp(−x/τ)                                  τ
        aexp      A exp(−x/τ)                                τ, A
        exp_exp   A exp(−x/τ₁) + (1 − A) exp(−x/τ₂)          τ₁, A, τ₂
        exp3, exp5, exp7, exp9
                  1 to 4 terms A exp(−x/τ), and a constant   A₁, τ₁, A₂, τ₂, …, c
        vac       exp(−v) (cosh wv + sinh(wv)/w), with v = x/(2τ) and w = √(1 − q)       τ, q
        erffit    (l + r)/2 − (l − r)/2 erf((x − centre)/s²)                             l, r, centre, s

    The standard errors follow from `dy` if it is given, and else from the scatter of the residuals; they
    are widened if the residuals are correlated. Check `failure`: a fit whose parameters the data do not
    determine has none.
    """
    return fit_several(x, y, [function], dy, begin, end, progress)[0]


def fit_several(
    x: ArrayLike,
    y: ArrayLike,
    functions: Sequence[str],
    dy: ArrayLike | None,
    begin: float | None,
    end: float | None,
    progress: Progress,
) -> list[Fit]:
    """`fit` for each of `functions`, which share much of the work."""
    x = moderate_values(x, "x")
    y = moderate_values(y, like=x)
    require_memory(64 * x.size, "The fit")
    errors, findings = (None, []) if dy is None else usable_errors(checked_errors(dy, like=x))
    weight = np.ones(x.size) if errors is None else 1 / errors
    if (x[1:] < x[:-1]).any():
        order = np.argsort(x, kind="stable")
        x, y, weight = x[order], y[order], weight[order]
    window = within(x, begin, end)
    fits = fit_points(
        list(map(find_function, functions)),
        Points(x, y, weight)[window],
        errors_known=errors is not None,
        progress=progress,
    )
    return [replace(each, findings=(*each.findings, *findings)) for each in fits]


def fits_of(context: Context) -> PerSet[Fit]:
    """A fit to each set; those that failed are among them."""
    return context.remember("fit.fits", (FitOptions, *input_groups(context)), _fit_each)


def _fit_each(context: Context) -> PerSet[Fit]:
    options = context.settings[FitOptions]
    if options.function == "none":
        raise InputError("A fit (-g, -fitted) needs a function: choose one (-fitfn).", option="fit.function")

    def fit_set(series: Series) -> Fit:
        result = fit(series.x, series.y, dy=series.dy, **vars(options), progress=context.progress)
        return replace(result, findings=with_advice(result, "fit.function"))

    return analyse_each(load_series(context).sets, fit_set, context.progress, "Fitting")


def _run(context: Context) -> Report:
    data, options, fits = load_series(context), context.settings[FitOptions], fits_of(context)
    handle = window_handle("fit", options.begin, options.end, x_range(data.sets))
    panels, notes = stacked(
        [
            function_panels(
                data.x,
                y_axis(data, group.sets),
                ((data_curve(series), each) for series, each in group.pairs()),
                handles=(handle,),
            )
            for group in fits.by_unit()
        ]
    )
    same_window = {
        "compare_fits.curve": "data",
        "compare_fits.begin": options.begin,
        "compare_fits.end": options.end,
    }
    return Report(
        figure=Figure(f"Fit of {FUNCTION_CHOICES[options.function]}", panels),
        headlines=tuple(fit_headline(*pair, data.x.unit) for pair in fits.pairs(MOST_HEADLINES)),
        tables=parameter_tables(((series, each.parameters) for series, each in fits.pairs()), data.x.unit),
        findings=(*fits.findings, *notes),
        actions=(Action("Compare functions", same_window, "compare_fits"),),
    )


ANALYSIS = Analysis(
    key="fit",
    title="Fit",
    options=(FitOptions,),
    run=_run,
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
            "data do not determine its parameters: take a function with fewer."
        ),
        sentence="Functions were fitted by nonlinear least squares with variable projection.",
        papers=("G. H. Golub and V. Pereyra, SIAM J. Numer. Anal. 10, 413 (1973)",),
    ),
    outputs=(
        Output("-fitted", "Write the data with the fitted function.", "fitted.xvg"),
        Output("-g", "Write the fitted parameters; with -ac, fit the data as well.", "fitlog.log"),
    ),
)
