"""What this ledger has to say of a ticket that arrived in a PDF."""

from typing import NamedTuple

from gaugebook.ledger import tickets
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.lookup import entries_numbered, void_of_entry
from gaugebook.ledger.report_status import Cautions, approvals_of
from gaugebook.ledger.search import listings
from gaugebook.records.entries import LedgerEntry, Ticket, Void
from gaugebook.records.hashing import sha256
from gaugebook.values.errors import quoted


class Standing(NamedTuple):
    """`text` follows the ticket's name. `remarks` are sentences, and fail nothing."""

    text: str
    remarks: list[str]
    passes: bool = True
    void: bool = False
    recalled: bool = False


def logo_named(ledger: Ledger, key: str) -> bytes:
    """The logo with this SHA-256, or no bytes."""
    entries = ledger.entries("kind = ? AND key = ?", [tickets.LOGO, key])
    images = (entry.read(bytes) for entry in entries if entry.intact)
    return next((image for image in images if sha256(image) == key), b"")


def standing_of(ticket: Ticket, ledger: Ledger | None) -> Standing:
    remarks: list[str] = []
    if (entry := ticket.entry) is None:
        return Standing("was never issued.", remarks)
    numbered = entries_numbered(ledger, entry.key) if ledger else []
    void, where, caution = ticket.void, "is not in this ledger", ticket.caution
    where += "" if ticket.signatures else ", so its origin is unconfirmed"
    if ledger and numbered:
        if entry not in numbered or not entry.intact:
            text = "differs from the record that this ledger holds under that number."
            return Standing(text, remarks, passes=False)
        ours = void_of_entry(ledger, entry)
        remarks += _void_remarks(ticket.void, ours) + _ledger_flags(ledger, entry)
        void, where = ours or ticket.void, "matches the ledger"
        caution = Cautions(ledger).on_record(ticket.record, entry) or caution
    remarks += _lab_remarks(ticket, ledger if numbered else None, remarks)
    if void:
        where += f". It is VOID since {void.at[:10]}"
        where += f", replaced by {quoted(void.replacement)}" if void.replacement else ""
    return Standing(f"{where}.", remarks, void=void is not None, recalled=bool(caution))


def _void_remarks(printed: Void | None, ours: Void | None) -> list[str]:
    if printed is None or printed == ours:
        return []
    if ours is None:
        return ["the void on its page is not in this ledger, so it is unconfirmed."]
    by = f"by {quoted(ours.by)}, for {quoted(ours.reason)}"
    return [f"the void on its page is not this ledger's, which is {by}."]


def _lab_remarks(ticket: Ticket, ledger: Ledger | None, said: list[str]) -> list[str]:
    """An approval or a caution is added to a page after issue, so its record's hash omits it."""
    remarks, given = [], ticket.approval
    ours = approvals_of(ledger, ticket.entry) if ledger and ticket.entry else []
    if given and given not in ours and not ticket.record.details.approver:
        remarks.append("the approval on its page is not in this ledger, so it is unconfirmed.")
    if ticket.caution and ticket.caution not in said:
        remarks.append(
            f"its page has a caution that this ledger does not give: {quoted(ticket.caution, 400)}"
        )
    return remarks


def _ledger_flags(ledger: Ledger, entry: LedgerEntry) -> list[str]:
    """What the Tickets list flags about this ticket. Each text becomes a note of the verdict."""
    lines = listings(ledger, "WHERE number = ? AND hash = ?", [entry.key, entry.hash])
    return [flag for line in lines for flag in line.flags]
