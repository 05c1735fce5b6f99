"""A study in the window, from the dropped folder on."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QApplication, QInputDialog, QMenu
from scipy import stats

from eigenscope.workspace.projects import read_project
from support.study_tables import STUDY, column_of, example_files

MEANS = np.array([column_of(path).mean() for path in example_files("rmsd")])


@pytest.fixture
def study(user):
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(STUDY)])
    copy, plain = Qt.DropAction.CopyAction, Qt.KeyboardModifier.NoModifier
    user.window.dropEvent(QDropEvent(QPointF(9, 9), copy, dropped, Qt.MouseButton.LeftButton, plain))
    user.wait()
    QApplication.activeModalWidget().open_button.click()
    user.wait()
    return user


def row(user, *names):
    item = user.window.data.tree.topLevelItem(0)
    for name in names:
        item = next(each for each in map(item.child, range(item.childCount())) if each.text(0) == name)
    return item


def choose(user, item, text, name=None):
    tree = user.window.data.tree
    tree.customContextMenuRequested.emit(tree.visualItemRect(item).center())
    menu = QApplication.activePopupWidget()
    assert isinstance(menu, QMenu)
    action = next(each for each in menu.actions() if each.text() == text)
    menu.hide()
    action.trigger()
    if name:
        dialog = user.window.findChildren(QInputDialog)[-1]
        dialog.setTextValue(name)
        dialog.accept()
    user.wait()


def shows_p_of(user, a, b):
    return f"p = {stats.ttest_ind(MEANS[a], MEANS[b], equal_var=False).pvalue:.2g}" in user.results


def test_a_folder_opens_on_the_bands_and_the_verdict_and_the_landscape_is_a_tab_away(study):
    assert shows_p_of(study, [0, 1, 2], [3, 4, 5]) and len(study.lines()) == 2
    study.show("Landscape")
    left, right = study.plots
    assert left.view.sceneBoundingRect().right() < right.view.sceneBoundingRect().left()
    assert_allclose(left.view.viewRange(), right.view.viewRange())
    assert abs(left.view.width() - right.view.width()) < 2

    x, y = (column_of(path)[2] for path in example_files("rmsd", "gyrate")[8:10])
    study.click(study.pixel(x, y, panel=1))
    assert "K8A/rep2 at 4 ps" in study.results


def test_runs_are_left_out_regrouped_and_renamed_with_undo_and_it_is_saved(study, tmp_path, answer):
    row(study, "wt", "rep1").setCheckState(0, Qt.CheckState.Unchecked)
    study.wait()
    assert shows_p_of(study, [1, 2], [3, 4, 5])
    choose(study, row(study, "K8A", "rep3"), "Move to wt")
    assert shows_p_of(study, [1, 2, 5], [3, 4])
    choose(study, row(study, "K8A"), "Rename…", "mutant")
    assert "mutant − wt" in study.results
    choose(study, row(study, "mutant"), "Rename…", "wt")  # refused, since it would pool them
    assert "mutant − wt" in study.results

    answer(tmp_path / "a.eigenscope")
    study.trigger("save")
    assert read_project(tmp_path / "a.eigenscope").document.settings == study.state.document.settings
    for _ in range(3):
        study.trigger("undo")
    assert shows_p_of(study, [0, 1, 2], [3, 4, 5])
    assert row(study, "wt", "rep1").checkState(0) == Qt.CheckState.Checked


def test_quick_ticks_are_all_kept(study):
    for names in (("wt", "rep1"), ("K8A", "rep1")):
        row(study, *names).setCheckState(0, Qt.CheckState.Unchecked)
    study.wait()
    assert shows_p_of(study, [1, 2], [4, 5])


def test_a_quantity_is_ticked_for_all_runs(study):
    row(study, "RMSF").setCheckState(0, Qt.CheckState.Checked)
    study.wait()
    assert [plot.panel.x.label for plot in study.plots] == ["Time (ps)", "Residue"]
    assert_allclose(
        study.lines(1)[1][1], np.mean([column_of(path) for path in example_files("rmsf")[3:]], axis=0)
    )
