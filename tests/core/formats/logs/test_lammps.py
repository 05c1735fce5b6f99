import shutil
import subprocess

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope import read_data
from eigenscope.base.errors import InputError
from support.logs import CHUNKS, LAMMPS, LAMMPS_MULTI, LAMMPS_YAML, THERMO
from support.tables import names, notes, read_text, values, warnings


def run(*rows, title="Step Temp", command="run 10"):
    return "\n".join([command, title, *rows, "Loop time of 1 on 1 procs for 10 steps with 4 atoms\n"])


def log(*parts):
    return "LAMMPS (2 Aug 2023)\n" + "".join(parts)


def test_the_rows_of_a_run_and_nothing_else(tmp_path):
    data = read_text(tmp_path, LAMMPS)

    assert names(data) == [("Temp", "K"), ("Press", "atm"), ("c_msd[4]", "")]
    assert values(data) == [[300, 301.5, 299], [-12.5, 8.25, 100], [0, 0.5, 1.25]]
    assert (data.x.label, data.sets[0].x.tolist(), data.findings) == ("Time (fs)", [0, 100, 200], ())
    assert read_text(tmp_path, LAMMPS, x_column="Step").sets[0].x.tolist() == [0, 50, 100]


@pytest.mark.parametrize(
    ("commands", "x", "units"),
    [
        ("", "Step", ["", ""]),
        ("timestep 2\n", "Step", ["", ""]),
        ("units metal\n", "Step", ["eV", "bar"]),
        ("units metal\ntimestep 0.5\n", "Time (ps)", ["eV", "bar"]),
        ("  Unit style    : real\n  Time step     : 0.5\n", "Time (fs)", ["kcal/mol", "atm"]),
        ("units lj\ntimestep 0.5\n", "Time (τ)", ["", ""]),
        ("units metal\ntimestep 0.5\nfix 1 all dt/reset 1 NULL 1 0.1\n", "Step", ["eV", "bar"]),
        ("units metal\ntimestep 0.5\nread_restart a\n", "Step", ["eV", "bar"]),
        ("units metal\nthermo_modify flush yes norm yes\n", "Step", ["eV/atom", "bar"]),
        ("units metal\nclear\n", "Step", ["", ""]),
    ],
)
def test_units_and_time_are_given_only_where_the_log_tells_them(tmp_path, commands, x, units):
    data = read_text(tmp_path, log(commands, run("0 1 2", "10 3 4", title="Step PotEng Press")))
    assert (data.x.label, [series.unit for series in data.sets]) == (x, units)


def test_runs_with_different_time_steps_are_against_the_step(tmp_path):
    text = log("units real\ntimestep 1\n", run("0 1", "10 2"), "timestep 2\n", run("10 2", "20 3"))
    assert read_text(tmp_path, text).x.label == "Step"


def test_the_style_of_several_lines(tmp_path):
    data = read_text(tmp_path, LAMMPS_MULTI)

    assert names(data) == [("TotEng", "eV"), ("Temp", "K"), ("Press", "bar")]
    assert values(data) == [[-0.5, -10.5, -20.5], [300, 310, 320], [0, 2.5, 5]]


def test_yaml(tmp_path):
    data = read_text(tmp_path, LAMMPS_YAML)
    assert (names(data), values(data)) == ([("Temp", "K"), ("PotEng", "eV")], [[300, 301], [-4.5, -4.25]])


def test_renamed_columns_follow_the_line_on_memory(tmp_path):
    text = LAMMPS.replace("Step          Temp", "Timestep      Temperature")
    assert [name for name, _ in names(read_text(tmp_path, text))][:2] == ["Temperature", "Press"]


