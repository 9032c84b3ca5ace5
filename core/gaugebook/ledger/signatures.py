"""The signatures that the ledger holds. Each is checked on its way in, and again before use."""

from collections.abc import Iterable, Iterator

from gaugebook.ledger.database import Database, link_of
from gaugebook.records.entries import LedgerEntry, SignedEntry, signed
from gaugebook.records.signing import PASSED, Signature

VALUES = ", ".join(
    f"CAST(coalesce({name}, '') AS {kind})"
    for name, kind in {"station": "TEXT", "key": "BLOB", "role": "TEXT", "value": "BLOB"}.items()
)
OF_ENTRY = "chain = ? AND seq = ? AND hash = ?"


def stored(db: Database, entry: LedgerEntry) -> list[Signature]:
    rows = db.query(f"SELECT {VALUES} FROM signatures WHERE {OF_ENTRY} ORDER BY id", link_of(entry))
    return [Signature(*row) for row in rows]


def of_makers(db: Database, entry: LedgerEntry) -> tuple[Signature, ...]:
    """The sound signatures of the stations which say that they made the entry."""
    found = (each for each in stored(db, entry) if each.role != PASSED)
    return tuple(each for each in found if each.holds_for(entry.hash))


def attached(db: Database, entries: Iterable[LedgerEntry]) -> Iterator[LedgerEntry]:
    """The entries as a file carries them."""
    return (signed(entry, stored(db, entry)) for entry in entries)


def add(db: Database, entry: LedgerEntry, signature: Signature) -> None:
    """Store one that is known to be sound, unless it is there already."""
    db.query(
        "INSERT INTO signatures (chain, seq, hash, station, key, role, value)"
        " SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7 WHERE NOT EXISTS"
        " (SELECT 1 FROM signatures WHERE chain = ?1 AND seq = ?2 AND value = ?7)",
        [*link_of(entry), signature.station, signature.key, signature.role, signature.value],
    )


def take(db: Database, entry: LedgerEntry, held: bool) -> None:
    """Keep the sound signatures that came with an entry.

    An entry that was `held` with its maker's signature gains no other, so that no file can put a
    stranger's name on our own tickets.
    """
    if not isinstance(entry, SignedEntry) or not entry.signatures:
        return
    known = stored(db, entry) if held else []
    if any(each.role != PASSED for each in known):
        return
    for each in entry.signatures:
        if each not in known and each.holds_for(entry.hash):
            add(db, entry, each)
