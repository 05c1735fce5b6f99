"""The density of frames in a plane of two quantities, and its free energy."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, Integers, checked_array
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.thermal import BOLTZMANN, check_temperature
from eigenscope.series.options.study import LandscapeOptions
from eigenscope.series.options.surfaces import MOST_BINS, MOST_SMOOTHING

Range = tuple[float, float]

_FEWEST_IN_THE_MINIMUM = 10  # fewer frames than this leave it uncertain by more than 0.3 kT
_REACH = 3  # of the smoothing kernel, in standard deviations: 99.7 % of its weight


@dataclass(frozen=True, eq=False, kw_only=True)
class FreeEnergySurface:
    x: Floats  # centres of the bins
    y: Floats
    bins: int  # how many of them span the data along each axis; smoothing adds a margin
    density: Floats  # [row along y, column along x]; integrates to 1
    free_energy: Floats  # kJ/mol above the densest bin; nan where there is no frame
    findings: tuple[Finding, ...] = ()


def free_energy_surface(
    x: ArrayLike,
    y: ArrayLike,
    *,
    bins: int | None = None,
    smoothing: float = 0.0,
    temperature: float = 298.15,
    ranges: tuple[Range | None, Range | None] = (None, None),
    periodic: tuple[bool, bool] = (False, False),
    weights: ArrayLike | None = None,
) -> FreeEnergySurface:
    """G = −kT ln(p / p_max) from a histogram of the frames (`x`, `y`), with `bins` along each axis.

    `smoothing` spreads each frame as a Gaussian with that standard deviation, in bins; it lowers barriers.
    The frames must be from an unbiased run at `temperature` (K). A difference between two basins means
    something only if the run has crossed between them many times.

    `ranges` of x and y put several surfaces on one grid, and must hold every frame. A `periodic` axis
    needs its range, whose two ends are one point. `weights` are those of the frames, in any unit.
    """
    across = checked_array(x, "x", "frames")
    up = checked_array(y, "y", across.size)
    check_temperature(temperature)
    if not 0 <= smoothing <= MOST_SMOOTHING:
        raise InputError(f"The smoothing (-blur) must be from 0 to {MOST_SMOOTHING} bins; got {smoothing}.")
    bins = usual_bins(across.size, smoothing) if bins is None else bins
    if not 2 <= bins <= MOST_BINS:
        raise InputError(f"The number of bins (-bins) must be from 2 to {MOST_BINS}; got {bins}.")

    margin = math.floor(_REACH * smoothing)
    kernel = np.exp(-0.5 * (np.arange(-margin, margin + 1) / (smoothing or 1.0)) ** 2)
    kernel /= kernel.sum()
    share = np.ones(across.size) if weights is None else checked_array(weights, "weights", across.size)
    if share.min() <= 0:
        raise InputError("The weights of the frames must be above 0.")
    share = share / share.mean()
    (columns, x_centres), (rows, y_centres) = (
        _binned(values, bins, margin, ends, wraps)
        for values, ends, wraps in zip((across, up), ranges, periodic, strict=True)
    )
    counts: Floats = np.bincount(rows * bins + columns, share, bins * bins).reshape(bins, bins).astype(float)
    for axis, wraps in zip((1, 0), periodic, strict=True):
        counts = np.apply_along_axis(_smoothed_on_circle if wraps else np.convolve, axis, counts, kernel)

    # The far tail of a Gaussian says nothing about the system: draw only the core of a lone frame.
    sampled = np.where(counts > share.min() * kernel.max() ** 2 / math.e, counts, np.nan)
    in_the_minimum = counts.max() / (kernel @ kernel) ** 2
    sparse = Finding(
        f"The minimum rests on only {in_the_minimum:.0f} of the frames, so the surface is mostly noise. "
        "Use fewer bins (-bins), more smoothing or more frames.",
        option=LandscapeOptions.bins,
    )
    area = (x_centres[1] - x_centres[0]) * (y_centres[1] - y_centres[0])
    return FreeEnergySurface(
        x=x_centres,
        y=y_centres,
        bins=bins,
        density=counts / (across.size * area),
        free_energy=BOLTZMANN * temperature * np.log(counts.max() / sampled),
        findings=(sparse,) if in_the_minimum < _FEWEST_IN_THE_MINIMUM else (),
    )


def usual_bins(frames: int, smoothing: float) -> int:
    """Enough frames in the densest bins; smoothing allows finer ones at about the same resolution."""
    return int(np.clip(round(1.5 * frames ** (1 / 3) * np.clip(2.5 * smoothing, 1, 4)), 6, 200))


def _binned(
    values: Floats, bins: int, margin: int, ends: Range | None, wraps: bool
) -> tuple[Integers, Floats]:
    """The bin of each value, and the centres of the bins, with `margin` more on each side of a line."""
    if wraps and ends is None:
        raise InputError("A periodic axis needs its range, such as (-180, 180).")
    low, high = ends or (values.min(), values.max())
    width, margin = (high - low) / bins, 0 if wraps else margin
    centres = low + width * (np.arange(-margin, bins + margin) + 0.5)
    if not centres[1] > centres[0]:
        raise InputError("A density needs frames that differ along both axes, and these do not.")
    if not (wraps or low <= values.min() <= values.max() <= high):
        raise InputError(f"The range from {low:g} to {high:g} does not hold every frame.")
    numbers = np.floor((values - low) / width).astype(np.int64)
    return numbers % bins if wraps else np.minimum(numbers, bins - 1), centres


def _smoothed_on_circle(counts: Floats, kernel: Floats) -> Floats:
    return np.convolve(np.pad(counts, kernel.size // 2, mode="wrap"), kernel, mode="valid")
