"""A file's cells in a view.

The pane beside a register's form: a file's open questions, its result, and its cells.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple, TypeVar

from msgspec.structs import replace
from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QFrame, QTabWidget, QWidget

from gaugebook.importing.questions import ImportReport
from gaugebook.importing.saved_answers import reusable_answers, saved_layout_key
from gaugebook.spreadsheets.cells import Sheet, column_name, text_of
from gaugebook.values.errors import FileError, InputError, Problem, quoted
from gaugebook.values.fields import Field
from gaugebook.values.numbers import DecimalMark
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import tasks, theme
from gaugebook_gui.widgets.factories import button, column, label, row
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.statement_view import StatementView
from gaugebook_gui.widgets.tables import TOP, Index, Role, plain_table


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


T = TypeVar("T")
_UNANSWERED = "As the file shows"
_ASKED_ONLY = ("table_car", "sample", "table_rows", "rows")
_QUICK_ROWS = 1000
_RESULT, _CELLS, _ACCOUNT = range(3)


class Kind(NamedTuple):
    """`pointers` are the answers that are given by pointing at columns, each with its button.

    `rows` is the answer that selected rows give, and `result` the title of the first tab.
    """

    name: str
    result: str
    fields: Mapping[str, Field]
    pointers: Mapping[str, str]
    rows: str


class FilePane(QFrame):
    """A file of one `Kind`. Answers that were saved for its layout are filled in, and shown."""

    answered = Signal()

    def __init__(self, session: AppSession, kind: Kind) -> None:
        super().__init__()
        self.setObjectName("pane")
        self.sheets: list[Sheet] = []
        self.faults: tuple[Problem, ...] = ()
        self.report = ImportReport()
        self._session, self._kind = session, kind
        self._shows_all, self._recalled_for = False, ""
        self._recalled: dict[str, str] = {}
        self.view, self._account, self.questions = StatementView(), StatementView(), Form(140)
        for field in kind.fields.values():
            self.questions.add(field._replace(kind="choice", help=""), blank=_UNANSWERED)
        self.questions.edited.connect(self._on_answer)
        self.cells, self._model = plain_table("The file's cells"), CellsModel(self)
        self.cells.setModel(self._model)
        self.cells.verticalHeader().show()
        self.cells.horizontalHeader().setStretchLastSection(False)
        self.cells.horizontalHeader().setDefaultSectionSize(130)
        marks = [button(text, partial(self.point, name)) for name, text in kind.pointers.items()]
        marks.append(button("Only these rows", self._take_rows))
        tools = row(label("Selected cells are:", "muted"), *marks, None, margin=6)
        (page := QWidget()).setLayout(column(tools, self.cells))
        self._more = button("Change…", self._show_all, tip="Choose the columns, rows and units")
        self.tabs = QTabWidget(documentMode=True)
        for widget, title in (
            (self.view, kind.result),
            (page, "Cells"),
            (self._account, "How it was read"),
        ):
            self.tabs.addTab(widget, title)
        (corner := QWidget()).setLayout(row(self._more, margin=3))
        self.tabs.setCornerWidget(corner)
        self.questions.setContentsMargins(0, 8, 0, 0)
        self.setLayout(layout := column(self.questions, self.tabs))
        layout.setStretch(1, 1)
        self.take([])

    def take(self, sheets: list[Sheet]) -> None:
        """Start on a file, or with none show the result alone."""
        self.sheets, self.faults, self.report, self._shows_all = sheets, (), ImportReport(), False
        self._recalled, self._recalled_for = {}, ""
        self.questions.replace_all({})
        self.tabs.setCurrentIndex(_RESULT)
        self._show(".")

    def read(
        self, reader: Callable[[dict[str, str], ImportReport], T], decimal_mark: DecimalMark
    ) -> T | None:
        """Read with the answers so far. None means that `faults` says why not."""
        was_stuck, result = bool(self.faults), self._try(reader)
        if self._recall():
            result = self._try(reader)
        self._show(decimal_mark)
        if self.report.questions:
            self.tabs.setCurrentIndex(_CELLS)
        elif was_stuck or self.faults:
            self.tabs.setCurrentIndex(_RESULT)
        if self.faults:
            self.view.show_words("The file is not read yet", [p.message for p in self.faults])
        return result

    @property
    def is_quick(self) -> bool:
        return sum(len(sheet.rows) for sheet in self.sheets) < _QUICK_ROWS

    def _try(self, reader: Callable[[dict[str, str], ImportReport], T]) -> T | None:
        answers, self.faults, self.report = self.questions.texts(), (), ImportReport()
        try:
            if self.is_quick:
                return reader(answers, self.report)
            return tasks.run(self.window(), "Reading", lambda _: reader(answers, self.report))
        except InputError as error:
            self.faults = error.problems
        except FileError as error:
            self.faults = (Problem("file", str(error)),)
        return None

    def _sheet(self) -> Sheet:
        name = self.report.sheet or self.questions.value("sheet")
        fallback = self.sheets[0] if self.sheets else Sheet("", [])
        return next((sheet for sheet in self.sheets if sheet.name == name), fallback)

    def _recall(self) -> bool:
        """Once for each sheet. Whether the answers changed."""
        if self.report.sheet in ("", self._recalled_for):
            return False
        self._recalled_for, before = self.report.sheet, self.questions.texts()
        own = {name: text for name, text in before.items() if self._recalled.get(name) != text}
        saved = self._session.settings.layouts.get(
            saved_layout_key(self._kind.name, self._sheet()), {}
        )
        self._recalled = {name: text for name, text in saved.items() if name not in own}
        self.questions.replace_all(self._recalled | own)
        return self.questions.texts() != before

    def remember(self) -> None:
        """Keep the answers for the next file of this layout."""
        if not self.sheets or not (name := saved_layout_key(self._kind.name, self._sheet())):
            return
        settings, answers = (
            self._session.settings,
            reusable_answers(self._sheet(), self.questions.texts()),
        )
        if answers != settings.layouts.get(name, {}):
            self._session.save_settings(
                replace(settings, layouts=settings.layouts | {name: answers})
            )

    def focus_question(self) -> None:
        if asked := [p.field for p in self.faults if p.field in self._kind.fields]:
            self.questions.focus(asked[0])

    def point(self, name: str) -> None:
        """Take the columns of the selected cells as this answer."""
        spans = self.cells.selectionModel().selection().toList()
        columns = sorted({x for span in spans for x in range(span.left(), span.right() + 1)})
        self._answer(name, ",".join(map(column_name, columns)))

    def _take_rows(self) -> None:
        spans = self.cells.selectionModel().selection().toList()
        ends = [y + 1 for span in spans for y in (span.top(), span.bottom())]
        self._answer(self._kind.rows, f"{min(ends)}-{max(ends)}" if ends else "")

    def _answer(self, name: str, text: str) -> None:
        if not text:
            raise FileError("No cell is selected. Click a cell or a column's letter first.")
        self.questions.put({name: text})
        if len(self.sheets) > 1:
            self.questions.put({"sheet": self._model.sheet.name})
        self.answered.emit()

    def _on_answer(self, name: str) -> None:
        if name == "sheet":  # The other answers were about another sheet.
            self.questions.replace_all({name: self.questions.value(name)})
            self._recalled_for = ""
        self.answered.emit()

    def _show_all(self) -> None:
        self._shows_all = True
        self.tabs.setCurrentIndex(_CELLS)
        self.answered.emit()

    def _show(self, decimal_mark: DecimalMark) -> None:
        report, has_file = self.report, bool(self.sheets)
        self._show_cells()
        asked = {question.key: question.choices for question in report.questions}
        letters = {column_name(x): column_name(x) for x in range(self._model.width)}
        for each in report.columns:
            if each.title:
                letters[column_name(each.position)] = (
                    f"{column_name(each.position)} {quoted(each.title, 30)}"
                )
        offers = dict.fromkeys(self._kind.pointers, letters)
        offers["sheet"] = {sheet.name: sheet.name for sheet in self.sheets}
        for name, field in self._kind.fields.items():
            is_open = any(problem.field == name for problem in self.faults)
            is_a_choice = len(self.sheets) > 1 if name == "sheet" else name not in _ASKED_ONLY
            is_offered = is_a_choice and (self._shows_all or name == "sheet")
            if is_open or name in self._kind.pointers or not self.questions.value(name):
                choices = asked.get(name) or offers.get(name) or field.choices
                blank = "Choose…" if is_open else _UNANSWERED
                self.questions.choice(name).offer({"": blank, **choices})
            self.questions.show_row(name, is_open or is_offered)
            is_recalled = self._recalled.get(name) == self.questions.value(name)
            self.questions.tell(name, "As you answered for this layout" if is_recalled else "")
        self.questions.show_problems(self.faults, decimal_mark, insist=True)
        holders = (each.holder for each in self.questions.rows.values())
        self.questions.setVisible(any(holder and not holder.isHidden() for holder in holders))
        self.tabs.tabBar().setVisible(has_file)
        self._more.setVisible(has_file and not self._shows_all)
        self._account.show_words("How the file was read", report.lines(flags=False))

    def _show_cells(self) -> None:
        sheet, model = self._sheet(), self._model
        model.beginResetModel()
        model.sheet, model.width = sheet, max(map(len, sheet.rows), default=0)
        model.read_as = {
            each.position: each.read_as for each in self.report.columns if each.read_as
        }
        model.endResetModel()
