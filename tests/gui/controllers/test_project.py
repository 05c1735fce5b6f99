"""Project files and the recovery copy."""

import shutil

import pytest
from numpy.testing import assert_allclose
from PySide6.QtWidgets import QMessageBox

from eigenscope.base.folders import user_folder
from support.window import PATIENCE


def test_a_project_restores_files_options_and_views(edited, new_user, tmp_path, answer):
    edited.drag(edited.pixel(2, 0.5), edited.pixel(3, 0.5))
    answer(tmp_path / "work")
    edited.trigger("save")
    assert not edited.window.isWindowModified()

    later = new_user()
    later.open(tmp_path / "work.eigenscope")

    assert later.state.document.view == "autocorrelation"
    assert later.row("autocorrelation.length").editor.text() == "12"
    assert later.plots[0].limits(0) == pytest.approx(edited.plots[0].limits(0))


def test_a_project_asks_where_a_moved_file_went(edited, new_user, noise, tmp_path, answer):
    edited.window.projects.save_to(tmp_path / "work.eigenscope")
    (tmp_path / "moved").mkdir()
    answer(shutil.move(noise[0], tmp_path / "moved"))

    later = new_user()
    later.open(tmp_path / "work.eigenscope")
    assert "noise.xvg" in later.window.banner.label.text()
    later.press("Locate")

    assert_allclose(later.lines()[0], edited.lines()[0])


@pytest.mark.parametrize(
    ("choice", "closes", "saves"), [("Cancel", False, False), ("Discard", True, False), ("Save", True, True)]
)
def test_closing_with_unsaved_changes_asks(edited, monkeypatch, tmp_path, answer, choice, closes, saves):
    monkeypatch.setattr(QMessageBox, "exec", lambda _box: QMessageBox.StandardButton[choice])
    answer(tmp_path / "work.eigenscope")
    assert edited.window.close() == closes
    assert (tmp_path / "work.eigenscope").exists() == saves


def test_closing_after_only_looking_does_not_ask(user, noise, monkeypatch):
    monkeypatch.setattr(QMessageBox, "exec", lambda _box: pytest.fail("asked"))
    user.open(noise[0])
    user.show("Block error")
    assert user.window.close()


def test_work_is_recovered_after_a_crash_but_not_taken_from_a_running_window(edited, new_user):
    edited.window.projects.write_recovery_copy()
    edited.qtbot.waitUntil(lambda: not edited.window.jobs.running("recovery"))
    assert not new_user().window.banner.isVisible()

    (copy,) = (user_folder("config") / "recovery").glob("*.eigenscope")
    shutil.copy(copy, copy.with_stem("crashed"))  # as a dead process leaves it: with nobody holding its lock
    later = new_user()
    later.press("Recover")

    assert_allclose(later.lines()[0], edited.lines()[0])
    assert later.window.isWindowModified()


def test_a_clean_exit_leaves_nothing_to_recover(edited, new_user, monkeypatch):
    folder = user_folder("config") / "recovery"
    edited.qtbot.waitUntil(lambda: any(folder.glob("[!p]*.eigenscope")), timeout=PATIENCE)  # not partial-…
    monkeypatch.setattr(QMessageBox, "exec", lambda _box: QMessageBox.StandardButton.Discard)

    assert edited.window.close()

    assert not list(folder.iterdir())
    assert not new_user().window.banner.isVisible()


def test_a_saved_project_is_modified_by_an_edit_until_that_is_undone(edited, tmp_path, answer):
    answer(tmp_path / "work")
    edited.trigger("save")

    edited.type("input.begin", "20")
    assert edited.window.isWindowModified()
    edited.trigger("undo")
    assert not edited.window.isWindowModified()


def test_undo_does_not_reach_back_into_another_project(edited, tmp_path, answer):
    answer(tmp_path / "work")
    edited.trigger("save")

    edited.trigger("new")

    assert not edited.window.menus.actions["undo"].isEnabled()


def test_recovered_work_is_saved_to_the_project_that_it_came_from(edited, new_user, tmp_path):
    edited.window.projects.save_to(tmp_path / "thesis.eigenscope")
    edited.type("input.begin", "20")
    edited.window.projects.write_recovery_copy()
    edited.qtbot.waitUntil(lambda: not edited.window.jobs.running("recovery"))
    for path in list((user_folder("config") / "recovery").iterdir()):
        if path.suffix != ".lock":
            shutil.copy(path, path.with_stem("crashed"))

    later = new_user()
    later.press("Recover")
    assert "thesis.eigenscope" in later.window.windowTitle() and later.window.isWindowModified()
    later.trigger("save")

    assert '"input.begin": 20' in (tmp_path / "thesis.eigenscope").read_text()
