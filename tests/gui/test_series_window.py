"""A data file in the real window: widgets and mouse in, plotted numbers out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QEvent, QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent, QPainter, QPicture, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QScrollArea

from eigenscope_gui.plots.items import Dots
from support.reports import data_file
from support.window import LEFT, NO_BUTTON, PATIENCE, mouse


def direct_autocorrelation(y, lags):
    return np.array([y[: y.size - k] @ y[k:] / (y.size - k) for k in range(lags)])


def turn_wheel(widget, point):
    plain = Qt.KeyboardModifier.NoModifier
    where = (QPointF(point), QPointF(widget.mapToGlobal(point)))
    event = QWheelEvent(
        *where, QPoint(), QPoint(0, 240), NO_BUTTON, plain, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(widget, event)


def test_a_dropped_file_is_plotted_and_named_in_the_title(user, noise):
    path, y = noise
    assert user.window.welcome.isVisible()
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(path)])

    user.window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, LEFT, Qt.KeyboardModifier.NoModifier)
    )
    user.wait()

    assert "noise.xvg" in user.window.windowTitle() and "Eigenscope" in user.window.windowTitle()
    assert_allclose(user.lines()[0], (0.5 * np.arange(200), y))
    assert f"{y.mean():.6g}" in user.results


def test_the_autocorrelation_follows_its_widgets(user, noise):
    path, y = noise
    user.open(path)
    user.show("Autocorrelation")

    user.type("autocorrelation.length", "8")
    centred = direct_autocorrelation(y - y.mean(), 8)
    assert_allclose(user.lines()[0], (0.5 * np.arange(8), centred / centred[0]), atol=1e-12)

    user.tick("autocorrelation.normalize")
    user.tick("autocorrelation.subtract_mean")
    assert_allclose(user.lines()[0][1], direct_autocorrelation(y, 8))


def test_block_errors_are_plotted_with_a_curve_over_them(user, noise):
    path, y = noise
    user.open(path)
    user.show("Block error")
    user.type("block_error.min_blocks", "10")

    (log_length, error), *_ = user.dots()
    assert 10 ** log_length[-1] == pytest.approx(10.0)
    assert error[-1] == pytest.approx(y.reshape(10, 20).mean(axis=1).std(ddof=1) / np.sqrt(10))
    assert user.lines()[0][1].mean() == pytest.approx(error.mean(), rel=0.2)


def test_a_burst_of_changes_ends_on_the_last_one(user, noise):
    path, y = noise
    user.open(path)
    user.show("Autocorrelation")
    shown = []
    user.window.runner.finished.connect(lambda outcome: shown.append(outcome.document is user.state.document))

    for lags in (*range(40, 10, -1), 7):
        user.type("autocorrelation.length", str(lags), wait=False)
        QApplication.processEvents()
    user.wait()

    centred = direct_autocorrelation(y - y.mean(), 7)
    assert_allclose(user.lines()[0][1], centred / centred[0], atol=1e-12)
    assert shown and all(shown)


def test_dragging_the_range_sets_the_dock_and_the_mean(user, noise):
    path, y = noise
    user.open(path)

    user.drag(user.pixel(0, 6), user.pixel(40, 6))

    begin = float(user.row("input.begin").editor.text())
    assert begin == pytest.approx(40, abs=0.5)
    assert f"{y[0.5 * np.arange(200) >= begin].mean():.6g}" in user.results

    user.drag(user.pixel(begin, 6), user.pixel(-1, 6))
    assert user.state.document.settings.value("input.begin") is None


def test_dragging_a_bin_edge_sets_the_width(user, noise):
    user.open(noise[0])
    user.show("Distribution")
    (handle,) = user.plots[0].panel.handles

    user.drag(user.pixel(handle.origin + handle.width, 0.1), user.pixel(handle.origin + 1.0, 0.1))

    assert float(user.row("distribution.bin_width").editor.text()) == pytest.approx(1.0, abs=0.03)


def test_zoom_survives_an_option_change_until_it_is_reset(user, noise):
    user.open(noise[0])
    whole = user.plots[0].limits(0)
    turn_wheel(user.page.figure.panels.viewport(), user.pixel(50, 5))
    zoomed = user.plots[0].limits(0)
    assert np.ptp(zoomed) < 0.8 * np.ptp(whole)

    user.type("input.begin", "10")
    assert user.plots[0].limits(0) == pytest.approx(zoomed)

    user.trigger("zoom")
    assert user.plots[0].limits(0) == pytest.approx(whole)


def test_axes_switch_to_log_and_time_to_another_unit(user, noise):
    path, y = noise
    user.open(path)

    user.page.figure.log_buttons[1].click()
    user.choose("display.time_unit", "ns")

    assert_allclose(user.lines()[0], (0.0005 * np.arange(200), np.log10(y)))
    assert user.plots[0].x_label.text == "Time (ns)"


def test_the_wheel_does_not_alter_a_value_that_it_passes_over(user, noise):
    user.open(noise[0])
    before = user.state.document.settings
    for key in ("input.derivative_points", "display.time_unit"):
        turn_wheel(user.row(key).editor, QPoint(5, 5))
    assert user.state.document.settings == before


def test_a_bad_value_is_explained_beside_its_option_and_changes_nothing(user, noise):
    user.open(noise[0])
    user.show("Block error")

    user.type("block_error.min_blocks", "0")

    problem = user.row("block_error.min_blocks").problem
    assert problem.isVisible() and "-nbmin" in problem.text()
    assert user.state.document.settings.value("block_error.min_blocks") == 4
    assert user.dots()


def test_an_empty_range_is_explained_in_place_and_can_be_reset(user, noise):
    user.open(noise[0])
    user.type("input.begin", "1e6")
    assert "From" in user.message
    assert not user.window.menus.actions["figure"].isEnabled()

    user.press("Reset")

    assert len(user.lines()[0][0]) == 200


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


def test_files_are_overlaid(user, noise, tmp_path, answer):
    user.open(noise[0])
    answer(data_file(tmp_path / "other.xvg", 0.5 * np.arange(200), noise[1][::-1], units=["nm"]))

    user.trigger("overlay")

    assert_allclose([y for _, y in user.lines()], [noise[1], noise[1][::-1]])


def test_a_growing_file_is_followed(user, noise):
    user.open(noise[0])
    user.trigger("follow")

    with noise[0].open("a") as file:
        file.write("100 7.25\n")

    user.qtbot.waitUntil(lambda: user.window.is_settled and user.lines()[0][1][-1] == 7.25, timeout=PATIENCE)


def test_the_cursor_reads_out_its_place(user, noise):
    user.open(noise[0])
    mouse(user.page.figure.panels.viewport(), QEvent.Type.MouseMove, user.pixel(30, 6), NO_BUTTON, NO_BUTTON)
    words = user.window.status.readout.text().split()
    assert float(words[words.index("ps") - 1]) == pytest.approx(30, abs=0.3)
    assert float(words[words.index("nm") - 1]) == pytest.approx(6, abs=0.05)


def test_the_keyboard_pans_and_steps(user, noise):
    user.open(noise[0])
    low, high = user.plots[0].limits(0)
    QTest.keyClick(user.page.figure.panels, Qt.Key.Key_Right)
    assert user.plots[0].limits(0)[0] == pytest.approx(low + 0.1 * (high - low))

    QTest.keyClick(user.row("input.derivative_points").editor, Qt.Key.Key_Up)
    assert user.state.document.settings.value("input.derivative_points") == 2


def test_search_finds_an_option_by_flag_or_by_name(user, noise):
    user.open(noise[0])
    fewest, begin = user.row("block_error.min_blocks"), user.row("input.begin")
    for words in ("-nbmin", "fewest blocks"):
        user.window.options.search.setText(words)
        user.wait()
        assert fewest.isVisible() and not begin.isVisible()


def test_a_pasted_line_sets_up_the_window_and_the_command_tab_repeats_it(user, noise):
    user.open(noise[0])
    user.page.panes.bar.setCurrentIndex(2)

    QTest.keyClicks(user.page.command.entry, "gmx analyze -f tutorial.xvg -ee err.xvg -b 25; touch ran")
    QTest.keyClick(user.page.command.entry, Qt.Key.Key_Return)
    user.wait()

    assert user.state.document.view == "block_error"
    assert "tutorial.xvg was not found, so the open noise.xvg is used" in user.window.banner.label.text()
    assert user.row("input.begin").editor.text() == "25"
    user.qtbot.waitUntil(lambda: "analyze -f noise.xvg -b 25 -ee" in user.page.command.command.toPlainText())
    assert not list(noise[0].parent.glob("ran"))


def test_the_method_tab_typesets_the_formula(user, noise):
    user.open(noise[0])
    user.show("Block error")
    user.page.panes.bar.setCurrentIndex(1)
    user.qtbot.waitUntil(lambda: "<img" in user.page.method.toHtml(), timeout=PATIENCE)
    assert "Hess" in user.page.method.toPlainText()


def test_text_from_a_file_stays_text(user, tmp_path):
    name = "<b>x</b> & <img src=y>"
    path = tmp_path / "a&b <i>.xvg"
    rows = "".join(f"{i} {i % 3} {i % 4}\n" for i in range(30))
    path.write_text(f'@ title "{name}"\n@ s0 legend "{name}"\n@ s1 legend "other"\n{rows}')

    user.open(path)

    assert name in user.results
    for label in (user.page.figure.title, user.page.figure.legend):
        assert "&lt;b&gt;x&lt;/b&gt; &amp; &lt;img" in label.text()


def test_an_unreadable_file_names_the_cause_and_leads_to_the_preview(user, tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("nothing but words\nhere\n")
    user.open(path, tmp_path / "absent.xvg")
    assert "notes.txt" in user.message
    assert "absent.xvg" in user.window.banner.label.text()

    user.press("See how")

    assert "nothing but words" in user.page.table.text()


def test_real_projections_open_as_six_sets(user, field):
    user.open(field / "anaeig_proj.xvg")
    assert user.window.data.tree.topLevelItem(0).childCount() == 6
    user.show("Cosine content")
    assert "0.289138" in user.results


def test_real_hydrogen_bond_counts_show_their_block_error_fit(user, field):
    user.open(field / "hbond_num.xvg")
    user.show("Block error")
    (length, error), (curve_length, curve) = user.dots()[0], user.lines()[0]
    assert_allclose(np.interp(length, curve_length, curve), error, rtol=0.3)


def test_every_real_file_opens(user, field):
    for path in sorted(field.iterdir()):
        if path.is_file() and path.suffix not in (".md", ".ndx"):
            user.open(path)
            assert user.state.document.title == path.name
            assert user.lines() or user.dots() or user.plots[0].items, path.name


def test_a_finding_links_to_the_option_that_it_names(user, tmp_path):
    y = np.random.default_rng(3).normal(size=500) + 30 * np.exp(-np.arange(500) / 10)
    user.open(data_file(tmp_path / "relaxing.xvg", np.arange(500.0), y))
    assert "(From)" in user.results and "option:input.begin" in user.page.results.toHtml()
    assert user.state.document.settings.value("input.begin") is None

    user.page.results.anchorClicked.emit("act:0")

    assert 20 < user.state.document.settings.value("input.begin") < 120


def test_a_hidden_set_takes_its_faint_part_along(user, noise):
    user.open(noise[0])
    user.type("input.begin", "50")
    user.page.figure.toggle("A")
    user.wait()
    assert not user.lines()


def test_files_of_one_name_are_told_apart_by_their_folders(user, tmp_path):
    for name in ("one", "two"):
        (tmp_path / name).mkdir()
        user.open(data_file(tmp_path / name / "e.xvg", np.arange(9.0), np.arange(9.0)))
    assert [user.window.data.tree.topLevelItem(i).text(0).strip() for i in (0, 1)] == [
        "one/e.xvg",
        "two/e.xvg",
    ]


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


def test_every_tick_has_its_number_at_any_height(user, tmp_path):
    user.open(data_file(tmp_path / "narrow.xvg", np.arange(20.0), np.linspace(1.3, 1.72, 20)))
    axis, picture = user.plots[0].y_axis, QPicture()
    for height in range(640, 780):
        user.window.resize(1366, height)
        QApplication.processEvents()
        with QPainter(picture) as painter:
            _, ticks, numbers = axis.generateDrawSpecs(painter)
        assert len(numbers) == len(ticks) > 1, height


def test_of_hundreds_of_sets_the_first_are_shown_and_all_are_kept(user, tmp_path):
    values = np.random.default_rng(0).normal(size=(20, 400))
    np.savetxt(tmp_path / "wide.xvg", np.column_stack([np.arange(20), values]))
    user.open(tmp_path / "wide.xvg")

    shown = user.dots()
    assert 20 < len(shown) <= 32
    assert_allclose([y for _, y in shown], values.T[: len(shown)])
    assert sum(isinstance(item, Dots) for item in user.plots[0].items) == 1
    assert (
        len([layer for layer in user.window.runner.figure.panels[0].layers if layer.name.startswith("Set")])
        == 400
    )
    assert "\nError of the mean" in user.results and "\nStatistics" in user.results
    assert "and 376 more rows" in user.results
    assert user.page.results.viewport().updatesEnabled() and user.page.pages.updatesEnabled()
    listed = user.window.data.tree.topLevelItem(0)
    assert listed.child(listed.childCount() - 1).text(0).startswith("100 more")


def test_leaving_a_tab_while_one_of_its_fields_has_the_focus_keeps_the_dock_at_the_top(user, noise):
    user.open(noise[0])
    user.window.activateWindow()
    user.show("Compare fits")
    user.window.options.focus_on("compare_fits.end")
    user.qtbot.waitUntil(user.row("compare_fits.end").editor.hasFocus)

    user.state.show("block_error")
    user.wait()

    assert user.window.options.findChild(QScrollArea).verticalScrollBar().value() == 0
