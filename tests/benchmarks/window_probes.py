"""Measurements of the real window, each made in a process of its own: window_probes.py NAME [ARGUMENT...]

The window starts as it does for a user. A probe is a generator that the event loop resumes whenever what it
yielded has come true; it prints its result as JSON.
"""

import json
import os
import statistics
import sys
import time
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

now = time.perf_counter


def idle(window):
    return lambda: window.is_settled and window.runner.outcome is not None


def warmed_up(window):
    from eigenscope_gui.runtime.warm_up import WarmUp

    warm_up = window.findChild(WarmUp)
    yield lambda: warm_up.finished


def pause(seconds):
    end = now() + seconds
    return lambda: now() >= end


class Stalls:
    """The longest gap between the ticks of a 2 ms timer."""

    def __init__(self):
        self.longest, self._last = 0.0, now()
        self._timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._tick)
        self._timer.start()

    def _tick(self):
        self.longest, self._last = max(self.longest, now() - self._last), now()

    def take(self):
        self._tick()
        longest, self.longest = self.longest, 0.0
        return longest


def start(window):
    yield lambda: window.windowHandle().isExposed()
    window.repaint()
    return None


def first_plot(window, example):
    yield from start(window)
    yield pause(0.1)  # nobody clicks sooner
    stalls = Stalls()
    window.menus.actions[example].trigger()
    yield idle(window)
    assert window.page.figure.isVisible()
    window.repaint()
    return stalls.take()


def settle(window):
    """Wait by events. A polling timer would take the GIL from the work that is being timed."""
    while not window.is_settled:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()


def option_changes(window, path):
    """For each view that suits the data, the median time from a new option to the painted plot."""
    yield from warmed_up(window)
    window.opener.open([Path(path)])
    yield idle(window)
    times = {}
    for analysis in window.state.document.tool.analyses:
        window.state.show(analysis.key)
        yield idle(window)
        if window.runner.outcome.drawing is None:
            continue
        samples = []
        for begin in range(1, 8):
            yield pause(0.05)
            started = now()
            window.state.edit({"input.begin": float(begin)})
            settle(window)
            samples.append(now() - started)
        times[analysis.title] = statistics.median(samples)
    return times


def frames_per_second(widget, steps):
    """With the milliseconds of processor time that a frame takes, which a busy host changes less."""
    started, worked, count = now(), time.thread_time(), 0
    for count, _ in enumerate(steps, 1):  # noqa: B007
        widget.repaint()
        QApplication.processEvents()
    return count / (now() - started), 1000 * (time.thread_time() - worked) / count


def pan_and_zoom(window, path):
    yield from warmed_up(window)
    window.opener.open([Path(path)])
    yield idle(window)
    yield pause(0.3)
    stack = window.page.figure.panels
    view = stack.plots[0].view

    def steps():
        for step in range(120):
            view.scaleBy(x=0.9 if step < 60 else 1 / 0.9)
            view.translateBy(x=0.01 * (-1) ** step * view.viewRect().width())
            yield

    return frames_per_second(stack.viewport(), steps())


def turn(window, points):
    import numpy as np

    from eigenscope.figures.description import Axis, Cloud

    axes = tuple(Axis(f"PC {number}", "nm") for number in (1, 2, 3))
    cloud = Cloud(
        np.random.default_rng(0).normal(size=(int(points), 3)), axes, np.arange(float(points)), Axis("Time")
    )
    return (yield from turning(window, cloud))


def turn_cartoon(window, residues):
    """It swings meanwhile, with its arrows."""
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from support.proteins import bending, bundle

    return (yield from turning(window, bending(bundle(int(residues)))))


