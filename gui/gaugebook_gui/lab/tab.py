"""The Pycnometer tab: several samples at once, each from calibration to report."""

from collections.abc import Mapping

from msgspec.structs import replace
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from gaugebook.files.worksheets import read_worksheet_file
from gaugebook.jobs.job import Entries
from gaugebook.jobs.lab import LabJob
from gaugebook.lab.calibration import calibrate, calibration_statement
from gaugebook.lab.determination import liquid_of
from gaugebook.lab.form import read_weighings
from gaugebook.lab.worksheet import COLUMNS, Worksheet
from gaugebook.ledger.labbook import PINNED, Pycnometer, save_calibration
from gaugebook.ledger.schema import searchable
from gaugebook.standards.d1555 import PRODUCTS
from gaugebook.values.errors import InputError, Problems, quoted
from gaugebook.values.fields import Field
from gaugebook.values.numbers import localize
from gaugebook_gui.desk.desk import Desk
from gaugebook_gui.desk.documents import Document
from gaugebook_gui.desk.form_tab import FormTab
from gaugebook_gui.lab import bath_timer
from gaugebook_gui.lab.bath_timer import TIMER, BathClock
from gaugebook_gui.lab.pycnometers import PycnometersDialog, certificate, standing_of
from gaugebook_gui.lab.steps import CALIBRATION, REPORT, WEIGHINGS, LabSteps
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.editors import Choice
from gaugebook_gui.widgets.parts import button, column, label, row
from gaugebook_resources import ROOT


