"""The systems and runs in the Data dock, and the edits that are made on them."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QInputDialog, QMenu, QTreeWidgetItem, QWidget

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Changes
from eigenscope.base.labels import counted, to_plain
from eigenscope.figures.look import Colour, run_key, system_key
from eigenscope.figures.styling.sets import chosen_colour, chosen_name
from eigenscope.figures.styling.style import Style
from eigenscope.framework.study import Run, Study
from eigenscope_gui.widgets.parts import literal, tooltip

_RUNS = Qt.ItemDataRole.UserRole + 1  # the first file of each run that a row stands for; no edit changes it
_IS_SYSTEM = Qt.ItemDataRole.UserRole + 2
_MOST_UNFOLDED = 16  # runs; more would push the quantities out of sight
_MOST_ROWS = 300  # more would stall the window
_MOST_TARGETS = 20


def renamed_style(style: Style, old: Study, new: Study) -> Style:
    """Systems and runs keep their looks under new names. A name given here replaces one typed on the plot."""
    runs = {run.files: run for run in new.all_runs}
    keys = {
        run_key(run.system, run.name): run_key(runs[run.files].system, runs[run.files].name)
        for run in old.all_runs
        if run.files in runs
    }
    systems = {frozenset(run.files for run in each.runs): each.name for each in new.systems}
    for each in old.systems:
        name = systems.get(frozenset(run.files for run in each.runs), each.name)
        if name != each.name:
            keys[system_key(each.name)] = system_key(name)
            style = style.with_look([system_key(each.name)], name=None)
    return style.renamed(keys)


class StudyRows:
    """`edit` applies the changes that a function gives, or shows why it refuses."""

    def __init__(self, study: Study, edit: Callable[[Callable[[], Changes]], None], parent: QWidget) -> None:
        self.study, self._edit, self._parent = study, edit, parent
        self._shown_names: dict[str, str] = {}  # of systems

    def add_to(
        self,
        parent: QTreeWidgetItem,
        swatch: Callable[[Colour], QIcon],
        unfolded: dict[str, bool],
        style: Style,
    ) -> None:
        """`unfolded` is what the user has chosen, by system."""
        for system in self.study.systems[:_MOST_ROWS]:
            count = len(system.runs)
            name = self._shown_names[system.name] = to_plain(chosen_name(style, system.colour) or system.name)
            item = self._row(parent, name, system.runs)
            item.setData(0, _IS_SYSTEM, True)
            item.setIcon(0, swatch(chosen_colour(style, system.colour)))
            for run in system.runs[: _MOST_ROWS // len(self.study.systems)]:
                if self.study.title_of(run.system, run.name) != system.name:
                    self._row(item, run.name, [run])
            if item.childCount():
                kept = sum(not run.left_out for run in system.runs)
                item.setText(1, f"{kept} of {count}" if kept < count else counted(count, "run"))
                item.setExpanded(unfolded.get(name, len(self.study.all_runs) <= _MOST_UNFOLDED))

    def _row(self, parent: QTreeWidgetItem, name: str, runs: Sequence[Run]) -> QTreeWidgetItem:
        item = QTreeWidgetItem(parent, [name])
        item.setData(0, _RUNS, [run.files[0] for run in runs])
        kept = sum(not run.left_out for run in runs)
        states = {0: Qt.CheckState.Unchecked, len(runs): Qt.CheckState.Checked}
        item.setCheckState(0, states.get(kept, Qt.CheckState.PartiallyChecked))
        files = [str(path) for run in runs for path in self.study.paths_of(run)]
        hint = "Untick to leave out. Right-click to rename or regroup."
        item.setToolTip(0, tooltip("\n".join([*files[:8], *["…"] * (len(files) > 8), hint])))
        return item

    def runs_of(self, item: QTreeWidgetItem | None) -> list[Run]:
        """None if the row is no system and no run."""
        files = (item and item.data(0, _RUNS)) or ()
        return [run for run in self.study.all_runs if run.files[0] in files]

    def ticked(self, item: QTreeWidgetItem) -> None:
        left_out = item.checkState(0) == Qt.CheckState.Unchecked
        self._edit(partial(self.study.leaving_out, self.runs_of(item), left_out))

    def rename(self, item: QTreeWidgetItem) -> None:
        self._renamer(item)()

    def _renamer(self, item: QTreeWidgetItem) -> Callable[[], None]:
        """It outlives `item`, which any change of the state may replace."""
        runs, name = self.runs_of(item), item.text(0)
        if item.data(0, _IS_SYSTEM):
            return partial(self._ask, f"Rename {name}", name, partial(self._renaming_system, runs))
        return partial(self._ask, f"Rename {name}", name, partial(self.study.renaming, runs[0]))

    def fill_menu(self, menu: QMenu, item: QTreeWidgetItem) -> None:
        runs, name, is_system = self.runs_of(item), item.text(0), item.data(0, _IS_SYSTEM)
        menu.addAction("Rename…", self._renamer(item))
        verb = "Merge into" if is_system else "Move to"
        for system in [each.name for each in self.study.systems if each.name != runs[0].system][
            :_MOST_TARGETS
        ]:
            text = literal(f"{verb} {self._shown_names.get(system, system)}")
            menu.addAction(text, partial(self._edit, partial(self.study.moving, runs, system)))
        if not is_system:
            moving = partial(self.study.moving, runs)
            menu.addAction("Move to a new system…", partial(self._ask, f"New system for {name}", "", moving))
        menu.addSeparator()

    def _renaming_system(self, runs: list[Run], name: str) -> Changes:
        if name != runs[0].system and any(system.name == name for system in self.study.systems):
            raise InputError(f"There is a system named {name} already. To pool them, choose “Merge into”.")
        return self.study.moving(runs, name)

    def _ask(self, title: str, text: str, changes: Callable[[str], Changes]) -> None:
        dialog = QInputDialog(self._parent)
        dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        dialog.setWindowTitle(title)
        dialog.setLabelText("Name")
        dialog.setTextValue(text)
        dialog.textValueSelected.connect(
            lambda name: name.strip() in ("", text) or self._edit(partial(changes, name.strip()))
        )
        dialog.open()
