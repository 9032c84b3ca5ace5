"""The ledger's tables, their guards, and the steps from each schema version to the next."""

import re
from datetime import UTC, datetime
from functools import lru_cache

APPLICATION_ID = 0x4761426B  # "GaBk"
ENTRY_COLUMNS = "chain, seq, kind, key, at, body, previous, hash"
# One flipped bit can change a stored value's type and leave its bytes as they were.
ENTRY_VALUES = ", ".join(
    "CAST(coalesce(seq, 0) AS INTEGER)" if name == "seq" else f"CAST(coalesce({name}, '') AS TEXT)"
    for name in ENTRY_COLUMNS.split(", ")
)
ENTRY_TYPES = " AND ".join(
    f"typeof({name}) = '{'integer' if name == 'seq' else 'text'}'"
    for name in ENTRY_COLUMNS.split(", ")
)
PREFIX = r"[A-Z0-9]([A-Z0-9-]{0,10}[A-Z0-9])?"
NUMBER = re.compile(r"([A-Z0-9][A-Z0-9-]{0,11})-([0-9]{6,9})")

_REFUSE = "BEGIN SELECT RAISE(ABORT, 'ledger records are never changed or removed'); END"


def _guards(**same_row: str) -> dict[str, str]:
    """REPLACE removes the old row without firing delete triggers, so inserts are guarded too."""
    return {
        f"{table}_no_{name}": f"CREATE TRIGGER {table}_no_{name} BEFORE {event} {_REFUSE}"
        for table, test in same_row.items()
        for name, event in {
            "update": f"UPDATE ON {table}",
            "delete": f"DELETE ON {table}",
            "replace": f"INSERT ON {table} WHEN EXISTS (SELECT 1 FROM {table} WHERE {test})",
        }.items()
    }


def _after_gaps(table: str, test: str) -> tuple[str, ...]:
    return (
        f"CREATE TABLE {table}_after_gaps (id INTEGER PRIMARY KEY)",
        f"INSERT INTO {table}_after_gaps SELECT id FROM {table} AS NEW WHERE {test}",
        f"CREATE TRIGGER {table}_note_gap AFTER INSERT ON {table} WHEN {test}"
        f" BEGIN INSERT OR IGNORE INTO {table}_after_gaps VALUES (NEW.id); END",
    )


GUARDS = _guards(
    entries="id = NEW.id OR (chain = NEW.chain AND seq = NEW.seq AND hash = NEW.hash)",
    tickets="id = NEW.id OR (number = NEW.number AND hash = NEW.hash)",
)
_TICKET_INDEXES = (
    "CREATE INDEX tickets_by_serial ON tickets (prefix, serial)",
    "CREATE INDEX tickets_by_time ON tickets (utc, number, day, words)",
    "CREATE INDEX tickets_by_fingerprint ON tickets (fingerprint)",
    "CREATE INDEX tickets_by_report ON tickets (cites) WHERE cites != ''",
    "CREATE INDEX control_samples ON tickets (utc, number) WHERE control != ''",
    "CREATE INDEX reports ON tickets (product, utc, number) WHERE kind = 'pycnometer'",
)

