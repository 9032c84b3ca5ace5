"""A tab that turns a form into a ticket: live result, drafts, issuing and correcting."""

from collections.abc import Mapping
from functools import partial

from msgspec.structs import asdict, replace
from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QWidget

from gaugebook.ledger import search, tickets
from gaugebook.records import details
from gaugebook.records.details import Details
from gaugebook.records.drafting import draft
from gaugebook.records.entries import Ticket
from gaugebook.records.record import Record, Result
from gaugebook.values.errors import Cancelled, InputError, Problem, Problems, missing
from gaugebook.values.fields import Field
from gaugebook.values.numbers import Mark, localize
from gaugebook.values.retyping import for_other_mark
from gaugebook_gui.desk import documents
from gaugebook_gui.desk.desk import COMPLETED, Desk
from gaugebook_gui.desk.documents import Document
from gaugebook_gui.desk.drafts import Draft
from gaugebook_gui.desk.tab import Tab
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.parts import button, column, frame, label, row
from gaugebook_gui.widgets.statement_view import StatementView

Texts = dict[str, str]
FORM_WIDTH = 500
REPLACES = "replaces"


class FormTab(Tab):
    """`sheets` are the forms in progress, and `extras` what the present one holds beside its text.

    `kept` names the fields that carry over to the next ticket. No reading is among them.
    """

    kind: str
    noun = "ticket"
    subject: str
    hint: str
    kept: frozenset[str]

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self.sheets: list[Texts] = [{}]
        self.current = 0
        self.extras: Texts = {}
        self.old: Record | None = None
        self.issued: Record | None = None
        self.result: Result | None = None
        self.facts = Details()
        self.problems: tuple[Problem, ...] = ()
        self._mark: Mark = desk.mark
        self._last_edited = ""
        self.view = StatementView()
        self.issue_button = button(f"Issue {self.noun}", self.issue, "primary", "Ctrl+Enter")
        self.issue_button.final = True
        self.issued_words = label(role="heading", wrap=True)
        self._issued_banner = frame("banner", row(self.issued_words, margin=10))
        self.correction = Form()
        self._correcting_words = self.correction.note()
        give_up = button("Stop", self._stop_correcting, "side", "Keep the old one as it is")
        self.correction.add(tickets.REASON, "Reason for voiding", side=give_up)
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
        self.desk.settings_changed.connect(self._on_settings)
        self.desk.ledger_changed.connect(self.on_ledger)
        self.read_registers()
        if saved := self.desk.drafts.get(self.kind):
            self.sheets, self._mark = [dict(each) for each in saved.forms] or [{}], saved.mark
            self.current = saved.current if 0 <= saved.current < len(self.sheets) else 0
        self._on_settings()

    # What each kind of tab supplies.

    def read_registers(self) -> None:
        raise NotImplementedError

    def calculate(self, texts: Texts, problems: Problems) -> None:
        """Set `result` and show it, or raise InputError."""
        raise NotImplementedError

    def texts_of(self, record: Record) -> Texts:
        raise NotImplementedError

    def example(self) -> Texts:
        raise NotImplementedError

    # The form's contents.

    def texts(self) -> Texts:
        return self.extras | {k: v for form in self.forms for k, v in form.texts().items()}

    def form_of(self, name: str) -> Form | None:
        return next((form for form in self.forms if name in form.rows), None)

    def field_named(self, name: str) -> Field | None:
        return form.rows[name].field if (form := self.form_of(name)) else None

    def focus(self, name: str) -> None:
        if form := self.form_of(name):
            form.focus(name)

    def resume(self) -> None:
        if (form := self.form_of("operator")) and not form.value("operator") and self.desk.operator:
            form.put({"operator": self.desk.operator})
            self.recalculate()
        if self.has_readings and (last := self._last_edited) and self.form_of(last):
            self.focus(last)
            if isinstance(editor := self.focusWidget(), QLineEdit):
                editor.end(False)
        else:
            self.start()

    def load(self, texts: Mapping[str, str]) -> None:
        for form in self.forms:
            form.replace_all(texts)
        self.extras = {name: text for name, text in texts.items() if not self.form_of(name)}
        self.old = self.issued = None
        self._last_edited = ""
        if number := self.extras.get(REPLACES):
            self.old = self.desk.read(lambda ledger: tickets.fetch(ledger, number).record)
            was = f", which says {self.old.summary.headline(self._mark)}" if self.old else ""
            self._correcting_words.setText(f"Correcting {number}{was}. Issuing voids it.")
        self._correcting_banner.setVisible(bool(number))
        self.recalculate()

    def carried_over(self, texts: Mapping[str, str]) -> Texts:
        return {name: text for name, text in texts.items() if name in self.kept}

    @property
    def has_readings(self) -> bool:
        rows = (r for form in self.forms for name, r in form.rows.items() if name not in self.kept)
        return any(r.editor.value().strip() != r.initial for r in rows)

    def begin(self, texts: Mapping[str, str]) -> None:
        """Start on another form, once it is safe to leave this one."""
        if self.has_readings:
            self.make_room()
        self.status.clear()
        self.load(texts)
        self.start()

    def make_room(self) -> None:
        text = f"The form holds a {self.noun} that is not issued. Discard it?"
        messages.confirm(self, text, "Discard")

    def new(self) -> None:
        self.begin(self.carried_over(self.texts()))

    def load_example(self) -> None:
        texts = {name: text.replace(".", self._mark) for name, text in self.example().items()}
        self.begin(self._people() | texts)

    def _people(self) -> Texts:
        """Whoever is at the keyboard signs, not whoever signed an old ticket."""
        return {name: self.texts().get(name, "") for name in ("operator", "approver")}

    def _all_of(self, record: Record) -> Texts:
        return asdict(record.details) | self.texts_of(record) | self._people()

    def new_like(self, record: Record) -> None:
        self.begin(self.carried_over(self._all_of(record)))

    def correct(self, record: Record) -> None:
        begun = [sheet.get(REPLACES) for sheet in self.sheets]
        if record.number in begun:
            self.current = begun.index(record.number)
            self.load(self.sheets[self.current])
        else:
            self.begin(self._all_of(record) | {REPLACES: record.number})
        self.focus(tickets.REASON.name)

    def _stop_correcting(self) -> None:
        messages.confirm(self, "Stop correcting? This form is discarded.", "Stop correcting")
        self.load(self.carried_over(self.texts()))

    def offers(self, name: str) -> list[str]:
        return self.desk.history(name)

    # Keeping up.

    def on_edit(self, name: str) -> None:
        self.issued, self._last_edited = None, name
        self.status.clear()
        self.recalculate()

    def on_ledger(self) -> None:
        if (shown := self.issued) and self.desk.read(
            lambda ledger: tickets.void_of(ledger, shown.number)
        ):
            self.issued = None
        self.read_registers()
        self.recalculate()

    def _on_settings(self) -> None:
        if self._mark != self.desk.mark:
            self._mark = self.desk.mark
            for sheet in self.sheets:
                for name, text in sheet.items():
                    if field := self.field_named(name):
                        sheet[name] = for_other_mark(field, text)
        self.load(self.sheets[self.current])

    def recalculate(self) -> None:
        texts, problems = self.texts(), Problems()
        self.sheets[self.current] = texts
        self.result, self.problems = None, ()
        self.facts = details.read_details(texts, problems)
        try:
            self.calculate(dict(texts), problems)
        except InputError as error:
            self.problems = error.problems
            if not self.issued:
                self.view.show_problems(self.problems, self._mark, self.hint)
        finally:
            self._keep_draft()
        for form in self.forms:
            form.show_problems(self.problems, self._mark)
        if self.issued:
            self.view.show_statement(self.issued.statement, self._mark)
        self._issued_banner.setVisible(bool(self.issued))
        self.issue_button.setEnabled(not self.issued)

    def _keep_draft(self) -> None:
        """After calculating, which may write into the form: a gauge's unit, or a calibration."""
        self.sheets[self.current] = self.texts()
        sheets = [dict(sheet) for sheet in self.sheets]
        self.desk.drafts.put(self.kind, Draft(sheets, self.current, self._mark))

    # Printing and issuing.

    def insist(self, problems: tuple[Problem, ...]) -> None:
        """Stop at the first field that is blank or refused."""
        if not problems:
            return
        for form in self.forms:
            form.show_problems(problems, self._mark, insist=True)
        order = [name for form in self.forms for name in form.rows]
        if placed := [p.field for p in problems if p.field in order]:
            self.focus(min(placed, key=order.index))
            raise Cancelled
        raise InputError(problems)

    def _draft(self) -> Record:
        self.insist(self.problems)
        assert self.result is not None
        record = draft(self.result, self.facts, self.desk.letterhead)
        return replace(record, replaces=self.extras.get(REPLACES, ""))

    def document(self) -> Document:
        if self.issued:
            return documents.of_ticket(tickets.fetch(self.desk.ledger, self.issued.number))
        return documents.of_ticket(Ticket(self._draft(), logo=self.desk.logo))

    def before_issue(self) -> None:
        """A last step before the ledger is written."""

    def issue(self) -> None:
        if self.issued:
            return
        texts = self.texts()
        needed = [details.FIELDS[self.subject], details.FIELDS["operator"]]
        needed += [tickets.REASON] * (REPLACES in texts)
        blank = [field for field in needed if not texts.get(field.name, "").strip()]
        lacking = (missing(f.name, f"{f.label} is missing: issuing needs it.") for f in blank)
        self.insist(self.problems + tuple(error.problems[0] for error in lacking))
        self.before_issue()
        record, logo, reason = self._draft(), self.desk.logo, texts.get(tickets.REASON.name, "")
        if warnings := [notice.text for notice in record.statement.notices if notice.warning]:
            text = localize("\n\n".join(warnings), self._mark)
            messages.confirm(self, f"{text}\n\nIssue it with this printed on it?", "Issue it")
        if twin := search.already_issued(
            self.desk.ledger, record.fingerprint, record.details.date, but=record.replaces
        ):
            text = f"These readings were already issued as {twin}. Issue them again?"
            messages.confirm(self, text, "Issue again")
        ticket = self.desk.work(
            self, "Issuing", lambda ledger, step: tickets.issue(ledger, record, logo, reason, step)
        )
        self.load(self.carried_over(texts))
        self.issued, self.desk.operator = ticket.record, record.details.operator
        self.issued_words.setText(
            f"Issued {ticket.record.number} for {getattr(record.details, self.subject)}. "
            "Print it with Ctrl+P, or type the next one."
        )
        self.recalculate()
        self.desk.drafts.flush()
        self.start()
        if record.replaces and (used := search.citing(self.desk.ledger, record.replaces)):
            numbers = "\n".join(line.number for line in used)
            messages.warn(self, f"These tickets used the density of the old report:\n{numbers}")
