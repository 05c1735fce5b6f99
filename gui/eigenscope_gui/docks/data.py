"""The Data dock: the open documents; under the current one, its sets or its files."""

from functools import cache, partial
from itertools import islice

from PySide6.QtCore import QPoint, QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QFrame, QMenu, QSizePolicy, QTreeWidget, QTreeWidgetItem

from eigenscope.base.labels import to_plain
from eigenscope.framework.analysis import Outline
from eigenscope.framework.document import Document
from eigenscope.series.options.inputs import DataOptions, InputOptions
from eigenscope.workspace.combining import combinations, distinct_titles
from eigenscope_gui.runtime.state import State
from eigenscope_gui.widgets.parts import button, clear, column, literal, plain_label, tooltip
from eigenscope_gui.widgets.theme import theme

_SETS = InputOptions.sets
_FILES = DataOptions.files
_MOST_SETS_LISTED = 300
_CHECK_STATES = (Qt.CheckState.Unchecked, Qt.CheckState.Checked)
_MOST_OFFERS = 3  # the context menu has them all


def _swatch(rgb: int) -> QIcon:
    square = QPixmap(10, 10)
    square.fill(QColor(rgb))
    return QIcon(square)


class DataDock(QFrame):
    overlay_asked = Signal()
    close_asked = Signal()

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._outline: Outline | None = None
        self._listed: object = None
        self._ticked: object = None
        self.tree = QTreeWidget()
        self.tree.setHeaderHidden(True)
        self.tree.setIndentation(12)
        self.tree.setRootIsDecorated(False)
        self.tree.setItemsExpandable(False)
        self.tree.setAccessibleName("Open files and their sets")
        self.tree.setIconSize(QSize(10, 10))
        self.tree.setUniformRowHeights(True)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tree.customContextMenuRequested.connect(self._show_menu)
        self.tree.currentItemChanged.connect(self._selected)
        self.tree.itemChanged.connect(self._checked)
        self.tree.itemDoubleClicked.connect(self._show_alone)
        self._offers = column(margins=(4, 0, 4, 0))
        self.summary = plain_label(role="muted", wrap=True)
        self.summary.setContentsMargins(8, 6, 8, 8)
        self.setLayout(column(self.tree, self._offers, self.summary))
        self.setMinimumWidth(150)

    def show_outline(self, outline: Outline | None) -> None:
        self._outline = outline
        self.refresh()

    def refresh(self) -> None:
        project, document = self._state.project, self._state.document
        if document is None:
            return
        outline = self._outline or Outline(summary="")
        sets = tuple(islice(zip(outline.sets, outline.colours, strict=True), _MOST_SETS_LISTED))
        titles = distinct_titles(project.documents)
        following = "Following the files as they grow" if document.follow else ""
        self.summary.setText(to_plain("\n".join(filter(None, (outline.summary, following)))))
        with QSignalBlocker(self.tree):
            if self._listed != (
                listed := (
                    titles,
                    project.current,
                    [each.settings.paths() for each in project.documents],
                    sets,
                    len(outline.sets),
                    theme(),
                )
            ):
                self._listed = listed
                self._fill(document, titles, sets, len(outline.sets) - len(sets))
                self._show_offers()
            chosen = self._chosen(document)
            if self._ticked != (ticked := (listed, chosen)):
                self._ticked = ticked
                for index, item in enumerate(self._set_items()):
                    item.setCheckState(0, _CHECK_STATES[index in chosen])

    def _fill(
        self, current: Document, titles: list[str], sets: tuple[tuple[str, int], ...], unlisted: int
    ) -> None:
        self.tree.clear()
        for document, title in zip(self._state.project.documents, titles, strict=True):
            item = QTreeWidgetItem(self.tree, [f" {title}"])
            item.setToolTip(0, tooltip("\n".join(map(str, document.settings.paths()))))
            font = item.font(0)
            font.setBold(True)
            item.setFont(0, font)
        parent, swatch = self._current_item(), cache(_swatch)
        for index, (name, colour) in enumerate(sets):
            item = QTreeWidgetItem(parent, [to_plain(name)])
            item.setIcon(0, swatch(theme().colour(colour).rgb()))
            item.setToolTip(0, tooltip(f"Set {index + 1}: {to_plain(name)}\nDouble-click to show it alone."))
        notes = (
            [path.name for path in current.settings.paths() if path.name != current.title] if not sets else []
        )
        if unlisted:
            notes.append(f"{unlisted} more: see Sets in the options")
        for note in notes:
            QTreeWidgetItem(parent, [note]).setFlags(Qt.ItemFlag.ItemIsEnabled)
        parent.setExpanded(True)
        self.tree.setCurrentItem(parent)

    def _show_offers(self) -> None:
        clear(self._offers)
        for action in combinations(self._state.project)[:_MOST_OFFERS]:
            label = self.fontMetrics().elidedText(
                action.label, Qt.TextElideMode.ElideRight, self.width() - 18
            )
            offer = button(label, partial(self._state.edit, action.changes, action.analysis), "link")
            offer.setToolTip(tooltip(action.label))
            offer.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self._offers.addWidget(offer)

    def _current_item(self) -> QTreeWidgetItem:
        return self.tree.topLevelItem(self._state.project.current) or QTreeWidgetItem()

    def _set_items(self) -> list[QTreeWidgetItem]:
        count = min(len(self._outline.sets), _MOST_SETS_LISTED) if self._outline else 0
        return [item for index in range(count) if (item := self._current_item().child(index))]

    def _chosen(self, document: Document) -> set[int]:
        numbers = document.settings.values().get(_SETS)
        return (
            {number - 1 for number in numbers}
            if numbers
            else set(self._outline.shown if self._outline else ())
        )

    def _selected(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and item.parent() is None:
            # Selecting refills the tree, which must not happen inside its own signal.
            QTimer.singleShot(0, self, partial(self._state.select, self.tree.indexOfTopLevelItem(item)))

    def _checked(self, item: QTreeWidgetItem) -> None:
        self._ticked = None
        if self._state.document:
            index = self._current_item().indexOfChild(item)
            chosen = self._chosen(self._state.document) - {index}
            self._choose(chosen | {index} if item.checkState(0) == Qt.CheckState.Checked else chosen)

    def _show_alone(self, item: QTreeWidgetItem) -> None:
        if item in self._set_items():
            self._choose({self._current_item().indexOfChild(item)})

    def _choose(self, indices: set[int]) -> None:
        if self._outline and indices == set(range(len(self._outline.sets))):
            self._state.edit({_SETS: None})
        elif indices:
            self._state.edit({_SETS: sorted(index + 1 for index in indices)})
        else:  # one set always stays
            self.refresh()

    def _show_menu(self, position: QPoint) -> None:
        document = self._state.document
        if document is None:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        item = self.tree.itemAt(position)
        if item is not None and item in self._set_items():
            menu.addAction(
                "Show only this set", partial(self._choose, {self._current_item().indexOfChild(item)})
            )
        if self._outline and self._outline.sets:
            menu.addAction("Show all sets", partial(self._choose, set(range(len(self._outline.sets)))))
            menu.addSeparator()
        for action in combinations(self._state.project):
            menu.addAction(literal(action.label), partial(self._state.edit, action.changes, action.analysis))
        if own := document.settings.paths(_FILES):
            menu.addAction("Overlay files…", self.overlay_asked.emit)
            for path in own if len(own) > 1 else ():
                rest = {_FILES: [other for other in own if other != path], _SETS: None}
                menu.addAction(
                    literal(f"Remove {path.parent.name}/{path.name}"), partial(self._state.edit, rest)
                )
            menu.addSeparator()
        menu.addAction("Close", self.close_asked.emit)
        menu.popup(self.tree.viewport().mapToGlobal(position))
