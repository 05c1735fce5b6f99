"""How often the intervals of a study hold, and how often equal systems are called different.

    python tests/benchmarks/study_coverage.py [STUDIES]

Each run is 200 points of a first-order autoregressive series with a correlation time of 5 points. With a
spread, each run also has an offset of its own, three times the error of its mean.
"""

import sys

import numpy as np
from scipy.signal import lfilter

from eigenscope.series.numerics.comparison import mean_of_means, welch_test

POINTS, MEMORY = 200, np.exp(-1 / 5)
ERROR = np.sqrt((1 + MEMORY) / (1 - MEMORY) / POINTS)
COUNTS = range(2, 11)


def run_means(rng, shape):
    """Of series with a true mean of 0 and a variance of 1."""
    steps = rng.normal(0, np.sqrt(1 - MEMORY**2), (*shape, POINTS))
    steps[..., 0] = rng.normal(size=shape)
    return lfilter([1], [1, -MEMORY], steps).mean(axis=-1)


def systems(seed, studies, spread):
    """For each number of runs, that many runs of each of `studies` systems."""
    rng = np.random.default_rng(seed)
    means = run_means(rng, (studies, max(COUNTS))) + rng.normal(0, spread * ERROR, (studies, max(COUNTS)))
    return {count: [mean_of_means(row[:count]) for row in means] for count in COUNTS}


def held(estimates):
    return np.mean([low <= 0 <= high for low, high in (each.interval95 for each in estimates)])


def rates(first, second):
    """The share of the differences whose interval holds, and the share that is called real."""
    tests = list(map(welch_test, first, second))
    return held(tests), np.mean([test.p < 0.05 for test in tests])


if __name__ == "__main__":
    studies = int(sys.argv[1]) if sys.argv[1:] else 10_000
    for spread in (0, 3):
        a, b = systems([1, spread], studies, spread), systems([2, spread], studies, spread)
        print(f"spread {spread}: means held", *(f"{count}: {100 * held(a[count]):.1f}" for count in COUNTS))
        for fewer in COUNTS:
            called = (f"{more}: {100 * rates(a[fewer], b[more])[1]:.1f}" for more in COUNTS if more >= fewer)
            print(f"  called different, {fewer} against", *called)
