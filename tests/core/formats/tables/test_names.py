"""The names that a file gives survive, and none is made up."""

from math import pi

import pytest

from support.logs import COLVARS, SECTIONS
from support.tables import names, read_text, values, warnings


def bare_names(data):
    return [name for name, _ in names(data)]


def test_the_labels_of_a_namd_cell_file(tmp_path):
    title = "# NAMD extended system trajectory file\n#$LABELS step a_x b_y\n"
    data = read_text(tmp_path, f"{title}0 40 41\n{title}100 42 43\n")
    assert (data.x.name, bare_names(data), values(data)) == ("step", ["a_x", "b_y"], [[40, 42], [41, 43]])


def test_each_component_of_a_colvars_vector_keeps_the_name(tmp_path):
    data = read_text(tmp_path, COLVARS + "# step  d  v\n20 3.5 ( 7.0 , 8.0 , 9.0 )")

    assert bare_names(data) == ["d", "v.x", "v.y", "v.z"]
    assert (values(data)[0], values(data)[3], warnings(data)) == ([1.5, 2.5, 3.5], [3, 6, 9], [])
    turned = read_text(tmp_path, "# step q a\n0 ( 1 , 0 , 0 , 0 ) 5\n1 ( 0 , 1 , 0 , 0 ) 6\n")
    assert bare_names(turned) == ["q.1", "q.2", "q.3", "q.4", "a"]


def test_double_tabs_and_the_errors_of_wham(tmp_path):
    title = "#Coor\t\tFree\t+/-\t\tProb\t\t+/-\n"
    data = read_text(tmp_path, f"{title}1.0\t4.0\t0.5\t0.2\t-nan\n2.0\t3.0\t0.25\t0.8\t-nan\n")

    assert (data.x.name, bare_names(data), values(data)) == ("Coor", ["Free", "Prob"], [[4, 3], [0.2, 0.8]])
    assert (data.sets[0].dy.tolist(), data.sets[1].dy) == ([0.5, 0.25], None)


def test_the_sections_of_one_csv_name_their_sets(tmp_path):
    data = read_text(tmp_path, SECTIONS)

    assert bare_names(data)[::2] == ["Complex Energy Terms: EEL", "Delta Energy Terms: EEL"]
    assert (values(data)[::2], data.findings) == ([[10, 11, 12], [20, 21, 22]], ())
    both = read_text(tmp_path, SECTIONS + SECTIONS.replace("GENERALIZED BORN", "PB").replace("EEL", "EPB"))
    assert bare_names(both)[2::4] == [
        "GENERALIZED BORN, Delta Energy Terms: EEL",
        "PB, Delta Energy Terms: EPB",
    ]


def test_sections_may_share_a_title_and_differ_in_their_columns(tmp_path):
    text = "GB:\nDelta\nFrame #,1-4 VDW,TOTAL\n1,5,1\n2,6,2\n\n"
    text += "PB:\nDelta\nFrame #,EEL,EPB,TOTAL\n1,0,0,3\n2,0,0,4\n"
    data = read_text(tmp_path, text)

    assert bare_names(data)[::4] == ["GB, Delta: 1-4 VDW", "PB, Delta: TOTAL"]
    assert (values(data)[::4], data.findings) == ([[5, 6], [3, 4]], ())


def test_new_names_after_an_empty_line_are_used(tmp_path):
    data = read_text(tmp_path, "Time a\n0 1\n1 2\n\nTime b\n0 3\n1 4\n")
    assert (bare_names(data), values(data)) == (["a", "b"], [[1, 2], [3, 4]])


def test_a_lone_at_sign_parts_sets(tmp_path):
    outline = "0 {0}\n1 {0}\n1 5\n2 5\n"
    title = '@ xaxis label "dH (kJ/mol)"\n@ s0 legend "a"\n@ s1 legend "b"\n'
    data = read_text(tmp_path, f"{title}@\n{outline.format(1)}@\n{outline.format(2)}")
    assert (bare_names(data), values(data), data.findings) == (["a", "b"], [[1, 1, 5, 5], [2, 2, 5, 5]], ())


@pytest.mark.parametrize(("title", "label"), [("", "x"), ('@ xaxis label "(nm)"\n', "x (nm)")])
def test_an_unnamed_x_is_not_called_time(tmp_path, title, label):
    assert read_text(tmp_path, f"{title}0 1\n1 2\n").x.label == label


@pytest.mark.parametrize(
    ("low", "high", "wraps"),
    [
        ("-pi", "pi", (-pi, pi)),
        ("0", "2*pi", (0, 2 * pi)),
        ("0.0", "2pi", (0, 2 * pi)),
        ("-pi/2", "+0.5*pi", (-pi / 2, pi / 2)),
        ("-1.5", "1.5e1", (-1.5, 15)),
        ("1", "1", None),
        ("a", "b", None),
    ],
)
def test_plumed_gives_the_period_of_a_variable(tmp_path, low, high, wraps):
    text = f"#! FIELDS time psi d\n#! SET min_psi {low}\n#! SET max_psi {high}\n0 1 2\n1 1 3\n"
    psi, other = read_text(tmp_path, text).sets

    assert (psi.kind, psi.wraps, "header" in psi.kind_reason) == (
        "angle" if wraps else "series",
        wraps,
        bool(wraps),
    )
    assert (other.kind, other.wraps) == ("series", None)


def test_a_plumed_grid_is_a_curve(tmp_path):
    settings = "".join(f"#! SET {each}\n" for each in ("min_d 0", "max_d 1", "nbins_d 2", "periodic_d false"))
    (free,) = read_text(tmp_path, f"#! FIELDS d file.free\n{settings}0 5\n1 6\n").sets
    assert (free.name, free.kind) == ("file.free", "curve")
