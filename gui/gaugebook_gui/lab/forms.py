"""The three forms of the Pycnometer tab: calibration, weighings and report.

What the steps and the result pane show of a job.
"""

from collections.abc import Callable, Mapping

from msgspec.structs import replace
from PySide6.QtWidgets import QTabWidget, QWidget

from gaugebook.jobs.calibration import BY, DAY
from gaugebook.jobs.certificate import standing_words, statement_of
from gaugebook.jobs.lab import LabJob
from gaugebook.jobs.lab_worksheet import CHOSEN
from gaugebook.lab.certificate import calibration_statement
from gaugebook.lab.equipment import INSTRUMENT_KINDS
from gaugebook.lab.worksheet import FIELDS, MAX_ROWS, REGISTER_FIELDS, exclusion_reason_field
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.registers.lab_registers import LabRegisters
from gaugebook.values.fields import Field
from gaugebook.values.numbers import DecimalMark, format_for_input, localize
from gaugebook_gui.lab.weighing_grid import WeighingGrid
from gaugebook_gui.widgets.factories import button, scrolling, strip
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.statement_view import StatementView

CALIBRATION, WEIGHINGS, REPORT = range(3)
Action = Callable[[], None]


class LabSteps(QTabWidget):
    def __init__(
        self, decimal_mark: Callable[[], DecimalMark], actions: Mapping[str, Action]
    ) -> None:
        super().__init__()
        self.forms = [Form(), Form(), Form()]
        self._mark, self._actions = decimal_mark, actions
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
            form.add(REGISTER_FIELDS[name]._replace(kind="choice"), blank="")
            for name in (CHOSEN, *INSTRUMENT_KINDS)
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
        for row in range(1, MAX_ROWS + 1):
            form.add(exclusion_reason_field(row), f"Determination {row}").editor.setProperty(
                "aside", True
            )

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


def offer_equipment(steps: LabSteps, book: LabRegisters) -> None:
    for kind in INSTRUMENT_KINDS:
        names = {item.name: item.name for item in book.instruments(kind)}
        steps.forms[CALIBRATION].choice(kind).offer({"": "Not named", **names})


def _show_apparatus(steps: LabSteps, job: LabJob) -> None:
    """A lab with no equipment and one calibration sees none of these rows."""
    form, known = steps.forms[CALIBRATION], job.known
    steps.standing.setText(standing_words(known, job.sheet.pycnometer))
    for kind in INSTRUMENT_KINDS:
        form.show_row(kind, bool(job.context.lab.instruments(kind)))
    usable = known.usable_calibrations[::-1] if known else []
    offers = {"": "As shown above"} | {
        each.name: f"{each.number}, of {each.date}" for each in usable
    }
    choice = form.choice(CHOSEN)
    if [choice.itemData(y) for y in range(choice.count())] != list(offers):
        choice.offer(offers)
    form.show_row(CHOSEN, len(usable) > 1)


def identity(job: LabJob) -> str:
    """The line over every step that says whose calibration and corrections the weighings go by."""
    serial, used = job.sheet.pycnometer, job.used
    parts = [f"Pycnometer {serial}" if serial else "No pycnometer is named"]
    if used and job.known:
        state = job.known.state_of(used)
        parts.append(f"{used.number}" + ("" if state == "in force" else f", {state}"))
        parts.append(f"empty {format_for_input(used.fit.tare, job.context.decimal_mark)} g")
    elif serial and not job.sheet.calibrated:
        parts.append("no saved calibration in use")
    lines = ("  ·  ".join(parts), "  ·  ".join(item.title for item in job.sheet.equipment))
    return "\n".join(filter(None, lines))


def show_steps(steps: LabSteps, job: LabJob, typed_water: bool) -> None:
    _show_apparatus(steps, job)
    steps.save_button.setEnabled(typed_water)
    failed = job.water.fit and not job.water.fit.is_accepted
    steps.save_button.setText("Keep the failed set" if failed else "Save calibration")
    general = job.liquid is not None and job.liquid.is_general_method
    words = "A liquid that is not on the list takes the general method."
    if general:
        words = "General method: hold the bath at 20 or 15.56 °C, within 0.02 °C."
    elif job.liquid:
        words = "Any bath from 10 to 30 °C will do, within the liquid's own range."
    steps.method.setText(words)
    for y in range(1, MAX_ROWS + 1):
        steps.forms[WEIGHINGS].show_row(
            exclusion_reason_field(y).name, y <= len(job.sheet.determinations)
        )
    steps.samples.strike([y for y, w in enumerate(job.sheet.determinations, 1) if w.set_aside])
    first, mark = job.result.findings.references[0] if job.result else 20, job.context.decimal_mark
    steps.forms[REPORT].show_row("basis", general)
    unit = localize(f"g/mL at {first} °C", mark)
    steps.forms[REPORT].show_units({"other_laboratory": unit}, mark)


def show_calibration(view: StatementView, job: LabJob, hint: str) -> None:
    water, mark = job.water, job.context.decimal_mark
    if job.known and job.used:
        statement = statement_of(job.known, job.used)
    elif water.fit:
        statement = calibration_statement(water.fit, water.serial)
    else:
        refused = [problem for problem in job.problems if problem.field in ("pycnometer", CHOSEN)]
        view.show_problems(list(dict.fromkeys([*refused, *water.problems])), mark, hint)
        return
    view.show_statement(replace(statement, title="Calibration"), mark)


def show_test(view: StatementView, job: LabJob, hint: str) -> None:
    if job.result:
        view.show_statement(job.result.statement, job.context.decimal_mark)
    else:
        view.show_problems(job.problems, job.context.decimal_mark, hint)
