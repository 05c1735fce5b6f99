"""No sequence of uses of the controls raises an exception or leaves the window out of step with its state.

For other walks than the usual ones: EIGENSCOPE_WALK_SEEDS="7 8 9" pytest tests/gui/test_random_walk.py
Some steps race a running job, so a seed does not always repeat its walk. A failure lists the steps taken.
"""

import os
import shutil

import numpy as np
import pytest
from PySide6.QtWidgets import QApplication, QCheckBox, QFileDialog, QLabel, QLineEdit

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.specs import Choice, File
from eigenscope.workspace.projects import read_project
from eigenscope_gui.docks.option_row import OptionRow
from eigenscope_gui.widgets.parts import error_message, literal
from eigenscope_resources import EXAMPLES
from support.reports import data_file
from support.walk import Walker
from support.window import PEPTIDE

SEEDS = [int(word) for word in os.environ.get("EIGENSCOPE_WALK_SEEDS", "0 1 2").split()]
STEPS = 150
MAX_STEPS = 1500  # a walk goes on past STEPS until it has reached all of the following
CONTROLS = {"menu", "button", "field", "choice", "tab", "list", "link", "plot"}
DIALOGS = {"ExportDialog", "QMessageBox", "QMenu", "question", "open dialog", "save dialog"}
INTERNAL_ERROR = error_message(RuntimeError()).partition("(")[0]


@pytest.fixture
def inputs(tmp_path):
    """The first is a table, the second eigenvectors and the third a study: walks start from them in turn."""
    folder = tmp_path / "inputs"
    folder.mkdir()
    time, columns = 0.5 * np.arange(300), np.random.default_rng(0).normal(size=(3, 300))
    columns[0] += 20 * np.exp(-time / 5)  # which raises a finding that offers a remedy
    (folder / "words.txt").write_text("no numbers here\n")
    for name in ("eigenvec.trr", "eigenval.xvg", "topol.tpr", "run1.xtc"):
        shutil.copy(PEPTIDE / name, folder)
    shutil.copy(EXAMPLES / "water/hbond_kinetics.xvg", folder)
    first = [data_file(folder / "a.xvg", time, *columns, units=["nm", "nm", "K"]), folder / "eigenvec.trr"]
    for index, run in enumerate(("wt/rep1", "wt/rep2", "mut/rep1", "mut/rep2")):
        (folder / "study" / run).mkdir(parents=True)
        data_file(
            folder / "study" / run / "a.xvg", time, *np.roll(columns, index, 0), units=["nm", "nm", "K"]
        )
    first.append(folder / "study")
    return [*first, *sorted(set(folder.iterdir()) - set(first))]


def contents(project):
    """What undo restores. The tab and the zoom are no steps of their own."""
    return [(document.tool.key, document.settings, document.style) for document in project.documents]


def stored(project):
    """All that a project file holds, in a form in which pytest can point to a difference."""
    parts = {"current": project.current}
    for index, document in enumerate(project.documents):
        fields = vars(document) | document.settings.values() | {"tool": document.tool.key}
        del fields["settings"]
        parts |= {(index, str(name)): value for name, value in fields.items()}
    return parts


def computed_from(document):
    return (
        document.tool.key,
        document.view,
        document.settings.only(*document.analysis.options, *document.tool.inputs),
    )