# MIGRATIONS[n] takes a ledger from version n to n + 1. Add to the list; never edit a step.
# A step that leaves `tickets` empty has it and `strikes` filled again from the entries. A release
# that changes a ticket's row, or learns a field that was unknown, needs such a step.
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
        *_TICKET_INDEXES,
        *_guards(
            entries="id = NEW.id OR (chain = NEW.chain AND seq = NEW.seq)"
            " OR (kind = 'ticket' AND NEW.kind = 'ticket' AND key = NEW.key)",
            tickets="id = NEW.id OR number = NEW.number",
        ).values(),
    ),
    # Two entries may share a place in a chain, and two tickets a number.
    (
        "DROP TABLE tickets",
        "ALTER TABLE entries RENAME TO old_entries",
        """CREATE TABLE entries (
            id INTEGER PRIMARY KEY, chain TEXT NOT NULL, seq INTEGER NOT NULL, kind TEXT NOT NULL,
            key TEXT NOT NULL, at TEXT NOT NULL, body TEXT NOT NULL, previous TEXT NOT NULL,
            hash TEXT NOT NULL)""",
        f"INSERT INTO entries SELECT id, {ENTRY_VALUES} FROM old_entries",
        "DROP TABLE old_entries",
        "CREATE INDEX entries_by_link ON entries (chain, seq, hash, previous)",
        "CREATE INDEX entries_by_key ON entries (kind, key)",
        # `seal` is the CRC-32 of `listing`.
        """CREATE TABLE tickets (
            id INTEGER PRIMARY KEY, number TEXT NOT NULL, hash TEXT NOT NULL, prefix TEXT NOT NULL,
            serial INTEGER NOT NULL, utc TEXT NOT NULL, day TEXT NOT NULL, words TEXT NOT NULL,
            kind TEXT NOT NULL, product TEXT NOT NULL, cites TEXT NOT NULL, control TEXT NOT NULL,
            fingerprint TEXT NOT NULL, seal INTEGER NOT NULL, listing TEXT NOT NULL)""",
        "CREATE INDEX tickets_by_number ON tickets (number, hash)",
        *_TICKET_INDEXES,
        # Which ticket each void strikes, derived from the entries: see `strikes.Strike`.
        """CREATE TABLE strikes (
            number TEXT NOT NULL, ticket TEXT NOT NULL, void TEXT NOT NULL,
            new_number TEXT NOT NULL, new_ticket TEXT NOT NULL)""",
        "CREATE INDEX strikes_by_number ON strikes (number, ticket)",
        """CREATE TABLE signatures (
            id INTEGER PRIMARY KEY, chain TEXT NOT NULL, seq INTEGER NOT NULL, hash TEXT NOT NULL,
            station TEXT NOT NULL, key BLOB NOT NULL, role TEXT NOT NULL, value BLOB NOT NULL)""",
        "CREATE INDEX signatures_by_link ON signatures (chain, seq)",
        # What was stored while the station had no key. It signs those of them that are its own.
        """CREATE TABLE unsigned (
            id INTEGER PRIMARY KEY, chain TEXT NOT NULL, seq INTEGER NOT NULL,
            hash TEXT NOT NULL)""",
        "INSERT INTO unsigned SELECT id, chain, seq, hash FROM entries",
        # A spare copy of who this station is, for when its own file is lost.
        "CREATE TABLE station (id INTEGER PRIMARY KEY, identity TEXT NOT NULL)",
        *GUARDS.values(),
    ),
    # What lets a total be checked without a walk through the whole ledger: two ways to a
    # period's tickets, and the rows that lacked their forerunner when they were stored.
    (
        "CREATE INDEX tickets_by_day ON tickets (day)",
        "CREATE INDEX tickets_by_day_again ON tickets (day, number, words)",
        *_after_gaps(
            "entries",
            "NEW.seq > 1 AND NOT EXISTS (SELECT 1 FROM entries"
            " WHERE chain = NEW.chain AND seq = NEW.seq - 1 AND hash = NEW.previous)",
        ),
        *_after_gaps(
            "tickets",
            "NEW.serial > 1 AND NOT EXISTS (SELECT 1 FROM tickets"
            " WHERE prefix = NEW.prefix AND serial = NEW.serial - 1)",
        ),
    ),
]


def utc(stamp: str) -> str:
    """A time stamp in a form that sorts the same whatever the station's time zone."""
    when = datetime.fromisoformat(stamp)
    if when.tzinfo is None:
        raise ValueError("a time stamp must carry its UTC offset")
    return when.astimezone(UTC).isoformat(timespec="seconds")[:19]


@lru_cache(maxsize=256)
def searchable(text: str) -> str:
    """Case and spacing do not count in a search."""
    return "".join(text.casefold().split())
