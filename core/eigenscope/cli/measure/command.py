"""`eigenscope measure`: what `gmx rms`, `gyrate`, `rmsf`, `distance` and `angle` write, in one pass."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.options import Settings
from eigenscope.cli.arguments import Request
from eigenscope.cli.call import Call, Command
from eigenscope.cli.molecular import times_to_picoseconds, with_usual_files
from eigenscope.cli.prompts import Prompts
from eigenscope.figures.description import Axis, Curve, Figure, Panel
from eigenscope.formats.tables.xvg import Rows, write_xvg, xvg_header
from eigenscope.framework.analysis import Output
from eigenscope.framework.study import StudyOptions
from eigenscope.measurements.options import MeasureOptions
from eigenscope.measurements.runs import Measured
from eigenscope.measurements.sets import findings_of, measure_runs
from eigenscope.measurements.tool import MEASUREMENTS
from eigenscope.modes.loading.files.run_list import list_runs, run_context, tied_to_files
from eigenscope.modes.loading.files.stages import load_trajectory
from eigenscope.modes.options.inputs import AtomOptions, CovarFileOptions, FrameOptions
from eigenscope.series.options.inputs import InputOptions

OUTPUTS = (
    Output("-rmsd", "Write the RMSD of the group from the structure, after the fit.", "rmsd.xvg"),
    Output("-rg", "Write its radius of gyration, in all and about each axis.", "gyrate.xvg"),
    Output("-rmsf", "Write the fluctuation of each of its atoms, after the fit.", "rmsf.xvg"),
    Output("-odist", "Write the distances; -distance asks for this too.", "distance.xvg"),
    Output("-odih", "Write the dihedrals; -dihedral asks for this too.", "dihedral.xvg"),
)
_LISTS = {"-odist": MeasureOptions.distances, "-odih": MeasureOptions.dihedrals}


def paths_of_runs(path: Path, settings: Settings) -> list[Path]:
    """Several runs get a file each, as rmsd_wt_rep1.xvg, which `analyze` groups as they were."""
    runs = list_runs(settings)
    marks = (re.sub(r"[^\w.+-]+", "_", run.label) for run in runs)
    return [path.with_stem(f"{path.stem}_{mark}") for mark in marks] if runs[1:] else [path]


def _complete(request: Request, folder: Path) -> Request:
    settings, outputs = with_usual_files(request.settings, folder), dict(request.outputs)
    names = {output.flag: folder / str(output.usual_name) for output in OUTPUTS}
    for flag, listing in _LISTS.items():
        if settings.value(listing):
            outputs.setdefault(flag, names[flag])
        elif flag in outputs:
            raise InputError(f"{flag} needs {listing.spec.flag}, which says what to measure.", option=listing)
    settings = tied_to_files(times_to_picoseconds(settings))
    frames = settings[FrameOptions]
    settings = settings.changed({InputOptions.begin: frames.begin, InputOptions.end: frames.end})  # for -w
    return replace(
        request,
        settings=settings,
        outputs=outputs or {flag: names[flag] for flag in names if flag not in _LISTS},
    )


def _execute(call: Call) -> None:
    settings = call.context.settings
    for own in list_runs(settings):  # a missing file is reported before any question
        load_trajectory(run_context(call.context, own))
    prompts = Prompts(call)
    if call.wants("-rmsd") or call.wants("-rmsf"):
        prompts.ask_group(AtomOptions.fit_group, "Select group for least squares fit")
    if not call.request.outputs.keys() <= _LISTS.keys():
        prompts.ask_group(AtomOptions.group, "Select the group to measure")
    measured = measure_runs(call.context)
    call.tell(findings_of(measured))
    for own, each in measured.items():
        atoms = f"{each.group} ({each.atoms.atom_count} atoms), fitted on {each.fit_group}"
        call.say(f"{own.label}: " * (len(measured) > 1) + f"Measured {each.times.size} frames of {atoms}")
    for flag in call.request.outputs:
        figures = [_figure(flag, each, settings) for each in measured.values()]
        for path, figure in zip(paths_of_runs(call.named(flag), settings), figures, strict=True):
            _write(call, path, figure)
    call.common = replace(call.common, figure=None)  # the figures are written already


def _figure(flag: str, measured: Measured, settings: Settings) -> Figure:
    """With gmx's titles, by which other programs know these files."""
    frames = settings[FrameOptions]
    across, x, subtitle = Axis("Time", frames.unit), measured.times / frames.unit_size, ""
    columns: dict[str, Floats]
    if flag == "-rmsd":
        title, y, columns = "RMSD", Axis("RMSD", "nm"), {"": measured.rmsd}
        subtitle = f"{measured.group} after lsq fit to {measured.fit_group}"
    elif flag == "-rg":
        title, y = "Radius of gyration (total and around axes)", Axis("Rg", "nm")
        columns = dict(zip(("Rg", "Rg_{X}", "Rg_{Y}", "Rg_{Z}"), measured.gyration.T, strict=True))
    elif flag == "-rmsf":
        across, x, rmsf = measured.rmsf(by_residue=settings[MeasureOptions].by_residue)
        title, y, columns = "RMS fluctuation", Axis("RMSF", "nm"), {"": rmsf}
    elif flag == "-odist":
        title, y, columns = "Distance", Axis("Distance", "nm"), measured.distances
    else:
        title, y, columns = "Dihedral", Axis("Angle", "degrees"), measured.dihedrals
    return Figure(title, (Panel(across, y, tuple(_curves(x, columns, flag == "-odih"))),), subtitle=subtitle)


def _curves(x: Floats, columns: dict[str, Floats], as_points: bool) -> Iterator[Curve]:
    for colour, (name, y) in enumerate(columns.items()):
        yield Curve(x, y, name, colour, style="points" if as_points else "line")


def _write(call: Call, path: Path, figure: Figure) -> None:
    (panel,) = figure.panels
    curves = [layer for layer in panel.layers if isinstance(layer, Curve)]
    legends = [curve.name for curve in curves if curve.name]
    header = xvg_header(
        figure.title, panel.x.label, panel.y.label, call.xvg_style, subtitle=figure.subtitle, legends=legends
    )
    write_xvg(call.claim(path), [header, Rows(curves[0].x, *(curve.y for curve in curves), digits=(12, 7))])
    if call.common.figure:
        call.print_figure(figure, path)


COMMAND = Command(
    name="measure",
    summary="Measure runs: the RMSD, radius of gyration and RMSF unless others are asked for.",
    tool=MEASUREMENTS,
    options=(CovarFileOptions, AtomOptions, MeasureOptions, FrameOptions, StudyOptions),
    outputs=OUTPUTS,
    execute=_execute,
    complete=_complete,
)
