"""The import's grid: each row's verdict and result, then the file's own cells, to fix in place."""

import html
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QObject, Qt, Signal
from PySide6.QtGui import QColor

from gaugebook.batch.block import LoadBlock, MappedColumn
from gaugebook.batch.duplicate_columns import target
from gaugebook.batch.report import read_as
from gaugebook.batch.review import ISSUABLE, Review
from gaugebook.documents.listing import Listing
from gaugebook.spreadsheets.cells import NumberWithUnit, text_of
from gaugebook.values.numbers import group_thousands, localize
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages, theme
from gaugebook_gui.widgets.tables import LEFT, RIGHT, TOP, Index, Role

FIXED = ("Row", "Status", "Net volume", "Weight in air")
_STATUS = {
    "ok": "Ready",
    "warning": "Doubt",
    "repeat": "Repeat",
    "error": "Error",
    "waiting": "Waiting",
}
_FIELD_OF = {"outage": "gauge", "innage": "gauge"}


class ReviewModel(QAbstractTableModel):
    changed = Signal()

    def __init__(self, parent: QObject, session: AppSession, review: Review) -> None:
        super().__init__(parent)
        self.session, self.review = session, review
        self.edited = False
        self._width = max(len(block.uses) for block in review.batch.blocks)
        # The header that is shown: a sheet may have several.
        self.block = review.batch.blocks[0]

    def follow(self, index: Index) -> None:
        """Show the header that this row stands under."""
        if index.isValid():
            block = self.review.batch.block_of(self.review.lines[index.row()].row)
            if block is not self.block:
                self.block = block
                self.headerDataChanged.emit(Qt.Orientation.Horizontal, 0, self.columnCount() - 1)

    def use_at(self, x: int, block: LoadBlock | None = None) -> MappedColumn | None:
        """The file's column at a column of the grid."""
        uses = (block or self.block).uses
        return uses[x - len(FIXED)] if 0 <= x - len(FIXED) < len(uses) else None

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self.review.lines)

    def columnCount(self, parent: Index = TOP) -> int:
        return len(FIXED) + self._width + 1

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        if role == Role.TextAlignmentRole:
            return RIGHT if section in (2, 3) else LEFT
        use, x = self.use_at(section), section - len(FIXED)
        if role == Role.ToolTipRole and use:
            return f"<p>{'Read' if use.column else 'Not used'}: {html.escape(use.why)}</p>"
        if role != Role.DisplayRole:
            return None
        if x < 0:
            return FIXED[section]
        if x == self._width:
            return "Notices and errors"
        if use is None:
            return ""
        return f"{use.title[:30] or 'No header'}\n→ {read_as(use) or 'not used'}"

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
        status = self.review.lines[index.row()].status
        if index.column() == 0 and status in ISSUABLE:
            return flags | Qt.ItemFlag.ItemIsUserCheckable
        editable = 0 <= index.column() - len(FIXED) < self._width and status != "issued"
        return flags | Qt.ItemFlag.ItemIsEditable if editable else flags

    def _text(self, line: Listing, x: int) -> str:
        mark, s = self.session.decimal_mark, line.summary
        if x == len(FIXED) + self._width:
            return localize(line.note, mark)
        if x >= len(FIXED):
            cells = self.review.batch.cells(line.row)
            cell = cells[x - len(FIXED)] if x - len(FIXED) < len(cells) else ""
            is_a_number = isinstance(cell, float | NumberWithUnit)
            return text_of(cell).replace(".", mark) if is_a_number else text_of(cell)
        if x < 2:
            return (line.number or _STATUS[line.status]) if x else str(line.row)
        if s is None or (x == 3 and not s.in_air):
            return ""
        weight = localize(f"{group_thousands(s.in_air)} {s.weight_unit}", mark)
        return (s.headline(mark) if x == 2 else weight) + "  "

    def at_fault(self, line: Listing, x: int) -> bool:
        if not (use := self.use_at(x, self.review.batch.block_of(line.row))):
            return False
        if line.status == "waiting":
            return use.is_asked_about
        names = {use.field, target(use.field), _FIELD_OF.get(use.field, "")} - {""}
        return bool(names & self.review.faulty.get(line.row, set()))

    def data(self, index: Index, role: int = 0) -> Any:
        line, x = self.review.lines[index.row()], index.column()
        if role in (Role.DisplayRole, Role.EditRole):
            return self._text(line, x)
        if role == Role.CheckStateRole and x == 0 and line.status in ISSUABLE:
            ticked = self.review.ticked[index.row()]
            return Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked
        if role == Role.TextAlignmentRole and x in (2, 3):
            return RIGHT
        if role == Role.ForegroundRole and x == 1 and line.status == "error":
            return QColor(theme.colours().alarm)
        flagged = x == 1 and line.status in ("warning", "repeat", "error")
        if role == Role.BackgroundRole and (flagged or self.at_fault(line, x)):
            return QColor(theme.colours().warning)
        return None

    def setData(self, index: Index, value: Any, role: int = 2) -> bool:
        y, x, session = index.row(), index.column() - len(FIXED), self.session
        if role == Role.CheckStateRole:
            self.review.tick(y, Qt.CheckState(value) == Qt.CheckState.Checked)
        elif value != self.data(index):
            self.edited = True
            messages.attempt(
                None, lambda: self.review.edit(session.ledger, y, x, value, session.decimal_mark)
            )
        self.dataChanged.emit(
            self.index(y, 0), self.index(self.rowCount() - 1, self.columnCount() - 1)
        )
        self.changed.emit()
        return True
