"""How often the errors of fits are printed, and how often two of them reach the truth.

    python tests/benchmarks/fit_coverage.py [COUNT [SEED [WORD]]]

Each case draws COUNT data sets with a known answer, and passes them as plain arrays, so that no label helps.
WORD keeps to the cases whose name has it. error_coverage.py also tries pieces of real series.
"""

import sys
from functools import partial
from pathlib import Path

import numpy as np

from eigenscope import InputError
from eigenscope.series.numerics.block_error import block_error
from eigenscope.series.numerics.comparison import mean_of_means
from eigenscope.series.numerics.correlation.autocorrelation import autocorrelation
from eigenscope.series.numerics.correlation.fit import fit_autocorrelation
from eigenscope.series.numerics.correlation.msd import mean_square_displacement
from eigenscope.series.numerics.fitting.curve import fit as fit_curve
from eigenscope.series.numerics.integral import integral
from eigenscope.series.numerics.kinetics.ballistic import ballistic
from eigenscope.series.numerics.kinetics.geminate import geminate
from eigenscope.series.numerics.kinetics.luzar import luzar
from eigenscope.series.numerics.linear_fits import linear_regression, multilinear_regression
from eigenscope.series.numerics.power_law import power_law

sys.path.insert(0, str(Path(__file__).parents[1]))
from support.processes import exponential, random_walk, two_state_jumps, two_time_scales

NOTHING = (np.nan, np.nan, 0.0)

# A case takes a generator, and gives (value, error, truth) for one number, or a dict of those for several.


def msd_of_walk(rng, window):
    found = mean_square_displacement(random_walk(rng, 4000))
    return found.lag[window], found.msd[window]


def msd_slope(rng, window):
    line = linear_regression(*msd_of_walk(rng, window))
    return line.slope, line.slope_error, 1


def msd_exponent(rng, window):
    law = power_law(*msd_of_walk(rng, window))
    return law.exponent, law.exponent_error, 1


def slope(rng, noise, points=4000):
    x = np.arange(float(points))
    line = linear_regression(x, 0.01 * x + noise(rng, points))
    return line.slope, line.slope_error, 0.01


def white(rng, points):
    return rng.normal(size=points)


def correlated(tau):
    return lambda rng, points: exponential(rng, points, tau).y


def faint_slow(tau, share, fast):
    return lambda rng, points: two_time_scales(rng, points, tau, share, tau / fast).y


def coefficient(rng):
    predictors = [exponential(rng, 4000, 20).y for _ in range(2)]
    found = multilinear_regression(2 * predictors[0] + exponential(rng, 4000, 20).y, predictors)
    return found.coefficients[0], found.errors[0], 2


def exponent(rng, noise_power=0.0):
    x = np.arange(1.0, 101)
    law = power_law(x, x**0.5 * np.exp(0.1 * x**noise_power * white(rng, x.size)))
    return law.exponent, law.exponent_error, 0.5


def integral_of_mean_acf(rng, normalize):
    series = (exponential(rng, 4000, 10).y for _ in range(8))
    runs = np.array([autocorrelation(y, length=80, normalize=normalize).values for y in series])
    found = integral(np.arange(80), runs.mean(axis=0), dy=runs.std(axis=0, ddof=1) / np.sqrt(8))
    return found.value, found.error, np.trapezoid(np.exp(-np.arange(80) / 10))


def integral_of_points(rng):
    x, dy = np.linspace(0, 1, 21), rng.uniform(0.5, 2, 21)
    found = integral(x, 40 * x + dy * white(rng, 21), dy=dy)
    return found.value, found.error, 20


def first_time(fit, truth):
    return NOTHING if fit.failure else (fit.values[0], fit.errors[0], truth)


def fit_to_acf_file(rng, normalize, lags):
    found = autocorrelation(exponential(rng, 4000, 10).y, length=lags, normalize=normalize)
    return first_time(fit_curve(found.time, found.values, "aexp"), 10)


def fit_to_relaxation(rng, noise, points):
    x = np.linspace(0, 50, points)
    return first_time(fit_curve(x, 5 * np.exp(-x / 10) + 0.1 * noise(rng, points), "aexp"), 10)


def mean_lifetime(rng):
    x = np.linspace(0, 50, 200)
    fit = fit_curve(x, 3 * np.exp(-x) + 2 * np.exp(-x / 8) + 0.02 * white(rng, x.size), "exp5")
    return NOTHING if fit.failure else (fit.mean_lifetime.value, fit.mean_lifetime.error, 3.8)


def acf_times(rng, process, times):
    found = autocorrelation(process(rng, 10 * times, 10).y)
    fit = fit_autocorrelation(found, "exp", end=50)
    return {"τ": (found.correlation_time, found.correlation_time_error, 10), "-fitfn": first_time(fit, 10)}


