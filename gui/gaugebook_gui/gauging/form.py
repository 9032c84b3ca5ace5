"""The Tank car and Asphalt form as it follows its job: which rows are in view, and their words."""

from gaugebook.gauging.form import CAR_FIELDS, describe_car
from gaugebook.gauging.gauge import has_opening
from gaugebook.gauging.scale import DEFAULT_TOLERANCE
from gaugebook.jobs.car_strings import SHARED
from gaugebook.jobs.gauging_times import overwritten_gauging
from gaugebook.jobs.load import LoadJob
from gaugebook.jobs.load_defaults import SMALL_DENSITY
from gaugebook.jobs.load_edits import density_base, is_gravity, readings_of_other_cars
from gaugebook.loads.capacity_table import CapacityTable
from gaugebook.loads.load import FIELDS, movement_of, vessel_of
from gaugebook.registers.grades_billing import REMEMBER_FIELD
from gaugebook.values.fields import FormSection, fields_in, unit_hint
from gaugebook.values.numbers import DecimalMark, format_for_input, localize
from gaugebook.values.units import SYSTEMS
from gaugebook_gui.gauging.rows import VolumeRows
from gaugebook_gui.widgets.editors import ChoiceEditor, SuggestionEditor

_SIDES = ("", "opening_")
_BLANK_CHOICES = {"billed": ("remembered", "As measured: net volume, or scale weight")}
_LIMITS = {
    "car": "Car's limits and loading plan",
    "truck": "Truck's limits and loading plan",
    "tank": "Tank's capacity and filling plan",
}


class VolumeForm(VolumeRows):
    def adapt(self, job: LoadJob, decimal_mark: DecimalMark) -> None:
        """Show the rows that apply, their units, and what each blank field stands for."""
        load = job.load
        self._adapt_gaugings(job.table)
        self._adapt_density(job, decimal_mark)
        self._adapt_ticket(job)
        self._own_rows.adapt(job)
        self.tell("car", localize(describe_car(job.car), decimal_mark) if job.car else "")
        blanks = {
            "tolerance": format_for_input(DEFAULT_TOLERANCE, decimal_mark),
            "base": format_for_input(job.standard.default_base(load), decimal_mark),
        }
        for name in self.rows.keys() & {*CAR_FIELDS, *blanks, "billed"}:
            self._stand_for(name, job.implied.get(name) or blanks.get(name, ""))
        numbers = (
            r.field for name, r in self.rows.items() if r.field.is_numeric and name != "density"
        )
        self.show_units({field.name: load.unit_of(field) for field in numbers}, decimal_mark)
        stray = readings_of_other_cars(job.state)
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
        for field in fields_in(FormSection.RECEIPT, FIELDS):
            self.show_row(field.name, movement != "shipment")
        self.set_shown(REMEMBER_FIELD.name, bool(self.value("billed")))
        self._limits.title = _LIMITS[vessel]
        self.retitle("car_type", "Car type" if vessel == "car" else "Insulation")
        self.show_row("car_type", vessel != "tank")
        self.show_row("load_limit", vessel != "tank")
        typed_over, gauged = (
            bool(overwritten_gauging(job.state)),
            any(map(self.value, ("gauge", "volume"))),
        )
        self._earlier.setVisible(typed_over)
        self._take.setEnabled(gauged and not typed_over and not has_opening(job.load))
        # In a string, Enter passes over what the cars share.
        string_key = job.state.string_key
        shared = bool(string_key and job.context.recent.of_string(string_key))
        for name in self.rows.keys() & (SHARED | {"customer", "operator"}):
            self.rows[name].editor.setProperty("aside", shared)

    def _suggest(self, name: str, text: str) -> None:
        editor = self.rows[name].editor
        assert isinstance(editor, SuggestionEditor)
        editor.suggest(text)

    def _stand_for(self, name: str, text: str) -> None:
        editor = self.rows[name].editor
        if not isinstance(editor, ChoiceEditor):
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

    def _adapt_density(self, job: LoadJob, decimal_mark: DecimalMark) -> None:
        at_any_temperature = "density_temperature" in job.standard.fields
        asking = any(problem.ask == SMALL_DENSITY for problem in job.problems)
        self._which_unit.setVisible(asking)
        self._suggest("density_unit", job.implied.get("density_unit", job.standard.density_unit))
        base = (
            "60 °F" if is_gravity(job.implied | job.values) else density_base(job.values, job.load)
        )
        self.show_row("density_temperature", at_any_temperature)
        self.retitle("density", "Density" if at_any_temperature else f"Density at {base}")
        degrees = SYSTEMS[job.load.units].temperature
        needed = job.load.instrument == "hydrometer"
        self._stand_for("density_temperature", "" if needed else base.removesuffix(f" {degrees}"))
        found = job.result.quantities.correction.corrected_density() if job.result else None
        corrected = f"{found.label}: {found.value} {found.unit}".strip() if found else ""
        self.tell("density_temperature", localize(corrected, decimal_mark))
        self._stand_for(
            "density", "Table value" if job.standard.table_density(job.load.product) else ""
        )
        echo = unit_hint(FIELDS["density"], self.value("density"), decimal_mark, "").replace(
            "=", "Read as"
        )
        echo = echo if echo.startswith("Read as") else ""
        if (unit := job.implied.get("density_unit")) and unit != job.standard.density_unit:
            echo = f"{echo or 'Read as ' + self.value('density')} {unit}"
        self.tell("density", f"From test report {job.load.lab.number}" if job.load.lab else echo)
