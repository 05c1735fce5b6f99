"""Outputs and figures made from the report that the window shows. gmx's own layouts override them."""

from collections.abc import Iterable
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.labels import to_plain
from eigenscope.cli.call import Call
from eigenscope.figures.data import save_data
from eigenscope.formats.tables.csv import write_csv
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import CLICK_HINT, Headline, Report


def write_from_report(call: Call, context: Context, flag: str) -> None:
    """The report's export of the same usual name, else its figure's data, else its table.

    The headlines are printed, and for a flag that takes no file the tables too.
    """
    report, usual_name = _report_of(call, context, flag)
    exports = [export for export in report.exports if export.usual_name == usual_name]
    say_headlines(call, report.headlines)
    if usual_name is None:
        _print_tables(call, report)
    elif exports:
        exports[0].write(call.output(flag), context.progress)
    elif report.figure:
        save_data(report.figure, call.output(flag))
    elif report.tables and call.named(flag).suffix.lower() == ".csv":
        write_csv(call.output(flag), report.tables[0].columns, report.tables[0].by_column())
    else:
        raise InputError(
            f"{flag} has no plot to write.{' Name a .csv file for its table.' * bool(report.tables)}"
        )


def write_figure(call: Call, context: Context, flag: str, beside: Path) -> None:
    """If -figure is given, the figure of the analysis that has the output `flag`."""
    if call.common.figure and (figure := _report_of(call, context, flag)[0].figure):
        call.print_figure(figure, beside)


def say_headlines(call: Call, headlines: Iterable[Headline]) -> None:
    """With the minus sign that scripts can read."""
    for each in headlines:
        detail = f" ({each.detail.replace(' · ', '; ')})" if each.detail else ""
        call.say(to_plain(f"{each.name}: {each.value}{detail}").replace("−", "-"))


def _print_tables(call: Call, report: Report) -> None:
    for table in report.tables:
        rows = ([table.text(row, at) for at in range(len(table.columns))] for row in range(len(table.rows)))
        call.say(table.title, *(to_plain("\t".join(cells)) for cells in (table.columns, *rows)))


def _report_of(call: Call, context: Context, flag: str) -> tuple[Report, str | None]:
    by_flag = {output.flag: (each, output) for each in call.tool.analyses for output in each.outputs}
    analysis, output = by_flag[flag]
    report = call.tool.report(analysis.key, context)
    call.tell(finding for finding in report.findings if finding != CLICK_HINT)
    return report, output.usual_name
