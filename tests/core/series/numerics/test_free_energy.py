import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants

from eigenscope.base.errors import InputError
from eigenscope.series.numerics.free_energy import free_energy_surface

pytestmark = pytest.mark.filterwarnings("error")


def test_two_states_differ_by_kt_times_the_log_of_their_populations():
    x, y = np.repeat([[0, 4], [1, 0]], [80, 20], axis=1)

    result = free_energy_surface(x, y, bins=2, temperature=350)

    assert_allclose(result.free_energy, [[np.nan, constants.R * 0.350 * np.log(4)], [0, np.nan]])
    assert_allclose([result.x, result.y], [[1, 3], [0.25, 0.75]])
    assert not result.findings


def test_a_gaussian_gives_its_harmonic_well():
    x, y = np.random.default_rng(5).normal(scale=[[2], [0.5]], size=(2, 400_000))

    result = free_energy_surface(x, y, bins=50, temperature=300)

    well = ((result.x / 2) ** 2 + (result.y[:, None] / 0.5) ** 2) / 2
    sampled = well < 1.5  # over 500 frames a bin
    assert_allclose(result.free_energy[sampled] / (constants.R * 0.3), well[sampled], atol=0.15)


def test_the_density_is_numpys_histogram():
    x, y = np.random.default_rng(6).normal(size=(2, 1000))

    result = free_energy_surface(x, y, bins=7)

    assert_allclose(result.density, np.histogram2d(y, x, 7, density=True)[0])


def test_smoothing_keeps_the_integral_and_the_mean_and_adds_its_variance():
    x, y = np.random.default_rng(8).normal(size=(2, 500))

    plain, smooth = (free_energy_surface(x, y, bins=30, smoothing=width) for width in (0, 2))

    step, rise = plain.x[1] - plain.x[0], plain.y[1] - plain.y[0]
    before, after = (each.density.sum(axis=0) * step * rise for each in (plain, smooth))
    assert_allclose([after.sum(), after @ smooth.x], [1, before @ plain.x])
    added = after @ smooth.x**2 - before @ plain.x**2
    assert_allclose(added, (2 * step) ** 2, rtol=0.03)  # a Gaussian cut at 3σ has 97 % of the variance


def test_too_many_bins_for_the_frames_raise_a_finding():
    x, y = np.random.default_rng(7).normal(size=(2, 600))

    assert "mostly noise" in free_energy_surface(x, y, bins=100).findings[0].text
    assert not free_energy_surface(x, y).findings


@pytest.mark.parametrize(
    ("y", "arguments", "message"),
    [
        ([1, 1, 1], {}, "differ along both"),
        ([1, 2], {}, "shape"),
        ([1, 2, 3], {"bins": 10**9}, "-bins"),
        ([1, 2, 3], {"smoothing": -1}, "-blur"),
        ([1, 2, 3], {"temperature": -1}, "-temp"),
    ],
)
def test_what_has_no_surface_is_refused(y, arguments, message):
    with pytest.raises(InputError, match=message):
        free_energy_surface([1, 2, 3], y, **arguments)


def test_a_periodic_axis_has_no_edge():
    """Turning every angle by half a period turns the surface with it."""
    x, y = np.random.default_rng(0).normal(0, [[15], [1]], (2, 2000))
    options = {"bins": 24, "smoothing": 1.5, "ranges": ((-180, 180), None), "periodic": (True, False)}
    middle, ends = (free_energy_surface(angles, y, **options) for angles in (x, x % 360 - 180))
    np.testing.assert_allclose(ends.density, np.roll(middle.density, 12, axis=1), atol=1e-15)
    np.testing.assert_allclose(ends.density.sum() * 15 * (ends.y[1] - ends.y[0]), 1)


def test_weights_and_ranges_give_the_histogram_of_numpy():
    x, y, weights = np.random.default_rng(0).uniform(0.1, 1, (3, 500))
    surface = free_energy_surface(x, y, bins=5, ranges=((0, 2), (-1, 1)), weights=weights)
    expected = np.histogram2d(x, y, 5, ((0, 2), (-1, 1)), density=True, weights=weights)[0]
    np.testing.assert_allclose(surface.density, expected.T)
