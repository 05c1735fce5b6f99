"""The Data dock."""

import numpy as np
from numpy.testing import assert_allclose
from PySide6.QtCore import Qt

from support.reports import data_file
from support.window import PEPTIDE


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
