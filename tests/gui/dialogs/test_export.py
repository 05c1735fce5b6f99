"""The dialog that exports a figure."""

from PIL import Image

from support.window import PATIENCE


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
