"""A chunk of text as lines of cells."""

import csv
import re
import unicodedata
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers
from eigenscope.formats.packing import decoded
from eigenscope.formats.tables.numbers import powers_of_ten
from eigenscope.formats.tables.scanner import EMPTY_CELL, TEXT_CELL, scan_lines

MOST_COLUMNS = 100_000  # over all blocks of a file
SEPARATORS = {"semicolon": ";", "tab": "\t", "comma": ",", "bar": "|", "space": " "}
DECIMAL_MARKS = {"point": ".", "comma": ","}

_DASHES = str.maketrans("−–‐‑’", "----'", "\ufeff\u200b")
_WIDE_EXPONENT = re.compile(r"([+-]?[0-9]?\.[0-9]+)([+-][1-3][0-9]{2})")  # Fortran drops the E before these
_WORD = re.compile(r'"[^"]*"|\S+')


@dataclass(frozen=True)
class Dialect:
    separator: str = "space"
    decimal: str = "point"

    def split(self, line: str) -> list[str]:
        """The cells of `line` as text, without quotes."""
        if self.separator == "space":
            return [word.strip('"') for word in _WORD.findall(line)]
        try:
            cells = next(csv.reader([line], delimiter=SEPARATORS[self.separator], skipinitialspace=True), [])
        except csv.Error:  # a cell of enormous length
            return [line]
        return [cell.strip() for cell in cells]

    def unusual_number(self, cell: str) -> tuple[float, bool] | None:
        """The value of a cell that the kernel left as text, and whether it has thousands separators."""
        text = (
            unicodedata.normalize("NFKC", cell.translate(_DASHES))
            .strip()
            .strip('"')
            .removesuffix("%")
            .strip()
        )
        if self.decimal == "point" and (wide := _WIDE_EXPONENT.fullmatch(text)):
            return float(f"{wide[1]}e{wide[2]}"), False
        is_continental = self.separator == "semicolon" or self.decimal == "comma"
        spaces_group = self.separator != "space" and (is_continental or not cell.isascii())
        match = _number_pattern(self.decimal, spaces_group).fullmatch(text)
        if not match:
            return None
        whole = re.sub(r"\D", "", match["whole"])
        value = float(f"{match['sign']}0{whole}.{match['fraction'] or 0}e{match['exponent'] or 0}")
        return value, whole != match["whole"]


@cache
def _number_pattern(decimal: str, spaces_group: bool) -> re.Pattern[str]:
    mark = re.escape(DECIMAL_MARKS[decimal])
    groups = ("," if decimal == "point" else ".") + "'" + " " * spaces_group
    return re.compile(
        rf"(?P<sign>[+-]?)(?={mark}?\d)(?P<whole>[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+|\d*)"
        rf"(?:{mark}(?P<fraction>\d*))?(?:[eEdD](?P<exponent>[+-]?\d+))?",
        re.ASCII,
    )


@dataclass(frozen=True, eq=False)
class Cells:
    """Lines count from 0 here."""

    text: bytes
    starts: Integers  # the first byte of each line, and the end
    offsets: Integers  # the first cell of each line, and the end
    numbers: Integers  # how many each line has; or COMMENT, or WORDS
    values: Floats
    near_misses: int  # text cells that begin like a number
    grouped: tuple[int, str, float] | None  # the first number with thousands separators: line, text, value

    def line(self, line: int) -> bytes:
        return self.text[self.starts[line] : self.starts[line + 1]].rstrip(b"\r\n")

    def row(self, line: int) -> Floats:
        return self.values[self.offsets[line] : self.offsets[line + 1]]


def scan(text: bytes, dialect: Dialect) -> Cells:
    """The cells of `text`, which ends in a line feed."""
    characters = np.frombuffer(text, dtype=np.uint8)
    # Room for the worst case costs nothing: pages that are not written to are never given memory.
    values = np.empty(len(text))
    lines = np.empty((int(np.count_nonzero(characters <= ord("\r"))) + 1, 3), dtype=np.int64)
    unusual = np.empty((len(text) // 2 + 1, 4), dtype=np.int32)
    marks = ord(SEPARATORS[dialect.separator]), ord(DECIMAL_MARKS[dialect.decimal])
    count, unusual_count = scan_lines(
        characters, *marks, powers_of_ten(), values, values.view(np.int64), lines, unusual
    )
    starts, offsets, numbers = lines[: count + 1, 0], lines[: count + 1, 1], lines[:count, 2]
    near_misses, grouped = 0, None
    if unusual_count > MOST_COLUMNS and np.diff(offsets).max() > MOST_COLUMNS:
        unusual_count = 0  # it will be refused, so there is no need to look closer
    for cell, line, start, end in unusual[:unusual_count].tolist():
        written = decoded(text[start:end])[0]
        if (number := dialect.unusual_number(written)) is None:
            near_misses += any(map(str.isdigit, written[:3]))
            continue
        values[cell] = number[0]
        numbers[line] = max(numbers[line], 0) + 1
        if number[1] and grouped is None:
            grouped = line, written.strip('" '), number[0]
    return Cells(text, starts, offsets, numbers, values[: offsets[-1]], near_misses, grouped)


def is_text(values: Floats) -> NDArray[np.bool_]:
    return np.equal(values.view(np.int64), TEXT_CELL)


def is_empty(values: Floats) -> NDArray[np.bool_]:
    return np.equal(values.view(np.int64), EMPTY_CELL)
