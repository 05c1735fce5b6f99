"""The document that pasted gmx or eigenscope commands would compute. Nothing here runs a command."""

import os
import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

from eigenscope.base.errors import InputError
from eigenscope.base.options import Option, Settings, declared
from eigenscope.base.specs import File
from eigenscope.base.wildcards import with_home
from eigenscope.cli.arguments import Request
from eigenscope.cli.call import TIME_UNIT_VARIABLE, Command
from eigenscope.cli.main import COMMANDS, find_command
from eigenscope.framework.document import Document
from eigenscope.modes.options.analyses import MoleculeOptions, PlaneOptions, SpaceOptions
from eigenscope.modes.options.inputs import (
    AtomOptions,
    FileOptions,
    FrameOptions,
    SecondRunOptions,
    VectorOptions,
)
from eigenscope.workspace.shells import Shell, shell_of, split_lines, usual_shell

_FRAMES: tuple[Option[Any], ...] = (
    FrameOptions.begin,
    FrameOptions.end,
    FrameOptions.interval,
    FrameOptions.skip,
)
_ECHOES = ("echo", "printf", "write-output")
_FLAGS_OF_CD = ("/d", "-path", "-literalpath")
_TIME_UNIT = re.compile(rf"(?i:export |set |env |\$env:)?{TIME_UNIT_VARIABLE} ?= ?(\w*)")
_PROGRAM = re.compile(r"gmx(_\w+)?|eigenscope")
_OLD_PROGRAM = re.compile(rf"g_({'|'.join(COMMANDS)})(_\w+)?")


def document_from_command(
    text: str, current: Document | None, folder: Path, shell: Shell | None = None
) -> tuple[Document, list[str]]:
    """What the last gmx or eigenscope command in `text` would compute, started in `folder`.

    A tutorial's file names are seldom the reader's, so missing files give way to the `current` ones.
    A sentence is returned for each of those. `shell`, or the user's, counts unless `text` shows another.
    """
    document, answers, remarks = None, list[str](), list[str]()
    unwritten: Path | None = None  # the vectors that a covar line of this text would write
    shell, variables = shell_of(text, shell or usual_shell()), dict(os.environ)
    for words in _simple_commands(text, shell):
        setting = _TIME_UNIT.match(" ".join(words))
        unit = {TIME_UNIT_VARIABLE: setting[1]} if setting else {}
        if words[0].lower() in ("cd", "pushd", "set-location"):
            name = " ".join(word for word in words[1:] if word.lower() not in _FLAGS_OF_CD)
            folder = folder / with_home(name)
        elif words[0].lower() in _ECHOES:
            typed = " ".join(word for word in words[1:] if word not in ("-e", "-n")).replace("\\n", " ")
            answers = (typed.replace(",", " ") if shell == "powershell" else typed).split()
        elif found := _name_and_arguments(words):
            name, arguments = found
            command = find_command(name)
            request = command.parse(arguments, folder, variables | unit)
            document = _document(command, request, answers).with_paths(_tidy)
            if name == "anaeig" and current and current.tool.key == "pca":
                document, more = _on_components(document, current, request.outputs, unwritten)
                remarks += more
            document, more = _with_current_files(document, current)
            answers, remarks = [], remarks + more
            if name == "covar":
                current, unwritten = document, _tidy(request.outputs["-v"] or folder)
        else:
            variables |= unit
    if document is None:
        raise InputError("That is not a gmx analyze, gmx anaeig or gmx covar command.")
    return document, list(dict.fromkeys(remarks))


def _tidy(path: Path) -> Path:
    return Path(os.path.normpath(path))


def _simple_commands(text: str, shell: Shell) -> Iterator[list[str]]:
    text = re.sub(r"\( *(echo [^()\n]*)\)", lambda echoes: re.sub(r"[;&]+ *echo\b", " ", echoes[1]), text)
    for words in split_lines(text, shell):
        if shell == "powershell" and words[1:2] == ["|"]:  # a bare text or list is its own echo
            words = ["echo", *words]
        words = words[: words.index("#")] if "#" in words else words
        if "<<<" in words[:-1]:
            yield ["echo", words[words.index("<<<") + 1]]
        for is_operator, run in groupby(
            _without_redirections(words), lambda word: word in ("|", "||", "&", "&&", ";")
        ):
            if not is_operator and (command := [word for word in run if word not in ("$", "%")]):
                # Every system reads slashes. In an echo, a backslash is that of a line break.
                has_paths = shell != "posix" and command[0].lower() not in _ECHOES
                yield [word.replace("\\", "/") for word in command] if has_paths else command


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
        program, rest = word.rpartition("/")[2].lower().removesuffix(".exe"), words[index + 1 :]
        if old := _OLD_PROGRAM.fullmatch(program):
            return old[1], rest
        name = next((word for word in rest if not word.startswith("-")), None)
        if _PROGRAM.fullmatch(program) and name in COMMANDS:
            rest.remove(name)
            return name, rest
    return None


def _document(command: Command, request: Request, answers: list[str]) -> Document:
    document = Document.showing(command.tool, request.settings, request.outputs)
    if command.name in ("analyze", "measure"):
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


def _on_components(
    asked: Document, components: Document, flags: Collection[str], unwritten: Path | None
) -> tuple[Document, list[str]]:
    """An anaeig line as a view of `components`, since a pasted covar line writes no file for it to read."""
    vectors = asked.main_files[0]
    if vectors.exists() and vectors != unwritten:
        return asked, [f"These are the vectors in {vectors.name}, not the open components."]
    # The frames and atoms stay covar's: other ones would give other components.
    inputs = set(declared(*components.tool.inputs, *asked.tool.inputs))
    own = {each: asked.settings.value(each) for each in declared(*asked.tool.options) if each not in inputs}
    typed, used = asked.settings.value, components.settings.value
    left_out = [each.spec.flag for each in _FRAMES if typed(each) not in (each.default, used(each))]
    other = typed(FileOptions.trajectory)
    if other and other != used(FileOptions.trajectory) and all(map(Path.exists, other)):
        if "-2d" in flags and not typed(SecondRunOptions.trajectory):
            own[SecondRunOptions.trajectory] = other
        else:
            left_out.insert(0, "-f")
    remark = (
        f"The frames are those of the open components, so {', '.join(left_out)} did not act. "
        f"For other frames, save the eigenvectors as {vectors.name} and paste the line again."
    )
    return replace(components.changed(own), view=asked.view), [remark] * bool(left_out)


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
