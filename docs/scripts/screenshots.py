"""Makes the pictures in docs/images from the real window.

xvfb-run -s "-screen 0 1366x768x24" python docs/scripts/screenshots.py
"""

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from PySide6.QtWidgets import QApplication, QWidget

import eigenscope
from eigenscope.workspace.studies import in_reading_order
from eigenscope_gui.window import MainWindow
from eigenscope_resources import EXAMPLES

IMAGES = Path(__file__).parents[1] / "images"


def take_tour(window: MainWindow) -> None:
    def wait(until: Callable[[], object] = lambda: True) -> None:
        for _ in range(2):
            end = time.monotonic() + 0.3
            while time.monotonic() < end or not (window.is_settled and until()):
                QApplication.processEvents()
                time.sleep(0.005)

    def shoot(name: str, widget: QWidget = window) -> None:
        wait()
        path = IMAGES / f"{name}.png"
        widget.grab().save(str(path))
        Image.open(path).convert("RGB").save(path, optimize=True)

    state = window.state
    window.opener.open(sorted(EXAMPLES.glob("study/*/*/*.xvg")))
    shoot("study")
    state.edit({"input.begin": 500.0}, "compare")
    shoot("compare")
    state.show("landscape")
    shoot("landscape")
    state.show("overview")
    wait()
    window.exporter.export_figure()
    dialog = window.exporter.dialog
    assert dialog
    wait(lambda: not dialog.preview.pixmap().isNull())
    shoot("export", dialog)
    dialog.reject()
    state.close_document()

    window.opener.open([EXAMPLES / "water/energy.xvg"])
    shoot("series")
    state.edit({"input.begin": 225.0, "input.sets": [1]}, "block_error")
    shoot("block-error")

    window.opener.open([EXAMPLES / "peptide/run1.xtc"])
    wait()
    state.show("cosine_content")
    shoot("cosines")
    window.choose_theme("dark")
    state.edit({"plane.style": "energy", "picked.time": 2500.0}, "plane")
    shoot("free-energy")
    window.choose_theme("light")
    window.opener.open(in_reading_order(list(EXAMPLES.glob("study/*/*/md.xtc"))))
    wait()
    state.show("plane")
    shoot("runs")


if __name__ == "__main__":
    IMAGES.mkdir(exist_ok=True)
    mean = eigenscope.estimate_mean(eigenscope.read_data(EXAMPLES / "water/energy.xvg")["Potential"])
    eigenscope.plot(mean, height_cm=7).savefig(IMAGES / "python.png", dpi=130)
    with tempfile.TemporaryDirectory() as home:
        os.environ["EIGENSCOPE_HOME"] = home
        application = QApplication([])
        main_window = MainWindow()
        main_window.show()
        take_tour(main_window)
        main_window.jobs.close()
        main_window.jobs.wait(5)
