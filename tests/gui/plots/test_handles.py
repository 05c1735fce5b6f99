"""Dragging edges in a plot to set options."""

import numpy as np
import pytest


def test_dragging_the_range_sets_the_dock_and_the_mean(user, noise):
    path, y = noise
    user.open(path)

    user.drag(user.pixel(0, 6), user.pixel(40, 6))

    begin = float(user.row("input.begin").editor.text())
    assert begin == pytest.approx(40, abs=0.5)
    assert f"{y[0.5 * np.arange(200) >= begin].mean():.6g}" in user.unfolded_results()

    user.drag(user.pixel(begin, 6), user.pixel(-1, 6))
    assert user.state.document.settings.value("input.begin") is None


def test_dragging_a_bin_edge_sets_the_width(user, noise):
    user.open(noise[0])
    user.show("Distribution")
    (handle,) = user.plots[0].panel.handles

    user.drag(user.pixel(handle.origin + handle.width, 0.1), user.pixel(handle.origin + 1.0, 0.1))

    assert float(user.row("distribution.bin_width").editor.text()) == pytest.approx(1.0, abs=0.03)


def test_a_drag_on_an_axis_in_ns_sets_options_that_are_in_ps(user, noise):
    user.open(noise[0])
    user.choose("display.time_unit", "ns")

    user.drag(user.pixel(0, 6), user.pixel(0.04, 6))
    assert user.value("input.begin") == pytest.approx(40, abs=0.5)

    user.show("Filter")
    (handle,) = user.plots[0].panel.handles
    user.drag(user.pixel(handle.origin + handle.width, 6), user.pixel(handle.origin + 0.02, 6))
    assert user.value("filter.length") == pytest.approx(20, abs=1)


def test_a_drag_on_a_log_axis_sets_the_value_and_not_its_logarithm(user, noise):
    user.open(noise[0])
    user.page.figure.log_buttons[0].click()
    user.wait()

    user.drag(user.pixel(np.log10(99.5), 6), user.pixel(1, 6))

    assert user.value("input.end") == pytest.approx(10, rel=0.02)