class Checks:
    """What must hold of one window."""

    def __init__(self, user):
        self.user, self.window, self.state = user, user.window, user.state
        self._start = contents(self.state.project)
        self.state.changed.connect(self._note_start)
        self.window.runner.finished.connect(self._outcome_is_current)
        self.window.projects.saved.connect(self._file_holds_the_project)

    def _note_start(self):
        if not (self.state.undo_stack or self.state.redo_stack):  # a project was opened, or a new one begun
            self._start = contents(self.state.project)

    def _outcome_is_current(self, outcome):
        if not isinstance(outcome.error, InputError | Cancelled | None):
            raise outcome.error
        assert computed_from(outcome.document) == computed_from(self.state.document)

    def _file_holds_the_project(self, path):
        assert stored(read_project(path)) == stored(self.state.project)

    def no_internal_error_is_shown(self):
        texts = [label.text() for label in self.window.findChildren(QLabel)]
        assert not [
            text for text in (*texts, self.user.page.command.command.toPlainText()) if INTERNAL_ERROR in text
        ]

    def the_page_shows_the_state(self):
        page, document, outcome = self.user.page, self.state.document, self.window.runner.outcome
        assert self.window.welcome.isVisible() == (document is None) != page.isVisible()
        if document is None:
            return
        assert document.title in self.window.windowTitle()
        assert page.tabs.bar.tabText(page.tabs.bar.currentIndex()) == literal(document.analysis.title)
        assert computed_from(outcome.document) == computed_from(document)
        assert page.figure.isVisible() == (outcome.drawing is not None)
        assert page.results.isEnabled() and not page.figure.updating.isVisible()
        assert "Working on" not in self.user.message
        if outcome.drawing is None:
            return
        assert page.figure.drawing is outcome.drawing and page.figure.framing == document.framing
        assert page.pages.updatesEnabled() and page.results.viewport().updatesEnabled()
        assert outcome.document.style == document.style
        if panels := document.framing.apply(outcome.drawing.on_screen).panels:
            assert page.figure.panels.viewport().updatesEnabled()
            for plot, panel in zip(self.user.plots, panels, strict=True):
                assert [each.layer for each in plot.layers] == list(panel.layers)
                assert [scale.log for scale in plot.scales] == [panel.x.log, panel.y.log]

    def the_docks_show_the_state(self):
        project, tree = self.state.project, self.window.data.tree
        if project.document is None:
            return
        assert tree.topLevelItemCount() == len(project.documents)
        selected = tree.currentItem()
        while selected.parent():
            selected = selected.parent()
        assert selected is tree.topLevelItem(project.current)
        outline = self.window.runner.outcome.outline
        for row in self.window.options.findChildren(OptionRow):
            if not row.isVisible() or row.problem.isVisible():  # refused text stays, with the reason
                continue
            editor, spec, value = row.editor, row.option.spec, project.document.settings.value(row.option)
            assert row.reset.isVisible() == (value != row.option.in_window), row.option
            if isinstance(editor, QCheckBox):
                assert editor.isChecked() == value, row.option
            elif isinstance(spec, Choice):
                assert spec.choices.get(value, spec.automatic) in editor.currentText(), row.option
            elif not isinstance(spec, File):
                text = (editor.findChild(QLineEdit) or editor).text()
                spec = outline.spec_of(row.option) if outline else spec  # with the unit of time
                assert spec.parse(text.strip() or spec.automatic or "") == value, row.option

    def undo_and_redo_reach_both_ends(self):
        actions, end, count = self.window.menus.actions, contents(self.state.project), 0
        while actions["undo"].isEnabled():
            actions["undo"].trigger()
            count += 1
        assert contents(self.state.project) == self._start
        for _ in range(count):
            actions["redo"].trigger()
        assert contents(self.state.project) == end


def walk(walker, new_user, first_file, raised):
    walker.user = new_user()
    checks = Checks(walker.user)
    walker.user.open(first_file)
    for count in range(1, MAX_STEPS):
        if count % 50 == 25:  # or a walk might never find that page
            walker.steps.append("turn to the Style page")
            walker.user.window.right_pages.show_page(walker.user.window.style_page)
        walker.step()
        if not walker.user.window.isVisible():  # after Quit
            walker.user = new_user()
            checks = Checks(walker.user)
        if count % 30 == 0 and walker.front() is walker.user.window:
            walker.steps.append("undo everything, and redo it")
            checks.undo_and_redo_reach_both_ends()
        if walker.rng.random() < 0.25:
            walker.steps[-1] += " (without waiting)"
            for _ in range(walker.rng.randrange(4)):
                QApplication.processEvents()
        else:
            walker.wait()
            checks.the_page_shows_the_state()
            checks.the_docks_show_the_state()
        if raised:
            raise raised[0][1]
        checks.no_internal_error_is_shown()
        if count >= STEPS and walker.reached.keys() >= CONTROLS | DIALOGS and walker.user.state.document:
            break
    assert not (CONTROLS | DIALOGS) - walker.reached.keys()
    walker.close_dialogs()
    walker.wait()
    checks.undo_and_redo_reach_both_ends()


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_walk_keeps_the_window_in_step_with_its_state(
    seed, new_user, inputs, tmp_path, monkeypatch, qtbot
):
    (tmp_path / "outputs").mkdir()
    walker = Walker(seed, inputs, tmp_path / "outputs", monkeypatch)
    try:
        with qtbot.captureExceptions() as raised:  # in slots and paints
            walk(walker, new_user, inputs[seed % 3], raised)

            walker.steps.append("save the project, and open it in a new window")
            monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(tmp_path / "end"), ""))
            walker.user.trigger("save_as")
            later = new_user()
            later.open(tmp_path / "end.eigenscope")
            assert stored(later.state.project) == stored(walker.user.state.project)
            Checks(later).the_page_shows_the_state()
        if raised:
            raise raised[0][1]
    except Exception as error:
        raise AssertionError("\n".join([f"The walk of seed {seed} failed after:", *walker.steps])) from error
    finally:
        walker.close_dialogs()
