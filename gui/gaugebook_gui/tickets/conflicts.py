"""Settling clashes: two tickets of one number, or two corrections of one load."""

from PySide6.QtWidgets import QWidget

from gaugebook.documents.listing import Listing
from gaugebook.ledger import conflicts, prefixes, tickets
from gaugebook.records.details import FIELDS
from gaugebook.records.entries import Ticket, check_code
from gaugebook.values.errors import GaugebookError
from gaugebook_gui.common import documents
from gaugebook_gui.common.preview import preview_document
from gaugebook_gui.common.session import AppSession
from gaugebook_gui.tickets.ticket_row import COLUMNS, cells_of
from gaugebook_gui.tickets.void import VoidDialog
from gaugebook_gui.widgets import messages
from gaugebook_gui.widgets.dialog import Dialog, submit
from gaugebook_gui.widgets.factories import button, column, label
from gaugebook_gui.widgets.form import Form
from gaugebook_gui.widgets.tables import ListView

_ONE_LOAD = "They are one load, and totals count only the latest, {}. Void the one that is wrong."
_NAMESAKES = (
    "If they are different loads, give one a new number: it is issued again unchanged, and its "
    "customer needs the new page. If they are one load, void one. Do this on one computer only, "
    "and then export to the other."
)


class ClashDialog(Dialog):
    """Shows one clash at a time, and closes when none is left."""

    def __init__(self, parent: QWidget, session: AppSession, start: str = "") -> None:
        super().__init__(parent, "Settle clashes")
        self.session = session
        self.heading, self.advice = label("", "heading"), label(wrap=True)
        self.prefix_advice = label("", "problem", wrap=True)
        columns = (COLUMNS[0], ("Check code", 110, False), *COLUMNS[2:])
        self.list = ListView("Tickets that clash", columns, self._cells)
        self.form = Form(130)
        self.form.add(prefixes.PREFIX_FIELD)
        self.form.add(FIELDS["operator"], "Your name")
        self.form.put({"operator": session.operator, "prefix": prefixes.prefix_of(session.ledger)})
        self.renumber_button = button("Give it a &new number", self.renumber)
        self.next_button = button("Ne&xt clash", lambda: self._show(self._at + 1))
        top = (self.heading, self.advice, self.list, self.prefix_advice)
        self.lay_out(
            column(column(*top, margin=16, spacing=8), self.form),
            button("&Look at it", self.look),
            self.renumber_button,
            button("&Void it…", self.void),
            None,
            self.next_button,
            button("Close", self.reject),
            size=(860, 380),
        )
        self.renumbered: list[str] = []
        self._found = conflicts.find_conflicts(session.ledger)
        picked = (n for n, c in enumerate(self._found) if any(s.hash == start for s in c.tickets))
        self._show(next(picked, 0))

    def _cells(self, line: Listing) -> tuple[str, ...]:
        number, _, *rest = cells_of(line, self.session.decimal_mark)
        return (number, check_code(line.hash), *rest)

    def _show(self, at: int) -> None:
        self._at = at % len(self._found)
        clash = self._found[self._at]
        place = f" (clash {self._at + 1} of {len(self._found)})" if len(self._found) > 1 else ""
        self.heading.setText(clash.text + place)
        counted = next((side for side in clash.tickets if side.is_counted), clash.tickets[-1])
        self.advice.setText(
            _ONE_LOAD.format(counted.name) if clash.is_double_correction else _NAMESAKES
        )
        advice = conflicts.prefix_advice([clash], prefixes.prefix_of(self.session.ledger))
        self.prefix_advice.setText(advice)
        self.prefix_advice.setVisible(bool(advice))
        for part in (self.form, self.renumber_button):
            part.setVisible(not clash.is_double_correction)
        self.next_button.setVisible(len(self._found) > 1)
        self.list.fill(clash.tickets)
        self.list.setFocus()

    def _ticket(self) -> Ticket:
        if (line := self.list.current()) is None:
            raise GaugebookError("Pick one of the tickets first.")
        return tickets.fetch(self.session.ledger, line.name)

    def look(self) -> None:
        preview_document(self, documents.of_ticket(self._ticket()))

    def renumber(self) -> None:
        old, by = self._ticket(), self.form.value("operator")

        def issue_again() -> None:
            self._take_prefix()
            new = tickets.renumber(self.session.ledger, old.name, by)
            self.renumbered.append(f"{old.name} is issued again as {new.name}.")

        submit(self.form, self.session.decimal_mark, issue_again)
        self.session.operator = by
        self._go_on()

    def void(self) -> None:
        ticket = self._ticket()
        submit(self.form, self.session.decimal_mark, self._take_prefix)
        self.session.operator = self.form.value("operator") or self.session.operator
        VoidDialog(self, self.session, ticket.record, ticket.name).require()
        self._go_on()

    def _take_prefix(self) -> None:
        """Left as it is, it must not answer whether the folder was moved or copied."""
        if (typed := self.form.value("prefix")) != prefixes.prefix_of(self.session.ledger):
            prefixes.set_prefix(self.session.ledger, typed)
            self.session.review_station()

    def _go_on(self) -> None:
        self.form.put({"operator": self.session.operator, "prefix": self.form.value("prefix")})
        self.session.look_for_changes()
        self._found = conflicts.find_conflicts(self.session.ledger)
        if self._found:
            self._show(self._at)
        else:
            self.accept()


def settle_clashes(parent: QWidget, session: AppSession, start: str = "") -> None:
    """`start` is the hash of a ticket whose clash comes first."""
    if not conflicts.find_conflicts(session.ledger):
        messages.inform(parent, "No tickets clash.")
        return
    dialog = ClashDialog(parent, session, start)
    dialog.run()
    if dialog.renumbered:
        messages.inform(parent, "\n".join(dialog.renumbered))
