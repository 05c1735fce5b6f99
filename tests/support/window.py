"""Using the real window as a person would: through its widgets."""

import re

import numpy as np
from PySide6.QtCore import QEvent, QPoint, QPointF, Qt
from PySide6.QtGui import QImage, QMouseEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QComboBox, QPushButton

from eigenscope.base.progress import NO_PROGRESS
from eigenscope.figures.camera import Camera
from eigenscope.figures.framing import Framing
from eigenscope_gui.plots.drawing import prepare
from eigenscope_gui.plots.items import Dots, Line
from eigenscope_gui.window import MainWindow
from eigenscope_resources import EXAMPLES
from support.commands import xvg_blocks

PATIENCE = 120_000  # ms; the first run compiles kernels
PEPTIDE = EXAMPLES / "peptide"
LEFT, NO_BUTTON = Qt.MouseButton.LeftButton, Qt.MouseButton.NoButton


class User:
    def __init__(self, qtbot):
        self.qtbot = qtbot
        self.window = MainWindow()
        self.window.setWindowState(Qt.WindowState.WindowNoState)
        self.window.resize(1366, 768)
        self.window.show()
        self.page, self.state = self.window.page, self.window.state

    def wait(self):
        QApplication.processEvents()
        self.qtbot.waitUntil(lambda: self.window.is_settled, timeout=PATIENCE)
        QApplication.processEvents()

    def open(self, *paths):
        self.window.opener.open(list(paths))
        self.wait()

    def trigger(self, name):
        action = self.window.menus.actions[name]
        assert action.isEnabled(), name
        action.trigger()
        self.wait()

    def show(self, title):
        tabs = self.page.tabs
        titles = [tabs.bar.tabText(place) for place in range(tabs.bar.count())]
        if title in titles:
            QTest.mouseClick(tabs.bar, LEFT, pos=tabs.bar.tabRect(titles.index(title)).center())
        else:
            tabs.more.menu().aboutToShow.emit()
            next(
                each for each in tabs.more.menu().actions() if each.text().partition("\t")[0] == title
            ).trigger()
        self.wait()

    def row(self, key):
        return self.window.options.reveal(key)

    def type(self, key, text, *, wait=True):
        editor = self.row(key).editor
        field = editor.lineEdit() if isinstance(editor, QComboBox) else editor
        field.selectAll()
        QTest.keyClick(field, Qt.Key.Key_Delete)
        QTest.keyClicks(field, text)
        QTest.keyClick(field, Qt.Key.Key_Return)
        if wait:
            self.wait()

    def choose(self, key, text):
        editor = self.row(key).editor
        assert editor.findText(text) >= 0, text
        editor.setCurrentText(text)
        self.wait()

    def tick(self, key):
        self.row(key).editor.click()
        self.wait()

    def press(self, text):
        buttons = self.window.findChildren(QPushButton)
        (button,) = (each for each in buttons if each.isVisible() and each.text().startswith(text))
        button.click()
        self.wait()

    @property
    def plots(self):
        assert self.page.figure.isVisible(), self.page.message.label.text()
        return self.page.figure.panels.plots

    def lines(self, panel=0):
        """The (x, y) that pyqtgraph holds for each line of a panel."""
        return [item.getData() for item in self.plots[panel].items if isinstance(item, Line)]

    def dots(self, panel=0):
        return [
            (x, y) for item in self.plots[panel].items if isinstance(item, Dots) for x, y, _ in item.groups
        ]

    @property
    def results(self):
        return self.page.results.toPlainText()

    def unfolded_results(self):
        for link in re.findall(r'href="(fold:\w+)">(?:<span[^>]*>)?▸', self.page.results.toHtml()):
            self.page.results.anchorClicked.emit(link)
            self.wait()
        return self.results

    @property
    def message(self):
        return self.page.message.label.text() if self.page.message.isVisible() else ""

    def pixel(self, x, y, panel=0):
        return self.page.figure.panels.mapFromScene(self.plots[panel].view.mapViewToScene(QPointF(x, y)))

    def drag(self, start, end, widget=None, *, wait=True):
        widget = widget or self.page.figure.panels.viewport()
        path = [QPoint(round(x), round(y)) for x, y in np.linspace(start.toTuple(), end.toTuple(), 5)]
        mouse(widget, QEvent.Type.MouseMove, start, NO_BUTTON, NO_BUTTON)
        mouse(widget, QEvent.Type.MouseButtonPress, start, LEFT, LEFT)
        for point in path[1:] if start != end else ():
            mouse(widget, QEvent.Type.MouseMove, point, NO_BUTTON, LEFT)
        mouse(widget, QEvent.Type.MouseButtonRelease, end, LEFT, NO_BUTTON)
        if wait:
            self.wait()

    def click(self, point, widget=None):
        self.drag(point, point, widget)

    def draw(self, figure, camera=None):
        """Put a figure whose picture is known in place of the open document's."""
        self.page.figure.show_drawing(prepare(figure, NO_PROGRESS), Framing(camera=camera or Camera()))
        self.wait()

    def readout_at(self, x, y):
        mouse(
            self.page.figure.panels.viewport(), QEvent.Type.MouseMove, self.pixel(x, y), NO_BUTTON, NO_BUTTON
        )
        return self.window.status.readout.text()

    def value(self, key):
        return self.state.document.settings.value(key)

    def leave(self):
        self.window.jobs.close()
        assert self.window.jobs.wait(PATIENCE / 1000)
        self.window.projects.close()
        self.window.hide()
        self.window.deleteLater()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def mouse(widget, kind, point, button, held):
    QTest.qWait(15)  # pyqtgraph drops moves that come faster
    event = QMouseEvent(kind, point, widget.mapToGlobal(point), button, held, Qt.KeyboardModifier.NoModifier)
    QApplication.sendEvent(widget, event)


def turn_wheel(widget, point):
    plain = Qt.KeyboardModifier.NoModifier
    where = (QPointF(point), QPointF(widget.mapToGlobal(point)))
    event = QWheelEvent(
        *where, QPoint(), QPoint(0, 240), NO_BUTTON, plain, Qt.ScrollPhase.NoScrollPhase, False
    )
    QApplication.sendEvent(widget, event)


def projections_by_gmx():
    """Of the peptide's first run: for each eigenvector, rows of time and projection."""
    return xvg_blocks(PEPTIDE / "proj.xvg")


def direct_autocorrelation(y, lags):
    return np.array([y[: y.size - k] @ y[k:] / (y.size - k) for k in range(lags)])


def pixels_of(widget):
    """What `widget` paints, as (rows, columns, RGB) from 0 to 1."""
    image = widget.grab().toImage().convertToFormat(QImage.Format.Format_RGBA8888)
    rgba = np.frombuffer(bytes(image.constBits()), np.uint8).reshape(image.height(), image.width(), 4)
    return rgba[..., :3] / 255
