"""`eigenscope analyze`, `eigenscope anaeig` and `eigenscope covar`."""

import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from importlib import import_module

from eigenscope.cli.help import help_text
from eigenscope.cli.run import Command, Run
from eigenscope.document import Document
from eigenscope.errors import InputError

COMMANDS = ("analyze", "anaeig", "covar")


def find_command(name: str) -> Command:
    command: Command = import_module(f"eigenscope.cli.{name}").COMMAND
    return command


def main(arguments: Sequence[str], show: Callable[[Document], int] | None = None) -> int:
    """Run `arguments`, the first of which names the command, and return the exit status. -w calls `show`."""
    name, *words = arguments
    try:
        command = find_command(name)
        run = Run(command.tool, command.parse(words))
        if run.common.help:
            print(help_text(command))
            return 0
        if run.common.nice and hasattr(os, "nice"):
            with suppress(PermissionError):  # only root may raise a priority
                os.nice(run.common.nice)
        run.check_outputs()
        command.execute(run)
        if run.common.figure:
            _write_figures(run, run.common.figure)
        sys.stdout.flush()
    except InputError as error:
        print(f"eigenscope {name}: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        print(f"eigenscope {name}: There is not enough memory for this input.", file=sys.stderr)
        return 1
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains again at exit
        return 141
    except KeyboardInterrupt:
        return 130
    if run.common.window and show is not None:
        return show(Document.showing(command.tool, run.context.settings, run.request.outputs))
    return 0


def _write_figures(run: Run, suffix: str) -> None:
    from eigenscope.figures.printing import save_figure

    for analysis in run.tool.analyses:
        paths = (run.request.outputs.get(output.flag) for output in analysis.outputs)
        for path in filter(None, paths):
            if figure := run.tool.report(analysis.key, run.context).figure:
                save_figure(figure, run.claim(path.with_suffix(f".{suffix}")))
