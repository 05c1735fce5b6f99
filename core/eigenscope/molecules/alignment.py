"""Aligning two sequences of residues."""

import numpy as np

from eigenscope.base.arrays import Integers
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS

# A gap costs more than two mismatches do, so that neighbouring mutations are not explained by a shift.
_MATCH, _MISMATCH, _GAP_OPENING, _GAP_STEP = 10, -4, 20, 1


def align_sequences(first: Integers, second: Integers) -> tuple[Integers, Integers]:
    """The places in each sequence of the residues that lie against each other. Equal codes are a match.

    The alignment is global, with affine gaps. Ends that overhang are free, as those of a crystal must be.

    Reference: Gotoh, J. Mol. Biol. 162, 705 (1982).
    """
    best = _best_scores(first, second)
    row, column = len(first), int(np.argmax(best[-1]))
    if best[:, -1].max() > best[row, column]:
        row, column = int(np.argmax(best[:, -1])), len(second)
    pairs = []
    while row and column:
        score = best[row, column]
        if score == best[row - 1, column - 1] + (
            _MATCH if first[row - 1] == second[column - 1] else _MISMATCH
        ):
            row, column = row - 1, column - 1
            pairs.append((row, column))
        elif len(starts := _gap_starts(best[:row, column], score)):
            row = int(starts[-1])
        else:
            column = int(_gap_starts(best[row, :column], score)[-1])
    places = np.array(pairs[::-1], dtype=np.int64).reshape(-1, 2)
    return places[:, 0], places[:, 1]


def _best_scores(first: Integers, second: Integers) -> Integers:
    """[i, j]: the score of the best alignment of `first[:i]` with `second[:j]`."""
    require_memory(8 * len(first) * len(second), "Aligning the sequences")
    best = np.zeros((len(first) + 1, len(second) + 1), dtype=np.int64)
    ramp = _GAP_STEP * np.arange(len(second) + 1)
    down = np.full(len(second), -_GAP_OPENING)  # the best that ends in a gap in `second`
    for above, row, code in zip(best, best[1:], first, strict=False):
        NO_PROGRESS.check()
        down = np.maximum(down, above[1:] - _GAP_OPENING) - _GAP_STEP
        row[1:] = np.maximum(above[:-1] + np.where(second == code, _MATCH, _MISMATCH), down)
        across = np.maximum.accumulate(row + ramp)[:-1] - ramp[1:] - _GAP_OPENING
        row[1:] = np.maximum(row[1:], across)
    return best


def _gap_starts(before: Integers, score: int) -> Integers:
    """The places in a row or column from which a gap up to its end leads to `score`."""
    return np.flatnonzero(before - _GAP_OPENING - _GAP_STEP * np.arange(len(before), 0, -1) == score)
