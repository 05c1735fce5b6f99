"""The empty window: open, drop, recent files and examples."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QPushButton, QScrollArea, QSizePolicy

from eigenscope_gui.runtime.examples import EXAMPLES
from eigenscope_gui.widgets.parts import ElidedLabel, button, clear, column, frame, plain_label, row, tooltip
from eigenscope_gui.widgets.theme import icon, scaled_font

_WIDTH = 900  # pixels; on a wide screen the page stays together in the middle


class WelcomePage(QScrollArea):
    open_asked = Signal()
    folder_asked = Signal()
    components_asked = Signal()
    example_chosen = Signal(object)
    file_chosen = Signal(object)

    def __init__(self) -> None:
        super().__init__(widgetResizable=True)
        self._recent = column(spacing=1)
        examples = QGridLayout()
        examples.setHorizontalSpacing(10)
        examples.setVerticalSpacing(1)
        for index, example in enumerate(EXAMPLES):
            examples.addWidget(_link(example.title, partial(self.example_chosen.emit, example)), index, 0)
            summary = ElidedLabel("muted")
            summary.setText(example.summary)
            examples.addWidget(summary, index, 1)

        recent = frame(column(_heading("Recent"), self._recent, None, spacing=6))
        recent.setFixedWidth(230)
        lists = row(column(_heading("Examples"), examples, None, spacing=6), recent, spacing=30)
        content = frame(column(self._title(), self._drop_area(), lists, spacing=24))
        content.setMaximumWidth(_WIDTH)
        centred = row(None, content, None)
        centred.setStretch(1, 100)
        self.setWidget(frame(column(None, centred, None, margins=(24, 16, 24, 24)), "surface"))

    def show_recent(self, paths: list[Path]) -> None:
        clear(self._recent)
        for path in paths:
            name = self.fontMetrics().elidedText(path.name, Qt.TextElideMode.ElideMiddle, 210)
            link = _link(name, partial(self.file_chosen.emit, path))
            link.setToolTip(tooltip(str(path)))
            self._recent.addWidget(link)
        if not paths:
            self._recent.addWidget(plain_label(" Files that you open appear here.", "muted"))

    def _title(self) -> QFrame:
        logo = QLabel()
        logo.setPixmap(icon("eigenscope").pixmap(64, 64))
        name = plain_label("Eigenscope")
        name.setFont(scaled_font(self, 2.4, bold=True))
        purpose = plain_label("Averages with honest errors, and the motions behind them", "muted")
        purpose.setFont(scaled_font(self, 1.15))
        return frame(row(logo, column(None, name, purpose, None), None, spacing=16))

    def _drop_area(self) -> QFrame:
        invitation = plain_label("Drop files or a folder of runs here")
        invitation.setFont(scaled_font(self, 1.3))
        kinds = plain_label(
            "Data (edr, xvg, csv, COLVAR, xpm, LAMMPS, Amber or NAMD logs), eigenvectors, or a trajectory",
            "muted",
        )
        buttons = row(
            None,
            button("Open files…", self.open_asked.emit, "primary"),
            button("Open folder…", self.folder_asked.emit),
            button("Principal components…", self.components_asked.emit),
            None,
            spacing=10,
        )
        for label in (invitation, kinds):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        return frame(column(invitation, kinds, buttons, margins=(20, 26, 20, 26), spacing=10), "drop")


def _heading(text: str) -> QLabel:
    label = plain_label(text, "heading")
    label.setIndent(5)
    return label


def _link(text: str, clicked: Callable[[], object]) -> QPushButton:
    link = button(text, clicked, "link")
    link.setCursor(Qt.CursorShape.PointingHandCursor)
    link.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
    return link
