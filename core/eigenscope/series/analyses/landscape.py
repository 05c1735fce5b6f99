"""The Landscape tab (-landscape): one quantity against another, as points, a density or a free energy."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import listed, quantity
from eigenscope.base.traits import Trait
from eigenscope.base.units import unit_power, unit_product, unit_ratio
from eigenscope.figures.description import Curve, Figure, Layer, Panel, Picker, Scatter
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report
from eigenscope.framework.study import run_label
from eigenscope.series.dataset import Dataset
from eigenscope.series.loading.inputs import input_groups, load_every_set, load_series
from eigenscope.series.loading.pairing import Pair
from eigenscope.series.numerics.free_energy import Range
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.options.study import LANDSCAPE_STYLES, LandscapeOptions
from eigenscope.series.reporting.heat_maps import densest, density_maps, energy_maps
from eigenscope.series.reporting.landscapes import Landscape, Plane, landscapes_on, plane_of
from eigenscope.series.reporting.temperature import assumed_temperature

_MOST_PANELS = 12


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
    data = load_every_set(context)
    plane = plane_of(data, chosen if context.settings[InputOptions].sets else (), options.x, options.y)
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

    found = [] if style == "points" else list(landscapes_on(plane, options))
    layers, contour_step = _layers(plane, found, style)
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
        f"{at}, contours every {contour_step} kT" if style == "energy" else "",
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


def _layers(plane: Plane, found: Sequence[Landscape], style: str) -> tuple[Sequence[Layer], int | None]:
    """One for each system, and the spacing of any contours in kT."""
    surfaces = [each.surface for each in found]
    if style == "energy":
        return energy_maps(surfaces, [each.temperature for each in found])
    if style == "density":
        x, y = plane.axes
        area = unit_power(x.unit, "²") if x.unit == y.unit else unit_product(x.unit, y.unit)
        return density_maps(surfaces, unit_ratio("", area)), None
    return [_points(plane, each) for each in plane.systems], None


def _padded(ends: Range, is_periodic: bool) -> Range:
    margin = 0.0 if is_periodic else 0.04 * (ends[1] - ends[0]) or 0.5
    return ends[0] - margin, ends[1] + margin


def _colour(data: Dataset, system: str) -> int:
    return data.study.colour_of(system) if data.study else 0


def _points(plane: Plane, system: str) -> Layer:
    """A single run is coloured by time."""
    pairs = plane.systems[system]
    x, y = plane.points(pairs)
    if plane.data.has_runs or not pairs[0].y.ordered:
        return Curve(x, y, "", _colour(plane.data, system), style="points", source=system)
    return Scatter(x, y, pairs[0].times, plane.data.axis_of(pairs[0].x))


def _picker(plane: Plane, pairs: Sequence[Pair]) -> Picker | None:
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


def _position(panel: Panel, point: Sequence[float] | Floats) -> str:
    axes = zip((panel.x, panel.y), point, strict=True)
    return ", ".join(f"{axis.name} {quantity(float(value), axis.unit)}" for axis, value in axes)


def _headline(data: Dataset, found: Landscape, panel: Panel) -> Headline:
    surface, runs = found.surface, len(found.pairs)
    of_runs = f" of {runs} runs, which count alike" * (runs > 1)
    return Headline(
        found.system if data.has_runs else "Landscape",
        f"densest at {_position(panel, densest(surface))}",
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
