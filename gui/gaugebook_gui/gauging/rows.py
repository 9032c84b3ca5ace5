"""The rows that belong to a standard. Each is in view for that standard's products alone.

The rows of the Tank car and Asphalt forms, and their keys.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtGui import QShortcut

from gaugebook.gauging.calculate import MEASUREMENTS
from gaugebook.jobs.load import LoadJob
from gaugebook.jobs.load_defaults import ANSWERS
from gaugebook.jobs.load_edits import TOP_AND_BOTTOM
from gaugebook.loads.load import FIELDS, ROUNDING_FIELDS
from gaugebook.loads.water import WATER_FIELDS
from gaugebook.products.names import listed_product_text
from gaugebook.products.registry import Standard, other_standards_fields
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.registers.grades_billing import REMEMBER_FIELD
from gaugebook.standards.d1555 import Product
from gaugebook.values.fields import Field, FormSection, fields_in
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.editors import ChoiceEditor, SuggestionEditor
from gaugebook_gui.widgets.factories import button, label, strip
from gaugebook_gui.widgets.form import FoldingSection, Form, FormRow

_OPTIONS = tuple(field.name for field in fields_in(FormSection.OPTIONS, FIELDS))
_WATER_ROWS = ("water_innage", "water_outage", "free_water")
# What an editor shows while it is blank. A list that is not named here has no blank item.
_BLANKS = {"column": "From the density", "date": "Today", "car_type": "", "shell": ""}


def _is_wanted(name: str, job: LoadJob) -> bool:
    if name == "instrument":  # A density at the base was not read off a sample.
        return "density_temperature" in job.values and job.load.lab is None
    if name.endswith("water_outage"):
        return job.table is not None and job.table.gauge == "outage"
    return job.table is not None or not name.endswith("water_innage")


class OwnRows:
    """A field of `Correction.fields` that has no other place goes among the readings."""

    def __init__(self, form: Form, standards: Sequence[Standard]) -> None:
        self._form = form
        names = dict.fromkeys(name for each in standards for name in each.fields)
        self._names = [n for n in names if n not in form.rows and n not in ROUNDING_FIELDS]
        self._options: FoldingSection | None = None
        self._water: FoldingSection | None = None
        self._has_table = False
        for name in self._names:
            if name not in _OPTIONS + WATER_FIELDS:
                field = FIELDS[name]
                form.add(field, blank=_BLANKS.get(name, "Not given" if field.choices else None))

    def add_water(self) -> None:
        if "free_water" not in self._names:
            return
        form = self._form
        self._water = fold = form.fold("Free water, and sediment and water")
        fold.head.setToolTip("Alt+U")
        QShortcut("Alt+U", form, self._go_to_water)
        for name in (*_WATER_ROWS, "sediment"):
            form.add(FIELDS[name])

    def _go_to_water(self) -> None:
        if self._water and self._water.isVisible():
            self._form.focus("water_innage" if self._has_table else "free_water")

    def add_opening(self) -> None:
        for name in _WATER_ROWS if self._water else ():
            self._form.add(FIELDS[f"opening_{name}"], FIELDS[name].label)

    def add_options(self) -> None:
        if names := [name for name in _OPTIONS if name in self._names]:
            self._options = self._form.fold("")
            for name in names:
                self._form.add(FIELDS[name])

    def adapt(self, job: LoadJob) -> None:
        """A row that holds anything stays in view, and the job says that it does not apply."""
        form, self._has_table = self._form, job.table is not None
        own = [name for name in job.standard.fields if _is_wanted(name, job)]
        shown = [n for n in self._names if n in own or form.value(n) != form.rows[n].initial]
        for name in self._names:
            form.set_shown(name, name in shown)
        if self._water:
            self._water.setVisible(any(name in shown for name in (*_WATER_ROWS, "sediment")))
            for side in ("", "opening_"):
                form.retitle(side + "free_water", "or water volume" if job.table else "Free water")
                form.retitle(side + "water_outage", "or water outage")
        if self._options:
            *first, last = [FIELDS[n].label.lower() for n in _OPTIONS if n in shown] or [""]
            self._options.title = " and ".join(filter(None, (", ".join(first), last))).capitalize()
            self._options.setVisible(bool(last))


class Actions(NamedTuple):
    open_cars: Callable[[], None]
    pick_report: Callable[[], None]
    settle_strays: Callable[[bool], None]
    answer_density: Callable[[str], None]
    take_as_opening: Callable[[], None]


def product_choices(standards: Sequence[Standard], own: Sequence[Product]) -> dict[str, str]:
    listed = {
        listed_product_text(key, own): name
        for each in standards
        if each.has_volume_correction
        for key, name in each.product_names.items()
    }
    return {"": "(pick a product)", **listed, **{p.name: f"{p.name} (your own)" for p in own}}


class VolumeRows(Form):
    """A form whose standards have one product between them has no list of products."""

    def __init__(self, standards: Sequence[Standard], actions: Actions) -> None:
        super().__init__()
        self._standards, self._foreign = standards, other_standards_fields(*standards)
        products = [
            key for each in standards if each.has_volume_correction for key in each.product_names
        ]
        self.only_product = {"product": products[0]} if len(products) == 1 else {}
        self.three = button(
            "&3 levels", self._toggle_three, "side", "Top, middle and bottom: Alt+3"
        )
        self.three.setCheckable(True)
        self._grade_asked = False
        self._readings(actions)
        self.heading("Ticket")
        self._add_section(FormSection.TICKET)
        self.fold("Seller, carrier, load date and remarks")
        self._add_section(FormSection.MORE_DETAILS)
        self._options(actions)

    def _add_section(self, section: FormSection) -> None:
        """Add a row for each field that is declared to be in this section."""
        for field in fields_in(section, FIELDS, DETAILS):
            self.add(field, blank=_BLANKS.get(field.name))

    def _aside(self, editor: ChoiceEditor, field: Field, width: int = 0) -> ChoiceEditor:
        """A list that stands beside what it governs. Enter passes over it."""
        editor.setAccessibleName(field.label)
        if width:
            editor.setFixedWidth(width)
        editor.setProperty("aside", True)
        self.adopt(FormRow(field, editor))
        return editor

    def _seldom(self, name: str, keys: str, width: int = 0) -> ChoiceEditor:
        """A list that is seldom changed. Tab passes over it too, and `keys` take its next item."""
        self._aside(editor := SuggestionEditor(FIELDS[name].choices), FIELDS[name], width)
        editor.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        editor.setToolTip(f"{FIELDS[name].label}: {keys}")
        QShortcut(keys, self, editor.step)
        return editor

    def _readings(self, actions: Actions) -> None:
        units = self._aside(ChoiceEditor(FIELDS["units"].choices), FIELDS["units"], 156)
        self.heading("Readings", self._seldom("movement", "Alt+M", 110), units)
        grade = button("Gr&ade", self._ask_grade, "side", "Alt+A")
        if self.only_product:
            self.place(strip(label(self._standards[0].scope_note, "muted"), None, grade))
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
        earlier = button("Make it the opening gauge (Alt+&W)", actions.take_as_opening, "side")
        self._earlier = strip(None, earlier)
        self._earlier.hide()
        self.place(self._earlier)
        self._gauging("")
        self._time("gauged_at")
        unit = self._aside(
            SuggestionEditor(FIELDS["density_unit"].choices), FIELDS["density_unit"], 156
        )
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
        self._own_rows = OwnRows(self, self._standards)
        self._add_section(FormSection.RECEIPT)
        self._own_rows.add_water()

    def _time(self, name: str) -> None:
        """It fills itself, so Enter passes over it."""
        self.add(DETAILS[name], "Gauged at", "YYYY-MM-DD hh:mm").editor.setProperty("aside", True)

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
        self._own_rows.add_opening()
        self._time("opening_gauged_at")
        self._limits = self.fold("")
        self.note("With a temperature and no volume or gauge, the result is the loading plan.")
        self._add_section(FormSection.LIMITS)
        for measurement in MEASUREMENTS:
            if fold := measurement.form_fold:
                self.fold(fold.title)
                self.note(fold.note)
                self._add_section(fold.section)
        self.fold("Billed quantity")
        self.add(FIELDS["billed"], blank="")
        self.add(REMEMBER_FIELD)
        for keys, name in (("Alt+B", "billed"), ("Alt+N", "gross")):
            QShortcut(keys, self, partial(self.focus, name))
        self.fold("Table and shell corrections")
        self._add_section(FormSection.CORRECTIONS)
        self._own_rows.add_options()

    def _go_to_opening(self) -> None:
        self.focus("opening_gauge" if self.rows["gauge"].editor.isVisible() else "opening_volume")

    def _ask_grade(self) -> None:
        self._grade_asked = True
        self.set_shown("grade", True)
        self.focus("grade")

    def _toggle_three(self) -> None:
        if not self.three.isChecked() and any(map(self.value, TOP_AND_BOTTOM)):
            self.three.setChecked(True)
            messages.confirm(self, "Discard the top and bottom temperatures?", "Discard")
            self.three.setChecked(False)
        self.edited.emit("")
        self.focus("temperature_top" if self.three.isChecked() else "temperature")

    def texts(self) -> dict[str, str]:
        texts = super().texts()
        return texts if "billed" in texts else texts | {REMEMBER_FIELD.name: ""}

    def replace_all(self, texts: Mapping[str, str]) -> None:
        super().replace_all(texts)
        self._grade_asked = self.rows["grade"].editor.hasFocus()
