"""The 2D tab: the frames in the plane of two vectors, as points, a density or a free energy."""

import math
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import quantity
from eigenscope.base.thermal import BOLTZMANN
from eigenscope.figures.description import Axis, Curve, Figure, Heatmap, Layer, Panel, Scatter
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report
from eigenscope.modes.loading.inputs import load_projections, load_vectors
from eigenscope.modes.loading.pairs import HALVES, PAIR_COLOURS, RUNS
from eigenscope.modes.numerics.projection import Projections
from eigenscope.modes.options.analyses import (
    PLANE_STYLES,
    SURFACE_STYLES,
    PickOptions,
    PlaneOptions,
    ThermalOptions,
)
from eigenscope.modes.options.inputs import FrameOptions, SecondRunOptions
from eigenscope.modes.reporting.parts import (
    AMADEI_1993,
    distinct_numbers,
    joined,
    projected_headline,
    projection_axis,
)
from eigenscope.modes.reporting.picking import PICKED, TIME, Pickable, picker, report_with_pick
from eigenscope.series.numerics.cosine_content import HIGH_CONTENT, cosine_content
from eigenscope.series.numerics.free_energy import FreeEnergySurface, free_energy_surface

_MOST_CONTOURS = 8  # more would hide the colours
_FIRST_RUN_IS_PICKED = Finding("Only frames of run 1 can be picked.", "note")


@dataclass(frozen=True, eq=False)
class _Drawing:
    """What one style puts into the report."""

    layers: tuple[Layer, ...]
    subtitle: str
    headlines: tuple[Headline, ...] = ()
    findings: tuple[Finding, ...] = ()
    actions: tuple[Action, ...] = ()
    bins: int | None = None


def plane_numbers(context: Context) -> tuple[int, ...]:
    """The vectors along x and y."""
    return distinct_numbers(context, PlaneOptions.x, PlaneOptions.y)


