"""What the reader of a list must know about a standing ticket. `FLAGS` has each rule."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from gaugebook.documents.listing import Listing
from gaugebook.ledger import voids
from gaugebook.ledger.database import Database
from gaugebook.ledger.report_status import Cautions
from gaugebook.ledger.voids import IS_VOID


class TicketRef(NamedTuple):
    """A standing ticket. They sort by time of issue."""

    utc: str
    number: str
    hash: str


class Flagger:
    """Flags the lines of one list. What all of them need is read once."""

    def __init__(self, db: Database) -> None:
        self.db, self.cautions = db, Cautions(db)
        self.unplaced = {strike.number for strike in voids.stored(db, "ticket = ''")}

    def flag(self, line: Listing) -> None:
        for rule in FLAGS:
            if text := rule(self, line):
                line.flags += (text,)


def standing(db: Database, number: str) -> list[TicketRef]:
    sql = f"SELECT utc, number, hash FROM tickets WHERE number = ? AND NOT {IS_VOID}"
    return [TicketRef(*map(str, row)) for row in db.query(sql, [number])]


def corrections(db: Database, line: Listing) -> tuple[str, list[TicketRef]]:
    """The number that a correction goes back to, and all that stand in that ticket's place."""
    first, seen = (line.number, line.hash), set()
    replaced = line.replaces
    while replaced and first not in seen:
        seen.add(first)
        earlier = voids.stored(db, "number = ? AND new_ticket = ?", replaced, first[1])
        if not earlier or not earlier[0].ticket:
            break
        first = (replaced, earlier[0].ticket)
        sql = (
            "SELECT CASE WHEN json_valid(listing) THEN json_extract(listing, '$.replaces') END"
            " FROM tickets WHERE number = ? AND hash = ?"
        )
        replaced = next((number for (number,) in db.query(sql, first)), "")
    return first[0], sorted(_standing_after(db, first))


def _standing_after(db: Database, first: tuple[str, str]) -> Iterable[TicketRef]:
    waiting, seen = [first], {first}
    while waiting:
        number, ticket = waiting.pop()
        yield from (side for side in standing(db, number) if side.hash == ticket)
        for strike in voids.stored(db, "number = ? AND ticket = ?", number, ticket):
            if strike.new_ticket and (new := (strike.new_number, strike.new_ticket)) not in seen:
                seen.add(new)
                waiting.append(new)


def _shared_number(flagger: Flagger, line: Listing) -> str:
    if line.shared and len(standing(flagger.db, line.number)) > 1:
        line.clashing = True
        return (
            "Another ticket has the same number, and both are counted. Give one a new number, "
            "or void it if they are one load."
        )
    return ""


def _corrected_twice(flagger: Flagger, line: Listing) -> str:
    """One load is counted once, by its latest correction, until someone chooses."""
    if not line.replaces:
        return ""
    original, rivals = corrections(flagger.db, line)
    if len(rivals) < 2:
        return ""
    line.clashing, line.surplus = True, line.hash != rivals[-1].hash
    return (
        f"{original} was corrected twice, by {' and '.join(side.number for side in rivals)}. "
        f"Totals count only the latest, {rivals[-1].number}. Void all but the right one."
    )


def _unplaced_void(flagger: Flagger, line: Listing) -> str:
    """It is settled once a ticket of that number has been voided by its hash."""
    if line.number not in flagger.unplaced:
        return ""
    if voids.stored(flagger.db, "number = ? AND ticket != ''", line.number):
        return ""
    return (
        "A void from an older Gaugebook names this number, but may mean another station's ticket. "
        "This one is still counted. Void it if it was meant."
    )


def _newer(flagger: Flagger, line: Listing) -> str:
    if not line.unknown:
        return ""
    if line.summary and line.summary.quantity:
        return (
            "Made by a newer Gaugebook. It is counted as printed, but cannot be recalculated here."
        )
    return "Made by a newer Gaugebook. Its figures cannot be read, counted or recalculated here."


def _lab_work_recalled(flagger: Flagger, line: Listing) -> str:
    cites = line.summary.cites if line.summary else ""
    if text := flagger.cautions.on(line.kind, line.number, line.hash, cites):
        line.recalled = True
    return text


def _distrusted(flagger: Flagger, line: Listing) -> str:
    trust = flagger.cautions.trust
    if trust and (signer := trust.disowner(flagger.db, line.number, line.hash)):
        return (
            f"It was signed by station {signer} when that key could no longer be trusted. "
            "It is still counted: void it if it is not genuine."
        )
    return ""


FLAGS: list[Callable[[Flagger, Listing], str]] = [
    _shared_number,
    _corrected_twice,
    _unplaced_void,
    _newer,
    _distrusted,
    _lab_work_recalled,
]
