import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.series.numerics.correlation.msd import mean_square_displacement
from support.reports import data_file, said, window_report


def direct(y, lags):
    return [np.mean((y[lag:] - y[: y.size - lag]) ** 2) for lag in lags]


@pytest.mark.parametrize("points", [2, 3, 4, 5, 64, 257])
def test_every_lag_equals_the_direct_sum(points):
    y = np.random.default_rng(points).normal(size=points).cumsum()
    result = mean_square_displacement(y, 0.5)
    assert_allclose(result.lag, 0.5 * np.arange(points // 2 + 1))
    assert_allclose(result.msd, direct(y, range(points // 2 + 1)), rtol=1e-12)


def test_the_plateau_is_the_mean_square_difference_of_all_pairs():
    # Once the points are uncorrelated, a lag makes no difference: any two are as far apart as any others.
    y = np.random.default_rng(0).normal(5, 3, size=200)
    assert mean_square_displacement(y).plateau == pytest.approx(np.mean(np.subtract.outer(y, y) ** 2))


N = 200_000
STEP = np.arange(N)
NOISE = np.random.default_rng(0).normal(size=N)
HARD = {
    "noise": NOISE,
    "offset": 1e9 + NOISE,
    "walk": NOISE.cumsum(),
    "drift": 1e3 * STEP + NOISE,
    "faint drift": 3e-3 * STEP + NOISE,
    "acceleration": 1.0 * STEP**2,
    "slow wave": np.sin(STEP * 5 / N),
    "jump": 1e6 * (STEP > N / 3) + NOISE,
    "wild start": NOISE + 1e7 * (STEP == 0),
}


@pytest.mark.parametrize("kind", HARD)
def test_no_lag_loses_precision(kind):
    lags = np.unique(np.geomspace(1, N // 2, 40).astype(int))
    assert_allclose(mean_square_displacement(HARD[kind]).msd[lags], direct(HARD[kind], lags), rtol=1e-9)


def test_a_constant_does_not_move_and_a_period_is_never_negative():
    assert not mean_square_displacement(np.full(50, 0.1)).msd.any()
    msd = mean_square_displacement(np.tile([0.1, 0.7, 0.3], 100)).msd
    assert 0 <= msd[::3].min() <= msd[::3].max() < 1e-15


def test_a_step_that_is_no_time_is_refused():
    with pytest.raises(InputError, match="time step"):
        mean_square_displacement([1, 2, 3], 0)


def test_the_plot_has_squared_units_and_warns_of_uneven_steps(tmp_path):
    t = np.r_[0:10, 30:40]
    report = window_report("msd", data_file(tmp_path / "a.xvg", t, t, t, units=("nm", "kJ/mol")))
    assert [panel.y.unit for panel in report.figure.panels] == ["nm²", "(kJ/mol)²"]
    assert "even steps" in said(report)
