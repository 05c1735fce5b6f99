"""Correlation functions and displacements."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eigenscope import results
from eigenscope.api.arguments import public
from eigenscope.api.sets import (
    SeriesLike,
    SetsLike,
    as_dataset,
    has_axis,
    listed_sets,
    one_set,
    together,
    with_step,
)
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Changes
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.results.tab import Tab
from eigenscope.series.analyses.autocorrelation import autocorrelation_fits_of, autocorrelations_of
from eigenscope.series.analyses.msd import displacements_of
from eigenscope.series.numerics.checks import real_array
from eigenscope.series.numerics.correlation import autocorrelation as functions
from eigenscope.series.numerics.correlation import fit as correlation_fit
from eigenscope.series.numerics.correlation import msd
from eigenscope.series.numerics.fitting.curve import find_function
from eigenscope.series.options.correlation import AutocorrelationFitOptions, AutocorrelationOptions
from eigenscope.series.options.inputs import InputOptions


@public(functions.autocorrelation)
def autocorrelation(
    y: SeriesLike,
    dt: float | None = None,
    *,
    length: int | None = None,
    subtract_mean: bool = True,
    normalize: bool = True,
    origin_step: int = 1,
    period: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> results.Autocorrelation:
    """How long a `Series`, a pandas Series or an array remembers. The first two bring their `dt`."""
    changes = {
        **_lags(length, origin_step),
        AutocorrelationOptions.subtract_mean: subtract_mean,
        AutocorrelationOptions.normalize: normalize,
        InputOptions.period: period,
    }
    return _correlation(Tab.on_sets("autocorrelation", one_set(y, dt), changes, progress))


@public(functions.vector_autocorrelation)
def vector_autocorrelation(
    vectors: SetsLike,
    dt: float | None = None,
    *,
    order: int = 1,
    length: int | None = None,
    origin_step: int = 1,
    progress: Progress = NO_PROGRESS,
) -> results.Autocorrelation:
    """How fast a vector turns: an array, or a `Dataset` or DataFrame whose three sets are x, y and z."""
    if has_axis(vectors):
        data = as_dataset(vectors, "vectors")
    else:
        array = real_array(vectors, "vectors")
        if array.shape[1:] != (3,):
            raise InputError(f"vectors must have the shape (n, 3); got {array.shape}.")
        data = together(listed_sets(np.transpose(array), "vectors"))
    if len(data) != 3:
        raise InputError(f"vectors must be three sets, x, y and z; got {len(data)}.")
    if order not in (1, 2, 3):
        raise InputError(f"The order must be 1, 2 or 3; got {order}.")
    changes = {**_lags(length, origin_step), AutocorrelationOptions.legendre: str(order)}
    return _correlation(Tab.on_sets("autocorrelation", with_step(data, dt), changes, progress))


@public(functions.average_autocorrelation)
def average_autocorrelation(correlations: Sequence[results.Autocorrelation]) -> results.Autocorrelation:
    """The average of results of `autocorrelation`. It can be plotted if they were all made alike."""
    found = functions.average_autocorrelation(correlations)
    tabs = [each._tab for each in correlations if each._tab]
    if len(tabs) < len(correlations) or len({tab.context.settings for tab in tabs}) > 1:
        return results.Autocorrelation._of(found, None)
    data = together([replace(tab.data, sets=(series,)) for tab in tabs for series in tab.data])
    changes = {**tabs[0].context.settings.values(), AutocorrelationOptions.combine: True}
    return results.Autocorrelation._of(found, Tab.on_sets("autocorrelation", data, changes))


@public(correlation_fit.fit_autocorrelation)
def fit_autocorrelation(
    correlation: results.Autocorrelation,
    function: str = "exp",
    *,
    begin: float | None = 0.0,
    end: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> results.Fit:
    """The decay times in a result of `autocorrelation`."""
    find_function(function)
    changes = {
        AutocorrelationFitOptions.function: function,
        AutocorrelationFitOptions.begin: begin or None,
        AutocorrelationFitOptions.end: end,
    }
    if tab := correlation._tab and correlation._tab.at_rest().changed(changes).watched(progress):
        (found,) = autocorrelation_fits_of(tab.context)
    else:
        found = correlation_fit.fit_autocorrelation(
            correlation, function, begin=begin or 0, end=end, progress=progress
        )
    return results.Fit._of(found, tab, diagnostics=None)  # they serve to rank fits, and do not pickle


@public(msd.mean_square_displacement)
def mean_square_displacement(
    y: SeriesLike, dt: float | None = None, *, progress: Progress = NO_PROGRESS
) -> results.Displacement:
    """How far a coordinate diffuses: a `Series`, a pandas Series or an array."""
    tab = Tab.on_sets("msd", one_set(y, dt), progress=progress)
    return results.Displacement._of(displacements_of(tab.context).results[0], tab)


def _lags(length: int | None, origin_step: int) -> Changes:
    return {
        AutocorrelationOptions.length: length,
        AutocorrelationOptions.every_origin: origin_step == 1,
        AutocorrelationOptions.origin_step: origin_step,
    }


def _correlation(tab: Tab) -> results.Autocorrelation:
    return results.Autocorrelation._of(autocorrelations_of(tab.context).results[0], tab)
