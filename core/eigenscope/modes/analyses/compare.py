"""The Overlap tab: runs compared, or the halves of one (-over)."""

import math
from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import listed
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Curve, Figure, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.modes.analyses.plane import as_points, halves_as_points, plane_numbers
from eigenscope.modes.analyses.spectrum import spectrum_curve
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.comparing.pairs import PAIR_COLOURS, Pair, compares_all_runs, load_pair
from eigenscope.modes.loading.comparing.run_overlaps import USUAL_VECTORS, load_run_overlaps, usual_count
from eigenscope.modes.loading.files.choices import choose_vectors
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.modes.loading.projections import project_runs
from eigenscope.modes.loading.runs import load_run
from eigenscope.modes.loading.temperature import amplitude_temperature
from eigenscope.modes.numerics.overlap import (
    CovarianceOverlap,
    SubspaceOverlap,
    average_rmsd,
    covariance_overlap,
    rmsip,
    subspace_overlap,
)
from eigenscope.modes.options.analyses import PAIR_OPTIONS, PlaneOptions, ThermalOptions
from eigenscope.modes.options.inputs import PCA_INPUTS, RIGID_MODES, KindOptions, VectorOptions
from eigenscope.modes.reporting.overlap_matrix import LOW_RMSIP, matrix_report
from eigenscope.modes.reporting.vectors import (
    AMADEI_1999,
    WHOLE,
    projection_axis,
    range_in_use,
    vector_names,
    vector_noun,
)

_LOW_OVERLAP = 0.5  # halfway between equal and orthogonal matrices
_VIEWED_MULTIPLE = 5  # the first view shows this many times the number of vectors compared


@dataclass(frozen=True, eq=False, kw_only=True)
class PairOverlap:
    pair: Pair
    chosen: tuple[int, ...]  # of the first set
    numbers: Integers  # of the second set, one for each point of `subspace`
    subspace: SubspaceOverlap
    shared: tuple[int, ...]  # the chosen vectors that both sets have
    rmsip: float  # over those; nan if there is none
    covariance: CovarianceOverlap
    rmsd: float  # nm
    findings: tuple[Finding, ...]


def pair_overlap(context: Context) -> PairOverlap:
    pair = load_pair(context)
    first, second = pair.first, pair.second
    chosen, findings = choose_vectors(first, context.settings[VectorOptions], usual_count(first.atom_count))
    distinct = tuple(dict.fromkeys(chosen))
    shared = tuple(np.intersect1d(distinct, second.numbers).tolist())
    same_numbered = (each.select(shared).orthonormal(pair.masses) for each in (first, second))
    groups = (*PCA_INPUTS, KindOptions, *PAIR_OPTIONS, ThermalOptions)
    return PairOverlap(
        pair=pair,
        chosen=distinct,
        numbers=second.numbers,
        subspace=subspace_overlap(
            first.select(distinct).orthonormal(pair.masses),
            second.orthonormal(pair.masses),
            dimensions=_dimensions(second),
            progress=context.progress,
        ),
        shared=shared,
        rmsip=rmsip(*same_numbered, progress=context.progress) if shared else math.nan,
        covariance=context.remember("covariance overlap", groups, _covariance_overlap),
        rmsd=average_rmsd(first.average, second.average),
        findings=(*findings, *pair.findings),
    )


def _dimensions(vectors: Eigenvectors) -> int:
    """In how many directions the atoms can move: a fit on them all takes away translation and rotation."""
    fitted = vectors.reference is not None and len(vectors.reference) == vectors.atom_count
    return max(1, vectors.average.size - RIGID_MODES * fitted)


def _covariance_overlap(context: Context) -> CovarianceOverlap:
    pair = load_pair(context)
    temperature = amplitude_temperature(context, pair.first, pair.second).kelvin

    def variances(vectors: Eigenvectors) -> Floats:
        """Those of the vectors, then the further ones that an eigenvalue file has, for the total trace."""
        further = ~np.isin(vectors.spectrum_numbers, vectors.numbers) & (vectors.kind != "normal")
        return np.concatenate([vectors.variances(temperature), vectors.spectrum[further]])

    return covariance_overlap(
        pair.first.orthonormal(pair.masses),
        variances(pair.first),
        pair.second.orthonormal(pair.masses),
        variances(pair.second),
        progress=context.progress,
    )


