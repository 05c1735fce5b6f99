"""A dock with several pages, whose tabs are its title bar."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QTabBar, QWidget

from eigenscope_gui.widgets.parts import frame, row


class DockPages(QStackedWidget):
    def __init__(self, pages: dict[str, QWidget]) -> None:
        super().__init__()
        self.tabs = QTabBar(drawBase=False, expanding=False)
        self.tabs.setAccessibleName(" or ".join(pages))
        self.tabs.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for name, page in pages.items():
            self.tabs.addTab(name)
            self.addWidget(page)
        self.tabs.currentChanged.connect(self.setCurrentIndex)
        self.title_bar = frame(row(self.tabs, None, margins=(2, 0, 0, 4)))

    def show_page(self, page: QWidget) -> None:
        self.tabs.setCurrentIndex(self.indexOf(page))
