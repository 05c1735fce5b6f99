"""What belongs to the whole window: undo, shortcuts and preferences."""

import shutil
from pathlib import Path

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMenu

from eigenscope.base.folders import user_folder
from eigenscope_gui.widgets.theme import DARK, theme


def test_undo_and_redo_cover_options(user, noise):
    user.open(noise[0])
    user.type("input.begin", "20")
    user.tick("input.derivative")

    user.trigger("undo")
    assert not user.row("input.derivative").editor.isChecked()
    user.trigger("undo")
    assert user.row("input.begin").editor.text() == ""
    user.trigger("redo")
    assert user.row("input.begin").editor.text() == "20"
    assert f"{noise[1][40:].mean():.6g}" in user.unfolded_results()


def test_shortcuts_work_while_a_field_has_the_focus(user, noise):
    user.open(noise[0])
    user.type("input.begin", "20")
    field = user.row("input.begin").editor
    user.window.activateWindow()
    field.setFocus()
    user.qtbot.waitUntil(field.hasFocus)

    QTest.keyClick(user.window.windowHandle(), Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)
    user.wait()

    assert user.state.document.settings.value("input.begin") is None


def test_layout_theme_and_recent_files_persist(user, new_user, noise):
    user.open(noise[0])
    user.trigger("dark")
    user.trigger("Data")
    user.page.splitter.moveSplitter(300, 1)
    user.window.close()

    later = new_user()
    later.press("noise.xvg")

    assert theme() == DARK
    assert not later.window.data.isVisible() and later.window.options.isVisible()
    assert later.page.splitter.sizes()[1] == pytest.approx(user.page.splitter.sizes()[1], abs=5)


def test_damaged_preferences_do_not_keep_the_window_from_opening(new_user):
    user_folder("config").mkdir()
    for text in ('{"recent": 3, "geometry": "???", "theme": []}', "[", "7"):
        (user_folder("config") / "preferences.json").write_text(text)
        assert new_user().window.welcome.isVisible()


def test_a_new_edit_discards_what_could_be_redone(user, noise):
    user.open(noise[0])
    user.type("input.begin", "20")
    user.trigger("undo")
    assert user.window.menus.actions["redo"].isEnabled()

    user.type("input.end", "80")

    assert not user.window.menus.actions["redo"].isEnabled()


def test_quick_edits_are_one_undo_step_only_if_they_are_of_one_option(user, noise, monkeypatch):
    monkeypatch.setattr("eigenscope_gui.runtime.state._MERGE_SECONDS", 1e9)
    user.open(noise[0])
    for key, text in (("input.begin", "20"), ("input.end", "80"), ("input.end", "70")):
        user.type(key, text)

    user.trigger("undo")

    assert (user.value("input.begin"), user.value("input.end")) == (20, None)


def test_resetting_an_analysis_leaves_the_input_and_other_analyses_alone(user, noise):
    user.open(noise[0])
    user.show("Block error")
    keys = ("input.begin", "autocorrelation.length", "block_error.min_blocks")
    for key in keys:
        user.type(key, "9")

    user.trigger("defaults")

    assert [user.value(key) for key in keys] == [9, 9, 4]


def test_the_recent_files_are_the_latest_eight_newest_first(user, noise, tmp_path):
    paths = [Path(shutil.copy(noise[0], tmp_path / f"{number}.xvg")) for number in range(10)]
    for path in paths:
        user.window.opener.open([path])
    user.wait()

    (menu,) = (each for each in user.window.findChildren(QMenu) if each.title() == "Open &recent")
    menu.aboutToShow.emit()

    assert [action.text() for action in menu.actions()] == [str(path) for path in paths[:1:-1]]


def test_two_windows_keep_each_others_preferences(new_user, noise):
    first, second = new_user(), new_user()
    first.open(noise[0])

    second.trigger("light")

    assert new_user().window.preferences.recent_files() == [noise[0]]
