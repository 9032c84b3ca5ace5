"""Walking the ledger to find altered and missing records."""

from collections import defaultdict
from collections.abc import Iterable

from msgspec import Struct

from gaugebook.ledger import schema
from gaugebook.ledger.station import read_station
from gaugebook.ledger.store import Ledger
from gaugebook.records.entries import TICKET, VOID, Entry, Void
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, counted, quiet

RESTORE = "restore"


class Gap(Struct, frozen=True):
    """A run of missing serials under a prefix, or of missing links in a chain."""

    of: str
    name: str
    first: int
    last: int

    def covers(self, other: "Gap") -> bool:
        same = (self.of, self.name) == (other.of, other.name)
        return same and self.first <= other.first and other.last <= self.last

    def __str__(self) -> str:
        ends = dict.fromkeys((self.first, self.last))
        if self.of == "serials":
            return "Missing: ticket " + " to ".join(f"{self.name}-{end:06d}" for end in ends)
        return f"Missing: record {' to '.join(map(str, ends))} of chain {self.name}"


class Verdict(Struct):
    """`faults` fail the check. `notes` do not, and nor does a sound ticket that is `void`."""

    summary: str = ""
    faults: list[str] = []
    notes: list[str] = []
    void: bool = False

    @property
    def text(self) -> str:
        return "\n".join([self.summary, *self.faults, *self.notes])


def _runs(of: str, pairs: Iterable[tuple[str, int]], known: dict[str, int]) -> list[Gap]:
    found, seen = [], dict.fromkeys(known, 0)
    for name, count in pairs:
        if not isinstance(count, int):
            continue  # An edited value. The walk names its record.
        if count > seen.get(name, 0) + 1:
            found.append(Gap(of, name, seen.get(name, 0) + 1, count - 1))
        seen[name] = count
    return found + [Gap(of, n, seen[n] + 1, last) for n, last in known.items() if last > seen[n]]


def gaps(ledger: Ledger) -> list[Gap]:
    station = read_station(ledger.home)
    heads = {chain: head[0] for chain, head in station.heads.items()} if station else {}
    keys = ledger.query("SELECT key FROM entries WHERE kind = ?", [TICKET])
    numbers = (schema.NUMBER.fullmatch(str(key)) for (key,) in keys)
    serials = sorted((number[1], int(number[2])) for number in numbers if number)
    links = ledger.query("SELECT chain, seq FROM entries ORDER BY chain, seq")
    return _runs("serials", serials, station.serials if station else {}) + _runs(
        "links", links, heads
    )


def verify(ledger: Ledger, progress: Progress = quiet) -> Verdict:
    verdict = Verdict()
    faults = verdict.faults
    checked = ledger.query("PRAGMA integrity_check(5)")
    faults += [f"The file is damaged: {line}" for (line,) in checked if line != "ok"]
    guards = dict(ledger.query("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"))
    if lost := [name for name, sql in schema.GUARDS.items() if guards.get(name) != sql]:
        faults.append(f"Guards against editing were removed or changed: {', '.join(lost)}.")
    station = read_station(ledger.home)
    excused: list[tuple[Gap, str]] = []
    replacements = defaultdict(set)
    before, tickets, records = None, 0, 0
    for entry in counted(ledger.walk(), ledger.size(), progress):
        records += 1
        tickets += entry.kind == TICKET
        head = station.heads.get(entry.chain) if station else None
        try:
            _check(ledger, entry, before, head)
            if entry.kind == RESTORE:
                excused += [(gap, entry.at) for gap in entry.read(list[Gap])]
            elif entry.kind == VOID and (replacement := entry.read(Void).replacement):
                replacements[entry.key].add(replacement)
        except LedgerError as error:
            faults.append(str(error))
        before = entry if entry.intact else None
    known = "SELECT key FROM entries WHERE kind = 'ticket'"
    strays = ledger.query(f"SELECT number FROM tickets WHERE number NOT IN ({known})")
    faults += [f"Missing: the record of listed ticket {number}." for (number,) in strays]
    for gap in gaps(ledger):
        if at := next((at for excuse, at in excused if excuse.covers(gap)), None):
            verdict.notes.append(f"{gap}, as noted when a backup was restored on {at[:10]}.")
        else:
            faults.append(f"{gap}.")
    for number, found in replacements.items():
        voided = [n for n in found if ledger.entries("kind = ? AND key = ?", [VOID, n])]
        if len(standing := sorted(found - set(voided))) > 1:
            faults.append(
                f"{number} was corrected twice: void all but one of {', '.join(standing)}."
            )
    outcome = "FAILED" if faults else "OK"
    verdict.summary = f"{outcome}. Tickets checked: {tickets:,}. Records in all: {records:,}."
    return verdict


def _check(
    ledger: Ledger, entry: Entry, before: Entry | None, head: tuple[int, str] | None
) -> None:
    if not entry.intact:
        raise LedgerError(f"Altered: {entry.name} no longer matches its hash.")
    follows = before and (before.chain, before.seq + 1) == (entry.chain, entry.seq)
    if before and follows and entry.previous != before.hash:
        raise LedgerError(f"Altered: {before.name} is not the record that {entry.name} followed.")
    if head and head[0] == entry.seq and head[1] != entry.hash:
        raise LedgerError(f"Altered: {entry.name} is not the record that this station stored.")
    if entry.kind == TICKET:
        sql = f"SELECT {schema.INDEX_COLUMNS} FROM tickets WHERE number = ?"
        if ledger.query(sql, [entry.key]) != [schema.index_row(entry)]:
            raise LedgerError(f"Altered: the list's line for {entry.name} differs, or is missing.")
