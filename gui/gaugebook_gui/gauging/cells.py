"""A file's cells in a view."""

from typing import Any

from PySide6.QtCore import QAbstractTableModel, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QWidget

from gaugebook.files.cells import Sheet, column_name, text_of
from gaugebook_gui.widgets import theme
from gaugebook_gui.widgets.tables import TOP, Index, Role


class CellsModel(QAbstractTableModel):
    """A sheet as it is, with what each column was read as over it."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.sheet, self.width = Sheet("", []), 0
        self.read_as: dict[int, str] = {}

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self.sheet.rows)

    def columnCount(self, parent: Index = TOP) -> int:
        return self.width

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if role != Role.DisplayRole:
            return None
        if orientation == Qt.Orientation.Vertical:
            return f"{section + 1}{' (hidden)' if section in self.sheet.hidden_rows else ''}"
        said = self.read_as.get(section, "hidden" if section in self.sheet.hidden_columns else "")
        return f"{column_name(section)}: {said}" if said else column_name(section)

    def data(self, index: Index, role: int = 0) -> Any:
        y, x = index.row(), index.column()
        is_hidden = y in self.sheet.hidden_rows or x in self.sheet.hidden_columns
        if role == Role.ForegroundRole and is_hidden:
            return QColor(theme.colours().muted)
        cells = self.sheet.rows[y]
        return text_of(cells[x]) if role == Role.DisplayRole and x < len(cells) else None
