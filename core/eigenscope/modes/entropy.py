"""The entropy of the motion along the modes, each taken for a harmonic oscillator."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.arrays import Floats, Integers
from eigenscope.errors import InputError
from eigenscope.figures.description import Axis, Curve, Figure, Panel
from eigenscope.findings import Action, Finding
from eigenscope.labels import quantity
from eigenscope.modes.array_checks import check_temperature, checked_array
from eigenscope.modes.eigenvectors import BOLTZMANN, RIGID_MODES, Kind
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.modes.loading.stages import has_vector_file
from eigenscope.modes.options import KIND_NAMES
from eigenscope.modes.view_options import ThermalOptions
from eigenscope.modes.view_parts import (
    joined,
    principal_components_action,
    vector_noun,
)
from eigenscope.options import Options, option
from eigenscope.report import Headline, Report
from eigenscope.specs import Integer

_REDUCED_PLANCK = 6.62607015e-34 * 6.02214076e23 * 1e9 / (2 * math.pi)  # kJ/mol ps
_GAS_CONSTANT = 1000 * BOLTZMANN  # J/mol/K
_UNIT = "J mol⁻¹ K⁻¹"
_UNWEIGHTED = Finding(
    "The eigenvalues are not mass-weighted, so every atom counts as 1 u and this is not the molecule's "
    "entropy. Repeat the covariance analysis with -mwa."
)
_WHY_GMX_DIFFERS = {
    "covariance": "gmx anaeig 2022 differs: it skips the six largest eigenvalues instead of the smallest, "
    "and takes the others for squared frequencies in the quasi-harmonic sum.",
    "weighted": "gmx anaeig refuses mass-weighted eigenvalues, though both formulas need them.",
    "normal": "The harmonic value is gmx nmeig's vibrational entropy; gmx anaeig gives none here.",
}


@dataclass(frozen=True, kw_only=True)
class EntropyOptions(Options, key="entropy", title="Entropy"):
    skip: int = option(
        RIGID_MODES,
        Integer(
            "-nevskip",
            "Modes to skip",
            "How many of the smallest of all 3N eigenvalues are rigid-body motion, and left out.",
        ),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class Entropy:
    """All entropies are in J/(mol K)."""

    schlitter: float
    quasi_harmonic: float  # for normal modes, the harmonic vibrational entropy
    numbers: Integers  # of the modes that were summed
    schlitter_terms: Floats
    quasi_harmonic_terms: Floats
    findings: tuple[Finding, ...] = ()


def mode_entropy(
    eigenvalues: ArrayLike,
    *,
    kind: Kind = "weighted",
    numbers: ArrayLike | None = None,
    coordinates: int | None = None,
    temperature: float = 298.15,
    skip: int = RIGID_MODES,
) -> Entropy:
    """Schlitter's and the quasi-harmonic entropy at `temperature` (K), from `eigenvalues` of a `kind`.

    "weighted" eigenvalues are in u nm², largest first, and give ω² = kT/λ. Those of a plain "covariance"
    (nm²) are taken as if every atom weighed 1 u. Those of "normal" modes are ω² in ps⁻², smallest first.
    With α = ħω/kT, a mode adds (R/2) ln(1 + e²/α²) to Schlitter's upper bound, and
    R [α/(exp α − 1) − ln(1 − exp(−α))] to the quasi-harmonic entropy.

    Of all 3N `coordinates`, the `skip` modes with the smallest eigenvalues are left out as rigid-body motion.
    If the eigenvalues are not all 3N, give `coordinates` and their `numbers` (by default 1, 2, …).

    References: Schlitter, Chem. Phys. Lett. 215, 617 (1993); Andricioaei and Karplus, J. Chem. Phys. 115,
    6289 (2001).
    """
    values = checked_array(eigenvalues, "eigenvalues", "modes")
    given = np.arange(1, values.size + 1) if numbers is None else numbers
    known = checked_array(given, "mode numbers", values.size).astype(np.int64)
    coordinates = int(known.max()) if coordinates is None else coordinates
    check_temperature(temperature)
    if kind not in KIND_NAMES:
        raise InputError(f"The kind must be one of {', '.join(KIND_NAMES)}; got {kind!r}.")
    if known.min() < 1 or known.max() > coordinates:
        raise InputError(f"The modes must be numbered from 1 to {coordinates}, the number of coordinates.")
    if not 0 <= skip < coordinates:
        raise InputError(
            f"The modes to skip (-nevskip) must be from 0 to {coordinates - 1}; got {skip}.",
            option="entropy.skip",
        )

    wanted = known > skip if kind == "normal" else known <= coordinates - skip
    summed = wanted & (values > 0)
    if not summed.any():
        raise InputError(
            "No mode with a positive eigenvalue is left for the entropy. Skip fewer (-nevskip).",
            option="entropy.skip",
        )
    thermal = BOLTZMANN * temperature
    roots = np.sqrt(values[summed])
    alpha = _REDUCED_PLANCK / thermal * (roots if kind == "normal" else math.sqrt(thermal) / roots)
    schlitter = _GAS_CONSTANT / 2 * np.logaddexp(0, 2 - 2 * np.log(alpha))
    ground_state = -np.expm1(-alpha)  # its population; written so that stiff modes do not overflow
    quasi_harmonic = _GAS_CONSTANT * (alpha * np.exp(-alpha) / ground_state - np.log(ground_state))
    return Entropy(
        schlitter=float(schlitter.sum()),
        quasi_harmonic=float(quasi_harmonic.sum()),
        numbers=known[summed],
        schlitter_terms=schlitter,
        quasi_harmonic_terms=quasi_harmonic,
        findings=_findings(kind, skip, int(wanted.sum()), coordinates - skip, int((wanted & ~summed).sum())),
    )


def _findings(kind: Kind, skip: int, present: int, needed: int, unstable: int) -> tuple[Finding, ...]:
    findings = [_UNWEIGHTED] if kind == "covariance" else []
    if present < needed:
        cause = "all of them" if kind == "normal" else "all of them, from many more frames than that"
        findings.append(
            Finding(
                f"Only {present} of the {needed} modes are there, so the sums are too low. They need {cause}."
            )
        )
    if kind == "normal" and skip < RIGID_MODES:
        findings.append(
            Finding(
                "Rigid-body modes are in the sums, and their near-zero frequencies inflate them. Skip 6 "
                "(-nevskip), or 5 for a linear molecule.",
                option="entropy.skip",
            )
        )
    if kind == "normal" and unstable:
        findings.append(
            Finding(
                f"Modes without a real frequency ({unstable}) are left out. If they are vibrations, the "
                "structure is not at a minimum: minimise it further."
            )
        )
    return (*findings, Finding(_WHY_GMX_DIFFERS[kind], "note"))


def load_entropy(context: Context) -> Entropy:
    """From every eigenvalue that is known, whichever vectors are chosen."""
    vectors, skip = load_vectors(context), context.settings[EntropyOptions].skip
    entropy = mode_entropy(
        vectors.spectrum,
        kind=vectors.kind,
        numbers=vectors.spectrum_numbers,
        coordinates=3 * vectors.atom_count,
        temperature=context.settings[ThermalOptions].temperature,
        skip=skip,
    )
    findings = [
        replace(finding, action=_weighting(context)) if finding is _UNWEIGHTED else finding
        for finding in entropy.findings
    ]
    if vectors.fit == "none" and vectors.kind != "normal":
        text = "The frames were not fitted, so the drift and tumbling of the molecule inflate these sums."
        findings.insert(0, Finding(text))
    return replace(entropy, findings=tuple(findings))


def _weighting(context: Context) -> Action | None:
    if has_vector_file(context):
        return principal_components_action(context, "Repeat with masses", "entropy", weighted=True)
    return Action("Weight by mass", {"covariance.mass_weighted": True})


def _report(context: Context) -> Report:
    vectors, entropy = load_vectors(context), load_entropy(context)
    temperature = context.settings[ThermalOptions].temperature
    harmonic = "Harmonic" if vectors.kind == "normal" else "Quasi-harmonic"
    x = entropy.numbers.astype(np.float64)
    curves = (
        Curve(x, np.cumsum(entropy.schlitter_terms), "Schlitter", 0),
        Curve(x, np.cumsum(entropy.quasi_harmonic_terms), harmonic, 1),
    )
    panel = Panel(Axis(vector_noun(vectors), whole_numbers=True), Axis("Entropy up to here", _UNIT), curves)
    summed = f"{x.size} modes at {temperature:g} K"
    masses = "every mass taken as 1 u" if vectors.kind == "covariance" else ""
    return Report(
        figure=Figure("Entropy", (panel,), subtitle=joined(summed, masses)),
        headlines=tuple(
            Headline(
                curve.name,
                quantity(total, _UNIT, 6),
                joined(f"TS = {quantity(temperature * total / 1000, 'kJ/mol', 4)}", masses),
                curve.colour,
            )
            for curve, total in zip(curves, (entropy.schlitter, entropy.quasi_harmonic), strict=True)
        ),
        findings=entropy.findings,
    )


ANALYSIS = Analysis(
    key="entropy",
    title="Entropy",
    options=(EntropyOptions, ThermalOptions),
    run=_report,
    method=Method(
        formulas=(
            r"\alpha_k = \frac{\hbar \omega_k}{k_B T}, \quad \omega_k^2 = k_B T / \lambda_k",
            r"S_\mathrm{Schlitter} = \frac{R}{2} \sum_k \ln\left(1 + e^2 / \alpha_k^2\right)",
            r"S_\mathrm{qh} = R \sum_k \left[ \frac{\alpha_k}{e^{\alpha_k} - 1} "
            r"- \ln\left(1 - e^{-\alpha_k}\right) \right]",
        ),
        reading=(
            "Each mode counts as a quantum oscillator with the observed mass-weighted variance λ; normal "
            "modes give ω directly. The curves add the modes one by one, and level off once the rest are too "
            "stiff to matter. Both sums overestimate the entropy of what was sampled, and both grow with the "
            "length of a run: compare only runs of equal length and the same atoms. The solvent is not "
            "included."
        ),
        sentence="The configurational entropy was estimated with Schlitter's and the quasi-harmonic formula.",
        papers=(
            "J. Schlitter, Chem. Phys. Lett. 215, 617 (1993)",
            "I. Andricioaei and M. Karplus, J. Chem. Phys. 115, 6289 (2001)",
        ),
    ),
    outputs=(Output("-entropy", "Print Schlitter's and the quasi-harmonic entropy."),),
)
