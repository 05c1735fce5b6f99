"""Means, their errors, and the checks of sampling."""

from __future__ import annotations

import math
from dataclasses import replace

from eigenscope import results
from eigenscope.api.arguments import public
from eigenscope.api.sets import SeriesLike, one_set
from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Changes
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.framework.report import Report
from eigenscope.results.result import in_words
from eigenscope.results.tab import Tab
from eigenscope.series.analyses.block_error import block_errors_of
from eigenscope.series.analyses.overview import means_of
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics import block_error as blocks
from eigenscope.series.numerics import cosine_content as cosines
from eigenscope.series.numerics import deviation, filter
from eigenscope.series.numerics import distribution as histograms
from eigenscope.series.numerics import statistics as moments
from eigenscope.series.numerics.angles import centred
from eigenscope.series.numerics.sampling import drift, equilibration, uncertainty
from eigenscope.series.options.correlation import BlockOptions
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.options.statistics import CosineOptions, DistributionOptions, FilterOptions
from eigenscope.series.reporting.verdict_text import verdicts_on
from eigenscope.series.reporting.verdicts import Verdict


@public(uncertainty.estimate_mean)
def estimate_mean(
    y: SeriesLike, dt: float | None = None, *, period: float | None = None
) -> results.MeanEstimate:
    """The mean and its error, with the window's checks for equilibration and drift.

        estimate_mean(read_data("energy.xvg", begin=100)["Potential"])

    `y` is a `Series`, a pandas Series or an array. The first two bring their `dt`, which is otherwise 1.
    Angles are recognised as in the window, and a curve gets no error.
    """
    tab, verdict, report = _judged(y, dt, period)
    estimate = verdict.estimate if verdict.is_run else replace(verdict.estimate, error=math.nan)
    return results.MeanEstimate._of(
        estimate,
        tab,
        report,
        too_short=not verdict.has_error,
        is_steady=verdict.is_steady,
        start=float(tab.series.x[verdict.start]),
    )


@public(deviation.estimate_deviation)
def estimate_deviation(y: SeriesLike, *, period: float | None = None) -> results.DeviationEstimate:
    """The width of a `Series`, a pandas Series or an array. Unless it is steady, that has no error."""
    tab, verdict, report = _judged(y, None, period)
    estimate = replace(verdict.estimate, too_short=not (verdict.has_error and verdict.is_steady), findings=())
    found = deviation.deviation_about(_without_jumps(tab.series), estimate)
    return results.DeviationEstimate._of(found, tab, in_words(_findings_only(report), *found.findings))


@public(moments.statistics)
def statistics(y: SeriesLike) -> results.Statistics:
    """The moments of a `Series`, a pandas Series or an array; those of an angle about its circular mean."""
    tab, verdict, report = _judged(y)
    found = moments.statistics(_without_jumps(tab.series))
    return results.Statistics._of(
        found,
        tab,
        _findings_only(report),
        mean=verdict.estimate.mean,
        naive_error=found.naive_error if verdict.is_run else math.nan,
    )


@public(equilibration.detect_equilibration)
def detect_equilibration(y: SeriesLike, *, progress: Progress = NO_PROGRESS) -> results.Equilibration:
    """Where the window would start a `Series`, a pandas Series or an array.

    The test below is repeated on what is left, until that passes it too.
    """
    tab, verdict, report = _judged(y, progress=progress)
    series, index = tab.series, verdict.start
    settled = (
        not index or equilibration.detect_equilibration(_without_jumps(series), progress=progress).settled
    )
    return results.Equilibration._of(
        None, tab, _findings_only(report), index=index, settled=settled, start=float(series.x[index])
    )


@public(drift.detect_drift)
def detect_drift(y: SeriesLike) -> results.Drift:
    """Whether the whole of a `Series`, a pandas Series or an array is steady."""
    tab, _, report = _judged(y)
    return results.Drift._of(drift.detect_drift(_without_jumps(tab.series)), tab, _findings_only(report))


