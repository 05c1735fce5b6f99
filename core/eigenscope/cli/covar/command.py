"""`eigenscope covar`: the covariance analysis of a trajectory, with the flags and files of `gmx covar`."""

import sys
from dataclasses import replace
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.files import write_text
from eigenscope.base.findings import Finding
from eigenscope.cli.arguments import Request
from eigenscope.cli.call import Call, Command
from eigenscope.cli.molecular import UNWRITABLE, times_to_picoseconds, with_usual_files
from eigenscope.cli.prompts import Prompts
from eigenscope.cli.reports import write_figure, write_from_report
from eigenscope.framework.analysis import Output
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.loading.atoms.groups import load_atoms
from eigenscope.modes.loading.diffusion import diffusion_findings
from eigenscope.modes.loading.files.run_list import list_runs, run_context, tied_to_files
from eigenscope.modes.loading.files.stages import CommandContext, load_trajectory
from eigenscope.modes.loading.inputs import load_components, load_vectors
from eigenscope.modes.loading.runs import load_runs
from eigenscope.modes.numerics.covariance import PrincipalComponents
from eigenscope.modes.options.inputs import (
    AtomOptions,
    CovarFileOptions,
    CovarianceOptions,
    FileOptions,
    FrameOptions,
    SignOptions,
    WrittenVectorOptions,
)
from eigenscope.modes.reporting import exports
from eigenscope.modes.tool import MODES, PCA
from eigenscope.version import VERSION

_LABEL_WIDTH = 17  # characters, in the log
_ALWAYS_WRITTEN = (
    Output("-o", "The eigenvalues; always written.", "eigenval.xvg"),
    Output(
        "-v", "The reference, the average and the eigenvectors; always written.", "eigenvec.trr", UNWRITABLE
    ),
    Output("-av", "The average structure; always written.", "average.pdb", exports.WRITTEN_STRUCTURES),
    Output("-l", "A record of what was done; always written.", "covar.log"),
)
_MATRICES = (
    Output("-ascii", "Write the covariance matrix as text, row by row.", "covar.dat"),
    Output("-xpm", "Write the covariance matrix as a picture.", "covar.xpm"),
    Output("-xpma", "Write the covariance of each pair of atoms as a picture.", "covara.xpm"),
)
_NEEDING_THE_MATRIX = replace(
    PCA, inputs=(), analyses=tuple(each for each in PCA.analyses if each not in MODES.analyses)
)


def _complete(request: Request, folder: Path) -> Request:
    settings = with_usual_files(request.settings, folder)
    outputs = {output.flag: folder / str(output.usual_name) for output in _ALWAYS_WRITTEN} | {
        **request.outputs
    }
    return replace(request, settings=tied_to_files(times_to_picoseconds(settings)), outputs=outputs)


def _execute(call: Call) -> None:
    if call.named("-v").suffix.lower() in UNWRITABLE:
        raise InputError(f"Eigenvectors (-v) are written as .trr only, so not as {call.named('-v').name}.")
    settings = call.context.settings
    call.context = CommandContext(
        settings,
        vector_count=settings[WrittenVectorOptions].last,
        with_matrix=any(call.wants(output.flag) for output in _MATRICES),
    )
    for each in list_runs(settings):  # a missing file is reported before any question
        load_trajectory(run_context(call.context, each))
    prompts = Prompts(call)
    if settings[CovarianceOptions].fit:
        prompts.ask_group(AtomOptions.fit_group, "Choose a group for the least squares fit")
    prompts.ask_group(AtomOptions.group, "Choose a group for the covariance analysis")
    prompts.name_automatic_groups(fitted=True)

    context = call.context
    components, vectors = load_components(context), load_vectors(context)
    findings = (*vectors.findings, *diffusion_findings(context, reads_frames=False))
    call.tell(findings)
    print(f"Read {components.frame_count} frames", file=sys.stderr)
    unit = vectors.eigenvalue_unit.replace("²", "^2")
    print(f"Trace of the covariance matrix: {vectors.total_variance:g} ({unit})", file=sys.stderr)
    exports.write_eigenvalues(context, call.output("-o"), style=call.xvg_style)
    exports.write_vectors(context, call.output("-v"))
    exports.write_average(context, call.output("-av"))
    if call.wants("-ascii"):
        exports.write_matrix_text(context, call.output("-ascii"))
    for flag in ("-xpm", "-xpma"):
        if call.wants(flag):
            exports.write_matrix_picture(context, call.output(flag), by_atom=flag == "-xpma")
    write_text(call.output("-l"), _log(call, components, findings))
    for flag in filter(call.wants, (output.flag for output in _NEEDING_THE_MATRIX.outputs)):
        write_from_report(call, context, flag)
    write_figure(call, context, "-spectrum", call.named("-o"))


def _log(call: Call, components: PrincipalComponents, findings: tuple[Finding, ...]) -> str:
    files, options = call.context.settings[FileOptions], call.context.settings[CovarianceOptions]
    runs, vectors = load_runs(call.context), components.vectors
    frames = runs[0]
    target = frames.preparation.target
    read = (
        f"{each.run.label}: " * (len(runs) > 1)
        + f"{' '.join(map(str, each.run.parts))}, {len(each.times)} frames "
        + f"from {each.times[0]:g} to {each.times[-1]:g} ps"
        for each in runs
    )
    weighting = "mass-weighted" if vectors.fit == "mass" else "unweighted"
    facts = {
        "Trajectory": ("\n" + " " * _LABEL_WIDTH).join(read),
        "Structure": " ".join(map(str, dict.fromkeys(files.structure or ()))),
        "Index file": files.index or "none",
        "Molecules": "made whole" if frames.preparation.checker.makes_whole else "taken as they are",
        "Fit": f"{target.group.name}, {len(target.weights)} atoms, {weighting}" if target else "none",
        "Analysed": f"{load_atoms(call.context).name}, {vectors.atom_count} atoms"
        + (", mass-weighted" if options.mass_weighted else ""),
        "Deviations from": "the structure" if options.about_structure else "the average",
        "Trace": f"{vectors.total_variance:.8g} {vectors.eigenvalue_unit}",
        "Eigenvectors": f"{len(vectors.numbers)} of {3 * vectors.atom_count}, "
        f"whose eigenvalues add up to {vectors.eigenvalues.sum():.8g}",
        "Written": ", ".join(map(str, call.request.outputs.values())),
    }
    lines = [f"{name + ':':<{_LABEL_WIDTH}}{fact}" for name, fact in facts.items()]
    notes = [f"{finding.level.capitalize()}: {finding}" for finding in findings]
    return "\n".join([f"Covariance analysis by Eigenscope {VERSION}", "", *lines, *notes, ""])


COMMAND = Command(
    name="covar",
    summary="Find the principal components of a trajectory: the eigenvectors of its covariance matrix.",
    tool=PCA,
    options=(
        CovarFileOptions,
        AtomOptions,
        CovarianceOptions,
        WrittenVectorOptions,
        FrameOptions,
        SignOptions,
        StudyOptions,
        *_NEEDING_THE_MATRIX.options,
    ),
    outputs=(*_ALWAYS_WRITTEN, *_MATRICES, *_NEEDING_THE_MATRIX.outputs),
    execute=_execute,
    complete=_complete,
)
