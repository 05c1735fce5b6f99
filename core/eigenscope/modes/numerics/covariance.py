"""Principal component analysis: the covariance matrix of the coordinates and its eigenvectors."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, checked_array
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.parallel import abandonable, spans
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.modes.eigenvectors import Eigenvectors, FitWeighting
from eigenscope.modes.numerics.covariance_sums import (
    BATCH,
    MULTIPLICATIONS_A_STEP,
    CovariancePlan,
    Sums,
    add_products,
)
from eigenscope.molecules.superposition import centre_of, checked_frames, checked_weights, superimpose

_NO_VARIANCE = 1e-11  # of the largest eigenvalue; below it, frames no longer fix a direction
_STILL = 1e-24  # nm², the rounding error of a fit


@dataclass(frozen=True, eq=False, kw_only=True)
class PrincipalComponents:
    vectors: Eigenvectors
    mean: Floats  # (N, 3), nm; differs from `vectors.average` if deviations were taken from a structure
    frame_count: int
    matrix: Floats | None = None  # (3N, 3N), ordered x1 y1 z1 x2 …, if it was asked for

    @property
    def findings(self) -> tuple[Finding, ...]:
        return self.vectors.findings


def principal_components(
    positions: ArrayLike,
    *,
    fit: bool = True,
    reference: ArrayLike | None = None,
    masses: ArrayLike | None = None,
    about_reference: bool = False,
    count: int | None = None,
    with_matrix: bool = False,
    progress: Progress = NO_PROGRESS,
) -> PrincipalComponents:
    """The eigenvectors of the covariance of `positions` (F frames, N atoms, 3), in nm, largest first.

    C = (1/F) Σ_t d dᵀ with d_i = s_i (x_i(t) − x̄_i). With `masses`, s = √m and the fit is weighted too;
    otherwise s = 1. With `fit`, frames are first superimposed on `reference` (the first frame if there is
    none), centred at the origin. x̄ is their mean or, with `about_reference`, the reference. At most `count`
    vectors are returned, and never more than min(3N, F − 1) unless `count` asks for them and they exist.

    Reference: Amadei, Linssen and Berendsen, Proteins 17, 412 (1993).
    """
    frames = checked_frames(positions)
    atoms = frames.shape[1]
    target = frames[0] if reference is None else checked_array(reference, "reference positions", atoms, 3)
    weights = checked_weights(masses, atoms, "masses")
    if count is not None and count < 1:
        raise InputError(f"At least 1 vector must be asked for; got {count}.")
    if fit:
        target = target - centre_of(target, weights)

    def fitted(chunk: Floats) -> Floats:
        return superimpose(chunk, target, weights=weights) if fit else chunk

    plan = CovariancePlan(
        origin=np.asarray(target if about_reference else fitted(frames[:1])[0], dtype=np.float64),
        frame_count=len(frames),
        masses=None if masses is None else weights,
        about_origin=about_reference,
        with_matrix=with_matrix,
    )
    chunks = (fitted(frames[span]) for span in spans(len(frames), BATCH))
    result = analyse_covariance(plan, [plan.sums(chunks, len(frames), progress)], count, progress)
    vectors = replace(
        result.vectors, fit=fit_weighting(weights if fit else None), reference=target if fit else None
    )
    return replace(result, vectors=vectors)


def fit_weighting(weights: Floats | None) -> FitWeighting:
    return "none" if weights is None else "mass" if np.ptp(weights) > 0 else "plain"


def analyse_covariance(
    plan: CovariancePlan, parts: Iterable[Sums], count: int | None = None, progress: Progress = NO_PROGRESS
) -> PrincipalComponents:
    """`principal_components` from the sums of each run, which it uses up."""
    sums = reduce(Sums.add, parts)
    seen, size, masses, gram = sums.count, plan.origin.size, plan.masses, plan.is_gram
    if seen < 2:
        raise InputError(f"A covariance needs at least 2 frames; got {seen}.")
    shift = (sums.total / seen).reshape(-1, 3)
    offset = (shift * (0 if plan.about_origin else 1 if masses is None else np.sqrt(masses)[:, None])).ravel()
    if gram:
        rows = np.concatenate(sums.rows) if sums.rows[1:] else sums.rows[0]
        sums.rows.clear()
        rows -= offset
        matrix = np.zeros((seen, seen))
        add_products(matrix, rows, progress)
    else:
        matrix = sums.products
        for span in spans(size, BATCH):
            matrix[span] -= seen * offset[span, None] * offset
    matrix /= seen
    trace = float(np.trace(matrix))
    if not trace > _STILL * size:
        raise InputError("The atoms do not move from frame to frame, so there are no principal components.")

    progress.report("Diagonalising", 0.0)
    ascending, columns = abandonable(lambda: np.linalg.eigh(matrix), progress)
    kept = min(size, seen - 1 if count is None else count)
    eigenvalues, vectors = ascending[::-1][:kept], columns.T[::-1][:kept]
    if gram:
        eigenvalues = eigenvalues[eigenvalues > _NO_VARIANCE * eigenvalues[0]]
        vectors = _from_gram_vectors(vectors[: len(eigenvalues)], rows, progress)
    mean = plan.origin + shift
    numbers = np.arange(1, len(eigenvalues) + 1)
    found = Eigenvectors(
        kind="covariance" if masses is None else "weighted",
        numbers=numbers,
        eigenvalues=eigenvalues.copy(),
        vectors=_with_positive_peaks(vectors).reshape(len(numbers), -1, 3),
        average=plan.origin if plan.about_origin else mean,
        fit="none",
        spectrum_numbers=numbers,
        spectrum=eigenvalues.copy(),
        total_variance=trace,
        findings=_findings(seen, size, count, len(numbers)),
    )
    whole = np.tril(matrix) + np.tril(matrix, -1).T if plan.with_matrix else None
    return PrincipalComponents(vectors=found, mean=mean, frame_count=seen, matrix=whole)


def _from_gram_vectors(shares: Floats, rows: Floats, progress: Progress) -> Floats:
    """The covariance eigenvectors: each is the sum of the frames, weighted by a Gram eigenvector."""
    vectors = np.empty((len(shares), rows.shape[1]))
    for span in spans(len(shares), max(16, int(MULTIPLICATIONS_A_STEP / rows.size))):
        vectors[span] = np.ascontiguousarray(shares[span]) @ rows
        vectors[span] /= np.linalg.norm(vectors[span], axis=1, keepdims=True)
        progress.report("Diagonalising", span.stop / len(shares))
    return vectors


def _with_positive_peaks(vectors: Floats) -> Floats:
    """Each vector with its largest component positive, so that no sign depends on the LAPACK in use."""
    signs = np.where(vectors.max(axis=1) >= -vectors.min(axis=1), 1.0, -1.0)
    return np.multiply(vectors, signs[:, None], order="C")


def _findings(frames: int, size: int, asked: int | None, found: int) -> tuple[Finding, ...]:
    findings = []
    if frames <= size:
        text = f"With {frames} frames for {size} coordinates, the small eigenvalues are not reliable."
        findings.append(Finding(text, "note"))
    if asked is not None and asked > found:
        text = f"There are only {found} vectors, not the {asked} asked for (-last)."
        findings.append(Finding(text, "note"))
    return tuple(findings)
