"""An act that stays on record with a name and a reason.

Approving issued reports, each by name and time.
"""

from collections.abc import Callable, Sequence

from PySide6.QtWidgets import QWidget

from gaugebook.documents.listing import Listing
from gaugebook.ledger import tickets
from gaugebook.registers import approvals
from gaugebook.registers.approvals import APPROVER_FIELD, SIGNER_FIELD
from gaugebook.values.fields import Field
from gaugebook_gui.common import documents
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, column, label, row, scrolling
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.pdf_view import PdfView
from gaugebook_gui.widgets.tables import ListView

Act = Callable[[Callable[[str], str]], object]


class SigningDialog(Dialog):
    """`act` is given a way to read each field. `affected` names what the act reaches."""

    def __init__(
        self,
        parent: QWidget,
        session: AppSession,
        title: str,
        words: str,
        fields: Sequence[Field],
        verb: str,
        act: Act,
        affected: str = "",
    ) -> None:
        super().__init__(parent, title)
        self.session, self.form, self._act = session, Form(80), act
        self.form.heading(title)
        self.form.note(words)
        self.affected = self.form.note(affected)
        self.affected.setObjectName("doubt")
        self.affected.setVisible(bool(affected))
        for field in (fields[0], SIGNER_FIELD, *fields[1:]):
            self.form.add(field)
        self.form.put({SIGNER_FIELD.name: session.operator})
        self.form.line(SIGNER_FIELD.name).complete_from(lambda: session.history("operator"))
        sign = button(verb, self.sign, "primary")
        self.form.finished.connect(sign.setFocus)
        height = min(self.form.heightForWidth(540) + 110, 600)
        self.lay_out(
            scrolling(self.form), None, sign, button("Cancel", self.reject), size=(560, height)
        )
        self.form.focus(fields[0].name)

    def sign(self) -> None:
        submit(self.form, self.session.decimal_mark, lambda: self._act(self.form.value))
        self.session.look_for_changes()
        self.accept()


_COLUMNS = (
    ("Report", 116, False),
    ("Issued", 86, False),
    ("Sample", 140, False),
    ("Analyst", 90, False),
)
_MOST_LISTED = 300


class ApprovalsDialog(Dialog):
    """Opened for one `report`, it closes once that is approved. The name always starts blank."""

    def __init__(self, parent: QWidget, session: AppSession, report: str = "") -> None:
        super().__init__(parent, "Approve reports")
        self.session, self._only = session, report
        self.list: ListView[Listing] = ListView("Reports that await approval", _COLUMNS, _cells)
        self.pdf, self.form, self.status = PdfView(), Form(70), label("", "muted")
        self._about = self.form.note()
        self.form.add(APPROVER_FIELD)
        self._approve = button("&Approve", self.approve, "primary")
        self.form.finished.connect(self._approve.setFocus)
        left = QWidget()
        heading = label("Awaiting approval", "heading")
        left.setLayout(stack := column(column(heading, self.list, margin=10, spacing=6), self.form))
        stack.setStretch(0, 1)
        left.setFixedWidth(480)
        buttons = (self.status, None, self._approve, button("Close", self.reject))
        self.lay_out(row(left, self.pdf), *buttons, size=(1240, 720))
        self.list.picked.connect(lambda: messages.attempt(self, self._show))
        self._fill()
        self.form.focus(APPROVER_FIELD.name)

    def _fill(self) -> None:
        lines = approvals.list_unapproved(self.session.ledger, _MOST_LISTED)
        self.list.fill([line for line in lines if self._only in ("", line.number)], 0)

    def _show(self) -> None:
        line = self.list.current()
        self._approve.setEnabled(line is not None)
        self.pdf.show_pdf(b"")
        if line is None:
            self._about.setText("No report awaits approval.")
            return
        report = tickets.fetch(self.session.ledger, line.name)
        accepted = [f"Issued despite: {each.text}" for each in report.record.accepted[:6]]
        note = "Your name and the time go on the report, and cannot be taken back."
        self._about.setText("\n".join([*line.flags, *accepted, note]))
        report.require_drawable()
        self.pdf.show_pdf(documents.drawn(self, documents.of_ticket(report)))

    def approve(self) -> None:
        if (line := self.list.current()) is None:
            return
        ledger, by = self.session.ledger, self.form.value(APPROVER_FIELD.name)
        submit(
            self.form, self.session.decimal_mark, lambda: approvals.approve(ledger, line.name, by)
        )
        self.session.look_for_changes()
        if self._only:
            self.accept()
            return
        self.status.setText(f"{line.name} is approved.")
        self._fill()
        self.list.setFocus()  # A second press of Enter must not approve the next one unseen.


def _cells(line: Listing) -> tuple[str, ...]:
    return line.name, line.issued_at[:10], line.details.sample, line.details.operator
