"""One table, saved in the ways that people and programs save it; and what is no table."""

import bz2
import gzip
import lzma
import os
import random
import struct
import threading
import tracemalloc

import numpy as np
import pytest

from eigenscope import read_data
from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.progress import Progress
from eigenscope.formats.tables import source as text_source
from support.tables import names, notes, read_text, values, warnings

PLAIN = "Time (ps),Energy (kJ/mol),Länge (Å)\n0,-1234.5,3\n0.5,-1230.25,4.5\n1,-1228,5\n"
HEADER, BODY = PLAIN.split("\n", 1)
SEMICOLONS = PLAIN.replace(",", ";")
QUOTED = "".join('"' + line.replace(",", '","') + '"\n' for line in PLAIN.splitlines())

FORMS = {
    "plain": PLAIN,
    "gzip": gzip.compress(PLAIN.encode(), mtime=0),
    "bzip2": bz2.compress(PLAIN.encode()),
    "xz": lzma.compress(PLAIN.encode()),
    "gzip of UTF-16": gzip.compress(PLAIN.encode("utf-16"), mtime=0),
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "UTF-16": PLAIN.encode("utf-16"),
    "UTF-16 without a mark": PLAIN.encode("utf-16-be"),
    "UTF-32": PLAIN.encode("utf-32"),
    "code page": PLAIN.encode("cp1252"),
    "CRLF": PLAIN.replace("\n", "\r\n"),
    "CR": PLAIN.replace("\n", "\r"),
    "CRCRLF": PLAIN.replace("\n", "\r\r\n"),
    "no last line end": PLAIN.rstrip(),
    "tabs": PLAIN.replace(",", "\t"),
    "spaces": PLAIN.replace(",", " "),
    "aligning tabs": PLAIN.replace(",", "\t").replace("0\t-", "0\t\t-"),
    "bars": PLAIN.replace(",", " | "),
    "Markdown": "|" + PLAIN.replace(",", "|").replace("\n", "|\n|")[:-1].replace("\n", "\n|-|-|-|\n", 1),
    "comma and space": PLAIN.replace(",", ", "),
    "semicolons": SEMICOLONS,
    "semicolons, decimal commas": SEMICOLONS.replace(".", ","),
    "tabs, decimal commas": PLAIN.replace(",", "\t").replace(".", ","),
    "spaces, decimal commas": PLAIN.replace(",", " ").replace(".", ","),
    "quotes": QUOTED,
    "quoted decimal commas": QUOTED.replace(".", ","),
    "thousands commas": QUOTED.replace("-1", "-1,"),
    "thousands points": SEMICOLONS.replace(".", ",").replace("-1", "-1."),
    "thousands spaces": SEMICOLONS.replace(".", ",").replace("-1", "-1\u202f"),
    "commented names": f"# made by hand\n#{PLAIN}",
    "title": f"Run 3 of 5,,\n,,\n{PLAIN}",
    "details above": f"Temperature,300\nAtoms,1200\n\n{PLAIN}",
    "separator line": f"sep=;\n{SEMICOLONS}",
    "code fence": f"```csv\n{PLAIN}```\n",
    "row of units": f"Time,Energy,Länge\n[ps],[kJ/mol],[Å]\n{BODY}",
    "row of groups": f"Clock,Results,\n{PLAIN}",
    "repeated names": PLAIN.replace("\n1,", f"\n{HEADER}\n1,"),
    "empty rows": PLAIN.replace("\n", "\n\n,,\n  \n"),
    "trailing separator": PLAIN.replace("\n", ",\n"),
    "some trailing separators": PLAIN.replace("4.5\n", "4.5,,\n"),
    "comments after rows": f"{HEADER}\n" + BODY.replace("\n", " # fine\n"),
    "Fortran exponents": PLAIN.replace("-1234.5", "-1.2345D+03").replace("4.5\n", "45d-1\n"),
    "Unicode minus": PLAIN.replace("-", "−"),
    "full-width digits": PLAIN.replace(",3", ",３"),
    "percent signs": f"{HEADER}\n" + BODY.replace("\n", "%\n"),
    "text column": PLAIN.replace("\n", ",ALA 12\n").replace("ALA 12", "Residue", 1),
    "text column first": ("Day," + PLAIN.replace("\n", "\n2024-01-02,")).removesuffix("2024-01-02,"),
    "time last": "".join(
        ",".join([*row[1:], row[0]]) + "\n" for row in (r.split(",") for r in PLAIN.split("\n")[:-1])
    ),
    "row index": f",{HEADER}\n" + "".join(f"{n},{row}\n" for n, row in enumerate(BODY.split())),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_table(tmp_path, form):
    data = read_text(tmp_path, FORMS[form], name="my run #2 (été).TXT")

    assert values(data) == [[-1234.5, -1230.25, -1228], [3, 4.5, 5]]
    assert names(data) == [("Energy", "kJ/mol"), ("Länge", "Å")]
    assert (data.x.label, data.sets[0].x.tolist(), data.sets[0].dt) == ("Time (ps)", [0, 0.5, 1], 0.5)
    assert warnings(data) == []


@pytest.mark.parametrize("form", ["CRLF", "CR", "CRCRLF", "UTF-16", "gzip", "title"])
def test_chunks_may_end_anywhere(tmp_path, monkeypatch, form):
    whole = read_text(tmp_path, FORMS[form])
    for size in (16, 20, 28, 44):
        monkeypatch.setattr(text_source, "_CHUNK_BYTES", size)
        data = read_text(tmp_path, FORMS[form])

        assert (values(data), data.sets[0].lines.tolist()) == (values(whole), whole.sets[0].lines.tolist())


def test_lines_are_counted_across_the_chunks_of_a_long_file(tmp_path):
    rows = [f"{row} {row % 7}.25\r\n" for row in range(120_000)]
    rows[100_000] = "Segmentation fault\r\n"

    data = read_text(tmp_path, "".join(rows))

    assert values(data) == [[row % 7 + 0.25 for row in range(120_000) if row != 100_000]]
    assert "text in place of numbers at line 100001" in warnings(data)[0]


def test_commas_between_whole_numbers_separate_columns(tmp_path):
    data = read_text(tmp_path, "0,1\n1,2\n2,9\n")

    assert values(data) == [[1, 2, 9]]
    assert "two numbers" in notes(data)[0]
    assert values(read_text(tmp_path, "0,1\n1,2\n2,9\n", decimal="comma")) == [[0.1, 1.2, 2.9]]
    assert values(read_text(tmp_path, "3,05\n1,25\n")) == [[3.05, 1.25]]  # no whole number starts with 0


@pytest.mark.parametrize(
    ("text", "choice", "expected"),
    [
        ("12,5\n11,25\n13,5\n", {"decimal": "comma"}, [12.5, 11.25, 13.5]),
        ("12,5\n11,25\n13,5\n", {"separator": "comma"}, [5, 25, 5]),
        ("1\t1,234\n2\t5,678\n", {"decimal": "comma"}, [1.234, 5.678]),
        ("1\t1,234\n2\t5,678\n", {"decimal": "point"}, [1234, 5678]),
    ],
)
def test_an_ambiguous_comma_is_not_guessed(tmp_path, text, choice, expected):
    with pytest.raises(InputError, match="-decimal"):
        read_text(tmp_path, text)
    assert values(read_text(tmp_path, text, **choice)) == [expected]


@pytest.mark.parametrize("cell", ["1,234", "1.234"])
def test_a_doubtful_mark_between_semicolons_is_decimal_and_pointed_out(tmp_path, cell):
    data = read_text(tmp_path, f"1;{cell}\n2;5\n")

    assert values(data) == [[1.234, 5]]
    assert cell in notes(data)[0]


def test_fortran_may_drop_the_letter_of_a_wide_exponent(tmp_path):
    assert values(read_text(tmp_path, "0 1.0D+02\n1 0.25-101\n")) == [[100, 0.25e-101]]


def test_a_guessed_code_page_is_pointed_out_and_can_be_chosen(tmp_path):
    content = "t,Энергия\n0,1.5\n1,2.5\n".encode("cp1251")

    assert "-encoding" in notes(read_text(tmp_path, content))[0]
    assert read_text(tmp_path, content, encoding="cp1251").sets[0].name == "Энергия"
    for name in ("klingon", "zip", "a\0"):
        with pytest.raises(InputError, match="-encoding"):
            read_text(tmp_path, content, encoding=name)


def test_lines_at_the_top_can_be_skipped(tmp_path):
    data = read_text(tmp_path, "7 7\n8 8\n0 1\n1 x\n2 3\n3 4\n", skip_lines=2)

    assert values(data) == [[1, 3, 4]]
    assert "line 4" in warnings(data)[0]
    with pytest.raises(InputError, match="-skiplines"):
        read_text(tmp_path, "0 1\n1 2", skip_lines=2)


@pytest.mark.parametrize(
    ("text", "expected", "line"),
    [
        ("0 1 10\n1 2\n2 3 30\n", [[1, 3], [10, 30]], 2),
        ("0 1\n1 2 20\n2 3 30\n", [[2, 3], [20, 30]], 1),
        ("0 1\n1 22 3\n3 4\n", [[1, 4]], 2),
        ("0 1\nslurmstepd: error: job 12 cancelled\n2 3\n", [[1, 3]], 2),
        ("0 1\n\0\0\0\0\0\0\n2 3\n", [[1, 3]], 2),
        ("0 1 10\n1 nan 20\n2 3 30\n", [[1, 3], [10, 20, 30]], 2),
        ("0 1 10\n1 2 20\n2 3 -Inf\n", [[1, 2, 3], [10, 20]], 3),
        ("0 1 10\nNaN 2 20\n2 3 30\n", [[1, 3], [10, 30]], 2),
        ("0 1 10\n1 ***** 20\n2 3 30\n", [[1, 3], [10, 20, 30]], 2),
        ("0,1,10\n1,,20\n2,3,30\n", [[1, 3], [10, 20, 30]], 2),
        ("0\t1\t10\n1\t\t20\n2\t3\t30\n", [[1, 3], [10, 20, 30]], 2),
        ("t,a\n0,n/a\n1,2.5\n2,3\n", [[2.5, 3]], 2),
        ("t,a\nabout 0,1\n1,2.5\n2,3\n", [[2.5, 3]], 2),
        ("t,a\n0,1.5\n#N/A,2\n2,3\n", [[1.5, 3]], 3),
    ],
)
def test_a_damaged_row_is_left_out_and_its_line_named(tmp_path, text, expected, line):
    data = read_text(tmp_path, text)

    assert values(data) == expected
    assert f"line {line}" in warnings(data)[0]


def test_a_column_may_end_before_the_others(tmp_path):
    data = read_text(tmp_path, "t,a,b\n0,1,5\n1,2,6\n2,3,\n")

    assert (values(data), warnings(data)) == ([[1, 2, 3], [5, 6]], [])


@pytest.mark.parametrize("form", ["{:.3f} {:.5f}", "{:10.3f} {:12g}", "{:g},{:.6e}", '"{:g}","{:g}"'])
def test_a_file_cut_anywhere_never_gives_a_wrong_number(tmp_path, form):
    numbers = np.random.default_rng(1).normal(0, 100, 12)
    lines = [form.format(row, number) for row, number in enumerate(numbers)]
    expected = [float(line.replace(",", " ").split()[1].strip('"')) for line in lines]
    start = "".join(line + "\n" for line in lines[:-1])
    for length in range(len(lines[-1])):
        data = read_text(tmp_path, start + lines[-1][:length])

        assert values(data) == [expected[:-1]]
        assert not lines[-1][:length].strip(' "') or "line 12" in data.findings[0].text
    whole = read_text(tmp_path, start + lines[-1])
    assert (values(whole), whole.findings) == ([expected], ())


def test_a_last_line_without_an_end_is_kept_when_nothing_speaks_against_it(tmp_path):
    data = read_text(tmp_path, "0 1\n1 2\n2 9")

    assert values(data) == [[1, 2, 9]]
    assert "line 3, has no line end" in notes(data)[0]


def test_a_last_number_far_shorter_than_all_others_is_cut(tmp_path):
    rows = "".join(f"{row},{(row + 2.5) ** 0.5!r}\n" for row in range(8))

    assert "line 9, is cut short" in warnings(read_text(tmp_path, rows + "8,3.2"))[0]


def test_a_file_that_ends_with_a_full_buffer_is_still_being_written(tmp_path):
    data = read_text(tmp_path, "0 1\n1 2\n2 9".rjust(4096))

    assert values(data) == [[1, 2]]
    assert "cut short" in warnings(data)[0]


def test_a_cut_archive_gives_its_whole_rows(tmp_path):
    packed = gzip.compress("".join(f"{row} {row * row}\n" for row in range(9000)).encode())

    data = read_text(tmp_path, packed[:-3000])

    (squares,) = values(data)
    assert len(squares) > 7000
    assert squares == [row * row for row in range(len(squares))]
    assert "cut off" in warnings(data)[0]


def test_thousands_of_columns_are_read(tmp_path):
    row = " ".join(f"{column}.0000001" for column in range(3000))

    data = read_text(tmp_path, f"0 {row}\n1 {row}\n")

    assert values(data) == [[float(f"{column}.0000001")] * 2 for column in range(3000)]


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_read(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(target=(tmp_path / "pipe").write_text, args=["0 1\n1 2\n"], daemon=True).start()

    assert values(read_data(tmp_path / "pipe")) == [[1, 2]]


REFUSED = {
    "is empty": b"",
    "no rows of numbers": b'# nothing yet\n@ title "a"\nTime Energy\n',
    "no column of finite numbers": b"0 nan\n1 nan\n",
    "binary file": random.Random(0).randbytes(2000),
    "names of its terms": struct.pack(">3i", -55555, 5, 0) + bytes(100),
    r"molecular file \(xtc": struct.pack(">3i", 1995, 3, 0) + bytes(100),
    r"molecular file \(gro": b"Water\n1\n    1SOL     OW    1   0.126   1.624   1.679\n1.86 1.86 1.86\n",
    r"molecular file \(ndx": b"[ Protein ]\n1 2 3\n4 5 6\n",
    "damaged|unpack": gzip.compress(b"0 1\n" * 50)[:12] + bytes(range(200, 255)),
    "100000 columns": b"1 " * 100_001 + b"\n",
    "line of more than 16 MB": b"0 1\n" + b"1" * (17 << 20),
    "beyond 1e": b"1e300 1\n-1e308 2\n",
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_gets_a_sentence(tmp_path, message):
    with pytest.raises(InputError, match=message) as refusal:
        read_text(tmp_path, REFUSED[message])
    assert "data.xvg" in str(refusal.value)


def test_an_archive_that_expands_absurdly_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(text_source, "ALWAYS_DECOMPRESSED", 1 << 20)

    with pytest.raises(InputError, match="200 times"):
        read_text(tmp_path, gzip.compress(b"1.00000 2.00000\n" * 400_000))


def test_a_missing_file_and_a_folder_get_a_sentence(tmp_path):
    for path in (tmp_path / "none.xvg", tmp_path):
        with pytest.raises(InputError, match="Cannot read"):
            read_data(path)


def test_reading_can_be_cancelled(tmp_path):
    progress = Progress(lambda *_: progress.cancel())

    with pytest.raises(Cancelled):
        read_text(tmp_path, "0 1\n1 2\n", progress=progress)


def test_the_text_is_never_held_as_a_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(
        text_source, "_CHUNK_BYTES", 1 << 14
    )  # so that buffers weigh as they do on large files
    rows = 400_000
    (tmp_path / "a.xvg").write_text("".join(f"{row:12}{'     1.234567' * 4}\n" for row in range(rows)))
    read_text(tmp_path, "0 1\n")  # loads the kernel

    tracemalloc.start()
    try:
        read_data(tmp_path / "a.xvg")
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()

    assert peak < 3 * rows * 5 * 8


GRACE = '@ title "a\\S2"\n@TYPE xydy\n@ s0 legend "b (K)"\n'
GRACE += "0 1 .1\n1 2 .1\n2 3 .2\n&\n@ with g1\n0 1 .1\n\n0 2 3\n"
PLUMED = "#! FIELDS time a b\n0 1 2\n1 3 4\n2 5 6\n#! FIELDS time a b\n1 7 8\n2 9 10\n"
INSERTS = [
    *(bytes([each]) for each in b'\n\r\t ,;"#@&-.e0\0\xff('),
    b"nan",
    b"1e308",
    b"5e-324",
    b"\n\n",
    b"\n&\n",
]
CHOICES = [
    *({}, {}, {}, {"time": False}, {"xydy": True}, {"derivative": True}, {"begin": 0.5, "end": 2}),
    *({"restarts": "later"}, {"restarts": "split"}, {"blocks": 2}, {"x_column": 2}, {"time_step": 0.1}),
    *(
        {"separator": "tab"},
        {"separator": "comma", "decimal": "comma"},
        {"encoding": "utf-16"},
        {"skip_lines": 2},
    ),
]


def mutated(generator, content):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(generator.randint(1, 5)):
        start = generator.randrange(len(content) + 1)
        copied = content[generator.randrange(len(content) + 1) :][: generator.randint(0, 30)]
        new = generator.choice([b"", copied, generator.randbytes(1), *generator.choices(INSERTS, k=3)])
        content[start : start + generator.choice([0, 0, 1, 1, 4, 999])] = new
    return bytes(content)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_mutated_files_give_a_sound_dataset_or_a_sentence(tmp_path, seed):
    generator = random.Random(seed)
    samples = [*FORMS.values(), *[GRACE, PLUMED] * 20]
    results = 0
    for _ in range(400):
        content = mutated(generator, generator.choice(samples))
        try:
            data = read_text(tmp_path, content, **generator.choice(CHOICES) | generator.choice(CHOICES))
        except InputError:
            continue
        results += 1
        for series in data.sets:
            assert series.name, content
            assert 0 < series.dt < np.inf, content
            assert series.irregularity or np.all(np.diff(series.x) > 0), content
            for array in (series.x, series.y, series.y if series.dy is None else series.dy):
                assert array.size == series.x.size > 0, content
                assert array.flags.c_contiguous, content
                assert np.isfinite(array).all(), content
    assert results > 100


@pytest.mark.parametrize(
    "text",
    [
        "Step,Time (ps),Energy (kJ/mol),Width (nm),Remark\n0,0,-12345.5,3,\n500,2,-12346.5,4,\n",
        '"Time (ps)" "Energy (kJ/mol)" "Width (nm)"\n"1" 0 -12345.5 3\n"2" 2 -12346.5 4\n',
        "Time (ps)\tEnergy (kJ/mol)\tWidth (nm)\n0\t-12 345,5\t3\n2\t-12 346,5\t4\n",
        "#  Step Nr.  Time[ps]  Energy[kJ/mol]  Width[nm]\n0 0 -12345.5 3\n1 2 -12346.5 4\n",
        "Time in ps,Energy (kJ/mol),Width (nm)\n0,-12345.5,3\n2,-12346.5,4\n",
    ],
    ids=["empty last column", "row names of R", "spaced thousands between tabs", "CP2K", "unit after in"],
)
def test_names_stay_with_their_columns(tmp_path, text):
    data = read_text(tmp_path, text)

    assert names(data) == [("Energy", "kJ/mol"), ("Width", "nm")]
    assert values(data) == [[-12345.5, -12346.5], [3, 4]]
    assert (data.x.unit, data.sets[0].dt) == ("ps", 2)
