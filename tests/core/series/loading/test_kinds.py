"""What each set is taken for, and how the user corrects it."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

from eigenscope import InputError, read_data
from eigenscope.series.options.inputs import InputOptions

RNG = np.random.default_rng(5)
NOISE = lfilter([0.6], [1, -0.8], RNG.normal(size=400))  # σ = 1
TIME = np.arange(400.0)
TRANS = (12 * NOISE) % 360 - 180
R = np.linspace(0, 1.5, 400)


def table(folder, x, *columns, header=""):
    np.savetxt(
        folder / "a.xvg", np.c_[x, np.transpose(columns)], header=header, comments="", encoding="utf-8"
    )
    return folder / "a.xvg"


def grace(x="Time (ps)", y="", title=""):
    return f'@ title "{title}"\n@ xaxis label "{x}"\n@ yaxis label "{y}"'


@pytest.mark.parametrize(
    ("header", "y", "ends"),
    [
        (grace(y="Angle (degrees)"), TRANS, (-180, 180)),
        (grace(y="Angle (°)"), TRANS % 360, (0, 360)),
        (grace(y="deg"), 110 + 4 * NOISE, (0, 360)),
        (grace(y="θ (rad)"), np.radians(TRANS), (-math.pi, math.pi)),
        (grace(y="θ (rad)"), np.round(np.radians([*TRANS[1:], 180]), 3), (-math.pi, math.pi)),
        ("#Frame Dih_00001", -60 + 9 * NOISE, (-180, 180)),
        ("#Frame chi1", -60 + 9 * NOISE, (-180, 180)),
        ("", TRANS, (-180, 180)),
        ("", (0.3 * NOISE) % (2 * math.pi), (0, 2 * math.pi)),
    ],
)
def test_an_angle_is_known_by_its_unit_its_name_or_its_jumps(tmp_path, header, y, ends):
    (series,) = read_data(table(tmp_path, TIME, y, header=header)).sets
    assert (series.kind, series.wraps, series.period) == ("angle", ends, ends[1] - ends[0])
    assert_allclose(series.y, y)


@pytest.mark.parametrize(
    ("header", "y"),
    [
        (grace(y="Pressure (bar)"), TRANS),
        (grace(y="Temperature (°C)"), 20 + NOISE),
        (grace(y="Rotation (degrees)"), np.cumsum(5 + NOISE)),
        (grace(y="Angle (kJ/mol)"), 100 + NOISE),
        ("#Step chi2", 150 + 40 * NOISE),
        ("#Step E_angle", 150 + 10 * NOISE),
        ("", RNG.uniform(-math.pi, math.pi, 400)),
        ("", 60 * NOISE.clip(-2.9, 2.9)),
        ("", (NOISE > 0) * 1.0),
        ("", 0.3 * (1 - np.exp(-TIME / 50)) + 0.01 * NOISE),
        (grace(y="Q"), np.append(1, np.exp(-TIME[1:] / 40) * (0.9 + 0.02 * NOISE[1:]))),
        (grace(title="Root mean square displacement"), 1 + 0.1 * NOISE),
    ],
)
def test_what_only_resembles_an_angle_or_a_curve_is_a_series(tmp_path, header, y):
    (series,) = read_data(table(tmp_path, TIME, y, header=header)).sets
    assert (series.kind, series.period) == ("series", None)


@pytest.mark.parametrize(
    ("header", "x", "y"),
    [
        (grace(x="(nm)"), R, NOISE),
        (grace(x="T (K)"), 300 + TIME, NOISE),
        (grace(title="Uninterrupted hydrogen bond lifetime"), TIME, NOISE),
        ("#Res AtomicFlx", TIME, NOISE),
        ("", TIME - 200, NOISE),
        ("", TIME, np.bincount(RNG.poisson(150, 5000), minlength=400) / 5000),
        ("", TIME, np.append(1, np.exp(-TIME[1:] / 20) + 0.01 * NOISE[1:])),
        ("", R, (R > 0.25) * (1 + 2 * np.exp(-(R - 0.25) * 8) * np.cos(25 * (R - 0.28)) ** 2 + 0.01 * NOISE)),
        ("", R, (R - 0.4) ** 2 * (R - 1.1) ** 2),
    ],
)
def test_a_curve_is_known_by_its_labels_or_its_shape_and_gets_no_error(cli, tmp_path, header, x, y):
    done = cli("analyze", "-f", table(tmp_path, x, y, header=header), "-report", "-ac", "-cc", "-ee")
    (entry,) = json.loads(Path("report.json").read_text())["sets"]
    assert (entry["kind"], entry["error"], done.status) == ("curve", None, 0)
    assert "A curve has no error of the mean" in done.stderr and not Path("errest.xvg").exists()
    assert "longer" not in done.stderr and "±" not in done.stdout and "err.est." not in done.stdout


def test_among_energy_terms_only_a_dihedral_by_its_own_name_is_an_angle(tmp_path):
    path = table(tmp_path, TIME, *[150 + 10 * NOISE] * 3, header="#Step BOND ANGLE phi")
    assert [series.kind for series in read_data(path).sets] == ["series", "series", "angle"]


def test_where_nothing_tells_the_guess_is_said_and_can_be_changed(cli, tmp_path):
    path = table(tmp_path, TIME + 1, 0.1 + 0.01 * NOISE)
    assert "so that is a guess (-kind)" in cli("analyze", "-f", path, "-report").stderr
    assert "guess" not in cli("analyze", "-f", path, "-report", "-kind", "series").stderr
    cli("analyze", "-f", path, "-report", "-kind", "curve")
    assert json.loads(Path("report.json").read_text())["sets"][0]["error"] is None


@pytest.fixture
def named(tmp_path):
    names = ["Kinetic En.", "Pressure", "Pres-XX", "ΔH to (0, 1)", "7"]
    legends = "".join(f'\n@ s{index} legend "{name}"' for index, name in enumerate(names))
    return table(tmp_path, TIME, *(NOISE + level for level in range(5)), header=grace() + legends)


@pytest.mark.parametrize(
    ("words", "numbers"),
    [
        (["Pressure"], [2]),
        (["pres-xx,1-2"], [3, 1, 2]),
        (["Kinetic-En.", "Pressure", "2"], [1, 2]),
        (["kin"], [1]),
        (["ΔH to (0, 1),1"], [4, 1]),
        (['"7"'], [5]),
    ],
)
def test_sets_are_chosen_by_name_as_well_as_by_number(cli, named, words, numbers):
    lines = cli("analyze", "-f", named, "-sets", *words).stdout.splitlines()
    assert [line.split()[0] for line in lines if line.startswith("SS")] == [f"SS{each}" for each in numbers]
    spec = InputOptions.sets.spec
    assert spec.parse(spec.text(spec.parse(",".join(words)))) == spec.parse(",".join(words))


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("Pres", "could be Pressure or Pres-XX"),
        ("Presure", "Did you mean Pressure"),
        ("zzz", "Choose Kinetic"),
    ],
)
def test_a_name_that_fits_no_single_set_is_refused_with_the_candidates(named, name, message):
    with pytest.raises(InputError, match=message) as refusal:
        read_data(named, sets=name)
    assert refusal.value.option == "input.sets"


def test_in_a_study_a_name_takes_that_set_of_every_file(named):
    other = named.with_name("b.xvg")
    other.write_bytes(named.read_bytes())
    assert [each.place for each in read_data([named, other], sets=["Pressure"]).sets] == [1, 6]
    assert [each.place for each in read_data([named, other], sets=["b.xvg: Pressure"]).sets] == [6]


def test_the_user_gives_kinds_and_periods(cli, named):
    data = read_data(named, kind={"Pressure": "angle", 3: "curve"}, period=20)
    assert [(each.kind, each.period) for each in data.sets[:3]] == [
        ("series", None),
        ("angle", 20),
        ("curve", None),
    ]
    assert {each.period for each in read_data(named, period=20).sets} == {20}
    cli("analyze", "-f", named, "-report", "-kind", "curve,1,Pres-XX=angle", "5=series")
    kinds = [each["kind"] for each in json.loads(Path("report.json").read_text())["sets"]]
    assert kinds == ["angle", "curve", "angle", "curve", "series"]


@pytest.mark.parametrize("text", ["angel", "9=angle", "Volume=curve", "0=angle", "1=angle,2", "3-1=curve"])
def test_a_bad_kind_is_refused_by_its_flag(cli, named, text):
    done = cli("analyze", "-f", named, "-kind", text)
    assert done.status == 1 and "Kind (-kind)" in done.stderr


@pytest.mark.parametrize(
    ("names", "usual"),
    [
        ("Bond Potential Temperature Pres-XX Pressure Density", "Potential Temperature Pressure"),
        ("Etot EPtot TEMP Volume", "EPtot TEMP"),
        ("BOND ENERGY GMAX", "ENERGY"),
        ("Potential usual other", "usual"),
    ],
)
def test_usual_stands_for_the_main_terms_that_vary(tmp_path, names, usual):
    columns = [*[NOISE] * (len(names.split()) - 1), np.ones(400)]
    path = table(tmp_path, TIME, *columns, header=f"#Time {names}")
    assert [each.name for each in read_data(path, sets="usual").sets] == usual.split()
