"""The dialog that exports a figure."""

import re

import numpy as np
import pytest
from PIL import Image
from PySide6.QtWidgets import QFileDialog

from support.reports import data_file
from support.window import PATIENCE


def test_a_figure_is_exported_at_its_size_with_edited_texts(edited, tmp_path, answer):
    edited.window.style_editor.set_text("title", "Autocorrelation", "Costs $5 and $6")
    edited.wait()
    for name in ("figure.png", "figure.svg"):
        edited.trigger("figure")
        dialog = edited.window.exporter.dialog
        for field, value in (("width_cm", 12.7), ("height_cm", 7.62), ("dpi", 100)):
            dialog.sizes[field].setValue(value)
        edited.qtbot.waitUntil(lambda dialog=dialog: not dialog.preview.pixmap().isNull(), timeout=PATIENCE)
        answer(tmp_path / name)
        dialog.save.click()
        edited.wait()

    assert Image.open(tmp_path / "figure.png").size == (500, 300)
    assert "Costs $5 and $6" in (tmp_path / "figure.svg").read_text()


@pytest.fixture
def exported(user, tmp_path, monkeypatch):
    """Opens three named sets. Calling it exports them as SVG, and gives the names in the file's legend."""
    columns = np.random.default_rng(2).normal(size=(3, 50))
    user.open(data_file(tmp_path / "three.xvg", np.arange(50.0), *columns, units=["nm"] * 3))
    monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda _parent, _title, name, _kinds: (name, ""))

    def export(*, legend):
        user.window.style_editor.set_figure("Legend", legend="above" if legend else "hidden")
        user.wait()
        user.trigger("figure")
        dialog = user.window.exporter.dialog
        dialog.format.setCurrentText("SVG")
        dialog.save.click()
        user.wait()
        (path,) = tmp_path.glob("*.svg")
        return set(re.findall(r">([ABC])</", path.read_text()))

    return export


def test_the_legend_is_exported_unless_it_is_hidden(exported):
    assert exported(legend=True) == {"A", "B", "C"}
    assert exported(legend=False) == set()


def test_a_set_hidden_on_screen_is_not_exported(user, exported):
    user.page.figure.legend.linkActivated.emit("1")
    user.wait()
    assert exported(legend=True) == {"A", "C"}
