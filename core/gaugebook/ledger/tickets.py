"""Issuing, voiding and fetching tickets."""

import base64
import re
from collections.abc import Iterable

from msgspec.structs import replace

from gaugebook.ledger.schema import utc
from gaugebook.ledger.station import read_station, save_station
from gaugebook.ledger.store import Ledger
from gaugebook.records.details import FIELDS as DETAILS
from gaugebook.records.entries import TICKET, VOID, Entry, Ticket, Void
from gaugebook.records.record import Record
from gaugebook.values.dates import now
from gaugebook.values.errors import LedgerError, missing, quoted, refuse
from gaugebook.values.fields import Field
from gaugebook.values.progress import Progress, counted, quiet

LOGO = "logo"
REASON = Field("reason", "Reason", "text", high=300)


def login_name() -> str:
    import getpass

    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return "unknown"


def issue(
    ledger: Ledger, draft: Record, logo: bytes = b"", reason: str = "", progress: Progress = quiet
) -> Ticket:
    """Number and store a draft, once its PDF is known to draw.

    A draft that `replaces` a ticket voids that one in the same transaction, for `reason`.
    """
    return fetch(ledger, issue_all(ledger, counted([draft], 1, progress), logo, reason)[0])


def issue_all(
    ledger: Ledger, drafts: Iterable[Record], logo: bytes = b"", reason: str = ""
) -> list[str]:
    """Issue every draft or none. The first is drawn in full; the rest have their text checked."""
    from gaugebook.documents.pages import ticket_page
    from gaugebook.documents.pdf import check_printable, render_ticket

    numbers: list[str] = []
    with ledger.transaction() as station:
        serial = max(ledger.last_serial(station.prefix), station.serials.get(station.prefix, 0))
        for draft in drafts:
            serial += 1
            record = replace(draft, number=f"{station.prefix}-{serial:06d}", issued_at=now())
            if record.replaces:
                record = replace(record, reason=REASON.clean(reason))
            if record.summary.cites and void_of(ledger, record.summary.cites):
                raise refuse("density", f"Test report {record.summary.cites} is void.")
            if (key := record.letterhead.logo) and not _logo_entry(ledger, key):
                ledger.append(LOGO, key, base64.b64encode(logo).decode())
            entry = ledger.append(TICKET, record.number, record, record.issued_at)
            if numbers:
                check_printable(ticket_page(Ticket(record)).user_texts())
            else:
                render_ticket(Ticket(record, entry, logo=logo))
            if record.replaces:
                _void(ledger, record.replaces, reason, record.details.operator, record.number)
            numbers.append(record.number)
    return numbers


def void(ledger: Ledger, number: str, reason: str, by: str) -> Ticket:
    with ledger.transaction():
        _void(ledger, number, reason, by)
    return fetch(ledger, number)


def _void(ledger: Ledger, number: str, reason: str, by: str, replacement: str = "") -> None:
    from gaugebook.documents.pdf import check_printable

    number = _entry(ledger, number).key
    if not (reason := REASON.clean(reason)):
        raise missing("reason", "Reason is missing: a void must say why.")
    if not (by := DETAILS["operator"].clean(by)):
        raise missing("operator", "Operator is missing: a void must say who made it.")
    check_printable([("Reason", reason), ("Operator", by)])
    # A void ticket may still be given its one replacement.
    if (earlier := void_of(ledger, number)) and (earlier.replacement or not replacement):
        since = f" and replaced by {earlier.replacement}" if earlier.replacement else ""
        raise LedgerError(f"{number} was already voided on {earlier.at[:10]}{since}.")
    ledger.append(VOID, number, Void(number, now(), by, reason, replacement))


def void_of(ledger: Ledger, number: str) -> Void | None:
    """Two stations may void one ticket. All then show the same void, in any order of import."""
    voids = [(e.read(Void), e.hash) for e in ledger.entries("kind = ? AND key = ?", [VOID, number])]
    voids.sort(key=lambda pair: (not pair[0].replacement, utc(pair[0].at), pair[1]))
    return voids[0][0] if voids else None


def find_entry(ledger: Ledger, number: str) -> Entry | None:
    key = number.strip().upper().encode("utf-8", "replace").decode()
    return next(iter(ledger.entries("kind = ? AND key = ?", [TICKET, key])), None)


def _entry(ledger: Ledger, number: str) -> Entry:
    if entry := find_entry(ledger, number):
        return entry
    raise refuse("number", f"Ticket number {quoted(number)} is not in the ledger.")


def _logo_entry(ledger: Ledger, key: str) -> Entry | None:
    return next(iter(ledger.entries("kind = ? AND key = ? LIMIT 1", [LOGO, key])), None)


def fetch(ledger: Ledger, number: str) -> Ticket:
    """The stored ticket. One that no longer matches its hash is refused, never reprinted."""
    entry = _entry(ledger, number)
    if not entry.intact:
        raise LedgerError(f"Ticket {entry.key} was altered after issue. Restore a backup.")
    record = entry.read(Record)
    logo = _logo_entry(ledger, record.letterhead.logo) if record.letterhead.logo else None
    image = logo.read(bytes) if logo and logo.intact else b""
    return Ticket(record, entry, void_of(ledger, entry.key), image)


def prefix_of(ledger: Ledger) -> str:
    if known := read_station(ledger.home):
        return known.prefix
    with ledger.transaction() as station:
        return station.prefix


def set_prefix(ledger: Ledger, prefix: str) -> None:
    prefix = prefix.strip().upper()
    if not re.fullmatch(r"[A-Z0-9]([A-Z0-9-]{0,10}[A-Z0-9])?", prefix):
        reason = "must be 1 to 12 letters (A to Z) and digits, with hyphens only inside"
        raise refuse("prefix", f"Station prefix {quoted(prefix)} {reason}.")
    with ledger.transaction() as station:
        if prefix == station.prefix:
            return
        if prefix not in station.serials and ledger.last_serial(prefix):
            raise refuse("prefix", f"Station prefix {quoted(prefix)} belongs to another station.")
        station.serials.setdefault(station.prefix, 0)
        station.prefix = prefix
        station.start_chain()
        save_station(ledger.home, station)
