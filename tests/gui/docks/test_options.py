"""The Options dock."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QScrollArea

from support.window import turn_wheel


def test_the_wheel_does_not_alter_a_value_that_it_passes_over(user, noise):
    user.open(noise[0])
    before = user.state.document.settings
    for key in ("input.derivative_points", "display.time_unit"):
        turn_wheel(user.row(key).editor, QPoint(5, 5))
    assert user.state.document.settings == before


def test_a_bad_value_is_explained_beside_its_option_and_changes_nothing(user, noise):
    user.open(noise[0])
    user.show("Block error")
    problem = user.row("block_error.min_blocks").problem

    user.type("block_error.min_blocks", "0")

    assert problem.isVisible() and problem.text().startswith("Fewest blocks must be")
    assert user.state.document.settings.value("block_error.min_blocks") == 4
    assert user.dots()


def test_search_finds_an_option_by_flag_or_by_name(user, noise):
    user.open(noise[0])
    fewest, begin = user.row("block_error.min_blocks"), user.row("input.begin")
    for words in ("-nbmin", "fewest blocks"):
        user.window.options.search.setText(words)
        user.wait()
        assert fewest.isVisible() and not begin.isVisible()


def test_leaving_a_tab_while_one_of_its_fields_has_the_focus_keeps_the_dock_at_the_top(user, noise):
    user.open(noise[0])
    user.window.activateWindow()
    user.show("Compare fits")
    user.window.options.focus_on("compare_fits.end")
    user.qtbot.waitUntil(user.row("compare_fits.end").editor.hasFocus)

    user.state.show("block_error")
    user.wait()

    assert user.window.options.findChild(QScrollArea).verticalScrollBar().value() == 0


def test_an_option_says_when_another_leaves_it_without_effect(user, noise):
    user.open(noise[0])
    assert "no effect" in user.row("input.derivative_points").toolTip()
    user.tick("input.derivative")
    assert "no effect" not in user.row("input.derivative_points").toolTip()


def test_a_result_that_arrives_does_not_erase_half_typed_text(user, noise):
    user.open(noise[0])
    field = user.row("input.begin").editor
    QTest.keyClicks(field, "2")

    user.trigger("reload")
    QTest.keyClicks(field, "5")
    QTest.keyClick(field, Qt.Key.Key_Return)

    assert user.value("input.begin") == 25
