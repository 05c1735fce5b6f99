"""Eigenvectors in the real window."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.window import PEPTIDE, projections_by_gmx

BY_GMX = projections_by_gmx()


def test_the_plane_shows_the_projections_of_gmx_and_follows_the_dock(peptide):
    peptide.show("2D")
    assert_allclose(peptide.dots()[0], (BY_GMX[0][:, 1], BY_GMX[1][:, 1]), atol=1e-4)

    peptide.type("plane.y", "3")
    peptide.type("signs.flip", "1")
    peptide.type("frames.begin", "1")

    later = BY_GMX[0][:, 0] >= 1000
    assert_allclose(peptide.dots()[0], (-BY_GMX[0][later, 1], BY_GMX[2][later, 1]), atol=1e-4)


def test_projections_against_time_are_those_of_gmx(peptide):
    peptide.show("Projections")
    for panel in range(3):
        time, projection = peptide.lines(panel)[0]
        assert_allclose(projection, np.interp(1000 * time, *BY_GMX[panel].T), atol=1e-4)
        assert projection.max() == pytest.approx(BY_GMX[panel][:, 1].max(), abs=1e-4)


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
    steps = np.rint(1000 * lag / 2).astype(int)
    assert_allclose(correlation, [np.mean(y[: y.size - k] * y[k:]) / y.var() for k in steps], atol=1e-3)


def test_real_eigenvectors_alone_show_all_that_needs_no_trajectory(user, field):
    user.open(field / "covar_eigenvec.trr")
    for title in ("Spectrum", "Molecule", "RMSF", "Components", "Correlation"):
        user.show(title)
        assert user.page.figure.isVisible(), user.message
