"""The Results tab: headlines, findings with their one-click remedies, and tables."""

from collections.abc import Sequence
from typing import Any

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QGuiApplication, QTextBlockFormat, QTextCursor
from PySide6.QtWidgets import QTextBrowser

from eigenscope.base.findings import Finding
from eigenscope.base.labels import to_html
from eigenscope.base.options import Option, find_option
from eigenscope.base.specs import File
from eigenscope.framework.document import Document
from eigenscope.framework.report import Headline, Table
from eigenscope_gui.views.table import TABLE_COPIED, spreadsheet_text
from eigenscope_gui.views.wording import with_options
from eigenscope_gui.widgets.incremental import Steps
from eigenscope_gui.widgets.parts import updates_paused
from eigenscope_gui.widgets.theme import theme

_HEADLINES_BEFORE_FINDINGS = 4  # so that a warning is never pushed out of sight
_MAX_LINES = 24  # of headlines or of a table: Qt lays out rich text on the window's thread, slowly
_MAX_COLUMNS = 14  # for the same reason; Copy gives the whole table
_NARROW_CHARACTERS = 170  # in a narrower window, a headline's detail gets a line of its own
_LONGEST_UNBROKEN = 36  # characters; a longer name or value may wrap, so that it does not widen the table
_GAP = "&nbsp;" * 3  # after a cell: padding by a style makes Qt three times as slow


class ResultsPane(QTextBrowser):
    action_chosen = Signal(object)  # an Action
    file_asked = Signal(str)
    option_asked = Signal(str)
    announced = Signal(str)

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Results")
        self.setTabChangesFocus(True)
        self.document().setDocumentMargin(8)
        self._findings: Sequence[Finding] = ()
        self._tables: Sequence[Table] = ()
        self.anchorClicked.connect(self._follow_link)

    def show_results(
        self,
        headlines: Sequence[Headline],
        findings: Sequence[Finding],
        tables: Sequence[Table],
        document: Document,
    ) -> Steps:
        self._findings = sorted(findings, key=lambda finding: finding.level != "warning")
        self._tables = tables
        is_split = findings and len(headlines) > _HEADLINES_BEFORE_FINDINGS + 1
        first = _HEADLINES_BEFORE_FINDINGS if is_split else len(headlines)
        narrow = self.window().width() < _NARROW_CHARACTERS * self.fontMetrics().averageCharWidth()
        parts = [
            _headlines(headlines[: min(first, _MAX_LINES)], narrow),
            _findings(self._findings, document),
            _headlines(headlines[first:_MAX_LINES], narrow),
            _more_note(len(headlines) - _MAX_LINES, "results: choose fewer sets to see them"),
        ]
        position = self.verticalScrollBar().value()
        with updates_paused(self.viewport()):
            self.setHtml("".join(parts))
            for index, table in enumerate(tables):
                yield
                self._append(_table(index, table))
            self.verticalScrollBar().setValue(position)

    def _append(self, html: str) -> None:
        """Append `html` in a new block. Qt would otherwise merge its first paragraph into the last one."""
        end, spaced = QTextCursor(self.document()), QTextBlockFormat()
        end.movePosition(QTextCursor.MoveOperation.End)
        if not self.document().isEmpty():
            end.insertBlock()
        first = end.position()
        end.insertHtml(html)
        end.setPosition(first)
        spaced.setTopMargin(8)
        spaced.setBottomMargin(2)
        end.setBlockFormat(spaced)

    def _follow_link(self, link: QUrl) -> None:
        if link.scheme() == "option":
            self.option_asked.emit(link.path())
            return
        index = int(link.path())
        if link.scheme() == "act":
            self.action_chosen.emit(self._findings[index].action)
        elif link.scheme() == "choose":
            self.file_asked.emit(self._findings[index].option)
        else:
            table = self._tables[index]
            QGuiApplication.clipboard().setText(spreadsheet_text((table.columns, *table.rows)))
            self.announced.emit(TABLE_COPIED)


def _link(target: str, text: str) -> str:
    unbroken = to_html(text).replace(" ", "&nbsp;")
    return f'<a href="{target}" style="color:{theme().accent}; text-decoration:none"><b>{unbroken}</b></a>'


def _headlines(headlines: Sequence[Headline], narrow: bool) -> str:
    def cell(text: str, tag: str = "span") -> str:
        start = '<td style="white-space:nowrap">' if len(text) < _LONGEST_UNBROKEN else "<td>"
        return f"{start}<{tag}>{to_html(text)}</{tag}>{_GAP}</td>"

    def line(headline: Headline) -> str:
        swatch = "" if headline.colour is None else "■&nbsp;"
        return (
            f'<tr><td style="color:{theme().colour(headline.colour).name()}">{swatch}</td>'
            + cell(headline.name)
            + cell(headline.value, "b")
            + ('</tr><tr><td></td><td colspan="2"' if narrow else "<td")
            + f' style="color:{theme().muted}">{to_html(headline.detail)}</td>'
            + "</tr>"
        )

    rows = "".join(map(line, headlines))
    return f'<table cellspacing="0" cellpadding="1" style="margin-bottom:4px">{rows}</table>' if rows else ""


def _findings(findings: Sequence[Finding], document: Document) -> str:
    def piece(part: str | Option[Any], colour: str) -> str:
        if not isinstance(part, Option):
            return to_html(part)
        return f'<a href="option:{part}" style="color:{colour}">{to_html(part.spec.label)}</a>'

    rows = []
    for index, finding in enumerate(findings):
        sign, colour = ("⚠", theme().warning) if finding.level == "warning" else ("•", theme().muted)
        text = "".join(piece(part, colour) for part in with_options(finding.text, document))
        rows.append(
            f'<tr style="color:{colour}"><td width="16">{sign}</td>'
            f"<td>{text} &nbsp;{_remedy(index, finding)}</td></tr>"
        )
    return f'<table cellspacing="0" cellpadding="1">{"".join(rows)}</table>' if rows else ""


def _remedy(index: int, finding: Finding) -> str:
    if finding.action:
        return _link(f"act:{index}", finding.action.label)
    if finding.option and isinstance(find_option(finding.option).spec, File):
        return _link(f"choose:{index}", "Choose…")
    return ""


def _table(index: int, table: Table) -> str:
    def line(cells: Sequence[str], style: str) -> str:
        starts = ('<td align="right">' if column and numeric[column] else "<td>" for column in columns)
        texts = (f"{start}{to_html(cell)}{_GAP}</td>" for start, cell in zip(starts, cells, strict=True))
        return f"<tr{style}>{''.join(texts)}</tr>"

    shown = table.rows[:_MAX_LINES]
    columns = range(min(len(table.columns), _MAX_COLUMNS))
    numeric = [any(not isinstance(row[column], str) for row in shown) for column in columns]
    copy = _link(f"copy:{index}", "Copy")
    heading = line(table.columns[:_MAX_COLUMNS], f' style="color:{theme().muted}"')
    body = "".join(line([table.text(row, column) for column in columns], "") for row in range(len(shown)))
    return (
        f"<p><b>{to_html(table.title)}</b> &nbsp; {copy}</p>"
        f'<table cellspacing="0" cellpadding="1">{heading}{body}</table>'
        + _more_note(len(table.rows) - _MAX_LINES, "rows, which Copy includes")
        + _more_note(len(table.columns) - _MAX_COLUMNS, "columns, which Copy includes")
    )


def _more_note(count: int, what: str) -> str:
    return f'<p style="margin:0; color:{theme().muted}">… and {count} more {what}.</p>' if count > 0 else ""
