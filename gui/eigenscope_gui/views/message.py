"""The message shown instead of a plot: why there is none, with buttons that remedy it."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QPushButton

from eigenscope_gui.widgets.parts import clear, column, plain_label, row, with_role
from eigenscope_gui.widgets.theme import scaled_font


class MessageView(QFrame):
    def __init__(self) -> None:
        super().__init__()
        with_role(self, "surface")
        self.label = plain_label(wrap=True)
        self.label.setFont(scaled_font(self, 1.15))
        self.label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._buttons = row(spacing=10)
        centred = row(None, self._buttons, None)
        self.setLayout(column(None, self.label, centred, None, margins=(70, 12, 70, 12), spacing=18))

    def show_message(self, text: str, *buttons: QPushButton) -> None:
        self.label.setText(text)
        clear(self._buttons)
        for each in buttons:
            self._buttons.addWidget(each)
