"""The choice of what to open from a folder."""

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QDialog, QWidget

from eigenscope.base.labels import to_plain
from eigenscope_gui.widgets.parts import ElidedLabel, button, column, literal, plain_label, row, tooltip

if TYPE_CHECKING:
    from eigenscope.workspace.folders import Survey

_MOST_IN_TOOLTIP = 12


class FolderDialog(QDialog):
    chosen = Signal(list)  # of paths

    def __init__(self, name: str, survey: "Survey", parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(f"Open {name}")
        self._offers = survey.offers
        self.open_button = button("Open", self._open, "primary")
        self.open_button.setDefault(True)
        self.boxes: list[QCheckBox] = []
        layout = column(
            plain_label(f"What to open from {name}", "heading"), margins=(18, 16, 18, 14), spacing=10
        )
        for offer in survey.offers:
            box = QCheckBox(literal(to_plain(offer.title)[:80]))
            box.setChecked(offer.ticked)
            box.toggled.connect(lambda: self.open_button.setEnabled(bool(self._paths())))
            detail = ElidedLabel("muted")
            detail.setText(offer.detail)
            detail.setContentsMargins(22, 0, 0, 0)
            paths = [
                *map(str, offer.paths[:_MOST_IN_TOOLTIP]),
                *["…"] * (len(offer.paths) > _MOST_IN_TOOLTIP),
            ]
            for part in (box, detail):
                part.setToolTip(tooltip("\n".join(paths)))
            self.boxes.append(box)
            layout.addLayout(column(box, detail))
        remark = plain_label(survey.remark, "muted", wrap=True)
        buttons = row(remark, button("Cancel", self.reject), self.open_button)
        buttons.setStretch(0, 1)
        layout.addStretch(1)
        layout.addLayout(buttons)
        self.setLayout(layout)
        self.setMinimumWidth(self.fontMetrics().averageCharWidth() * 76)

    def _paths(self) -> list[Path]:
        ticked = (offer for offer, box in zip(self._offers, self.boxes, strict=True) if box.isChecked())
        return [path for offer in ticked for path in offer.paths]

    def _open(self) -> None:
        self.chosen.emit(self._paths())
        self.accept()