@public(blocks.block_error)
def block_error(
    y: SeriesLike,
    dt: float | None = None,
    *,
    min_blocks: int = 4,
    resolution: int = 10,
    single_exponential: bool = False,
    anticorrelation: bool = False,
    from_autocorrelation: bool = False,
    period: float | None = None,
    progress: Progress = NO_PROGRESS,
) -> results.BlockError:
    """gmx's error estimate, for a `Series`, a pandas Series or an array. Quote that of `estimate_mean`."""
    changes = {
        BlockOptions.min_blocks: min_blocks,
        BlockOptions.resolution: resolution,
        BlockOptions.single_exponential: single_exponential,
        BlockOptions.anticorrelation: anticorrelation,
        BlockOptions.from_autocorrelation: from_autocorrelation,
        InputOptions.period: period,
    }
    tab = Tab.on_sets("block_error", one_set(y, dt), changes, progress)
    return results.BlockError._of(block_errors_of(tab.context).results[0], tab)


@public(histograms.distribution)
def distribution(
    y: SeriesLike,
    *,
    bin_width: float | None = None,
    covering: tuple[float, float] | None = None,
    period: float | None = None,
) -> results.Distribution:
    """The histogram of a `Series`, a pandas Series or an array. Unless it is steady, bins have no error."""
    changes = {DistributionOptions.bin_width: bin_width, InputOptions.period: period}
    tab = Tab.on_sets("distribution", one_set(y), changes)
    series = tab.series
    found = histograms.distribution(series.y, bin_width=bin_width, covering=covering, period=series.period)
    if covering:  # which may have widened the bins
        tab = tab.changed({DistributionOptions.bin_width: found.bin_width})
    (verdict,) = verdicts_on(tab.context, [series])
    errors = found.density_error if verdict.is_run and verdict.is_steady else None
    return results.Distribution._of(found, tab, density_error=errors)


@public(cosines.cosine_content)
def cosine_content(
    y: SeriesLike, *, half_periods: int | None = None, centre: bool = False
) -> results.CosineContent:
    """Whether a `Series`, a pandas Series or an array resembles diffusion.

    `half_periods` is the number of a `Series` in its file, or that of its principal component; else 1.
    """
    tab, half_periods = _cosine_tab(y, half_periods, {CosineOptions.centre: centre})
    values = load_series(tab.context).sets[0].y
    return results.CosineContent._of(
        cosines.cosine_content(values, half_periods=half_periods, centre=centre), tab
    )


@public(cosines.cosine_content_by_length)
def cosine_content_by_length(y: SeriesLike, *, half_periods: int | None = None) -> results.CosineGrowth:
    """Whether a longer run resembles diffusion less. The arguments are those of `cosine_content`."""
    tab, half_periods = _cosine_tab(y, half_periods, {CosineOptions.view: "length"})
    values = load_series(tab.context).sets[0].y
    return results.CosineGrowth._of(cosines.cosine_content_by_length(values, half_periods=half_periods), tab)


@public(filter.cosine_filter)
def cosine_filter(
    y: SeriesLike, dt: float | None = None, *, length: float | None = None, period: float | None = None
) -> results.Filtered:
    """A `Series`, a pandas Series or an array, smoothed."""
    tab = Tab.on_sets("filter", one_set(y, dt), {FilterOptions.length: length, InputOptions.period: period})
    series = tab.series
    found = filter.cosine_filter(series.y, series.dt, length=length, period=series.period)
    return results.Filtered._of(found, tab, x=series.x[found.span])


def _judged(
    y: SeriesLike, dt: float | None = None, period: float | None = None, progress: Progress = NO_PROGRESS
) -> tuple[Tab, Verdict, Report]:
    """The Series tab's verdict and words, without the work on its tables."""
    tab = Tab.on_sets("overview", one_set(y, dt), {InputOptions.period: period}, progress)
    ((_, verdict),), report = means_of(tab.context)
    return tab, verdict, report


def _findings_only(report: Report) -> Report:
    return Report(findings=report.findings)


def _without_jumps(series: Series) -> Floats:
    return centred(series.y, series.period)


def _cosine_tab(y: SeriesLike, half_periods: int | None, changes: Changes) -> tuple[Tab, int]:
    data = one_set(y)
    (series,) = data.sets
    number = series.number or 1 if half_periods is None else half_periods
    return Tab.on_sets(
        "cosine_content", replace(data, sets=(replace(series, number=number),)), changes
    ), number
