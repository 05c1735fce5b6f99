"""The Entropy tab (-entropy)."""

from dataclasses import replace

import numpy as np

from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import quantity, with_commas
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Curve, Figure, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.loading.files.run_list import by_system, list_runs
from eigenscope.modes.loading.files.stages import has_vector_file
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.modes.loading.temperature import load_temperature
from eigenscope.modes.numerics.entropy import UNWEIGHTED, Entropy, mode_entropy
from eigenscope.modes.options.analyses import EntropyOptions, ThermalOptions
from eigenscope.modes.options.inputs import CovarianceOptions, Kind
from eigenscope.modes.reporting.vectors import principal_components_action

_UNIT = "J mol⁻¹ K⁻¹"


def load_entropy(context: Context) -> Entropy:
    """The entropy from every eigenvalue that is known, whichever vectors are chosen."""
    vectors, skip = load_vectors(context), context.settings[EntropyOptions].skip
    temperature = load_temperature(context)
    entropy = mode_entropy(
        vectors.spectrum,
        kind=vectors.kind,
        numbers=vectors.spectrum_numbers,
        coordinates=3 * vectors.atom_count,
        temperature=temperature.kelvin,
        skip=skip,
    )
    findings = [
        replace(finding, action=_weighting(context)) if finding is UNWEIGHTED else finding
        for finding in entropy.findings
    ]
    if vectors.fit == "none" and vectors.kind != "normal":
        text = "The frames were not fitted, so the drift and tumbling of the molecule inflate these sums."
        findings.insert(0, Finding(text))
    if vectors.kind != "normal" and len(by_system(list_runs(context.settings))) > 1:
        text = (
            "Components of several systems together count the differences between them as motion, so this is "
            "the entropy of none. Leave out all systems but one (-omit)."
        )
        findings.insert(0, Finding(text, option=StudyOptions.left_out))
    return replace(entropy, findings=(*findings, *temperature.findings))


def _weighting(context: Context) -> Action | None:
    if has_vector_file(context):
        return principal_components_action(context, "Repeat with masses", "entropy", weighted=True)
    return Action("Weight by mass", {CovarianceOptions.mass_weighted: True})


def entropy_figure(entropy: Entropy, kind: Kind) -> Figure:
    x = entropy.numbers.astype(np.float64)
    curves = (
        Curve(x, np.cumsum(terms), name, colour)
        for colour, (name, terms) in enumerate(
            zip(_names(kind), (entropy.schlitter_terms, entropy.quasi_harmonic_terms), strict=True)
        )
    )
    across = Axis("Mode" if kind == "normal" else "Eigenvector", whole_numbers=True)
    return Figure("Entropy", (Panel(across, Axis("Entropy up to here", _UNIT), tuple(curves)),))


def _names(kind: Kind) -> tuple[str, str]:
    return "Upper bound (Schlitter)", "Harmonic" if kind == "normal" else "Quasi-harmonic"


def _report(context: Context) -> Report:
    vectors, entropy = load_vectors(context), load_entropy(context)
    temperature = load_temperature(context)
    summed = f"{entropy.numbers.size} modes at {temperature}"
    masses = "every mass taken as 1 u" if vectors.kind == "covariance" else ""
    return Report(
        figure=replace(entropy_figure(entropy, vectors.kind), subtitle=with_commas(summed, masses)),
        headlines=tuple(
            Headline(
                name,
                quantity(total, _UNIT, 6),
                with_commas(
                    f"TS = {quantity(temperature.kelvin * total / 1000, 'kJ/mol', 4)} at {temperature}",
                    masses,
                ),
                colour,
            )
            for colour, (name, total) in enumerate(
                zip(_names(vectors.kind), (entropy.schlitter, entropy.quasi_harmonic), strict=True)
            )
        ),
        findings=entropy.findings,
        automatic=temperature.in_use,
    )


ANALYSIS = Analysis(
    key="entropy",
    title="Entropy",
    options=(EntropyOptions, ThermalOptions),
    run=_report,
    question="How much entropy do the motions hold?",
    words=("Schlitter", "quasi-harmonic", "configurational"),
    purpose="Other",
    ranks={Trait.NORMAL_MODES: 6},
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
