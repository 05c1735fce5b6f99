"""Python's own `float` and formatting are the oracle for both kernels."""

import math
import random
from decimal import Decimal

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from eigenscope.formats.tables.cells import Dialect, is_empty, is_text, scan
from eigenscope.formats.tables.numbers import powers_of_ten
from eigenscope.formats.tables.numbers_writer import EXACT, formatted_rows
from eigenscope.formats.tables.scanner import scan_lines


def any_floats(seed, count):
    random_bits = np.random.default_rng(seed).integers(-(2**63), 2**63, count).view(np.float64)
    everyday = np.random.default_rng(seed).normal(size=count) * 10.0 ** (np.arange(count) % 13 - 6)
    edges = np.concatenate([2.0 ** np.arange(-1074, 1024, 7), 10.0 ** np.arange(-300, 301), [5e-324]])
    numbers = np.concatenate([random_bits, everyday, edges, np.nextafter(edges, 0), [np.finfo(float).max]])
    return numbers[np.isfinite(numbers)]


def assert_read_as_float_does(words):
    read = scan(" ".join(words).encode() + b"\n", Dialect()).values
    assert_array_equal(read.view(np.int64), np.array([float(word) for word in words]).view(np.int64))


def written(numbers, digits):
    return b"".join(text for text, _ in formatted_rows([np.array(numbers)], [digits], " ")).decode().split()


@pytest.mark.parametrize("form", ["{!r}", "{:.6g}", "{:.18e}", "{:+.25E}", "{:.8f}"])
def test_reading_rounds_as_float_does(form):
    assert_read_as_float_does([form.format(number) for number in any_floats(1, 5000).tolist()])


def test_reading_settles_ties_and_near_ties_as_float_does():
    generator = random.Random(2)
    words = [
        "9007199254740993",
        "1e23",
        "2.4703282292062328e-324",
        "1e309",
        "1e-400",
        "-0",
        "0e999999999999999",
    ]
    for _ in range(2000):
        number = generator.random() * 10 ** generator.randint(-20, 20)
        tie = Decimal(number).fma(1, Decimal(math.ulp(number)) / 2)  # rounded to 28 digits, so just off
        words += [str(tie), f"{tie:.19e}", f"{tie:.23e}", str(2**53 + 2 * generator.getrandbits(50) + 1)]
    assert_read_as_float_does([*words, "0." + "0" * 400 + "12", "1" * 400, ".5", "5.", "007"])


@pytest.mark.parametrize(
    "word", ["1e", "1e+", "-", ".", "e5", "1.2.3", "1-2", "0x10", "1_0", "nano", "12:30", "--1"]
)
def test_what_is_no_number_is_text(word):
    assert is_text(scan(f"{word}\n".encode(), Dialect()).values).tolist() == [True]


def test_quotes_keep_separators_within_a_cell():
    cells = scan(b'"1.5","a,""b"",c",, " 2 " ,""\n', Dialect("comma")).values

    assert cells[[0, 3]].tolist() == [1.5, 2]
    assert is_text(cells).tolist() == [False, True, False, False, False]
    assert is_empty(cells).tolist() == [False, False, True, False, True]


def test_the_kernel_never_indexes_out_of_bounds():
    # As plain Python, every index is checked.
    generator = random.Random(3)
    pieces = [
        *(bytes([each]) for each in b'019.,;eE-+" \t\r\n#%na\0'),
        b"\xe2",
        b"\xe2\x88",
        "−".encode(),
        b"inf",
    ]
    for _ in range(400):
        text = b"".join(generator.choices(pieces, k=generator.randint(0, 12))) + b"\n"
        dialect = Dialect(generator.choice(["space", "comma", "tab"]), generator.choice(["point", "comma"]))
        marks = {"space": 32, "comma": 44, "tab": 9, "point": 46}
        cells = np.empty(len(text))
        lines, unusual = np.empty((len(text) + 1, 3), np.int64), np.empty((len(text), 4), np.int32)

        count, _ = scan_lines.__wrapped__(
            np.frombuffer(text, np.uint8).astype(np.int64),
            marks[dialect.separator],
            marks[dialect.decimal],
            powers_of_ten(),
            cells,
            cells.view(np.int64),
            lines,
            unusual,
        )

        assert lines[: count + 1, 1].tolist() == scan(text, dialect).offsets.tolist()


def test_the_kernel_refuses_text_without_a_final_line_feed():
    with pytest.raises(ValueError, match="line feed"):
        scan(b"1 2", Dialect())


@pytest.mark.parametrize("digits", [1, 6, 12, 15])
def test_writing_rounds_as_printf_does(digits):
    numbers = any_floats(4, 5000).tolist()

    assert [float(word) for word in written(numbers, digits)] == [float(f"{n:.{digits}g}") for n in numbers]


def test_exact_writing_reads_back_and_stays_short():
    numbers = any_floats(5, 20000)

    assert_array_equal([float(word) for word in written(numbers, EXACT)], numbers)
    assert written([0.1, 0.1 + 0.2, 1e7 + 0.1, 2e-4, -3e-5, 1200, 1e100, 0, math.nan, -math.inf], EXACT) == [
        *(
            "0.1",
            "0.30000000000000004",
            "10000000.1",
            "0.0002",
            "-3e-05",
            "1200",
            "1e+100",
            "0",
            "nan",
            "-inf",
        )
    ]
