"""The hydrogen-bond steps of `eigenscope analyze`, with gmx's result lines and file layouts."""

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.base.labels import with_unit
from eigenscope.cli.analyze.series import write_blocks
from eigenscope.cli.call import Call
from eigenscope.cli.digits import fixed
from eigenscope.formats.tables.xvg import Rows, xvg_header
from eigenscope.series.analyses.ballistic import ballistic_parts_of, without_derivative
from eigenscope.series.analyses.geminate import recombinations_of
from eigenscope.series.analyses.luzar import kinetics_of
from eigenscope.series.dataset import Dataset
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.kinetics.luzar import Kinetics, Rate
from eigenscope.series.options.kinetics import GeminateOptions, LuzarOptions


def ballistic(call: Call) -> None:
    parts = ballistic_parts_of(call.context)
    call.tell(parts.findings)
    for series, each in parts.pairs():
        call.say(
            f"Ballistic fit to set {series.place + 1}: {each.exponentials} exponentials and a constant over "
            f"{each.duration:g} ps. The data determine these terms:",
            *(f"  {amplitude:g} * exp({-1 / time:g} * t)" for amplitude, time in each.terms),
        )
        amplitude, time = each.amplitude, each.decay_time
        rate = (
            "is a lower limit" if time.name.endswith("at most") else f"+/- {time.error / time.value**2:.2g}"
        )
        call.say(f"Fastest component is {amplitude.value:g} * exp({-1 / time.value:g} * t)")
        call.say(f"  amplitude +/- {amplitude.error:.2g}, rate {rate}", "")
    # Sets that were not fitted keep their columns, unchanged.
    corrected = {series.place: each.corrected for series, each in parts.pairs()}
    data = load_series(without_derivative(call.context))
    columns = {series.place: corrected.get(series.place, series.y) for series in data.sets}
    _write(call, "-bal", "C'(t)", data, columns)


def geminate(call: Call) -> None:
    if call.wants("-bal"):
        call.context = call.context.changed({GeminateOptions.remove_ballistic: True})
    results = recombinations_of(call.context)
    call.tell(results.findings)
    columns = {}
    for series, each in results.pairs():
        fit = each.fit
        if not fit.failure:
            columns[series.place] = fit.curve(series.x)
            call.say(f"Geminate fit to set {series.place + 1}, {fit.time[0]:g} to {fit.time[-1]:g} ps:")
            call.say(f"ka = {fit.association.value:g} +/- {fit.association.error:.2g} A^3/ps")
            call.say(f"kd = {fit.dissociation.value:g} +/- {fit.dissociation.error:.2g} 1/ps")
            error = f" +/- {fit.diffusion.error:.2g}" if fit.diffusion.error >= 0 else ""
            call.say(
                f"D  = {fit.diffusion.value:g}{error} cm^2/s", f"kD = {fit.diffusion_limit:g} A^3/ps", ""
            )
    if columns:
        _write(call, "-gem", "C(t)", load_series(call.context), columns)
    else:
        call.say("Geminate fit: no result", "")
        call.tell([Finding(f"{call.named('-gem')} is not written, as the fit has no result.", "note")])


def _write(call: Call, flag: str, y_label: str, data: Dataset, columns: dict[int, Floats]) -> None:
    """`columns`, by the place of their set, against the times as read: side by side if they share those."""
    sets = [series for series in data.sets if series.place in columns]
    header = xvg_header(
        "Hydrogen Bond Autocorrelation",
        with_unit("Time", data.x.unit or "ps"),
        y_label,
        call.xvg_style,
        legends=[series.name for series in sets],
    )
    blocks = [Rows(series.x, columns[series.place]) for series in sets]
    if all(np.array_equal(series.x, sets[0].x) for series in sets):
        blocks = [Rows(sets[0].x, *columns.values())]
    write_blocks(call, call.output(flag), header, blocks)


def luzar(call: Call) -> None:
    kinetics = kinetics_of(call.context)
    call.tell(kinetics.findings)
    call.say(f"Hydrogen bond thermodynamics at T = {call.context.settings[LuzarOptions].temperature:g} K")
    if "Forward" in kinetics.rates:
        call.say(*_heading(kinetics))
    for rate in kinetics.rates.values():
        chi_square = (
            f"  {kinetics.chi_square:10g}" if rate.name == "Forward" and not kinetics.weighted else ""
        )
        call.say(
            _row(rate, with_errors=kinetics.weighted and rate.name in ("Forward", "Backward")) + chi_square
        )
    if "Forward" in kinetics.rates and not kinetics.weighted:
        forward, backward = kinetics.rates["Forward"], kinetics.rates["Backward"]
        call.say(
            f"Standard errors of the rates (1/ps): forward {forward.error:.2g}, backward {backward.error:.2g}"
        )


def _heading(kinetics: Kinetics) -> list[str]:
    if not kinetics.weighted:
        return [
            f"Fitting parameters chi^2 = {kinetics.chi_square:10g}",
            f"Q = {0:10g}",
            "-" * 50,
            "Type      Rate (1/ps) Time (ps)  DG (kJ/mol)  Chi^2",
        ]
    from scipy.special import gammaincc

    quality = gammaincc((kinetics.time[kinetics.window].size - 2) / 2, kinetics.chi_square / 2)
    return [
        # Scripts find this line by gmx's spelling.
        f"Fitting paramaters chi^2 = {kinetics.chi_square:10g}, Quality of fit = {quality:10g}",
        "The Rate and Delta G are followed by an error estimate",
        "-" * 58,
        "Type      Rate (1/ps)  Sigma Time (ps)  DG (kJ/mol)  Sigma",
    ]


def _row(rate: Rate, *, with_errors: bool) -> str:
    cells = [f"{rate.name:<11s}", fixed(rate.rate, 9, 3, 4), fixed(rate.error, 6, 2, 2) * with_errors]
    if rate.is_physical:
        cells += [fixed(rate.time, 10, 3, 4), fixed(rate.free_energy, 11, 3, 4)]
        cells.append(fixed(rate.free_energy_error, 6, 2, 2) * with_errors)
    else:
        cells += ["unphysical", " unphysical", f"{'nan':>6s}" * with_errors]
    return " ".join(filter(None, cells))
