"""The probability density of a set, in bins that suit its values, also if they are counts or rounded."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.parallel import kernel
from eigenscope.series.numerics.angles import centred, folded, in_one_piece, lower_end, wraps
from eigenscope.series.numerics.checks import moderate_values
from eigenscope.series.numerics.density_error import TOO_SHORT, density_error
from eigenscope.series.numerics.sampling.uncertainty import estimate_mean
from eigenscope.series.numerics.statistics import Statistics, statistics
from eigenscope.series.options.statistics import DistributionOptions

MOST_BINS = 10_000_000  # 80 MB for each array of a set
_FINEST = 1e-13  # of the values themselves; narrower bins would only sort rounding errors
USE_AUTOMATIC = Action("Use the automatic width", {DistributionOptions.bin_width: None})
_SAMPLE = 10_000  # values: enough for quartiles, and quick to sort
_MOST_SETS = 16  # that are looked at for a width, which bounds the time
_MOST_AUTOMATIC_BINS = 2000  # so that one wild value cannot ask for millions


@dataclass(frozen=True, eq=False, kw_only=True)
class Distribution:
    centres: Floats
    density: Floats  # its sum times the bin width is 1
    counts: Integers
    bin_width: float
    statistics: Statistics
    density_error: Floats | None = None  # of each bin; nan where the run cannot give one
    findings: tuple[Finding, ...] = ()


def distribution(
    y: ArrayLike,
    *,
    bin_width: float | None = None,
    covering: tuple[float, float] | None = None,
    period: float | None = None,
) -> Distribution:
    """The probability density of `y` (n,): count/(n·w) in bins of width w, centred on the multiples of w.

    A value on an edge counts in the upper bin. Without `bin_width`, a round width is chosen by the rule of
    Freedman and Diaconis. The bins reach over `covering` too, which lets several sets share them.

    An angle that wraps at its `period` is counted on the circle, in the nearest width that divides it, and
    in one piece if it leaves an arc free. Its `statistics` are taken about its circular mean, and are nan
    if it has none.

    `density_error` takes `y` as a time series, and allows for its correlation.
    """
    y = moderate_values(y)
    result = histogram(y, bin_width, covering, period)
    errors = density_error(y, result.centres, result.bin_width, period)
    if errors is None:
        errors = np.full(result.centres.size, np.nan)
        result = replace(result, findings=(*result.findings, TOO_SHORT))
    return replace(result, density_error=errors)


def histogram(
    y: Floats, bin_width: float | None, covering: tuple[float, float] | None, period: float | None = None
) -> Distribution:
    """`distribution` without its errors, which take longer than the counting."""
    y = moderate_values(y)
    if period is not None and wraps(y, period):
        return _on_circle(y, bin_width, period)
    moments = statistics(y)
    low, high = moments.minimum, moments.maximum
    if covering is not None:
        others = moderate_values(covering, "covering")
        low, high = min(low, float(others.min())), max(high, float(others.max()))
    width = automatic_width([y], low, high) if bin_width is None else bin_width
    bins = bin_numbers(low, high, width)
    counts = np.zeros(len(bins), dtype=np.int64)
    _count(y, float(width), bins.start, counts)
    return Distribution(
        centres=np.arange(bins.start, bins.stop, dtype=np.float64) * width,
        density=counts / y.size / width,
        counts=counts,
        bin_width=width,
        statistics=moments,
        findings=() if bin_width is None else _width_findings(y, width, moments),
    )


def _on_circle(y: Floats, bin_width: float | None, period: float) -> Distribution:
    piece, low = in_one_piece(y, period), lower_end(y, period)
    shown = y if piece is None else piece
    width = automatic_width([shown], shown.min(), shown.max()) if bin_width is None else bin_width
    bin_numbers(low, low + period, width)  # refuses a width that cannot be used
    width = period / max(1, round(period / width))
    if piece is None:  # the bin at the ends of the range is one bin
        shown = folded(y, (round(low / width) - 0.5) * width, period)
    result = histogram(shown, width, (low, low + period) if piece is None else None)
    if piece is None:  # a full circle has no empty bins beyond its ends
        first = int(np.abs(result.centres - round(low / width) * width).argmin())
        turn = slice(first, first + round(period / width))
        result = replace(
            result, centres=result.centres[turn], density=result.density[turn], counts=result.counts[turn]
        )
    moments = replace(statistics(centred(y, period)), mean=estimate_mean(y, period=period).mean)
    if math.isnan(moments.mean):
        moments = replace(moments, deviation=math.nan, third_cumulant=math.nan, fourth_cumulant=math.nan)
    return replace(result, statistics=moments, findings=() if bin_width is None else result.findings)


def bin_numbers(low: float, high: float, width: float) -> range:
    """gmx's grid, as multiples of `width`: a spare bin at each end, but none below 0."""
    if not (math.isfinite(width) and width > 0):
        raise InputError(
            f"Bin width (-bw) must be a number above 0; got {width}.", option=DistributionOptions.bin_width
        )
    if not high / width - low / width < MOST_BINS or width < max(_FINEST * max(-low, high), 1e-300):
        raise InputError(
            f"Bin width (-bw) {width:g} is too small for values from {low:g} to {high:g}: the limit is "
            f"{MOST_BINS:,} bins and 13 digits. Choose wider bins, or auto.",
            option=DistributionOptions.bin_width,
        )
    if not math.isfinite(max(-low, high) + 2 * width):
        raise InputError(f"Bin width (-bw) {width:g} is too large.", option=DistributionOptions.bin_width)
    first = math.floor(low / width)
    return range(first - 1 if first else 0, math.ceil(high / width) + 2)


