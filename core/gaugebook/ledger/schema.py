"""The ledger's tables, their guards, and the steps from each schema version to the next."""

import re
from datetime import UTC, datetime

import msgspec

from gaugebook.documents.listing import Listing
from gaugebook.records.entries import Entry
from gaugebook.records.record import Record
from gaugebook.values.errors import LedgerError

APPLICATION_ID = 0x4761426B  # "GaBk"
ENTRY_COLUMNS = "chain, seq, kind, key, at, body, previous, hash"
INDEX_COLUMNS = "number, prefix, serial, utc, day, words, kind, product, cites, control, "
INDEX_COLUMNS += "fingerprint, listing"
NUMBER = re.compile(r"([A-Z0-9][A-Z0-9-]{0,11})-([0-9]{6,9})")

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'ledger records are never changed or removed'); END"
# REPLACE removes the old row without firing delete triggers, so inserts are guarded too.
_CLASHES = {
    "entries": "id = NEW.id OR (chain = NEW.chain AND seq = NEW.seq)"
    " OR (kind = 'ticket' AND NEW.kind = 'ticket' AND key = NEW.key)",
    "tickets": "id = NEW.id OR number = NEW.number",
}
GUARDS = {
    f"{table}_no_{name}": f"CREATE TRIGGER {table}_no_{name} BEFORE {event} {_REFUSE}"
    for table, clash in _CLASHES.items()
    for name, event in {
        "update": f"UPDATE ON {table}",
        "delete": f"DELETE ON {table}",
        "replace": f"INSERT ON {table} WHEN EXISTS (SELECT 1 FROM {table} WHERE {clash})",
    }.items()
}

# MIGRATIONS[n] takes a ledger from version n to n + 1. Add to the list; never edit a step.
MIGRATIONS: list[tuple[str, ...]] = [
    (
        f"PRAGMA application_id = {APPLICATION_ID}",
        """CREATE TABLE entries (
            id INTEGER PRIMARY KEY, chain TEXT NOT NULL, seq INTEGER NOT NULL, kind TEXT NOT NULL,
            key TEXT NOT NULL, at TEXT NOT NULL, body TEXT NOT NULL, previous TEXT NOT NULL,
            hash TEXT NOT NULL, UNIQUE (chain, seq))""",
        "CREATE INDEX entries_by_key ON entries (kind, key)",
        # An index for searching. Every value in it is derived from the ticket's entry.
        """CREATE TABLE tickets (
            id INTEGER PRIMARY KEY, number TEXT NOT NULL UNIQUE, prefix TEXT NOT NULL,
            serial INTEGER NOT NULL, utc TEXT NOT NULL, day TEXT NOT NULL, words TEXT NOT NULL,
            kind TEXT NOT NULL, product TEXT NOT NULL, cites TEXT NOT NULL, control TEXT NOT NULL,
            fingerprint TEXT NOT NULL, listing TEXT NOT NULL)""",
        "CREATE INDEX tickets_by_serial ON tickets (prefix, serial)",
        "CREATE INDEX tickets_by_time ON tickets (utc, number, day, words)",
        "CREATE INDEX tickets_by_fingerprint ON tickets (fingerprint)",
        "CREATE INDEX tickets_by_report ON tickets (cites) WHERE cites != ''",
        "CREATE INDEX control_samples ON tickets (utc, number) WHERE control != ''",
        "CREATE INDEX reports ON tickets (product, utc, number) WHERE kind = 'pycnometer'",
        *GUARDS.values(),
    ),
]


def utc(stamp: str) -> str:
    """A time stamp in a form that sorts the same whatever the station's time zone."""
    when = datetime.fromisoformat(stamp)
    if when.tzinfo is None:
        raise ValueError("a time stamp must carry its UTC offset")
    return when.astimezone(UTC).isoformat(timespec="seconds")[:19]


def index_row(entry: Entry) -> tuple[str | int, ...]:
    """The `tickets` row of a ticket's entry, in the order of INDEX_COLUMNS."""
    record = entry.read(Record)
    facts, summary, match = record.details, record.summary, NUMBER.fullmatch(record.number)
    try:
        when = utc(record.issued_at)
    except (ValueError, OverflowError):
        when = ""
    if not match or record.number != entry.key or not when:
        raise LedgerError(f"The record of {entry.name} has no valid number or time.")
    words = (record.number, facts.car, facts.sample, facts.customer, facts.reference)
    listing = Listing(
        number=record.number,
        kind=record.kind,
        issued_at=record.issued_at,
        details=facts,
        summary=summary,
    )
    return (
        record.number,
        match[1],
        int(match[2]),
        when,
        facts.date or record.issued_at[:10],
        "|".join(searchable(word) for word in (*words, summary.product_name)),
        record.kind,
        summary.product,
        summary.cites,
        summary.control,
        record.fingerprint,
        msgspec.json.encode(listing).decode(),
    )


def searchable(text: str) -> str:
    """Case and spacing do not count in a search."""
    return "".join(text.casefold().split())
