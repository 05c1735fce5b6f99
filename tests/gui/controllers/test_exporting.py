"""Exporting and copying."""

import numpy as np
import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QMessageBox

from support.commands import xvg_blocks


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


def test_export_all_starts_with_what_was_looked_at_and_writes_what_is_ticked(edited, tmp_path, answer):
    edited.show("Landscape")  # which refuses a single set
    edited.trigger("all")
    dialog = edited.window.exporter.dialog
    assert [keys for _, keys in dialog.chosen()] == [["overview", "autocorrelation"]]

    for title, state in (("Series", Qt.CheckState.Unchecked), ("Integral", Qt.CheckState.Checked)):
        (item,) = dialog.tree.findItems(title, Qt.MatchFlag.MatchRecursive)
        item.setCheckState(0, state)
    dialog.format.setCurrentText("PNG")
    dialog.preset.setCurrentText("AIP, one column")
    answer(tmp_path)
    dialog.export.click()
    edited.wait()

    folder = tmp_path / "eigenscope-report"
    assert "noise.xvg" in (folder / "report.html").read_text()
    pictures = sorted(folder.rglob("*.png"))
    assert [path.stem for path in pictures] == ["autocorrelation", "integral"]
    assert Image.open(pictures[0]).width == pytest.approx(8.5 / 2.54 * 600, abs=1)


@pytest.mark.parametrize("choice", ["Yes", "No"])
def test_a_name_that_exists_once_it_has_its_suffix_is_replaced_only_on_request(
    edited, tmp_path, answer, monkeypatch, choice
):
    (tmp_path / "acf.xvg").write_text("earlier")
    answer(tmp_path / "acf")
    monkeypatch.setattr(QMessageBox, "exec", lambda _box: QMessageBox.StandardButton[choice])

    edited.trigger("data")

    assert ((tmp_path / "acf.xvg").read_text() == "earlier") == (choice == "No")
