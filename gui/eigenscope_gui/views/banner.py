"""A message across the window, which does not get in the way as a dialog would."""

from itertools import pairwise

from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.framework.document import Document
from eigenscope_gui.widgets.parts import (
    clear,
    copy_details_button,
    error_message,
    icon_button,
    plain_label,
    row,
    with_role,
)
from eigenscope_gui.widgets.wording import error_in_words


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.label = plain_label(wrap=True)
        self.label.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self._buttons = row()
        self._dismiss = icon_button("close", "Dismiss this message", self.hide)
        self.setLayout(row(self.label, self._buttons, self._dismiss, margins=(12, 5, 6, 5)))
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Maximum)
        self.hide()

    def show_message(self, text: str, *buttons: QPushButton, role: str = "warning") -> None:
        with_role(self, role)
        self.label.setText(text)
        clear(self._buttons)
        for each in buttons:
            self._buttons.addWidget(each)
        self.show()
        for first, second in pairwise((*buttons, self._dismiss)):
            self.setTabOrder(first, second)

    def expire(self) -> None:
        """Hide the message when the state changes, unless it has buttons that await an answer."""
        if not self._buttons.count():
            self.hide()

    def show_error(self, error: BaseException, document: Document | None = None) -> None:
        """`document` is the one whose options the error may name."""
        if isinstance(error, InputError):
            self.show_message(error_in_words(error, document))
        elif not isinstance(error, Cancelled):
            self.show_message(error_message(error), copy_details_button(error))
