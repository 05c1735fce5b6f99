"""Writing xvg files: Grace commands, then rows of numbers."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.files import atomic_output
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.tables.grace import to_grace
from eigenscope.formats.tables.numbers_writer import EXACT, formatted_rows
from eigenscope.version import VERSION


class Rows:
    """Columns of one length, written side by side.

    `digits` is the number of significant digits: one for all columns, or one for each, of which the last
    serves any further columns. With `EXACT`, reading the file gives back the very same numbers.
    """

    def __init__(self, *columns: ArrayLike, digits: int | Sequence[int] = (15, 12)) -> None:
        self.columns = tuple(np.asarray(column, dtype=np.float64) for column in columns)
        if any(column.ndim != 1 or column.shape != self.columns[0].shape for column in self.columns):
            raise ValueError("The columns of an xvg block must be one-dimensional and of one length.")
        given = (digits,) if isinstance(digits, int) else tuple(digits)
        if not given or not all(1 <= each <= EXACT for each in given):
            raise ValueError(f"Numbers are written with 1 to {EXACT} digits; got {digits}.")
        self.digits = tuple(given[min(index, len(given) - 1)] for index in range(len(columns)))


def xvg_header(
    title: str,
    x_label: str,
    y_label: str,
    style: str = "xmgrace",
    *,
    subtitle: str = "",
    legends: Sequence[str] = (),
) -> str:
    """The lines before the numbers, for `style` "xmgrace", "xmgr" or "none"."""
    if style == "none":
        return ""
    lines = [
        f"# Written by Eigenscope {VERSION}",
        f'@    title "{to_grace(title, style)}"',
        f'@    xaxis  label "{to_grace(x_label, style)}"',
        f'@    yaxis  label "{to_grace(y_label, style)}"',
        f"@TYPE {'nxy' if style == 'xmgr' else 'xy'}",
    ]
    if subtitle:
        lines.append(f'@ subtitle "{to_grace(subtitle, style)}"')
    if any(legends):
        form = '@ legend string {} "{}"' if style == "xmgr" else '@ s{} legend "{}"'
        lines.append("@ legend on")
        lines += [form.format(index, to_grace(name, style)) for index, name in enumerate(legends) if name]
    return "\n".join(lines) + "\n"


def set_separator(style: str) -> str:
    """The line between two blocks of rows."""
    return "\n" if style == "none" else "&\n"


def write_xvg(path: Path, parts: Iterable[str | Rows], progress: Progress = NO_PROGRESS) -> None:
    """Write `parts` in order, atomically. A text that does not end its last line is given a newline."""
    with atomic_output(path) as partial, partial.open("wb") as file:
        for part in parts:
            if isinstance(part, Rows):
                for text, done in formatted_rows(part.columns, part.digits, " "):
                    file.write(text)
                    progress.report("Writing", done)
            elif part:
                file.write((part.removesuffix("\n") + "\n").encode(errors="replace"))
