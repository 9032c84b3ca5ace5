"""The register of cars and tanks, and the import of their capacity tables."""

from pathlib import Path

from PySide6.QtWidgets import QWidget

from gaugebook.gauging.form import CAR_FIELDS, CAR_MARK, car_texts, read_car
from gaugebook.importing.capacity_table import ImportedTable, read_table, table_statement
from gaugebook.importing.questions import TABLE_QUESTIONS
from gaugebook.loads.capacity_table import Car, nozzle_unit
from gaugebook.loads.load import FIELDS, unit_of
from gaugebook.registers.register import CARS, read_car_marks
from gaugebook.spreadsheets.cells import Sheet
from gaugebook.spreadsheets.read import read_sheets
from gaugebook.values.errors import InputError, Problem
from gaugebook.values.fields import with_unit
from gaugebook_gui.common.register_dialog import RegisterDialog
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.gauging.import_pane import FilePane, Kind
from gaugebook_gui.widgets import messages, tasks
from gaugebook_gui.widgets.clipboard import pasted_sheets
from gaugebook_gui.widgets.factories import button, strip

_POINTERS = {"table_readings": "Readings", "table_volumes": "Volumes"}
_KIND = Kind("table", "Table", TABLE_QUESTIONS, _POINTERS, "table_rows")
_HOW = (
    "Import the table from a spreadsheet or a CSV file, or copy its cells and paste them.",
    "It may be two columns, several pairs side by side, or a grid such as feet by inches.",
    "Without a table, type the volume on each ticket.",
)
_NOZZLE = "nozzle_height"


class CarsDialog(RegisterDialog[Car]):
    register = CARS

    def __init__(self, parent: QWidget, session: AppSession, mark: str | None, units: str) -> None:
        super().__init__(parent, "Cars and tanks", session, for_form=mark is not None)
        self._units, self._read_for = units, ""
        self._read: ImportedTable | None = None
        self._shown_units: dict[str, str] = {}
        self.pane, form = FilePane(session, _KIND), self.form
        self.pane.answered.connect(lambda: form.edited.emit("table"))
        self.view = self.pane.view
        form.heading("Car or tank")
        form.add(CAR_MARK)
        form.add(FIELDS["units"])
        for name in CAR_FIELDS:
            form.add(FIELDS[name], blank="Not given" if FIELDS[name].kind == "choice" else None)
        form.heading("Capacity table")
        self._drop = button("Remove the table", lambda: self._take([]))
        paste = button("&Paste", lambda: self._take(pasted_sheets()))
        form.place(strip(button("&Import a file…", self.import_file), paste, self._drop, None))
        self.assemble(mark or "", self.pane, (1240, 640))

    def listed(self) -> list[str]:
        return read_car_marks(self.session.ledger)

    def fill(self, name: str, item: Car | None) -> None:
        self._units = item.units if item else self._units
        texts = car_texts(item, item.units, self.session.decimal_mark) if item else {}
        self.form.replace_all(texts | {"mark": item.mark if item else name, "units": self._units})
        self.pane.take([])
        self._read = ImportedTable(item.table, []) if item and item.table else None
        self._shown_units = {}

    def import_file(self, path: Path | None = None) -> None:
        file = path or messages.open_path(self, "Import a capacity table", messages.SHEETS)
        self._take(tasks.run(self, f"Reading {file.name}", lambda _: read_sheets(file)))

    def _take(self, sheets: list[Sheet]) -> None:
        self._read = None
        self.pane.take(sheets)
        self.form.edited.emit("table")
        self.pane.focus_question()

    def refresh(self, field: str) -> None:
        form, mark, sheets = self.form, self.session.decimal_mark, self.pane.sheets
        self._units = form.value("units")
        if sheets and field not in CAR_FIELDS and (field != "mark" or self.pane.is_quick):
            self._read_table()
        self._show_units()
        self._drop.setEnabled(bool(sheets or self._read))
        if self._read:
            self.view.show_statement(table_statement(*self._read), mark)
        elif not sheets:
            self.view.show_words("No capacity table", _HOW)

    def _read_table(self) -> None:
        """The car's mark may choose among a file's tables."""
        sheets, units, car = self.pane.sheets, self._units, self.form.value("mark")
        self._read, self._read_for = None, car
        self._read = self.pane.read(
            lambda answers, report: read_table(sheets, units, answers, car=car, report=report),
            self.session.decimal_mark,
        )

    def _show_units(self) -> None:
        """A number that was typed beside one unit keeps it when the units or the table change."""
        before, numbers = self._shown_units, (n for n in CAR_FIELDS if FIELDS[n].is_numeric)
        units = {name: unit_of(FIELDS[name], self._units) for name in numbers}
        units[_NOZZLE] = nozzle_unit(self._units, self._read.table if self._read else None)
        self.form.write_units(
            {n: u for n, u in before.items() if u != units[n]}, self.session.decimal_mark
        )
        self.form.show_units(units, self.session.decimal_mark)
        self._shown_units = units

    def build(self) -> tuple[str, Car]:
        if self.pane.sheets and self._read_for != self.form.value("mark"):
            self.refresh("table")
        if self.pane.sheets and not self._read:
            self.pane.focus_question()
            raise InputError(self.pane.faults or [Problem("table", "The table is not read yet.")])
        texts, mark = self.form.texts(), self.session.decimal_mark
        if nozzle := texts.get(_NOZZLE):
            texts[_NOZZLE] = with_unit(FIELDS[_NOZZLE], nozzle, mark, self._shown_units[_NOZZLE])
        table = self._read.table if self._read else None
        car = read_car(self.form.value("mark"), texts, mark, table)
        self.pane.remember()
        return car.mark, car
