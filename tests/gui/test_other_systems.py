"""What only Windows and macOS do to the window, brought about here."""

import os
import subprocess
import sys

from PySide6.QtGui import QAction, QFileOpenEvent

from eigenscope.framework.document import Document
from eigenscope.version import VERSION
from eigenscope.workspace.registry import TOOLS
from eigenscope_gui import launch
from eigenscope_gui.runtime.file_events import FileEvents
from eigenscope_gui.views.command import CommandPane

AS_ON_MACOS = """
import sys
from PySide6.QtCore import QTimer
from PySide6.QtGui import QFileOpenEvent
from PySide6.QtWidgets import QApplication
from eigenscope_gui.application import run_window
from eigenscope_gui.window import MainWindow

def stop_when_open():
    (window,) = (each for each in application.topLevelWidgets() if isinstance(each, MainWindow))
    if window.state.document:
        print(*(path.name for path in window.state.main_files))
        application.exit()

application = QApplication([])
QTimer(application, timeout=stop_when_open).start(50)
application.postEvent(application, QFileOpenEvent(input()))
run_window(application, [], platform="darwin")
"""


def test_a_file_from_finder_opens(noise):
    command = [sys.executable, "-c", AS_ON_MACOS]
    done = subprocess.run(command, input=str(noise[0]), capture_output=True, text=True, timeout=120)
    assert done.stdout.strip() == noise[0].name, done.stderr


def test_files_from_finder_come_together_and_arguments_not_twice(qapp, qtbot, tmp_path):
    script, *paths = (tmp_path / name for name in ("eigenscope", "wt.xvg", "mütant.xvg"))
    events = FileEvents(qapp, [str(script)])
    with qtbot.waitSignal(events.arrived) as arrival:
        for path in (script, *paths):
            qapp.sendEvent(qapp, QFileOpenEvent(str(path)))
    qapp.removeEventFilter(events)
    assert arrival.args == [paths]


def test_macos_moves_only_quit_and_about_to_its_own_menu(user):
    moved = [name for name, each in user.window.menus.actions.items() if each.menuRole() != QAction.NoRole]
    assert sorted(moved) == ["about", "quit"]


def test_on_windows_the_command_tab_offers_each_shell(user, qtbot, tmp_path):
    pane = CommandPane(user.window.jobs, "win32")
    qtbot.addWidget(pane)
    pane.show()
    pane.show_document(Document.new(TOOLS["series"], {"data.files": [tmp_path / "it's.xvg"]}, "msd"))
    assert pane.shell.isVisible() and CommandPane(user.window.jobs, "linux").shell.isHidden()
    for name, quoted in (("PowerShell", "-f 'it''s.xvg'"), ("Command Prompt", '-f "it\'s.xvg"')):
        pane.shell.setCurrentText(name)
        qtbot.waitUntil(lambda quoted=quoted: quoted in pane.command.toPlainText(), timeout=30_000)


def test_without_a_console_messages_go_to_a_log(tmp_path):
    code = "import sys; sys.stdin = sys.stdout = sys.stderr = None; import eigenscope_gui.__main__"
    home = {"EIGENSCOPE_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", code, "covar", "-version"], env=os.environ | home)
    assert done.returncode == 0
    assert (tmp_path / "cache/window.log").read_text() == f"Eigenscope {VERSION}\n"


def test_the_window_expands_wildcards_that_the_shell_left(monkeypatch, tmp_path):
    paths = [tmp_path / name for name in ("a.xvg", "b.xvg")]
    for path in paths:
        path.touch()
    monkeypatch.setattr(launch, "_open_window", lambda opened: opened)
    assert launch._run([str(tmp_path / "*.xvg")]) == paths
