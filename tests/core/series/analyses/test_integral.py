import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.series.numerics.integral import integral
from support.reports import curves, data_file, said, window_report

T, Y = np.arange(1.0, 6), np.array([1.0, 3, 2, 5, 4])


def test_a_line_is_integrated_exactly_on_any_grid():
    x = np.sort(np.random.default_rng(0).uniform(2, 9, 50))
    result = integral(x, 2 * x)
    assert_allclose(result.running, x**2 - x[0] ** 2, rtol=1e-13)
    assert (result.value, result.error) == (result.running[-1], None)


def test_the_average_is_of_the_integrals_up_to_each_time():
    assert_allclose(integral(T, Y, average_from=3).value, (4.5 + 8 + 12.5) / 3)


def test_a_start_beyond_the_data_is_pointed_out():
    result = integral(T, Y, average_from=30)
    assert (result.value, result.averaged_from) == (12.5, None)
    assert "beyond the data" in said(result)


def test_each_error_counts_with_its_weight_in_the_rule():
    result = integral([0, 2, 6], [0, 0, 0], dy=[1, 2, 3], average_from=2)
    expected = np.sqrt([0, 1**2 + 2**2, 1**2 + (3 * 2) ** 2 + (2 * 3) ** 2])
    assert_allclose(result.running_error, expected)
    assert_allclose(result.error, expected[1:].mean())
    with pytest.raises(InputError, match="negative"):
        integral(T, Y, dy=-Y)


def test_a_restart_is_pointed_out_but_a_falling_axis_is_not():
    assert "turns back after x = 2" in said(integral([0, 1, 2, 1, 2], Y))
    falling = integral(T[::-1], Y)
    assert (falling.value, falling.findings) == (-12.5, ())


def test_the_plot_shows_the_running_integral_and_its_draggable_average(tmp_path):
    path = data_file(tmp_path / "a.xvg", T, Y, units=("nm",))
    panel = window_report("integral", path, {"integral.average_from": 3.0}).figure.panels[0]
    assert_allclose(curves(panel, "line")[0].y, [0, 2, 4.5, 8, 12.5])
    assert_allclose(curves(panel, "dashed")[0].y, 25 / 3)
    assert (panel.y.unit, panel.handles[0].edges) == ("nm·ps", (3, 5))


def test_the_flag_sets_the_start_and_small_integrals_keep_their_digits(cli, tmp_path):
    data_file(tmp_path / "a.xvg", T, Y, Y * 1e-6)
    stdout = cli("analyze", "-f", "a.xvg", "-integrate", "-aver_start", 3).stdout
    assert "Integral 1     8.33333  +/-    0.00000\nIntegral 2  0.00000833333  +/-" in stdout