@kernel
def _count(y: Floats, width: float, first: int, counts: Integers) -> None:
    for value in y:
        position = value / width
        # 0.15/0.1 is just under 1.5; without the nudge, values on edges would fall to either side.
        counts[math.floor(position + 0.5 + 1e-15 * abs(position)) - first] += 1


def _width_findings(y: Floats, width: float, moments: Statistics) -> tuple[Finding, ...]:
    step = value_step(y)
    steps = width / step if step else math.inf
    if steps < 10 and abs(steps - round(steps)) > 0.01 * steps:
        text = f"The values come in steps of {step:g}, so bins of {width:g} (-bw) give a false comb."
    elif 0 < moments.maximum - moments.minimum < 3 * width and steps > 1.01:
        text = f"Bins of {width:g} (-bw) are too wide to show a spread of {moments.deviation:.2g}."
    else:
        return ()
    return (Finding(f"{text} Try auto.", option=DistributionOptions.bin_width, action=USE_AUTOMATIC),)


def round_number(value: float) -> float:
    """The nearest of 1, 2 and 5 times a power of ten."""
    power = math.floor(math.log10(value))
    return min(
        (float(f"{digit}e{power}") for digit in (1, 2, 5, 10)),
        key=lambda near: max(near / value, value / near),
    )


def value_step(y: Floats) -> float:
    """The step that the values come in (1 for counts), or 0 if none shows."""
    sample = _sample(y)
    gaps = np.diff(np.unique(sample))
    # Without many repeats, even gaps are chance or a ramp, and no bin width makes a comb of them.
    if not 0 < gaps.size < sample.size / 2 or gaps.min() < 1e-6 * gaps.max():
        return 0.0
    multiples = gaps / gaps.min()
    if np.abs(multiples - np.round(multiples)).max() > 0.01:
        return 0.0
    return float(f"{gaps.sum() / np.round(multiples).sum():.6g}")


def automatic_width(sets: Sequence[Floats], low: float, high: float) -> float:
    """A width for bins that `sets`, with values from `low` to `high`, can share."""
    looked_at = sets[:: math.ceil(len(sets) / _MOST_SETS)]
    widths = [width for width in map(_freedman_diaconis, looked_at) if width > 0]
    size = max(-low, high)
    wanted = min(widths, default=(high - low) / 20 or size / 100 or 1.0)
    width = round_number(
        max(wanted, high / _MOST_AUTOMATIC_BINS - low / _MOST_AUTOMATIC_BINS, 1e-12 * size, 1e-290)
    )
    step = max(map(value_step, looked_at))
    if step > width / 10 and step <= 100 * width:
        # An odd number of steps keeps the values of a bin symmetric about its centre.
        return float(f"{step * (2 * math.floor(width / step / 2) + 1):.12g}")
    return width


def _freedman_diaconis(y: Floats) -> float:
    sample = np.sort(_sample(y))
    spread = sample[3 * sample.size // 4] - sample[sample.size // 4] or (sample[-1] - sample[0]) / 2
    return float(2 * spread / y.size ** (1 / 3))


def _sample(y: Floats) -> Floats:
    """Values from all along `y`, at steps of the golden ratio: a fixed stride could match a period."""
    if y.size <= _SAMPLE:
        return y
    return y[(np.arange(_SAMPLE) * 0.6180339887498949 % 1 * y.size).astype(np.int64)]
