"""The Data dock."""

import re

import numpy as np
from numpy.testing import assert_allclose
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtTest import QTest

from eigenscope.workspace.command_line import equivalent_command
from eigenscope_gui.widgets.label_delegate import LABEL_ROLE
from support.reports import data_file
from support.study_tables import example_files
from support.window import PEPTIDE, pixels_of


def test_sets_are_chosen_in_the_dock_and_hidden_by_the_legend(user, tmp_path):
    a, b = np.random.default_rng(2).normal(size=(2, 50))
    user.open(data_file(tmp_path / "two.xvg", np.arange(50.0), a, b, units=["nm", "nm"]))
    assert len(user.lines()) == 2

    user.page.figure.legend.linkActivated.emit("0")
    user.wait()
    assert_allclose([y for _, y in user.lines()], [b])
    user.page.figure.legend.linkActivated.emit("0")
    user.wait()

    user.window.data.tree.topLevelItem(0).child(1).setCheckState(0, Qt.CheckState.Unchecked)
    user.wait()
    assert_allclose([y for _, y in user.lines()], [a])


def test_files_of_one_name_are_told_apart_by_their_folders(user, tmp_path):
    for name in ("one", "two"):
        (tmp_path / name).mkdir()
        user.open(data_file(tmp_path / name / "e.xvg", np.arange(9.0), np.arange(9.0)))
    assert [user.window.data.tree.topLevelItem(i).text(0).strip() for i in (0, 1)] == [
        "one/e.xvg",
        "two/e.xvg",
    ]


def test_two_open_runs_are_compared_with_one_click(user):
    user.open(PEPTIDE / "eigenvec2.trr")
    user.open(PEPTIDE / "eigenvec.trr")
    user.press("Compare with")
    assert user.state.document.settings.value("second.vectors").name == "eigenvec2.trr"
    assert "RMSIP" in user.results


def test_the_ticks_show_the_sets_that_the_options_choose(user, tmp_path):
    columns = np.random.default_rng(2).normal(size=(3, 50))
    user.open(data_file(tmp_path / "three.xvg", np.arange(50.0), *columns, units=["nm"] * 3))

    user.type("input.sets", "2")

    listed = user.window.data.tree.topLevelItem(0)
    ticked = [listed.child(index).checkState(0) == Qt.CheckState.Checked for index in range(3)]
    assert ticked == [False, True, False]
    assert_allclose([y for _, y in user.lines()], [columns[1]])


def click_cell(user, row, column):
    tree = user.window.data.tree
    cell = tree.visualRect(tree.indexFromItem(tree.topLevelItem(0).child(row), column))
    QTest.mouseClick(tree.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())
    user.wait()


def listed(user, column=0):
    document = user.window.data.tree.topLevelItem(0)
    return [document.child(row).text(column) for row in range(document.childCount())]


def test_the_kind_of_a_set_is_shown_and_one_click_changes_it(user, tmp_path):
    swing = 10 * np.random.default_rng(4).normal(size=300)
    user.open(data_file(tmp_path / "a.xvg", np.arange(300.0), swing, swing % 360 - 180, units=["nm", "deg"]))
    assert listed(user, 1) == ["series", "angle"] and "circular mean" in user.results

    click_cell(user, 1, 1)
    assert listed(user, 1) == ["series", "curve"] and "circular mean" not in user.results
    assert "-kind 2=curve" in equivalent_command(user.state.document)
    user.trigger("undo")
    assert listed(user, 1) == ["series", "angle"]


def test_a_guess_is_marked_and_has_its_switch_beside_the_result(user, tmp_path):
    np.savetxt(tmp_path / "a.dat", np.c_[1:201, np.random.default_rng(5).uniform(0.1, 0.2, 200)])
    user.open(tmp_path / "a.dat")
    assert listed(user, 1) == ["series?"] and "95 %" in user.results
    link = re.search(r'href="(act:\d+)">(?:<span[^>]*>)?It.is.a.curve', user.page.results.toHtml())[1]

    user.page.results.anchorClicked.emit(link)
    user.wait()
    assert listed(user, 1) == ["curve"] and "95 %" not in user.results


def test_the_search_finds_a_set_beyond_those_listed_and_its_tick_is_that_sets(user, tmp_path):
    values = np.arange(400.0) + np.random.default_rng(6).normal(size=(5, 400)) / 100
    header = "Time " + " ".join(f"term{number}" for number in range(1, 401))
    np.savetxt(tmp_path / "wide.dat", np.c_[0:5, values], header=header)
    user.open(tmp_path / "wide.dat")
    user.type("input.sets", "term2")

    QTest.keyClicks(user.window.data.search, "TERM377")
    assert listed(user) == ["term377"]
    user.window.data.tree.topLevelItem(0).child(0).setCheckState(0, Qt.CheckState.Checked)
    user.wait()
    assert [line.split()[0] for line in user.results.splitlines() if line.startswith("term")][:2] == [
        "term2",
        "term377",
    ]


def test_a_subscript_is_drawn_lowered_and_not_after_an_underscore(user):
    user.open(*example_files("gyrate"))
    tree = user.window.data.tree
    (item,) = tree.findItems("Rg_X", Qt.MatchFlag.MatchRecursive)

    def ink_width():
        area = tree.visualRect(tree.indexFromItem(item))
        pixels = pixels_of(tree.viewport())[area.top() : area.bottom(), area.left() : area.right()]
        return np.ptp(np.nonzero(np.abs(pixels - pixels[0, -1]).sum(axis=(0, 2)) > 0.5))

    lowered = ink_width()
    with QSignalBlocker(tree):
        item.setData(0, LABEL_ROLE, None)
    assert 3 < ink_width() - lowered < tree.fontMetrics().horizontalAdvance("_X")
