"""The Data dock: the open documents; under the current one, its systems and runs, and its sets or files."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import get_args

from PySide6.QtCore import QPoint, QSignalBlocker, QSize, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QIcon, QPixmap
from PySide6.QtWidgets import QFrame, QHeaderView, QLineEdit, QMenu, QSizePolicy, QTreeWidget, QTreeWidgetItem

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Changes
from eigenscope.base.labels import to_plain
from eigenscope.base.options import Settings
from eigenscope.figures.look import Colour
from eigenscope.figures.styling.sets import chosen_colour, chosen_name
from eigenscope.framework.analysis import NO_OUTLINE, Outline
from eigenscope.framework.document import Document
from eigenscope.framework.study import StudyOptions, study_of
from eigenscope.series.dataset import Kind
from eigenscope.series.options.inputs import InputOptions, with_kind
from eigenscope.workspace.combining import combinations, distinct_titles, with_data_files
from eigenscope_gui.docks.study import StudyRows, renamed_style
from eigenscope_gui.runtime.state import State
from eigenscope_gui.widgets.label_delegate import LABEL_ROLE, LabelDelegate
from eigenscope_gui.widgets.parts import button, clear, column, literal, plain_label, tooltip
from eigenscope_gui.widgets.shortcuts import WindowShortcuts
from eigenscope_gui.widgets.theme import icon, theme

_MOST_SETS_LISTED = 300  # more would stall the window; the search finds the rest
_MOST_SETS_WITHOUT_SEARCH = 8
_MOST_FILES_LISTED = 20
_INDENT, _STUDY_INDENT = 4, 13  # pixels; the latter holds the arrow that folds a system
_INDEX = Qt.ItemDataRole.UserRole
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_KINDS = get_args(Kind)
_CHECK_STATES = (Qt.CheckState.Unchecked, Qt.CheckState.Checked)
_MOST_OFFERS = 3  # the context menu has them all


def _swatch(rgb: int) -> QIcon:
    square = QPixmap(10, 10)
    square.fill(QColor(rgb))
    return QIcon(square)


def _add_note(parent: QTreeWidgetItem, text: str) -> QTreeWidgetItem:
    item = QTreeWidgetItem(parent, [text])
    item.setFlags(Qt.ItemFlag.ItemIsEnabled)
    item.setFirstColumnSpanned(True)
    return item


def _next_kind(kind: str) -> str:
    return str(_KINDS[(_KINDS.index(kind) + 1) % len(_KINDS)])


def _show_kind(item: QTreeWidgetItem, kind: str, reason: str) -> None:
    item.setText(1, kind if reason else f"{kind}?")
    item.setForeground(1, QColor(theme().accent))
    item.setTextAlignment(1, _RIGHT)
    why = f"since {to_plain(reason)}" if reason else "as a guess"
    item.setToolTip(1, tooltip(f"Taken as {kind}, {why}.\nClick to take it as {_next_kind(kind)}."))


class DataDock(QFrame):
    adding_asked = Signal()
    failed = Signal(object)
    action_chosen = Signal(object)
    close_asked = Signal()

    def __init__(self, state: State) -> None:
        super().__init__()
        self._state = state
        self._outline: Outline | None = None
        self._listed: object = None
        self._ticked: object = None
        self._is_editing = False  # the tree must not be refilled inside its own signal
        self._study: StudyRows | None = None
        self._unfolded: dict[str, bool] = {}  # the systems that the user has folded or unfolded
        self.tree = QTreeWidget()
        self.tree.setItemDelegate(LabelDelegate(self.tree))
        self.tree.setHeaderHidden(True)
        self.tree.setColumnCount(2)  # a set's name, and its kind
        self.tree.header().setStretchLastSection(False)
        self.tree.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self.tree.setColumnWidth(1, self.fontMetrics().horizontalAdvance("24 of 25") + 12)
        self.tree.setIndentation(_INDENT)
        self.tree.setRootIsDecorated(False)
        self.tree.setExpandsOnDoubleClick(False)
        self.tree.itemExpanded.connect(self._folded)
        self.tree.itemCollapsed.connect(self._folded)
        self.tree.setAccessibleName("Open files and their sets")
        self.tree.setIconSize(QSize(10, 10))
        self.tree.setUniformRowHeights(True)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.tree.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        self.tree.customContextMenuRequested.connect(self._show_menu)
        self.tree.currentItemChanged.connect(self._selected)
        self.tree.itemChanged.connect(self._checked)
        self.tree.itemDoubleClicked.connect(self._show_alone)
        self.tree.itemClicked.connect(self._step_kind)
        self.search = QLineEdit(placeholderText="Search the sets", clearButtonEnabled=True)
        self.search.hide()
        self.search.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.search.setAccessibleName("Search the sets")
        self.search.textChanged.connect(self.refresh)
        WindowShortcuts(self.search, self.search.hasSelectedText, lambda: False)
        self._offers = column(margins=(4, 0, 4, 0))
        self.summary = plain_label(role="muted", wrap=True)
        self.summary.setContentsMargins(8, 6, 8, 8)
        self.setLayout(
            column(column(self.search, margins=(6, 0, 6, 2)), self.tree, self._offers, self.summary)
        )
        self.setMinimumWidth(150)

    def show_outline(self, outline: Outline | None) -> None:
        self._outline = outline
        if outline is None:  # other files
            self.search.clear()
            self._unfolded.clear()
        self.refresh()

    def refresh(self) -> None:
        project, document = self._state.project, self._state.document
        if document is None or self._is_editing:
            return
        outline = self._outline or NO_OUTLINE
        if self._outline:
            self.search.setVisible(len(outline.sets) > _MOST_SETS_WITHOUT_SEARCH)
        words = self.search.text().casefold().split() if len(outline.sets) > _MOST_SETS_WITHOUT_SEARCH else []
        found = [
            index for index, name in enumerate(outline.sets) if all(word in name.casefold() for word in words)
        ]
        sets = found[:_MOST_SETS_LISTED]
        titles = distinct_titles(project.documents)
        following = "Following the files as they grow" if document.follow else ""
        summary = re.sub(r"(?<=\d) ", "\N{NO-BREAK SPACE}", outline.summary)  # as in "2.5 ps"
        self.summary.setText(to_plain("\n".join(filter(None, (summary, following)))))
        with QSignalBlocker(self.tree):
            paths = [each.settings.paths() for each in project.documents]
            listed = (
                titles,
                project.current,
                paths,
                [(index, outline.sets[index]) for index in sets],
                len(found),
                outline.study,
                document.style.looks,
                theme(),
            )
            if self._listed != listed:
                self._listed = listed
                self._fill(document, titles, outline, sets, len(found) - len(sets))
                self._show_offers()
            chosen = self._chosen(document)
            if self._ticked != (ticked := (listed, chosen, outline.kinds)):
                self._ticked = ticked
                for item in self._set_items():
                    item.setCheckState(0, _CHECK_STATES[item.data(0, _INDEX) in chosen])
                    _show_kind(item, *outline.kinds[item.data(0, _INDEX)])

    def _fill(
        self, current: Document, titles: list[str], outline: Outline, sets: list[int], unlisted: int
    ) -> None:
        position = self.tree.verticalScrollBar().value() if self._study else 0
        self.tree.clear()
        for document, title in zip(self._state.project.documents, titles, strict=True):
            item = QTreeWidgetItem(self.tree, [f" {title}"])
            item.setToolTip(0, tooltip("\n".join(map(str, document.settings.paths()))))
            item.setFirstColumnSpanned(True)
            font = item.font(0)
            font.setBold(True)
            item.setFont(0, font)
        parent, style = self._current_item(), current.style
        swatch: Callable[[Colour], QIcon] = cache(lambda colour: _swatch(theme().colour(colour).rgb()))
        study = outline.study
        self._study = StudyRows(study, self._edit, self) if study and study.all_runs[1:] else None
        self.tree.setIndentation(_STUDY_INDENT if self._study else _INDENT)
        if self._study:
            self._study.add_to(parent, swatch, self._unfolded, style)
            for system in filter(None, map(parent.child, range(parent.childCount()))):
                system.setForeground(1, QColor(theme().muted))
                system.setTextAlignment(1, _RIGHT)
            if outline.sets:
                _add_note(parent, "Quantities").setForeground(0, QColor(theme().muted))
        for index in sets:
            name = outline.sets[index]
            label = (outline.colours and chosen_name(style, outline.colours[index])) or name
            item = QTreeWidgetItem(parent, [to_plain(label)])
            item.setData(0, LABEL_ROLE, label)
            item.setData(0, _INDEX, index)
            if outline.colours:
                item.setIcon(0, swatch(chosen_colour(style, outline.colours[index])))
            number = f"Set {index + 1}: " * (not self._study)
            item.setToolTip(0, tooltip(f"{number}{to_plain(name)}\nDouble-click to show it alone."))
        of_runs = study.paths if study and self._study else ()
        others = (path.name for path in current.settings.paths() if path not in of_runs)
        notes = (
            [name for name in dict.fromkeys(others) if name != current.title][:_MOST_FILES_LISTED]
            if not outline.sets
            else ["No set has that name"] * (not sets)
        )
        if unlisted:
            notes.append(f"{unlisted} more: search for them")
        for note in notes:
            _add_note(parent, note)
        parent.setExpanded(True)
        self.tree.setCurrentItem(parent)
        self.tree.doItemsLayout()
        self.tree.verticalScrollBar().setValue(position)

    def _show_offers(self) -> None:
        clear(self._offers)
        for action in combinations(self._state.project)[:_MOST_OFFERS]:
            label = self.fontMetrics().elidedText(
                action.label, Qt.TextElideMode.ElideRight, self.width() - 18
            )
            offer = button(label, partial(self.action_chosen.emit, action), "link")
            offer.setToolTip(tooltip(action.label))
            offer.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            self._offers.addWidget(offer)

    def _current_item(self) -> QTreeWidgetItem:
        return self.tree.topLevelItem(self._state.project.current) or QTreeWidgetItem()

    def _set_items(self) -> list[QTreeWidgetItem]:
        children = map(self._current_item().child, range(self._current_item().childCount()))
        return [item for item in children if item and item.data(0, _INDEX) is not None]

    def _chosen(self, document: Document) -> set[int]:
        """What was ticked counts at once, while anything else is known only to the outline."""
        members, outline = document.settings.value(InputOptions.sets), self._outline
        if outline is None:
            return set()
        indices = {self._member(index): index for index in range(len(outline.sets))}
        if members and all(each in indices for each in members):
            return {indices[each] for each in members}
        return set(outline.shown)

    def _member(self, index: int) -> int | str:
        """What the options call a row: a set by its number, a quantity of several runs by its name."""
        return self._outline.sets[index] if self._outline and self._study else index + 1

    def _edit(self, changes: Callable[[], Changes]) -> None:
        """For systems and runs. The rows follow at once, so that a quick second edit builds on the first."""
        document, outline = self._state.document, self._outline
        try:
            if document and outline and outline.study and self._study:
                made = changes()
                study = study_of(outline.study.paths, Settings(made)[StudyOptions])
                self._study.study, self._outline = study, replace(outline, study=study)
                self._is_editing = True
                self._state.edit(
                    made, merging=False, style=renamed_style(document.style, outline.study, study)
                )
        except InputError as error:
            self.failed.emit(error)
        finally:
            self._is_editing = False
        self._listed = None
        QTimer.singleShot(0, self, self.refresh)

    def _folded(self, item: QTreeWidgetItem) -> None:
        if item.parent() is None:
            item.setExpanded(True)
        else:
            self._unfolded[item.text(0)] = item.isExpanded()

    def _selected(self, item: QTreeWidgetItem | None) -> None:
        if item is not None and item.parent() is None:
            # Selecting refills the tree, which must not happen inside its own signal.
            QTimer.singleShot(0, self, partial(self._state.select, self.tree.indexOfTopLevelItem(item)))

    def _checked(self, item: QTreeWidgetItem) -> None:
        self._ticked = None
        if self._study and self._study.runs_of(item):
            self._study.ticked(item)
        elif self._state.document:
            index = item.data(0, _INDEX)
            chosen = self._chosen(self._state.document) - {index}
            self._choose(chosen | {index} if item.checkState(0) == Qt.CheckState.Checked else chosen)

    def _step_kind(self, item: QTreeWidgetItem, column: int) -> None:
        if column == 1 and item in self._set_items():
            self._choose_kind(item.data(0, _INDEX), _next_kind(item.text(1).rstrip("?")))

    def _choose_kind(self, index: int, kind: str) -> None:
        if document := self._state.document:
            earlier = document.settings.value(InputOptions.kinds)
            self._state.edit({InputOptions.kinds: with_kind(earlier, [self._member(index)], kind)})

    def _show_alone(self, item: QTreeWidgetItem, column: int) -> None:
        if self._study and self._study.runs_of(item):
            self._study.rename(item)
        elif column == 0 and item in self._set_items():
            self._choose({item.data(0, _INDEX)})

    def _choose(self, indices: set[int]) -> None:
        if self._outline and indices == set(range(len(self._outline.sets))):
            self._state.edit({InputOptions.sets: None})
        elif indices:
            self._state.edit({InputOptions.sets: [self._member(index) for index in sorted(indices)]})
        else:  # one set always stays
            self.refresh()

    def _show_menu(self, position: QPoint) -> None:
        document = self._state.document
        if document is None:
            return
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        item = self.tree.itemAt(position)
        if item is not None and self._study and self._study.runs_of(item):
            self._study.fill_menu(menu, item)
        elif item is not None and item in self._set_items():
            menu.addAction("Show only this set", partial(self._choose, {item.data(0, _INDEX)}))
            for kind in _KINDS:
                choice = menu.addAction(
                    f"Take as {kind}", partial(self._choose_kind, item.data(0, _INDEX), kind)
                )
                choice.setCheckable(True)
                choice.setChecked(item.text(1).startswith(kind))
            menu.addSeparator()
        if self._outline and self._outline.sets:
            menu.addAction("Show all sets", partial(self._choose, set(range(len(self._outline.sets)))))
            menu.addSeparator()
        for action in combinations(self._state.project):
            menu.addAction(literal(action.label), partial(self.action_chosen.emit, action))
        if document.tool.key == "series":
            menu.addAction("Add files…", self.adding_asked.emit)
            own = document.main_files
            runs = self._study.runs_of(item) if self._study else []
            of_run = self._study.study.paths_of(runs[0]) if self._study and len(runs) == 1 else ()
            for path in (of_run if self._study else own)[:_MOST_FILES_LISTED] if own[1:] else ():
                rest = with_data_files(document, (other for other in own if other != path))
                menu.addAction(
                    literal(f"Remove {path.parent.name}/{path.name}"), partial(self._state.edit, rest)
                )
            menu.addSeparator()
        menu.addAction("Close", self.close_asked.emit)
        menu.popup(self.tree.viewport().mapToGlobal(position))
