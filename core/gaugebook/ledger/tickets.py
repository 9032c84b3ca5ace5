"""Issuing, voiding and fetching tickets.

A ticket's name is its number, or NUMBER/CHECK-CODE where two tickets share that.
"""

import base64
from collections.abc import Iterable

from msgspec.structs import replace

from gaugebook.ledger import signatures
from gaugebook.ledger.database import altered, damaged
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.lookup import entries_numbered, find_entry, void_of, void_of_entry
from gaugebook.ledger.prefixes import prefix_of, set_prefix
from gaugebook.ledger.report_status import Cautions, approval_of
from gaugebook.records.decode import read_record
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.entries import LOGO, TICKET, VOID, LedgerEntry, Ticket, Void
from gaugebook.records.record import Record
from gaugebook.values.dates import now
from gaugebook.values.errors import LedgerError, input_error, missing_error, quoted
from gaugebook.values.fields import Field
from gaugebook.values.progress import Progress, no_progress, with_progress

__all__ = [
    "LOGO",
    "REASON",
    "entries_numbered",
    "fetch",
    "find_entry",
    "issue",
    "issue_all",
    "login_name",
    "prefix_of",
    "renumber",
    "set_prefix",
    "void",
    "void_of",
    "void_of_entry",
]

REASON = Field("reason", "Reason", "text", high=300)


def login_name() -> str:
    import getpass

    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def issue(
    ledger: Ledger,
    draft: Record,
    logo: bytes = b"",
    reason: str = "",
    progress: Progress = no_progress,
) -> Ticket:
    """Number and store a draft, once its PDF is known to draw.

    A draft that `replaces` a ticket voids that one in the same transaction, for `reason`.
    """
    return fetch(ledger, issue_all(ledger, with_progress([draft], 1, progress), logo, reason)[0])


def issue_all(
    ledger: Ledger, drafts: Iterable[Record], logo: bytes = b"", reason: str = "", by: str = ""
) -> list[str]:
    """Issue every draft or none. The first is drawn in full; the rest have their text checked.

    `by` signs the void of a replaced ticket, if that is not the draft's operator.
    """
    from gaugebook.documents.pages import ticket_page
    from gaugebook.documents.pdf import check_printable, render_ticket
    from gaugebook.ledger.archive import last_backed_up_serial  # The window starts without it.

    numbers: list[str] = []
    with ledger.transaction() as station:
        serial = max(
            ledger.last_serial(station.prefix),
            station.serials.get(station.prefix, 0),
            last_backed_up_serial(ledger.home, station.prefix),
        )
        for draft in drafts:
            serial += 1
            record = replace(draft, number=f"{station.prefix}-{serial:06d}", issued_at=now())
            if old := _entry(ledger, draft.replaces) if draft.replaces else None:
                record = replace(
                    record,
                    replaces=old.key,
                    replaces_hash=old.hash,
                    reason=REASON.clean_text(reason),
                )
            if (cited := record.summary.cites) and (fault := Cautions(ledger).fault_of(cited)):
                raise input_error("density", f"Test report {cited} {fault}.")
            if logo and (key := record.letterhead.logo) and not logo_entry(ledger, key):
                ledger.append(LOGO, key, base64.b64encode(logo).decode())
            entry = ledger.append(TICKET, record.number, record, record.issued_at)
            if numbers:
                check_printable(ticket_page(Ticket(record)).user_texts())
            else:
                render_ticket(Ticket(record, entry, logo=logo))
            if old:
                _void(ledger, old, reason, by or record.details.operator, record.number)
            numbers.append(record.number)
        # Damage that hides a new ticket must stop it here. A refusal once it is stored would
        # have the user issue it twice.
        for number in dict.fromkeys(numbers[:1] + numbers[-1:]):
            _read_back(ledger, number)
    return numbers


def renumber(ledger: Ledger, name: str, by: str) -> Ticket:
    """Issue a ticket again as it stands, under this station's next number, and void the old."""
    old = fetch(ledger, name)
    old.require_known("renumber")
    if not old.shared:
        raise LedgerError(f"No other ticket is numbered {old.name}: it needs no new number.")
    if old.void:
        raise LedgerError(f"{old.name} is void: it needs no new number.")
    if not (by := DETAILS["operator"].clean_text(by)):
        raise missing_error("operator", "Operator is missing: a void must say who made it.")
    facts = old.record.details
    if not old.record.is_lab_report:  # The load must stay in its month.
        facts = replace(facts, date=facts.date or old.record.issued_at[:10])
    again = replace(old.record, details=facts, replaces=old.name)
    reason = "Another station had used the same number. The figures are unchanged."
    return fetch(ledger, issue_all(ledger, [again], old.logo, reason, by)[0])


def void(ledger: Ledger, name: str, reason: str, by: str) -> Ticket:
    with ledger.transaction():
        entry = _entry(ledger, name)
        _void(ledger, entry, reason, by)
        return fetch(ledger, entry.full_name)


def _read_back(ledger: Ledger, number: str) -> None:
    if [entry.key for entry in entries_numbered(ledger, number)] != [number]:
        raise damaged("a new ticket could not be read back, so nothing was issued")
    fetch(ledger, number)


def _void(ledger: Ledger, ticket: LedgerEntry, reason: str, by: str, replacement: str = "") -> None:
    from gaugebook.documents.pdf import check_printable

    if not (reason := REASON.clean_text(reason)):
        raise missing_error("reason", "Reason is missing: a void must say why.")
    if not (by := DETAILS["operator"].clean_text(by)):
        raise missing_error("operator", "Operator is missing: a void must say who made it.")
    check_printable([("Reason", reason), ("Operator", by)])
    # A void ticket may still be given its one replacement.
    if (earlier := void_of_entry(ledger, ticket)) and (earlier.replacement or not replacement):
        since = f" and replaced by {earlier.replacement}" if earlier.replacement else ""
        raise LedgerError(f"{ticket.key} was already voided on {earlier.at[:10]}{since}.")
    ledger.append(VOID, ticket.key, Void(ticket.key, now(), by, reason, replacement, ticket.hash))


def _entry(ledger: Ledger, name: str) -> LedgerEntry:
    """One that no longer matches its hash is refused, never reprinted."""
    entry = find_entry(ledger, name)
    if entry is None:
        raise input_error("number", f"Ticket number {quoted(name)} is not in the ledger.")
    if not entry.intact:
        raise altered(entry)
    return entry


def logo_entry(ledger: Ledger, key: str) -> LedgerEntry | None:
    return next((e for e in ledger.entries("kind = ? AND key = ?", [LOGO, key]) if e.intact), None)


def fetch(ledger: Ledger, name: str) -> Ticket:
    entry = _entry(ledger, name)
    record, unknown = read_record(entry)
    logo = logo_entry(ledger, record.letterhead.logo) if record.letterhead.logo else None
    void = void_of_entry(ledger, entry)
    return Ticket(
        record,
        entry,
        void,
        logo.read(bytes) if logo else b"",
        shared=len(entries_numbered(ledger, entry.key)) > 1,
        unknown=unknown,
        approval=approval_of(ledger, entry) if record.is_lab_report else None,
        caution="" if void else Cautions(ledger).on_record(record, entry),
        signatures=signatures.of_makers(ledger, entry),
    )
