"""Work on threads: progress, cancelling, faults and closing."""

import subprocess
import sys
import textwrap
import threading
import time
from dataclasses import replace
from types import SimpleNamespace

from PySide6.QtGui import QGuiApplication

from eigenscope.framework.document import Document
from eigenscope.series.tool import SERIES
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.runtime.right_of_way import RightOfWay
from support.window import PATIENCE


def open_with(user, path, run):
    """Opens a file whose first analysis is `run`."""
    tool = replace(SERIES, analyses=(replace(SERIES.analyses[0], run=run), *SERIES.analyses[1:]))
    user.window.opener.show_command(Document.new(tool, {"data.files": [path]}))


def test_a_newer_job_cancels_the_older_whose_result_never_lands(qtbot):
    jobs, landed, release, started = Jobs(None), [], threading.Event(), threading.Event()

    def deaf(progress):
        started.set()
        release.wait()
        return "old"

    jobs.start("lane", "Old", deaf, landed.append, landed.append)
    started.wait()
    jobs.start("lane", "New", lambda progress: "new", landed.append, landed.append)
    qtbot.waitUntil(lambda: bool(landed))
    release.set()
    assert jobs.wait(10)
    qtbot.wait(20)
    assert landed == ["new"]


def test_a_long_job_shows_progress_and_can_be_cancelled(user, noise):
    def endless(context):
        assert threading.current_thread() is not threading.main_thread()
        while True:
            context.progress.report("Pondering", 0.61)
            time.sleep(0.01)

    open_with(user, noise[0], endless)
    labels = user.window.status.findChildren(type(user.page.message.label))
    user.qtbot.waitUntil(lambda: any(label.text() == "Pondering 61 %" for label in labels), timeout=PATIENCE)

    user.press("Cancel")

    assert user.message == "Cancelled."
    assert user.window.jobs.wait(10)


def test_a_fault_in_a_job_can_be_copied_and_the_window_goes_on(user, noise):
    open_with(user, noise[0], lambda context: 1 / 0)
    user.wait()
    assert "Traceback" not in user.message

    user.press("Copy details")
    assert "ZeroDivisionError" in QGuiApplication.clipboard().text()

    user.show("Autocorrelation")
    assert user.lines()


def test_closing_during_a_job_exits_cleanly(noise):
    script = """
        import sys, time
        from PySide6.QtCore import QTimer
        from PySide6.QtWidgets import QApplication
        import eigenscope.series.tool as series
        from eigenscope_gui.launch import main

        def endless(context):
            QTimer.singleShot(0, QApplication.instance(), QApplication.closeAllWindows)
            print("working")
            while True:
                context.progress.check()
                time.sleep(0.01)

        object.__setattr__(series.SERIES.analyses[0], "run", endless)
        sys.exit(main())
    """
    command = [sys.executable, "-c", textwrap.dedent(script), noise[0]]
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE / 1000)
    assert done.returncode == 0 and "working" in done.stdout
    assert "Traceback" not in done.stderr and "QThread" not in done.stderr


def test_a_worker_waits_for_a_late_event_loop_but_not_for_ever(qtbot, monkeypatch):
    clock = SimpleNamespace(now=0.0, perf_counter=lambda: clock.now)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    monkeypatch.setattr("eigenscope_gui.runtime.right_of_way.time", clock)
    right_of_way = RightOfWay(None)

    def resumes_at(now):
        clock.now = now
        right_of_way.give()
        return clock.now

    assert resumes_at(0.03) == 0.03
    clock.now = 0.0
    right_of_way.watch(True)
    assert resumes_at(0.005) == 0.005
    assert 0.05 < resumes_at(0.03) < 0.2
    right_of_way.watch(False)
    assert resumes_at(0.03) == 0.03