class LabTab(FormTab):
    job: LabJob
    kind = "pycnometer"
    hint = "Weights can come straight from a balance in keyboard mode. Enter moves on."

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk, LabJob.noun)
        self.clock = BathClock(self)
        self.clock.ticked.connect(self._list_samples)
        actions = {
            "register": self.open_register,
            "save": self.save_calibration,
            "timer": self.toggle_timer,
            "specifications": self.open_specifications,
            "charts": self.open_charts,
        }
        self.steps = LabSteps(lambda: desk.mark, actions)
        first, second, third = self.steps.forms
        first.finished.connect(self._after_calibration)
        second.finished.connect(lambda: self.steps.go(REPORT))
        first.line("pycnometer").complete_from(self._serials)
        first.rows["pycnometer"].accepts = self._needs_calibration
        second.line("liquid").complete_from(self._liquids)
        third.line("control").complete_from(lambda: list(self.context.lab.materials.values()))
        self.picker = Choice({})
        self.picker.setAccessibleName("Samples in progress")
        self.picker.edited.connect(self._switch)
        self.picker.activated.connect(self.start)
        discard = button("Discard", self.discard, "side", "Throw this sample away")
        top = row(label("In progress"), self.picker, discard, margin=8)
        top.setStretch(1, 1)
        inputs = QWidget()
        inputs.setLayout(column(top, self.steps))
        another = button("New sample", self.new, tip="Ctrl+N: this one stays in progress")
        self.assemble(inputs, self.steps.forms, another)
        self.steps.currentChanged.connect(self.recalculate)

    def start(self) -> None:
        self.steps.go(WEIGHINGS if self.job.fit and self.job.fit.accepted else CALIBRATION)

    def focus(self, name: str) -> None:
        if (form := self.form_of(name)) in self.steps.forms:
            self.steps.setCurrentIndex(self.steps.forms.index(form))
        super().focus(name)

    def example(self) -> Entries:
        texts = read_worksheet_file(ROOT / "examples" / "toluene.toml")
        return texts | {"liquid": "Toluene", "sample": "Example, tank 12"}

    def make_job(self, entries: Entries) -> LabJob:
        return LabJob(self.context, entries)

    def field_named(self, name: str) -> Field | None:
        return COLUMNS.get(name.rpartition(".")[2]) or super().field_named(name)

    def load(self, texts: Mapping[str, str]) -> None:
        self.steps.water.fit(texts)
        self.steps.samples.fit(texts)
        super().load(texts)

    def on_edit(self, name: str) -> None:
        had_one = self.texts().get("specification")
        super().on_edit(name)
        if had_one and not self.texts().get("specification"):
            self.status.setText("The liquid changed, so pick the specification anew.")

    # Several samples.

    def make_room(self) -> None:
        self.sheets.append({})
        self.current = len(self.sheets) - 1

    def _switch(self) -> None:
        self.current = self.picker.currentIndex()
        self.load(self.sheets[self.current])

    def discard(self) -> None:
        if self.job.has_readings:
            messages.confirm(self, "Discard this sample and its weighings?", "Discard")
        gone = self.sheets.pop(self.current)
        self.sheets = self.sheets or [self.job.carried_over(gone)]
        self.current = min(self.current, len(self.sheets) - 1)
        self.load(self.sheets[self.current])

    def _list_samples(self) -> None:
        with QSignalBlocker(self.picker):
            while self.picker.count() > len(self.sheets):
                self.picker.removeItem(0)
            self.picker.addItems([""] * (len(self.sheets) - self.picker.count()))
            for index, sheet in enumerate(self.sheets):
                words = (sheet.get("sample", "New sample"), bath_timer.remaining(sheet))
                name = "  ·  bath ".join(filter(None, words))
                self.picker.setItemText(index, f"{index + 1} of {len(self.sheets)}:  {name}")
            self.picker.setCurrentIndex(self.current)
        left = bath_timer.remaining(self.sheets[self.current])
        idle = f"&Bath timer: {self.desk.settings.timer_minutes} min"
        self.steps.timer_button.setText(f"&Bath: {left} (clear)" if left else idle)
        self.clock.watch(self.sheets)

    def toggle_timer(self) -> None:
        if not self.extras.pop(TIMER, None):
            self.extras[TIMER] = bath_timer.ending_in(self.desk.settings.timer_minutes)
        self.recalculate()

    # The registers.

    def offer_registers(self) -> None:
        names = {each.name: each.name for each in self.context.lab.specifications.values()}
        self.steps.forms[REPORT].choice("specification").offer({"": "None", **names})

    def _serials(self) -> list[str]:
        return [
            each.serial
            for each in self.context.lab.pycnometers.values()
            if each.status != "retired"
        ]

    def _liquids(self) -> list[str]:
        return [product.name for product in (*PRODUCTS.values(), *self.context.lab.products)]

    def _known(self) -> Pycnometer | None:
        serial = self.steps.forms[CALIBRATION].value("pycnometer")
        return self.context.lab.pycnometers.get(searchable(serial))

    def open_register(self) -> None:
        PycnometersDialog(self, self.desk).run()

    def open_specifications(self) -> None:
        from gaugebook_gui.lab.specifications import SpecificationsDialog

        dialog = SpecificationsDialog(self, self.desk, self.texts().get("specification", ""))
        if dialog.run() and dialog.chosen:
            self.steps.forms[REPORT].put({"specification": dialog.chosen})
            self.on_edit("specification")

    def open_charts(self) -> None:
        from gaugebook_gui.lab.control_charts import ControlChartsDialog

        ControlChartsDialog(self, self.desk, self.texts().get("control", "")).run()

    # Calibration.

    @property
    def _typed_water(self) -> bool:
        return any(map(self.steps.forms[CALIBRATION].value, self.steps.water.names))

    def _needs_calibration(self) -> bool:
        """Enter on the serial of a calibrated pycnometer goes straight to the weighings."""
        if self.job.fit and not self._typed_water:
            self.steps.go(WEIGHINGS)
            return False
        return True

    def _after_calibration(self) -> None:
        if self.steps.forms[CALIBRATION].value("pycnometer"):
            messages.attempt(self, self.save_calibration)
        else:
            self.steps.go(WEIGHINGS)

    def save_calibration(self) -> None:
        texts, problems = self.texts(), Problems()
        points = read_weighings(texts, "calibration", problems, self.desk.mark)
        serial, ties, known = texts.get("pycnometer", ""), self.desk.settings.ties, self._known()
        try:
            fit = problems.solve(lambda rows: calibrate(rows, ties), points)
            if not fit.accepted and known and known.status == "repeat":
                text = f"A second failed set in a row retires {quoted(serial)} for good. Keep it?"
                messages.confirm(self, text, "Retire it")
            elif not fit.accepted:
                text = "The set failed. Is it free of typing slips, and to be kept on record?"
                messages.confirm(self, text, "Keep it")
            by = texts.get("calibrated_by", "")
            saved = save_calibration(self.desk.ledger, serial, points, by, ties)
        except InputError as error:
            self.insist(error.problems)
        self.desk.look_for_changes()
        self.load({k: v for k, v in texts.items() if k not in (*self.steps.water.names, PINNED)})
        what = "calibration" if saved.status == "in use" else "failed set"
        self.status.setText(f"The {what} of {saved.serial} is saved.")
        self.start()

    def before_issue(self) -> None:
        """A set that was typed for a named pycnometer goes into its history with the report."""
        sheet = self.job.sheet
        if sheet.pycnometer and not sheet.calibrated and not self.job.old:
            self.save_calibration()

    def document(self) -> Document:
        known, on_first_step = self._known(), self.steps.currentIndex() == CALIBRATION
        if on_first_step and known and not self._typed_water and not self.issued:
            return certificate(self.desk, known.history[-1])
        return super().document()

    # The result.

    def _describe(self, sheet: Worksheet) -> None:
        steps, general = self.steps, False
        steps.standing.setText(standing_of(self._known(), bool(sheet.pycnometer)))
        steps.save_button.setEnabled(self._typed_water)
        failed = self.job.fit and not self.job.fit.accepted
        steps.save_button.setText("Keep the failed set" if failed else "Save calibration")
        words = "A liquid that is not on the list takes the general method."
        if sheet.liquid:
            general = liquid_of(sheet).general
            words = "Any bath from 10 to 30 °C will do, within the liquid's own range."
        if general:
            words = "General method: hold the bath at 20 or 15.56 °C, within 0.02 °C."
        steps.method.setText(words)
        steps.forms[REPORT].show_row("basis", general)
        self._list_samples()

    def show_job(self) -> None:
        job, mark = self.job, self.desk.mark
        self._describe(job.sheet)
        first = job.result.findings.references[0] if job.result else 20
        unit = localize(f"g/mL at {first} °C", mark)
        self.steps.forms[REPORT].show_units({"other_laboratory": unit}, mark)
        calibrating = self.steps.currentIndex() == CALIBRATION
        if calibrating and job.fit:
            statement = calibration_statement(job.fit, job.sheet.pycnometer)
            self.view.show_statement(replace(statement, title="Calibration"), mark)
        elif calibrating:
            self.view.show_problems(job.calibration_problems, mark, self.hint)
        elif job.result:
            self.view.show_statement(job.result.statement, mark)
        else:
            self.view.show_problems(job.problems, mark, self.hint)
