"""The row of the analyses that suit the data, and a menu of the rest. The visible one always has a tab."""

from functools import partial
from itertools import takewhile
from operator import eq

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QMenu, QTabBar, QToolButton, QWidgetAction

from eigenscope.base.traits import WANTED, Trait
from eigenscope.framework.analysis import PURPOSES, Analysis
from eigenscope.framework.document import Document
from eigenscope_gui.widgets.parts import literal, plain_label, row, tooltip, with_role

_TAB_PADDING = 18  # pixels that a tab takes beyond its title


class AnalysisTabs(QFrame):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        with_role(self, "tabs")
        self._first: tuple[Analysis, ...] = ()
        self._rest: list[Analysis] = []
        self._current = ""
        self._traits = Trait.NONE
        self._shown: list[Analysis] = []
        self.bar = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.bar.setAccessibleName("Analyses")
        self.bar.currentChanged.connect(lambda index: self.chosen.emit(self._shown[index].key))
        self.more = with_role(QToolButton(), "more")
        self.more.setText("More ▾")
        self.more.setAccessibleName("More analyses")
        self.more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._menu = QMenu(self, toolTipsVisible=True)
        self._menu.aboutToShow.connect(self._fill_menu)
        # The open menu receives the mouse's leave event, so Qt would leave the button highlighted.
        self._menu.aboutToHide.connect(
            lambda: self.more.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False)
        )
        self.more.setMenu(self._menu)
        self.setLayout(row(self.bar, self.more, None, margins=(4, 0, 4, 0), spacing=0))

    def show_document(self, document: Document, traits: Trait) -> None:
        self._first, self._current, self._traits = document.tool.suited(traits), document.view, traits
        self._rest = _by_purpose([each for each in document.tool.analyses if each not in self._first])
        self._arrange()

    def step(self, steps: int) -> None:
        """Through the tabs, and on through the menu."""
        if keys := [each.key for each in (*self._first, *self._rest)]:
            self.chosen.emit(keys[(keys.index(self._current) + steps) % len(keys)])

    def minimumSizeHint(self) -> QSize:
        return QSize(260, super().minimumSizeHint().height())

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        shown = [*self._first, *(each for each in self._rest if each.key == self._current)]
        widths = {each.key: self.fontMetrics().horizontalAdvance(each.title) + _TAB_PADDING for each in shown}
        room = self.width() - 8 - self.more.sizeHint().width()
        while len(shown) > 1 and sum(widths[each.key] for each in shown) > room:
            shown.pop(-2 if shown[-1].key == self._current else -1)
        with QSignalBlocker(self.bar):
            if shown != self._shown:
                kept = sum(takewhile(bool, map(eq, shown, self._shown)))  # each change lays out all tabs
                self._shown = shown
                while self.bar.count() > kept:
                    self.bar.removeTab(self.bar.count() - 1)
                for each in shown[kept:]:
                    self.bar.setTabToolTip(self.bar.addTab(literal(each.title)), _about(each))
            if shown:
                self.bar.setCurrentIndex([each.key for each in shown].index(self._current))
        self.more.setVisible(len(shown) < len(self._first) + len(self._rest))

    def _fill_menu(self) -> None:
        self._menu.clear()
        purpose = None
        for each in _by_purpose([each for each in (*self._first, *self._rest) if each not in self._shown]):
            if each.purpose != purpose:
                purpose = each.purpose
                self._add_heading(purpose)
            lacking = [words for trait, words in WANTED.items() if trait in each.needs & ~self._traits]
            hint = f"\tneeds {lacking[0]}" if lacking and self._traits else ""
            entry = self._menu.addAction(literal(each.title) + hint, partial(self.chosen.emit, each.key))
            entry.setToolTip(_about(each))

    def _add_heading(self, text: str) -> None:
        """A style sheet keeps `QMenu.addSection` from showing its text."""
        label, heading = plain_label(text, "heading"), QWidgetAction(self._menu)
        label.setContentsMargins(5, 7 if self._menu.actions() else 3, 5, 2)
        heading.setDefaultWidget(label)
        heading.setEnabled(False)
        self._menu.addAction(heading)


def _by_purpose(analyses: list[Analysis]) -> list[Analysis]:
    return sorted(analyses, key=lambda each: PURPOSES.index(each.purpose))


def _about(analysis: Analysis) -> str:
    flags = [f"Command line: {output.flag}" for output in analysis.outputs[:1]]
    return tooltip("\n".join(filter(None, (analysis.question, *flags))) or analysis.title)