def turning(window, scene):
    from PySide6.QtTest import QTest

    from eigenscope.base.progress import NO_PROGRESS
    from eigenscope.figures.description import Figure
    from eigenscope.figures.framing import Framing
    from eigenscope_gui.plots.drawing import prepare

    yield from warmed_up(window)
    window.menus.actions["Motions of a peptide"].trigger()
    yield idle(window)
    window.page.figure.show_drawing(prepare(Figure("", scene=scene), NO_PROGRESS), Framing())
    yield pause(0.3)
    canvas = window.page.figure.scene.canvas
    return frames_per_second(canvas, (QTest.keyClick(canvas, Qt.Key.Key_Left) for _ in range(100)))


def stalls(window, table, wide_table, trajectory):
    """The longest stall in each kind of work."""
    from PySide6.QtWidgets import QFileDialog

    clock, longest = Stalls(), {}

    def step(name, action):
        yield pause(0.2)
        clock.take()
        action()
        yield idle(window)
        yield pause(0.1)
        longest[name] = max(longest.get(name, 0.0), clock.take())

    def export(name, suffix):
        QFileDialog.getSaveFileName = lambda *_: (str(Path(table).with_name(f"exported{suffix}")), "")
        window.menus.actions[name].trigger()

    yield from warmed_up(window)
    longest["background start-up"] = clock.take()
    yield from step("loading a table", lambda: window.opener.open([Path(table)]))
    yield from step("exporting", lambda: export("data", ".xvg"))
    yield from step("exporting", lambda: export("figure", ".pdf"))
    yield from step("exporting", window.exporter.dialog.save.click)
    for view in ("autocorrelation", "block_error", "distribution", "msd", "fit"):
        yield from step("analysing a table", lambda view=view: window.state.show(view))
    yield from step("2,000 sets, in every view", lambda: window.opener.open([Path(wide_table)]))
    for analysis in window.state.document.tool.analyses:
        yield from step("2,000 sets, in every view", lambda key=analysis.key: window.state.show(key))
    yield from step("principal components", lambda: window.opener.open([Path(trajectory)]))
    for view in ("projections", "plane", "space", "molecule", "compare"):
        yield from step("eigenvector views", lambda view=view: window.state.show(view))
    return longest


def cancelling(window, *paths):
    """The longest time from Cancel until the work has really stopped, at several moments of it."""
    yield from warmed_up(window)
    longest = 0.0
    for path in paths:
        window.opener.open([Path(path)])
        yield lambda: not window.jobs.running("open")
        for delay in (0.02, 0.1, 0.25, 0.5, 0.75, 1.0):
            window.runner.cache = type(window.runner.cache)()
            window.runner.refresh()
            yield pause(delay)
            threads = [job.thread for job in window.jobs.visible()]
            started = now()
            window.jobs.cancel_visible()
            yield lambda threads=threads: not any(thread.is_alive() for thread in threads)
            longest = max(longest, now() - started)
    return longest


def bare_pyqtgraph():
    import pyqtgraph

    application = QApplication([])
    plot = pyqtgraph.plot([1, 2, 3])
    while not plot.windowHandle().isExposed():
        application.processEvents()
    plot.repaint()
    finish(None)


def finish(result):
    print(json.dumps(result), flush=True)
    os._exit(0)


def run(probe, arguments):
    from eigenscope_gui.application import run_window
    from eigenscope_gui.runtime.startup import start_qt

    def steps():
        (window,) = (each for each in application.topLevelWidgets() if hasattr(each, "runner"))
        finish((yield from probe(window, *arguments)))

    def resume():
        timer.stop()
        try:
            if waiting[0]():
                waiting[0] = next(running)
        except Exception as error:
            sys.__excepthook__(type(error), error, error.__traceback__)
            os._exit(1)
        timer.start()

    application, running, waiting = start_qt(), steps(), [lambda: True]
    timer = QTimer(interval=2, timerType=Qt.TimerType.PreciseTimer)
    timer.timeout.connect(resume)
    timer.start()
    run_window(application, [])


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "12")  # as the entry point does
    name, *arguments = sys.argv[1:]
    bare_pyqtgraph() if name == "bare_pyqtgraph" else run(globals()[name], arguments)
