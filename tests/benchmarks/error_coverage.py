"""How often every ± holds: the mean's on real data, and those of fits and of other properties.

    python tests/benchmarks/error_coverage.py [FOLDER...] [--count 200] [--seed 2024] [--only PART...]

Each FOLDER has long series in npz files, as long_runs.py writes them. Needs `pip install .[benchmark]`.
"""

import argparse
import logging
import sys
from functools import partial
from pathlib import Path

import numpy as np

from eigenscope import autocorrelation, distribution, estimate_deviation
from eigenscope.series.numerics.sampling.equilibration import detect_equilibration
from eigenscope.series.numerics.sampling.uncertainty import estimate_mean

sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks import fit_coverage, property_coverage
from benchmarks.error_estimates import heading, pymbar_error, row
from support import long_series, processes

LENGTHS = (20, 50, 200)  # in correlation times
MOST_PIECES = 30  # of one series, so that fast ones do not outweigh slow ones


def percent(share):
    return f"{100 * share:.0f} %"


def scores(piece):
    """Refused, held, missed with no warning, held by pymbar, and both errors over the true spread."""
    ours, peer = estimate_mean(piece.y), pymbar_error(piece.y)
    held = ours.interval95[0] <= piece.truth <= ours.interval95[1]
    warned = ours.too_short or any(finding.level == "warning" for finding in ours.findings)
    peer_held = abs(ours.mean - piece.truth) <= 1.96 * peer
    return (
        ours.too_short,
        held,
        not (held or warned),
        peer_held,
        ours.error / piece.spread,
        peer / piece.spread,
    )


def print_real_means(arguments, rng):
    tables = {
        name: {
            length: [scores(piece) for y in series for piece in long_series.pieces(y, length, MOST_PIECES)]
            for length in LENGTHS
        }
        for name, series in long_series.systems(*arguments.folders).items()
    }
    tables["All"] = {
        length: [each for table in tables.values() for each in table[length]] for length in LENGTHS
    }
    heading("System", "Length", "Pieces", "Refused", "Held", "pymbar", "Missed, no warning", "RMS", "pymbar")
    for name, table in tables.items():
        for length, found in table.items():
            if found:
                refused, held, silent, peer_held, *ratios = np.array(found).T
                given = refused == 0
                shares = (refused.mean(), held[given].mean(), peer_held[given].mean(), silent.mean())
                spreads = (f"{np.sqrt(np.mean(np.log(each[given]) ** 2)):.2f}" for each in ratios)
                row(name, f"{length} τ", len(found), *(f"{100 * each:.1f} %" for each in shares), *spreads)


def misses_and_errors(piece, whole):
    """Of each property of a piece of a series, against the same of the `whole`."""
    deviation, correlation, density = estimate_deviation(piece), autocorrelation(piece), distribution(piece)
    edges = np.append(density.centres, density.centres[-1] + density.bin_width) - density.bin_width / 2
    true_density, filled = np.histogram(whole, edges)[0] / whole.size / density.bin_width, density.counts > 0
    true_integral = long_series.correlation_time(whole) * whole.var()
    return {
        "σ": ([deviation.deviation - whole.std()], [deviation.error]),
        "A bin": ((density.density - true_density)[filled], density.density_error[filled]),
        "Green-Kubo": ([correlation.green_kubo - true_integral], [correlation.green_kubo_error]),
    }


def print_real_properties(arguments, rng):
    series = [y for each in long_series.systems(*arguments.folders).values() for y in each]
    heading("±", "Length", "Printed", "Held at two errors")
    for length in (100, 500):
        pieces = [(each.y, y) for y in series for each in long_series.pieces(y, length, 6) if np.ptp(each.y)]
        found = [misses_and_errors(*pair) for pair in pieces]
        for what in found[0] if found else ():
            misses, errors = np.hstack([each[what] for each in found])
            printed = np.isfinite(errors)
            held = np.mean(abs(misses[printed]) <= 2 * errors[printed])
            row(what, f"{length} τ", percent(printed.mean()), percent(held))


def print_widths(arguments, rng):
    lengths = (50, 200, 1000)
    heading("Width over the ideal", *(f"{length} τ" for length in lengths))
    for name, kind in (("White noise", processes.white_noise), ("One exponential", processes.exponential)):

        def width(length, kind=kind):
            tau = processes.log_uniform(rng, 1.5, 20)
            sample = kind(rng, round(length * tau), tau)
            estimate = estimate_mean(sample.y)
            return np.nan if estimate.too_short else np.ptp(estimate.interval95) / (3.92 * sample.true_error)

        row(name, *(f"{np.nanmean([width(each) for _ in range(arguments.count)]):.2f}" for each in lengths))


def print_equilibration(arguments, rng):
    import red
    from pymbar import timeseries

    points = 600  # red takes the square of this in time
    finders = (
        lambda y: detect_equilibration(y).index,
        lambda y: red.detect_equilibration_window(y)[0],
        lambda y: timeseries.detect_equilibration(y, nskip=10)[0],
    )
    noises = [processes.exponential(rng, points, 1.5).y for _ in range(arguments.count // 2)]
    heading("Start", "Found", "Eigenscope", "red", "pymbar", "Over the better")
    for name, decays in processes.RELAXATIONS.items():
        series = np.array(noises) + processes.relaxation(points, decays)
        cuts = np.array([[int(find(y)) for y in series] for find in finders])
        means = [[y[cut:].mean() for y, cut in zip(series, each, strict=True)] for each in cuts]
        errors = np.sqrt(np.mean(np.square(means), axis=1))
        ratio = errors[0] / errors[1:].min()
        row(name, percent(np.mean(cuts[0] > 0)), *(f"{each:.3f}" for each in errors), f"{ratio:.2f}")


def print_others(module, arguments, rng):
    heading("±", "Printed", "Held at two errors")
    for what, printed, held in module.rows(rng, arguments.count):
        row(what, percent(printed), percent(held) if printed else "")


PARTS = {
    "real": print_real_means,
    "widths": print_widths,
    "equilibration": print_equilibration,
    "fits": partial(print_others, fit_coverage),
    "properties": partial(print_others, property_coverage),
    "real-properties": print_real_properties,
}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--count", type=int, default=200, help="series of each made kind")
    parser.add_argument("--seed", type=int, default=2024)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    logging.getLogger("pymbar").setLevel(logging.ERROR)
    for number, (name, part) in enumerate(PARTS.items()):
        if name in arguments.only:
            part(arguments, np.random.default_rng([arguments.seed, number]))


if __name__ == "__main__":
    main()
