"""The two bars over a load's form: the loads in progress, and the string. Each hides if unused.

A tab that keeps several loads in progress, and strings of cars.
"""

from collections.abc import Callable, Sequence

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QShortcut
from PySide6.QtWidgets import QFrame, QWidget

from gaugebook.jobs import car_strings, gauging_times
from gaugebook.jobs.form_state import FormState
from gaugebook.jobs.job import Job
from gaugebook.jobs.load import LoadJob
from gaugebook.jobs.open_loads import (
    cars_awaiting_closing,
    describe_load,
    drop_blank_forms,
    is_blank,
    other_cars,
)
from gaugebook.ledger import tickets
from gaugebook.values.numbers import localize
from gaugebook_gui.common import documents
from gaugebook_gui.common.form_tab import FormTab
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.editors import ChoiceEditor
from gaugebook_gui.widgets.factories import button, column, label, row, scrolling
from gaugebook_gui.widgets.form import Form


class OpenLoadsBar(QWidget):
    def __init__(self, switch: Callable[[int], None]) -> None:
        super().__init__()
        self.title, self.picker = label(role="heading"), ChoiceEditor({})
        self.title.setMinimumWidth(142)
        self.picker.setAccessibleName("Open loads")
        self.picker.setToolTip("Alt+P goes to the next. Or type its car in a new form, then Enter")
        self.picker.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.picker.activated.connect(switch)
        QShortcut(
            "Alt+P", self, lambda: switch((self.picker.currentIndex() + 1) % self.picker.count())
        )
        self.setLayout(layout := row(self.title, self.picker, margin=8))
        layout.setStretch(1, 1)

    def show_states(self, states: Sequence[FormState], current: int) -> None:
        self.setVisible(len(states) > 1)
        if len(states) < 2:
            return
        self.title.setText(f"Open loads: {sum(not is_blank(each) for each in states)}")
        with QSignalBlocker(self.picker):
            while self.picker.count() > len(states):
                self.picker.removeItem(0)
            self.picker.addItems([""] * (len(states) - self.picker.count()))
            for index, state in enumerate(states):
                self.picker.setItemText(index, describe_load(state))
            self.picker.setCurrentIndex(current)


class StringBar(QFrame):
    def __init__(self, preview: Callable[[], None]) -> None:
        super().__init__()
        self.setObjectName("banner")
        self.total, self.shared = label(role="heading", wrap=True), label(wrap=True)
        self.output = button("Pr&int or save…", preview, "side", "With a summary page: Alt+I")
        self.setLayout(layout := row(column(self.total, self.shared), self.output, margin=8))
        layout.setStretch(0, 1)

    def show_job(self, job: LoadJob) -> None:
        key = "" if job.replaced else job.state.string_key
        self.setVisible(bool(key))
        if key:
            cars, mark = job.context.recent.of_string(key), job.context.decimal_mark
            self.total.setText(localize(f"String: {car_strings.running_total(cars)}", mark))
            self.shared.setText(
                localize(car_strings.shared_text(job.load, job.details, job.day), mark)
            )
            self.output.setEnabled(bool(cars))


