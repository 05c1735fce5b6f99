"""The results about time series and curves. Times are in the unit of x, and values in that of y."""

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.results.result import Result
from eigenscope.series.numerics import (
    average,
    block_error,
    cosine_content,
    deviation,
    distribution,
    filter,
    free_energy,
    integral,
    linear_fits,
    power_law,
    replicas,
    statistics,
)
from eigenscope.series.numerics.correlation import function, msd
from eigenscope.series.numerics.fitting import curve
from eigenscope.series.numerics.kinetics import ballistic, geminate, luzar
from eigenscope.series.numerics.sampling import drift, equilibration, uncertainty
from eigenscope.series.reporting import comparison, landscapes


class MeanEstimate(Result, uncertainty.MeanEstimate):
    """A mean with its error, from `estimate_mean`.

    mean, error: the error is the standard one; nan for a curve or a constant
    interval95: the two ends of the 95 % interval
    too_short: True wherever the window gives no error. The error is then a guess: do not quote it
    is_steady: False if the start is unlike the rest, or the series drifts
    start: the x from which the window would keep the series
    points, deviation: their number, and their σ with divisor n
    independent_samples, correlation_time, degrees_of_freedom: what the error rests on
    unseen_share: the part of the squared error that allows for states which the run has not visited
    """

    is_steady: bool
    start: float


class DeviationEstimate(Result, deviation.DeviationEstimate):
    """A standard deviation with its error, from `estimate_deviation`.

    deviation: σ, with divisor n
    error: its standard error; nan if the series is too short or not steady
    """


class Statistics(Result, statistics.Statistics):
    """The moments of a set, from `statistics`.

    points, mean, minimum, maximum: an angle is taken about its circular mean
    deviation: σ, with divisor n
    naive_error: σ/√(n − 1), which is too small for a run; `estimate_mean` has the error to quote
    skewness, excess_kurtosis: both 0 for a Gaussian
    third_cumulant, fourth_cumulant: the same, scaled as gmx prints them
    """


class Equilibration(Result, equilibration.Equilibration):
    """How much of the start to leave out, from `detect_equilibration`.

    index, start: the first point to keep, and its x; the index is 0 if the start is like the rest
    settled: False if the series may still be on its way half-way through
    """

    start: float


class Drift(Result, drift.Drift):
    """Two tests of steadiness, from `detect_drift`.

    change, drifts: the rise of the least-squares line over the series, and whether it exceeds the noise
    halves, halves_disagree: the means of the two halves, and whether their gap exceeds the noise
    """


class BlockError(Result, block_error.BlockError):
    """The error of a mean against the block length, from `block_error`.

    estimate: the limit of the fitted curve, which gmx prints; nan if there is none
    too_short: True if it cannot be relied on
    block_time, error, uncertainty: each block length, the error that it gives, and the error of that
    fit: with `estimate`, `fraction`, `tau1`, `tau2` and `curve(times)`
    autocorrelation_fit: the same from the autocorrelation, if that was asked for
    points, dt, mean, deviation: of the series
    """


class Distribution(Result, distribution.Distribution):
    """A histogram, from `distribution`.

    centres, bin_width: of the bins
    counts, density: in each; the density integrates to 1
    density_error: of each bin; None if the set is too short, not steady or a curve
    statistics: the moments, with the attributes of `Statistics`
    """


class Autocorrelation(Result, function.Autocorrelation):
    """A correlation function, from `autocorrelation`, `vector_autocorrelation` or their average.

    time, values: the lags, and the function there
    correlation_time, correlation_time_error: its integral up to where it is lost in its noise; the error is
        nan unless the decay is one exponential
    too_short: True if the run is too short for that time
    green_kubo, green_kubo_error: the integral over all lags, not normalised
    integral: `integral(end)` is the plain integral of the values
    variance, normalized: the value at lag 0 before normalising, and whether that was done
    """

    findings: tuple[Finding, ...] = ()  # hides the property of the numbers


class Displacement(Result, msd.Displacement):
    """A mean square displacement, from `mean_square_displacement`.

    lag, msd: the curve
    diffusion, diffusion_error: D in one dimension; nan if there is a `refusal`
    refusal: why there is no D, or ""
    plateau: 2σ², where confined motion levels off
    """


class CosineContent(Result, cosine_content.CosineContent):
    """How much a set resembles a cosine, from `cosine_content`.

    content: from 0 to 1
    half_periods, mean, amplitude: of the best cosine
    """


