"""Files that macOS hands over by an event: from Finder, or dropped on the icon in the Dock."""

from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtGui import QFileOpenEvent

_GATHER_MILLISECONDS = 100  # each file has its own event, but those opened together are one study
_LAUNCH_MILLISECONDS = 2000


class FileEvents(QObject):
    arrived = Signal(list)

    def __init__(self, application: QObject, arguments: Iterable[str]) -> None:
        """At launch, macOS also sends the `arguments` of the process, the script's own name among them."""
        super().__init__(application)
        self._paths: list[Path] = []
        self._arguments = {Path(word).absolute() for word in arguments}
        QTimer.singleShot(_LAUNCH_MILLISECONDS, self._arguments.clear)
        self._timer = QTimer(self, singleShot=True, interval=_GATHER_MILLISECONDS)
        self._timer.timeout.connect(self._send)
        application.installEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if not isinstance(event, QFileOpenEvent):
            return False
        if event.file() and (path := Path(event.file()).absolute()) not in self._arguments:
            self._paths.append(path)
            self._timer.start()
        return True

    def _send(self) -> None:
        paths, self._paths = self._paths, []
        self.arrived.emit(paths)
