"""Which ticket a void strikes. The answer depends only on which records are held."""

from typing import NamedTuple

from gaugebook.ledger.database import Database
from gaugebook.ledger.schema import searchable
from gaugebook.records.decode import read_record
from gaugebook.records.entries import TICKET, VOID, LedgerEntry, Void

IS_VOID = (
    "EXISTS (SELECT 1 FROM strikes"
    " WHERE strikes.number = tickets.number AND strikes.ticket = tickets.hash)"
)


class VoidLink(NamedTuple):
    """A row of `strikes`. Each ticket is named by its number and its hash.

    `ticket` is empty if the void has only a number, and it cannot be told what that meant.
    """

    number: str
    ticket: str
    void: str
    new_number: str
    new_ticket: str


def stored(db: Database, where: str = "1", *values: str) -> list[VoidLink]:
    return [VoidLink(*row) for row in db.query(f"SELECT * FROM strikes WHERE {where}", values)]


def derive(db: Database, entry: LedgerEntry) -> VoidLink:
    void = entry.read(Void)
    new_ticket = entry.previous if void.replacement else ""
    ticket = void.ticket or _meant_by_number(db, entry, void)
    return VoidLink(entry.key, ticket, entry.hash, void.replacement, new_ticket)


def refresh(db: Database, number: str) -> None:
    """Work out the strikes of a number anew, after a ticket or a void of it has come in."""
    voids = db.entries("kind = ? AND key = ?", [VOID, number])
    if voids:
        db.query("DELETE FROM strikes WHERE number = ?", [number])
    for void in voids:
        if void.intact:
            db.query("INSERT INTO strikes VALUES (?, ?, ?, ?, ?)", derive(db, void))


def _meant_by_number(db: Database, entry: LedgerEntry, void: Void) -> str:
    """Format 1 let a ledger hold one ticket of a number, and its voids name no hash.

    A void meant the ticket that came before it in its own chain. Failing that, it meant the one
    ticket that can be of the same load as its replacement.
    """
    tickets = [e for e in db.entries("kind = ? AND key = ?", [TICKET, entry.key]) if e.intact]
    own = [ticket for ticket in tickets if _may_lead_to(db, ticket, entry)]
    if len(own) == 1:
        return own[0].hash
    where = "kind = ? AND key = ? AND hash = ?"
    for new in db.entries(where, [TICKET, void.replacement, entry.previous]):
        tickets = [ticket for ticket in tickets if new.intact and _may_be_one_load(ticket, new)]
    return tickets[0].hash if len(tickets) == 1 else ""


def _may_lead_to(db: Database, first: LedgerEntry, last: LedgerEntry) -> bool:
    """Whether `last` follows `first` in one chain, as far as the links at hand can tell."""
    if first.chain != last.chain or first.seq >= last.seq:
        return False
    rows = db.query(
        "SELECT hash, previous FROM entries WHERE chain = ? AND seq >= ? AND seq < ?",
        [first.chain, first.seq, last.seq],
    )
    previous, at = dict(rows), last.previous
    for _ in range(last.seq - 1 - first.seq):
        if at not in previous:
            return True
        at = previous[at]
    return at == first.hash


def _may_be_one_load(*pair: LedgerEntry) -> bool:
    """A correction changes the car or the readings. A ticket that differs in both is another's."""
    records = [read_record(entry)[0] for entry in pair]
    subjects = {searchable(r.details.car or r.details.sample) for r in records}
    readings = {(r.summary.observed, r.summary.temperature, r.summary.charted) for r in records}
    return len(subjects - {""}) < 2 or len(readings) < 2
