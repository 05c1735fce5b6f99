"""Telling from the start of a file how its numbers are written, and on which line they begin."""

import re
from collections import Counter

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.formats.tables.cells import DECIMAL_MARKS, SEPARATORS, Cells, Dialect, is_text, scan
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.formats.tables.scanner import COMMENT, WORDS

SAMPLE_LINES = 1000
SAMPLE_BYTES = 1 << 17

_CONTENT = re.compile(rb"(?<![^\r\n])[ \t]*+[^#@&%!\s][^\r\n]*")
_NO_VALUE = re.compile(r"[-–*?.]*|n/?a|null|none|missing|infinity|#.*", re.IGNORECASE)
_SPACED_THOUSANDS = re.compile(rb"(?m)(?:^|\t)-?[1-9]\d{0,2}(?: \d{3})+,\d+(?:\t|$)")  # as in -12 345,6
_TWO_WHOLE_NUMBERS = re.compile(rb"\s*-?\d+,\d+([eE][+-]?\d+)?\s*")


def sample_lines(head: bytes, count: int = SAMPLE_LINES) -> list[bytes]:
    """The first lines that are neither comments nor empty."""
    lines: list[bytes] = []
    size = 0
    for match in _CONTENT.finditer(head):
        lines.append(match[0])
        size += len(match[0])
        if len(lines) >= count or (size > SAMPLE_BYTES and len(lines) > 3):
            break
    return lines


def choose_dialect(
    head: bytes, name: str, separator: str | None, decimal: str | None
) -> tuple[Dialect, tuple[Finding, ...]]:
    """The dialect, among those that `separator` and `decimal` allow, that makes most sense of `head`."""
    lines = sample_lines(head)
    sample = b"\n".join(lines) + b"\n"
    from_grace = re.search(rb"(?m)^@", head) is not None
    separators = [each for each, mark in SEPARATORS.items() if each == "space" or mark.encode() in sample]
    candidates = [
        Dialect(each, mark)
        for each in ([separator] if separator else separators)
        for mark in ([decimal] if decimal else DECIMAL_MARKS if re.search(rb"[,;]", sample) else ["point"])
        if separator or not (each == mark and b'"' not in sample)
    ]
    scans = {dialect: scan(sample, dialect) for dialect in candidates}
    if separator is None:  # tabs that only align columns are white space
        scans = {
            dialect: cells
            for dialect, cells in scans.items()
            if dialect.separator != "tab" or (not from_grace and _is_rectangular(cells))
        }
        if Dialect("tab", "comma") in scans and _SPACED_THOUSANDS.search(sample):
            return Dialect("tab", "comma"), ()
    scores = {dialect: _score(cells) for dialect, cells in scans.items()}
    best = max(scores, key=lambda dialect: scores[dialect])
    if decimal is None and best.decimal == "point":
        rival = Dialect(best.separator, "comma")
        if scores.get(rival) == scores[best] and (grouped := scans[best].grouped):
            return rival, (_comma_or_thousands(name, grouped[1], rival),)
        if (
            scores.get(rival) == scores[best]
            and best.separator == "semicolon"
            and (grouped := scans[rival].grouped)
        ):
            text = f"In {name}, the point of “{grouped[1]}” is read as a decimal mark (-decimal)."
            action = Action("It separates thousands", {ReadingOptions.decimal: "comma"})
            return best, (Finding(text, "note", ReadingOptions.decimal, action),)
        if separator is None and best.separator == "comma":
            return _one_column_or_two(name, lines, scans[best], best)
    return best, ()


def _score(cells: Cells) -> int:
    """The numbers in rows of the usual width, less the cells that only look like numbers."""
    by_width = np.bincount(np.diff(cells.offsets), weights=cells.numbers.clip(min=0))
    return int(by_width.max()) - cells.near_misses


def _is_rectangular(cells: Cells) -> bool:
    """Whether nearly all rows have the same number of cells, and spaces do not separate numbers too."""
    widths = np.diff(cells.offsets)[cells.numbers > 0]
    odd_rows = widths.size - np.bincount(widths).max(initial=0)
    return bool(
        widths.size and odd_rows <= widths.size // 10 and not re.search(rb"\d +-?\d+\.\d", cells.text)
    )


