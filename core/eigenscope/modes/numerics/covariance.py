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
from eigenscope.modes.numerics.lanczos import leading_eigenpairs
from eigenscope.molecules.superposition import centre_of, checked_frames, checked_weights, superimpose

_NO_VARIANCE = 1e-11  # of the largest eigenvalue; below it, frames no longer fix a direction
_SAME_PEAK = 1 - 1e-6  # symmetry gives a vector equal peaks, which rounding errors must not rank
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


@dataclass(frozen=True, eq=False, kw_only=True)
class Covariance:
    """A covariance matrix that is ready to be diagonalised."""

    plan: CovariancePlan
    matrix: Floats  # its lower triangle, or that of the frames' Gram matrix
    rows: Floats | None  # for a Gram matrix, each frame's deviation
    mean: Floats
    fit: FitWeighting = "none"
    reference: Floats | None = None
    findings: tuple[Finding, ...] = ()  # about the frames

    def components(self, count: int | None = None, progress: Progress = NO_PROGRESS) -> PrincipalComponents:
        """The first `count`, or all."""
        if count is not None and (found := self.leading(count, progress)):
            return found
        progress.report("Diagonalising", 0.0)
        ascending, columns = abandonable(lambda: np.linalg.eigh(self.matrix), progress)
        kept = self.plan.frame_count - 1 if count is None else count
        return self._components(ascending[::-1][:kept], columns.T[::-1][:kept], count, progress)

    def leading(self, count: int, progress: Progress = NO_PROGRESS) -> PrincipalComponents | None:
        """The first `count`, unless it takes all of them to find those."""
        found = leading_eigenpairs(self.matrix, count, progress)
        return None if found is None else self._components(*found, count, progress)

    def _components(
        self, eigenvalues: Floats, vectors: Floats, asked: int | None, progress: Progress
    ) -> PrincipalComponents:
        plan, matrix = self.plan, self.matrix
        if self.rows is not None:
            eigenvalues = eigenvalues[eigenvalues > _NO_VARIANCE * eigenvalues[0]]
            vectors = _from_gram_vectors(vectors[: len(eigenvalues)], self.rows, progress)
        numbers = np.arange(1, len(eigenvalues) + 1)
        found = Eigenvectors(
            kind="covariance" if plan.masses is None else "weighted",
            numbers=numbers,
            eigenvalues=eigenvalues.copy(),
            vectors=_with_positive_peaks(vectors).reshape(len(numbers), -1, 3),
            average=plan.origin if plan.about_origin else self.mean,
            fit=self.fit,
            reference=self.reference,
            spectrum_numbers=numbers,
            spectrum=eigenvalues.copy(),
            total_variance=float(np.trace(matrix)),
            findings=(*self.findings, *_findings(plan.frame_count, plan.origin.size, asked, len(numbers))),
        )
        whole = np.tril(matrix) + np.tril(matrix, -1).T if plan.with_matrix else None
        return PrincipalComponents(vectors=found, mean=self.mean, frame_count=plan.frame_count, matrix=whole)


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
    covariance = replace(
        covariance_of(plan, [plan.sums(chunks, len(frames), progress)], progress),
        fit=fit_weighting(weights if fit else None),
        reference=target if fit else None,
    )
    return covariance.components(count, progress)


def fit_weighting(weights: Floats | None) -> FitWeighting:
    return "none" if weights is None else "mass" if np.ptp(weights) > 0 else "plain"


def covariance_of(
    plan: CovariancePlan, parts: Iterable[Sums], progress: Progress = NO_PROGRESS
) -> Covariance:
    """From the sums of each run, which it uses up."""
    sums = reduce(Sums.add, parts)
    seen, size, masses, gram = sums.count, plan.origin.size, plan.masses, plan.is_gram
    if seen < 2:
        raise InputError(f"A covariance needs at least 2 frames; got {seen}.")
    shift = (sums.total / seen).reshape(-1, 3)
    offset = (shift * (0 if plan.about_origin else 1 if masses is None else np.sqrt(masses)[:, None])).ravel()
    rows = None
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
    if not np.trace(matrix) > _STILL * size:
        raise InputError("The atoms do not move from frame to frame, so there are no principal components.")
    return Covariance(plan=plan, matrix=matrix, rows=rows, mean=plan.origin + shift)


def _from_gram_vectors(shares: Floats, rows: Floats, progress: Progress) -> Floats:
    """The covariance eigenvectors: each is the sum of the frames, weighted by a Gram eigenvector."""
    vectors = np.empty((len(shares), rows.shape[1]))
    for span in spans(len(shares), max(16, int(MULTIPLICATIONS_A_STEP / rows.size))):
        vectors[span] = np.ascontiguousarray(shares[span]) @ rows
        vectors[span] /= np.linalg.norm(vectors[span], axis=1, keepdims=True)
        progress.report("Diagonalising", span.stop / len(shares))
    return vectors


def _with_positive_peaks(vectors: Floats) -> Floats:
    """Each vector with its first largest component positive, so that no sign depends on the solver."""
    peaks = _SAME_PEAK * np.maximum(vectors.max(axis=1), -vectors.min(axis=1))[:, None]
    signs = np.sign(
        vectors[np.arange(len(vectors)), ((vectors >= peaks) | (vectors <= -peaks)).argmax(axis=1)]
    )
    signed: Floats = np.multiply(vectors, signs[:, None], order="C")
    return signed


def _findings(frames: int, size: int, asked: int | None, found: int) -> tuple[Finding, ...]:
    findings = []
    if frames <= size:
        text = f"With {frames} frames for {size} coordinates, the small eigenvalues are not reliable."
        findings.append(Finding(text, "note"))
    if asked is not None and asked > found:
        text = f"There are only {found} vectors, not the {asked} asked for (-last)."
        findings.append(Finding(text, "note"))
    return tuple(findings)
