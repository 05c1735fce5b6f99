"""Small parts that several views are built from."""

import html
import math
import platform
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QGuiApplication, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSizePolicy,
    QTextEdit,
    QToolButton,
    QVBoxLayout,
    QWidget,
)
from shiboken6 import isValid

from eigenscope.base.errors import InputError
from eigenscope.base.specs import Choice, Spec
from eigenscope.version import VERSION
from eigenscope_gui.widgets.theme import icon

Widget = TypeVar("Widget", bound=QWidget)
Box = TypeVar("Box", bound=QBoxLayout)
Part = QWidget | QLayout | None  # None stretches


def with_role(widget: Widget, role: str) -> Widget:
    """Give `widget` one of the roles that the style sheet knows."""
    if (widget.property("role") or "") != role:
        widget.setProperty("role", role)
        if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
            widget.style().unpolish(widget)
            widget.style().polish(widget)
    return widget


def plain_label(text: str = "", role: str = "", *, wrap: bool = False) -> QLabel:
    """A label that never takes its text for HTML."""
    return with_role(QLabel(text, textFormat=Qt.TextFormat.PlainText, wordWrap=wrap), role)


def literal(text: str) -> str:
    """`text` for a button, tab or menu, where "&" would otherwise mark a shortcut."""
    return text.replace("&", "&&")


def tooltip(text: str) -> str:
    """`text` for a tooltip, which wraps only if it is HTML."""
    return f"<qt>{html.escape(text)}</qt>".replace("\n", "<br>")


def option_tooltip(spec: Spec, remark: str = "") -> str:
    """What the window's plain words leave out: the flag, and what it calls each choice."""
    lines = [spec.help, remark, f"Command line: {spec.flag}"]
    if isinstance(spec, Choice):
        lines += (f"· {value}: {name}" for value, name in spec.choices.items() if value != name.casefold())
    return tooltip("\n".join(filter(None, lines)))


def button(text: str, clicked: Callable[[], object], role: str = "") -> QPushButton:
    made = with_role(QPushButton(literal(text), autoDefault=False), role)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.clicked.connect(lambda: clicked())
    return made


def icon_button(name: str, description: str, clicked: Callable[[], object]) -> QToolButton:
    made = QToolButton()
    made.setIcon(icon(name))
    made.setToolTip(tooltip(description))
    made.setAccessibleName(description)
    made.clicked.connect(lambda: clicked())
    return made


def row(*parts: Part, margins: tuple[int, int, int, int] = (0, 0, 0, 0), spacing: int = 6) -> QHBoxLayout:
    return _filled(QHBoxLayout(), parts, margins, spacing)


def column(*parts: Part, margins: tuple[int, int, int, int] = (0, 0, 0, 0), spacing: int = 0) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, margins, spacing)


def frame(layout: QLayout, role: str = "") -> QFrame:
    made = with_role(QFrame(), role)
    made.setLayout(layout)
    return made


def content_height(text: QTextEdit) -> int:
    """What it needs to lose its scroll bar, which narrows the text while it is there."""
    document, width = text.document(), text.document().textWidth()
    document.setTextWidth(text.width() - text.verticalScrollBar().sizeHint().width())
    height = math.ceil(document.size().height())
    document.setTextWidth(width)
    return height


def clear(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if (widget := item.widget()) is not None:
            widget.hide()
            widget.deleteLater()


def _filled(box: Box, parts: tuple[Part, ...], margins: tuple[int, int, int, int], spacing: int) -> Box:
    box.setContentsMargins(*margins)
    box.setSpacing(spacing)
    for part in parts:
        if part is None:
            box.addStretch(1)
        elif isinstance(part, QLayout):
            box.addLayout(part)
        else:
            box.addWidget(part)
    return box


class ElidedLabel(QLabel):
    """One line of plain text that is cut short with “…” instead of widening its parent."""

    def __init__(self, role: str = "") -> None:
        super().__init__(textFormat=Qt.TextFormat.PlainText)
        with_role(self, role)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)

    def minimumSizeHint(self) -> QSize:
        return QSize(0, super().minimumSizeHint().height())

    def paintEvent(self, _event: QPaintEvent) -> None:
        area = self.contentsRect()
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, area.width())
        QPainter(self).drawText(area, int(self.alignment()), text)


def error_message(error: BaseException) -> str:
    if isinstance(error, InputError):
        return str(error)
    return f"Eigenscope met a fault of its own ({type(error).__name__}). Your files and options are unharmed."


def copy_details_button(error: BaseException) -> QPushButton:
    details = f"Eigenscope {VERSION}, Python {platform.python_version()}, {platform.platform()}\n"
    details += "".join(traceback.format_exception(error))
    return button("Copy details", lambda: QGuiApplication.clipboard().setText(details))


@contextmanager
def updates_paused(widget: QWidget) -> Iterator[None]:
    """Keep `widget` from repainting, so that half-finished changes are not seen."""
    widget.setUpdatesEnabled(False)
    try:
        yield
    finally:
        if isValid(widget):  # an unfinished task may be collected after its window is deleted
            widget.setUpdatesEnabled(True)
