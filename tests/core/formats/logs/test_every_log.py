"""What holds for every reader of logs, as it does for plain tables."""

import bz2
import gzip
import os
import threading

import numpy as np
import pytest

from eigenscope import read_data
from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.files import stamp
from eigenscope.base.progress import Progress
from eigenscope.formats.tables import source
from support import logs
from support.systems import mutations
from support.tables import names, read_text, values

SAMPLES = {
    name: getattr(logs, name)
    for name in ("LAMMPS", "LAMMPS_MULTI", "LAMMPS_YAML", "CHUNKS", "AMBER", "NAMD", "COLVARS", "SECTIONS")
}
FORMS = {
    "gzip": lambda text: gzip.compress(text.encode()),
    "bzip2 of UTF-16": lambda text: bz2.compress(text.encode("utf-16")),
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "code page": lambda text: text.encode("cp1252"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CRCRLF": lambda text: text.replace("\n", "\r\r\n"),
}
pytestmark = pytest.mark.filterwarnings("error")
every_sample = pytest.mark.parametrize("text", SAMPLES.values(), ids=SAMPLES)


def contents(data):
    return names(data), values(data), [series.lines.tolist() for series in data.sets]


@every_sample
def test_packing_and_encoding_change_nothing(tmp_path, text):
    plain = contents(read_text(tmp_path, text))
    for name, form in FORMS.items():
        assert contents(read_text(tmp_path, form(text))) == plain, name


@every_sample
def test_it_does_not_matter_where_the_chunks_end(tmp_path, monkeypatch, text):
    plain = contents(read_text(tmp_path, text))
    monkeypatch.setattr(source.TextSource, "chunks", lambda _: iter(text.encode().splitlines(True)))
    assert contents(read_text(tmp_path, text)) == plain


@pytest.mark.parametrize("name", ["LAMMPS", "LAMMPS_MULTI", "LAMMPS_YAML", "CHUNKS", "AMBER", "NAMD"])
def test_a_log_cut_anywhere_gives_no_wrong_number_in_silence(tmp_path, name):
    def points(data):
        return {
            (each.name.split(": ")[-1], line, y)
            for each in data.sets
            for line, y in zip(each.lines, each.y, strict=True)
        }

    text = SAMPLES[name]
    whole = points(read_text(tmp_path, text))
    for end in range(len(text) // 2, len(text), 3):
        try:
            data = read_text(tmp_path, text[:end])
        except InputError:
            continue
        assert points(data) <= whole or any("may be incomplete" in each.text for each in data.findings), end


@every_sample
def test_mutated_logs_give_a_sound_dataset_or_a_sentence(tmp_path, text):
    choices = [
        {},
        {},
        {"restarts": "later"},
        {"time": False},
        {"x_column": 1},
        {"skip_lines": 5},
        {"blocks": 2},
    ]
    results = 0
    for number, content in enumerate(mutations(text.encode(), seed=1, count=200)):
        try:
            data = read_text(tmp_path, content, **choices[number % len(choices)])
        except InputError as error:
            assert "data.xvg" in str(error), content
            continue
        results += 1
        for series in data.sets:
            assert series.name and 0 < series.dt < np.inf, content
            assert series.x.size == series.y.size > 0, content
            assert all(each.flags.c_contiguous and np.isfinite(each).all() for each in (series.x, series.y))
    assert results > 30


@every_sample
def test_reading_can_be_cancelled(tmp_path, text):
    progress = Progress(lambda *_: progress.cancel())
    with pytest.raises(Cancelled):
        read_text(tmp_path, text, progress=progress)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_log_in_a_pipe(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    before = stamp(tmp_path / "pipe")
    os.utime(tmp_path / "pipe", (0, 0))
    assert stamp(tmp_path / "pipe") == before  # or it would be read twice, and the second time never ends
    threading.Thread(target=(tmp_path / "pipe").write_text, args=[logs.AMBER], daemon=True).start()
    assert values(read_data(tmp_path / "pipe"))[0] == [290, 300, 313]


def test_the_limits_of_tables_hold(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="100000 columns"):
        read_text(tmp_path, logs.LAMMPS_MULTI + "".join(f"v_{n} = 1.0\n" for n in range(100_001)))
    with pytest.raises(InputError, match="line of more than 16 MB"):
        read_text(tmp_path, logs.NAMD + "1" * (17 << 20))
    monkeypatch.setattr(source, "ALWAYS_DECOMPRESSED", 1 << 20)
    with pytest.raises(InputError, match="200 times"):
        read_text(tmp_path, gzip.compress((logs.NAMD + "Info: nothing new\n" * 400_000).encode()))


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("amber_heat.mdout", {"TEMP": (11, 180.2955)}),
        ("old_format.edr", {"Potential": (51, 19.51238)}),
        ("lammps_three_runs.log", {"Run 1: Temp": (51, 0.076437), "Run 3: Temp": (5, 0.178267)}),
        (
            "lammps_multi.log",
            {"Run 1: Temp": (1, 1), "Run 2: Temp": (11, 0.639318), "Run 3: Temp": (17, 0.709206)},
        ),
        ("namd_minimise_then_run.log", {"Minimisation: TEMP": (101, 0), "MISC": (26, 0)}),
    ],
)
def test_real_logs(field, file, expected):
    found = {each.name: (each.y.size, each.y.mean()) for each in read_data(field / "logs" / file).sets}
    for name, size_and_mean in expected.items():
        assert found[name] == pytest.approx(size_and_mean, rel=1e-5)
