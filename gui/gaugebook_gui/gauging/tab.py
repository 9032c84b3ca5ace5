"""The Tank car and Asphalt tabs."""

from collections.abc import Mapping

from gaugebook.documents.car_drawing import section_of, section_svg
from gaugebook.jobs.job import Entries
from gaugebook.jobs.load import LoadJob
from gaugebook.jobs.load_edits import CITED, claimed, settle_strays
from gaugebook.loads.plan import LoadPlan
from gaugebook.loads.registry import standards_for
from gaugebook.loads.result import VolumeResult
from gaugebook.values.errors import missing
from gaugebook_gui.desk import documents
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.desk.documents import Document
from gaugebook_gui.desk.form_tab import FormTab
from gaugebook_gui.gauging.form import Actions, VolumeForm, product_choices
from gaugebook_gui.widgets import theme
from gaugebook_gui.widgets.parts import button, scrolling

_EXAMPLES = {
    "tank-car": {"product": "p-xylene", "volume": "9280", "temperature": "88.7"}
    | {"density": "0.8646", "car": "DEMX 100231", "customer": "Example Polymers"},
    "asphalt": {"volume": "21482", "temperature": "291.1", "density": "1028"}
    | {"car": "DEMX 100273", "customer": "Sample Paving"},
}


class VolumeTab(FormTab):
    job: LoadJob
    hint = "The result follows as you type. Enter moves to the next field, and Ctrl+Enter issues."

    def __init__(self, desk: Desk, kind: str) -> None:
        super().__init__(desk, LoadJob.noun)
        self.kind, self.standards = kind, standards_for(kind)
        actions = Actions(self.open_cars, self.pick_report, self._settle_strays)
        self.form = VolumeForm(self.standards, actions)
        self.form.finished.connect(self.issue_button.setFocus)
        self._default_units = desk.settings.units
        clear = button("New ticket", self.new, tip="Ctrl+N: keeps the parties")
        self.assemble(scrolling(self.form), [self.form], clear)
        desk.settings_changed.connect(self._follow_units)

    def start(self) -> None:
        self.focus("car" if self.texts().get("product") else "product")

    def example(self) -> Entries:
        return {"units": "us", **_EXAMPLES[self.kind]}

    def make_job(self, entries: Entries) -> LoadJob:
        return LoadJob(self.context, entries, may_plan=True)

    def load(self, entries: Mapping[str, str]) -> None:
        start = {"units": self.desk.settings.units, **entries, **self.form.only_product}
        super().load(claimed(start, start.get("car", "")))

    def _follow_units(self) -> None:
        old, self._default_units = self._default_units, self.desk.settings.units
        if old != self._default_units and not self.job.has_readings:
            self.form.put({"units": self._default_units})
            self.on_edit("units")

    def _settle_strays(self, keep: bool) -> None:
        self.put(settle_strays(self.texts(), keep))
        self.recalculate()

    # The registers.

    def offer_registers(self) -> None:
        if "product" in self.form.rows:
            self.form.choice("product").offer(
                product_choices(self.standards, self.context.products)
            )

    def on_ledger(self) -> None:
        before = self.job
        super().on_ledger()
        if (entries := before.kept_as_read(self.job.table)) != before.entries:
            self.put(entries)
            self.recalculate()

    def offers(self, name: str) -> list[str]:
        registered = self.context.marks.all if name == "car" else []
        return list(dict.fromkeys([*registered, *super().offers(name)]))

    def open_cars(self) -> None:
        from gaugebook_gui.gauging.cars import CarsDialog

        dialog = CarsDialog(self, self.desk, self.form.value("car"), self.form.value("units"))
        if dialog.run() and dialog.chosen:
            self.form.put({"car": dialog.chosen})
            self.on_edit("car")
            self.form.move_on("car")

    def pick_report(self) -> None:
        from gaugebook_gui.gauging.pick_report import PickReportDialog

        if not self.job.load.product:
            self.insist(missing("product", "Product is missing: pick it first.").problems)
        dialog = PickReportDialog(self, self.desk, self.job)
        dialog.require()
        self.put(dialog.entries)
        self.on_edit(CITED)

    # The result.

    def show_job(self) -> None:
        self.form.adapt(self.job, self.desk.mark)
        if found := self.job.result or self.job.plan:
            self._show(found)
        elif not self.issued:
            self.view.show_problems(self.job.problems, self.desk.mark, self.hint)

    def _show(self, found: VolumeResult | LoadPlan) -> None:
        section = section_of(found)

        def draw(width: int, height: int) -> str:
            assert section is not None
            return section_svg(section, width, height, self.desk.mark, theme.colours().inks)

        self.view.show_statement(found.statement, self.desk.mark, draw if section else None)

    def document(self) -> Document:
        if (plan := self.job.plan) and not self.issued:
            facts = self.job.details
            car = [("Car or tank", facts.car), ("Customer", facts.customer)]
            return documents.of_statement(self.desk, plan.statement, car)
        return super().document()
