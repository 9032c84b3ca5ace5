"""The three forms of the Pycnometer tab: calibration, weighings and report."""

from collections.abc import Callable, Mapping

from PySide6.QtWidgets import QTabWidget, QWidget

from gaugebook.jobs.lab_calibration import BY, DAY
from gaugebook.jobs.lab_sheet import CHOSEN
from gaugebook.lab.equipment import KINDS
from gaugebook.lab.worksheet import FIELDS, MOST_ROWS, REGISTERED, reason_cell
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.values.fields import Field
from gaugebook.values.numbers import Mark
from gaugebook_gui.lab.weighing_grid import WeighingGrid
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.parts import button, scrolling, strip

CALIBRATION, WEIGHINGS, REPORT = range(3)
Action = Callable[[], None]


class LabSteps(QTabWidget):
    def __init__(self, mark: Callable[[], Mark], actions: Mapping[str, Action]) -> None:
        super().__init__()
        self.forms = [Form(), Form(), Form()]
        self._mark, self._actions = mark, actions
        self._calibration(self.forms[CALIBRATION])
        self._weighings(self.forms[WEIGHINGS])
        self._report(self.forms[REPORT])
        for form, title in zip(
            self.forms, ("&1  Calibration", "&2  Weighings", "&3  Report"), strict=True
        ):
            self.addTab(scrolling(form), title)

    def _next(self, step: int, text: str) -> QWidget:
        return button(text, lambda: self.go(step))

    def go(self, step: int) -> None:
        self.setCurrentIndex(step)
        form = self.forms[step]
        blank = (
            name
            for name, r in form.rows.items()
            if not form.value(name)
            and r.editor.isVisibleTo(form)
            and not r.editor.property("aside")
        )
        form.focus(next(blank, next(iter(form.rows))))

    def _calibration(self, form: Form) -> None:
        form.heading("Pycnometer")
        register = button(
            "&Register…", self._actions["register"], "side", "History and certificates"
        )
        form.add(FIELDS["pycnometer"], "Serial number", side=register)
        self.standing = form.note()
        # Enter passes over these, since most tests leave them as they are.
        aside = [
            form.add(REGISTERED[name]._replace(kind="choice"), blank="")
            for name in (CHOSEN, *KINDS)
        ]
        form.add(BY)
        aside.append(form.add(DAY, blank="Today"))
        for made in aside:
            made.editor.setProperty("aside", True)
        form.heading("Water at three levels: low, middle and high")
        self.water = WeighingGrid(form, "calibration", 3, "water", self._mark)
        form.place(self.water)
        self.save_button = button("Save calibration", self._actions["save"])
        onward = self._next(WEIGHINGS, "Next: weighings")
        form.place(strip(self.water.add_button, self.save_button, None, onward))

    def _weighings(self, form: Form) -> None:
        form.heading("Sample")
        form.add(DETAILS["sample"], "Sample name")
        form.add(FIELDS["liquid"], blank="Type it, or press Down for the list")
        self.method = form.note()
        form.heading("Determinations: a second one makes a duplicate")
        self.samples = WeighingGrid(form, "determination", 2, "the sample", self._mark)
        form.place(self.samples)
        self.timer_button = button("", self._actions["timer"], tip="Optional. Alt+B")
        onward = self._next(REPORT, "Next: report")
        form.place(strip(self.samples.add_button, self.timer_button, None, onward))
        form.fold("Set a determination aside")
        form.note("Give the reason. It no longer counts, and stays on the report.")
        for row in range(1, MOST_ROWS + 1):
            form.add(reason_cell(row), f"Determination {row}").editor.setProperty("aside", True)

    def _report(self, form: Form) -> None:
        form.heading("Report")
        for name in ("customer", "condition", "sampled", "received"):
            form.add(DETAILS[name])
        form.add(DETAILS["tested"], blank="Today")
        form.add(DETAILS["operator"], "Analyst")
        form.heading("Checks")
        edit = button("&Specifications…", self._actions["specifications"], "side")
        form.add(Field("specification", "Specification", "choice"), blank="None", side=edit)
        charts = button("&Charts…", self._actions["charts"], "side")
        form.add(FIELDS["control"], blank="Only for a control sample", side=charts)
        form.add(FIELDS["other_laboratory"])
        form.add(FIELDS["basis"], blank="As in the settings")
        form.fold("Address, sampler, order, deviations and remarks")
        for name in ("address", "sampler", "reference", "deviations", "remarks"):
            form.add(DETAILS[name])
