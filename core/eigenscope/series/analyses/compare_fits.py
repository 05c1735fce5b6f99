"""Every fit function on one set or its autocorrelation, side by side (-compare)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Band, Curve, Figure, Layer, Panel, Rule
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Cell, Headline, Report, Table
from eigenscope.series.analyses.autocorrelation import autocorrelations_of
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import input_groups, load_series
from eigenscope.series.numerics.correlation.fit import fit_several_to
from eigenscope.series.numerics.fitting.curve import Fit, Ranking, fit_several, rank_fits
from eigenscope.series.numerics.fitting.functions import FUNCTIONS
from eigenscope.series.options.correlation import AutocorrelationFitOptions, AutocorrelationOptions
from eigenscope.series.options.fits import FUNCTION_TITLES, CompareOptions, FitOptions
from eigenscope.series.reporting.correlation_figure import correlation_curve, fit_end, lag_axis, noise_layers
from eigenscope.series.reporting.fits import (
    model_x,
    parameter_texts,
    sharing_noise,
    shown_parameters,
    window_handle,
)
from eigenscope.series.reporting.panels import data_curve, x_range, y_axis

_MOST_DRAWN = 4  # functions; the table has them all
_NEGLIGIBLE_BIC = 2.0  # by the usual convention, a smaller difference favours neither function
_GROUPS = (CompareOptions, AutocorrelationOptions)


@dataclass(frozen=True, eq=False)
class RankedFits:
    series: Series
    ranking: Ranking
    panel: Panel  # the curve that was fitted, with its window
    end: float | None
    findings: tuple[Finding, ...]


def ranked_fits_of(context: Context) -> RankedFits:
    return context.remember("compare_fits.fits", (*_GROUPS, *input_groups(context)), _compare)


def _compare(context: Context) -> RankedFits:
    data, options, progress = load_series(context), context.settings[CompareOptions], context.progress
    layers: list[Layer] = []
    findings: list[Finding] = []
    end = options.end
    if options.curve == "acf":
        curves = autocorrelations_of(context)
        sets, series = curves.sets, _chosen(curves.sets, options.number)
        correlation = dict(curves.pairs())[series]
        end = fit_end([correlation]) if end is None else end
        x, y = lag_axis([correlation], data.x, end), Axis("C(t)", series.unit)
        bounds = (0.0, float(correlation.time[-1]))
        layers += [*noise_layers([(series, correlation)]), correlation_curve(series, correlation, x)]
        findings += [*data.spacing_findings("The autocorrelation"), *correlation.findings]
        keys = [key for key in FUNCTIONS if key != "erffit"]
        fits = fit_several_to(correlation, keys, options.begin or 0, end, progress)
    else:
        sets, series = data.sets, _chosen(data.sets, options.number)
        x, y, bounds = data.x, y_axis(data, [series]), x_range([series])
        layers.append(data_curve(series))
        shared = series.place in sharing_noise(context)
        fits = fit_several(
            series.x, series.y, list(FUNCTIONS), series.dy, options.begin, end, progress, shared_noise=shared
        )

    if len(sets) > 1 and options.number is None:
        text = f"This is the first of {len(sets)} sets. Choose another by its number (-compareset)."
        findings.append(Finding(text, "note", option=CompareOptions.number))
    if data.study and data.has_runs:
        own = data.study.colour_of(series.system)
        layers = [replace(each, colour=own) if isinstance(each, Curve | Band) else each for each in layers]
    ranking = rank_fits(fits)
    panel = Panel(
        x,
        y,
        tuple(layers),
        handles=(window_handle((CompareOptions.begin, CompareOptions.end), options.begin, end, bounds),),
    )
    return RankedFits(series, ranking, panel, end, (*_verdict(ranking, options), *findings))


def _chosen(sets: Sequence[Series], number: int | None) -> Series:
    for series in sets:
        if number in (None, series.place + 1):
            return series
    raise InputError(
        f"Set {number} (-compareset) is not among the chosen sets.", option=CompareOptions.number
    )


def _verdict(ranking: Ranking, options: CompareOptions) -> list[Finding]:
    best, second = ranking.fits[:2]
    if best.failure and options.curve == "data":
        text = "No function fits. If the series only fluctuates, fit its autocorrelation (-compareon acf)."
        action = Action("Fit the autocorrelation", {CompareOptions.curve: "acf"})
        return [Finding(text, option=CompareOptions.curve, action=action)]
    if best.failure:
        return [
            Finding("No function fits. Try another window (-beginfit, -endfit).", option=CompareOptions.end)
        ]
    findings = [replace(each, text=f"{_title(best)}: {each.text}") for each in best.findings]
    if ranking.excess[1] < _NEGLIGIBLE_BIC:
        findings.append(Finding(f"The data hardly prefer “{_title(best)}” to “{_title(second)}”.", "note"))
    return findings


def _report(context: Context) -> Report:
    ranked, options = ranked_fits_of(context), context.settings[CompareOptions]
    series, ranking, top = ranked.series, ranked.ranking, ranked.panel
    best = ranking.fits[0]
    rows = tuple(
        _row(*pair, top.x.unit, series.unit) for pair in zip(ranking.fits, ranking.excess, strict=True)
    )
    report = Report(
        figure=Figure("Fit functions compared", _panels(ranked)),
        tables=(
            Table("Functions", ("Function", "Behind the best (ΔBIC)", "RMS residual", "Parameters"), rows),
        ),
        findings=ranked.findings,
    )
    if best.failure:
        return report
    group: type[FitOptions | AutocorrelationFitOptions]
    group, view = (
        (FitOptions, "fit") if options.curve == "data" else (AutocorrelationFitOptions, "autocorrelation")
    )
    changes: dict[str, object] = {
        group.function: best.function,
        group.begin: options.begin,
        group.end: ranked.end,
    }
    lead = "" if ranking.fits[1].failure else f"ahead of “{rows[1][0]}” by {rows[1][1]:g} (ΔBIC)"
    title = f"Best: {_title(best)}"
    return replace(
        report,
        headlines=(Headline(series.name, title, lead, _colour(ranked)),),
        actions=(Action("Use the best", changes, view),),
    )


def _title(fit: Fit) -> str:
    return FUNCTION_TITLES[fit.function]


def _colour(ranked: RankedFits) -> int:
    return next(layer.colour or 0 for layer in ranked.panel.layers if isinstance(layer, Curve))


def _panels(ranked: RankedFits) -> tuple[Panel, ...]:
    top, index = ranked.panel, _colour(ranked)
    models, residuals = [], []
    for rank, each in enumerate(each for each in ranked.ranking.fits[:_MOST_DRAWN] if not each.failure):
        at, colour = model_x(each.x), index + 1 + rank
        models.append(Curve(at, each.curve(at), _title(each), colour, style="dashed" if rank else "fit"))
        residuals.append(Curve(each.x, each.residuals, "", colour))
    below = Panel(top.x, Axis("Residual", top.y.unit), (Rule("y", 0.0), *residuals[::-1]), height=0.4)
    return (replace(top, layers=(*top.layers, *models)), below) if models else (top,)


def _row(each: Fit, excess: float, x_unit: str, y_unit: str) -> tuple[Cell, ...]:
    if each.failure:
        return _title(each), math.nan, math.nan, f"Failed: {each.failure}"
    texts = parameter_texts(shown_parameters(each), x_unit, y_unit)
    return (
        _title(each),
        float(f"{round(excess, 1):.4g}"),
        float(f"{each.rms_residual:.4g}"),
        ", ".join(texts),
    )


ANALYSIS = Analysis(
    key="compare_fits",
    title="Compare fits",
    options=_GROUPS,
    run=_report,
    question="Which function fits best?",
    words=("model selection", "exponential", "BIC"),
    purpose="Fits",
    ranks={Trait.DECAY: 4},
    acts=lambda settings, _: {AutocorrelationOptions: settings[CompareOptions].curve == "acf"},
    method=Method(
        formulas=(r"\mathrm{BIC} = \chi^2 + k\,\ln m",),
        reading=(
            "More parameters always fit closer, so the functions are ranked by a criterion that charges "
            "for each of the k parameters; m counts the independent residuals. The best has ΔBIC = 0. A "
            "difference below 2 means nothing, and one above 6 is strong. The best of several poor "
            "functions is still poor: look at its residuals."
        ),
        sentence="Fit functions were compared by the Bayesian information criterion.",
        papers=("G. Schwarz, Ann. Stat. 6, 461 (1978)",),
    ),
    outputs=(Output("-compare", "Fit every function, rank them, and write their curves.", "compare.xvg"),),
)