def overlap_headlines(result: PairOverlap) -> tuple[Headline, ...]:
    pair, covariance = result.pair, result.covariance
    is_whole = all(
        trace >= WHOLE * (vectors.total_variance or math.inf)
        for trace, vectors in zip(covariance.traces, (pair.first, pair.second), strict=True)
    )
    basis = "of the whole matrices" if is_whole else f"from {covariance.dimensions} vectors of each"
    headlines = [Headline("Covariance overlap", f"{covariance.normalized:.3f}", basis)]
    if result.shared:
        chance = math.sqrt(min(1, len(result.shared) / _dimensions(pair.second)))
        detail = f"{vector_names(pair.first, result.shared)}; random directions give {chance:.2f}"
        headlines.insert(0, Headline("Subspace overlap, RMSIP", f"{result.rmsip:.3f}", detail))
    return tuple(headlines)


def _report(context: Context) -> Report:
    if compares_all_runs(context):
        return matrix_report(load_run_overlaps(context))
    result = pair_overlap(context)
    pair, covariance = result.pair, result.covariance
    rows = (
        ("Normalized overlap", covariance.normalized),
        ("Shape overlap, as gmx computes it", covariance.shape),
        ("Shape overlap, as its manual defines it", covariance.manual_shape),
        ("RMSD of the averages (nm)", result.rmsd),
        *(
            (f"Trace, {name} ({_variance_unit(vectors)})", trace)
            for name, vectors, trace in zip(
                pair.within_text, (pair.first, pair.second), covariance.traces, strict=True
            )
        ),
    )
    planes = _shared_plane(context, pair)
    enlarge = Action(
        "Show on shared axes", {PlaneOptions.style: "halves" if pair.of_halves else "runs"}, "plane"
    )
    return Report(
        figure=Figure("Subspace overlap", (_overlap_panel(result),), subtitle=pair.description),
        companions=(*planes, *_shared_spectrum(pair)),
        headlines=overlap_headlines(result),
        tables=(Table("Covariance matrices", ("Measure", "Value"), rows),),
        findings=(
            *overlap_verdict(result),
            *result.findings,
            *amplitude_temperature(context, pair.first, pair.second).findings,
        ),
        actions=(*pair.actions, *([enlarge] if planes else [])),
        automatic=range_in_use(result.chosen),
    )


def _variance_unit(vectors: Eigenvectors) -> str:
    return "nm²" if vectors.kind == "covariance" else "u nm²"


def _overlap_panel(result: PairOverlap) -> Panel:
    pair, x = result.pair, result.numbers.astype(np.float64)
    widest = max(result.chosen) + (_VIEWED_MULTIPLE - 1) * len(result.chosen)
    limits = (x.min() - 1, float(widest)) if x.min() < widest < x.max() else None
    own, other = pair.within_text
    curves = (
        Curve(
            x,
            result.subspace.overlap,
            f"{vector_names(pair.first, result.chosen)}, {own}",
            0,
            style="joined points",
        ),
        Curve(x, result.subspace.random, "Random directions", style="dashed"),
    )
    across = Axis(f"{vector_noun(pair.second)}s used, {other}", whole_numbers=True, limits=limits)
    return Panel(across, Axis("Overlap", limits=(0.0, 1.04)), curves)


def _shared_plane(context: Context, pair: Pair) -> tuple[Figure, ...]:
    vectors = load_vectors(context)
    has_frames = len(pair.runs) == (1 if pair.of_halves else 2)  # vector files alone have none
    if len(vectors.numbers) < 2 or not has_frames:
        return ()
    numbers = plane_numbers(context)
    try:
        projections = project_runs(context, [load_run(context, run) for run in pair.runs], numbers)
    except InputError:  # the overlaps hold without them
        return ()
    if pair.of_halves:
        curves = halves_as_points(projections)
    else:
        parts = (projections.values[span] for span in projections.spans)
        curves = tuple(map(as_points, parts, pair.names, PAIR_COLOURS))
    x, y = (projection_axis(vectors, each) for each in numbers)
    return (Figure("Both halves" if pair.of_halves else "Both runs", (Panel(x, y, curves),)),)


