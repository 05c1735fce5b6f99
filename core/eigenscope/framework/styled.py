"""A report in its document's style. The window and every export get their figure here."""

from dataclasses import replace
from typing import NamedTuple

from eigenscope.figures.description import Figure
from eigenscope.figures.styling.figure import Parts, Styler
from eigenscope.figures.styling.sets import Renamer, chosen_colour
from eigenscope.figures.styling.style import FigureStyle
from eigenscope.framework.document import Document
from eigenscope.framework.report import Report, Table

_NAME_COLUMNS = ("Set", "System", "Systems", "Run")  # besides the first


class StyledReport(NamedTuple):
    report: Report
    parts: Parts | None  # of its figure


def styled_report(document: Document, report: Report, *, zoomed: bool = True) -> StyledReport:
    """`report` is of the document's visible analysis. The window zooms by itself, as the user drags."""
    style, view = document.style, document.view
    styler = Styler(report.figure or Figure(""), style, view, (each.colour for each in report.headlines))
    figure = document.framing.apply(styler.figure) if zoomed else styler.figure
    for_companions = style.with_figure(view, FigureStyle(hidden=style.figure(view).hidden))
    styled = replace(
        report,
        figure=report.figure and figure,
        companions=tuple(Styler(each, for_companions, view).figure for each in report.companions),
        headlines=tuple(
            replace(each, name=styler.rename(each.name), colour=chosen_colour(style, each.colour))
            for each in report.headlines
        ),
        tables=tuple(_renamed(table, styler.rename) for table in report.tables),
    )
    return StyledReport(styled, styler.parts if report.figure else None)


def _renamed(table: Table, rename: Renamer) -> Table:
    if not rename:
        return table
    of_names = [not index or name in _NAME_COLUMNS for index, name in enumerate(table.columns)]
    rows = (
        tuple(
            rename(cell) if is_name and isinstance(cell, str) else cell
            for cell, is_name in zip(row, of_names, strict=False)
        )
        for row in table.rows
    )
    return replace(table, rows=tuple(rows))
