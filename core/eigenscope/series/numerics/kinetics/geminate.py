"""Reversible geminate recombination: a pair that parts, diffuses in three dimensions, and may bind again."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.checks import checked_values
from eigenscope.series.numerics.fitting.curve import Parameter, within
from eigenscope.series.numerics.fitting.diagnostics import NEGLIGIBLE, Diagnostics
from eigenscope.series.numerics.fitting.points import Points
from eigenscope.series.numerics.fitting.solver import Model, minimise
from eigenscope.series.numerics.kinetics.correlations import elapsed
from eigenscope.series.numerics.shared_noise import WITHHELD, Widening, is_function_of_lag, widening
from eigenscope.series.options.kinetics import GeminateOptions

# The model is in Å and ps; the options are in gmx's units.
_PER_NM = 10.0  # Å
_PER_CM2_PER_S = 1e4  # Å²/ps
_NAMES = ("k_{a}", "k_{d}", "D")
_LOWEST, _HIGHEST = np.log([1e-3, 1e-7, 1e-5]), np.log([1e6, 1e4, 1e3])  # only keep the search finite
_SAMPLES = 100  # spaced logarithmically, so that every decade of time counts alike
_POOR_FIT = 0.05  # RMS of ln(data / model): a misfit of 5 %


@dataclass(frozen=True, eq=False, kw_only=True)
class Geminate:
    """If `failure` gives a reason, the parameters are nan."""

    association: Parameter  # k_a, Å³/ps
    dissociation: Parameter  # k_d, 1/ps
    diffusion: Parameter  # D, cm²/s; without an error unless it was fitted
    radius: float  # nm
    time: Floats  # of the points that were fitted
    residuals: Floats  # ln(data / model)
    failure: str = ""
    findings: tuple[Finding, ...] = ()

    @property
    def diffusion_limit(self) -> float:
        """k_D = 4πRD, in Å³/ps."""
        return 4 * math.pi * self.radius * _PER_NM * self.diffusion.value * _PER_CM2_PER_S

    def curve(self, time: ArrayLike) -> Floats:
        if self.failure:
            raise InputError(f"The geminate fit has no curve: {self.failure}.")
        rates = [self.association.value, self.dissociation.value, self.diffusion.value * _PER_CM2_PER_S]
        return bound_probability(
            np.asarray(time, dtype=np.float64).ravel(), np.array(rates), self.radius * _PER_NM
        )


def bound_probability(time: Floats, rates: Floats, radius: float) -> Floats:
    """C(t), of shape (…, n), for `rates` (…, 3) that hold k_a, k_d and D. Lengths are in Å, times in ps."""
    from scipy.special import wofz

    association, dissociation, diffusion = np.moveaxis(rates, -1, 0)
    q = np.sqrt(diffusion) / radius
    companion = np.zeros((*q.shape, 3, 3))
    companion[..., 0, 0] = (1 + association / (4 * math.pi * radius * diffusion)) * q
    companion[..., 0, 1] = -dissociation
    companion[..., 0, 2] = dissociation * q
    companion[..., 1, 0] = companion[..., 2, 1] = 1
    alpha = np.linalg.eigvals(companion).astype(np.complex128)
    beta, gamma = np.roll(alpha, -1, axis=-1), np.roll(alpha, -2, axis=-1)
    weights = alpha * (beta + gamma) / ((gamma - alpha) * (alpha - beta))
    terms = weights[..., None] * wofz(1j * alpha[..., None] * np.sqrt(time))
    probability: Floats = terms.sum(axis=-2).real
    return probability


def _columns(time: Floats, shapes: Floats, _slopes: bool, *, radius: float, diffusion: float) -> Floats:
    """ln C, and its slopes by central differences. `diffusion` serves if the shape has no third number."""
    count, step = shapes.shape[1], 1e-4
    moved = shapes[:, None] + step * np.vstack([np.zeros(count), np.eye(count), -np.eye(count)])
    rates = np.full((*moved.shape[:2], 3), diffusion)
    rates[..., :count] = np.exp(moved)
    logs = np.log(np.maximum(bound_probability(time, rates, radius), 1e-30))
    return np.concatenate([logs[:, :1], (logs[:, 1 : count + 1] - logs[:, count + 1 :]) / (2 * step)], axis=1)


def geminate(
    time: ArrayLike,
    c: ArrayLike,
    *,
    begin: float = 1.0,
    end: float | None = 60.0,
    diffusion: float = 5e-5,
    radius: float = 0.35,
    fit_diffusion: bool = False,
    shared_noise: bool = False,
    progress: Progress = NO_PROGRESS,
) -> Geminate:
    """Fit the rate constants of reversible geminate recombination to the bond correlation function `c`.

    A bond breaks at the rate k_d, leaving the partners `radius` nm apart. They diffuse with the relative
    `diffusion` constant (cm²/s), and bind again at contact with k_a. ln c is fitted at up to 100 points,
    spaced logarithmically from `begin` to `end` (ps, from the first point). Remove the ballistic part first.
    The errors are nan unless the points have independent noise; `shared_noise` says that they do not.

    Reference: O. Markovitch and N. Agmon, J. Chem. Phys. 129, 084505 (2008).
    """
    if not (0 < diffusion < math.inf and 0 < radius < math.inf):
        raise InputError("The diffusion constant (-diff) and the contact distance (-radius) must be above 0.")
    since = elapsed(time)
    c = checked_values(c, "c", like=since)
    points, findings = _sample(since, c, begin, end)
    count = 2 + fit_diffusion
    given = diffusion * _PER_CM2_PER_S
    model = Model(
        columns=partial(_columns, radius=radius * _PER_NM, diffusion=given),
        terms=1,
        term_index=(0,) * count,
        lower=_LOWEST[:count],
        upper=_HIGHEST[:count],
        amplitudes="sum to one",
    )
    rates = np.geomspace(0.3 / points.x[-1], 10 / points.x[1], 4)
    starts = np.log([(association, rate, given) for association in (3, 25, 200) for rate in rates])
    best = minimise(model, points, starts[:, :count], progress)
    plain = Diagnostics(best, points)
    residuals = plain.residuals

    def noise(weights: Floats) -> float:
        """The noise of a logarithm grows along the tail, so each point counts with its own residual."""
        own = float(np.sum((weights * residuals) ** 2))
        return max(own, plain.variance * float(weights @ weights)) * plain.inefficiency

    diagnostics = Diagnostics(best, points, noise=noise)
    log_errors = np.array([diagnostics.error({index: 1.0}) for index in range(1, count + 1)])
    undetermined = (log_errors > 1) | best.at_lower | best.at_upper
    failure = "" if best.converged else "the search did not converge"
    if undetermined.any():
        failure = (
            f"the data do not determine {' and '.join(np.array(['ka', 'kd', 'D'])[:count][undetermined])}"
        )
    if failure:
        advice = (
            "Hold D fixed (-nofitdiff)" if fit_diffusion else "The model needs the slow tail of the function"
        )
        findings.append(Finding(f"No result: {failure}. {advice}; try another window (-fitstart, -fitend)."))
    elif (misfit := math.sqrt(np.mean(residuals**2))) > _POOR_FIT:
        text = (
            f"The model misses the data by {100 * misfit:.0f} % on average. End the window before the tail "
            "is lost in noise (-fitend), or let D vary (-fitdiff)."
        )
        findings.append(Finding(text, option=GeminateOptions.end))
    if not failure:
        factor, remarks = _widening(residuals, count, shared_noise or is_function_of_lag(since, c))
        findings += remarks
        log_errors *= factor
    values = np.exp(best.shape) * (math.nan if failure else 1) / [1, 1, _PER_CM2_PER_S][:count]
    fitted = [
        Parameter(*each)
        for each in zip(_NAMES, values.tolist(), (values * log_errors).tolist(), strict=False)
    ]
    return Geminate(
        association=fitted[0],
        dissociation=fitted[1],
        diffusion=fitted[2] if fit_diffusion else Parameter("D", diffusion, math.nan),
        radius=radius,
        time=points.x,
        residuals=residuals,
        failure=failure,
        findings=tuple(findings),
    )


def _widening(residuals: Floats, parameters: int, is_shared: bool) -> Widening:
    if np.abs(residuals).max() < NEGLIGIBLE:
        return Widening(1.0)
    if is_shared:
        return WITHHELD
    # Each residual counts by the size of its neighbours, or the noisy tail alone would decide.
    sizes = np.convolve(np.pad(residuals**2, 7, mode="reflect"), np.ones(15), mode="valid")
    return widening(residuals / np.sqrt(sizes + NEGLIGIBLE**2), parameters, only_independent=True)


def _sample(time: Floats, values: Floats, begin: float, end: float | None) -> tuple[Points, list[Finding]]:
    window = within(time, begin, end)
    first, stop = max(window.start, 1), window.stop
    # The deepest dip below zero measures the noise. Within three times that, the logarithm is useless.
    lost = first + int(np.argmax(np.append(values[first:stop], 0) <= 3 * max(0, -values.min())))
    findings = []
    if lost < stop:
        text = f"The fit ends at {time[lost - 1]:g} ps, where the function comes too close to zero."
        findings.append(Finding(text, "note"))
    if lost - first < 5:
        raise InputError(
            f"The geminate fit needs 5 points well above zero in its window, and has {max(0, lost - first)}. "
            "Change the window (-fitstart, -fitend), or save frames more often.",
            option=GeminateOptions.begin,
        )
    wanted = np.geomspace(time[first], time[lost - 1], _SAMPLES)
    chosen = np.unique(np.minimum(np.searchsorted(time, wanted), lost - 1))
    return Points(time[chosen], np.log(values[chosen]), np.ones(chosen.size)), findings