def _shared_spectrum(pair: Pair) -> tuple[Figure, ...]:
    if pair.first.kind != pair.second.kind:
        return ()
    curves = tuple(
        spectrum_curve(vectors, vectors.spectrum, 2 * USUAL_VECTORS, name, colour)
        for colour, name, vectors in zip(PAIR_COLOURS, pair.names, (pair.first, pair.second), strict=True)
    )
    x, y = Axis(vector_noun(pair.first), whole_numbers=True), Axis("Eigenvalue", pair.first.eigenvalue_unit)
    return (Figure("Eigenvalues", (Panel(x, y, curves),)),)


def overlap_verdict(result: PairOverlap) -> tuple[Finding, ...]:
    """What the numbers say about sampling, where nothing else explains them."""
    pair = result.pair
    if "normal" in (pair.first.kind, pair.second.kind) or any(
        each.level == "warning" for each in pair.findings
    ):
        return ()
    signs = []
    if result.rmsip < LOW_RMSIP and min(result.shared) == 1 and len(result.shared) > 1:
        signs.append(f"the subspace overlap is below {LOW_RMSIP}")
    if result.covariance.normalized < _LOW_OVERLAP:
        signs.append(f"the covariance overlap is below {_LOW_OVERLAP}")
    if _averages_lie_apart(pair):
        signs.append("their averages lie further apart than they fluctuate")
    subject = "The halves" if pair.of_halves else "The runs"
    if signs and len({run.system for run in pair.runs if not run.is_second}) > 1:
        text = f"The runs differ: {listed(signs)}. Only replicas can show whether that is due to the systems."
        return (Finding(text),)
    if signs:
        meaning = "The motions are" if pair.of_halves else "If they are replicas, the motions are"
        return (Finding(f"{subject} differ: {listed(signs)}. {meaning} not converged."),)
    text = f"{subject} show no gross disagreement. That does not prove convergence: both may miss a state."
    return (Finding(text, "note"),)


def _averages_lie_apart(pair: Pair) -> bool:
    weights = np.ones(pair.first.atom_count) if pair.first.kind == "covariance" else pair.masses
    if weights is None or pair.first.total_variance is None or pair.second.total_variance is None:
        return False
    fluctuation = math.sqrt(max(pair.first.total_variance, pair.second.total_variance) / weights.sum())
    return average_rmsd(pair.first.average, pair.second.average, weights) > fluctuation


ANALYSIS = Analysis(
    key="compare",
    title="Overlap",
    options=(VectorOptions, *PAIR_OPTIONS, ThermalOptions),
    run=_report,
    question="Do two runs, or the halves of one, show the same motions?",
    words=("convergence", "RMSIP", "compare replicas", "subspace"),
    purpose="Convergence",
    needs=Trait.COMPARABLE,
    ranks={Trait.NONE: 6},
    acts=lambda _, traits: {ThermalOptions: Trait.NORMAL_MODES in traits},
    method=Method(
        formulas=(
            r"O(j) = \frac{1}{n} \sum_{k=1}^{n} \sum_{l \leq j} (\mathbf{v}_k \cdot \mathbf{w}_l)^2, \quad "
            r"\mathrm{RMSIP} = \sqrt{O(n)}",
            r"\mathrm{covariance\ overlap} = 1 - \sqrt{\frac{\mathrm{tr}\,(A^{1/2} - B^{1/2})^2}"
            r"{\mathrm{tr}\,A + \mathrm{tr}\,B}}",
        ),
        reading=(
            "The curve shows how much of the first set's n chosen vectors the leading vectors of the second "
            "can describe: it should rise steeply, far above that of random directions. The RMSIP judges "
            "only directions; the covariance overlap weighs in amplitudes too, and is the stricter test. "
            "Each half or run has its own covariance analysis. Of more than two runs, the map gives the "
            "RMSIP of each pair, and p is the share of the ways to regroup the runs in which replicas are as "
            "alike as here. Agreement can never prove that sampling is complete."
        ),
        sentence="Sampling was compared by the root-mean-square inner product and the covariance overlap.",
        papers=(AMADEI_1999, "B. Hess, Phys. Rev. E 65, 031910 (2002)"),
    ),
    outputs=(
        Output("-over", "Write the overlap of the chosen vectors with those of a second set.", "overlap.xvg"),
    ),
)
