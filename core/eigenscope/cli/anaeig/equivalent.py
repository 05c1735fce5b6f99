"""The commands that give the numbers of a view in the window."""

from eigenscope.base.errors import InputError
from eigenscope.base.options import Groups, Settings
from eigenscope.cli.arguments import to_arguments
from eigenscope.cli.molecular import automatic_groups, times_from_picoseconds
from eigenscope.framework.document import Document
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.analyses.molecule import shown_motion
from eigenscope.modes.loading.files.run_list import list_runs
from eigenscope.modes.options.analyses import PairOptions, ThermalOptions
from eigenscope.modes.options.inputs import (
    AtomOptions,
    CovarianceOptions,
    FileOptions,
    FrameOptions,
    SecondRunOptions,
    SignOptions,
    VectorOptions,
)
from eigenscope.modes.tool import MODES


def equivalent_words(document: Document) -> list[list[str]]:
    """Each command's words, from its name on: `anaeig`, after `covar` if the vectors have no file yet.

    They ask no questions. `covar` writes eigenvec.trr and eigenval.xvg in the current folder.
    """
    settings, analysis = times_from_picoseconds(document.settings), document.analysis
    if settings.value(FileOptions.vectors) is not None or settings.value(FileOptions.trajectory) is None:
        return [_anaeig(document, settings, (*document.tool.inputs, *analysis.options))]
    settings = settings.changed({FileOptions.eigenvalues: None})
    covar = [
        "covar",
        *to_arguments(settings, (FileOptions, AtomOptions, CovarianceOptions, FrameOptions, StudyOptions)),
    ]
    covar += automatic_groups(settings)
    if analysis not in MODES.analyses:
        return [[*covar, *to_arguments(settings, analysis.options), *_output_flag(document)]]
    written = settings.changed({FileOptions.vectors: "eigenvec.trr", FileOptions.eigenvalues: "eigenval.xvg"})
    if written.value(AtomOptions.fit_group) is None:  # the analysed group, as it was for covar
        written = written.changed({AtomOptions.fit_group: written.value(AtomOptions.group)})
    return [
        covar,
        _anaeig(document, written, (FileOptions, AtomOptions, SignOptions, StudyOptions, *analysis.options)),
    ]


def _anaeig(document: Document, settings: Settings, groups: Groups) -> list[str]:
    groups = tuple(group for group in groups if group in MODES.options)
    shown = settings.only(*groups)
    words = ["anaeig", *to_arguments(shown, groups), *automatic_groups(shown)]
    if VectorOptions not in groups or shown.value(VectorOptions.selection) is None:
        words += ["-vectors", "auto"]
    elif document.view == "molecule" and "-along" not in words:  # or gmx's rule would take the list
        words += ["-along", "auto"]
    output = _output_flag(document)
    second = shown[SecondRunOptions]
    has_other = second.vectors or second.trajectory or shown[PairOptions].halves or shown[PairOptions].runs
    if output in (["-over"], ["-inpr"]) and not (has_other or _has_runs(shown)):
        words.append("-halves")
    if output == ["-entropy"] and shown.value(ThermalOptions.temperature) is None:
        words += ["-temp", "auto"]
    return [*words, *output]


def _has_runs(settings: Settings) -> bool:
    try:
        return len(list_runs(settings)) > 1
    except InputError:  # the command will say so itself
        return True


def _output_flag(document: Document) -> list[str]:
    if document.view == "molecule":
        return [{"mode": "-extr", "filtered": "-filt", "frame": "-frame"}[shown_motion(document.settings)]]
    return [output.flag for output in document.analysis.outputs[:1]]
