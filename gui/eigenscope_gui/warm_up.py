"""Importing the analyses and compiling their kernels in the background, before they are needed."""

from collections.abc import Sequence

from eigenscope.cache import Cache
from eigenscope.progress import Progress
from eigenscope_gui.analyst import compute
from eigenscope_gui.examples import EXAMPLES, Example
from eigenscope_gui.jobs import Jobs

_LANE = "warm-up"


class WarmUp:
    """Runs the examples, unseen. It gives way whenever the user's own work runs."""

    def __init__(self, jobs: Jobs, examples: Sequence[Example] = EXAMPLES) -> None:
        self._jobs = jobs
        self._waiting = list(examples)
        jobs.changed.connect(self.resume)

    def resume(self) -> None:
        if self._jobs.visible():
            self._jobs.drop(_LANE)
        elif self._waiting and not self._jobs.running(_LANE):
            self._jobs.start(_LANE, "", self._run_next, self._tick_off, self._tick_off)

    def _run_next(self, progress: Progress) -> None:
        compute(self._waiting[0].document(), Cache(), progress)

    def _tick_off(self, _outcome: object) -> None:
        self._waiting.pop(0)
