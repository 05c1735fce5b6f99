"""Between a document and the shell command that computes the same. Nothing here runs a command."""

import os
import re
import shlex
from collections.abc import Collection, Iterator
from contextlib import suppress
from itertools import groupby
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.files import relative_path
from eigenscope.base.options import Settings, declared
from eigenscope.base.specs import File
from eigenscope.cli.anaeig.equivalent import equivalent_words
from eigenscope.cli.anaeig.outputs import files_by_run
from eigenscope.cli.arguments import to_arguments
from eigenscope.cli.main import COMMANDS, find_command
from eigenscope.cli.measure.equivalent import measuring
from eigenscope.framework.document import Document
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.loading.run_list import list_runs
from eigenscope.modes.options.analyses import ColourOptions, MoleculeOptions, PlaneOptions, SpaceOptions
from eigenscope.modes.options.inputs import PROJECTED_INPUTS, AtomOptions, FileOptions, VectorOptions
from eigenscope.series.options.inputs import DataOptions
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES

_PROGRAM = re.compile(r"gmx(_\w+)?|eigenscope")
_OLD_PROGRAM = re.compile(rf"g_({'|'.join(COMMANDS)})(_\w+)?")
_PROJECTIONS_FILE = "proj.xvg"


def equivalent_command(document: Document, *, with_folder: bool = False) -> str:
    """Lines for a POSIX shell, to be run in the folder that holds the document's main files."""
    folder = document.folder or Path.cwd()
    if with_folder and folder.is_relative_to(EXAMPLES):  # nothing is to be written among those
        return "\n".join(map(shlex.join, _commands(document)))
    lines = [["cd", str(folder)]] if with_folder else []
    lines += _commands(document.with_paths(lambda path: relative_path(path, folder)))
    return "\n".join(map(shlex.join, lines))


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


def document_from_command(text: str, current: Document | None, folder: Path) -> tuple[Document, list[str]]:
    """What the last gmx or eigenscope command in `text` would compute, started in `folder`.

    A tutorial's file names are seldom the reader's, so missing files give way to the `current` ones.
    A sentence is returned for each of those.
    """
    document, answers = None, list[str]()
    for words in _simple_commands(text):
        if words[0] == "cd" and len(words) == 2:
            folder = folder / words[1]
        elif words[0] in ("echo", "printf"):
            answers = (
                " ".join(word for word in words[1:] if word not in ("-e", "-n")).replace("\\n", " ").split()
            )
        elif found := _name_and_arguments(words):
            document, answers = _document(*found, answers, folder), []
    if document is None:
        raise InputError("That is not a gmx analyze, gmx anaeig or gmx covar command.")
    return _with_current_files(document.with_paths(lambda path: Path(os.path.normpath(path))), current)


def _simple_commands(text: str) -> Iterator[list[str]]:
    for line in re.sub(r"\\\s*\n|\\ +(?=-)", " ", text).splitlines():
        # Web pages and PDFs turn a flag's hyphen into a dash.
        reader = shlex.shlex(
            re.sub(r"(?<=\s)[–—−](?=\w)", "-", line).replace(" 2>", " >"), posix=True, punctuation_chars=True
        )
        reader.whitespace_split, reader.commenters = True, ""
        try:
            words = list(reader)
        except ValueError:
            raise InputError("The command has a quotation mark that is never closed.") from None
        words = words[: words.index("#")] if "#" in words else words
        if "<<<" in words[:-1]:
            yield ["echo", words[words.index("<<<") + 1]]
        for is_operator, run in groupby(
            _without_redirections(words), lambda word: word in ("|", "||", "&", "&&", ";")
        ):
            if not is_operator and (command := [word for word in run if word not in ("$", "%")]):
                yield command


def _without_redirections(words: list[str]) -> list[str]:
    kept: list[str] = []
    rest = iter(words[1:] if words[:1] == [">"] else words)  # a prompt
    for word in rest:
        if re.fullmatch(r"&?[<>]+&?", word):
            next(rest, None)
        else:
            kept.append(word)
    return kept


def _name_and_arguments(words: list[str]) -> tuple[str, list[str]] | None:
    for index, word in enumerate(words):
        program, rest = word.rpartition("/")[2], words[index + 1 :]
        if old := _OLD_PROGRAM.fullmatch(program):
            return old[1], rest
        name = next((word for word in rest if not word.startswith("-")), None)
        if _PROGRAM.fullmatch(program) and name in COMMANDS:
            rest.remove(name)
            return name, rest
    return None


def _document(name: str, arguments: list[str], answers: list[str], folder: Path) -> Document:
    command = find_command(name)
    request = command.parse(arguments, folder)
    document = Document.showing(command.tool, request.settings, request.outputs)
    if name == "analyze":
        return document
    changes: dict[str, object] = {}
    if answers[-1:] == ["0"] and len(answers) > 3 and all(word.isdecimal() for word in answers[2:]):
        answers, changes[VectorOptions.selection] = answers[:2], [int(word) for word in answers[2:-1]]
    if answers:  # gmx asks for the fit group first, and only if it needs one
        changes[AtomOptions.group] = answers[:2][-1]
    if len(answers) > 1:
        changes[AtomOptions.fit_group] = answers[0]
    document = document.changed(changes)
    return document.changed(_vectors_of_views(document.settings[VectorOptions], request.outputs))


def _vectors_of_views(typed: VectorOptions, flags: Collection[str]) -> dict[str, object]:
    """gmx has one list of vectors for all outputs, where the window's views choose their own."""
    changes: dict[str, object] = {MoleculeOptions.motion: "filtered"} if "-filt" in flags else {}
    if typed == VectorOptions():
        return changes
    first = typed.first or 1
    numbers = typed.selection or (first, first + 1, first + 2)
    last = typed.selection[-1] if typed.selection else typed.last
    by_flag: dict[str, dict[str, object]] = {
        "-2d": {PlaneOptions.x: numbers[0], PlaneOptions.y: last},
        "-fes": {PlaneOptions.x: numbers[0], PlaneOptions.y: last},
        "-3d": dict(zip((SpaceOptions.x, SpaceOptions.y, SpaceOptions.z), numbers, strict=False)),
        "-extr": {MoleculeOptions.vector: numbers[0]},
    }
    return changes | {key: value for flag in flags for key, value in by_flag.get(flag, {}).items()}


def _with_current_files(document: Document, current: Document | None) -> tuple[Document, list[str]]:
    known = current.settings if current else Settings()
    changes, remarks = {}, []
    for key in (each for each in declared(*document.tool.options) if isinstance(each.spec, File)):
        named, open_now = document.settings.paths(key), known.paths(key)
        missing = [path.name for path in named if not path.exists()]
        if open_now and (missing or (not named and key in (FileOptions.structure, FileOptions.trajectory))):
            changes[key] = known.value(key)
            names = ", ".join(path.name for path in open_now)
            remarks += [f"{missing[0]} was not found, so the open {names} is used."] if missing else []
    return document.changed(changes), remarks
