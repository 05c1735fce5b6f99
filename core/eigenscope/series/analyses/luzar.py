"""The H-bond kinetics tab: the rates of Luzar and Chandler (-luzar)."""

import math

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.labels import quantity
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Curve, Figure, Panel, Rule
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Cell, Headline, Report, Table
from eigenscope.series.dataset import Series
from eigenscope.series.numerics.kinetics.correlations import decays
from eigenscope.series.numerics.kinetics.luzar import Kinetics, Rate, luzar
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.options.kinetics import LuzarOptions
from eigenscope.series.reporting.fits import Overlay, fit_panels, stated, window_handle
from eigenscope.series.reporting.hydrogen_bonds import TIME_AXIS, picoseconds_per_unit, sets_in_picoseconds
from eigenscope.series.reporting.over_runs import RunResult, RunResults, with_means_over_runs

_MOST_MARKERS = 100  # more run together into a line
_NEEDS = (
    "Hydrogen-bond kinetics (-luzar) need the file that gmx hbond -ac writes, with c(t) as set 1 and n(t) as "
    "set 3; or, as sets with errors (-xydy), the columns c, its error, n, its error."
)


def kinetics_of(context: Context, bonded: Series | None = None) -> Kinetics:
    bonded, nearby, flux = _input_sets(context, bonded)
    scale = picoseconds_per_unit(context)
    return luzar(
        bonded.x,
        bonded.y,
        nearby.y,
        c_error=bonded.dy,
        n_error=nearby.dy,
        flux=flux.y / scale if flux else None,
        flux_error=flux.dy / scale if flux and flux.dy is not None else None,
        **vars(context.settings[LuzarOptions]),
    )


def _input_sets(context: Context, bonded: Series | None = None) -> tuple[Series, Series, Series | None]:
    """The sets that hold c, n and, if it is to be read, −dc/dt.

    By default c is the first chosen set. The others go by their place in its file, so that hiding one shifts
    nothing.
    """
    bonded = bonded or sets_in_picoseconds(context)[0]
    everything = sets_in_picoseconds(context.changed({InputOptions.sets: None}))
    sets = [
        series
        for series in everything
        if (series.file, series.system, series.run) == (bonded.file, bonded.system, bonded.run)
    ]
    have_errors = all(series.dy is not None for series in sets)
    if len(sets) < 3 - have_errors:
        raise InputError(f"{_NEEDS} There {'is one set' if len(sets) == 1 else 'are two sets'} here.")
    if have_errors and len(sets) <= 3:
        nearby, flux = sets[1], sets[2] if len(sets) == 3 else None
    else:
        nearby, flux = sets[2], None
    if not decays(bonded.y):
        raise InputError(f"{_NEEDS} {bonded.name} is no probability that falls with time.")
    if any(
        series.x.size != bonded.x.size or not np.allclose(series.x, bonded.x)
        for series in (nearby, flux or nearby)
    ):
        raise InputError(f"{_NEEDS} These sets do not have the same times.")
    return bonded, nearby, flux


def run_results(context: Context) -> RunResults:
    sets = sets_in_picoseconds(context)
    return ((each, _results(context, each)) for each in sets if each.measured == sets[0].measured)


def _report(context: Context) -> Report:
    bonded, nearby, _ = _input_sets(context)
    report = kinetics_report(kinetics_of(context), context.settings[LuzarOptions], bonded, nearby)
    return with_means_over_runs(report, context, run_results)


def kinetics_report(kinetics: Kinetics, options: LuzarOptions, bonded: Series, nearby: Series) -> Report:
    columns = ("Type", "Rate (1/ps)", "±", "Time (ps)", "±", "ΔG (kJ/mol)", "±")
    order = ("Forward", "Backward", "One-way", "Single-rate", "Integral", "Relaxation")
    rates = [kinetics.rates[name] for name in order if name in kinetics.rates]
    leading = [each for each in rates if each.name in ("Forward", "Backward", "Integral")]
    rates = [each for each in rates if kinetics.has_sound_input or each.name not in order[:2]]
    return Report(
        figure=Figure("Hydrogen-bond kinetics", _panels(kinetics, options, bonded, nearby)),
        headlines=tuple(_headline(each, kinetics) for each in leading),
        tables=(Table("Rates", columns, tuple(map(_row, rates))),),
        findings=kinetics.findings,
    )


def _results(context: Context, bonded: Series) -> list[RunResult]:
    try:
        kinetics = kinetics_of(context, bonded)
    except InputError:
        return []
    results = []
    for name, symbol in (("Forward", "k"), ("Backward", "k′")):
        if (rate := kinetics.rates.get(name)) and kinetics.has_sound_input:
            results += [
                RunResult(symbol, rate.rate, "/ps"),
                RunResult(f"1/{symbol}", rate.time, "ps", name == "Forward"),
                RunResult(f"ΔG of {symbol}", rate.free_energy, "kJ/mol", False),
            ]
    whole = kinetics.rates.get("Integral")
    return [*results, RunResult("integral of c(t)", whole.time if whole else math.nan, "ps")]