def _comma_or_thousands(name: str, cell: str, dialect: Dialect) -> Finding:
    if dialect.separator != "semicolon":
        raise InputError(
            f"In {name}, the comma of “{cell}” may be a decimal mark or may separate thousands. "
            "Say which decimal mark the file has (-decimal).",
            option=ReadingOptions.decimal,
        )
    return Finding(
        f"In {name}, the comma of “{cell}” is read as a decimal mark (-decimal).",
        "note",
        ReadingOptions.decimal,
        Action("It separates thousands", {ReadingOptions.decimal: "point"}),
    )


def _one_column_or_two(
    name: str, lines: list[bytes], cells: Cells, commas: Dialect
) -> tuple[Dialect, tuple[Finding, ...]]:
    """Lines like "12,5" are two whole numbers, or one number with a decimal comma."""
    rows = np.flatnonzero(cells.numbers > 0)
    if not rows.size or not all(_TWO_WHOLE_NUMBERS.fullmatch(lines[row]) for row in rows):
        return commas, ()
    if rows[0] > 0 and b"," in lines[rows[0] - 1]:  # two names
        return commas, ()
    if any(re.search(rb",0\d|^\s*-0,", lines[row]) for row in rows):
        return Dialect("space", "comma"), ()
    example = lines[rows[0]].strip().decode()
    if rows[0] > 0 or not np.all(np.diff(cells.values[cells.offsets[rows]]) > 0):
        raise InputError(
            f"In {name}, “{example}” may be two numbers or one with a decimal comma. "
            "Choose the separator (-separator comma) or the decimal mark (-decimal comma).",
            option=ReadingOptions.decimal,
        )
    text = f"In {name}, “{example}” is read as two numbers, not as one with a decimal comma (-decimal)."
    return commas, (
        Finding(
            text, "note", ReadingOptions.decimal, Action("One number", {ReadingOptions.decimal: "comma"})
        ),
    )


def first_row(cells: Cells, dialect: Dialect) -> int | None:
    """The line at which the table begins. Titles and names above it may well hold numbers too."""
    rows = np.flatnonzero(cells.numbers > 0)[:SAMPLE_LINES].tolist()
    if not rows:
        return None
    shapes = {line: is_text(cells.row(line)).tobytes() for line in rows}
    votes: Counter[bytes] = Counter()
    for line, shape in shapes.items():
        votes[shape] += int(cells.numbers[line])
    usual = max(reversed(votes), key=lambda shape: votes[shape])
    first = next(line for line in rows if shapes[line] == usual)

    # An earlier stretch of plain numbers is data too, however many columns it has.
    for line in rows:
        if (
            line < first
            and len(shapes[line]) > 1
            and not any(shapes[line])
            and shapes.get(line + 1) == shapes[line]
        ):
            first, usual = line, shapes[line]
    for line in range(first - 1, -1, -1):
        if cells.numbers[line] in (0, COMMENT):
            continue
        if cells.numbers[line] == WORDS or not _is_damaged_row(cells, dialect, line, usual):
            break
        first = line
    return int(first)


def _is_damaged_row(cells: Cells, dialect: Dialect, line: int, usual: bytes) -> bool:
    """Whether a line with numbers, above the first ordinary row, is a row rather than a heading."""
    text = is_text(cells.row(line))
    if text.size != len(usual):
        return not text.any() or cells.numbers[line] >= usual.count(0) > 1
    unexpected = np.flatnonzero(text & ~np.frombuffer(usual, dtype=np.bool_))
    written = dialect.split(cells.line(line).decode("latin-1"))
    if all(_NO_VALUE.fullmatch(written[column]) for column in unexpected if column < len(written)):
        return True
    above = cells.numbers[max(0, line - 3) : line + 1].tolist()
    has_names_above = any(
        numbers == WORDS and cells.row(line - distance).size == text.size
        for distance, numbers in enumerate(reversed(above))
    )
    return has_names_above or not text[0]