def parts_on_shared_axes(context: Context, numbers: tuple[int, ...], *, halves: bool) -> tuple[Curve, ...]:
    """The frames of the two halves, or of the two runs, in the plane of the first run's vectors."""
    values = load_projections(context, numbers).values
    if halves:
        parts = np.split(values, [len(values) // 2])
    else:
        parts = [values, load_projections(context, numbers, second=True).values]
    return tuple(
        Curve(*_columns(part), name, colour, style="points")
        for colour, name, part in zip(PAIR_COLOURS, HALVES if halves else RUNS, parts, strict=True)
        if len(part)
    )


def _report(context: Context) -> Report:
    groups = (PlaneOptions, ThermalOptions, SecondRunOptions)
    return report_with_pick(context, "plane", groups, _unpicked, companions=True)


def _columns(values: Floats) -> tuple[Floats, Floats]:
    return np.ascontiguousarray(values[:, 0]), np.ascontiguousarray(values[:, 1])


def _unpicked(context: Context) -> Pickable:
    vectors, numbers = load_vectors(context), plane_numbers(context)
    has_second = context.settings[SecondRunOptions].trajectory is not None
    style = context.settings[PlaneOptions].style or ("runs" if has_second else "time")
    runs = [load_projections(context, numbers)]
    if style == "runs" or (has_second and style in SURFACE_STYLES):
        runs.append(load_projections(context, numbers, second=True))
    own = runs[0]
    if style in SURFACE_STYLES:
        drawing = _surface(context, runs, as_energy=style == "energy")
    elif style == "time":
        points = Scatter(*_columns(own.values), own.times, TIME)
        drawing = _Drawing((points,), "run 1 only" if has_second else "")
    else:
        curves = parts_on_shared_axes(context, numbers, halves=style == "halves")
        drawing = _Drawing(curves, "both runs on the vectors of run 1" if style == "runs" else "")
    if len(runs) > 1:
        drawing = replace(drawing, findings=(*drawing.findings, _FIRST_RUN_IS_PICKED))

    x, y = (projection_axis(vectors, number) for number in numbers)
    panel = Panel(x, y, drawing.layers, picker=picker(own.values, own))
    title = "Free-energy surface" if style == "energy" else "2D projection"
    offered = (
        other for other in ("time", "runs" if has_second else "halves", *SURFACE_STYLES) if other != style
    )
    report = Report(
        figure=Figure(title, (panel,), subtitle=drawing.subtitle),
        headlines=(projected_headline(vectors, own), *drawing.headlines),
        findings=(*dict.fromkeys(finding for run in runs for finding in run.findings), *drawing.findings),
        actions=(
            *(Action(PLANE_STYLES[other], {PlaneOptions.style: other}) for other in offered),
            *drawing.actions,
        ),
        automatic={
            PlaneOptions.x: str(numbers[0]),
            PlaneOptions.y: str(numbers[1]),
            PlaneOptions.style: PLANE_STYLES[style],
            PlaneOptions.bins: str(drawing.bins or ""),
        },
    )
    return Pickable(report, own)


def _surface(context: Context, runs: list[Projections], *, as_energy: bool) -> _Drawing:
    options, temperature = context.settings[PlaneOptions], context.settings[ThermalOptions].temperature
    x, y = np.concatenate([run.values for run in runs]).T
    surface = free_energy_surface(
        x, y, bins=options.bins, smoothing=options.smoothing, temperature=temperature
    )
    own = runs[0]
    row, column = divmod(int(np.argmax(surface.density)), surface.x.size)
    densest = np.array([surface.x[column], surface.y[row]])
    extent = np.array([np.ptp(surface.x), np.ptp(surface.y)])
    nearest = np.argmin(np.square((own.values - densest) / extent).sum(axis=1))
    where = f"({quantity(densest[0], '', 2)}, {quantity(densest[1], '', 2)}) {own.unit}"
    return _Drawing(
        (_energy_map(surface, temperature) if as_energy else _density_map(surface, own.unit),),
        joined(
            "both runs together" if len(runs) > 1 else "",
            f"at {temperature:g} K, contours every {_contour_step(surface, temperature)} kT"
            if as_energy
            else "",
            "smoothed" if options.smoothing else "",
        ),
        headlines=(Headline("Densest at", where, f"{surface.bins} × {surface.bins} bins"),),
        findings=(
            *(replace(each, option=PlaneOptions.bins) for each in surface.findings),
            *(_diffusion_findings(context, own) if as_energy else ()),
        ),
        actions=(Action("Pick the densest point", {PICKED: float(own.times[nearest])}),),
        bins=surface.bins,
    )


def _density_map(surface: FreeEnergySurface, unit: str) -> Heatmap:
    scale = Axis("Probability density", "nm⁻²" if unit == "nm" else "u⁻¹ nm⁻²")
    sampled = np.where(np.isnan(surface.free_energy), np.nan, surface.density)
    return Heatmap(surface.x, surface.y, sampled, scale)


def _contour_step(surface: FreeEnergySurface, temperature: float) -> int:
    """The spacing of the contours, in kT."""
    return max(1, math.ceil(np.nanmax(surface.free_energy) / (BOLTZMANN * temperature * _MOST_CONTOURS)))


def _energy_map(surface: FreeEnergySurface, temperature: float) -> Heatmap:
    step = BOLTZMANN * temperature * _contour_step(surface, temperature)
    contours = tuple(np.arange(step, np.nanmax(surface.free_energy), step).tolist())
    scale = Axis("Free energy", "kJ/mol")
    return Heatmap(surface.x, surface.y, surface.free_energy, scale, contours=contours)


def _diffusion_findings(context: Context, projections: Projections) -> tuple[Finding, ...]:
    """A histogram of a run that is still drifting is no free energy."""
    vectors = load_vectors(context)
    for number, values in zip(projections.numbers, projections.values.T, strict=True):
        if vectors.kind != "normal" and np.ptp(values) > 0:
            content = cosine_content(values, half_periods=number, centre=True).content
            if content >= HIGH_CONTENT:
                text = (
                    f"{vectors.name(number)} resembles random diffusion (cosine content {content:.2f}), so "
                    "the depths of these basins are not converged."
                )
                return (Finding(text, action=Action("See the cosines", analysis="cosine_content")),)
    return ()


ANALYSIS = Analysis(
    key="plane",
    title="2D",
    options=(PlaneOptions, ThermalOptions, PickOptions, FrameOptions, SecondRunOptions),
    run=_report,
    method=Method(
        formulas=(r"G(p_a, p_b) = -k_B T \, \ln \frac{P(p_a, p_b)}{P_\mathrm{max}}",),
        reading=(
            "Each point is a frame, and a cluster is a state. If the colours of time are mixed, the run has "
            "come back to its states; a smooth U or horseshoe is what random diffusion draws. The free "
            "energy is that of a histogram, with contours at multiples of kT and blanks where no frame lies. "
            "It holds only for an unbiased run that has crossed between the basins many times."
        ),
        sentence="The trajectory was projected on the plane of two eigenvectors.",
        papers=(AMADEI_1993,),
    ),
    outputs=(
        Output("-2d", "Write the projections on two vectors against each other.", "2dproj.xvg"),
        Output(
            "-fes",
            "Write the free-energy surface of two vectors, or what -style asks for.",
            "fes.xvg",
            (".csv",),
        ),
    ),
)
