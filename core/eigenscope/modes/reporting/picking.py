"""The picked frame, which a click in one view marks in all, and the molecule that shows a frame."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import quantity
from eigenscope.base.options import Groups
from eigenscope.figures.description import Axis, Cloud, Curve, Figure, Molecule, Panel, Picker, Rule
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import CLICK_HINT, Export, Headline, Report
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms import optional_structure
from eigenscope.modes.loading.inputs import load_frame, load_vectors
from eigenscope.modes.numerics.projection import Projections
from eigenscope.modes.options.analyses import MoleculeOptions, PickOptions
from eigenscope.modes.options.inputs import PROJECTED_INPUTS
from eigenscope.modes.reporting.exports import FRAME_SUFFIXES, write_frame
from eigenscope.modes.reporting.parts import colour_of_vector, export, time_text
from eigenscope.molecules.bonds import display_bonds

PICKED = PickOptions.time
TIME = Axis("Time", "ps")
UNPICK = Action("Clear the pick", {PICKED: None})
_LISTED = 3  # projections in the headline


@dataclass(frozen=True, eq=False)
class Pickable:
    """A report with no frame picked, and the frames that its pickers offer."""

    report: Report
    projections: Projections


def picker(points: Floats, projections: Projections) -> Picker:
    return Picker(PICKED, points, projections.times)


def picked_index(context: Context, times: Floats) -> tuple[int | None, tuple[Finding, ...]]:
    """The index in `times` of the picked frame; None if none is picked, or if it lies outside them."""
    time = context.settings[PickOptions].time
    if time is None:
        return None, ()
    index = int(np.argmin(np.abs(times - time)))
    first, last = times.min(), times.max()
    half_step = (last - first) / max(2 * (times.size - 1), 1)
    if not first - half_step <= time <= last + half_step:
        text = f"The picked time (-pick), {time_text(context, time)}, is outside the chosen frames."
        return None, (Finding(text, "note", PICKED, UNPICK),)
    if (repeats := np.count_nonzero(times == times[index])) > 1:
        text = f"{repeats} frames have the picked time, and the first of them is shown."
        return index, (Finding(text, option=PICKED),)
    return index, ()


def frame_export(context: Context, time: float) -> Export:
    def write(context: Context, path: Path) -> None:
        write_frame(context, time, path)

    return export(context, "Save picked frame…", "frame.pdb", FRAME_SUFFIXES, write)


def time_curve(projections: Projections, column: int, name: str = "") -> Curve:
    """One projection against time, broken between the segments that -split makes."""
    x, y = projections.times, np.ascontiguousarray(projections.values[:, column])
    if starts := [segment.start for segment in projections.segments[1:]]:
        x, y = np.insert(x, starts, x[starts]), np.insert(y, starts, np.nan)
    colour = colour_of_vector(projections.numbers[column])
    return Curve(x, y, name, colour, style="line" if x.size > 1 else "points")


def report_with_pick(
    context: Context, name: str, groups: Groups, build: Callable[[Context], Pickable], *, companions: bool
) -> Report:
    """The report that `build` makes from the options `groups`, kept, with the picked frame marked in it."""
    kept = context.remember(("unpicked", name), (*PROJECTED_INPUTS, *groups), build)
    report, projections = kept.report, kept.projections
    index, findings = picked_index(context, projections.times)
    if index is None:
        return replace(report, findings=(*report.findings, *(findings or (CLICK_HINT,))))
    assert kept.report.figure is not None
    time, vectors = float(projections.times[index]), load_vectors(context)
    where = ", ".join(
        f"{vectors.name(number)} = {quantity(value, projections.unit)}"
        for number, value in zip(projections.numbers[:_LISTED], projections.values[index], strict=False)
    )
    if companions:
        in_time = _marked(_time_figure(vectors, projections), index)
        report = replace(report, companions=(in_time, frame_figure(context, time)))
    return replace(
        report,
        figure=_marked(kept.report.figure, index),
        headlines=(Headline("Picked frame", time_text(context, time), where), *report.headlines),
        findings=(*report.findings, *findings),
        actions=(
            *report.actions,
            Action("Show in the molecule", {MoleculeOptions.motion: None}, "molecule"),
            UNPICK,
        ),
        exports=(frame_export(context, time), *report.exports),
    )


def _time_figure(vectors: Eigenvectors, projections: Projections) -> Figure:
    curves = (
        time_curve(projections, at, vectors.name(number)) for at, number in enumerate(projections.numbers)
    )
    picks = picker(projections.times[:, None], projections)
    panel = Panel(TIME, Axis("Projection", projections.unit), tuple(curves), picker=picks)
    return Figure("Projections", (panel,))


def _marked(figure: Figure, index: int) -> Figure:
    scene = figure.scene
    if isinstance(scene, Cloud) and scene.picker:
        scene = replace(scene, picker=replace(scene.picker, picked=index))
    return replace(figure, panels=tuple(_marked_panel(panel, index) for panel in figure.panels), scene=scene)


def _marked_panel(panel: Panel, index: int) -> Panel:
    if panel.picker is None:
        return panel
    rules = (Rule("x", float(panel.picker.values[index])),) if panel.x.name == TIME.name else ()
    return replace(panel, layers=(*panel.layers, *rules), picker=replace(panel.picker, picked=index))


def molecule_scene(context: Context, frames: Floats, values: Floats, name: str) -> Molecule:
    """`frames` (frames, atoms, 3), coloured by the length `values` that has this `name`."""
    bonds = context.remember("display bonds", PROJECTED_INPUTS, _bonds)
    scale = Axis(name, "nm", limits=(0.0, float(values.max()) or 1.0))
    return Molecule(frames.astype(np.float32), bonds, values, scale)


def _bonds(context: Context) -> Integers:
    return display_bonds(optional_structure(context), load_vectors(context).average)


def frame_figure(context: Context, time: float) -> Figure:
    """The frame at `time`, fitted."""
    positions = load_frame(context, time).positions
    distances = np.linalg.norm(positions - load_vectors(context).average, axis=1)
    scene = molecule_scene(context, positions[None], distances, "From the average")
    return Figure(f"Frame at {time_text(context, time)}", scene=scene)
