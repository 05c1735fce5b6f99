"""xpm: a matrix as a picture, in the dialect that `gmx xpm2ps` reads."""

from pathlib import Path
from string import ascii_lowercase, ascii_uppercase, digits
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.files import atomic_output
from eigenscope.base.progress import NO_PROGRESS, Progress

_LETTERS = np.frombuffer((ascii_uppercase + ascii_lowercase + digits + "!@#$%^&*()-_=+{}|;:").encode(), "B")
_STEPS = 40  # from white to a full colour
_VALUES_A_LINE = 80


def write_xpm(
    path: Path,
    matrix: Floats,
    *,
    title: str,
    legend: str,
    x_label: str,
    y_label: str,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    colours: Literal["grey", "blue-white-red"] = "grey",
    progress: Progress = NO_PROGRESS,
) -> None:
    """Writes `matrix[row, column]`, with `y` for its rows and `x` for its columns (by default 1, 2, …).

    Zero is white. The largest value is black or red, and with "blue-white-red" the lowest is blue.
    """
    if not matrix.size or not np.isfinite([matrix.min(), matrix.max()]).all():
        raise InputError(
            f"Cannot write {path.name}: the matrix is empty, or has values that are not numbers."
        )
    rows, columns = matrix.shape
    highest = max(float(matrix.max()), 0.0)
    lowest = 0.0 if colours == "grey" else min(float(matrix.min()), 0.0)
    first_level = -_STEPS if lowest else 0
    head = ["/* XPM */", "/* This file can be converted to EPS by the GROMACS program xpm2ps */"]
    texts = {"title": title, "legend": legend, "x-label": x_label, "y-label": y_label, "type": "Continuous"}
    head += [f'/* {key + ":":<8} "{_quotable(text)}" */' for key, text in texts.items()]
    head += ["static char *gromacs_xpm[] = {", f'"{columns} {rows}   {_STEPS + 1 - first_level} 1",']
    for level in range(first_level, _STEPS + 1):
        pale = f"{int(255 * (_STEPS - abs(level)) / _STEPS + 0.5):02X}"
        colour = 3 * pale if colours == "grey" else f"{pale}{pale}FF" if level < 0 else f"FF{pale}{pale}"
        value = abs(level) / _STEPS * (lowest if level < 0 else highest)
        head.append(f'"{chr(_LETTERS[level - first_level])}  c #{colour} " /* "{value:.3g}" */,')
    for axis, given, count in (("x", x, columns), ("y", y, rows)):
        values = np.arange(1, count + 1) if given is None else np.asarray(given)
        for start in range(0, count, _VALUES_A_LINE):
            numbers = " ".join(f"{value:.10g}" for value in values[start : start + _VALUES_A_LINE])
            head.append(f"/* {axis}-axis:  {numbers} */")
    with atomic_output(path) as partial, partial.open("wb") as file:
        file.write("\n".join([*head, ""]).encode())
        for row in reversed(range(rows)):
            progress.report(f"Writing {path.name}", 1 - row / rows)
            fractions = matrix[row] / np.where(matrix[row] < 0, -lowest or np.inf, highest or np.inf)
            levels = np.floor(_STEPS * fractions + 0.5).astype(np.int64)
            file.write(b'"' + _LETTERS[levels - first_level].tobytes() + (b'",\n' if row else b'"\n'))


def _quotable(text: str) -> str:
    return " ".join(text.split()).replace('"', "'").replace("*/", "* /")
