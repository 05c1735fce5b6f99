"""The Covariance tab: the matrix of a principal component analysis, by pairs of atoms (-covmap)."""

import math

import numpy as np

from eigenscope.base.labels import quantity, with_commas
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Figure, Heatmap, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report
from eigenscope.modes.analyses.cross_correlation import require_drawable
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.modes.numerics.atom_motion import weighted_by_atom
from eigenscope.modes.numerics.products import row_products
from eigenscope.modes.options.analyses import AtomAxisOptions
from eigenscope.modes.reporting.atom_axis import load_atom_axis
from eigenscope.modes.reporting.vectors import AMADEI_1993, WHOLE, variance_share, vector_names


def _report(context: Context) -> Report:
    vectors, along = load_vectors(context), load_atom_axis(context, evenly=True)
    require_drawable(len(along.x))
    # The vectors hold the whole matrix, so the trajectory is not read again.
    rows = weighted_by_atom(along.mean(vectors.vectors), vectors.variances())
    matrix = row_products(rows, rows, context.progress, "Adding up the vectors")
    unit, peak = vectors.eigenvalue_unit, int(np.argmax(np.diag(matrix)))
    heatmap = Heatmap(along.x, along.x, matrix, Axis("Covariance", unit), "diverging")
    is_whole = vectors.variances().sum() >= WHOLE * (vectors.total_variance or math.inf)
    numbers = vectors.numbers.tolist()
    subtitle = (
        "" if is_whole else with_commas(vector_names(vectors, numbers), variance_share(vectors, numbers))
    )
    panel = Panel(along.axis, along.axis, (heatmap, *along.chain_marks("x", "y")), equal_scales=True)
    return Report(
        figure=Figure("Covariance", (panel,), subtitle=subtitle),
        headlines=(
            Headline("Largest variance", quantity(matrix[peak, peak], unit), f"at {along.describe(peak)}"),
        ),
        automatic=along.in_use,
    )


ANALYSIS = Analysis(
    key="covariance",
    title="Covariance",
    options=(AtomAxisOptions,),
    run=_report,
    question="What does the covariance matrix look like?",
    words=("map", "-xpm", "-xpma", "-ascii"),
    purpose="Motions",
    needs=Trait.FRAMES,
    method=Method(
        formulas=(
            r"c_{ij} = s_i s_j \langle (\mathbf{x}_i - \bar{\mathbf{x}}_i) \cdot "
            r"(\mathbf{x}_j - \bar{\mathbf{x}}_j) \rangle, \quad "
            r"s_i = \sqrt{m_i} \ \mathrm{if\ mass\ weighted,\ else}\ 1",
        ),
        reading=(
            "Each cell is the sum of the xx, yy and zz covariances of two atoms, or its mean over the atoms "
            "of two residues. Positive cells move the same way and negative ones opposite ways. The most "
            "mobile atoms set the colour scale; the Correlation tab shows the same matrix normalised."
        ),
        sentence="The covariance matrix of the atomic positions was built after a least-squares fit.",
        papers=(AMADEI_1993,),
    ),
    outputs=(Output("-covmap", "Write the covariance of each pair of atoms.", "covmap.xvg", (".csv",)),),
)
