"""Where a chain of records, or a run of ticket numbers, breaks off.

The ledger notes each row that lacked its forerunner when it was stored. Rows are only ever added,
so no other can follow a break, and a `quick` look tests just those.
"""

from typing import Any

from gaugebook.ledger.database import Database, Link, damaged


def broken_links(db: Database, quick: bool = False) -> list[Link]:
    """The entries that others follow, and that are not held."""
    return db.links(
        db.query(
            f"SELECT chain, seq - 1, previous FROM entries e WHERE {_rows(db, 'entries', quick)}"
            " AND seq > 1 AND NOT EXISTS (SELECT 1 FROM entries"
            " WHERE chain = e.chain AND seq = e.seq - 1 AND hash = e.previous)"
        )
    )


def skipped_serials(db: Database, quick: bool = False) -> list[Any]:
    """The prefix and the last serial of each run of numbers that is skipped."""
    return db.query(
        f"SELECT prefix, serial - 1 FROM tickets t WHERE {_rows(db, 'tickets', quick)}"
        " AND serial > 1 AND NOT EXISTS (SELECT 1 FROM tickets"
        " WHERE prefix = t.prefix AND serial = t.serial - 1)"
    )


def _rows(db: Database, table: str, quick: bool) -> str:
    """If a row has been removed after all, any may follow a break."""
    none_removed = f"SELECT (SELECT count(*) FROM {table}) = (SELECT max(id) FROM {table})"
    if quick and db.query(none_removed) == [(1,)]:
        return f"id IN (SELECT id FROM {table}_after_gaps)"
    return "1"


def check(db: Database) -> None:
    """Refuse if a quick look would miss a break."""
    for find in (broken_links, skipped_serials):
        if set(find(db, quick=True)) != set(find(db)):
            raise damaged("records are missing that it has no note of")
