"""A product's factors over a range of temperatures, to look at or to print."""

from PySide6.QtWidgets import QWidget

from gaugebook.gauging.factor_table import RANGE_FIELDS, read_factor_table
from gaugebook.jobs.context import JobContext
from gaugebook.jobs.load import LoadJob
from gaugebook.loads.load import FIELDS, Load
from gaugebook.products.names import standard_for_name
from gaugebook.products.registry import STANDARDS, standard_for_load
from gaugebook.values.errors import InputError, Problems
from gaugebook.values.fields import Field
from gaugebook.values.numbers import format_for_input
from gaugebook.values.statement import Statement
from gaugebook.values.units import SYSTEMS
from gaugebook_gui.common import documents
from gaugebook_gui.common.preview import preview_document
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.gauging.rows import product_choices
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, column, frame, row
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.statement_view import StatementView

# The factor's decimals are a setting.
_OWN = tuple(
    dict.fromkeys(n for each in STANDARDS for n in each.factor_fields if n != "factor_decimals")
)
_TEMPERATURES = (FIELDS["base"], RANGE_FIELDS["first"], RANGE_FIELDS["last"])


class FactorTableDialog(Dialog):
    def __init__(self, parent: QWidget, session: AppSession) -> None:
        super().__init__(parent, "Factor tables")
        self.session, self.form, self.view = session, Form(120), StatementView()
        self.context = JobContext(session.settings, session.read, session.decimal_mark)
        self._units: str = session.settings.units
        choices = product_choices(STANDARDS, self.context.products)
        self.form.heading("Table")
        self.form.add(Field("product", "Product", "choice", choices=choices))
        for field in (FIELDS["units"], *RANGE_FIELDS.values(), *(FIELDS[name] for name in _OWN)):
            self.form.add(field, blank="By its size" if field.name == "density_unit" else None)
        self.form.put({"units": self._units, "step": "1"})
        self.form.setFixedWidth(380)
        show = button("&Preview and print…", self.preview, "primary")
        body = row(self.form, frame("pane", column(self.view)))
        self.lay_out(body, None, show, button("Close", self.reject), size=(1080, 640))
        self.form.edited.connect(self.refresh)
        self.form.finished.connect(show.setFocus)
        self.refresh("")

    def _read(self, problems: Problems) -> tuple[Load, dict[str, str]]:
        shown = {k: text for k, text in self.form.texts().items() if k not in self._foreign()}
        return LoadJob(self.context, shown).read(problems), shown

    def _statement(self) -> Statement:
        problems = Problems()
        return read_factor_table(*self._read(problems), problems, self.session.decimal_mark)

    def _foreign(self) -> set[str]:
        standard = standard_for_name(self.form.value("product"), self.context.products)
        return set(_OWN).difference(standard.factor_fields)

    def refresh(self, field: str) -> None:
        form, mark, unit = self.form, self.session.decimal_mark, SYSTEMS[self._units].temperature
        if field == "units":
            form.write_units({f.name: unit for f in _TEMPERATURES}, mark)
            self._units = form.value("units")
        system = SYSTEMS[self._units]
        load, _ = self._read(Problems())
        for name in _OWN:
            form.set_shown(name, name not in self._foreign())
        form.line("base").setPlaceholderText(
            format_for_input(standard_for_load(load).default_base(load), mark)
        )
        form.show_units(dict.fromkeys(("base", *RANGE_FIELDS), system.temperature), mark)
        try:
            self.view.show_statement(self._statement(), mark)
            form.show_problems([], mark)
        except InputError as error:
            self.view.show_problems(error.problems, mark)
            form.show_problems(error.problems, mark)

    def preview(self) -> None:
        def show() -> None:
            preview_document(self, documents.of_statement(self.session, self._statement()))

        submit(self.form, self.session.decimal_mark, show)
