"""The Landscape tab (-landscape): one quantity against another, as points, a density or a free energy."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import listed, quantity
from eigenscope.base.progress import interruptible
from eigenscope.base.thermal import BOLTZMANN
from eigenscope.base.traits import Trait
from eigenscope.base.units import unit_power, unit_product, unit_ratio
from eigenscope.figures.description import Axis, Curve, Figure, Heatmap, Layer, Panel, Picker, Scatter
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report
from eigenscope.framework.study import run_label
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import input_groups, load_series
from eigenscope.series.loading.pairing import Pair, pairs_of, quantity_named, usual_quantities
from eigenscope.series.numerics.angles import folded
from eigenscope.series.numerics.free_energy import FreeEnergySurface, Range, free_energy_surface, usual_bins
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.options.study import LANDSCAPE_STYLES, LandscapeOptions
from eigenscope.series.reporting.temperature import assumed_temperature, temperature_of

_MOST_PANELS = 12
_MOST_CONTOURS = 8  # more would hide the colours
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
class _Plane:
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
    plane = _plane(data, (), x, y)
    found = _landscapes(plane, LandscapeOptions(bins=bins, smoothing=smoothing, temperature=temperature))
    return tuple(replace(each, findings=(*plane.findings, *each.findings)) for each in found)


def _plane(data: Dataset, chosen: Sequence[str], x: str | int | None, y: str | int | None) -> _Plane:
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
    return _Plane(data, systems, (across, up), (x_range, y_range), (x_wraps, y_wraps), tuple(findings))


def _range(sets: Sequence[Series]) -> tuple[Range, bool]:
    """The whole circle for angles, unless they keep to less than half of it."""
    low, high = min(float(each.y.min()) for each in sets), max(float(each.y.max()) for each in sets)
    ends = next((each.wraps for each in sets if each.wraps), None)
    if ends and high - low > (ends[1] - ends[0]) / 2:
        return ends, True
    return (low, high), False


def _landscapes(plane: _Plane, options: LandscapeOptions) -> Iterator[Landscape]:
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


def _convergence(plane: _Plane, pairs: Sequence[Pair]) -> Iterator[Finding]:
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


def _report(context: Context) -> Report:
    """A click changes only the mark, so the rest is kept."""
    options = context.settings[LandscapeOptions]
    unpicked = context.changed({LandscapeOptions.picked_time: None, LandscapeOptions.picked_run: None})
    report = unpicked.remember("landscape", (LandscapeOptions, *input_groups(context)), _unpicked)
    if options.picked_time is None or report.figure is None:
        return report
    for panel in report.figure.panels:
        if panel.picker and (found := _picked(panel.picker, options.picked_run, options.picked_time)):
            run, point = found
            at = quantity(float(panel.picker.values[point]), load_series(context, any_x=True).x.unit, 9)
            mark = Headline("Picked frame", f"{run} at {at}", _position(panel, panel.picker.points[point]))
            marked = replace(panel, picker=replace(panel.picker, picked=point))
            panels = tuple(marked if each is panel else each for each in report.figure.panels)
            figure = replace(report.figure, panels=panels)
            return replace(report, figure=figure, headlines=(mark, *report.headlines))
    lost = Finding("The picked frame is of no run that is drawn (-framerun).", "note")
    return replace(report, findings=(*report.findings, lost))


def _picked(picker: Picker, run: str | None, time: float) -> tuple[str | None, int] | None:
    """The run, and its point that is nearest in time."""
    start = 0
    for name, stop in picker.runs:
        if run in (None, name):
            return name, start + int(np.abs(picker.values[start:stop] - time).argmin())
        start = stop
    return None


def _unpicked(context: Context) -> Report:
    options = context.settings[LandscapeOptions]
    chosen = [series.measured for series in load_series(context, wrapped=True, any_x=True).sets]
    data = load_series(context.changed({InputOptions.sets: None}), wrapped=True, any_x=True)
    plane = _plane(data, chosen if context.settings[InputOptions].sets else (), options.x, options.y)
    findings = list(plane.findings)
    if len(plane.systems) > _MOST_PANELS:
        text = f"The first {_MOST_PANELS} of {len(plane.systems)} systems are drawn. Leave some out (-omit)."
        findings.append(Finding(text, "note"))
        plane = replace(plane, systems=dict(list(plane.systems.items())[:_MOST_PANELS]))
    first = next(iter(plane.systems.values()))[0]
    has_frames = not first.y.ordered or "curve" not in (first.x.kind, first.y.kind)
    style = options.style or ("energy" if has_frames else "points")
    if style != "points" and not has_frames:
        raise InputError(
            "The points of a curve are no frames, so they have no density.", option=LandscapeOptions.style
        )

    found = [] if style == "points" else list(_landscapes(plane, options))
    layers = _maps(plane, found, style) if found else [_points(plane, each) for each in plane.systems]
    x, y = plane.axes
    if not found:
        x_limits, y_limits = map(_padded, plane.ranges, plane.periodic)
        x, y = replace(x, limits=x_limits), replace(y, limits=y_limits)
    panels = tuple(
        Panel(x, y, (layer,), picker=_picker(plane, pairs), title=system * (len(layers) > 1))
        for (system, pairs), layer in zip(plane.systems.items(), layers, strict=True)
    )
    by_text: dict[Finding, list[str]] = {}
    for each in found:
        for finding in each.findings:
            by_text.setdefault(finding, []).append(each.system)
    findings += [
        replace(each, text=f"{listed(names)}: " * bool(found[1:]) + each.text)
        for each, names in by_text.items()
    ]
    temperatures = list(dict.fromkeys(f"{each.temperature:g}" for each in found))
    is_assumed = any(each.temperature_source == "assumed" for each in found)
    at = f"at {listed(temperatures)} K{' (assumed)' * is_assumed}" if found else ""
    if style == "energy" and is_assumed:
        findings.append(assumed_temperature(LandscapeOptions.temperature))
    subtitle = (
        f"{at}, contours every {_contour_step(found)} kT" if style == "energy" else "",
        "smoothed" * bool(found and options.smoothing),
    )
    title = {"points": f"{y.name} against {x.name}", "density": "Density", "energy": "Free energy"}[style]
    return Report(
        figure=Figure(title, panels, subtitle=", ".join(filter(None, subtitle))),
        headlines=tuple(_headline(data, each, panel) for each, panel in zip(found, panels, strict=False)),
        findings=tuple(findings),
        automatic={
            LandscapeOptions.x: x.name,
            LandscapeOptions.y: y.name,
            LandscapeOptions.style: LANDSCAPE_STYLES[style],
            LandscapeOptions.bins: str(found[0].surface.bins) if found else "",
            LandscapeOptions.temperature: ", ".join(temperatures),
        },
    )


def _padded(ends: Range, is_periodic: bool) -> Range:
    margin = 0.0 if is_periodic else 0.04 * (ends[1] - ends[0]) or 0.5
    return ends[0] - margin, ends[1] + margin


def _colour(data: Dataset, system: str) -> int:
    return data.study.colour_of(system) if data.study else 0


def _points(plane: _Plane, system: str) -> Layer:
    """A single run is coloured by time."""
    pairs = plane.systems[system]
    x, y = plane.points(pairs)
    if plane.data.has_runs or not pairs[0].y.ordered:
        return Curve(x, y, "", _colour(plane.data, system), style="points", source=system)
    return Scatter(x, y, pairs[0].times, plane.data.axis_of(pairs[0].x))


def _picker(plane: _Plane, pairs: Sequence[Pair]) -> Picker | None:
    if pairs[0].y.kind == "curve":
        return None
    names = (run_label(pair.x.system, pair.x.run) for pair in pairs)
    return Picker(
        LandscapeOptions.picked_time,
        np.column_stack(plane.points(pairs)),
        np.concatenate([pair.times for pair in pairs]),
        run_option=LandscapeOptions.picked_run,
        runs=tuple(zip(names, accumulate(pair.times.size for pair in pairs), strict=True)),
    )


def _contour_step(found: Sequence[Landscape]) -> int:
    """In kT, and the same in every panel."""
    highest = max(np.nanmax(each.surface.free_energy) / (BOLTZMANN * each.temperature) for each in found)
    return max(1, math.ceil(highest / _MOST_CONTOURS))


def _maps(plane: _Plane, found: Sequence[Landscape], style: str) -> list[Layer]:
    """All on one colour scale."""
    surfaces = [each.surface for each in found]
    if style == "density":
        x, y = plane.axes
        area = unit_power(x.unit, "²") if x.unit == y.unit else unit_product(x.unit, y.unit)
        highest = max(float(each.density.max()) for each in surfaces)
        scale = Axis("Probability density", unit_ratio("", area), limits=(0.0, highest))
        return [
            Heatmap(each.x, each.y, np.where(np.isnan(each.free_energy), np.nan, each.density), scale)
            for each in surfaces
        ]
    highest = max(float(np.nanmax(each.free_energy)) for each in surfaces)
    scale = Axis("Free energy", "kJ/mol", limits=(0.0, highest))
    steps = (BOLTZMANN * each.temperature * _contour_step(found) for each in found)
    return [
        Heatmap(
            each.x, each.y, each.free_energy, scale, contours=tuple(np.arange(step, highest, step).tolist())
        )
        for each, step in zip(surfaces, steps, strict=True)
    ]


def _position(panel: Panel, point: Sequence[float] | Floats) -> str:
    axes = zip((panel.x, panel.y), point, strict=True)
    return ", ".join(f"{axis.name} {quantity(float(value), axis.unit)}" for axis, value in axes)


def _headline(data: Dataset, found: Landscape, panel: Panel) -> Headline:
    surface, runs = found.surface, len(found.pairs)
    row, column = divmod(int(np.argmax(surface.density)), surface.x.size)
    of_runs = f" of {runs} runs, which count alike" * (runs > 1)
    return Headline(
        found.system if data.has_runs else "Landscape",
        f"densest at {_position(panel, (surface.x[column], surface.y[row]))}",
        f"{found.x.size} frames{of_runs} · {surface.bins} × {surface.bins} bins"
        f" · {found.temperature:g} K, {found.temperature_source}",
        _colour(data, found.system) if data.has_runs else None,
    )


ANALYSIS = Analysis(
    key="landscape",
    title="Landscape",
    options=(LandscapeOptions,),
    run=_report,
    question="Where do two quantities go together?",
    words=("free energy surface", "FES", "sham", "scatter", "2D histogram", "Ramachandran"),
    purpose="Distributions",
    needs=Trait.PAIR,
    ranks={Trait.COORDINATES: 4},
    method=Method(
        formulas=(r"G(x, y) = -k_B T \, \ln \frac{P(x, y)}{P_\mathrm{max}}",),
        reading=(
            "Each frame is a point, with its two values matched by time. Every run of a system has the same "
            "weight in P. The panels share their axes and their colour scale, but each has its own minimum "
            "at 0, so depths compare within a panel and not between panels. The free energy holds only for "
            "unbiased runs that have crossed between the basins many times. Click a point to name its frame."
        ),
        sentence="Free-energy landscapes were obtained from histograms of two quantities over all runs.",
    ),
    outputs=(
        Output(
            "-landscape", "Write the landscape of two quantities, as -style says.", "landscape.xvg", (".csv",)
        ),
    ),
)
