"""A product's factors over a range of temperatures, to look at or to print."""

from PySide6.QtWidgets import QWidget

from gaugebook.jobs.context import Context
from gaugebook.jobs.load import LoadJob
from gaugebook.loads.factor_table import RANGE_FIELDS, read_factor_table
from gaugebook.loads.load import FIELDS
from gaugebook.loads.registry import STANDARDS, foreign_fields, standard_of
from gaugebook.values.errors import InputError, Problems
from gaugebook.values.fields import Field
from gaugebook.values.statement import Statement
from gaugebook.values.units import SYSTEMS
from gaugebook_gui.desk import documents
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.desk.preview import preview_document
from gaugebook_gui.gauging.rows import product_choices
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.parts import button, column, frame, row
from gaugebook_gui.widgets.statement_view import StatementView

_TEMPERATURES = (FIELDS["base"], RANGE_FIELDS["first"], RANGE_FIELDS["last"])


class FactorTableDialog(Dialog):
    def __init__(self, parent: QWidget, desk: Desk) -> None:
        super().__init__(parent, "Factor tables")
        self.desk, self.form, self.view = desk, Form(120), StatementView()
        self.context = Context(desk.settings, desk.read, desk.mark)
        self._units: str = desk.settings.units
        choices = product_choices(STANDARDS, self.context.products)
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
        shown = {k: text for k, text in self.form.texts().items() if k not in self._foreign()}
        problems = Problems()
        load = LoadJob(self.context, shown).read(problems)
        return read_factor_table(load, shown, problems, self.desk.mark)

    def _foreign(self) -> set[str]:
        return foreign_fields(standard_of(self.form.value("product")))

    def refresh(self, field: str) -> None:
        form, mark, unit = self.form, self.desk.mark, SYSTEMS[self._units].temperature
        if field == "units":
            form.write_units({f.name: unit for f in _TEMPERATURES}, mark)
            self._units = form.value("units")
        system = SYSTEMS[self._units]
        for name in ("column", "base"):
            form.set_shown(name, name not in self._foreign())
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
