"""The picked frame, which a click in one view marks in all, and the molecule that shows a frame."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import quantity
from eigenscope.base.options import Groups
from eigenscope.figures.description import Axis, Cloud, Curve, Figure, Panel, Picker, Rule
from eigenscope.figures.look import Owner
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import CLICK_HINT, Export, Headline, Report
from eigenscope.framework.study import run_label
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.inputs import leading_vectors
from eigenscope.modes.loading.projections import Projections, load_frame
from eigenscope.modes.options.analyses import MoleculeOptions, PickOptions
from eigenscope.modes.options.inputs import PROJECTED_INPUTS
from eigenscope.modes.reporting.exports import WRITTEN_FRAMES, export, write_frame
from eigenscope.modes.reporting.molecule_scene import load_model
from eigenscope.modes.reporting.vectors import time_text

PICKED = PickOptions.time
TIME = Axis("Time", "ps")
UNPICK = Action("Clear the pick", {PICKED: None, PickOptions.run: None})
_LISTED = 3  # projections in the headline


@dataclass(frozen=True, eq=False)
class Pickable:
    """A report with no frame picked, and the frames that its pickers offer."""

    report: Report
    projections: Projections


def picker(points: Floats, projections: Projections) -> Picker:
    """`points` are those of all the frames."""
    count = projections.pickable
    offered = Picker(PICKED, points[:count], projections.times[:count])
    if count == projections.spans[0].stop:
        return offered
    ends = (
        (run_label(run.system, run.name), span.stop)
        for run, span in zip(projections.runs, projections.spans, strict=True)
    )
    return replace(offered, run_option=PickOptions.run, runs=tuple(ends))


def time_picker(projections: Projections, column: int) -> Picker:
    """In a plot against time, only the height tells one run's frame from another's."""
    if len(projections.runs) == 1:
        return picker(projections.times[:, None], projections)
    return picker(np.column_stack([projections.times, projections.values[:, column]]), projections)


def pick_of(projections: Projections, frame: int) -> dict[str, object]:
    return picker(projections.values, projections).changes(frame)


def picked_index(context: Context, projections: Projections) -> tuple[int | None, tuple[Finding, ...]]:
    """Which of the frames is picked; None if none is, or if it is not among them."""
    options = context.settings[PickOptions]
    if options.time is None:
        return None, ()
    spans = [
        span
        for run, span in zip(projections.runs, projections.spans, strict=True)
        if options.run in (None, run.label, run_label(run.system, run.name))
    ]
    if not spans:
        text = f"The picked run (-pickrun), {options.run}, is not among the runs."
        return None, (Finding(text, "note", PickOptions.run, UNPICK),)
    index, findings = _nearest(context, projections.times[spans[0]], options.time)
    return None if index is None else spans[0].start + index, findings


def _nearest(context: Context, times: Floats, time: float) -> tuple[int | None, tuple[Finding, ...]]:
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


def frame_text(context: Context, projections: Projections, frame: int) -> str:
    """Like "12 ns", or "12 ns of wt/rep2" if there are several runs."""
    time = time_text(context, projections.times[frame])
    return (
        f"{time} of {projections.run_at(frame).label}"
        if projections.pickable > projections.spans[0].stop
        else time
    )


def frame_export(context: Context, projections: Projections, frame: int) -> Export:
    time, run = float(projections.times[frame]), projections.run_at(frame)

    def write(context: Context, path: Path) -> None:
        write_frame(context, time, path, run)

    return export(context, "Save picked frame…", "frame.pdb", WRITTEN_FRAMES, write)


def time_curve(projections: Projections, column: int, places: Sequence[int] = (0,), name: str = "") -> Curve:
    """One projection of the runs at `places` against time, broken between them and where -split cuts."""
    segments = [segment for place in places for segment in projections.segments_of(place)]
    x = np.concatenate([projections.times[each] for each in segments])
    y = np.concatenate([projections.values[each, column] for each in segments])
    if starts := np.cumsum([each.stop - each.start for each in segments[:-1]]).tolist():
        x, y = np.insert(x, starts, x[starts]), np.insert(y, starts, np.nan)
    colour = Owner.of_vector(projections.numbers[column])
    return Curve(x, y, name, colour, style="line" if x.size > 1 else "points")


def report_with_pick(
    context: Context, name: str, groups: Groups, build: Callable[[Context], Pickable], *, companions: bool
) -> Report:
    """The report that `build` makes from the options `groups`, kept, with the picked frame marked in it."""
    kept = context.remember(("unpicked", name), (*PROJECTED_INPUTS, *groups), build)
    report, projections = kept.report, kept.projections
    index, findings = picked_index(context, projections)
    if index is None:
        return replace(report, findings=(*report.findings, *(findings or (CLICK_HINT,))))
    assert kept.report.figure is not None
    vectors = leading_vectors(context, projections.numbers)
    where = ", ".join(
        f"{vectors.name(number)} = {quantity(value, projections.unit)}"
        for number, value in zip(projections.numbers[:_LISTED], projections.values[index], strict=False)
    )
    if companions:
        in_time = _time_figure(vectors, projections, index)
        report = replace(report, companions=(in_time, frame_figure(context, projections, index)))
    return replace(
        report,
        figure=_marked(kept.report.figure, index),
        headlines=(
            Headline("Picked frame", frame_text(context, projections, index), where),
            *report.headlines,
        ),
        findings=(*report.findings, *findings),
        actions=(
            *report.actions,
            Action("Show in the molecule", {MoleculeOptions.motion: None}, "molecule"),
            UNPICK,
        ),
        exports=(frame_export(context, projections, index), *report.exports),
    )


def _time_figure(vectors: Eigenvectors, projections: Projections, frame: int) -> Figure:
    """The run of the picked `frame`."""
    run = projections.run_at(frame)
    place = projections.runs.index(run)
    span = projections.spans[place]
    curves = (
        time_curve(projections, at, (place,), vectors.name(number))
        for at, number in enumerate(projections.numbers)
    )
    picks = Picker(PICKED, projections.times[span, None], projections.times[span])
    panel = Panel(TIME, Axis("Projection", projections.unit), tuple(curves), picker=picks)
    figure = Figure("Projections", (panel,), subtitle=run.label if projections.runs[1:] else "")
    return _marked(figure, frame - span.start)


def _marked(figure: Figure, index: int) -> Figure:
    scene = figure.scene
    if isinstance(scene, Cloud) and scene.picker:
        scene = replace(scene, picker=replace(scene.picker, picked=index))
    return replace(figure, panels=tuple(_marked_panel(panel, index) for panel in figure.panels), scene=scene)


def _marked_panel(panel: Panel, index: int) -> Panel:
    if panel.picker is None or not np.isfinite(panel.picker.points[index]).all():  # of another system's panel
        return panel
    rules = (Rule("x", float(panel.picker.values[index])),) if panel.x.name == TIME.name else ()
    return replace(panel, layers=(*panel.layers, *rules), picker=replace(panel.picker, picked=index))


def frame_figure(context: Context, projections: Projections, frame: int) -> Figure:
    """One of the frames, fitted."""
    positions = load_frame(context, projections.times[frame], projections.run_at(frame)).positions
    distances = np.linalg.norm(positions - leading_vectors(context).average, axis=1)
    model = load_model(context).in_conformation(positions)
    scene = model.scene(positions[None], distances, "From the average", context.settings[MoleculeOptions])
    return Figure(f"Frame at {frame_text(context, projections, frame)}", scene=scene)
