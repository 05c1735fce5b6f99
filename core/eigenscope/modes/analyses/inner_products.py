"""The Inner products tab: each vector of one run, or half, against each of the other (-inpr)."""

from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Figure, Heatmap, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Report, Table
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.comparing.pairs import Pair, load_pair
from eigenscope.modes.loading.files.choices import choose_vectors
from eigenscope.modes.numerics.overlap import inner_products
from eigenscope.modes.options.analyses import PAIR_OPTIONS
from eigenscope.modes.options.inputs import VectorOptions
from eigenscope.modes.reporting.vectors import AMADEI_1999, MOST_ROWS, number_list, range_in_use, vector_noun

USUAL_PRODUCTS = 20  # twice those of the RMSIP, to show mixing with the next ones


@dataclass(frozen=True, eq=False, kw_only=True)
class PairProducts:
    pair: Pair
    first_numbers: tuple[int, ...]
    second_numbers: tuple[int, ...]
    matrix: Floats  # [first, second]
    findings: tuple[Finding, ...]


def pair_products(context: Context) -> PairProducts:
    """The inner products of the chosen vectors of the two sets."""
    pair, options = load_pair(context), context.settings[VectorOptions]
    own, own_findings = choose_vectors(pair.first, options, USUAL_PRODUCTS)
    other, other_findings = choose_vectors(pair.second, options, USUAL_PRODUCTS)
    return PairProducts(
        pair=pair,
        first_numbers=own,
        second_numbers=other,
        matrix=inner_products(
            pair.first.select(own).orthonormal(pair.masses),
            pair.second.select(other).orthonormal(pair.masses),
            progress=context.progress,
        ),
        findings=tuple(dict.fromkeys((*own_findings, *other_findings, *pair.findings))),
    )


def _report(context: Context) -> Report:
    result = pair_products(context)
    pair = result.pair
    across, x = _axis(pair.first, result.first_numbers, pair.within_text[0])
    up, y = _axis(pair.second, result.second_numbers, pair.within_text[1])
    heatmap = Heatmap(x, y, np.ascontiguousarray(result.matrix.T), Axis("|Inner product|", limits=(0.0, 1.0)))
    rows = tuple(
        (pair.first.name(own), pair.second.name(result.second_numbers[int(row.argmax())]), float(row.max()))
        for own, row in zip(result.first_numbers[:MOST_ROWS], result.matrix, strict=False)
    )
    return Report(
        figure=Figure(
            "Inner products", (Panel(across, up, (heatmap,), equal_scales=True),), subtitle=pair.description
        ),
        tables=(Table("Best matches", (*pair.names, "|Inner product|"), rows),),
        findings=result.findings,
        actions=pair.actions,
        automatic=range_in_use(result.first_numbers),
    )


def _axis(vectors: Eigenvectors, numbers: tuple[int, ...], name: str) -> tuple[Axis, Floats]:
    """A map's cells are evenly spaced, so a list with gaps is drawn by position in the list."""
    if np.all(np.diff(numbers) == 1):
        label = f"{vector_noun(vectors)}, {name}"
        return Axis(label, whole_numbers=True), np.array(numbers, np.float64)
    label = f"{name.capitalize()}: place in the list {number_list(numbers)}"
    return Axis(label, whole_numbers=True), np.arange(1.0, len(numbers) + 1)


ANALYSIS = Analysis(
    key="inner_products",
    title="Inner products",
    options=(VectorOptions, *PAIR_OPTIONS),
    run=_report,
    question="Which vector of one run matches which of another?",
    words=("dot product", "compare", "convergence"),
    purpose="Convergence",
    needs=Trait.COMPARABLE,
    method=Method(
        formulas=(r"M_{kl} = |\mathbf{v}_k \cdot \mathbf{w}_l|",),
        reading=(
            "A cell is 1 where two vectors are parallel and 0 where they are at right angles. Equal sampling "
            "gives a bright diagonal. Cells just beside it are vectors with similar eigenvalues that have "
            "mixed or changed places, which is harmless; an even scatter means that the motions differ."
        ),
        sentence="The eigenvectors of the two sets were compared by their inner products.",
        papers=(AMADEI_1999,),
    ),
    outputs=(Output("-inpr", "Write the inner products of two sets of vectors.", "inprod.xpm"),),
)
