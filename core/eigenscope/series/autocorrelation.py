"""The autocorrelation function of each set, of all together, or of vectors (-ac)."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.arrays import Floats
from eigenscope.errors import InputError
from eigenscope.findings import Finding
from eigenscope.memory import require_memory
from eigenscope.options import Options, option
from eigenscope.parallel import map_chunks
from eigenscope.progress import UNWATCHED, Progress
from eigenscope.report import Report
from eigenscope.series.autocorrelation_report import autocorrelation_report
from eigenscope.series.checks import checked_step, moderate_values, real_array
from eigenscope.series.correlation_function import Autocorrelation, fit_autocorrelation
from eigenscope.series.correlation_sums import lagged_means
from eigenscope.series.dataset import Series
from eigenscope.series.fitting.curve import Fit
from eigenscope.series.fitting.display import FUNCTION_CHOICES, MOST_HEADLINES, with_advice
from eigenscope.series.loading.inputs import input_groups, load_series
from eigenscope.series.panels import PerSet, analyse_each, listed, merged_findings, unit_power
from eigenscope.series.sampling.verdict import unit_of_x
from eigenscope.series.verdict_display import verdicts_on
from eigenscope.specs import Choice, Integer, Real, Switch

# The coefficient of each power of the cosine.
_LEGENDRE = {1: {1: 1.0}, 2: {0: -0.5, 2: 1.5}, 3: {1: -1.5, 3: 2.5}}


@dataclass(frozen=True, kw_only=True)
class AutocorrelationOptions(Options, key="autocorrelation", title="Autocorrelation"):
    subtract_mean: bool = option(
        True, Switch("-subav", "Subtract the mean", "Correlate the deviations from the mean of each set.")
    )
    normalize: bool = option(True, Switch("-normalize", "Normalise", "Divide by the value at lag 0."))
    combine: bool = option(
        False, Switch("-oneacf", "Average the sets", "Give one function; sets count by their variance.")
    )
    length: int | None = option(
        None,
        Integer(
            "-acflen",
            "Lags",
            "The number of points of the function.",
            low=1,
            automatic="half",
            magic=("-1",),
        ),
    )
    legendre: str = option(
        "0",
        Choice(
            "-P",
            "Vectors",
            "Take the sets in threes as vectors, and average this Legendre polynomial of their turning.",
            choices={"0": "No", "1": "P₁, cos θ", "2": "P₂", "3": "P₃"},
        ),
    )
    stride: int | None = option(
        None,
        Integer(
            "-ncskip",
            "Keep one lag in",
            "Draw and write only every so many lags.",
            low=1,
            automatic="all",
            magic=("0",),
        ),
    )
    every_origin: bool = option(
        True,
        Switch(
            "-fftcorr", "Use every origin", "Turn off to let -nrestart act; either way the sums are exact."
        ),
    )
    origin_step: int = option(
        1,
        Integer(
            "-nrestart",
            "Origin spacing",
            "Steps between time origins, with -nofftcorr.",
            low=1,
            unit="steps",
            needs=("autocorrelation.every_origin", (False,)),
        ),
    )


@dataclass(frozen=True, kw_only=True)
class AutocorrelationFitOptions(Options, key="autocorrelation_fit", title="Fit to the autocorrelation"):
    function: str = option(
        "none",
        Choice("-fitfn", "Function", "The function to fit to the autocorrelation.", choices=FUNCTION_CHOICES),
    )
    begin: float | None = option(
        None, Real("-beginfit", "Fit from", "The first lag of the fit.", automatic="start", unit="{x}")
    )
    end: float | None = option(
        None,
        Real("-endfit", "Fit to", "The last lag of the fit.", automatic="end", magic=("-1",), unit="{x}"),
    )


def autocorrelation(
    y: ArrayLike,
    dt: float = 1.0,
    *,
    length: int | None = None,
    subtract_mean: bool = True,
    normalize: bool = True,
    origin_step: int = 1,
    progress: Progress = UNWATCHED,
) -> Autocorrelation:
    """The autocorrelation function of `y` (n,), sampled every `dt`.

    C(k dt) = Σ_i x_i x_{i+k} / (n − k) for the first `length` lags (half of n by default), where x is y
    less its mean. With an `origin_step` above 1, the sum takes only every so many i.
    """
    values = moderate_values(y, fewest=2)
    mean = float(values.mean()) if np.ptp(values) else float(values[0])
    lags = _lags(values.size, length, origin_step)
    raw = lagged_means(values - mean if subtract_mean else values, lags, origin_step, progress)
    return _finished(raw, dt, normalize, values.size, 1, 0 if subtract_mean else mean**2, origin_step)


def vector_autocorrelation(
    vectors: ArrayLike,
    dt: float = 1.0,
    *,
    order: int = 1,
    length: int | None = None,
    origin_step: int = 1,
    progress: Progress = UNWATCHED,
) -> Autocorrelation:
    """⟨P(cos θ)⟩ for `vectors` (n, 3), θ being the angle that a vector turns through within a lag.

    P is the Legendre polynomial of `order` 1, 2 or 3. The lengths of the vectors do not matter.
    """
    if order not in _LEGENDRE:
        raise InputError(f"The order of the Legendre polynomial (-P) must be 1, 2 or 3; got {order}.")
    table = real_array(vectors, "vectors")
    if table.ndim != 2 or table.shape[1] != 3:
        raise InputError(f"vectors must have the shape (n, 3); got {table.shape}.")
    axes = np.array([moderate_values(axis, "vectors", fewest=2) for axis in table.T])
    sizes = np.linalg.norm(axes, axis=0)
    if not sizes.all():
        raise InputError(f"The vector of point {np.argmin(sizes) + 1} is zero, so it has no direction (-P).")
    raw = np.zeros(_lags(sizes.size, length, origin_step))
    plateau = 0.0
    for factor, values in _legendre_terms(axes / sizes, order):
        progress.check()
        raw += factor * lagged_means(values, raw.size, origin_step, progress)
        plateau += factor * float(values.mean()) ** 2
    return _finished(raw, dt, True, sizes.size, 2 * order + 1, plateau, origin_step)


def _legendre_terms(directions: Floats, order: int) -> Iterator[tuple[float, Floats]]:
    """(u·v)ᵖ is a sum of products of p components of u with the same of v: plain correlations."""
    for power, coefficient in _LEGENDRE[order].items():
        for axes, repeats in Counter(tuple(sorted(each)) for each in product(range(3), repeat=power)).items():
            yield coefficient * repeats, directions[list(axes)].prod(axis=0)


def average_autocorrelation(correlations: Sequence[Autocorrelation]) -> Autocorrelation:
    """One function from several, each counting by its variance. It is normalised if the first is."""
    if not correlations:
        raise InputError("There is no autocorrelation function to average.")
    first = correlations[0]
    if not all(math.isclose(each.dt, first.dt, rel_tol=1e-4) for each in correlations):
        raise InputError(
            "Sets with different time steps cannot be averaged (-oneacf).", option="autocorrelation.combine"
        )
    raw = np.zeros(min(each.values.size for each in correlations))
    for each in correlations:
        raw += each.values[: raw.size] * (each.variance if each.normalized else 1) / len(correlations)
    points = min(each.points for each in correlations)
    spread = sum((each.variance / (raw[0] or 1)) ** 2 / (each.copies * each.points) for each in correlations)
    copies = len(correlations) ** 2 / (spread * points) if spread else 1.0
    plateau = sum(each.plateau * each.variance for each in correlations) / len(correlations)
    return _finished(raw, first.dt, first.normalized, points, copies, plateau, first.origin_step)


def _lags(points: int, length: int | None, origin_step: int) -> int:
    AutocorrelationOptions(length=length, origin_step=origin_step)
    require_memory(80 * points, "The autocorrelation")
    return (points + 1) // 2 if length is None else min(int(length), points)


def _finished(
    raw: Floats, dt: float, normalize: bool, points: int, copies: float, plateau: float, origin_step: int
) -> Autocorrelation:
    variance = float(raw[0])
    return Autocorrelation(
        values=raw / variance if normalize and variance else raw,
        dt=checked_step(dt),
        variance=variance,
        normalized=normalize,
        points=points,
        copies=copies,
        plateau=plateau / (variance or 1),
        origin_step=origin_step,
    )


def autocorrelations_of(context: Context) -> PerSet[Autocorrelation]:
    """The functions that the options ask for. Each goes with a set that has its name, colour and unit."""
    return context.remember(
        "autocorrelation.functions", (AutocorrelationOptions, *input_groups(context)), _compute
    )


def _compute(context: Context) -> PerSet[Autocorrelation]:
    data = load_series(context)
    options = context.settings[AutocorrelationOptions]
    findings = list(data.spacing_findings("The autocorrelation"))
    order = int(options.legendre)
    step = 1 if options.every_origin else options.origin_step
    if step != options.origin_step:
        text = "The origin spacing (-nrestart) acts only when not every origin is used (-nofftcorr)."
        findings.append(Finding(text, "note", option="autocorrelation.every_origin"))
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
            progress=context.progress,
        )

    done = analyse_each(list(vectors or data.sets), correlate, context.progress, "Correlating")
    if options.combine and len(done.sets) > 1:
        if len({series.unit for series in done.sets}) > 1:
            text = "The sets differ in unit, so their average (-oneacf) depends on the choice of units."
            findings.append(Finding(text, option="autocorrelation.combine"))
        average = average_autocorrelation(done.results)
        name = f"Average of {len(done.sets)} {'vectors' if order else 'sets'}"
        if left_out := [each.name for each in vectors or data.sets if each not in done.sets]:
            findings.append(
                Finding(f"The average leaves out {listed(left_out)}. Turn off -oneacf to see why.")
            )
        done = PerSet((replace(done.sets[0], name=name),), (average,), average.findings)
    sets = (replace(each, unit="" if options.normalize else unit_power(each.unit, "²")) for each in done.sets)
    return PerSet(tuple(sets), done.results, (*findings, *done.findings))


def _in_threes(sets: Sequence[Series]) -> dict[Series, Sequence[Series]]:
    if len(sets) % 3:
        raise InputError(
            f"Vectors (-P) take the sets in threes, as x, y and z, but the number of sets is {len(sets)}.",
            option="autocorrelation.legendre",
        )
    triples = [sets[start : start + 3] for start in range(0, len(sets), 3)]
    if any(len({axis.y.size for axis in triple}) > 1 for triple in triples):
        raise InputError(
            "The three sets of a vector (-P) must be equally long.", option="autocorrelation.legendre"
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
        (name, with_advice(fit, "autocorrelation_fit.function"))
        for name, fit in zip(names, fits, strict=False)
    )
    is_from_one = context.settings[AutocorrelationFitOptions].function in ("exp", "exp_exp", "vac")
    if is_from_one and not autocorrelations_of(context).results[0].normalized:
        text = "This function starts at 1, so it suits only a normalised autocorrelation (-normalize)."
        return (Finding(text, option="autocorrelation.normalize"), *findings)
    return findings


def _run(context: Context) -> Report:
    window, options = context.settings[AutocorrelationFitOptions], context.settings[AutocorrelationOptions]
    dataset, curves = load_series(context), autocorrelations_of(context)
    is_plain = options.subtract_mean and not options.combine and options.legendre == "0"
    report = autocorrelation_report(
        curves,
        autocorrelation_fits_of(context),
        verdicts_on(context, curves.sets[:MOST_HEADLINES]) if is_plain else (),
        replace(dataset.x, unit=unit_of_x(dataset)),
        (window.begin, window.end),
        options.stride or 1,
    )
    return replace(report, findings=(*fit_findings(context), *report.findings))


ANALYSIS = Analysis(
    key="autocorrelation",
    title="Autocorrelation",
    options=(AutocorrelationFitOptions, AutocorrelationOptions),
    run=_run,
    method=Method(
        formulas=(
            r"C(k\,\Delta t) = \frac{1}{n-k}\sum_i (y_i - \bar{y})(y_{i+k} - \bar{y})",
            r"\tau = \int_0^{t_c} \frac{C(t)}{C(0)}\,dt",
        ),
        reading=(
            "The function shows how long the series remembers its value. Inside the shaded band it cannot "
            "be told from zero (95 %), so wiggles there mean nothing. The correlation time is the integral "
            "up to where the function is lost in the band. Neighbouring lags share their noise, so the "
            "residuals of even a good fit are wavy; the errors of the parameters allow for that."
        ),
        sentence=(
            "Autocorrelation functions were computed by fast Fourier transform, and their uncertainty by "
            "Bartlett's formula."
        ),
        papers=("M. S. Bartlett, Suppl. J. R. Stat. Soc. 8, 27 (1946)",),
    ),
    outputs=(Output("-ac", "Write the autocorrelation functions.", "autocorr.xvg"),),
)
