"""The Pycnometer tab: several samples at once, each from calibration to report."""

from msgspec.structs import replace
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QWidget

from gaugebook.jobs.calibration import DAY
from gaugebook.jobs.form_state import FormState, FormValues
from gaugebook.jobs.lab import LabJob
from gaugebook.jobs.lab_example import example
from gaugebook.jobs.lab_worksheet import CHOSEN
from gaugebook.lab.worksheet import COLUMNS
from gaugebook.standards.d1555 import PRODUCTS
from gaugebook.values.errors import CancelledError, quoted
from gaugebook.values.fields import Field
from gaugebook_gui.common.documents import Document
from gaugebook_gui.common.form_tab import FormTab
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.lab import bath_timer, forms
from gaugebook_gui.lab.bath_timer import BathClock
from gaugebook_gui.lab.forms import CALIBRATION, REPORT, WEIGHINGS, LabSteps
from gaugebook_gui.lab.pycnometers import PycnometersDialog, certificate
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.editors import ChoiceEditor
from gaugebook_gui.widgets.factories import button, column, label, row


class LabTab(FormTab):
    job: LabJob
    kind = "pycnometer"
    hint = "Weights can come straight from a balance in keyboard mode. Enter moves on."

    def __init__(self, session: AppSession) -> None:
        super().__init__(session, LabJob.noun)
        self.clock = BathClock(self)
        self.clock.ticked.connect(self._list_samples)
        actions = {
            "register": self.open_register,
            "save": self.save_calibration,
            "timer": self.toggle_timer,
            "specifications": self.open_specifications,
            "charts": self.open_charts,
        }
        self.steps = LabSteps(lambda: session.decimal_mark, actions)
        first, second, third = self.steps.forms
        first.finished.connect(self._after_calibration)
        second.finished.connect(lambda: self.steps.go(REPORT))
        first.line("pycnometer").complete_from(self._serials)
        first.rows["pycnometer"].accepts = self._needs_calibration
        second.line("liquid").complete_from(self._liquids)
        third.line("control").complete_from(self._materials)
        self.picker = ChoiceEditor({})
        self.picker.setAccessibleName("Samples in progress")
        self.picker.edited.connect(self._switch)
        self.picker.activated.connect(self.start)
        discard = button("Discard", self.discard, "side", "Throw this sample away")
        top = row(label("In progress"), self.picker, discard, margin=8)
        top.setStretch(1, 1)
        self.identity = label("", "heading", wrap=True)
        self.identity.setContentsMargins(16, 0, 16, 6)
        inputs = QWidget()
        inputs.setLayout(column(top, self.identity, self.steps))
        self.approve_button = button("&Approve…", self.approve)
        if banner := self._issued_banner.layout():
            banner.addWidget(self.approve_button)
            banner.setStretchFactor(self.issued_words, 1)  # type: ignore[attr-defined]
        another = button("New sample", self.new, tip="Ctrl+N: this one stays in progress")
        self.assemble(inputs, self.steps.forms, another)
        self.steps.currentChanged.connect(self.recalculate)

    def start(self) -> None:
        self.steps.go(WEIGHINGS if self.job.calibrated else CALIBRATION)

    def focus(self, name: str) -> None:
        if (form := self.form_of(name)) in self.steps.forms:
            self.steps.setCurrentIndex(self.steps.forms.index(form))
        super().focus(name)

    def example(self) -> FormValues:
        return dict(example())

    def make_job(self, state: FormState) -> LabJob:
        return LabJob(self.context, state)

    def field_named(self, name: str) -> Field | None:
        return COLUMNS.get(name.rpartition(".")[2]) or super().field_named(name)

    def prepared(self, state: FormState) -> FormState:
        self.steps.water.fit(state.values)
        self.steps.samples.fit(state.values)
        # A draft of release 1.0.0 may hold an approver, and approval is a step of its own.
        return state.without(["approver"])

    def on_edit(self, name: str) -> None:
        had_one = self.form_state().get("specification")
        super().on_edit(name)
        if had_one and not self.form_state().get("specification"):
            self.status.setText("The liquid changed, so pick the specification anew.")

    # Several samples.

    def make_room(self) -> None:
        self.states.append(FormState())
        self.current = len(self.states) - 1

    def _switch(self) -> None:
        self.current = self.picker.currentIndex()
        self.load(self.states[self.current])

    def discard(self) -> None:
        if self.job.has_readings:
            messages.confirm(self, "Discard this sample and its weighings?", "Discard")
        gone = self.states.pop(self.current)
        self.states = self.states or [self.job.carried_over(gone)]
        self.current = min(self.current, len(self.states) - 1)
        self.load(self.states[self.current])

    def _list_samples(self) -> None:
        with QSignalBlocker(self.picker):
            while self.picker.count() > len(self.states):
                self.picker.removeItem(0)
            self.picker.addItems([""] * (len(self.states) - self.picker.count()))
            for index, state in enumerate(self.states):
                words = (state.get("sample") or "New sample", bath_timer.remaining(state))
                name = "  ·  bath ".join(filter(None, words))
                self.picker.setItemText(index, f"{index + 1} of {len(self.states)}:  {name}")
            self.picker.setCurrentIndex(self.current)
        left = bath_timer.remaining(self.states[self.current])
        idle = f"&Bath timer: {self.session.settings.timer_minutes} min"
        self.steps.timer_button.setText(f"&Bath: {left} (clear)" if left else idle)
        self.clock.watch(self.states)

    def toggle_timer(self) -> None:
        minutes = self.session.settings.timer_minutes
        ends = 0 if self.unshown.timer_ends else bath_timer.ending_in(minutes)
        self.unshown = replace(self.unshown, timer_ends=ends)
        self.recalculate()

    # The registers.

    def offer_registers(self) -> None:
        names = {each.name: each.name for each in self.context.lab.specifications.values()}
        self.steps.forms[REPORT].choice("specification").offer({"": "None", **names})
        forms.offer_equipment(self.steps, self.context.lab)

    def _serials(self) -> list[str]:
        return [
            each.serial
            for each in self.context.lab.pycnometers.values()
            if each.status not in ("retired", "withdrawn")
        ]

    def _liquids(self) -> list[str]:
        return [product.name for product in (*PRODUCTS.values(), *self.context.lab.products)]

    def _materials(self) -> list[str]:
        return [each.name for each in self.context.lab.materials.values()]

    def open_register(self) -> None:
        PycnometersDialog(self, self.session, self.job.sheet.pycnometer).run()

    def open_specifications(self) -> None:
        from gaugebook_gui.lab.specifications import SpecificationsDialog

        dialog = SpecificationsDialog(self, self.session, self.form_state().get("specification"))
        if dialog.run() and dialog.chosen:
            self.steps.forms[REPORT].put({"specification": dialog.chosen})
            self.on_edit("specification")

    def open_charts(self) -> None:
        from gaugebook_gui.lab.control_charts import ControlChartsDialog

        ControlChartsDialog(self, self.session, self.form_state().get("control")).run()

    def approve(self) -> None:
        from gaugebook_gui.lab.approvals import ApprovalsDialog

        if (report := self.issued) and ApprovalsDialog(self, self.session, report.number).run():
            self.issued_words.setText(f"{report.number} is approved. Print it with Ctrl+P.")
            self.start()

    # Calibration.

    @property
    def _typed_water(self) -> bool:
        return any(map(self.steps.forms[CALIBRATION].value, self.steps.water.names))

    def _needs_calibration(self) -> bool:
        """Enter on the serial of a calibrated pycnometer goes straight to the weighings."""
        if self.job.calibrated and not self._typed_water:
            self.steps.go(WEIGHINGS)
            return False
        return True

    def _after_calibration(self) -> None:
        if self.steps.forms[CALIBRATION].value("pycnometer"):
            messages.attempt(self, self.save_calibration)
        else:
            self.steps.go(WEIGHINGS)

    def save_calibration(self) -> None:
        from gaugebook_gui.common.confirm_issue import ReviewWarningsDialog

        water = self.job.water
        self.insist(water.save_blockers())
        if water.retires:
            text = f"A second failed set in a row retires {quoted(water.serial)}. Keep it?"
            messages.confirm(self, text, "Retire it")
        elif water.fit and not water.fit.is_accepted:
            text = "The set failed. Is it free of typing slips, and to be kept on record?"
            messages.confirm(self, text, "Keep it")
        named = [(f.label if (f := self.field_named(d.field)) else "", d) for d in water.warnings]
        if (
            named
            and not ReviewWarningsDialog(
                self, named, self.session.decimal_mark, "this calibration"
            ).run()
        ):
            self._focus_first([doubt.field for doubt in water.warnings])
            raise CancelledError
        weighed, (known, saved) = (
            bool(self.job.sheet.determinations),
            water.save(self.session.ledger),
        )
        spent = (*self.steps.water.names, CHOSEN, DAY.name)
        state = replace(self.form_state().without(spent), pinned_calibration="")
        if (
            weighed
            and saved.is_accepted
            and (self.job.replaced or saved is not known.current_calibration)
        ):
            # The sample stays with the set that was typed for it.
            state = state.with_values({CHOSEN: saved.name})
        self.session.look_for_changes()
        self.load(state)
        what = "calibration" if saved.is_accepted else "failed set"
        self.status.setText(f"The {what} of {saved.serial} is saved, as {saved.number}.")
        self.start()

    def before_issue(self) -> None:
        """A set that was typed for a named pycnometer goes into its history with the report."""
        sheet = self.job.sheet
        if sheet.pycnometer and not sheet.calibrated and not self.job.replaced:
            self.save_calibration()

    def document(self) -> Document:
        job, on_first_step = self.job, self.steps.currentIndex() == CALIBRATION
        if on_first_step and job.known and not self._typed_water and not self.issued:
            return certificate(self.session, job.known, job.used or job.known.history[-1])
        return super().document()

    # The result.

    def show_job(self) -> None:
        self.identity.setText(forms.identity(self.job))
        forms.show_steps(self.steps, self.job, self._typed_water)
        self._list_samples()
        if self.issued:
            self.approve_button.setVisible(not self.context.ticket(self.issued.number, "").approval)
        calibrating = self.steps.currentIndex() == CALIBRATION
        (forms.show_calibration if calibrating else forms.show_test)(self.view, self.job, self.hint)
