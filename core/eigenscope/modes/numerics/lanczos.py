"""The few largest eigenvalues of a large covariance matrix, and their vectors, without the others."""

from collections.abc import Callable

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.parallel import spans
from eigenscope.base.progress import NO_PROGRESS, Progress

SMALLEST_MATRIX = 1500  # rows; a smaller one is diagonalised in the time that the solver takes to import
_ROWS_A_VECTOR = 20  # with more vectors than that, finding all of them is quicker
_ROWS_A_PRODUCT = 3  # the same for the number of products with the matrix
_SPARE = 8  # further vectors, which open a gap below the wanted ones
_LEAST_GAP = 1e-8  # of the largest eigenvalue; across a smaller one, rounding errors turn the vectors
_TOLERANCE = 1e-12
_BLOCK_BYTES = 1 << 19  # of the matrix: so much stays in the processor's cache for its second use


def leading_eigenpairs(
    lower: Floats, count: int, progress: Progress = NO_PROGRESS
) -> tuple[Floats, Floats] | None:
    """The `count` largest eigenvalues, falling, and their vectors as rows. Only the lower triangle is read.

    None if the whole matrix should be diagonalised instead: because that is quicker, or because some of
    these eigenvalues are equal or 0, so that their vectors would depend on the method.

    Reference: Lehoucq, Sorensen and Yang, ARPACK Users' Guide (SIAM, 1998).
    """
    order = len(lower)
    if order < max(SMALLEST_MATRIX, _ROWS_A_VECTOR * count):
        return None
    scale, starts = float(np.trace(lower)), np.random.default_rng(0).normal(size=(2, order))
    blocks = [
        (span, lower[span, : span.start], np.tril(lower[span, span]) + np.tril(lower[span, span], -1).T)
        for span in spans(order, max(16, _BLOCK_BYTES // (4 * order)))
    ]

    def times(vector: Floats) -> Floats:
        """In units of the trace, since the solver's tolerance is absolute for small eigenvalues."""
        progress.report("Diagonalising", 0.0)
        product = np.empty(order)
        for span, left, square in blocks:
            product[span] = left @ vector[: span.start] + square @ vector[span]
            product[: span.start] += vector[span] @ left
        return product / scale

    if (found := _largest(times, count + _SPARE, starts[0], _TOLERANCE)) is None:
        return None
    values, vectors = found
    if -np.diff(values, append=0).max() < _LEAST_GAP * values[0]:
        return None
    # One start can miss the twin of an eigenvalue. Another start would find it in what is left of the matrix.
    margin = (1 - values[-1] / values[count - 1]) / 10
    left_over = _largest(lambda each: times(each) - values * (vectors @ each) @ vectors, 1, starts[1], margin)
    if left_over is None or left_over[0][0] > (values[count - 1] + values[-1]) / 2:
        return None
    return scale * values[:count], vectors[:count]


def _largest(
    times: Callable[[Floats], Floats], count: int, start: Floats, tolerance: float
) -> tuple[Floats, Floats] | None:
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

    order, basis = len(start), 2 * count + 20
    operator = LinearOperator((order, order), matvec=times, dtype=np.float64)
    restarts = max(2, order // (_ROWS_A_PRODUCT * (basis - count)))
    try:
        values, columns = eigsh(
            operator, count, which="LA", v0=start, ncv=basis, maxiter=restarts, tol=tolerance
        )
    except ArpackError:
        return None
    falling = np.argsort(-values)
    return values[falling], columns.T[falling]
