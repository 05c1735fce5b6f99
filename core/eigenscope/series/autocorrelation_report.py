"""What the Autocorrelation tab shows."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from eigenscope.figures.description import Axis, Band, Curve, Figure, Layer, Rule
from eigenscope.findings import Action, Finding
from eigenscope.labels import quantity, with_unit
from eigenscope.report import Headline, Report, Table
from eigenscope.series.correlation_function import Autocorrelation
from eigenscope.series.dataset import Series
from eigenscope.series.fitting.curve import Fit, Parameter
from eigenscope.series.fitting.display import (
    MOST_HEADLINES,
    fit_headline,
    function_panels,
    parameter_tables,
    stacked,
    stated,
    window_handle,
)
from eigenscope.series.panels import PerSet, merged_findings, unit_product
from eigenscope.series.sampling.verdict import Verdict
from eigenscope.series.verdict_display import doubt

_MOST_BANDS = 2
_MOST_MARKERS = 60
_VIEWED_DECAYS = 2.5
_AGREEING = 1.3  # the largest ratio of two correlation times that needs no remark

Window = tuple[float | None, float | None]


def autocorrelation_report(
    curves: PerSet[Autocorrelation],
    fits: Sequence[Fit],
    verdicts: Sequence[Verdict],
    x: Axis,
    window: Window,
    stride: int,
) -> Report:
    """`fits` and `verdicts` go with the first of `curves`, as far as they reach."""
    verdict_of = dict(zip(curves.sets, verdicts, strict=False))
    remarks = merged_findings(
        (series.name, _remarks(each, verdict, x.unit))
        for (series, each), verdict in zip(curves.pairs(), verdicts, strict=False)
    )
    fit_of = dict(zip(curves.sets, fits, strict=False))
    lag = lag_axis(curves.results, x, window[1] if fits else None)
    last = max(float(each.time[-1]) for each in curves.results)
    handles = (
        (window_handle("autocorrelation_fit", window[0], window[1] or None, (0.0, last)),) if fits else ()
    )
    groups = []
    for group in curves.by_unit():
        panels = function_panels(
            lag,
            Axis("C(t)", group.sets[0].unit),
            (
                (correlation_curve(series, each, lag, stride), fit_of.get(series))
                for series, each in group.pairs()
            ),
            behind=noise_layers(group.pairs()),
            handles=handles,
        )
        groups.append(panels)
    panels, notes = stacked(groups)
    headlines = (
        fit_headline(series, fit_of[series], x.unit)
        if fits
        else _headline(series, each, verdict_of.get(series), x.unit)
        for series, each in curves.pairs(MOST_HEADLINES)
    )
    parameters = (
        (series, (*fit.parameters, *_fitted_integral(each, fit, window[0] or 0)))
        for (series, each), fit in zip(curves.pairs(), fits, strict=False)
    )
    return Report(
        figure=Figure("Autocorrelation", panels),
        headlines=tuple(headlines),
        tables=(*parameter_tables(parameters, x.unit), _times_table(curves, x.unit)),
        findings=(*curves.findings, *remarks, *notes),
        actions=_actions(curves.results, bool(fits), window),
    )


def decay_time(correlations: Sequence[Autocorrelation]) -> float:
    """When the slowest is lost in its noise, or ends."""
    return max(
        (each.decay_lag or each.values.size - 1) * each.dt * bool(each.values[0]) for each in correlations
    )


def fit_end(correlations: Sequence[Autocorrelation]) -> float:
    """A round lag at which to end a fit, so that it holds the decay and little noise."""
    return float(f"{max(decay_time(correlations), 10 * correlations[0].dt):.3g}")


def lag_axis(correlations: Sequence[Autocorrelation], x: Axis, reaching: float | None = None) -> Axis:
    """Its first view is the decay and a stretch of noise to compare it with."""
    end = max(_VIEWED_DECAYS * decay_time(correlations), 20 * correlations[0].dt)
    end = max(end, 1.1 * (reaching or 0))
    is_cut = end < max(each.time[-1] for each in correlations)
    return Axis("Lag", x.unit, limits=(-end / 50, end) if is_cut else None)


def correlation_curve(series: Series, correlation: Autocorrelation, lag: Axis, stride: int = 1) -> Curve:
    viewed = lag.limits[1] / correlation.dt if lag.limits else correlation.values.size
    has_markers = viewed / stride <= _MOST_MARKERS and correlation.values.size / stride <= 20_000
    time, values = correlation.time[::stride], correlation.values[::stride]
    return Curve(time, values, series.name, series.place, style="joined points" if has_markers else "line")


def noise_layers(curves: Iterable[tuple[Series, Autocorrelation]]) -> list[Layer]:
    """A band for each function; of many, only the widest."""
    bands = []
    for series, each in curves:
        if each.decay_lag is not None:
            lags = np.unique(np.geomspace(1, each.values.size - 1, 300).round())
            reach = each.noise_band(lags)
            bands.append(Band(lags * each.dt, -reach, reach, "", series.place))
    if len(bands) > _MOST_BANDS:
        widest = max(bands, key=lambda band: band.high[-1])
        return [replace(widest, name="Widest noise (95 %)", colour=None), Rule("y", 0.0)]
    return [*(replace(band, name="Noise (95 %)") for band in bands[:1]), *bands[1:], Rule("y", 0.0)]


def _headline(series: Series, correlation: Autocorrelation, verdict: Verdict | None, unit: str) -> Headline:
    time = correlation.correlation_time
    if correlation.decay_lag is None:
        reason = "the function does not decay to zero" if correlation.values[0] else "the set is constant"
        return Headline(series.name, "No correlation time", reason, series.place)
    if time <= 0:
        return Headline(
            series.name, "No correlation time", "oscillations cancel in its integral", series.place
        )
    if correlation.too_short or (verdict and verdict.is_run and verdict.estimate.too_short):
        return Headline(
            series.name, "Too short to tell", f"τ is {quantity(time, unit, 2)} or more", series.place
        )
    detail = f"correlation time: the integral up to {quantity(correlation.decay_lag * correlation.dt, unit)}"
    if abs(correlation.values[1]) < 0.2 * correlation.values[0] and time < correlation.dt:
        detail = "an upper limit: the points are too far apart to show the decay"
    return Headline(
        series.name, f"τ = {stated(time, correlation.correlation_time_error, unit)}", detail, series.place
    )


def _remarks(correlation: Autocorrelation, verdict: Verdict, unit: str) -> list[Finding]:
    """Where this correlation time and that of the Series tab disagree."""
    time, estimate = correlation.correlation_time, verdict.estimate
    has_time = time > 0 and not correlation.too_short
    if against := doubt(verdict, "this correlation time"):
        return [against] * has_time
    other = f"The Series tab gives a correlation time of {quantity(estimate.correlation_time, unit, 2)}"
    if not has_time and estimate.deviation and not time <= 0:
        text = f"{other}, by a method that needs fewer data than this integral. Take it as rough."
    elif time > correlation.dt and not 1 / _AGREEING < time / estimate.correlation_time < _AGREEING:
        text = (
            f"{other}. It judges by the slowest fluctuations, while this integral ends where the function "
            "is lost in its noise. Use that one for errors, and this one to describe the decay."
        )
    else:
        return []
    return [Finding(text, "note")]


def _fitted_integral(correlation: Autocorrelation, fit: Fit, begin: float) -> list[Parameter]:
    """gmx's Sum: the function's own integral up to the window, and the fit's from there."""
    if not correlation.normalized or math.isnan(fit.tail.value):
        return []
    if begin <= 0:
        return [replace(fit.tail, name="Integral of the fit")]
    total = Parameter("Integral with this tail", correlation.integral(begin) + fit.tail.value, math.nan, "x")
    return [fit.tail, total]


def _times_table(curves: PerSet[Autocorrelation], unit: str) -> Table:
    units = {series.unit for series in curves.sets}
    columns = (
        "Set",
        *(with_unit(name, unit) for name in ("τ", "Standard error", "Integrated up to")),
        with_unit("Integral of all lags", unit_product(units.pop(), unit) if len(units) == 1 else ""),
    )
    rows = (
        (
            series.name,
            each.correlation_time,
            each.correlation_time_error,
            (each.decay_lag or math.nan) * each.dt,
            each.integral(),
        )
        for series, each in curves.pairs()
    )
    return Table("Correlation times", columns, tuple(rows))


def _actions(correlations: Sequence[Autocorrelation], is_fitted: bool, window: Window) -> tuple[Action, ...]:
    narrowed = {"autocorrelation_fit.end": fit_end(correlations)} if window[1] is None else {}
    compare = Action("Compare functions", {"compare_fits.curve": "acf"}, "compare_fits")
    if not is_fitted:
        function = "exp" if correlations[0].normalized else "aexp"
        return Action("Fit an exponential", {"autocorrelation_fit.function": function, **narrowed}), compare
    return (Action("Fit only the decay", narrowed), compare) if narrowed else (compare,)
