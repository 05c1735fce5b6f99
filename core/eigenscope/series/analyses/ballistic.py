"""The Ballistic tab (-bal)."""

from dataclasses import replace
from functools import partial

from eigenscope.base.findings import Finding
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Curve, Figure, WidthHandle
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import input_groups
from eigenscope.series.numerics.kinetics.ballistic import Ballistic, ballistic
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.options.kinetics import BallisticOptions
from eigenscope.series.reporting.fits import (
    MOST_HEADLINES,
    fit_panels,
    parameter_tables,
    parameter_texts,
    smooth_overlay,
)
from eigenscope.series.reporting.hydrogen_bonds import (
    MARKOVITCH,
    TIME_AXIS,
    analyse_correlations,
    sets_in_picoseconds,
)
from eigenscope.series.reporting.over_runs import RunResult, RunResults, with_means_over_runs
from eigenscope.series.reporting.per_set import PerSet

_VIEWED_DURATIONS = 3  # the first view is this many fit windows wide


def ballistic_of(context: Context, series: Series) -> Ballistic:
    """`ballistic` of one of `sets_in_picoseconds(context)`, computed once."""

    def compute(context: Context) -> Ballistic:
        return ballistic(
            series.x, series.y, **vars(context.settings[BallisticOptions]), progress=context.progress
        )

    return context.remember(
        ("ballistic.set", series.place), (BallisticOptions, *input_groups(context)), compute
    )


def without_derivative(context: Context) -> Context:
    """To the ballistic fit, -d means the steepest term, as gmx's manual says; the data stay as they are."""
    changes = {InputOptions.derivative: False, BallisticOptions.steepest: True}
    return context.changed(changes) if context.settings.value(InputOptions.derivative) else context


def ballistic_parts_of(context: Context) -> PerSet[Ballistic]:
    plain = without_derivative(context)
    sets = sets_in_picoseconds(plain)
    parts = analyse_correlations(plain, sets, "The ballistic fit (-bal)", partial(ballistic_of, plain))
    note = Finding("No derivative (-d) is taken here: it stands for the steepest term (-balslope).", "note")
    return parts if plain is context else replace(parts, findings=(*parts.findings, note))


def run_results(context: Context) -> RunResults:
    for series, each in ballistic_parts_of(context).pairs():
        time = each.decay_time
        yield series, [RunResult("A", each.amplitude.value), RunResult(time.name, time.value, "ps")]


def _report(context: Context) -> Report:
    parts = ballistic_parts_of(context)
    duration = max(each.duration for each in parts.results)
    fitted, corrected, headlines, viewed = [], [], [], []
    for series, each in parts.pairs():
        count = each.residuals.size
        is_sparse = count <= 70 and series.x.size <= 20_000
        data = Curve(series.x, series.y, series.name, series.place, style="points" if is_sparse else "line")
        fitted.append(smooth_overlay(data, series.x[:count], each.residuals, each.curve))
        name = f"{series.name}, corrected" if len(parts.sets) > 1 else "Corrected"
        corrected.append(Curve(series.x, each.corrected, name, series.place, style="dashed"))
        texts = parameter_texts((each.amplitude, each.decay_time), "ps", "")
        headlines.append(
            Headline(series.name, ", ".join(texts), "the ballistic term A exp(−t/τ)", series.place)
        )
        viewed += [values[: _VIEWED_DURATIONS * count] for values in (series.y, each.corrected)]
    end = min(_VIEWED_DURATIONS * duration, max(float(series.x[-1]) for series in parts.sets))
    low, high = min(float(each.min()) for each in viewed), max(float(each.max()) for each in viewed)
    x = replace(TIME_AXIS, limits=(-end / 50, end))
    y = Axis("C(t)", limits=(low - (high - low) / 20, high + (high - low) / 20))
    top, residuals = fit_panels(x, y, fitted, behind=corrected)
    top = replace(top, handles=(WidthHandle("Fit window", BallisticOptions.duration, 0.0, duration),))
    report = Report(
        figure=Figure("Ballistic part", (top, residuals)),
        headlines=tuple(headlines[:MOST_HEADLINES]),
        tables=parameter_tables(
            ((series, (each.amplitude, each.decay_time)) for series, each in parts.pairs()), "ps"
        ),
        findings=parts.findings,
    )
    return with_means_over_runs(report, context, run_results)


ANALYSIS = Analysis(
    key="ballistic",
    title="Ballistic part",
    options=(BallisticOptions,),
    run=_report,
    question="What remains of a bond correlation without its first, fast fall?",
    words=("hbond", "libration"),
    purpose="Hydrogen bonds",
    needs=Trait.DECAY,
    method=Method(
        formulas=(
            r"C(t) \approx \sum_j A_j\,e^{-t/\tau_j} + c",
            r"C'(t) = \frac{C(t) - A\,e^{-t/\tau}}{1 - A}",
        ),
        reading=(
            "In the first tenth of a picosecond, librations take bonds out of the geometric criterion and "
            "back without breaking them. A sum of exponentials is fitted to that stretch and its fastest "
            "term is removed. The corrected curve, dashed, should leave 1 smoothly, without the first drop."
        ),
        sentence="The ballistic part of the hydrogen-bond correlation function was fitted and subtracted.",
        papers=(MARKOVITCH,),
    ),
    # The default name is gmx's, misspelling included.
    outputs=(
        Output("-bal", "Write the correlation functions without their ballistic part.", "ballisitc.xvg"),
    ),
)
