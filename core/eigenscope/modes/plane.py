"""The 2D projection: the frames in the plane of two vectors, as points, a density or a free energy."""

from dataclasses import dataclass

import numpy as np

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.arrays import Floats
from eigenscope.figures.description import Axis, Curve, Figure, Heatmap, Layer, Panel, Scatter
from eigenscope.findings import Action
from eigenscope.labels import quantity
from eigenscope.modes.comparison import HALVES, RUNS
from eigenscope.modes.eigenvectors import BOLTZMANN
from eigenscope.modes.free_energy import MOST_BINS, FreeEnergySurface, free_energy_surface
from eigenscope.modes.inputs import load_projections, load_vectors
from eigenscope.modes.options import FrameOptions, SecondRunOptions
from eigenscope.modes.picking import PICKED, TIME, Pickable, picker, report_with_pick
from eigenscope.modes.projection import Projections
from eigenscope.modes.view_options import PickOptions, ThermalOptions, axis_option
from eigenscope.modes.view_parts import (
    AMADEI_1993,
    distinct_numbers,
    joined,
    names,
    projection_axis,
    variance_share,
)
from eigenscope.options import Options, option
from eigenscope.report import Headline, Report
from eigenscope.specs import Choice, Integer

_STYLES = {
    "time": "Points by time",
    "halves": "Two halves",
    "runs": "Two runs",
    "density": "Density",
    "energy": "Free energy",
}
_SURFACES = ("density", "energy")
_MOST_CONTOURS = 8


@dataclass(frozen=True, kw_only=True)
class PlaneOptions(Options, key="plane", title="2D projection"):
    x: int | None = axis_option("x")
    y: int | None = axis_option("y")
    style: str | None = option(
        None,
        Choice(
            "-style",
            "Show",
            "Auto shows two runs if a second trajectory is chosen, and else points by time.",
            choices=_STYLES,
            automatic="auto",
        ),
    )
    bins: int | None = option(
        None,
        Integer(
            "-bins",
            "Bins",
            "Along each axis of a density or a free energy; auto suits the number of frames.",
            low=2,
            high=MOST_BINS,
            automatic="auto",
        ),
    )


def plane_numbers(context: Context) -> tuple[int, ...]:
    """The vectors along x and y."""
    return distinct_numbers(context, "plane.x", "plane.y")


def parts_on_shared_axes(context: Context, numbers: tuple[int, ...], *, halves: bool) -> tuple[Curve, ...]:
    """The frames of the two halves, or of the two runs, in the plane of the first run's vectors."""
    values = load_projections(context, numbers).values
    if halves:
        parts = np.split(values, [len(values) // 2])
    else:
        parts = [values, load_projections(context, numbers, second=True).values]
    return tuple(
        Curve(*_columns(part), name, colour, style="points")
        for colour, (name, part) in enumerate(zip(HALVES if halves else RUNS, parts, strict=True))
        if len(part)
    )


def _columns(values: Floats) -> tuple[Floats, Floats]:
    return np.ascontiguousarray(values[:, 0]), np.ascontiguousarray(values[:, 1])


def _unpicked(context: Context) -> Pickable:
    vectors, numbers = load_vectors(context), plane_numbers(context)
    own = load_projections(context, numbers)
    has_second = context.settings[SecondRunOptions].trajectory is not None
    style = context.settings[PlaneOptions].style or ("runs" if has_second else "time")
    share = variance_share(vectors, numbers)
    headlines = [Headline(names(vectors, numbers), share, f"{len(own.times)} frames")] if share else []
    findings, actions, subtitle = list(own.findings), [], ""
    runs = [own]
    if style == "runs" or (has_second and style in _SURFACES):
        runs.append(load_projections(context, numbers, second=True))
        findings += runs[1].findings
    layers: tuple[Layer, ...]
    if style == "time":
        layers = (Scatter(*_columns(own.values), own.times, TIME),)
    elif style not in _SURFACES:
        layers = parts_on_shared_axes(context, numbers, halves=style == "halves")
        subtitle = "both runs on the vectors of run 1" if style == "runs" else ""
    else:
        temperature = context.settings[ThermalOptions].temperature
        frames = np.concatenate([run.values for run in runs])
        surface = free_energy_surface(
            *frames.T, bins=context.settings[PlaneOptions].bins, temperature=temperature
        )
        layers = (_heatmap(surface, style, temperature, own.unit),)
        subtitle = joined(
            "both runs together" if has_second else "", f"at {temperature:g} K" if style == "energy" else ""
        )
        headline, action = _fullest_bin(context, surface, own)
        headlines.append(headline)
        actions.append(action)
        findings += surface.findings
    offered = ("runs" if has_second else "halves", "time", *_SURFACES)
    actions[:0] = (Action(_STYLES[other], {"plane.style": other}) for other in offered if other != style)
    x, y = (projection_axis(vectors, number) for number in numbers)
    title = "Free-energy surface" if style == "energy" else "2D projection"
    report = Report(
        figure=Figure(title, (Panel(x, y, layers, picker=picker(own.values, own)),), subtitle=subtitle),
        headlines=tuple(headlines),
        findings=tuple(dict.fromkeys(findings)),
        actions=tuple(actions),
    )
    return Pickable(report, own)


def _heatmap(surface: FreeEnergySurface, style: str, temperature: float, unit: str) -> Heatmap:
    if style == "density":
        scale = Axis("Probability density", "nm⁻²" if unit == "nm" else "u⁻¹ nm⁻²")
        return Heatmap(surface.x, surface.y, np.where(surface.counts > 0, surface.density, np.nan), scale)
    thermal, highest = BOLTZMANN * temperature, float(np.nanmax(surface.free_energy))
    step = thermal * max(1, np.ceil(highest / thermal / _MOST_CONTOURS))
    contours = tuple(np.arange(step, highest, step).tolist())
    return Heatmap(
        surface.x, surface.y, surface.free_energy, Axis("Free energy", "kJ/mol"), contours=contours
    )


def _fullest_bin(context: Context, surface: FreeEnergySurface, own: Projections) -> tuple[Headline, Action]:
    row, column = divmod(int(np.argmax(surface.counts)), surface.x.size)
    centre = np.array([surface.x[column], surface.y[row]])
    widths = np.array([surface.x[1] - surface.x[0], surface.y[1] - surface.y[0]])
    time = float(own.times[np.argmin(np.square((own.values - centre) / widths).sum(axis=1))])
    place = f"({quantity(centre[0], '')}, {quantity(centre[1], '')}) {own.unit}"
    detail = f"{surface.counts[row, column]} of {surface.counts.sum()} frames, in {surface.x.size} × {surface.y.size} bins"
    return Headline("Fullest bin", place, detail), Action("Pick a frame there", {PICKED: time})


_OPTIONS = (PlaneOptions, ThermalOptions, SecondRunOptions)

ANALYSIS = Analysis(
    key="plane",
    title="2D",
    options=(PlaneOptions, ThermalOptions, PickOptions, FrameOptions, SecondRunOptions),
    run=lambda context: report_with_pick(context, "plane", _OPTIONS, _unpicked, companions=True),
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
