"""A product's factors over a range of temperatures, to look at or to print."""

from PySide6.QtWidgets import QWidget

from gaugebook.ledger.registers import own_products
from gaugebook.loads.asphalt import ASPHALT
from gaugebook.loads.factor_table import RANGE_FIELDS, read_factor_table
from gaugebook.loads.form import read_load
from gaugebook.loads.load import FIELDS
from gaugebook.values.errors import InputError, Problems
from gaugebook.values.fields import Field
from gaugebook.values.statement import Statement
from gaugebook.values.units import SYSTEMS
from gaugebook_gui.desk import documents
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.desk.preview import preview_document
from gaugebook_gui.gauging.form import product_choices
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.parts import button, column, frame, row
from gaugebook_gui.widgets.statement_view import StatementView

_TEMPERATURES = (FIELDS["base"], RANGE_FIELDS["first"], RANGE_FIELDS["last"])


class FactorTableDialog(Dialog):
    def __init__(self, parent: QWidget, desk: Desk) -> None:
        super().__init__(parent, "Factor tables")
        self.desk, self.form, self.view = desk, Form(120), StatementView()
        self._own = desk.read(own_products) or []
        self._units: str = desk.settings.units
        choices = product_choices(self._own) | {ASPHALT: "Asphalt"}
        self.form.heading("Table")
        self.form.add(Field("product", "Product", "choice", choices=choices))
        for field in (FIELDS["units"], *RANGE_FIELDS.values(), FIELDS["column"], FIELDS["base"]):
            self.form.add(field)
        self.form.put({"units": self._units, "step": "1"})
        self.form.setFixedWidth(380)
        show = button("&Preview and print…", self.preview, "primary")
        body = row(self.form, frame("pane", column(self.view)))
        self.lay_out(body, None, show, button("Close", self.reject), size=(1080, 640))
        self.form.edited.connect(self.refresh)
        self.form.finished.connect(show.setFocus)
        self.refresh("")

    def _statement(self) -> Statement:
        texts, problems, mark = (
            self.desk.settings.rounding() | self.form.texts(),
            Problems(),
            self.desk.mark,
        )
        texts.pop("base" if texts.get("product") == ASPHALT else "column", None)
        load = read_load(texts, problems, mark, own=self._own)
        return read_factor_table(load, texts, problems, mark)

    def refresh(self, field: str) -> None:
        form, mark, unit = self.form, self.desk.mark, SYSTEMS[self._units].temperature
        if field == "units":
            form.write_units({f.name: unit for f in _TEMPERATURES}, mark)
            self._units = form.value("units")
        system, asphalt = SYSTEMS[self._units], form.value("product") == ASPHALT
        form.set_shown("column", asphalt)
        form.set_shown("base", not asphalt)
        form.line("base").setPlaceholderText(str(system.base))
        form.show_units(dict.fromkeys(("base", *RANGE_FIELDS), system.temperature), mark)
        try:
            self.view.show_statement(self._statement(), mark)
            form.show_problems([], mark)
        except InputError as error:
            self.view.show_problems(error.problems, mark)
            form.show_problems(error.problems, mark)

    def preview(self) -> None:
        def show() -> None:
            preview_document(self, documents.of_statement(self.desk, self._statement()))

        submit(self.form, self.desk.mark, show)
