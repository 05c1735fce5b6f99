"""Series analyses in the real window: widgets in, plotted numbers out."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.window import direct_autocorrelation


def test_the_autocorrelation_follows_its_widgets(user, noise):
    path, y = noise
    user.open(path)
    user.show("Autocorrelation")

    user.type("autocorrelation.length", "8")
    centred = direct_autocorrelation(y - y.mean(), 8)
    assert_allclose(user.lines()[0], (0.5 * np.arange(8), centred / centred[0]), atol=1e-12)

    user.tick("autocorrelation.normalize")
    user.tick("autocorrelation.subtract_mean")
    assert_allclose(user.lines()[0][1], direct_autocorrelation(y, 8))


def test_block_errors_are_plotted_with_a_curve_over_them(user, noise):
    path, y = noise
    user.open(path)
    user.show("Block error")
    user.type("block_error.min_blocks", "10")

    (log_length, error), *_ = user.dots()
    assert 10 ** log_length[-1] == pytest.approx(10.0)
    assert error[-1] == pytest.approx(y.reshape(10, 20).mean(axis=1).std(ddof=1) / np.sqrt(10))
    assert user.lines()[0][1].mean() == pytest.approx(error.mean(), rel=0.2)


def test_real_projections_open_as_six_sets(user, field):
    user.open(field / "anaeig_proj.xvg")
    assert user.window.data.tree.topLevelItem(0).childCount() == 6
    user.show("Cosine content")
    assert "0.289138" in user.unfolded_results()


def test_real_hydrogen_bond_counts_show_their_block_error_fit(user, field):
    user.open(field / "hbond_num.xvg")
    user.show("Block error")
    (length, error), (curve_length, curve) = user.dots()[0], user.lines()[0]
    assert_allclose(np.interp(length, curve_length, curve), error, rtol=0.3)
