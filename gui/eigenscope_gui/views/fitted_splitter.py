"""The divider between the plot and the panes under it, which get the height of their content."""

from PySide6.QtCore import QEvent, QObject, Qt, QTimer, Signal
from PySide6.QtGui import QGuiApplication, QResizeEvent
from PySide6.QtWidgets import QSplitter, QWidget

_USUAL_SHARE = 1 / 3  # of the height: what the panes should fold their content to
_LARGEST_SHARE = 0.48  # beyond this they scroll
_SLACK_LINES = 2  # that may stay empty within one view, so that the plot does not jump with every edit
_RETRY_MILLISECONDS = 150


class FittedSplitter(QSplitter):
    """A drag fixes the height of the panes, until a double-click on the divider or `fix(None)`."""

    fixed_changed = Signal(bool)

    def __init__(self, plot: QWidget, panes: QWidget) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self.addWidget(plot)
        self.addWidget(panes)
        self.setCollapsible(0, False)
        self.setStretchFactor(0, 1)
        self.fixed_height: int | None = None
        self._wanted = 0
        self._later = QTimer(self, singleShot=True, interval=_RETRY_MILLISECONDS)
        self._later.timeout.connect(self._apply_unless_dragging)
        self.splitterMoved.connect(lambda: self.fix(self.sizes()[1]))
        self.handle(1).installEventFilter(self)

    @property
    def room(self) -> int:
        """The height to which the panes should keep."""
        return self.fixed_height or round(_USUAL_SHARE * self.height())

    def fix(self, height: int | None) -> None:
        self.fixed_height = height
        self.fixed_changed.emit(height is not None)
        self._apply()

    def fit(self, wanted: int, *, is_edit: bool = False) -> None:
        """`is_edit` says that this is the same view as before, with other values."""
        if not (is_edit and 0 <= self._wanted - wanted <= _SLACK_LINES * self.fontMetrics().lineSpacing()):
            self._wanted = wanted
        self._apply_unless_dragging() if is_edit else self._apply()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._apply()

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.MouseButtonDblClick:
            self.fix(None)
            return True
        return False

    def _apply_unless_dragging(self) -> None:
        """The plot must not change its size under a handle that is being dragged."""
        self._later.start() if QGuiApplication.mouseButtons() else self._apply()

    def _apply(self) -> None:
        total = self.height() - self.handleWidth()
        fitted = max(1, min(self._wanted, round(_LARGEST_SHARE * total)))
        height = fitted if self.fixed_height is None else self.fixed_height
        if self.sizes()[1] != height:
            self.setSizes([max(1, total - height), height])
