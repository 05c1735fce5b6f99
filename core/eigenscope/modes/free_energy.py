"""The density of frames in a plane of two projections, and its free energy."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.arrays import Floats, Integers
from eigenscope.errors import InputError
from eigenscope.findings import Finding
from eigenscope.modes.array_checks import check_temperature, checked_array
from eigenscope.modes.eigenvectors import BOLTZMANN

MOST_BINS = 1000
_FEWEST_IN_THE_MINIMUM = 10  # fewer frames than this leave a bin uncertain by more than 0.3 kT


@dataclass(frozen=True, eq=False, kw_only=True)
class FreeEnergySurface:
    x: Floats  # centres of the bins
    y: Floats
    counts: Integers  # [row along y, column along x], like the next two
    density: Floats  # integrates to 1
    free_energy: Floats  # kJ/mol above the fullest bin; nan where there is no frame
    findings: tuple[Finding, ...] = ()


def usual_bins(frames: int) -> int:
    """A number of bins along each axis that leaves enough frames in the fullest ones."""
    return int(np.clip(round(1.5 * frames ** (1 / 3)), 6, 100))


def free_energy_surface(
    x: ArrayLike, y: ArrayLike, *, bins: int | None = None, temperature: float = 298.15
) -> FreeEnergySurface:
    """G = −kT ln(p / p_max) from a histogram of the frames (`x`, `y`), with `bins` along each axis.

    The bins span the data. The frames must be from an unbiased run at `temperature` (K). A difference between
    two basins means something only if the run has crossed between them many times.
    """
    across = checked_array(x, "projections", "frames")
    up = checked_array(y, "second projections", across.size)
    check_temperature(temperature)
    bins = usual_bins(across.size) if bins is None else bins
    if not 2 <= bins <= MOST_BINS:
        raise InputError(f"The number of bins (-bins) must be from 2 to {MOST_BINS}; got {bins}.")
    (columns, x_centres), (rows, y_centres) = _binned(across, bins), _binned(up, bins)
    counts = np.bincount(rows * bins + columns, minlength=bins * bins).reshape(bins, bins)
    fullest = int(counts.max())
    area = (x_centres[1] - x_centres[0]) * (y_centres[1] - y_centres[0])
    sparse = Finding(
        f"The fullest bin holds only {fullest} of the frames, so the surface is mostly noise. "
        "Use fewer bins (-bins) or more frames.",
        option="plane.bins",
    )
    return FreeEnergySurface(
        x=x_centres,
        y=y_centres,
        counts=counts,
        density=counts / (across.size * area),
        free_energy=BOLTZMANN * temperature * np.log(fullest / np.where(counts > 0, counts, np.nan)),
        findings=(sparse,) if fullest < _FEWEST_IN_THE_MINIMUM else (),
    )


def _binned(values: Floats, bins: int) -> tuple[Integers, Floats]:
    """The bin of each value, and the centres of the bins."""
    low = values.min()
    width = (values.max() - low) / bins
    centres = low + width * (np.arange(bins) + 0.5)
    if not centres[1] > centres[0]:
        raise InputError("A density needs frames that differ along both vectors, and these do not.")
    return np.minimum(((values - low) / width).astype(np.int64), bins - 1), centres
