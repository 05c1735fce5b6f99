"""The picture of a molecule, against the geometry of balls, helices and sheets."""

import io
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image
from scipy.ndimage import label

from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Axis, Figure, Molecule
from eigenscope.figures.print_style import PrintStyle
from eigenscope.figures.printing import render_figure
from eigenscope.figures.rendering import raster
from eigenscope.figures.rendering.renderer import Renderer
from eigenscope.figures.rendering.sweeps import TUBE, Ribbon
from eigenscope.figures.rendering.view import View, best_orientation, round_down, swing_order
from eigenscope.molecules.backbone import find_backbone
from support.proteins import HELIX_RADIUS, bending, bundle, chains, helix, strand, swinging

SIZE, SCALE, MIDDLE = 400, 100, 30  # pixels, pixels to a nm, and the frame in the middle of a swing
WHITE = (255, 255, 255)
FROM_Z = np.eye(3)
FROM_Y = np.array([[0, 0, 1], [1, 0, 0], [0, 1, 0]])  # z points right, and x up
SHEET = chains(strand(9), strand(9) + np.array([0.48, 0, 0]))


def renderer_of(molecule):
    return Renderer(molecule, np.tile([0.0, 0.0, 200.0], (molecule.frames.shape[1], 1)))


def still(structure):
    return swinging(structure, 0 * structure.positions, drawing="cartoon")


