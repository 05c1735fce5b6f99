"""The 3D projection: the frames in the space of three vectors."""

from dataclasses import dataclass

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.figures.description import Cloud, Figure
from eigenscope.modes.exports import STRUCTURE_SUFFIXES, write_projection_3d
from eigenscope.modes.loading.inputs import load_projections, load_vectors
from eigenscope.modes.options import FrameOptions
from eigenscope.modes.picking import TIME, Pickable, picker, report_with_pick
from eigenscope.modes.view_options import PickOptions, axis_option
from eigenscope.modes.view_parts import (
    AMADEI_1993,
    distinct_numbers,
    projected_headline,
    projection_axis,
)
from eigenscope.options import Options
from eigenscope.report import Export, Report


@dataclass(frozen=True, kw_only=True)
class SpaceOptions(Options, key="space", title="3D projection"):
    x: int | None = axis_option("x")
    y: int | None = axis_option("y")
    z: int | None = axis_option("z")


def space_numbers(context: Context) -> tuple[int, ...]:
    """The vectors along x, y and z."""
    return distinct_numbers(context, "space.x", "space.y", "space.z")


def _unpicked(context: Context) -> Pickable:
    vectors, numbers = load_vectors(context), space_numbers(context)
    projections = load_projections(context, numbers)
    x, y, z = (projection_axis(vectors, number) for number in numbers)
    cloud = Cloud(
        projections.values, (x, y, z), projections.times, TIME, picker(projections.values, projections)
    )
    as_atoms = Export(
        "Save points as atoms…",
        "3dproj.pdb",
        STRUCTURE_SUFFIXES,
        lambda path, _: write_projection_3d(projections, path),
    )
    report = Report(
        figure=Figure("3D projection", scene=cloud),
        headlines=(projected_headline(vectors, projections),),
        findings=projections.findings,
        exports=(as_atoms,),
        automatic={f"space.{axis}": str(number) for axis, number in zip("xyz", numbers, strict=True)},
    )
    return Pickable(report, projections)


ANALYSIS = Analysis(
    key="space",
    title="3D",
    options=(SpaceOptions, PickOptions, FrameOptions),
    run=lambda context: report_with_pick(context, "space", (SpaceOptions,), _unpicked, companions=True),
    method=Method(
        formulas=(r"\mathbf{r}(t) = \left(p_a(t),\ p_b(t),\ p_c(t)\right)",),
        reading=(
            "Each point is a frame, coloured by its time. Turn the cloud: states that lie on each other in a "
            "plane often come apart along a third vector. A single thread that never meets itself is a run "
            "that is still drifting."
        ),
        sentence="The trajectory was projected on the space of three eigenvectors.",
        papers=(AMADEI_1993,),
    ),
    outputs=(
        Output("-3d", "Write the projections on three vectors as atoms.", "3dproj.pdb", STRUCTURE_SUFFIXES),
    ),
)
