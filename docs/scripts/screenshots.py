"""Makes the pictures in docs/images from the real window, on the bundled examples.

xvfb-run -a -s "-screen 0 1366x768x24" python docs/scripts/screenshots.py
"""

import os
import tempfile
import time
from collections.abc import Callable
from contextlib import chdir
from functools import reduce
from io import BytesIO
from pathlib import Path

from PIL import Image, ImageOps, ImageQt
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QApplication, QDialog, QWidget

import eigenscope
from eigenscope.base.findings import Changes
from eigenscope.workspace.combining import combinations
from eigenscope.workspace.projects import Project
from eigenscope.workspace.studies import in_reading_order
from eigenscope_gui.dialogs.export import ExportDialog
from eigenscope_gui.runtime import examples
from eigenscope_gui.window import MainWindow
from eigenscope_resources import EXAMPLES

IMAGES = Path(__file__).resolve().parents[1] / "images"
SIZE = (1280, 720)  # small, so that the text can still be read in the manual's window


def save(picture: Image.Image, name: str) -> None:
    picture = ImageOps.expand(picture.convert("RGB"), border=1, fill="#c4c8cc")
    # Unlike the median cut, this palette keeps colours that few pixels have, such as a legend's.
    method, dither = Image.Quantize.MAXCOVERAGE, Image.Dither.NONE
    picture = picture.quantize(method=method, kmeans=1, dither=dither)
    picture.save(IMAGES / f"{name}.png", optimize=True)


class Tour:
    def __init__(self, window: MainWindow) -> None:
        self.window = window
        self.page, self.data, self.options = window.page, window.docks["Data"], window.docks["Options"]

    def wait(self, until: Callable[[], object] = lambda: True) -> None:
        for _ in range(2):
            end = time.monotonic() + 0.3
            while time.monotonic() < end or not (self.window.is_settled and until()):
                QApplication.processEvents()
                time.sleep(0.005)

    def open(self, pattern: str) -> None:
        self.window.state.reset(Project())
        self.window.opener.open(in_reading_order(list(EXAMPLES.glob(pattern))))
        self.wait()

    def open_example(self, title: str) -> None:
        self.window.state.reset(Project())
        self.window.opener.open_example(next(each for each in examples.EXAMPLES if each.title == title))
        self.wait()
        self.page.note.hide()

    def show(self, view: str, changes: Changes | None = None) -> None:
        self.window.state.edit(changes or {}, view)
        self.wait()

    def shoot(self, name: str, *parts: QWidget) -> None:
        """Save the rectangle that holds the `parts`, or else the analysis page."""
        self.wait()
        parts = parts or (self.page,)
        top = parts[0].window()
        area = reduce(QRect.united, (QRect(each.mapTo(top, QPoint()), each.size()) for each in parts))
        save(ImageQt.fromqpixmap(top.grab(area)), name)

    def shoot_dialog(self, name: str) -> QDialog:
        self.wait(QApplication.activeModalWidget)
        dialog = QApplication.activeModalWidget()
        assert isinstance(dialog, QDialog)
        self.wait(lambda: not (isinstance(dialog, ExportDialog) and dialog.preview.pixmap().isNull()))
        self.shoot(name, dialog)
        return dialog


def study(tour: Tour) -> None:
    window = tour.window
    tour.open("study")
    tour.shoot_dialog("folder").reject()
    tour.open("study/*/*/*.xvg")
    tour.shoot("study", window)
    tour.show("compare", {"input.begin": 500.0})
    tour.shoot("compare")
    tour.show("landscape")
    tour.shoot("landscape")

    tour.show("overview", {"overview.running_average": True, "overview.shows_left_out": False})
    window.right_pages.show_page(window.style_page)
    editor = window.style_editor
    assert editor.parts
    for subject, name, colour in zip(
        editor.parts.subjects, ("Wild type", "Mutant K8A"), (2, 6), strict=False
    ):
        editor.set_look([subject], "Style", name=name, colour=colour)
    editor.set_text("title", "RMSD", "Backbone RMSD")
    tour.shoot("style", tour.page, tour.options)
    window.right_pages.show_page(window.options)
    window.exporter.export_figure()
    tour.shoot_dialog("export").reject()
    window.exporter.export_all()
    assert window.exporter.dialog
    window.exporter.dialog.resize(660, 260)
    tour.shoot_dialog("export-all").reject()


def series(tour: Tour) -> None:
    tour.open("water/energy.xvg")
    tour.shoot("series", tour.data, tour.page)
    tour.show("preview")
    tour.shoot("import", tour.page, tour.options)
    tour.show("overview", {"input.begin": 225.0, "input.sets": [1]})
    tour.shoot("mean")
    tour.show("block_error")
    tour.shoot("block-error")
    tour.show("distribution")
    tour.shoot("distribution")
    tour.show("filter")
    tour.shoot("filter")
    tour.page.panes.bar.setCurrentIndex(2)
    with chdir(EXAMPLES / "water"):  # so that the command has no long path
        tour.show("block_error", {"data.files": [Path("energy.xvg")]})
        tour.shoot("command", tour.page.panes)
        tour.open_example("Two time scales")
    tour.page.panes.bar.setCurrentIndex(0)
    tour.shoot("fit")
    tour.open_example("Hydrogen-bond kinetics")
    tour.shoot("kinetics")


def motions(tour: Tour) -> None:
    tour.open("peptide/run1.xtc")
    tour.show("spectrum")
    tour.shoot("spectrum", tour.page, tour.options)
    tour.show("projections")
    tour.shoot("projections", tour.page, tour.options)
    tour.show("cosine_content")
    tour.shoot("cosines")
    tour.window.choose_theme("dark")
    tour.show("plane", {"plane.style": "energy", "picked.time": 2500.0})
    tour.shoot("free-energy")
    tour.window.choose_theme("light")
    tour.open_example("Normal modes")
    tour.show("molecule", {"molecule.drawing": "cartoon"})
    tour.shoot("molecule", tour.page, tour.options)


def runs(tour: Tour) -> None:
    tour.open("study/*/*/md.xtc")
    tour.show("plane")
    tour.shoot("runs", tour.data, tour.page)
    tour.show("compare")
    tour.shoot("overlap")
    tour.window.opener.apply_action(combinations(tour.window.state.project)[0])  # Measure
    tour.wait()
    tour.show("overview", {"input.sets": ["RMSD", "RMSF"], "input.begin": 500.0})
    tour.shoot("measure", tour.data, tour.page, tour.options)
    tour.open("peptide/run1.xtc")
    tour.window.opener.apply_action(combinations(tour.window.state.project)[0])
    tour.wait()
    tour.show("overview", {"measure.dihedrals": "omega 5", "input.sets": ["omega 5"], "input.begin": 1500.0})
    tour.shoot("angle", tour.data, tour.page)


def notebook() -> None:
    mean = eigenscope.estimate_mean(eigenscope.read_data(EXAMPLES / "water/energy.xvg")["Potential"])
    eigenscope.plot(mean, height_cm=7).savefig(png := BytesIO(), dpi=130)
    save(Image.open(png), "python")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["EIGENSCOPE_HOME"] = home
        application = QApplication([])
        main_window = MainWindow()
        main_window.showNormal()
        main_window.resize(*SIZE)
        for part in (study, series, motions, runs):
            part(Tour(main_window))
        main_window.jobs.close()
        main_window.jobs.wait(5)
        notebook()
