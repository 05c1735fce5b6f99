"""Principal component analysis: the covariance matrix of the coordinates and its eigenvectors."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eigenscope.base.arrays import Floats, checked_array
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.parallel import abandonable, spans
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.modes.eigenvectors import Eigenvectors, FitWeighting
from eigenscope.modes.options.inputs import AtomOptions
from eigenscope.molecules.superposition import centre_of, checked_frames, checked_weights, superimpose

LARGEST_MATRIX = 30_000  # rows; diagonalising that many takes 36 GB
_NO_VARIANCE = 1e-11  # of the largest eigenvalue; below it, frames no longer fix a direction
_STILL = 1e-24  # nm², the rounding error of a fit
_MULTIPLICATIONS_A_STEP = 2e9  # between two checks for cancelling
_BATCH = 512  # frames: adding fewer to the matrix at a time is bound by memory traffic
_ADVICE = "Analyse fewer atoms, such as C-alpha (-group), or fewer frames (-dt)."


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
    chunks = (frames[span] for span in spans(len(frames), _BATCH))
    result = analyse_covariance(
        (superimpose(chunk, target, weights=weights) if fit else chunk for chunk in chunks),
        len(frames),
        atoms,
        masses=None if masses is None else weights,
        centre=target if about_reference else None,
        count=count,
        with_matrix=with_matrix,
        progress=progress,
    )
    vectors = replace(
        result.vectors, fit=fit_weighting(weights if fit else None), reference=target if fit else None
    )
    return replace(result, vectors=vectors)


def fit_weighting(weights: Floats | None) -> FitWeighting:
    return "none" if weights is None else "mass" if np.ptp(weights) > 0 else "plain"


def analyse_covariance(
    chunks: Iterable[NDArray[np.floating]],
    frame_count: int,
    atom_count: int,
    *,
    masses: Floats | None = None,
    centre: Floats | None = None,
    count: int | None = None,
    with_matrix: bool = False,
    progress: Progress = NO_PROGRESS,
) -> PrincipalComponents:
    """`principal_components` of frames that are fitted already, and come in `chunks` (frames, N, 3).

    There may be fewer frames than `frame_count`, but no more. Memory holds the frames or the matrix,
    whichever is smaller: with fewer frames than coordinates, the frames' Gram matrix is diagonalised.
    """
    size = 3 * atom_count
    gram = frame_count < size and not with_matrix
    _require_room(frame_count if gram else size, size, atom_count, frame_count)
    scales = np.ones(size) if masses is None else np.repeat(np.sqrt(masses), 3)
    matrix = np.zeros((0, 0) if gram else (size, size))
    rows = np.empty((frame_count if gram else min(frame_count, _BATCH), size))
    # Deviations are summed from the first frame, which is near the mean: no digits cancel when it is removed.
    origin = None if centre is None else centre.reshape(size)
    total = np.zeros(size)
    seen = filled = 0
    for chunk in chunks:
        waiting = chunk.reshape(-1, size)
        while len(waiting):
            if origin is None:
                origin = waiting[0].astype(np.float64)
            if filled == len(rows):
                _add_products(matrix, rows.T, progress)
                filled = 0
            taken, waiting = np.split(waiting, [len(rows) - filled])
            part = np.subtract(taken, origin, out=rows[filled : filled + len(taken)])
            total += part.sum(axis=0)
            part *= scales
            filled += len(taken)
            seen += len(taken)
        progress.check()
    if seen < 2 or origin is None:
        raise InputError(f"A covariance needs at least 2 frames; got {seen}.")
    rows = rows[:filled]
    offset = scales * total / seen if centre is None else np.zeros(size)
    if gram:
        rows -= offset
        matrix = np.zeros((seen, seen))
        _add_products(matrix, rows, progress)
    else:
        _add_products(matrix, rows.T, progress)
        for span in spans(size, _BATCH):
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
    mean = (origin + total / seen).reshape(-1, 3)
    numbers = np.arange(1, len(eigenvalues) + 1)
    found = Eigenvectors(
        kind="covariance" if masses is None else "weighted",
        numbers=numbers,
        eigenvalues=eigenvalues.copy(),
        vectors=_with_positive_peaks(vectors).reshape(len(numbers), -1, 3),
        average=mean if centre is None else centre,
        fit="none",
        spectrum_numbers=numbers,
        spectrum=eigenvalues.copy(),
        total_variance=trace,
        findings=_findings(seen, size, count, len(numbers)),
    )
    whole = np.tril(matrix) + np.tril(matrix, -1).T if with_matrix else None
    return PrincipalComponents(vectors=found, mean=mean, frame_count=seen, matrix=whole)


def _require_room(order: int, size: int, atom_count: int, frame_count: int) -> None:
    subject = f"The covariance of {atom_count} atoms over {frame_count} frames"
    if order > LARGEST_MATRIX:
        raise InputError(
            f"{subject} needs a matrix of {order} rows, and the limit is {LARGEST_MATRIX}. {_ADVICE}",
            option=AtomOptions.group,
        )
    # The matrix, LAPACK's copy, its workspace of twice that, and its result; then the frames and the vectors.
    require_memory(
        8 * (5 * order**2 + 2 * order * size * (order < size)), subject, _ADVICE, option=AtomOptions.group
    )


def _add_products(matrix: Floats, rows: Floats, progress: Progress) -> None:
    """Add rows · rowsᵀ to the lower triangle of `matrix`, which is all that `eigh` reads."""
    for span in spans(len(rows), min(256, max(16, int(_MULTIPLICATIONS_A_STEP / rows.size)))):
        matrix[span, : span.stop] += rows[span] @ rows[: span.stop].T
        progress.check()


def _from_gram_vectors(shares: Floats, rows: Floats, progress: Progress) -> Floats:
    """The covariance eigenvectors: each is the sum of the frames, weighted by a Gram eigenvector."""
    vectors = np.empty((len(shares), rows.shape[1]))
    for span in spans(len(shares), max(16, int(_MULTIPLICATIONS_A_STEP / rows.size))):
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
