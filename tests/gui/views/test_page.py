"""The analysis page: its messages, its panes, and results that are out of date."""

import shutil

import numpy as np
from numpy.testing import assert_allclose
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from eigenscope_gui.runtime import analysis_runner
from support.reports import data_file
from support.window import PATIENCE, PEPTIDE, direct_autocorrelation, projections_by_gmx

BY_GMX = projections_by_gmx()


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


def test_an_empty_range_is_explained_in_place_and_can_be_reset(user, noise):
    user.open(noise[0])
    user.type("input.begin", "1e6")
    assert "From" in user.message
    assert not user.window.menus.actions["figure"].isEnabled()

    user.press("Reset")

    assert len(user.lines()[0][0]) == 200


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


def test_a_finding_links_to_the_option_that_it_names(user, tmp_path):
    y = np.random.default_rng(3).normal(size=500) + 30 * np.exp(-np.arange(500) / 10)
    user.open(data_file(tmp_path / "relaxing.xvg", np.arange(500.0), y))
    assert "(From)" in user.results and "option:input.begin" in user.page.results.toHtml()
    assert user.state.document.settings.value("input.begin") is None

    user.page.results.anchorClicked.emit("act:0")

    assert 20 < user.state.document.settings.value("input.begin") < 120


def test_a_missing_input_is_named_with_a_button_to_choose_it(user, tmp_path, answer):
    user.open(tmp_path / shutil.copy(PEPTIDE / "eigenvec.trr", tmp_path))
    assert user.plots
    user.show("2D")
    assert "trajectory" in user.message
    answer(PEPTIDE / "run1.xtc")
    user.press("Choose the trajectory")  # which brings the structure that lies beside it
    assert_allclose(user.dots()[0][0], BY_GMX[0][:, 1], atol=1e-4)


def test_while_an_option_is_applied_the_old_plot_is_marked_and_cannot_be_exported(user, noise, held_up):
    user.open(noise[0])
    with held_up(analysis_runner, "compute"):
        user.type("input.begin", "20", wait=False)
        user.qtbot.waitUntil(user.page.figure.updating.isVisible)
        assert not user.window.menus.actions["data"].isEnabled()
    user.wait()

    assert user.window.menus.actions["data"].isEnabled() and not user.page.figure.updating.isVisible()


def test_the_old_plot_does_not_stand_in_for_another_analysis(user, noise, held_up):
    user.open(noise[0])
    with held_up(analysis_runner, "compute"):
        user.window.menus.actions["next"].trigger()
        user.qtbot.waitUntil(lambda: user.message == "Working on noise.xvg…")
        assert not user.page.figure.isVisible() and not user.results


def test_a_zoom_of_the_old_plot_is_not_stored_for_the_next_analysis(user, noise, held_up):
    user.open(noise[0])
    with held_up(analysis_runner, "compute"):
        user.window.menus.actions["next"].trigger()
        QTest.keyClick(user.page.figure.panels, Qt.Key.Key_Plus)
    user.wait()

    assert not user.state.document.framing.limits


def test_a_button_left_from_a_closed_file_does_not_set_its_option_on_another(user, noise, tmp_path, answer):
    user.open(noise[0])
    user.open(tmp_path / shutil.copy(PEPTIDE / "eigenvec.trr", tmp_path))
    user.show("2D")
    answer(PEPTIDE / "run1.xtc")

    user.window.menus.actions["close"].trigger()
    user.press("Choose the trajectory")

    assert user.state.project.paths() == (noise[0],)


def test_a_handle_left_from_a_closed_file_does_not_set_its_option_on_another(peptide, noise):
    before = peptide.state.document.settings
    peptide.open(noise[0])

    peptide.window.menus.actions["close"].trigger()
    peptide.page.figure.edited.emit({"input.begin": 20.0})

    assert peptide.state.document.settings == before
