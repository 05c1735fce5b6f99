"""The headline error beside `gmx analyze -ee` and pymbar, on series whose true error is known.

    python tests/benchmarks/error_estimates.py [--series 1000] [--seed 2024]

Prints the tables of docs/accuracy.md. Needs GROMACS, and pymbar (`pip install .[benchmark]`).
"""

import argparse
import logging
import re
import sys
import tempfile
from pathlib import Path

import numpy as np

from eigenscope.series.numerics.sampling.drift import detect_drift
from eigenscope.series.numerics.sampling.equilibration import detect_equilibration
from eigenscope.series.numerics.sampling.uncertainty import estimate_mean

sys.path.insert(0, str(Path(__file__).parents[1]))
from support import processes
from support.commands import gmx

SERIES_PER_CALL = 25
# Each with its range of points per slowest decay time.
KINDS = {
    "White noise": (processes.white_noise, (1, 20)),
    "One exponential": (processes.exponential, (1.5, 40)),
    "Two time scales": (processes.two_time_scales, (5, 60)),
    "Damped oscillation": (processes.damped_oscillation, (5, 40)),
    "Two-state jumps": (processes.two_state_jumps, (1.5, 40)),
}
FURTHER_KINDS = {
    "Five time scales": (processes.many_time_scales, (10, 60)),
    "Langevin oscillator": (processes.langevin_oscillator, (4, 40)),
    "Anticorrelated": (processes.anticorrelated, (1, 20)),
}


def gmx_errors(series):
    with tempfile.TemporaryDirectory() as folder:
        np.savetxt(Path(folder) / "in.xvg", np.column_stack([np.arange(series[0].size), *series]), fmt="%.7g")
        printed = gmx("analyze", "-f", "in.xvg", "-ee", cwd=folder, program="gmx").stdout
    errors = [float(text) for text in re.findall(r"^Set +\d+: +err\.est\. (\S+)", printed, re.MULTILINE)]
    assert len(errors) == len(series), printed
    return errors


def pymbar_error(y):
    from pymbar.timeseries import statistical_inefficiency

    return y.std(ddof=1) * np.sqrt(statistical_inefficiency(y) / y.size) if np.ptp(y) else 0.0


