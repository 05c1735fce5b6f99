"""The choice of what Export all writes."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtWidgets import QComboBox, QDialog, QTreeWidget, QTreeWidgetItem, QWidget

from eigenscope.base.traits import Trait
from eigenscope.figures.print_style import JOURNAL_PRESETS
from eigenscope.framework.analysis import Analysis
from eigenscope.framework.document import Document
from eigenscope_gui.dialogs.export import FORMATS
from eigenscope_gui.runtime.preferences import Preferences
from eigenscope_gui.widgets.parts import button, column, plain_label, row

_TICKED, _UNTICKED = Qt.CheckState.Checked, Qt.CheckState.Unchecked


class Offer(NamedTuple):
    document: Document
    traits: Trait
    seen: Collection[str]  # the keys of the analyses that start ticked


class ExportAllDialog(QDialog):
    export_asked = Signal(list, str, object)  # each document with its analyses' keys, the suffix, the preset

    def __init__(self, offers: Sequence[Offer], preferences: Preferences, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export all")
        self.tree = QTreeWidget()
        self.tree.setAccessibleName("Analyses")
        self.tree.setHeaderHidden(True)
        self.tree.setColumnCount(2)
        self._rows = [(offer.document, self._add(offer)) for offer in offers]
        self.tree.header().resizeSection(0, self.fontMetrics().averageCharWidth() * 36)
        self.format, self.preset = QComboBox(), QComboBox()
        self.format.setAccessibleName("Format")
        self.format.addItems(list(FORMATS))
        self.format.setCurrentText(preferences.get("figure_format", "PDF"))
        self.preset.setAccessibleName("Size")
        self.preset.addItems(list(JOURNAL_PRESETS))
        self.preset.setCurrentText(preferences.get("figure_preset", ""))
        self.export = button("", self._ask, "primary")
        self.export.setDefault(True)
        hint = "Those you looked at are ticked. Each gives a figure, its data and a part of the report."
        choices = row(plain_label("Figures as"), self.format, self.preset)
        self.setLayout(
            column(
                plain_label("What to export", "heading"),
                plain_label(hint, "muted", wrap=True),
                self.tree,
                row(choices, None, button("Cancel", self.reject), self.export),
                margins=(18, 16, 18, 14),
                spacing=10,
            )
        )
        self.resize(self.fontMetrics().averageCharWidth() * 110, self.fontMetrics().height() * 30)
        self.tree.itemChanged.connect(self._count)
        self._count()

    def chosen(self) -> list[tuple[Document, list[str]]]:
        ticked = (
            (document, [key for key, item in items.items() if item.checkState(0) == _TICKED])
            for document, items in self._rows
        )
        return [(document, keys) for document, keys in ticked if keys]

    def _add(self, offer: Offer) -> dict[str, QTreeWidgetItem]:
        """As the tabs have them: those that suit the data, and the others under More."""
        tool, top = offer.document.tool, QTreeWidgetItem(self.tree, [offer.document.title])
        top.setFirstColumnSpanned(True)
        top.setExpanded(True)
        font = top.font(0)
        font.setBold(True)
        top.setFont(0, font)
        first = [*tool.suited(offer.traits), *(each for each in tool.analyses if each.key in offer.seen)]
        items = {each.key: self._item(top, each, each.key in offer.seen) for each in dict.fromkeys(first)}
        possible = (each for each in tool.analyses if not offer.traits or each.needs in offer.traits)
        if others := [each for each in possible if each.key not in items]:
            more = QTreeWidgetItem(top, ["More"])
            items |= {each.key: self._item(more, each, ticked=False) for each in others}
        return items

    def _item(self, parent: QTreeWidgetItem, analysis: Analysis, ticked: bool) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent, [analysis.title, analysis.question])
        item.setSizeHint(0, QSize(0, round(1.6 * self.fontMetrics().height())))
        item.setForeground(1, self.palette().placeholderText())
        item.setCheckState(0, _TICKED if ticked else _UNTICKED)
        return item

    def _count(self) -> None:
        count = sum(len(keys) for _, keys in self.chosen())
        self.export.setText(f"Export {count}…" if count else "Export…")
        self.export.setEnabled(count > 0)

    def _ask(self) -> None:
        suffix, preset = FORMATS[self.format.currentText()], JOURNAL_PRESETS[self.preset.currentText()]
        self.export_asked.emit(self.chosen(), suffix, preset)
