"""Fits and integrals of curves."""

from __future__ import annotations

import sys

from numpy.typing import ArrayLike

from eigenscope import results
from eigenscope.api.arguments import public
from eigenscope.api.sets import SeriesLike, SetsLike, curve, listed_sets, one_set, together
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.results.tab import Tab
from eigenscope.series.analyses.fit import fits_of
from eigenscope.series.analyses.power_law import power_laws
from eigenscope.series.analyses.regression import combination, lines
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics import integral as integration
from eigenscope.series.numerics import linear_fits
from eigenscope.series.numerics import power_law as power_fits
from eigenscope.series.numerics.fitting import curve as curve_fits
from eigenscope.series.options.fits import FitOptions, RegressionOptions
from eigenscope.series.options.statistics import IntegralOptions
from eigenscope.series.reporting.fits import sharing_noise


@public(curve_fits.fit)
def fit(
    x: SeriesLike,
    y: SeriesLike | None = None,
    function: str = "aexp",
    *,
    dy: ArrayLike | None = None,
    begin: float | None = None,
    end: float | None = None,
    shared_noise: bool = False,
    progress: Progress = NO_PROGRESS,
) -> results.Fit:
    """A function through two arrays, `fit(x, y, "exp")`, or a set with its own x, `fit(series, "exp")`."""
    values, function = (None, y) if isinstance(y, str) else (y, function)
    curve_fits.find_function(function)
    changes = {FitOptions.function: function, FitOptions.begin: begin, FitOptions.end: end}
    tab = Tab.on_sets("fit", curve(x, values, dy, shared_noise=shared_noise), changes, progress)
    return results.Fit._of(fits_of(tab.context).results[0], tab)


@public(linear_fits.linear_regression)
def linear_regression(
    x: SeriesLike, y: SeriesLike | None = None, *, dy: ArrayLike | None = None, shared_noise: bool = False
) -> results.Line:
    """A line through two arrays or sets, or through one `Series` or pandas Series against its own x."""
    data = curve(x, y, dy, shared_noise=shared_noise)
    tab = Tab.on_sets("regression", data, {RegressionOptions.against: "x"})
    return results.Line._of(lines(tab.context).results[0], tab)


@public(linear_fits.multilinear_regression)
def multilinear_regression(
    y: SeriesLike, predictors: SetsLike, *, progress: Progress = NO_PROGRESS
) -> results.Combination:
    """One set as a sum of others: a list, a `Dataset` or a DataFrame. Sets with times are matched by them."""
    data = together([one_set(y), *listed_sets(predictors, "predictors")])
    tab = Tab.on_sets("regression", data, {RegressionOptions.against: "sets"}, progress)
    return results.Combination._of(combination(load_series(tab.context), progress)[1], tab)


@public(power_fits.power_law)
def power_law(x: SeriesLike, y: SeriesLike | None = None, *, shared_noise: bool = False) -> results.PowerLaw:
    """A power law through two arrays, or through one `Series` or pandas Series against its own x."""
    tab = Tab.on_sets("power_law", curve(x, y, shared_noise=shared_noise))
    return results.PowerLaw._of(power_laws(tab.context).results[0], tab)


@public(integration.integral)
def integral(
    x: SeriesLike,
    y: SeriesLike | None = None,
    *,
    dy: ArrayLike | None = None,
    average_from: float | None = None,
    shared_noise: bool = False,
) -> results.Integral:
    """The area under two arrays, or under one `Series` or pandas Series against its own x."""
    tab = Tab.on_sets("integral", curve(x, y, dy, shared_noise=shared_noise))
    (series,) = load_series(tab.context)
    found = integration.integral(
        series.x,
        series.y,
        dy=series.dy,
        average_from=average_from,
        shared_noise=bool(sharing_noise(tab.context)),
    )
    if average_from is not None:  # the option takes 0 for off, as gmx does
        tab = tab.changed({IntegralOptions.average_from: max(average_from, sys.float_info.min)})
    return results.Integral._of(found, tab)
