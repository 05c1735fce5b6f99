"""The Geminate tab: the recombination model fitted to hydrogen-bond correlation functions (-gem)."""

from dataclasses import dataclass, replace
from functools import partial

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import quantity
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Figure
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Cell, Headline, Report, Table
from eigenscope.series.analyses.ballistic import ballistic_of
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import input_groups
from eigenscope.series.numerics.kinetics.geminate import Geminate, geminate
from eigenscope.series.options.kinetics import BallisticOptions, GeminateOptions
from eigenscope.series.reporting.fits import (
    MOST_HEADLINES,
    fit_panels,
    sharing_noise,
    smooth_overlay,
    stated,
    window_handle,
)
from eigenscope.series.reporting.hydrogen_bonds import (
    MARKOVITCH,
    TIME_AXIS,
    analyse_correlations,
    sets_in_picoseconds,
)
from eigenscope.series.reporting.over_runs import RunResult, RunResults, with_means_over_runs
from eigenscope.series.reporting.panels import data_curve
from eigenscope.series.reporting.per_set import PerSet


@dataclass(frozen=True, eq=False)
class Recombination:
    values: Floats  # the function that was fitted, at all times
    fit: Geminate
    findings: tuple[Finding, ...]


def recombination_of(context: Context, series: Series) -> Recombination:
    """For one of `sets_in_picoseconds(context)`, computed once."""

    def compute(context: Context) -> Recombination:
        options = vars(context.settings[GeminateOptions]).copy()
        values, notes = series.y, []
        if options.pop("remove_ballistic"):
            try:
                values = ballistic_of(context, series).corrected
            except InputError as refusal:
                notes.append(Finding(f"The function is fitted as it is. {refusal}", "note", refusal.option))
        is_shared = series.place in sharing_noise(context)
        fit = geminate(series.x, values, **options, shared_noise=is_shared, progress=context.progress)
        return Recombination(values, fit, (*fit.findings, *notes))

    groups = (GeminateOptions, BallisticOptions, *input_groups(context))
    return context.remember(("geminate.set", series.place), groups, compute)


def recombinations_of(context: Context) -> PerSet[Recombination]:
    sets = sets_in_picoseconds(context)
    return analyse_correlations(context, sets, "The geminate fit (-gem)", partial(recombination_of, context))


def run_results(context: Context) -> RunResults:
    count = 2 + context.settings[GeminateOptions].fit_diffusion
    for series, each in recombinations_of(context).pairs():
        fit = each.fit
        fitted = [(fit.dissociation, "/ps"), (fit.association, "Å³/ps"), (fit.diffusion, "cm²/s")]
        yield series, [RunResult(own.name, own.value, unit) for own, unit in fitted[:count]]


def _report(context: Context) -> Report:
    options, results = context.settings[GeminateOptions], recombinations_of(context)
    fitted, bare = [], []
    for series, each in results.pairs():
        data = data_curve(replace(series, x=series.x[1:], y=each.values[1:], dy=None))
        if each.fit.failure:
            bare.append(data)
        else:
            fitted.append(smooth_overlay(data, each.fit.time, each.fit.residuals, each.fit.curve))
    lowest = min(float(each.values[series.x <= each.fit.time[-1]].min()) for series, each in results.pairs())
    last = max(float(series.x[-1]) for series in results.sets)
    panels = fit_panels(
        replace(TIME_AXIS, log=True),
        Axis("C(t)", log=True, limits=(lowest / 3, 1.3) if lowest > 0 else None),
        fitted,
        behind=bare,
        handles=(
            window_handle(
                (GeminateOptions.begin, GeminateOptions.end),
                options.begin,
                options.end,
                (float(results.sets[0].x[1]), last),
            ),
        ),
        residual_axis=Axis("ln(data/fit)"),
    )
    columns = ("Set", "k_{a} (Å³/ps)", "±", "k_{d} (1/ps)", "±", "D (cm²/s)", "±", "k_{D} (Å³/ps)")
    rows = tuple(_row(series, each.fit) for series, each in results.pairs() if not each.fit.failure)
    report = Report(
        figure=Figure("Geminate recombination", panels),
        headlines=tuple(_headline(series, each.fit) for series, each in results.pairs(MOST_HEADLINES)),
        tables=(Table("Rate constants", columns, rows),) if rows else (),
        findings=results.findings,
    )
    return with_means_over_runs(report, context, run_results)


def _headline(series: Series, fit: Geminate) -> Headline:
    if fit.failure:
        return Headline(series.name, "No fit", fit.failure, series.place)
    rates = (
        f"{each.name} = {stated(each.value, each.error, unit)}"
        for each, unit in ((fit.dissociation, "/ps"), (fit.association, "Å³/ps"))
    )
    detail = f"a bond lasts {quantity(1 / fit.dissociation.value, 'ps')} before it first breaks"
    return Headline(series.name, ", ".join(rates), detail, series.place)


def _row(series: Series, fit: Geminate) -> tuple[Cell, ...]:
    parameters = (fit.association, fit.dissociation, fit.diffusion)
    cells = (cell for each in parameters for cell in (each.value, each.error))
    return series.name, *cells, fit.diffusion_limit


ANALYSIS = Analysis(
    key="geminate",
    title="Geminate",
    options=(GeminateOptions, BallisticOptions),
    run=_report,
    question="How often do parted bonds find each other again?",
    words=("hbond", "recombination", "lifetime", "rate"),
    purpose="Hydrogen bonds",
    needs=Trait.DECAY,
    ranks={Trait.BOND_DECAY: 1},
    method=Method(
        formulas=(
            r"\hat{C}(s) = \left[s + \frac{k_d\,g}{g + k_a/k_D}\right]^{-1},\quad "
            r"g = 1 + R\sqrt{s/D},\quad k_D = 4\pi R D",
            r"C(t) \rightarrow \frac{k_a}{k_d}\,(4\pi D t)^{-3/2}",
        ),
        reading=(
            "A bond breaks at the rate kd; the partners diffuse, and bind again with ka when they meet. On "
            "these logarithmic axes the tail should become a straight line of slope −3/2. In a small box "
            "partners meet again by chance and the tail flattens: end the window before that."
        ),
        sentence="Hydrogen-bond kinetics were fitted with the model of reversible geminate recombination.",
        papers=(MARKOVITCH,),
    ),
    outputs=(Output("-gem", "Fit the geminate recombination model, and write its curves.", "geminate.xvg"),),
)
