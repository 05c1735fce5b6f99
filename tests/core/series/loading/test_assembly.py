import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope import InputError, compare_systems, read_data
from support.reports import said, window_report
from support.study_tables import TIME, column_of, example_files, noise, xvg


def test_the_files_of_a_run_are_its_quantities():
    data = read_data(example_files("rmsd", "gyrate", "rmsf"), sets=["RMSF", "Rg"])
    assert [series.name for series in data.sets[5:7]] == ["K8A/rep3: RMSF", "wt/rep1: Rg"]
    assert {(series.quantity, data.axis_of(series).label) for series in data.sets} == {
        ("RMSF", "Residue"),
        ("Rg", "Time (ps)"),
    }


def test_a_time_range_cuts_no_residues():
    data = read_data(example_files("rmsd", "rmsf")[:2], begin=500)
    assert [series.y.size for series in data.sets] == [251, 10] and "as its file has it" in said(data)


def test_a_tab_of_one_axis_leaves_out_the_other_and_says_so():
    report = window_report("integral", example_files("rmsd", "rmsf")[:2])
    assert [each.name for each in report.headlines] == ["RMSD"] and "RMSF is left out here" in said(report)


def test_runs_are_brought_to_one_unit_of_time_and_of_value(tmp_path):
    y = noise(0, 1)
    other = xvg(tmp_path / "r2.xvg", 10 * y, TIME / 1000, label="RMSD (Å)", along="Time (ns)")
    data = read_data([xvg(tmp_path / "r1.xvg", y), other])
    assert_allclose([data.sets[1].x, data.sets[1].y], [TIME, y])
    assert data.sets[1].unit == "nm" and "converted from Å to nm" in said(data)


@pytest.mark.parametrize(
    "other",
    [{"label": "RMSD"}, {"label": "Rg (nm)"}, {"header": '@ subtitle "LIG after lsq fit to Backbone"'}],
)
def test_what_may_be_unlike_is_never_pooled(tmp_path, other):
    first = xvg(tmp_path / "rep1.xvg", noise(0), header='@ subtitle "Backbone after lsq fit to Backbone"')
    systems = compare_systems(read_data([first, xvg(tmp_path / "rep2.xvg", noise(1), **other)])).systems
    assert [each.runs for each in systems] == [1, 1]


def test_one_legend_under_two_axis_labels_is_two_quantities(tmp_path):
    legend = '@ s0 legend "Protein"'
    files = [
        xvg(tmp_path / f"rep{k}.xvg", noise(k), label=f"{name} (nm)", header=legend)
        for k, name in enumerate(("RMSD", "Rg"))
    ]
    assert [series.quantity for series in read_data(files).sets] == ["Protein, RMSD", "Protein, Rg"]


def test_an_rmsd_of_other_atoms_in_another_run_is_a_warning(tmp_path):
    files = [
        xvg(tmp_path / f"rep{k}/rmsd.xvg", noise(k), header=f'@ subtitle "{group} after lsq fit to {group}"')
        for k, group in enumerate(("Backbone", "Protein"))
    ]
    assert "but of Protein fitted on Protein in rep1/rmsd.xvg" in said(read_data(files))


def test_parts_are_joined_and_the_later_of_repeated_times_counts(tmp_path):
    later = xvg(tmp_path / "rmsd.part0002.xvg", -TIME[100:], TIME[100:])
    data = read_data([later, xvg(tmp_path / "rmsd.xvg", TIME[:130])])
    (series,) = data.sets
    assert_allclose([series.x, series.y], [TIME, np.r_[TIME[:100], -TIME[100:]]])
    assert not series.irregularity and "30 repeated rows count once" in said(data)


@pytest.mark.parametrize(
    ("start", "message"), [(0, "starts again at 0 ps"), (1000, "gap from 798 ps to 1000 ps")]
)
def test_parts_that_do_not_follow_each_other_lose_no_row_and_are_a_warning(tmp_path, start, message):
    files = [xvg(tmp_path / f"a.part000{k}.xvg", noise(k), TIME + shift) for k, shift in ((1, 0), (2, start))]
    data = read_data(files)
    assert data.sets[0].y.size == 800 and message in said(data)


def test_angles_in_two_conventions_get_one_range(tmp_path):
    y = noise(0, -60, 10)
    files = [xvg(tmp_path / f"r{k}.xvg", each, label="Phi (deg)") for k, each in enumerate((y + 360, y))]
    assert_allclose([series.y for series in read_data(files).sets], [y, y])


def test_the_usual_terms_are_taken_from_every_run(tmp_path):
    files = [xvg(tmp_path / f"r{k}.xvg", noise(k), label="Potential (kJ/mol)") for k in range(15)]
    assert len(read_data(files, sets="usual").sets) == 15


def test_a_fault_names_the_folder_of_its_file(tmp_path):
    files = [xvg(tmp_path / f"rep{k}/rmsd.xvg", noise(k)) for k in (1, 2)]
    files[1].write_text(files[1].read_text() + "800 nan\n")
    assert "In rep2/rmsd.xvg" in said(read_data(files))
    files[1].write_text("")
    with pytest.raises(InputError, match=r"rep2/rmsd\.xvg"):
        read_data(files)


def test_each_run_is_held_against_the_cosine_of_its_own_column():
    files = example_files("rmsd")
    rows = window_report("cosine_content", files).tables[0].rows
    y = column_of(files[-1])
    assert_allclose(rows[-1][1:3], [1, 2 * (y @ np.cos(np.linspace(0, np.pi, 501))) ** 2 / (501 * y @ y)])
