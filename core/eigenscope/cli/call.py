"""One call of a command: its request, its messages and its output files."""

import os
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.files import back_up, refuse_to_replace, stamp
from eigenscope.base.findings import Finding
from eigenscope.base.options import Groups, Option, Options, declared, option
from eigenscope.base.specs import Choice, Integer, Switch
from eigenscope.cli.arguments import Request, parse_arguments
from eigenscope.figures.description import Figure
from eigenscope.framework.analysis import Context, Output, Tool
from eigenscope.modes.options.inputs import TIME_UNITS, FrameOptions

TIME_UNIT_VARIABLE = "GMXTIMEUNIT"  # the default of -tu; gmx analyze has no such flag, and ignores it


class CommonOptions(Options, key="common", title="Command line"):
    help: Option[bool] = option(False, Switch("-h", "Help", "List the options and stop."))
    version: Option[bool] = option(False, Switch("-version", "Version", "Print the version and stop."))
    hidden: Option[bool] = option(
        False, Switch("-hidden", "Hidden options", "Accepted for gmx; -h lists them all.")
    )
    window: Option[bool] = option(
        False, Switch("-w", "Open the window", "Show the results in the window afterwards.")
    )
    xvg: Option[str] = option(
        "xmgrace",
        Choice(
            "-xvg",
            "Plot format",
            "The program for which xvg headers are written.",
            choices={"xmgrace": "Grace", "xmgr": "xmgr", "none": "No header"},
        ),
    )
    headers: Option[bool] = option(
        True, Switch("-xvgr", "Plot headers", "-noxvgr is the old form of -xvg none.")
    )
    figure: Option[str | None] = option(
        None,
        Choice(
            "-figure",
            "Figures",
            "Also write a figure beside each output, with the same stem.",
            choices={"pdf": "PDF", "svg": "SVG", "png": "PNG"},
            automatic="none",
        ),
    )
    backup: Option[bool] = option(True, Switch("-backup", "Backups", "Keep an existing output as #name.1#."))
    quiet: Option[bool] = option(
        False, Switch("-quiet", "Quiet", "Leave out notes; warnings are still printed.")
    )
    copyright: Option[bool] = option(
        False, Switch("-copyright", "Copyright", "Accepted for gmx; it has no effect.")
    )
    nice: Option[int] = option(
        0, Integer("-nice", "Priority", "Lower the priority of the process by this much.", low=-20, high=19)
    )


class Call:
    def __init__(self, tool: Tool, request: Request) -> None:
        self.tool = tool
        self.request = request
        self.context = Context(request.settings)  # a command may replace it, with answers read from stdin
        self.common = request.settings[CommonOptions]
        self._told: set[str] = set()
        self._claimed: dict[Path, tuple[str, int, int]] = {}  # each output, with its stamp before writing

    @property
    def xvg_style(self) -> str:
        return self.common.xvg if self.common.headers else "none"

    def wants(self, flag: str) -> bool:
        return flag in self.request.outputs

    def say(self, *lines: str) -> None:
        """Results go to stdout."""
        print(*lines, sep="\n")

    def tell(self, findings: Iterable[Finding]) -> None:
        """Findings go to stderr, each once."""
        for finding in findings:
            if finding.text not in self._told and not (self.common.quiet and finding.level == "note"):
                self._told.add(finding.text)
                sys.stdout.flush()  # keeps the order in a log that takes both streams
                print(f"{finding.level.capitalize()}: {finding.text}", file=sys.stderr)

    def check_outputs(self) -> None:
        """Refuse, before any work, outputs that could not or must not be written."""
        flags: dict[Path, str] = {}
        for flag, path in self.request.outputs.items():
            if path is not None:
                refuse_to_replace(path, self.context.settings.paths())
                if not path.parent.is_dir():
                    raise InputError(f"Cannot write {path} ({flag}): the folder does not exist.")
                if path.is_dir():
                    raise InputError(f"Cannot write {path} ({flag}): it is a folder.")
                if not os.access(path if path.exists() and not path.is_file() else path.parent, os.W_OK):
                    raise InputError(f"Cannot write {path} ({flag}): the folder is read-only.")
                if flags.setdefault(path.resolve(), flag) != flag:
                    raise InputError(f"{flags[path.resolve()]} and {flag} would both write {path}.")

    def named(self, flag: str) -> Path:
        """The file name that was given for `flag`."""
        path = self.request.outputs[flag]
        assert path is not None, f"{flag} takes no file"
        return path

    def output(self, flag: str) -> Path:
        """The file of `flag`, ready to be written."""
        return self.claim(self.named(flag))

    def claim(self, path: Path) -> Path:
        """`path`, ready to be written: it is no input, and an existing file has its backup."""
        refuse_to_replace(path, self.context.settings.paths())
        if path.resolve() in self._claimed:
            raise InputError(f"Two outputs would both be written to {path}. Give one another name.")
        self._claimed[path.resolve()] = stamp(path)
        keeps_backups = self.common.backup and os.environ.get("GMX_MAXBACKUP") != "-1"
        if keeps_backups and (backup := back_up(path)):
            self.tell([Finding(f"The earlier {path} is kept as {backup}.", "note")])
        return path

    def print_figure(self, figure: Figure, beside: Path) -> None:
        """Write `figure` with the stem of `beside`, in the format of -figure."""
        from eigenscope.figures.printing import print_findings, save_figure

        save_figure(figure, self.claim(beside.with_suffix(f".{self.common.figure}")))
        self.tell(print_findings(figure))

    def account(self) -> str:
        """After a failure: which outputs are new and which are not. Empty if nothing was written."""
        written = {path: before[0] for path, before in self._claimed.items() if stamp(path)[1:] != before[1:]}
        if not written:
            return ""
        missing = [
            str(path) for path in self.request.outputs.values() if path and path.resolve() not in written
        ]
        return f"Written: {', '.join(written.values())}." + (
            f" Not written: {', '.join(missing)}." if missing else ""
        )


@dataclass(frozen=True, kw_only=True)
class Command:
    name: str
    summary: str
    tool: Tool  # what -w and -figure show
    options: Groups
    outputs: tuple[Output, ...]
    execute: Callable[[Call], None]
    # Completes a request as gmx does, with default file names and units. It opens no file.
    complete: Callable[[Request, Path], Request]

    def __post_init__(self) -> None:
        flags = [
            *{each.spec.flag for each in declared(*self.all_options)},
            *(each.flag for each in self.outputs),
        ]
        if repeated := {flag for flag in flags if flags.count(flag) > 1}:
            raise TypeError(f"{self.name} has two meanings for {min(repeated)}.")

    @property
    def all_options(self) -> Groups:
        return (*self.options, CommonOptions)

    def parse(
        self, words: list[str], folder: Path = Path(), variables: Mapping[str, str] = os.environ
    ) -> Request:
        request = parse_arguments(words, self.all_options, self.outputs, folder)
        unit = variables.get(TIME_UNIT_VARIABLE)
        if unit and FrameOptions in self.options and "-tu" not in request.given:
            if unit not in TIME_UNITS:
                raise InputError(
                    f"{TIME_UNIT_VARIABLE} must be one of {', '.join(TIME_UNITS)}; got {unit!r}."
                )
            request = replace(request, settings=request.settings.changed({FrameOptions.time_unit: unit}))
        return self.complete(request, folder)
