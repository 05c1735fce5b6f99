import numpy as np
import pytest
from scipy.special import polygamma
from scipy.stats import chi

from eigenscope.series.numerics.sampling import low_frequencies
from eigenscope.series.numerics.sampling.spectral_shapes import Shapes


def only_white_noise(squares):
    return Shapes(np.ones((squares.size, 1)), np.array([False]), np.ones(1))


@pytest.mark.parametrize("points", [13, 21])  # few enough for one cut-off
def test_a_flat_spectrum_gives_the_harmonic_mean_of_the_posterior_error(points, monkeypatch):
    # For white noise with the sample deviation s, the posterior of s/σ is χ/√ν with ν = n − 1. So the
    # harmonic mean of σ is s/⟨χ/√ν⟩, and ln σ has the variance ψ′(ν/2)/4.
    monkeypatch.setattr(low_frequencies, "spectral_shapes", only_white_noise)
    monkeypatch.setattr(low_frequencies, "_design", low_frequencies._design.__wrapped__)  # not the cached one
    y, degrees = np.random.default_rng(0).normal(size=points), points - 1
    deviation = y.std(ddof=1) / (chi(degrees).mean() / np.sqrt(degrees))

    found = low_frequencies.zero_frequency(y, least_error=0)

    # The code expands both in 1/ν. The next terms are 1/(24 ν³) and 1/ν of the results.
    assert found.error == pytest.approx(deviation / np.sqrt(points), rel=1e-4)
    assert found.log_variance == pytest.approx(polygamma(1, degrees / 2) / 4, rel=1.1 / degrees)
