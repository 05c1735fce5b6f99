"""Eigenvectors in the real window."""

import shutil

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QPoint

from eigenscope_gui.runtime.examples import EXAMPLES
from eigenscope_resources import EXAMPLES as FOLDER
from support.commands import xvg_blocks
from support.window import PATIENCE

PEPTIDE = FOLDER / "peptide"
BY_GMX = xvg_blocks(PEPTIDE / "proj.xvg")


@pytest.fixture
def peptide(user):
    user.open(*(PEPTIDE / name for name in ("run1.xtc", "eigenvec.trr", "topol.tpr")))
    return user


def picture(widget):
    image = widget.grab().toImage()
    return np.frombuffer(bytes(image.constBits()), np.uint32)


def test_the_plane_shows_the_projections_of_gmx_and_follows_the_dock(peptide):
    peptide.show("2D")
    assert_allclose(peptide.dots()[0], (BY_GMX[0][:, 1], BY_GMX[1][:, 1]), atol=1e-4)

    peptide.type("plane.y", "3")
    peptide.type("signs.flip", "1")
    peptide.type("frames.begin", "1000")

    later = BY_GMX[0][:, 0] >= 1000
    assert_allclose(peptide.dots()[0], (-BY_GMX[0][later, 1], BY_GMX[2][later, 1]), atol=1e-4)


def test_projections_against_time_are_those_of_gmx(peptide):
    peptide.show("Projections")
    for panel in range(3):
        time, projection = peptide.lines(panel)[0]
        assert_allclose(projection, np.interp(time, *BY_GMX[panel].T), atol=1e-4)
        assert projection.max() == pytest.approx(BY_GMX[panel][:, 1].max(), abs=1e-4)


def test_a_click_on_a_point_shows_that_frame_everywhere(peptide):
    peptide.show("2D")
    outermost = BY_GMX[0][:, 1].argmax()

    peptide.click(peptide.pixel(BY_GMX[0][outermost, 1], BY_GMX[1][outermost, 1]))

    assert peptide.state.document.settings.value("picked.time") == BY_GMX[0][outermost, 0]
    assert [view.isVisible() for view in peptide.page.companions] == [True, True]


def test_a_missing_input_is_named_with_a_button_to_choose_it(user, tmp_path, answer):
    user.open(tmp_path / shutil.copy(PEPTIDE / "eigenvec.trr", tmp_path))
    assert user.plots
    user.show("2D")
    assert "trajectory" in user.message
    answer(PEPTIDE / "run1.xtc")
    user.press("Choose the trajectory")  # which brings the structure that lies beside it
    assert_allclose(user.dots()[0][0], BY_GMX[0][:, 1], atol=1e-4)


def test_a_bare_trajectory_gives_the_principal_components_of_gmx(user, answer):
    answer(PEPTIDE / "run1.xtc")
    user.trigger("components")
    user.type("atoms.fit_group", "Backbone")
    user.type("atoms.group", "Backbone")
    user.show("2D")
    assert_allclose(np.abs(user.dots()[0][0]), np.abs(BY_GMX[0][:, 1]), atol=1e-4)


def test_one_click_takes_projections_into_the_series_analyses(peptide):
    peptide.show("Projections")
    peptide.press("Analyse as time series")
    peptide.show("Autocorrelation")

    y = BY_GMX[0][:, 1] - BY_GMX[0][:, 1].mean()
    lag, correlation = peptide.lines()[0]
    steps = np.rint(lag / 2).astype(int)
    assert_allclose(correlation, [np.mean(y[: y.size - k] * y[k:]) / y.var() for k in steps], atol=1e-3)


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


def test_real_eigenvectors_alone_show_all_that_needs_no_trajectory(user, field):
    user.open(field / "covar_eigenvec.trr")
    for title in ("Spectrum", "Molecule", "RMSF", "Components", "Correlation"):
        user.show(title)
        assert user.page.figure.isVisible(), user.message


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.title)
def test_an_example_opens_on_its_view_with_its_note(user, example):
    user.trigger(example.title)
    assert user.page.figure.isVisible(), user.message
    assert user.state.document.view == example.view
    assert user.page.note.isVisible() and user.page.note.label.text() == example.note


def test_two_open_runs_are_compared_with_one_click(user):
    user.open(PEPTIDE / "eigenvec2.trr")
    user.open(PEPTIDE / "eigenvec.trr")
    user.press("Compare with")
    assert user.state.document.settings.value("second.vectors").name == "eigenvec2.trr"
    assert "RMSIP" in user.results
