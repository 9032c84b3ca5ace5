"""Finding a ticket's entry and its void by name: a number, or NUMBER/CHECK-CODE."""

from gaugebook.ledger.database import Database, damaged
from gaugebook.ledger.schema import utc
from gaugebook.ledger.voids import stored
from gaugebook.records.decode import read_record
from gaugebook.records.entries import TICKET, VOID, LedgerEntry, Void
from gaugebook.values.errors import input_error, quoted

_LOOKALIKES = str.maketrans("OIL", "011", "- ")


def split_name(name: str) -> tuple[str, str]:
    """The number, and the check code without its hyphen.

    >>> split_name(" a-000002 / 7k3m9-qx2to")
    ('A-000002', '7K3M9QX2T0')
    """
    number, _, code = name.upper().encode("utf-8", "replace").decode().partition("/")
    return number.strip(), code.translate(_LOOKALIKES)


def entries_numbered(db: Database, name: str) -> list[LedgerEntry]:
    """Every ticket that the name fits. Stations that shared a prefix can leave several."""
    number, code = split_name(name)
    found = db.entries("kind = ? AND key = ?", [TICKET, number])
    if code:
        found = [e for e in found if e.intact and e.check_code.replace("-", "") == code]
    return sorted(found, key=lambda entry: entry.hash)


def find_entry(db: Database, name: str) -> LedgerEntry | None:
    found = entries_numbered(db, name)
    if len(found) < 2:
        return next(iter(found), None)
    sides = db.sound_entries("kind = ? AND key = ?", [TICKET, found[0].key])
    choices = " or ".join(f"{side.full_name} ({_subject(db, side)})" for side in sides)
    raise input_error(
        "number", f"{len(found)} tickets are numbered {found[0].key}: name {choices}."
    )


def _subject(db: Database, entry: LedgerEntry) -> str:
    record = read_record(entry)[0]
    what = quoted(record.details.car or record.details.sample or record.summary.product_name)
    return ", ".join(
        [what, record.summary.headline("."), *(["void"] if void_of_entry(db, entry) else [])]
    )


def void_entries(db: Database, ticket: LedgerEntry) -> list[LedgerEntry]:
    found = []
    for strike in stored(db, "number = ? AND ticket = ?", ticket.key, ticket.hash):
        voids = db.sound_entries(
            "kind = ? AND key = ? AND hash = ?", [VOID, ticket.key, strike.void]
        )
        if not voids:
            raise damaged(f"the void of {ticket.name} is missing")
        found += voids
    return found


def void_of_entry(db: Database, ticket: LedgerEntry) -> Void | None:
    """Two stations may void one ticket. All then show the same void, in any order of import."""
    voids = [(entry.read(Void), entry.hash) for entry in void_entries(db, ticket)]
    voids.sort(key=lambda pair: (not pair[0].replacement, utc(pair[0].at), pair[1]))
    return voids[0][0] if voids else None


def void_of(db: Database, name: str) -> Void | None:
    """None unless every ticket that the name fits is void."""
    voids = [void_of_entry(db, entry) for entry in entries_numbered(db, name)]
    return voids[0] if voids and all(voids) else None
