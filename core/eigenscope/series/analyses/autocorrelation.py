"""The Autocorrelation tab (-ac)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding, merged_findings
from eigenscope.base.labels import listed, quantity, with_unit
from eigenscope.base.parallel import map_chunks
from eigenscope.base.traits import Trait
from eigenscope.base.units import unit_power, unit_product
from eigenscope.figures.description import Axis, Band, Curve, Figure, Layer, Rule
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import input_groups, load_series
from eigenscope.series.numerics.correlation.autocorrelation import (
    Autocorrelation,
    autocorrelation,
    average_autocorrelation,
    fit_autocorrelation,
    vector_autocorrelation,
)
from eigenscope.series.numerics.fitting.curve import Fit, Parameter
from eigenscope.series.options.correlation import AutocorrelationFitOptions, AutocorrelationOptions
from eigenscope.series.options.fits import CompareOptions
from eigenscope.series.reporting.fits import (
    MOST_HEADLINES,
    fit_headline,
    function_panels,
    parameter_tables,
    shown_parameters,
    stacked,
    stated,
    window_handle,
    with_advice,
)
from eigenscope.series.reporting.green_kubo import green_kubo_report
from eigenscope.series.reporting.over_runs import Result, RunResults, results_of, with_means_over_runs
from eigenscope.series.reporting.panels import named_for
from eigenscope.series.reporting.per_set import PerSet, analyse_each
from eigenscope.series.reporting.verdict_text import doubt, verdicts_on
from eigenscope.series.reporting.verdicts import Verdict, unit_of_x

_MOST_BANDS = 2  # more noise bands would hide each other
_MOST_MARKERS = 60  # in view; more run together into a line
_VIEWED_DECAYS = 2.5  # the first view shows the decay, and more than as much noise after it
_AGREEING_RATIO = 1.3  # the largest ratio of two correlation times that needs no remark

Window = tuple[float | None, float | None]


def autocorrelations_of(context: Context) -> PerSet[Autocorrelation]:
    """The functions that the options ask for. Each goes with a set that has its name, colour and unit."""
    return context.remember(
        "autocorrelation.functions", (AutocorrelationOptions, *input_groups(context)), _correlate_each
    )


def _correlate_each(context: Context) -> PerSet[Autocorrelation]:
    data = load_series(context, wrapped=True)
    options = context.settings[AutocorrelationOptions]
    findings = list(data.spacing_findings("The autocorrelation"))
    order = int(options.legendre)
    step = 1 if options.every_origin else options.origin_step
    if step != options.origin_step:
        text = "The origin spacing (-nrestart) acts only when not every origin is used (-nofftcorr)."
        findings.append(Finding(text, "note", option=AutocorrelationOptions.every_origin))
    vectors = _in_threes(data.sets) if order else {}

    def correlate(series: Series) -> Autocorrelation:
        if order:
            return vector_autocorrelation(
                np.transpose([axis.y for axis in vectors[series]]),
                series.dt,
                order=order,
                length=options.length,
                origin_step=step,
                progress=context.progress,
            )
        return autocorrelation(
            series.y,
            series.dt,
            length=options.length,
            subtract_mean=options.subtract_mean,
            normalize=options.normalize,
            origin_step=step,
            period=series.period,
            progress=context.progress,
        )

    done = analyse_each(list(vectors or data.sets), correlate, context.progress, "Correlating", of_runs=True)
    if options.combine and len(done.sets) > 1:
        if len({series.unit for series in done.sets}) > 1:
            text = "The sets differ in unit, so their average (-oneacf) depends on the choice of units."
            findings.append(Finding(text, option=AutocorrelationOptions.combine))
        average = average_autocorrelation(done.results)
        name = f"Average of {len(done.sets)} {'vectors' if order else 'sets'}"
        if left_out := [each.name for each in vectors or data.sets if each not in done.sets]:
            findings.append(
                Finding(f"The average leaves out {listed(left_out)}. Turn it off (-oneacf) to see why.")
            )
        done = PerSet(
            (replace(done.sets[0], name=name),),
            (average,),
            done.findings if done.sets[0].kind == "curve" else average.findings,
        )
    sets = (replace(each, unit="" if options.normalize else unit_power(each.unit, "²")) for each in done.sets)
    return PerSet(tuple(sets), done.results, (*findings, *done.findings))


def _in_threes(sets: Sequence[Series]) -> dict[Series, Sequence[Series]]:
    if len(sets) % 3:
        raise InputError(
            f"As vectors (-P), sets go in threes, as x, y and z, but the number of sets is {len(sets)}.",
            option=AutocorrelationOptions.legendre,
        )
    triples = [sets[start : start + 3] for start in range(0, len(sets), 3)]
    if any(len({axis.y.size for axis in triple}) > 1 for triple in triples):
        raise InputError(
            "The three sets of a vector (-P) must be equally long.", option=AutocorrelationOptions.legendre
        )
    return {
        replace(triple[0], name=f"Vector {number}", unit=""): triple
        for number, triple in enumerate(triples, 1)
    }


def autocorrelation_fits_of(context: Context) -> tuple[Fit, ...]:
    """A fit to each of `autocorrelations_of`; none if no function is chosen."""
    groups = (AutocorrelationFitOptions, AutocorrelationOptions, *input_groups(context))
    return context.remember("autocorrelation.fits", groups, _fit_each)


def _fit_each(context: Context) -> tuple[Fit, ...]:
    options = context.settings[AutocorrelationFitOptions]
    if options.function == "none":
        return ()

    def fit(correlation: Autocorrelation) -> Fit:
        return fit_autocorrelation(
            correlation,
            options.function,
            begin=options.begin or 0,
            end=options.end,
            progress=context.progress,
        )

    return tuple(map_chunks(fit, autocorrelations_of(context).results, context.progress, "Fitting"))


def fit_findings(context: Context) -> tuple[Finding, ...]:
    fits = autocorrelation_fits_of(context)
    names = (series.name for series in autocorrelations_of(context).sets)
    findings = merged_findings(
        (name, with_advice(fit, AutocorrelationFitOptions.function))
        for name, fit in zip(names, fits, strict=False)
    )
    is_from_one = context.settings[AutocorrelationFitOptions].function in ("exp", "exp_exp", "vac")
    if is_from_one and not autocorrelations_of(context).results[0].normalized:
        text = "This function starts at 1, so it suits only a normalised autocorrelation (-normalize)."
        return (Finding(text, option=AutocorrelationOptions.normalize), *findings)
    return findings


def run_results(context: Context) -> RunResults:
    fits, unit = autocorrelation_fits_of(context), unit_of_x(load_series(context, wrapped=True))
    curves = autocorrelations_of(context)
    doubted = _not_to_quote(curves, _verdicts(context, curves.sets))
    for index, (series, each) in enumerate(curves.pairs()):
        if series in doubted:
            yield series, []
        elif fits:
            yield series, results_of(shown_parameters(fits[index]), unit, series.unit)
        else:
            yield series, [Result("τ", math.nan if each.too_short else each.correlation_time, unit)]


def _report(context: Context) -> Report:
    window, options = context.settings[AutocorrelationFitOptions], context.settings[AutocorrelationOptions]
    dataset, curves = load_series(context, wrapped=True), autocorrelations_of(context)
    report = _report_of(
        curves,
        autocorrelation_fits_of(context),
        _verdicts(context, curves.sets[:MOST_HEADLINES]),
        dataset,
        (window.begin, window.end),
        options.stride or 1,
    )
    report = replace(report, findings=(*fit_findings(context), *report.findings))
    report = with_means_over_runs(report, context, run_results)
    integrals = green_kubo_report(context, curves)
    return replace(
        report,
        headlines=(*integrals.headlines, *report.headlines),
        tables=(*report.tables, *integrals.tables),
        findings=(*report.findings, *integrals.findings),
    )


def _verdicts(context: Context, sets: Sequence[Series]) -> Sequence[Verdict]:
    """Those of the Series tab, which apply only to the plain function of each set."""
    options = context.settings[AutocorrelationOptions]
    is_plain = options.subtract_mean and not options.combine and options.legendre == "0"
    return verdicts_on(context, sets) if is_plain else ()


def _not_to_quote(curves: PerSet[Autocorrelation], verdicts: Sequence[Verdict]) -> set[Series]:
    """Sets whose time would get a ± that the Series tab rules out. One that is too short gets none anyway."""
    return {
        series
        for (series, each), verdict in zip(curves.pairs(), verdicts, strict=False)
        if doubt(verdict, "") and not (each.too_short and verdict.is_steady)
    }


def _report_of(
    curves: PerSet[Autocorrelation],
    fits: Sequence[Fit],
    verdicts: Sequence[Verdict],
    dataset: Dataset,
    window: Window,
    stride: int,
) -> Report:
    """`fits` and `verdicts` go with the first of `curves`, as far as they reach."""
    x = replace(dataset.x, unit=unit_of_x(dataset))
    verdict_of = dict(zip(curves.sets, verdicts, strict=False))
    remarks = merged_findings(
        (series.name, _remarks(each, verdict, x.unit))
        for (series, each), verdict in zip(curves.pairs(), verdicts, strict=False)
    )
    fit_of = dict(zip(curves.sets, fits, strict=False))
    lag = lag_axis(curves.results, x, window[1] if fits else None)
    last = max(float(each.time[-1]) for each in curves.results)
    handles = (
        (
            window_handle(
                (AutocorrelationFitOptions.begin, AutocorrelationFitOptions.end),
                window[0],
                window[1] or None,
                (0.0, last),
            ),
        )
        if fits
        else ()
    )
    groups = []
    for group in curves.by_panel():
        panels = function_panels(
            lag,
            Axis(named_for("C(t)", dataset, group.sets), group.sets[0].unit),
            (
                (correlation_curve(series, each, lag, stride), fit_of.get(series))
                for series, each in group.pairs()
            ),
            behind=noise_layers(group.pairs()),
            handles=handles,
        )
        groups.append(panels)
    panels, notes = stacked(groups)
    doubted = _not_to_quote(curves, verdicts)
    headlines = (
        fit_headline(series, fit_of[series], x.unit)
        if fits and series not in doubted
        else _headline(series, each, verdict_of.get(series), x.unit)
        for series, each in curves.pairs(MOST_HEADLINES)
    )
    parameters = (
        (series, (*shown_parameters(fit), *_fitted_integral(each, fit, window[0] or 0)))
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
    """The lag at which the slowest function is lost in its noise, or else ends."""
    return max(
        (each.decay_lag or each.values.size - 1) * each.dt * bool(each.values[0]) for each in correlations
    )


def fit_end(correlations: Sequence[Autocorrelation]) -> float:
    """A round lag at which to end a fit, so that it holds the decay and little noise."""
    return float(f"{max(decay_time(correlations), 10 * correlations[0].dt):.3g}")


def lag_axis(correlations: Sequence[Autocorrelation], x: Axis, reaching: float | None = None) -> Axis:
    """An axis whose first view holds the decay and a stretch of noise to compare it with."""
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
    value = f"τ ≈ {quantity(time, unit, 2)}" if math.isnan(error) else f"τ = {stated(time, error, unit)}"
    return Headline(series.name, value, detail, series.place)


def _remarks(correlation: Autocorrelation, verdict: Verdict, unit: str) -> list[Finding]:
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
    narrowed = {AutocorrelationFitOptions.end: fit_end(correlations)} if window[1] is None else {}
    compare = Action("Compare functions", {CompareOptions.curve: "acf"}, "compare_fits")
    if not is_fitted:
        function = "exp" if correlations[0].normalized else "aexp"
        return Action(
            "Fit an exponential", {AutocorrelationFitOptions.function: function, **narrowed}
        ), compare
    return (Action("Fit only the decay", narrowed), compare) if narrowed else (compare,)


ANALYSIS = Analysis(
    key="autocorrelation",
    title="Autocorrelation",
    options=(AutocorrelationFitOptions, AutocorrelationOptions),
    run=_report,
    question="How long does the series remember its value?",
    words=("ACF", "correlation time", "relaxation", "Green-Kubo", "viscosity"),
    purpose="Dynamics",
    needs=Trait.SERIES,
    ranks={Trait.ONE_RUN: 2},
    method=Method(
        formulas=(
            r"C(k\,\Delta t) = \frac{1}{n-k}\sum_i (y_i - \bar{y})(y_{i+k} - \bar{y})",
            r"\tau = \int_0^{t_c} \frac{C(t)}{C(0)}\,dt",
        ),
        reading=(
            "The function shows how long the series remembers its value. Inside the shaded band it cannot "
            "be told from zero (95 %), so wiggles there mean nothing. The correlation time is the integral "
            "up to where the function is lost in the band. Neighbouring lags share their noise, so the "
            "residuals of even a good fit are wavy; the errors of the parameters allow for that. "
            "Turn off the normalisation for the Green-Kubo integral of C(t). It comes from the spectrum of "
            "the series at zero frequency, so it needs no cut-off; multiply it by your own prefactor."
        ),
        sentence=(
            "Autocorrelation functions were computed by fast Fourier transform, and their uncertainty by "
            "Bartlett's formula and a jackknife over blocks."
        ),
        papers=(
            "M. S. Bartlett, Suppl. J. R. Stat. Soc. 8, 27 (1946)",
            "H. R. Künsch, Ann. Stat. 17, 1217 (1989)",
        ),
    ),
    outputs=(Output("-ac", "Write the autocorrelation functions.", "autocorr.xvg"),),
)
