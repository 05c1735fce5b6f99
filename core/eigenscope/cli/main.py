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
from eigenscope.cli.call import Call, Command
from eigenscope.cli.help import help_text
from eigenscope.cli.streams import NamedOutput, spell_out_missing_letters
from eigenscope.framework.document import Document
from eigenscope.version import VERSION

COMMANDS = ("analyze", "anaeig", "covar", "measure")


def find_command(name: str) -> Command:
    command: Command = import_module(f"eigenscope.cli.{name}.command").COMMAND
    return command


def main(arguments: Sequence[str], show: Callable[[Document], int] | None = None) -> int:
    """Run `arguments`, the first of which names the command, and return the exit status. -w calls `show`."""
    name, *words = arguments
    call: Call | None = None

    def fail(message: object, status: int = 1) -> int:
        try:
            sys.stdout.flush()
        except OSError:
            _discard_stdout()
        print(f"eigenscope {name}: {message} {call.account() if call else ''}".rstrip(), file=sys.stderr)
        return status

    spell_out_missing_letters()
    try:
        command = find_command(name)
        call = Call(command.tool, command.parse(words))
        with _termination_as_exception(), redirect_stdout(cast(TextIO, NamedOutput(sys.stdout))):
            _execute(command, call)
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
    if call.common.window and not (call.common.help or call.common.version) and show is not None:
        return show(Document.showing(command.tool, call.context.settings, call.request.outputs))
    return 0


def _execute(command: Command, call: Call) -> None:
    if call.common.version:
        print(f"Eigenscope {VERSION}")
    elif call.common.help:
        print(help_text(command))
    else:
        if call.common.nice and hasattr(os, "nice"):
            with suppress(PermissionError):  # only root may raise a priority
                os.nice(call.common.nice)
        call.check_outputs()
        command.execute(call)
        if call.common.figure:
            _write_figures(call, call.common.figure)
    sys.stdout.flush()


def _write_figures(call: Call, suffix: str) -> None:
    """Beside each output. An analysis that only prints, or the first if none is asked for, gives its key."""
    for analysis in call.tool.analyses:
        asked = [call.request.outputs[output.flag] for output in analysis.outputs if call.wants(output.flag)]
        if not asked and (call.request.outputs or analysis is not call.tool.analyses[0]):
            continue
        if figure := call.tool.report(analysis.key, call.context).figure:
            paths = [path for path in asked if path] or [Path(analysis.key)]
            for path in dict.fromkeys(path.with_suffix(f".{suffix}") for path in paths):
                call.print_figure(figure, path)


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
