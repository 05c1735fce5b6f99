"""The manual, in a window of its own beside the main one. It needs no network and no browser."""

import os
from functools import partial
from pathlib import Path
from string import Template

from PySide6.QtCore import QSignalBlocker, QSize, Qt, QUrl
from PySide6.QtGui import QDesktopServices, QImage, QKeySequence, QShortcut, QTextCursor, QTextDocument
from PySide6.QtWidgets import QLineEdit, QListWidget, QTextBrowser, QWidget

from eigenscope.base.progress import Progress
from eigenscope.workspace.manual import Place, contents, read_page
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.widgets.formulas import formula_image
from eigenscope_gui.widgets.parts import column, error_message, icon_button, row
from eigenscope_gui.widgets.theme import theme

_STYLE = Template("""
p, li { line-height: 3; -qt-line-height-type: line-distance }
h2, h3 { margin-top: 22px } a { color: $accent; text-decoration: none }
pre { background: $window; white-space: pre-wrap; font-size: small }
table { border-collapse: collapse; margin: 8px 0 } th { background: $window; text-align: left }
th, td { padding: 4px 8px; border: 1px solid $border }
""")
_MARGIN = 18  # pixels
Drawn = tuple[str, dict[str, QImage]]  # HTML, and its images by address


class ManualWindow(QWidget):
    def __init__(self, jobs: Jobs, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("Eigenscope manual")
        self._jobs, self._pages = jobs, contents()
        self._visited: list[Place] = []
        self.pages = QListWidget()
        self.pages.setAccessibleName("Pages")
        self.pages.setSpacing(2)
        self.pages.addItems(list(self._pages))
        self.pages.setFixedWidth(self.pages.sizeHintForColumn(0) + 2 * _MARGIN)
        self.pages.currentTextChanged.connect(lambda title: self.show_place(Place(self._pages[title])))
        self.text = QTextBrowser(openLinks=False)
        self.text.setPlaceholderText("Opening…")
        self.text.setAccessibleName("Page")
        self.text.document().setDocumentMargin(_MARGIN)
        self.text.anchorClicked.connect(self._follow)
        self.back = icon_button("left", "Back", self._go_back)
        self.search = QLineEdit(placeholderText="Find in this page", clearButtonEnabled=True)
        self.search.returnPressed.connect(self._find)
        QShortcut(QKeySequence.StandardKey.Find, self).activated.connect(self.search.setFocus)
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(self.close)
        side = column(row(self.back, self.search), self.text, spacing=6)
        self.setLayout(row(self.pages, side, margins=(8, 8, 8, 8), spacing=8))
        self.resize((parent.size() * 0.92).boundedTo(QSize(1040, 860)))

    def show_place(self, place: Place) -> None:
        self.show()
        self.raise_()
        self._visited.append(place)
        self.back.setEnabled(len(self._visited) > 1)
        with QSignalBlocker(self.pages):
            paths = list(self._pages.values())
            self.pages.setCurrentRow(paths.index(place.page) if place.page in paths else -1)
        width = self.text.width() - 3 * _MARGIN - self.text.verticalScrollBar().sizeHint().width()
        self._jobs.start(
            "manual",
            "Opening the manual",
            partial(_drawn, place.page, width, theme().text, self.devicePixelRatioF()),
            partial(self._write, place.anchor),
            lambda error: self.text.setPlainText(error_message(error)),
        )

    def _write(self, anchor: str, drawn: Drawn) -> None:
        html, images = drawn
        self.text.clear()
        self.text.document().setDefaultStyleSheet(_STYLE.substitute(vars(theme())))
        for address, image in images.items():
            self.text.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(address), image)
            html = html.replace(
                f'src="{address}"', f'src="{address}" width="{image.deviceIndependentSize().width():.0f}"'
            )
        self.text.setHtml(html)
        self.text.document().size()  # lays out all of it, or a late anchor could not be reached yet
        self.text.scrollToAnchor(anchor)

    def _follow(self, address: QUrl) -> None:
        here = self._visited[-1].page
        target = Path(os.path.normpath(here.parent / address.path())) if address.path() else here
        if address.scheme():
            QDesktopServices.openUrl(address)
        elif target.suffix == ".md" and target.is_file():
            self.show_place(Place(target, address.fragment()))
        else:
            QDesktopServices.openUrl(QUrl.fromLocalFile(target))

    def _go_back(self) -> None:
        self._visited.pop()
        self.show_place(self._visited.pop())

    def _find(self) -> None:
        if not self.text.find(self.search.text()):
            self.text.moveCursor(QTextCursor.MoveOperation.Start)
            self.text.find(self.search.text())


def _drawn(path: Path, width: int, colour: str, ratio: float, progress: Progress) -> Drawn:
    page, images = read_page(path), {}
    for address, picture in page.pictures.items():
        image = QImage(str(picture))
        pixels = round(ratio * min(width, image.width()))
        images[address] = image.scaledToWidth(pixels, Qt.TransformationMode.SmoothTransformation)
        images[address].setDevicePixelRatio(ratio)
    for address, formula in page.formulas.items():
        progress.check()
        images[address] = formula_image(formula, colour, ratio)
    return page.html, images
