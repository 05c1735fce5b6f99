import gzip
import re
import struct

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope import read_data
from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.options import Settings
from eigenscope.base.progress import Progress
from eigenscope.formats.data_files import read_table
from eigenscope.framework.analysis import Context
from eigenscope.series.options.inputs import DataOptions
from eigenscope.series.tool import SERIES
from support.systems import gmx, grompp, mutations, water_box
from support.tables import names, notes, read_text, values, warnings

TERMS = {"Potential": "kJ/mol", "Pressure": "bar", "Density": "kg/m^3"}
OLDEST_NAMES = ("Potential", "Pressure (bar)", "Density (SI)")
VALUES = [[-10.5, -12.5, -11.5], [1, 2, 6], [990, 991, 995]]
FORMATS = [(version, real) for version in range(1, 6) for real in "fd"]


def string(text):
    return struct.pack(">i", len(text)) + text.encode() + bytes(-len(text) % 4)


def header(version):
    if version == 1:
        return struct.pack(">i", 3) + b"".join(map(string, OLDEST_NAMES))
    return struct.pack(">3i", -55555, version, 3) + b"".join(string(a) + string(b) for a, b in TERMS.items())


def frame(version, real, number, energies):
    """Frames are four steps apart, and have a block of other data. The steps between them are all 8."""
    step, summed = 4 * number, 4 * bool(number)
    if version == 1:
        start = struct.pack(f">{real}i", number / 2, step)
        sums = [sum(row[: number + 1]) + 24 * number for row in VALUES]
        cells = [(value, 0, total, 0) for value, total in zip(energies, sums, strict=False)]
    else:
        start = struct.pack(f">{real}iidqi", -2e10, -7777777, version, number / 2, step, summed)
        start += struct.pack(">q", summed or 1) * (version >= 3) + struct.pack(">d", 0.125) * (version >= 5)
        cells = [(value, 0, value + 24) if summed else (value,) for value in energies]
    block = struct.pack(">i", 2) if version < 4 else struct.pack(">6i", 7, 2, 0, 1, 2, 1)
    other = struct.pack(f">2{real}", 7, 7) if version < 4 else struct.pack(">id", 7, 7)
    size = 4 * len(energies) * struct.calcsize(real)
    start += struct.pack(">3i", len(energies), 0, 1) + block + struct.pack(">3i", size, 0, 0)
    return start + b"".join(struct.pack(f">{len(cell)}{real}", *cell) for cell in cells) + other


def edr(version=5, real="f"):
    frames = (frame(version, real, number, row) for number, row in enumerate(zip(*VALUES, strict=True)))
    return header(version) + b"".join(frames)


def by_gmx(path, count, program="gmx_d"):
    """The table that `gmx energy` extracts, and the mean and the unit that it prints for each term."""
    chosen = " ".join(map(str, range(1, count + 1))) + " 0\n"
    printed = gmx("energy", "-f", path, "-dp", cwd=path.parent, stdin=chosen, program=program).stdout
    rows = re.findall(r"^(.{24}) *(\S+) +\S+ +\S+ +\S+ +\((.*)\)$", printed, re.MULTILINE)
    table = np.loadtxt(path.parent / "energy.xvg", comments=["#", "@"]).T
    return table, {name.strip(): (float(mean), unit) for name, mean, unit in rows}


@pytest.mark.parametrize(("version", "real"), FORMATS)
def test_every_version_and_precision(tmp_path, version, real):
    data = read_text(tmp_path, edr(version, real))

    assert names(data) == [("Potential", "kJ/mol"), ("Pressure", "bar"), ("Density", "kg/m³")]
    assert (values(data), data.sets[0].x.tolist(), data.x.label) == (VALUES, [0, 0.5, 1], "Time (ps)")
    # Six steps of 8 lie between the three frames: (1 + 2 + 6 + 48) / 9.
    assert "over 9 steps" in notes(data)[0] and "Pressure 6.33333" in notes(data)[0]


def test_a_time_in_single_precision_is_read_as_it_was_meant(tmp_path):
    data = read_text(tmp_path, edr(1).replace(struct.pack(">fi", 0.5, 4), struct.pack(">fi", 0.1, 4)))
    assert data.sets[0].x.tolist() == [0, 0.1, 1]


@pytest.mark.parametrize(("version", "real"), FORMATS)
def test_gmx_reads_the_made_up_files_alike(gromacs, tmp_path, version, real):
    (tmp_path / "a.edr").write_bytes(edr(version, real))
    # gmx_d loses its place in the blocks of an old single-precision file.
    table, printed = by_gmx(tmp_path / "a.edr", 3, "gmx" if real == "f" else "gmx_d")

    assert table[1:].tolist() == VALUES
    means = read_table(tmp_path / "a.edr").step_means
    assert_allclose(list(means.values()), [mean for mean, _ in printed.values()], rtol=1e-5)


