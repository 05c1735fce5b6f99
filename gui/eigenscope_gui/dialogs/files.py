"""Asking for file names."""

import sys
from collections.abc import Iterable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog, QMessageBox, QWidget

from eigenscope_gui.runtime.preferences import Preferences
from eigenscope_resources import EXAMPLES

Answer = QMessageBox.StandardButton

ANY_FILE = "All files (*)"
# Files are known by their content, so no name is hidden until the user narrows the list.
_KINDS = (
    ANY_FILE,
    "Energies and tables (*.edr *.xvg *.csv *.tsv *.dat *.txt *.traj *.xst COLVAR* *.colvar)",
    "Logs of LAMMPS, Amber and NAMD (*.log log.* *.out *.mdout mdout*)",
    "Matrices (*.xpm)",
)


class FileDialogs:
    def __init__(self, window: QWidget, preferences: Preferences) -> None:
        self._window, self._preferences = window, preferences

    def folder_near(self, paths: Iterable[Path]) -> Path:
        """The folder for a dialog to start in: that of `paths`, else that of a recent file."""
        for path in (*paths, *self._preferences.recent_files()):
            if not path.is_relative_to(EXAMPLES) and path.parent.is_dir():
                return path.parent
        # Started from an icon, the program stands in the system's own folders.
        here = Path.cwd()
        is_foreign = here in (here.parent, Path(sys.executable).parent) or here.name.lower() == "system32"
        return Path.home() if is_foreign else here

    def to_open(self, title: str, folder: Path, kinds: str = ANY_FILE) -> Path | None:
        name, _ = QFileDialog.getOpenFileName(self._window, title, str(folder), kinds)
        return Path(name) if name else None

    def several_to_open(self, title: str, folder: Path, kinds: str = ";;".join(_KINDS)) -> list[Path]:
        names, _ = QFileDialog.getOpenFileNames(self._window, title, str(folder), kinds)
        return [Path(name) for name in names]

    def folder_to_open(self, folder: Path) -> Path | None:
        name = QFileDialog.getExistingDirectory(self._window, "Open a folder of runs", str(folder))
        return Path(name) if name else None

    def to_save(self, title: str, suggestion: Path, suffixes: tuple[str, ...]) -> Path | None:
        """Ask for a path that ends in one of `suffixes`. The suggestion's suffix is offered first."""
        kinds = {f"{suffix[1:].upper()} (*{suffix})": suffix for suffix in (suggestion.suffix, *suffixes)}
        name, kind = QFileDialog.getSaveFileName(self._window, title, str(suggestion), ";;".join(kinds))
        if not name:
            return None
        path, chosen = Path(name), kinds.get(kind, suggestion.suffix)
        if path.suffix.lower() not in kinds.values():
            path = path.with_name(path.name + chosen)
        elif path.name == suggestion.name:  # the name was not edited, so the chosen file type decides
            path = path.with_suffix(chosen)
        # The file dialog has asked about replacing only the name that was typed.
        if path != Path(name) and path.exists() and not confirm(self._window, title, f"Replace {path.name}?"):
            return None
        return path


def ask(parent: QWidget, title: str, question: str, buttons: Answer) -> int:
    """In plain text, since a question may hold a file's name."""
    box = QMessageBox(QMessageBox.Icon.Question, title, question, buttons, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    answer = box.exec()
    box.deleteLater()
    return answer


def confirm(parent: QWidget, title: str, question: str) -> bool:
    return ask(parent, title, question, Answer.Yes | Answer.No) == Answer.Yes


def of_kind(name: str, suffixes: Iterable[str]) -> str:
    return f"{name} ({' '.join(f'*{suffix}' for suffix in suffixes)});;{ANY_FILE}"
