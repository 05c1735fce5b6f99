"""How often the errors of D, the Green-Kubo integral, σ and a distribution hold at two errors.

    python tests/benchmarks/property_coverage.py [SERIES] [SEED]

Each series has 3,000 points. "100 τ" is its length in its slowest decay time. Every true value is exact.
"""

import math
import sys
from functools import partial
from pathlib import Path

import numpy as np
from scipy.special import ndtr

sys.path.insert(0, str(Path(__file__).parents[1]))

from eigenscope.series.numerics.correlation.autocorrelation import autocorrelation, average_autocorrelation
from eigenscope.series.numerics.correlation.msd import mean_square_displacement
from eigenscope.series.numerics.correlation.transport import diffusion_constant
from eigenscope.series.numerics.deviation import estimate_deviation
from eigenscope.series.numerics.distribution import distribution
from support.processes import exponential, random_walk, two_state_jumps, two_time_scales

POINTS = 3000
LENGTHS = (30, 100, 500)  # in slowest decay times
KINDS = {"Gaussian": exponential, "two states": two_state_jumps, "two time scales": two_time_scales}
WELL = 0.25  # the width of each of two states, which are 1 apart


def integral_of(sample):
    return sample.covariance.sum() - sample.covariance[0] / 2


def diffusion(positions, true):
    found = mean_square_displacement(positions)
    return found.diffusion - true, found.diffusion_error


def of_walk(rng, noise):
    return diffusion(random_walk(rng, POINTS) + noise * rng.normal(size=POINTS), 0.5)


def of_hops(rng):
    return diffusion(np.cumsum(rng.normal(size=POINTS) * (rng.random(POINTS) < 0.02)), 0.01)


def of_walks(rng, runs):
    """Langevin motion of 100 τ each."""
    samples = [exponential(rng, POINTS, POINTS / 100) for _ in range(runs)]
    found = diffusion_constant([each.y.cumsum() for each in samples], 1.0)
    return found.value - integral_of(samples[0]), found.error


def of_velocities(rng, kind, tau):
    sample = kind(rng, POINTS, tau)
    return diffusion(sample.y.cumsum(), integral_of(sample))


def of_integral(rng, kind, tau):
    sample = kind(rng, POINTS, tau)
    found = autocorrelation(sample.y)
    return found.green_kubo - integral_of(sample), found.green_kubo_error


def of_average(rng, sets):
    """The integral of the average function of several runs, 100 τ each."""
    samples = [two_time_scales(rng, POINTS, POINTS / 100, 0.2, 10) for _ in range(sets)]
    found = average_autocorrelation([autocorrelation(each.y) for each in samples])
    return found.green_kubo - integral_of(samples[0]), found.green_kubo_error


def of_deviation(rng, kind, tau):
    sample = kind(rng, POINTS, tau)
    found = estimate_deviation(sample.y)
    return found.deviation - math.sqrt(sample.covariance[0]), found.error


def of_density(rng, kind, tau):
    """One case for each bin that holds a value."""
    if kind is two_state_jumps:
        upper = rng.uniform(0.15, 0.5)
        y = kind(rng, POINTS, tau, upper).y + upper + WELL * rng.normal(size=POINTS)
        states = ((1 - upper, 0, WELL), (upper, 1, WELL))
    else:
        y, states = kind(rng, POINTS, tau).y, ((1, 0, 1),)
    found = distribution(y)
    edges = found.centres[:, None] + found.bin_width * np.array([-0.5, 0.5])
    true = sum(share * np.diff(ndtr((edges - centre) / width))[:, 0] for share, centre, width in states)
    return (found.density - true / found.bin_width)[found.counts > 0], found.density_error[found.counts > 0]


def cases(lengths=LENGTHS):
    yield "D, random walk", partial(of_walk, noise=0)
    yield "D, walk in noise of 3 steps", partial(of_walk, noise=3)
    yield "D, 60 hops", of_hops
    yield "D, 10 runs together", partial(of_walks, runs=10)
    yield "Green-Kubo, average of 3 sets", partial(of_average, sets=3)
    properties = {
        "D, velocity": of_velocities,
        "Green-Kubo": of_integral,
        "σ": of_deviation,
        "Bin": of_density,
    }
    for name, measure in properties.items():
        for title, kind in KINDS.items():
            for length in lengths:
                yield f"{name}, {title}, {length} τ", partial(measure, kind=kind, tau=POINTS / length)


def rows(rng, count, lengths=LENGTHS):
    """(what, the share of errors printed, the share of those that hold), from `count` series each."""
    for what, measure in cases(lengths):
        misses, errors = map(np.hstack, zip(*(measure(rng) for _ in range(count)), strict=True))
        printed = np.isfinite(errors)
        held = np.mean(abs(misses[printed]) <= 2 * errors[printed]) if printed.any() else math.nan
        yield what, float(printed.mean()), float(held)


if __name__ == "__main__":
    count, seed = (int(word) for word in (*sys.argv[1:], *("400", "2026")[len(sys.argv) - 1 :]))
    for what, printed, held in rows(np.random.default_rng(seed), count):
        print(f"{what:40} printed {100 * printed:3.0f} %   held {100 * held:3.0f} %", flush=True)
