import pytest

from eigenscope.base.errors import InputError
from support.logs import NAMD, NAMD_TITLE, namd_row
from support.tables import names, read_text, values, warnings

START = "Info: NAMD 2.14 for Linux\nInfo: TIMESTEP               2\nInfo: FIRST LDB TIMESTEP     50\n"


def test_the_energies_and_nothing_else(tmp_path):
    data = read_text(tmp_path, NAMD)

    assert names(data) == [("BOND", "kcal/mol"), ("TEMP", "K"), ("PRESSURE", "bar")]
    assert values(data) == [[1, 2, 3], [300, 301, 305], [-1, -2, -3]]
    assert (data.x.label, data.sets[0].x.tolist(), data.findings) == ("Time (ps)", [0, 0.2, 0.4], ())


@pytest.mark.parametrize(
    "sign", ["TCL: Minimizing for 1 steps", "MINIMIZER STARTING CONJUGATE GRADIENT ALGORITHM"]
)
def test_a_minimisation_stays_apart_from_the_dynamics(tmp_path, sign):
    text = f"{START}{sign}\n{NAMD_TITLE}{namd_row(0, 9)}{namd_row(1, 8)}TCL: Running for 100 steps\n"
    text += namd_row(1, 1, 300) + namd_row(101, 2, 310)
    data = read_text(tmp_path, text)

    assert [(each.name, each.kind, each.y.tolist()) for each in data.sets[1::3]] == [
        ("Minimisation: TEMP", "curve", [0, 0]),
        ("TEMP", "series", [300, 310]),
    ]
    assert data.x.label == "TS"
    dynamics = read_text(tmp_path, text, x_column="Time")
    assert (dynamics.x.label, len(dynamics.sets), dynamics.sets[0].dt) == ("Time (ps)", 3, 0.2)


def test_a_continued_run_has_rows_before_its_first_title(tmp_path):
    assert values(read_text(tmp_path, START + namd_row(900, 1) + NAMD_TITLE + namd_row(1000, 2)))[0] == [1, 2]
    with pytest.raises(InputError, match="from line 5 on, but no ETITLE"):
        read_text(tmp_path, START + namd_row(900, 1))


def test_the_mark_of_overflow_is_no_number(tmp_path):
    data = read_text(tmp_path, NAMD.replace("         1.0000", " 9999999999.9999"))

    assert values(data)[0] == [2, 3]
    assert "BOND (kcal/mol) is not a number at line 7" in warnings(data)[0]