def with_faint_tail(rng, points, tau):
    """The integral of its autocorrelation is `tau`, and over half of that is in a tail of a tenth."""
    return two_time_scales(rng, points, tau / 0.19, 0.1, 10)


def acf_time_with_tail(rng):
    return acf_times(rng, with_faint_tail, 600)["τ"]


def acf_mean_lifetime(rng):
    found = autocorrelation(two_time_scales(rng, 20_000, 40, 0.4, 10).y)
    fit = fit_autocorrelation(found, "exp_exp", end=200)
    lifetime = fit.mean_lifetime
    return (lifetime.value, lifetime.error, 0.6 * 4 + 0.4 * 40) if lifetime else NOTHING


def bond_functions(rng, pairs=2000, steps=200, dt=0.05):
    """c and n of pairs that break at 0.5/ps, re-form at 0.2/ps and part for good at 0.3/ps."""
    state, functions = np.zeros(pairs, int), []
    for draws in rng.random((steps, pairs)) / dt:
        functions.append(np.bincount(state, minlength=3)[:2] / pairs)
        state += (state == 0) * (draws < 0.5) + (state == 1) * (1 * (draws > 1 / dt - 0.3) - (draws < 0.2))
    return np.arange(steps) * dt, *np.transpose(functions)


def luzar_rates(rng):
    rates = luzar(*bond_functions(rng)).rates
    return rates["Forward"].rate, rates["Forward"].error, 0.5


def ballistic_time(rng, shared):
    time = np.arange(101) * 0.002
    if shared:  # the survival of 20,000 bonds
        lifetimes = np.sort(rng.exponential(np.where(rng.random(20_000) < 0.2, 0.025, 1e9)))
        c = 1 - np.searchsorted(lifetimes, time) / lifetimes.size
    else:
        c = 0.8 + 0.2 * np.exp(-time / 0.025) + 1e-3 * white(rng, time.size)
    try:
        found = ballistic(time, c, exponentials=1).decay_time
    except InputError:
        return NOTHING
    return found.value, found.error, 0.025


def geminate_rate(rng, shared):
    from eigenscope.series.numerics.kinetics.geminate import bound_probability

    time = np.arange(400) * 0.05
    c = bound_probability(time, np.array([12, 0.8, 0.5]), 3.5)
    if shared:
        c = 1 - np.searchsorted(np.sort(rng.random(20_000)), 1 - c) / 20_000
    else:
        c *= np.exp(0.01 * white(rng, time.size))
    found = geminate(time, c).dissociation
    return found.value, found.error, 0.8


def hess(rng, share):
    found = block_error(two_time_scales(rng, 20_000, 40, share, 10).y).fit
    is_single = found.fraction == 1
    return {
        "a": (found.fraction, found.fraction_error, 1 - share),
        "τ₁": (found.tau1, found.tau1_error, 40 if is_single and share == 1 else 4),
        "τ₂": (found.tau2, found.tau2_error, 40),
    }


def over_runs(rng, runs):
    """It is shown as an interval, a quarter of which stands for the error."""
    found = mean_of_means(np.array([msd_slope(rng, slice(10, 100))[0] for _ in range(runs)]))
    return found.mean, np.ptp(found.interval95) / 4, 1


def rare_jumps(rng, points, tau):
    return two_state_jumps(rng, points, tau, 0.05)


