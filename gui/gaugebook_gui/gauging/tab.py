"""The Tank car and Asphalt tabs."""

from msgspec.structs import replace

from gaugebook.documents.car_drawing import cross_section_svg, make_cross_section
from gaugebook.gauging.plan import LoadPlan
from gaugebook.gauging.result import VolumeResult
from gaugebook.jobs import gauging_times
from gaugebook.jobs.form_state import FormState, FormValues
from gaugebook.jobs.load_defaults import SMALL_DENSITY
from gaugebook.jobs.load_edits import (
    TOP_AND_BOTTOM,
    assign_readings_to_car,
    resolve_other_cars_readings,
)
from gaugebook.loads.load import FIELDS, vessel_of
from gaugebook.products.registry import standards_for_kind
from gaugebook.values.errors import missing_error
from gaugebook_gui.common import documents
from gaugebook_gui.common.documents import Document
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.gauging.form import VolumeForm
from gaugebook_gui.gauging.open_loads import LoadsTab
from gaugebook_gui.gauging.rows import Actions, product_choices
from gaugebook_gui.widgets import theme

_EXAMPLES = {
    "tank-car": {"product": "p-xylene", "volume": "9280", "temperature": "88.7"}
    | {"density": "0.8646", "car": "DEMX 100231", "customer": "Example Polymers"},
    "asphalt": {"volume": "21482", "temperature": "291.1", "density": "1028"}
    | {"car": "DEMX 100273", "customer": "Sample Paving"},
}


class VolumeTab(LoadsTab):
    hint = "The result follows as you type. Enter moves to the next field, and Ctrl+Enter issues."

    def __init__(self, session: AppSession, kind: str) -> None:
        super().__init__(session)
        self.kind, self.standards = kind, standards_for_kind(kind)
        actions = Actions(
            self.open_cars,
            self.pick_report,
            self._settle_strays,
            self._answer_density,
            self._take_as_opening,
        )
        self.form = VolumeForm(self.standards, actions)
        self.form.finished.connect(self.issue_button.setFocus)
        self._default_units = session.settings.units
        self.form.line("grade").complete_from(self._grades)
        self.assemble_around(self.form)
        session.settings_changed.connect(self._follow_units)

    def start(self) -> None:
        self.focus("car" if self.form_state().get("product") else "product")

    def example(self) -> FormValues:
        return {"units": "us", **_EXAMPLES[self.kind]}

    def prepared(self, state: FormState) -> FormState:
        units = state.get("units") or self.session.settings.units
        state = state.with_values({"units": units, **self.form.only_product})
        return assign_readings_to_car(state, state.get("car"))

    def form_state(self) -> FormState:
        return replace(super().form_state(), three_temperatures=self.form.three.isChecked())

    def put(self, state: FormState) -> None:
        super().put(state)
        self.form.three.setChecked(state.three_temperatures or any(map(state.get, TOP_AND_BOTTOM)))

    def _follow_units(self) -> None:
        old, self._default_units = self._default_units, self.session.settings.units
        if old != self._default_units and not self.job.has_readings:
            self.form.put({"units": self._default_units})
            self.on_edit("units")

    def _settle_strays(self, keep: bool) -> None:
        self.put(resolve_other_cars_readings(self.form_state(), keep))
        self.recalculate()

    def _take_as_opening(self) -> None:
        self.put(gauging_times.move_to_opening(self.form_state()))
        self.on_edit("opening_gauge")
        if not self.job.result:
            self.focus_reading()

    def _answer_density(self, unit: str) -> None:
        self.session.save_settings(replace(self.session.settings, **{SMALL_DENSITY: unit}))
        self.form.move_on("density")

    # The registers.

    def _grades(self) -> list[str]:
        product, context = self.job.load.product, self.context
        saved = (
            each.name
            for each in context.billing_defaults.grades.values()
            if each.product == product
        )
        return list(dict.fromkeys([*saved, *context.recent.grades(product)]))

    def offer_registers(self) -> None:
        super().offer_registers()
        if "product" in self.form.rows:
            self.form.choice("product").offer(
                product_choices(self.standards, self.context.products)
            )

    def on_ledger(self) -> None:
        before = self.job
        super().on_ledger()
        if (state := before.kept_as_read(self.job.table)) != before.state:
            self.put(state)
            self.recalculate()

    def offers(self, name: str) -> list[str]:
        registered = self.context.registered_marks.all if name == "car" else []
        return list(dict.fromkeys([*registered, *super().offers(name)]))

    def open_cars(self) -> None:
        from gaugebook_gui.gauging.cars import CarsDialog

        dialog = CarsDialog(self, self.session, self.form.value("car"), self.form.value("units"))
        if dialog.run() and dialog.chosen:
            self.form.put({"car": dialog.chosen})
            self.on_edit("car")
            self.form.move_on("car")

    def pick_report(self) -> None:
        from gaugebook_gui.gauging.pick_report import PickReportDialog

        if not self.job.load.product:
            self.insist(missing_error("product", "Product is missing: pick it first.").problems)
        dialog = PickReportDialog(self, self.session, self.job)
        dialog.require()
        self.put(dialog.state)
        self.on_edit("")

    # The result.

    def show_job(self) -> None:
        self.form.adapt(self.job, self.session.decimal_mark)
        super().show_job()
        if found := self.job.result or self.job.plan:
            self._show(found)
        elif not self.issued:
            self.view.show_problems(self.job.problems, self.session.decimal_mark, self.hint)

    def _show(self, found: VolumeResult | LoadPlan) -> None:
        section = make_cross_section(found)

        def draw(width: int, height: int) -> str:
            assert section is not None
            return cross_section_svg(
                section, width, height, self.session.decimal_mark, theme.colours().inks
            )

        self.view.show_statement(
            found.statement, self.session.decimal_mark, draw if section else None
        )

    def document(self) -> Document:
        if (plan := self.job.plan) and not self.issued:
            facts = self.job.details
            vessel = FIELDS["vessel"].choices[vessel_of(plan.load)]
            named = [(vessel, facts.car), ("Customer", facts.customer)]
            return documents.of_statement(self.session, plan.statement, [p for p in named if p[1]])
        return super().document()
