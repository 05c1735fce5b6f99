"""Luzar and Chandler's rate constants of hydrogen bonds."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import number
from eigenscope.base.thermal import BOLTZMANN
from eigenscope.series.numerics.checks import checked_errors, moderate_values
from eigenscope.series.numerics.fitting.curve import fit, within
from eigenscope.series.numerics.kinetics.correlations import elapsed
from eigenscope.series.numerics.linear_fits import usable_errors
from eigenscope.series.numerics.shared_noise import WITHHELD, is_function_of_lag, widening
from eigenscope.series.options.kinetics import LuzarOptions

_PLANCK = 0.399031271  # kJ ps/mol
_REWEIGHTINGS = 10  # the weights depend on the rates, so the fit is repeated


@dataclass(frozen=True)
class Rate:
    """A rate that is not positive is unphysical: it has no time and no free energy."""

    name: str
    rate: float  # 1/ps
    error: float  # its standard error; nan where there is none
    temperature: float

    @property
    def is_physical(self) -> bool:
        return self.rate > 0

    @property
    def time(self) -> float:
        return 1 / self.rate if self.is_physical else math.nan

    @property
    def time_error(self) -> float:
        return self.error * self.time**2

    @property
    def free_energy(self) -> float:
        """The free energy of activation, by Eyring's equation, in kJ/mol."""
        thermal = BOLTZMANN * self.temperature
        return thermal * math.log(thermal * self.time / _PLANCK)

    @property
    def free_energy_error(self) -> float:
        return BOLTZMANN * self.temperature * self.error * self.time


@dataclass(frozen=True, eq=False, kw_only=True)
class Kinetics:
    """The arrays cover all times, and hold what was fitted: smoothed curves, if that was asked for."""

    # By name: Forward, Backward, One-way, Integral, Relaxation, Single-rate. One that the data do not give
    # is missing. Single-rate is the least-squares k for k′ = 0; One-way is gmx's row, and twice that.
    rates: dict[str, Rate]
    time: Floats
    bonded: Floats
    nearby: Floats
    flux: Floats
    model: Floats | None  # k c − k′ n
    window: slice
    chi_square: float
    weighted: bool
    has_sound_input: bool  # whether n(t) can be a probability
    findings: tuple[Finding, ...]


def luzar(
    time: ArrayLike,
    c: ArrayLike,
    n: ArrayLike,
    *,
    flux: ArrayLike | None = None,
    c_error: ArrayLike | None = None,
    n_error: ArrayLike | None = None,
    flux_error: ArrayLike | None = None,
    temperature: float = 298.15,
    begin: float = 1.0,
    end: float | None = None,
    smooth_from: float | None = None,
) -> Kinetics:
    """The rates of breaking, k, and re-forming, k′, from the fit of −dc/dt = k c(t) − k′ n(t).

    `c` is the probability that a bond of time 0 is intact, and `n` that it is broken while the partners are
    still neighbours. `flux` is −dc/dt; by default it is taken from `c` by central differences. Errors weight
    the fit. Times are in ps, and `begin`, `end` and `smooth_from` count from the first point. From
    `smooth_from` on, each curve is replaced by an exponential fitted to it.

    The errors of the rates are nan unless the flux has independent noise. That of a simulation is shared
    with c and n, so compare several runs.

    Reference: A. Luzar and D. Chandler, Nature 379, 55 (1996).
    """
    if not temperature > 0:
        raise InputError(f"The temperature (-temp) must be above 0 K; got {temperature}.")
    since = elapsed(time)
    bonded, nearby = moderate_values(c, "c", like=since), moderate_values(n, "n", like=since)
    decay = -_slope(since, bonded) if flux is None else moderate_values(flux, "flux", like=since)
    window = within(since, begin, end)
    if since[window].size < 3:
        raise InputError(
            f"The fit window holds {since[window].size} points, and the rates need 3. The data end at "
            f"{since[-1]:g} ps; change the window (-fitstart, -fitend).",
            option=LuzarOptions.begin,
        )
    findings = _probability_findings(nearby)
    has_sound_input = not findings
    variances = _variances(since, (flux_error, c_error, n_error), flux is None, findings)
    if smooth_from is not None:
        curves = {"c(t)": bonded, "n(t)": nearby, "−dc/dt": decay}
        bonded, nearby, decay = (_smoothed(since, *curve, smooth_from, findings) for curve in curves.items())

    terms = np.array([bonded, -nearby])
    spread = None if variances is None else variances[:, window]
    both = _solve(terms[:, window], decay[window], spread)
    single = _solve(terms[:1, window], decay[window], None if spread is None else spread[:2])
    factor = 1.0
    if fullest := both or single:
        # A flux with noise of its own differs from the slope of c by as much as from the fit.
        misfit = decay[window] - np.array(fullest.rates) @ terms[: len(fullest.rates), window]
        is_from_c = flux is None or np.std((decay + _slope(since, bonded))[window]) < misfit.std() / 2
        if smooth_from is not None or (is_from_c and is_function_of_lag(since, bonded)):
            factor, remarks = WITHHELD
        else:
            factor, remarks = widening(fullest.residuals, len(fullest.rates), only_independent=True)
        findings += remarks * has_sound_input
    found: dict[str, tuple[float, float]] = {}
    if both:
        found["Forward"], found["Backward"] = zip(both.rates, both.errors, strict=True)
    else:
        text = "There are no forward and backward rates: n(t) is zero or proportional to c(t)."
        findings.append(Finding(text))
    if both and single:  # without k′ the model misses, so its residuals are no noise
        single = replace(single, errors=[math.nan])
    if single:
        found["One-way"] = (2 * single.rates[0], 2 * single.errors[0])
    for name, lifetime in _lifetimes(since, bonded).items():
        found[name] = (1 / lifetime, math.nan)
    if single:
        found["Single-rate"] = (single.rates[0], single.errors[0])
    rates = {name: Rate(name, rate, factor * error, temperature) for name, (rate, error) in found.items()}
    return Kinetics(
        rates=rates,
        time=since,
        bonded=bonded,
        nearby=nearby,
        flux=decay,
        model=np.array(both.rates) @ terms if both else None,
        window=window,
        chi_square=both.chi_square if both else math.nan,
        weighted=variances is not None,
        has_sound_input=has_sound_input,
        findings=(*findings, *_rate_findings(rates, has_sound_input)),
    )


