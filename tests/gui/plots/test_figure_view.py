"""What the panels draw, and zooming, log axes and the legend."""

import numpy as np
import pyqtgraph as pg
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QEvent, Qt
from PySide6.QtGui import QColor, QPainter, QPicture
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from eigenscope.figures.description import Axis, Curve, Figure, Heatmap, Panel
from eigenscope_gui.plots.items import Dots
from eigenscope_gui.widgets.theme import theme
from support.reports import data_file
from support.window import NO_BUTTON, mouse, pixels_of, turn_wheel


def test_zoom_survives_an_option_change_until_it_is_reset(user, noise):
    user.open(noise[0])
    whole = user.plots[0].limits(0)
    turn_wheel(user.page.figure.panels.viewport(), user.pixel(50, 5))
    zoomed = user.plots[0].limits(0)
    assert np.ptp(zoomed) < 0.8 * np.ptp(whole)

    user.type("input.begin", "10")
    assert user.plots[0].limits(0) == pytest.approx(zoomed)

    user.trigger("zoom")
    assert user.plots[0].limits(0) == pytest.approx(whole)


def test_axes_switch_to_log_and_time_to_another_unit(user, noise):
    path, y = noise
    user.open(path)

    user.page.figure.log_buttons[1].click()
    user.wait()
    user.choose("display.time_unit", "ns")

    assert_allclose(user.lines()[0], (0.0005 * np.arange(200), np.log10(y)))
    assert user.plots[0].x_label.text == "Time (ns)"


def test_the_cursor_reads_out_its_place(user, noise):
    user.open(noise[0])
    mouse(user.page.figure.panels.viewport(), QEvent.Type.MouseMove, user.pixel(30, 6), NO_BUTTON, NO_BUTTON)
    words = user.window.status.readout.text().split()
    assert float(words[words.index("ps") - 1]) == pytest.approx(30, abs=0.3)
    assert float(words[words.index("nm") - 1]) == pytest.approx(6, abs=0.05)


def test_the_keyboard_pans_and_steps(user, noise):
    user.open(noise[0])
    low, high = user.plots[0].limits(0)
    QTest.keyClick(user.page.figure.panels, Qt.Key.Key_Right)
    assert user.plots[0].limits(0)[0] == pytest.approx(low + 0.1 * (high - low))

    QTest.keyClick(user.row("input.derivative_points").editor, Qt.Key.Key_Up)
    assert user.state.document.settings.value("input.derivative_points") == 2


def test_a_hidden_set_takes_its_faint_part_along(user, noise):
    user.open(noise[0])
    user.type("input.begin", "50")
    user.page.figure.legend.linkActivated.emit("0")
    user.wait()
    assert not user.lines()


def test_every_tick_has_its_number_at_any_height(user, tmp_path):
    user.open(data_file(tmp_path / "narrow.xvg", np.arange(20.0), np.linspace(1.3, 1.72, 20)))
    axis, picture = user.plots[0].y_axis, QPicture()
    for height in range(640, 780):
        user.window.resize(1366, height)
        QApplication.processEvents()
        with QPainter(picture) as painter:
            _, ticks, numbers = axis.generateDrawSpecs(painter)
        assert len(numbers) == len(ticks) > 1, height


def test_of_hundreds_of_sets_the_first_are_shown_and_all_are_kept(user, tmp_path):
    values = np.random.default_rng(0).normal(size=(20, 400))
    np.savetxt(tmp_path / "wide.xvg", np.column_stack([np.arange(20), values]))
    user.open(tmp_path / "wide.xvg")

    shown = user.dots()
    assert 20 < len(shown) <= 32
    assert_allclose([y for _, y in shown], values.T[: len(shown)])
    assert sum(isinstance(item, Dots) for item in user.plots[0].items) == 1
    assert (
        len([layer for layer in user.window.runner.figure.panels[0].layers if layer.name.startswith("Set")])
        == 400
    )
    assert "\nError of the mean" in user.unfolded_results() and "\nStatistics" in user.results
    assert "and 376 more rows" in user.results
    assert user.page.results.viewport().updatesEnabled() and user.page.pages.updatesEnabled()
    listed = user.window.data.tree.topLevelItem(0)
    assert listed.child(listed.childCount() - 1).text(0).startswith("100 more")


