"""Clicking a point of a plot."""

from support.window import projections_by_gmx

BY_GMX = projections_by_gmx()


def test_a_click_on_a_point_shows_that_frame_everywhere(peptide):
    peptide.show("2D")
    outermost = BY_GMX[0][:, 1].argmax()

    peptide.click(peptide.pixel(BY_GMX[0][outermost, 1], BY_GMX[1][outermost, 1]))

    assert peptide.state.document.settings.value("picked.time") == BY_GMX[0][outermost, 0]
    assert [view.isVisible() for view in peptide.page.companions] == [True, True]
