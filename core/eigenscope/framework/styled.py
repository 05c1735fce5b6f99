"""A report in its document's style. The window and every export get their figure here."""

from dataclasses import replace
from typing import NamedTuple

from eigenscope.figures.description import Figure
from eigenscope.figures.styling.figure import Parts, Styler
from eigenscope.figures.styling.names import Renamer
from eigenscope.figures.styling.sets import chosen_colour
from eigenscope.figures.styling.style import FigureStyle
from eigenscope.framework.document import Document
from eigenscope.framework.report import Report, Table

_NAME_COLUMNS = ("Set", "System", "Systems", "Run", "Runs")  # besides the first


class StyledReport(NamedTuple):
    report: Report
    parts: Parts | None  # of its figure


def styled_report(document: Document, report: Report, *, zoomed: bool = True) -> StyledReport:
    """`report` is of the document's visible analysis. The window zooms by itself, as the user drags."""
    style, view = document.style, document.view
    styler = Styler(report.figure or Figure(""), style, view, (each.colour for each in report.headlines))
    figure = document.framing.apply(styler.figure) if zoomed else styler.figure
    for_companions = style.with_figure(view, FigureStyle(hidden=style.figure(view).hidden))
    rename = styler.rename
    styled = replace(
        report,
        figure=report.figure and figure,
        companions=tuple(Styler(each, for_companions, view).figure for each in report.companions),
        headlines=tuple(
            replace(
                each,
                name=rename(each.name),
                detail=rename.sentence(each.detail),
                colour=chosen_colour(style, each.colour),
            )
            for each in report.headlines
        ),
        tables=tuple(_renamed(table, rename) for table in report.tables),
        findings=tuple(replace(each, text=rename.sentence(each.text)) for each in report.findings),
    )
    return StyledReport(styled, styler.parts if report.figure else None)


def _renamed(table: Table, rename: Renamer) -> Table:
    if not rename:
        return table
    ways = [
        rename if not at or name in _NAME_COLUMNS else rename.runs for at, name in enumerate(table.columns)
    ]
    rows = (
        tuple(way(cell) if isinstance(cell, str) else cell for cell, way in zip(row, ways, strict=False))
        for row in table.rows
    )
    return replace(table, columns=tuple(map(rename.runs, table.columns)), rows=tuple(rows))
