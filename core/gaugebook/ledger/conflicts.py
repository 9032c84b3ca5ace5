"""Tickets that someone must choose between: two of one number, or two corrections of one load."""

from typing import NamedTuple

from gaugebook.documents.listing import Listing, some_of
from gaugebook.ledger.database import Database
from gaugebook.ledger.flags import corrections
from gaugebook.ledger.search import listings
from gaugebook.ledger.voids import IS_VOID

_SHARED = "SELECT number FROM tickets GROUP BY number HAVING count(*) > 1"
# A load has rival corrections only if one of its tickets was replaced twice.
_REPLACED_TWICE = (
    "SELECT 1 FROM strikes WHERE new_ticket != '' AND ticket != ''"
    " GROUP BY number, ticket HAVING count(*) > 1"
)


class Conflict(NamedTuple):
    """`sides` all stand. They share `number`, or if `one_load` they each replace it."""

    number: str
    sides: list[Listing]
    one_load: bool

    @property
    def text(self) -> str:
        if self.one_load:
            return f"{self.number} was corrected twice"
        return f"{len(self.sides)} tickets are numbered {self.number}"


def clashes(db: Database) -> list[Conflict]:
    rivals: dict[tuple[str, ...], Conflict] = {}
    if db.query(_REPLACED_TWICE):
        for line in _standing(db, "number IN (SELECT new_number FROM strikes)"):
            original, sides = corrections(db, line)
            key = tuple(side.hash for side in sides)
            rivals.setdefault(key, Conflict(original, [], True)).sides.append(line)
    namesakes: dict[str, Conflict] = {}
    for line in _standing(db, f"number IN ({_SHARED})"):
        namesakes.setdefault(line.number, Conflict(line.number, [], False)).sides.append(line)
    return [clash for clash in (*rivals.values(), *namesakes.values()) if len(clash.sides) > 1]


def _standing(db: Database, where: str) -> list[Listing]:
    return listings(db, f"WHERE {where} AND NOT {IS_VOID} ORDER BY number, utc, hash")


def describe(found: list[Conflict]) -> str:
    return f"Tickets clash: {some_of([clash.text for clash in found], 3)}." if found else ""


def prefix_advice(found: list[Conflict], prefix: str) -> str:
    """New numbers would clash too, for as long as two stations have one prefix."""
    if not any(c.number.rpartition("-")[0] == prefix for c in found if not c.one_load):
        return ""
    return (
        f"Another computer has used this station's prefix, {prefix}. Unless that one has changed "
        "its own, choose a new prefix here first."
    )


def flagged(db: Database) -> list[Listing]:
    """The standing tickets that clash, may be void, or come from a later release."""
    where = (
        f"(number IN ({_SHARED} UNION SELECT number FROM strikes UNION SELECT new_number"
        """ FROM strikes) OR instr(listing, '"unknown":['))"""
    )
    # The lab's one flag is not of this kind: see `recalled`.
    return [x for x in _standing(db, where) if len(x.flags) > (1 if x.recalled else 0)]
