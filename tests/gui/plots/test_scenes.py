"""The 3D view."""

import numpy as np
import pytest
from PySide6.QtCore import QPoint

from support.window import PATIENCE


def picture(widget):
    image = widget.grab().toImage()
    return np.frombuffer(bytes(image.constBits()), np.uint32)


@pytest.mark.parametrize("title", ["3D", "Molecule"])
def test_a_scene_is_drawn_without_opengl_and_turns(peptide, title):
    peptide.show(title)
    scene = peptide.page.figure.scene
    if title == "Molecule":
        peptide.qtbot.waitUntil(lambda: scene.canvas.frame > 0, timeout=PATIENCE)
        scene.play.click()
    before = picture(scene.canvas)
    assert len(np.unique(before)) > 500

    peptide.drag(QPoint(100, 100), QPoint(200, 100), scene.canvas)

    assert peptide.state.document.framing.camera.azimuth == pytest.approx(-60 - 45 + 360)
    assert np.mean(picture(scene.canvas) != before) > 0.01