def _panels(kinetics: Kinetics, options: LuzarOptions, bonded: Series, nearby: Series) -> tuple[Panel, ...]:
    time, window = kinetics.time, kinetics.window
    is_sparse = time.size <= _MOST_MARKERS
    curves = (
        Curve(time, values, name, series.place, style="joined points" if is_sparse else "line")
        for values, name, series in (
            (kinetics.bonded, "c(t): bonded", bonded),
            (kinetics.nearby, "n(t): broken, still near", nearby),
        )
    )
    top = Panel(TIME_AXIS, Axis("Probability"), (Rule("y", 0.0), *curves), height=0.7)
    flux = Curve(time, kinetics.flux, "−dc/dt", nearby.place + 1, style="points" if is_sparse else "line")
    low, high = min(0.0, float(kinetics.flux[window].min())), float(kinetics.flux[window].max())
    margin = (high - low) / 10  # the first view leaves out the spike at time 0
    axis = Axis(
        "Flux", "1/ps", limits=(low - margin, high + 4 * margin) if margin > 0 and not is_sparse else None
    )
    handles = (
        window_handle(
            (LuzarOptions.begin, LuzarOptions.end), options.begin, options.end, (0.0, float(time[-1]))
        ),
    )
    if kinetics.model is None or not kinetics.has_sound_input:
        return top, Panel(TIME_AXIS, axis, (flux,), handles=handles)
    overlay = Overlay(flux, time[window], kinetics.model[window], (kinetics.flux - kinetics.model)[window])
    return top, *fit_panels(TIME_AXIS, axis, [overlay], handles=handles)


def _headline(rate: Rate, kinetics: Kinetics) -> Headline:
    if rate.name == "Integral":
        lifetime = quantity(rate.time, "ps") if rate.is_physical else "Unphysical"
        return Headline("Integral of c(t)", lifetime, "no bond's lifetime: it counts bonds that re-form")
    name = {"Forward": "Breaking, k", "Backward": "Re-forming, k′"}[rate.name]
    if not kinetics.has_sound_input:
        return Headline(name, "No result", "n(t) is no probability")
    if not rate.is_physical:
        return Headline(name, "Unphysical", f"the fit gives {stated(rate.rate, rate.error, '/ps')}")
    meaning = "lifetime to quote" if rate.name == "Forward" else "time"
    time, barrier = (
        stated(rate.time, rate.time_error, "ps"),
        stated(rate.free_energy, rate.free_energy_error, "kJ/mol"),
    )
    return Headline(name, stated(rate.rate, rate.error, "/ps"), f"{meaning} {time}, ΔG = {barrier}")


def _row(rate: Rate) -> tuple[Cell, ...]:
    name = {"One-way": "One-way (twice single-rate)"}.get(rate.name, rate.name)
    time = rate.time if rate.is_physical else "unphysical"
    return name, rate.rate, rate.error, time, rate.time_error, rate.free_energy, rate.free_energy_error


ANALYSIS = Analysis(
    key="luzar",
    title="H-bond kinetics",
    options=(LuzarOptions,),
    run=_report,
    question="How fast do hydrogen bonds break and re-form?",
    words=("hbond", "lifetime", "rate", "Luzar and Chandler"),
    purpose="Hydrogen bonds",
    needs=Trait.BOND_KINETICS,
    ranks={Trait.NONE: 0},
    method=Method(
        formulas=(
            r"-\frac{dc}{dt} = k\,c(t) - k'\,n(t)",
            r"\Delta G = k_B T\,\ln\frac{k_B T}{h\,k}",
        ),
        reading=(
            "c(t) is the probability that a bond of time 0 is intact, and n(t) that it is broken while the "
            "partners are still neighbours. Bonds break at the rate k and re-form at k′, and the fit should "
            "follow the flux throughout the window. Start the window after the librations of the first "
            "picosecond. The rates get their errors from several runs; the plot is of the first. If they "
            "move with the window, quote that spread too."
        ),
        sentence="Hydrogen-bond rate constants were obtained with the kinetic model of Luzar and Chandler.",
        papers=(
            "A. Luzar and D. Chandler, Nature 379, 55 (1996)",
            "D. van der Spoel et al., J. Phys. Chem. B 110, 4393 (2006)",
        ),
    ),
    outputs=(Output("-luzar", "Print the rates of breaking and re-forming hydrogen bonds."),),
)
