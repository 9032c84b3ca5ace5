"""The form of the Tank car and Asphalt tabs: which fields it has, and which are in view."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut

from gaugebook.jobs.density_units import ANSWERS, SMALL_DENSITY
from gaugebook.jobs.load import LoadJob
from gaugebook.jobs.load_edits import LEVELS, THREE, density_base, is_gravity, strays
from gaugebook.jobs.strings import SHARED, STRING
from gaugebook.ledger.habits import REMEMBER
from gaugebook.loads.capacity import CapacityTable
from gaugebook.loads.form import CAR_FIELDS, describe_car
from gaugebook.loads.gauging import has_opening
from gaugebook.loads.load import FIELDS
from gaugebook.loads.movement import movement_of, vessel_of
from gaugebook.loads.registry import Standard, foreign_fields
from gaugebook.loads.scale import DEFAULT_TOLERANCE
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.standards.d1555 import Product
from gaugebook.values.fields import Field
from gaugebook.values.numbers import Mark, localize, typed
from gaugebook.values.retyping import read_as
from gaugebook.values.units import SYSTEMS
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.editors import Choice, Suggested
from gaugebook_gui.widgets.form import Form, Row
from gaugebook_gui.widgets.parts import button, label, strip

_SIDES = ("", "opening_")
_BLANK_CHOICES = {"billed": ("remembered", "As measured: net volume, or scale weight")}
_LIMITS = {
    "car": "Car's limits and loading plan",
    "truck": "Truck's limits and loading plan",
    "tank": "Tank's capacity and filling plan",
}


class Actions(NamedTuple):
    open_cars: Callable[[], None]
    pick_report: Callable[[], None]
    settle_strays: Callable[[bool], None]
    answer_density: Callable[[str], None]
    take_as_opening: Callable[[], None]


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
        self._grade_asked = False
        self._readings(actions)
        self.heading("Ticket")
        for name in ("customer", "reference", "seals", "operator"):
            self.add(DETAILS[name])
        self.fold("Seller, carrier, load date and remarks")
        for name in ("seller", "carrier", "date", "remarks"):
            self.add(DETAILS[name], blank="Today" if name == "date" else None)
        self._options(actions)

    def _aside(self, editor: Choice, field: Field, width: int = 0) -> Choice:
        """A list that stands beside what it governs. Enter passes over it."""
        editor.setAccessibleName(field.label)
        if width:
            editor.setFixedWidth(width)
        editor.setProperty("aside", True)
        self.adopt(Row(field, editor, label()))
        return editor

    def _seldom(self, name: str, keys: str, width: int = 0) -> Choice:
        """A list that is seldom changed. Tab passes over it too, and `keys` take its next item."""
        self._aside(editor := Suggested(FIELDS[name].choices), FIELDS[name], width)
        editor.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        editor.setToolTip(f"{FIELDS[name].label}: {keys}")
        QShortcut(keys, self, editor.step)
        return editor

    def _readings(self, actions: Actions) -> None:
        units = self._aside(Choice(FIELDS["units"].choices), FIELDS["units"], 156)
        self.heading("Readings", self._seldom("movement", "Alt+M", 110), units)
        grade = button("Gr&ade", self._ask_grade, "side", "Alt+A")
        if self.only_product:
            self.place(strip(label(self._standards[0].scope, "muted"), None, grade))
        else:
            choices = product_choices(self._standards, ())
            self.add(Field("product", "Product", "choice", choices=choices), side=grade)
        self.add(FIELDS["grade"])
        cars = button("&Cars…", actions.open_cars, "side", "The register: Alt+C")
        self.add(DETAILS["car"], side=cars)
        self.title_with("car", self._seldom("vessel", "Alt+V"))
        keep = button("&Keep them for this car", lambda: actions.settle_strays(True), "side")
        clear = button("Clea&r them", lambda: actions.settle_strays(False), "side")
        self._strays = strip(None, keep, clear)
        self._strays.hide()
        self.place(self._strays)
        self._gauging("")
        self.add(DETAILS["gauged_at"], "Gauged at")
        unit = self._aside(Suggested(FIELDS["density_unit"].choices), FIELDS["density_unit"], 156)
        density = self.add(FIELDS["density"], side=unit)
        self.setTabOrder(density.editor, unit)
        answers = (
            button(f"&{number}  {words}", partial(actions.answer_density, key), "side")
            for number, (key, words) in enumerate(ANSWERS.items(), 1)
        )
        self._which_unit = strip(None, label("From now on:", "muted"), *answers)
        self._which_unit.hide()
        self.place(self._which_unit)
        lab = button("From the &lab…", actions.pick_report, "side", "An issued test report: Alt+L")
        self.add(FIELDS["density_temperature"], "Density measured at", side=lab)
        if "density_temperature" in self._foreign:
            lab.hide()
        if "column" not in self._foreign:
            self.add(FIELDS["column"], blank="From the density")
        for name in ("shipper_volume", "shipper_weight"):
            self.add(FIELDS[name])

    def _gauging(self, side: str) -> None:
        for name in ("gauge", "volume", "temperature_top", "temperature", "temperature_bottom"):
            three = self.three if side + name == "temperature" else None
            self.add(FIELDS[side + name], side=three)

    def _options(self, actions: Actions) -> None:
        self._opening = self.fold("Opening gauge: a heel or a partial discharge")
        self._opening.head.setToolTip("Alt+O")
        QShortcut("Alt+O", self, self._go_to_opening)
        self._take = button("Move them do&wn here", actions.take_as_opening, "side", "Alt+W")
        self.place(
            strip(label("The readings above are the closing ones.", "muted"), None, self._take)
        )
        self.add(FIELDS["direction"], blank="As the readings show")
        self._gauging("opening_")
        self.add(DETAILS["opening_gauged_at"], "Gauged at")
        self._limits = self.fold("")
        self.note("With a temperature and no volume or gauge, the result is the loading plan.")
        self.add(FIELDS["capacity"])
        self.add(FIELDS["car_type"], blank="")
        for name in ("load_limit", "wanted_volume", "wanted_weight"):
            self.add(FIELDS[name])
        self.fold("Scale weights")
        self.note("Alone, they give the volume. Beside a gauge or a volume, they check it.")
        for name in ("gross", "tare", "net_weight", "tolerance"):
            self.add(FIELDS[name])
        self.fold("Billed quantity")
        self.add(FIELDS["billed"], blank="")
        self.add(REMEMBER)
        for keys, name in (("Alt+B", "billed"), ("Alt+N", "gross")):
            QShortcut(keys, self, partial(self.focus, name))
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

    def _go_to_opening(self) -> None:
        self.focus("opening_gauge" if self.rows["gauge"].editor.isVisible() else "opening_volume")

    def _ask_grade(self) -> None:
        self._grade_asked = True
        self.set_shown("grade", True)
        self.focus("grade")

    def _toggle_three(self) -> None:
        if not self.three.isChecked() and any(map(self.value, LEVELS)):
            self.three.setChecked(True)
            messages.confirm(self, "Discard the top and bottom temperatures?", "Discard")
            self.three.setChecked(False)
        self.edited.emit(THREE)
        self.focus("temperature_top" if self.three.isChecked() else "temperature")

    def texts(self) -> dict[str, str]:
        texts = super().texts() | {THREE: "yes" if self.three.isChecked() else ""}
        return texts if "billed" in texts else texts | {REMEMBER.name: ""}

    def replace_all(self, texts: Mapping[str, str]) -> None:
        super().replace_all(texts)
        self._grade_asked = self.rows["grade"].editor.hasFocus()
        self.three.setChecked(any(texts.get(name) for name in (THREE, *LEVELS)))

    def adapt(self, job: LoadJob, mark: Mark) -> None:
        """Show the rows that apply, their units, and what each blank field stands for."""
        load = job.load
        self._adapt_gaugings(job.table)
        self._adapt_density(job, mark)
        self._adapt_ticket(job)
        self.tell("car", localize(describe_car(job.car), mark) if job.car else "")
        blanks = {
            "tolerance": typed(DEFAULT_TOLERANCE, mark),
            "base": str(SYSTEMS[load.units].base),
        }
        for name in self.rows.keys() & {*CAR_FIELDS, *blanks, "billed"}:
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

    def _adapt_ticket(self, job: LoadJob) -> None:
        vessel = vessel_of(job.load)
        movement = movement_of(job.load, job.result.quantities.direction if job.result else None)
        self._suggest("vessel", vessel)
        self._suggest("movement", movement)
        self._grade_asked = self._grade_asked or self.rows["grade"].editor.hasFocus()
        self.show_row("grade", self._grade_asked)
        self.tell("grade", "Its saved statement is printed." if job.details.statement else "")
        self.show_row("gauged_at", bool(self.value("opening_gauged_at")))
        for name in ("shipper_volume", "shipper_weight"):
            self.show_row(name, movement != "shipment")
        self.set_shown(REMEMBER.name, bool(self.value("billed")))
        self._limits.title = _LIMITS[vessel]
        self.retitle("car_type", "Car type" if vessel == "car" else "Insulation")
        self.show_row("car_type", vessel != "tank")
        self.show_row("load_limit", vessel != "tank")
        self._take.setEnabled(
            any(map(self.value, ("gauge", "volume"))) and not has_opening(job.load)
        )
        for name in self.rows.keys() & (SHARED | {"customer", "operator"}):
            # In a string, Enter passes over what the cars share.
            shared = STRING in job.entries and bool(
                job.context.recent.of_string(job.entries[STRING])
            )
            self.rows[name].editor.setProperty("aside", shared)

    def _suggest(self, name: str, text: str) -> None:
        editor = self.rows[name].editor
        assert isinstance(editor, Suggested)
        editor.suggest(text)

    def _stand_for(self, name: str, text: str) -> None:
        editor = self.rows[name].editor
        if not isinstance(editor, Choice):
            self.line(name).setPlaceholderText(text)
            return
        why, none = _BLANK_CHOICES.get(name, ("registered", "Not given"))
        words = f"{FIELDS[name].choices[text]} ({why})" if text else none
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
        asking = any(problem.ask == SMALL_DENSITY for problem in job.problems)
        self._which_unit.setVisible(asking)
        self._suggest("density_unit", job.implied.get("density_unit", job.standard.density_unit))
        base = "60 °F" if is_gravity(job.implied | job.entries) else density_base(job.entries)
        self.show_row("density_temperature", at_any_temperature)
        self.retitle("density", "Density" if at_any_temperature else f"Density at {base}")
        degrees = SYSTEMS[job.load.units].temperature
        self._stand_for("density_temperature", base.removesuffix(f" {degrees}"))
        self._stand_for(
            "density", "Table value" if job.standard.table_density(job.load.product) else ""
        )
        echo = read_as(FIELDS["density"], self.value("density"), mark, "").replace("=", "Read as")
        echo = echo if echo.startswith("Read as") else ""
        if (unit := job.implied.get("density_unit")) and unit != job.standard.density_unit:
            echo = f"{echo or 'Read as ' + self.value('density')} {unit}"
        self.tell("density", f"From test report {job.load.lab.number}" if job.load.lab else echo)
