"""Gathering the rows of all chunks into rectangular blocks."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.parallel import map_chunks
from eigenscope.base.progress import Progress
from eigenscope.formats.tables.cells import Cells, is_empty

LineNumbers = NDArray[np.uint32]


@dataclass(frozen=True, eq=False)
class Piece:
    """Rows with the same number of cells."""

    columns: Floats  # (columns, rows)
    lines: LineNumbers  # ascending

    def __getitem__(self, rows: slice | Integers) -> "Piece":
        return Piece(self.columns[:, rows], self.lines[rows])


def pieces_of(cells: Cells) -> list[Piece]:
    """The rows of `cells`, in arrays of their own, with lines counted from 0."""
    rows = np.flatnonzero(cells.numbers > 0)
    widths = np.diff(cells.offsets)[rows]
    pieces = []
    for width in np.flatnonzero(np.bincount(widths)):
        chosen = rows[widths == width]
        if chosen.size * width == cells.values.size:
            values = cells.values.reshape(-1, width)
        else:
            values = cells.values[cells.offsets[chosen, np.newaxis] + np.arange(width)]
        pieces.append(Piece(values.T.copy(), chosen.astype(np.uint32)))
    return pieces


def divide(pieces: Sequence[Piece], starts: Sequence[int]) -> list[list[Piece]]:
    """The pieces of each block, given the ascending lines at which the blocks start."""
    blocks: list[list[Piece]] = [[] for _ in starts]
    bounds = np.array([*starts, 2**32 - 1], dtype=np.uint32)
    for piece in pieces:
        edges = np.searchsorted(piece.lines, bounds)
        for block in np.flatnonzero(np.diff(edges)):
            blocks[block].append(piece[edges[block] : edges[block + 1]])
    return blocks


def join(pieces: Sequence[Piece], named_width: int, progress: Progress) -> tuple[Piece, LineNumbers]:
    """The rows of the usual width as one piece, and the lines of those with too few or too many cells.

    `named_width` is the number of column names, which settles a tie.
    """
    counts: Counter[int] = Counter()
    for piece in pieces:
        counts[len(piece.columns)] += piece.lines.size
    width = max(counts, key=lambda each: (counts[each], each == named_width, each))
    kept = [piece for piece in pieces if len(piece.columns) == width]
    filled = width
    while all(is_empty(piece.columns[filled - 1]).all() for piece in kept):
        filled -= 1  # a separator at the end of each row
    ragged = [np.empty(0, dtype=np.uint32)]
    usual_count = len(kept)
    for piece in pieces:
        if len(piece.columns) != width:
            fits = is_empty(piece.columns[filled:]).all(axis=0) & (len(piece.columns) >= filled)
            ragged.append(piece.lines[~fits])
            if fits.any():
                kept.append(piece[np.flatnonzero(fits)])

    lines = np.concatenate([piece.lines for piece in kept])
    columns = np.empty((filled, lines.size))
    ends = np.cumsum([piece.lines.size for piece in kept])

    def copy(index: int) -> None:
        columns[:, ends[index] - kept[index].lines.size : ends[index]] = kept[index].columns[:filled]

    map_chunks(copy, range(len(kept)), progress, "Arranging")
    if len(kept) > usual_count:
        order = np.argsort(lines, kind="stable")
        lines, columns = lines[order], columns.take(order, axis=1)
    return Piece(columns, lines), np.sort(np.concatenate(ragged))


def new_beginnings(pieces: Sequence[Piece], empty_lines: Integers) -> list[int]:
    """The first line of each stretch between empty lines that is a table of its own.

    It is one if its first column starts again, or if it has another number of columns.
    """
    lines = np.concatenate([piece.lines for piece in pieces])
    order = np.argsort(lines, kind="stable")
    lines = lines[order]
    firsts = np.concatenate([piece.columns[0] for piece in pieces])[order]
    widths = np.repeat([len(piece.columns) for piece in pieces], [piece.lines.size for piece in pieces])[
        order
    ]
    edges = np.concatenate([[0], np.searchsorted(lines, empty_lines), [lines.size]])
    edges = edges[np.diff(edges, prepend=-1) > 0]
    falls = np.concatenate([[0], np.cumsum(firsts[1:] < firsts[:-1])])
    starts, lasts = edges[:-1], edges[1:] - 1
    rising = (lasts > starts) & (falls[lasts] == falls[starts]) & (widths[starts] > 1)
    differs = (firsts[starts[1:]] < firsts[lasts[:-1]]) | (widths[starts[1:]] != widths[lasts[:-1]])
    return [int(line) for line in lines[starts[1:][rising[:-1] & rising[1:] & differs]]]
