"""The series tabs on measured runs. A click on the landscape shows that frame."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from eigenscope.base.labels import quantity
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Figure
from eigenscope.formats.molecular_files import write_trajectory
from eigenscope.framework.analysis import Context, Outline
from eigenscope.framework.report import Report
from eigenscope.framework.study import run_label
from eigenscope.measurements.runs import fitted_frame
from eigenscope.measurements.sets import MEASURED, measure_runs
from eigenscope.modes.loading.atoms.groups import candidate_groups
from eigenscope.modes.loading.files.run_list import list_runs, run_context
from eigenscope.modes.loading.traits import mode_traits
from eigenscope.modes.options.analyses import MoleculeOptions
from eigenscope.modes.options.inputs import AtomOptions, FileOptions
from eigenscope.modes.reporting.exports import WRITTEN_FRAMES, export
from eigenscope.modes.reporting.molecule_scene import Model
from eigenscope.series.analyses import landscape
from eigenscope.series.options.inputs import DisplayOptions
from eigenscope.series.tool import OF_ANY_SOURCE, SERIES


def _describe(context: Context) -> Outline:
    outline = SERIES.describe(context)
    run, measured = next(iter(measure_runs(context).items()))
    groups = tuple(dict.fromkeys(group.name for group in candidate_groups(run_context(context, run))))
    return replace(
        outline,
        suggestions={**outline.suggestions, AtomOptions.group: groups, AtomOptions.fit_group: groups},
        automatic={
            **outline.automatic,
            AtomOptions.group: measured.group,
            AtomOptions.fit_group: measured.fit_group,
        },
    )


def _traits(context: Context) -> Trait:
    return SERIES.traits(context) | (mode_traits(context) & (Trait.STRUCTURE | Trait.FRAMES))


def _landscape_with_frame(context: Context) -> Report:
    report = landscape.ANALYSIS.run(context)
    marked = [panel.picker for panel in (report.figure.panels if report.figure else ()) if panel.picker]
    marked = [picker for picker in marked if picker.picked is not None]
    if not marked:
        return report
    picker = marked[0]
    assert picker.picked is not None
    label = next(name for name, stop in picker.runs if picker.picked < stop)
    runs = list_runs(context.settings)
    run = next((each for each in runs if label == run_label(each.system, each.name)), runs[0])
    time = float(picker.values[picker.picked])
    atoms, frame, reference = fitted_frame(run_context(context, run), time)
    distances = np.linalg.norm(frame.positions[0] - reference, axis=1)
    model = Model.of(atoms, reference).in_conformation(frame.positions[0].astype(np.float64))
    scene = model.scene(
        frame.positions.astype(np.float64), distances, "From the structure", MoleculeOptions()
    )
    title = f"{run.label if runs[1:] else 'Frame'} at {quantity(time, 'ps', 9)}"

    def save(context: Context, path: Path) -> None:
        write_trajectory(path, atoms, [frame], progress=context.progress)

    saving = export(context, "Save picked frame…", "frame.pdb", WRITTEN_FRAMES, save)
    return replace(report, companions=(Figure(title, scene=scene),), exports=(saving, *report.exports))


MEASUREMENTS = replace(
    SERIES,
    key="measurements",
    title="Measured",
    inputs=(*MEASURED.options, DisplayOptions),
    main_files=(FileOptions.trajectory,),
    describe=_describe,
    source=MEASURED,
    traits=_traits,
    analyses=tuple(
        replace(each, run=_landscape_with_frame) if each is landscape.ANALYSIS else each
        for each in OF_ANY_SOURCE
    ),
)