def test_each_run_has_its_own_sets_and_a_minimisation_is_a_curve(tmp_path):
    text = log(
        run("0 9", "7 8", title="Step PotEng", command="minimize 0 0 10 10"),
        run("7 1", "17 2"),
        run("17 2 5", "27 3 6", title="Step Temp Press"),
    )
    data = read_text(tmp_path, text)

    assert [(each.name, each.kind, each.y.tolist()) for each in data.sets] == [
        ("Minimisation: PotEng", "curve", [9, 8]),
        ("Run 1: Temp", "series", [1, 2]),
        ("Run 2: Temp", "series", [2, 3]),
        ("Run 2: Press", "series", [5, 6]),
    ]


def test_without_echo_the_footer_tells_a_minimisation(tmp_path):
    text = log(run("0 9", "7 8", command=""), "Minimization stats:\n  Energy initial, final =\n  9 8\n")
    assert [(each.kind, each.y.tolist()) for each in read_text(tmp_path, text).sets] == [("curve", [9, 8])]


def test_the_runs_of_a_loop_are_joined_and_a_few_on_request(tmp_path):
    runs = [run(f"{10 * n} {n}", f"{10 * n + 10} {n + 1}") for n in range(12)]

    loop = read_text(tmp_path, log(*runs))
    assert values(loop) == [list(range(13))]
    assert "are joined" in notes(loop)[0]
    assert len(read_text(tmp_path, log(*runs), restarts="split").sets) == 12
    assert values(read_text(tmp_path, log(*runs[:2]))) == [[0, 1], [1, 2]]
    assert values(read_text(tmp_path, log(*runs[:2]), restarts="later")) == [[0, 1, 2]]


def test_other_output_among_the_rows_is_no_row(tmp_path):
    shake = "SHAKE stats (type/ave/delta) on step 10", "1 0.97"
    text = log(run("0 1", *shake, "10 2", "0.5 77", "3 77", "20 3 77", "Temp is 300", "20 3"))
    data = read_text(tmp_path, text)

    assert values(data) == [[1, 2, 3]]
    assert "lines 8, 9 and 10, which are left out" in warnings(data)[0]


def test_a_printed_remark_that_looks_like_names_hides_no_command(tmp_path):
    text = log("Step one is done\nunits real\n", run("0 9", "7 8", command="minimize 0 0 10 10"))
    assert [(each.name, each.unit, each.kind) for each in read_text(tmp_path, text).sets] == [
        ("Temp", "K", "curve")
    ]


def test_a_crash_is_reported(tmp_path):
    text = log("run 10\nStep Temp\n0 1\n10 2\nERROR: Lost atoms: original 4 current 3\n")
    data = read_text(tmp_path, text)

    assert values(data) == [[1, 2]]
    assert "line 6 of data.xvg: “ERROR: Lost atoms" in warnings(data)[0]
    with pytest.raises(InputError, match=r"no thermo output.*Unknown command"):
        read_text(tmp_path, log("ERROR: Unknown command: rn\n"))


def test_skipped_lines_lose_their_rows_but_not_their_names(tmp_path):
    data = read_text(tmp_path, LAMMPS, skip_lines=8)
    assert (names(data)[0], values(data)[0]) == (("Temp", "K"), [301.5, 299])


def test_a_log_without_its_banner(tmp_path):
    assert values(read_text(tmp_path, f"pair_style lj/cut 2.5\nrun 100\n{THERMO}"))[0] == [300, 301.5, 299]


def test_a_profile_is_a_curve_for_each_step_or_on_request_a_series_for_each_bin(tmp_path):
    data = read_text(tmp_path, CHUNKS)

    assert [each.name for each in data.sets] == [
        f"Step {n}: {q}" for n in (100, 200) for q in ("Ncount", "vx")
    ]
    assert {(each.kind, tuple(each.x)) for each in data.sets} == {("curve", (0.5, 1.5, 2.5))}
    assert (data.x.name, values(data)[3]) == ("Coord1", [1.25, 1.5, 1.75])
    third = read_text(tmp_path, CHUNKS, x_column="TimeStep").sets[-1]
    assert (third.name, third.kind, third.y.tolist()) == ("Chunk 3: vx", "series", [0.75, 1.75])


