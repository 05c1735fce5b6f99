"""Writing tables for spreadsheets."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.files import atomic_output
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.tables.numbers_writer import EXACT, formatted_rows

Column = Floats | Integers | Sequence[str | float]

_FORMULA = re.compile(r"\s*[=+@-]|[\t\r]")
_NUMBER = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")


def safe_cell(text: str) -> str:
    """`text`, with an apostrophe in front if a spreadsheet would otherwise run it as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def write_csv(
    path: Path, names: Sequence[str], columns: Sequence[Column], progress: Progress = NO_PROGRESS
) -> None:
    """Write `columns` under their `names`, atomically and with every digit. They may differ in length."""
    if len(names) != len(columns):
        raise ValueError(f"{len(columns)} columns need as many names; got {len(names)}.")
    has_text = any(
        isinstance(cell, str) for column in columns if not isinstance(column, np.ndarray) for cell in column
    )
    lines = _lines([names, *zip_longest(*columns, fillvalue="")] if has_text else [names])
    with atomic_output(path) as partial, partial.open("wb") as file:
        # Excel takes a file without a byte-order mark for a legacy code page.
        file.write(lines.encode("ascii" if lines.isascii() else "utf-8-sig", errors="replace"))
        if not has_text:
            numbers = [np.asarray(column, dtype=np.float64) for column in columns]
            for text, done in formatted_rows(numbers, [EXACT] * len(numbers), ","):
                file.write(text)
                progress.report("Writing", done)


def _lines(rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    cells = ([safe_cell(cell) if isinstance(cell, str) else str(cell) for cell in row] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(cells)
    return text.getvalue()
