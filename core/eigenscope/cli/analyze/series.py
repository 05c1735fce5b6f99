"""The steps of `eigenscope analyze` that need no nonlinear fit, with gmx's result lines and file layouts."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from eigenscope.base.findings import Finding
from eigenscope.base.labels import listed
from eigenscope.base.units import unit_power, unit_ratio
from eigenscope.cli.call import Call
from eigenscope.cli.digits import digits_for, fixed
from eigenscope.figures.description import Axis
from eigenscope.formats.tables.xvg import Rows, set_separator, write_xvg, xvg_header
from eigenscope.series.analyses.average import average_groups
from eigenscope.series.analyses.cosine_content import cosine_contents
from eigenscope.series.analyses.distribution import distributions
from eigenscope.series.analyses.filter import filtered_sets, overall_fluctuation
from eigenscope.series.analyses.integral import integrals
from eigenscope.series.analyses.msd import displacements_of
from eigenscope.series.analyses.overview import statistics_of_sets
from eigenscope.series.analyses.power_law import counts_rows, power_laws
from eigenscope.series.analyses.regression import combination, lines
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.angles import wraps
from eigenscope.series.numerics.linear_fits import Line
from eigenscope.series.options.fits import RegressionOptions
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.options.statistics import (
    AverageOptions,
    CosineOptions,
    DistributionOptions,
    FilterOptions,
)
from eigenscope.series.reporting.panels import by_unit, y_axis

_FOR_ANY_X = {"-av", "-report", "-means", "-landscape"}  # the others leave out an RMSF among time series

# Scripts find their results by these lines, misspelling included.
_STATISTICS_HEADING = (
    "                                      std. dev.    relative deviation of",
    "                       standard       ---------   cumulants from those of",
    "set      average       deviation      sqrt(n-1)   a Gaussian distribition",
    "                                                      cum. 3   cum. 4",
)
_LINE_HEADING = (
    "Fitting data to a function f(x) = ax + b",
    "Minimizing residual chi2 = Sum_i w_i [f(x_i) - y_i]2",
    "Error estimates will be given if w_i (sigma) values are given",
    "(use option -xydy).",
    "",
)


def reading(call: Call) -> None:
    options = call.context.settings[InputOptions]
    dataset = load_series(call.context, wrapped=True, any_x=True)
    plain = load_series(call.context.changed({InputOptions.derivative: False}), any_x=True)
    as_read = _with_error_sets(call, plain).sets
    if dataset.study and dataset.has_runs:
        call.tell([Finding(f"The files are grouped as {dataset.study} (-systems, -runs).", "note")])
    call.tell(dataset.findings)
    if call.request.outputs.keys() - _FOR_ANY_X:
        call.tell(load_series(call.context, wrapped=True).findings)
    lengths = [series.y.size for series in as_read]
    dt = as_read[0].dt
    call.say(f"Read {len(as_read)} sets of {max(lengths)} points, dt = {dt:g}", "")
    if options.derivative:
        span = options.derivative_points
        call.say(f"Calculating the derivative as (f[i+{span}]-f[i])/({span}*dt)", "")


def integral(call: Call) -> None:
    settings = call.context.settings
    found = integrals(call.context)
    call.tell(found.findings)
    call.say("Calculating the integral using the trapezium rule")
    for series, each in found.pairs():
        error = fixed(each.error or 0.0, 10, 5)
        if settings[InputOptions].xydy:
            call.say(f"Integral {fixed(each.value, 10, 3)} +/- {error}")
        else:
            call.say(f"Integral {series.place + 1}  {fixed(each.value, 10, 5)}  +/- {error}")


def _with_error_sets(call: Call, dataset: Dataset) -> Dataset:
    """gmx counts the errors of -xydy among the sets, and scripts find their statistics by that number."""
    if not call.context.settings[InputOptions].xydy:
        return dataset
    sets = (
        replace(series, y=values, place=2 * series.place + shift, wraps=None if shift else series.wraps)
        for series in dataset.sets
        for shift, values in enumerate((series.y, series.dy))
        if values is not None
    )
    return replace(dataset, sets=tuple(sets))


def statistics(call: Call) -> None:
    dataset = _with_error_sets(call, load_series(call.context, wrapped=True, any_x=True))
    call.say(*_STATISTICS_HEADING)
    for series, each in zip(dataset.sets, statistics_of_sets(dataset), strict=True):
        decimals = digits_for(each.mean, each.naive_error or abs(each.mean), 7) - 1
        call.say(
            f"SS{series.place + 1}  {each.mean:13.{decimals}e}   {each.deviation:12.6e}   "
            f"{each.naive_error:12.6e}      {each.third_cumulant:6.3f}   {each.fourth_cumulant:6.3f}"
        )
    call.say("")
    if spoilt := [f"SS{series.place + 1}" for series in dataset.sets if wraps(series.y, series.period)]:
        text = (
            f"{listed(spoilt)}: gmx's plain mean and deviation are wrong for an angle that wraps. "
            "-ee and -report give the circular mean."
        )
        call.tell([Finding(text)])


def cosine_filter(call: Call) -> None:
    dataset = load_series(call.context, wrapped=True)
    found = filtered_sets(dataset, call.context.settings[FilterOptions].length)
    call.tell(found.findings)
    if len(by_unit(found.sets)) > 1:
        call.tell([Finding("The overall filtered fluctuation mixes sets of different units.")])
    first = found.results[0]
    call.say(
        f"Will calculate the fluctuation over {first.smooth.size} points",
        f"  using a filter of length {first.length:g} of {2 * first.reach + 1} points",
        *(
            f"Set {series.place + 1:3d} filtered fluctuation: {each.fluctuation:12.6e}"
            for series, each in found.pairs()
        ),
        f"Overall filtered fluctuation: {overall_fluctuation(found):12.6e}",
        "",
    )
    if call.request.outputs["-filtered"]:
        header = _header(call, "Filtered", dataset.x, _value_axis(dataset), found.sets)
        blocks = (Rows(series.x[each.span], each.smooth, digits=15) for series, each in found.pairs())
        write_blocks(call, call.output("-filtered"), header, blocks)


def msd(call: Call) -> None:
    dataset = load_series(call.context)
    found = displacements_of(call.context)
    # Whoever asks for gmx's file of an energy or a distance does not expect it to diffuse.
    call.tell(replace(each, level="note") if "No diffusion" in each.text else each for each in found.findings)
    y = Axis("MSD", unit_power(_value_axis(dataset).unit, "²"))
    header = _header(call, "Mean square displacement", Axis("time", dataset.x.unit), y, found.sets)
    write_blocks(
        call,
        call.output("-msd"),
        header,
        (Rows(each.lag, each.msd, digits=(12, 10)) for each in found.results),
    )


def cosine_content(call: Call) -> None:
    found = cosine_contents(load_series(call.context), call.context.settings[CosineOptions])
    call.tell(found.findings)
    numbers, contents = [series.place + 1 for series in found.sets], [each.content for each in found.results]
    for number, each in zip(numbers, found.results, strict=True):
        call.say(f"Cosine content of set {number} with {each.half_periods / 2:.1f} periods: {each.content:g}")
    call.say("")
    header = xvg_header("Cosine content", "set / half periods", "cosine content", call.xvg_style)
    write_xvg(call.output("-cc"), [header, Rows(numbers, contents, digits=10)])


def distribution(call: Call) -> None:
    dataset = load_series(call.context, wrapped=True)
    width = call.context.settings[DistributionOptions].bin_width
    groups = [distributions(sets, width) for sets in ([dataset.sets] if width else by_unit(dataset.sets))]
    call.tell(finding for group in groups for finding in group.findings)
    results = dict(pair for group in groups for pair in group.pairs())
    pairs = [(series, results[series]) for series in dataset.sets if series in results]
    x = _value_axis(dataset)
    y = Axis("Probability density", unit_ratio("", x.unit))
    header = _header(call, "Distribution", x, y, [series for series, _ in pairs])
    write_blocks(
        call,
        call.output("-dist"),
        header,
        (Rows(each.centres, each.density, digits=(15, 10)) for _, each in pairs),
    )


def average(call: Call) -> None:
    dataset, options = load_series(call.context, any_x=True), call.context.settings[AverageOptions]
    groups, findings = average_groups(dataset, options)
    call.tell(findings)
    if dataset.has_runs and groups[1:]:
        names = ", ".join(f"{group.sets[0].measured} of {group.sets[0].system}" for group in groups)
        call.tell([Finding(f"The blocks of {call.named('-av')} are {names}.", "note")])
    blocks = []
    for group in groups:
        result = group.average
        bars = (result.above, result.below) if options.error_bars == "90" else (result.above,)
        blocks.append(
            Rows(group.x, result.mean, *(bar for bar in bars if bar is not None), digits=(15, 15, 10))
        )
        if options.error_bars == "90":
            call.say(
                f"Errorbars: discarding {result.discarded} points on both sides: {result.percent}% interval"
            )
    header = {2: "", 3: "@TYPE xydy", 4: "@TYPE xydydy"}[max(len(block.columns) for block in blocks)]
    write_blocks(call, call.output("-av"), header, blocks)


def power_law(call: Call) -> None:
    found = power_laws(call.context)
    call.tell(found.findings)
    if counts_rows(call.context):
        call.say("First time is not larger than 0, using index number as time for power fit")
    for series, law in found.pairs():
        if law.stopped_at is not None:
            call.say(f"Will power fit up to point {law.stopped_at}, since it is not larger than 0")
        error = fixed(law.scatter, 0, 3, significant=3)
        call.say(
            f"Power fit set {series.place + 1:3d}:  error {error}  a {law.exponent:g}  b {law.prefactor:g}"
        )


def regression(call: Call) -> None:
    dataset = load_series(call.context)
    if call.context.settings[RegressionOptions].is_multilinear(dataset):
        target, result = combination(dataset)
        call.tell(result.findings)
        call.say(
            f"Fitting {target.y.size} data points in {result.coefficients.size} sets",
            f"chi2 = {result.chi_square:g}",
            "A ="
            + "".join(
                f"  {_parameter(*pair)}" for pair in zip(result.coefficients, result.errors, strict=True)
            ),
        )
        return
    found = lines(call.context)
    call.tell(found.findings)
    call.say(*_LINE_HEADING)
    for series, line in found.pairs():
        if len(dataset.sets) > 1:
            call.say(f"Set {series.place + 1}")
        call.say(*_line_results(line, with_errors=series.dy is not None))


def _line_results(line: Line, *, with_errors: bool) -> Iterator[str]:
    yield f"Chi2                    = {line.chi_square:g}"
    yield f"S (Sqrt(Chi2/(n-2))     = {line.scatter:g}"
    yield f"Correlation coefficient = {100 * line.correlation:.1f}%"
    yield ""
    for name, value, error in (
        ("a", line.slope, line.slope_error),
        ("b", line.intercept, line.intercept_error),
    ):
        yield f"{name}    = {_parameter(value, error)}" + (f" +/- {error:g}" if with_errors else "")


def _parameter(value: float, error: float) -> str:
    return f"{value:.{min(12, digits_for(value, error))}g}"


def _value_axis(dataset: Dataset) -> Axis:
    """One file has one label for its values, so sets of different units get none."""
    return y_axis(dataset, dataset.sets) if len(by_unit(dataset.sets)) == 1 else Axis()


def _header(call: Call, title: str, x: Axis, y: Axis, sets: Iterable[Series]) -> str:
    return xvg_header(title, x.label, y.label, call.xvg_style, legends=[series.name for series in sets])


def write_blocks(call: Call, path: Path, header: str, blocks: Iterable[Rows]) -> None:
    parts = [part for block in blocks for part in (set_separator(call.xvg_style), block)]
    write_xvg(path, [header, *parts[1:]])
