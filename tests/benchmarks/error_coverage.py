"""How often every ± holds: the mean's on real data, and those of fits and of other properties.

    python tests/benchmarks/error_coverage.py [FOLDER...] [--count 200] [--seed 2024] [--only PART...]

Each FOLDER has long series in npz files, as long_runs.py and liquid_runs.py write them.
Needs `pip install .[benchmark]`.
"""

import argparse
import logging
import sys
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from eigenscope.base.progress import NO_PROGRESS
from eigenscope.figures.description import Axis
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.numerics.sampling.uncertainty import estimate_mean
from eigenscope.series.reporting.verdicts import judge

sys.path.insert(0, str(Path(__file__).parents[1]))
from benchmarks import fit_coverage, liquid_runs, long_runs, property_coverage, real_coverage, study_coverage
from benchmarks.error_estimates import heading, pymbar_error, row
from support import long_series, processes

LENGTHS = (20, 50, 200)  # in correlation times
NOISES = ((600, 1.5), (400, 4), (1500, 8))  # points and decay time; red takes the square of the first
MOST_PIECES = 30  # of one series, so that fast ones do not outweigh slow ones


def percent(share):
    return f"{100 * share:.0f} %"


def group_of(name):
    return "Not tuned on" if name in long_runs.HELD_OUT + liquid_runs.HELD_OUT else "Seen while tuning"


def real_series(arguments):
    groups = {}
    for name, series in long_series.systems(*arguments.folders).items():
        groups.setdefault(group_of(name), []).extend(series)
    return groups


def scores(piece):
    """Refused, held, warned, missed silently, held by pymbar; the width and both errors over the true."""
    ours, peer = estimate_mean(piece.y), pymbar_error(piece.y)
    held = ours.interval95[0] <= piece.truth <= ours.interval95[1]
    warned = ours.too_short or any(finding.level == "warning" for finding in ours.findings)
    peer_held = abs(ours.mean - piece.truth) <= 1.96 * peer
    return (
        ours.too_short,
        held,
        warned and not ours.too_short,
        not (held or warned),
        peer_held,
        np.ptp(ours.interval95) / (3.92 * piece.spread),
        ours.error / piece.spread,
        peer / piece.spread,
    )


def print_real_means(arguments, rng):
    tables = {
        name: {
            length: [scores(piece) for y in series for piece in long_series.pieces(y, length, MOST_PIECES)]
            for length in LENGTHS
        }
        for name, series in real_series(arguments).items()
    }
    shares = ("Refused", "Held", "pymbar", "Warned", "Missed, no warning")
    heading("Systems", "Length", "Pieces", *shares, "Width", "RMS", "pymbar")
    for name, table in tables.items():
        for length, found in table.items():
            if found:
                refused, held, warned, silent, peer_held, widths, *ratios = np.array(found).T
                given = refused == 0
                shares = (
                    refused.mean(),
                    held[given].mean(),
                    peer_held[given].mean(),
                    warned.mean(),
                    silent.mean(),
                )
                spreads = (f"{np.sqrt(np.mean(np.log(each[given]) ** 2)):.2f}" for each in ratios)
                width = f"{np.exp(np.log(widths[given]).mean()):.2f}"
                row(
                    name,
                    f"{length} τ",
                    len(found),
                    *(f"{100 * each:.1f} %" for each in shares),
                    width,
                    *spreads,
                )


def print_pieces(groups, lengths):
    """`groups` gives, by name and length, the (what, misses, errors) of many pieces."""
    heading("Systems", "Held at two errors (printed)", *lengths, "All")
    for name, cases in groups.items():
        table = {}
        for length in lengths:
            for what, misses, errors in cases(length):
                for column in (length, "All"):
                    table.setdefault(what, {}).setdefault(column, []).append(np.c_[misses, errors])
        for what, cells in table.items():
            row(name, what, *(held_and_printed(cells.get(column)) for column in (*lengths, "All")))


def held_and_printed(pairs):
    if not pairs:
        return ""
    misses, errors = np.vstack(pairs).T
    printed = np.isfinite(errors + misses)
    held = percent(np.mean(abs(misses[printed]) <= 2 * errors[printed])) if printed.any() else "none"
    return f"{held} ({printed.sum()} of {printed.size})"


def print_real_properties(arguments, rng):
    groups = {name: partial(real_coverage.of_series, each) for name, each in real_series(arguments).items()}
    print_pieces(groups, (50, 100, 300, 1000))


def print_liquids(arguments, rng):
    files = sorted(path for folder in arguments.folders for path in folder.glob("liquids/*.npz"))
    groups = {}
    for path in files:
        groups.setdefault(group_of(path.stem), []).append(np.load(path))
    for measure, lengths in (
        (real_coverage.of_stresses, (100, 300, 1000, 3000)),
        (real_coverage.of_positions, (250, 1000, 7000)),
    ):
        print_pieces({name: partial(measure, each) for name, each in groups.items()}, lengths)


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


def suggested_start(y):
    """As the Series tab gives it."""
    series = Series(name="y", x=np.arange(float(y.size)), y=y, dt=1.0)
    return judge(Dataset(sets=(series,), x=Axis()), series, NO_PROGRESS).start


def print_equilibration(arguments, rng):
    import red
    from pymbar import timeseries

    finders = (
        suggested_start,
        lambda y: red.detect_equilibration_window(y)[0],
        lambda y: timeseries.detect_equilibration(y, nskip=y.size // 100)[0],
    )
    heading("Points", "Noise τ", "Start", "Found", "Eigenscope", "red", "pymbar", "Over the better")
    for (points, tau), (name, decays) in product(NOISES, processes.RELAXATIONS.items()):
        series = np.array([processes.exponential(rng, points, tau).y for _ in range(arguments.count)])
        series += processes.relaxation(points, decays)
        cuts = np.array([[int(find(y)) for y in series] for find in finders])
        means = [[y[cut:].mean() for y, cut in zip(series, each, strict=True)] for each in cuts]
        errors = np.sqrt(np.mean(np.square(means), axis=1))
        figures = (*(f"{each:.3f}" for each in errors), f"{errors[0] / errors[1:].min():.2f}")
        row(points, tau, name, percent(np.mean(cuts[0] > 0)), *figures)


def print_rows(rows):
    heading("±", "Printed", "Held at two errors")
    for what, printed, held in rows:
        row(what, percent(printed), percent(held) if printed else "")


def print_others(module, arguments, rng):
    print_rows(module.rows(rng, arguments.count))


def print_real_fits(arguments, rng):
    print_rows(each for folder in arguments.folders for each in fit_coverage.real_rows(folder))


def print_systems(arguments, rng):
    heading("Runs of a system", "In the 95 % interval")
    for runs, means in study_coverage.systems(rng, 10 * arguments.count, spread=3).items():
        row(runs, percent(study_coverage.held(means)))


PARTS = {
    "real": print_real_means,
    "widths": print_widths,
    "equilibration": print_equilibration,
    "fits": partial(print_others, fit_coverage),
    "properties": partial(print_others, property_coverage),
    "real-properties": print_real_properties,
    "liquids": print_liquids,
    "real-fits": print_real_fits,
    "systems": print_systems,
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
