"""Walking the ledger to find altered and missing records."""

from collections.abc import Iterator

from msgspec import Struct

from gaugebook.documents.listing import flag_summary
from gaugebook.ledger import index, recalls, schema, signatures
from gaugebook.ledger.conflicts import flagged
from gaugebook.ledger.database import MEND, Database
from gaugebook.ledger.gaps import RESTORE, Gap, Notes, gaps, to_bring_back
from gaugebook.ledger.ledger import Ledger
from gaugebook.records.entries import TICKET, LedgerEntry
from gaugebook.values.errors import LedgerError
from gaugebook.values.progress import Progress, no_progress, with_progress


class Verdict(Struct):
    """`faults` fail the check. `notes` do not, and nor does a sound ticket that is `void`."""

    summary: str = ""
    faults: list[str] = []
    notes: list[str] = []
    void: bool = False

    @property
    def text(self) -> str:
        return "\n".join([self.summary, *self.faults, *self.notes])


def verify(ledger: Ledger, progress: Progress = no_progress) -> Verdict:
    verdict, counts = Verdict(), ""
    try:
        verdict.faults += damage(ledger, progress)
        advice = f"To mend it, {MEND}." if verdict.faults else to_bring_back(ledger)
        _judge_gaps(ledger, verdict)
        if verdict.faults and not any(MEND in fault for fault in verdict.faults):
            verdict.notes.append(advice)
        verdict.notes += recalls.sentences(ledger)
        lines = flagged(ledger)
        verdict.faults += flag_summary(line for line in lines if not line.unknown)
        verdict.notes += flag_summary(line for line in lines if line.unknown)
        ((tickets,),) = ledger.query("SELECT count(*) FROM entries WHERE kind = ?", [TICKET])
        counts = f" Tickets checked: {tickets:,}. Records in all: {ledger.size():,}."
    except LedgerError as error:
        if not error.damaged:
            raise
        verdict.faults.append(str(error))
    verdict.faults = list(dict.fromkeys(verdict.faults))
    verdict.summary = f"{'FAILED' if verdict.faults else 'OK'}.{counts}"
    return verdict


def damage(db: Database, progress: Progress = no_progress) -> Iterator[str]:
    """What only a rebuild of the file can mend."""
    try:
        yield from _damage(db, progress)
    except LedgerError as error:
        if not error.damaged:
            raise
        yield str(error)


def _damage(db: Database, progress: Progress) -> Iterator[str]:
    yield from (f"The file is damaged: {line}" for line in db.file_faults())
    guards = dict(db.query("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'"))
    if lost := [name for name, sql in schema.GUARDS.items() if guards.get(name) != sql]:
        yield f"Guards against editing were removed or changed: {', '.join(lost)}."
    for entry in with_progress(db.walk(), db.size(), progress):
        if not entry.intact:
            yield f"Altered: {entry.name} no longer matches its hash."
        elif entry.kind == TICKET and not _is_listed(db, entry):
            yield f"Altered: the list's line for {entry.name} differs, or is missing."
        elif not all(each.holds_for(entry.hash) for each in signatures.stored(db, entry)):
            yield f"Altered: a signature on {entry.name} is false."
    if db.query(f"SELECT 1 FROM entries WHERE NOT ({schema.ENTRY_TYPES}) LIMIT 1"):
        yield "The file is damaged: a stored value has changed its type."
    index.check(db)
    db.query("SELECT id, identity FROM station")


def _is_listed(db: Database, entry: LedgerEntry) -> bool:
    sql = f"SELECT {index.COLUMNS} FROM tickets WHERE number = ? AND hash = ?"
    try:
        row = index.row_of(entry)[0]
    except LedgerError:
        return False
    return db.query(sql, [entry.key, entry.hash]) == [row]


def _judge_gaps(ledger: Ledger, verdict: Verdict) -> None:
    notes = Notes(ledger)
    for gap in gaps(ledger):
        if (note := notes.on(gap)) is None:
            verdict.faults.append(_unexplained(ledger, gap))
        elif note.kind == RESTORE:
            verdict.notes.append(f"{gap}, as noted when a backup was restored on {note.at[:10]}.")
        elif gap.of == "serials":
            verdict.notes.append(f"Not imported: ticket {gap.span}, of another station.")


def _unexplained(ledger: Ledger, gap: Gap) -> str:
    in_its_place = ledger.entries("chain = ? AND seq = ?", [gap.name, gap.last])
    if gap.of == "links" and in_its_place:
        return f"Altered: {in_its_place[0].name} is not the record that was stored in its place."
    return f"{gap}."
