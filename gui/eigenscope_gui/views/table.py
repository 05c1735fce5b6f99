"""A table in the plot's place, and tables as text for a spreadsheet."""

from collections.abc import Iterable, Sequence

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QTableView

from eigenscope.base.labels import to_plain
from eigenscope.formats.tables.csv import safe_cell
from eigenscope.framework.report import Cell, Table

Index = QModelIndex | QPersistentModelIndex

TABLE_COPIED = "The table is copied, ready to paste into a spreadsheet."
_ROOT, _DISPLAY = QModelIndex(), Qt.ItemDataRole.DisplayRole
_COLUMNS_FITTED = 16  # columns sized to their contents; measuring thousands would stall the window


def spreadsheet_text(rows: Iterable[Sequence[Cell]]) -> str:
    """Tab-separated, with numbers in full."""

    def text(cell: Cell) -> str:
        if isinstance(cell, str):
            return safe_cell(" ".join(cell.split()))
        return str(cell) if cell == cell else ""

    return "".join("\t".join(map(text, row)) + "\n" for row in rows)


class _Model(QAbstractTableModel):
    def __init__(self, table: Table) -> None:
        super().__init__()
        self.table = table

    def rowCount(self, _parent: Index = _ROOT) -> int:
        return len(self.table.rows)

    def columnCount(self, _parent: Index = _ROOT) -> int:
        return len(self.table.columns)

    def data(self, index: Index, role: int = _DISPLAY) -> object:
        if role == _DISPLAY:
            return self.table.text(index.row(), index.column())
        return None

    def headerData(self, index: int, orientation: Qt.Orientation, role: int = _DISPLAY) -> object:
        if role == _DISPLAY and orientation == Qt.Orientation.Horizontal:
            return to_plain(self.table.columns[index])
        return None


class TableView(QTableView):
    def __init__(self) -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAlternatingRowColors(True)
        self.setTabKeyNavigation(False)
        self._model = _Model(Table("", (), ()))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        self.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.horizontalHeader().setStretchLastSection(True)
        self.horizontalHeader().setResizeContentsPrecision(4)

    def show_table(self, table: Table) -> None:
        self.setAccessibleName(table.title)
        model = _Model(table)
        self.setModel(model)
        self._model = model
        for index in range(min(len(table.columns), _COLUMNS_FITTED)):
            self.resizeColumnToContents(index)
            self.setColumnWidth(index, self.columnWidth(index) + 16)

    def text(self) -> str:
        """The selected cells; the whole table if there are none."""
        table = self._model.table
        rows = sorted({index.row() for index in self.selectedIndexes()})
        columns = sorted({index.column() for index in self.selectedIndexes()})
        if not rows:
            return spreadsheet_text((table.columns, *table.rows))
        return spreadsheet_text([table.rows[row][column] for column in columns] for row in rows)
