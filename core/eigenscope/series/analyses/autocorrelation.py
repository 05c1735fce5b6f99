"""The Autocorrelation tab (-ac)."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding, merged_findings
from eigenscope.base.labels import listed
from eigenscope.base.parallel import map_chunks
from eigenscope.base.traits import Trait
from eigenscope.base.units import unit_power
from eigenscope.figures.description import Axis, Figure
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Report
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import input_groups, load_series
from eigenscope.series.numerics.correlation.autocorrelation import (
    autocorrelation,
    average_autocorrelation,
    vector_autocorrelation,
)
from eigenscope.series.numerics.correlation.fit import fit_autocorrelation
from eigenscope.series.numerics.correlation.function import Autocorrelation, TimeWithoutError
from eigenscope.series.numerics.fitting.curve import Fit, Parameter
from eigenscope.series.numerics.shared_noise import NeedsRuns
from eigenscope.series.options.correlation import AutocorrelationFitOptions, AutocorrelationOptions
from eigenscope.series.options.fits import CompareOptions
from eigenscope.series.reporting.correlation_figure import correlation_curve, fit_end, lag_axis, noise_layers
from eigenscope.series.reporting.correlation_times import (
    not_to_quote,
    time_headline,
    time_remarks,
    times_table,
)
from eigenscope.series.reporting.fits import (
    MOST_HEADLINES,
    fit_headline,
    function_panels,
    parameter_tables,
    shown_parameters,
    stacked,
    window_handle,
    with_advice,
)
from eigenscope.series.reporting.green_kubo import green_kubo_report
from eigenscope.series.reporting.over_runs import (
    RunResult,
    RunResults,
    parameter_results,
    with_means_over_runs,
)
from eigenscope.series.reporting.panels import named_for
from eigenscope.series.reporting.per_set import PerSet, analyse_each
from eigenscope.series.reporting.verdict_text import verdicts_on
from eigenscope.series.reporting.verdicts import Verdict, unit_of_x

Window = tuple[float | None, float | None]

_MISFIT = Finding(
    "The decay is more than one exponential, so this time and its error describe only the fit. "
    "It is not the correlation time. Try another function (-fitfn)."
)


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
    options = context.settings[AutocorrelationFitOptions]
    is_one_time = options.function in ("exp", "aexp", "exp3") and not options.begin

    def of_fit(correlation: Autocorrelation, fit: Fit) -> list[Finding]:
        misfits = is_one_time and not fit.failure and not correlation.decay.is_one_exponential
        return [*with_advice(fit, AutocorrelationFitOptions.function), *[_MISFIT] * misfits]

    pairs = zip(autocorrelations_of(context).pairs(), fits, strict=False)
    findings = merged_findings((series.name, of_fit(each, fit)) for (series, each), fit in pairs)
    is_from_one = options.function in ("exp", "exp_exp", "vac")
    if is_from_one and not autocorrelations_of(context).results[0].normalized:
        text = "This function starts at 1, so it suits only a normalised autocorrelation (-normalize)."
        return (Finding(text, option=AutocorrelationOptions.normalize), *findings)
    return findings


def run_results(context: Context) -> RunResults:
    fits, unit = autocorrelation_fits_of(context), unit_of_x(load_series(context, wrapped=True))
    curves = autocorrelations_of(context)
    doubted = not_to_quote(curves, _verdicts(context, curves.sets))
    for index, (series, each) in enumerate(curves.pairs()):
        if series in doubted:
            yield series, []
        elif fits:
            yield series, parameter_results(shown_parameters(fits[index]), unit, series.unit)
        else:
            time = math.nan if each.too_short else each.correlation_time
            yield series, [RunResult("τ", time, unit, may_be_biased=bool(each.decay.why_no_time_error))]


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
        (series.name, time_remarks(each, verdict, x.unit))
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
    doubted = not_to_quote(curves, verdicts)
    headlines = (
        fit_headline(series, fit_of[series], x.unit)
        if fits and series not in doubted
        else time_headline(series, each, verdict_of.get(series), x.unit)
        for series, each in curves.pairs(MOST_HEADLINES)
    )
    parameters = (
        (series, (*shown_parameters(fit), *_fitted_integral(each, fit, window[0] or 0)))
        for (series, each), fit in zip(curves.pairs(), fits, strict=False)
    )
    # A start that is left in passes for a rare state, and the remedy is then to cut it.
    none_steady = len(verdicts) == len(curves.sets) and not any(each.is_steady for each in verdicts)
    moot: tuple[type[Finding], ...] = (NeedsRuns,) if none_steady else ()
    if none_steady or fits:
        moot += (TimeWithoutError,)
    own = (each for each in curves.findings if not isinstance(each, moot))
    return Report(
        figure=Figure("Autocorrelation", panels),
        headlines=tuple(headlines),
        tables=(*parameter_tables(parameters, x.unit), times_table(curves, x.unit)),
        findings=(*own, *remarks, *notes),
        actions=_actions(curves.results, bool(fits), window),
    )


def _fitted_integral(correlation: Autocorrelation, fit: Fit, begin: float) -> list[Parameter]:
    """gmx's Sum: the function's own integral up to the window, and the fit's from there."""
    if not correlation.normalized or math.isnan(fit.tail.value):
        return []
    if begin <= 0:
        return [replace(fit.tail, name="Integral of the fit")]
    total = Parameter("Integral with this tail", correlation.integral(begin) + fit.tail.value, math.nan, "x")
    return [fit.tail, total]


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
            "up to where the function is lost in the band. A slow tail can hide there, so it gets an error "
            "only if the decay is one exponential. Neighbouring lags share their noise, so the "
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
