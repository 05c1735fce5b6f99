import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.series.numerics.filter import cosine_filter
from support.commands import xvg_blocks
from support.reports import curves, data_file, window_report

T = np.arange(10.0)
# Over a parabola, a symmetric filter adds its own second moment.
SECOND_MOMENT = 2 * (np.sqrt(3) / 2 + 4 / 2) / (1 + 2 * (np.sqrt(3) / 2 + 1 / 2))


def test_every_point_in_the_window_has_its_own_weight():
    result = cosine_filter(T**2, length=6)
    assert_allclose(result.smooth, T[3:7] ** 2 + SECOND_MOMENT)
    assert_allclose(result.fluctuation, 1.535898, rtol=1e-6)


@pytest.mark.parametrize("steps", [2.5, 7, 40, 333.3, 1000])
def test_it_equals_the_direct_sum_at_any_offset_and_time_unit(steps):
    y = np.random.default_rng(0).integers(-99, 99, 1001).cumsum()
    weights = np.cos(np.pi * np.arange(-int(steps / 2), int(steps / 2) + 1) / steps)
    smooth = np.convolve(y, weights / weights.sum(), "valid")
    for offset, dt in ((0, 1), (1e12, 0.002)):
        result = cosine_filter(y + offset, dt, length=steps * dt)
        assert_allclose(result.smooth, smooth + offset, rtol=1e-15, atol=1e-10)
        assert_allclose(result.fluctuation, np.sqrt(np.mean((y[result.span] - smooth) ** 2)), rtol=1e-11)


@pytest.mark.parametrize(("period", "gain"), [(2, np.pi / 4), (1, 1 / 3), (0.5, -1 / 15)])
def test_the_gain_at_a_period_of_so_many_lengths(period, gain):
    wave = np.cos(2 * np.pi * np.arange(0, 5, 0.001) / period)
    result = cosine_filter(wave, 0.001, length=1)
    assert_allclose(result.smooth, gain * wave[result.span], atol=1e-5)


@pytest.mark.parametrize(
    ("length", "message"),
    [(20, "longer"), (10, "longer"), (np.inf, "longer"), (2, "two steps"), (-6, "two steps")],
)
def test_a_length_that_cannot_filter_is_refused(length, message):
    with pytest.raises(InputError, match=message):
        cosine_filter(T, length=length)


def test_the_window_starts_at_a_fiftieth_of_the_run(tmp_path):
    t = np.arange(1000) * 0.5
    (panel,) = window_report("filter", data_file(tmp_path / "a.xvg", t, 3 * t)).figure.panels
    (smooth,), (data,) = curves(panel, "line"), curves(panel, "faint")
    assert (panel.handles[0].width, smooth.x[0], data.x[0]) == (10, 5, 0)
    assert_allclose(smooth.y, 3 * smooth.x)


def test_the_command_prints_the_right_value_says_that_gmx_differs_and_can_write_the_curve(cli, tmp_path):
    data_file(tmp_path / "a.xvg", T, T**2, 7 * T**2)
    done = cli("analyze", "-f", "a.xvg", "-filter", 6, "-filtered")
    assert "Set   1 filtered fluctuation: 1.535898e+00" in done.stdout
    assert f"Overall filtered fluctuation: {5 * SECOND_MOMENT:.6e}" in done.stdout
    assert "gmx analyze prints another" in done.stderr
    assert_allclose(xvg_blocks("filtered.xvg")[0], np.c_[T, T**2 + SECOND_MOMENT][3:7])
    assert "length 3 of 3 points" in cli("analyze", "-f", "a.xvg", "-filtered").stdout
