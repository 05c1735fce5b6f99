"""The misses and the errors of properties of pieces of real runs, for error_coverage.py.

Each function yields (what, misses, errors), with nan for an error that the window does not print.
"""

import numpy as np

from benchmarks.fit_coverage import first_time
from eigenscope.series.numerics.comparison import mean_of_means
from eigenscope.series.numerics.correlation.autocorrelation import autocorrelation, average_autocorrelation
from eigenscope.series.numerics.correlation.fit import fit_autocorrelation
from eigenscope.series.numerics.correlation.transport import diffusion_constant
from eigenscope.series.numerics.deviation import estimate_deviation
from eigenscope.series.numerics.distribution import distribution
from support import long_series

RUNS = 3  # that stand for a system's replicas


def fitted_time(correlation, end):
    time, error, _ = first_time(fit_autocorrelation(correlation, "exp", end=end), 0)
    return time, error if error < time else np.nan


def of_correlations(groups, whole, time, integral):
    """For `groups` of pieces, against the function of the `whole` run and its true `time` and `integral`."""
    end = max(5 * time, 10)
    true_fit = fitted_time(whole, end)[0]

    def of_function(function, suffix=""):
        fitted, error = fitted_time(function, end)
        yield f"-ac -fitfn{suffix}", fitted - true_fit, error
        yield f"τ{suffix}", function.correlation_time - time, function.correlation_time_error
        yield f"Green-Kubo{suffix}", function.green_kubo - integral, function.green_kubo_error

    for functions in ([autocorrelation(y) for y in group] for group in groups):
        for function in functions:
            yield from of_function(function)
        if len(functions) == RUNS:
            yield from of_function(average_autocorrelation(functions), f", average of {RUNS}")
            fits = mean_of_means(np.array([fitted_time(each, end)[0] for each in functions]))
            yield f"-ac -fitfn, interval over {RUNS} runs", fits.mean - true_fit, np.ptp(fits.interval95) / 4


def of_series(series, length):
    """For pieces of so many correlation times."""
    for whole in series:
        pieces = [each.y for each in long_series.pieces(whole, length, 2 * RUNS) if np.ptp(each.y)]
        for piece in pieces:
            deviation, density = estimate_deviation(piece), distribution(piece)
            width, filled = density.bin_width, density.counts > 0
            edges = np.append(density.centres, density.centres[-1] + width) - width / 2
            true_density = np.histogram(whole, edges)[0] / whole.size / width
            yield "σ", deviation.deviation - whole.std(), deviation.error
            yield "A bin", (density.density - true_density)[filled], density.density_error[filled]
        if pieces:
            time = long_series.correlation_time(whole)
            groups = (pieces[::2], pieces[1::2])
            for means in (mean_of_means(np.mean(group, axis=1)) for group in groups if len(group) == RUNS):
                # The runs are part of the whole, which draws its mean towards theirs.
                miss = (means.mean - whole.mean()) / np.sqrt(1 - RUNS * pieces[0].size / whole.size)
                yield f"Mean, interval over {RUNS} runs", miss, np.ptp(means.interval95) / 4
            yield from of_correlations(groups, autocorrelation(whole), time, time * whole.var())


def of_stresses(liquids, length):
    """Likewise. The truth is the running integral of all three stresses, read at 50 times itself."""
    for stresses in (each["stresses"].astype(float) for each in liquids):
        points = stresses.shape[1]
        covariance = (
            np.fft.irfft((np.abs(np.fft.rfft(stresses, 2 * points)) ** 2).mean(axis=0))[:points] / points
        )
        running = covariance.cumsum() / covariance[0] - 0.5
        time = running[np.argmax(np.arange(points) > 50 * running)]
        size = round(length * time)
        groups = np.split(stresses[:, : points // size * size], points // size, axis=1)[:40]
        whole = average_autocorrelation([autocorrelation(y) for y in stresses])
        yield from of_correlations(groups, whole, time, time * covariance[0])


def of_positions(liquids, frames):
    """For the first `frames`. The truth is the slope of the MSD of all atoms from 100 to 400 frames."""
    for positions in (each["positions"].astype(float) for each in liquids):
        early, late = (np.mean((positions[:, lag:] - positions[:, :-lag]) ** 2) for lag in (100, 400))
        for count in (1, 10):
            for group in positions[: len(positions) // 10 * 10, :frames].reshape(-1, 10, frames):
                found = diffusion_constant(list(group[:count]), 1.0)
                yield f"D, {count} coordinates", found.value - (late - early) / 600, found.error
