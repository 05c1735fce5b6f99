"""The Results tab: headlines, findings with their one-click remedies, and the detail folded under them."""

from collections.abc import Sequence
from dataclasses import replace

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QGuiApplication, QTextBlockFormat, QTextCursor
from PySide6.QtWidgets import QTextBrowser

from eigenscope.base.findings import Finding
from eigenscope.base.labels import counted, to_html
from eigenscope.base.options import find_option
from eigenscope.base.specs import File
from eigenscope.framework.document import Document
from eigenscope.framework.report import Headline, Table
from eigenscope_gui.views.table import TABLE_COPIED, spreadsheet_text
from eigenscope_gui.widgets.incremental import Steps
from eigenscope_gui.widgets.parts import content_height, updates_paused
from eigenscope_gui.widgets.theme import theme
from eigenscope_gui.widgets.wording import Mention, in_words, with_options

_FIRST_HEADLINES = 4  # the others can be folded, so that a warning is never pushed out of sight
_MAX_LINES = 24  # of headlines or of a table: Qt lays out rich text on the window's thread, slowly
_MAX_COLUMNS = 14  # for the same reason; Copy gives the whole table
_NARROW_CHARACTERS = 85  # in a narrower pane, a headline's detail gets a line of its own
_LONGEST_UNBROKEN = 36  # characters; a longer name or value may wrap, so that it does not widen the table
_GAP = "&nbsp;" * 3  # after a cell: padding by a style makes Qt three times as slow
_LATER, _NOTES, _DETAILS, _FIRST_TABLE = "later", "notes", "details", "table0"  # names of folds
_CROWDED = ((), (_LATER,), (_LATER, _NOTES))  # what is folded for lack of room, step by step
_CROWDED_AND_NARROW = (*_CROWDED, (_LATER, _NOTES, _DETAILS))  # there details take lines of their own
_CROWDED_WITHOUT_HEADLINES = ((), (_NOTES,), (_FIRST_TABLE,), (_FIRST_TABLE, _NOTES))
_UNSEEN = "results: choose fewer sets to see them"