@pytest.fixture(scope="module")
def runs(gromacs, tmp_path_factory):
    folder = tmp_path_factory.mktemp("edr")
    water_box(folder)
    coupled = {"tcoupl": "v-rescale", "tc-grps": "System", "tau-t": 0.1, "ref-t": 300, "dt": 0.001}
    coupled |= {"pcoupl": "c-rescale", "tau-p": 5, "ref-p": 1, "compressibility": 4.5e-5}
    coupled |= {"nstenergy": 10, "nstcalcenergy": 2, "nstpcouple": 2, "nsttcouple": 2}
    alchemical = {"free-energy": "yes", "fep-lambdas": "0 1", "init-lambda-state": 0}
    alchemical |= {"separate-dhdl-file": "no", "nstdhdl": 2}
    for name, program, settings in [
        ("single", "gmx", coupled | {"nsteps": 40}),
        ("double", "gmx_d", coupled | {"nsteps": 40}),
        ("blocks", "gmx", coupled | alchemical | {"nsteps": 40}),
        ("odd_end", "gmx", coupled | {"nsteps": 41}),
        ("minimisation", "gmx", {"integrator": "steep", "nsteps": 8, "nstenergy": 1}),
    ]:
        grompp(folder, "water.gro", **settings)
        gmx("mdrun", "-nt", 1, "-s", "topol.tpr", "-deffnm", name, cwd=folder, program=program)
    return folder


@pytest.mark.parametrize("name", ["single", "double", "blocks", "odd_end", "minimisation"])
def test_a_real_run_equals_gmx_energy(runs, name):
    path = runs / f"{name}.edr"
    data, step_means = read_data(path), read_table(path).step_means
    table, printed = by_gmx(path, len(data.sets))

    assert_allclose([data.sets[0].x, *(each.y for each in data.sets)], table, rtol=1e-12, atol=1e-12)
    assert bool(step_means) == (name not in ("odd_end", "minimisation"))
    assert {each.kind for each in data.sets} == {"curve" if name == "minimisation" else "series"}
    for series, (term, (mean, unit)) in zip(data.sets, printed.items(), strict=True):
        assert (series.name, series.unit) == (term, unit.replace("^3", "³"))
        assert step_means.get(term, series.y.mean()) == pytest.approx(mean, rel=1e-5, abs=1e-9), term


def test_the_log_of_a_run_points_to_its_energy_file(runs):
    with pytest.raises(InputError, match=r"GROMACS log.*\(single\.edr\)"):
        read_data(runs / "single.log")


def test_a_long_file_with_frames_of_two_layouts(tmp_path):
    count = 20_000
    frames = (frame(5, "f", n, (n, -n, 1) if n % 1000 != 999 else ()) for n in range(count))
    data = read_text(tmp_path, header(5) + b"".join(frames))

    kept = [n for n in range(count) if n % 1000 != 999]
    assert (values(data)[0], (2 * data.sets[1].x).tolist()) == (kept, kept)


def test_frames_without_energies_are_passed_over(tmp_path):
    assert values(read_text(tmp_path, edr() + frame(5, "f", 3, ()))) == VALUES


@pytest.mark.parametrize("version", [1, 5])
def test_a_file_cut_in_its_last_frame_gives_the_others(tmp_path, version):
    whole = edr(version)
    for missing in range(1, len(frame(version, "f", 2, (0, 0, 0)))):
        data = read_text(tmp_path, whole[:-missing])
        assert values(data) == [row[:2] for row in VALUES]
        assert "middle of a frame" in warnings(data)[0]


@pytest.mark.parametrize("version", [1, 5])
def test_zeros_after_a_crash_are_no_frames(tmp_path, version):
    data = read_text(tmp_path, edr(version) + bytes(500))

    assert values(data) == VALUES
    assert "damaged after frame 3" in warnings(data)[0]


def test_a_fault_of_the_time_is_placed_by_its_frame(tmp_path):
    data = read_text(tmp_path, edr() + frame(5, "f", 1, (0, 0, 0)))
    assert "restarts at frame 4" in warnings(data)[0]


def test_a_compressed_file(tmp_path):
    assert values(read_text(tmp_path, gzip.compress(edr()))) == VALUES


def test_other_files_have_no_terms(tmp_path):
    (tmp_path / "a.edr").write_text("0 1\n1 2\n")


@pytest.mark.parametrize(
    ("content", "message"),
    [(header(5), "no whole frame"), (header(5)[:30], "names of its terms"), (header(6), "version 6")],
    ids=["no frames", "cut header", "newer"],
)
def test_what_cannot_be_read_gets_a_sentence(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, content)


def test_reading_can_be_cancelled(tmp_path):
    progress = Progress(lambda *_: progress.cancel())
    with pytest.raises(Cancelled):
        read_text(tmp_path, edr(), progress=progress)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("version", "real"), [(1, "f"), (3, "d"), (5, "f")])
def test_mutated_files_give_finite_sets_or_a_sentence(tmp_path, version, real):
    results = 0
    for content in mutations(edr(version, real), seed=version, count=300):
        try:
            data = read_text(tmp_path, content)
        except InputError:
            continue
        results += 1
        assert all(each.name and np.isfinite([each.x, each.y]).all() for each in data.sets), content
    assert results > 30


def test_the_import_tab_has_both_means(tmp_path):
    (tmp_path / "a.edr").write_bytes(edr())
    report = SERIES.report("preview", Context(Settings({DataOptions.files: [tmp_path / "a.edr"]})))
    as_read, means = report.tables

    assert (as_read.columns[:2], as_read.rows[1]) == (("Frame", "x: Time (ps)"), (2, 0.5, -12.5, 2, 991))
    assert means.rows[1] == ("Pressure", 3, pytest.approx(57 / 9), "bar")
