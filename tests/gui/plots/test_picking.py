"""Clicking a point of a plot."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from support.window import projections_by_gmx

BY_GMX = projections_by_gmx()


def test_a_click_on_a_point_shows_that_frame_everywhere(peptide):
    peptide.show("2D")
    outermost = BY_GMX[0][:, 1].argmax()

    peptide.click(peptide.pixel(BY_GMX[0][outermost, 1], BY_GMX[1][outermost, 1]))

    assert peptide.state.document.settings.value("picked.time") == BY_GMX[0][outermost, 0]
    assert [view.isVisible() for view in peptide.page.companions] == [True, True]


def test_a_click_far_from_every_point_clears_the_pick(peptide):
    peptide.show("2D")
    peptide.type("picked.time", "100 ps")
    for _ in range(5):
        QTest.keyClick(peptide.page.figure.panels, Qt.Key.Key_Minus)
    (left, right), (bottom, top) = peptide.plots[0].view.viewRange()

    peptide.click(peptide.pixel(0.95 * left + 0.05 * right, 0.95 * bottom + 0.05 * top))

    assert peptide.value("picked.time") is None


def test_a_click_on_a_log_axis_picks_the_frame_under_it(peptide):
    peptide.show("Projections")
    peptide.page.figure.log_buttons[0].click()
    peptide.wait()

    peptide.click(peptide.pixel(np.log10(0.02), 0))

    assert peptide.value("picked.time") == 20
