"""The form of the Tank car and Asphalt tabs: which fields it has, and which are in view."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from gaugebook.jobs.load import LoadJob
from gaugebook.jobs.load_edits import LEVELS, THREE, density_base, is_gravity, strays
from gaugebook.loads.capacity import CapacityTable
from gaugebook.loads.form import CAR_FIELDS, describe_car
from gaugebook.loads.load import FIELDS
from gaugebook.loads.registry import Standard, foreign_fields
from gaugebook.loads.scale import DEFAULT_TOLERANCE
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.standards.d1555 import Product
from gaugebook.values.fields import Field
from gaugebook.values.numbers import Mark, localize, typed
from gaugebook.values.retyping import read_as
from gaugebook.values.units import SYSTEMS
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.editors import Choice, editor_for
from gaugebook_gui.widgets.form import Form, Row
from gaugebook_gui.widgets.parts import button, label, strip

_SIDES = ("", "opening_")


class Actions(NamedTuple):
    open_cars: Callable[[], None]
    pick_report: Callable[[], None]
    settle_strays: Callable[[bool], None]


def product_choices(standards: Sequence[Standard], own: Sequence[Product]) -> dict[str, str]:
    listed = {
        key: name for each in standards if each.corrects for key, name in each.products.items()
    }
    return {"": "(pick a product)", **listed, **{p.name: f"{p.name} (your own)" for p in own}}


class VolumeForm(Form):
    """A form whose standards have one product between them has no list of products."""

    def __init__(self, standards: Sequence[Standard], actions: Actions) -> None:
        super().__init__()
        self._standards, self._foreign = standards, foreign_fields(*standards)
        products = [key for each in standards if each.corrects for key in each.products]
        self.only_product = {"product": products[0]} if len(products) == 1 else {}
        self.three = button(
            "&3 levels", self._toggle_three, "side", "Top, middle and bottom: Alt+3"
        )
        self.three.setCheckable(True)
        self._readings(actions)
        self.heading("Ticket")
        for name in ("customer", "reference", "seals", "operator"):
            self.add(DETAILS[name])
        self.fold("Seller, carrier, load date and remarks")
        for name in ("seller", "carrier", "date", "remarks"):
            self.add(DETAILS[name], blank="Today" if name == "date" else None)
        self._options()

    def _aside(self, field: Field, width: int) -> Choice:
        """A list of units. It stands beside what it governs, and Enter passes over it."""
        editor = editor_for(field)
        assert isinstance(editor, Choice)
        editor.setFixedWidth(width)
        editor.setProperty("aside", True)
        self.adopt(Row(field, editor, label()))
        return editor

    def _readings(self, actions: Actions) -> None:
        self.heading("Readings", self._aside(FIELDS["units"], 156))
        if self.only_product:
            self.note(self._standards[0].scope)
        else:
            self.add(
                Field("product", "Product", "choice", choices=product_choices(self._standards, ()))
            )
        cars = button("&Cars…", actions.open_cars, "side", "The register: Alt+C")
        self.add(DETAILS["car"], side=cars)
        keep = button("&Keep them for this car", lambda: actions.settle_strays(True), "side")
        clear = button("Clea&r them", lambda: actions.settle_strays(False), "side")
        self._strays = strip(None, keep, clear)
        self._strays.hide()
        self.place(self._strays)
        self._gauging("")
        unit = self._aside(FIELDS["density_unit"], 156)
        unit.put(self._standards[0].density_unit)
        self.rows["density_unit"].initial = unit.value()
        density = self.add(FIELDS["density"], side=unit)
        self.setTabOrder(density.editor, unit)
        lab = button("From the &lab…", actions.pick_report, "side", "An issued test report: Alt+L")
        self.add(FIELDS["density_temperature"], "Density measured at", side=lab)
        if "density_temperature" in self._foreign:
            lab.hide()
        if "column" not in self._foreign:
            self.add(FIELDS["column"], blank="From the density")

    def _gauging(self, side: str) -> None:
        for name in ("gauge", "volume", "temperature_top", "temperature", "temperature_bottom"):
            three = self.three if side + name == "temperature" else None
            self.add(FIELDS[side + name], side=three)

    def _options(self) -> None:
        self.fold("Opening gauge: a heel or a partial discharge")
        self.note("The readings above are then the closing ones.")
        self.add(FIELDS["direction"], blank="As the readings show")
        self._gauging("opening_")
        self.fold("Car's limits and loading plan")
        self.note("With a temperature and no volume or gauge, the result is the loading plan.")
        self.add(FIELDS["capacity"])
        self.add(FIELDS["car_type"], blank="")
        for name in ("load_limit", "wanted_volume", "wanted_weight"):
            self.add(FIELDS[name])
        self.fold("Scale weights")
        self.note("Alone, they give the volume. Beside a gauge or a volume, they check it.")
        for name in ("gross", "tare", "net_weight", "tolerance"):
            self.add(FIELDS[name])
        self.fold("Table and shell corrections")
        self.add(FIELDS["table_adjustment"])
        self.add(FIELDS["shell_correction"])
        self.add(FIELDS["shell"], blank="")
        self.add(FIELDS["from_manway"])
        self.add(FIELDS["nozzle_height"])
        if "base" not in self._foreign:
            self.fold("Base temperature, procedure and purity")
            for name in ("base", "procedure", "purity"):
                self.add(FIELDS[name])

    def _toggle_three(self) -> None:
        if not self.three.isChecked() and any(map(self.value, LEVELS)):
            self.three.setChecked(True)
            messages.confirm(self, "Discard the top and bottom temperatures?", "Discard")
            self.three.setChecked(False)
        self.edited.emit(THREE)
        self.focus("temperature_top" if self.three.isChecked() else "temperature")

    def texts(self) -> dict[str, str]:
        return super().texts() | {THREE: "yes" if self.three.isChecked() else ""}

    def replace_all(self, texts: Mapping[str, str]) -> None:
        super().replace_all(texts)
        self.three.setChecked(any(texts.get(name) for name in (THREE, *LEVELS)))

    def adapt(self, job: LoadJob, mark: Mark) -> None:
        """Show the rows that apply, their units, and what each blank field stands for."""
        load = job.load
        self._adapt_gaugings(job.table)
        self._adapt_density(job, mark)
        self.tell("car", localize(describe_car(job.car), mark) if job.car else "")
        blanks = {
            "tolerance": typed(DEFAULT_TOLERANCE, mark),
            "base": str(SYSTEMS[load.units].base),
        }
        for name in self.rows.keys() & {*CAR_FIELDS, *blanks}:
            self._stand_for(name, job.implied.get(name) or blanks.get(name, ""))
        numbers = (
            r.field for name, r in self.rows.items() if r.field.numeric and name != "density"
        )
        self.show_units({field.name: load.unit_of(field) for field in numbers}, mark)
        stray = strays(job.entries)
        self._strays.setVisible(bool(stray))
        for name in stray:
            if fold := self.rows[name].fold:
                fold.head.setChecked(True)

    def _stand_for(self, name: str, text: str) -> None:
        editor = self.rows[name].editor
        if not isinstance(editor, Choice):
            self.line(name).setPlaceholderText(text)
            return
        words = f"{FIELDS[name].choices[text]} (registered)" if text else "Not given"
        if editor.itemText(0) != words:
            editor.setItemText(0, words)

    def _adapt_gaugings(self, table: CapacityTable | None) -> None:
        three = self.three.isChecked()
        for side in _SIDES:
            gauge, volume = self.rows[side + "gauge"], self.rows[side + "volume"]
            self.show_row(side + "gauge", table is not None)
            self.retitle(side + "gauge", table.gauge.capitalize() if table else "Gauge")
            self.retitle(side + "volume", "or volume" if table else "Volume")
            self.retitle(side + "temperature", "Middle temperature" if three else "Temperature")
            for level in ("top", "bottom"):
                self.show_row(f"{side}temperature_{level}", three)
                self.retitle(f"{side}temperature_{level}", f"{level.capitalize()} temperature")
            one, other = bool(gauge.editor.value()), bool(volume.editor.value())
            gauge.editor.setEnabled(one or not other)
            volume.editor.setEnabled(other or not one)

    def _adapt_density(self, job: LoadJob, mark: Mark) -> None:
        at_any_temperature = "density_temperature" in job.standard.fields
        base = "60 °F" if is_gravity(job.entries) else density_base(job.entries)
        self.show_row("density_temperature", at_any_temperature)
        self.retitle("density", "Density" if at_any_temperature else f"Density at {base}")
        degrees = SYSTEMS[job.load.units].temperature
        self._stand_for("density_temperature", base.removesuffix(f" {degrees}"))
        self._stand_for(
            "density", "Table value" if job.standard.table_density(job.load.product) else ""
        )
        echo = read_as(FIELDS["density"], self.value("density"), mark, "").replace("=", "Read as")
        self.tell("density", f"From test report {job.load.lab.number}" if job.load.lab else echo)
