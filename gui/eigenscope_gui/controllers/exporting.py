"""Saving and copying what the window shows."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain, count
from pathlib import Path

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QGuiApplication, QImage
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QTextBrowser

from eigenscope.base.errors import InputError
from eigenscope.base.files import refuse_to_replace
from eigenscope.base.progress import Progress
from eigenscope.figures.description import Figure, Molecule
from eigenscope.figures.print_style import PrintStyle, suitable_style
from eigenscope.figures.printing import FIGURE_SUFFIXES, save_figure
from eigenscope.framework.document import Document
from eigenscope.framework.report import Export
from eigenscope.framework.styled import styled_report
from eigenscope_gui.dialogs.export import ExportDialog, picture_and_warning
from eigenscope_gui.dialogs.export_all import ExportAllDialog, Offer
from eigenscope_gui.dialogs.files import FileDialogs
from eigenscope_gui.runtime.analysis_runner import AnalysisRunner
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.runtime.preferences import Preferences
from eigenscope_gui.runtime.state import State
from eigenscope_gui.views.page import AnalysisPage
from eigenscope_gui.views.table import TABLE_COPIED


class Exporter(QObject):
    announced = Signal(str)
    failed = Signal(object)
    folder_written = Signal(object)

    def __init__(
        self,
        state: State,
        runner: AnalysisRunner,
        jobs: Jobs,
        dialogs: FileDialogs,
        preferences: Preferences,
        page: AnalysisPage,
    ) -> None:
        super().__init__(page)
        self._state, self._runner, self._jobs = state, runner, jobs
        self._dialogs, self._preferences, self._page = dialogs, preferences, page
        self._job_numbers = count()
        self._last_folder: Path | None = None
        self.dialog: QDialog | None = None

    @property
    def figure(self) -> Figure | None:
        """As it is styled and zoomed; None while it is being recomputed."""
        document, outcome = self._state.document, self._runner.outcome
        if not (document and outcome and outcome.unstyled and self._runner.figure):
            return None
        figure = styled_report(document, outcome.unstyled).report.figure
        assert figure
        if isinstance(figure.scene, Molecule):
            figure = replace(figure, scene=replace(figure.scene, still=self._page.figure.scene.canvas.frame))
        return figure

    @property
    def is_writing(self) -> bool:
        return any(job.lane.startswith("export") for job in self._jobs.visible())

    def export_figure(self) -> None:
        if figure := self.figure:
            dialog = ExportDialog(figure, self._style(figure), self._jobs, self._preferences, self._page)
            dialog.save_asked.connect(self._save_figure)
            self._open(dialog)

    def export_data(self) -> None:
        def write(path: Path, progress: Progress) -> None:
            from eigenscope.figures.data import save_data

            assert figure
            save_data(figure, path, progress)

        if figure := self.figure:
            self.export(Export("Export data", f"{self._stem()}.xvg", (".xvg", ".csv"), write))

    def export_animation(self) -> None:
        from eigenscope.modes.reporting.molecule_exports import animation_export  # 0.1 s of the start

        if figure := self.figure:
            self.export(animation_export(figure))

    def export(self, export: Export) -> bool:
        """Ask for a file name and start writing. Returns False if the user cancelled."""
        if export.as_seen and (figure := self.figure):
            export = export.as_seen(figure, self._style(figure))
        path = self._dialogs.to_save(
            export.label.rstrip("…"), self._start_folder() / export.usual_name, export.suffixes
        )
        if path is None:
            return False
        try:
            refuse_to_replace(path, self._state.project.paths())
        except InputError as error:
            self.failed.emit(error)
            return True
        self._last_folder = path.parent
        self._start(partial(export.write, path), lambda _done: self.announced.emit(f"Saved {path}"))
        return True

    def export_all(self) -> None:
        runner = self._runner
        offers = [
            Offer(each, runner.traits(each), runner.seen(each)) for each in self._state.project.documents
        ]
        self._open(dialog := ExportAllDialog(offers, self._preferences, self._page))
        dialog.export_asked.connect(self._export_chosen)

    def copy(self) -> None:
        """Ctrl+C: the selected text, the table, or else the figure."""
        focused = QApplication.focusWidget()
        if isinstance(focused, QTextBrowser) and focused.textCursor().hasSelection():
            focused.copy()
        elif self._page.command.command.hasFocus():
            self._page.command.command.copy()
        elif self._page.table.isVisible():
            QGuiApplication.clipboard().setText(self._page.table.text())
            self.announced.emit(TABLE_COPIED)
        elif figure := self.figure:
            self._start(partial(picture_and_warning, figure, self._style(figure)), self._copied)

    def _open(self, dialog: QDialog) -> None:
        if self.dialog:
            self.dialog.deleteLater()
        self.dialog = dialog
        dialog.open()

    def _export_chosen(
        self, chosen: list[tuple[Document, list[str]]], suffix: str, preset: PrintStyle
    ) -> None:
        def write(progress: Progress) -> Path:
            from eigenscope.workspace.export_all import export_all

            return export_all(chosen, folder, self._runner.cache, progress, suffix, preset)

        parent = QFileDialog.getExistingDirectory(
            self.dialog, "Export all: a new folder is made in…", str(self._start_folder())
        )
        if parent and self.dialog:
            self.dialog.accept()
            names = chain(["eigenscope-report"], (f"eigenscope-report-{number}" for number in count(2)))
            folder = next(Path(parent, name) for name in names if not Path(parent, name).exists())
            self._start(write, self.folder_written.emit)

    def _copied(self, drawn: tuple[QImage, str]) -> None:
        image, warning = drawn
        QGuiApplication.clipboard().setImage(image)
        self.announced.emit(f"The figure is copied. {warning}".strip())

    def _save_figure(self, figure: Figure, style: PrintStyle, suffix: str) -> None:
        def write(path: Path, progress: Progress) -> None:
            save_figure(figure, path, style, progress)

        export = Export("Export figure", self._stem() + suffix, FIGURE_SUFFIXES, write)
        if self.export(export) and self.dialog:
            self.dialog.accept()

    def _style(self, figure: Figure) -> PrintStyle:
        return replace(suitable_style(figure), camera=self._page.figure.framing.camera)

    def _stem(self) -> str:
        document = self._state.document
        name = next((path.name.partition(".")[0] for path in self._state.main_files), "figure")
        if document and document.main_files[1:] and document.folder:  # no one file speaks for a study
            name = document.folder.name or name
        return f"{name}_{document.analysis.file_stem}" if document else name

    def _start_folder(self) -> Path:
        folder = self._state.document and self._state.document.folder
        beside = [folder / path.name for path in self._state.main_files] if folder else []
        return self._last_folder or self._dialogs.folder_near(beside)

    def _start(self, work: Callable[[Progress], object], done: Callable[..., object]) -> None:
        # Each export gets its own lane, so that it does not cancel an earlier one.
        self._jobs.start(f"export {next(self._job_numbers)}", "Exporting", work, done, self.failed.emit)
