"""A user who works the window at random. Controls are found in the live widgets, so new ones are included."""

import random
import re
import time
from collections import Counter
from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer, QUrl
from PySide6.QtGui import QContextMenuEvent, QDesktopServices, QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QColorDialog,
    QComboBox,
    QFileDialog,
    QGraphicsView,
    QHeaderView,
    QLabel,
    QLineEdit,
    QMenu,
    QMessageBox,
    QSlider,
    QTabBar,
    QTextBrowser,
    QToolButton,
    QWidget,
)

from support.window import LEFT, PATIENCE, turn_wheel

Key = Qt.Key

NUMBERS = ("", "0", "1", "2", "3", "7", "50", "0.5")
ODD_TEXTS = ("-1", "1e-12", "1e12", "1e300", "nan", "x", "1-3", "2,2", "<b>", "$_{", "-b")
COMMANDS = ("gmx analyze -f a.xvg -ee -b 5", "gmx analyze -ac -fitfn exp", "gmx anaeig -2d", "ls")
PLOT_KEYS = (Key.Key_Plus, Key.Key_Minus, Key.Key_Left, Key.Key_Up)
# How often each kind of control is chosen. Without this, the many option fields would take most steps.
WEIGHTS = {
    "menu": 8,
    "field": 4,
    "choice": 2,
    "button": 3,
    "tab": 3,
    "list": 3,
    "link": 2,
    "plot": 4,
    "slider": 4,
}
EXPORT_SECONDS = 0.5  # a longer export, such as that of everything, is cancelled


