"""The outputs that gmx does not have, and the figures: both come from the report that the window shows."""

from pathlib import Path

from eigenscope.base.progress import UNWATCHED
from eigenscope.cli.run import Run
from eigenscope.figures.data import save_data
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import Report
from eigenscope.modes.reporting.picking import CLICK_HINT


def write_from_report(run: Run, context: Context, flag: str) -> None:
    """By the report's export of the same usual name, if it has one; else the data of its figure."""
    report, usual_name = _report_of(run, context, flag)
    _tell(run, report)
    for export in report.exports:
        if export.usual_name == usual_name:
            export.write(run.output(flag), UNWATCHED)
            return
    assert report.figure is not None
    save_data(report.figure, run.output(flag))


def write_figure(run: Run, context: Context, flag: str, beside: Path) -> None:
    """If -figure is given, the figure of the analysis that has the output `flag`."""
    if run.common.figure:
        from eigenscope.figures.printing import save_figure

        report, _ = _report_of(run, context, flag)
        if report.figure:
            _tell(run, report)
            save_figure(report.figure, run.claim(beside.with_suffix(f".{run.common.figure}")))


def _tell(run: Run, report: Report) -> None:
    run.tell(finding for finding in report.findings if finding != CLICK_HINT)


def _report_of(run: Run, context: Context, flag: str) -> tuple[Report, str | None]:
    owners = {
        output.flag: (analysis, output) for analysis in run.tool.analyses for output in analysis.outputs
    }
    analysis, output = owners[flag]
    return run.tool.report(analysis.key, context), output.usual_name
