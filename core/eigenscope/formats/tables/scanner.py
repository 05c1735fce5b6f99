"""The kernel that cuts text into lines and cells, and reads each number exactly as `float()` does."""

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Bytes, Floats, Integers
from eigenscope.base.parallel import kernel
from eigenscope.formats.tables.numbers import LARGEST_POWER, SPLITTER

# A cell without a number is a nan whose bits say why.
EMPTY_CELL = 0x7FF8_0000_0000_0001
TEXT_CELL = 0x7FF8_0000_0000_0002

COMMENT = -1  # in place of a line's count of numbers
WORDS = -2  # the same, for a line that has text and no number

_TAB, _FEED, _RETURN, _END_OF_FILE, _SPACE, _QUOTE = b'\t\n\r\x1a "'
_HASH, _PERCENT, _SLASH = b"#%/"
_COMMENT_MARKS = tuple(b"#@&%!;")
_PLUS, _MINUS, _ZERO, _COLON, _BRACKET, _D, _E = b"+-0:(de"
_NAN, _INF, _TRUE_MINUS = (int.from_bytes(word) for word in (b"nan", b"inf", "−".encode()))
_LOWER_CASE = 0x20
_ONE = np.uint64(1)  # an unsigned index spares numba its test for negative ones
_FULL_MANTISSA = 10**17
_EXACT_MANTISSA, _EXACT_POWER = 2**53, 22
_LARGEST_PLAIN_POWER = 199  # the rare numbers beyond it are left to Python, as ties are
_OUT_OF_RANGE = 1 << 40
_NO_MARK = -1


@kernel
def scan_lines(
    text: Bytes,
    separator: int,
    decimal: int,
    powers: Floats,
    values: Floats,
    bits: Integers,
    lines: Integers,
    unusual: NDArray[np.int32],
) -> tuple[int, int]:
    """Fill `values` with every cell, and return how many `lines` and `unusual` cells there are.

    `bits` is `values` seen as integers. A row of `lines` is (first byte, first cell, count of numbers), and
    one more row closes the last line. A row of `unusual` is (cell, line, first byte, end), for a text cell
    that may yet be a number. Every loop stops at a line feed, so the final one keeps reads within bounds.
    """

    # Numba inlines an inner function. As a kernel of its own, this one makes reading 70 % slower.
    def number(at: np.uint64, decimal: int) -> tuple[float, bool, np.uint64]:
        """The number that begins at `at`, whether there is one, and the place after it."""
        sign = -1.0 if text[at] == _MINUS else 1.0
        if text[at] == _MINUS or text[at] == _PLUS:
            at += _ONE
        elif text[at] > 127 and _three_bytes(text, at) == _TRUE_MINUS:
            sign = -1.0
            at += np.uint64(3)
        start = at
        mantissa = power = fraction = 0
        tail, weight = 0.0, 1.0  # the digits beyond the mantissa, as a fraction of its last place
        while True:
            run = at
            while _ZERO <= text[at] < _COLON and mantissa < _FULL_MANTISSA:
                mantissa = mantissa * 10 + (int(np.int64(text[at])) - _ZERO)
                at += _ONE
            power -= fraction * int(np.int64(at - run))
            while _ZERO <= text[at] < _COLON:
                weight *= 0.1
                tail += (int(np.int64(text[at])) - _ZERO) * weight
                power += 1 - fraction
                at += _ONE
            if text[at] != decimal or fraction:
                break
            fraction = 1
            at += _ONE

        value = -1.0
        if at == start:
            word = _three_bytes(text, at) | _LOWER_CASE * 0x010101
            if word in (_NAN, _INF):
                value = np.nan if word == _NAN else np.inf
                at += np.uint64(3)
        elif at - start > np.uint64(fraction):
            if text[at] | _LOWER_CASE in (_E, _D):
                exponent, at = _exponent(text, at + _ONE)
                power += exponent
            if text[at] == _PERCENT:
                at += _ONE
            if mantissa <= _EXACT_MANTISSA and -_EXACT_POWER <= power <= 0:
                row = np.uint64(LARGEST_POWER - power)  # both are exact floats, so this rounds only once
                value = mantissa / (powers[row, 0] + powers[row, 1])
            elif abs(power) <= _LARGEST_PLAIN_POWER:
                row = np.uint64(LARGEST_POWER + power)
                value = _rounded(mantissa, tail, powers[row, 0], powers[row, 1], powers[row, 2])
        return sign * value, not value < 0, at

    size = np.uint64(text.size)
    if size == 0 or text[size - _ONE] != _FEED:
        raise ValueError("The text must end in a line feed.")
    spaced = separator == _SPACE
    blank_tab = _SPACE if separator == _TAB else _TAB
    unquoted_decimal = _NO_MARK if decimal == separator else decimal
    at = np.uint64(0)
    line = cell = unusual_count = 0
    while at < size:
        if line + 1 >= len(lines):
            raise ValueError("There is no room for another line.")
        lines[line, 0], lines[line, 1] = at, cell
        numbers = words = 0
        while True:
            while text[at] == _SPACE or text[at] == blank_tab or text[at] == _END_OF_FILE:
                at += _ONE
            first = text[at]
            if first < _PLUS or first > _COLON:
                if cell == lines[line, 1] and first != separator and first in _COMMENT_MARKS:
                    numbers = COMMENT
                    break
                if spaced and first in (_FEED, _RETURN, _HASH):
                    break
            if cell >= min(values.size, bits.size) or unusual_count >= len(unusual):
                raise ValueError("There is no room for another cell.")

            start = at
            if first == _QUOTE:
                at += _ONE
                while text[at] == _SPACE:
                    at += _ONE
            inner = at
            value, readable, at = number(at, decimal if first == _QUOTE else unquoted_decimal)
            empty = bool(at == inner)
            surplus = False
            if first == _QUOTE:
                surplus, at = _close_quote(text, at)
            marks = 0  # of a date or a time of day, which spares such cells a closer look
            while text[at] != separator and text[at] != _FEED and text[at] != _RETURN:
                if text[at] != _SPACE and text[at] != _TAB and text[at] != _END_OF_FILE:
                    surplus = True
                    marks += text[at] == _COLON or text[at] == _SLASH or text[at] == _MINUS
                elif spaced or (readable and text[at + _ONE] == _HASH):
                    break
                at += _ONE

            if readable and not surplus:
                values[cell] = value
                numbers += 1
            elif empty and not surplus:
                bits[cell] = EMPTY_CELL
            else:
                bits[cell] = TEXT_CELL
                words += 1
                if marks < 2 and (_BRACKET <= text[inner] < _COLON or text[inner] > 127):
                    unusual[unusual_count, 0], unusual[unusual_count, 1] = cell, line
                    unusual[unusual_count, 2], unusual[unusual_count, 3] = start, at
                    unusual_count += 1
            cell += 1
            if not spaced:
                if text[at] != separator:
                    break
                at += _ONE

        at = _next_line(text, at)
        lines[line, 2] = WORDS if words and not numbers else numbers
        line += 1
    lines[line, 0], lines[line, 1] = at, cell
    return line, unusual_count


