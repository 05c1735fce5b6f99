"""The 2D tab: the frames in the plane of two vectors, as points, a density or a free energy."""

from dataclasses import replace
from typing import Any

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import MissingInput
from eigenscope.base.findings import Finding
from eigenscope.base.labels import listed, quantity, with_commas
from eigenscope.base.options import Settings
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Curve, Figure, Layer, Panel, Scatter
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Cell, Headline, Report, Table
from eigenscope.modes.loading.comparing.pairs import HALVES, PAIR_COLOURS
from eigenscope.modes.loading.files.run_list import list_runs
from eigenscope.modes.loading.inputs import leading_vectors
from eigenscope.modes.loading.marks import Mark, load_marks
from eigenscope.modes.loading.projections import Projections, load_projections
from eigenscope.modes.options.analyses import (
    PLANE_STYLES,
    SURFACE_STYLES,
    ColourOptions,
    PickOptions,
    PlaneOptions,
    ThermalOptions,
)
from eigenscope.modes.options.inputs import FrameOptions, SecondRunOptions
from eigenscope.modes.reporting.picking import TIME, Pickable, picker, report_with_pick
from eigenscope.modes.reporting.run_colours import colouring_of
from eigenscope.modes.reporting.surfaces import surfaces_of
from eigenscope.modes.reporting.vectors import (
    AMADEI_1993,
    distinct_numbers,
    projected_headline,
    projection_axis,
)

_SECOND_RUN_IS_NOT_PICKED = Finding("Frames of the second run (-f2) cannot be picked.", "note")
_FIRST_MARK_COLOUR = 3  # the systems have the ones before it
_MARKS_IN_HEADLINES = 4


def plane_numbers(context: Context) -> tuple[int, ...]:
    """The vectors along x and y."""
    return distinct_numbers(context, PlaneOptions.x, PlaneOptions.y)


