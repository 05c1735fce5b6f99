"""The status bar: the values under the cursor on the left, the running job on the right."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar, QStatusBar

from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.widgets.parts import ElidedLabel, button, frame, plain_label, row

_SHOW_AFTER_SECONDS = 0.25  # the progress bar of a quicker job would only flicker
_MESSAGE_MILLISECONDS = 6000  # long enough to read a file's path


class StatusBar(QStatusBar):
    def __init__(self, jobs: Jobs) -> None:
        super().__init__(sizeGripEnabled=False)
        self._jobs = jobs
        self.readout = ElidedLabel("muted")
        self.readout.setContentsMargins(8, 0, 0, 0)
        self._task = plain_label()
        self._bar = QProgressBar(textVisible=False)
        self._bar.setAccessibleName("Progress")
        self._bar.setFixedWidth(140)
        self.cancel = button("Cancel", jobs.cancel_visible, "link")
        self._activity = frame(row(self._task, self._bar, self.cancel, margins=(0, 0, 6, 0), spacing=10))
        self.addWidget(self.readout, 1)
        self.addPermanentWidget(self._activity)
        self.setFixedHeight(self.cancel.sizeHint().height() + 4)
        self._activity.hide()
        self._timer = QTimer(self, interval=80)
        self._timer.timeout.connect(self._refresh)
        jobs.changed.connect(self._refresh)

    def announce(self, text: str) -> None:
        self.showMessage(f"  {text}", _MESSAGE_MILLISECONDS)

    def _refresh(self) -> None:
        jobs = self._jobs.visible()
        slow = [job for job in jobs if time.monotonic() - job.started > _SHOW_AFTER_SECONDS]
        self._timer.start() if jobs else self._timer.stop()
        self._activity.setVisible(bool(slow))
        if slow:
            task, fraction = slow[0].task, slow[0].fraction
            known = fraction is not None and 0 < fraction < 1
            percent = round(100 * fraction) if fraction and known else 0
            self._task.setText(f"{task} {percent} %" if known else f"{task}…")
            self._bar.setRange(0, 100 if known else 0)
            self._bar.setValue(percent)
