"""Works out which ticket each void applies to, and keeps that in the `strikes` table.

The answer depends only on which entries the ledger holds, and not on the order of their arrival.
"""

from typing import NamedTuple

from gaugebook.ledger.database import Database
from gaugebook.ledger.schema import search_key
from gaugebook.records.decode import read_record
from gaugebook.records.entries import TICKET, VOID, LedgerEntry, Void

# An SQL condition on a row of `tickets`.
IS_VOID = (
    "EXISTS (SELECT 1 FROM strikes"
    " WHERE strikes.number = tickets.number AND strikes.ticket = tickets.hash)"
)


class VoidLink(NamedTuple):
    """A row of `strikes`, which links a void to its ticket and to any replacement.

    `ticket`, `void` and `new_ticket` are entry hashes. `ticket` is empty if the void gives only a
    number, and it cannot be determined which ticket that meant.
    """

    number: str
    ticket: str
    void: str
    new_number: str
    new_ticket: str


def read_void_links(db: Database, where: str = "1", *values: str) -> list[VoidLink]:
    """Return the stored void links that match an SQL condition."""
    return [VoidLink(*row) for row in db.query(f"SELECT * FROM strikes WHERE {where}", values)]


def derive_void_link(db: Database, entry: LedgerEntry) -> VoidLink:
    """Work out a void entry's link from the entries, without using the `strikes` table."""
    void = entry.read(Void)
    # A void with a replacement directly follows that replacement in its chain.
    new_ticket = entry.previous if void.replacement else ""
    ticket = void.ticket or _infer_ticket_hash(db, entry, void)
    return VoidLink(entry.key, ticket, entry.hash, void.replacement, new_ticket)


def refresh(db: Database, number: str) -> None:
    """Recompute the void links of a number, after a ticket or a void with it has been stored."""
    voids = db.entries("kind = ? AND key = ?", [VOID, number])
    if voids:
        db.query("DELETE FROM strikes WHERE number = ?", [number])
    for void in voids:
        if void.is_intact:
            db.query("INSERT INTO strikes VALUES (?, ?, ?, ?, ?)", derive_void_link(db, void))


def _infer_ticket_hash(db: Database, entry: LedgerEntry, void: Void) -> str:
    """Return the hash of the ticket that a format 1 void meant, or "" if that is ambiguous.

    Format 1 allowed only one ticket per number in a ledger, so its voids name no hash. Such a void
    meant the ticket that came before it in its own chain. Failing that, it meant the only ticket
    that can be for the same load as its replacement.
    """
    numbered = db.entries("kind = ? AND key = ?", [TICKET, entry.key])
    tickets = [ticket for ticket in numbered if ticket.is_intact]
    predecessors = [ticket for ticket in tickets if _may_precede(db, ticket, entry)]
    if len(predecessors) == 1:
        return predecessors[0].hash
    where = "kind = ? AND key = ? AND hash = ?"
    for replacement in db.entries(where, [TICKET, void.replacement, entry.previous]):
        tickets = [
            ticket
            for ticket in tickets
            if replacement.is_intact and _may_be_same_load(ticket, replacement)
        ]
    return tickets[0].hash if len(tickets) == 1 else ""


def _may_precede(db: Database, first: LedgerEntry, last: LedgerEntry) -> bool:
    """Return whether `first` comes before `last` in one chain, as far as the stored links tell."""
    if first.chain != last.chain or first.seq >= last.seq:
        return False
    rows = db.query(
        "SELECT hash, previous FROM entries WHERE chain = ? AND seq >= ? AND seq < ?",
        [first.chain, first.seq, last.seq],
    )
    previous_of = dict(rows)
    current = last.previous
    for _ in range(last.seq - 1 - first.seq):
        if current not in previous_of:
            return True
        current = previous_of[current]
    return current == first.hash


def _may_be_same_load(*pair: LedgerEntry) -> bool:
    """Return whether two tickets can be an original and its correction.

    A correction changes the car or the readings. A ticket that differs in both is for another load.
    """
    records = [read_record(entry)[0] for entry in pair]
    subjects = {search_key(record.details.car or record.details.sample) for record in records}
    summaries = [record.summary for record in records]
    readings = {(summary.observed, summary.temperature, summary.charted) for summary in summaries}
    return len(subjects - {""}) < 2 or len(readings) < 2
