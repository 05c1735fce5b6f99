"""What belongs to the whole window: undo, shortcuts and preferences."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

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
    assert f"{noise[1][40:].mean():.6g}" in user.results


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
    user.page.splitter.setSizes([300, 300])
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