def halves_as_points(projections: Projections) -> tuple[Curve, ...]:
    """The first halves of the runs, and their second halves."""
    halves = (
        np.split(projections.values[span], [(span.stop - span.start) // 2]) for span in projections.spans
    )
    parts = map(np.concatenate, zip(*halves, strict=True))
    return tuple(
        as_points(part, name, colour)
        for colour, name, part in zip(PAIR_COLOURS, HALVES, parts, strict=True)
        if len(part)
    )


def as_points(values: Floats, name: str, colour: int) -> Curve:
    return Curve(*_columns(values), name, colour, style="points")


def _report(context: Context) -> Report:
    groups = (PlaneOptions, ColourOptions, ThermalOptions, SecondRunOptions)
    return report_with_pick(context, "plane", groups, _unpicked, companions=True)


def _columns(values: Floats) -> tuple[Floats, Floats]:
    return np.ascontiguousarray(values[:, 0]), np.ascontiguousarray(values[:, 1])


def _unpicked(context: Context) -> Pickable:
    numbers = plane_numbers(context)
    vectors = leading_vectors(context, numbers)
    runs = list_runs(context.settings, second=True)
    several = len(runs) > 1
    style = context.settings[PlaneOptions].style or ("runs" if several else "time")
    if style == "runs" and len(runs) == 1:
        raise MissingInput(
            "This needs the trajectory of a second run (-f2).", option=SecondRunOptions.trajectory
        )
    projections = load_projections(context, numbers, second=style not in ("time", "halves"))
    x, y = (projection_axis(vectors, number) for number in numbers)
    frame = Panel(x, y, (), picker=picker(projections.values, projections))
    if style in SURFACE_STYLES:
        report = _surfaces(context, projections, frame, as_energy=style == "energy")
    else:
        report = _points(context, projections, frame, style)
    unpickable = [_SECOND_RUN_IS_NOT_PICKED] * projections.runs[-1].is_second
    report = replace(
        report,
        headlines=(projected_headline(vectors, projections), *report.headlines),
        findings=(*projections.findings, *report.findings, *unpickable),
        automatic={
            PlaneOptions.x: str(numbers[0]),
            PlaneOptions.y: str(numbers[1]),
            PlaneOptions.style: PLANE_STYLES[style],
            PlaneOptions.bins: "",
            **report.automatic,
        },
    )
    marks, findings = load_marks(context, numbers)
    report = _with_marks(report, marks, x, y) if marks else report
    return Pickable(
        replace(report, findings=tuple(dict.fromkeys((*report.findings, *findings)))), projections
    )


def _points(context: Context, projections: Projections, frame: Panel, style: str) -> Report:
    runs, report, subtitle = projections.runs, Report(), ""
    layers: tuple[Layer, ...]
    if style == "runs":
        colouring = colouring_of(context, projections)
        layers = tuple(
            as_points(projections.values[group.frames(projections)], group.name, group.colour)
            for group in colouring.groups
        )
        report = Report(actions=colouring.actions, automatic=colouring.in_use)
        if runs[-1].is_second and len(runs) == 2:
            subtitle = "both runs on the vectors of run 1"
    elif style == "halves":
        layers = halves_as_points(projections)
    else:
        layers = (Scatter(*_columns(projections.values), projections.times, TIME),)
        if len(runs) > 1:
            subtitle = f"{len(runs)} runs together"
        elif context.settings.value(SecondRunOptions.trajectory):
            subtitle = "run 1 only"
    return replace(
        report, figure=Figure("2D projection", (replace(frame, layers=layers),), subtitle=subtitle)
    )


def _surfaces(context: Context, projections: Projections, frame: Panel, *, as_energy: bool) -> Report:
    colouring = colouring_of(context, projections, pooled=True)
    surfaces = surfaces_of(context, projections, colouring.groups, as_energy=as_energy)
    panels = []
    for group, heatmap in surfaces.maps:
        panel = replace(frame, layers=(heatmap,))
        if len(colouring.groups) > 1:
            own = np.full(projections.values.shape, np.inf)  # so that a click finds no frame of another panel
            own[group.frames(projections)] = projections.values[group.frames(projections)]
            is_pickable = not projections.runs[group.places[0]].is_second
            picks = picker(own, projections) if is_pickable else None
            panel = replace(panel, title=group.name, picker=picks)
        panels.append(panel)
    title = "Free-energy surface" if as_energy else "2D projection"
    return Report(
        figure=Figure(title, tuple(panels), subtitle=surfaces.subtitle),
        headlines=surfaces.headlines,
        findings=surfaces.findings,
        actions=(*surfaces.actions, *colouring.actions),
        automatic=surfaces.automatic | colouring.in_use,
    )


def _with_marks(report: Report, marks: tuple[Mark, ...], x: Axis, y: Axis) -> Report:
    assert report.figure is not None
    curves = tuple(
        Curve(*_columns(mark.values), mark.name, colour, style="marks")
        for colour, mark in enumerate(marks, _FIRST_MARK_COLOUR)
    )
    panels = tuple(replace(panel, layers=(*panel.layers, *curves)) for panel in report.figure.panels)
    key = f"marked: {listed([mark.name for mark in marks])}" if panels[1:] else ""  # a grid has no legend
    headlines = (
        Headline(
            curve.name,
            f"({quantity(curve.x.mean(), '', 3)}, {quantity(curve.y.mean(), '', 3)}) {x.unit}",
            f"the mean of {curve.x.size} models" if curve.x.size > 1 else "",
            curve.colour,
        )
        for curve in curves[:_MARKS_IN_HEADLINES]
    )
    rows: tuple[tuple[Cell, ...], ...] = tuple(
        (mark.name, model, *values) for mark in marks for model, values in enumerate(mark.values.tolist(), 1)
    )
    return replace(
        report,
        figure=replace(report.figure, panels=panels, subtitle=with_commas(report.figure.subtitle, key)),
        headlines=(*report.headlines, *headlines),
        tables=(Table("Marked structures", ("Structure", "Model", x.label, y.label), rows),),
    )


def _acts(settings: Settings, traits: Trait) -> dict[Any, bool]:
    style = settings[PlaneOptions].style
    return {
        (PlaneOptions.style, "runs"): Trait.RIVALS in traits,
        ThermalOptions: style == "energy",
        ColourOptions: style not in ("time", "halves"),
        SecondRunOptions.vectors: False,
        SecondRunOptions.eigenvalues: False,
    }


ANALYSIS = Analysis(
    key="plane",
    title="2D",
    options=(PlaneOptions, ColourOptions, ThermalOptions, PickOptions, FrameOptions, SecondRunOptions),
    run=_report,
    question="Which conformations does the run visit?",
    words=("PC1 against PC2", "scatter", "free energy landscape", "FES", "clusters"),
    purpose="Frames",
    needs=Trait.FRAMES,
    ranks={Trait.PLANE: 2},
    acts=_acts,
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
