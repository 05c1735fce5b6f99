"""Projects, recovery, preferences and exports, through the window."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMessageBox

from eigenscope.base.folders import user_folder
from eigenscope_gui.widgets.theme import DARK, theme
from support.commands import xvg_blocks
from support.window import PATIENCE


@pytest.fixture
def edited(user, noise):
    user.open(noise[0])
    user.show("Autocorrelation")
    user.type("autocorrelation.length", "12")
    return user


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


def test_the_plotted_numbers_are_exported(edited, tmp_path, answer):
    answer(tmp_path / "acf.xvg")
    edited.trigger("data")
    plotted = np.column_stack(edited.lines()[0])
    assert any(
        np.allclose(block[:, :2], plotted) for block in xvg_blocks(tmp_path / "acf.xvg") if len(block) == 12
    )


def test_an_export_never_replaces_an_input(edited, noise, answer):
    before = noise[0].read_bytes()
    answer(noise[0])
    edited.trigger("data")
    assert noise[0].read_bytes() == before
    assert "input" in edited.window.banner.label.text()


def test_a_figure_is_exported_at_its_size_with_edited_texts(edited, tmp_path, answer):
    for name in ("figure.png", "figure.svg"):
        edited.trigger("figure")
        dialog = edited.window.exporter.dialog
        for field, value in (("width_cm", 12.7), ("height_cm", 7.62), ("dpi", 100)):
            dialog.sizes[field].setValue(value)
        dialog.texts["Title", "Autocorrelation"].setText("Costs $5 and $6")
        edited.qtbot.waitUntil(lambda dialog=dialog: not dialog.preview.pixmap().isNull(), timeout=PATIENCE)
        answer(tmp_path / name)
        dialog.save.click()
        edited.wait()

    assert Image.open(tmp_path / "figure.png").size == (500, 300)
    assert "Costs $5 and $6" in (tmp_path / "figure.svg").read_text()


def test_the_figure_and_its_tables_are_copied(user, noise):
    user.open(noise[0])
    user.trigger("copy")
    assert QGuiApplication.clipboard().image().width() > 1000

    user.page.results.anchorClicked.emit("copy:0")
    heading, values = (line.split("\t") for line in QGuiApplication.clipboard().text().splitlines())
    assert float(values[heading.index("Mean")]) == pytest.approx(noise[1].mean(), rel=1e-14)


def test_a_mode_is_exported_as_an_animation(user, tmp_path, answer):
    user.trigger("Normal modes")
    answer(tmp_path / "mode.gif")
    user.trigger("animation")
    assert Image.open(tmp_path / "mode.gif").n_frames > 10


def test_export_all_writes_a_report(edited, tmp_path, answer):
    answer(tmp_path)
    edited.trigger("all")
    (report,) = (tmp_path / "eigenscope-report").glob("*.html")
    assert "noise.xvg" in report.read_text()
