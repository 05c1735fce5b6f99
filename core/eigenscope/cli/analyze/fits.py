"""The steps of `eigenscope analyze` that fit or correlate, with gmx's result lines and file layouts."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

import numpy as np

from eigenscope.base.files import write_text
from eigenscope.base.findings import Finding
from eigenscope.base.labels import listed, with_unit
from eigenscope.cli.analyze.series import write_blocks
from eigenscope.cli.call import Call
from eigenscope.cli.digits import digits_for, fixed
from eigenscope.formats.tables.xvg import Rows, write_xvg, xvg_header
from eigenscope.series.analyses.autocorrelation import (
    autocorrelation_fits_of,
    autocorrelations_of,
    fit_findings,
)
from eigenscope.series.analyses.block_error import block_errors_of, no_error_of_curve
from eigenscope.series.analyses.compare_fits import ranked_fits_of
from eigenscope.series.analyses.fit import fits_of
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.block_error import HessEstimate
from eigenscope.series.numerics.correlation.fit import fit_autocorrelation
from eigenscope.series.numerics.correlation.function import Autocorrelation, TimeWithoutError
from eigenscope.series.numerics.fitting.curve import Fit
from eigenscope.series.numerics.fitting.functions import FUNCTIONS
from eigenscope.series.options.correlation import AutocorrelationFitOptions, AutocorrelationOptions
from eigenscope.series.options.fits import FitOptions
from eigenscope.series.reporting.fits import parameter_unit, shown_parameters

_CURVE_DIGITS = (12, 8)
_ALL_LAGS = Finding(
    "As in gmx, the average correlation time sums the noise of all lags. Quote neither it nor its error.",
    "note",
)
_ASCII = str.maketrans({"τ": "tau", "√": "sqrt_", "₁": "1", "₂": "2", "₃": "3", "₄": "4"})


def direct_fit(call: Call) -> None:
    if _fits_only_the_acf(call):
        return
    fits = fits_of(call.context)
    call.tell(fits.findings)
    if call.wants("-g"):
        write_text(
            call.output("-g"), "".join(f"{line}\n" for pair in fits.pairs() for line in _log_lines(*pair))
        )
    for series, each in fits.pairs():
        call.say(f"Fit of {each.function} to set {series.place + 1}:  {_parameters_text(each)}")
    call.say("")
    if call.wants("-fitted"):
        _write_fitted(call, list(fits.pairs()))


def _fits_only_the_acf(call: Call) -> bool:
    return call.wants("-ac") and not call.wants("-g") and call.context.settings[FitOptions].function != "none"


def _log_lines(series: Series, fit: Fit) -> Iterator[str]:
    yield "Will fit to the following function:"
    yield FUNCTIONS[fit.function].formula
    if series.dy is not None:
        yield "Using two columns as y and sigma values"
    if fit.failure:
        yield "No solution was found"
        return
    yield "Starting parameters:"
    yield from (f"a{number:<2d} = {value:12.5e}" for number, value in enumerate(fit.start, 1))
    for number, each in enumerate(fit.parameters, 1):
        yield f"a{number:<2d} = {each.value:12.{_digits(each.value, each.error) - 1}e}"


def _digits(value: float, error: float) -> int:
    """Six, unless a large offset would then hide what the fit found."""
    return digits_for(value, max(1e-7 * abs(value), error) * 100) if abs(value) >= 1e5 else 6


def _parameters_text(fit: Fit) -> str:
    texts = []
    for each in shown_parameters(fit):
        name = each.name.translate(_ASCII).replace(" ", "_")
        text = f"{each.value:.{_digits(each.value, each.error)}g} +/- {each.error:.2g}"
        texts.append(f"{name} {text}" + " (undetermined)" * each.is_undetermined)
    return "  ".join(texts) or f"no result, as {fit.failure.translate(_ASCII)}"


def _write_fitted(call: Call, fits: list[tuple[Series, Fit]]) -> None:
    path = call.named("-fitted")
    header = xvg_header("Data + Fit", _time_label(call), "Data (t)", call.xvg_style)
    for series, fit in fits:
        is_sole = len(fits) == 1 and series.dy is not None
        own = path if is_sole else path.with_stem(f"{path.stem}_{series.place}")
        if fit.failure:
            call.tell([Finding(f"{own} is not written, as its fit has no result.", "note")])
            continue
        comments = [f"# fitparms[{index}] = {value:.10g}" for index, value in enumerate(fit.values)]
        write_xvg(call.claim(own), [header, *comments, Rows(fit.x, fit.y, fit.y - fit.residuals)])


def _time_unit(call: Call) -> str:
    return load_series(call.context).x.unit or "ps"


def _time_label(call: Call) -> str:
    return with_unit("Time", _time_unit(call))


def compare_fits(call: Call) -> None:
    ranked = ranked_fits_of(call.context)
    ranking = ranked.ranking
    call.tell(ranked.findings)
    call.say(
        f"Fit functions for set {ranked.series.place + 1}, the best first", "Function    dBIC  Parameters"
    )
    for fit, excess in zip(ranking.fits, ranking.excess, strict=True):
        call.say(f"{fit.function:8s}{excess:8.4g}  {_parameters_text(fit)}")
    call.say("")
    sound, first, panel = [fit for fit in ranking.fits if not fit.failure], ranking.fits[0], ranked.panel
    legends = [ranked.series.name, *(fit.function for fit in sound)]
    header = xvg_header(
        "Fit functions compared", panel.x.label, panel.y.label, call.xvg_style, legends=legends
    )
    write_xvg(
        call.output("-compare"), [header, Rows(first.x, first.y, *(fit.y - fit.residuals for fit in sound))]
    )


def block_error(call: Call) -> None:
    # A withheld error is a result, not a failure: a script may run -ee on every file of a folder.
    sets = load_series(call.context, wrapped=True).sets
    if all(series.kind == "curve" for series in sets):
        call.tell([Finding(f"{no_error_of_curve(sets[0])} {call.output('-ee').name} is not written.")])
        return
    errors = block_errors_of(call.context)
    call.tell(errors.findings)
    blocks, legends = [], []
    for series, each in errors.pairs():
        call.say(f"Set {series.place + 1:3d}:  err.est. {_hess_text(each.fit)}")
        vague = list(compress(("a", "tau1", "tau2"), each.fit.undetermined))
        if vague and each.fit.has_parameters and not each.too_short:
            text = f"Set {series.place + 1}: Hess's fit leaves {listed(vague)} undetermined."
            call.tell([Finding(text, "note")])
        blocks.append(
            Rows(each.block_time, each.error, each.fit.curve(each.block_time), digits=_CURVE_DIGITS)
        )
        legends += [f"av {fixed(each.mean, 0, 6)}", f"ee {each.estimate:6g}"]
        if second := each.autocorrelation_fit:
            call.say(f"Set {series.place + 1:3d}:  ac erest {_hess_text(second)}")
            blocks.append(Rows(each.block_time, second.curve(each.block_time), digits=_CURVE_DIGITS))
            legends.append(f"ac {second.estimate:6g}")
    first = errors.results[0]
    total_time = (first.points - 1) * first.dt
    header = xvg_header(
        "Error estimates",
        "Block size (time)",
        "Error estimate",
        call.xvg_style,
        subtitle=f"using block averaging, total time {total_time:g} ({first.points} points)",
        legends=legends,
    )
    write_blocks(call, call.output("-ee"), header, blocks)


def _hess_text(fit: HessEstimate) -> str:
    numbers = (fit.fraction, fit.tau1, fit.tau2) if fit.has_parameters else (math.nan,) * 3
    return "{:g}  a {:g}  tau1 {:g}  tau2 {:g}".format(fit.estimate, *numbers)


def autocorrelation(call: Call) -> None:
    curves, fits = autocorrelations_of(call.context), autocorrelation_fits_of(call.context)
    shows_time = not fits and load_series(call.context, wrapped=True).has_replicas  # as the mean over runs
    own = (each for each in curves.findings if shows_time or not isinstance(each, TimeWithoutError))
    call.tell((*own, *fit_findings(call.context)))
    stride = call.context.settings[AutocorrelationOptions].stride or 1
    parts: list[str | Rows] = [xvg_header("Autocorrelation", _time_label(call), "C(t)", call.xvg_style)]
    for index, each in enumerate(curves.results):
        time = each.time[::stride]
        parts += [Rows(time, each.values[::stride], digits=_CURVE_DIGITS), "&"]
        if fits:
            call.say(*_correlation_time_lines(call, each, fits[index]))
            model = np.zeros(time.size) if fits[index].failure else fits[index].curve(time)
            parts += [Rows(time, model, digits=_CURVE_DIGITS), "&"]
    write_xvg(call.output("-ac"), parts)
    if len(curves.sets) > 1:
        integrals = np.array([each.integral() for each in curves.results])
        numbers = (integrals.mean(), integrals.std(), integrals.std() / math.sqrt(integrals.size - 1))
        texts = (fixed(number, 0, 3) for number in numbers)
        call.say("Average correlation time {} Std. Dev. {} Error {} ({})".format(*texts, _time_unit(call)))
        call.tell([_ALL_LAGS])
    if call.wants("-fitted") and _fits_only_the_acf(call):
        call.tell([Finding("-fitted holds the autocorrelation and its fit; add -g to fit the data.", "note")])
        _write_fitted(
            call, [(replace(series, dy=None), fit) for series, fit in zip(curves.sets, fits, strict=True)]
        )
        # Or -figure would draw a fit to the data beside these files.
        others = {flag: path for flag, path in call.request.outputs.items() if flag != "-fitted"}
        call.request = replace(call.request, outputs=others)


def _correlation_time_lines(call: Call, correlation: Autocorrelation, chosen: Fit) -> Iterator[str]:
    """gmx repeats the fit from 0 and from twice -beginfit, to show how much the start matters."""
    options, unit = call.context.settings[AutocorrelationFitOptions], _time_unit(call)
    function, last = FUNCTIONS[chosen.function], float(correlation.time[-1])
    begin = max(options.begin or 0.0, 0.0)
    end = min(options.end, last) if options.end and options.end > 0 else last
    fits = {
        start: chosen
        if start == begin
        else fit_autocorrelation(correlation, function.key, begin=start, end=options.end)
        for start in sorted({0.0, begin, 2 * begin})
        if start < end or not start
    }
    known = next((fit.parameters for fit in fits.values() if fit.parameters), ())
    units = [f" ({parameter_unit(each, unit, '').translate(_ASCII)})" for each in known] or [
        ""
    ] * function.size
    headings = ["Fit from", "Integral", "Tail Value", f"Sum ({unit})"]
    headings += [f"a{number}{each}" for number, each in enumerate(units, 1)]
    yield "COR:"
    yield (
        f"COR: Correlation time (plain integral from {0:6.3f} to {fixed(end, 6, 3, 4)} {unit}) = "
        f"{fixed(correlation.integral(end), 8, 5)} {unit}"
    )
    yield "COR: Relaxation times are computed as fit to an exponential:"
    yield f"COR:   {function.formula}"
    window = f"from {fixed(begin, 6, 3, 4)} {unit} to {fixed(end, 6, 3, 4)} {unit}"
    yield f"COR: Fit to correlation function {window}, results in a"
    yield "COR:" + "".join(f"{heading:>11s}" for heading in headings)
    for start, fit in fits.items():
        head = correlation.integral(start)
        parameters = [math.nan] * function.size if fit.failure else fit.values
        sums = "".join(f" {number:10.4e}" for number in (start, head, fit.tail.value, head + fit.tail.value))
        yield f"COR:{sums}" + "".join(f" {number:11.4e}" for number in parameters)
    for start, fit in fits.items():
        yield f"Fit of {function.key} from {start:g} {unit}:  {_parameters_text(fit)}"
