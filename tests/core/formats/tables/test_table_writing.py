import csv
import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from eigenscope import read_data
from eigenscope.base.errors import Cancelled
from eigenscope.base.progress import Progress
from eigenscope.formats.tables.csv import safe_cell, write_csv
from eigenscope.formats.tables.grace import from_grace, to_grace
from eigenscope.formats.tables.numbers_writer import EXACT
from eigenscope.formats.tables.xvg import Rows, set_separator, write_xvg, xvg_header
from support.tables import names

AWKWARD_LABELS = [
    'say "hi"',
    "C:\\Sims\\x",
    "Å² ± 5 µs",
    "τ₁ and ΔH",
    "⟨x⟩_{long run}^{a}",
    "$x$ & <b>",
    "水",
]


@pytest.mark.parametrize(
    ("escaped", "label"),
    [
        (r"MSD (nm\S2\N)", "MSD (nm²)"),
        (r"MSD (nm\\S2\\N)", "MSD (nm²)"),
        (r"kJ mol\S-1\N", "kJ mol⁻¹"),
        (r"\xD\f{}H \xl\f{}", "ΔH λ"),
        (r"\8t\4\s1", "τ₁"),
        (r"\f{Symbol}c\f{}\s1\N", "χ₁"),
        (r"Ac\sfin sys\v{}\z{}(t)", "Ac_{fin sys}(t)"),
        (r"R\sg\N (\cE\C)", "R_{g} (Å)"),
        (r"a \"b\"", 'a "b"'),
    ],
)
def test_grace_escapes_become_labels(escaped, label):
    assert from_grace(escaped) == label


@pytest.mark.parametrize("label", AWKWARD_LABELS)
def test_a_label_survives_being_escaped(label):
    assert from_grace(to_grace(label)) == label


@pytest.mark.parametrize("style", ["xmgrace", "xmgr"])
def test_a_label_cannot_break_out_of_its_quotes(style):
    header = xvg_header('a"\n@ print to "x', "b\\", "c\r", style, subtitle='"', legends=['d"'])

    commands = [line for line in header.splitlines() if '"' in line]
    assert [line.count('"') for line in commands] == [2] * 5
    assert not any(line.endswith('\\"') for line in commands)


def test_the_styles_have_their_own_headers_and_separators():
    assert '@ s1 legend "\\xt\\f{}"' in xvg_header("", "", "", legends=["", "τ"])
    assert '@TYPE nxy\n@ legend on\n@ legend string 0 "\\8t\\4"' in xvg_header(
        "", "", "", "xmgr", legends=["τ"]
    )
    assert xvg_header("a", "b", "c", "none") == ""
    assert (set_separator("xmgrace"), set_separator("none")) == ("&\n", "\n")


def test_grace_reads_what_is_written(tmp_path):
    if not shutil.which("gracebat"):
        pytest.skip("Grace is not installed")
    header = xvg_header(*AWKWARD_LABELS[:3], subtitle=AWKWARD_LABELS[3], legends=AWKWARD_LABELS[4:5])
    write_xvg(tmp_path / "a.xvg", [header, Rows([0, 1], [2.5, 3e-9])])

    words = ["gracebat", "a.xvg", "-noprint", "-saveall", "a.agr"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, timeout=60, check=True)

    assert b"error" not in done.stderr.lower()
    saved = read_data(tmp_path / "a.agr")
    assert (saved.title, saved.sets[0].name) == (AWKWARD_LABELS[0], AWKWARD_LABELS[4])
    assert saved.sets[0].y.tolist() == [2.5, 3e-9]


def test_times_survive_the_usual_digits(tmp_path):
    write_xvg(tmp_path / "a.xvg", ["# no line end", Rows([1e7 + 0.1, 0.0002, 3 * 0.1], [1 / 3, 1e8 + 1, -2])])

    text = (tmp_path / "a.xvg").read_text()
    assert text == "# no line end\n10000000.1 0.333333333333\n0.0002 100000001\n0.3 -2\n"


@pytest.mark.parametrize("seed", range(12))
def test_writing_then_reading_returns_any_table(tmp_path, seed):
    generator = np.random.default_rng(seed)
    shapes = [(generator.integers(2, 9), generator.choice([1, 2, 70, 9000])) for _ in range(1 + seed % 3)]
    blocks = [generator.normal(size=shape) * 10.0 ** generator.integers(-30, 30, shape) for shape in shapes]
    parts = [part for block in blocks for part in (Rows(*block, digits=EXACT), set_separator("xmgrace"))]
    labels = ["Time (ps)", *(f'a, "{place}" (Å)' for place in range(1, len(blocks[0])))]

    write_xvg(tmp_path / "a.xvg", [xvg_header("T", "Time (ps)", "y"), *parts])
    write_csv(tmp_path / "a.csv", labels, list(blocks[0]))

    for name, written in (("a.xvg", blocks), ("a.csv", blocks[:1])):
        data = read_data(tmp_path / name)
        for series, (x, y) in zip(data.sets, [(b[0], y) for b in written for y in b[1:]], strict=True):
            assert_array_equal(series.x, x)
            assert_array_equal(series.y, y)
    assert names(data)[0] == ('a, "1"', "Å")


def test_columns_of_different_lengths_are_refused_for_xvg():
    with pytest.raises(ValueError, match="one length"):
        Rows([1, 2], [1])


def test_a_cancelled_write_leaves_the_earlier_file(tmp_path):
    path = tmp_path / "a.xvg"
    path.write_text("earlier")
    progress = Progress(lambda *_: progress.cancel())

    with pytest.raises(Cancelled):
        write_xvg(path, [Rows(np.arange(300_000))], progress)

    assert [each.read_text() for each in tmp_path.iterdir()] == ["earlier"]


def test_csv_columns_may_differ_in_length(tmp_path):
    write_csv(tmp_path / "a.csv", ["a", "=b"], [np.array([1.5]), np.array([2, 3])])

    assert (tmp_path / "a.csv").read_text() == "a,'=b\n1.5,2\n,3\n"


def test_csv_text_cells_stay_text(tmp_path):
    write_csv(tmp_path / "a.csv", ["τ", "n"], [["@SUM(A1)", "x,y"], [-1.25, 2]])

    with (tmp_path / "a.csv").open(encoding="utf-8-sig") as file:
        assert list(csv.reader(file)) == [["τ", "n"], ["'@SUM(A1)", "-1.25"], ["x,y", "2"]]


def test_only_formulas_are_neutralised():
    assert [safe_cell(text) for text in ("=1+1", " +A1", "-dAc/dt", "\tx")] == [
        "'=1+1",
        "' +A1",
        "'-dAc/dt",
        "'\tx",
    ]
    assert [safe_cell(text) for text in ("-1.5e3", "a=b", "")] == ["-1.5e3", "a=b", ""]
