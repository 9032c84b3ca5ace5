"""Correcting every ticket that cites a void test report, in one action."""

from PySide6.QtWidgets import QWidget

from gaugebook.jobs.reissue import Reissue
from gaugebook.lab.worksheet import FIELDS
from gaugebook.ledger import recalls, search, tickets
from gaugebook.ledger.report_status import find_active_replacement
from gaugebook.registers.approvals import SIGNER_FIELD
from gaugebook.values.errors import GaugebookError
from gaugebook.values.fields import Field
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, column, frame
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.statement_view import StatementView


class FollowDialog(Dialog):
    def __init__(self, parent: QWidget, session: AppSession, old: str) -> None:
        ledger = session.ledger
        product = tickets.fetch(ledger, old).record.summary.product
        offered = {
            line.name: f"{line.name}  ·  {line.details.sample}  ·  {s.headline(session.decimal_mark)}"
            for line in search.reports_for(ledger, product)
            if (s := line.summary) and not line.recalled
        }
        super().__init__(parent, f"Correct the tickets that cite {old}")
        self.session, self.old = session, old
        self.view, self.form = StatementView(), Form(110)
        self.form.heading("The tickets take their density from")
        self.form.add(Field("to", "New report", "choice", choices=offered), blank="Pick one")
        self.form.add(FIELDS["basis"], blank="As on each ticket")
        self.form.add(SIGNER_FIELD)
        self.form.put(
            {"to": find_active_replacement(ledger, old), SIGNER_FIELD.name: session.operator}
        )
        self._issue = button("&Correct them", self.issue, "primary")
        self.form.finished.connect(self._issue.setFocus)
        for name in ("to", "basis"):
            self.form.choice(name).edited.connect(self._show)
        body = column(self.form, frame("pane", column(self.view)))
        body.setStretch(1, 1)
        self.lay_out(body, None, self._issue, button("Cancel", self.reject), size=(820, 520))
        self._show()
        self.form.focus(SIGNER_FIELD.name if self.form.value("to") else "to")

    def _following(self, by: str) -> Reissue:
        new, basis = self.form.value("to"), self.form.value("basis")
        return Reissue(self.session.context(), self.session.ledger, self.old, by, new, basis)

    def _show(self) -> None:
        try:
            following = self._following("")
        except GaugebookError as error:
            self.view.show_words("No new report", [str(error)])
            self._issue.setEnabled(False)
            self.form.show_row("basis", False)
            return
        self.view.show_statement(following.statement(), self.session.decimal_mark)
        self._issue.setEnabled(bool(following.drafts))
        self.form.show_row("basis", following.has_bases)

    def issue(self) -> None:
        by, made = self.form.value(SIGNER_FIELD.name), dict[str, str]()
        submit(
            self.form,
            self.session.decimal_mark,
            lambda: made.update(self.session.work(self, "Issuing", self._following(by).issue)),
        )
        self.session.operator = by
        self.accept()
        lines = [f"{old} is replaced by {new}." for old, new in made.items()]
        messages.inform(self.parentWidget(), "\n".join([*lines, "Send the new tickets on."]))


def offer_to_follow(parent: QWidget, session: AppSession, text: str) -> None:
    """Show `text`, with the offer to correct the tickets whose report has been replaced."""
    ledger = session.ledger
    replaced = [
        old
        for old in recalls.tickets_by_unreliable_report(ledger)
        if find_active_replacement(ledger, old)
    ]
    if not replaced:
        messages.inform(parent, text)
        return
    messages.confirm(parent, f"{text}\n\nCorrect those tickets now?", "Review the corrections")
    for old in replaced:
        FollowDialog(parent, session, old).require()
