"""The tabs under the plot, and beside them the next steps that a result offers."""

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import Signal
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFrame, QMenu, QPushButton, QSizePolicy, QStackedWidget, QTabBar, QWidget

from eigenscope_gui.widgets.parts import button, clear, column, frame, literal, row

Offer = tuple[str, Callable[[], object]]  # a button's label and what it does

_PADDING = 18  # pixels that a button takes beyond its text, with the gap before it


class Panes(QFrame):
    fit_asked = Signal()
    width_changed = Signal()

    def __init__(self, panes: Mapping[str, QWidget]) -> None:
        super().__init__()
        self._steps: Sequence[Offer] = ()
        self._saves: Sequence[Offer] = ()
        self._shown: object = None
        self.bar, self._pages = QTabBar(drawBase=False, expanding=False), QStackedWidget()
        self.bar.setAccessibleName("Results, method and command")
        for name, pane in panes.items():
            self.bar.addTab(name)
            self._pages.addWidget(pane)
        self.bar.currentChanged.connect(self._pages.setCurrentIndex)
        self._offers = row(spacing=8)
        offers = frame(row(None, self._offers))
        offers.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.fit = button("Fit height", self.fit_asked.emit, "link")
        self.fit.setToolTip("Let the height of this pane follow its content again")
        self.fit.hide()
        heading = row(self.bar, offers, self.fit, margins=(4, 0, 6, 0))
        heading.setStretch(1, 1)
        self._pages.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self.heading = frame(heading, "tabs")
        self.setLayout(column(self.heading, self._pages))

    @property
    def current(self) -> QWidget | None:
        return self._pages.currentWidget()

    def show_offers(self, steps: Sequence[Offer] = (), saves: Sequence[Offer] = ()) -> None:
        self._steps, self._saves = steps, saves
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()
        if event.size().width() != event.oldSize().width():
            self.width_changed.emit()

    def _arrange(self) -> None:
        """Steps that do not fit, and several ways to save, go into menus."""
        room = self.width() - self.bar.sizeHint().width() - 20
        room -= self.fit.sizeHint().width() * self.fit.isVisible()
        direct = len(self._steps)
        width = self.fontMetrics().horizontalAdvance
        while direct and sum(width(label) + _PADDING for label in self._groups(direct)) > room:
            direct -= 1
        if self._shown != (labels := list(self._groups(direct))):  # rebuilding would lose the focus
            self._shown = labels
            clear(self._offers)
            for label in labels:
                self._offers.addWidget(self._button(label, direct))

    def _groups(self, direct: int) -> dict[str, Sequence[Offer]]:
        groups: dict[str, Sequence[Offer]] = {step[0]: [step] for step in self._steps[:direct]}
        if self._steps[direct:]:
            groups["More…"] = self._steps[direct:]
        if self._saves:
            groups["Save…" if len(self._saves) > 1 else self._saves[0][0]] = self._saves
        return groups

    def _button(self, label: str, direct: int) -> QPushButton:
        def take() -> None:
            offers = self._groups(direct)[label]
            if offers[0][0] == label:
                offers[0][1]()
                return
            menu.clear()
            for text, run in offers:
                menu.addAction(literal(text), run)
            menu.popup(made.mapToGlobal(made.rect().bottomLeft()))

        made = button(label, take, "link")
        menu = QMenu(made)
        return made
