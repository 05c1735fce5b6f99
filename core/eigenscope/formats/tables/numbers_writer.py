"""Columns of numbers as lines of text, at the speed of a disk."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from eigenscope.base.arrays import Bytes, Floats, Integers
from eigenscope.base.parallel import kernel, spans, stream_chunks
from eigenscope.formats.tables.numbers import LARGEST_POWER, SPLITTER, powers_of_ten

EXACT = 17  # as a number of digits: just enough of them to read back the same float

_CELLS_PER_CHUNK = 1 << 16
_WIDEST_CELL = 26  # "-1.2345678901234567e-308" and a separator
_ZERO, _POINT, _MINUS, _PLUS, _EXPONENT, _NEWLINE = b"0.-+e\n"
_NAN, _INFINITY = tuple(b"nan"), tuple(b"inf")


def formatted_rows(
    columns: Sequence[Floats], digits: Sequence[int], separator: str
) -> Iterator[tuple[memoryview, float]]:
    """The text in pieces, each with the fraction then done. A column that has ended leaves empty cells."""
    lengths = np.array([len(column) for column in columns], dtype=np.int64)
    count = int(lengths.max(initial=0))
    precision = np.array(digits, dtype=np.int64)
    powers = powers_of_ten()

    def format_chunk(rows: slice) -> tuple[memoryview, float]:
        values = np.empty((len(columns), rows.stop - rows.start))
        for target, column in zip(values, columns, strict=True):
            part = column[rows]
            target[: len(part)] = part
        text = np.empty(values.size * _WIDEST_CELL, dtype=np.uint8)
        size = _format_table(values, lengths - rows.start, precision, ord(separator), powers, text)
        return text[:size].data, rows.stop / count

    return stream_chunks(format_chunk, spans(count, max(64, _CELLS_PER_CHUNK // max(1, len(columns)))))


@kernel
def _format_table(
    values: Floats, lengths: Integers, digits: Integers, separator: int, powers: Floats, text: Bytes
) -> int:
    end = 0
    for row in range(values.shape[1]):
        for column in range(values.shape[0]):
            if row < lengths[column]:
                end = _format_number(values[column, row], digits[column], powers, text, end)
            text[end] = separator
            end += 1
        text[end - 1] = _NEWLINE
    return end


@kernel
def _format_number(value: float, digits: int, powers: Floats, text: Bytes, end: int) -> int:
    """Write `value` at `end` as %g would, but with whole numbers in full, and return the new end."""
    if value < 0:
        text[end] = _MINUS
        end += 1
    if not math.isfinite(value):
        for index in range(3):
            text[end + index] = _NAN[index] if math.isnan(value) else _INFINITY[index]
        return end + 3
    if value == 0:
        text[end] = _ZERO
        return end + 1

    figures, count, exponent = _decimal_figures(abs(value), digits, powers)
    scientific = exponent < -4 or exponent >= max(digits, 6)
    whole = 1 if scientific else exponent + 1  # figures before the point
    while count > max(whole, 1) and figures % np.uint64(10) == 0:
        figures //= np.uint64(10)
        count -= 1
    while count < whole:
        figures *= np.uint64(10)
        count += 1
    decimals = count - whole
    width = max(whole, 1) + decimals + (decimals > 0)
    for index in range(width):
        if index == decimals and decimals > 0:
            text[end + width - 1 - index] = _POINT
        else:
            text[end + width - 1 - index] = np.uint64(_ZERO) + figures % np.uint64(10)
            figures //= np.uint64(10)
    end += width
    if scientific:
        text[end] = _EXPONENT
        text[end + 1] = _MINUS if exponent < 0 else _PLUS
        exponent = abs(exponent)
        end += 5 if exponent >= 100 else 4
        for index in range(3 if exponent >= 100 else 2):
            text[end - 1 - index] = _ZERO + exponent % 10
            exponent //= 10
    return end


@kernel
def _decimal_figures(value: float, digits: int, powers: Floats) -> tuple[np.uint64, int, int]:
    """The leading figures of a positive `value` as a whole number, their count, and its decimal exponent."""
    mantissa, binary_exponent = math.frexp(value)
    exponent = math.floor((binary_exponent - 1) * 0.30102999566398120)  # right, or too small by one
    count = 15 if digits == EXACT else digits
    while True:
        row = LARGEST_POWER + count - 1 - exponent
        upper, lower, shift = powers[row, 0], powers[row, 1], int(powers[row, 3])
        shifted = math.ldexp(value, shift) if shift else value
        high = shifted * SPLITTER - (shifted * SPLITTER - shifted)
        low = shifted - high
        scaled = shifted * (upper + lower)
        rest = high * upper - scaled + high * lower + low * upper + low * lower + shifted * powers[row, 2]
        limit = powers[LARGEST_POWER + count, 0] + powers[LARGEST_POWER + count, 1]
        if scaled - limit + rest >= 0:
            exponent += 1
            continue
        nearest = np.rint(scaled)
        rest += scaled - nearest
        correction = np.rint(rest)
        half_gap = scaled / mantissa * (2.0**-55 if mantissa == 0.5 else 2.0**-54)  # to the next float
        if count == digits or abs(rest - correction) < half_gap * (1 - 1e-9):
            figures = int(nearest) + int(correction)
            if figures == int(limit):
                return np.uint64(figures // 10), count, exponent + 1
            return np.uint64(figures), count, exponent
        count += 1
