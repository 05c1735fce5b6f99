"""A field that opens over a text of the figure."""

from collections.abc import Callable

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QFocusEvent, QKeyEvent
from PySide6.QtWidgets import QLineEdit, QWidget

TEXT_HINT = "Raise or lower text with ^{2} and _{max}."
LONGEST_TEXT = 300


class TextEditor(QLineEdit):
    """Return, or a click elsewhere, keeps the text; Escape drops it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, maxLength=LONGEST_TEXT)
        self.setAccessibleName("Text of the figure")
        self.setToolTip(f"{TEXT_HINT} Escape keeps the old text.")
        self._keep: Callable[[str], None] | None = None
        self._old = ""
        self.hide()

    def open_at(self, point: QPoint, text: str, keep: Callable[[str], None]) -> None:
        """`point` is on the screen. The field stays within its parent."""
        self.finish()
        parent = self.parentWidget()
        assert parent
        metrics, centre = self.fontMetrics(), parent.mapFromGlobal(point)
        wanted = metrics.horizontalAdvance(text) + 24 * metrics.averageCharWidth()
        width, height = min(wanted, parent.width() - 8), self.sizeHint().height()
        left = max(4, min(centre.x() - width // 2, parent.width() - width - 4))
        self.setGeometry(
            left, max(2, min(centre.y() - height // 2, parent.height() - height - 2)), width, height
        )
        self.setText(text)
        self._keep, self._old = keep, self.text()
        self.show()
        self.raise_()
        self.setFocus()
        self.selectAll()

    def finish(self, *, keeping: bool = True) -> None:
        keep, self._keep = self._keep, None
        self.hide()
        if keep and keeping and self.text() != self._old:
            keep(self.text().strip())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape):
            self.finish(keeping=event.key() != Qt.Key.Key_Escape)
        else:
            super().keyPressEvent(event)

    def focusOutEvent(self, event: QFocusEvent) -> None:
        super().focusOutEvent(event)
        # Its own menu, or a table of characters in another window, is part of the typing.
        if event.reason() not in (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason):
            self.finish()
