"""Keys: the arrows, and letting the window's shortcuts work while a text field has the focus."""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QWidget

ARROW_KEYS = {  # right and up
    Qt.Key.Key_Left: (-1, 0),
    Qt.Key.Key_Right: (1, 0),
    Qt.Key.Key_Down: (0, -1),
    Qt.Key.Key_Up: (0, 1),
}
_FIELD_KEYS = (Qt.Key.Key_A, Qt.Key.Key_V, Qt.Key.Key_X)


class WindowShortcuts(QObject):
    """Passes Ctrl+E, Ctrl+Z and the like from a text field to the window, unless editing needs them."""

    def __init__(
        self, widget: QWidget, has_selection: Callable[[], bool], is_typing: Callable[[], bool]
    ) -> None:
        super().__init__(widget)
        self._field_keeps = {Qt.Key.Key_C: has_selection, Qt.Key.Key_Z: is_typing, Qt.Key.Key_Y: is_typing}
        widget.installEventFilter(self)

    def eventFilter(self, _watched: QObject, event: QEvent) -> bool:
        if event.type() != QEvent.Type.ShortcutOverride or not isinstance(event, QKeyEvent):
            return False
        key = Qt.Key(event.key())
        if not (event.modifiers() & Qt.KeyboardModifier.ControlModifier and key <= Qt.Key.Key_Z):
            return False
        if key in _FIELD_KEYS or (key in self._field_keeps and self._field_keeps[key]()):
            return False
        event.ignore()
        return True
