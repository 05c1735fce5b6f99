import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.figures.description import (
    Axis,
    Band,
    Cloud,
    Curve,
    Figure,
    Heatmap,
    Panel,
    Picker,
    RangeHandle,
    Rule,
    Shade,
    WidthHandle,
)
from eigenscope.figures.units import in_time_unit
from support.figures import scatter

TIMES = np.array([1000.0, 3000.0])


def test_layers_limits_handles_and_pickers_follow_a_time_axis():
    layers = (Curve(TIMES, TIMES), Band(TIMES, TIMES, TIMES), Rule("x", 500), Rule("y", 500), Shade(100, 200))
    handles = (RangeHandle("", ("a", "b"), (1000, 2000), (0, 3000)), WidthHandle("", "c", 100, 50, 2.0))
    picker = Picker("frame", TIMES[:, None], TIMES)
    panel = Panel(
        Axis("Time", "ps", limits=(0, 4000)), Axis("Size", "nm"), layers, handles=handles, picker=picker
    )

    (shown,) = in_time_unit(Figure("", (panel,)), "ns").panels

    assert (shown.x, shown.y) == (Axis("Time", "ns", limits=(0, 4)), panel.y)
    assert_allclose([shown.layers[0].x, shown.layers[1].x, shown.picker.points[:, 0]], [[1, 3]] * 3)
    assert_allclose([shown.layers[0].y, shown.layers[1].low, shown.picker.values], [TIMES] * 3)
    assert shown.layers[2:] == (Rule("x", 0.5), Rule("y", 500), Shade(0.1, 0.2))
    assert shown.handles == (
        RangeHandle("", ("a", "b"), (1, 2), (0, 3), 1000),
        WidthHandle("", "c", 0.1, 0.05, 2000),
    )


def test_a_time_on_the_y_axis_takes_its_error_bars_along():
    panel = Panel(Axis("Set"), Axis("Lifetime", "us"), (Curve(TIMES, TIMES, above=TIMES / 10),))
    (curve,) = in_time_unit(Figure("", (panel,)), "ms").panels[0].layers
    assert_allclose([curve.x, curve.y, curve.above], [TIMES, [1, 3], [0.1, 0.3]])


def test_colour_scales_follow():
    (dots,) = in_time_unit(scatter(3), "fs").panels[0].layers
    assert (dots.scale.unit, list(dots.values)) == ("fs", [0, 2000, 4000])

    heatmap = Heatmap(TIMES, TIMES, np.diag(TIMES), Axis("Wait", "ps"), contours=(2000,))
    (shown,) = in_time_unit(Figure("", (Panel(Axis(), Axis(), (heatmap,)),)), "ns").panels[0].layers
    assert_allclose([*shown.values.ravel(), *shown.contours], [1, 0, 0, 3, 2])

    cloud = Cloud(np.ones((2, 3)), (Axis(), Axis("", "ns"), Axis()), TIMES, Axis("Time", "ps"))
    scene = in_time_unit(Figure("", scene=cloud), "us").scene
    assert_allclose([*scene.points[0], *scene.values], [1, 0.001, 1, 0.001, 0.003])
    assert scene.scale.unit == "µs"


def test_an_unknown_unit_is_refused():
    with pytest.raises(InputError, match="not a unit of time"):
        in_time_unit(scatter(3), "nm")
