"""Voiding a ticket or a report."""

from PySide6.QtWidgets import QWidget

from gaugebook.ledger import search, tickets
from gaugebook.records.details import FIELDS
from gaugebook.records.record import Record
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, scrolling
from gaugebook_gui.widgets.form import Form


class VoidDialog(Dialog):
    def __init__(
        self, parent: QWidget, session: AppSession, record: Record, name: str = ""
    ) -> None:
        """`name` is needed where another ticket has the record's number."""
        name = name or record.number
        used = [line.name for line in search.find_citing_tickets(session.ledger, name)]
        super().__init__(parent, f"Void {name}")
        self.session, self.number, self.form = session, name, Form(80)
        subject = record.details.car or record.details.sample or record.summary.product_name
        self.form.heading(f"Void {name}")
        self.form.note(
            f"{subject}, {record.summary.headline(session.decimal_mark)}. It stays in the ledger, marked "
            "VOID, and this cannot be undone. To put right figures in its place, use Correct."
        )
        self.users = self.form.note(
            f"These tickets used its density, and still stand: {', '.join(used)}." if used else ""
        )
        self.users.setObjectName("problem")
        self.form.add(tickets.REASON_FIELD)
        self.form.add(FIELDS["operator"], "Your name")
        self.form.put({"operator": session.operator})
        self.form.line("operator").complete_from(lambda: session.history("operator"))
        void = button("&Void it", self.void, "primary")
        self.form.finished.connect(void.setFocus)
        self.lay_out(
            scrolling(self.form), None, void, button("Cancel", self.reject), size=(540, 270)
        )
        self.form.focus("reason")

    def void(self) -> None:
        reason, by = self.form.value("reason"), self.form.value("operator")
        submit(
            self.form,
            self.session.decimal_mark,
            lambda: tickets.void(self.session.ledger, self.number, reason, by),
        )
        self.session.operator = by
        self.session.look_for_changes()
        self.accept()
