"""Seeded series whose true properties are known. They are not simulations, and their headers say so."""

from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.formats.tables.xvg import Rows, write_xvg, xvg_header

STEP = 2.0  # ps


def correlated_noise(count: int, steps: float, seed: int) -> Floats:
    """Mean 0, variance 1, and the autocorrelation exp(−lag / `steps`)."""
    memory = np.exp(-1 / steps)
    values = np.random.default_rng(seed).normal(size=count)
    for step in range(1, count):
        values[step] = memory * values[step - 1] + np.sqrt(1 - memory**2) * values[step]
    return values


def _write(path: Path, title: str, truth: str, label: str, sets: dict[str, Floats]) -> str:
    header = xvg_header(title, "Time (ps)", label, subtitle="Synthetic data", legends=list(sets))
    time = STEP * np.arange(len(next(iter(sets.values()))))
    write_xvg(path, [f"# Synthetic data: {truth}", header, Rows(time, *sets.values(), digits=(15, 5))])
    return path.name


def teaching_series(folder: Path) -> list[str]:
    distance = "Distance (nm)"
    converged = _write(
        folder / "converged.xvg",
        "A converged run",
        "mean 1.5 nm, standard deviation 0.05 nm, correlation time 20 ps.",
        distance,
        {"Distance": 1.5 + 0.05 * correlated_noise(10_001, 10, seed=1)},
    )
    relaxation = 0.3 * np.exp(-STEP * np.arange(2501) / 4000)
    unconverged = _write(
        folder / "unconverged.xvg",
        "An unconverged run",
        "relaxes from 1.8 nm to a mean of 1.5 nm over 4000 ps, with noise correlated over 400 ps.",
        distance,
        {"Distance": 1.5 + relaxation + 0.03 * correlated_noise(2501, 200, seed=2)},
    )
    fast, slow = correlated_noise(25_001, 2.5, seed=3), correlated_noise(25_001, 75, seed=4)
    two_scales = _write(
        folder / "two_time_scales.xvg",
        "Two time scales",
        "mean 1.5 nm, standard deviation 0.05 nm; 75 % of the variance decays in 5 ps and 25 % in 150 ps.",
        distance,
        {"Distance": 1.5 + 0.05 * (np.sqrt(0.75) * fast + np.sqrt(0.25) * slow)},
    )
    walk = np.random.default_rng(5).normal(scale=0.005, size=(1001, 120)).cumsum(axis=0)
    shapes, sizes, _ = np.linalg.svd(walk - walk.mean(axis=0), full_matrices=False)
    components = shapes * sizes * np.sign(shapes[0])
    random_walk = _write(
        folder / "random_walk.xvg",
        "Principal components of a random walk",
        "the first four principal components of free diffusion in 120 dimensions.",
        "Projection (nm)",
        {f"PC {place + 1}": components[:, place] for place in range(4)},
    )
    return [converged, unconverged, two_scales, random_walk]
