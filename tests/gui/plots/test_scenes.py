"""The 3D view."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import rgb_to_hsv
from numpy.testing import assert_allclose
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtWidgets import QLabel
from scipy.ndimage import binary_erosion

from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Axis, Cloud, Figure, Molecule, Picker
from support.proteins import chains, strand, swinging
from support.window import PATIENCE, mouse, pixels_of, projections_by_gmx

NO_BUTTON = Qt.MouseButton.NoButton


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

    camera = peptide.state.document.framing.camera
    if title == "Molecule":  # about the screen's vertical, so that what was nearest goes 45° to the right
        assert_allclose(camera.rotation() @ Camera().rotation()[2], [0.5**0.5, 0, 0.5**0.5], atol=1e-12)
    else:
        assert camera.azimuth == pytest.approx(-60 - 45 + 360)
    assert np.mean(picture(scene.canvas) != before) > 0.01


def scene_of(kind, points):
    """Points coloured from blue (the first) through green to yellow (the last)."""
    points, values = np.array(points, float), np.linspace(0, 1, len(points))
    if kind is Cloud:
        return Figure("", scene=Cloud(points, (Axis(), Axis(), Axis()), values, Axis()))
    return Figure("", scene=Molecule(points[None].astype(np.float32), np.zeros((0, 2), int), values, Axis()))


def spots(user):
    """For each colour that is seen, its middle as (right, up). The colour bar is cut off."""
    hue, saturation, _ = np.moveaxis(rgb_to_hsv(pixels_of(user.page.figure.scene.canvas)[:, :-130]), 2, 0)
    found = {}
    for name, degrees in (("blue", 245), ("green", 160), ("yellow", 55)):
        rows, columns = np.nonzero(binary_erosion((abs(360 * hue - degrees) < 20) & (saturation > 0.1)))
        if rows.size:
            found[name] = np.array([columns.min() + columns.max(), -rows.min() - rows.max()]) / 2
    return found


@pytest.mark.parametrize("kind", [Molecule, Cloud])
def test_a_scene_is_right_handed(user, noise, kind):
    """Seen from (1, 1, 1) with z up, the tips of x, y and z lie at 210°, 330° and 90°: anticlockwise."""
    user.open(noise[0])
    user.draw(scene_of(kind, np.eye(3)), Camera(azimuth=45, elevation=np.degrees(np.arctan(0.5**0.5))))

    tips = np.array([spots(user)[colour] for colour in ("blue", "green", "yellow")])

    right, up = (tips - tips.mean(axis=0)).T
    assert_allclose(np.degrees(np.arctan2(up, right)) % 360, [210, 330, 90], atol=1)


@pytest.mark.parametrize("kind", [Molecule, Cloud])
@pytest.mark.parametrize(("azimuth", "in_front"), [(0, "blue"), (180, "yellow")])
def test_the_nearer_point_hides_the_farther(user, noise, kind, azimuth, in_front):
    """With depth reversed, a molecule would look like its mirror image. Azimuth 0 looks from +x."""
    user.open(noise[0])
    user.draw(scene_of(kind, [(1, 0, 0), (-1, 0, 0)]), Camera(azimuth=azimuth, elevation=0))
    assert list(spots(user)) == [in_front]


def test_a_click_picks_the_point_that_is_drawn_under_it(user, noise):
    user.open(noise[0])
    figure = scene_of(Cloud, np.eye(3))
    picker = Picker("input.begin", np.eye(3), np.array([10.0, 20.0, 30.0]))
    user.draw(replace(figure, scene=replace(figure.scene, picker=picker)))
    right, up = spots(user)["green"]

    user.click(QPoint(round(right), round(-up)), user.page.figure.scene.canvas)

    assert user.value("input.begin") == 20


def test_the_pointer_names_the_residue_that_is_under_it_now(user, noise):
    """A straight chain that lies across the view slides along itself by six residues."""
    user.open(noise[0])
    chain = chains(strand(15) * (1, 0, 1.15))
    scene = swinging(chain, np.tile([0, 0, 6 * 0.33 * 1.15], (15, 1)), arrows=False, colour="chain")
    user.draw(Figure("", scene=replace(scene, still=30)))
    view = user.page.figure.scene

    mouse(view.canvas, QEvent.Type.MouseMove, view.canvas.rect().center(), NO_BUTTON, NO_BUTTON)
    names = []
    for frame in (30, 0, 60):
        view.slider.setValue(frame)
        names.append(view.canvas.tag[1].split(" of ")[0])

    assert names == ["ALA 8", "ALA 11", "ALA 5"]
    mouse(view.canvas, QEvent.Type.MouseMove, QPoint(5, 5), NO_BUTTON, NO_BUTTON)
    assert view.canvas.tag is None


def test_the_slider_is_in_the_units_of_the_component(peptide):
    peptide.show("Molecule")
    view, first = peptide.page.figure.scene, projections_by_gmx()[0][:, 1]
    view.slider.triggerAction(view.slider.SliderAction.SliderToMaximum)
    low, high, caption = (label.text().replace("−", "-") for label in view.findChildren(QLabel))
    assert (float(low), float(high)) == pytest.approx((first.min(), first.max()), abs=0.005)
    assert caption == f"PC 1 = {high} nm"
