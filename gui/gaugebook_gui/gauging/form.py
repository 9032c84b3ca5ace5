"""The form of the Tank car and Asphalt tabs: which fields it has, and which are in view."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress

from gaugebook.loads.capacity import CapacityTable
from gaugebook.loads.form import CAR_FIELDS
from gaugebook.loads.load import FIELDS, unit_of
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.standards.d1555 import PRODUCTS, Product
from gaugebook.values.errors import InputError
from gaugebook.values.fields import Field
from gaugebook.values.numbers import Mark
from gaugebook.values.retyping import read_as
from gaugebook.values.units import SYSTEMS
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.editors import Choice, editor_for
from gaugebook_gui.widgets.form import Form, Row
from gaugebook_gui.widgets.parts import button, label

_GRAVITIES = ("SG", "API")
_SIDES = ("", "opening_")


def product_choices(own: Sequence[Product]) -> dict[str, str]:
    listed = {key: product.name for key, product in PRODUCTS.items()}
    return {"": "(pick a product)", **listed, **{p.name: f"{p.name} (your own)" for p in own}}


class VolumeForm(Form):
    def __init__(
        self, asphalt: bool, open_cars: Callable[[], None], pick_report: Callable[[], None]
    ) -> None:
        super().__init__()
        self.asphalt = asphalt
        self.three = button(
            "&3 levels", self._toggle_three, "side", "Top, middle and bottom: Alt+3"
        )
        self.three.setCheckable(True)
        self._readings(open_cars, pick_report)
        self.heading("Ticket")
        for name in ("customer", "reference", "seals", "operator"):
            self.add(DETAILS[name])
        self.fold("Seller, carrier, load date and remarks")
        for name in ("seller", "carrier", "date", "remarks"):
            self.add(DETAILS[name])
        self._options()

    def _aside(self, field: Field, width: int) -> Choice:
        """A list of units. It stands beside what it governs, and Enter passes over it."""
        editor = editor_for(field)
        assert isinstance(editor, Choice)
        editor.setFixedWidth(width)
        editor.setProperty("aside", True)
        self.adopt(Row(field, editor, label()))
        return editor

    def _readings(self, open_cars: Callable[[], None], pick_report: Callable[[], None]) -> None:
        self.heading("Readings", self._aside(FIELDS["units"], 156))
        if self.asphalt:
            self.note("By ASTM D4311. Emulsified asphalts are outside the method.")
        else:
            self.add(Field("product", "Product", "choice", choices=product_choices(())))
        self.add(DETAILS["car"], side=button("&Cars…", open_cars, "side", "The register: Alt+C"))
        self._gauging("")
        unit = self._aside(FIELDS["density_unit"], 156)
        unit.put("kg/m³" if self.asphalt else "g/cm³")
        self.rows["density_unit"].initial = unit.value()
        density = self.add(FIELDS["density"], side=unit)
        self.setTabOrder(density.editor, unit)
        lab = button("From the &lab…", pick_report, "side", "An issued test report: Alt+L")
        self.add(FIELDS["density_temperature"], "Density measured at", side=lab)
        if self.asphalt:
            lab.hide()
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
        for name in ("gross", "tare", "tolerance"):
            self.add(FIELDS[name])
        self.fold("Table and shell corrections")
        self.add(FIELDS["table_adjustment"])
        self.add(FIELDS["shell_correction"])
        self.add(FIELDS["shell"], blank="")
        self.add(FIELDS["from_manway"])
        self.add(FIELDS["nozzle_height"])
        if not self.asphalt:
            self.fold("Base temperature, procedure and purity")
            for name in ("base", "procedure", "purity"):
                self.add(FIELDS[name])

    def _levels(self) -> list[str]:
        return [f"{side}temperature_{level}" for side in _SIDES for level in ("top", "bottom")]

    def _toggle_three(self) -> None:
        if not self.three.isChecked() and any(map(self.value, self._levels())):
            self.three.setChecked(True)
            messages.confirm(self, "Discard the top and bottom temperatures?", "Discard")
            self.three.setChecked(False)
            self.put(dict.fromkeys(self._levels(), ""))
        self.edited.emit("three")
        self.focus("temperature_top" if self.three.isChecked() else "temperature")

    def texts(self) -> dict[str, str]:
        return super().texts() | ({"three": "yes"} if self.three.isChecked() else {})

    def replace_all(self, texts: Mapping[str, str]) -> None:
        super().replace_all(texts)
        self.three.setChecked(any(texts.get(name) for name in ("three", *self._levels())))

    def units_for(self, units: str, table: CapacityTable | None) -> dict[str, str]:
        found = {n: unit_of(r.field, units, table) for n, r in self.rows.items() if r.field.numeric}
        del found["density"]  # Its unit is the list beside it.
        return found

    def pin_units(
        self, units: str, table: CapacityTable | None, mark: Mark, kind: str = ""
    ) -> None:
        """Write out the units that bare numbers were typed in, before those units change."""
        for name, unit in self.units_for(units, table).items():
            field = self.rows[name].field
            if field.kind != "percent" and kind in ("", field.kind):
                self.write_units({name: unit}, mark)

    def pin_density_temperature(self, units: str) -> None:
        """A density is at the base unless it says otherwise, and the units change the base."""
        at_60 = self._is_gravity
        if (
            self.value("density_temperature") == self._density_base(self.value("units"))
            and not at_60
        ):
            self.put({"density_temperature": ""})
        elif self.value("density") and not self.value("density_temperature") and not at_60:
            self.put({"density_temperature": self._density_base(units)})

    @property
    def _is_gravity(self) -> bool:
        """A gravity is at 60 °F in either unit system. A typed unit counts before the list's."""
        typed = None
        with suppress(InputError):
            typed = FIELDS["density"].parse(self.value("density"), ".")[1]
        return (typed or self.value("density_unit")) in _GRAVITIES

    def _density_base(self, units: str) -> str:
        system = SYSTEMS[units]
        stated = self.value("base") if units == "si" else ""
        return stated or f"{system.base} {system.temperature}"

    def adapt(
        self, table: CapacityTable | None, implied: Mapping[str, str], mark: Mark, report: str
    ) -> None:
        """Show the rows that apply. `implied` is what a blank field stands for."""
        units, three = self.value("units"), self.three.isChecked()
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
        self.show_row("density_temperature", not self.asphalt)
        system = SYSTEMS[units]
        at_60 = self._is_gravity and not self.asphalt
        base = "60 °F" if at_60 else self._density_base(units)
        product = PRODUCTS.get(self.value("product"))
        blanks = {
            "density_temperature": base.removesuffix(f" {system.temperature}"),
            "base": str(system.base),
            "density": "Table value" if product and product.density else "",
            **{name: implied.get(name, "") for name in (*CAR_FIELDS, "tolerance")},
        }
        if self.asphalt:
            self.retitle("density", f"Density at {base}")
        for name in blanks.keys() & self.rows.keys():
            editor, text = self.rows[name].editor, blanks[name]
            if isinstance(editor, Choice):
                words = f"{FIELDS[name].choices[text]} (registered)" if text else "Not given"
                if editor.itemText(0) != words:
                    editor.setItemText(0, words)
            else:
                self.line(name).setPlaceholderText(text)
        self.show_units(self.units_for(units, table), mark)
        echo = read_as(FIELDS["density"], self.value("density"), mark, "")
        self.tell(
            "density", f"From test report {report}" if report else echo.replace("=", "Read as")
        )
