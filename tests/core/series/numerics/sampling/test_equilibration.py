import numpy as np
import pytest

from eigenscope.series.numerics.sampling.equilibration import detect_equilibration
from support import processes

pytestmark = pytest.mark.filterwarnings("error")
TIME = np.arange(4000.0)
WILD = np.r_[1e9, -1e9, 3e4, np.zeros(TIME.size - 3)]


def starts(added, tau=5.0):
    rng = np.random.default_rng(0)
    series = (processes.exponential(rng, TIME.size, tau).y + added for _ in range(20))
    return np.array([detect_equilibration(y).index for y in series])


@pytest.mark.parametrize(
    "kind",
    [
        processes.white_noise,
        processes.exponential,
        processes.two_time_scales,
        processes.damped_oscillation,
        processes.two_state_jumps,
    ],
)
def test_stationary_series_are_left_alone(kind):
    rng = np.random.default_rng(1)
    assert sum(detect_equilibration(kind(rng, 1000, 10.0).y).index > 0 for _ in range(100)) <= 4


def test_wild_first_points_are_left_out_and_little_else():
    found = starts(WILD)
    assert (found.min(), np.median(found)) == (3, 3)
    assert found.max() < 40


@pytest.mark.parametrize("first_points", [0, WILD], ids=["alone", "behind wild points"])
def test_a_relaxation_is_left_out_until_it_hardly_biases_the_mean(first_points):
    relaxation = 8 * np.exp(-TIME / 150)
    found = starts(relaxation + first_points)
    error = np.sqrt(2 * 5 / TIME.size)
    assert np.median([relaxation[start:].mean() for start in found]) < error / 2
    assert found.min() > 2 * 150
    assert found.max() < 8 * 150


@pytest.mark.parametrize("fast", [0, 10], ids=["alone", "after a fast one"])
def test_a_faint_slow_relaxation_is_cut_nearly_as_well_as_if_it_were_known(fast):
    relaxation = processes.relaxation(TIME.size, ((fast, 0.005), (1, 0.1)))
    kept = TIME.size - np.arange(2000)
    risk = (np.cumsum(relaxation[::-1])[kept - 1] / kept) ** 2 + 2 * 5 / kept  # bias² + variance of each cut

    assert np.sqrt(risk[starts(relaxation)].mean()) < 1.2 * np.sqrt(risk.min())
    assert np.sqrt(risk[100]) > 1.4 * np.sqrt(risk.min())  # cutting only the fast one would not do


def test_a_first_state_is_left_out_to_its_end():
    assert np.median(starts(6.0 * (TIME < 700))) == pytest.approx(700, abs=20)


def test_a_start_that_rings_about_the_right_mean_is_found():
    assert starts(20 * np.exp(-TIME / 100) * np.sin(TIME)).min() > 150


def test_a_spike_in_the_middle_is_no_equilibration():
    assert np.mean(starts(50.0 * (TIME == 1500)) == 0) >= 0.9


def test_a_minimisation_never_settles():
    found = detect_equilibration(1e9 * np.exp(-TIME / 20) - 1e4 * np.log1p(TIME))
    assert (found.index, found.settled) == (2000, False)


@pytest.mark.parametrize(
    ("y", "index"),
    [
        ([5.0] * 40, 0),
        ([0, 3, 4] + [5.0] * 40, 3),
        ([0, 5, 5, 5.1] + [5.0] * 40, 1),
        ([1, 0, 0, 1] + [0] * 40, 0),
        ([100, 1, 2], 0),
        ([1e300] + [1e-300, 2e-300] * 20, 1),
    ],
)
def test_series_without_noise_or_length(y, index):
    assert detect_equilibration(y).index == index