class CosineGrowth(Result, cosine_content.CosineGrowth):
    """Cosine contents against the length of the run, from `cosine_content_by_length`.

    points, content: the lengths in points, and the content of each
    """


class Filtered(Result, filter.Filtered):
    """A smoothed series, from `cosine_filter`.

    x, smooth: the smoothed points, which are `span` of the series
    fluctuation: the RMS of the data about them
    length, reach: of the filter: in x, and in points on each side
    """

    x: Floats


class Average(Result, average.Average):
    """The mean over sets at each point, from `average`.

    x, mean: at the points that the sets share
    below, above: the lengths of the error bars, or None
    """

    x: Floats


class RunAverage(Result, replicas.RunAverage):
    """The mean over replicas at each point, from `average_runs`.

    x, mean: at the points that the runs share
    runs, deviation: their number K, and the σ between them with divisor K − 1
    reach95: half the width of the 95 % interval of the mean
    """


class Integral(Result, integral.Integral):
    """An integral, from `integral`.

    value, error: the error is None without `dy`, and nan if the points share their noise
    running, running_error: the same up to each x
    averaged_from: the x from which `running` was averaged, or None
    """


class Fit(Result, curve.Fit):
    """A fitted function, from `fit` or `fit_autocorrelation`.

    failure: why there are no numbers, or ""
    parameters: each with `name`, `value` and `error`, in the order of `help(fit)`
    values, errors: the same as arrays
    curve: `curve(x)` is the fitted function
    function, x, y, residuals, rms_residual: what was fitted, and how closely
    tail, mean_lifetime: parameters too: the integral from the window's start on, and Σ A τ / Σ A or None
    """


class Line(Result, linear_fits.Line):
    """A straight line, from `linear_regression`.

    slope, slope_error, intercept, intercept_error: errors are nan if the points share their noise
    correlation: Pearson's r
    residuals, chi_square, scatter: how closely it fits
    """


class Combination(Result, linear_fits.Combination):
    """One set as a sum of others, from `multilinear_regression`.

    coefficients, errors: one for each predictor
    residuals, chi_square: how closely it fits
    """


class PowerLaw(Result, power_law.PowerLaw):
    """y = prefactor·x^exponent, from `power_law`.

    exponent, exponent_error, prefactor, prefactor_error: errors are nan if the points share their noise
    x, y: the points that were fitted
    residuals, scatter: of ln y
    """


class Kinetics(Result, luzar.Kinetics):
    """Hydrogen-bond kinetics, from `luzar`.

    rates: by name, such as "Forward"; each has `rate` (1/ps), `error`, `time` and `free_energy` (kJ/mol)
    has_sound_input: False if n(t) cannot be a probability; the fitted rates then mean nothing
    time, bonded, nearby, flux: the curves, with the time in ps
    model, window: k c − k′ n, and the slice that was fitted
    """


class Ballistic(Result, ballistic.Ballistic):
    """The fastest part of a bond correlation function, from `ballistic`.

    amplitude, decay_time: A and τ (ps), each with `value` and `error`
    corrected: the function without that part
    duration, terms, residuals, curve: the fitted stretch in ps, all (A, τ), and the fit
    """


class Geminate(Result, geminate.Geminate):
    """The rates of geminate recombination, from `geminate`.

    failure: why there are no numbers, or ""
    association, dissociation, diffusion: k_a (Å³/ps), k_d (1/ps) and D (cm²/s), with `value` and `error`
    diffusion_limit: k_D in Å³/ps
    time, residuals, curve: the fitted times in ps, ln(data/model) there, and the model
    """


class FreeEnergySurface(Result, free_energy.FreeEnergySurface):
    """A surface over two quantities, from `free_energy_surface`.

    x, y: the centres of the bins
    free_energy: [y, x], in kJ/mol above the densest bin; nan where there is no frame
    density: [y, x]; it integrates to 1
    """


class Landscape(Result, landscapes.Landscape):
    """One system's surface, from `landscapes`.

    system: its name
    x, y: the frames of all its runs
    surface: with the attributes of `FreeEnergySurface`
    temperature, temperature_source: in K, and where that comes from
    """


class Comparison(Result, comparison.Comparison):
    """Systems side by side, from `compare_systems`.

    systems: each with `name`, `quantity`, `unit`, `runs`, `mean`, `error`, `interval95` and `consistent`
    differences: each b − a with `a`, `b`, `quantity`, `difference`, `interval95`, `p`, `p_holm`, `sentence`
    """
