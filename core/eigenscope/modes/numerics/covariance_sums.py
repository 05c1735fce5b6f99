"""The sums over frames from which a covariance comes. Those of several runs add up."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.memory import require_memory
from eigenscope.base.parallel import spans, stream_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.modes.options.inputs import AtomOptions

LARGEST_MATRIX = 30_000  # rows; diagonalising that many takes 36 GB
MULTIPLICATIONS_A_STEP = 2e9  # between two checks for cancelling
BATCH = 512  # frames: adding fewer to the matrix at a time is bound by memory traffic
_ADVICE = "Analyse fewer atoms, such as C-alpha (-group), or fewer frames (-dt)."


@dataclass(eq=False)
class Sums:
    """Of the deviations d from the plan's origin, each times the root of its atom's mass if there are any."""

    count: int
    total: Floats  # (3N,): Σ d, but never weighted
    products: Floats  # (3N, 3N): the lower triangle of Σ d dᵀ; empty for a Gram matrix
    rows: list[Floats]  # for a Gram matrix, each d itself, run by run

    def add(self, other: "Sums") -> "Sums":
        self.count += other.count
        self.total += other.total
        self.products += other.products
        self.rows += other.rows
        return self


@dataclass(frozen=True, eq=False, kw_only=True)
class CovariancePlan:
    """Memory holds the frames or the matrix, whichever is smaller. One that cannot fit is refused at once."""

    origin: Floats  # (N, 3), near the mean, such as a frame: no digits cancel when the mean is removed
    frame_count: int  # of all runs
    masses: Floats | None = None
    about_origin: bool = False  # and not about the mean
    with_matrix: bool = False

    def __post_init__(self) -> None:
        size = self.origin.size
        order = self.frame_count if self.is_gram else size
        subject = f"The covariance of {len(self.origin)} atoms over {self.frame_count} frames"
        if order > LARGEST_MATRIX:
            raise InputError(
                f"{subject} needs a matrix of {order} rows, and the limit is {LARGEST_MATRIX}. {_ADVICE}",
                option=AtomOptions.group,
            )
        # The matrix, LAPACK's copy, its workspace of twice that, and its result; the frames and the vectors.
        needed = 8 * (5 * order**2 + 2 * order * size * self.is_gram)
        require_memory(needed, subject, _ADVICE, option=AtomOptions.group)

    @property
    def is_gram(self) -> bool:
        """With fewer frames than coordinates, the frames' Gram matrix is diagonalised."""
        return self.frame_count < self.origin.size and not self.with_matrix

    @property
    def sums_bytes(self) -> int:
        return 1 if self.is_gram else 8 * self.origin.size**2  # rows are all kept anyway

    def sums(
        self, chunks: Iterable[NDArray[np.floating]], frame_count: int, progress: Progress = NO_PROGRESS
    ) -> Sums:
        """Of `frame_count` frames that are fitted already, and come in `chunks` (frames, N, 3)."""
        size, origin = self.origin.size, self.origin.ravel()
        scales = None if self.masses is None else np.repeat(np.sqrt(self.masses), 3)
        products = np.zeros((0, 0) if self.is_gram else (size, size))
        rows = np.empty((frame_count if self.is_gram else min(frame_count, BATCH), size))
        total, filled = np.zeros(size), 0
        for chunk in chunks:
            waiting = chunk.reshape(-1, size)
            while len(waiting):
                if filled == len(rows):
                    add_products(products, rows.T, progress)
                    filled = 0
                taken, waiting = np.split(waiting, [len(rows) - filled])
                part = np.subtract(taken, origin, out=rows[filled : filled + len(taken)])
                total += part.sum(axis=0)
                if scales is not None:
                    part *= scales
                filled += len(taken)
            progress.check()
        if not self.is_gram:
            add_products(products, rows[:filled].T, progress)
        return Sums(frame_count, total, products, [rows] * self.is_gram)


def add_products(matrix: Floats, rows: Floats, progress: Progress) -> None:
    """Add rows · rowsᵀ to the lower triangle of `matrix`, which is all that `eigh` reads."""

    def add(span: slice) -> None:
        matrix[span, : span.stop] += rows[span] @ rows[: span.stop].T

    longest_first = spans(len(rows), min(256, max(16, int(MULTIPLICATIONS_A_STEP / rows.size))))[::-1]
    for _ in stream_chunks(add, longest_first):
        progress.check()
