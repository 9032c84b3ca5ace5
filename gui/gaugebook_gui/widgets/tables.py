"""Read-only lists in columns."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, Generic, TypeVar

from PySide6.QtCore import (
    QAbstractTableModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    QPersistentModelIndex,
    Qt,
    Signal,
)
from PySide6.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QTableView,
)

from gaugebook_gui.widgets import theme
from gaugebook_gui.widgets.statement_layout import BODY, Shaped, shape

T = TypeVar("T")
Index = QModelIndex | QPersistentModelIndex
Role = Qt.ItemDataRole
TOP = QModelIndex()
LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
# Title, width, and whether it holds numbers.
Columns = Sequence[tuple[str, int, bool]]


def plain_table(name: str) -> QTableView:
    view = QTableView()
    style_table(view, name)
    return view


def style_table(view: QTableView, name: str) -> None:
    view.setAccessibleName(name)
    view.setWordWrap(False)
    view.setTabKeyNavigation(False)
    view.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
    view.verticalHeader().hide()
    view.verticalHeader().setDefaultSectionSize(26)
    view.horizontalHeader().setHighlightSections(False)
    view.horizontalHeader().setStretchLastSection(True)


class _Model(QAbstractTableModel):
    def __init__(self, view: "ListView[Any]") -> None:
        super().__init__(view)
        self.view = view

    def rowCount(self, parent: Index = TOP) -> int:
        return len(self.view.items)

    def columnCount(self, parent: Index = TOP) -> int:
        return len(self.view.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation == Qt.Orientation.Vertical:
            return None
        title, _, numbers = self.view.columns[section]
        if role == Role.TextAlignmentRole:
            return RIGHT if numbers else LEFT
        return title if role == Role.DisplayRole else None

    def data(self, index: Index, role: int = 0) -> Any:
        return self.view.cells_at(index.row())[index.column()] if role == 0 else None


@lru_cache(maxsize=4096)
def _fitted(words: str, width: int) -> Shaped:
    whole = shape(words, BODY)
    if whole.width <= width:
        return whole
    return shape(
        QFontMetrics(whole.font).elidedText(words, Qt.TextElideMode.ElideRight, width), BODY
    )


class ListView(QTableView, Generic[T]):
    picked = Signal()

    def __init__(self, name: str, columns: Columns, cells: Callable[[T], Sequence[str]]) -> None:
        super().__init__()
        self.columns, self._cells = columns, cells
        self.items: Sequence[T] = ()
        self.faded: Callable[[T], bool] = lambda item: False
        self._known: dict[int, Sequence[str]] = {}
        self._model = _Model(self)
        self.setModel(self._model)
        style_table(self, name)
        self.setShowGrid(False)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        for x, (_, width, _) in enumerate(columns):
            self.setColumnWidth(x, width)
        self.selectionModel().selectionChanged.connect(self.picked)

    def paintEvent(self, event: QPaintEvent) -> None:
        """Qt's own painting asks the model seven times a cell, too slow to follow typing."""
        c, width, picked = theme.colours(), self.viewport().width(), self.selectionModel()
        spans = [
            (self.columnViewportPosition(x) + 4, self.columnWidth(x) - 8, right)
            for x, (_, _, right) in enumerate(self.columns)
        ]
        with QPainter(self.viewport()) as painter:
            painter.setFont(shape("", BODY).font)
            for y in range(max(0, self.rowAt(0)), len(self.items)):
                if (top := self.rowViewportPosition(y)) > event.rect().bottom():
                    break
                ink = c.muted if self.faded(self.items[y]) else c.text
                if picked.isRowSelected(y):
                    painter.fillRect(0, top, width, self.rowHeight(y), QColor(c.fill))
                    ink = "white"
                painter.setPen(QColor(ink))
                for words, (left, room, right) in zip(self.cells_at(y), spans, strict=True):
                    text = _fitted(words, room)
                    x = left + round(room - text.width) if right else left
                    painter.drawStaticText(x, top + 4, text.text)

    def cells_at(self, y: int) -> Sequence[str]:
        return self._known.get(y) or self._known.setdefault(y, self._cells(self.items[y]))

    def fill(self, items: Sequence[T], pick: int | None = None) -> None:
        self._model.beginResetModel()
        self.items, self._known = items, {}
        self._model.endResetModel()
        if pick is not None and 0 <= pick < len(items):
            self.selectRow(pick)
        else:
            self.picked.emit()

    def refill(self, items: Sequence[T], kept: Callable[[T], bool], pick: int | None) -> None:
        """As `fill`, but if any items are `kept` they are chosen, and the list does not scroll."""
        top = self.verticalScrollBar().value()
        rows = [y for y, item in enumerate(items) if kept(item)]
        self.fill(items, rows[0] if rows else pick)
        more, flags = QItemSelection(), QItemSelectionModel.SelectionFlag
        for y in rows[1:]:
            more.select(self._model.index(y, 0), self._model.index(y, len(self.columns) - 1))
        self.selectionModel().select(more, flags.Select)
        if rows:
            self.verticalScrollBar().setValue(top)

    def chosen(self) -> list[T]:
        ranges = self.selectionModel().selection().toList()
        rows = sorted({y for span in ranges for y in range(span.top(), span.bottom() + 1)})
        return [self.items[y] for y in rows]

    def current(self) -> T | None:
        return next(iter(self.chosen()), None)
