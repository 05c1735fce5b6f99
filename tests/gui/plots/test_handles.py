"""Dragging edges in a plot to set options."""

import numpy as np
import pytest


def test_dragging_the_range_sets_the_dock_and_the_mean(user, noise):
    path, y = noise
    user.open(path)

    user.drag(user.pixel(0, 6), user.pixel(40, 6))

    begin = float(user.row("input.begin").editor.text())
    assert begin == pytest.approx(40, abs=0.5)
    assert f"{y[0.5 * np.arange(200) >= begin].mean():.6g}" in user.results

    user.drag(user.pixel(begin, 6), user.pixel(-1, 6))
    assert user.state.document.settings.value("input.begin") is None


def test_dragging_a_bin_edge_sets_the_width(user, noise):
    user.open(noise[0])
    user.show("Distribution")
    (handle,) = user.plots[0].panel.handles

    user.drag(user.pixel(handle.origin + handle.width, 0.1), user.pixel(handle.origin + 1.0, 0.1))

    assert float(user.row("distribution.bin_width").editor.text()) == pytest.approx(1.0, abs=0.03)
