"""Records that are known to exist, and that the ledger lacks."""

import os
from collections.abc import Iterable
from typing import NamedTuple

from msgspec import Struct

from gaugebook.documents.listing import some_of
from gaugebook.ledger.archive import daily_files, manifest_of
from gaugebook.ledger.chain_breaks import broken_links, skipped_serials
from gaugebook.ledger.database import MEND, Database, Link, damaged
from gaugebook.ledger.ledger import Ledger
from gaugebook.ledger.station import read_station
from gaugebook.storage.data_folder import SYNC_FILE

# The kinds of entry that note gaps: those left after a restore, and those that are no loss,
# as around the records that another station's export of its own took along.
RESTORE, EXCERPT = "restore", "excerpt"


class Gap(Struct, frozen=True):
    """A run of missing "serials" under a prefix, or of missing "links" in a chain.

    An "end" is the link that may have followed where a damaged file broke off.
    """

    of: str
    name: str
    first: int
    last: int

    def covers(self, other: "Gap") -> bool:
        same = (self.of, self.name) == (other.of, other.name)
        return same and self.first <= other.first and other.last <= self.last

    @property
    def prefix(self) -> str:
        return self.name.partition(".")[0]

    @property
    def span(self) -> str:
        ends = dict.fromkeys((self.first, self.last))
        if self.of == "serials":
            return " to ".join(f"{self.name}-{end:06d}" for end in ends)
        return f"{' to '.join(map(str, ends))} of chain {self.name}"

    def __str__(self) -> str:
        if self.of == "end":
            return "Perhaps missing: the last records of a damaged backup"
        noun = "ticket" if self.of == "serials" else "record"
        return f"Missing: {noun if self.first == self.last else f'{noun}s'} {self.span}"


class Note(NamedTuple):
    gap: Gap
    kind: str
    at: str


class Notes:
    """The gaps that the ledger's own entries account for."""

    def __init__(self, db: Database) -> None:
        entries = db.entries("kind IN (?, ?)", [RESTORE, EXCERPT])
        notes = [Note(g, e.kind, e.at) for e in entries if e.intact for g in e.read(list[Gap])]
        self._notes = sorted(notes, key=lambda note: (note.kind, note.at))

    def losses(self) -> list[Gap]:
        return [note.gap for note in self._notes if note.kind == RESTORE]

    def on(self, gap: Gap) -> Note | None:
        return next((note for note in self._notes if note.gap.covers(gap)), None)


def gaps(ledger: Ledger, suspected: Iterable[Gap] = (), quick: bool = False) -> list[Gap]:
    """Those that are `suspected`, or were once noted as lost, count while their last is lacking.

    `quick` is explained in `breaks`.
    """
    station, known = read_station(ledger.home), [*suspected, *Notes(ledger).losses()]
    serials = [(gap.name, gap.last) for gap in known if gap.of == "serials"]
    serials += station.serials.items() if station else ()
    sql = "SELECT 1 FROM entries WHERE chain = ? AND seq = ?"
    lacked = [g for g in known if g.of != "serials" and not ledger.query(sql, [g.name, g.last])]
    links = [Link(gap.name, gap.last, "") for gap in lacked if gap.of == "links"]
    return [
        *_serial_gaps(ledger, [*serials, *skipped_serials(ledger, quick)]),
        *_link_gaps(ledger, [*links, *lost_ends(ledger), *broken_links(ledger, quick)]),
        *dict.fromkeys(gap for gap in lacked if gap.of == "end"),
    ]


def last_lost_serial(db: Database, prefix: str) -> int:
    losses = Notes(db).losses()
    return max((g.last for g in losses if (g.of, g.name) == ("serials", prefix)), default=0)


def _serial_gaps(db: Database, counted_to: list[tuple[str, int]]) -> list[Gap]:
    found = []
    for prefix, last in set(counted_to):
        sql = "SELECT coalesce(max(serial), 0) FROM tickets WHERE prefix = ? AND serial <= ?"
        ((held,),) = db.query(sql, [prefix, last])
        if (type(prefix), type(held), type(last)) != (str, int, int):
            raise damaged("its list of tickets was altered")
        if held < last:
            found.append(Gap("serials", prefix, held + 1, last))
    return _widest(found)


def lost_ends(ledger: Ledger) -> list[Link]:
    """The last entries that the station file and the daily backups know, and that are not held."""
    station = read_station(ledger.home)
    ends = {Link(chain, *head) for chain, head in station.heads.items()} if station else set()
    for path in daily_files(ledger.home):
        if manifest := manifest_of(path):
            ends.update(manifest.last)
    return [link for link in ends if not ledger.holds(link)]


def _link_gaps(db: Database, lacked: Iterable[Link]) -> list[Gap]:
    found = []
    for chain, seq, _ in lacked:
        sql = "SELECT CAST(max(seq) AS INTEGER) FROM entries WHERE chain = ? AND seq < ?"
        found.append(Gap("links", chain, (db.query(sql, [chain, seq])[0][0] or 0) + 1, seq))
    return _widest(found)


def _widest(found: list[Gap]) -> list[Gap]:
    """One gap for each starting point, in order."""
    ordered = sorted(found, key=lambda gap: (gap.name, gap.first, gap.last))
    return list({(gap.name, gap.first): gap for gap in ordered}.values())


def is_behind(ledger: Ledger) -> bool:
    """Whether this station has stored records that are gone, and no restore has noted it."""
    lost = _link_gaps(ledger, lost_ends(ledger))
    return bool(lost) and not all(map(Notes(ledger).on, lost))


def shortfalls(ledger: Ledger, first_day: str = "") -> list[str]:
    """Why totals from this day on may be wrong. A loss says nothing of the days after it."""
    notes = Notes(ledger)
    unexplained, lost = [], []
    for gap in gaps(ledger, quick=True):
        if (note := notes.on(gap)) is None:
            unexplained.append(gap)
        elif note.kind == RESTORE and first_day <= note.at[:10]:
            lost.append(gap)
    texts = []
    if unexplained:
        texts.append(f"{_lacking(unexplained)} {to_bring_back(ledger)}")
    if lost:
        texts.append(f"{_lacking(lost)} No backup had them, but another computer's export may.")
    return texts


def to_bring_back(ledger: Ledger) -> str:
    """At a station that syncs, a record is more often late than lost."""
    if not os.path.isfile(ledger.home / SYNC_FILE):
        return f"To bring them back, {MEND}."
    return (
        "They may still be on their way: sync, and look for a station that waits or a file that "
        f"is set aside. If they do not come, {MEND}."
    )


def _lacking(found: list[Gap]) -> str:
    numbers = [gap.span for gap in found if gap.of == "serials"]
    named = f", among them tickets {some_of(numbers)}" if numbers else ""
    verb = "may be" if all(gap.of == "end" for gap in found) else "are"
    return f"Records {verb} missing from the ledger{named}, so lists and totals may be wrong."