def compare(rng, kind, points_per_time, count):
    """RMS of ln(estimate/true) for Eigenscope, gmx and pymbar; then Eigenscope's other columns."""
    rows = []
    for length in np.geomspace(50, 1000, max(1, count // SERIES_PER_CALL)):
        tau = processes.log_uniform(rng, *points_per_time)
        samples = [kind(rng, round(length * tau), tau) for _ in range(SERIES_PER_CALL)]
        for sample, from_gmx in zip(samples, gmx_errors([each.y for each in samples]), strict=True):
            ours = estimate_mean(sample.y)
            low, high = ours.interval95
            ratios = np.array([ours.error, from_gmx, pymbar_error(sample.y)]) / sample.true_error
            rows.append((*ratios, low <= 0 <= high, ours.too_short))
    table = np.array(rows)
    ratios, covered, refused = table[:, :3], table[:, 3], table[:, 4] > 0
    usable = np.all(np.isfinite(ratios) & (ratios > 0), axis=1)
    common = root_mean_square_log(ratios[usable & ~refused])
    with_refused = root_mean_square_log(ratios[usable])[0]
    return (*common, with_refused, covered[~refused].mean(), refused.sum(), (~usable).sum())


def root_mean_square_log(ratios):
    return np.sqrt(np.mean(np.log(ratios) ** 2, axis=0))


def print_accuracy(rng, count):
    heading("Kind", "Eigenscope", "gmx", "pymbar", "With refused", "In the interval", "Refused", "No number")
    for kinds in (KINDS, FURTHER_KINDS):
        errors = []
        for name, (kind, points_per_time) in kinds.items():
            *each, coverage, refused, unusable = compare(rng, kind, points_per_time, count)
            errors.append(each)
            row(name, *(f"{value:.3f}" for value in each), f"{100 * coverage:.1f} %", refused, unusable)
        if kinds is KINDS:
            row(
                "**Average of these**", *(f"**{value:.3f}**" for value in np.mean(errors, axis=0)), "", "", ""
            )


def hundred_times_long(rng, kind, points_per_time, *, integrated):
    tau = processes.log_uniform(rng, *points_per_time)
    seed = rng.integers(1 << 62)
    sample = kind(np.random.default_rng(seed), round(100 * tau), tau)
    if integrated:  # the same seed draws the same parameters
        time = sample.covariance.sum() / sample.covariance[0] - 0.5
        sample = kind(np.random.default_rng(seed), round(100 * time), tau)
    return sample.y


def alarms(y):
    drift = detect_drift(y)
    return estimate_mean(y).too_short, detect_equilibration(y).index > 0, drift.drifts, drift.halves_disagree


def print_alarms(rng, count):
    heading("Kind", "Too short", "Equilibration", "Drift", "Halves", "Too short, integrated time")
    for name, (kind, points) in KINDS.items():
        found = [alarms(hundred_times_long(rng, kind, points, integrated=False)) for _ in range(count)]
        shorter = (hundred_times_long(rng, kind, points, integrated=True) for _ in range(count))
        rates = (*np.mean(found, axis=0), np.mean([estimate_mean(y).too_short for y in shorter]))
        row(name, *(f"{100 * rate:.1f} %" for rate in rates))
    heading("Kind", "Too short")
    for length in (10, 20):
        refused = [
            estimate_mean(processes.exponential(rng, 20 * length, 20).y).too_short for _ in range(count)
        ]
        row(f"One exponential, {length} decay times long", f"{100 * np.mean(refused):.1f} %")
    for name, noise in (
        ("Random walk", 0),
        ("Random walk in noise of its size", 1),
        ("Random walk in noise 3 times its size", 3),
    ):
        refused = []
        for _ in range(count):
            n = round(processes.log_uniform(rng, 100, 10_000))
            y = processes.random_walk(rng, n) + noise * np.sqrt(n / 6) * rng.normal(size=n)
            refused.append(estimate_mean(y).too_short)
        row(name, f"{100 * np.mean(refused):.1f} %")


def print_faults(rng, count):
    time = np.arange(4000.0)
    wild, relaxation = np.r_[1e6, -1e6, 3e4, np.zeros(time.size - 3)], 5 * np.exp(-time / 200)
    faults = {
        "Three wild first points": wild,
        "5σ exp(−t/200)": relaxation,
        "Both": wild + relaxation,
        "1σ exp(−t/400)": np.exp(-time / 400),
        "Drift of 1σ": time / time.size,
        "Drift of 2σ": 2 * time / time.size,
        "Step of 1σ in the middle": time >= 2000,
    }
    heading("Added", "Equilibration", "Median points left out", "Drift or halves")
    for name, fault in faults.items():
        series = [processes.exponential(rng, time.size, 10).y + fault for _ in range(max(1, count // 5))]
        starts = np.array([detect_equilibration(y).index for y in series])
        drifts = np.mean([drift.drifts or drift.halves_disagree for drift in map(detect_drift, series)])
        row(name, f"{100 * np.mean(starts > 0):.0f} %", f"{np.median(starts):.0f}", f"{100 * drifts:.0f} %")


def heading(*columns):
    print()
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--series", type=int, default=1000, help="how many of each kind")
    parser.add_argument("--seed", type=int, default=2024)
    arguments = parser.parse_args()
    logging.getLogger("pymbar").setLevel(logging.ERROR)
    print_accuracy(np.random.default_rng([arguments.seed, 0]), arguments.series)
    print_alarms(np.random.default_rng([arguments.seed, 1]), arguments.series)
    print_faults(np.random.default_rng([arguments.seed, 2]), arguments.series)


if __name__ == "__main__":
    main()
