"""Whether what was read is a table, or a text in which some lines happen to hold numbers."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.errors import InputError
from eigenscope.formats.tables.cells import is_text
from eigenscope.formats.tables.table import Block

_JUDGED_ROWS = 2000
_FEWEST_STRAY_LINES = 5  # fewer never make a file something other than a table


def require_table(name: str, blocks: Sequence[Block], stray: list[int], heading: list[int]) -> None:
    """Some lines of any text hold numbers. A long heading counts only against a doubtful table."""
    rows = sum(block.lines.size for block in blocks)
    tidy = sum(map(_tidy_rows, blocks))
    if tidy < 3 * len(blocks) or any(_text_cells(block).mean() >= 0.5 for block in blocks):
        stray = [*stray, *heading]
    others = len(stray) + rows - round(tidy)
    is_named = all(block.labels or block.graph for block in blocks)
    if others >= max(tidy if is_named else tidy / 3, _FEWEST_STRAY_LINES):
        example = f", such as line {min(stray)}" if stray else ""
        raise InputError(
            f"{name} seems to be text rather than a table, since {others:,} of its "
            f"{len(stray) + rows:,} lines are not rows of the same columns{example}; "
            "copy the numbers into a file of their own.",
        )


def _text_cells(block: Block) -> NDArray[np.bool_]:
    return is_text(block.columns[:, :_JUDGED_ROWS])


def _tidy_rows(block: Block) -> float:
    """How many rows have their numbers, and their words, in the same columns as most others."""
    text = _text_cells(block)
    usual = text.mean(axis=1, keepdims=True) > 0.5
    odd_cells = np.count_nonzero(text != usual, axis=0)
    return block.lines.size * float(np.mean(odd_cells <= np.count_nonzero(~usual) / 2)) * (not usual.all())
