"""The Tank car and Asphalt tabs."""

from collections.abc import Mapping
from functools import partial

import msgspec
from msgspec.structs import replace

from gaugebook.documents.car_drawing import section_of, section_svg
from gaugebook.ledger.registers import CARS, car_marks, own_products
from gaugebook.ledger.schema import searchable
from gaugebook.loads.asphalt import ASPHALT
from gaugebook.loads.capacity import CapacityTable, Car
from gaugebook.loads.form import car_texts, describe_car, load_texts, read_load
from gaugebook.loads.load import FIELDS, LabReference, Load
from gaugebook.loads.plan import LoadPlan, plan
from gaugebook.loads.products import find_product
from gaugebook.loads.result import VolumeResult
from gaugebook.loads.scale import DEFAULT_TOLERANCE
from gaugebook.records.record import Record
from gaugebook.standards.d1555 import Product
from gaugebook.values.errors import Problems, missing
from gaugebook.values.numbers import localize, typed
from gaugebook_gui.desk import documents
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.desk.documents import Document
from gaugebook_gui.desk.form_tab import FormTab, Texts
from gaugebook_gui.gauging.form import VolumeForm, product_choices
from gaugebook_gui.widgets import theme
from gaugebook_gui.widgets.parts import button, scrolling

# A test report stays cited until one of the fields that it filled is edited.
_CITED = "cited"
_DENSITY = ("product", "density", "density_unit", "density_temperature")
_READINGS = ("volume", "gauge", "gross", "tare")
_PLANNED = ("capacity", "load_limit", "wanted_volume", "wanted_weight")
_EXAMPLES = {
    "tank-car": {"product": "p-xylene", "volume": "9280", "temperature": "88.7"}
    | {"density": "0.8646", "car": "DEMX 100231", "customer": "Example Polymers"},
    "asphalt": {"volume": "21482", "temperature": "291.1", "density": "1028"}
    | {"car": "DEMX 100273", "customer": "Sample Paving"},
}


