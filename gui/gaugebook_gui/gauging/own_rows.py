"""The rows that belong to a standard. Each is in view for that standard's products alone."""

from collections.abc import Sequence

from PySide6.QtGui import QShortcut

from gaugebook.jobs.load import LoadJob
from gaugebook.loads.load import FIELDS
from gaugebook.loads.registry import Standard
from gaugebook.loads.water import WATER_FIELDS
from gaugebook_gui.widgets.fold import Fold
from gaugebook_gui.widgets.form import Form

_OPTIONS = ("base", "procedure", "purity")
_IN_THE_SETTINGS = ("factor_decimals",)
_WATER_ROWS = ("water_innage", "water_outage", "free_water")
_BLANKS = {"column": "From the density"}


def _is_wanted(name: str, job: LoadJob) -> bool:
    if name == "instrument":  # A density at the base was not read off a sample.
        return "density_temperature" in job.entries and job.load.lab is None
    if name.endswith("water_outage"):
        return job.table is not None and job.table.gauge == "outage"
    return job.table is not None or not name.endswith("water_innage")


class OwnRows:
    """A field of `Correction.fields` that has no other place goes among the readings."""

    def __init__(self, form: Form, standards: Sequence[Standard]) -> None:
        self._form = form
        names = dict.fromkeys(name for each in standards for name in each.fields)
        self._names = [n for n in names if n not in form.rows and n not in _IN_THE_SETTINGS]
        self._options: Fold | None = None
        self._water: Fold | None = None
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