def seen(molecule, rotation, centre, size=SIZE, scale=SCALE):
    view = View(rotation, np.array(centre), scale, 4.0)
    return renderer_of(molecule).image(len(molecule.frames) // 2, view, size, size, WHITE)[..., :3]


def covered(image):
    """Blue and red solids both lack green."""
    return image[..., 1] < 190


def extent(mask):
    rows, columns = np.nonzero(mask)
    return np.array([[columns.min(), columns.max() + 1], [rows.min(), rows.max() + 1]])


def rings_of(structure):
    ribbon = Ribbon(find_backbone(structure, structure.positions), structure.positions, 8)
    return ribbon.places, ribbon.rings(structure.positions)


def test_a_ball_covers_a_disc_however_many_bands_it_crosses():
    molecule = Molecule(np.zeros((1, 1, 3), np.float32), np.zeros((0, 2), int), np.zeros(1), Axis())
    radius = 1.5 * renderer_of(molecule).stick_radius * 5000
    distances = np.hypot(*(np.indices((800, 800)) - 399.5))
    drawn = (seen(molecule, FROM_Z, (0, 0, 0), 800, 5000) != 255).any(axis=2)
    assert drawn[distances < radius - 1].all()
    assert not drawn[distances > radius + 1].any()


def test_a_helix_stays_on_its_cylinder_between_residues_and_lies_flat_on_it():
    places, rings = rings_of(chains(helix(20)))
    rings = rings[(places > 4) & (places < 15)]
    assert_allclose(np.hypot(rings[:, 0], rings[:, 1]), HELIX_RADIUS, rtol=0.06)
    outward = np.vecdot(rings[:, raster.NORMAL : raster.NORMAL + 2], rings[:, :2]) / HELIX_RADIUS
    assert np.abs(outward).min() > 0.9


def test_a_strand_is_flat_in_its_sheet_and_points_to_its_c_terminus():
    places, rings = rings_of(SHEET)
    inner = rings[(places > 3) & (places < 5)]
    assert np.abs(inner[:, 1]).max() < 0.005  # its atoms are pleated by 0.094
    assert_allclose(np.abs(inner[:, raster.SIDE]), 1, atol=1e-3)
    assert 6 < places[rings[places <= 8, raster.WIDTH].argmax()] < 7.5


def test_the_near_side_of_a_right_handed_helix_is_in_front():
    molecule, upright = still(chains(helix(19))), np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    view = View(upright, np.array([0, 0, 1.35]), SCALE, 1.0)
    renderer = renderer_of(molecule)
    for atom in (4, 7, 11, 14):  # at 40°, −20°, 20° and −40° from the viewer
        _, right, up = helix(19)[atom] - view.centre
        assert renderer.atom_at(MIDDLE, view, SIZE, SIZE, 200 + SCALE * right, 200 - SCALE * up) == atom
    assert renderer.atom_at(MIDDLE, view, SIZE, SIZE, 20, 200) is None


@pytest.mark.parametrize(("atoms", "parts"), [(np.r_[:10], 1), (np.r_[:4, 6:10], 2)])
def test_a_ribbon_is_in_one_piece_unless_residues_are_missing(atoms, parts):
    image = seen(still(chains(strand(10)).subset(atoms)), FROM_Y, (0, 0, 1.5))
    assert label(covered(image))[1] == parts
    assert_allclose(
        extent(covered(image)), [[50, 50 + 9 * 33], 200 + SCALE * TUBE * np.array([-1, 1])], atol=3
    )


@pytest.mark.parametrize("scale", [0.5, 1.5])
def test_an_arrow_is_its_atoms_swing_times_the_scale(scale):
    moves = np.zeros((10, 3))
    moves[0, 0] = 1.0
    image = seen(swinging(chains(strand(10)), moves, arrow_scale=scale), FROM_Y, (0, 0, 0)).astype(int)
    across, (tip, tail) = extent(image[..., 0] > image[..., 2] + 20)
    assert across.mean() == pytest.approx(200, abs=1)
    assert (tip, tail) == pytest.approx((200 - SCALE * scale, 200), abs=3)


@pytest.mark.parametrize("camera", [Camera(), Camera(10, 70, roll=30)])
@pytest.mark.parametrize("shape", [(500, 300), (200, 400)])
def test_the_swing_fills_the_picture_and_never_leaves_it(camera, shape):
    renderer = renderer_of(bending(bundle(160)))
    view = renderer.view(camera, *shape)
    swept = np.any([covered(renderer.image(frame, view, *shape, WHITE)) for frame in (0, 30, 60)], axis=0)
    low, high = extent(swept).T
    assert (low > 0).all()
    assert (high < shape).all()
    assert max((high - low) / shape) > 0.9


def test_the_first_view_is_across_the_motion_with_the_long_axis_level():
    random = np.random.default_rng(0)
    points = random.normal(size=(5000, 3)) * (1.2, 1, 3)
    rotation = best_orientation(points, np.outer(points[:, 2] ** 2, [0, 1, 0]))
    assert_allclose(np.abs(rotation), [[0, 0, 1], [0, 1, 0], [1, 0, 0]], atol=0.05)
    assert np.linalg.det(rotation) == pytest.approx(1)  # never a mirror image


def test_print_shows_what_the_screen_shows():
    molecule, camera = replace(bending(bundle(160), colour="structure"), still=5), Camera(10, 70, roll=30)
    renderer = renderer_of(molecule)
    screen = renderer.image(5, renderer.view(camera, 700, 500), 700, 500, WHITE)[..., :3]
    unkeyed = Figure(
        "", scene=replace(molecule, categories=molecule.categories[1:2], values=0 * molecule.values)
    )
    page = Image.open(io.BytesIO(render_figure(unkeyed, "png", PrintStyle(dpi=200, camera=camera))))

    def outline(pixels):
        coloured = np.ptp(np.asarray(pixels)[..., :3], axis=2) > 25
        across, down = extent(coloured)
        return np.asarray(Image.fromarray(coloured[slice(*down), slice(*across)]).resize((200, 200)))

    assert np.mean(outline(page) == outline(screen)) > 0.96


def test_a_swing_is_a_sine():
    assert_array_equal(swing_order(101, 12), [50, 75, 93, 100, 93, 75, 50, 25, 7, 0, 7, 25])


def test_round_numbers():
    assert [round_down(value) for value in (0.019, 0.2, 0.7, 1, 4.9, 51)] == [0.01, 0.2, 0.5, 1, 2, 50]


def test_an_axis_that_is_end_on_or_under_another_has_no_label():
    def labelled(camera):
        return set(View(camera.rotation(), np.zeros(3), 1, 1).axes())

    assert labelled(Camera(45, 35)) == set("xyz")
    assert labelled(Camera(0, 0)) == set("yz")
    assert labelled(Camera(-40, 0)) == set("yz")