CASES = {
    "Slope of an MSD, lags 0 to 200": partial(msd_slope, window=slice(201)),
    "Slope of an MSD, lags 200 to 1800": partial(msd_slope, window=slice(200, 1801)),
    "Slope of an MSD, lags 10 to 25": partial(msd_slope, window=slice(10, 26)),
    "Exponent of an MSD": partial(msd_exponent, window=slice(1, 201)),
    "Exponent, independent noise": exponent,
    "Exponent, noise that does not grow with y": partial(exponent, noise_power=-0.5),
    "Slope, 6 independent points": partial(slope, noise=white, points=6),
    "Slope, 10 independent points": partial(slope, noise=white, points=10),
    "Slope, independent noise": partial(slope, noise=white),
    "Slope, 400 correlation times": partial(slope, noise=correlated(10)),
    "Slope, 50 correlation times": partial(slope, noise=correlated(80)),
    "Slope, 20 correlation times": partial(slope, noise=correlated(200)),
    "Slope, faint slow residual (5 %, 40 times)": partial(slope, noise=faint_slow(100, 0.05, 2)),
    "Slope, faint slow residual (2 %, 20 times)": partial(slope, noise=faint_slow(200, 0.02, 0.2)),
    "Slope, faint slow residual (10 %, 10 times)": partial(slope, noise=faint_slow(400, 0.1, 5)),
    "Multilinear coefficient, correlated noise": coefficient,
    "Integral of a mean autocorrelation": partial(integral_of_mean_acf, normalize=True),
    "Integral of a mean autocovariance": partial(integral_of_mean_acf, normalize=False),
    "Integral, independent errors": integral_of_points,
    "Fit to an autocorrelation from a file": partial(fit_to_acf_file, normalize=True, lags=50),
    "Fit to an autocovariance from a file": partial(fit_to_acf_file, normalize=False, lags=1000),
    "Fit, independent noise": partial(fit_to_relaxation, noise=white, points=100),
    "Fit, correlated noise": partial(fit_to_relaxation, noise=correlated(10), points=2000),
    "Mean lifetime, independent noise": mean_lifetime,
    "-ac, Gaussian, 200 times": partial(acf_times, process=exponential, times=200),
    "-ac, two states, 60 times": partial(acf_times, process=two_state_jumps, times=60),
    "-ac, two states, 100 times": partial(acf_times, process=two_state_jumps, times=100),
    "-ac, two states, 500 times": partial(acf_times, process=two_state_jumps, times=500),
    "-ac, rare state, 200 times": partial(acf_times, process=rare_jumps, times=200),
    "-ac, rare state, 1000 times": partial(acf_times, process=rare_jumps, times=1000),
    "-ac, faint slow tail, 600 times: τ": acf_time_with_tail,
    "-ac, mean lifetime": acf_mean_lifetime,
    "Luzar's k": luzar_rates,
    "Ballistic τ, counted bonds": partial(ballistic_time, shared=True),
    "Ballistic τ, independent noise": partial(ballistic_time, shared=False),
    "Geminate kd, counted bonds": partial(geminate_rate, shared=True),
    "Geminate kd, independent noise": partial(geminate_rate, shared=False),
    "Hess's fit, two times": partial(hess, share=0.3),
    "Hess's fit, one time": partial(hess, share=1),
    "Slope of an MSD, mean over 3 runs": partial(over_runs, runs=3),
}


def shares(results):
    values, errors, truths = np.transpose(results)
    printed = np.isfinite(errors)
    held = np.abs(values - truths)[printed] <= 2 * errors[printed]
    return float(printed.mean()), float(held.mean()) if held.size else np.nan


def rows(rng, count, word=""):
    """(what, the share printed, the share of those that hold at two errors, nan if there are none)."""
    for name, case in CASES.items():
        if word in name:
            results = [case(rng) for _ in range(count)]
            if isinstance(results[0], dict):
                yield from (
                    (f"{name}: {key}", *shares([each[key] for each in results])) for key in results[0]
                )
            else:
                yield name, *shares(results)


def of_piece(y):
    """(value, error) by what is measured on a piece of a real series."""
    found = autocorrelation(y)
    lags = slice(0, max(20, y.size // 40))
    walk = mean_square_displacement(np.cumsum(y))
    msd = linear_regression(walk.lag[lags][5:], walk.msd[lags][5:])
    line = linear_regression(np.arange(y.size), y)
    return {
        "slope of the series": (line.slope, line.slope_error),
        "slope of the MSD of its sum": (msd.slope, msd.slope_error),
        "fit to its autocorrelation from a file": first_time(
            fit_curve(found.time[lags], found.values[lags], "exp"), 0
        )[:2],
    }


def real_rows(folder, pieces=6):
    """As `rows`, for the npz files of `folder`. The truth is the mean result of the other pieces."""
    for path in sorted(folder.glob("*.npz")):
        results = {}
        for y in np.load(path).values():
            found = [of_piece(piece) for piece in np.array_split(y - y.mean(dtype=float), pieces)]
            for key in found[0]:
                values, errors = np.transpose([each[key] for each in found])
                if (count := np.isfinite(values).sum()) > 2:
                    # The mean of the others is uncertain too, which the root allows for.
                    others = (np.nansum(values) - values) / (count - 1)
                    triples = zip(values, errors * np.sqrt(count / (count - 1)), others, strict=True)
                    results.setdefault(key, []).extend(triples)
        yield from ((f"{path.stem}: {key}", *shares(own)) for key, own in results.items())


def show(found):
    for what, printed, held in found:
        print(f"{what:66s} printed {100 * printed:3.0f} %   held {100 * held:3.0f} %", flush=True)


if __name__ == "__main__":
    count, seed, word = [*sys.argv[1:], *("200", "1", "")[len(sys.argv) - 1 :]]
    show(rows(np.random.default_rng(int(seed)), int(count), word))
