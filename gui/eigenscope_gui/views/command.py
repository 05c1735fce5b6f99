"""The Command tab: the command line that gives what is shown, and a field that takes one."""

import sys
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase, QGuiApplication, QShowEvent
from PySide6.QtWidgets import QComboBox, QFrame, QLineEdit, QPlainTextEdit

from eigenscope.base.progress import Progress
from eigenscope.framework.document import Document
from eigenscope.workspace.shells import SHELLS, Shell, usual_shell
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.widgets.parts import button, column, error_message, row, with_role
from eigenscope_gui.widgets.shortcuts import WindowShortcuts


class CommandPane(QFrame):
    pasted = Signal(str)
    announced = Signal(str)

    def __init__(self, jobs: Jobs, platform: str = sys.platform) -> None:
        super().__init__()
        with_role(self, "surface")
        self._jobs = jobs
        self._document: Document | None = None
        self.command = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.command.setAccessibleName("Equivalent command")
        self.command.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.command.setMinimumHeight(30)
        self.entry = QLineEdit(
            placeholderText="Paste a gmx analyze, anaeig or covar line here. It is read, never run."
        )
        self.entry.setAccessibleName("Command to read")
        WindowShortcuts(self.entry, self.entry.hasSelectedText, self.entry.isModified)
        self.entry.returnPressed.connect(self._submit)
        self.shell = QComboBox(self)
        self.shell.setAccessibleName("Shell")
        self.shell.setToolTip("The shell that the command is quoted for")
        for shell, name in SHELLS.items():
            self.shell.addItem(name, shell)
        self.shell.setCurrentIndex(self.shell.findData(usual_shell(platform)))
        self.shell.setVisible(platform == "win32")
        self.shell.currentIndexChanged.connect(self._refresh)
        buttons = row(button("Copy", self._copy), self.shell, self.entry, button("Set up", self._submit))
        self.setLayout(column(self.command, buttons, margins=(6, 4, 8, 8), spacing=4))

    def show_document(self, document: Document) -> None:
        self._document = document
        if self.isVisible():
            self._refresh()

    def showEvent(self, _event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        self.command.clear()
        if self._document is not None:
            self._jobs.start(
                "command",
                "",
                partial(_command_for, self._document, self.shell.currentData()),
                self.command.setPlainText,
                lambda error: self.command.setPlainText(f"# {error_message(error)}"),
            )

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self.command.toPlainText())
        self.announced.emit("The command is copied.")

    def _submit(self) -> None:
        if self.entry.text().strip():
            self.entry.setModified(False)
            self.pasted.emit(self.entry.text())


def _command_for(document: Document, shell: Shell, _progress: Progress) -> str:
    from eigenscope.workspace.command_line import equivalent_command

    return equivalent_command(document, with_folder=True, shell=shell)
