"""Importing the analyses and compiling their kernels in the background, before they are needed."""

from PySide6.QtCore import QObject, QTimer

from eigenscope.base.cache import Cache
from eigenscope.base.progress import Progress
from eigenscope_gui.runtime.analysis_runner import compute
from eigenscope_gui.runtime.examples import EXAMPLES
from eigenscope_gui.runtime.jobs import Jobs

_LANE = "warm-up"
_PAUSE_MILLISECONDS = 250  # lets the window paint before a worker competes for the GIL


class WarmUp(QObject):
    """Computes the examples without showing them, and pauses while any of the user's jobs runs."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(jobs)
        self._jobs = jobs
        self._remaining = list(EXAMPLES)
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MILLISECONDS)
        self._pause.timeout.connect(self._resume)
        self._pause.start()
        jobs.changed.connect(self._pause_for_visible_jobs)

    @property
    def finished(self) -> bool:
        return not self._remaining

    def _pause_for_visible_jobs(self) -> None:
        if self._jobs.visible():
            self._jobs.drop(_LANE)
        self._pause.start()

    def _resume(self) -> None:
        if self._remaining and not (self._jobs.visible() or self._jobs.running(_LANE)):
            self._jobs.start(_LANE, "", self._run_next, self._example_done, self._example_done)

    def _run_next(self, progress: Progress) -> None:
        compute(self._remaining[0].document(), Cache(), progress)

    def _example_done(self, _outcome: object) -> None:
        self._remaining.pop(0)
