import numpy as np
import pytest

from eigenscope.series.numerics.sampling.drift import detect_drift
from support import processes

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("n", [100, 20_001])
def test_change_of_a_line_is_its_rise(n):
    drift = detect_drift(np.linspace(7, 4, n))
    assert drift.drifts
    assert drift.change == pytest.approx(-3)


def test_drift_under_correlated_noise_is_found():
    y = processes.exponential(np.random.default_rng(0), 4000, 10.0).y + np.linspace(0, 2, 4000)
    drift = detect_drift(y)
    assert drift.drifts
    assert drift.change == pytest.approx(np.polyfit(np.linspace(0, 1, 4000), y, 1)[0])


def test_halves_at_different_levels_disagree():
    y = processes.exponential(np.random.default_rng(1), 4000, 10.0).y + np.repeat([0, 1.5], 2000)
    drift = detect_drift(y)
    assert drift.halves_disagree
    assert drift.halves == pytest.approx((y[:2000].mean(), y[2000:].mean()))
    assert detect_drift(np.repeat([1, 2], 50)).halves_disagree


@pytest.mark.parametrize(
    "kind", [processes.white_noise, processes.two_time_scales, processes.two_state_jumps]
)
def test_stationary_series_rarely_raise_an_alarm(kind):
    rng = np.random.default_rng(2)
    found = [detect_drift(kind(rng, 1000, 10.0).y) for _ in range(150)]
    assert np.mean([drift.drifts or drift.halves_disagree for drift in found]) < 0.05


@pytest.mark.parametrize("y", [[1.0], [1.0, 2.0], [1.0, 2.0, 3.0], [4.0] * 100])
def test_too_few_points_and_constants_raise_none(y):
    drift = detect_drift(y)
    assert not drift.drifts
    assert not drift.halves_disagree