class VolumeTab(FormTab):
    subject = "car"
    hint = "The result follows as you type. Enter moves to the next field, and Ctrl+Enter issues."
    kept = frozenset(
        {"product", "units", "seller", "customer", "carrier", "operator", "three", "column"}
        | {"density_unit", "base", "procedure", "tolerance"}
        | {"table_adjustment", "shell_correction", "from_manway"}
    )

    def __init__(self, desk: Desk, kind: str) -> None:
        super().__init__(desk)
        self.kind = kind
        self.plan: LoadPlan | None = None
        self._own: list[Product] = []
        self._marks: list[str] | None = None
        self._car: tuple[str, Car | None] = ("", None)
        self._table: CapacityTable | None = None
        self.form = VolumeForm(kind == ASPHALT, self.open_cars, self.pick_report)
        self.form.finished.connect(self.issue_button.setFocus)
        self._default_units = desk.settings.units
        desk.settings_changed.connect(self._follow_units)
        clear = button("New ticket", self.new, tip="Ctrl+N: keeps the parties")
        self.assemble(scrolling(self.form), [self.form], clear)

    def start(self) -> None:
        self.focus("car" if self.form.asphalt or self.form.value("product") else "product")

    def example(self) -> Texts:
        return {"units": "us", **_EXAMPLES[self.kind]}

    def load(self, texts: Mapping[str, str]) -> None:
        self._table = None
        super().load({"units": self.desk.settings.units, **texts})

    def _follow_units(self) -> None:
        old, self._default_units = self._default_units, self.desk.settings.units
        if old != self._default_units and not self.has_readings:
            self.form.put({"units": self._default_units})
            self.on_edit("units")

    # The registers.

    def read_registers(self) -> None:
        self._marks, self._car = None, ("", None)
        if not self.form.asphalt:
            self._own = self.desk.read(own_products) or []
            self.form.choice("product").offer(product_choices(self._own))

    def offers(self, name: str) -> list[str]:
        if name != "car":
            return super().offers(name)
        if self._marks is None:
            self._marks = self.desk.read(car_marks) or []
        return list(dict.fromkeys([*self._marks, *super().offers(name)]))

    def _registered(self, mark: str) -> Car | None:
        if self._car[0] != (key := searchable(mark)):
            self._car = (key, self.desk.read(partial(CARS.get, name=mark)) if key else None)
        return self._car[1]

    def open_cars(self) -> None:
        from gaugebook_gui.gauging.cars import CarsDialog

        dialog = CarsDialog(self, self.desk, self.form.value("car"), self.form.value("units"))
        if dialog.run() and dialog.chosen:
            self.form.put({"car": dialog.chosen})
            self.on_edit("car")
            self.form.move_on("car")

    def pick_report(self) -> None:
        from gaugebook_gui.gauging.pick_report import PickReportDialog

        if not (name := self.form.value("product")):
            self.insist(missing("product", "Product is missing: pick it first.").problems)
        product = find_product(name, self._own)[0]
        dialog = PickReportDialog(self, self.desk, product, self.form.value("units"))
        dialog.require()
        assert dialog.taken is not None
        texts, report = dialog.taken
        self.form.put(texts)
        self.extras[_CITED] = msgspec.json.encode(report).decode()
        self.on_edit(_CITED)

    def texts_of(self, record: Record) -> Texts:
        load, mark = record.load(), self.desk.mark
        texts = load_texts(load, mark)
        texts["density_unit"] = texts["density_unit"] or self.form.rows["density_unit"].initial
        texts["three"] = "yes" * bool(texts["temperature_top"])
        if car := self._registered(record.details.car):
            # What the register still says is left to it, and so follows a change of car.
            registered = car_texts(car, load.units, mark)
            known = read_load(registered, Problems(), mark, load.table)
            same = [name for name in FIELDS if getattr(known, name) == getattr(load, name)]
            texts |= dict.fromkeys(registered.keys() & same, "")
        if load.tolerance == self.desk.settings.tolerance:
            texts["tolerance"] = ""
        if load.lab:
            texts[_CITED] = msgspec.json.encode(load.lab).decode()
        return texts

    # The result.

    def on_edit(self, name: str) -> None:
        before, form, mark = self.sheets[self.current], self.form, self.desk.mark
        if name == "units":
            form.pin_density_temperature(before["units"])
            form.pin_units(before["units"], self._table, mark)
        elif name == "density_unit" and not any(p.field == "density" for p in self.problems):
            # A number that the old unit refused was typed for the new one.
            form.write_units({"density": before["density_unit"]}, mark)
        elif name == "density" and form.asphalt:
            form.put({"density_temperature": ""})
        cited = self.extras.pop(_CITED, "") if name in _DENSITY else ""
        if cited and name == "product":
            form.put({"density": "", "density_temperature": ""})
        super().on_edit(name)

    def _read(self, texts: Texts, problems: Problems) -> Load:
        settings, mark, units = self.desk.settings, self.desk.mark, texts["units"]
        car, own = self._registered(texts.get("car", "")), self._own
        table = car.table if car else None
        if car:
            self.facts = replace(self.facts, car=car.mark)
        if old := self.old:
            was = old.load()
            own = [*own, *filter(None, [was.fitted])]
            if searchable(old.details.car) == searchable(texts.get("car", "")):
                table = table or was.table
        if table and self._table and table.length_unit != self._table.length_unit:
            self.form.pin_units(units, self._table, mark, "length")
            texts = self.texts()
        self._table = table or self._table
        implied = settings.rounding() | (car_texts(car, units, mark) if car else {})
        if settings.tolerance is not None:
            implied["tolerance"] = typed(settings.tolerance, mark)
        cited = msgspec.json.decode(texts[_CITED], type=LabReference) if _CITED in texts else None
        self.form.tell("car", localize(describe_car(car), mark) if car else "")
        blanks = {"tolerance": typed(DEFAULT_TOLERANCE, mark)} | implied
        self.form.adapt(table, blanks, mark, cited.number if cited else "")
        given = {name: text for name, text in texts.items() if text.strip()}
        if self.form.asphalt:
            given["product"] = ASPHALT
        return read_load(implied | given, problems, mark, table, own, cited)

    def calculate(self, texts: Texts, problems: Problems) -> None:
        self.plan = None
        load = self._read(texts, problems)
        planned = any(getattr(load, name) is not None for name in _PLANNED)
        if planned and not any(texts.get(name, "").strip() for name in _READINGS):
            self.plan = problems.solve(plan, load)
            self._show(self.plan)
        else:
            self.result = problems.solve(VolumeResult, load)
            self._show(self.result)

    def _show(self, found: VolumeResult | LoadPlan) -> None:
        section = section_of(found)

        def draw(width: int, height: int) -> str:
            assert section is not None
            return section_svg(section, width, height, self.desk.mark, theme.colours().inks)

        self.view.show_statement(found.statement, self.desk.mark, draw if section else None)

    def document(self) -> Document:
        if self.plan and not self.issued:
            car = [("Car or tank", self.facts.car), ("Customer", self.facts.customer)]
            return documents.of_statement(self.desk, self.plan.statement, car)
        return super().document()

    def before_issue(self) -> None:
        if self.plan:
            name = "gauge" if self.plan.load.table else "volume"
            text = f"{FIELDS[name].label} is missing: a plan is not a ticket."
            self.insist(missing(name, text).problems)
