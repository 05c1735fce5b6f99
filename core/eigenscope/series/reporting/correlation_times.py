"""Correlation times in words and as a table, and where the verdict of the Series tab overrules them."""

import math
from collections.abc import Sequence

from eigenscope.base.findings import Finding
from eigenscope.base.labels import quantity, with_unit
from eigenscope.base.units import unit_product
from eigenscope.framework.report import Headline, Table
from eigenscope.series.dataset import Series
from eigenscope.series.numerics.correlation.function import Autocorrelation
from eigenscope.series.reporting.fits import stated
from eigenscope.series.reporting.per_set import PerSet
from eigenscope.series.reporting.verdict_text import doubt
from eigenscope.series.reporting.verdicts import Verdict

_AGREEING_RATIO = 1.3  # the largest ratio of two correlation times that needs no remark


def not_to_quote(curves: PerSet[Autocorrelation], verdicts: Sequence[Verdict]) -> set[Series]:
    """Sets whose time would get a ± that the Series tab rules out. One that is too short gets none anyway."""
    return {
        series
        for (series, each), verdict in zip(curves.pairs(), verdicts, strict=False)
        if doubt(verdict, "") and not (each.too_short and verdict.is_steady)
    }


def time_headline(
    series: Series, correlation: Autocorrelation, verdict: Verdict | None, unit: str
) -> Headline:
    time = correlation.correlation_time
    if correlation.decay_lag is None:
        reason = "the function does not decay to zero" if correlation.values[0] else "the set is constant"
        return Headline(series.name, "No correlation time", reason, series.place)
    if time <= 0:
        return Headline(
            series.name, "No correlation time", "oscillations cancel in its integral", series.place
        )
    if verdict and verdict.needs_cut:
        return Headline(series.name, "No correlation time", "leave out the start first", series.place)
    if correlation.too_short or (verdict and verdict.is_run and not verdict.has_error):
        return Headline(
            series.name, "Too short to tell", f"τ is {quantity(time, unit, 2)} or more", series.place
        )
    if verdict and verdict.is_run and not verdict.is_steady:
        value = f"about {quantity(time, unit, 1)}"
        return Headline(series.name, value, "not steady, so this is no correlation time", series.place)
    detail = f"correlation time: the integral up to {quantity(correlation.decay_lag * correlation.dt, unit)}"
    if abs(correlation.values[1]) < 0.2 * correlation.values[0] and time < correlation.dt:
        detail = "an upper limit: the points are too far apart to show the decay"
    error = correlation.correlation_time_error
    if math.isnan(error):
        return Headline(series.name, f"τ ≈ {quantity(time, unit, 2)}", detail, series.place)
    value = f"τ = {stated(time, error, unit)}"
    return Headline(series.name, value, f"{detail}, if no faint tail follows", series.place)


def time_remarks(correlation: Autocorrelation, verdict: Verdict, unit: str) -> list[Finding]:
    """Where this correlation time and that of the Series tab disagree."""
    time, estimate = correlation.correlation_time, verdict.estimate
    has_time = time > 0 and not correlation.too_short
    if against := doubt(verdict, "this correlation time"):
        return [against] * has_time
    other = f"The Series tab gives a correlation time of {quantity(estimate.correlation_time, unit, 2)}"
    if not has_time and estimate.deviation and not time <= 0:
        text = f"{other}, by a method that needs fewer data than this integral. Take it as rough."
    elif (
        time > correlation.dt and not 1 / _AGREEING_RATIO < time / estimate.correlation_time < _AGREEING_RATIO
    ):
        text = (
            f"{other}. It judges by the slowest fluctuations, while this integral ends where the function "
            "is lost in its noise. Use that one for errors, and this one to describe the decay."
        )
    else:
        return []
    return [Finding(text, "note")]


def times_table(curves: PerSet[Autocorrelation], unit: str) -> Table:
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
    return Table("Correlation times", columns, tuple(rows), rough=(1,))
