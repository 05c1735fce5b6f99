from support.logs import AMBER, AMBER_RULE, AMBER_START, amber_step, amber_summary
from support.tables import names, notes, read_text, values, warnings


def minimised(step, energy):
    return (
        "   NSTEP       ENERGY          RMS            GMAX         NAME    NUMBER\n"
        f"{step:7} {energy:16.4E}     1.2500E+02     9.0000E+03     O        3555\n\n"
        " BOND    =       37.5000  1-4 VDW =      464.5000\n EAMBER  =      -12.0000\n\n"
    )


def test_averages_and_fluctuations_are_no_frames(tmp_path):
    data = read_text(tmp_path, AMBER)

    assert names(data) == [
        ("TEMP", "K"),
        ("PRESS", "bar"),
        ("Etot", "kcal/mol"),
        ("1-4 NB", "kcal/mol"),
        ("VOLUME", "Å³"),
    ]
    assert values(data)[0] == [290, 300, 313]
    assert (data.x.label, data.sets[0].x.tolist(), data.findings) == ("Time (ps)", [0, 1, 2], ())


def test_a_summary_is_no_frame_even_at_a_step_that_was_not_printed(tmp_path):
    assert values(read_text(tmp_path, amber_step(0, 290) + amber_summary(700)))[0] == [290]


def test_lines_picked_out_with_grep(tmp_path):
    text = "".join(line for line in AMBER.splitlines(True) if "NSTEP" in line)
    assert values(read_text(tmp_path, text))[0] == [290, 300, 313]


def test_a_minimisation_is_a_curve_with_its_last_step_once(tmp_path):
    text = minimised(1, -90) + minimised(50, -95) + "   FINAL RESULTS\n\n" + minimised(50, -95)
    data = read_text(tmp_path, AMBER_START + text + "   5.  TIMINGS\n Total time = 5\n")

    assert [name for name, _ in names(data)] == ["ENERGY", "RMS", "GMAX", "BOND", "1-4 VDW", "EAMBER"]
    assert (data.x.name, data.sets[0].x.tolist(), values(data)[0]) == ("NSTEP", [1, 50], [-90, -95])
    assert {series.kind for series in data.sets} == {"curve"}


def test_a_rescored_trajectory_is_a_series_of_its_frames(tmp_path):
    text = "".join(
        f"minimizing coord set #{frame:7}\n{minimised(1, 0)}   FINAL RESULTS\n{minimised(1, -frame)}"
        for frame in (1, 2, 3)
    )
    data = read_text(tmp_path, AMBER_START + text)
    assert (data.x.name, data.sets[0].kind, values(data)[0]) == ("Frame", "series", [-1, -2, -3])


def test_each_ti_region_has_its_own_sets(tmp_path):
    def region(number, step):
        softcore = f"  Softcore part of the system:  5 atoms,   TEMP(K)    = {number}.00\n SC_Etot=  3.0000\n"
        frame = amber_step(step, 300 + number, f" DV/DL  = {step:14.4f}\n")
        return f"| TI region  {number}\n\n{frame}{softcore}{AMBER_RULE}"

    mbar = f"MBAR Energy analysis:\nEnergy at 0.0000 =  -10.5\n{AMBER_RULE}"
    steps = "".join(mbar + region(1, step) + region(2, step) for step in (500, 1000))
    end = "".join(
        f"| TI region  {number}\n{amber_summary(1000)} DV/DL, AVERAGES OVER 2 STEPS\n{amber_step(1000, 0)}"
        for number in (1, 2)
    )
    data = read_text(tmp_path, AMBER_START + steps + end)
    found = {series.name: series.y.tolist() for series in data.sets}

    assert len(found) == 16
    assert (found["TI region 1: TEMP"], found["TI region 2: TEMP"]) == ([301, 301], [302, 302])
    assert (found["TI region 1: DV/DL"], found["TI region 2: SC_TEMP"]) == ([500, 1000], [2, 2])
    assert data.findings == ()


def test_stars_lose_only_their_own_value(tmp_path):
    data = read_text(tmp_path, AMBER.replace("     -300.0000", "*" * 14))

    assert (values(data)[0], values(data)[2]) == ([290, 300, 313], [-290, -313])
    assert "Etot (kcal/mol) is not a number at line 15" in warnings(data)[0]


def test_a_term_that_comes_later_and_a_warning_within_a_step(tmp_path):
    more = " EAMBER (non-restraint)  =      -7.5000\nvlimit exceeded for step 3; vmax = 28.5\n"
    data = read_text(tmp_path, amber_step(0, 290) + amber_step(500, 300, more))

    assert names(data)[5:] == [("EAMBER (non-restraint)", "kcal/mol")]
    assert (data.sets[5].x.tolist(), values(data)[5]) == ([1], [-7.5])


def test_a_pressure_that_was_never_computed_is_pointed_out(tmp_path):
    assert "did not compute" in notes(read_text(tmp_path, AMBER.replace("-4.5", " 0.0")))[0]