@pytest.mark.parametrize("title", ["# TimeStep Number-of-rows", "# my own title"])
def test_a_short_vector_at_many_steps_is_a_series_for_each_row(tmp_path, title):
    steps = "".join(f"{step} 2\n1 {step + 0.5}\n2 {-step}\n" for step in range(1, 5))
    data = read_text(tmp_path, f"# Time-averaged data for fix p\n{title}\n# Row c_p\n{steps}")

    assert values(data) == [[1.5, 2.5, 3.5, 4.5], [-1, -2, -3, -4]]
    assert [(each.name, each.kind) for each in data.sets] == [(f"Row {n}: c_p", "series") for n in (1, 2)]


@pytest.mark.parametrize(
    ("text", "x", "expected"),
    [
        (
            "# Histogrammed data for fix h\n# TimeStep Number-of-bins Total-counts Missing-counts Min Max\n"
            "# Bin Coord Count Count/Total\n100 2 4 0 0.1 0.9\n1 0.25 1 0.25\n2 0.75 3 0.75\n",
            "Coord",
            [[1, 3], [0.25, 0.75]],
        ),
        (
            "# Time-correlated data for fix c\n# Timestep Number-of-time-windows\n"
            "# Index TimeDelta Ncount v_a*v_a\n5 3\n1 0 2 4.5\n2 5 1 2.5\n3 10 0 0.0\n",
            "TimeDelta",
            [[4.5, 2.5]],
        ),
        (
            "# Time-correlated data for fix c\n# Time v_a*v_a\n"
            "# Timestep: 100\n0 4.5\n5 2.5\n# Timestep: 200\n0 4\n5 2\n10 1\n",
            "Time",
            [[4.5, 2.5], [4, 2, 1]],
        ),
        (
            "# Time-averaged data for fix g\n# TimeStep Number-of-rows\n# Row c_g[1] c_g[2]\n"
            "100 3\n1 0.25 0\n2 0.75 2\n3 1.25 1\n",
            "c_g[1]",
            [[0, 2, 1]],
        ),
    ],
    ids=["histogram", "correlation", "long correlation", "rdf"],
)
def test_other_averages_are_curves(tmp_path, text, x, expected):
    data = read_text(tmp_path, text)
    assert (data.x.name, values(data), {each.kind for each in data.sets}) == (x, expected, {"curve"})


def test_a_step_that_lacks_rows_is_left_out(tmp_path):
    data = read_text(tmp_path, CHUNKS.replace("  3 2.5 8 0.75\n", ""))

    assert values(data) == [[9, 11, 10], [1.25, 1.5, 1.75]]
    assert "step at line 4 lacks rows" in warnings(data)[0]


@pytest.mark.skipif(not shutil.which("lmp"), reason="LAMMPS is not installed")
@pytest.mark.parametrize("style", ["one", "multi"])
def test_a_log_equals_what_lammps_prints_of_the_same_run(tmp_path, style):
    script = f"""units metal
        lattice fcc 5.3
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        mass 1 40
        pair_style lj/cut 7
        pair_coeff 1 1 0.01 3.4
        velocity all create 80 1
        timestep 0.004
        fix 1 all nve
        fix 2 all print 10 "$(time) $(temp)" file printed.txt screen no
        thermo_style {style}
        thermo 10
        run 50"""
    (tmp_path / "in").write_text(script + "\n")
    subprocess.run(["lmp", "-in", "in", "-screen", "screen"], cwd=tmp_path, check=True)
    time, temperature = np.loadtxt(tmp_path / "printed.txt").T

    for name in ("log.lammps", "screen"):
        (series,) = (each for each in read_data(tmp_path / name).sets if each.name == "Temp")
        assert_allclose(series.x[-5:], time[-5:], rtol=1e-12)
        assert_allclose(series.y[-5:], temperature[-5:], atol=5e-5)  # multi prints four decimals