class LoadsTab(FormTab):
    job: LoadJob

    def __init__(self, session: AppSession) -> None:
        super().__init__(session, LoadJob.noun)
        self._example = FormState()
        self._before_correction = FormState()
        self.open_loads, self.string = OpenLoadsBar(self.switch), StringBar(self.preview_string)
        self.discard_button = button("&Discard", self.discard, tip="Alt+D")
        self.string_button = button("", self.toggle_string, tip="Cars for one order: Alt+S")

    def assemble_around(self, form: Form) -> None:
        form.rows["car"].accepts = self._stays_on_this_load
        inputs = QWidget()
        inputs.setLayout(column(self.open_loads, self.string, scrolling(form)))
        another = button("New load", self.new, tip="Ctrl+N: this one stays open")
        self.assemble(inputs, [form], another, self.discard_button, self.string_button)

    def offer_registers(self) -> None:
        """Load what the first key would otherwise wait for. Marking a field needs the style."""
        QTimer.singleShot(
            50, self, lambda: (self.context.recent, self.session.history("car"), self.style())
        )

    def make_job(self, state: FormState) -> LoadJob:
        others = other_cars(self.states, self.current)
        waiting = cars_awaiting_closing(self.states, self.current)
        return LoadJob(self.context, state, may_plan=True, open_loads=others, awaited=waiting)

    def show_job(self) -> None:
        self.open_loads.show_states(self.states, self.current)
        self.string.show_job(self.job)
        in_string = self.job.state.string_key and not self.job.replaced
        self.string_button.setText("End the &string" if in_string else "Start a &string")
        self.string_button.setEnabled(not self.job.replaced)
        self.discard_button.setEnabled(self.job.has_readings)

    def focus_reading(self) -> None:
        self.focus("gauge" if self.job.table and "volume" not in self.job.values else "volume")

    # Several loads in progress.

    def left(self, state: FormState) -> FormState:
        return gauging_times.left_open(state)

    def load_example(self) -> None:
        super().load_example()
        self._example = self.job.state

    def make_room(self) -> None:
        """A load with a car stays open. One with none could not be told from the others."""
        if self.job.state == self._example:
            return
        if self.job.details.car or self.job.replaced:
            self._open_another()
        else:
            super().make_room()

    def _open_another(self) -> None:
        self.states[self.current] = self.left(self.states[self.current])
        self.states.append(FormState())
        self.current = len(self.states) - 1

    def begin(self, state: FormState) -> None:
        in_another_string = self.job.state.string_key not in ("", state.string_key)
        if state.replaces and not self.job.replaced:
            self._before_correction = self.job.carried_over()
        if state.replaces or (in_another_string and not self.job.has_readings):
            self._open_another()
            self.status.clear()
            self.load(state)
            self.start()
        else:
            super().begin(state)
        if not state.replaces:
            self._tidy()

    def new(self) -> None:
        self.begin(
            self.job.like(self.job.replaced) if self.job.replaced else self.job.carried_over()
        )

    def _tidy(self) -> None:
        self.states, self.current = drop_blank_forms(self.states, self.current)
        self.recalculate()

    def switch(self, index: int) -> None:
        self.states[self.current] = self.left(self.states[self.current])
        self.current = index
        self.status.clear()
        state = self.states[index]
        self.load(self.job.signed(state) if self.job.details.operator else state)
        if self.job.details.car:
            self.focus_reading()
        else:
            self.start()

    def _stays_on_this_load(self) -> bool:
        """Enter after an open load's car, on a form that holds nothing else, goes to that load."""
        blank, twin = self.job.state.without(["car"]), self.job.open_twin()
        if twin is None or not is_blank(blank):
            return True
        self.states[self.current] = blank
        self.switch(twin)
        return False

    def discard(self) -> None:
        if self.job.state != self._example:
            messages.confirm(self, "Discard this load and its readings?", "Discard")
        if self.job.replaced:
            self.leave_correction()
        else:
            self.load(self.job.carried_over(self.job.state))
            self._tidy()
        self.start()

    def leave_correction(self) -> None:
        """Start a new form where the work was before, which may be in a string."""
        before, old = self._before_correction, self.job.replaced
        if old and not before.get("customer") and not before.string_key:
            before = self.job.like(old)
        self.load(self.job.signed(before))
        self._before_correction = FormState()
        self._tidy()

    def after_issue(self, job: Job) -> None:
        if job.replaced:
            self.leave_correction()
        else:
            super().after_issue(job)
            self._tidy()

    # A string of cars.

    def toggle_string(self) -> None:
        job, issued = self.job, self.issued
        if key := job.state.string_key:
            self.states = [
                car_strings.ended(each, False)
                if each.string_key == key and is_blank(each)
                else each
                for each in self.states
            ]
            self.load(car_strings.ended(job.state, job.has_readings))
            self._tidy()
        elif issued and not issued.replaces:
            self.load(job.string_after(issued))
        else:
            self.load(car_strings.begun(job.state))
        self.issued = issued
        self.recalculate()

    def preview_string(self) -> None:
        from gaugebook_gui.common.preview import preview_document

        cars = self.context.recent.of_string(self.job.state.string_key)
        document = documents.of_tickets([tickets.fetch(self.session.ledger, x.name) for x in cars])
        preview_document(self, document, self.session.settings.copies)
