"""The probability density of the values of a set."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.parallel import kernel
from eigenscope.series.numerics.bin_widths import automatic_width, value_step
from eigenscope.series.numerics.checks import moderate_values
from eigenscope.series.numerics.statistics import Statistics, statistics
from eigenscope.series.options.statistics import DistributionOptions

MOST_BINS = 10_000_000
_FINEST = 1e-13  # of the values themselves; narrower bins would only sort rounding errors
USE_AUTOMATIC = Action("Use the automatic width", {DistributionOptions.bin_width: None})


@dataclass(frozen=True, eq=False, kw_only=True)
class Distribution:
    centres: Floats
    density: Floats  # its sum times the bin width is 1
    counts: Integers
    bin_width: float
    statistics: Statistics
    findings: tuple[Finding, ...] = ()


def distribution(
    y: ArrayLike, *, bin_width: float | None = None, covering: tuple[float, float] | None = None
) -> Distribution:
    """The probability density of `y` (n,): count/(n·w) in bins of width w, centred on the multiples of w.

    A value on an edge counts in the upper bin. Without `bin_width`, a round width is chosen by the rule of
    Freedman and Diaconis. The bins reach over `covering` too, which lets several sets share them.
    """
    y = moderate_values(y)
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
