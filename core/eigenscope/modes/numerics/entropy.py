"""The entropy of the motion along the modes, each taken for a harmonic oscillator."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, Integers, checked_array
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.thermal import BOLTZMANN, check_temperature
from eigenscope.modes.options.analyses import EntropyOptions
from eigenscope.modes.options.inputs import KIND_NAMES, RIGID_MODES, Kind

_REDUCED_PLANCK = 6.62607015e-34 * 6.02214076e23 * 1e9 / (2 * math.pi)  # kJ/mol ps
_GAS_CONSTANT = 1000 * BOLTZMANN  # J/mol/K
UNWEIGHTED = Finding(
    "The eigenvalues are not mass-weighted, so every atom counts as 1 u and this is not the molecule's "
    "entropy. Repeat the covariance analysis mass-weighted (-mwa)."
)
_WHY_GMX_DIFFERS = {
    "covariance": "gmx anaeig 2022 differs: it skips the six largest eigenvalues instead of the smallest, "
    "and takes the others for squared frequencies in the quasi-harmonic sum.",
    "weighted": "gmx anaeig refuses mass-weighted eigenvalues, though both formulas need them.",
    "normal": "The harmonic value is gmx nmeig's vibrational entropy; gmx anaeig gives none here.",
}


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
            option=EntropyOptions.skip,
        )

    wanted = known > skip if kind == "normal" else known <= coordinates - skip
    summed = wanted & (values > 0)
    if not summed.any():
        raise InputError(
            "No mode with a positive eigenvalue is left for the entropy. Skip fewer (-nevskip).",
            option=EntropyOptions.skip,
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
    findings = [UNWEIGHTED] if kind == "covariance" else []
    if present < needed:
        cause = "all of them" if kind == "normal" else "all of them, from many more frames than that"
        text = f"Only {present} of the {needed} modes are there, so the sums are too low. They need {cause}."
        findings.append(Finding(text))
    if kind == "normal" and skip < RIGID_MODES:
        text = (
            "Rigid-body modes are in the sums, and their near-zero frequencies inflate them. Skip 6 "
            "(-nevskip), or 5 for a linear molecule."
        )
        findings.append(Finding(text, option=EntropyOptions.skip))
    if kind == "normal" and unstable:
        text = (
            f"Modes without a real frequency ({unstable}) are left out. If they are vibrations, the "
            "structure is not at a minimum: minimise it further."
        )
        findings.append(Finding(text))
    return (*findings, Finding(_WHY_GMX_DIFFERS[kind], "note"))
