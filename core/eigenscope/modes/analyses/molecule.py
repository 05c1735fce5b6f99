"""The Molecule tab: motion along a mode, the filtered trajectory, or the picked frame."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import quantity, with_commas
from eigenscope.base.options import Settings
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Figure, Molecule
from eigenscope.figures.look import Owner
from eigenscope.figures.rendering.view import drawn_atoms
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report
from eigenscope.modes.eigenvectors import Eigenvectors, wavenumbers
from eigenscope.modes.loading.inputs import leading_vectors, load_masses
from eigenscope.modes.loading.projections import load_projections
from eigenscope.modes.numerics.projection import reconstruct
from eigenscope.modes.options.analyses import (
    MOLECULE_DRAWINGS,
    MOTIONS,
    MoleculeOptions,
    PickOptions,
    ThermalOptions,
)
from eigenscope.modes.options.inputs import FrameOptions, VectorOptions
from eigenscope.modes.reporting.exports import (
    WRITTEN_FRAMES,
    WRITTEN_TRAJECTORIES,
    export,
    nmd_export,
    write_extremes,
    write_filtered,
)
from eigenscope.modes.reporting.molecule_exports import animation_export, b_factor_export, pymol_export
from eigenscope.modes.reporting.molecule_scene import load_model
from eigenscope.modes.reporting.picking import (
    PICKED,
    UNPICK,
    frame_export,
    frame_figure,
    frame_text,
    picked_index,
)
from eigenscope.modes.reporting.swing import atom_moves, can_project, swing_along
from eigenscope.modes.reporting.vectors import (
    AMADEI_1993,
    chosen_numbers,
    distinct_numbers,
    range_in_use,
    variance_share,
    vector_names,
)

_FRAMES_A_SWING = 61  # evenly spaced from end to end; an odd number has one in the middle
_MOST_FRAMES = 500  # that are played; all are saved
_MOST_POSITIONS = 2_000_000  # frames times atoms: 24 MB
_MOSTLY_HIDDEN = 0.25  # of the largest motion: if the cartoon moves less, it misses what the vector does


def animated_number(context: Context) -> int:
    return distinct_numbers(context, MoleculeOptions.vector)[0]


def shown_motion(settings: Settings) -> str:
    return settings[MoleculeOptions].motion or ("frame" if _is_picked(settings) else "mode")


def _report(context: Context) -> Report:
    motion = shown_motion(context.settings)
    report = {"mode": _along_vector, "filtered": _filtered, "frame": _picked_frame}[motion](context)
    offered = {
        "mode": True,
        "filtered": can_project(context.settings),
        "frame": _is_picked(context.settings),
    }
    others = (
        Action(name, {MoleculeOptions.motion: key})
        for key, name in MOTIONS.items()
        if offered[key] and key != motion
    )
    assert report.figure and isinstance(report.figure.scene, Molecule)
    drawing = "cartoon" if report.figure.scene.backbone else "sticks"
    automatic = {MoleculeOptions.motion: MOTIONS[motion], MoleculeOptions.drawing: MOLECULE_DRAWINGS[drawing]}
    findings = report.findings
    if context.settings[MoleculeOptions].drawing == "cartoon" and drawing == "sticks":
        text = "A cartoon needs the backbone of a protein or a nucleic acid, so these are sticks."
        findings += (Finding(text, "note", option=MoleculeOptions.drawing),)
    return replace(
        report,
        findings=findings,
        actions=(*others, *report.actions),
        automatic={**report.automatic, **automatic},
    )


def _is_picked(settings: Settings) -> bool:
    return settings[PickOptions].time is not None and can_project(settings)


def _along_vector(context: Context) -> Report:
    number = animated_number(context)
    vectors = leading_vectors(context, [number + 1])  # the next one is offered
    options = context.settings[MoleculeOptions]
    swing = swing_along(context, number)
    moves, findings = atom_moves(context, vectors.select([number]))
    steps, whole = np.linspace(swing.low, swing.high, _FRAMES_A_SWING), (swing.high - swing.low) * moves
    distances, model = np.linalg.norm(whole, axis=1), load_model(context)
    scene = replace(
        model.scene(
            vectors.average + steps[:, None, None] * moves, distances, "Distance moved", options, whole
        ),
        captions=tuple(
            f"{vectors.name(number)} = {quantity(round(step, 9), vectors.unit)}" for step in steps
        ),
        swing=(quantity(swing.low, ""), quantity(swing.high, "")),
    )
    span = f"{quantity(swing.low, '')} to {quantity(swing.high, vectors.unit)}"
    scaled = f"arrows × {scene.arrow_scale:g}" if scene.arrow_scale != 1 else ""
    figure = Figure(f"Motion along {vectors.name(number)}", scene=scene, subtitle=with_commas(span, scaled))
    detail = with_commas(_frequency(vectors, number), swing.reason)
    extremes = export(
        context,
        "Save extremes…",
        "extreme.pdb",
        WRITTEN_TRAJECTORIES,
        lambda context, path: write_extremes(
            context, number, path, frames=options.frames, amplitude=swing.amplitude
        ),
    )
    return Report(
        figure=figure,
        headlines=(Headline(vectors.name(number), span, detail, Owner.of_vector(number)),),
        findings=(*findings, *swing.findings, *_hidden_motion(scene, distances)),
        actions=_neighbours(vectors, number),
        exports=(
            animation_export(figure),
            pymol_export(model, distances, figure),
            b_factor_export(model, vectors.average, distances, "Distance moved"),
            extremes,
            nmd_export(context, tuple(dict.fromkeys((number, *chosen_numbers(context)[0])))),
        ),
        automatic={
            MoleculeOptions.vector: str(number),
            MoleculeOptions.amplitude: f"{swing.amplitude:.3g}" if swing.amplitude else "Extremes",
            MoleculeOptions.arrow_scale: f"{scene.arrow_scale:g}",
        },
    )


def _hidden_motion(scene: Molecule, distances: Floats) -> tuple[Finding, ...]:
    if distances[drawn_atoms(scene)].max() >= _MOSTLY_HIDDEN * distances.max():
        return ()
    text = f"The cartoon leaves out what moves most: atoms of {scene.names[distances.argmax()]}."
    return (Finding(text, "note", action=Action("Draw sticks", {MoleculeOptions.drawing: "sticks"})),)


def _frequency(vectors: Eigenvectors, number: int) -> str:
    if vectors.kind != "normal":
        return ""
    return quantity(float(wavenumbers(vectors.select([number]).eigenvalues)[0]), "cm⁻¹", 4)


def _neighbours(vectors: Eigenvectors, number: int) -> tuple[Action, ...]:
    moving = vectors.numbers[~vectors.rigid]
    before, after = moving[moving < number], moving[moving > number]
    near = (*np.sort(before)[-1:].tolist(), *np.sort(after)[:1].tolist())
    return tuple(Action(vectors.name(other), {MoleculeOptions.vector: other}) for other in near)


def _filtered(context: Context) -> Report:
    numbers, findings = chosen_numbers(context)
    vectors = leading_vectors(context, numbers)
    numbers = tuple(dict.fromkeys(numbers))
    projections = load_projections(context, numbers)
    count = len(projections.times)
    stride = math.ceil(count / np.clip(_MOST_POSITIONS // vectors.atom_count, 2, _MOST_FRAMES))
    picked, about_pick = picked_index(context, projections)
    played = np.arange(0, count, stride)
    if picked is not None:
        played[picked // stride] = picked
    frames = reconstruct(projections.values[played], vectors.select(numbers), load_masses(context))
    spread = np.sqrt(np.square(frames - vectors.average).sum(axis=2).mean(axis=0))
    model = load_model(context)
    options = replace(context.settings[MoleculeOptions], arrows=False)
    farthest = frames[np.square(projections.values[played]).sum(axis=1).argmax()] - vectors.average
    scene = replace(
        model.scene(frames, spread, "RMS displacement", options, farthest),
        captions=tuple(frame_text(context, projections, frame) for frame in played),
        still=None if picked is None else picked // stride,
    )
    shown = f"{len(played)} of {count} frames are played; all are saved" if stride > 1 else f"{count} frames"
    saved = export(context, "Save filtered trajectory…", "filtered.xtc", WRITTEN_TRAJECTORIES, write_filtered)
    figure = Figure("Filtered trajectory", scene=scene, subtitle=vector_names(vectors, numbers))
    return Report(
        figure=figure,
        headlines=(
            Headline(
                "Filtered on",
                vector_names(vectors, numbers),
                with_commas(variance_share(vectors, numbers), shown),
            ),
        ),
        findings=(*findings, *projections.findings, *about_pick),
        actions=() if picked is None else (UNPICK,),
        exports=(
            animation_export(figure),
            b_factor_export(model, vectors.average, spread, "RMS displacement"),
            saved,
            nmd_export(context, numbers),
        ),
        automatic=range_in_use(numbers),
    )


def _picked_frame(context: Context) -> Report:
    projections = load_projections(context, (animated_number(context),))
    picked, findings = picked_index(context, projections)
    if picked is None:
        if findings:
            raise InputError(findings[0].text, option=PICKED)
        raise InputError(
            "No frame is picked. Click a point of a projection, or give its time (-pick).", option=PICKED
        )
    figure = frame_figure(context, projections, picked)
    assert isinstance(figure.scene, Molecule)
    rmsd = math.sqrt(np.square(figure.scene.frames[0] - leading_vectors(context).average).sum(axis=1).mean())
    detail = f"RMSD {quantity(rmsd, 'nm')} from the average"
    return Report(
        figure=figure,
        headlines=(Headline("Picked frame", frame_text(context, projections, picked), detail),),
        findings=(*findings, *projections.findings),
        actions=(Action(UNPICK.label, {**UNPICK.changes, MoleculeOptions.motion: None}),),
        exports=(frame_export(context, projections, picked),),
    )


def _acts(settings: Settings, traits: Trait) -> dict[Any, bool]:
    motion, own = shown_motion(settings), MoleculeOptions
    of_one_vector = (own.vector, own.amplitude, own.arrows, own.arrow_threshold, own.arrow_scale, own.frames)
    return {
        **dict.fromkeys(of_one_vector, motion == "mode"),
        own.motion: Trait.FRAMES in traits,
        VectorOptions: motion == "filtered",
        ThermalOptions: Trait.NORMAL_MODES in traits and Trait.FRAMES not in traits,
    }


ANALYSIS = Analysis(
    key="molecule",
    title="Molecule",
    options=(MoleculeOptions, PickOptions, VectorOptions, ThermalOptions, FrameOptions),
    run=_report,
    question="What does a motion look like?",
    words=("movie", "animation", "porcupine", "extremes", "cartoon", "GIF", "PyMOL"),
    purpose="Motions",
    ranks={Trait.VECTORS: 3},
    acts=_acts,
    method=Method(
        formulas=(
            r"\mathbf{x}_i(p) = \bar{\mathbf{x}}_i + p \, \mathbf{v}_{ki} / s_i",
            r"\mathrm{filtered:}\ \mathbf{x}_i = \bar{\mathbf{x}}_i + \sum_k p_k(t) \, \mathbf{v}_{ki} / s_i",
        ),
        reading=(
            "Along one vector the atoms move on straight lines from the average structure, so bonds stretch "
            "and shrink: this is a direction of motion, not a path that the molecule took. Arrows show the "
            "whole swing times their scale, towards positive projections. Helices and strands are judged "
            "from the C-alpha atoms. The filtered trajectory keeps the real course in time, but only the "
            "motion along the chosen vectors. s is √m for mass-weighted vectors, and else 1."
        ),
        sentence="The motion along an eigenvector was shown by displacing the average structure along it.",
        papers=(AMADEI_1993,),
    ),
    outputs=(
        Output(
            "-extr", "Write frames between the extremes along a vector.", "extreme.pdb", WRITTEN_TRAJECTORIES
        ),
        Output(
            "-filt",
            "Write the trajectory with only the motion along the chosen vectors.",
            "filtered.xtc",
            WRITTEN_TRAJECTORIES,
        ),
        Output("-frame", "Write the frame at the time -pick, fitted.", "frame.pdb", WRITTEN_FRAMES),
        Output("-gif", "Write the moving molecule as an animation.", "animation.gif"),
        Output("-pml", "Write the motion along a vector as a PyMOL script.", "mode.pml"),
        Output("-bfac", "Write the average structure with each atom's motion as its B-factor.", "motion.pdb"),
    ),
)
