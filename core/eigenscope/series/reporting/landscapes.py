"""The frames of each system in the plane of two quantities, and their free energy."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import interruptible
from eigenscope.figures.description import Axis
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.pairing import Pair, pairs_of, quantity_named, usual_quantities
from eigenscope.series.numerics.angles import folded
from eigenscope.series.numerics.free_energy import FreeEnergySurface, Range, free_energy_surface, usual_bins
from eigenscope.series.options.study import LandscapeOptions
from eigenscope.series.reporting.temperature import temperature_of

_COARSE_BINS = 6  # along each axis, for comparing runs: few enough that their noise does not count
_LEAST_OVERLAP = 0.5


@dataclass(frozen=True, eq=False, kw_only=True)
class Landscape:
    """The frames of all runs of one system, and their surface. Each run has the same weight in it."""

    system: str
    x: Floats
    y: Floats
    pairs: tuple[Pair, ...]
    temperature: float  # K
    temperature_source: str
    surface: FreeEnergySurface
    findings: tuple[Finding, ...]


@dataclass(frozen=True, eq=False)
class Plane:
    """What the panels of all systems share."""

    data: Dataset
    systems: dict[str, list[Pair]]
    axes: tuple[Axis, Axis]
    ranges: tuple[Range, Range]
    periodic: tuple[bool, bool]
    findings: tuple[Finding, ...]

    def points(self, pairs: Sequence[Pair]) -> tuple[Floats, Floats]:
        columns = (np.concatenate([pair.x.y for pair in pairs]), np.concatenate([pair.y.y for pair in pairs]))
        x, y = (
            folded(values, low, high - low) if wraps else values
            for values, (low, high), wraps in zip(columns, self.ranges, self.periodic, strict=True)
        )
        return x, y


def landscapes(
    data: Dataset,
    x: str | int | None = None,
    y: str | int | None = None,
    *,
    bins: int | None = None,
    smoothing: float = 0.0,
    temperature: float | None = None,
) -> tuple[Landscape, ...]:
    """The free energy of each system of `data`, from `read_data`, in the plane of the quantities `x` and `y`.

    They are matched by time within each run. All surfaces are on one grid, which wraps for angles. The usual
    `temperature` (K) is the mean of a system's temperature sets, else as in a name like 310K, else 298.15.
    """
    plane = plane_of(data, (), x, y)
    found = landscapes_on(plane, LandscapeOptions(bins=bins, smoothing=smoothing, temperature=temperature))
    return tuple(replace(each, findings=(*plane.findings, *each.findings)) for each in found)


def plane_of(data: Dataset, chosen: Sequence[str], x: str | int | None, y: str | int | None) -> Plane:
    given = (
        None if name is None else quantity_named(data, name, option)
        for name, option in ((x, LandscapeOptions.x), (y, LandscapeOptions.y))
    )
    pairs, findings = pairs_of(data, *usual_quantities(data, chosen, *given))
    systems: dict[str, list[Pair]] = {}
    for pair in pairs:
        systems.setdefault(pair.x.system, []).append(pair)
    (x_range, x_wraps), (y_range, y_wraps) = (
        _range([each.x for each in pairs]),
        _range([each.y for each in pairs]),
    )
    across, up = (Axis(each.measured, each.unit) for each in (pairs[0].x, pairs[0].y))
    return Plane(data, systems, (across, up), (x_range, y_range), (x_wraps, y_wraps), tuple(findings))


def _range(sets: Sequence[Series]) -> tuple[Range, bool]:
    """The whole circle for angles, unless they keep to less than half of it."""
    low, high = min(float(each.y.min()) for each in sets), max(float(each.y.max()) for each in sets)
    ends = next((each.wraps for each in sets if each.wraps), None)
    if ends and high - low > (ends[1] - ends[0]) / 2:
        return ends, True
    return (low, high), False


def landscapes_on(plane: Plane, options: LandscapeOptions) -> Iterator[Landscape]:
    for axis, (low, high) in zip(plane.axes, plane.ranges, strict=True):
        if low == high:
            raise InputError(
                f"{axis.name} never changes, so it spans no landscape. Choose another (-xset, -yset)."
            )
    fewest = min(sum(pair.times.size for pair in pairs) for pairs in plane.systems.values())
    for system, pairs in interruptible(plane.systems.items()):
        x, y = plane.points(pairs)
        temperature, source = temperature_of(plane.data, system, options.temperature)
        surface = free_energy_surface(
            x,
            y,
            bins=options.bins or usual_bins(fewest, options.smoothing),
            smoothing=options.smoothing,
            temperature=temperature,
            ranges=plane.ranges,
            periodic=plane.periodic,
            weights=np.concatenate([np.full(pair.times.size, 1 / pair.times.size) for pair in pairs]),
        )
        yield Landscape(
            system=system,
            x=x,
            y=y,
            pairs=tuple(pairs),
            temperature=temperature,
            temperature_source=source,
            surface=surface,
            findings=(*surface.findings, *_convergence(plane, pairs)),
        )


def _convergence(plane: Plane, pairs: Sequence[Pair]) -> Iterator[Finding]:
    """A warning if the runs, or the halves of a single one, have been to different places."""
    if not pairs[0].y.ordered:
        return
    x, y = plane.points(pairs)
    cuts = np.cumsum([pair.times.size for pair in pairs])[:-1] if pairs[1:] else [x.size // 2]
    pieces = [
        np.histogram2d(*piece, _COARSE_BINS, plane.ranges)[0]
        for piece in zip(np.split(x, cuts), np.split(y, cuts), strict=True)
    ]
    shares = np.array([counts / max(1, counts.sum()) for counts in pieces])
    others = (shares.sum(axis=0) - shares) / (len(shares) - 1)
    if np.minimum(shares, others).sum(axis=(1, 2)).min() < _LEAST_OVERLAP:
        yield Finding(
            f"The {'runs' if pairs[1:] else 'halves of the run'} visit different regions, so the depths of "
            "the basins show where they happened to go, and are not converged."
        )