class ResultsPane(QTextBrowser):
    action_chosen = Signal(object)  # an Action
    file_asked = Signal(str)
    option_asked = Signal(str)
    announced = Signal(str)
    folded = Signal()  # or unfolded, by the user

    def __init__(self) -> None:
        super().__init__(openLinks=False)
        self.setAccessibleName("Results")
        self.setTabChangesFocus(True)
        self.document().setDocumentMargin(8)
        self._headlines: Sequence[Headline] = ()
        self._findings: Sequence[Finding] = ()
        self._tables: Sequence[Table] = ()
        self._document: Document | None = None
        self._choices: dict[tuple[str, str, str], bool] = {}  # is it unfolded: by tool, view and fold
        self._folds: dict[str, bool] = {}  # those on show
        self.anchorClicked.connect(self._follow_link)

    @property
    def _has_unfolded(self) -> bool:
        """Whether the user has asked for something that is on show."""
        return any(self._is_open(name, False) for name in self._folds)

    @property
    def _is_narrow(self) -> bool:
        return self.width() < _NARROW_CHARACTERS * self.fontMetrics().averageCharWidth()

    def take(
        self,
        headlines: Sequence[Headline],
        findings: Sequence[Finding],
        tables: Sequence[Table],
        document: Document,
    ) -> None:
        self._tables, self._document = tables, document
        shown = (replace(each, detail=in_words(each.detail, document)) for each in headlines[:_MAX_LINES])
        self._headlines = [*shown, *headlines[_MAX_LINES:]]
        self._findings = sorted(findings, key=lambda finding: finding.level != "warning")

    def write(self, room: int, *, keep_place: bool = False) -> Steps:
        """Folds more and more until the rest fits in `room` pixels."""
        position = self.verticalScrollBar().value() * (keep_place and self._has_unfolded)
        steps = _CROWDED_AND_NARROW if self._is_narrow else _CROWDED
        with updates_paused(self.viewport()):
            for crowded in steps if self._headlines else _CROWDED_WITHOUT_HEADLINES:
                self.setHtml(self._summary(crowded))
                if content_height(self) + self._answer_height() <= room:
                    break
            for index, table in enumerate(self._tables):
                if self._folds[_fold_of(index)]:
                    yield
                    self._append(_table(index, table))
            self.verticalScrollBar().setValue(position)

    def clear(self) -> None:
        super().clear()
        self._document, self._tables = None, ()

    def _answer_height(self) -> int:
        """About that of the table that stands in for headlines, with its title and column names."""
        if self._headlines or not self._folds.get(_FIRST_TABLE):
            return 0
        return (len(self._tables[0].rows) + 2) * (self.fontMetrics().lineSpacing() + 2) + 10

    def _is_open(self, fold: str, usually: bool) -> bool:
        document = self._document
        return self._choices.get((document.tool.key, document.view, fold), usually) if document else usually

    def _summary(self, crowded: tuple[str, ...]) -> str:
        """The headlines, the findings, and a line of what can be unfolded."""
        if self._document is None:
            return ""
        headlines, findings = self._headlines, list(enumerate(self._findings))
        first = _FIRST_HEADLINES if len(headlines) > _FIRST_HEADLINES + 1 else len(headlines)
        # The first finding is the verdict, and is never folded.
        notes = [each for each in findings[1:] if each[1].level == "note"]
        titles = {}
        if _LATER in crowded and headlines[first:]:
            titles[_LATER] = f"{len(headlines) - first} more results"
        if _NOTES in crowded and notes:
            titles[_NOTES] = counted(len(notes), "note")
        if _DETAILS in crowded and self._findings and any(each.detail for each in headlines):
            titles[_DETAILS] = "Details"
        titles |= {_fold_of(index): table.title for index, table in enumerate(self._tables)}
        # Without a headline, the first table is the answer.
        answer = None if headlines or _FIRST_TABLE in crowded else _FIRST_TABLE
        self._folds = {name: self._is_open(name, name == answer) for name in titles}
        narrow = self._is_narrow
        if not self._folds.get(_DETAILS, True):
            headlines = [replace(each, detail="") for each in headlines]
        if _LATER not in titles:
            first = len(headlines)
        links = (
            _link(f"fold:{name}", f"{'▾' if self._folds[name] else '▸'} {title}", bold=False)
            for name, title in titles.items()
        )
        parts = [
            _headlines(headlines[: min(first, _MAX_LINES)], narrow),
            _more_note(first - _MAX_LINES, _UNSEEN),
            _findings(
                [each for each in findings if _NOTES not in titles or each not in notes], self._document
            ),
            f'<p style="margin:4px 0 0 0">{f"{_GAP}&nbsp; ".join(links)}</p>' if titles else "",
        ]
        if self._folds.get(_LATER):
            parts += (
                _headlines(headlines[first:_MAX_LINES], narrow),
                _more_note(len(headlines) - _MAX_LINES, _UNSEEN),
            )
        if self._folds.get(_NOTES):
            parts.append(_findings(notes, self._document))
        return "".join(parts)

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
        if link.scheme() == "fold":
            if (document := self._document) and link.path() in self._folds:
                self._choices[document.tool.key, document.view, link.path()] = not self._folds[link.path()]
                self.folded.emit()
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


def _fold_of(table: int) -> str:
    return f"table{table}"


def _link(target: str, text: str, *, bold: bool = True) -> str:
    unbroken = to_html(text).replace(" ", "&nbsp;")
    style = f"color:{theme().accent}; text-decoration:none{'; font-weight:700' * bold}"
    return f'<a href="{target}" style="{style}">{unbroken}</a>'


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
            + ('</tr><tr><td></td><td colspan="2"' if narrow and headline.detail else "<td")
            + f' style="color:{theme().muted}">{to_html(headline.detail)}</td>'
            + "</tr>"
        )

    rows = "".join(map(line, headlines))
    return f'<table cellspacing="0" cellpadding="1" style="margin-bottom:4px">{rows}</table>' if rows else ""


def _findings(findings: Sequence[tuple[int, Finding]], document: Document) -> str:
    def piece(part: str | Mention, colour: str) -> str:
        if isinstance(part, str):
            return to_html(part)
        return f'<a href="option:{part.option}" style="color:{colour}">{to_html(part.text)}</a>'

    rows = []
    for index, finding in findings:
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
