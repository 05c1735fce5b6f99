"""`eigenscope anaeig`: the flags, questions and files of `gmx anaeig`, and the window's other views."""

import sys
from dataclasses import replace
from pathlib import Path

from eigenscope.base.findings import Finding
from eigenscope.cli.anaeig.completion import COMPARING, complete_anaeig, fits_frames, refuse_unwritable
from eigenscope.cli.anaeig.outputs import WRITERS, print_entropy, print_overlap
from eigenscope.cli.anaeig.selection import Selection, select_vectors
from eigenscope.cli.call import Call, Command
from eigenscope.cli.molecular import UNWRITABLE
from eigenscope.cli.prompts import Prompts
from eigenscope.cli.reports import write_figure, write_from_report
from eigenscope.framework.analysis import Output
from eigenscope.modes.loading.atoms.groups import load_atoms
from eigenscope.modes.loading.comparing.pairs import compares_all_runs
from eigenscope.modes.loading.comparing.second_vectors import load_two_sets
from eigenscope.modes.loading.diffusion import diffusion_findings, tested_numbers
from eigenscope.modes.loading.files.run_list import list_runs
from eigenscope.modes.loading.files.stages import CommandContext
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.modes.loading.outline import outline_modes
from eigenscope.modes.options.analyses import PairOptions, PlaneOptions
from eigenscope.modes.options.inputs import AtomOptions, FileOptions, SecondRunOptions, VectorOptions
from eigenscope.modes.reporting.exports import nmd_export
from eigenscope.modes.tool import MODES

_COORDINATE_FILES = ("-3d", "-filt", "-extr", "-frame")
_FROM_PROJECTIONS = ("-proj", "-2d", "-fes", "-3d", "-extr")


def _execute(call: Call) -> None:
    refuse_unwritable(call, *_COORDINATE_FILES)
    call.context = CommandContext(call.context.settings)
    value = call.context.settings.value
    call.tell(load_vectors(call.context).findings)
    if value(SecondRunOptions.vectors) or value(SecondRunOptions.eigenvalues):
        load_two_sets(call.context)  # a file that does not fit is refused before anything is written
    if call.wants("-entropy"):
        print_entropy(call)
    _ask(call)

    selections = select_vectors(call)
    if numbers := tuple(dict.fromkeys(number for each in selections.values() for number in each.numbers)):
        print(f"{len(numbers)} eigenvectors selected for output:", *numbers, file=sys.stderr)
    projected = (number for flag in _FROM_PROJECTIONS for number in selections.get(flag, Selection()).numbers)
    call.context = CommandContext(
        call.context.settings,
        call.context.cache,
        projected=(*projected, *tested_numbers(load_vectors(call.context))),
    )
    for flag, selection in selections.items():
        _write(call, flag, selection)
    if not set(selections) <= {*COMPARING, "-cc"}:
        reads_frames = any(map(call.wants, ("-proj", "-2d", "-fes", "-3d")))
        call.tell(diffusion_findings(call.context, reads_frames=reads_frames))
    if value(SecondRunOptions.vectors) or value(PairOptions.halves) or any(map(call.wants, COMPARING)):
        if not compares_all_runs(call.context):
            print_overlap(call)
    elif not (selections or call.common.window or call.common.figure):
        call.say(outline_modes(call.context).summary)
        call.tell([Finding("No result was asked for; -h lists them.", "note")])

    if selections:  # the figures are written already, each with the vectors of its own file
        call.common = replace(call.common, figure=None)
    for selection in reversed(selections.values()):  # the window opens on the first
        call.context = call.context.changed(selection.changes)


def _ask(call: Call) -> None:
    prompts, request = Prompts(call), call.request
    vectors, value = load_vectors(call.context), request.settings.value
    if structures := value(FileOptions.structure):
        if fits_frames(request) and vectors.fit != "none":
            note = (
                f"Note: the structure in {structures[0]} should be the same",
                "      as the one used for the fit in g_covar",
                "",
            )
            prompts.ask_group(
                AtomOptions.fit_group,
                *(note if vectors.reference is None and vectors.kind != "normal" else ()),
                "Select the index group that was used for the least squares fit in g_covar",
            )
        if fits_frames(request) or call.wants("-rmsf"):
            question = (
                f"Select an index group of {vectors.atom_count} elements that corresponds to the eigenvectors"
            )
            prompts.ask_group(AtomOptions.group, question)
            prompts.name_automatic_groups(fitted=fits_frames(request))
        if call.context.settings.value(AtomOptions.group) is not None:
            call.tell(load_atoms(call.context).findings)
    if "-first" in request.given and value(VectorOptions.first) is None and "-vectors" not in request.given:
        call.context = call.context.changed({VectorOptions.selection: prompts.ask_vectors()})


def _write(call: Call, flag: str, selection: Selection) -> None:
    context = call.context.changed(selection.changes)
    beyond_gmx = {
        "-2d": not (call.request.given.isdisjoint(("-style", "-f2", "-mark")) or call.wants("-fes")),
        "-over": compares_all_runs(context),
    }.get(flag, False)
    if flag == "-2d" and call.wants("-fes"):  # -style is then about the surface
        context = context.changed({PlaneOptions.style: "runs" if list_runs(context.settings)[1:] else "time"})
    if flag in WRITERS and not beyond_gmx:
        WRITERS[flag](call, context, selection.numbers)
    elif flag == "-nmd" and selection.numbers:
        nmd_export(context, selection.numbers).write(call.output(flag), context.progress)
    elif flag != "-entropy":
        write_from_report(call, context, flag)
    write_figure(call, context, flag, call.request.outputs[flag] or Path(flag.lstrip("-")))


def _recognising_unwritable(output: Output) -> Output:
    return (
        replace(output, suffixes=output.suffixes + UNWRITABLE) if output.flag in _COORDINATE_FILES else output
    )


COMMAND = Command(
    name="anaeig",
    summary="Analyse covariance eigenvectors or normal modes, and project a trajectory on them.",
    tool=MODES,
    options=MODES.options,
    outputs=tuple(map(_recognising_unwritable, MODES.outputs)),
    execute=_execute,
    complete=complete_anaeig,
)
