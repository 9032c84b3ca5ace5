"""The register of cars and tanks, and the import of their capacity tables."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from gaugebook.files.capacity import ReadTable, read_table, table_statement
from gaugebook.files.cells import Sheet
from gaugebook.files.sheets import read_sheets
from gaugebook.ledger.registers import CARS, car_marks
from gaugebook.loads.capacity import Car
from gaugebook.loads.form import CAR_FIELDS, CAR_MARK, car_texts, read_car
from gaugebook.loads.load import FIELDS, unit_of
from gaugebook.values.errors import FileError, InputError, Problem
from gaugebook.values.fields import Field
from gaugebook.values.numbers import Mark
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.desk.register import RegisterDialog
from gaugebook_gui.widgets import messages, tasks
from gaugebook_gui.widgets.clipboard import MARKS, pasted_sheets
from gaugebook_gui.widgets.parts import button, column, frame, strip
from gaugebook_gui.widgets.statement_view import StatementView

_GAUGES = {"outage": "Outage: down from the top", "innage": "Innage: up from the bottom"}
_QUESTIONS = (
    Field("table_gauge", "Readings are", "choice", choices=_GAUGES),
    Field(
        "table_holds", "Volumes are", "choice", choices={"liquid": "Liquid", "empty": "Empty space"}
    ),
    Field("decimal_mark", "Decimal mark", "choice", choices=MARKS),
)
_HOW = (
    "Import the table from a spreadsheet or a CSV file, or copy its cells and paste them.",
    "It may be two columns, several pairs side by side, or whole inches by fractions.",
    "Without a table, type the volume on each ticket.",
)


class CarsDialog(RegisterDialog[Car]):
    register = CARS

    def __init__(self, parent: QWidget, desk: Desk, mark: str | None, units: str) -> None:
        super().__init__(parent, "Cars and tanks", desk, for_form=mark is not None)
        self._units = units
        self._sheets: list[Sheet] = []
        self._read: ReadTable | None = None
        self._faults: tuple[Problem, ...] = ()
        self.view, form = StatementView(), self.form
        form.heading("Car or tank")
        form.add(CAR_MARK)
        form.add(FIELDS["units"])
        for name in CAR_FIELDS:
            form.add(FIELDS[name], blank="Not given" if FIELDS[name].kind == "choice" else None)
        form.heading("Capacity table")
        self._drop = button("Remove the table", lambda: self._take([]))
        paste = button("&Paste", lambda: self._take(pasted_sheets()))
        form.place(strip(button("&Import a file…", self.import_file), paste, self._drop, None))
        for field in _QUESTIONS:
            form.add(field, blank="As the file shows")
        self.assemble(mark or "", frame("pane", column(self.view)), (1200, 600))

    def listed(self) -> list[str]:
        return car_marks(self.desk.ledger)

    def fill(self, name: str, item: Car | None) -> None:
        self._units = item.units if item else self._units
        texts = car_texts(item, item.units, self.desk.mark) if item else {}
        self.form.replace_all(texts | {"mark": item.mark if item else name, "units": self._units})
        self._sheets, self._faults = [], ()
        self._read = ReadTable(item.table, []) if item and item.table else None

    def import_file(self, path: Path | None = None) -> None:
        file = path or messages.open_path(self, "Import a capacity table", messages.SHEETS)
        self._take(tasks.run(self, f"Reading {file.name}", lambda _: read_sheets(file)))

    def _take(self, sheets: list[Sheet]) -> None:
        self._sheets, self._read, self._faults = sheets, None, ()
        self.form.put({field.name: "" for field in _QUESTIONS})
        self.form.edited.emit("table")
        self._focus_question()

    def _focus_question(self) -> None:
        if asked := [p.field for p in self._faults if p.field in self.form.rows]:
            self.form.focus(asked[0])

    def _read_table(self) -> None:
        gauge, holds, chosen = (self.form.value(field.name) for field in _QUESTIONS)
        mark: Mark | None = None if not chosen else "." if chosen == "." else ","
        self._read, self._faults = None, ()
        try:
            self._read = tasks.run(
                self, "Reading", lambda _: read_table(self._sheets, self._units, gauge, holds, mark)
            )
        except InputError as error:
            self._faults = error.problems
        except FileError as error:
            self._faults = (Problem("table", str(error)),)

    def refresh(self, field: str) -> None:
        form, mark = self.form, self.desk.mark
        numbers = [FIELDS[name] for name in CAR_FIELDS if FIELDS[name].numeric]
        if field == "units":
            form.write_units({f.name: unit_of(f, self._units) for f in numbers}, mark)
            self._units = form.value("units")
        if self._sheets and field not in (*CAR_FIELDS, "mark"):
            self._read_table()
        form.show_units({f.name: unit_of(f, self._units) for f in numbers}, mark)
        form.show_problems(self._faults, mark, insist=True)
        self._drop.setEnabled(bool(self._sheets or self._read))
        for question in _QUESTIONS:
            form.show_row(question.name, bool(self._sheets))
        if self._read:
            self.view.show_statement(table_statement(*self._read), mark)
        elif self._faults:
            self.view.show_words("The table is not read yet", [p.message for p in self._faults])
        else:
            self.view.show_words("No capacity table", _HOW)

    def build(self) -> tuple[str, Car]:
        if self._faults:
            raise InputError(self._faults)
        table = self._read.table if self._read else None
        car = read_car(self.form.value("mark"), self.form.texts(), self.desk.mark, table)
        return car.mark, car
