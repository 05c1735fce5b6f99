"""The one entry point. It imports Qt only if a window is wanted."""

import gc
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from eigenscope.base.parallel import has_abandoned_work
from eigenscope.base.wildcards import expanded
from eigenscope.version import VERSION

if TYPE_CHECKING:
    from eigenscope.framework.document import Document

_COMMANDS = ("analyze", "anaeig", "covar", "measure")
_USAGE = """\
Usage: eigenscope [FILE...]          open data, eigenvectors, a trajectory or a project in the window
       eigenscope analyze [OPTIONS]  analyse time series, with the flags of gmx analyze
       eigenscope anaeig [OPTIONS]   analyse eigenvectors, with the flags of gmx anaeig
       eigenscope covar [OPTIONS]    find principal components, with the flags of gmx covar
       eigenscope measure [OPTIONS]  measure RMSD, Rg, RMSF, distances and dihedrals on runs
       eigenscope --version

Each command lists its options with -h."""


def main() -> int:
    if sys.stdout is None or sys.stderr is None:
        _print_to_log()
    # Idle BLAS threads otherwise spin, on the cores that the kernels need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")
    # Imports make many objects and no garbage. Without this and the freeze, small commands take 28 % longer.
    gc.set_threshold(200_000)
    status = _run(sys.argv[1:])
    if has_abandoned_work():
        sys.stdout.flush()
        os._exit(status)
    gc.freeze()  # spares the search for garbage at exit
    return status


def _print_to_log() -> None:
    """`eigenscope-window` has no console on Windows, and so no streams."""
    from eigenscope.base.folders import user_folder

    folder = user_folder("cache")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        log = (folder / "window.log").open("w", encoding="utf-8", errors="replace", buffering=1)
    except OSError:
        log = Path(os.devnull).open("w", encoding="utf-8", errors="replace")  # noqa: SIM115
    sys.stdout, sys.stderr = sys.stdout or log, sys.stderr or log


def _run(words: list[str]) -> int:
    command = next((word for word in words if not word.startswith("-")), None)
    if command in _COMMANDS:
        from eigenscope.cli.main import main as run_command

        words.remove(command)  # gmx takes -quiet and -nobackup before the command too
        return run_command([command, *words], lambda document: _open_window([], document))
    flags = [word for word in words if word.startswith("-") and not Path(word).exists()]
    if not flags:
        return _open_window([Path(word) for word in expanded(words)])
    if flags[0] in ("-h", "-help", "--help"):
        print(_USAGE)
        return 0
    if flags[0] in ("-version", "--version"):
        print(f"Eigenscope {VERSION}")
        return 0
    print(f"eigenscope: Unknown option {flags[0]}. -h shows the usage.", file=sys.stderr)
    return 1


def _open_window(paths: list[Path], document: "Document | None" = None) -> int:
    from eigenscope_gui.runtime.startup import CannotStart, start_qt

    try:
        application = start_qt()
    except CannotStart as reason:
        print(f"eigenscope: {reason}", file=sys.stderr)
        return 2
    from eigenscope_gui.application import run_window

    return run_window(application, paths, document)