class Walker:
    """File dialogs are answered with `inputs`, with projects saved earlier, or with a name in `outputs`."""

    def __init__(self, seed, inputs, outputs, monkeypatch):
        self.rng = random.Random(seed)
        self.steps = []  # in words
        self.reached = Counter()  # by kind of control, and by class of dialog or popup
        self.user = None
        self._uses = Counter()
        self._inputs, self._outputs = inputs, outputs
        monkeypatch.setattr(QFileDialog, "getOpenFileName", self._open_one)
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", self._open_several)
        monkeypatch.setattr(QFileDialog, "getSaveFileName", self._save)
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(outputs))
        monkeypatch.setattr(QDesktopServices, "openUrl", lambda url: self._note("browser", url.toString()))

    def step(self):
        """Use one control, preferring those that were used least."""
        root = self.front()
        controls = list(self._controls(root))
        kinds = sorted({kind for kind, _, _ in controls})
        (chosen,) = self.rng.choices(kinds, [WEIGHTS[kind] for kind in kinds])
        controls = [each for each in controls if each[0] == chosen]
        ((kind, name, use),) = self.rng.choices(
            controls, [(1 + self._uses[each[:2]]) ** -4 for each in controls]
        )
        self._uses[kind, name] += 1
        self.reached[type(root).__name__] += 1
        self._note(kind, name)
        QGuiApplication.clipboard().setText(self.rng.choice(COMMANDS))
        answering = QTimer(interval=20)  # a question blocks `use` in an event loop of its own
        answering.timeout.connect(self._answer_question)
        answering.start()
        try:
            use()
        finally:
            answering.stop()

    def front(self):
        """The popup or dialog that has the input, or else the window."""
        return QApplication.activePopupWidget() or QApplication.activeModalWidget() or self.user.window

    def close_dialogs(self):
        while self.front() is not self.user.window:
            self.front().close()

    def wait(self):
        window, deadline = self.user.window, time.monotonic() + EXPORT_SECONDS
        self.user.qtbot.waitUntil(
            lambda: not window.exporter.is_writing or time.monotonic() > deadline, timeout=PATIENCE
        )
        if window.exporter.is_writing:
            self._note("button", "Cancel the export")
            window.status.cancel.click()
        self.user.wait()

    def _note(self, kind, words):
        self.reached[kind] += 1
        self.steps.append(f"{kind}: {words}")

    def _pick(self, choices):
        """One of `choices`, which is added to the description of the step."""
        choice = self.rng.choice(choices)
        self.steps[-1] += f", {choice!r}"
        return choice

    def _controls(self, root):
        """(kind, name, what uses it) for all that can be used now."""
        if isinstance(root, QMenu):
            yield from self._entries(root)
            return
        if root is self.user.window:
            yield from self._entries(root.menuBar())
        if isinstance(root, QColorDialog):  # while it picks from the screen, its buttons are disabled
            yield "button", "Escape", partial(QTest.keyClick, root, Key.Key_Escape)
        for widget in root.findChildren(QWidget):
            if widget.isVisible() and widget.isEnabled() and widget.window() is root:
                yield from self._controls_of(widget)

    def _entries(self, menu):
        def choose(action):
            if isinstance(menu, QMenu):
                menu.hide()
            action.trigger()

        if isinstance(menu, QMenu) and not menu.isVisible():
            menu.aboutToShow.emit()
        submenus = {each.menuAction(): each for each in self.user.window.findChildren(QMenu)}
        for action in menu.actions():
            if action in submenus and not isinstance(menu, QMenu):
                yield from self._entries(submenus[action])
            elif action in submenus:  # one control, or the examples and recent files would take most steps
                yield "menu", action.text(), partial(self._use_submenu, submenus[action])
            elif action.isEnabled() and not action.isSeparator():
                yield "menu", action.text(), partial(choose, action)

    def _use_submenu(self, menu):
        if uses := {name: use for _, name, use in self._entries(menu)}:
            uses[self._pick(list(uses))]()

    def _controls_of(self, widget):
        name = widget.accessibleName() or type(widget).__name__
        match widget:
            case QToolButton() if widget.menu():
                yield from (("tab", text, use) for _, text, use in self._entries(widget.menu()))
            case QAbstractButton():
                yield "button", widget.accessibleName() or widget.text(), widget.click
            case QTabBar():
                for index in range(widget.count()):
                    click = partial(QTest.mouseClick, widget, LEFT, pos=widget.tabRect(index).center())
                    yield "tab", widget.tabText(index), click
            case QComboBox() if widget.count():
                yield "choice", name, partial(self._choose, widget)
            case QLineEdit():
                owner = (
                    widget.parent() if isinstance(widget.parent(), QAbstractSpinBox | QComboBox) else widget
                )
                yield "field", owner.accessibleName() or owner.text(), partial(self._type, owner, widget)
            case QSlider():
                yield "slider", name, lambda: QTest.keyClick(widget, self._pick((Key.Key_End, Key.Key_Left)))
            case QAbstractItemView() if not isinstance(widget, QHeaderView):
                for how in ("click", "tick", "double click", "context menu"):
                    yield "list", f"{name}, {how}", partial(self._use_item, widget, how)
            case QTextBrowser():
                for link in re.findall(r'href="(.*?)"', widget.toHtml()):
                    yield "link", link, partial(widget.anchorClicked.emit, QUrl(link))
            case QLabel() if widget.textFormat() == Qt.TextFormat.RichText:
                for link in re.findall(r'href="(.*?)"', widget.text()):
                    yield "link", f"{name} {link}", partial(widget.linkActivated.emit, link)
            case _ if isinstance(widget, QGraphicsView) or _takes_the_mouse(widget):
                for how in ("click", "double click", "drag", "drag a handle", "wheel", "key", "right click"):
                    yield "plot", f"{name}, {how}", partial(self._use_plot, widget, how)

    def _choose(self, box):
        index = self._pick(range(box.count()))
        box.setCurrentIndex(index)
        box.activated.emit(index)

    def _type(self, owner, field):
        if isinstance(owner, QAbstractSpinBox) and self.rng.random() < 0.3:
            QTest.keyClick(owner, self._pick((Key.Key_Up, Key.Key_Down)))
            return
        owner.setFocus()
        field.selectAll()
        QTest.keyClick(owner, Key.Key_Delete)
        QTest.keyClicks(owner, self._pick(NUMBERS if self.rng.random() < 0.7 else ODD_TEXTS))
        # In a dialog, Return would press the default button.
        QTest.keyClick(owner, Key.Key_Return if owner.window() is self.user.window else Key.Key_Tab)

    def _use_item(self, view, how):
        surface = view.viewport()
        points = (QPoint(surface.width() // 2, y) for y in range(5, surface.height(), 10))
        point = self._pick([point for point in points if view.indexAt(point).isValid()] or [QPoint(5, 5)])
        if how == "context menu":
            reason = QContextMenuEvent.Reason.Mouse
            QApplication.sendEvent(surface, QContextMenuEvent(reason, point, surface.mapToGlobal(point)))
            return
        if how == "tick":
            point.setX(view.visualRect(view.indexAt(point)).left() + 9)
        QTest.mouseClick(surface, LEFT, pos=point)
        if how == "double click":
            QTest.mouseDClick(surface, LEFT, pos=point)

    def _use_plot(self, widget, how):
        surface = widget.viewport() if isinstance(widget, QGraphicsView) else widget
        start, end = (
            QPoint(self._pick(range(surface.width())), self._pick(range(surface.height()))) for _ in range(2)
        )
        if how == "drag a handle" and (handles := _handle_points(widget)):
            start = self._pick(handles)
        if how == "key":
            QTest.keyClick(widget, self._pick(PLOT_KEYS))
        elif how == "right click":
            QTest.mouseClick(surface, Qt.MouseButton.RightButton, pos=start)
            reason = QContextMenuEvent.Reason.Mouse
            QApplication.sendEvent(surface, QContextMenuEvent(reason, start, surface.mapToGlobal(start)))
        elif how == "wheel":
            turn_wheel(surface, start)
        elif how == "double click":
            QTest.mouseDClick(surface, LEFT, pos=start)
            QTest.mouseRelease(surface, LEFT, pos=start)
        else:
            self.user.drag(start, start if how == "click" else end, surface, wait=False)

    def _answer_question(self):
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            button = self.rng.choice(box.buttons())
            self._note("question", f"{box.text()} {button.text()}")
            button.click()

    def _open_one(self, _parent, title, _folder, kinds):
        files = [*self._inputs, *sorted(self._outputs.glob("*.eigenscope")) * 3]
        offered = [path for path in files if f"*{path.suffix}" in kinds] or files
        # Now and then the user cancels, or chooses a file of the wrong kind.
        (name,) = self.rng.choices([self.rng.choice(offered), self.rng.choice(files), ""], [8, 1, 1])
        self._note("open dialog", f"{title}, {name}")
        return str(name), ""

    def _open_several(self, *given):
        names = [self._open_one(*given)[0] for _ in range(self.rng.choice((1, 1, 2)))]
        return [name for name in names if name], ""

    def _save(self, _parent, title, _suggestion, kinds):
        name = self.rng.choice(("first", "first", "second", "second", ""))
        kind = self.rng.choice(kinds.split(";;"))
        self._note("save dialog", f"{title}, {name}, {kind}")
        return name and str(self._outputs / name), kind


def _takes_the_mouse(widget):
    return type(widget).__module__.startswith("eigenscope") and "mousePressEvent" in vars(type(widget))


def _handle_points(widget):
    return [
        widget.mapFromScene(
            plot.view.mapViewToScene(QPointF(line.value(), plot.view.viewRect().center().y()))
        )
        for plot in getattr(widget, "plots", ())
        for handles in plot.drag_handles
        for line in handles.lines
        if line.isVisible()
    ]
