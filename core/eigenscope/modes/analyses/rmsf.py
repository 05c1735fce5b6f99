"""The RMSF tab: how far each atom moves along each eigenvector (-rmsf)."""

import numpy as np

from eigenscope.base.labels import quantity, with_commas
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Curve, Figure, Panel
from eigenscope.figures.look import Owner
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report
from eigenscope.modes.loading.inputs import leading_vectors, load_masses
from eigenscope.modes.loading.temperature import amplitude_temperature
from eigenscope.modes.numerics.atom_motion import mode_rmsf
from eigenscope.modes.options.analyses import AtomAxisOptions, ThermalOptions
from eigenscope.modes.options.inputs import VectorOptions
from eigenscope.modes.reporting.atom_axis import Profiles, load_atom_axis
from eigenscope.modes.reporting.vectors import (
    AMADEI_1993,
    MOST_PANELS,
    chosen_numbers,
    panel_findings,
    range_in_use,
    rigid_findings,
    temperature_clause,
    variance_share,
    vector_names,
)


def rmsf_profiles(context: Context) -> Profiles:
    """One curve for each chosen vector, in nm."""
    numbers, findings = chosen_numbers(context)
    chosen = leading_vectors(context, numbers).select(numbers)
    temperature = amplitude_temperature(context, chosen)
    variances = chosen.variances(temperature.kelvin)
    by_mode = mode_rmsf(chosen.displacements(load_masses(context)), variances).by_mode
    along = load_atom_axis(context)
    return Profiles(
        along=along,
        numbers=numbers,
        values=along.root_mean_square(by_mode)[:, None],
        findings=(*findings, *rigid_findings(chosen), *temperature.findings),
    )


def _report(context: Context) -> Report:
    profiles = rmsf_profiles(context)
    vectors = leading_vectors(context, profiles.numbers)
    by_number = dict(zip(profiles.numbers, profiles.values[:, 0], strict=True))  # a repeat counts once
    curves = [
        Curve(profiles.along.x, values, vectors.name(each), Owner.of_vector(each))
        for each, values in list(by_number.items())[:MOST_PANELS]
    ]
    if len(by_number) > 1:
        together = np.sqrt(sum(values**2 for values in by_number.values()))
        curves.insert(
            0, Curve(profiles.along.x, together, f"{vector_names(vectors, list(by_number))} together")
        )
    return Report(
        figure=Figure(
            "RMS fluctuation",
            (
                Panel(
                    profiles.along.axis,
                    Axis("RMS fluctuation", "nm"),
                    (*curves, *profiles.along.chain_marks("x")),
                ),
            ),
            subtitle=with_commas(
                variance_share(vectors, profiles.numbers), temperature_clause(context, vectors)
            ),
        ),
        headlines=tuple(
            Headline(
                curve.name,
                f"up to {quantity(float(curve.y.max()), 'nm')}",
                f"at {profiles.along.describe(int(np.argmax(curve.y)))}" if curve.y.any() else "",
                curve.colour,
            )
            for curve in curves
        ),
        findings=(*profiles.findings, *panel_findings(len(by_number))),
        automatic=range_in_use(profiles.numbers) | profiles.along.in_use,
    )


ANALYSIS = Analysis(
    key="rmsf",
    title="RMSF",
    options=(VectorOptions, AtomAxisOptions, ThermalOptions),
    run=_report,
    question="Which atoms move most?",
    words=("fluctuation", "flexibility", "B-factor", "residues"),
    purpose="Motions",
    ranks={Trait.VECTORS: 4},
    acts=lambda _, traits: {ThermalOptions: Trait.NORMAL_MODES in traits},
    method=Method(
        formulas=(
            r"\mathrm{RMSF}_{ki} = \sqrt{\lambda_k} \, |\mathbf{v}_{ki}| / s_i, \quad "
            r"s_i = \sqrt{m_i} \ \mathrm{if\ mass\ weighted,\ else}\ 1",
            r"\mathrm{normal\ modes:}\ \mathrm{RMSF}_{ki} = \sqrt{k_B T} \, |\mathbf{u}_{ki}| / \omega_k",
        ),
        reading=(
            "Each curve shows how far the atoms move along one vector. Squares add up, so all the vectors of "
            "a covariance analysis together give the ordinary RMSF of the trajectory. Peaks at the ends of a "
            "chain are common, and can take up the first vectors: leave the ends out of the group if so."
        ),
        sentence="The root-mean-square fluctuation of each atom was resolved by eigenvector.",
        papers=(AMADEI_1993,),
    ),
    outputs=(Output("-rmsf", "Write each atom's RMS fluctuation along the chosen vectors.", "eigrmsf.xvg"),),
)
