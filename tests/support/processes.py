"""Stationary random series of mean 0 whose autocovariance, and so the true error of the mean, is exact.

Times are in steps. Each kind takes a generator, the number of points and its slowest decay time, and
draws whatever other parameters it has.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_banded


class Sample(NamedTuple):
    y: np.ndarray
    covariance: np.ndarray  # at lags 0 to n - 1

    @property
    def true_error(self):
        n = self.y.size
        return np.sqrt((2 * self.covariance @ (1 - np.arange(n) / n) - self.covariance[0]) / n)


def log_uniform(rng, low, high):
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def _recursion(pole, kicks):
    """y[i] = pole y[i - 1] + kicks[i]."""
    return solve_banded((1, 0), np.array([np.ones(kicks.size), np.full(kicks.size, -pole)]), kicks)


def autoregressive(rng, n, pole):
    """Unit variance, and the autocovariance Re pole^k. The pole may be negative or complex."""
    kicks = rng.normal(size=n) + (1j * rng.normal(size=n) if isinstance(pole, complex) else 0)
    kicks[1:] *= np.sqrt(1 - abs(pole) ** 2)
    return Sample(_recursion(pole, kicks).real.copy(), (pole ** np.arange(n)).real)


def mixture(variances, samples):
    parts = list(zip(variances, samples, strict=True))
    return Sample(
        sum(np.sqrt(variance) * sample.y for variance, sample in parts),
        sum(variance * sample.covariance for variance, sample in parts),
    )


def white_noise(rng, n, tau=1.0):
    return autoregressive(rng, n, 0.0)


def exponential(rng, n, tau):
    return autoregressive(rng, n, np.exp(-1 / tau))


def two_time_scales(rng, n, tau, share=None, ratio=None):
    """The slow part holds `share` of the variance and is `ratio` times slower than the rest."""
    share, ratio = share or log_uniform(rng, 0.05, 0.7), ratio or log_uniform(rng, 4, 50)
    return mixture((share, 1 - share), (exponential(rng, n, tau), exponential(rng, n, tau / ratio)))


def damped_oscillation(rng, n, tau, turn=None):
    """The autocovariance is exp(-t/tau) cos(turn t/tau)."""
    turn = turn or log_uniform(rng, 1, 8)
    return autoregressive(rng, n, complex(np.exp((-1 + 1j * turn) / tau)))


def two_state_jumps(rng, n, tau, occupancy=None):
    """A Markov chain that spends the share `occupancy` of its time in the upper state."""
    occupancy, pole = occupancy or rng.uniform(0.15, 0.5), np.exp(-1 / tau)
    last_draw = np.maximum.accumulate(np.where(rng.random(n) > pole, np.arange(n), 0))
    y = (rng.random(n) < occupancy)[last_draw] - occupancy
    return Sample(y, occupancy * (1 - occupancy) * pole ** np.arange(n))


def rare_states(rng, n, tau):
    """Skewed noise with frequent excursions, and a faint state that is left about once in a run."""
    slow = two_state_jumps(rng, n, n, occupancy=0.2)
    return mixture((0.02, 1, 0.01), (white_noise(rng, n), two_state_jumps(rng, n, tau, occupancy=0.2), slow))


def langevin_oscillator(rng, n, tau):
    """The position of a damped oscillator: a second-order autoregression, smooth at short times."""
    pole = np.exp((-1 + 1j * log_uniform(rng, 0.2, 6)) / tau)
    lead = int(20 * tau)
    y = _recursion(pole.conjugate(), _recursion(pole, rng.normal(size=n + lead) + 0j)).real[lead:]
    weight = 2 * pole / ((pole - pole.conjugate()) * (1 - pole**2) * (1 - abs(pole) ** 2))
    return Sample(y.copy(), (weight * pole ** np.arange(n)).real)


def many_time_scales(rng, n, tau):
    """Five decay times, each four times the next, as in a stretched exponential."""
    steepness = rng.uniform(1, 2)
    return mixture(steepness ** np.arange(5), [exponential(rng, n, tau / 4**j) for j in range(5)])


def anticorrelated(rng, n, tau=1.0):
    return autoregressive(rng, n, -rng.uniform(0.1, 0.9))


def random_walk(rng, n):
    return np.cumsum(rng.normal(size=n))


# What a run may start with: sizes in σ of the noise, with their decay times as shares of the run.
RELAXATIONS = {
    "Steady": (),
    "Fast, 5σ": ((5, 0.01),),
    "5σ over a twentieth": ((5, 0.05),),
    "Slow, 1σ over a tenth": ((1, 0.1),),
    "Slow, 2σ over a fifth": ((2, 0.2),),
    "Fast 10σ, then 1σ over a tenth": ((10, 0.005), (1, 0.1)),
    "Fast 5σ, then 2σ over a seventh": ((5, 0.01), (2, 0.15)),
    "Fast 5σ, then 0.5σ over a fifth": ((5, 0.01), (0.5, 0.2)),
}


def relaxation(n, decays):
    return sum((size * np.exp(-np.arange(n) / (share * n)) for size, share in decays), np.zeros(n))