def _slope(time: Floats, values: Floats) -> Floats:
    inner = (values[2:] - values[:-2]) / (time[2:] - time[:-2])
    return np.pad(inner, 1, mode="reflect", reflect_type="odd")


def _variances(
    time: Floats, errors: tuple[ArrayLike | None, ...], is_flux_derived: bool, findings: list[Finding]
) -> Floats | None:
    """(3, n): the variances of the flux, c and n; None if no error is known."""
    rows = np.zeros((3, time.size))
    for row, given in zip(rows, errors, strict=True):
        if given is not None:
            usable, remarks = usable_errors(checked_errors(given, like=time))
            row[:] = 0 if usable is None else usable**2
            findings += remarks
    if is_flux_derived and not rows[0].any():
        rows[0] = np.pad((rows[1, 2:] + rows[1, :-2]) / (time[2:] - time[:-2]) ** 2, 1, mode="edge")
    return rows if rows[:2].any() else None


def _smoothed(time: Floats, name: str, values: Floats, start: float, findings: list[Finding]) -> Floats:
    tail = fit(time, values, "aexp", begin=start)
    if tail.failure:
        text = f"{name} is not smoothed (-smooth): {tail.failure}."
        findings.append(Finding(text, option=LuzarOptions.smooth_from))
        return values
    return np.concatenate([values[: values.size - tail.x.size], tail.curve(tail.x)])


@dataclass(frozen=True)
class _Solution:
    rates: list[float]
    errors: list[float]  # if the points are independent
    chi_square: float
    residuals: Floats  # weighted


def _solve(terms: Floats, flux: Floats, variances: Floats | None) -> _Solution | None:
    """Linear least squares. With `variances`, the terms' errors count too (effective variance)."""
    lengths = np.linalg.norm(terms, axis=1)
    if not lengths.all() or np.linalg.svd(terms.T / lengths, compute_uv=False)[-1] < 1e-5:
        return None
    weight = np.ones(flux.size)
    inverse = np.linalg.pinv(terms.T / lengths) / lengths[:, None]
    rates = inverse @ flux
    if variances is not None:
        for _ in range(_REWEIGHTINGS):
            weight = np.maximum(variances[0] + rates**2 @ variances[1:], 1e-200) ** -0.5
            inverse = np.linalg.pinv((terms * weight).T / lengths) / lengths[:, None]
            rates = inverse @ (flux * weight)
    residuals = (flux - rates @ terms) * weight
    chi_square = float(residuals @ residuals)
    scale = chi_square / (flux.size - rates.size)
    scale = scale if variances is None else max(scale, 1)
    errors = np.linalg.norm(inverse, axis=1) * math.sqrt(scale)
    return _Solution(rates.tolist(), errors.tolist(), chi_square, residuals)


def _lifetimes(time: Floats, bonded: Floats) -> dict[str, float]:
    lifetimes = {}
    # As in gmx hbond: the running integral, each point holding its half steps, averaged over the later half.
    running = np.cumsum(bonded * np.gradient(np.pad(time, 1, mode="edge"))[1:-1])
    if area := float(running[time >= time[-1] / 2].mean()):
        lifetimes["Integral"] = area
    above = bonded - 1 / math.e
    for i in np.flatnonzero((above[:-1] > 0) & (above[1:] <= 0))[:1]:
        crossing = time[i] + (time[i + 1] - time[i]) * above[i] / (above[i] - above[i + 1])
        lifetimes["Relaxation"] = float(crossing)
    return lifetimes


def _probability_findings(nearby: Floats) -> list[Finding]:
    if nearby.min() > -0.1 and nearby.max() < 1.05:
        return []
    text = (
        f"n(t) runs from {number(nearby.min(), 2)} to {number(nearby.max(), 2)}, which no probability can, "
        "so the forward and backward rates mean nothing. gmx hbond 2022 can write this set wrongly. "
        "Quote the integral of c(t), which does not need it."
    )
    return [Finding(text)]


def _rate_findings(rates: dict[str, Rate], has_sound_input: bool) -> list[Finding]:
    findings = []
    for name, each in rates.items():
        is_from_pair = name in ("Forward", "Backward")
        if is_from_pair and not has_sound_input:
            continue
        if not each.is_physical and name != "One-way":  # it has the sign of Single-rate
            text = (
                f"The {name.lower()} rate is {number(each.rate, 3)} /ps, which is unphysical: the model "
                "does not describe this window. Try another (-fitstart, -fitend), or save frames more often."
            )
            findings.append(Finding(text, option=LuzarOptions.begin))
        elif is_from_pair and each.error > each.rate / 2:
            findings.append(Finding(f"The error of the {name.lower()} rate is over half its value."))
    if "Relaxation" not in rates:
        findings.append(Finding("c(t) does not fall through 1/e, so the integral is less than the lifetime."))
    return findings
