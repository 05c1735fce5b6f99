"""The shell command that computes what a document shows."""

import os
import re
from contextlib import suppress
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.files import relative_path
from eigenscope.cli.anaeig.equivalent import equivalent_words
from eigenscope.cli.anaeig.outputs import files_by_run
from eigenscope.cli.arguments import to_arguments
from eigenscope.cli.call import TIME_UNIT_VARIABLE
from eigenscope.cli.measure.equivalent import measuring
from eigenscope.framework.document import Document
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.loading.files.run_list import list_runs
from eigenscope.modes.options.analyses import ColourOptions
from eigenscope.modes.options.inputs import PROJECTED_INPUTS, FileOptions, FrameOptions
from eigenscope.series.options.inputs import DataOptions
from eigenscope.workspace.registry import TOOLS
from eigenscope.workspace.shells import Shell, change_folder, join_words, usual_shell
from eigenscope_resources import EXAMPLES

_PROJECTIONS_FILE = "proj.xvg"


def equivalent_command(document: Document, *, with_folder: bool = False, shell: Shell | None = None) -> str:
    """Lines for `shell`, by default the user's, to be run in the folder that holds the main files."""
    folder, shell, lines = document.folder or Path.cwd(), shell or usual_shell(), []
    if not (with_folder and folder.is_relative_to(EXAMPLES)):  # nothing is to be written among those
        lines = [change_folder(str(folder), shell)] if with_folder else []
        document = document.with_paths(lambda path: relative_path(path, folder))
    return "\n".join((*lines, *(join_words(_with_unit(words), shell) for words in _commands(document))))


def _with_unit(words: list[str]) -> list[str]:
    """Times are written in ps, which GMXTIMEUNIT would read otherwise."""
    is_at_risk = os.environ.get(TIME_UNIT_VARIABLE) and words[1] in ("anaeig", "covar", "measure")
    return [*words, "-tu", "ps"] if is_at_risk and "-tu" not in words else words


def _commands(document: Document) -> list[list[str]]:
    if document.tool.key == "projections":
        return _projections_and_their_analysis(document)
    if document.tool.key == "measurements":
        words, reading = measuring(document.settings)
        own = reading.only(*TOOLS["series"].options)
        return [["eigenscope", *words], *_commands(Document(TOOLS["series"], own, document.view))]
    if document.tool.key == "matrix":  # nothing is computed, so the command only opens it
        return [
            [
                "eigenscope",
                *(f"./{path}" if str(path)[0] == "-" else str(path) for path in document.main_files),
            ]
        ]
    if document.tool.key != "series":
        return [["eigenscope", *words] for words in equivalent_words(document)]
    analysis = document.analysis
    words = [
        "eigenscope",
        "analyze",
        *to_arguments(document.settings, (*document.tool.inputs, *analysis.options)),
    ]
    for output in analysis.outputs[:1]:
        words.append(output.flag)
        if output.usual_name:
            taken = Path(output.usual_name) in document.settings.paths()
            words.append(f"new_{output.usual_name}" if taken else output.usual_name)
    return [words]


def _projections_and_their_analysis(document: Document) -> list[list[str]]:
    """Several runs get a file each. gmx's layout calls a set "vec 1"."""
    source = TOOLS["modes" if document.settings.value(FileOptions.vectors) else "pca"]
    projections = Document(source, document.settings.only(*PROJECTED_INPUTS), "projections")
    projections = projections.changed({FrameOptions.time_unit: None})  # analyze's times are in ps
    changes: dict[str, object] = {
        DataOptions.files: [_PROJECTIONS_FILE],
        **dict.fromkeys(StudyOptions.options),
    }
    with suppress(InputError):  # the first command says what is wrong with the runs
        if len(runs := list_runs(document.settings)) > 1:
            projections = projections.changed({ColourOptions.by: "run"})
            changes[DataOptions.files] = files_by_run(Path(_PROJECTIONS_FILE), len(runs))
            changes[StudyOptions.systems] = [run.system for run in runs]
            changes[StudyOptions.runs] = [run.name for run in runs]
    own = document.settings.only(*TOOLS["series"].options).changed(changes)
    (analyze,) = _commands(Document(TOOLS["series"], own, document.view))
    return [*_commands(projections), [re.sub(r"\b(PC|Mode) (?=\d)", "vec ", word) for word in analyze]]
