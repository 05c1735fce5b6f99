"""Starting Qt, or saying why it cannot start. By itself, Qt aborts and often blames the wrong library."""

import ctypes
import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from PySide6.QtWidgets import QApplication

_WITHOUT_WINDOW = "The commands eigenscope analyze, anaeig and covar need no window."


class CannotStart(Exception):
    """The message is a sentence for the user."""


def start_qt() -> "QApplication":
    on_x11_or_wayland = sys.platform not in ("win32", "darwin")
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if on_x11_or_wayland and platform in ("", "xcb", "wayland") and not has_display:
        raise CannotStart(
            "There is no display to open the window on: DISPLAY is not set. "
            f"On a remote machine, log in with ssh -X. {_WITHOUT_WINDOW}"
        )
    try:
        from PySide6.QtCore import QtMsgType, qInstallMessageHandler
        from PySide6.QtWidgets import QApplication
    except ImportError as error:
        raise CannotStart(_missing_library(error)) from None

    def explain_fatal(kind: QtMsgType, _context: object, _text: str) -> None:
        if kind == QtMsgType.QtFatalMsg:
            print(f"eigenscope: {_why_no_platform(platform)}", file=sys.stderr, flush=True)
            os._exit(2)  # Qt would abort on return

    qInstallMessageHandler(explain_fatal)
    application = QApplication(["eigenscope"])
    qInstallMessageHandler(None)
    return application


def _why_no_platform(platform: str) -> str:
    from PySide6.QtCore import QLibraryInfo

    if platform not in ("", "xcb"):
        return (
            f"Qt cannot start on the platform that QT_QPA_PLATFORM names ({platform}). Unset that variable."
        )
    plugin = Path(QLibraryInfo.path(QLibraryInfo.LibraryPath.PluginsPath), "platforms", "libqxcb.so")
    try:
        if plugin.exists():
            ctypes.CDLL(str(plugin))
    except OSError as error:
        return _missing_library(error)
    display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY", "")
    return f"The display {display} does not answer, so the window cannot open. {_WITHOUT_WINDOW}"


def _missing_library(error: Exception) -> str:
    library = re.search(r"lib[\w.+-]+\.so[.\d]*", str(error))
    if library is None:
        return f"Qt cannot be loaded: {error}. {_WITHOUT_WINDOW}"
    return (
        f"The window needs the system library {library[0]}, which is missing or damaged. "
        "Install it with your package manager; packaging/run.sh gives the command for Debian and Ubuntu."
    )
