"""Which atoms move together, and which against each other."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.arrays import Floats
from eigenscope.errors import InputError
from eigenscope.figures.description import Axis, Figure, Heatmap, Panel
from eigenscope.findings import Action, Finding
from eigenscope.labels import number
from eigenscope.memory import require_memory
from eigenscope.modes.array_checks import checked_variances, checked_vectors
from eigenscope.modes.atom_axis import load_atom_axis
from eigenscope.modes.loading.inputs import load_masses, load_vectors
from eigenscope.modes.options import VectorOptions
from eigenscope.modes.products import row_products
from eigenscope.modes.view_options import AtomAxisOptions
from eigenscope.modes.view_parts import (
    chosen_numbers,
    joined,
    names,
    range_in_use,
    rigid_findings,
    variance_share,
)
from eigenscope.progress import UNWATCHED, Progress
from eigenscope.report import Headline, Report

LARGEST_MAP = 5000  # rows
_USUAL_MODES = 20


@dataclass(frozen=True, eq=False, kw_only=True)
class CrossCorrelation:
    matrix: Floats  # (atoms, atoms), from −1 to 1; nan for an atom that does not move
    findings: tuple[Finding, ...] = ()


def cross_correlation(
    displacements: ArrayLike, variances: ArrayLike, *, progress: Progress = UNWATCHED
) -> CrossCorrelation:
    """Cᵢⱼ = ⟨Δrᵢ · Δrⱼ⟩ / √(⟨Δrᵢ²⟩ ⟨Δrⱼ²⟩) for the motion along some modes.

    ⟨Δrᵢ · Δrⱼ⟩ = Σₖ varianceₖ dₖᵢ · dₖⱼ; the arguments are those of `mode_rmsf`. With every mode of a
    covariance analysis, this is the dynamic cross-correlation map of its trajectory.

    Reference: Ichiye and Karplus, Proteins 11, 205 (1991).
    """
    moves = checked_vectors(displacements, "displacements")
    by_atom = weighted_by_atom(moves, checked_variances(variances, moves))
    lengths = np.sqrt(np.einsum("ij,ij->i", by_atom, by_atom))
    if not lengths.any():
        raise InputError("No atom moves along these vectors. Choose others (-first, -last).")
    by_atom /= np.where(lengths > 0, lengths, np.nan)[:, None]
    matrix = row_products(by_atom, by_atom, progress, "Correlating")
    still = np.count_nonzero(lengths == 0)
    note = Finding(f"Atoms that do not move along these vectors ({still}) are left blank.", "note")
    return CrossCorrelation(matrix=np.clip(matrix, -1, 1, out=matrix), findings=(note,) if still else ())


def weighted_by_atom(moves: Floats, variances: Floats) -> Floats:
    """A row for each atom, such that the inner product of two rows is the covariance of those atoms."""
    atoms = moves.shape[1]
    require_memory(8 * atoms**2 + moves.nbytes, f"A map of {atoms} atoms", "Analyse fewer atoms.")
    rows: Floats = np.einsum("kix,k->ikx", moves, np.sqrt(variances), order="C")
    return rows.reshape(atoms, -1)


def require_drawable(points: int) -> None:
    """Refuse a map with far more cells than a screen has pixels."""
    if points > LARGEST_MAP:
        raise InputError(
            f"A map of {points} by {points} is too large; the limit is {LARGEST_MAP}. Plot against residues "
            "(-against residue), or analyse fewer atoms.",
            option="atom_axis.against",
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
        "Use all vectors", {"vectors.first": None, "vectors.last": last, "vectors.selection": None}
    )
    return Report(
        figure=Figure(
            "Cross-correlation",
            (Panel(along.axis, along.axis, (heatmap,), equal_scales=True),),
            subtitle=joined(names(vectors, numbers), share),
        ),
        headlines=(Headline("From", names(vectors, numbers), share), *([opposed] if lowest < 0 else [])),
        findings=(*findings, *rigid_findings(chosen), *result.findings),
        actions=(everything,) if len(numbers) < np.count_nonzero(~vectors.rigid) else (),
        automatic=range_in_use(numbers) | along.in_use,
    )


ANALYSIS = Analysis(
    key="cross_correlation",
    title="Correlation",
    options=(VectorOptions, AtomAxisOptions),
    run=_report,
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