@kernel
def _next_line(text: Bytes, at: np.uint64) -> np.uint64:
    """A line ends in LF, CR, CRLF, or the CRCRLF of a file that was converted twice."""
    while text[at] != _FEED and text[at] != _RETURN:
        at += _ONE
    if text[at] == _RETURN:
        if text[at + _ONE] == _FEED:
            at += _ONE
        elif text[at + _ONE] == _RETURN and text[at + _ONE + _ONE] == _FEED:
            at += _ONE + _ONE
    return at + _ONE


@kernel
def _close_quote(text: Bytes, at: np.uint64) -> tuple[bool, np.uint64]:
    """Whether more than spaces comes before the closing quote, and the place after that."""
    surplus = False
    while text[at] != _FEED and text[at] != _RETURN:
        if text[at] == _QUOTE:
            at += _ONE
            if text[at] != _QUOTE:  # a doubled one stands for itself
                break
        surplus |= text[at] != _SPACE
        at += _ONE
    return surplus, at


@kernel
def _exponent(text: Bytes, at: np.uint64) -> tuple[int, np.uint64]:
    """Its value, out of range if it has no digits, and the place after it."""
    sign = -1 if text[at] == _MINUS else 1
    if text[at] == _MINUS or text[at] == _PLUS:
        at += _ONE
    exponent = 0 if _ZERO <= text[at] < _COLON else _OUT_OF_RANGE
    while _ZERO <= text[at] < _COLON:
        exponent = min(exponent * 10 + text[at] - _ZERO, _OUT_OF_RANGE)
        at += _ONE
    return sign * exponent, at


@kernel
def _three_bytes(text: Bytes, at: np.uint64) -> int | np.int64:
    if at + np.uint64(3) > np.uint64(text.size):
        return 0
    return np.int64(text[at]) << 16 | np.int64(text[at + _ONE]) << 8 | np.int64(text[at + _ONE + _ONE])


@kernel
def _rounded(mantissa: int, tail: float, upper: float, lower: float, rest: float) -> float:
    """The float nearest to (mantissa + tail)·(upper + lower + rest); -1 if too close to a tie to tell.

    The product is carried to about 30 digits, as the sum of two floats.
    """
    head = float(mantissa)
    high = head * SPLITTER - (head * SPLITTER - head)
    low = head - high
    product = head * (upper + lower)
    error = high * upper - product + high * lower + low * upper + low * lower
    error += head * rest + (mantissa - int(head) + tail) * (upper + lower)
    doubt = product * 1e-28
    value = product + (error + doubt)
    return value if value == product + (error - doubt) else -1.0
