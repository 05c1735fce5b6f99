"""A document's outline and reports as the window shows them: with times in the document's unit.

The command line and Python call `Tool.outline` and `Tool.report`, whose numbers keep the files' unit.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import with_unit
from eigenscope.base.times import TimeScale, natural_unit, time_unit
from eigenscope.figures.description import Figure, Molecule, RangeHandle
from eigenscope.figures.units import on_time_scale
from eigenscope.formats.frames import NO_TIMES
from eigenscope.framework.analysis import NO_OUTLINE, Context, Outline, Tool, time_unit_options
from eigenscope.framework.report import Cell, Report, Table

_NAME_WITH_TIME = re.compile(r"\d [fpnµm]?s\b")
_HEADING = re.compile(r"(.*) \((\w+)\)")


def shown_outline(tool: Tool, context: Context) -> Outline:
    outline = tool.outline(context)
    keys = time_unit_options(*tool.options)
    chosen = next(filter(None, map(context.settings.value, keys)), "")
    natural = _natural_unit(outline)
    runs = outline.study.all_runs if outline.study else ()
    names = {*outline.sets, *(run.label for run in runs), *(path.name for path in context.settings.paths())}
    times = TimeScale(
        unit=time_unit(chosen) or natural,
        is_chosen=bool(chosen),
        x_unit=time_unit(outline.x_unit),
        names=tuple(sorted(filter(_NAME_WITH_TIME.search, names))),
    )
    in_words = _for_words(times, outline)
    return replace(
        outline,
        times=times,
        summary=in_words.text(outline.summary),
        findings=_findings(outline.findings, in_words),
        automatic={**outline.automatic, **dict.fromkeys(keys, natural or time_unit(outline.x_unit))},
    )


def shown_report(tool: Tool, key: str, context: Context) -> Report:
    outline = NO_OUTLINE
    with suppress(InputError):  # the analysis says so too, if it needs that input
        outline = shown_outline(tool, context)
    try:
        report = tool.report(key, context)
    except InputError as error:
        raise error.reworded(_for_words(outline.times, outline).text(str(error))) from None
    if not outline.times.unit or report.is_verbatim:
        return report
    times = outline.times if outline.values_are_times else replace(outline.times, derived=report.per_time)
    in_words = _for_words(times, outline)
    return replace(
        report,
        figure=report.figure and _figure(report.figure, times, in_words),
        companions=tuple(_figure(each, times, in_words) for each in report.companions),
        headlines=tuple(
            replace(each, value=in_words.text(each.value), detail=in_words.text(each.detail))
            for each in report.headlines
        ),
        tables=tuple(_table(each, in_words) for each in report.tables),
        findings=_findings(report.findings, in_words),
        actions=tuple(_action(each, in_words) for each in report.actions),
    )


def outline_with_report(outline: Outline, report: Report) -> Outline:
    """With the automatic values of `report`. An option that is dragged along an axis takes its unit."""
    units = {
        key: panel.x.unit
        for panel in (report.figure.panels if report.figure and outline.times.unit else ())
        for handle in (panel.handles if time_unit(panel.x.unit) else ())
        for key in (handle.options if isinstance(handle, RangeHandle) else (handle.option,))
    }
    automatic = {**outline.automatic, **report.automatic}
    return replace(outline, automatic=automatic, times=replace(outline.times, of_options=units))


def _natural_unit(outline: Outline) -> str:
    """None where frames are merely counted, or where the values are times too and would seem converted."""
    is_counted = any(NO_TIMES in finding.text for finding in outline.findings)
    if is_counted or outline.values_are_times or not (outline.latest and time_unit(outline.x_unit)):
        return ""
    return natural_unit(outline.latest, time_unit(outline.x_unit))


def _for_words(times: TimeScale, outline: Outline) -> TimeScale:
    """A value gives its unit once, for the bare numbers of its interval too, so such texts must stay."""
    return TimeScale() if outline.values_are_times else times


def _figure(figure: Figure, times: TimeScale, in_words: TimeScale) -> Figure:
    figure = replace(on_time_scale(figure, times), subtitle=in_words.text(figure.subtitle))
    if not isinstance(scene := figure.scene, Molecule):
        return figure  # whose title may be the file's
    scene = replace(scene, captions=tuple(map(in_words.text, scene.captions)))
    return replace(figure, title=in_words.text(figure.title), scene=scene)


def _findings(findings: Iterable[Finding], times: TimeScale) -> tuple[Finding, ...]:
    return tuple(
        replace(each, text=times.text(each.text), action=each.action and _action(each.action, times))
        for each in findings
    )


def _action(action: Action, times: TimeScale) -> Action:
    return replace(action, label=times.text(action.label))


def _table(table: Table, times: TimeScale) -> Table:
    """A unit is in a column's heading, where it holds for the errors beside it too, or in a cell of a row."""
    if not times.unit:
        return table
    names = list(table.columns)
    rows = [[times.text(cell) if isinstance(cell, str) else cell for cell in row] for row in table.rows]
    for column, name in enumerate(table.columns):
        heading = _HEADING.fullmatch(name)
        if heading and time_unit(heading[2]) and not table.has_errors_in(column):
            own = range(column, column + 1 + table.has_errors_in(column + 1))
            unit = _restate(rows, own, heading[2], times)
            for each in own:
                names[each] = names[each].replace(with_unit("", heading[2]), with_unit("", unit))
    errors = [column for column in range(len(names)) if table.has_errors_in(column)]
    for at in (column for column, name in enumerate(names) if name.startswith("Unit")):
        # It is that of the value and error just before it, or of a pair that is all the rest of the row.
        if at - 1 in errors or (errors == [at + 2] and len(names) == at + 3):
            own = range(at - 2, at) if at - 1 in errors else range(at + 1, at + 3)
            for row in rows:
                row[at] = _restate([row], own, str(row[at]), times)
    return replace(table, columns=tuple(names), rows=tuple(map(tuple, rows)))


def _restate(rows: list[list[Cell]], columns: range, unit: str, times: TimeScale) -> str:
    """Convert those cells in place, and return their new unit."""
    cells = [(row, column) for row in rows for column in columns if not isinstance(row[column], str)]
    values, unit = times.restated((float(row[column]) for row, column in cells), unit)
    for (row, column), value in zip(cells, values, strict=True):
        row[column] = value
    return unit
