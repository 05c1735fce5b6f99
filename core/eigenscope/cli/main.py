"""Running a command: `analyze`, `anaeig`, `covar` or `measure`."""

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, redirect_stdout, suppress
from importlib import import_module
from pathlib import Path
from typing import TextIO, cast

from eigenscope.base.errors import InputError
from eigenscope.cli.help import help_text
from eigenscope.cli.run import Command, Run
from eigenscope.cli.streams import spell_out_missing_letters
from eigenscope.framework.document import Document
from eigenscope.version import VERSION

COMMANDS = ("analyze", "anaeig", "covar", "measure")


def find_command(name: str) -> Command:
    command: Command = import_module(f"eigenscope.cli.{name}.command").COMMAND
    return command


def main(arguments: Sequence[str], show: Callable[[Document], int] | None = None) -> int:
    """Run `arguments`, the first of which names the command, and return the exit status. -w calls `show`."""
    name, *words = arguments
    run: Run | None = None

    def fail(message: object, status: int = 1) -> int:
        try:
            sys.stdout.flush()
        except OSError:
            _discard_stdout()
        print(f"eigenscope {name}: {message} {run.account() if run else ''}".rstrip(), file=sys.stderr)
        return status

    spell_out_missing_letters()
    try:
        command = find_command(name)
        run = Run(command.tool, command.parse(words))
        with _termination_as_exception(), redirect_stdout(cast(TextIO, _NamedOutput(sys.stdout))):
            _execute(command, run)
    except InputError as error:
        return fail(error)
    except MemoryError:
        return fail("There is not enough memory for this input.")
    except BrokenPipeError:
        _discard_stdout()
        return 141
    except OSError as error:
        return fail(f"Cannot use {error.filename or 'a file'}: {error.strerror or error}.")
    except KeyboardInterrupt:
        return fail("Interrupted.", 130)
    except _Terminated:
        return fail("Terminated.", 143)
    if run.common.window and not (run.common.help or run.common.version) and show is not None:
        return show(Document.showing(command.tool, run.context.settings, run.request.outputs))
    return 0


def _execute(command: Command, run: Run) -> None:
    if run.common.version:
        print(f"Eigenscope {VERSION}")
    elif run.common.help:
        print(help_text(command))
    else:
        if run.common.nice and hasattr(os, "nice"):
            with suppress(PermissionError):  # only root may raise a priority
                os.nice(run.common.nice)
        run.check_outputs()
        command.execute(run)
        if run.common.figure:
            _write_figures(run, run.common.figure)
    sys.stdout.flush()


def _write_figures(run: Run, suffix: str) -> None:
    """Beside each output. An analysis that only prints, or the first if none is asked for, gives its key."""
    for analysis in run.tool.analyses:
        asked = [run.request.outputs[output.flag] for output in analysis.outputs if run.wants(output.flag)]
        if not asked and (run.request.outputs or analysis is not run.tool.analyses[0]):
            continue
        if figure := run.tool.report(analysis.key, run.context).figure:
            paths = [path for path in asked if path] or [Path(analysis.key)]
            for path in dict.fromkeys(path.with_suffix(f".{suffix}") for path in paths):
                run.print_figure(figure, path)


class _NamedOutput:
    """The standard output, named in its errors, so that it is not blamed for those of other files."""

    def __init__(self, stream: TextIO) -> None:
        self.write, self.flush = self._naming(stream.write), self._naming(stream.flush)

    @staticmethod
    def _naming(method: Callable[..., object]) -> Callable[..., object]:
        def call(*arguments: object) -> object:
            try:
                return method(*arguments)
            except OSError as error:
                error.filename = "the standard output"
                raise

        return call


class _Terminated(BaseException):
    pass


@contextmanager
def _termination_as_exception() -> Iterator[None]:
    """A batch system ends a job with SIGTERM. As an exception, it leaves no partial file behind."""

    def terminate(*_: object) -> None:
        raise _Terminated

    with ExitStack() as restore:
        if threading.current_thread() is threading.main_thread():
            restore.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, terminate))
        yield


def _discard_stdout() -> None:
    """Or Python complains at exit that it still cannot be written."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