def colour_at(user, x, y):
    point = user.pixel(x, y)
    return pixels_of(user.page.figure.panels.viewport())[point.y(), point.x()]


def one_panel(layer):
    return Figure("", (Panel(Axis("x"), Axis("y"), (layer,)),))


def test_points_are_painted_where_the_axes_say(user, noise):
    user.open(noise[0])
    user.draw(one_panel(Curve(np.array([0.0, 1, 4]), np.array([0.0, 3, 4]), colour=0, style="points")))

    assert_allclose(colour_at(user, 1, 3), theme().colour(0).getRgbF()[:3], atol=0.01)
    for mirrored in ((1, 1), (3, 3), (3, 1)):
        assert_allclose(colour_at(user, *mirrored), QColor(theme().surface).getRgbF()[:3], atol=0.01)


def test_error_bars_reach_from_below_to_above(user, noise):
    user.open(noise[0])
    y, below, above = np.array([[5.0, 7], [1, 2], [3, 4]])
    user.draw(one_panel(Curve(np.array([0.0, 1]), y, style="points", below=below, above=above)))

    (bars,) = (item for item in user.plots[0].items if type(item) is pg.PlotCurveItem)
    assert_allclose(bars.getData(), [(0, 0, 1, 1), (4, 8, 5, 11)])


def test_a_heat_map_agrees_with_its_colour_bar_and_its_readout(user, noise):
    user.open(noise[0])
    values = np.array([[0.0, 1], [-1, 0]])  # rows are y
    user.draw(one_panel(Heatmap(np.arange(2.0), np.arange(2.0), values, Axis("C"), "diverging")))

    def is_red(rgb):
        return rgb[0] > rgb[2] + 0.2

    assert is_red(colour_at(user, 1, 0)) and is_red(colour_at(user, 0, 1)[::-1])
    assert user.readout_at(1, 0).endswith("C = 1") and user.readout_at(0, 1).endswith("C = −1")
    panels = user.page.figure.panels
    bar = panels.mapFromScene(user.plots[0].colour_bar.sceneBoundingRect()).boundingRect()
    top, bottom = pixels_of(panels.viewport())[[bar.top() + 30, bar.bottom() - 30], bar.left() + 13]
    assert is_red(top) and is_red(bottom[::-1])


def test_panels_that_share_an_x_axis_zoom_together(user, tmp_path):
    a, b = np.random.default_rng(2).normal(size=(2, 50))
    user.open(data_file(tmp_path / "two.xvg", np.arange(50.0), a, b, units=["nm", "K"]))

    turn_wheel(user.page.figure.panels.viewport(), user.pixel(20, 0))

    upper, lower = user.plots
    assert np.ptp(upper.limits(0)) < 40
    assert lower.limits(0) == pytest.approx(upper.limits(0))


def test_a_zoom_just_after_hiding_a_set_keeps_both(user, tmp_path):
    a, b = np.random.default_rng(2).normal(size=(2, 50))
    user.open(data_file(tmp_path / "two.xvg", np.arange(50.0), a, b, units=["nm", "nm"]))
    whole = np.ptp(user.plots[0].limits(0))

    user.page.figure.legend.linkActivated.emit("0")
    QTest.keyClick(user.page.figure.panels, Qt.Key.Key_Plus)  # before the plot is drawn again
    user.wait()

    assert user.state.document.style.figure("overview").hidden == {"A"} and len(user.lines()) == 1
    assert np.ptp(user.plots[0].limits(0)) == pytest.approx(0.8 * whole)
