"""The Components tab: how much each atom takes part in each eigenvector (-comp)."""

from dataclasses import replace

import numpy as np

from eigenscope.figures.description import Axis, Curve, Figure, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Report, Table
from eigenscope.modes.loading.inputs import leading_vectors
from eigenscope.modes.numerics.atom_motion import vector_components
from eigenscope.modes.options.analyses import AtomAxisOptions
from eigenscope.modes.options.inputs import VectorOptions
from eigenscope.modes.reporting.atom_axis import Profiles, load_atom_axis
from eigenscope.modes.reporting.vectors import (
    MOST_PANELS,
    MOST_ROWS,
    chosen_numbers,
    panel_findings,
    range_in_use,
)

_CURVES = (("Total", None), ("x", 1), ("y", 2), ("z", 0))  # name and colour


def component_profiles(context: Context) -> Profiles:
    """The total, x, y and z of each chosen vector."""
    numbers, findings = chosen_numbers(context)
    return replace(_profiles(context, numbers), findings=findings)


def _profiles(context: Context, numbers: tuple[int, ...]) -> Profiles:
    components = vector_components(leading_vectors(context, numbers).select(numbers).vectors)
    along = load_atom_axis(context)
    curves = (along.root_mean_square(components.total)[:, None], along.mean(components.parts).swapaxes(1, 2))
    return Profiles(along=along, numbers=numbers, values=np.concatenate(curves, axis=1))


def _report(context: Context) -> Report:
    numbers, findings = chosen_numbers(context)
    vectors = leading_vectors(context, numbers)
    profiles = _profiles(context, numbers[:MOST_ROWS])
    collectivities = vector_components(vectors.select(profiles.numbers).vectors).collectivity.tolist()
    labels = [vectors.name(each) for each in profiles.numbers]
    peaks = [profiles.along.describe(int(np.argmax(total))) for total in profiles.values[:, 0]]
    panels = tuple(
        Panel(
            profiles.along.axis,
            Axis(label),
            tuple(
                Curve(profiles.along.x, values, name if index == 0 else "", colour)
                for values, (name, colour) in zip(curves, _CURVES, strict=True)
            )
            + profiles.along.chain_marks("x"),
        )
        for index, (label, curves) in enumerate(zip(labels[:MOST_PANELS], profiles.values, strict=False))
    )
    rows = tuple(zip(labels, collectivities, peaks, strict=True))
    subtitle = {"covariance": "", "weighted": "mass-weighted", "normal": "in u^{−1/2}"}[vectors.kind]
    return Report(
        figure=Figure("Eigenvector components", panels, subtitle=subtitle),
        tables=(Table("Components", ("Vector", "Collectivity", "Largest at"), rows),),
        findings=(*findings, *panel_findings(len(numbers))),
        automatic=range_in_use(numbers) | profiles.along.in_use,
    )


ANALYSIS = Analysis(
    key="components",
    title="Components",
    options=(VectorOptions, AtomAxisOptions),
    run=_report,
    question="How does each atom take part in a vector?",
    words=("loadings", "collectivity", "direction"),
    purpose="Motions",
    method=Method(
        formulas=(
            r"|\mathbf{v}_{ki}| = \sqrt{v_{kix}^2 + v_{kiy}^2 + v_{kiz}^2}",
            r"\kappa_k = \frac{1}{N} \exp\left(-\sum_i p_{ki} \ln p_{ki}\right), \quad "
            r"p_{ki} \propto |\mathbf{v}_{ki}|^2",
        ),
        reading=(
            "The total shows which atoms take part in a vector; x, y and z show their directions, which "
            "depend on how the reference structure is turned. The collectivity κ is the share of the atoms "
            "that take part: a low value marks a local motion, such as a loose end."
        ),
        sentence="Each atom's part in an eigenvector was taken from the length of its components.",
        papers=("R. Brüschweiler, J. Chem. Phys. 102, 3396 (1995)",),
    ),
    outputs=(Output("-comp", "Write each atom's components of the chosen vectors.", "eigcomp.xvg"),),
)
