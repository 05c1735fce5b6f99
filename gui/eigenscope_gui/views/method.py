"""The Method tab: the formula, how to read the plot, and the papers."""

import html
from functools import partial

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QImage, QShowEvent, QTextDocument
from PySide6.QtWidgets import QTextBrowser

from eigenscope.base.labels import to_html
from eigenscope.base.progress import Progress
from eigenscope.framework.analysis import Method
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.widgets.formulas import formula_image
from eigenscope_gui.widgets.theme import theme


class MethodPane(QTextBrowser):
    written = Signal()  # unlike at `textChanged`, the text then has its height

    def __init__(self, jobs: Jobs) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Method")
        self.setTabChangesFocus(True)
        self.document().setDocumentMargin(8)
        self._jobs = jobs
        self._method: Method | None = None
        self._shown: object = None

    def show_method(self, method: Method) -> None:
        self._method = method
        if self.isVisible():
            self._refresh()

    def showEvent(self, _event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        method = self._method
        if method is None or self._shown == (method, theme()):
            return
        self._shown = (method, theme())
        self._write(method, [])
        self._jobs.start(
            "method",
            "",
            partial(_formula_images, method, theme().text, self.devicePixelRatioF()),
            partial(self._write, method),
            lambda _error: self.append(html.escape("   ".join(method.formulas))),
        )

    def _write(self, method: Method, formulas: list[QImage]) -> None:
        pictures = []
        for formula in formulas:
            address = f"formula:{formula.cacheKey()}"
            self.document().addResource(QTextDocument.ResourceType.ImageResource, QUrl(address), formula)
            size = formula.deviceIndependentSize().toSize()
            pictures.append(
                f'<img src="{address}" width="{size.width()}" height="{size.height()}" align="middle">'
            )
        papers = "<br>".join(map(to_html, method.papers))
        self.setHtml(
            f'<p style="margin:0 0 6px 0">{(" " + "&nbsp;" * 8 + " ").join(pictures)}</p>'
            f'<p style="margin:0 0 6px 0">{to_html(method.reading)}</p>'
            f'<p style="margin:0; color:{theme().muted}">{papers}</p>'
        )
        self.written.emit()


def _formula_images(method: Method, colour: str, ratio: float, _progress: Progress) -> list[QImage]:
    return [formula_image(each, colour, ratio) for each in method.formulas]
