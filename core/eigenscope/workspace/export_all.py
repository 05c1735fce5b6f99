"""The figures and data files of some analyses, and a report on them, in one folder."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError
from eigenscope.base.files import atomic_output, refuse_to_replace, write_text
from eigenscope.base.options import declared
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.figures.data import save_data
from eigenscope.figures.framing import Framing
from eigenscope.figures.print_style import PrintStyle, suitable_style
from eigenscope.figures.printing import FIGURE_SUFFIXES, print_findings, render_figure
from eigenscope.formats.tables.csv import write_csv
from eigenscope.framework.analysis import Context, Outline
from eigenscope.framework.document import Document
from eigenscope.framework.relevance import idle_options
from eigenscope.framework.report import Report
from eigenscope.framework.shown import shown_outline, shown_report
from eigenscope.framework.styled import styled_report
from eigenscope.workspace.command_line import equivalent_command
from eigenscope.workspace.html_report import Chapter, Section, html_report

REPORT_NAME = "report.html"


def export_all(
    chosen: Sequence[tuple[Document, Sequence[str]]],
    folder: Path,
    cache: Cache,
    progress: Progress = NO_PROGRESS,
    suffix: str = "pdf",
    preset: PrintStyle | None = None,
) -> Path:
    """Fill `folder` with a subfolder for each document, and return the path of the report.

    Each comes with the keys of its `chosen` analyses. One that cannot be done is named in the report, with
    the reason. Files of an earlier export are replaced one by one, the report last; an input never is.
    """
    suffix = f".{suffix.lower().lstrip('.')}"
    if suffix not in FIGURE_SUFFIXES:
        raise InputError(f"Figures are exported as pdf, svg or png, not as {suffix[1:]!r}.")
    documents = [document for document, _ in chosen]
    if not documents:
        raise InputError("There is nothing to export. Open a file first.")
    inputs = tuple(path for document in documents for path in document.settings.paths())
    steps = _Steps(progress, sum(len(views) for _, views in chosen))
    export = _Export(Path(folder), inputs, cache, steps, suffix, preset)
    report = export.claim(REPORT_NAME)
    chapters = [
        export.chapter(*each, name) for each, name in zip(chosen, _subfolders(documents), strict=True)
    ]
    page = html_report(chapters)
    progress.report("Exporting", 1.0)
    write_text(report, page)
    return report


def _subfolders(documents: Sequence[Document]) -> Iterator[str]:
    """Numbered, so that they differ, and without what some file system would refuse."""
    for number, document in enumerate(documents, 1):
        yield "-".join([str(number), *re.findall(r"\w+", document.title[:50])])


class _Steps(Progress):
    """Shows the work on each analysis as one step of the whole export."""

    def __init__(self, whole: Progress, count: int) -> None:
        super().__init__()
        self._whole, self._count = whole, count
        self.done = 0

    @property
    def cancelled(self) -> bool:
        return self._whole.cancelled

    def report(self, task: str, fraction: float) -> None:
        self._whole.report("Exporting", self.done / self._count)


@dataclass(frozen=True)
class _Export:
    folder: Path
    inputs: tuple[Path, ...]
    cache: Cache
    steps: _Steps
    suffix: str
    preset: PrintStyle | None

    def claim(self, name: str) -> Path:
        """A path that is no input, in a folder that exists."""
        path = self.folder / name
        refuse_to_replace(path, self.inputs)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"Cannot make the folder {path.parent}: {error.strerror or error}.") from error
        return path

    def chapter(self, document: Document, views: Sequence[str], subfolder: str) -> Chapter:
        context = Context(document.settings, self.cache, self.steps)
        try:
            outline = shown_outline(document.tool, context)
        except InputError as error:
            self.steps.done += len(views)
            return Chapter(document.title, Outline(summary=""), (), (("Every analysis", str(error)),))
        traits = document.tool.traits_of(context)
        sections, left_out = [], []
        for analysis in map(document.tool.analysis, views):
            self.steps.report("Exporting", 0)
            shown = replace(document, view=analysis.key)
            try:
                report = styled_report(shown, shown_report(document.tool, analysis.key, context)).report
                pictures = self._pictures(report, shown.framing)
            except InputError as error:
                left_out.append((analysis.title, str(error)))
            else:
                if report.figure:
                    report = replace(report, findings=(*report.findings, *print_findings(report.figure)))
                files = tuple(
                    self._write(report, pictures.get(self.suffix), f"{subfolder}/{analysis.file_stem}")
                )
                idle = idle_options(shown, traits)
                options = tuple(each for each in declared(*analysis.options) if each not in idle)
                sections.append(
                    Section(shown, report, pictures.get(".svg"), equivalent_command(shown), files, options)
                )
            self.steps.done += 1
        return Chapter(document.title, outline, tuple(sections), tuple(left_out))

    def _pictures(self, report: Report, framing: Framing) -> dict[str, bytes]:
        """The figure as it is seen in the window, for its own file and for the report, by suffix."""
        if (figure := report.figure) is None:
            return {}
        style = replace(suitable_style(figure, self.preset), camera=framing.camera)
        return {suffix: render_figure(figure, suffix, style, self.steps) for suffix in {self.suffix, ".svg"}}

    def _write(self, report: Report, picture: bytes | None, stem: str) -> Iterator[str]:
        """Write the files of `report`, and give their names."""
        if report.figure and picture:
            with atomic_output(self.claim(name := stem + self.suffix)) as partial:
                partial.write_bytes(picture)
            yield name
            save_data(report.figure, self.claim(name := f"{stem}.xvg"), self.steps)
            yield name
        for number, table in enumerate(report.tables, 1):
            write_csv(
                self.claim(name := f"{stem}-table{number}.csv"), table.columns, table.by_column(), self.steps
            )
            yield name
