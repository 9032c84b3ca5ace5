"""A tab that fills a job from its forms, and shows it: live result, doubts, drafts, issuing."""

from collections.abc import Mapping
from functools import partial

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from gaugebook.jobs.form_state import FormState, FormValues, as_form_state
from gaugebook.jobs.job import REASON, Job
from gaugebook.ledger import search, tickets
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.details import date_as_read, year_first
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Record
from gaugebook.values.errors import CancelledError, InputError, Problem
from gaugebook.values.fields import Field, swap_decimal_mark
from gaugebook.values.numbers import DecimalMark
from gaugebook_gui.common import documents
from gaugebook_gui.common.documents import Document
from gaugebook_gui.common.drafts import Draft
from gaugebook_gui.common.session import COMPLETED, AppSession
from gaugebook_gui.common.tab import Tab
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.factories import button, column, frame, label, row
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.statement_view import StatementView

FORM_WIDTH = 500
_DATES = {name for name, field in DETAILS.items() if field.kind == "date"}


class FormTab(Tab):
    """A tab in which the user fills in forms and issues them.

    `states` are the forms in progress, and `current` is the index of the one in view. `unshown`
    is the part of that form's state which no editor holds. `issued` is the ticket just issued, which stays in view until the next edit.
    """

    kind: str
    hint: str
    job: Job

    def __init__(self, session: AppSession, noun: str) -> None:
        super().__init__(session)
        self.states: list[FormState] = [FormState()]
        self.current = 0
        self.unshown = FormState()
        self.issued: Record | None = None
        self.context = self.session.context()
        self._mark: DecimalMark = session.decimal_mark
        self._last_edited = ""
        self.view = StatementView()
        self.issue_button = button(f"Issue {noun}", self.issue, "primary", "Ctrl+Enter")
        self.issue_button.final = True
        self.issued_words = label(role="heading", wrap=True)
        self._issued_banner = frame("banner", row(self.issued_words, margin=10))
        self.correction = Form()
        self._correcting_words = self.correction.note()
        give_up = button("Stop", self._stop_correcting, "side", "Keep the old one as it is")
        self.correction.add(tickets.REASON_FIELD, "Reason for voiding", side=give_up)
        self._correcting_banner = frame("alert", column(self.correction))
        self.forms = [self.correction]

    def assemble(self, inputs: QWidget, forms: list[Form], *tools: QWidget) -> None:
        """Lay the tab out, and bring back what was typed before."""
        self.forms += forms
        left = QWidget()
        left.setLayout(stack := column(self._correcting_banner, inputs))
        stack.setStretch(1, 1)
        left.setFixedWidth(FORM_WIDTH)
        body = QHBoxLayout()
        body.addWidget(left)
        body.addWidget(frame("pane", column(self._issued_banner, self.view)), 1)
        example = button("Load an example", self.load_example)
        bar = row(*tools, example, self.status, None, *self.output_buttons, margin=8)
        bar.addWidget(self.issue_button)
        self.setLayout(layout := column(body, frame("bar", bar)))
        layout.setStretch(0, 1)
        for form in self.forms:
            form.edited.connect(self.on_edit)
            for name in form.rows.keys() & COMPLETED:
                form.line(name).complete_from(partial(self.offers, name))
        self.session.settings_changed.connect(self._on_settings)
        self.session.ledger_changed.connect(self.on_ledger)
        if saved := self.session.drafts.get(self.kind):
            self.states = [self.left(each) for each in saved.forms] or [FormState()]
            self._mark = saved.decimal_mark
            self.current = saved.current if 0 <= saved.current < len(self.states) else 0
        self._on_settings()

    # What each kind of tab supplies.

    def make_job(self, state: FormState) -> Job:
        raise NotImplementedError

    def offer_registers(self) -> None:
        """Fill the lists that come from the registers."""
        raise NotImplementedError

    def show_job(self) -> None:
        raise NotImplementedError

    def example(self) -> FormValues:
        raise NotImplementedError

    def left(self, state: FormState) -> FormState:
        """Return a form's state as it is kept once the user has left it for later."""
        return state

    # The form's contents.

    def form_state(self) -> FormState:
        """Return the state of the form in view, with what its editors hold now."""
        typed = {name: text for form in self.forms for name, text in form.texts().items()}
        return self.unshown.with_values(typed)

    def put(self, state: FormState) -> None:
        for form in self.forms:
            form.replace_all(state.values)
        self._keep_unshown(state)

    def _keep_unshown(self, state: FormState) -> None:
        self.unshown = state.without(name for name in state.values if self.form_of(name))

    def form_of(self, name: str) -> Form | None:
        return next((form for form in self.forms if name in form.rows), None)

    def field_named(self, name: str) -> Field | None:
        return form.rows[name].field if (form := self.form_of(name)) else None

    def focus(self, name: str) -> None:
        if form := self.form_of(name):
            form.focus(name)

    def resume(self) -> None:
        if (
            (form := self.form_of("operator"))
            and not form.value("operator")
            and self.session.operator
        ):
            form.put({"operator": self.session.operator})
            self.recalculate()
        if self.job.has_readings and (last := self._last_edited) and self.form_of(last):
            self.focus(last)
            if isinstance(editor := self.focusWidget(), QLineEdit):
                editor.end(False)
        else:
            self.start()

    def prepared(self, state: FormState) -> FormState:
        """Return a state as this tab will show it, and make room for it if need be."""
        return state

    def load(self, contents: FormState | Mapping[str, str]) -> None:
        """Show these contents in the place of the form in view."""
        state = self.prepared(as_form_state(contents))
        self.put(state)
        self.issued, self._last_edited = None, ""
        self.recalculate()
        if number := state.replaces:
            old = self.job.replaced
            was = f", which says {old.summary.headline(self._mark)}" if old else ""
            self._correcting_words.setText(f"Correcting {number}{was}. Issuing voids it.")
        self._correcting_banner.setVisible(bool(number))

    def begin(self, state: FormState) -> None:
        """Start on another form, once it is safe to leave this one."""
        if self.job.has_readings:
            self.make_room()
        self.status.clear()
        self.load(state)
        self.start()

    def make_room(self) -> None:
        text = f"The form holds a {self.job.noun} that is not issued. Discard it?"
        messages.confirm(self, text, "Discard")

    def new(self) -> None:
        self.begin(self.job.carried_over())

    def load_example(self) -> None:
        texts = {name: text.replace(".", self._mark) for name, text in self.example().items()}
        self.begin(self.job.signed(as_form_state(texts)))

    def new_like(self, record: Record) -> None:
        self.begin(self.job.like(record))

    def correct(self, record: Record) -> None:
        begun = [state.replaces for state in self.states]
        if record.number in begun:
            self.current = begun.index(record.number)
            self.load(self.states[self.current])
        else:
            self.begin(self.job.correcting(record))
        self.focus(REASON)

    def _stop_correcting(self) -> None:
        messages.confirm(self, "Stop correcting? This form is discarded.", "Stop correcting")
        self.leave_correction()

    def leave_correction(self) -> None:
        self.load(self.job.carried_over())

    def offers(self, name: str) -> list[str]:
        return self.session.history(name)

    # Keeping up.

    def on_edit(self, name: str) -> None:
        self.issued, self._last_edited = None, name
        self.status.clear()
        typed = self.form_state()
        if (state := self.job.edited(typed, name)) != typed:
            self.put(state)
        self.recalculate()

    def on_ledger(self) -> None:
        self.context = self.session.context()
        if self.issued and self.context.is_void(self.issued.number):
            self.issued = None
        self.offer_registers()
        self.recalculate()

    def _on_settings(self) -> None:
        order, self.context = self.context.day_order, self.session.context()
        if order != self.context.day_order:
            self.states = [s.with_values(year_first(s.values, order)) for s in self.states]
        if self._mark != self.session.decimal_mark:
            self._mark = self.session.decimal_mark
            self.states = [self._with_other_decimal_mark(state) for state in self.states]
        self.offer_registers()
        self.load(self.states[self.current])

    def _with_other_decimal_mark(self, state: FormState) -> FormState:
        """Rewrite the numbers whose meaning a change of decimal mark would alter."""
        swapped = {
            name: swap_decimal_mark(field, text)
            for name, text in state.values.items()
            if (field := self.field_named(name))
        }
        return state.with_values(swapped)

    def recalculate(self) -> None:
        self._keep_draft(self.form_state())  # First, so that no fault in the job can lose a key.
        self.job = job = self.make_job(self.states[self.current])
        self._keep_unshown(job.state)
        self._keep_draft(job.state)
        self.show_job()
        for form in self.forms:
            form.show_problems(job.problems, self._mark, doubts=job.warnings)
            for name in form.rows.keys() & _DATES:
                form.tell(name, date_as_read(form.value(name), getattr(job.details, name)))
        if self.issued:
            self.view.show_statement(self.issued.statement, self._mark)
        self._issued_banner.setVisible(bool(self.issued))
        self.issue_button.setEnabled(not self.issued)

    def _keep_draft(self, state: FormState) -> None:
        self.states[self.current] = state
        self.session.drafts.put(self.kind, Draft(list(self.states), self.current, self._mark))

    # Printing and issuing.

    def _focus_first(self, names: list[str]) -> bool:
        order = [name for form in self.forms for name in form.rows]
        if placed := [name for name in names if name in order]:
            self.focus(min(placed, key=order.index))
        return bool(placed)

    def insist(self, problems: tuple[Problem, ...]) -> None:
        """Stop at the first field that is blank or refused."""
        if not problems:
            return
        for form in self.forms:
            form.show_problems(problems, self._mark, insist=True, doubts=self.job.warnings)
        if self._focus_first([problem.field for problem in problems]):
            raise CancelledError
        raise InputError(problems)

    def document(self) -> Document:
        if self.issued:
            return documents.of_ticket(tickets.fetch(self.session.ledger, self.issued.number))
        self.insist(self.job.problems)
        return documents.of_ticket(Ticket(self.job.draft(), logo=self.session.logo))

    def before_issue(self) -> None:
        """A last step before the second look."""

    def _second_look(self) -> None:
        from gaugebook_gui.common.confirm_issue import ReviewWarningsDialog

        doubts = self.job.warnings
        titles = {d.field: f.label for d in doubts if (f := self.field_named(d.field))}
        named = [(titles.get(doubt.field, ""), doubt) for doubt in doubts]
        if not ReviewWarningsDialog(self, named, self._mark, f"this {self.job.noun}").run():
            self._focus_first([doubt.field for doubt in doubts])
            raise CancelledError

    def issue(self) -> None:
        if self.issued:
            return
        self.session.look_for_changes()  # The command line may have issued this load meanwhile,
        self.recalculate()  # and the day may have turned.
        self.insist(self.job.issue_blockers())
        self.before_issue()
        if self.job.warnings:
            self._second_look()
        job = self.job
        record = self.session.work(self, "Issuing", job.issue).record
        self.after_issue(job)
        self.issued, self.session.operator = record, record.details.operator
        self.issued_words.setText(
            f"Issued {record.number} for {getattr(record.details, job.subject)}. "
            "Print it with Ctrl+P, or type the next one."
        )
        self.recalculate()
        self.session.drafts.flush()
        self.start()
        if record.replaces and (
            used := search.find_citing_tickets(self.session.ledger, record.replaces)
        ):
            numbers = "\n".join(line.number for line in used)
            messages.warn(self, f"These tickets used the density of the old report:\n{numbers}")

    def after_issue(self, job: Job) -> None:
        self.load(job.carried_over())
