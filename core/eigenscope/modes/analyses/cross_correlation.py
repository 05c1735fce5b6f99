"""The Correlation tab: which atoms move together, and which against each other (-dccm)."""

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action
from eigenscope.base.labels import number, with_commas
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Figure, Heatmap, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report
from eigenscope.modes.loading.inputs import load_masses, load_vectors
from eigenscope.modes.numerics.atom_motion import cross_correlation
from eigenscope.modes.options.analyses import AtomAxisOptions
from eigenscope.modes.options.inputs import VectorOptions
from eigenscope.modes.reporting.atom_axis import load_atom_axis
from eigenscope.modes.reporting.vectors import (
    chosen_numbers,
    range_in_use,
    rigid_findings,
    variance_share,
    vector_names,
)

LARGEST_MAP = 5000  # rows: 200 MB, and more than a screen has pixels
_USUAL_MODES = 20  # more than other tabs take, since few vectors exaggerate the correlations


def require_drawable(points: int) -> None:
    """Refuse a map with far more cells than a screen has pixels."""
    if points > LARGEST_MAP:
        raise InputError(
            f"A map of {points} by {points} is too large; the limit is {LARGEST_MAP}. Plot against residues "
            "(-against residue), or analyse fewer atoms.",
            option=AtomAxisOptions.against,
        )


def _report(context: Context) -> Report:
    vectors = load_vectors(context)
    numbers, findings = chosen_numbers(context, _USUAL_MODES)
    numbers = tuple(dict.fromkeys(numbers))
    chosen = vectors.select(numbers)
    along = load_atom_axis(context, evenly=True)
    require_drawable(len(along.x))
    # An atom's mass cancels in its correlations, and so does the temperature.
    moves = chosen.vectors if along.starts is None else along.mean(chosen.displacements(load_masses(context)))
    result = cross_correlation(moves, chosen.variances(), progress=context.progress)
    heatmap = Heatmap(along.x, along.x, result.matrix, Axis("Correlation", limits=(-1.0, 1.0)), "diverging")
    row, column = divmod(int(np.nanargmin(result.matrix)), len(along.x))
    lowest = float(result.matrix[row, column])
    opposed = Headline(
        "Most opposed", number(lowest, 2), f"{along.describe(row)} and {along.describe(column)}"
    )
    share = variance_share(vectors, numbers)
    last = int(vectors.numbers.max())
    everything = Action(
        "Use all vectors",
        {VectorOptions.first: None, VectorOptions.last: last, VectorOptions.selection: None},
    )
    panel = Panel(along.axis, along.axis, (heatmap, *along.chain_marks("x", "y")), equal_scales=True)
    return Report(
        figure=Figure(
            "Cross-correlation", (panel,), subtitle=with_commas(vector_names(vectors, numbers), share)
        ),
        headlines=(
            Headline("From", vector_names(vectors, numbers), share),
            *([opposed] if lowest < 0 else []),
        ),
        findings=(*findings, *rigid_findings(chosen), *result.findings),
        actions=(everything,) if len(numbers) < np.count_nonzero(~vectors.rigid) else (),
        automatic=range_in_use(numbers) | along.in_use,
    )


ANALYSIS = Analysis(
    key="cross_correlation",
    title="Correlation",
    options=(VectorOptions, AtomAxisOptions),
    run=_report,
    question="Which atoms move together, and which in opposition?",
    words=("DCCM", "cross-correlation map", "allostery"),
    purpose="Motions",
    ranks={Trait.NORMAL_MODES | Trait.STRUCTURE: 5},
    method=Method(
        formulas=(
            r"C_{ij} = \frac{c_{ij}}{\sqrt{c_{ii} c_{jj}}}, \quad "
            r"c_{ij} = \sum_k \langle p_k^2 \rangle \, \mathbf{d}_{ki} \cdot \mathbf{d}_{kj}",
        ),
        reading=(
            "Atoms at +1 move the same way, and at −1 opposite ways; motions at right angles give 0 even "
            "when they are in step. Blocks on the diagonal are parts that move as one. Few vectors "
            "exaggerate the correlations, and all of them depend on the atoms that were fitted. A residue "
            "stands for the mean displacement d of its atoms."
        ),
        sentence="Cross-correlations between atoms were computed from the motion along the selected modes.",
        papers=("T. Ichiye and M. Karplus, Proteins 11, 205 (1991)",),
    ),
    outputs=(
        Output("-dccm", "Write the cross-correlation map of the chosen vectors.", "dccm.xvg", (".csv",)),
    ),
)
