"""The 3D tab: the frames in the space of three vectors (-3d)."""

from dataclasses import replace

import numpy as np

from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Category, Cloud, Figure
from eigenscope.figures.palette import colour_of
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Export, Report
from eigenscope.modes.loading.inputs import leading_vectors
from eigenscope.modes.loading.projections import Projections, load_projections
from eigenscope.modes.options.analyses import ColourOptions, PickOptions, SpaceOptions
from eigenscope.modes.options.inputs import FrameOptions
from eigenscope.modes.reporting.exports import WRITTEN_STRUCTURES, write_projection_3d
from eigenscope.modes.reporting.picking import TIME, Pickable, picker, report_with_pick
from eigenscope.modes.reporting.run_colours import Colouring, colouring_of
from eigenscope.modes.reporting.vectors import (
    AMADEI_1993,
    distinct_numbers,
    projected_headline,
    projection_axis,
)


def space_numbers(context: Context) -> tuple[int, ...]:
    """The vectors along x, y and z."""
    return distinct_numbers(context, SpaceOptions.x, SpaceOptions.y, SpaceOptions.z)


def _report(context: Context) -> Report:
    return report_with_pick(context, "space", (SpaceOptions, ColourOptions), _unpicked, companions=True)


def _unpicked(context: Context) -> Pickable:
    numbers = space_numbers(context)
    vectors = leading_vectors(context, numbers)
    projections = load_projections(context, numbers)
    x, y, z = (projection_axis(vectors, number) for number in numbers)
    cloud = Cloud(
        projections.values, (x, y, z), projections.times, TIME, picker(projections.values, projections)
    )
    colouring = colouring_of(context, projections)
    if len(projections.runs) > 1:
        cloud = _by_group(cloud, projections, colouring)
    as_atoms = Export(
        "Save points as atoms…",
        "3dproj.pdb",
        WRITTEN_STRUCTURES,
        lambda path, _: write_projection_3d(projections, path),
    )
    report = Report(
        figure=Figure("3D projection", scene=cloud),
        headlines=(projected_headline(vectors, projections),),
        findings=projections.findings,
        actions=colouring.actions,
        exports=(as_atoms,),
        automatic={**dict(zip(SpaceOptions.options, map(str, numbers), strict=True)), **colouring.in_use},
    )
    return Pickable(report, projections)


def _by_group(cloud: Cloud, projections: Projections, colouring: Colouring) -> Cloud:
    values = np.zeros(len(projections.times))
    for place, group in enumerate(colouring.groups):
        values[group.frames(projections)] = place
    categories = tuple(
        Category(group.name, colour_of(group.colour), group.colour) for group in colouring.groups
    )
    return replace(cloud, values=values, scale=Axis(colouring.by.capitalize()), categories=categories)


ANALYSIS = Analysis(
    key="space",
    title="3D",
    options=(SpaceOptions, ColourOptions, PickOptions, FrameOptions),
    run=_report,
    question="Where do the frames lie along three vectors?",
    words=("scatter", "cloud", "PC"),
    purpose="Frames",
    needs=Trait.FRAMES,
    method=Method(
        formulas=(r"\mathbf{r}(t) = \left(p_a(t),\ p_b(t),\ p_c(t)\right)",),
        reading=(
            "Each point is a frame, coloured by its time or its run. Turn the cloud: states that lie on each "
            "other in a plane often come apart along a third vector. A single thread that never meets itself "
            "is a run that is still drifting."
        ),
        sentence="The trajectory was projected on the space of three eigenvectors.",
        papers=(AMADEI_1993,),
    ),
    outputs=(
        Output("-3d", "Write the projections on three vectors as atoms.", "3dproj.pdb", WRITTEN_STRUCTURES),
    ),
)
