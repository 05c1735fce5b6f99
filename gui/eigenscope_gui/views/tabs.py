"""The row of analyses. Those that do not fit go into a menu; the visible one always has a tab."""

from functools import partial
from itertools import takewhile
from operator import eq

from PySide6.QtCore import QSignalBlocker, QSize, Qt, Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QMenu, QTabBar, QToolButton

from eigenscope.framework.analysis import Analysis
from eigenscope_gui.widgets.parts import literal, row, with_role
from eigenscope_gui.widgets.theme import icon

_TAB_PADDING = 18  # pixels that a tab takes beyond its title


class AnalysisTabs(QFrame):
    chosen = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        with_role(self, "tabs")
        self._analyses: tuple[Analysis, ...] = ()
        self._current = ""
        self._shown: list[Analysis] = []
        self.bar = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        self.bar.setAccessibleName("Analyses")
        self.bar.currentChanged.connect(lambda index: self.chosen.emit(self._shown[index].key))
        self.more = QToolButton()
        self.more.setText("More")
        self.more.setIcon(icon("down"))
        self.more.setAccessibleName("More analyses")
        self.more.setIconSize(QSize(11, 11))
        self.more.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.more.setLayoutDirection(Qt.LayoutDirection.RightToLeft)  # puts the arrow after the word
        self.more.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._menu = QMenu(self)
        self._menu.aboutToShow.connect(self._fill_menu)
        # The open menu receives the mouse's leave event, so Qt would leave the button highlighted.
        self._menu.aboutToHide.connect(
            lambda: self.more.setAttribute(Qt.WidgetAttribute.WA_UnderMouse, False)
        )
        self.more.setMenu(self._menu)
        self.setLayout(row(self.bar, self.more, None, margins=(4, 0, 4, 0), spacing=0))

    def show_analyses(self, analyses: tuple[Analysis, ...], current: str) -> None:
        self._analyses, self._current = analyses, current
        self._arrange()

    def minimumSizeHint(self) -> QSize:
        return QSize(260, super().minimumSizeHint().height())

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._arrange()

    def _arrange(self) -> None:
        shown = list(self._analyses)
        widths = {each.key: self.fontMetrics().horizontalAdvance(each.title) + _TAB_PADDING for each in shown}
        room = self.width() - 8
        if sum(widths.values()) > room:
            room -= self.more.sizeHint().width()
        while len(shown) > 1 and sum(widths[each.key] for each in shown) > room:
            shown.pop(-2 if shown[-1].key == self._current else -1)
        with QSignalBlocker(self.bar):
            if shown != self._shown:
                kept = sum(takewhile(bool, map(eq, shown, self._shown)))  # each change lays out all tabs
                self._shown = shown
                while self.bar.count() > kept:
                    self.bar.removeTab(self.bar.count() - 1)
                for each in shown[kept:]:
                    self.bar.addTab(literal(each.title))
            if shown:
                self.bar.setCurrentIndex([each.key for each in shown].index(self._current))
        self.more.setVisible(len(shown) < len(self._analyses))

    def _fill_menu(self) -> None:
        self._menu.clear()
        for each in self._analyses:
            if each not in self._shown:
                self._menu.addAction(literal(each.title), partial(self.chosen.emit, each.key))
