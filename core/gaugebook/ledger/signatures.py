"""Stores and reads the signatures of entries. Each is verified on arrival, and again before use."""

from collections.abc import Iterable, Iterator

from gaugebook.ledger.database import Database, link_of
from gaugebook.records.entries import LedgerEntry, SignedEntry, with_signatures
from gaugebook.records.signing import ROLE_FORWARDED, Signature

# The columns of a `Signature`, each cast to its proper type in case damage has changed that.
SIGNATURE_VALUES = ", ".join(
    f"CAST(coalesce({name}, '') AS {kind})"
    for name, kind in {"station": "TEXT", "key": "BLOB", "role": "TEXT", "value": "BLOB"}.items()
)
# An SQL condition that takes an entry's link as its values.
WHERE_LINK = "chain = ? AND seq = ? AND hash = ?"


def read_signatures(db: Database, entry: LedgerEntry) -> list[Signature]:
    """Return an entry's stored signatures, without verifying them."""
    rows = db.query(
        f"SELECT {SIGNATURE_VALUES} FROM signatures WHERE {WHERE_LINK} ORDER BY id", link_of(entry)
    )
    return [Signature(*row) for row in rows]


def maker_signatures(db: Database, entry: LedgerEntry) -> tuple[Signature, ...]:
    """Return the valid signatures of the stations that claim to have made the entry."""
    found = (
        signature for signature in read_signatures(db, entry) if signature.role != ROLE_FORWARDED
    )
    return tuple(signature for signature in found if signature.is_valid_for(entry.hash))


def attach_signatures(db: Database, entries: Iterable[LedgerEntry]) -> Iterator[LedgerEntry]:
    """Yield the entries with their signatures attached, as a file carries them."""
    return (with_signatures(entry, read_signatures(db, entry)) for entry in entries)


def store_signature(db: Database, entry: LedgerEntry, signature: Signature) -> None:
    """Store a signature that is known to be valid, unless it is already stored."""
    db.query(
        "INSERT INTO signatures (chain, seq, hash, station, key, role, value)"
        " SELECT ?1, ?2, ?3, ?4, ?5, ?6, ?7 WHERE NOT EXISTS"
        " (SELECT 1 FROM signatures WHERE chain = ?1 AND seq = ?2 AND value = ?7)",
        [*link_of(entry), signature.station, signature.key, signature.role, signature.value],
    )


def import_signatures(db: Database, entry: LedgerEntry, already_stored: bool) -> None:
    """Store the valid signatures that came with an imported entry.

    If the entry was `already_stored` with its maker's signature, it gains no other. Otherwise a
    file could put a stranger's name on this station's tickets.
    """
    if not isinstance(entry, SignedEntry) or not entry.signatures:
        return
    known = read_signatures(db, entry) if already_stored else []
    if any(signature.role != ROLE_FORWARDED for signature in known):
        return
    for signature in entry.signatures:
        if signature not in known and signature.is_valid_for(entry.hash):
            store_signature(db, entry, signature)
